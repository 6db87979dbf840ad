#!/usr/bin/env python3
"""Ten million points of binary PLY and of LAS in the viewer: the time to the first picture, and the rate of turning.

    pip install numpy
    benches/clouds.py target/release/rastr [COLUMNSxROWS]
"""
import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import numpy as np

POINTS = 10_000_000
FIRST_PICTURE, FRAME_RATE = 1.5, 30
# The viewer wraps each frame in these, once the terminal has said that it knows them.
FRAME_END = b"\x1b[?2026l"
ANSWERS = {b"\x1b[?2026$p": b"\x1b[?2026;2$y", b"\x1b[c": b"\x1b[?62;22c", b"\x1b[5n": b"\x1b[0n", b"\x1b[6n": b"\x1b[1;1R"}


def write_files(folder: Path) -> list[Path]:
    """Hills of a square kilometre, with the points in no order, which is the hardest."""
    x, y = np.random.default_rng(1).random((2, POINTS), np.float32) * 1000
    z = 60 * np.sin(x / 90) * np.cos(y / 70)
    shade = (z + 64).astype("u1")
    ply = np.rec.fromarrays([x, z, y, shade, shade + 90, shade // 2, z], "<f4,<f4,<f4,u1,u1,u1,<f4")
    names = ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue", "float intensity"]
    head = f"ply\nformat binary_little_endian 1.0\nelement vertex {POINTS}\n" + "".join(f"property {it}\n" for it in names)
    with open(folder / "hills.ply", "wb") as file:
        file.write(f"{head}end_header\n".encode())
        ply.tofile(file)
    las = np.zeros(POINTS, [("xyz", "<i4", 3), ("intensity", "<u2"), ("flags", "u1", 6), ("time", "<f8"), ("rgb", "<u2", 3)])
    las["xyz"], las["intensity"], las["time"] = np.c_[x, y, z] * 1000, shade, x
    las["rgb"] = np.c_[shade, shade + 90, shade // 2].astype("<u2") * 257
    with open(folder / "hills.las", "wb") as file:
        file.write(struct.pack("<4s20x2B68xHIIBHI20x6d48x", b"LASF", 1, 2, 227, 227, 0, 3, 34, POINTS, *[1e-3] * 3, 5e5, 5e6, 0))
        las.tofile(file)
    return [folder / "hills.ply", folder / "hills.las"]


class Viewer:
    """The viewer on a pseudo-terminal that takes all output at once."""

    def __init__(self, command: list[str], columns: int, rows: int) -> None:
        self.terminal, other_end = pty.openpty()
        fcntl.ioctl(other_end, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *command], stdin=other_end, stdout=other_end, stderr=other_end,
            env={"TERM": "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8"})
        os.close(other_end)
        self.unread = b""

    def pictures(self, seconds: float) -> int:
        """Waits for output, and counts the frames in it that change many colours, as a status line does not."""
        if not select.select([self.terminal], [], [], seconds)[0]:
            return 0
        output = os.read(self.terminal, 1 << 20)
        asked = sorted((output.find(question), answer * output.count(question)) for question, answer in ANSWERS.items())
        os.write(self.terminal, b"".join(answer for _, answer in asked))
        *frames, self.unread = (self.unread + output).split(FRAME_END)
        return sum(frame.count(b"8;2;") > 150 for frame in frames)


def measure(rastr: str, file: Path, columns: int, rows: int) -> bool:
    start = time.monotonic()
    viewer = Viewer([rastr, str(file)], columns, rows)
    while not viewer.pictures(1):
        if time.monotonic() > start + 60:
            viewer.process.kill()
            sys.exit(f"{file.name}: no picture")
    first = time.monotonic() - start
    start, frames = time.monotonic(), 0
    # A model turns by itself.
    while time.monotonic() < start + 4:
        frames += viewer.pictures(0.01)
    viewer.process.terminate()
    usage = os.wait4(viewer.process.pid, 0)[2]
    print(f"{file.name}: on the screen in {first:.2f} s (target {FIRST_PICTURE}), turns at {frames / 4:.0f} frames a second "
          f"(target {FRAME_RATE}), {usage.ru_maxrss >> 10} MB")
    return first <= FIRST_PICTURE and frames / 4 >= FRAME_RATE


def main(rastr: str, size: str = "80x24") -> int:
    columns, rows = map(int, size.split("x"))
    with tempfile.TemporaryDirectory() as folder:
        return sum(not measure(rastr, file, columns, rows) for file in write_files(Path(folder)))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

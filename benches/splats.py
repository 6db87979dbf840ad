#!/usr/bin/env python3
"""Gaussian splats of degree 3: the time to the first picture, the memory, and how the time of a frame grows.

    pip install numpy
    benches/splats.py target/release/rastr
"""
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from clouds import Viewer

FIRST_PICTURE, MEGABYTES, GROWTH = 1.0, 1500, 12
NAMES = [*"xyz", "nx", "ny", "nz", *(f"f_dc_{it}" for it in range(3)), *(f"f_rest_{it}" for it in range(45)), "opacity",
         *(f"scale_{it}" for it in range(3)), *(f"rot_{it}" for it in range(4))]


def write_ring(path: Path, count: int) -> Path:
    """A ring of splats in no order, as training leaves them. The more there are, the smaller each is."""
    random, piece = np.random.default_rng(1), 100_000
    properties = "".join(f"property float {name}\n" for name in NAMES)
    with open(path, "wb") as file:
        file.write(f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n".encode())
        for _ in range(count // piece):
            rows = random.standard_normal((piece, len(NAMES)), np.float32)
            around, across = random.random((2, piece)) * 2 * np.pi
            radius = 1 + 0.4 * np.cos(across)
            rows[:, :3] = np.c_[radius * np.cos(around), 0.4 * np.sin(across), radius * np.sin(around)]
            rows[:, 9:54] *= 0.05
            rows[:, 55:58] = rows[:, 55:58] / 2 + np.log(4 / np.sqrt(count))
            rows.tofile(file)
    return path


def in_viewer(rastr: str, file: Path) -> tuple[float, int]:
    """The seconds to the first picture, and the peak memory in MB after it has turned for a while."""
    start = time.monotonic()
    viewer = Viewer([rastr, str(file)], 200, 50)
    while not viewer.pictures(1):
        if time.monotonic() > start + 60:
            viewer.process.kill()
            sys.exit(f"{file.name}: no picture")
    first = time.monotonic() - start
    while time.monotonic() < start + first + 2:
        viewer.pictures(0.01)
    viewer.process.terminate()
    return first, os.wait4(viewer.process.pid, 0)[2].ru_maxrss * 1024 // 10**6


def frame_ms(rastr: str, file: Path) -> float:
    def seconds(frames: int) -> float:
        start = time.monotonic()
        options = ["--pixels", "200x100", "--spin", "60", "--format", "ppm", "--frames", str(frames)]
        subprocess.run([rastr, "render", str(file), *options], stdout=subprocess.DEVNULL, check=True)
        return time.monotonic() - start

    few, many = (min(seconds(frames) for _ in range(3)) for frames in (1, 61))
    return (many - few) * 1000 / 60


def main(rastr: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        few, million, many = (write_ring(Path(folder) / f"{it}.ply", it) for it in (100_000, 1_000_000, 5_000_000))
        first, peak = in_viewer(rastr, million)[0], in_viewer(rastr, many)[1]
        short, long = frame_ms(rastr, few), frame_ms(rastr, million)
    print(f"a million are on the screen in {first:.2f} s (target {FIRST_PICTURE})")
    print(f"five million take {peak} MB (target {MEGABYTES})")
    print(f"a frame of 100,000 takes {short:.1f} ms, and of a million {long:.1f}: {long / short:.1f} times (target {GROWTH})")
    return first > FIRST_PICTURE or peak > MEGABYTES or long > GROWTH * short


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

#!/usr/bin/env python3
"""The Python module: the time of a call on 10,000 triangles, and what following costs a loop.

    pip install . && benches/module.py
"""
import statistics
import sys
import tempfile
import time
import timeit
from collections.abc import Callable

import numpy as np
import rastr

CALL_MS = 50


def steps_a_second(update: Callable[[object], None]) -> float:
    points, start, steps = np.random.default_rng(1).random((100_000, 3)), time.monotonic(), 0
    while time.monotonic() < start + 3:
        points += np.sin(points) * 1e-4
        update(points)
        steps += 1
    return steps / 3


def main() -> int:
    x, z = np.meshgrid(np.linspace(-2, 2, 101), np.linspace(-1, 1, 51))
    vertices = np.c_[x.ravel(), (np.sin(3 * x) * np.cos(3 * z)).ravel() / 4, z.ravel()]
    faces = np.arange(x.size).reshape(x.shape)[:-1, :-1].reshape(-1, 1) + [0, 101, 102, 1]
    call = statistics.median(timeit.repeat(lambda: rastr.render((vertices, faces)), number=1, repeat=21)) * 1000
    alone = steps_a_second(lambda _: None)
    with tempfile.TemporaryDirectory() as folder, rastr.live(output=f"{folder}/a.ans", size=(80, 24)) as view:
        followed = steps_a_second(view.update)
    print(f"10,000 triangles at 640x480: {call:.1f} ms a call (target {CALL_MS})")
    print(f"a loop on 100,000 points: {alone:.0f} steps a second alone, {followed:.0f} while it is followed")
    return call > CALL_MS


if __name__ == "__main__":
    sys.exit(main())

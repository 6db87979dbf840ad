#!/usr/bin/env python3
"""Times two builds of rastr on shaders and a cloud of points, and checks that their frames are the same bytes.

benches/release.py OLD/rastr target/release/rastr

A frame's time is (a run of N + 1 frames - a run of 1 frame) / N, each the best of three, taken in turn.
"""

import math
import random
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RELEASED = Path(__file__).resolve().parent.parent / "tests/cli/released/0.1.0/scenes"
FRAMES = 40


def hashed(x: str, y: str) -> str:
    return f"fract(sin(({x}) * 127.1 + ({y}) * 311.7) * 43758.5453)"


def noise(x: str, y: str) -> str:
    rows = [
        f"mix({hashed(f'floor({x})', row)}, {hashed(f'floor({x}) + 1', row)}, smoothstep(0, 1, fract({x})))"
        for row in (f"floor({y})", f"floor({y}) + 1")
    ]
    return f"mix({rows[0]}, {rows[1]}, smoothstep(0, 1, fract({y})))"


SHADERS = {
    "ramp": ["u", "v", "0.5"],
    "checks": ["(floor(x * 4) + floor(y * 4 + t)) % 2", "0.3", "mod(x + y, 0.7)"],
    "arithmetic": ["clamp(x * x * y - y * y / 3, 0, 1)", "abs(fract(x * y + t) - 0.5)", "min(u, v, sqrt(abs(x)))"],
    "plasma": [f"0.5 + 0.25 * sin(x * {k} + t) + 0.25 * cos(hypot(x, y) * {k + 2} - sin(y + t))" for k in (3, 4, 5)],
    "polar": ["fract(3 * atan2(y, x) / pi + ln(hypot(x, y)) - t)", "acos(2 * u - 1) / pi", "abs(tan(x + t)) / 4"],
    "powers": ["u^2.2", "tanh(3 * exp(-x^2 - y^2))", "(0.5 + 0.5 * sin(x * y + t))^(1 + 3 * v)"],
    "noise": [f"0.6 * {noise('x * 2 + t', 'y * 2')} + 0.4 * {noise('x * 5', 'y * 5')}", "v", "0.5"],
    "hash of a hash": [hashed(hashed("x", "y + t"), "u"), "v", "0.5"],
}


def shader_scene(folder: Path, name: str) -> Path:
    scene = folder / f"{name}.toml"
    scene.write_text(
        "canvas.size = [4, 2]\n[[polygon]]\npoints = [[-2, -1], [2, -1], [2, 1], [-2, 1]]\n"
        f"translate = [2, 1]\nshader = {SHADERS[name]}\n"
    )
    return scene


def cloud_scene(folder: Path) -> Path:
    """A million coloured points on a knot, in no order."""
    count, chance = 1_000_000, random.Random(1)
    body = bytearray()
    for _ in range(count):
        along, around = (chance.random() * math.tau for _ in range(2))
        radius = 2 + math.cos(3 * along) + 0.55 * math.cos(around)
        place = (radius * math.cos(2 * along), radius * math.sin(2 * along), 0.55 * math.sin(around) - math.sin(3 * along))
        body += struct.pack("<3f3B", *place, *(int(128 + 32 * axis) for axis in place))
    properties = [f"float {axis}" for axis in "xyz"] + [f"uchar {channel}" for channel in ("red", "green", "blue")]
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n"
    header += "".join(f"property {line}\n" for line in properties) + "end_header\n"
    (folder / "cloud.ply").write_bytes(header.encode() + body)
    scene = folder / "cloud.toml"
    scene.write_text('[[mesh]]\nfile = "cloud.ply"\nfit = true\nrotate = [0, "t * 30", 0]\n')
    return scene


def run(program: str, scene: Path, frames: int) -> tuple[float, bytes]:
    command = [program, "render", str(scene), "--format", "ppm", "--pixels", "200x100", "--frames", str(frames)]
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        subprocess.run(command, stdout=output, check=True)
        seconds = time.perf_counter() - start
        output.seek(0)
        return seconds, output.read()


def compare(programs: list[str], scene: Path, frames: int) -> bool:
    jobs = [(program, count) for program in programs for count in (1, frames + 1)]
    rounds = [[run(program, scene, count) for program, count in jobs] for _ in range(3)]
    best = [min(results[job][0] for results in rounds) for job in range(len(jobs))]
    old, new = ((best[job + 1] - best[job]) * 1000 / frames for job in (0, 2))
    is_same = rounds[0][1][1] == rounds[0][3][1]
    print(f"{scene.stem:15} {old:8.2f} {new:8.2f} {old / new:13.1f}  {'same' if is_same else 'DIFFERENT'}")
    return is_same


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        work = [(RELEASED / "planet.toml", FRAMES), (RELEASED / "jewel.toml", FRAMES), (cloud_scene(folder), 2 * FRAMES)]
        work += [(shader_scene(folder, shader), 4 * FRAMES) for shader in SHADERS]
        print("200x100           old ms   new ms times as fast  bytes")
        results = [compare(sys.argv[1:3], scene, frames) for scene, frames in work]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

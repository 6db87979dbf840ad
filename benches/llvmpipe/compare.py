#!/usr/bin/env python3
"""Times rastr beside Mesa's llvmpipe on the same work, and compares their pictures.

    apt-get install libosmesa6-dev libgl-dev; pip install numpy
    benches/llvmpipe/compare.py target/release/rastr

A frame's time is (a run of N + 1 frames - a run of 1 frame) / N, each the best of three, taken in turn.
"""
import math
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).resolve().parent
CACHE = Path(tempfile.gettempdir()) / "rastr-llvmpipe"


class Work(NamedTuple):
    triangles: int
    width: int
    height: int
    aa: int
    frames: int
    target: float


WORK = [
    Work(6_400, 200, 100, 2, 720, 4),
    Work(100_000, 200, 100, 2, 90, 12),
    Work(100_000, 200, 100, 4, 90, 8),
    Work(1_000_000, 200, 100, 2, 30, 15),
    Work(6_400, 1920, 1080, 1, 90, 2),
]
FIRST_FRAME_TARGET = 3
PSNR_TARGET = 45


def scene_for(mesh: Path) -> Path:
    """Copies spin.toml beside `mesh`, which is named mesh.obj."""
    return Path(shutil.copyfile(HERE / "spin.toml", mesh.with_name("spin.toml")))


def knot(triangles: int) -> Path:
    mesh = CACHE / str(triangles) / "mesh.obj"
    if not mesh.exists():
        mesh.parent.mkdir(parents=True, exist_ok=True)
        mesh.write_bytes(subprocess.check_output([sys.executable, HERE / "knot.py", str(triangles)]))
    return mesh


def llvmpipe(mesh: Path, work: Work, frames: int) -> list[str]:
    program = CACHE / "llvmpipe"
    if not program.exists() or program.stat().st_mtime < (HERE / "llvmpipe.c").stat().st_mtime:
        CACHE.mkdir(exist_ok=True)
        subprocess.check_call(["cc", "-O3", "-march=native", HERE / "llvmpipe.c", "-o", program, "-lOSMesa", "-lm"])
    return [str(word) for word in (program, mesh, work.width, work.height, work.aa, frames)]


def rastr(program: str, mesh: Path, work: Work, frames: int) -> list[str]:
    return [program, "render", str(scene_for(mesh)), "--format", "ppm",
            "--pixels", f"{work.width}x{work.height}", "--aa", str(work.aa), "--frames", str(frames)]


def best_seconds(commands: list[list[str]]) -> list[float]:
    best = [math.inf] * len(commands)
    for _ in range(3):
        for i, command in enumerate(commands):
            start = time.perf_counter()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def psnr(program: str, mesh: Path, work: Work) -> float:
    """Agreement of the third frames, in dB."""
    size = work.width * work.height * 3
    ours, theirs = (np.frombuffer(subprocess.check_output(command)[-size:], np.uint8).astype(float)
                    for command in (rastr(program, mesh, work, 3), llvmpipe(mesh, work, 3)))
    return 10 * math.log10(255**2 / max(float(np.mean((ours - theirs) ** 2)), 1e-4))


def measure(program: str, mesh: Path, work: Work) -> tuple[float, float, float]:
    """Returns rastr's and llvmpipe's ms a frame, and how many times sooner rastr's first frame comes."""
    our_first, their_first, ours, theirs = best_seconds(
        [command for n in (1, work.frames + 1) for command in (rastr(program, mesh, work, n), llvmpipe(mesh, work, n))])
    ms = 1000 / work.frames
    return max(ours - our_first, 1e-4) * ms, (theirs - their_first) * ms, their_first / our_first


def main() -> int:
    program, met, ratios = sys.argv[1], True, []
    print("triangles     pixels aa  rastr ms  llvmpipe ms  ratio target  first frame   PSNR")
    for work in WORK:
        mesh = knot(work.triangles)
        ours, theirs, first = measure(program, mesh, work)
        agreement = psnr(program, mesh, work)
        print(f"{work.triangles:9} {work.width:>5}x{work.height:<4} {work.aa:2} {ours:9.2f} {theirs:12.2f}"
              f" {theirs / ours:5.1f}x {work.target:5}x {first:11.1f}x {agreement:6.1f}")
        met &= theirs / ours >= work.target and agreement >= PSNR_TARGET and first >= FIRST_FRAME_TARGET
        ratios.append(f"{theirs / ours:.1f}x/{work.target}x")
    print("targets", "met:" if met else "not met:", " ".join(ratios))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

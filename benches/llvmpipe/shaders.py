#!/usr/bin/env python3
"""Runs `mainImage` shaders in rastr and in Mesa's llvmpipe, and compares pictures and speed.

    apt-get install libosmesa6-dev libgl-dev; pip install numpy
    benches/llvmpipe/shaders.py target/release/rastr FOLDER

FOLDER has `exact/`, whose pictures are compared, and `noisy/`, whose pictures depend on last bits or on undefined
values: those need only run. Speed is taken on every eighth of `exact/`, as in compare.py.
"""
import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import numpy.typing as npt
from compare import CACHE, HERE, best_seconds

RUN, MATCH, RATE, FIRST_FRAME = 0.98, 0.95, 1.0, 5
os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"  # a shader that has just been edited is in no cache


def llvmpipe(file: Path, size: tuple[int, int], frames: int) -> list[str]:
    program = CACHE / "shadertoy"
    if not program.exists() or program.stat().st_mtime < (HERE / "shadertoy.c").stat().st_mtime:
        CACHE.mkdir(exist_ok=True)
        subprocess.check_call(["cc", "-O2", HERE / "shadertoy.c", "-o", program, "-lOSMesa"])
    return [str(word) for word in (program, file, *size, 2, frames)]


def rastr(program: str, file: Path, size: tuple[int, int], frames: int) -> list[str]:
    return [program, "render", str(file), "--format", "ppm", "--pixels", f"{size[0]}x{size[1]}", "--aa", "1",
            "--time", "2", "--fps", "30", "--frames", str(frames)]


def picture(command: list[str]) -> npt.NDArray[np.int64] | None:
    try:
        done = subprocess.run(command, capture_output=True, timeout=60, check=False)
    except subprocess.TimeoutExpired:
        return None
    return None if done.returncode else np.frombuffer(done.stdout[-128 * 72 * 3:], np.uint8).reshape(-1, 3).astype(int)


def ratios(program: str, file: Path) -> tuple[float, float]:
    """Times llvmpipe's frame rate, and how many times sooner a first frame of terminal size comes."""
    runs = [((160, 90), 1), ((320, 180), 1), ((320, 180), 21)]
    commands = [command for run in runs for command in (rastr(program, file, *run), llvmpipe(file, *run))]
    our_first, their_first, our_one, their_one, ours, theirs = best_seconds(commands)
    return max(theirs - their_one, 2e-3) / max(ours - our_one, 2e-3), their_first / our_first


def main(program: str, folder: Path) -> bool:
    exact, noisy = (sorted((folder / kind).glob("*.glsl")) for kind in ("exact", "noisy"))
    ran, matched = 0, []
    for file in exact + noisy:
        ours = picture(rastr(program, file, (128, 72), 1))
        ran += ours is not None
        if ours is None:
            print(f"{file.name}: does not run")
        elif file in exact:
            theirs = picture(llvmpipe(file, (128, 72), 1))
            off = 1 if theirs is None else (abs(ours - theirs).max(axis=1) > 16).mean()
            if off <= 0.02:
                matched.append(file)
            else:
                print(f"{file.name}: {off:.0%} of the pixels differ")
    timed = [ratios(program, file) for file in exact[::8] if file in matched]
    rate, first = map(geometric_mean, zip(*timed, strict=True)) if timed else (0, 0)
    print(f"{ran}/{len(exact + noisy)} run, {len(matched)}/{len(exact)} match, {rate:.2f}x llvmpipe's rate"
          f" (least {min(timed, default=[0])[0]:.2f}), first frame {first:.1f}x sooner")
    return ran >= RUN * len(exact + noisy) and len(matched) >= MATCH * len(exact) and rate >= RATE and first >= FIRST_FRAME


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1], Path(sys.argv[2])))

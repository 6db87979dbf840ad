#!/usr/bin/env python3
"""Times each look beside llvmpipe, at terminal size and at a window's real pixels. The method is compare.py's.

    pip install numpy pillow
    benches/llvmpipe/looks.py target/release/rastr

The pictures agree less where the two differ by design: llvmpipe blends in file order, and its wide lines end otherwise.
"""
import math
import subprocess
import sys
from pathlib import Path

import compare
import numpy as np
from compare import Work
from PIL import Image

KEYS = {
    "phong": 'shading = "phong"',
    "textured": 'shading = "gouraud"\ntexture = "texture.png"',
    "translucent": 'shading = "gouraud"\nopacity = 0.5',
    "wireframe": 'shading = "wireframe"',
}
PSNR_TARGETS = {"phong": 45, "textured": 45, "translucent": 38, "wireframe": 28}
WORK = [
    ("phong", Work(6_400, 1600, 1000, 1, 60, 3.5)),
    ("textured", Work(6_400, 1600, 1000, 1, 60, 3)),
    ("translucent", Work(6_400, 1600, 1000, 1, 60, 2.5)),
    ("wireframe", Work(6_400, 1600, 1000, 1, 60, 6)),
    ("phong", Work(100_000, 200, 100, 2, 60, 18)),
    ("textured", Work(100_000, 200, 100, 2, 60, 18)),
    ("translucent", Work(100_000, 200, 100, 2, 60, 18)),
    ("wireframe", Work(100_000, 200, 100, 2, 30, 18)),
]


def mapped_knot(triangles: int) -> Path:
    """The knot with texture coordinates, and the texture beside it."""
    mesh = compare.CACHE / f"{triangles}-mapped" / "mesh.obj"
    if not mesh.exists():
        rows = [line.split() for line in compare.knot(triangles).read_text().splitlines()]
        points = [row for row in rows if row[0] == "v"]
        lines = [" ".join(row) for row in points]
        lines += [f"vt {(float(x) + float(z)) / 10 + 0.5:.6f} {(float(y) - float(z)) / 10 + 0.5:.6f}" for _, x, y, z in points]
        lines += ["f " + " ".join(f"{i}/{i}" for i in row[1:]) for row in rows if row[0] == "f"]
        mesh.parent.mkdir(parents=True, exist_ok=True)
        y, x = np.mgrid[:1024, :1024]
        texels = np.dstack([np.where((x // 128 + y // 128) % 2, 255, 90), x // 4, y // 4]).astype(np.uint8)
        Image.fromarray(texels[::-1]).save(mesh.with_name("texture.png"))
        mesh.write_text("\n".join(lines) + "\n")
    return mesh


def commands(program: str, look: str, work: Work, frames: int) -> list[list[str]]:
    """rastr's command, then llvmpipe's."""
    mesh = mapped_knot(work.triangles) if look == "textured" else compare.knot(work.triangles)
    scene = mesh.with_name(f"{look}.toml")
    scene.write_text((compare.HERE / "spin.toml").read_text().replace('shading = "gouraud"', KEYS[look]))
    ours = compare.rastr(program, mesh, work, frames)
    return [[*ours[:2], str(scene), *ours[3:]], [*compare.llvmpipe(mesh, work, frames), look]]


def psnr(program: str, look: str, work: Work) -> float:
    size = work.width * work.height * 3
    ours, theirs = (np.frombuffer(subprocess.check_output(command)[-size:], np.uint8).astype(float)
                    for command in commands(program, look, work, 3))
    return 10 * math.log10(255**2 / max(float(np.mean((ours - theirs) ** 2)), 1e-4))


def main() -> int:
    program, met, ratios = sys.argv[1], True, []
    print("look        triangles     pixels aa  rastr ms  llvmpipe ms  ratio target   PSNR")
    for look, work in WORK:
        our_first, their_first, our_run, their_run = compare.best_seconds(
            [*commands(program, look, work, 1), *commands(program, look, work, work.frames + 1)])
        ours, theirs = (max(s, 1e-4) * 1000 / work.frames for s in (our_run - our_first, their_run - their_first))
        agreement = psnr(program, look, work)
        print(f"{look:11} {work.triangles:9} {work.width:>5}x{work.height:<4} {work.aa:2} {ours:9.2f} {theirs:12.2f}"
              f" {theirs / ours:5.1f}x {work.target:5}x {agreement:6.1f}")
        met &= theirs / ours >= work.target and agreement >= PSNR_TARGETS[look]
        ratios.append(f"{theirs / ours:.1f}x/{work.target}x")
    print("targets", "met:" if met else "not met:", " ".join(ratios))
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

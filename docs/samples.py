"""Writes the files that gallery.sh shows, and that are too large to keep, into the current folder."""

from pathlib import Path

import numpy as np

random = np.random.default_rng(1)


def grid_faces(rows: int, columns: int) -> np.ndarray:
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).ravel()
    quads = np.stack([corner, corner + 1, corner + columns + 1, corner + columns], axis=1)
    return np.concatenate([quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]])


def waves() -> None:
    """The steps of a simulation: a ring spreads on a round pond."""
    Path("run").mkdir()
    radius, angle = np.meshgrid(np.linspace(0.001, 1, 60), np.linspace(0, 2 * np.pi, 91), indexing="ij")
    for step in range(1, 25):
        height = 0.42 * np.cos(14 * radius - (step - 24) / 3) * np.exp(-2.6 * radius)
        points = np.stack([radius * np.cos(angle), height, radius * np.sin(angle)], axis=-1).reshape(-1, 3)
        np.savez(f"run/step_{step}.npz", points=points, faces=grid_faces(*radius.shape), height=height.ravel())


def blossom() -> None:
    """A cherry tree of Gaussian splats, as a trainer saves them: with y down, and logarithms for sizes."""
    splats = []

    def add(places: np.ndarray, color: np.ndarray, size: float) -> None:
        count = len(places)
        harmonics = (np.broadcast_to(color, (count, 3)) - 0.5) / 0.28209479
        sizes = np.log(size * random.uniform(0.6, 1.4, (count, 3)))
        splats.append(np.c_[places * [1, -1, 1], harmonics, np.full(count, 1.5), sizes, random.normal(size=(count, 4))])

    def branch(start: np.ndarray, heading: np.ndarray, length: float, depth: int) -> None:
        end = start + heading * length
        add(np.linspace(start, end, 30), np.array([0.4, 0.27, 0.22]), 0.042 * 0.62**depth)
        if depth >= 3:
            offsets = random.normal(size=(70, 3)) * [0.07, 0.04, 0.07]
            light = np.clip(0.55 + 7 * offsets[:, 1:2] + 0.6 * (end[1] - 1.15), 0, 1)
            add(end + offsets, (1 - light) * [0.62, 0.2, 0.42] + light * [1, 0.82, 0.88], 0.013)
        for turn in random.uniform(0, 7) + np.arange(3 if depth < 4 else 0) * 2.1:
            onward = heading + 0.85 * np.array([np.cos(turn), 0.05, np.sin(turn)])
            branch(end, onward / np.linalg.norm(onward), length * 0.74, depth + 1)

    branch(np.zeros(3), np.array([0, 1.0, 0]), 0.5, 0)
    radius, angle = 0.95 * np.sqrt(random.random(6000)), random.uniform(0, 2 * np.pi, 6000)
    lawn = np.c_[radius * np.cos(angle), np.zeros(6000), radius * np.sin(angle)]
    add(lawn, np.outer(0.45 + 0.5 * radius + 0.2 * random.random(6000), [0.3, 0.58, 0.27]), 0.016)
    add(lawn[:200] + [0, 0.04, 0], np.array([1, 0.75, 0.84]), 0.008)

    rows = np.concatenate(splats).astype("<f4")
    names = "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3"
    properties = "".join(f"property float {name}\n" for name in names.split())
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(rows)}\n{properties}end_header\n"
    Path("blossom.ply").write_bytes(header.encode() + rows.tobytes())


waves()
blossom()

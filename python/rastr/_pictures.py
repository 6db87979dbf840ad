"""The pictures that rastr writes, as arrays and as PNG."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

Picture = NDArray[np.uint8]

DEFAULT_SIZE = (640, 480)
CELL = (8, 16)


def in_pixels(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of an image, whose `size` in cells becomes the pixels that a terminal would have there."""
    pixels, size = options.get("pixels"), options.get("size")
    if pixels is None and size is not None:
        columns, rows = map(int, size.split("x") if isinstance(size, str) else size)
        pixels, size = (columns * CELL[0], rows * CELL[1]), None
    return {**options, "pixels": DEFAULT_SIZE if pixels is None else pixels, "size": size}


def read_ppm(stream: IO[bytes]) -> Picture | None:
    """The next picture of a stream, or None at its end."""
    words: list[bytes] = []
    while len(words) < 4:
        if not (line := stream.readline()):
            return None
        words += line.split()
    width, height = int(words[1]), int(words[2])
    data = stream.read(width * height * 3)
    return np.frombuffer(data, np.uint8).reshape(height, width, 3).copy() if len(data) == width * height * 3 else None


def png(picture: Picture) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    height, width, _ = picture.shape
    # Each row starts with the number of its filter, which is none.
    rows = np.pad(picture.reshape(height, -1), ((0, 0), (1, 0)))
    header = chunk(b"IHDR", struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows.tobytes(), 1)) + chunk(b"IEND", b"")

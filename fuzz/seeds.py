"""Gathers seeds and a dictionary for one target: `seeds.py TARGET FOLDER DICTIONARY`.

Seeds are the repository's files and the string literals of a reader's tests. The dictionary is the short literals of
the reader itself, and the words of its seeds.
"""

import gzip
import hashlib
import re
import struct
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MODEL = "src/load/model"
RELEASED = "tests/cli/released/*/scenes"

# For each target: files that are seeds, and Rust sources.
SOURCES = {
    "svg": (
        f"scenes/*.svg src/load/tests/*.svg {RELEASED}/*.svg",
        "src/load/svg/**/*.rs tests/cli/drawings.rs tests/cli/drawings/*.rs",
    ),
    "css": ("", "src/load/svg/css/**/*.rs"),
    "scene": (
        f"scenes/*.toml src/load/**/*.toml tests/cli/cases/*.toml {RELEASED}/*.toml",
        "src/load/scene_file/*.rs src/load/scene_file/parsers/*.rs src/load/scene_file/tests/*.rs",
    ),
    "expression": ("", "src/expression/**/*.rs"),
    "glsl": ("scenes/*.glsl src/cli/new/*.glsl", "src/glsl/*.rs src/glsl/**/*.rs"),
    "gltf": (
        f"{MODEL}/tests/gltf/files/*.gl* tests/cli/snapshots/*.gltf tests/cli/*.gltf",
        f"{MODEL}/gltf.rs {MODEL}/gltf/**/*.rs",
    ),
    "three_mf": ("", f"{MODEL}/three_mf/*.rs {MODEL}/tests/three_mf.rs"),
    "obj": ("", f"{MODEL}/obj.rs {MODEL}/obj/*.rs {MODEL}/tests/obj.rs {MODEL}/tests/faces.rs"),
    "mtl": ("", f"{MODEL}/mtl/*.rs {MODEL}/tests/obj_materials.rs"),
    "picture": (f"src/load/image/tests/*.exr {RELEASED}/*.png", "src/load/image/*.rs"),
    "texture": (f"src/load/image/tests/*.exr {RELEASED}/*.png", "src/load/image/*.rs"),
    "splat": (f"{MODEL}/tests/splats/*.splat", f"{MODEL}/splats.rs"),
    "spz": (f"{MODEL}/tests/splats/*.spz", f"{MODEL}/splats/spz.rs"),
    "sog": (f"{MODEL}/tests/splats/*.sog", f"{MODEL}/splats/sog.rs {MODEL}/tests/splats.rs"),
    "ply": (f"{RELEASED}/*.ply {MODEL}/tests/splats/*.ply", f"{MODEL}/ply.rs {MODEL}/ply/*.rs {MODEL}/tests/ply.rs"),
    "stl": ("", f"{MODEL}/stl.rs {MODEL}/tests/stl.rs"),
    "off": ("", f"{MODEL}/off.rs {MODEL}/tests/off.rs"),
    "xyz": ("", f"{MODEL}/xyz.rs {MODEL}/xyz/*.rs {MODEL}/tests/xyz.rs"),
    "pcd": ("", f"{MODEL}/pcd.rs {MODEL}/tests/pcd.rs"),
    "las": ("", f"{MODEL}/las.rs {MODEL}/las/*.rs"),
    "vtk": ("", f"{MODEL}/vtk/*.rs {MODEL}/tests/vtk.rs"),
    "npy": ("", f"src/load/npy.rs {MODEL}/npy.rs"),
    "table": ("", "src/load/table/*.rs"),
    "ansi": ("", "src/snapshot/buffer/ansi/tests.rs"),
    "snapshot": ("scenes/*.frame tests/cli/snapshots/*.frame", "src/snapshot.rs src/snapshot/*.rs"),
    "terminal": (
        "",
        "src/terminal/input/tests.rs src/terminal/evidence/tests.rs src/terminal/graphics/detection.rs",
    ),
}

NUMBERS = "0 -1 0.5 255 65535 65536 2147483647 4294967295 99999999999999999999 1e9 1e18 1e38 1e308 1e-9 1e-40 nan inf"
LITERAL = re.compile(r"""//[^\n]*|'(?:\\.|[^\\'])'|r(\#*)"(.*?)"\1|"((?:\\.|[^\\"])*)\"""", re.DOTALL)
ESCAPE = re.compile(r"\\(?:x(..)|u\{(\w+)\}|\n\s*|(.))")


def unescape(match: re.Match[str]) -> str:
    if code := match[1] or match[2]:
        return chr(int(code, 16))
    return {"n": "\n", "r": "\r", "t": "\t", "0": "\0", None: ""}.get(match[3], match[3])


def paths(patterns: str) -> Iterator[Path]:
    for pattern in patterns.split():
        found = sorted(ROOT.glob(pattern))
        if not found:
            sys.exit(f"nothing matches {pattern}")
        yield from found


def literals(path: Path) -> Iterator[bytes]:
    for match in LITERAL.finditer(path.read_text()):
        if text := match[2] or ESCAPE.sub(unescape, match[3] or ""):
            yield text.encode()


def whole(target: str, literal: bytes) -> bytes:
    """Tests leave out what their helpers put round a case."""
    if target == "svg" and b"<svg" not in literal:
        head = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 20 20">'
        return head + literal + b"</svg>" if literal.lstrip().startswith(b"<") else b""
    return b"\xff" + literal if target == "terminal" else literal


def binary(target: str) -> Iterator[bytes]:
    """The tests build these in code."""
    corners = (0, 0, 0, 1, 0, 0, 0, 1, 0)
    if target == "stl":
        yield b"COLOR=abcd".ljust(80) + struct.pack("<I12fH", 1, 0, 0, 1, *corners, 0x1234)
    if target == "spz":
        yield from (gzip.decompress(path.read_bytes()) for path in paths(f"{MODEL}/tests/splats/3.spz"))
    if target == "sog":
        # An archive's checksums would stop every mutation, so its files also come one after another.
        for path in paths(f"{MODEL}/tests/splats/*.sog"):
            with zipfile.ZipFile(path) as archive:
                pictures = [name for name in archive.namelist() if name != "meta.json"]
                yield archive.read("meta.json") + b"".join(
                    f"\n--8<-- {name}\n".encode() + archive.read(name) for name in pictures
                )
    if target == "picture":
        yield from [b"P1 2 2 0110", b"P3 1 1 #c\n255 1 2 3", b"P4 9 1\nab", b"P5 2 1 65535\nabcd"]
        yield b"GIF89a\1\0\1\0\x80\0\0abcdef,\0\0\0\0\1\0\1\0\0\2\2D\1\0;"
    if target == "texture":
        for compression in (0, 1):
            info = struct.pack("<6I2H6I", 0, 0, 62, 40, 2, 2, 1, 8, compression, 0, 0, 0, 0, 0)
            yield b"BM" + info + bytes(range(8)) + bytes([1, 1, 0, 0, 1, 0, 0, 1])
        for kind in (2, 10):
            yield struct.pack("<3B9x2H2B", 0, 0, kind, 2, 2, 32, 8) + bytes(range(20))
    if target == "pcd":
        data = struct.pack("<9f", *corners)
        packed = struct.pack("<2I", 38, 36) + b"\x1f" + data[:32] + b"\x03" + data[32:]
        for encoding, body in [(b"ascii", b"0 0 0\n1 0 0\n0 1 0\n"), (b"binary", data), (b"binary_compressed", packed)]:
            yield b"FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 3\nDATA " + encoding + b"\n" + body
    if target == "npy":
        for descr, shape in [("'<f4'", "(3, 3)"), ("'>i2'", "(3, 6)"), ("[('pos', '<f2', (3,)), ('a', '|S2')]", "(4,)")]:
            text = f"{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}}}".encode()
            yield b"\x93NUMPY\1\0" + struct.pack("<H", len(text)) + text + struct.pack("<9f", *corners)
    if target == "ply":
        for order, sign in [("little", "<"), ("big", ">")]:
            header = (
                f"ply\nformat binary_{order}_endian 1.0\nelement vertex 3\n"
                "property float x\nproperty float y\nproperty float z\n"
                "element face 1\nproperty list uchar int vertex_indices\nend_header\n"
            )
            yield header.encode() + struct.pack(f"{sign}9fB3i", *corners, 3, 0, 1, 2)


def main(target: str, folder: str, dictionary: str) -> None:
    files, sources = SOURCES[target]
    own = sorted((ROOT / "fuzz/seeds" / target).glob("*"))
    seeds = [path.read_bytes() for path in [*own, *paths(files)]] + list(binary(target))
    words = {number.encode() for number in NUMBERS.split()}
    words.update(*(re.findall(rb'<?[A-Za-z][\w:-]{2,30}(?:="|\(|":| = )?', seed[:4096]) for seed in seeds))
    for path in paths(sources):
        tests = path.read_text().partition("#[test]")[2]
        for literal in literals(path):
            if len(literal) <= 24:
                words.add(literal)
            if (tests or "tests" in path.parts) and len(literal) > 8:
                seeds.append(whole(target, literal))
    for seed in filter(None, seeds):
        Path(folder, hashlib.sha1(seed).hexdigest()).write_bytes(seed)
    lines = ("".join(f"\\x{byte:02x}" for byte in word) for word in sorted(words))
    Path(dictionary).write_text("".join(f'"{line}"\n' for line in lines))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Finding and running the `rastr` command."""

from __future__ import annotations

import functools
import os
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path


class RastrError(Exception):
    """rastr refused a file, an array or an option. The message is its own."""


class RastrWarning(UserWarning):
    """rastr drew the picture, but left something out or had to guess."""


@functools.cache
def program() -> str:
    """The command that came in this wheel, which need not be on the PATH, or else the one that is."""
    try:
        files = metadata.files("rastr") or []
    except metadata.PackageNotFoundError:
        files = []
    own = (Path(str(file.locate())) for file in files if file.name in ("rastr", "rastr.exe"))
    found = next((str(path) for path in own if path.is_file()), None) or shutil.which("rastr")
    if found is None:
        raise RastrError("the rastr command is missing: install the wheel again")
    return found


def flags(options: Mapping[str, object]) -> list[str]:
    """The command's flags for keyword arguments."""
    words = []
    for key, value in options.items():
        name = key.replace("_", "-")
        if value is False and name in ("edges", "occlusion", "legend"):
            words.append(f"--no-{name}")
        elif value is None or value is False or (value is True and name == "legend"):
            continue
        elif value is True:
            words.append(f"--{name}")
        elif isinstance(value, Mapping):
            words += [f"--{name}={variable}={_text(each, ',')}" for variable, each in value.items()]
        elif name in ("hide", "font", "set") and isinstance(value, (list, tuple, set)):
            words += [f"--{name}={each}" for each in value]
        else:
            words.append(f"--{name}={_text(value, 'x' if name in ('pixels', 'size') else ',')}")
    return words


def _text(value: object, separator: str) -> str:
    is_list = isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    return separator.join(map(str, value)) if is_list and isinstance(value, Iterable) else str(value)


def has_terminal() -> bool:
    """Whether what Python prints goes to the terminal that a child process would write to."""
    try:
        return sys.stdout.fileno() == 1 and os.isatty(1)
    except (AttributeError, OSError, ValueError):
        return False


def run(arguments: list[str], source: Path | bytes, *, captures: bool = True) -> bytes:
    """Runs rastr on a file or a document, and returns its output if that is captured."""
    if not captures:
        sys.stdout.flush()
    # A relative path gets a folder, so that no name is taken for a flag, a command or standard input.
    is_plain = isinstance(source, Path) and (source.is_absolute() or "." in source.name.lstrip("."))
    name = "-" if isinstance(source, bytes) else str(source) if is_plain else os.path.join(".", source)
    done = subprocess.run(
        [program(), *arguments, "--", name],
        input=source if isinstance(source, bytes) else b"",
        stdout=subprocess.PIPE if captures else None,
        stderr=subprocess.PIPE,
        check=False,
    )
    report(done.returncode, done.stderr, stacklevel=4)
    return done.stdout or b""


def report(status: int, stderr: bytes, stacklevel: int) -> None:
    """Turns rastr's warnings into Python's, and its failure into an exception."""
    errors = []
    for message in re.split(r"\n(?=warning: |error: )", stderr.decode(errors="replace").strip()):
        if message.startswith("warning: "):
            warnings.warn(message.removeprefix("warning: ").strip(), RastrWarning, stacklevel=stacklevel)
        else:
            # The usage line is about the command, which the caller did not write.
            errors.append(re.split(r"\n+(?:Usage:|For more information)", message)[0].removeprefix("error: ").strip())
    if status != 0:
        raise RastrError("\n".join(errors).strip() or f"rastr ended with status {status}")

"""Finding and running the `rastr` command."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path

# An option that only a chart has asks for one.
PLOT_OPTIONS = {"x", "y", "kind", "log", "title", "x_range", "y_range"}
# What to write in the place of other libraries' options.
HINTS = {
    "cmap": "write `colormap`",
    "c": "write `color_by`",
    "colors": "give them with the points, as in dict(points=…, colors=…)",
    "vmin": "write range=(low, high)",
    "vmax": "write range=(low, high)",
}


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


def arguments(options: Mapping[str, object], *, interactive: bool = False) -> list[str]:
    """The command that takes these options, and its flags."""
    if PLOT_OPTIONS & options.keys():
        is_printed = not interactive and "output" not in options
        return ["plot", *_flags({"format": "ansi" if is_printed else None, **options})]
    return _flags(options) if interactive else ["render", *_flags(options)]


def check(arguments: list[str]) -> None:
    """Raises the error of an unknown option or a bad value, without drawing anything."""
    done = subprocess.run([program(), *arguments, "--help"], capture_output=True, check=False)
    report(done.returncode, done.stderr, stacklevel=4)


def _flags(options: Mapping[str, object]) -> list[str]:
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


def run(arguments: list[str], sources: Sequence[Path | bytes], *, captures: bool = True) -> bytes:
    """Runs rastr on files or documents, and returns its output if that is captured."""
    if not captures:
        sys.stdout.flush()
    with contextlib.ExitStack() as stack:
        names, piped = [], b""
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if len(sources) > 1 else None
        for number, source in enumerate(sources):
            if isinstance(source, Path):
                # A relative path gets a folder, so that no name is taken for a flag, a command or standard input.
                is_plain = source.is_absolute() or "." in source.name.lstrip(".")
                names.append(str(source) if is_plain else os.path.join(".", source))
            elif folder is None:
                names, piped = ["-"], source
            else:
                names.append(os.path.join(folder, f"item {number}"))
                Path(names[-1]).write_bytes(source)
        done = subprocess.run(
            [program(), *arguments, "--", *names],
            input=piped,
            stdout=subprocess.PIPE if captures else None,
            stderr=subprocess.PIPE,
            check=False,
        )
    report(done.returncode, done.stderr, stacklevel=4)
    return done.stdout or b""


def report(status: int, stderr: bytes, stacklevel: int) -> None:
    """Turns rastr's warnings into Python's, and its failure into an exception."""
    errors = []
    # A notebook asks its child processes for colours.
    text = re.sub(r"\x1b\[[0-9;]*m|<stdin>: ", "", stderr.decode(errors="replace")).strip()
    for message in re.split(r"\n(?=warning: |error: )", text):
        if message.startswith("warning: "):
            warnings.warn(message.removeprefix("warning: ").strip(), RastrWarning, stacklevel=stacklevel)
        else:
            errors.append(_in_python_terms(message.removeprefix("error: ")))
    if status != 0:
        raise RastrError("\n".join(errors).strip() or f"rastr ended with status {status}")


def _in_python_terms(message: str) -> str:
    """An error without its usage line and tips, which are about a command that the caller did not write."""
    if unknown := re.match(r"unexpected argument '--([\w-]+)", message):
        name = unknown[1].replace("-", "_")
        similar = re.search(r"similar argument exists: '--([\w-]+)", message)
        hint = f"did you mean `{similar[1].replace('-', '_')}`?" if similar else "`rastr help options` lists them"
        return f"there is no option `{name}`: {HINTS.get(name, hint)}"
    return re.split(r"\n+(?:Usage:|For more information)", message)[0].strip()

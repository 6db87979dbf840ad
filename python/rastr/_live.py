"""A picture that follows a loop."""

from __future__ import annotations

import contextlib
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING

from . import _command, _notebook, _pictures
from ._documents import Content, archive, content_of, is_several, sources_of

if TYPE_CHECKING:
    from typing_extensions import Self

# The least time between two documents, and the most of the loop's time that making them may take.
INTERVAL = 1 / 30
SHARE_OF_TIME = 0.02
# An update that came too soon is sent once no other has come for this long.
PATIENCE = 0.1


class LiveView:
    """Shows the newest of the values that it is given, and passes over those that it is late for."""

    def __init__(self, interactive: bool, skip: bool, options: Mapping[str, object]) -> None:
        if not isinstance(options.get("color_by"), (str, type(None))):
            raise TypeError("live() takes a name in `color_by`: give the values in each update's dict of arrays")
        self._options, self._interactive, self._skip = options, interactive, skip
        self._updates = self._sent = 0
        self._changed = threading.Condition()
        self._process: subprocess.Popen[bytes] | None = None
        self._threads: list[threading.Thread] = []
        # What the writer is to send, and else the caller's newest value, which is not yet copied.
        self._ready: Content | None = None
        self._late: object = None
        self._updated_at = self._due_at = 0.0
        self._is_open = self._is_writing = False
        self._failure: Exception | None = None

    def __enter__(self) -> Self:
        self._is_open = True
        if "output" in self._options:
            self._start(_command.arguments(self._options), None)
        elif _notebook.is_running():
            self._start(_command.arguments({**_pictures.in_pixels(self._options), "format": "ppm"}), _notebook.Output())
        elif _command.has_terminal():
            self._start(_command.arguments(self._options, interactive=self._interactive), None)
        else:
            _command.check(_command.arguments(self._options))
        return self

    def _start(self, arguments: list[str], output: _notebook.Output | None) -> None:
        _command.check(arguments)
        sys.stdout.flush()
        self._messages = tempfile.TemporaryFile()  # noqa: SIM115, as it is closed with the view
        self._process = process = subprocess.Popen(
            [_command.program(), *arguments, "--stream", "-"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if output else None,
            stderr=self._messages,
        )
        self._threads = [threading.Thread(target=self._write, args=(process.stdin,), daemon=True)]
        if output:
            self._threads.append(threading.Thread(target=_display, args=(process.stdout, output), daemon=True))
        for thread in self._threads:
            thread.start()

    def update(self, x: object) -> None:
        """Makes `x` the picture. Unless `skip` is off it never waits for rastr, and `x` may then change in place."""
        if not self._is_open:
            raise RuntimeError("update() needs an open view: write `with rastr.live() as view:`")
        if is_several(x):
            raise TypeError("update() takes one thing to draw: join the arrays, or give a trimesh Scene")
        if self._process is not None and self._process.poll() not in (None, 0):
            self._close()
        with self._changed:
            self._updates += 1
            while not self._skip and self._ready is not None and self._threads[0].is_alive():
                self._changed.wait(PATIENCE)
            if self._failure is not None:
                failure, self._failure = self._failure, None
                raise failure
            now = self._updated_at = time.monotonic()
            is_busy = self._is_writing or self._ready is not None or now < self._due_at
            if self._process is None or (self._skip and is_busy):
                self._late = x
                return
            self._late, self._ready = None, _copy(x)
            self._due_at = now + max(INTERVAL, (time.monotonic() - now) / SHARE_OF_TIME)
            self._changed.notify_all()

    def _next(self) -> Content | None:
        """Waits for something to send. Returns None once the view is closed, and has sent its last."""
        with self._changed:
            self._is_writing = False
            while self._ready is None:
                if self._late is not None and (not self._is_open or time.monotonic() > self._updated_at + PATIENCE):
                    late, self._late = self._late, None
                    self._ready = _copy(late)
                elif self._is_open:
                    self._changed.wait(PATIENCE)
                else:
                    return None
            content, self._ready, self._is_writing = self._ready, None, True
            self._sent += 1
            self._changed.notify_all()
            return content

    def _write(self, pipe: IO[bytes]) -> None:
        # The user may quit the viewer while the loop goes on.
        with contextlib.suppress(OSError), pipe:
            while True:
                try:
                    if (content := self._next()) is None:
                        return
                except (TypeError, ValueError, OSError) as failure:
                    self._failure = failure
                    continue
                pipe.write(archive(content, for_stream=True) if isinstance(content, dict) else bytes(content))
                pipe.write(b"\n---\n")
                pipe.flush()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self._close()
        elif self._process is not None:
            # rastr restores the terminal, so that the traceback can be read.
            self._process.terminate()
            with contextlib.suppress(_command.RastrError, TypeError, ValueError, OSError):
                self._close()
        self._is_open = False

    def _close(self) -> None:
        with self._changed:
            self._is_open = False
            self._changed.notify()
        process, self._process = self._process, None
        if process is None:
            # A log gets only the last picture.
            if self._late is not None:
                sources, options = sources_of(self._late, self._options)
                self._late = None
                sys.stdout.write(_command.run(_command.arguments(options), sources).decode())
            return
        for thread in self._threads:
            thread.join()
        status, self._late = process.wait(), None
        if self._failure is not None:
            raise self._failure
        with self._messages:
            self._messages.seek(0)
            if self._updated_at:
                _command.report(status, self._messages.read(), stacklevel=4)
        if "output" in self._options and self._sent < self._updates:
            message = f"the output has {self._sent} of {self._updates} updates; with skip=False it has them all"
            warnings.warn(message, _command.RastrWarning, stacklevel=3)


def _copy(x: object) -> Content:
    content = content_of(x)
    if isinstance(content, dict):
        return {name: array.copy() for name, array in content.items()}
    return content.read_bytes() if isinstance(content, Path) else content


def _display(frames: IO[bytes], output: _notebook.Output) -> None:
    with frames:
        while (picture := _pictures.read_ppm(frames)) is not None:
            output.show(_pictures.png(picture))

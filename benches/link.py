#!/usr/bin/env python3
"""Runs a full-screen program behind a slow link, as OpenSSH would carry it, and reports how it felt.

    benches/link.py [--kbit 1000] [--rtt-ms 100] [--size 200x50] [--mute] -- target/release/rastr spin.toml
    benches/link.py --through tmux -- ...     inside a tmux or screen on the far side; a path picks the version
    benches/link.py --kitty -- ...            the terminal answers as kitty does, and has no shared memory
    benches/link.py --compress -- ...         as under `ssh -C`

Output is taken at once into a 2 MiB window and delivered at the link's rate. The far terminal answers
queries when they arrive (none with --mute). After some seconds `q` is typed. An update is one
synchronized-output block, so through tmux or screen only the bytes, the lag and `q` count.

The targets on the default link are 24 updates a second for spin.toml, and 15 for scenes/demo.toml.
"""
import argparse
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import tempfile
import termios
import time
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

WINDOW = 2 << 20
LEAVE_SCREEN = b"\x1b[?1049l"
END_UPDATE = b"\x1b[?2026l"
ANSWERS = {
    b"\x1b[c": b"\x1b[?62;22c", b"\x1b[0c": b"\x1b[?62;22c",
    b"\x1b[>c": b"\x1b[>41;390;0c", b"\x1b[>0c": b"\x1b[>41;390;0c",
    b"\x1b[5n": b"\x1b[0n", b"\x1b[6n": b"\x1b[1;1R",
    b"\x1b[?2026$p": b"\x1b[?2026;2$y",
}
CELL = (8, 16)
KITTY_ANSWERS = {
    b"\x1b[c": b"\x1b[?62;c", b"\x1b[0c": b"\x1b[?62;c",
    b"\x1b[>c": b"\x1b[>1;4000;35c", b"\x1b[>0c": b"\x1b[>1;4000;35c",
    b"\x1b[>q": b"\x1bP>|kitty(0.35.2)\x1b\\", b"\x1b[>0q": b"\x1bP>|kitty(0.35.2)\x1b\\",
    b"\x1b[16t": b"\x1b[6;%d;%dt" % CELL[::-1],
}
PALETTE_QUERY = rb"\x1b\]4;(\d+);\?(?:\x1b\\|\x07)"
GRAPHICS_QUERY = rb"\x1b_G[^;\x1b]*a=q[^\x1b]*\x1b\\"
MARKS = re.compile(b"|".join([*map(re.escape, [*ANSWERS, *KITTY_ANSWERS, LEAVE_SCREEN, END_UPDATE]), PALETTE_QUERY, GRAPHICS_QUERY]))
UNFINISHED = re.compile(rb"\x1b(\[[0-?$]*|[\]_][^\x1b\x07]*\x1b?)?\Z")


def answer(query: bytes, kitty: bool) -> bytes | None:
    if colour := re.fullmatch(PALETTE_QUERY, query):
        return b"\x1b]4;%s;rgb:1111/2222/3333\x1b\\" % colour[1]
    if kitty and query.startswith(b"\x1b_G"):
        keys = dict(pair.split(b"=") for pair in query[3:-2].split(b";")[0].split(b","))
        return b"\x1b_Gi=%s;%s\x1b\\" % (keys.get(b"i", b"0"), b"OK" if keys.get(b"t", b"d") == b"d" else b"EBADF:no such file")
    return (ANSWERS | KITTY_ANSWERS if kitty else ANSWERS).get(query)


class Link:
    """A program on a pseudo-terminal, and what the far terminal has received of its output."""

    def __init__(self, command: list[str], cols: int = 200, rows: int = 50, kbit: float = 1e6, rtt_ms: float = 0,
                 mute: bool = False, env: dict[str, str] | None = None, kitty: bool = False, compress: bool = False) -> None:
        self.rate, self.delay, self.mute, self.kitty = kbit * 125, rtt_ms / 2000, mute, kitty
        self._zlib = zlib.compressobj(6) if compress else None
        self.received = bytearray()
        self.marks: list[tuple[float, bytes]] = []
        self.worst_lag = 0.0
        self._down: deque[tuple[float, bytes]] = deque()
        self._up: deque[tuple[float, bytes]] = deque()
        self._queued = self._scanned = 0
        self._busy_until = 0.0
        self.fd, self.tty = pty.openpty()
        self.resize(cols, rows)
        self.pid = os.fork()
        if self.pid == 0:
            os.close(self.fd)
            os.login_tty(self.tty)
            usual = {"TERM": "xterm-kitty" if kitty else "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8"}
            base = usual if env is None else env
            os.execvpe(command[0], command, {"PATH": os.environ["PATH"], **base})

    def resize(self, cols: int, rows: int) -> None:
        pixels = (cols * CELL[0], rows * CELL[1]) if self.kitty else (0, 0)
        fcntl.ioctl(self.fd, termios.TIOCSWINSZ, struct.pack("HHHH", rows, cols, *pixels))

    def type(self, keys: bytes) -> None:
        self._up.append((time.monotonic() + self.delay, keys))

    def run(self, seconds: float, until: bytes | None = None) -> float | None:
        """Carries traffic. Returns how long `until` took to arrive, or None."""
        start, seen = time.monotonic(), len(self.marks)
        while time.monotonic() - start < seconds:
            self._take_output()
            self._deliver()
            if any(mark == until for _, mark in self.marks[seen:]):
                return time.monotonic() - start
            seen = len(self.marks)
        return None

    def close(self) -> None:
        try:
            if os.waitpid(self.pid, os.WNOHANG)[0] == 0:
                os.kill(self.pid, signal.SIGKILL)
                os.waitpid(self.pid, 0)
        except ChildProcessError:
            pass
        os.close(self.fd)
        os.close(self.tty)

    def _take_output(self) -> None:
        if select.select([self.fd] if self._queued < WINDOW else [], [], [], 0.001)[0]:
            data, now = os.read(self.fd, 4096), time.monotonic()
            sent = self._zlib.compress(data) + self._zlib.flush(zlib.Z_PARTIAL_FLUSH) if self._zlib else data
            self._busy_until = max(self._busy_until, now) + len(sent) / self.rate
            self.worst_lag = max(self.worst_lag, self._busy_until + self.delay - now)
            self._down.append((self._busy_until + self.delay, data))
            self._queued += len(data)

    def _deliver(self) -> None:
        now = time.monotonic()
        while self._down and self._down[0][0] <= now:
            data = self._down.popleft()[1]
            self._queued -= len(data)
            self.received += data
        for match in MARKS.finditer(bytes(self.received[self._scanned:])):
            self.marks.append((now, match[0]))
            if not self.mute and (reply := answer(match[0], self.kitty)):
                self.type(reply)
        # Keep an unfinished escape sequence for the next scan.
        tail = UNFINISHED.search(bytes(self.received[-128:]))
        self._scanned = len(self.received) - (len(tail[0]) if tail else 0)
        while self._up and self._up[0][0] <= now:
            os.write(self.fd, self._up.popleft()[1])


@contextmanager
def through(multiplexer: str | None, command: list[str]) -> Iterator[list[str]]:
    """`command` inside a tmux or screen of its own, which ends with it."""
    with tempfile.TemporaryDirectory() as folder:
        if multiplexer is None:
            start, stop = [], ["true"]
        elif "tmux" in os.path.basename(multiplexer):
            tmux = [multiplexer, "-S", f"{folder}/socket", "-f", "/dev/null"]
            start, stop = [*tmux, "-T", "RGB", "new"], [*tmux, "kill-server"]
        else:
            screen = ["env", f"SCREENDIR={folder}", multiplexer]
            start, stop = [*screen, "-c", "/dev/null"], [*screen, "-X", "quit"]
        try:
            yield [*start, *command]
        finally:
            subprocess.run(stop, capture_output=True, check=False)


def feel(link: Link, seconds: float = 8) -> tuple[float, float, float, float | None]:
    """After a warm-up: updates a second, kB a second, the worst lag, and the seconds that `q` takes."""
    link.run(3)
    marks, size, link.worst_lag = len(link.marks), len(link.received), 0
    link.run(seconds)
    updates = sum(mark == END_UPDATE for _, mark in link.marks[marks:])
    rate, lag = (len(link.received) - size) / seconds / 1000, link.worst_lag
    link.type(b"q")
    return updates / seconds, rate, lag, link.run(30, until=LEAVE_SCREEN)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kbit", type=float, default=1000)
    parser.add_argument("--rtt-ms", type=float, default=100)
    parser.add_argument("--size", default="200x50")
    parser.add_argument("--mute", action="store_true")
    parser.add_argument("--kitty", action="store_true")
    parser.add_argument("--compress", action="store_true")
    parser.add_argument("--through")
    parser.add_argument("command", nargs="+")
    args = parser.parse_args()
    cols, rows = map(int, args.size.split("x"))
    with through(args.through, args.command) as command:
        link = Link(command, cols, rows, args.kbit, args.rtt_ms, args.mute, kitty=args.kitty, compress=args.compress)
        try:
            updates, rate, lag, quit_s = feel(link)
        finally:
            link.close()
    print(f"{updates:.1f} updates/s, {rate:.0f} kB/s, worst lag {lag:.2f} s, q takes",
          "over 30 s" if quit_s is None else f"{quit_s:.2f} s")


if __name__ == "__main__":
    main()

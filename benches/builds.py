"""Two builds of rastr side by side, as whole processes: builds.py USUAL OTHER."""

import subprocess
import sys
import time

JOBS = {
    "a scene in cells": "render scenes/still-life.toml --size 200x50 --frames 200 --format ansi",
    "a scene in pixels": "render scenes/lake.toml --pixels 1000x600 --frames 10 --format ppm",
    "a drawing in pixels": "render scenes/diagram.svg --pixels 1000x600 --frames 40 --format ppm",
    "loading and testing scenes": "test scenes",
}
ROUNDS = 7


def seconds(binary: str, arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([binary, *arguments.split()], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main() -> None:
    usual, other = sys.argv[1:]
    print(f"{'':28} usual s  other s  times as long")
    for name, arguments in JOBS.items():
        rounds = [(seconds(usual, arguments), seconds(other, arguments)) for _ in range(ROUNDS)]
        first, second = (min(times) for times in zip(*rounds, strict=True))
        print(f"{name:28} {first:7.3f} {second:8.3f} {second / first:14.2f}")


if __name__ == "__main__":
    main()

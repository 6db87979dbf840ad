"""Pictures in a Jupyter notebook."""

from __future__ import annotations

import sys


def is_running() -> bool:
    """Whether this is a notebook's kernel. IPython in a terminal has none."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and getattr(ipython.get_ipython(), "kernel", None) is not None


class Output:
    """A place below the running cell, whose picture can be replaced from any thread."""

    def __init__(self) -> None:
        from IPython.display import display

        self._handle = display({"text/plain": ""}, raw=True, display_id=True)

    def show(self, file: bytes, kind: str = "png") -> None:
        from IPython.display import Image

        self._handle.update(Image(file, format=kind))

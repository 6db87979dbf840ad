"""Draws models, point clouds and pictures in a terminal or a notebook, with no display or GPU.

    rastr.show(points, color_by="z")
    picture = rastr.render((vertices, faces), pixels=(640, 480), view="top")
    with rastr.live() as view:
        for step in simulation:
            view.update(step.points)

Options are those of `rastr render`, with `_` for `-`.
"""

from __future__ import annotations

import io
import sys
from typing import TYPE_CHECKING

from . import _command, _notebook, _pictures
from ._command import RastrError, RastrWarning
from ._documents import source_of
from ._live import LiveView

if TYPE_CHECKING:
    from ._pictures import Picture

__all__ = ["LiveView", "RastrError", "RastrWarning", "live", "render", "show"]


def render(x: object, pixels: tuple[int, int] = _pictures.DEFAULT_SIZE, **options: object) -> Picture:
    """Draws `x` at a width and height, and returns an H×W×3 array of bytes, top row first.

    `x` is a path, a NumPy cloud or picture, `(vertices, faces)`, a dict of arrays, or a trimesh or Open3D object.
    """
    if taken := sorted({"format", "output", "frames"} & options.keys()):
        raise TypeError(f"render() returns one picture, so it takes no `{taken[0]}`; show() does")
    output = _command.run(["render", "--format=ppm", *_command.flags({"pixels": pixels, **options})], source_of(x))
    picture = _pictures.read_ppm(io.BytesIO(output))
    if picture is None:
        raise RastrError("rastr drew no picture")
    return picture


def show(x: object, *, interactive: bool = False, **options: object) -> None:
    """Draws `x` below the cursor, or in a notebook below the cell. `x` is as for `render`.

    With `interactive`, a terminal gets the viewer instead, until `q` is pressed.
    """
    if "output" in options:
        _command.run(["render", *_command.flags(options)], source_of(x))
    elif _notebook.is_running():
        flags = _command.flags(_pictures.with_size(options))
        _notebook.Output().show(_command.run(["render", "--format=png", *flags], source_of(x)))
    elif _command.has_terminal():
        _command.run([*([] if interactive else ["render"]), *_command.flags(options)], source_of(x), captures=False)
    else:
        sys.stdout.write(_command.run(["render", *_command.flags(options)], source_of(x)).decode())


def live(*, interactive: bool = False, **options: object) -> LiveView:
    """A picture that follows a loop, for a `with` block. The camera holds from one `update` to the next.

    With `interactive`, a terminal gets the viewer, and the block ends once `q` is pressed.
    """
    return LiveView(interactive, options)

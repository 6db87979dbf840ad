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
import warnings
from typing import TYPE_CHECKING

from . import _command, _notebook, _pictures
from ._command import RastrError, RastrWarning
from ._documents import sources_of
from ._live import LiveView

if TYPE_CHECKING:
    from ._pictures import Picture

__all__ = ["LiveView", "RastrError", "RastrWarning", "live", "render", "show"]


def render(x: object, /, pixels: tuple[int, int] | None = None, **options: object) -> Picture:
    """Draws `x` at a width and height, 640×480 by default, and returns an H×W×3 array of bytes, top row first.

    `x` is a path, a NumPy cloud or picture, `(vertices, faces)`, a dict of arrays, or a trimesh or Open3D object.
    A list of those is drawn in one space.
    """
    if taken := sorted({"format", "output", "frames"} & options.keys()):
        raise TypeError(f"render() returns one picture, so it takes no `{taken[0]}`; show() does")
    if options.get("background") == "transparent":
        raise TypeError('render() returns no alpha: for a transparent background, use show(x, output="a.png")')
    sources, options = sources_of(x, _pictures.in_pixels({"pixels": pixels, **options}))
    output = _command.run(_command.arguments({**options, "format": "ppm"}), sources)
    picture = _pictures.read_ppm(io.BytesIO(output))
    if picture is None:
        raise RastrError("rastr drew no picture")
    return picture


def show(x: object, /, *, interactive: bool = False, **options: object) -> None:
    """Draws `x` below the cursor, or in a notebook below the cell. `x` is as for `render`.

    With `interactive`, a terminal gets the viewer instead, until `q` is pressed.
    """
    sources, options = sources_of(x, options)
    if "output" in options:
        _command.run(_command.arguments(options), sources)
    elif _notebook.is_running():
        if interactive:
            warnings.warn("a notebook has no viewer, so this is a picture", RastrWarning, stacklevel=2)
        kind = "gif" if options.get("format") == "gif" or {"frames", "spin"} & options.keys() else "png"
        arguments = _command.arguments({**_pictures.in_pixels(options), "format": kind})
        _notebook.Output().show(_command.run(arguments, sources), kind)
    elif _command.has_terminal():
        _command.run(_command.arguments(options, interactive=interactive), sources, captures=False)
    else:
        sys.stdout.write(_command.run(_command.arguments(options), sources).decode())


def live(*, interactive: bool = False, skip: bool = True, **options: object) -> LiveView:
    """A picture that follows a loop, for a `with` block. The camera holds from one `update` to the next.

    With `interactive`, a terminal gets the viewer, and the block waits at its end until `q` is pressed.
    With `skip=False`, every update is drawn, as an `output` file may need, and the loop waits for that.
    """
    return LiveView(interactive, skip, options)

"""Turning arrays, and the objects of other libraries, into files in memory.

Those libraries are never imported: their objects are known by their attributes.
"""

from __future__ import annotations

import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]
Content = Union[Path, bytes, Arrays]

# In a stream, a line like this would end the document.
SEPARATOR = re.compile(rb"\n---[ \t\r\f]*\n")


def source_of(x: object) -> Path | bytes:
    """The file that `x` names, or the bytes of one that holds it."""
    content = content_of(x)
    return archive(content) if isinstance(content, dict) else content


def content_of(x: Any) -> Content:
    """What rastr needs of `x`. Its arrays may still be those of the caller."""
    if isinstance(x, (str, os.PathLike)):
        return Path(x)
    if isinstance(x, bytes):
        return x
    if isinstance(x, Mapping):
        arrays = {str(name): _array(value) for name, value in x.items()}
        return {**arrays, "faces": _triangles(arrays["faces"])} if "faces" in arrays else arrays
    if hasattr(x, "to_legacy"):
        return content_of(x.to_legacy())
    if hasattr(x, "export") and (
        hasattr(x, "geometry") or getattr(getattr(x, "visual", None), "kind", None) == "texture"
    ):
        return bytes(x.export(file_type="glb"))
    if hasattr(x, "vertices") or hasattr(x, "points"):
        return _geometry(x)
    if isinstance(x, (tuple, list)) and len(x) == 2 and _array(x[0]).ndim == 2 and _array(x[0]).shape[1] == 3:
        return {"points": _array(x[0]), "faces": _triangles(_array(x[1]))}
    return {"values": _array(x)}


def _array(x: Any) -> NDArray[Any]:
    # A PyTorch tensor may be on a GPU, and part of a graph.
    array = np.asarray(x.detach().cpu() if hasattr(x, "detach") else x)
    if array.dtype.hasobject or array.ndim == 0:
        raise TypeError(
            f"rastr cannot draw this {type(x).__name__}: give a path, an array, (vertices, faces), or a trimesh or Open3D object"
        )
    return array


def _triangles(faces: NDArray[Any]) -> NDArray[Any]:
    """Divides faces of any one number of corners into fans."""
    if faces.ndim != 2 or faces.shape[1] < 3 or faces.dtype.kind not in "iu":
        raise TypeError(
            f"faces must be integers, three or more to a row, and these are {faces.dtype} of shape {faces.shape}"
        )
    if faces.shape[1] == 3:
        return faces
    return faces[:, [[0, corner, corner + 1] for corner in range(1, faces.shape[1] - 1)]].reshape(-1, 3)


def _geometry(x: Any) -> Arrays:
    """A mesh or a cloud of trimesh or Open3D."""
    if hasattr(x, "lines") and not hasattr(x, "faces"):
        raise TypeError(
            f"rastr cannot draw the lines of this {type(x).__name__}: write it to a PLY file, and give the path"
        )
    arrays = {"points": _array(x.vertices if hasattr(x, "vertices") else x.points)}
    # trimesh has `triangles` too, but those are coordinates.
    faces = x.faces if hasattr(x, "faces") else getattr(x, "triangles", ())
    if len(faces):
        arrays["faces"] = _triangles(_array(faces))
    kind = getattr(getattr(x, "visual", None), "kind", None)
    if kind == "face":
        corners = arrays["faces"].ravel()
        colors = np.repeat(_array(x.visual.face_colors), 3, axis=0)
        return {"points": arrays["points"][corners], "faces": np.arange(len(corners)).reshape(-1, 3), "colors": colors}
    colors = x.visual.vertex_colors if kind == "vertex" else getattr(x, "vertex_colors", getattr(x, "colors", ()))
    if colors is not None and len(colors) == len(arrays["points"]):
        arrays["colors"] = _array(colors)
    return arrays


def archive(arrays: Arrays, *, for_stream: bool = False) -> bytes:
    """An NPZ file, or an NPY file of one unnamed array."""
    file, named = io.BytesIO(), {name: np.asarray(array) for name, array in arrays.items()}
    if list(named) == ["values"]:
        np.save(file, named["values"], allow_pickle=False)
    else:
        np.savez(file, **named)  # type: ignore[arg-type, unused-ignore]
    if for_stream and SEPARATOR.search(file.getvalue()):
        file = io.BytesIO()
        np.savez_compressed(file, **named)  # type: ignore[arg-type, unused-ignore]
    return file.getvalue()

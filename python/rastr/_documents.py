"""Turning arrays, and the objects of other libraries, into files in memory.

Those libraries are never imported: their objects are known by their attributes.
"""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

from ._command import RastrWarning

Arrays = dict[str, NDArray[Any]]
Content = Union[Path, bytes, Arrays]

# In a stream, a line like this would end the document.
SEPARATOR = re.compile(rb"\n---[ \t\r\f]*\n")
# The name of the values that `color_by` gives as an array.
GIVEN = "value"
# A mesh this many of its sizes from zero would lose its shape in glTF's single precision.
FAR = 100


def sources_of(x: Any, options: Mapping[str, Any]) -> tuple[list[Path | bytes], dict[str, Any]]:
    """The files that `x` names, or the bytes of those that hold it, and the options with which to draw them."""
    options, values = dict(options), options.get("color_by")
    if is_several(x):
        contents, options["overlay"] = [content_of(each) for each in x], not options.get("sheet")
    else:
        contents = [content_of(x)]
    if not isinstance(values, (str, type(None))):
        contents, options["color_by"] = [_with_values(content, _array(values)) for content in contents], GIVEN
    return [archive(content) if isinstance(content, dict) else content for content in contents], options


def is_several(x: Any) -> bool:
    """Whether `x` is a list of things to draw, and not the numbers of one."""

    def is_thing(item: Any) -> bool:
        is_object = any(hasattr(item, name) for name in ("vertices", "points", "geometry", "to_legacy"))
        is_mesh = isinstance(item, tuple) and len(item) == 2 and np.ndim(item[0]) == 2
        is_cloud = isinstance(x, list) and isinstance(item, np.ndarray) and item.ndim == 2 and item.dtype.kind == "f"
        return is_object or is_mesh or is_cloud or isinstance(item, (str, bytes, os.PathLike, Mapping))

    return isinstance(x, (list, tuple)) and len(x) > 0 and all(map(is_thing, x))


def content_of(x: Any) -> Content:
    """What rastr needs of `x`. Its arrays may still be those of the caller."""
    if isinstance(x, (str, os.PathLike)):
        return Path(x)
    if isinstance(x, bytes):
        return x
    if isinstance(x, Mapping):
        return _by_point({str(name): _array(value) for name, value in x.items()})
    if hasattr(x, "to_legacy"):
        return _of_tensors(x)
    is_textured = getattr(getattr(x, "visual", None), "kind", None) == "texture"
    if hasattr(x, "export") and (is_textured or hasattr(x, "geometry")):
        return _glb(x.scene() if is_textured else x)
    if hasattr(x, "vertices") or hasattr(x, "points"):
        return _geometry(x)
    if isinstance(x, (tuple, list)) and len(x) == 2 and _array(x[0]).ndim == 2 and _array(x[0]).shape[1] == 3:
        points, faces = _array(x[0]), _array(x[1])
        # Bytes could not number all these points.
        if len(faces) == len(points) and (faces.dtype.kind == "f" or (faces.dtype == np.uint8 and len(points) > 256)):
            raise TypeError("a pair is (vertices, faces): for colours, give dict(points=…, colors=…)")
        return {"points": points, "faces": _triangles(faces)}
    return _of_array(_array(x))


def _of_array(array: NDArray[Any]) -> Arrays:
    if array.size == 0:
        raise ValueError(f"there is nothing to draw in an array of shape {array.shape}")
    if array.ndim == 2 and array.shape[1] == 6 and array[:, 3:].min() >= 0 and 1 < array[:, 3:].max() <= 255:
        return {"points": array[:, :3], "colors": array[:, 3:]}
    if array.ndim == 2 and max(array.shape) >= 100 and (array.shape[0] == 3 or array.shape[1] == 2):
        _warn(f"an array of shape {array.shape} is drawn as a heat map; a cloud is N×3")
    return {"values": array}


def _with_values(content: Content, values: NDArray[Any]) -> Arrays:
    if isinstance(content, dict) and list(content) == ["values"] and content["values"].shape[1:] == (3,):
        content = {"points": content["values"]}
    if not isinstance(content, dict) or "points" not in content:
        raise TypeError("an array in `color_by` needs a cloud or a mesh of arrays; otherwise give a property's name")
    if values.shape not in [(len(content[name]),) for name in ("points", "faces") if name in content]:
        raise ValueError(f"`color_by` has the shape {values.shape}, and there are {len(content['points'])} points")
    return _by_point({**content, GIVEN: values})


def _by_point(arrays: Arrays) -> Arrays:
    """The arrays with triangles for faces, and a row for each point in all the others."""
    if "points" not in arrays:
        return {**arrays, "faces": _triangles(arrays["faces"])} if "faces" in arrays else arrays
    count, faces = len(arrays["points"]), arrays.get("faces")
    arrays = {name: array for name, array in arrays.items() if name != "faces"}
    if "colors" in arrays and arrays["colors"].shape in [(3,), (4,)]:
        arrays["colors"] = np.tile(arrays["colors"], (count, 1))
    for name in [
        name for name, array in arrays.items() if len(array) not in (count, len(() if faces is None else faces))
    ]:
        _warn(f"`{name}` is left out: it has {len(arrays.pop(name))} rows, and there are {count} points")
    if faces is None:
        return arrays
    triangles = _triangles(faces)
    if all(len(array) == count for array in arrays.values()):
        return {**arrays, "faces": triangles}
    return _with_own_corners(arrays, triangles, [name for name, array in arrays.items() if len(array) != count])


def _with_own_corners(arrays: Arrays, triangles: NDArray[Any], of_faces: list[str]) -> Arrays:
    """Gives each triangle points of its own, which can then carry what the arrays `of_faces` have for each face."""
    corners = triangles.ravel()
    spread = {
        name: np.repeat(array, len(corners) // len(array), axis=0) if name in of_faces else array[corners]
        for name, array in arrays.items()
    }
    return {**spread, "faces": np.arange(len(corners)).reshape(-1, 3)}


def _warn(message: str) -> None:
    warnings.warn(message, RastrWarning, stacklevel=2)


def _of_tensors(x: Any) -> Content:
    """An object of `open3d.t`, with the attributes that its legacy form lacks."""
    content, attributes = content_of(x.to_legacy()), getattr(x, "point", getattr(x, "vertex", None))
    if isinstance(content, dict) and attributes is not None:
        others = {name: value for name, value in attributes.items() if name not in ("positions", "colors", "normals")}
        content.update({name: value.cpu().numpy().squeeze() for name, value in others.items()})
    return content


def _glb(scene: Any) -> bytes:
    """A trimesh scene. What lies far from zero is moved there by its node, whose numbers have double precision."""
    if not scene.geometry:
        raise ValueError("there is nothing to draw in an empty Scene")
    centered = type(scene)()
    for node in scene.graph.nodes_geometry:
        transform, name = scene.graph[node]
        mesh, shift = scene.geometry[name], np.eye(4)
        if mesh.bounds is not None and mesh.bounds.shape == (2, 3) and np.abs(mesh.bounds).max() > FAR * mesh.scale:
            shift[:3, 3] = mesh.bounds.mean(axis=0)
            mesh = mesh.copy().apply_translation(-shift[:3, 3])
        centered.geometry[name] = mesh
        centered.graph.update(frame_to=node, matrix=transform @ shift, geometry=name)
    return bytes(centered.export(file_type="glb"))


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
    arrays.update({name: _array(values) for name, values in getattr(x, "vertex_attributes", {}).items()})
    of_faces = {name: _array(values) for name, values in getattr(x, "face_attributes", {}).items()}
    kind = getattr(getattr(x, "visual", None), "kind", None)
    colors = x.visual.vertex_colors if kind == "vertex" else getattr(x, "vertex_colors", getattr(x, "colors", ()))
    if kind == "face":
        of_faces["colors"] = _array(x.visual.face_colors)
    elif colors is not None and len(colors) == len(arrays["points"]):
        arrays["colors"] = _array(colors)
    if not of_faces:
        return arrays
    triangles = arrays.pop("faces")
    return _with_own_corners({**arrays, **of_faces}, triangles, list(of_faces))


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

"""The installed wheel, as its users call it."""

import base64
import io
import os
import pty
import signal
import subprocess
import sys
from types import SimpleNamespace

import nbclient
import nbformat
import numpy as np
import pytest
import rastr
import trimesh
from PIL import Image

RED, BLUE = [255, 0, 0], [0, 0, 255]
SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], float)
FACES = np.array([[0, 1, 2], [0, 2, 3]])
PLAIN = {"view": "front", "shading": "unlit", "edges": False, "occlusion": False, "background": "black"}


def drawn(x):
    return rastr.render(x, pixels=(40, 30), **PLAIN)


def test_a_picture_comes_back_top_row_first():
    picture = np.random.default_rng(1).integers(0, 256, (30, 40, 3), dtype=np.uint8)
    result = rastr.render(picture, pixels=(40, 30))
    assert result.dtype == np.uint8 and result.flags.writeable
    assert np.array_equal(result, picture)


def test_every_form_of_a_mesh_is_the_same_picture(tmp_path):
    path = tmp_path / "a.obj"
    path.write_text("".join(f"v {x} {y} {z}\n" for x, y, z in SQUARE) + "f 1 2 3 4\n")
    wanted = drawn(path)
    assert wanted[15, 20].any() and not wanted[15, 1].any()
    like_open3d = SimpleNamespace(vertices=SQUARE, triangles=FACES, vertex_colors=np.zeros((0, 3)))
    forms = [(SQUARE, FACES), (SQUARE.tolist(), [[0, 1, 2, 3]]), {"points": SQUARE, "faces": FACES}, str(path)]
    for form in [*forms, path.read_bytes(), trimesh.Trimesh(SQUARE, FACES), like_open3d]:
        assert np.array_equal(drawn(form), wanted)


def test_colours_of_faces_vertices_and_textures_are_kept():
    by_face = drawn(trimesh.Trimesh(SQUARE, FACES, face_colors=[RED, BLUE]))
    assert [by_face[25, 28].tolist(), by_face[5, 12].tolist()] == [RED, BLUE]
    assert drawn(trimesh.Trimesh(SQUARE, FACES, vertex_colors=[BLUE] * 4))[15, 20].tolist() == BLUE
    material = trimesh.visual.material.PBRMaterial(baseColorTexture=Image.new("RGB", (2, 2), "red"))
    textured = trimesh.Trimesh(SQUARE, FACES, visual=trimesh.visual.TextureVisuals(SQUARE[:, :2], material))
    assert drawn(textured)[15, 20].tolist() == drawn(trimesh.Scene(textured))[15, 20].tolist() == RED


def test_every_form_of_a_cloud_has_its_colours():
    points = np.random.default_rng(1).random((3000, 3))
    colors = np.tile(np.uint8(RED), (3000, 1))
    like_open3d = SimpleNamespace(points=points, colors=colors / 255)
    for cloud in [np.c_[points, colors], trimesh.PointCloud(points, colors), like_open3d]:
        red, green, blue = drawn(cloud).reshape(-1, 3).max(axis=0)
        assert red > 200 and green == blue == 0


def test_options_are_those_of_the_command(tmp_path):
    np.savez(tmp_path / "a.npz", points=SQUARE, faces=FACES)
    flags = [
        "--pixels=50x20",
        "--eye=-1,2,5",
        "--color-by=x",
        "--range=-1,0.5",
        "--no-legend",
        "--ortho",
        "--format=png",
    ]
    png = subprocess.run(
        [rastr._command.program(), "render", tmp_path / "a.npz", *flags], capture_output=True, check=True
    )
    options = {"eye": np.array([-1, 2, 5]), "color_by": "x", "range": (-1, 0.5), "legend": False, "ortho": True}
    picture = rastr.render((SQUARE, FACES), (50, 20), fov=None, **options)
    assert np.array_equal(picture, Image.open(io.BytesIO(png.stdout)).convert("RGB"))
    scene = b"vars.tint = { color = 'red' }\nbackground = 'tint'"
    assert rastr.render(scene, (1, 1), set={"tint": "blue"}).tolist() == [[BLUE]]


def test_errors_and_warnings_have_rastrs_own_words():
    with pytest.raises(rastr.RastrError, match=r"^-missing\.obj: no such file$"):
        rastr.render("-missing.obj")
    with pytest.raises(rastr.RastrError, match="^there is no option `colour_bye`: did you mean `colou?r_by`"):
        rastr.render(SQUARE, colour_bye="x")
    with pytest.raises(rastr.RastrError, match="9"):
        rastr.render((SQUARE, [[0, 1, 9]]))
    with pytest.raises(TypeError, match="cannot draw this object"):
        rastr.render(object())
    with pytest.warns(rastr.RastrWarning, match="NaN") as caught:
        rastr.render((np.r_[SQUARE, [[np.nan] * 3]], [[0, 1, 2], [0, 1, 4]]))
    assert caught[0].filename == __file__


LOOP = """
import numpy, rastr
picture = numpy.zeros((8, 8, 3), "u1")
with rastr.live(pixels=(8, 8)) as view:
    for level in range(1, 200):
        picture[:] = [level, 7, 9]
        view.update(picture)
"""


def on_a_terminal(script):
    child, terminal = pty.fork()
    if child == 0:
        paths = {name: value for name, value in os.environ.items() if name.endswith("PATH")}
        os.execve(
            sys.executable,
            [sys.executable, "-c", script],
            {"TERM": "xterm-256color", "COLORTERM": "truecolor", **paths},
        )
    output = b""
    try:
        while piece := os.read(terminal, 1 << 16):
            output += piece
            os.write(terminal, b"\x1b[?62;22c" * piece.count(b"\x1b[c"))
    except OSError:
        pass
    os.close(terminal)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), output


def test_a_terminal_gets_colours_and_a_loop_ends_on_its_last_picture():
    status, output = on_a_terminal("import numpy, rastr; rastr.show(numpy.full((8, 8, 3), [1, 2, 3], 'u1'))")
    assert status == 0 and b";2;1;2;3" in output
    status, output = on_a_terminal(LOOP)
    assert status == 0 and b";2;199;7;9" in output


def test_a_log_gets_only_the_last_picture(capsys):
    with rastr.live(size=(4, 2), color="truecolor") as view:
        for color in (RED, BLUE):
            view.update(np.full((4, 4, 3), color, "u1"))
    output = capsys.readouterr().out
    assert ";2;0;0;255" in output and ";2;255;0;0" not in output


def test_a_loop_does_not_wait_for_rastr_and_any_bytes_pass(tmp_path):
    picture = np.zeros((600, 600, 3), "u1")
    skipped = pytest.warns(rastr.RastrWarning, match="of 256 updates")
    with skipped, rastr.live(output=tmp_path / "a.png", pixels=(600, 600)) as view:
        view._process.send_signal(signal.SIGSTOP)
        for level in range(256):
            picture[:] = level
            picture.ravel()[:5] = list(b"\n---\n")
            view.update(picture)
        view._process.send_signal(signal.SIGCONT)
    frames = sorted(tmp_path.iterdir())
    assert len(frames) < 5 and np.array_equal(Image.open(frames[-1]).convert("RGB"), picture)


def test_a_bad_update_is_an_exception(tmp_path):
    with pytest.raises(rastr.RastrError, match="9"), rastr.live(output=tmp_path / "a.png") as view:
        view.update((SQUARE, [[0, 1, 9]]))


def test_a_notebook_gets_pictures_inline():
    cells = ["import numpy, rastr; rastr.show(numpy.full((8, 8, 3), [1, 2, 3], 'u1'), pixels=(8, 8))", LOOP]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, timeout=60).execute()
    for cell, color in zip(notebook.cells, [(1, 2, 3), (199, 7, 9)]):
        [output] = cell.outputs
        assert (
            Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))).convert("RGB").getpixel((4, 4)) == color
        )


def test_a_notebook_gets_an_animation_and_a_size_in_cells():
    cells = ["import numpy, rastr; rastr.show(numpy.eye(3), size=(10, 4), spin=90, frames=3)"]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook, timeout=60).execute()
    picture = Image.open(io.BytesIO(base64.b64decode(notebook.cells[0].outputs[0].data["image/gif"])))
    assert (picture.size, picture.n_frames) == ((80, 64), 3)


def test_a_scene_far_from_zero_keeps_its_shape():
    ball = trimesh.creation.icosphere(2)
    far = ball.copy().apply_translation((5e6, 4e6, 100))
    assert np.abs(drawn(trimesh.Scene([far])).astype(int) - drawn(trimesh.Scene([ball]))).mean() < 0.5


def test_a_list_is_drawn_in_one_space(tmp_path):
    np.savez(tmp_path / "a.npz", points=SQUARE, faces=FACES)
    picture = drawn([tmp_path / "a.npz", trimesh.Trimesh(SQUARE + [3, 0, 0], FACES)])
    left, gap, right = (picture[15, x].tolist() for x in (8, 20, 32))
    assert gap == [0, 0, 0] and any(left) and any(right) and left != right


def test_values_may_be_an_array_and_belong_to_faces():
    gray = {**PLAIN, "pixels": (40, 30), "colormap": "gray", "legend": False, "range": (0, 1)}
    picture = rastr.render((SQUARE, FACES), color_by=np.array([0.0, 1.0]), **gray)
    assert [picture[25, 28].tolist(), picture[5, 12].tolist()] == [[0] * 3, [255] * 3]
    mesh = trimesh.Trimesh(SQUARE, FACES, face_attributes={"t": np.array([0.0, 1.0])})
    for form in [mesh, {"points": SQUARE, "faces": FACES, "t": [0.0, 1.0]}]:
        assert np.array_equal(rastr.render(form, color_by="t", **gray), picture)
    with pytest.raises(ValueError, match="4 points"):
        rastr.render(SQUARE, color_by=np.arange(7))


def test_colours_are_not_dropped_in_silence():
    points = np.random.default_rng(1).random((3000, 3))
    for cloud in [np.c_[points, np.tile([254.5, 0, 0], (3000, 1))], {"points": points, "colors": [1.0, 0, 0]}]:
        red, green, blue = drawn(cloud).reshape(-1, 3).max(axis=0)
        assert red > 200 and green == blue == 0
    with pytest.warns(rastr.RastrWarning, match="`colors` is left out: it has 5 rows"):
        drawn({"points": points, "colors": points[:5]})
    with pytest.raises(TypeError, match="for colours"):
        drawn((points, np.zeros((3000, 3), "u1")))


def test_a_chart_takes_the_options_of_plot(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("step,loss,speed\n1,2,3\n2,1,4\n")
    rastr.show(tmp_path / "a.csv", y="speed", title="Training")
    output = capsys.readouterr().out
    assert "Training" in output and "speed" in output and "loss" not in output


def test_a_bad_option_is_raised_before_the_loop(tmp_path):
    for options in [{}, {"output": tmp_path / "a.png"}]:
        with pytest.raises(rastr.RastrError, match="jet"):
            rastr.live(colormap="jet", **options).__enter__()


def test_without_skipping_every_update_is_a_frame(tmp_path):
    with rastr.live(output=tmp_path / "a.png", pixels=(4, 4), skip=False) as view:
        for level in range(2, 42):
            view.update(np.full((4, 4, 3), level, "u1"))
    assert [Image.open(path).convert("RGB").getpixel((1, 1))[0] for path in sorted(tmp_path.iterdir())] == [
        *range(2, 42)
    ]

"""A plane diagram is shown square on and in flat colours, in whatever plane it lies."""

import bpy
import numpy as np
import pytest
from pytest import approx

from strutwork.cli import main
from strutwork_blender.scene.flat import facing

X, Y, Z = np.eye(3)
SCATTER = np.random.default_rng(0).normal(size=(20, 3))


@pytest.mark.parametrize(
    "right, up", [(X, Z), (X, Y), (Y, Z), (0.6 * X + 0.8 * Y, Z), (X, 0.6 * Y + 0.8 * Z)]
)
def test_a_plane_is_seen_upright_from_the_front_or_from_above(right, up):
    points = (SCATTER[:, :2] @ [right, up]).astype(np.float32) + np.array([4e5, 5e6, 0])
    assert facing(points) == approx(np.column_stack([right, up, np.cross(right, up)]), abs=1e-6)


def test_a_beam_or_a_post_is_seen_from_the_front_and_a_solid_or_a_point_is_no_plane():
    for line in (X, Z, X + Z):
        assert facing(SCATTER[:, :1] * line) == approx(np.column_stack([X, Z, -Y]))
    assert facing(SCATTER * [1, 1, 0.01]) is None and facing(SCATTER[:1]) is None


@pytest.mark.once
@pytest.mark.bpy_module
def test_a_truss_drawn_on_the_floor_has_a_parallel_camera_and_no_shading(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 8 0 0\nv 4 3 0\nl 1 2 3 1\n")
    assert main(["truss", "a.obj", "--furnish", "-o", "a.png", "-o", "a.blend"]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    camera = bpy.context.scene.camera
    assert camera.data.type == "ORTHO" and camera.rotation_euler[:] == approx((0, 0, 0), abs=1e-6)
    pixels = np.array(bpy.data.images.load(str(tmp_path / "a.png")).pixels[:])
    pixels = pixels.reshape(600, 1400, 4)[:560, :, :3]
    assert (pixels.min(axis=2) > 0.99).mean() > 0.9
    # The tie is one red, and level: the first row that has it has all of it.
    red = pixels[..., 0] - pixels[..., 2] > 0.65
    assert np.ptp(pixels[red], axis=0).max() < 0.12
    widths = red.sum(axis=1)
    assert widths[(widths > 20).argmax()] > 400

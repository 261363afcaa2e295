"""The drawing kit's parts, without a window: snapping, typed values, outlines and navigation."""

from functools import partial

import bpy
import numpy as np
import pytest
from pytest import approx

from strutwork import InputError
from strutwork_blender.viewport import guides, outline, snapping, typed
from strutwork_blender.viewport.view import View


def from_above(width):
    """A view of 1000 by 500 pixels that shows so many metres across."""
    return View(np.diag([2 / width, 4 / width, -1e-3, 1]), (1000, 500))


def snap_at(view, x, y, *more, **options):
    return snapping.snapped(view, view.project(np.array([x, y, 0.0])), *more, **options)


@pytest.mark.parametrize(
    ("width", "imperial", "step"),
    [(2, False, 0.05), (20, False, 0.5), (50, False, 1), (200, False, 5), (15, True, 0.3048)],
)
def test_the_grid_follows_the_zoom_and_shows_what_is_snapped_to(width, imperial, step):
    view = from_above(width)
    assert snapping.grid_step(view, imperial) == approx(step)
    assert snap_at(view, 3.3 * step, -1.6 * step, imperial=imperial).point == approx(
        [3 * step, -2 * step, 0]
    )
    drawn = np.concatenate([shapes.points for shapes in guides.grid(view, imperial)])
    across = np.sort(drawn[drawn[:, 0, 0] == drawn[:, 1, 0], 0, 0])
    assert np.diff(across) == approx(step) and across[0] <= -width / 2 < width / 2 <= across[-1]


def test_points_come_before_lines_and_lines_before_the_grid():
    view, points = from_above(20), np.array([[1.23, 2.34], [-4.4, 0.1]])
    assert snap_at(view, 1.3, 2.3, points).index == 0
    lined = snap_at(view, 1.3, -3.1, points)
    assert lined.to == "in line" and lined.point == approx([1.23, -3, 0])
    free = snap_at(view, 1.3, 2.3, points, free=True)
    assert not free.to and free.point == approx([1.3, 2.3, 0])


def test_an_upright_plane_has_the_worlds_z_for_its_y():
    bpy.context.scene.cursor.location = 1, 2, 3
    bpy.context.scene.unit_settings.scale_length = 0.5
    assert snapping.work_plane(bpy.context, True) @ [4, 5, 0, 1] == approx([9, 2, 13, 1])


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("10", (7, 9)),
        ("2,5<90", (1, 3.5)),
        ("200 cm<180°", (-1, 1)),
        ("<0", (4, 1)),
        ("-2;1/2", (-1, 1.5)),
        (";2", (4, 3)),
        ("", (4, 5)),
    ],
)
def test_typed_text_leads_to_the_next_point(text, point):
    length = partial(typed.metres, bpy.context.scene)
    found = typed.next_point(text, np.array([1.0, 1, 0]), np.array([4.0, 5, 0]), length)
    assert found == approx([*point, 0])


def test_typed_values_are_in_the_scenes_units_unless_they_have_their_own():
    scene = bpy.context.scene
    scene.unit_settings.length_unit = "MILLIMETERS"
    assert [typed.metres(scene, text) for text in ("2*300", "2 m")] == approx([0.6, 2])
    scene.unit_settings.system = "IMPERIAL"
    assert [typed.metres(scene, text) for text in ("10", "3' 6\"")] == approx([3.048, 1.0668])
    assert [typed.kilonewtons(text) for text in ("-2", "800 N", "1e3kN")] == approx([-2, 0.8, 1e3])
    for text in ("", "-", "2 kg", "30 deg", "1/0", "1e99", "9^9^9^9", "nan", "(list 1)"):
        with pytest.raises(InputError):
            typed.metres(scene, text)


def test_an_outline_is_anticlockwise_from_its_first_point():
    corners = outline.corners_of(typed.read_points("1 1, 1 3, 1 3, 4 3, 4 1, 1 1"))
    assert corners.tolist() == [[1, 1], [4, 1], [4, 3], [1, 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 0, 4 3, 4 0, 0 3", "crosses"),
        ("0 0, 4 0, 4 3, 2 0, 0 3", "touches"),
        ("0 0, 1 1, 3 3", "one line"),
        ("", "three corners"),
        ("0 0, 4 nan, 1 1", "not a point"),
        ("0 0, four 0", "numbers"),
    ],
)
def test_an_unsound_outline_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        outline.corners_of(typed.read_points(text))

"""File > Import reads floor plans, frames and trusses as the commands do."""

from pathlib import Path

import bpy
import numpy as np
import pytest
from pytest import approx

import scenes
from strutwork_blender.exchange.drawings import reworded
from strutwork_blender.truss import model as trusses
from strutwork_blender.walls import model as walls

CASES = Path(__file__).resolve().parents[1] / "cases" / "drawings"


def imported(name, **options):
    assert bpy.ops.strutwork.import_file(filepath=str(CASES / name), **options) == {"FINISHED"}
    return scenes.active()


@pytest.mark.parametrize(
    ("name", "options", "area", "doors"),
    [
        ("double-line-door.dxf", {}, 20, 1),
        ("double-line.dxf", {"constrain": True, "to_cursor": True}, 20, 0),
        ("wide-polyline.dxf", {}, 4.6 * 3.6, 0),
        ("defpoints.dxf", {}, 4.8 * 3.8, 0),
        ("axes-yup.obj", {}, 4.8 * 3.8, 0),
        ("axes-yup.obj", {"up": "Y"}, 4.8 * 3.8, 0),
        ("unitless-mm.dxf", {"units": "MM"}, 4.8 * 3.8, 0),
    ],
)
def test_a_plan_becomes_four_walls_round_its_room(name, options, area, doors):
    building = walls.load(imported(name, make="WALLS", **options))
    assert len(building.members) == 4 and len(building.openings) == doors
    assert [room.area for room in building.rooms] == approx([area])
    assert (building.solution.freedoms == 0) == ("constrain" in options)
    assert len(bpy.data.objects) == 1


def test_what_was_not_understood_is_drawn_where_it_is_in_the_scenes_units():
    bpy.context.scene.unit_settings.scale_length = 0.01
    obj = imported("leaning-post.obj", make="WALLS")
    (red,) = obj.children
    (line,) = red.data.splines
    ends = np.array([point.co[:3] for point in line.points])
    assert ends == approx(np.array([(500, 0, 0), (500.5, 0.2, 300)]), abs=1e-3) and red.hide_render
    assert max(vertex.co.z for vertex in obj.data.vertices) == approx(270)


def test_ticked_layers_take_the_place_of_the_likely_ones():
    from strutwork.formats import drawing_files
    from strutwork.progress import finish
    from strutwork_blender.exchange.layer_list import rows_of

    rows = rows_of(finish(drawing_files.open_in_steps(CASES / "many-layers.dxf")), set(), set())
    assert len(rows) == 21 and (rows[-1]["name"], rows[-1]["contents"]) == ("WALL", "1 line")
    with pytest.raises(RuntimeError, match="Tick a layer"):
        imported("many-layers.dxf", make="WALLS", layer_list=rows, listed_for="WALLS")
    for row in (rows[0], rows[5], rows[-1]):
        row["use"] = True
    obj = imported("many-layers.dxf", make="WALLS", layer_list=rows, listed_for="WALLS")
    assert len(walls.load(obj).members) == 4
    assert len(walls.load(imported("many-layers.dxf", make="WALLS")).members) == 1


@pytest.mark.parametrize("make", ["MESH", "FRAME"])
@pytest.mark.parametrize("name", ["slab-gap.dxf", "slab-chord.dxf"])
def test_a_frames_lines_are_joined(name, make):
    mesh = imported(name, make=make).data
    assert (len(mesh.vertices), len(mesh.edges)) == (41, 128)


@pytest.mark.parametrize("name", ["truss-arrowhead.dxf", "truss-symbols.dxf"])
def test_a_truss_comes_in_with_its_symbols_read(name):
    # Under the usual load of 10, the tie of this roof has 20/3 and each rafter −25/3.
    expected = approx([-25 / 3, -25 / 3, 20 / 3], abs=1e-5)
    assert sorted(trusses.shown(imported(name, make="TRUSS")).solution.forces[:3]) == expected
    imported(name, make="MESH")
    bpy.ops.strutwork.truss_from_drawing()
    assert sorted(trusses.shown(scenes.active()).solution.forces[:3]) == expected


def test_a_frame_comes_in_without_its_symbols():
    assert len(imported("truss-symbols.dxf", make="FRAME").data.edges) == 3


def test_messages_name_the_importers_settings_and_not_the_commands():
    text = "It is odd (--up y). If so, give --max-thickness 1.5, give --units in or give --up y."
    assert reworded(text) == (
        "It is odd. If so, set Max Thickness to 1.5, set Units to Inches or set Up to Y."
    )

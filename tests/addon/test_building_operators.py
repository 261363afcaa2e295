"""The building workbench, driven as a script drives it."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from pytest import approx

import scenes
from scenes import active
from strutwork_blender.building import live, model, overlay
from workbenches import do

STORED = Path(__file__).parents[1] / "stored"


def result(obj):
    bpy.context.view_layer.update()
    return live.load(bpy.context, model.root_of(obj))


def extent(obj):
    bpy.context.view_layer.update()
    return np.ptp([vertex.co[:] for vertex in obj.data.vertices], axis=0)


def choose(*objects):
    """The last one is active."""
    scenes.select(objects[-1])
    for each in objects:
        each.select_set(True)


@pytest.fixture
def walls():
    bpy.ops.ed.undo_push(message="Start")
    do("walls_rectangle", points="0 0, 9 6")
    do("walls_set_variable", variable="length", value="9")
    do("walls_constrain", kind="DISTANCE", joints="j1 j2", value="length")
    return active()


def test_a_roof_follows_a_variable_is_sized_again_and_undoes_with_it(walls):
    do("building_add_roof", kind="GRID")
    do("building_set", key="depth", value="length / 15")
    roof, light = active(), scenes.values(active(), "diameter").sum()
    names = walls.name, roof.name
    scenes.select(walls)
    do("walls_set_variable", variable="length", value="15")
    assert extent(roof) == approx([15, 6, 1]) and scenes.values(roof, "diameter").sum() > light
    assert result(roof).solved and 0.5 < scenes.values(roof, "utilization").max() <= 1
    bpy.ops.ed.undo()
    assert [extent(bpy.data.objects[name])[0] for name in names] == approx([9.2, 9])


def test_properties_change_the_roof_and_a_bad_one_is_refused(walls):
    do("building_add_roof")
    links = active().strutwork_building
    links.rise, links.overhang = 2.5, 0.5
    assert extent(active())[1] == approx(7) and links.rise == 2.5
    links.shape = "DOME"
    assert "no dome" in links.refusal and links.shape == "AUTO"
    walls.location.x = 4
    bpy.context.view_layer.update()
    assert active().matrix_world.translation.x == 4


@pytest.mark.parametrize("remedy", ["THICKEN", "BUTTRESS", "TIE"])
def test_a_wall_that_fails_is_marked_and_each_remedy_mends_it(walls, remedy):
    do("building_add_roof", kind="ARCHES")
    roof = active()
    roof.strutwork_building.tie = "NO"
    assert result(roof).verdict.heading == "Overturns"
    assert overlay.drawn(bpy.context, walls).legend[0].text.startswith("Overturns: wall")
    do("building_mend", remedy=remedy)
    assert result(roof).solved and model.is_shown(model.read(bpy.context, walls))
    assert ("Buttresses" in bpy.data.objects) == (remedy == "BUTTRESS")


def test_columns_under_a_grid_outlive_a_new_mosaic_and_the_grid_itself():
    do("add_grid", span=12, size=3, pattern="TILING_4_4_4_4", layers="CENTRES")
    grid = active()
    for at in (-3, -3), (3, -3), (3, 3), (-3, 3):
        do("building_add_column", at=at, branches=4)
    roof, count = active(), len(active().data.edges)
    assert result(roof).solved
    grid.strutwork_grid.size = 2
    assert len(result(roof).footings) == 4 and len(roof.data.edges) > count
    load = result(roof).ground_load
    bpy.data.objects.remove(grid)
    assert result(roof).ground_load == approx(load)
    do("building_add_column", at=(3, 3), remove=True)
    assert [each.point[:2].tolist() for each in result(roof).footings] == [
        [-3, -3],
        [3, -3],
        [-3, 3],
    ]


def test_a_selected_truss_is_repeated(walls):
    do("truss_add_example")
    truss = active()
    choose(truss, walls)
    do("building_add_roof")
    found = result(active())
    assert found.solved and found.roofs[active().name].roles.count("own") % 4 == 0


def test_one_roof_rests_on_another_but_not_in_a_circle(walls):
    do("building_add_roof", kind="GRID")
    lower, alone = active(), result(active()).ground_load[2]
    do("building_add_canopy", length=4, width=3, height=5)
    upper = active()
    for _ in range(3):
        do("building_add_column", at=(0, 0), remove=True)
    choose(upper, lower)
    do("building_rest_on")
    assert result(lower).ground_load[2] < alone - 12
    choose(lower, upper)
    with pytest.raises(RuntimeError, match="circle"):
        do("building_rest_on")


def test_deleted_walls_leave_the_roof_whole_and_can_be_restored(walls):
    do("building_add_roof")
    roof, load = active(), result(active()).ground_load
    scenes.select(walls)
    bpy.ops.object.delete()
    scenes.select(roof)
    assert "rests on nothing" in live.shown(bpy.context, model.root_of(roof)).error
    assert extent(roof)[0] == approx(9)
    do("building_restore")
    assert result(roof).ground_load == approx(load)


def test_rooms_are_covered_one_by_one():
    do("walls_add_sample", sample="HOUSE")
    do("building_cover_room", at=(1, 1))
    assert extent(active())[0] == approx(5.4)
    do("building_cover_room", at=(7, 1))
    do("building_cover_room", at=(2, 2))
    assert 4.5 < extent(active())[0] < 5


def test_a_file_is_imported_and_exported_with_the_commands_result(tmp_path):
    from strutwork.building import take_down
    from strutwork.formats.building.files import read_scheme

    path = STORED / "building-1" / "house.toml"
    bpy.ops.strutwork.import_file(filepath=str(path))
    bpy.ops.strutwork.building_export(filepath=str(tmp_path / "out.json"))
    data = json.loads((tmp_path / "out.json").read_text())
    assert data["ground"]["load"] == approx(take_down(read_scheme(path)).ground_load, abs=1e-6)
    assert len(bpy.data.objects["Buttresses"].data.polygons) == 5 * 6


@pytest.mark.parametrize("shape", ["SPHERE", "BARREL"])
def test_a_grid_takes_another_span_and_rise_after_it_is_added(shape):
    do("add_grid", shape=shape, span=12, rise=3, size=2, pattern="TILING_4_4_4_4", layers="SINGLE")
    count = len(active().data.edges)
    do("resize_grid", span=20, length=16, rise=4)
    assert extent(active()) == approx([20, 16, 4], 0.01) and len(active().data.edges) > 1.5 * count


def test_a_frame_brings_its_own_loads_onto_the_walls(walls):
    do("add_grid", shape="BARREL", span=9, length=6, rise=1, size=1.5, pattern="TILING_4_4_4_4")
    grid = active()
    grid.location, grid.strutwork_analysis.area_load = (4.5, 3, 0), 0
    grid.strutwork_analysis.plan_load, grid.strutwork_grid.supports = 2, "GROUND"
    choose(grid, walls)
    do("building_rest_on")
    found = result(active())
    carried = -sum(wall.load[2] for wall in found.walls) - 9.80665e-3 * found.mass
    assert not found.faults and carried == approx(2 * 54, 0.02)


@pytest.mark.bpy_module
def test_a_stored_building_of_version_one_opens_whole_and_follows_its_walls():
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "building-1.blend"))
    roof = active()
    assert result(roof).solved and len(result(roof).footings) == 4
    model.root_of(roof).strutwork_walls.variables["width"].value = 12
    assert extent(roof)[1] == approx(12 + 2 * 0.7)

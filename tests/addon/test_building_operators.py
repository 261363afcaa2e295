"""The building workbench, driven as a script drives it."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from pytest import approx

import scenes
from scenes import active
from strutwork import InputError
from strutwork_blender.building import live, meshes, model, overlay, verdict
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
    assert (
        overlay.drawn(bpy.context, walls)
        .legend[0]
        .text.endswith(("h wall (j1 j2)", "h wall (j3 j4)"))
    )
    do("building_mend", remedy=remedy)
    assert result(roof).solved and meshes.is_shown(model.read(bpy.context, walls))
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


def test_a_canopy_asks_for_columns_until_it_has_three_out_of_line(tmp_path):
    bpy.context.scene.cursor.location = 20, 0, 1
    do("building_canopy", points="0 0, 8 0, 9 5, 4 7, 0 5")
    roof = active()
    assert roof.location[:] == (20, 0, 1) and extent(roof)[:2] == approx([9, 7])
    for at in (1, 1), (7, 1), (4, 1), (4, 6):
        assert verdict.warning(roof, live.shown(bpy.context, roof))[0] == "Needs columns"
        with pytest.raises(RuntimeError, match="is not ready"):
            bpy.ops.strutwork.building_export(filepath=str(tmp_path / "out.html"))
        do("building_add_column", at=at)
    assert result(roof).solved and not list(tmp_path.iterdir())


def test_a_selected_flat_mesh_or_curve_gives_a_canopy_its_outline():
    bpy.ops.mesh.primitive_plane_add(size=4, location=(5, 0, 4))
    do("building_canopy")
    found = model.read(bpy.context, active()).roof(active())
    assert found.height == 4 and found.outline.mean(axis=0) == approx([5, 0])
    bpy.ops.curve.primitive_bezier_circle_add(radius=3, location=(0, 0, 0))
    do("building_canopy")
    for at in (2, 0), (-1, 2), (-1, -2):
        do("building_add_column", at=at)
    carried = -result(active()).ground_load[2] - 9.80665e-3 * result(active()).mass
    assert carried == approx(9 * np.pi, 0.01)
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(RuntimeError, match="flat mesh"):
        do("building_canopy")


def test_corners_take_their_columns_along_and_leave_none_outside():
    do("building_add_canopy", length=8, width=6)
    do("building_add_column", at=(4, 0))
    do("building_add_column", at=(6, 3))
    do("building_move_corner", index=1, at=(10.1, -2))
    do("building_move_corner", index=0, insert=True, at=(-1, 3))
    roof = model.read(bpy.context, active()).roof(active())
    assert roof.outline.tolist() == [[-1, 3], [0, 0], [10.1, -2], [8, 6], [0, 6]]
    assert [roof.columns[at].at.tolist() for at in (1, 4)] == [[10.1, -2], [5.05, -1]]
    do("building_remove_corner", index=0)
    for name, given, words in (
        ("move_corner", {"index": 1, "at": (-3, 3)}, "crosses"),
        ("move_corner", {"index": 2, "at": (4, 2)}, r"at \(6, 3\) would be left outside"),
        ("remove_corner", {"index": 9}, "corner 9"),
        ("move_column", {"index": 5, "at": (9, 9)}, "not under the roof"),
        ("move_column", {"index": 5, "at": (0, 0)}, "Another column"),
        ("remove_column", {"index": 6}, "no column 6"),
    ):
        with pytest.raises(RuntimeError, match=words):
            do(f"building_{name}", **given)
    assert result(active()).solved and len(result(active()).footings) == 6


def test_a_side_of_another_length_stretches_the_canopy_and_its_columns():
    do("building_add_canopy", length=8, width=6)
    do("building_add_column", at=(6, 3))
    do("building_set_side", index=0, length=9.35)
    roof = model.read(bpy.context, active()).roof(active())
    assert roof.outline.tolist() == [[0, 0], [9.35, 0], [9.35, 6], [0, 6]]
    assert [each.at[0] for each in roof.columns] == [0, 9.35, 9.35, 0, 7.35]


def test_walls_take_no_second_roof_and_stay_in_hand_if_asked(walls):
    do("building_add_roof", select=False)
    assert active() == walls
    with pytest.raises(RuntimeError, match="covers these walls already"):
        do("building_add_roof", kind="GRID")
    do("building_switch")
    assert model.is_roof(active())


def test_the_support_tool_stands_columns_and_the_load_tool_loads_the_roof():
    do("building_canopy", points="0 0, 8 6")
    roof = active()
    roof.location, roof.rotation_euler = (10, 0, 0), (0, 0, np.pi / 2)
    do("place_support", at=(9, 1, 0), to=(9, 7, 0), kind="CLAMP")
    do("place_support", at=(5, 4, 0), kind="PIN")
    do("move_placed", by=(0.5, 0, 0))
    columns = result(roof).scheme.roofs[0].columns
    assert [each.at.tolist() for each in columns] == [[1, 1], [4, 1], [7, 1], [4, 4.5]]
    assert [each.foot for each in columns] == ["clamped"] * 3 + ["pinned"]
    for given, words in (({"kind": "ROLLER"}, "cannot roll"), ({"at": (0, 0, 0)}, "not under")):
        with pytest.raises(RuntimeError, match=words):
            do("place_support", **{"at": (7, 2, 0)} | given)

    def placed():
        return -result(roof).ground_load[2] - 48 - 9.80665e-3 * result(roof).mass

    do("place_load", at=(7, 2, 3), size=4.3)
    do("place_load", at=(8, 1, 3), to=(8, 6, 3), size=1.2, case="crowd", halves=True)
    roof.strutwork_building.size = 2
    assert placed() == approx(4.3 + 6) and "crowd +x" in result(roof).cases.names
    do("place_load", item="0", change=True, size=2)
    do("move_placed", by=(0, 1, 0))
    assert result(roof).scheme.roofs[0].loads[0].at.tolist() == [3, 3]
    do("remove_placed", what="LOAD", item="1")
    assert placed() == approx(2)


def test_a_load_is_placed_on_the_roof_of_the_active_walls_and_outlives_a_new_span(walls):
    with pytest.raises(RuntimeError, match="Add a roof"):
        do("place_load", at=(8, 2, 3), size=5)
    do("building_add_roof", select=False)
    do("place_load", at=(8, 2, 3), size=5, case="hoist")
    walls.strutwork_walls.variables["length"].value = 11
    found = result(walls)
    assert found.grounded[1][:, found.cases.names.index("hoist"), 2].sum() == approx(-5)
    assert "5 kN, hoist" in [each.text for each in overlay.drawn(bpy.context, walls).labels]
    walls.strutwork_walls.variables["length"].value = 6
    bpy.context.view_layer.update()
    assert "not on the roof" in live.shown(bpy.context, walls).error
    do("remove_placed", what="LOAD", item="0")
    assert result(walls).solved


def test_a_column_follows_the_walls_variable(walls):
    do("building_add_roof", kind="GRID")
    do("building_add_column", at=(3, 3))
    do("building_edit_column", index=0, x="length / 2", branches=4)
    walls.strutwork_walls.variables["length"].value = 11
    assert result(active()).footings[0].point == approx([5.5, 3, 0])
    with pytest.raises(RuntimeError, match="expression"):
        do("building_move_column", index=0, at=(2, 2))


def test_a_canopy_that_sways_on_pinned_feet_is_offered_clamps():
    do("building_canopy", points="0 0, 6 4")
    for at in (0, 0), (6, 0), (6, 4), (0, 4):
        do("building_add_column", at=at, foot="PINNED")
    assert verdict.remedies(result(active())) == ["CLAMP"]
    do("building_mend", remedy="CLAMP")
    assert result(active()).solved


def test_lengths_are_in_the_scenes_units_and_a_rise_of_zero_is_flat(walls):
    do("building_add_roof", rise=0)
    assert extent(active())[2] == approx(0.6)
    bpy.context.scene.unit_settings.scale_length = 0.01
    do("building_reset_transform")
    active().strutwork_building.overhang = 35
    assert result(active()).scheme.roofs[0].overhang == 0.35


def test_the_default_roof_on_default_walls_stands_under_snow():
    do("walls_rectangle", points="0 0, 12 8")
    do("building_add_roof")
    active().strutwork_building.snow = 1
    assert result(active()).solved


def test_a_selected_truss_is_repeated(walls):
    do("truss_add_example")
    truss = active()
    choose(truss, walls)
    do("building_add_roof")
    found = result(active())
    assert found.solved and found.roofs[active().name].roles.count("own") % 4 == 0
    active().strutwork_building.overhang = 0.5
    assert result(active()).solved and extent(active())[1] == approx(7)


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


@pytest.mark.parametrize("by", [-3.5, -1.5, 5])
def test_a_covered_room_keeps_its_roof_wherever_its_partition_goes(by):
    do("walls_rectangle", points="0 0, 12 8")
    do("walls_draw", points="5 0, 5 8")
    walls = active()
    do("building_cover_room", at=(4.5, 3))
    roof = active()
    scenes.select(walls)
    do("walls_move", picked="j5 j6", by=(by, 0))
    assert extent(roof)[0] == approx(5 + by) and scenes.nodes(roof)[:, 0].min() == approx(0)
    scenes.select(roof)
    do("building_cover_room", at=(11, 3))
    assert extent(roof)[0] == approx(12)
    do("building_cover_room", at=(1, 3))
    assert extent(roof)[0] == approx(7 - by)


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
    active().strutwork_building.overhang = 0.5
    found = result(active())
    carried = -sum(wall.load[2] for wall in found.walls) - 9.80665e-3 * found.mass
    assert extent(active())[:2] == approx([10, 7], 0.01) and carried == approx(2 * 70, 0.02)


@pytest.mark.parametrize("canopy", [False, True])
@pytest.mark.parametrize("change", ["scale", "stretch", "tilt", "upside down", "unit"])
def test_a_building_that_is_not_as_its_dimensions_say_gets_no_verdict(walls, canopy, change):
    do("building_add_canopy" if canopy else "building_add_roof")
    roof, root = active(), model.root_of(active())
    root.location, root.rotation_euler.z, root.scale.y = (3, 2, 0), 0.7, -1
    load, before = result(roof).ground_load, model.matrix_of(root, bpy.context.scene)
    root.scale = {"scale": (2, -2, 2), "stretch": (3, -1, 1), "upside down": (1, -1, -1)}.get(
        change, root.scale
    )
    root.rotation_euler.x = 0.1 * (change == "tilt")
    metres = bpy.context.scene.unit_settings.scale_length = 2 if change == "unit" else 1
    with pytest.raises(InputError, match=r"is (scaled|tilted)"):
        result(roof)
    assert verdict.warning(roof, live.shown(bpy.context, root))[0] == "Not checked"
    do("building_reset_transform")
    assert result(roof).ground_load == approx(load)
    after = model.matrix_of(root, bpy.context.scene)
    assert after[:3, :3] * metres == approx(before[:3, :3], abs=1e-6)


def said(obj):
    result(obj)
    return (verdict.warning(obj, live.shown(bpy.context, model.root_of(obj))) or ["Stands"])[0]


def test_a_building_does_not_stand_on_buttresses_that_were_deleted(walls):
    do("building_add_roof", kind="ARCHES")
    roof = active()
    roof.strutwork_building.tie = "NO"
    do("building_mend", remedy="BUTTRESS")
    faces = len(bpy.data.objects["Buttresses"].data.polygons)
    bpy.data.objects.remove(bpy.data.objects["Buttresses"])
    assert said(roof) == overlay_heading(roof) == "Buttresses deleted"
    do("building_restore")
    assert said(roof) == "Stands" and len(bpy.data.objects["Buttresses"].data.polygons) == faces
    bpy.data.objects.remove(bpy.data.objects["Buttresses"])
    do("building_mend", remedy="CLEAR")
    assert said(roof) == "Overturns"


def test_buttresses_stay_on_a_wall_that_is_split_and_can_be_cleared_off_one_that_is_gone(walls):
    do("building_add_roof", kind="ARCHES")
    roof = active()
    roof.strutwork_building.tie = "NO"
    do("building_mend", remedy="BUTTRESS")
    scenes.select(walls)
    do("walls_split", wall="j1 j2", offset="3")
    held = {wall.name for wall in result(roof).walls if len(wall.descent.buttresses)}
    assert held == {"j1 j5", "j5 j2", "j3 j4"}
    do("walls_delete", picked="j3 j4")
    do("walls_draw", points="9 6, 4.5 9, 0 6")
    with pytest.raises(InputError, match="A buttress is on 'j3 j4'"):
        result(roof)
    do("building_mend", remedy="CLEAR")
    assert not len(result(roof).buttresses)


def overlay_heading(roof):
    scenes.select(roof)
    return next(overlay.paint(bpy.context)).legend[0].text


def test_walls_that_are_not_those_of_the_sketch_are_not_said_to_stand(walls):
    do("building_add_roof")
    roof = active()
    walls.modifiers.new("Edges", "BEVEL")
    assert said(roof) == "Stands"
    cut = walls.modifiers.new("Cut", "BOOLEAN")
    assert said(roof) == overlay_heading(roof) == "Modifier left out"
    cut.show_viewport = False
    walls.data.transform(Matrix.Diagonal((1, 1, 3, 1)))
    walls.data.update()
    assert said(roof) == "Edited by hand"


def test_a_frame_follows_its_walls_also_after_it_was_made_anew_for_them(walls):
    do("add_grid", shape="BARREL", span=9, length=6, rise=1, size=1.5, pattern="TILING_4_4_4_4")
    grid, length = active(), walls.strutwork_walls.variables["length"]
    grid.location, grid.strutwork_analysis.area_load = (4.5, 3, 0), 0
    grid.strutwork_analysis.plan_load, grid.strutwork_grid.supports = 2, "GROUND"
    choose(grid, walls)
    do("building_rest_on")
    roof = active()

    def check(span):
        found = result(roof)
        carried = -sum(wall.load[2] for wall in found.walls) - 9.80665e-3 * found.mass
        assert not found.faults and carried == approx(2 * 6 * span, 0.02)
        assert extent(roof)[:2] == approx([span, 6], 0.01)
        return "stretched" in " ".join(found.notes)

    length.value = 11.5
    assert check(11.5) and extent(grid)[0] == approx(9, 0.01)
    middle = result(roof).scheme.walls.solution.points[:, 0].mean()
    choose(grid)
    do("resize_grid", span=11.5, rise=2)
    grid.location.x = middle
    assert not check(11.5)
    walls.strutwork_walls.variables["length"].value = 10
    assert check(10)


@pytest.mark.bpy_module
def test_a_stored_frame_still_knows_the_walls_that_it_was_drawn_on():
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "building-own-frame-1.blend"))
    roof = bpy.data.objects["Grid Roof"]
    assert not result(roof).faults and extent(roof)[0] == approx(11.5, 1e-3)
    model.root_of(roof).strutwork_walls.variables["length"].value = 8
    assert not result(roof).faults and extent(roof)[0] == approx(8, 1e-3)


@pytest.mark.bpy_module
def test_a_stored_building_of_version_one_opens_whole_and_follows_its_walls():
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "building-1.blend"))
    roof = active()
    assert result(roof).solved and len(result(roof).footings) == 4
    model.root_of(roof).strutwork_walls.variables["width"].value = 12
    assert extent(roof)[1] == approx(12 + 2 * 0.7)

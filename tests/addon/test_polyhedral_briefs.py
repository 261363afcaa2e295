"""Diagrams from a brief in Blender, the offer of a vault, and goals through undo."""

import bmesh
import bpy
import numpy as np
import pytest

import scenes
from scenes import active, nodes, values
from strutwork import polyhedral
from strutwork.formats.polyhedral.record import form_record
from strutwork_blender.polyhedral import model, overlay, staging
from strutwork_blender.scene.units import Units

ops = bpy.ops.strutwork


def warning(obj):
    return model.warning(bpy.context, obj, model.load(obj))


@pytest.mark.parametrize("metres", [1, 0.001])
def test_a_tree_keeps_its_brief_when_it_is_found_again(metres):
    bpy.context.scene.unit_settings.scale_length = metres
    bpy.context.scene.cursor.location = 3, 2, 1
    ops.add_tree(slab=(11.3 / metres, 7.9 / metres), height=6.2 / metres, plan_load=4.5)
    form = active()
    for _ in range(2):
        assert active() == form and warning(form) is None
        assert np.ptp(nodes(form), axis=0) * metres == pytest.approx([11.3, 7.9, 6.2], rel=1e-5)
        (foot,) = np.flatnonzero(values(form, "reaction").any(axis=1))
        assert nodes(form)[foot] == pytest.approx([3, 2, 1], abs=1e-5 / metres)
        assert values(form, "reaction")[foot] == pytest.approx([0, 0, 4.5 * 11.3 * 7.9], abs=1e-3)
        assert (values(form, "force") > 0).sum() == 16
        ops.find_form()
    found, units = model.load(form).form, Units.of(bpy.context.scene)
    tie = found.ties.members[:1]
    words = overlay.describe(found, tie, units, 1)
    assert words.startswith("Tie") and units.force(values(form, "force")[tie[0]]) in words
    assert "ties replace" in overlay.describe(found, found.ties.faces[:1], units, 1)


@pytest.mark.parametrize(
    "add", [ops.add_sized_vault, ops.add_sized_tree, lambda: ops.add_sized_vault(feet=7, rings=9)]
)
def test_a_deeper_diagram_flattens_its_form_between_the_same_supports(add):
    add()
    form = active()
    before, loads = np.ptp(nodes(form), axis=0), values(form, "load").sum(axis=0)
    if form.name == "Tree":
        form.strutwork_polyhedral.goals[0].weight = 0
    bpy.data.objects[f"{form.name} Forces"].scale.z = 2
    ops.find_form()
    assert warning(form) is None and scenes.residual(form) < 1e-4
    assert values(form, "load").sum(axis=0) == pytest.approx(loads, rel=1e-5, abs=1e-3)
    if form.name == "Vault":
        assert np.ptp(nodes(form), axis=0) == pytest.approx(before * [1, 1, 0.5], rel=1e-4)
    else:
        assert np.count_nonzero(values(form, "reaction").any(axis=1)) == 1


def test_a_vault_is_subdivided_but_for_its_feet():
    ops.add_vault(span=14, height=4, rings=3)
    form, count = active(), len(active().data.vertices)
    scenes.select(bpy.data.objects["Vault Forces"])
    ops.subdivide()
    ops.find_form()
    assert len(form.data.vertices) > 4 * count and warning(form) is None


def test_without_a_size_the_starters_add_only_their_diagram():
    for add, faces in ((ops.add_vault, polyhedral.vault()), (ops.add_tree, polyhedral.tree())):
        add()
        assert nodes(active()) == pytest.approx(faces.points, abs=1e-6)
    assert len(bpy.data.objects) == 2


def rows(*forces):
    return [{"name": "", "role": r, "direction": way, "size": size} for r, way, size in forces]


def test_a_cell_is_subdivided_and_gives_the_forces_that_were_asked_for():
    bpy.context.scene.strutwork_polyhedral.force_scale = 10
    legs = [("SUPPORT", way, 0) for way in ((1, 0, 1), (-1, 1, 1), (-1, -1, 1))]
    ops.add_cell(forces=rows(("LOAD", (0, 0, -2), 40), ("LOAD", (1, 0, 0), 4), *legs))
    ops.subdivide()
    ops.find_form()
    form = active()
    assert warning(form) is None and len(form.data.vertices) == 5
    assert values(form, "load").sum(axis=0) == pytest.approx([4, 0, -40], abs=1e-4)
    assert np.sort(values(form, "reaction")[:, 2]) == pytest.approx([0, 0, 11, 11, 18], abs=1e-4)


def test_a_cell_starts_as_a_load_on_legs_and_refuses_forces_that_cannot_close():
    for count in (5, 11):
        ops.add_cell(count=count)
        assert len(active().data.polygons) == count
    with pytest.raises(RuntimeError, match=r"\(0, 0, 7\), of size 7, is missing"):
        ops.add_cell(forces=rows(("LOAD", (0, 0, -1), 7), ("SUPPORT", (1, 0, 0), 0)))
    assert len(bpy.data.objects) == 2


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (bpy.ops.mesh.primitive_grid_add, "flat outline"),
        (bpy.ops.mesh.primitive_circle_add, "outline with no faces"),
        (bpy.ops.curve.primitive_bezier_circle_add, "curve is an outline"),
        (lambda: bpy.ops.mesh.primitive_cone_add(end_fill_type="NOTHING"), "open shell"),
    ],
)
def test_find_form_offers_a_vault_for_an_outline_or_a_shell(draw, words):
    draw()
    offer = "Make Vault" if "make_vault" in dir(ops) else "Vault by Span"
    with pytest.raises(RuntimeError, match=f"{words}.*For a vault.*{offer}"):
        ops.find_form()


@pytest.mark.bpy_module
def test_undoing_find_form_keeps_a_goal_that_was_set_in_edit_mode():
    bpy.ops.ed.undo_push()
    ops.add_box("EXEC_DEFAULT", True)
    ops.find_form("EXEC_DEFAULT", True)
    bpy.ops.object.mode_set("EXEC_DEFAULT", True, mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    next(iter(bmesh.from_edit_mesh(active().data).edges)).select_set(True)
    ops.add_goal("EXEC_DEFAULT", True, kind="LENGTH", shortest=3, longest=3)
    ops.find_form("EXEC_DEFAULT", True)
    bpy.ops.ed.undo()
    assert bpy.context.mode == "EDIT_MESH"
    ops.find_form("EXEC_DEFAULT", True, force_scale=2)
    assert scenes.lengths(active())[0] == pytest.approx(3, rel=1e-4)
    assert len(active().strutwork_polyhedral.goals) == 1


def test_a_staged_brief_keeps_its_size_when_it_is_found_again():
    form = polyhedral.reciprocate(polyhedral.find_cells(polyhedral.tree(slab=(9, 7), height=5)))
    staging.stage(bpy.context, form_record(form))
    ops.find_form()
    assert np.ptp(nodes(active()), axis=0) == pytest.approx([9, 7, 5], rel=1e-5)

"""What a designer does with the 3D workbench, by mouse and keys."""

import bmesh
import bpy
import numpy as np
import pytest

import diagrams as d
import scenes
from scenes import active, lengths, values
from strutwork_blender import modal
from strutwork_blender.polyhedral import model
from strutwork_blender.viewport.drawing import Style
from window.harness import count


def _middle(obj, member):
    return scenes.nodes(obj)[scenes.members(obj)[member]].mean(axis=0)


def _take_inspect_tool(window):
    with window.context():
        bpy.ops.wm.tool_set_by_id(name="strutwork.inspect")
    yield from window.settle()


def _find_form(window):
    before = len(bpy.data.objects)
    yield from window.press("Find Form")
    yield from window.until(lambda: len(bpy.data.objects) > before)
    yield from window.settle()
    return active()


def a_vault_is_added_found_and_inspected(window):
    yield from window.open_sidebar("polyhedral")
    yield from window.move(600, 400)
    with window.context():
        bpy.ops.strutwork.add_vault()
    assert active().name == "Vault"
    bpy.context.scene.strutwork_polyhedral.min_length = 0.6
    yield from window.look((0, 0, 1), 15, (1.1, 0, 0.12))
    form = yield from _find_form(window)
    assert len(form.data.edges) == 285
    # The form landed off screen, so the view has moved to show it.
    corners = np.array([window.pixel(node) for node in scenes.nodes(form)])
    assert corners[:, 0].max() < window.region("UI").x

    forces, nodes = values(form, "force"), scenes.nodes(form)[scenes.members(form)].mean(axis=1)
    member = int(np.where(forces < -5, nodes[:, 1] - 3 * nodes[:, 2], np.inf).argmin())
    spot = window.pixel(_middle(form, member))
    picture = yield from window.screenshot("vault")
    assert count(picture, Style.compression, spot) > 20 and count(picture, Style.load) > 200
    assert count(picture, Style.highlight) == 0

    yield from _take_inspect_tool(window)
    yield from window.click(*spot)
    assert form.strutwork_polyhedral.picked == member
    faces = model.load(form).form.force.polygons
    picture = yield from window.screenshot("vault-inspected")
    assert count(picture, Style.highlight, spot) > 20
    assert (
        count(
            picture,
            Style.highlight,
            window.pixel(faces.points[faces.loop(member)[:2]].mean(axis=0)),
        )
        > 5
    )

    load = 285 + int(np.where(faces.normals[285:, 2] > 0.9, faces.areas[285:], 0).argmax())
    yield from window.click(*window.pixel(faces.centres[load]))
    assert form.strutwork_polyhedral.picked == load
    yield from window.click(200, 150)
    assert form.strutwork_polyhedral.picked == -1


def a_drag_resizes_cancels_takes_a_number_and_undoes(window):
    scenes.add(d.cubes(3, 3, 2))
    with window.context():
        bpy.ops.ed.undo_push(message="Start")
        bpy.ops.strutwork.find_form("EXEC_DEFAULT", True)
    yield from window.look((4, 1.5, 1), 14)
    yield from _take_inspect_tool(window)

    def length():
        return lengths(bpy.data.objects["Diagram Form"]).mean()

    pivot = window.pixel(active().location)
    start, end = pivot + np.array([100, 0]), pivot + np.array([200, 0])
    for key in ("ESC", "RIGHTMOUSE"):
        yield from window.hold_and_move("LEFTMOUSE", start, end)
        assert 1.7 < length() < 2.05
        yield from window.tap(key)
        yield from window.release("LEFTMOUSE")
        assert length() == pytest.approx(1)

    yield from window.hold_and_move("LEFTMOUSE", start, end)
    dragged, turn = length(), window.region().data.view_rotation.copy()
    yield from window.hold_and_move("MIDDLEMOUSE", end, end + 40)
    yield from window.release("MIDDLEMOUSE")
    assert window.region().data.view_rotation != turn and length() == pytest.approx(dragged)
    yield from window.screenshot("dragging")
    yield from window.release("LEFTMOUSE")
    assert model.load(active()).stored.lengths == pytest.approx(dragged, rel=1e-5)

    with window.context():
        bpy.ops.strutwork.resize_form("INVOKE_DEFAULT", True)
    for key in ("ZERO", "PERIOD", "SEVEN", "BACK_SPACE", "FIVE", "RET"):
        yield from window.tap(key)
    assert length() == pytest.approx(dragged / 2)
    for expected in (dragged, 1):
        yield from window.tap("Z", ctrl=True)
        assert length() == pytest.approx(expected)

    yield from window.hold_and_move("LEFTMOUSE", start, end)
    yield from window.release("LEFTMOUSE")
    bpy.context.window_manager.operators[-1].factor = 3
    with window.context():
        bpy.ops.ed.undo_redo()
    yield from window.settle()
    assert length() == pytest.approx(3)


def the_steps_are_taken_one_by_one_and_edit_mode_lights_twins(window):
    scenes.add(d.tetrahedra(*d.scattered(8, 2))).scale = 5, 5, 5
    yield from window.open_sidebar("polyhedral")
    for button, name in (("Build", "Diagram Cells"), ("Dual", "Diagram Cells Form")):
        yield from window.press(button)
        yield from window.until(lambda name=name: active().name == name)
    form, cells = active(), bpy.data.objects["Diagram Cells"]
    chosen = bpy.context.scene.strutwork_polyhedral
    chosen.show_cells, chosen.colour_by = True, "DEVIATION"
    picture = yield from window.screenshot("dual")
    assert count(picture, Style.fault) > 100
    chosen.show_cells, chosen.colour_by = False, "FORCE"
    yield from window.press("Perpendicularize")
    yield from window.until(lambda: values(form, "deviation").max() < 1e-4)
    picture = yield from window.screenshot("perpendicular")
    assert count(picture, Style.fault) == 0

    member = int(lengths(form).argmax())
    yield from window.move(*window.pixel(_middle(form, member)))
    for key in ("TAB", "TWO"):
        yield from window.tap(key)
    yield from window.click(*window.pixel(_middle(form, member)))
    (member,) = [edge.index for edge in bmesh.from_edit_mesh(form.data).edges if edge.select]
    corners = scenes.nodes(cells)[list(cells.data.polygons[member].vertices)]
    picture = yield from window.screenshot("edit-mode")
    assert count(picture, Style.highlight, window.pixel(corners[:2].mean(axis=0))) > 5


def faults_are_shown_and_a_long_solve_is_cancelled(window):
    yield from window.open_sidebar("polyhedral")
    scenes.add(d.cubes(2, 1, 1)[:-1], "Open")
    yield from window.look((1, 0.5, 0.5), 6)
    yield from window.press("Find Form")
    yield from window.until(lambda: bpy.context.mode == "EDIT_MESH")
    assert active().data.total_edge_sel == 3
    yield from window.screenshot("open-cell")
    yield from window.tap("ESC")
    yield from window.move(600, 300)
    yield from window.tap("TAB")
    bpy.data.objects.remove(active())

    scenes.add(d.wide_under_two_narrow(), "Tee")
    yield from _find_form(window)
    picture = yield from window.screenshot("not-solved")
    assert count(picture, Style.fault) > 300

    scenes.add(d.tetrahedra(*d.scattered(300)), "Slow")
    chosen = bpy.context.scene.strutwork_polyhedral
    chosen.method, chosen.max_steps, chosen.max_angle = "ITERATIVE", 10**8, 1e-6
    yield from window.press("Find Form")
    turn = window.region().data.view_rotation.copy()
    yield from window.hold_and_move("MIDDLEMOUSE", (500, 400), (540, 400))
    yield from window.release("MIDDLEMOUSE")
    yield from window.tap("DEL")
    assert window.region().data.view_rotation != turn and "Slow" in bpy.data.objects
    yield from window.screenshot("progress")
    yield from window.tap("ESC")
    yield from window.tap("DEL")
    assert sorted(obj.name for obj in bpy.data.objects) == ["Tee", "Tee Form"]


def _redo(window, **changes):
    for name, value in changes.items():
        setattr(bpy.context.window_manager.operators[-1], name, value)
    with window.context():
        # Without True the repeat pushes no undo step, and the next undo can crash Blender.
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
    yield from window.settle()


def _add(window, operator):
    with window.context():
        bpy.ops.object.select_all(action="SELECT")
        bpy.ops.object.delete("EXEC_DEFAULT", True)
        operator("INVOKE_DEFAULT", True)
    yield from window.until(lambda: not modal.running())
    yield from window.settle()


def an_outline_is_offered_a_vault_and_briefs_are_changed_in_the_redo_panel(window):
    yield from window.open_sidebar("polyhedral")
    with window.context():
        bpy.ops.mesh.primitive_plane_add("EXEC_DEFAULT", True, size=14)
    yield from window.look((0, 0, 1), 30, (1.25, 0, 0.2))
    yield from window.press("Find Form")
    yield from window.settle()
    assert bpy.context.mode == "OBJECT"
    yield from window.screenshot("vault-offered")
    yield from window.tap("A")
    yield from window.until(lambda: active().name == "Vault")
    assert np.hypot(*scenes.nodes(active())[:, :2].T).max() == pytest.approx(7)
    yield from _redo(window, height=4.3, feet=6)
    assert scenes.nodes(active())[:, 2].max() == pytest.approx(4.3)

    yield from _add(window, bpy.ops.strutwork.add_sized_vault)
    redo_panel = window.region("HUD")
    yield from window.click(redo_panel.x + 60, redo_panel.y + redo_panel.height - 12)
    yield from window.screenshot("vault-by-span")
    yield from _add(window, bpy.ops.strutwork.add_sized_tree)
    yield from _redo(window, slab=(11.3, 7.9), plan_load=5)
    assert values(active(), "reaction")[:, 2].sum() == pytest.approx(5 * 11.3 * 7.9)
    picture = yield from window.screenshot("tree-under-a-slab")
    assert count(picture, Style.tension, within=0.3) > 100

    yield from _add(window, bpy.ops.strutwork.add_cell)
    yield from _redo(window, count=7)
    assert len(active().data.polygons) == 7
    yield from window.look((0, 0, 0), 9)
    redo_panel = window.region("HUD")
    yield from window.click(
        redo_panel.x + 0.75 * redo_panel.width, redo_panel.y + redo_panel.height - 68
    )
    for key, digit in (("TWO", "2"), ("FIVE", "5")):
        yield from window.type_digit(key, digit)
    yield from window.tap("RET")
    yield from window.until(lambda: max(face.area for face in active().data.polygons) > 20, 10)
    assert max(face.area for face in active().data.polygons) == pytest.approx(25)
    yield from window.screenshot("cell-from-forces")


def a_goal_set_in_edit_mode_outlives_a_change_in_find_forms_redo_panel(window):
    scenes.add(d.cubes(2, 2, 1))
    with window.context():
        bpy.ops.ed.undo_push(message="Start")
        bpy.ops.strutwork.find_form("EXEC_DEFAULT", True)
    yield from window.open_sidebar("polyhedral")
    yield from window.move(600, 300)
    for key in ("TAB", "A"):
        yield from window.tap(key)
    with window.context():
        bpy.ops.strutwork.add_goal("EXEC_DEFAULT", True, kind="LENGTH", shortest=3, longest=3)
    yield from window.press("Find Form")
    yield from window.until(lambda: bpy.context.mode == "OBJECT")
    yield from _redo(window, force_scale=2)
    assert values(active(), "force") == pytest.approx(-2)
    assert lengths(active()) == pytest.approx(3, rel=1e-4)

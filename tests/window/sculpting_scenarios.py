"""Sculpting a form and its force diagram, by mouse and keys."""

import bmesh
import bpy
import numpy as np
import pytest

import scenes
from scenes import active, values
from strutwork_blender.polyhedral import goal_tools, model, panel
from strutwork_blender.viewport.drawing import Style
from window.harness import count


def _points(obj):
    return np.array([(obj.matrix_world @ v.co)[:] for v in bmesh.from_edit_mesh(obj.data).verts])


def _start(window, add, distance):
    with window.context():
        add()
        bpy.ops.strutwork.find_form("EXEC_DEFAULT", True)
    yield from window.open_sidebar("polyhedral")
    yield from window.look(np.array(active().location) * 0.65 + np.array([0, 0, 1]), distance)
    yield from window.move(600, 200)


def _enter_edit_mode(window):
    yield from window.tap("TAB")
    with window.context():
        bpy.ops.wm.tool_set_by_id(name="strutwork.sculpt")
    yield from window.settle()


def _open_panels(*panels):
    """As if the user had opened them. Blender has no call for it."""
    for each in panels:
        bpy.utils.unregister_class(each)
        each.bl_options = set()
        bpy.utils.register_class(each)


def a_form_is_pinned_dragged_cancelled_and_undone(window):
    bpy.utils.unregister_class(panel.Overlay)
    _open_panels(goal_tools.GoalPanel)
    yield from _start(window, lambda: bpy.ops.strutwork.add_box(across=3, along=2, up=3), 10)
    form = active()
    yield from _enter_edit_mode(window)
    start = _points(form)
    pin, handle = 0, int((start @ [1, -1, 1]).argmax())
    yield from window.click(*window.pixel(start[pin]))
    with window.context():
        bpy.ops.strutwork.add_goal("INVOKE_DEFAULT", True, kind="FIXED")
    spot = window.pixel(start[handle])
    yield from window.click(*spot)
    assert [v.index for v in bmesh.from_edit_mesh(form.data).verts if v.select] == [handle]

    end = spot + np.array([110, 90])
    yield from window.hold_and_move("LEFTMOUSE", spot, end)
    moved = _points(form)
    assert (
        np.linalg.norm(window.pixel(moved[handle]) - end) < 25 and (moved[pin] == start[pin]).all()
    )
    picture = yield from window.screenshot("sculpting")
    assert count(picture, (1.0, 0.5, 0.05)) > 300 and count(picture, (0.2, 0.8, 0.65)) > 300
    assert count(picture, Style.highlight, window.pixel(start[pin])) > 20
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert (_points(form) == start).all()

    yield from window.hold_and_move("LEFTMOUSE", spot, end)
    for key in ("Z", "ONE", "PERIOD", "FIVE"):
        yield from window.tap(key)
    yield from window.release("LEFTMOUSE")
    assert _points(form)[handle] - start[handle] == pytest.approx([0, 0, 1.5], abs=1e-5)
    assert model.shown(form).form.deviation < 1e-9
    yield from window.tap("Z", ctrl=True)
    assert _points(active()) == pytest.approx(start) and model.shown(active()).form.solved


def a_live_form_follows_its_diagram_and_is_shown_in_other_ways(window):
    _open_panels(panel.Display, panel.Diagram, panel.Solver)
    yield from _start(window, bpy.ops.strutwork.add_tree, 9)
    form, diagram = active(), bpy.data.objects["Tree"]
    form.strutwork_polyhedral.live = True
    scenes.select(diagram)
    yield from _enter_edit_mode(window)
    start, before = _points(diagram), values(form, "force")
    corner = int((start @ [1, -1, 3]).argmax())
    spot = window.pixel(start[corner])
    yield from window.click(*spot)
    yield from window.hold_and_move("LEFTMOUSE", spot, spot + np.array([0, 60]))
    assert (
        values(form, "force").min() < before.min() - 0.1
        or values(form, "force").sum() < before.sum() - 1
    )
    yield from window.screenshot("live")
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert values(form, "force") == pytest.approx(before)

    # Blender's own tools drive it too.
    for key in ("A", "S"):
        yield from window.tap(key)
    yield from window.type_digit("TWO", "2")
    yield from window.tap("RET")
    assert values(form, "force") == pytest.approx(4 * before, rel=1e-4)
    yield from window.tap("Z", ctrl=True)
    form = bpy.data.objects["Tree Form"]
    assert values(form, "force") == pytest.approx(before, rel=1e-4)

    yield from window.tap("TAB")
    scenes.select(form)
    yield from window.look(np.array(form.location) + np.array([0, 0, 0.7]), 5)
    for way in ("UNIFIED", "CELLS", "PIPES"):
        form.strutwork_polyhedral.show_as = way
        yield from window.screenshot(way.lower())
    assert len(form.children[0].data.polygons) == 14 * len(before)

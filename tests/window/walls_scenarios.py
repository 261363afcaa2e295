"""What an architect does with the wall workbench, by mouse and keys."""

import bpy
import numpy as np
from pytest import approx

from scenes import active
from strutwork import InputError
from strutwork_blender import modal
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.walls import model, overlay
from wall_sketches import office
from window.harness import count


def _tool(window, name):
    with window.context():
        bpy.ops.wm.tool_set_by_id(name=f"strutwork.walls_{name}")
    yield from window.settle()


def _click(window, x, y):
    yield from window.click(*window.pixel((x, y, 0)))


def _building():
    return model.load(active())


def _size():
    return np.ptp(_building().solution.points, axis=0)[:2]


def joints_are_dragged_raised_and_put_in_conflict(window):
    with window.context():
        bpy.ops.strutwork.walls_rectangle("EXEC_DEFAULT", True, points="0 0, 5 3", lengths="5")
    yield from window.open_sidebar("walls")
    yield from window.look((3, 2, 0.5), 17, (0.9, 0, 0.3))
    yield from _tool(window, "edit")
    yield from _click(window, 0, 0)
    assert active().strutwork_walls.picked == "j1"
    with window.context():
        bpy.ops.strutwork.walls_constrain("EXEC_DEFAULT", True, kind="POINT")

    yield from window.hold_and_move("LEFTMOUSE", window.pixel((5, 3, 0)), window.pixel((6, 5, 0)))
    assert active().dimensions.y == approx(5.2, abs=0.1)
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert active().dimensions.y == approx(3.2) and not model.previews
    yield from window.hold_and_move("LEFTMOUSE", window.pixel((5, 3, 0)), window.pixel((6, 4, 0)))
    yield from window.release("LEFTMOUSE")
    assert _size() == approx([5, 4], abs=0.1) and _size()[0] == approx(5)
    yield from window.hold_and_move("LEFTMOUSE", window.pixel((5, 0, 2.7)), window.pixel((5, 0, 4)))
    yield from window.release("LEFTMOUSE")
    assert overlay.tops(_building())[1, 2] == approx(4, abs=0.06)

    yield from _tool(window, "wall")
    yield from _click(window, 5, 0)
    yield from window.move(*window.pixel((8, -1, 0)))
    yield from window.tap("TAB")
    yield from window.move(*window.pixel((8, -1, 1.2)))
    yield from window.screenshot("walls-height")
    yield from window.tap("LEFTMOUSE")
    yield from window.tap("RET")
    assert overlay.tops(_building())[4] == approx([8, -1, 1.2], abs=0.08)

    before = _building().solution.points
    with window.context():
        bpy.ops.strutwork.walls_constrain(kind="DISTANCE", joints="j3 j4", value="6")
    picture = yield from window.screenshot("walls-conflict")
    assert _building().solution.points == approx(before)
    assert count(picture, Style.fault, window.pixel(before[2])) > 20

    bpy.data.objects.remove(active())
    with window.context():
        bpy.ops.strutwork.walls_add_sample(sample="HOUSE")
    yield from _tool(window, "edit")
    yield from window.look((5.6, 1.9, 0.5), 18, (0.72, 0, 0.25))
    picture = yield from window.screenshot("walls-house")
    assert count(picture, overlay.FIXED, window.pixel((9, 0, 0))) > 20
    with window.context():
        bpy.ops.strutwork.walls_open_text("INVOKE_DEFAULT")
    yield from window.screenshot("walls-text")
    editors = [area for area in window.window.screen.areas if area.type == "TEXT_EDITOR"]
    assert "(defvar width 9)" in editors[0].spaces.active.text.as_string()


def a_large_sketch_is_changed_with_progress_and_esc(window):
    text = office(16, 12, 0)
    with window.context():
        obj = model.store(bpy.context, None, text, model.solved(text))
        bpy.ops.ed.undo_push()
    count_before = len(_building().members)
    yield from window.look((25, 28, 0), 90, (0, 0, 0))
    yield from window.move(600, 400)
    obj.strutwork_walls.picked = "j3_3 j4_3"
    for key in ("DEL", "ESC"):
        window.event(key, "PRESS")
        window.event(key, "RELEASE")
    yield from window.settle()
    assert not modal.running() and len(_building().members) == count_before
    yield from window.tap("DEL")
    yield from window.until(lambda: not modal.running())
    assert len(_building().members) == count_before - 1 and not obj.strutwork_walls.picked

    # With nothing remembered, the undo leaves the solving to the background.
    model.forget()
    yield from window.tap("Z", ctrl=True)
    yield from window.until(lambda: not isinstance(model.shown(active()), InputError))
    assert len(_building().members) == count_before

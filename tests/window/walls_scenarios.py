"""What an architect does with the wall workbench, by mouse and keys."""

import bpy
import numpy as np
from pytest import approx

from scenes import active
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.walls import model, overlay
from window.harness import count

_KEYS = {" ": "SPACE", ".": "PERIOD", ";": "SEMI_COLON", "*": "NUMPAD_ASTERIX"}
_KEYS |= {str(digit): f"NUMPAD_{digit}" for digit in range(10)}


def _tool(window, name):
    with window.context():
        bpy.ops.wm.tool_set_by_id(name=f"strutwork.walls_{name}")
    yield from window.settle()


def _type(window, text):
    for letter in text:
        key = _KEYS.get(letter, letter.upper())
        window.event(key, "PRESS", unicode=letter)
        window.event(key, "RELEASE")
    yield from window.settle()
    yield from window.tap("RET")


def _click(window, *point, off=(0, 0)):
    yield from window.click(*(window.pixel((*point, 0)[:3]) + off))


def _retype(window, start, text):
    """Click the label that starts so, and give its dialog a new value."""
    labels = overlay.drawn(bpy.context, active()).layer.labels
    label = next(label for label in labels if label.text.startswith(start))
    yield from _click(window, *label.point)
    yield from window.settle(5)
    yield from window.screenshot("walls-dialog")
    yield from _type(window, text)
    yield from window.tap("RET")


def _building():
    return model.load(active())


def _size():
    return np.ptp(_building().solution.points, axis=0)[:2]


def a_room_is_drawn_dimensioned_and_given_a_door(window):
    yield from window.open_sidebar("walls")
    yield from window.look((3, 2, 0), 16, (0.55, 0, 0))
    yield from _tool(window, "wall")
    yield from _click(window, 0, 0)
    yield from window.move(*(window.pixel((3, 0, 0)) + np.array([0, 3])))
    yield from _type(window, "500 cm")
    yield from _click(window, 5, 3, off=(3, 4))
    yield from window.move(*(window.pixel((0, 3, 0)) + np.array([-3, 2])))
    picture = yield from window.screenshot("walls-drawing")
    assert count(picture, overlay.PICKED, window.pixel((2.5, 0, 0))) > 8
    yield from window.tap("LEFTMOUSE")
    yield from _click(window, 0, 0, off=(4, 4))
    assert len(_building().rooms) == 1 and _building().solution.freedoms == 3
    assert _size() == approx([5, 3])

    yield from _tool(window, "dimension")
    before = _building().solution.points
    yield from _click(window, 5, 2.2)
    assert _building().solution.freedoms == 2 and _building().solution.points == approx(before)
    yield from _retype(window, f"{_size()[1]:.3f}".rstrip("0").rstrip(".") + " m", "2 * 2")
    assert _size() == approx([5, 4]) and _building().rooms[0].area == approx(4.8 * 3.8)

    yield from _tool(window, "door")
    corner = _building().solution.joints["j1"]
    solid = _building().volume
    yield from _click(window, corner[0] + 3.5, corner[1], 1.2)
    assert solid - _building().volume == approx(0.9 * 2.1 * 0.2)
    assert _building().solution.joints["door1"][0] == approx(corner[0] + 3.5, abs=0.06)
    picture = yield from window.screenshot("walls-room")
    assert count(picture, overlay.FREE, window.pixel(corner)) > 20
    yield from window.tap("Z", ctrl=True)
    assert _building().volume == approx(solid) and not _building().openings

    yield from _tool(window, "room")
    yield from _click(window, *_building().solution.joints["j2"])
    yield from window.move(*window.pixel((7, 2, 0)))
    yield from _type(window, "3;2.5")
    assert sorted(room.area for room in _building().rooms) == approx([2.8 * 2.3, 4.8 * 3.8])
    yield from window.screenshot("walls-rectangle")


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

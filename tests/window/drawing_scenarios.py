"""The drawing kit and the shared drag, by mouse and keys."""

import bpy
import numpy as np
from pytest import approx

from scenes import active
from strutwork_blender import modal
from strutwork_blender.viewport import guides, snapping
from strutwork_blender.viewport.outline import Outline
from strutwork_blender.walls import model
from window.harness import count

_built = []


class _Upright(Outline):
    bl_idname = "strutwork.test_outline"
    bl_label = "Outline"

    def plane(self, context):
        return snapping.work_plane(context, upright=True)

    def build(self, context, corners):
        _built.append(corners)


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type, bl_context_mode = "VIEW_3D", "OBJECT"
    bl_idname, bl_label, bl_icon = "strutwork.test_tool", "Test Tool", "ops.generic.select"
    bl_keymap = _Upright.keymap()


def _take(window, tool):
    with window.context():
        bpy.ops.wm.tool_set_by_id(name=tool)
    yield from window.settle()


def _type(window, text):
    """As on AZERTY, where the key of a character is not named for it."""
    for letter in text:
        window.event("SIX", "PRESS", unicode=letter)
        window.event("SIX", "RELEASE")
    yield from window.tap("RET")


def outlines_are_drawn_and_drags_locked_under_any_keymap(window):
    def click(x, z):
        yield from window.click(*(window.pixel((x, 0, z)) + np.array([3, -2])))

    bpy.utils.register_class(_Upright)
    bpy.utils.register_tool(_Tool)
    yield from window.look((2, 0, 1), 16, (1.35, 0, 0.2))
    yield from _take(window, _Tool.bl_idname)
    for corner in ((0, 0), (4, 0), (4, 3), (2, -1)):
        yield from click(*corner)
    assert len(modal.running()[0].drawn) == 3, "The crossing click is refused"
    yield from click(3, 3)
    yield from window.tap("BACK_SPACE")
    yield from _type(window, "250cm<180")
    yield from window.move(*window.pixel((0, 0, 2)))
    picture = yield from window.screenshot("kit-outline")
    assert count(picture, guides.LIVE, window.pixel((2, 0, 0))) > 8
    yield from click(0, 0)
    assert _built.pop() == approx(np.array([[0, 0], [4, 0], [4, 3], [1.5, 3]]))
    yield from click(1, 1)
    yield from _type(window, "3;2,5")
    assert _built.pop() == approx(np.array([[1, 1], [4, 1], [4, 3.5], [1, 3.5]]))

    presets = bpy.utils.preset_paths("keyconfig")[0]
    bpy.ops.preferences.keyconfig_activate(filepath=f"{presets}/Industry_Compatible.py")
    yield from window.look((2, 1, 0), 16, (0.5, 0, 0))
    yield from _take(window, "strutwork.walls_room")
    yield from window.move(*window.pixel((0, 0, 0)))
    yield from window.tap("LEFTMOUSE", ctrl=True)
    eye = window.region().data
    for button in ("RIGHTMOUSE", "MIDDLEMOUSE", "LEFTMOUSE"):
        before = eye.view_matrix.copy()
        window.event(button, "PRESS", alt=True)
        for _ in range(2):
            yield from window.move(*np.add(window.mouse, 8), alt=True)
        yield from window.release(button)
        yield from window.release("LEFT_ALT")
        assert eye.view_matrix != before and len(modal.running()[0].drawn) == 1, button
    yield from window.move(*window.pixel((4, 3, 0)))
    yield from window.tap("LEFTMOUSE")
    assert model.load(active()).solution.joints["j3"] == approx([4, 3, 0])

    yield from _take(window, "strutwork.walls_edit")
    yield from window.hold_and_move("LEFTMOUSE", window.pixel((4, 3, 0)), window.pixel((5, 4, 0)))
    for key, grown in (("X", [True, False]), ("X", [True, True]), ("Y", [False, True])):
        yield from window.tap(key)
        assert (np.abs(np.subtract(active().dimensions[:2], (4.2, 3.2))) > 1e-5).tolist() == grown
    picture = yield from window.screenshot("kit-lock")
    assert count(picture, guides.AXES["Y"], window.pixel((4, -1.5, 0)), within=0.25) > 4
    yield from _type(window, "-50 cm")
    assert model.load(active()).solution.joints["j3"] == approx([4, 2.5, 0])

    # Twenty pixels from a joint is a miss, until the interface is twice as large.
    bpy.context.preferences.view.ui_scale = 2
    yield from window.settle(6)
    yield from window.click(*np.add(window.pixel((4, 2.5, 0)), (14, 14)))
    assert active().strutwork_walls.picked == "j3"

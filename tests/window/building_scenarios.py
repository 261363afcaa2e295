"""What an architect does with a whole building, by mouse and keys."""

import bpy
from pytest import approx

import scenes
from scenes import active
from strutwork_blender.building import live, model
from strutwork_blender.viewport.drawing import Style
from window.harness import count


def _do(window, name, **properties):
    with window.context():
        assert getattr(bpy.ops.strutwork, name)("EXEC_DEFAULT", True, **properties) == {"FINISHED"}
    yield from window.settle()


def _tool(window, name):
    with window.context():
        bpy.ops.wm.tool_set_by_id(name=f"strutwork.{name}")
    yield from window.settle()


def _state():
    return live.shown(bpy.context, model.root_of(active()))


def _reach(name):
    return scenes.nodes(bpy.data.objects[name])[:, 0].max()


def a_dragged_joint_takes_its_roof_along_and_a_failing_wall_is_mended(window):
    yield from _do(window, "walls_rectangle", points="0 0, 9 6")
    walls = active().name
    yield from window.open_sidebar("building")
    yield from window.look((6, 3, 1.5), 24, (1.1, 0, 0.6))
    yield from window.press("Cover Rooms")
    yield from window.click(*window.pixel((4, 3, 0)))
    yield from window.until(lambda: model.is_roof(active()) and _state().settled)
    roof = active().name
    assert _reach(roof) == approx(9)

    yield from window.press("Edit Walls")
    assert active().name == walls
    yield from _tool(window, "walls_edit")
    yield from window.hold_and_move("LEFTMOUSE", window.pixel((9, 0, 0)), window.pixel((12, 0, 0)))
    yield from window.until(lambda: _reach(roof) > 11)
    assert not _state().settled
    yield from window.release("LEFTMOUSE")
    yield from window.until(lambda: _state().settled)
    assert _state().result.solved and _reach(roof) == approx(12, abs=0.2)
    yield from window.tap("Z", ctrl=True)
    yield from window.until(lambda: _reach(roof) == approx(9) and _state().settled)

    yield from window.look((10, 3, 1.5), 28, (1.1, 0, 0.3))
    scenes.select(bpy.data.objects[roof])
    active().strutwork_building.kind = "ARCHES"
    active().strutwork_building.tie = "NO"
    yield from window.until(lambda: _state().settled)
    assert _state().result.verdict.heading == "Overturns"
    assert count((yield from window.screenshot("building-fails")), Style.fault) > 100
    yield from window.press("Buttress")
    yield from window.until(lambda: "Buttresses" in bpy.data.objects)
    yield from window.until(lambda: _state().settled)
    assert _state().result.solved

    picture = yield from window.screenshot("building-stands")
    assert count(picture, Style.highlight) > 50 and count(picture, Style.fault) == 0


def a_grid_is_rested_on_walls_follows_them_and_is_edited_again(window):
    yield from _do(window, "walls_rectangle", points="0 0, 9.35 6.4")
    walls = active()
    yield from _do(window, "add_grid", shape="BARREL", span=9.35, length=6.4, rise=2.6, size=1.3)
    grid = active()
    grid.location, grid.strutwork_grid.supports = (9.35 / 2, 3.2, 0), "GROUND"
    scenes.select(walls)
    grid.select_set(True)
    yield from window.open_sidebar()
    yield from window.look((6, 3, 1.5), 24, (1.1, 0, 0.6))
    yield from window.press("Rest Selected on Active")
    yield from window.until(lambda: model.is_roof(active()) and _state().settled)
    roof = active().name
    assert not grid.visible_get() and not _state().result.faults

    yield from window.press("Edit Walls")
    yield from _do(window, "walls_move", picked="j2 j3", by=(1.45, 0))
    yield from window.until(lambda: _reach(roof) > 10 and _state().settled)
    assert not _state().result.faults and _reach(roof) == approx(10.8, abs=0.01)
    yield from window.press("Edit Roof")
    yield from window.screenshot("building-own-frame")
    yield from window.press("Edit Frame")
    assert active() == grid and grid.visible_get()

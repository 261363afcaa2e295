"""From an outline to a vault and to a layout, by mouse and keys."""

import bpy
import numpy as np

from scenes import active, nodes, values
from strutwork_blender import modal
from strutwork_blender.interface import tool_in_hand
from strutwork_blender.site import handles, model
from strutwork_blender.viewport.drawing import Style
from window.harness import count


def _outline(corners):
    mesh = bpy.data.meshes.new("Plot")
    mesh.from_pydata(corners, [], [range(len(corners))])
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Plot", mesh))


def _found():
    return model.shown(active())


def _handle(window, kind, index=0):
    every = handles.handles(_found(), handles.draggable(active(), _found()))
    (point,) = (each.point for each in every if (each.kind, each.index) == (kind, index))
    return point, window.pixel(point)


def _drag(window, start, end):
    yield from window.hold_and_move("LEFTMOUSE", window.pixel(start), window.pixel(end))
    yield from window.release("LEFTMOUSE")


def a_vault_takes_six_steps_and_follows_its_handles(window):
    _outline([(0, 0, 0), (22, 0, 0), (22, 9, 0), (10, 9, 0), (10, 19, 0), (0, 19, 0)])
    with window.context():
        bpy.ops.ed.undo_push()
    yield from window.open_sidebar("site")
    yield from window.look((12, 8, 0), 55)

    # 1 selects the outline. 2 raises a vault on its corners. 3 and 4 add supports. 5 removes one.
    yield from window.click(*window.pixel((5, 5, 0)))
    yield from window.press("Vault")
    with window.context():
        assert tool_in_hand(bpy.context) == handles.SUPPORT_TOOL
    for place in ((11, 0, 0), (0, 9.5, 0), (10, 9, 0)):
        yield from window.click(*window.pixel(place))
    # 6 types the height.
    yield from window.press("Height")
    yield from window.type_digit("SIX", "6")
    yield from window.tap("RET")
    picture = yield from window.screenshot("site-vault")
    feet = {tuple(each.place.points[0, :2]) for each in _found().site.supports}
    assert feet == {(0, 0), (22, 0), (22, 9), (10, 19), (0, 19), (11, 0), (0, 9.5)}
    assert np.isclose(nodes(active())[:, 2].max(), 6) and values(active(), "force").max() < 0
    assert model.warning(bpy.context, active(), _found()) is None
    assert count(picture, Style.compression) > 500

    yield from window.press("Ribs")
    ends = handles.on_result(_found(), np.array([[11.0, 0, 0], [10, 9, 0]]))
    yield from _drag(window, *ends)
    assert len(_found().settings.ribs) == 1

    yield from window.press("Shape")
    before, (point, pixel) = nodes(active()), _handle(window, "height")
    yield from window.hold_and_move("LEFTMOUSE", pixel, window.pixel(point + np.array([0, 0, 2])))
    assert nodes(active())[:, 2].max() > 7.5
    yield from window.screenshot("site-vault-drag")
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert np.array_equal(nodes(active()), before)

    point, covered = _handle(window, "edge")[0], _found().result.covered_area
    yield from _drag(window, point, point + 0.25 * (np.array([6, 6, point[2]]) - point))
    assert len(_found().settings.edges) == 1 and _found().result.covered_area < covered - 2

    corner = next(n for n, s in enumerate(_found().site.supports) if s.place.points[0, 0] == 22)
    point = _handle(window, "support", corner)[0]
    yield from _drag(window, point, point + np.array([2, -1, 0]))
    moved = _found().site.supports[corner].place.points[0]
    assert np.allclose(moved - point, (2, -1, 0), atol=0.2) and _found().result.solved
    yield from window.screenshot("site-vault-shaped")
    yield from window.tap("Z", ctrl=True)
    assert np.array_equal(_found().site.supports[corner].place.points[0], point)


def a_layout_is_solved_with_progress_and_opens_as_a_truss(window):
    _outline([(0, 0, 0), (24, 0, 0), (24, 0, 12), (0, 0, 12)])
    yield from window.open_sidebar("site")
    yield from window.look((12, 0, 6), 50, (np.pi / 2, 0, 0))
    yield from window.click(*window.pixel((5, 0, 5)))
    yield from window.press("Layout")
    yield from window.look((16, 0, 12), 60, (np.pi / 2, 0, 0))
    yield from _drag(window, (0, 0, 0), (0, 0, 12))
    active().strutwork_site.size = 0.6
    yield from window.press("Loads")
    yield from window.click(*window.pixel((24, 0, 6)))

    yield from window.until(modal.running)
    yield from window.screenshot("site-layout-solving")
    yield from window.tap("ESC")
    yield from window.until(lambda: not modal.running())
    assert model.warning(bpy.context, active(), _found())[0] == "Out of date"

    active().strutwork_site.size = 2
    yield from window.until(lambda: _found().current)
    picture = yield from window.screenshot("site-layout")
    assert min(count(picture, Style.tension), count(picture, Style.compression)) > 300
    forces = values(active(), "force")
    with window.context():
        bpy.ops.strutwork.layout_to_truss("INVOKE_DEFAULT", True)
    yield from window.screenshot("site-layout-truss")
    assert bpy.context.window_manager.strutwork_bench == "truss"
    assert np.allclose(values(active(), "force"), forces, atol=1e-4)

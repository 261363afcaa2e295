"""From an outline to a vault and to a layout, by mouse and keys."""

import bpy
import numpy as np

from scenes import active, nodes, values
from strutwork_blender import modal
from strutwork_blender.site import handles, model, overlay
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


def a_vault_is_shaped_by_handles_keys_and_strokes(window):
    _outline([(0, 0, 0), (22, 0, 0), (22, 9, 0), (10, 9, 0), (10, 19, 0), (0, 19, 0)])
    with window.context():
        bpy.ops.ed.undo_push()
    yield from window.open_sidebar("site")
    yield from window.look((12, 8, 0), 55)
    yield from window.click(*window.pixel((5, 5, 0)))
    yield from window.press("Make Vault")
    vault = active()

    before, (point, pixel) = nodes(vault), _handle(window, "height")
    yield from window.hold_and_move("LEFTMOUSE", pixel, window.pixel(point + np.array([0, 0, 2])))
    assert nodes(vault)[:, 2].max() > before[:, 2].max() + 1.5
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert np.array_equal(nodes(vault), before)

    point, covered = _handle(window, "edge")[0], _found().result.covered_area
    yield from _drag(window, point, point + 0.25 * (np.array([6, 6, point[2]]) - point))
    assert len(_found().settings.edges) == 1 and _found().result.covered_area < covered - 2

    # A near miss does nothing. A pick takes G and X from the object, and a lock keeps to its axis.
    foot, start = _handle(window, "support", 1)[1], _found()
    yield from window.click(*foot + np.array([0, -22]))
    yield from window.click(*foot)
    assert _found() is start
    yield from window.tap("G")
    yield from window.move(*window.pixel((24, -3, 0)))
    yield from window.tap("X")
    yield from window.screenshot("site-vault-locked")
    yield from window.tap("LEFTMOUSE")
    x, *rest = _found().site.supports[1].place.points[0]
    assert 23 < x < 25 and rest == [0, 0] and _found().site.outline[1, 0] == x
    yield from window.tap("X")
    assert len(_found().site.supports) == 5 and not any(vault.location)
    yield from window.click(*_handle(window, "corner", 1)[1])
    yield from window.tap("DEL")
    assert len(_found().site.outline) == 5 and _found().result.solved
    for _ in range(3):
        yield from window.tap("Z", ctrl=True)
    assert np.array_equal(_found().site.outline, start.site.outline)

    yield from window.press("Rib")
    yield from window.click(*window.pixel((0, 0, 0)))
    yield from window.move(*window.pixel(handles.on_result(_found(), np.array([[7.0, 6, 0]]))[0]))
    picture = yield from window.screenshot("site-vault-rib")
    assert count(picture, Style.highlight) > 300 and not _found().settings.ribs
    yield from window.type("10;9")
    assert _found().settings.ribs[0].points.tolist() == [[0, 0], [10, 9]]

    yield from window.press("Hole")
    yield from window.click(*window.pixel((14, 3, 0)))
    yield from window.type("3;2", enter=False)
    assert len(overlay.previews[active().as_pointer()].site.holes) == 1
    yield from window.screenshot("site-vault-hole")
    yield from window.tap("RET")
    assert _found().site.region.area == 22 * 9 + 100 - 6 and _found().result.solved
    assert not overlay.previews and values(active(), "force").max() < 0


def a_layout_is_solved_with_progress_and_opens_as_a_truss(window):
    yield from window.open_sidebar("site")
    yield from window.press("Draw Layout")
    yield from window.click(*window.pixel((0, 0, 0)))
    yield from window.type("24;12")
    yield from window.look((16, 0, 12), 60, (np.pi / 2, 0, 0))
    yield from _drag(window, (0, 0, 0), (0, 0, 12))
    active().strutwork_site.size = 0.6
    yield from window.press("Load")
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

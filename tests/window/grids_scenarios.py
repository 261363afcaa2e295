"""What a designer does with a space frame, by mouse and keys."""

import bmesh
import bpy
import numpy as np

from scenes import active, nodes, values
from strutwork_blender.grids import model, overlay
from strutwork_blender.viewport.drawing import Style
from window.dimensions import type_over
from window.harness import count


def _add(window, bench="grids", **options):
    with window.context():
        bpy.ops.ed.undo_push()
        bpy.ops.strutwork.add_grid("INVOKE_DEFAULT", True, **options)
    yield from window.open_sidebar(bench)


def _undo(window):
    yield from window.tap("Z", ctrl=True)
    yield from window.release("LEFT_CTRL")


def _surface():
    return model.shape_of(active()).surface


def _handle(window, kind, number=0):
    return window.pixel(overlay.handles(_surface())[kind][number])


def handles_are_dragged_cancelled_and_undone(window):
    yield from _add(window, span=24, rise=6)
    with window.context():
        bpy.ops.wm.tool_set_by_id(name=overlay.TOOL)
    yield from window.look((3, 0, 2), 42)
    picture = yield from window.screenshot("grid")
    start, before, forces = _handle(window, "point"), nodes(active()), values(active(), "force")
    assert count(picture, Style.highlight, start) > 10 and count(picture, Style.compression) > 200

    # The crown is pulled to 9 m. The grid follows before the button is let go.
    yield from window.hold_and_move("LEFTMOUSE", start, window.pixel((0, 0, 9)))
    assert nodes(active())[:, 2].max() > 8
    yield from window.screenshot("grid-drag")
    yield from window.release("LEFTMOUSE")
    assert np.allclose(_surface().control_points[0], (0, 0, 9), atol=0.1)
    yield from window.until(lambda: values(active(), "force").any())
    assert not np.allclose(values(active(), "force"), forces)
    yield from window.screenshot("grid-dragged")
    yield from _undo(window)
    assert np.array_equal(nodes(active()), before) and np.isclose(_surface().factors[0], 0.8)

    yield from window.hold_and_move("LEFTMOUSE", start, start + np.array([0, 60]))
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert np.array_equal(nodes(active()), before) and np.array_equal(
        values(active(), "force"), forces
    )

    # A click picks a corner. G, Y and a number move it, and X spares the grid.
    corner, steps = _surface().corners[4], len(bpy.context.window_manager.operators)
    yield from window.click(*_handle(window, "corner", 4))
    assert len(bpy.context.window_manager.operators) == steps
    for key in ("X", "G", "Y"):
        yield from window.tap(key)
    yield from window.type("-1.5")
    assert np.allclose(_surface().corners[4] - corner, (0, -1.5, 0), atol=1e-5)
    assert not any(active().location)
    yield from _undo(window)
    yield from type_over(window, "Rise 6 m", "4.35")
    assert np.isclose(_surface().points([(0, 0)])[0, 2], 4.35)
    active().strutwork_grid.overhang = 1.3
    yield from window.screenshot("grid-eaves")
    yield from _undo(window)

    corner, handle = _surface().corners[5], overlay.handles(_surface())["corner"][5]
    step = np.array([-1, -1.5, 0])
    yield from window.hold_and_move("LEFTMOUSE", window.pixel(handle), window.pixel(handle + step))
    yield from window.release("LEFTMOUSE")
    assert np.allclose(_surface().corners[5], corner + step, atol=0.15)
    assert np.allclose(nodes(active()), before, atol=1e-4)

    yield from window.look((0, 0, -8), 75, (np.pi / 2, 0, 0))
    yield from window.hold_and_move(
        "LEFTMOUSE", _handle(window, "centre"), window.pixel((6, 0, -24))
    )
    yield from window.release("LEFTMOUSE")
    assert np.allclose(_surface().projection.vector, (6, 0, -24), atol=0.5)
    yield from window.screenshot("grid-centre")


def the_mosaic_is_edited_and_faults_are_shown(window):
    yield from _add(window, shape="PARABOLOID", pattern="TILING_4_4_4_4", layers="SINGLE", size=2)
    active().strutwork_analysis.joints = "PINNED"
    yield from window.look((3, 0, 2), 40)
    picture = yield from window.screenshot("grid-mechanism")
    assert count(picture, Style.fault) > 500 and not values(active(), "force").any()

    grid = active()
    grid.strutwork_grid.pattern, grid.strutwork_grid.layers = "SCHWEDLER", "ALTERNATE"
    picture = yield from window.screenshot("grid-odd")
    assert count(picture, Style.fault, window.pixel((10, 0, 0))) > 5
    with window.context():
        bpy.ops.strutwork.use_centres("INVOKE_DEFAULT", True)
        bpy.ops.strutwork.edit_mosaic("INVOKE_DEFAULT", True)
        bpy.ops.mesh.select_all(action="DESELECT")
        next(iter(bmesh.from_edit_mesh(active().data).verts)).select = True
        bpy.ops.ed.undo_push()
    yield from window.move(*window.pixel((0, 0, 0)))
    for key in ("G", "X"):
        yield from window.tap(key)
    window.event("ONE", "PRESS", unicode="1")
    yield from window.settle()
    assert np.allclose(grid.data.vertices[0].co, (1, 0, 6 - 6 / 144), atol=1e-4)
    yield from window.screenshot("grid-mosaic")
    yield from window.tap("RET")
    yield from _undo(window)
    grid = bpy.data.objects["Grid"]
    assert np.allclose(grid.data.vertices[0].co, (0, 0, 6), atol=1e-4)

    yield from window.tap("TAB")
    with window.context():
        bpy.context.view_layer.objects.active = grid
        grid.strutwork_grid.panels = True
        bpy.ops.strutwork.add_struts("INVOKE_DEFAULT", True, radius=0.06)
    bpy.context.scene.strutwork_analysis.show = False
    picture = yield from window.screenshot("grid-struts")
    assert count(picture, Style.fault) == 0


def a_frame_is_loaded_in_edit_mode_and_analysed(window):
    yield from _add(
        window, "analysis", shape="HYPAR", pattern="TILING_4_4_4_4", layers="CENTRES", size=3
    )
    yield from window.look((3, 0, 2), 48)
    active().strutwork_analysis.live = False
    active().strutwork_grid.supports = "CORNERS"
    assert not values(active(), "force").any()
    yield from window.move(*window.pixel((0, 0, 3)))
    yield from window.tap("TAB")
    yield from window.click(*window.pixel((0, 0, 3)))
    with window.context():
        bpy.ops.strutwork.set_loads("INVOKE_DEFAULT", True, force=(0, 0, -80))
    picture = yield from window.screenshot("grid-loaded")
    assert count(picture, Style.load, window.pixel((0, 0, 3.4))) > 5
    yield from window.press("Check", skip=1)
    yield from window.until(lambda: values(active(), "force").any())
    assert values(active(), "load").sum() == -80
    assert np.allclose(
        values(active(), "reaction").sum(axis=0),
        -values(active(), "total_load").sum(axis=0),
        atol=0.01,
    )
    bpy.context.scene.strutwork_analysis.show_reactions = True
    picture = yield from window.screenshot("grid-analysed")
    assert count(picture, Style.tension) > 200 < count(picture, Style.compression, within=0.25)
    bpy.context.scene.strutwork_analysis.colour_by = "DISPLACEMENT"
    picture = yield from window.screenshot("grid-displaced")
    assert count(picture, Style.highlight) > 500

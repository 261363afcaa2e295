"""Long work on a large sketch, in the real window."""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from pytest import approx

from strutwork_blender import background, modal
from strutwork_blender.grids.model import shape_of
from strutwork_blender.scene import memo
from strutwork_blender.statics import model

CASE = Path(__file__).parents[1] / "cases" / "sketches" / "arch2000.lisp"


def _working():
    return background.unfinished(stopped=False)


def _found():
    return model.shown(bpy.context.view_layer.objects.active)


def a_large_sketch_is_read_opened_and_changed_with_progress_and_esc(window):
    yield from window.open_sidebar()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "arch.lisp"
        path.write_text(CASE.read_text().replace("2000", "500"), "utf-8")
        with window.context():
            bpy.ops.strutwork.import_file("INVOKE_DEFAULT", True, filepath=str(path))
        assert modal.running() and not bpy.data.objects
        yield from window.until(lambda: not modal.running())
        points = _found().sketch.points
        assert len(_found().sketch.rods) == 1001
        with window.context():
            bpy.ops.wm.save_as_mainfile(filepath=str(path.with_suffix(".blend")))
            model._recent.clear()
            bpy.ops.wm.open_mainfile(filepath=str(path.with_suffix(".blend")))
    yield from window.until(_working)
    yield from window.move(500, 400)
    yield from window.tap("ESC")
    (job,) = background.unfinished(stopped=True)
    words = job.words
    yield from window.screenshot("background-stopped")
    assert job.words == words and isinstance(_found(), background.NotReadyError)
    yield from window.press("Resume")
    yield from window.until(lambda: isinstance(_found(), model.Shown))
    assert _found().sketch.points == points

    obj = bpy.context.view_layer.objects.active
    obj.strutwork_statics.picked = "arch.pole"
    window.area.tag_redraw()
    yield from window.until(lambda: memo.last(obj, "picture"))
    assert len(memo.last(obj, "picture")[1].strokes)

    with window.context():
        bpy.ops.strutwork.statics_refine("INVOKE_DEFAULT", True, load="deck")
    assert modal.running()
    yield from window.tap("ESC")
    assert not modal.running() and _found().sketch.points == points

    with window.context():
        bpy.ops.strutwork.statics_move("INVOKE_DEFAULT", True, point="arch.pole")
    yield from window.until(lambda: not _working())
    yield from window.type("-4")
    assert _found().sketch.points["arch.pole"] == approx(np.add(points["arch.pole"], (-4, 0)))
    bpy.data.objects.remove(obj)

    with window.context():
        bpy.ops.strutwork.statics_new_bridge()
        tool = bpy.context.workspace.tools.from_space_view3d_mode("OBJECT")
    tool.operator_properties("strutwork.statics_funicular").strips = 300
    yield from window.settle()
    yield from window.click(*window.pixel((0, 0, 0)))
    yield from window.type("30")
    yield from window.type("5")
    assert [each.in_steps for each in modal.running()] == [True]
    yield from window.until(lambda: not modal.running())
    assert len(_found().sketch.rods) == 902


def a_slow_change_in_the_redo_panel_has_progress_and_esc(window):
    def grids():
        return [each for each in bpy.data.objects if each.name.startswith("Grid Grid")]

    def change(divisions):
        with window.context():
            bpy.context.window_manager.operators[-1].divisions = divisions
            bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
        assert not grids(), "It has not waited for the fit"
        yield from window.until(modal.running, 5)

    yield from window.open_sidebar()
    with window.context():
        bpy.ops.mesh.primitive_grid_add("EXEC_DEFAULT", True, size=12)
        for vertex in bpy.context.object.data.vertices:
            vertex.co.z = 3 - 0.04 * vertex.co.length_squared
        bpy.ops.ed.undo_push(message="Curve")
        bpy.ops.strutwork.fit_grid("EXEC_DEFAULT", True, divisions=1, size=3)
    yield from window.move(500, 400)
    yield from change(4)
    yield from window.tap("ESC")
    assert not modal.running() and not grids()
    yield from change(3)
    yield from window.until(lambda: not modal.running())
    (grid,) = grids()
    assert len(shape_of(grid).surface.patches) == 4 * 3**2
    assert bpy.context.window_manager.operators[-1].divisions == 3
    with window.context():
        bpy.ops.ed.undo()
    assert not grids()

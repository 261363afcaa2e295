"""Changes to a plane sketch that turn out to be long, in the real window."""

import bpy
from pytest import approx

from strutwork.statics import procedures
from strutwork_blender import background, modal, postponing, task
from strutwork_blender.analysis import model as analysis
from strutwork_blender.keys import Keys
from strutwork_blender.scene import memo
from strutwork_blender.statics import model
from window.dimensions import type_over


def _found():
    return model.shown(bpy.context.view_layer.objects.active)


def _by_key(window, operator, **options):
    """As a user runs it: a script's call would wait for the result."""
    keys = Keys()
    keys.bind("Window", operator, {"type": "F8"}, **options)
    yield from window.move(500, 300)
    yield from window.tap("F8")
    keys.clear()


def _waited(window, waits):
    yield from window.until(lambda: not modal.running())
    yield from window.settle()
    assert waits, "It showed no progress"
    waits.clear()


def _reports(window):
    """What Blender has told the user, as its Info editor lists it."""
    area = next(a for a in window.window.screen.areas if a.type in ("OUTLINER", "INFO"))
    area.type = "INFO"
    yield from window.settle()
    with bpy.context.temp_override(window=window.window, area=area, region=area.regions[-1]):
        bpy.ops.info.select_all(action="SELECT")
        bpy.ops.info.report_copy()
    return bpy.context.window_manager.clipboard


def any_long_change_waits_with_progress_and_is_one_undo_step(window):
    # With no patience, a small bridge takes the same way as a large one.
    task.PATIENCE = postponing.PATIENCE = task._REDO = 1e-9
    waits, start = [], task.Wait.start
    task.Wait.start = lambda *given: waits.append(1) or start(*given)
    ops = bpy.ops.strutwork

    def rise():
        return next(d.value for d in procedures.dimensions(_found().sketch) if d.name == "rise")

    with window.context():
        ops.statics_new_bridge("EXEC_DEFAULT", True)
        points = "(0 0) (30 0) (15 5)"
        ops.statics_funicular("EXEC_DEFAULT", True, points=points, deck=True, crowd=10)
        bpy.ops.wm.tool_set_by_id(name="strutwork.statics_points")
    yield from type_over(window, "Rise 5 m", "6.5")
    yield from _waited(window, waits)
    assert rise() == approx(6.5)
    bpy.context.window_manager.operators[-1].value = 7
    yield from _by_key(window, "ed.undo_redo")
    yield from _waited(window, waits)
    assert rise() == approx(7)
    yield from window.tap("Z", ctrl=True)
    assert rise() == approx(5)

    yield from _by_key(window, "strutwork.statics_refine", load="w1")
    yield from window.until(lambda: not modal.running())
    yield from _by_key(window, "ed.undo_redo")
    yield from window.until(lambda: len(_found().sketch.parts["arch1"].deck) == 17)

    with window.context():
        ops.statics_save_case("EXEC_DEFAULT", True, name="dead")
    yield from _by_key(window, "strutwork.statics_use_case", name="dead")
    yield from window.until(lambda: _found().sketch.steps[-1] == "(use-case dead)", 20)

    task._SLICE, plan = 0, _found().sketch.steps
    yield from _by_key(window, "strutwork.place_support", at=(30, 0, 0), kind="PIN")
    assert modal.running()
    yield from window.tap("ESC")
    assert not modal.running() and _found().sketch.steps == plan
    task._SLICE = 0.05
    yield from _by_key(window, "strutwork.place_load", at=(7.3, 0, 0), size=12.1)
    yield from _waited(window, waits)
    assert "(point-load load1 (7.3 0) (0 -12.1))" in _found().sketch.steps

    background.PATIENCE = 0
    model._recent.clear()
    memo._forget()
    with window.context():
        _found()
        ops.stop_work()
    yield from _by_key(window, "strutwork.check")
    yield from _waited(window, waits)
    obj = bpy.context.view_layer.objects.active
    assert analysis.outcome(bpy.context, obj).title == "Stands"

    with window.context():
        ops.clear_analysis("EXEC_DEFAULT", True, stop=True)
    yield from window.click(*window.pixel((30, 0, 0)))
    yield from window.tap("X")
    yield from window.until(lambda: not modal.running())
    assert not _found().sketch.rods
    task.PATIENCE = postponing.PATIENCE = 60
    yield from window.tap("Z", ctrl=True)
    assert _found().sketch.rods
    yield from window.click(*window.pixel((0, 0, 0)))
    yield from window.tap("X")
    assert (yield from _reports(window)).count("Removed all of arch1, with its crowd.") == 2

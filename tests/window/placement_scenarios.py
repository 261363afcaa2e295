"""The same two tools support and load every kind of model, by mouse and keys."""

import bpy
import numpy as np

from scenes import active, nodes, select
from strutwork_blender.analysis import places
from strutwork_blender.placement.subject import Subject
from strutwork_blender.site import model as sites
from strutwork_blender.viewport.drawing import Style
from window.harness import count


def _items(what):
    return Subject.of(bpy.context).items(what)


def _picked():
    return Subject.of(bpy.context).picked


def _add(window, *operators, turn=(1.1, 0, 0.35), room=1.9, **options):
    """A model alone in the scene and in sight, as an undo step."""
    for obj in list(bpy.data.objects):
        bpy.data.objects.remove(obj)
    with window.context():
        for name in operators:
            getattr(bpy.ops.strutwork, name)(**options)
        bpy.ops.ed.undo_push()
    points = nodes(active())
    size = np.ptp(points, axis=0).max()
    middle = (points.min(axis=0) + points.max(axis=0)) / 2 + [0.12 * size, 0, 0]
    yield from window.look(middle, room * size, turn)
    return points


def _drag(window, start, end, size="", shot=""):
    yield from window.hold_and_move("LEFTMOUSE", window.pixel(start), window.pixel(end))
    if size:
        yield from window.type(size, enter=False)
    if shot:
        picture = yield from window.screenshot(shot)
        assert count(picture, Style.highlight) > 200
    yield from window.release("LEFTMOUSE")


def _take(window, tool):
    """Quicker than finding its button."""
    with window.context():
        bpy.ops.wm.tool_set_by_id(name=f"strutwork.{tool}")


def _sketch(window):
    front = np.pi / 2, 0, 0
    plan = "(line-load w (0 0) (30 0) (0 -10) 8) (funicular-through arch w.a (15 5) w.b)"
    with window.context():
        bpy.ops.strutwork.statics_new()
        bpy.ops.strutwork.statics_run(plan=plan)
        bpy.ops.strutwork.statics_arrange()
    yield from window.look((26, 0, 2), 52, front)
    yield from window.press("Support")
    yield from window.click(*window.pixel((30, 0, 0)))
    yield from window.press("Make Roller")
    assert sorted(each.kind for each in _items("SUPPORT")) == ["PIN", "ROLLER"]
    yield from window.click(*window.pixel((30, 0, 0)) + 20)
    assert len(_items("SUPPORT")) == 2 and _picked() is None

    yield from window.press("Load")
    yield from window.press("Variable")
    yield from _drag(window, (0, 0, 0), (15.1, 0, 0.1), "4.5", "placing-sketch")
    load = _picked()
    assert (load.size, load.case) == (4.5, "live") and abs(load.loaded_length - 15) < 1e-4
    assert places.entries_of(active())[0].values["case"] == "live"
    bpy.context.window_manager.strutwork_load.lasting = "PERMANENT"


def _truss(window):
    points = yield from _add(window, "truss_add_example", turn=(np.pi / 2, 0, 0), room=1.6)
    loaded = np.array([each.points[0] for each in _items("LOAD")])
    gaps = np.linalg.norm(points[:, None] - loaded, axis=2).min(axis=1)
    bare = points[gaps > 1e-3]
    bare = bare[np.argsort(np.abs(bare[:, 0] - points[:, 0].mean()))]
    yield from window.move(*window.pixel(bare[0]))
    yield from window.type("7", enter=False)
    yield from window.click(*window.pixel(bare[0]))
    assert len(_items("LOAD")) == len(loaded) + 1 and _picked().size == 7
    yield from window.type("800 N")
    assert abs(_picked().size - 0.8) < 1e-9
    yield from window.tap("G")
    yield from window.move(*window.pixel(bare[1]))
    yield from window.tap("LEFTMOUSE")
    assert np.allclose(_picked().points, bare[1], atol=1e-4)
    yield from window.tap("X")
    assert len(_items("LOAD")) == len(loaded) and active() is not None
    yield from window.tap("Z", ctrl=True)
    assert len(_items("LOAD")) == len(loaded) + 1


def _vault(window):
    points = yield from _add(window, "add_site_vault")
    _take(window, "loads")
    yield from window.click(*window.pixel(points[points[:, 2].argmax()]))
    assert len(sites.model_of(active()).site.loads) == 1
    _take(window, "supports")
    feet = [each.points[0] for each in _items("SUPPORT")]
    yield from _drag(window, feet[0], feet[1])
    assert not _picked().is_point


def _grid(window):
    points = yield from _add(window, "add_grid", span=12, rise=3, size=1.5, layers="SINGLE")
    bpy.context.window_manager.strutwork_support.kind = "CLAMP"
    start, end = (points[(points @ way).argmax()] for way in ([0, -1, 0], [1, -0.3, 0]))
    yield from _drag(window, start, end)
    assert _picked().kind == "CLAMP" and len(_picked().points) > 2
    yield from window.tap("Z", ctrl=True)
    assert not places.entries_of(active())


def _form(window):
    points = yield from _add(window, "add_tree", "find_form")
    _take(window, "loads")
    top = window.pixel(points[points[:, 2].argmax()])
    yield from window.click(top[0], top[1] + 25)
    assert not _items("LOAD")
    yield from window.move(*top, ctrl=True)
    yield from window.tap("LEFTMOUSE", ctrl=True)
    assert len(_items("LOAD")) == 1


def _mesh(window):
    with window.context():
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=3, size=7.3)
    select(mesh := active())
    for obj in set(bpy.data.objects) - {mesh}:
        bpy.data.objects.remove(obj)
    with window.context():
        bpy.ops.ed.undo_push()
    yield from window.look((1, 0, 0), 15)
    yield from _drag(window, (-3.65, 3.65, 0), (3.65, 3.65, 0), "2")
    assert _picked().size == 2 and abs(_picked().length - 7.3) < 1e-5
    # The redo panel changes it as one step.
    bpy.context.window_manager.operators[-1].size = 3
    with window.context():
        bpy.ops.ed.undo_redo()
    yield from window.settle()
    assert [each.size for each in _items("LOAD")] == [3]
    _take(window, "supports")
    yield from _drag(window, (-3.65, -3.65, 0), (3.65, -3.65, 0))
    yield from window.tap("A", alt=True)
    assert _picked() is None and active().select_get()
    yield from window.move(*window.pixel((3.65, 3.65, 0)))
    yield from window.screenshot("placing-mesh")
    assert len(places.entries_of(active())) == 2


def every_model_is_supported_and_loaded_with_the_same_tools(window):
    yield from window.open_sidebar()
    for part in (_sketch, _truss, _vault, _grid, _form, _mesh):
        yield from part(window)

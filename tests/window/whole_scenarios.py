"""Every kind of tool that keeps the pointer is interrupted, as a second window or a script can.

Each must leave its model as it was, and give the pointer and the keys back.
"""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import addon_utils
import bmesh
import bpy
import numpy as np

import diagrams
import scenes
from scenes import active
from strutwork_blender import modal
from strutwork_blender.grids import model as grids
from strutwork_blender.grids import overlay as grid_overlay
from strutwork_blender.statics import model as statics
from workbenches import WORKBENCHES, mesh_state, state

BENCHES = {bench.name: bench for bench in WORKBENCHES}
SELECT = "builtin.select_box"


@dataclass(frozen=True)
class Tool:
    """A toolbar tool's `name`, and the world point of the active model at which to drag it."""

    bench: str
    name: str
    handle: Callable
    prepare: Callable = lambda: None


def _edit_a_node():
    bpy.ops.object.mode_set(mode="EDIT")
    next(iter(bmesh.from_edit_mesh(active().data).verts)).select = True


def _node(number):
    return lambda: scenes.nodes(active())[number]


def _crown():
    return grid_overlay.handles(grids.shape_of(active()).surface)["point"][0]


def _first_joint():
    x, z = statics.shown(active()).sketch.points["n0"]
    return x, 0, z


TOOLS = [
    Tool("polyhedral", "strutwork.inspect", _node(0)),
    Tool("polyhedral", "strutwork.sculpt", _node(0), _edit_a_node),
    Tool("grids", "strutwork.shape_grid", _crown),
    Tool("walls", "strutwork.walls_edit", lambda: (5, 3, 0)),
    Tool("walls", "strutwork.walls_wall", lambda: (5, 3, 0)),
    Tool("statics", "strutwork.statics_points", _first_joint),
    Tool("statics", "strutwork.statics_arching", _first_joint),
    Tool(
        "truss",
        "strutwork.truss_drag",
        lambda: active().matrix_world @ active().data.vertices[9].co,
    ),
]


def _state(bench):
    obj = active()
    if obj.data.is_editmode:
        return [vertex.co[:] for vertex in bmesh.from_edit_mesh(obj.data).verts]
    return state(bench, obj), sorted(mesh.name for mesh in bpy.data.meshes)


def _tool_in_hand(window):
    return window.window.workspace.tools.from_space_view3d_mode(bpy.context.mode).idname


def _nudge(window, pixels=5):
    window.mouse = window.mouse[0] + pixels, window.mouse[1]
    window.event("MOUSEMOVE", "NOTHING")
    yield


def _disable(window, _):
    addon_utils.disable("strutwork_blender", default_set=True)
    yield from _nudge(window)
    assert _tool_in_hand(window) == SELECT
    assert addon_utils.enable("strutwork_blender", default_set=True)


def _undo(window, _):
    """Back to before the model was made, and forward again."""
    steps = 0
    while bpy.data.objects:
        with window.context():
            bpy.ops.ed.undo()
        steps += 1
    yield from _nudge(window)
    for _ in range(steps):
        with window.context():
            bpy.ops.ed.redo()


def _load(window, path):
    with window.context():
        bpy.ops.wm.open_mainfile(filepath=path)
    yield from window.settle(2)


def _save(window, path):
    """Over the file that `_load` opens, so that a preview in it would be seen."""
    with window.context():
        bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    yield


def _delete(window, _):
    bpy.data.objects.remove(active())
    yield


def _is_free(window):
    """Whether a key reaches Blender: numpad 5 switches the perspective."""
    region = window.region()
    before = region.data.view_perspective
    window.mouse = region.x + region.width // 2, region.y + region.height // 2
    window.event("MOUSEMOVE", "NOTHING")
    window.event("LEFTMOUSE", "RELEASE")
    window.event("NUMPAD_5", "PRESS")
    window.event("NUMPAD_5", "RELEASE")
    yield from window.settle(2)
    return region.data.view_perspective != before and not modal.running()


def _begin(window, make):
    """A new model in view, with undo steps, and the path of a copy of its file."""
    with window.context():
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.meshes])
        bpy.ops.ed.undo_push()
        make()
        bpy.ops.ed.undo_push()
    yield from window.look(scenes.nodes(active()).mean(axis=0), 22)
    path = str(Path(tempfile.mkdtemp()) / "whole.blend")
    yield from _save(window, path)
    return path


def _drag(window, tool):
    if _tool_in_hand(window) != tool.name:
        with window.context():
            bpy.ops.wm.tool_set_by_id(name=tool.name)
    start = window.pixel(tool.handle())
    window.mouse = tuple(np.round(start).astype(int))
    yield from _nudge(window, 0)
    window.event("LEFTMOUSE", "PRESS")
    for pixels in (20, 50):
        window.mouse = tuple(np.round(start + pixels).astype(int))
        window.event("MOUSEMOVE", "NOTHING")
        yield
    yield
    assert modal.running(), tool.name


def _shrink(window):
    """A quarter of the viewport is drawn in half of the time."""
    for direction in ("VERTICAL", "HORIZONTAL"):
        with window.context():
            bpy.ops.screen.area_split(direction=direction, factor=0.5)
        yield
        window.window.screen.areas[-1].type = "INFO"
        yield


def drags_and_strokes_are_interrupted(window):
    yield from _shrink(window)
    for tool in TOOLS:
        bench = BENCHES[tool.bench]
        path = yield from _begin(window, lambda b=bench, t=tool: (b.make(), t.prepare()))
        before = _state(bench)
        for interrupt in (_disable, _undo, _save, _load, _delete):
            yield from _drag(window, tool)
            yield from interrupt(window, path)
            case = tool.name, interrupt.__name__
            assert (yield from _is_free(window)), case
            assert interrupt is _delete or _state(bench) == before, case


def a_drag_that_misses_its_handle_moves_nothing(window):
    """Left to Blender, it would move the selection."""
    yield from _shrink(window)
    others = [
        Tool("truss", "strutwork.truss_remove", None),
        Tool("walls", "strutwork.walls_door", None),
    ]
    for tool in (TOOLS[0], TOOLS[2], TOOLS[3], TOOLS[-1], *others):
        yield from _begin(window, BENCHES[tool.bench].make)
        obj, region = active(), window.region()
        before = obj.location.copy()
        with window.context():
            bpy.ops.wm.tool_set_by_id(name=tool.name)
        start = np.array([region.x + 0.8 * region.width, region.y + 15])
        yield from window.hold_and_move("LEFTMOUSE", start, np.add(start, [-60, 10]))
        yield from window.release("LEFTMOUSE")
        assert obj.location == before and obj.select_get(), tool.name


def _slow_diagram():
    scenes.add(diagrams.tetrahedra(*diagrams.scattered(60)))
    chosen = bpy.context.scene.strutwork_polyhedral
    chosen.method, chosen.max_steps, chosen.max_angle = "ITERATIVE", 10**8, 1e-6


def _bars(window, name):
    """The viewport's header and the status bar, in which a tool writes."""
    yield from window.move(700, 400)
    picture, header = (yield from window.screenshot(name)), window.region("TOOL_HEADER")
    return np.concatenate([picture[:22], picture[header.y : header.y + 2 * header.height]])


def _dismiss(window):
    """A dialog and a file browser hold no object, so Blender leaves them open through an undo."""
    for browser in bpy.context.window_manager.windows[1:]:
        with bpy.context.temp_override(window=browser):
            bpy.ops.wm.window_close()
    for _ in range(2):
        yield from window.tap("ESC")


def _export_what_was_deleted(window, path):
    with window.context():
        bpy.ops.strutwork.export_grid("INVOKE_DEFAULT")
    yield from window.settle(2)
    bpy.data.objects.remove(active())
    browser = bpy.context.window_manager.windows[-1]
    with bpy.context.temp_override(window=browser, area=browser.screen.areas[0]):
        bpy.ops.file.execute()
    yield from window.until(lambda: len(bpy.context.window_manager.windows) == 1)
    assert not list(Path(path).parent.glob("*.csv"))


def solves_dialogs_and_file_browsers_are_interrupted(window):
    ops = bpy.ops.strutwork
    for make, start in (
        (_slow_diagram, lambda: ops.find_form("INVOKE_DEFAULT", True)),
        (BENCHES["walls"].make, lambda: ops.walls_set_variable("INVOKE_DEFAULT", True)),
        (BENCHES["grids"].make, lambda: ops.export_grid("INVOKE_DEFAULT")),
    ):
        path = yield from _begin(window, make)
        before = mesh_state(active())
        for interrupt in (_disable, _undo, _load):
            with window.context():
                assert start() == {"RUNNING_MODAL"}
            yield from window.settle(2)
            yield from interrupt(window, path)
            if interrupt is _undo and make is not _slow_diagram:
                yield from _dismiss(window)
            case = make.__name__, interrupt.__name__
            assert (yield from _is_free(window)), case
            assert len(bpy.context.window_manager.windows) == 1, case
            assert [mesh_state(obj) for obj in bpy.data.objects] == [before], case

    idle = yield from _bars(window, "whole-idle")
    yield from _drag(window, TOOLS[2])
    yield from _disable(window, None)
    window.event("LEFTMOUSE", "RELEASE")
    assert (np.abs((yield from _bars(window, "whole-disabled")) - idle) > 0.1).sum() < 30
    yield from _export_what_was_deleted(window, path)

"""A designer checks whether a frame stands, by mouse and keys."""

import bmesh
import bpy
import numpy as np

from scenes import active, nodes, select, values
from strutwork_blender.analysis import live, model, overlay, places
from strutwork_blender.grids import model as grids
from strutwork_blender.grids import overlay as handles
from strutwork_blender.viewport.diagrams import BENDING
from strutwork_blender.viewport.drawing import Style
from window.harness import count


def _canopy():
    """A warped roof of 6 by 4 bays over an uneven plan, on four columns of different heights."""
    u, v = (each.ravel() for each in np.meshgrid(np.linspace(0, 1, 7), np.linspace(0, 1, 5)))
    corners = np.array([[0, 0, 3.4], [11.3, -0.8, 4.6], [-0.9, 7.1, 4.3], [9.7, 6.2, 3.7]])
    roof = np.column_stack([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v]) @ corners
    roof[:, 2] += 0.9 * np.sin(np.pi * u)
    heads = [8, 12, 22, 26]
    feet = roof[heads] * [1, 1, 0] + [[0, 0, 0], [0.4, 0, 0.3], [0, 0.3, 0], [0, 0, -0.2]]
    edges = [(at, at + 1) for at in range(35) if at % 7 < 6] + [(at, at + 7) for at in range(28)]
    edges += [(35 + at, head) for at, head in enumerate(heads)]
    mesh = bpy.data.meshes.new("Canopy")
    mesh.from_pydata(np.vstack([roof, feet]).tolist(), edges, [])
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Canopy", mesh))
    return select(obj)


def _title():
    said = model.outcome(bpy.context, active())
    return said and said.title


def _checked(window):
    yield from window.until(lambda: _title() not in (None, live.UNCHECKED), 120)
    yield from window.settle()


def a_canopy_on_four_columns_is_checked_for_snow_and_wind(window):
    obj = _canopy()
    feet, chosen = nodes(obj)[35:], obj.strutwork_analysis
    yield from window.open_sidebar("analysis")
    yield from window.look((6.8, 3, 1.6), 17, (1.12, 0, -0.3))
    yield from window.move(*window.pixel((5, 3, 6)))
    yield from window.tap("TAB")
    for vertex in bmesh.from_edit_mesh(obj.data).verts:
        vertex.select = vertex.index >= 35
    bmesh.from_edit_mesh(obj.data).select_flush(False)
    yield from window.settle()
    yield from window.press("Clamp")
    assert places.entries_of(obj)[0].values["clamped"] == "xyz"
    chosen.area_load, chosen.snow, chosen.wind, chosen.joints = 0.35, 0.9, 0.6, "PINNED"
    yield from window.press("Check", skip=1)
    yield from _checked(window)
    picture = yield from window.screenshot("check-mechanism")
    assert _title() == "Mechanism" and count(picture, Style.fault) > 300

    # The remedy's button returns at once, and the check follows on the timer.
    yield from window.press("Make Joints Rigid")
    assert chosen.joints == "RIGID"
    yield from _checked(window)
    assert _title() == "Stands" and "wind +x" in model.outcome(bpy.context, obj).cases
    assert np.allclose(values(obj, "reaction").sum(0), -values(obj, "total_load").sum(0), atol=0.01)
    yield from window.move(*window.pixel(feet[1]))
    assert overlay.pointed == {obj.as_pointer(): ("support", 36)}
    yield from window.screenshot("check-stands")

    display = bpy.context.scene.strutwork_analysis
    display.colour_by, chosen.envelope = "MOMENT", True
    yield from window.move(*window.pixel(0.7 * feet[0] + 0.3 * nodes(obj)[8]))
    assert overlay.pointed == {obj.as_pointer(): ("member", len(obj.data.edges) - 4)}
    picture = yield from window.screenshot("check-moments")
    assert count(picture, BENDING, within=0.2) > 500

    # A corner is pulled out in Edit Mode. It is checked there, and written on leaving.
    display.colour_by, mass = "UTILIZATION", model.outcome(bpy.context, obj).figures["mass"]
    yield from window.tap("TAB")
    yield from window.click(*window.pixel(nodes(obj)[6]))
    for key in ("G", "X"):
        yield from window.tap(key)
    yield from window.type_digit("TWO", "2")
    yield from window.tap("RET")
    yield from _checked(window)
    assert _title() == "Stands" and model.outcome(bpy.context, obj).figures["mass"] > mass
    yield from window.tap("TAB")
    yield from window.until(lambda: obj[model.KEY]["figures"]["mass"] > mass)


def a_gridshell_and_an_arch_are_checked_from_their_own_panels(window):
    with window.context():
        bpy.ops.ed.undo_push()
        options = {"pattern": "TILING_4_4_4_4", "layers": "SINGLE", "size": 2}
        bpy.ops.strutwork.add_grid("INVOKE_DEFAULT", True, span=16, rise=4, **options)
        bpy.ops.wm.tool_set_by_id(name=handles.TOOL)
    yield from window.open_sidebar("grids")
    yield from window.look((2, 0, 2), 30)
    yield from _checked(window)
    mass = model.outcome(bpy.context, active()).figures["mass"]
    crown = window.pixel(handles.handles(grids.shape_of(active()).surface)["point"][0])
    yield from window.hold_and_move("LEFTMOUSE", crown, window.pixel((0, 0, 2)))
    picture = yield from window.screenshot("check-drag")
    assert _title() == live.UNCHECKED and count(picture, Style.compression, within=0.25) > 500
    yield from window.release("LEFTMOUSE")
    yield from _checked(window)
    assert _title() == "Stands" and model.outcome(bpy.context, active()).figures["mass"] > mass
    yield from window.tap("Z", ctrl=True)
    yield from _checked(window)
    assert model.outcome(bpy.context, active()).figures["mass"] == mass

    with window.context():
        bpy.data.objects.remove(active())
        bpy.ops.strutwork.statics_add_arch("INVOKE_DEFAULT", True, loads=12, span=30, total=60)
        bpy.ops.strutwork.check("INVOKE_DEFAULT", True)
    yield from _checked(window)
    yield from window.screenshot("check-arch")
    yield from window.choose("analysis")
    active().strutwork_analysis.snow, active().strutwork_analysis.case = 10, "snow -x"
    bpy.context.scene.strutwork_analysis.colour_by = "MOMENT"
    picture = yield from window.screenshot("check-arch-moments")
    assert count(picture, BENDING, within=0.2) > 300

"""What a designer does with plane graphic statics, by mouse."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

from scenes import active, values
from strutwork.statics import dumps, procedures
from strutwork_blender.interface import tool_name
from strutwork_blender.statics import model, toolbar
from strutwork_blender.statics.figure import DOMAIN, MOMENT
from strutwork_blender.viewport.drawing import Style
from window.harness import count

FRONT = (np.pi / 2, 0, 0)


def _sketch():
    return model.shown(active()).sketch


def _form(window, x, y):
    return window.pixel((x, 0, y))


def _force(window, x, y):
    return _form(window, *model.layout_of(active()).to_plane(np.array([x, y]), True))


def _at(window, name):
    place = _force if _sketch().diagram[name] == "force" else _form
    return place(window, *_sketch().points[name])


def _arrow(window, node, tail, head):
    """The middle of a force's arrow in the form diagram."""
    forces = _sketch().forces.values()
    (force,) = (f for f in forces if (f.at, f.tail, f.head) == (node, tail, head))
    return 0.3 * _at(window, force.at) + 0.7 * _at(window, force.side)


def _tool(window, label):
    at = [tool_name(tool) for tool in toolbar.TOOLS].index(label)
    yield from window.press(label)
    tool = window.window.workspace.tools.from_space_view3d_mode("OBJECT")
    assert tool.idname == toolbar.TOOLS[at].bl_idname, tool.idname


def _option(window, key, field="Kind"):
    """Open the tool's list of kinds, and choose by its underlined letter."""
    yield from window.press(field)
    yield from window.tap(key)


def _start(window, *button):
    yield from window.open_sidebar("statics")
    yield from window.press(*button)
    assert model.is_sketch(active())


def _drag(window, name, pixel):
    yield from window.hold_and_move("LEFTMOUSE", _at(window, name), pixel)
    yield from window.release("LEFTMOUSE")


def _force_in(rod):
    return values(active(), "force")[list(_sketch().rods).index(rod)]


def _clicks(window, *pixels):
    for pixel in pixels:
        yield from window.click(*pixel)


def a_two_bar_frame_is_built_dragged_undone_and_reopened(window):
    yield from _start(window, "Plane Sketch")
    yield from window.look((7.5, 0, 0), 19, FRONT)

    yield from window.press("By Hand")
    yield from _tool(window, "Add Point")

    # A load on an apex, resolved into two struts that reach the ground.
    yield from _clicks(window, *(_form(window, *xy) for xy in ((1, 2), (-2, -1), (4, -1))))
    assert np.allclose(list(_sketch().points.values()), [(1, 2), (-2, -1), (4, -1)], atol=0)
    yield from window.click(*_at(window, "p1") + 12)
    assert len(_sketch().points) == 3
    yield from _tool(window, "Add Force")
    yield from _clicks(window, _at(window, "p1"), _force(window, 0, 4))
    yield from window.type("0;-8")
    assert _sketch().points["q2"] == (0, -4)
    yield from _tool(window, "Resolve")
    reaction = _at(window, "p1") - np.array([0, 30])
    yield from window.click(*reaction)
    yield from window.move(*_force(window, -4, 0))
    yield from window.screenshot("statics-resolving")
    yield from window.click(*_force(window, -4, 0))
    yield from _tool(window, "Add Force")
    for node, end in (("p2", "q1"), ("p3", "q2")):
        yield from _clicks(window, _at(window, node), _at(window, "q3"), _at(window, end))
    yield from _tool(window, "Join")
    yield from _clicks(window, _arrow(window, "p1", "q3", "q1"), _arrow(window, "p2", "q1", "q3"))
    yield from _clicks(window, _arrow(window, "p1", "q2", "q3"), _arrow(window, "p3", "q3", "q2"))
    assert np.allclose(values(active(), "force"), -4 * 2**0.5)
    yield from _tool(window, "Reaction")
    yield from _clicks(window, _arrow(window, "p2", "q3", "q1"), _arrow(window, "p3", "q2", "q3"))
    assert np.allclose(values(active(), "load").sum(axis=0), (0, -8, 0))

    # The pole is kept within a circle round the load's tail.
    yield from _tool(window, "Constrain")
    yield from _option(window, "I", "Region")
    yield from _clicks(window, *(_at(window, name) for name in ("q3", "q1", "q1", "q2")))
    assert [str(each) for each in _sketch().constraints("q3")] == ["(disc-inside q1 q1 q2)"]

    yield from _tool(window, "Move")
    yield from window.move(*(_at(window, "p1") + _at(window, "p2")) / 2)
    picture = yield from window.screenshot("statics-hover")
    twin = (_at(window, "q1") + _at(window, "q3")) / 2
    assert count(picture, Style.highlight, twin) > 10
    assert count(picture, DOMAIN) > 300

    built, foot = dumps(_sketch()), _at(window, "p2")
    yield from window.hold_and_move("LEFTMOUSE", _at(window, "q3"), _force(window, -11, 0))
    picture = yield from window.screenshot("statics-drag")
    assert active().strutwork_statics.picked == "q3"
    assert count(picture, (0.95, 0.95, 0.95), foot, within=0.05) < 5
    yield from window.tap("RIGHTMOUSE")
    yield from window.release("LEFTMOUSE")
    assert dumps(_sketch()) == built and model.shown(active()).live.preview is None

    yield from window.hold_and_move("LEFTMOUSE", _at(window, "q3"), _force(window, -11, 0))
    yield from window.release("LEFTMOUSE")
    points = {name: np.array(xy) for name, xy in _sketch().points.items()}
    radius = np.linalg.norm(points["q2"] - points["q1"])
    assert np.isclose(np.linalg.norm(points["q3"] - points["q1"]), radius)
    assert model.shown(active()).diagrams.frame().residual < 1e-9
    yield from window.tap("Z", ctrl=True)
    assert dumps(_sketch()) == built

    # A typed distance, a snap to the grid, and a snap onto a point.
    start = np.array(_sketch().points["q3"])
    yield from window.hold_and_move("LEFTMOUSE", _at(window, "q3"), _force(window, -6, 0))
    yield from window.tap("ONE")
    yield from window.release("LEFTMOUSE")
    assert np.isclose(np.linalg.norm(_sketch().points["q3"] - start), 1)
    yield from window.hold_and_move("LEFTMOUSE", _at(window, "p1"), _form(window, 1.9, 2.1))
    yield from window.move(*_form(window, 2.1, 2.1), ctrl=True)
    yield from window.release("LEFTMOUSE")
    yield from window.release("LEFT_CTRL")
    assert _sketch().points["p1"] == (2, 2)
    yield from _tool(window, "Add Point")
    yield from window.click(*_form(window, -2, 4))
    yield from window.tap("G")
    yield from window.click(*_at(window, "p1") + 4)
    assert _sketch().points["p4"] == (2, 2)
    yield from window.tap("X")
    assert "p4" not in _sketch().points

    yield from _tool(window, "Constrain")
    yield from window.press("Or")
    yield from window.press("Invert")
    yield from _clicks(window, *(_at(window, name) for name in ("q3", "q2", "q1", "q2")))
    (held,) = _sketch().constraints("q3")
    assert str(held) == "(union (disc-inside q1 q1 q2) (not (disc-inside q2 q1 q2)))"
    yield from _tool(window, "Switch")
    yield from _clicks(window, _at(window, "q3"), _at(window, "p2"))
    assert "p2" in _sketch().ancestors("q3")
    yield from _tool(window, "Remove")
    yield from window.click(*(_at(window, "p1") + _at(window, "p3")) / 2)
    assert list(_sketch().rods) == ["rod1"]

    saved = dict(_sketch().points)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "frame.blend")
        with window.context():
            bpy.ops.wm.save_as_mainfile(filepath=path)
            bpy.ops.wm.open_mainfile(filepath=path)
        model._recent.clear()
        yield from window.settle(6)
    assert _sketch().points == saved
    picture = yield from window.screenshot("statics-reopened")
    assert count(picture, Style.compression, (_at(window, "p1") + _at(window, "p2")) / 2) > 5


def an_arch_is_loaded_limited_and_improved(window):
    yield from _start(window, "Plane Sketch")
    with window.context():
        bpy.ops.strutwork.statics_line_load("EXEC_DEFAULT", True, points="(-5 3) (4 3)")
    yield from _tool(window, "Funicular")
    yield from _option(window, "F", "Control")
    yield from _clicks(window, _form(window, -5, -2), _form(window, 4, -2))
    yield from window.move(*_form(window, 0, 0.5))
    yield from window.screenshot("statics-clicking")
    yield from window.click(*_form(window, -0.5, 0.5))
    assert np.isclose(_force_in("arch1.r3"), -2 * 9**2 / 8 / 2.5)

    yield from _tool(window, "Area")
    gate = (
        (-5.8, -3),
        (-2.5, -3),
        (-2.5, -0.8),
        (1.5, -0.8),
        (1.5, -3),
        (4.8, -3),
        (4.8, 2),
        (-5.8, 2),
    )
    yield from _clicks(window, *(_form(window, *xy) for xy in (*gate, gate[0])))
    assert _sketch().parts_of("area", "inside") == ["area1", "inside1"]
    yield from _tool(window, "Limit")
    yield from window.click(*(_at(window, "arch1.a") + _at(window, "arch1.n1")) / 2)
    cap = _force_in("arch1.r0")
    yield from _tool(window, "Move")
    yield from _drag(window, "cap1.gauge", _at(window, "cap1.gauge") - [0, 60])
    assert _force_in("arch1.r0") == cap
    # The pole stops, and slides along the edge of its domain.
    yield from window.hold_and_move(
        "LEFTMOUSE", _at(window, "arch1.pole"), _at(window, "arch1.q3") - [25, 0]
    )
    picture = yield from window.screenshot("statics-arch")
    assert count(picture, DOMAIN) > 150
    yield from window.release("LEFTMOUSE")
    top = max(y for name, (_, y) in _sketch().points.items() if name.startswith("arch1.n"))
    assert np.isclose(top, 2, atol=0.05)

    yield from _tool(window, "Bending")
    thrust = (_at(window, "arch1.n1") + _at(window, "arch1.n2")) / 2
    yield from _clicks(
        window, thrust, _at(window, "arch1.a"), _form(window, -0.5, 1.2), _at(window, "arch1.end")
    )
    yield from window.tap("RET")
    assert abs(procedures.moments(_sketch(), "member1").peak) > 1
    yield from _tool(window, "Move")
    yield from _drag(window, "arch1.pole", _at(window, "arch1.pole") - [35, 10])
    before = model.shown(active()).diagrams.frame().load_path
    yield from window.press("Least Load Path")
    assert model.shown(active()).diagrams.frame().load_path < before
    picture = yield from window.screenshot("statics-bending")
    assert count(picture, MOMENT) > 100


def a_truss_is_built_in_three_clicks_and_loaded(window):
    yield from _start(window, "Plane Sketch")
    yield from _tool(window, "Truss")
    yield from _clicks(window, _form(window, -5, 0), _form(window, 5, 0))
    yield from window.move(*_form(window, 0, 3))
    picture = yield from window.screenshot("statics-truss-preview")
    assert count(picture, Style.highlight, _form(window, -2.5, 3)) > 5
    yield from window.type("2")
    assert np.isclose(_force_in("truss1.u2-u3"), -2 * 10**2 / 8 / 2)
    yield from window.press("Load")
    yield from window.click(*_at(window, "truss1.u2"))
    assert np.allclose(values(active(), "reaction").sum(axis=0), (0, 30, 0), atol=0.3)
    yield from window.press("Support")
    yield from window.click(*_at(window, "w1.b"))
    yield from window.press("Make Pin")
    assert not _sketch().is_fixed("truss1.split")
    yield from window.tap("Z", ctrl=True)
    yield from _tool(window, "Move")
    yield from _drag(window, "truss1.u3", _at(window, "truss1.u3") - [0, -45])
    assert _force_in("truss1.u3-l3") > 1
    yield from window.screenshot("statics-truss")

    yield from window.press("By Hand")
    yield from _tool(window, "Geometry")
    yield from _clicks(window, _at(window, "truss1.u1"), _at(window, "truss1.u5"))
    assert np.allclose(_sketch().points["m1"], (0, 2), atol=0.1)
    # A second truss is stood on the first one's load.
    with window.context():
        bpy.ops.strutwork.statics_run(
            "EXEC_DEFAULT",
            True,
            plan="(move truss1.u2 (-2 2)) (warren top (-2 5) (4 5) 2 1.5)"
            "(point-load p top.l1 (0 -8))",
        )
        bpy.ops.strutwork.statics_arrange()
    yield from _tool(window, "Combine")
    ends = (_sketch().forces[name] for name in ("truss1.load-u2", "top.reaction-a"))
    yield from _clicks(window, *(_arrow(window, f.at, f.tail, f.head) for f in list(ends)))
    assert np.isclose(_force_in("joint1.r1"), -4)
    yield from window.screenshot("statics-combined")


def the_chiasso_shed_takes_wind_and_is_dragged_by_its_form(window):
    yield from _start(window, "Add Example", "Chiasso Shed")
    for _ in range(2):
        yield from window.tap("WHEELDOWNMOUSE")
    yield from window.press("wind")
    for _ in range(2):
        yield from window.tap("WHEELUPMOUSE")
    assert np.allclose(values(active(), "load").sum(axis=0), (18, -245, 0))
    yield from window.press("By Hand")
    yield from _tool(window, "Switch")
    yield from _clicks(window, _at(window, "chord"), _at(window, "left.c1"))
    yield from _tool(window, "Move")
    before = _force_in("middle.r2")
    yield from _drag(window, "left.c1", _at(window, "left.c1") - [0, 5])
    assert _force_in("middle.r2") < 0.95 * before
    picture = yield from window.screenshot("statics-chiasso")
    assert count(picture, MOMENT) > 50

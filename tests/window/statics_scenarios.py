"""What a designer does with plane graphic statics, by mouse."""

import tempfile
from pathlib import Path

import bpy
import numpy as np

from scenes import active, values
from strutwork.statics import dumps
from strutwork_blender.statics import model
from strutwork_blender.statics.figure import DOMAIN
from strutwork_blender.viewport.drawing import Style
from window.harness import count

TOOLS = ["Points", "Constrain", "Add Force", "Resolve", "Join", "Switch", "Reaction", "Delete"]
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


def _press(window, across, down):
    sidebar = window.region("UI")
    yield from window.click(sidebar.x + across * sidebar.width, sidebar.y + sidebar.height - down)


def _tool(window, label):
    row, column = divmod(TOOLS.index(label), 2)
    yield from _press(window, 0.25 + 0.42 * column, 74 + 21 * row)
    tool = window.window.workspace.tools.from_space_view3d_mode("OBJECT")
    assert tool.idname.startswith("strutwork.statics"), tool.idname


def _open(window):
    """The sidebar, with the first workbench's panel folded and ours at the top."""
    yield from window.open_sidebar()
    yield from _press(window, 0.4, 18)


def _clicks(window, *pixels):
    for pixel in pixels:
        yield from window.click(*pixel)


def a_two_bar_frame_is_built_dragged_undone_and_reopened(window):
    yield from _open(window)
    yield from _press(window, 0.5, 74)
    assert model.is_sketch(active())
    yield from window.look((7.5, 0, 0), 19, FRONT)

    # A load on an apex, resolved into two struts that reach the ground.
    yield from _clicks(window, *(_form(window, *xy) for xy in ((1, 2), (-2, -1), (4, -1))))
    assert np.allclose(list(_sketch().points.values()), [(1, 2), (-2, -1), (4, -1)], atol=0.05)
    yield from _tool(window, "Add Force")
    yield from _clicks(window, _at(window, "p1"), _force(window, 0, 4), _force(window, 0, -4))
    yield from _tool(window, "Resolve")
    reaction = _at(window, "p1") - np.array([0, 30])
    yield from _clicks(window, reaction, _force(window, -4, 0))
    yield from _tool(window, "Add Force")
    for node, end in (("p2", "q1"), ("p3", "q2")):
        yield from _clicks(window, _at(window, node), _at(window, "q3"), _at(window, end))
    yield from _tool(window, "Join")
    yield from _clicks(window, _arrow(window, "p1", "q3", "q1"), _arrow(window, "p2", "q1", "q3"))
    yield from _clicks(window, _arrow(window, "p1", "q2", "q3"), _arrow(window, "p3", "q3", "q2"))
    assert np.allclose(values(active(), "force"), -4 * 2**0.5, atol=0.15)
    yield from _tool(window, "Reaction")
    yield from _clicks(window, _arrow(window, "p2", "q3", "q1"), _arrow(window, "p3", "q2", "q3"))
    assert np.allclose(values(active(), "load").sum(axis=0), (0, -8, 0), atol=0.15)

    # The pole is kept within a circle round the load's tail.
    bpy.context.scene.strutwork_statics.region = "disc-inside"
    yield from _tool(window, "Constrain")
    yield from _clicks(window, *(_at(window, name) for name in ("q3", "q1", "q1", "q2")))
    assert [str(each) for each in _sketch().constraints("q3")] == ["(disc-inside q1 q1 q2)"]

    yield from _tool(window, "Points")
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

    yield from _tool(window, "Switch")
    yield from _clicks(window, _at(window, "q3"), _at(window, "p2"))
    assert "p2" in _sketch().ancestors("q3")
    yield from _tool(window, "Delete")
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


def the_arch_shows_its_domains(window):
    yield from _open(window)
    yield from _press(window, 0.5, 95)
    yield from window.look((9, 0, 0.5), 18.5, FRONT)
    yield from window.hold_and_move("LEFTMOUSE", _at(window, "pole"), _force(window, -3.5, 0))
    yield from window.release("LEFTMOUSE")
    assert np.allclose(_sketch().points["pole"], (-3.5, 0), atol=0.1)
    with window.context():
        bpy.ops.strutwork.statics_run(
            plan="(force-point cap (0 -7)) (force-point o (0 0))"
            "(constrain pole (intersection (disc-inside q0 o cap) (disc-inside q5 o cap)))"
        )
    yield from window.move(*(_at(window, "n1") + _at(window, "n2")) / 2)
    picture = yield from window.screenshot("statics-arch")
    assert count(picture, DOMAIN) > 300

    yield from window.look((8.5, 0, 0.5), 22, (1.2, 0, 0.5))
    yield from window.click(*_at(window, "n3"))
    picture = yield from window.screenshot("statics-point")
    assert count(picture, DOMAIN, _at(window, "n3"), 14) > 40
    yield from window.click(*_at(window, "pole"))
    active().strutwork_statics.domain = "reading-cycle"
    yield from window.screenshot("statics-sampled")

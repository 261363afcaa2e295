"""What a designer does with a truss, by mouse."""

import numpy as np

from scenes import active, residual, values
from strutwork_blender import modal
from strutwork_blender.truss import model
from strutwork_blender.truss.layout import Layout
from strutwork_blender.viewport.drawing import Style
from window.dimensions import type_over
from window.harness import count

FRONT = (np.pi / 2, 0, 0)


def _solution():
    return model.shown(active()).solution


def _pixel(window, xy):
    return window.pixel((model.plane_matrix(active(), _solution().truss) @ [*xy, 0, 1])[:3])


def _node(window, node):
    return _pixel(window, _solution().truss.nodes[node])


def _bar(window, bar):
    truss = _solution().truss
    return _pixel(window, truss.nodes[truss.bars[bar]].mean(axis=0))


def _point(window, name):
    solution = _solution()
    return _pixel(
        window, Layout.of(active()).to_plane(solution.points[solution.spaces.index(name)])
    )


def _tool(window, label):
    yield from window.press(label)
    tool = window.window.workspace.tools.from_space_view3d_mode("OBJECT")
    assert tool.idname == f"strutwork.truss_{label.lower()}".replace("_move", "_drag"), tool.idname


def _drag(window, start, end):
    yield from window.hold_and_move("LEFTMOUSE", start, end)
    yield from window.release("LEFTMOUSE")


def _at(window, x, z):
    return window.pixel((x, 0, z))


def _forces():
    return sorted(values(active(), "force").round(4))


def a_truss_is_drawn_from_nothing_and_changed_by_keys_and_dimensions(window):
    yield from window.open_sidebar()
    yield from window.press("Truss")
    yield from window.click(*_at(window, 0, 0))
    yield from window.type("12<0")
    for corner in ((8, 3), (4, 3), (0, 0)):
        yield from window.click(*_at(window, *corner))
    # A chain that lands on a bar divides it.
    for corner in ((4, 3), (4, 0), (8, 3)):
        yield from window.click(*_at(window, *corner))
    yield from window.move(*_at(window, 8, 0) + np.array([2, 3]))
    yield from window.screenshot("truss-drawing")
    for key in ("LEFTMOUSE", "RET"):
        yield from window.tap(key)
    assert len(active().data.edges) == 9

    yield from window.press("Support")
    for x in (0, 12, 12):
        yield from window.click(*_at(window, x, 0))
    yield from window.press("Make Roller")
    yield from window.press("Load")
    yield from window.click(*_at(window, 4, 0))
    yield from window.type("9")
    # The diagonal takes its panel's shear, a third of the load, at a slope of 3 in 5.
    assert _forces() == [-10, -8, -5, 0, 4, 4, 5, 6, 8]

    yield from _tool(window, "Move")
    yield from type_over(window, "12 m", "18")
    yield from type_over(window, "3 m", "4.5")
    assert _forces() == [-10, -8, -5, 0, 4, 4, 5, 6, 8] and active().dimensions.x == 18

    # The load goes to the next node. Then the diagonal goes, which leaves a mechanism.
    load = _pixel(window, _solution().truss.nodes[4])
    yield from window.click(*load + np.array([0, -30]))
    yield from window.tap("G")
    yield from window.move(*_at(window, 11, -1))
    yield from window.tap("LEFTMOUSE")
    assert _forces() == [-10, -5, -5, -4, 3, 4, 8, 8, 9]
    yield from window.click(*_at(window, 8, 1.5))
    yield from window.screenshot("truss-picked")
    yield from window.tap("X")
    assert not _solution().solved and len(active().data.edges) == 8
    yield from window.tap("Z", ctrl=True)
    yield from window.click(*_at(window, 12, 1.5))
    yield from type_over(window, "4.5 m", "5")
    assert np.isclose(_solution().truss.lengths, 5).sum() == 1 and residual(active()) < 1e-6
    yield from window.tap("Z", ctrl=True)

    # In Edit Mode the forces follow Blender's own tools.
    before = _solution().force(2)
    active().data.vertices[2].select = active().data.vertices[3].select = True
    for key in ("TAB", "G", "Z"):
        yield from window.tap(key)
    yield from window.type_digit("TWO", "2")
    yield from window.tap("RET")
    assert np.isclose(_solution().force(2), before * 4.5 / 6.5)
    yield from window.tap("TAB")
    assert np.isclose(values(active(), "force")[2], before * 4.5 / 6.5)


def both_diagrams_of_the_example_are_dragged(window):
    yield from window.open_sidebar("truss")
    window.area.spaces.active.overlay.show_cursor = False
    yield from window.press("Add Example", "Loaded Truss")
    assert np.allclose(window.region().data.view_rotation.to_euler(), FRONT, atol=1e-6)
    start = _solution()
    yield from window.look((7.4, 0, -4.3), 27, FRONT)
    yield from window.move(*_bar(window, 17))
    picture = yield from window.screenshot("truss")
    assert min(count(picture, getattr(Style, c)) for c in ("tension", "compression")) > 800
    assert count(picture, Style.highlight, (_point(window, "2") + _point(window, "3")) / 2) > 10

    # A click changes nothing, and neither does a drag that is cancelled.
    apex = _node(window, 9)
    yield from window.click(*_point(window, "5"))
    yield from window.hold_and_move("LEFTMOUSE", apex, np.add(apex, [0, 30]))
    assert model.shown(active()).live.preview.force(8) > start.force(8)
    yield from window.tap("ESC")
    yield from window.release("LEFTMOUSE")
    assert _solution() is start

    point = _point(window, "4")
    yield from _drag(window, point, np.add(point, [50, 6]))
    dragged = _solution()
    assert np.abs(_point(window, "4") - point - [50, 0]).max() < 2
    assert np.array_equal(dragged.truss.nodes[:, 0], start.truss.nodes[:, 0])
    assert dragged.truss.nodes[:, 1].max() > 2.7 and residual(active()) < 1e-6
    yield from window.tap("Z", ctrl=True)
    assert np.array_equal(_solution().truss.nodes, start.truss.nodes)

    # Kept upright, by a typed distance.
    yield from window.hold_and_move("LEFTMOUSE", apex, np.add(apex, [20, 30]))
    for key in ("Z", "PERIOD", "SIX"):
        yield from window.tap(key)
    yield from window.release("LEFTMOUSE")
    assert np.allclose(_solution().truss.nodes[9] - start.truss.nodes[9], (0, 0.6))
    assert residual(active()) < 1e-6

    yield from _tool(window, "Force")
    yield from window.click(*_bar(window, 17))
    # The dialog's field opens below the pointer.
    yield from window.click(*np.add(window.mouse, [0, -62]))
    yield from window.type_digit("ZERO", "0")
    for _ in range(2):
        yield from window.tap("RET")
    yield from window.until(lambda: not modal.running())
    assert abs(_solution().force(17)) < 1e-9 and _solution().truss.nodes[7:, 1].min() > 1

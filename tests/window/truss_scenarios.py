"""What a designer does with a truss, by mouse."""

import bpy
import numpy as np

from scenes import active, residual, select, values
from strutwork_blender.truss import model
from strutwork_blender.truss.layout import Layout
from strutwork_blender.viewport.drawing import Style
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
    assert tool.idname == f"strutwork.truss_{label.lower()}", tool.idname


def _drag(window, start, end):
    yield from window.hold_and_move("LEFTMOUSE", start, end)
    yield from window.release("LEFTMOUSE")


def a_drawing_becomes_a_truss_that_is_supported_loaded_and_braced(window):
    points = [(0, 0, 0), (4, 0, 0), (8, 0, 0), (12, 0, 0), (4, 0, 3), (8, 0, 3)]
    edges = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 3), (1, 4), (2, 5)]
    drawing = bpy.data.objects.new("Roof", bpy.data.meshes.new("Roof"))
    drawing.data.from_pydata(points, edges, [])
    bpy.context.scene.collection.objects.link(drawing)
    select(drawing)
    yield from window.open_sidebar("truss")
    yield from window.look((7, 0, -3), 26, FRONT)
    yield from window.press("Make Truss")
    # A queen-post truss carries its two equal loads: the tie has P a / h.
    assert np.allclose(values(active(), "force")[:3], 40 / 3)

    yield from _tool(window, "Load")
    yield from window.click(*_node(window, 1))
    assert not _solution().solved and not values(active(), "force").any()
    picture = yield from window.screenshot("truss-mechanism")
    assert count(picture, Style.fault) > 500

    yield from _tool(window, "Bar")
    yield from _drag(window, _node(window, 1), _node(window, 5))
    # The diagonal takes the panel's shear, a third of the extra load, at a slope of 3 in 5.
    assert np.isclose(values(active(), "force")[8], 10 / 3 * 5 / 3) and residual(active()) < 1e-6

    yield from _tool(window, "Support")
    yield from window.click(*_node(window, 3))
    assert len(_solution().redundant) == 1
    yield from _tool(window, "Remove")
    yield from window.click(*_bar(window, 1))
    assert len(active().data.edges) == 8 and _solution().solved and not len(_solution().redundant)
    yield from window.tap("Z", ctrl=True)
    assert len(active().data.edges) == 9

    # In Edit Mode the forces follow Blender's own tools.
    before = _solution().force(4)
    active().data.vertices[4].select = active().data.vertices[5].select = True
    for key in ("TAB", "G", "Z"):
        yield from window.tap(key)
    yield from window.type_digit("TWO", "2")
    yield from window.tap("RET")
    assert np.isclose(_solution().force(4), before * 3 / 5)
    yield from window.tap("TAB")
    assert np.isclose(values(active(), "force")[4], before * 3 / 5)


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
    for key in ("Y", "PERIOD", "SIX"):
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
    assert abs(_solution().force(17)) < 1e-9 and _solution().truss.nodes[7:, 1].min() > 1

"""From an empty scene to the report of a tied-arch footbridge, with the mouse and keys alone."""

import html

import bpy
import numpy as np

from scenes import active, nodes, values
from strutwork.statics import dumps, procedures
from strutwork_blender.analysis import model as analysis
from strutwork_blender.statics import model
from strutwork_blender.viewport.drawing import Style
from window.dimensions import type_over
from window.harness import count


def _sketch():
    return model.shown(active()).sketch


def _sizes():
    return {each.name: round(each.value, 9) for each in procedures.dimensions(_sketch())}


def _of(attribute, rods):
    return values(active(), attribute)[np.isin(list(_sketch().rods), rods)]


def _at(window, name):
    x, y = _sketch().points[name]
    return window.pixel((x, 0, y))


def _set(window, label, text):
    # The verdict's label may push a dimension's aside.
    yield from window.until(_stands)
    yield from window.settle()
    yield from type_over(window, label, text)


def _stands():
    said = analysis.outcome(bpy.context, active())
    return said is not None and said.title == "Stands"


def a_footbridge_is_drawn_checked_and_reported(window):
    yield from window.open_sidebar()
    window.steps = 0
    yield from window.press("Bridge")
    yield from window.fill("Load (kN/m)", 10)
    yield from window.click(*window.pixel((0.1, 0, 0.1)))
    yield from window.type("30")
    yield from window.move(*window.pixel((15.1, 0, 7)))
    picture = yield from window.screenshot("bridge-preview")
    assert count(picture, Style.highlight, window.pixel((7.5, 0, 3))) > 5
    yield from window.type("5")
    assert _sizes() == {"span": 30, "rise": 5, "level": 0}
    arch = _sketch().parts["arch1"]
    assert np.allclose(_of("force", arch.deck), 10 * 30**2 / 8 / 5)

    yield from window.press("Check", skip=1)
    yield from window.until(_stands)
    yield from window.press("Check")
    yield from window.press("Moment")
    yield from window.press("All Loads", "crowd -x")
    yield from window.until(lambda: _stands() and _of("moment", arch.thrust_line).max() > 20)
    yield from window.screenshot("tutorial-bridge")
    # The crowd on one half is 5 kN/m on all, which the tie takes, and ±5 kN/m, which bends.
    weight = analysis.outcome(bpy.context, active()).figures["mass"] * 9.81e-3 / 30
    assert np.allclose(_of("force", arch.deck), (10 + 5 + weight) * 30**2 / 8 / 5, rtol=0.02)
    both = _of("moment", arch.thrust_line).max() + _of("moment", arch.deck).max()
    assert np.isclose(both, 10 * 30**2 / 64, rtol=0.12), both
    page = html.unescape((yield from window.report()))
    for words in ("Bridge: Stands", "crowd -x", "crowd +x", "braces every node along y"):
        assert words in page, words
    assert window.steps <= 15, window.steps


def a_sloping_bridge_is_changed_by_its_dimensions_and_by_keys(window):
    yield from window.open_sidebar()
    yield from window.press("Bridge")
    yield from window.click(*window.pixel((1, 0, 2)))
    yield from window.type("23.7;-1.85")
    yield from window.type("4,15")
    assert _sizes() == {"span": 23.7, "rise": 4.15, "level": -1.85}
    yield from window.press("Check", skip=1)
    yield from _set(window, "Span 23.7 m", "27.35")
    yield from _set(window, "Level -1.85 m", "120 cm")
    assert _sizes() == {"span": 27.35, "rise": 4.15, "level": 1.2}
    yield from window.until(_stands)

    # A near miss picks the point. G and a lock move it, and the mesh goes along.
    before, mesh = dumps(_sketch()), nodes(active())
    yield from window.click(*_at(window, "w1.b") + np.array([15, 3]))
    assert active().strutwork_statics.picked == "w1.b" and dumps(_sketch()) == before
    yield from window.tap("G")
    yield from window.tap("Z")
    yield from window.move(*_at(window, "w1.b") + np.array([60, 50]))
    yield from window.screenshot("bridge-drag")
    assert np.allclose(nodes(active())[1, 0], 28.35) and nodes(active())[1, 2] > 5
    yield from window.tap("ESC")
    assert np.array_equal(nodes(active()), mesh) and _stands()
    for key in "GX":
        yield from window.tap(key)
    yield from window.type("-2.1")
    assert _sketch().points["w1.b"] == (26.25, 3.2)
    assert np.isclose(values(active(), "load")[:, 1].sum(), -6 * np.hypot(25.25, 1.2))
    yield from window.tap("X")
    assert not _sketch().rods and procedures.waiting_loads(_sketch()) == ["w1"]
    yield from window.tap("Z", ctrl=True)
    assert _sketch().parts["arch1"].deck
    yield from window.click(*window.pixel((8, 0, 14)))
    assert not active().strutwork_statics.picked and "p1" not in _sketch().points

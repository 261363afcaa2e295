"""From an empty scene to the report of a vault over an L-shaped site, by mouse and keys."""

import bpy
import numpy as np

from scenes import active, nodes, values
from strutwork_blender.analysis import model as analysis
from strutwork_blender.site import model, picking
from strutwork_blender.viewport.drawing import Style
from window.dimensions import type_over
from window.harness import count


def _found():
    return model.shown(active())


def _checked(window):
    yield from window.press("Check", skip=1)
    yield from window.until(lambda: getattr(analysis.outcome(bpy.context, active()), "current", 0))
    said = analysis.outcome(bpy.context, active())
    assert said.claim == "Stands" and not said.heading, said
    assert 0 < said.figures["utilization"] <= 1 < said.figures["critical_factor"]


def _assert_balanced(plan_load):
    """By hand: the supports carry the load on what is covered, and its moment about any axis."""
    vault = _found().result
    x, y = vault.faces.points[vault.faces.corners, :2].T
    u, v = x[vault.faces.following], y[vault.faces.following]
    fans = (x * v - u * y) / 2
    held, reactions = vault.reactions
    feet, load = vault.structure.nodes[held], plan_load * fans.sum()
    centroid = np.array([fans @ (x + u), fans @ (y + v), 0]) / 3 / fans.sum()
    assert np.allclose(reactions.sum(axis=0), (0, 0, load), atol=1e-6)
    assert np.allclose(np.cross(feet - centroid, reactions).sum(axis=0), 0, atol=1e-5)
    assert 0.75 < fans.sum() / _found().site.region.area < 1 and vault.structure.forces.max() < 0


def a_vault_over_an_l_is_drawn_checked_and_reported(window):
    corners = [(0, 0, 0), (15, 0, 0), (15, 7, 0), (8, 7, 0), (8, 14, 0), (0, 14, 0)]
    yield from window.open_sidebar()
    window.steps = 0
    yield from window.press("Vault")
    for corner in corners[:-1]:
        yield from window.click(*window.pixel(corner))
    yield from window.move(*window.pixel(corners[-1]))
    picture = yield from window.screenshot("vault-job-drawing")
    assert count(picture, Style.compression, within=0.25) > 500 and not bpy.data.objects
    for corner in corners[-1], corners[0]:
        yield from window.click(*window.pixel(corner))
    yield from type_over(window, "4 m high", "5")
    assert np.array_equal([each.place.points[0] for each in _found().site.supports], corners)
    assert np.isclose(nodes(active())[:, 2].max(), 5) and _found().site.region.area == 161
    _assert_balanced(2)
    yield from _checked(window)
    yield from window.screenshot("tutorial-vault")
    page = yield from window.report()
    assert "Stands" in page and "CHS" in page and values(active(), "utilization").max() <= 1
    assert window.steps == 13, window.steps


def a_skew_vault_is_typed_and_has_one_support_raised(window):
    yield from window.open_sidebar()
    yield from window.press("Vault")
    yield from window.click(*window.pixel((0, 0, 0)))
    yield from window.type("14,3<7")
    for corner in ((15, 8, 0), (8, 7, 0), (7, 13, 0), (1, 12, 0)):
        yield from window.click(*window.pixel(corner))
    yield from window.tap("RET")
    yield from type_over(window, "4 m high", "4.65")
    yield from type_over(window, "14.3 m", "15.1")
    foot = _found().site.supports[2].place.points[0]
    yield from window.click(*window.pixel(foot))
    for key in "GZ":
        yield from window.tap(key)
    yield from window.type("1")
    yield from type_over(window, "at 1 m", "1.35")
    site = _found().site
    assert np.allclose(site.outline[1], 15.1 * np.array([np.cos(t := np.radians(7)), np.sin(t)]))
    assert site.supports[2].place.points[0].tolist() == [*foot[:2], 1.35] and site.height == 4.65
    with window.context():
        assert picking.picked(bpy.context) is not None
    _assert_balanced(2)
    yield from _checked(window)
    yield from window.screenshot("vault-job-skew-checked")

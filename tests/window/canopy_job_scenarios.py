"""A space-frame canopy on four columns over one's own outline, from an empty scene to a report."""

import bpy
import numpy as np
from pytest import approx

import scenes
from scenes import active
from strutwork_blender.building import handles, live, model, verdict
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.viewport.overlay import placed_labels
from window.harness import count


def _state():
    return live.shown(bpy.context, model.root_of(active()))


def _roof():
    return model.read(bpy.context, model.root_of(active())).roof(active())


def _heading():
    return (verdict.warning(active(), _state()) or ["Stands"])[0]


def _settled(window):
    yield from window.until(lambda: model.is_roof(active()) and _state().settled)


def _click(window, x, y, z=0):
    yield from window.click(*window.pixel((x, y, z)))


def _column(window, x, y):
    before = len(_roof().columns)
    yield from _click(window, x, y)
    yield from window.until(lambda: len(_roof().columns) > before, 20)
    assert _roof().columns[-1].at == approx([x, y]), _roof().columns[-1].at


def _area_and_centre(corners):
    (x, y), (u, v) = np.transpose(corners), np.roll(corners, -1, axis=0).T
    fans = x * v - u * y
    return fans.sum() / 2, np.array([(x + u) @ fans, (y + v) @ fans]) / fans.sum() / 3


def _check_by_hand(corners, snow):
    """The feet carry the load on the plan, and their resultant is under the outline's centroid."""
    result, (area, centre) = _state().result, _area_and_centre(corners)
    assert -result.ground_load[2] == approx((1 + snow) * area + 9.80665e-3 * result.mass, 1e-4)
    at = result.cases.names.index("snow")
    feet = [(each.point, each.forces[at]) for each in result.footings]
    moment = sum(np.cross(point, load[:3]) + load[3:] for point, load in feet)
    assert np.array([moment[1], -moment[0]]) / (snow * area) == approx(centre, abs=0.01)


def a_canopy_on_four_columns_over_ones_own_outline(window):
    corners = [(-4, -3), (2, -4), (4, 0), (1, 3), (-4, 2)]
    places = [(-3, -2), (2, -3), (1, 2), (-3, 1)]
    yield from window.open_sidebar()
    window.steps = 0
    yield from window.press("Canopy")
    for corner in [*corners, corners[0]]:
        yield from _click(window, *corner)
    yield from _settled(window)
    assert _roof().outline == approx(np.array(corners)) and _heading() == "Needs columns"

    for place in places[:2]:
        yield from _column(window, *place)
    yield from _settled(window)
    yield from window.move(*window.pixel((*places[2], 0)))
    picture = yield from window.screenshot("canopy-two-columns")
    assert _heading() == "Needs columns" and count(picture, Style.fault) == 0
    assert count(picture, Style.highlight, window.pixel((*places[2], 0)), 12) > 20
    for place in places[2:]:
        yield from _column(window, *place)

    yield from window.press("Check")
    yield from window.fill("Snow", 0.8)
    yield from _settled(window)
    assert _heading() == "Stands"
    _check_by_hand(corners, 0.8)
    yield from window.screenshot("tutorial-canopy")
    page = yield from window.report()
    assert "Stands" in page and "Under each column" in page
    assert window.steps == 16


def an_l_shaped_canopy_is_typed_and_its_corners_and_columns_are_edited(window):
    yield from window.open_sidebar()
    yield from window.press("Canopy")
    yield from _click(window, -4, -4)
    for text in ("7.35<0", "3.1<90", "4.2<180", "3.85<90", "3.15<180"):
        yield from window.type(text)
    yield from window.tap("RET")
    yield from _settled(window)
    corners = [(-4, -4), (3.35, -4), (3.35, -0.9), (-0.85, -0.9), (-0.85, 2.95), (-4, 2.95)]
    assert _roof().outline == approx(np.array(corners))

    # Neither the notch of the L nor a near miss of a column takes a column.
    for place in (corners[0], (3, -2), (-2, 2), (-2, -2)):
        yield from _column(window, *place)
    yield from _click(window, 1, 0.5)
    yield from window.click(*np.add(window.pixel((3, -2, 0)), (15, 0)))
    with window.context():
        assert len(_roof().columns) == 4 and handles.picked(bpy.context) == ("column", 1)
    for key in "GY":
        yield from window.tap(key)
    yield from window.type("-0.45")
    assert _roof().columns[1].at == approx([3, -2.45]) and not any(active().location)
    yield from _click(window, -2, -2, 1)
    yield from window.tap("X")
    assert len(_roof().columns) == 3
    yield from window.tap("Z", ctrl=True)
    assert len(_roof().columns) == 4

    yield from window.press("Move")
    start, end = window.pixel((-4, -4, 0)), window.pixel((-5, -3, 0))
    yield from window.hold_and_move("LEFTMOUSE", start, end)
    yield from window.move(*np.add(end, 1), ctrl=True)
    yield from window.release("LEFTMOUSE")
    window.event("LEFT_CTRL", "RELEASE")
    assert _roof().outline[0] == approx([-5, -3]) == _roof().columns[0].at
    yield from _settled(window)
    yield from window.screenshot("canopy-outline")
    with window.context():
        box = next(box for label, box in placed_labels(bpy.context) if label.text == "3.85 m")
    region = window.region()
    yield from window.click(*np.reshape(box, (2, 2)).mean(axis=0) + np.array([region.x, region.y]))
    yield from window.type("4.9")
    corners = [(-5, -3), *corners[1:4], (-0.85, 4), (-4, 4)]
    assert _roof().outline == approx(np.array(corners))
    assert _roof().columns[2].at == approx([-2, 3.05]), _roof().columns[2].at
    yield from window.press("Check")
    yield from window.fill("Snow", 1.15)
    yield from _settled(window)
    assert _heading() == "Stands"
    _check_by_hand(corners, 1.15)

    yield from window.press("Load")
    top = max(scenes.nodes(active()), key=lambda node: node @ [1, 0.5, 50])
    yield from _click(window, *top)
    yield from window.until(lambda: _roof().loads, 20)
    assert _roof().loads[0].at == approx(top[:2], abs=1e-4)
    yield from window.press("Support")
    yield from _column(window, 1, -3)
    yield from _settled(window)
    yield from window.screenshot("canopy-loaded")

"""The house job, from an empty scene to a report, by mouse and keys alone."""

import re

import bpy
import numpy as np
from pytest import approx

from scenes import active
from strutwork_blender.building import live
from strutwork_blender.viewport.overlay import placed_labels
from strutwork_blender.walls import model, overlay
from window.dimensions import type_over
from window.harness import count


def _click(window, x, y):
    """A few pixels off, as a hand would."""
    yield from window.click(*np.add(window.pixel((x, y, 0)), (3, -2)))


def _key(window, key, **modifiers):
    yield from window.tap(key, **modifiers)
    window.steps += 1


def _settled(window):
    yield from window.until(lambda: live.shown(bpy.context, active()).settled)
    yield from window.settle()
    return live.shown(bpy.context, active()).result


def _joint(name):
    return model.load(active()).solution.joints[name][:2]


def _areas():
    return sorted(room.area for room in model.load(active()).rooms)


def a_house_is_drawn_roofed_widened_and_reported(window):
    yield from window.open_sidebar()
    window.steps = 0
    yield from window.press("House")
    yield from window.until(lambda: not window.region().data.is_perspective)
    yield from _click(window, 0, 0)
    yield from window.type("12;8")
    yield from window.press("Draw Walls")
    yield from window.move(*window.pixel((7, 0, 0)))
    with window.context():
        assert "7 m; 0 m" in [label.text for label, _ in placed_labels(bpy.context)]
    yield from _click(window, 7, 0)
    yield from _click(window, 7, 8)
    yield from _key(window, "RET")
    assert _areas() == approx([4.8 * 7.8, 6.8 * 7.8])

    yield from window.press("Door")
    for place in ((2, 0), (7, 5)):
        yield from _click(window, *place)
    yield from window.press("Window")
    for place in ((5, 0), (9.5, 0), (3.5, 8)):
        yield from _click(window, *place)
    picture = yield from window.screenshot("house-plan")
    assert count(picture, overlay.SYMBOL, window.pixel((2, 0.5, 0)), 30) > 20

    yield from window.press("Roof")
    yield from window.fill("Snow", 1)
    yield from _settled(window)
    yield from type_over(window, "12 m", "14")
    building = model.load(active())
    assert _areas() == approx([6.8 * 7.8] * 2) and not building.faults
    solid = (14.2 * 8.2 - 2 * 6.8 * 7.8) * 2.7
    assert building.volume == approx(solid - 0.2 * (2 * 0.9 * 2.1 + 3 * 1.2 * 1.2))
    assert (yield from _settled(window)).verdict.heading == "Stands"

    start = window.pixel((7, -1, 0))
    yield from window.hold_and_move("MIDDLEMOUSE", start, np.add(start, (-50, 130)))
    yield from window.release("MIDDLEMOUSE")
    window.steps += 1
    yield from window.screenshot("tutorial-house")
    page = yield from window.report()
    assert "Stands" in page and window.steps == 22
    # The snow on the ground is 1 kN/m² over the 14 by 8 m between the walls' axes.
    assert "snow 0.00 0.00 -112.00" in " ".join(re.sub("<[^>]+>", " ", page).split())


def an_l_shaped_house_is_typed_and_its_parts_are_moved(window):
    yield from window.open_sidebar()
    yield from window.press("House")
    yield from window.until(lambda: not window.region().data.is_perspective)
    yield from window.press("Draw Walls")
    yield from _click(window, 0, 0)
    for text in ("11,35<0", "420cm<90", "-4.6;0", "3.75<90"):
        yield from window.type(text)
    yield from window.move(*np.add(window.pixel((0, 7.95, 0)), (3, -2)))
    yield from window.tap("LEFTMOUSE")
    yield from _click(window, 0, 0)
    assert _areas() == approx([11.15 * 4 + 6.55 * 3.75])
    yield from _click(window, 6.75, 4.2)
    yield from _click(window, 6.75, 0)
    yield from window.tap("RET")
    assert _areas() == approx([4.4 * 4, 6.55 * 7.75])
    yield from type_over(window, "3.75 m", "4")
    assert _areas() == approx([4.4 * 4, 6.55 * 8])
    yield from window.tap("Z", ctrl=True)

    # A door keeps clear of the partition, and neither a second click nor a miss adds another.
    yield from window.press("Door")
    for place in ((6.4, 0), (6.1, 0), (3, 1)):
        yield from _click(window, *place)
    assert len(model.load(active()).openings) == 1 and _joint("door1") == approx([6.1, 0])
    yield from window.tap("G")
    yield from window.type("-2.25")
    assert _joint("door1") == approx([3.85, 0])

    yield from window.press("Move")
    yield from _click(window, 3, 7.95)
    yield from window.tap("X")
    assert _areas() == approx([4.4 * 4])
    yield from window.tap("Z", ctrl=True)
    yield from window.press("Roof")
    yield from _settled(window)
    yield from type_over(window, "11.35 m", "12.8")
    assert _areas() == approx([5.85 * 4, 6.55 * 7.75]) and _joint("j1") == approx([0, 0], abs=1e-9)
    yield from window.hold_and_move(
        "LEFTMOUSE", window.pixel((6.75, 2, 0)), window.pixel((6, 3, 0))
    )
    yield from window.release("LEFTMOUSE")
    assert _areas() == approx([6.6 * 4, 5.8 * 7.75])
    assert (yield from _settled(window)).verdict.heading == "Stands"

    yield from window.press("Dimension")
    for _ in range(2):
        yield from _click(window, 3, 7.95)
    yield from window.settle()
    yield from window.type("6,4")
    yield from window.tap("RET")
    assert _joint("j5") + _joint("j6") == approx([6.4, 7.95, 0, 7.95], abs=1e-6)

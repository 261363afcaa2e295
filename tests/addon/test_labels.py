"""Where the overlay puts labels on the screen."""

from itertools import combinations
from types import SimpleNamespace

import bpy
import numpy as np
import pytest

from strutwork_blender.scene.figures import force_in
from strutwork_blender.viewport import overlay
from strutwork_blender.viewport.drawing import Label, Layer, Rank, Style, lines, triangles
from strutwork_blender.viewport.labels import Screen, lay_out
from strutwork_blender.viewport.regions import covered_boxes, free_box
from strutwork_blender.viewport.view import View

WHITE, STYLE, SIZE = (1.0, 1.0, 1.0), Style(), (1200, 800)


def screen(zoom=1.0, pan=(0, 0), free=(0, 0, *SIZE), covered=(), scale=1.0):
    """From above. A unit is `zoom` pixels, and the origin is `pan` from the middle."""
    matrix = np.diag([2 * zoom / SIZE[0], 2 * zoom / SIZE[1], -0.01, 1])
    matrix[:2, 3] = 2 * np.array(pan) / SIZE
    return Screen(View(matrix, SIZE), free, overlay.text_width, covered, scale)


def laid(labels, on=None, shapes=(), before=None):
    return lay_out([Layer(np.eye(4), list(shapes), labels)], on or screen(), STYLE, before)


def texts(layout):
    return {each.label.text for each in layout.placed}


def overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def scattered(seed, count=300):
    random = np.random.default_rng(seed)
    points = random.uniform(-1, 1, (count, 3)) * [600, 400, 0]
    return [
        Label(tuple(point), f"{at + 1} kN" + "\nmore" * (at % 17 == 0), WHITE, centred=at % 2 == 0)
        for at, point in enumerate(points.tolist())
    ]


@pytest.mark.parametrize("seed, scale", [(0, 1), (1, 1), (2, 1.25), (3, 2), (4, 0.8)])
def test_labels_keep_off_each_other_the_supports_the_legend_and_the_bars(seed, scale):
    labels = scattered(seed)
    labels += [Label(each.point, "A fault", STYLE.fault) for each in labels[:5]]
    tips = np.array([each.point for each in labels[5:45]])[:, None]
    pins = tips + np.array([[0, 0, 0], [-12, -20, 0], [12, -20, 0]])
    tracks = pins[:, 1:] - [0, 6, 0]
    shapes = triangles(pins, STYLE.reaction, 0.6) + lines(tracks, STYLE.reaction, 2)
    free, legend = (60, 0, 950, 750), (700, 14, 936, 120)
    on = screen(free=free, covered=[legend], scale=scale)
    corners = [on.view.project(each) for each in (*pins, *tracks)]
    solids = [legend, *((*each.min(axis=0), *each.max(axis=0)) for each in corners)]
    boxes = [each.box for each in laid(labels, on, shapes).placed]
    assert len(boxes) > 30
    assert not any(overlap(a, b) for a, b in combinations(boxes, 2))
    assert not any(overlap(box, solid) for box in boxes for solid in solids)
    assert (np.min(boxes, axis=0)[:2] >= free[:2]).all()
    assert (np.max(boxes, axis=0)[2:] <= free[2:]).all()


def test_zooming_out_thins_the_labels_down_to_the_largest_force():
    labels = scattered(5, 60)
    shown = [texts(laid(labels, screen(zoom))) for zoom in (0.9, 0.3, 0.1, 0.005)]
    assert len(shown[0]) > 55 and len(shown[0]) > len(shown[1]) > len(shown[2]) > 1
    assert all("60 kN" in each for each in shown) and shown[-1] == {"60 kN"}


def test_forces_are_compared_by_their_size_whatever_their_unit():
    labels = [Label((at, 0, 0), text, WHITE) for at, text in enumerate(("900 N", "1,200 kN"))]
    assert texts(laid(labels)) == {"1,200 kN"}
    assert force_in("F2: 2 kip") == pytest.approx(8.896, abs=1e-3)
    assert {force_in(text) for text in ("3 kN·m", "3 kN/m", "wall 3 North")} == {None}


def test_picked_things_faults_and_dimensions_win_over_any_force():
    first = [
        Label((0, 0, 0), "Picked", STYLE.highlight),
        Label((1, 0, 0), "Fault", STYLE.fault),
        Label((2, 0, 0), "Another fault", STYLE.fault),
        Label((3, 0, 0), "4.2 m", WHITE, Rank.DIMENSION),
        Label((4, 0, 0), "3.1 m", WHITE, Rank.LIVE),
    ]
    layout = laid(scattered(6) + first, screen(0.05))
    order = [each.label.text for each in layout.placed[:5]]
    assert order == ["3.1 m", "Picked", "Fault", "Another fault", "4.2 m"]


def test_a_fault_shows_even_among_supports_and_in_a_corner():
    floor = triangles(np.array([[[-5e3, -5e3, 0], [5e3, -5e3, 0], [0, 5e3, 0]]]), STYLE.reaction)
    labels = [Label((599, 399, 0), "Fault", STYLE.fault), Label((0, 0, 0), "1 kN", WHITE)]
    assert texts(laid(labels, shapes=floor)) == {"Fault"}


def test_a_long_member_in_the_supports_colour_keeps_its_label_and_many_supports_are_merged():
    member = lines(np.array([[[-200.0, -200, 0], [200, 200, 0]]]), STYLE.reaction, 2)
    label = Label((0, 0, 0), "0 kN", WHITE, centred=True)
    (placed,) = laid([label], shapes=member).placed
    assert np.reshape(placed.box, (2, 2)).mean(axis=0) == pytest.approx([600, 400], abs=1)
    tips = np.random.default_rng(0).uniform(-100, 100, (5000, 1, 3)) + 9 * np.eye(3)
    assert not laid([label], shapes=triangles(tips, STYLE.reaction)).placed


def test_a_label_steps_aside_from_a_handle():
    label = Label((0, 0, 0), "4.2 m", WHITE, centred=True)
    layer = Layer(np.eye(4), labels=[label], handles=np.array([[10.0, 5, 0], [np.nan] * 3]))
    (placed,) = lay_out([layer], screen(), STYLE).placed
    assert not overlap(placed.box, (606, 401, 614, 409))


def test_a_point_that_cannot_be_seen_has_no_label():
    points = (500, 0, 0), (0, 900, 0), (np.nan, 0, 0)
    labels = [Label(point, "Fault", STYLE.fault) for point in points]
    assert not laid(labels, screen(free=(0, 0, 950, 800))).placed


def changes(views):
    """How often each label appears, goes or jumps, over some views."""
    labels, layout, counts = scattered(7), None, np.zeros(300, int)
    for on in views:
        before, layout = layout, laid(labels, on, before=layout)
        if before is not None:
            counts += [layout.places[each.point] != before.places[each.point] for each in labels]
    return counts


def test_nothing_flickers_as_the_view_rests_pans_or_trembles():
    assert not changes([screen(0.5)] * 3).any()
    pans = [screen(0.5, (0.7 * step, 0.4 * step)) for step in range(40)]
    trembles = [screen(0.5 + 0.002 * (step % 2)) for step in range(20)]
    # Labels that only just fitted give way once. After that all is still.
    for views in (pans + pans[::-1], trembles):
        assert np.array_equal(changes(views * 2), changes(views))


def test_a_label_goes_back_to_its_first_place_when_there_is_room():
    labels = [Label((0, 0, 0), "2 kN", WHITE), Label((20, 0, 0), "1 kN", WHITE)]
    crowded = laid(labels)
    assert (
        crowded.places["1 kN"] > 0 and laid(labels, screen(5), before=crowded).places["1 kN"] == 0
    )


def test_a_click_finds_the_label_that_has_a_target():
    area = next(each for each in bpy.context.screen.areas if each.type == "VIEW_3D")
    region = next(each for each in area.regions if each.type == "WINDOW")
    at = tuple(area.spaces.active.region_3d.view_location)
    labels = [Label(at, "Plain", WHITE), Label(at, "4.2 m", WHITE, Rank.DIMENSION, target=0)]
    overlay.painters.append(lambda _: [Layer(np.eye(4), labels=labels)])
    try:
        with bpy.context.temp_override(area=area, region=region):
            found = {
                label.text: overlay.label_at(bpy.context, np.reshape(box, (2, 2)).mean(axis=0))
                for label, box in overlay.placed_labels(bpy.context)
            }
            assert overlay.label_at(bpy.context, np.array([1, 1])) is None
    finally:
        overlay.painters.pop()
    assert found == {"4.2 m": labels[1], "Plain": None}


def region(kind, alignment, x, y, width, height):
    return SimpleNamespace(type=kind, alignment=alignment, x=x, y=y, width=width, height=height)


def test_only_what_lies_over_a_view_is_taken_from_it():
    tools, header = (
        region("TOOLS", "LEFT", 10, 20, 50, 770),
        region("HEADER", "TOP", 10, 790, 1000, 30),
    )
    sidebar, hidden = (
        region("UI", "RIGHT", 760, 20, 250, 770),
        region("UI", "RIGHT", 1009, 20, 1, 1),
    )
    redo, whole = (
        region("HUD", "FLOAT", 70, 30, 200, 90),
        region("WINDOW", "NONE", 10, 20, 1000, 800),
    )

    def free(view, *others):
        return free_box(SimpleNamespace(regions=[*others, view]), view)

    assert free(whole, tools, header, sidebar, redo) == (50, 0, 750, 770)
    assert free(whole, hidden) == (0, 0, 1000, 800)
    assert covered_boxes(SimpleNamespace(regions=[redo, whole]), whole) == [(60, 10, 260, 100)]
    flipped = region("UI", "LEFT", 60, 20, 250, 770)
    assert free(whole, tools, flipped) == (300, 0, 1000, 800)
    beside = region("WINDOW", "NONE", 60, 20, 700, 770)
    assert free(beside, tools, header, sidebar) == (0, 0, 700, 770)
    lower_left, upper_right = (
        region("WINDOW", "QUAD_SPLIT", x, y, 500, 400) for x, y in ((10, 20), (510, 420))
    )
    assert free(lower_left, tools, header, sidebar) == (50, 0, 500, 400)
    assert free(upper_right, tools, header, sidebar) == (0, 0, 250, 370)

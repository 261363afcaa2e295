"""Labels and the legend in the real regions of a 3D Viewport."""

from itertools import combinations

import bpy
import numpy as np

from strutwork_blender.viewport import overlay
from strutwork_blender.viewport.drawing import Key, Label, Layer
from window.harness import count

CYAN = 0.0, 1.0, 1.0


def _overlap(a, b):
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _check(window, name):
    """Each view has labels up to what covers it and none under that, and a legend that shows."""
    picture, regions = (yield from window.screenshot(name)), window.area.regions
    bars = [
        (each.x, each.y, each.x + each.width, each.y + each.height)
        for each in regions
        if each.type in ("UI", "TOOLS", "HEADER", "TOOL_HEADER") and each.width > 1
    ]
    for region in (each for each in regions if each.type == "WINDOW"):
        with bpy.context.temp_override(window=window.window, area=window.area, region=region):
            placed = overlay.placed_labels(bpy.context)
            label, box = placed[0]
            assert overlay.label_at(bpy.context, np.add(box[:2], 3)) is label
        x, y = region.x, region.y
        boxes = np.add([box for _, box in placed], (x, y, x, y))
        assert not any(_overlap(a, b) for a, b in combinations(boxes, 2))
        assert not any(_overlap(box, bar) for box in boxes for bar in bars)
        edges = [x + region.width, *(bar[0] for bar in bars if bar[0] > x + region.width / 4)]
        assert boxes[:, 2].max() > min(edges) - 70
        assert count(picture[y : y + region.height, x : x + region.width], CYAN) > 120


def labels_keep_to_what_can_be_seen_of_each_view(window):
    points = np.random.default_rng(0).uniform(-12, 12, (1500, 3)).tolist()
    labels = [Label(tuple(at), f"{n} kN", Key.colour, target=n) for n, at in enumerate(points)]
    layer = Layer(np.eye(4), labels=labels, legend=[Key("A legend", CYAN, 8)])
    overlay.painters.append(lambda _: [layer])
    window.area.spaces.active.show_region_ui = True
    yield from window.look((0, 0, 0), 15)
    with window.context():
        bpy.ops.screen.region_quadview()
    yield from window.settle(6)
    yield from _check(window, "labels-quad")
    bpy.context.preferences.system.use_region_overlap = False
    yield from _check(window, "labels-no-overlap")
    bpy.context.preferences.system.use_region_overlap = True
    with window.context():
        bpy.ops.screen.region_quadview()
    with bpy.context.temp_override(
        window=window.window, area=window.area, region=window.region("UI")
    ):
        bpy.ops.screen.region_flip()
    yield from _check(window, "labels-flipped")

"""Times placing the viewport's labels as the view zooms, beside the placer of SVG and DXF."""

import time

import bpy  # noqa: F401  (it brings blf)
import numpy as np

from strutwork.formats.picture import labels as sheets
from strutwork.formats.picture import model
from strutwork_blender.viewport import overlay
from strutwork_blender.viewport.drawing import Label, Layer, Style, triangles
from strutwork_blender.viewport.labels import Screen, lay_out
from strutwork_blender.viewport.view import View

SIZE = 1500, 900


def main():
    random, style = np.random.default_rng(0), Style()
    for count in (100, 300, 1000):
        points = random.uniform(-1, 1, (count, 3)) * [1, 1, 0]
        texts = [f"{size:.3g} kN" for size in random.uniform(1, 500, count)]
        labels = [
            Label(tuple(point), text, style.load, centred=True)
            for point, text in zip(points.tolist(), texts, strict=True)
        ]
        pins = points[:20, None] + 0.02 * np.eye(3)
        layers = [Layer(np.eye(4), triangles(pins, style.reaction), labels)]
        layout, times = None, []
        for zoom in np.linspace(0.2, 1, 60):
            view = View(np.diag([zoom, zoom, 1, 1]), SIZE)
            screen = Screen(view, (0, 0, *SIZE), overlay.text_width, [(1200, 14, 1480, 120)])
            start = time.process_time()
            layout = lay_out(layers, screen, style, layout)
            times.append(time.process_time() - start)
        start = time.process_time()
        sheets.Placer(*SIZE).place(
            [model.Label((0, 0), text) for text in texts],
            view.project(points),
            np.zeros((count, 2)),
            model.Lettering(),
        )
        theirs = time.process_time() - start
        print(
            f"{count:,} labels, {len(layout.placed)} shown: {np.median(times) * 1e3:.1f} ms; "
            f"the placer of sheets {theirs * 1e3:.0f} ms"
        )


if __name__ == "__main__":
    main()

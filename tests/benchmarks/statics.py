"""Times a drag step of plane graphic statics, with its overlay data."""

import statistics
import time

from strutwork.statics import Diagrams, Dragging, arch, dumps, loads
from strutwork_blender.statics.figure import Figure, Layout
from strutwork_blender.viewport.drawing import Style


def step_time(sketch, point):
    """Median milliseconds for the move alone and with the overlay's arrays; and the descendants."""
    drawn, dragging, (x, y) = Diagrams.of(sketch), Dragging(sketch, point), sketch.points[point]
    layout, alone, whole = Layout.fitted(drawn), [], []
    _, moving = drawn.split(dragging.motion.start)
    for step in range(1, 101):
        start = time.perf_counter()
        _, points, forces = dragging.preview((x - step * 1e-5, y + step * 1e-3))
        alone.append(time.perf_counter() - start)
        figure = Figure(moving.after(points, forces), layout)
        figure.shapes(Style(), 0.01, 10)
        whole.append(time.perf_counter() - start)
    return 1e3 * statistics.median(alone), 1e3 * statistics.median(whole), len(points) - 1


def main():
    rows = {}
    print("rods  dragged  descendants  move ms  with overlay ms")
    for rods in (200, 2000):
        sketch = arch(rods - 1)
        for name, point in (("pole", "pole"), ("last", f"x{rods}")):
            alone, whole, descendants = rows[rods, name] = step_time(sketch, point)
            print(f"{rods:4}  {name:7}  {descendants:11}  {alone:7.3f}  {whole:15.2f}")
    plan, start = dumps(arch(199)), time.perf_counter()
    loads(plan)
    print(f"Baseline, replaying the 200-rod plan: {1e3 * (time.perf_counter() - start):.0f} ms")
    dragging, start = Dragging(arch(199), "pole"), time.perf_counter()
    assert dragging.preview((1, 0))[0].notes
    stopped = 1e3 * (time.perf_counter() - start)
    growth = [rows[2000, "last"][at] / rows[200, "last"][at] for at in (0, 1)]
    for target, met in (
        ("A 200-rod step within 16 ms", rows[200, "pole"][1] <= 16),
        (f"The same when bisection stops the point ({stopped:.0f} ms)", stopped <= 16),
        (f"The move ignores a tenfold model ({growth[0]:.1f} times)", growth[0] < 2),
        (f"The move and overlay ignore a tenfold model ({growth[1]:.1f} times)", growth[1] < 2),
    ):
        print(f"{target}: {'met' if met else 'MISSED'}")


if __name__ == "__main__":
    main()

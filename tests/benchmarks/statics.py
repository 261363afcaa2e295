"""Times a drag step of plane graphic statics, with its overlay data."""

import statistics
import time

import numpy as np

from strutwork.statics import Diagrams, Dragging, arch, chiasso, domain, dumps, loads
from strutwork.statics.marks import Marker
from strutwork_blender.statics.figure import Figure, Layout, marked
from strutwork_blender.viewport.drawing import Style

GATED = """(distributed-load roof (0 5) (12 5) (0 -24) 199) (funicular arch (0 0) (12 0) (-12 0))
(buildable-area gate (-1 -1) (4 -1) (4 2) (8 2) (8 -1) (13 -1) (13 4.5) (-1 4.5))
(keep-inside fits gate)"""
PARABOLA = """(form-point f (0 1)) (form-point d (0 -1)) (form-point e (3 -1)) (form-point p (2 1))
(form-point q (2 -1)) (constrain q (intersection (straightedge d d e) (straightedge p f d)))
(constrain p (compass f p q))"""
TRUSS = "(distributed-load w (0 0) (50 0) (0 -99) 50) (pratt t w.a w.b 51 4)"


def step_time(sketch, point, offset, stops=False):
    """Median milliseconds for the move alone and with the overlay's arrays; and the descendants."""
    drawn, dragging, marker = Diagrams.of(sketch), Dragging(sketch, point), Marker(sketch)
    layout, alone, whole = Layout.fitted(drawn), [], []
    _, moving = drawn.split(dragging.motion.start)
    for step in range(1, 51):
        target = np.add(sketch.points[point], offset) + np.array([0, step * 2e-3])
        start = time.perf_counter()
        moved, points, forces = dragging.preview(target)
        alone.append(time.perf_counter() - start)
        Figure(moving.after(points, forces), layout).shapes(Style(), 0.01, 10)
        marked(marker.marks(0.1, points), layout, Style(), 0.01, 1)
        whole.append(time.perf_counter() - start)
        assert any("stopped" in note for note in moved.notes) == stops
    return 1e3 * statistics.median(alone), 1e3 * statistics.median(whole), len(points) - 1


def timed(work):
    start = time.perf_counter()
    work()
    return 1e3 * (time.perf_counter() - start)


def main():
    small, large, gated, shed = arch(199), arch(1999), loads(GATED), chiasso()
    cases = {
        "arch, pole": (small, "pole", (-0.1, 0)),
        "arch, last guide": (small, "x200", (-0.001, 0)),
        "arch, pole stopped at the load line": (small, "pole", (7, 0), True),
        "arch in an area, pole": (gated, "arch.pole", (1, 0)),
        "arch in an area, pole stopped": (gated, "arch.pole", (7, 1), True),
        "truss, a node": (loads(TRUSS), "t.u25", (0, 0.3)),
        "shed, pole stopped": (shed, "pole", (-80, 0), True),
        "a point on a parabola, in a loop": (loads(PARABOLA), "p", (-1.5, 4)),
        "large arch, pole": (large, "pole", (-0.1, 0)),
        "large arch, last guide": (large, "x2000", (-0.001, 0)),
    }
    rows = {name: step_time(*case) for name, case in cases.items()}
    print(f"{'dragged':38}rods  descendants  move ms  with overlay ms")
    for name, (alone, whole, descendants) in rows.items():
        rods = len(cases[name][0].rods)
        print(f"{name:38}{rods:4}  {descendants:11}  {alone:7.2f}  {whole:15.2f}")
    plan = dumps(small)
    print(f"Baseline, replaying the 200-rod plan: {timed(lambda: loads(plan)):.0f} ms")
    plan = dumps(large)
    print(f"Replaying the 2,000-rod plan: {timed(lambda: loads(plan)):.0f} ms")
    for name, sketch, point, window in (
        ("the shed's chord", shed, "chord", (-400, -400, 200, 100)),
        ("the pole of the arch in an area", gated, "arch.pole", (-60, -50, 40, 30)),
    ):
        spent = timed(lambda s=sketch, p=point, w=window: domain(s, p).picture(w))
        print(f"Sampling the domain of {name}: {spent:.0f} ms")
    growth = rows["large arch, last guide"][1] / rows["arch, last guide"][1]
    for name, (_, whole, _) in rows.items():
        if not name.startswith("large"):
            print(f"Within 16 ms, {name}: {'met' if whole <= 16 else 'MISSED'}")
    print(
        f"A step ignores a tenfold model ({growth:.1f} times): {'met' if growth < 2 else 'MISSED'}"
    )


if __name__ == "__main__":
    main()

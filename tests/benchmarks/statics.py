"""Times plane graphic statics: a drag step with its overlay data, a replay, and a sampling."""

import runpy
import statistics
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from strutwork.progress import collector_paused, finish, steps_of
from strutwork.statics import Diagrams, Dragging, arch, chiasso, domain, dumps, loads
from strutwork.statics.marks import Marker
from strutwork_blender.statics.figure import Figure, Layout, marked
from strutwork_blender.statics.recent import Recent
from strutwork_blender.viewport.drawing import Style

GATED = """(distributed-load roof (0 5) (12 5) (0 -24) 199) (funicular arch (0 0) (12 0) (-12 0))
(buildable-area gate (-1 -1) (4 -1) (4 2) (8 2) (8 -1) (13 -1) (13 4.5) (-1 4.5))
(keep-inside fits gate)"""
PARABOLA = """(form-point f (0 1)) (form-point d (0 -1)) (form-point e (3 -1)) (form-point p (2 1))
(form-point q (2 -1)) (constrain q (intersection (straightedge d d e) (straightedge p f d)))
(constrain p (compass f p q))"""
LARGEST = Path(__file__).parents[1] / "cases" / "sketches" / "arch2000.lisp"
TRUSS = "(distributed-load w (0 0) (50 0) (0 -99) 50) (pratt t w.a w.b 51 4)"


def step_time(sketch, point, offset, stops=False):
    """Median milliseconds for the move alone and with the overlay's arrays; the descendants; and
    as a baseline, the time of the same move when it is not prepared."""
    drawn, dragging, marker = Diagrams.of(sketch), Dragging(sketch, point), Marker(sketch)
    layout, alone, whole = Layout.fitted(drawn), [], []
    _, moving = drawn.split(dragging.motion.start)
    for step in range(1, 51):
        target = np.add(sketch.points[point], offset) + np.array([0, step * 2e-3])
        start = time.process_time()
        moved, points, forces = dragging.preview(target)
        alone.append(time.process_time() - start)
        Figure(moving.after(points, forces), layout).shapes(Style(), 0.01, 10)
        marked(marker.marks(0.1, points), layout, Style(), 0.01, 1)
        whole.append(time.process_time() - start)
        assert any("stopped" in note for note in moved.notes) == stops
    fresh = statistics.median(timed(lambda: sketch.copy().move(point, target)) for _ in range(3))
    return 1e3 * statistics.median(alone), 1e3 * statistics.median(whole), len(points) - 1, fresh


def timed(work):
    start = time.process_time()
    work()
    return 1e3 * (time.process_time() - start)


def in_steps(steps):
    """Milliseconds for the whole, and for the longest step, which is what a window waits."""
    times = [time.process_time()]
    with collector_paused():
        finish(steps, lambda _: times.append(time.process_time()))
        times.append(time.process_time())
    return 1e3 * (times[-1] - times[0]), 1e3 * np.diff(times).max()


def replays(plans):
    """Prints a row for each plan and its pole, and returns the longest steps."""
    print(f"{'opened':26}replay ms  longest step  undo ms  one move past a kept plan")
    for name, (plan, pole) in plans.items():
        kept = Recent()
        whole, longest = in_steps(kept.opening(plan))
        sketch = kept.get(plan)[0].copy()
        kept.keep(plan := dumps(sketch), sketch.copy())
        undo = timed(lambda k=kept, p=plan: k.get(p))
        sketch.move(pole, np.add(sketch.points[pole], (-0.1, 0)))
        further = in_steps(kept.opening(dumps(sketch)))[0]
        print(f"{name:26}{whole:9.0f}  {longest:12.0f}  {undo:7.2f}  {further:25.0f}")
        yield longest


def samplings(cases):
    print(f"{'domain sampled':26}whole ms  longest step  a place at a time")
    for name, (sketch, point, window) in cases.items():

        def steps(sketch=sketch, point=point, window=window):
            yield from steps_of((yield from steps_of(domain, sketch, point)).picture, window)

        whole, longest = in_steps(steps())
        singly = replace(domain(sketch, point), _batch=None)
        baseline = timed(lambda s=singly, w=window: s.picture(w))
        print(f"{name:26}{whole:8.0f}  {longest:12.0f}  {baseline:17.0f}")
        yield longest


def loop_steps():
    """Prints the steps to 200 random targets on each loop, and returns all of their times."""
    loops, every = runpy.run_path(str(Path(__file__).parents[1] / "loops.py")), []
    print(f"{'loop':38}median ms  slowest ms")
    for name, (plan, _) in loops["LOOPS"].items():
        preview = Dragging(loads(plan), "p").preview
        times = [timed(partial(preview, target)) for target in loops["targets"](200)]
        print(f"{name:38}{statistics.median(times):9.1f}  {max(times):10.1f}")
        every += times
    return every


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
    print(f"{'dragged':38}rods  descendants  move ms  with overlay ms  unprepared ms")
    for name, (alone, whole, descendants, fresh) in rows.items():
        rods = len(cases[name][0].rods)
        print(f"{name:38}{rods:4}  {descendants:11}  {alone:7.2f}  {whole:15.2f}  {fresh:13.1f}")
    plans = {
        "arch, 200 rods": (dumps(small), "pole"),
        "arch in an area, 200 rods": (GATED, "arch.pole"),
        "arch, 2,000 rods": (dumps(large), "pole"),
        "arch2000.lisp, 4,001 rods": (LARGEST.read_text(), "arch.pole"),
    }
    domains = {
        "the shed's chord": (shed, "chord", (-400, -400, 200, 100)),
        "the pole in an area": (gated, "arch.pole", (-60, -50, 40, 30)),
    }
    longest = max(*replays(plans), *samplings(domains))
    print(f"No step over 200 ms ({longest:.0f} ms): {'met' if longest <= 200 else 'MISSED'}")
    growth = rows["large arch, last guide"][1] / rows["arch, last guide"][1]
    for name, (_, whole, *_) in rows.items():
        print(f"Within 16 ms, {name}: {'met' if whole <= 16 else 'MISSED'}")
    over = sum(each > 16 for each in loop_steps())
    print(f"Within 16 ms, every step in a loop ({over} are not): {'MISSED' if over else 'met'}")
    print(
        f"A step ignores a tenfold model ({growth:.1f} times): {'met' if growth < 2 else 'MISSED'}"
    )


if __name__ == "__main__":
    main()

"""Points in loops, against a search by brute force."""

from pathlib import Path

import numpy as np
import pytest

from loops import LOOPS, targets
from plane import assert_sound
from strutwork.statics import Dragging, dumps, loads
from strutwork.statics.plan import reopen

PARABOLA = (Path(__file__).parents[1] / "cases/sketches/parabola.lisp").read_text()


def test_a_point_on_a_parabola_goes_to_the_foot_of_the_normal():
    sketch = loads(PARABOLA)
    # The distance from (0.5, 5) is least where x³ - 12 x - 4 = 0.
    x = np.roots([1, 0, -12, -4]).max()
    assert sketch.points["p2"] == pytest.approx((x, x * x / 4), abs=1e-7)
    assert_sound(sketch)


@pytest.mark.parametrize("name", LOOPS)
def test_a_dragged_point_lands_at_the_nearest_place(name):
    plan, places = LOOPS[name]
    sketch = loads(plan)
    dragging = Dragging(sketch, "p")
    # The search is local, and may prefer a normal's foot to a far corner that is barely nearer.
    slack = 1.05 if name == "half a parabola" else 1.005
    for target in targets(40):
        at, aim = complex(*dragging.preview(target)[0].at), complex(*target)
        assert abs(places - at).min() < 0.04
        assert abs(at - aim) <= slack * abs(places - aim).min() + 1e-3
    dragging.finish(target)
    assert_sound(sketch)


@pytest.mark.parametrize(("scale", "far"), [(1000, 0), (1, 5e5)])
def test_the_nearest_place_in_a_loop_is_the_same_in_millimetres_and_far_away(scale, far):
    points = {"f": (0, 1), "d": (0, -1), "e": (3, -1), "p": (2, 1), "q": (2, -1)}
    sketch = loads(
        "".join(
            f"(form-point {n} ({scale * x + far} {scale * y + far}))"
            for n, (x, y) in points.items()
        )
        + "(constrain q (intersection (straightedge d d e) (straightedge p f d)))"
        + "(constrain p (compass f p q))"
    )
    at = np.subtract(sketch.move("p", (far - 0.5 * scale, far + 5 * scale)).at, far) / scale
    x = -np.roots([1, 0, -12, -4]).max()
    assert at == pytest.approx((x, x * x / 4), abs=1e-4)


def test_a_sketch_saved_by_0_2_0_opens_where_its_loop_had_come_to_rest():
    for sketch in (reopen(PARABOLA), loads(PARABOLA.replace("version 2", "version 1"))):
        assert sketch.points["p2"] == pytest.approx((32, 258), abs=0.5)
        assert loads(dumps(sketch)).points == sketch.points
    moved = loads(PARABOLA)
    assert reopen(dumps(moved)).points == moved.points

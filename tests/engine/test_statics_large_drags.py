"""On a large sketch a drag is previewed with arrays, which must show what its release does."""

import numpy as np
import pytest

from strutwork import statics
from strutwork.statics import array_motion

ARCH = "(line-load w (0 5) (12 5) (0 -2) 9) (funicular s (0 0) (12 0.7) (-12 0) :posts)"
GATE = "(buildable-area gate (-1 -9) (4 -9) (4 1) (8 1) (8 -9) (13 -9) (13 5.5) (-1 5.5))"
BRIDGE = "(line-load w (0 0) (27.3 1.1) (0 -6) 8) (funicular-through s w.a (12 5) w.b :deck)"
DRAGS = {
    "a pole": (ARCH, "s.pole", 9),
    "a pole under limits": (ARCH + GATE + "(keep-inside in gate) (cap-force cap 25)", "s.pole", 9),
    "a crown": (BRIDGE, "s.crown", 4),
    "a support": (BRIDGE, "w.b", 5),
    "a load": (BRIDGE, "w.head", 40),
    "a truss": ("(line-load w (0 0) (12 0) (0 -3) 5) (pratt s w.a w.b 6 2)", "s.u2", 0.9),
}


@pytest.mark.parametrize("name", DRAGS)
def test_arrays_put_every_point_where_a_move_a_point_at_a_time_does(name, monkeypatch):
    plan, point, reach = DRAGS[name]
    sketch, random = statics.loads(plan), np.random.default_rng(5)
    targets = sketch.points[point] + random.uniform(-reach, reach, (12, 2))
    plain = [statics.Dragging(sketch, point).preview(target) for target in targets]
    monkeypatch.setattr(array_motion, "LEAST_DESCENDANTS", 2)
    before, dragging, drawn = (
        dict(sketch.points),
        statics.Dragging(sketch, point),
        statics.Diagrams.of(sketch),
    )
    previews = [dragging.preview(target) for target in targets]
    assert sum(isinstance(points, array_motion.MovedPoints) for _, points, _ in previews) > 8
    assert sketch.points == before
    for target, (moved, points, _), (known, wanted, _) in zip(
        targets, previews, plain, strict=True
    ):
        assert bool(moved.notes) == bool(known.notes) and points.keys() == wanted.keys()
        near = 2e-2 * reach if known.notes else 1e-9
        assert drawn.after(points).xy == pytest.approx(drawn.after(wanted).xy, abs=near)
        assert np.array_equal(drawn.after(points).xy, drawn.after(dict(points)).xy)
        assert drawn.after(points).frame().residual < 1e-9
        released = sketch.copy()
        assert released.move(point, target).at == pytest.approx(known.at, abs=1e-6)
        assert statics.loads(statics.dumps(released)).points == released.points

"""Limits on forces and on the buildable area, and their propagation to the free points."""

import math

import numpy as np
import pytest
import shapely

from plane import FREE, GATE, HELD, ROOF, assert_sound, forces, gated, reaction, state
from strutwork import InputError
from strutwork.statics import domain, dumps, loads
from strutwork.statics import procedures as p


def pole(sketch, x, y):
    """Move the pole, measured from the middle of the load line, and say where it ends."""
    middle = np.add(sketch.points["arch.q0"], (0, -12))
    return tuple(np.subtract(sketch.move("arch.pole", np.add(middle, (x, y))).at, middle))


def test_a_cap_pulls_the_pole_into_a_lens_that_is_known_exactly():
    sketch = loads(FREE + "(cap-force cap 15 arch)")
    assert max(map(abs, forces(sketch).values())) == pytest.approx(15)
    assert domain(sketch, "arch.pole").exact and pole(sketch, -30, 0) == pytest.approx((-9, 0))
    sketch.move("cap.gauge", np.add(sketch.points["cap.gauge"], (0, 2)))
    assert reaction(sketch, "arch", "a") == pytest.approx((5, 12))
    sketch.remove("cap")
    assert reaction(sketch, "arch", "a") == pytest.approx((5, 12))
    assert pole(sketch, -30, 0) == pytest.approx((-30, 0))


def test_a_cap_on_many_rods_or_on_fixed_points_stops_the_drag():
    many = loads(FREE.replace("6)", "40)") + "(cap-force cap 15)")
    assert pole(many, -30, 0) == pytest.approx((-9, 0), abs=1e-5)
    # The thrust wl²/8f is 9 at a rise of 4, so the cap lifts the crown.
    sketch = loads(ROOF + "(funicular-through arch (0 0) (6 3) (12 0)) (cap-force cap 15 arch)")
    assert forces(sketch)["arch.r0"] == pytest.approx(-15, abs=1e-5)
    assert sketch.move("arch.crown", (6, 1)).notes
    assert reaction(sketch, "arch", "a") == pytest.approx((9, 12), abs=1e-5)
    assert_sound(sketch)


@pytest.mark.parametrize(("word", "sign"), [("compression", -1), ("tension", 1)])
def test_a_rod_keeps_its_sign(word, sign):
    sketch = loads(FREE + f"(keep-{word} limit arch.r2)")
    assert forces(sketch)["arch.r2"] * sign > 0
    area, middle = domain(sketch, "arch.pole"), np.add(sketch.points["arch.q0"], (0, -12))
    assert np.add(middle, (5 * sign, 3)) in area and np.add(middle, (-5 * sign, 3)) not in area
    pole(sketch, -9 * sign, 0)
    assert forces(sketch)["arch.r2"] * sign > 0
    assert_sound(sketch)


def test_a_diagonal_is_kept_from_reversing_under_a_moving_load():
    sketch = loads(
        """(pratt t (0 0) (12 0) 6 2) (point-load p (9 0) (0 -12)) (carry t)
        (keep-tension taut t.u2-l3)"""
    )
    # The influence line of the third panel's shear is zero at 4.8.
    assert sketch.move("p.n", (1, 0)).at == pytest.approx((4.8, 0), abs=1e-5)


def is_in_gate(thrust, drop):
    """From beam theory and shapely alone."""
    x = np.array([0, 1, 3, 5, 7, 9, 11, 12])
    y = (np.array([0, 12, 28, 36, 36, 28, 12, 0]) - drop * x) / thrust
    return (
        shapely.Polygon(GATE)
        .buffer(1e-7)
        .covers(shapely.linestrings(np.broadcast_to(x, y.shape), y))
    )


def test_a_whole_rod_stays_clear_of_a_corner_that_its_ends_would_miss():
    sketch = gated(HELD)
    # The rod from x = 3 to 5 meets the notch's corner (4, 2), where the beam's moment is 32.
    assert pole(sketch, -40, 0) == pytest.approx((-16, 0), abs=1e-5)
    assert pole(sketch, -2, 0) == pytest.approx((-8, 0), abs=1e-5)
    strokes = domain(sketch, "arch.pole").picture((-40, -40, 20, 20)).strokes
    assert np.abs(np.diff(strokes[..., 0])).sum() == pytest.approx(8, abs=0.01)
    assert_sound(sketch)


def test_the_area_is_propagated_to_a_free_pole_which_slides_along_its_boundary():
    sketch = gated(FREE)
    area, middle = domain(sketch, "arch.pole"), np.add(sketch.points["arch.q0"], (0, -12))
    grid = [(x, y) for x in np.arange(-66.03, -5, 0.3) for y in np.arange(-26.07, 2, 0.3)]
    allowed = np.array(grid)[is_in_gate(*(np.array(grid) * [-1, 1]).T[..., None])]
    tips = area.picture((-90, -60, 40, 30)).triangles
    size = np.abs(np.linalg.det(tips[:, 1:] - tips[:, :1])).sum() / 2
    assert not area.exact and size == pytest.approx(0.09 * len(allowed), rel=0.05)
    assert all(middle + at in area for at in allowed[::40])
    for turn in np.linspace(0.1, 6.1, 12):
        target = np.array([-12 + 8 * math.cos(turn), 8 * math.sin(turn)])
        found = pole(sketch, *target)
        assert is_in_gate(-found[0], found[1])
        assert math.dist(found, target) <= np.hypot(*(allowed - target).T).min() + 1e-6
    assert_sound(sketch)


def test_a_structure_outside_its_area_is_brought_in_or_the_limit_is_refused():
    sketch = gated(FREE.replace("(-12 0)", "(-4 3)"))
    x, y = np.subtract(sketch.points["arch.pole"], np.add(sketch.points["arch.q0"], (0, -12)))
    assert is_in_gate(-x, y)
    before = state(sketch)
    with pytest.raises(InputError, match="no move of the free points"):
        p.cap_force(sketch, "cap", 12.5)
    assert state(sketch) == before


def test_parallel_filiation_slides_to_the_nearest_place_too():
    sketch = loads(
        """(form-point o (0 0)) (form-point r (1 0)) (form-point p (0 1)) (form-point q (0 0))
        (form-point c (0 0)) (constrain q (position p))
        (constrain c (intersection (disc-inside p o r) (disc-inside q o r) (disc-inside o o r)))"""
    )
    old = loads("(plan-version 1)" + dumps(sketch).partition("\n")[2] + "(move p (8 1))")
    assert old.points["p"] == pytest.approx((3**0.5, 1), abs=1e-6)
    assert sketch.move("p", (8, -6)).at == pytest.approx((1.6, -1.2), abs=2e-3)
    assert_sound(old)
    assert_sound(sketch)

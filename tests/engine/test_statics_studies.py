"""Studies of a finished sketch: least load path, bending moments and load cases."""

import math

import pytest

from plane import FREE, HELD, ROOF, assert_sound, forces, gated, reaction
from strutwork import InputError
from strutwork.statics import Diagrams, arch, loads, run
from strutwork.statics import procedures as p
from strutwork.statics.batch_motion import BatchMotion


def test_the_arch_of_least_load_path_has_the_root_mean_square_shear_as_thrust():
    sketch = loads(HELD)
    best = math.sqrt((2 * 144 + 4 * 64 + 4 * 16) / 12)
    assert p.least_load_path(sketch) == pytest.approx(2 * best * 12)
    assert reaction(sketch, "arch", "a")[0] == pytest.approx(best, rel=1e-4)
    limited = gated(HELD + "(least-load-path)")
    p.least_load_path(limited, "arch.pole")
    assert reaction(limited, "arch", "a")[0] == pytest.approx(8, abs=1e-5)
    assert_sound(limited)
    # The hand-built arch has a free pole, and the same rule.
    assert p.least_load_path(arch()) == pytest.approx(2 * math.sqrt(70 / 6) * 8)


def test_a_search_that_stalls_at_a_corner_of_the_load_path_gives_up_soon(monkeypatch):
    """Left to its iteration limit, it takes over 3,000 trials."""
    sketch = loads(
        "(distributed-load w (2.65 0) (11 -1) (0 -17) 6) (howe t w.a w.b 6 5)"
        "(howe idle (10 4) (4 5) 10 1)"
    )
    before, calls, run = Diagrams.of(sketch).frame().load_path, [], BatchMotion.__call__
    monkeypatch.setattr(BatchMotion, "__call__", lambda *given: calls.append(1) or run(*given))
    assert p.least_load_path(sketch, "t.u2", "idle.l1") < 0.99 * before
    assert len(calls) < 1000


def test_the_king_post_of_least_load_path_has_45_degree_rafters():
    sketch = loads("(pratt t (0 0) (8 0) 2 1) (point-load p t.u1 (0 -10)) (least-load-path t.u1)")
    # With a tie, the load path is P (l²/2h + h), least at h = l / √2 for the span l.
    assert sketch.points["t.u1"][1] == pytest.approx(8 / 2**0.5, rel=1e-3)


def test_a_beam_under_a_funicular_has_the_beams_moments_and_the_funicular_itself_none():
    nodes = " ".join(f"arch.n{k}" for k in range(1, 7))
    sketch = loads(
        FREE
        + f"""(bending beam (arch.a arch.b) arch) (bending none (arch.a {nodes} arch.end) arch)
        (bending rafters ((12 0) (6 2) (0 0)) arch)"""
    )
    beam = p.moments(sketch, "beam")
    assert beam.stretches[:, 1, 0] == pytest.approx([1, 3, 5, 7, 9, 11, 12])
    assert beam.values[:, 1] == pytest.approx([12, 28, 36, 36, 28, 12, 0])
    assert beam.offsets(0.1)[2, 1] == pytest.approx([5, -3.6])
    assert p.moments(sketch, "none").peak == pytest.approx(0, abs=1e-9)
    # Thrust times the gap, at x = 3; negative because this axis runs from right to left.
    assert p.moments(sketch, "rafters").peak == pytest.approx(-12 * (28 / 12 - 1) * 1)
    with pytest.raises(InputError, match="end to end"):
        p.bending(sketch, "gap", ["arch.a", "arch.b"], "arch.r0", "arch.r2")


def test_load_cases_switch_all_loads_and_come_back():
    sketch = loads(
        ROOF
        + """(point-load crane (4 0) (0 -6)) (pratt t (0 0) (12 0) 6 2)
        (load-case full) (load-case empty (crane (0 0))) (load-case gale (roof (1.2 12)))"""
    )
    before = forces(sketch)
    for name, expected in (("empty", 12), ("full", 14)):
        p.use_case(sketch, name)
        assert reaction(sketch, "t", "b") == pytest.approx((0, expected))
    p.use_case(sketch, "gale")
    assert reaction(sketch, "t", "b") == pytest.approx((0, -6 + 2 + 1.2 * 5 / 12))
    p.use_case(sketch, "full")
    assert forces(sketch) == pytest.approx(before)
    assert_sound(sketch)


def test_a_load_of_a_chain_made_by_hand_is_set_without_changing_the_next():
    sketch = arch()
    p.set_load(sketch, "load2", (0, -5))
    assert [sketch.vector(f"load{k}")[1] for k in range(1, 6)] == [-2, -5, -2, -2, -2]


def test_a_heavier_case_moves_the_pole_to_stay_in_the_area_or_is_refused():
    sketch = gated(HELD + "(load-case snow (roof (0 -48)))")
    p.use_case(sketch, "snow")
    assert reaction(sketch, "arch", "a") == pytest.approx((16, 24), abs=1e-4)
    run(sketch, "(cap-force cap 30) (load-case more (roof (0 -80)))")
    with pytest.raises(InputError, match="The load case more leaves no place"):
        p.use_case(sketch, "more")
    assert_sound(sketch)

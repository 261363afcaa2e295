"""Long work on a sketch comes in small steps, which change nothing of its result."""

import gc
from itertools import combinations, groupby, islice
from pathlib import Path

import numpy as np
import pytest
import shapely

from strutwork import InputError
from strutwork.progress import finish, steps_of
from strutwork.statics import Diagrams, Region, Sketch, construction, domain, dumps, loads, run
from strutwork.statics.margins import margin
from strutwork.statics.plan import reopen

CASE = Path(__file__).parents[1] / "cases" / "sketches" / "arch2000.lisp"
LATER = "(move arch.pole (-210 -180)) (use-case traffic) (refine deck) (remove clear)"


def arch(strips):
    return CASE.read_text().replace("2000", str(strips))


def tables(sketch):
    return {name: repr(table) for name, table in vars(sketch).items() if name[0] != "_"}


def test_no_step_makes_more_than_a_few_points_however_large_the_arch():
    sketch, counts, words = Sketch(), [0], []

    def watch(said):
        counts.append(len(sketch.points))
        words.append(said)

    finish(steps_of(run, sketch, arch(60)), watch)
    assert len(sketch.rods) == 121 and np.diff(counts).max() <= 10
    assert "step 3 of 8, rod 121 of 121" in words
    numbers = [key for key, _ in groupby(said.split()[1] for said in words if "step" in said)]
    assert numbers == list("2345678")


@pytest.mark.parametrize("share", [0.02, 0.2, 0.5, 0.7, 0.99])
def test_a_cancelled_plan_leaves_the_sketch_as_it_was(share):
    sketch = loads(arch(4))
    before, count = tables(sketch), len(list(steps_of(run, sketch.copy(), LATER)))
    steps = steps_of(run, sketch, LATER)
    assert len(list(islice(steps, int(share * count)))) == int(share * count)
    steps.close()
    assert tables(sketch) == before and gc.isenabled()
    run(sketch, LATER)
    assert tables(sketch) == tables(loads(arch(4) + LATER))


def test_a_plan_may_go_on_from_the_sketch_of_its_first_steps():
    whole = loads(arch(5) + "(move arch.pole (-900 -180)) (use-case traffic)")
    lines = dumps(whole).splitlines(keepends=True)
    for cut in range(1, len(lines)):
        start = reopen("".join(lines[:cut]))
        before = tables(start)
        assert reopen("".join(lines[cut:]), start).points == whole.points
        assert tables(start) == before


def test_too_many_strips_are_refused_before_any_is_made():
    plan = "\n".join(f"(line-load w{k} (0 {k}) (9 {k}) (0 -1) 1000 2)" for k in range(20))
    words = []
    with pytest.raises(InputError, match=r"line 13.*may have 100,000 points"):
        finish(steps_of(loads, plan), words.append)
    assert set(words) == {"reading the plan"}


def test_a_funicular_that_would_not_fit_is_refused_before_its_nodes(monkeypatch):
    sketch, words = loads("(distributed-load w (0 5) (9 5) (0 -9) 30)"), []
    monkeypatch.setattr(construction, "MAX_POINTS", 250)
    with pytest.raises(InputError, match="may have 250 points"):
        finish(steps_of(run, sketch, "(funicular a (0 0) (9 0) (-9 0))"), words.append)
    assert "taking the loads" in words[-1]


def test_a_domain_sampled_in_passes_holds_just_the_places_that_a_move_reaches():
    sketch = loads(arch(30).replace("funicular-between", "funicular"))
    area, rng = domain(sketch, "arch.pole"), np.random.default_rng(4)
    places = area.here + rng.normal(size=(300, 2)) * 25
    places = places[[at[0] < -1 for at in places]]
    found = finish(area._batch(places @ [1, 1j]))
    assert 20 < found.sum() < 280
    assert found.tolist() == [at in area for at in places]


def test_the_margin_of_an_outline_far_from_the_origin_is_the_distance_to_it():
    ring = np.array([0, 7.3, 7.3 + 2j, 3.1 + 2.2j, 3 + 5j, 5j]) + (4e5 + 5e6j)
    names, rng = tuple("abcdef"), np.random.default_rng(0)
    places = ring[0] + rng.uniform(-2, 9, (5, 40, 2)) @ [1, 1j]
    outline = shapely.Polygon(np.column_stack([ring.real, ring.imag]))
    points = shapely.points(places.real, places.imag)
    expected = shapely.distance(outline.exterior, points) * np.where(
        outline.contains(points), 1, -1
    )
    for corners in (ring, [np.full(places.shape, corner) for corner in ring]):
        found = margin(Region("polygon", names), dict(zip(names, corners, strict=True)), places, 0)
        assert found == pytest.approx(expected, abs=1e-8)


def test_the_rods_that_cross_are_those_that_shapely_finds():
    sketch = loads("(pratt t (0 0) (12 0) 6 2) (warren w (1 -1.3) (11 3.1) 4 1.7)")
    drawn = Diagrams.of(sketch)
    lines = shapely.linestrings(drawn.xy[drawn.rod_nodes])
    pairs = [[a, b] for a, b in combinations(range(len(lines)), 2) if lines[a].crosses(lines[b])]
    assert len(pairs) > 10 and drawn.crossings().tolist() == pairs

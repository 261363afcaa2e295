"""Geometry procedures, limits and their propagation, bending, load cases and the Chiasso shed."""

import json
import math
import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from plane import assert_sound, forces, reaction, state
from strutwork import InputError
from strutwork.cli import main
from strutwork.formats.statics_files import sketch_writers
from strutwork.statics import Diagrams, Region, Sketch, arch, chiasso, domain, dumps, loads, run
from strutwork.statics import procedures as p
from strutwork.statics.margins import margin
from strutwork.statics.optimum import free_points
from strutwork.statics.regions import ARITY
from strutwork.statics.shapes import holds, nearest
from strutwork.statics.trials import Trials

SEEDED = settings(derandomize=True, deadline=None, max_examples=30)
SEEDS = st.integers(0, 10**6)
ROOF = "(distributed-load roof (0 5) (12 5) (0 -24) 6)"
FREE = ROOF + "(funicular arch (0 0) (12 0) (-12 0))"
HELD = ROOF + "(funicular-between arch (0 0) (12 0) (-12 0))"
#: A gate: the notch in its underside must stay clear.
GATE = [(-1, -1), (4, -1), (4, 2), (8, 2), (8, -1), (13, -1), (13, 4.5), (-1, 4.5)]


def scattered(rng, names):
    sketch = Sketch()
    for name in names:
        sketch.form_point(name, (rng.uniform(-3, 3), rng.uniform(-3, 3)))
    return sketch


def star(rng, sketch):
    turns = sorted(rng.uniform(k, k + 0.9) * math.tau / 7 for k in range(7))
    ring = [(r * math.cos(t), r * math.sin(t)) for t in turns for r in [rng.uniform(0.7, 4)]]
    ring = ring[:: rng.choice([1, -1])]
    return shapely.Polygon(ring), [sketch.form_point(f"c{k}", xy) for k, xy in enumerate(ring)]


@SEEDED
@given(SEEDS)
def test_midpoint_and_mirror_are_where_the_compass_puts_them(seed):
    rng = random.Random(seed)
    sketch = scattered(rng, "abpghmq")
    run(
        sketch,
        """(midpoint middle a b) (mirror image p a b)
        (region apex (intersection (compass a a b) (compass b a b)))
        (constrain g (intersection apex (half-plane a a b)))
        (constrain h (intersection apex (half-plane a b a)))
        (constrain m (intersection (straightedge a a b) (straightedge g g h)))
        (constrain q (intersection (compass a a p) (compass b b p) (not (position p))))""",
    )
    sketch.move("a", (rng.uniform(4, 5), 1))
    assert sketch.points["middle"] == pytest.approx(sketch.points["m"])
    assert sketch.points["image"] == pytest.approx(sketch.points["q"])


@pytest.mark.parametrize("kind", ["midpoint", "mirror", "translate", "similar", "ahead"])
def test_a_derived_region_can_be_switched_to_its_parameters(kind):
    names = "abcde"[: ARITY[kind]]
    for seed, name in enumerate(names[: 1 if kind == "mirror" else None] * 4):
        sketch = scattered(random.Random(seed), "abcdep")
        sketch.constrain("p", Region(kind, tuple(names)))
        sketch.switch(name, "p")
        sketch.move("p", (seed - 5, 7))
        assert holds(sketch.shape([Region(kind, tuple(names))]), seed - 5, 7, 1e-9)


@SEEDED
@given(SEEDS)
def test_a_point_keeps_its_distance_from_a_segment(seed):
    rng = random.Random(seed)
    sketch, relation = scattered(rng, "abp"), rng.choice(["at", "within", "beyond"])
    p.distance_from_segment(sketch, "p", "a", "b", 1.5, relation)
    segment = shapely.LineString([sketch.points[end] for end in "ab"])
    target = rng.uniform(-4, 4), rng.uniform(-4, 4)
    gap = segment.distance(shapely.Point(target)) - 1.5
    travel = {"at": abs(gap), "within": max(gap, 0), "beyond": max(-gap, 0)}[relation]
    assert math.dist(sketch.move("p", target).at, target) == pytest.approx(travel, abs=1e-9)


@SEEDED
@given(SEEDS)
def test_polygons_and_lines_of_sight_agree_with_shapely(seed):
    rng = random.Random(seed)
    sketch = scattered(rng, "ep")
    outline, corners = star(rng, sketch)
    for name in "ep":
        gap, before = outline.distance(shapely.Point(sketch.points[name])), sketch.points[name]
        p.inside(sketch, name, *corners)
        assert math.dist(before, sketch.points[name]) == pytest.approx(gap, abs=1e-9)
    eye = rng.choice(["e", "e", corners[0]])
    region, at = (
        Region("sight", (eye, *corners)),
        {n: complex(*xy) for n, xy in sketch.points.items()},
    )
    for _ in range(40):
        x, y = rng.uniform(-3, 3), rng.uniform(-3, 3)
        clear = outline.buffer(1e-9).covers(shapely.LineString([sketch.points[eye], (x, y)]))
        assert holds(sketch.shape([region]), x, y, 1e-10) == clear
        if eye == "e" and outline.exterior.distance(shapely.Point(sketch.points[eye])) > 1e-6:
            assert (margin(region, at, np.array([x + 1j * y]), 1e-10)[0] >= 0) == clear


def test_sight_is_the_papers_no_crossing_construction():
    sketch = loads(
        """(form-point p1 (0 0)) (form-point p2 (3 -1)) (form-point p3 (3 2)) (form-point p0 (1 0))
        (form-point pa (0 0)) (form-point pb (0 0)) (midpoint pm p2 p3)
        (region ends (union (position p2) (position p3)))
        (constrain pa (intersection ends (half-plane p1 p1 pm)))
        (constrain pb (intersection ends (half-plane pm pm p1)))
        (constrain p0 (union (half-plane p1 p1 pa) (half-plane pb pb p1) (half-plane pb pb pa)))
        (buildable-area yard (-9 -9) (9 -9) (9 -1) p2 p3 (9 2) (9 9) (-9 9))"""
    )
    ours = sketch.shape([Region("sight", ("p1", *sketch.regions["yard"].points))])
    for x, y in np.random.default_rng(1).uniform(-9, 9, (300, 2)).tolist():
        assert holds(ours, x, y, 1e-10) == ((x, y) in domain(sketch, "p0"))


def test_a_corner_cannot_be_dragged_until_the_outline_crosses_itself():
    sketch = loads("(buildable-area a (0 0) (4 0) (4 4) (0 4)) (form-point p (1 1))(constrain p a)")
    sketch.move("a.c3", (-3, 1))
    assert shapely.LinearRing([sketch.points[f"a.c{k}"] for k in range(1, 5)]).is_simple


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


def gated(plan):
    corners = " ".join(f"({x} {y})" for x, y in GATE)
    return loads(f"{plan} (buildable-area gate {corners}) (keep-inside fits gate)")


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
    before, calls, run = Diagrams.of(sketch).frame().load_path, [], Trials.__call__
    monkeypatch.setattr(Trials, "__call__", lambda *given: calls.append(1) or run(*given))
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


def test_the_chiasso_shed_from_its_volume_to_control_by_the_form():
    sketch = chiasso()
    volume = shapely.Polygon([sketch.points[name] for name in sketch.regions["volume"].points])

    def check():
        drawn = Diagrams.of(sketch)
        assert volume.buffer(1e-6).covers(shapely.multilinestrings(drawn.xy[drawn.rod_nodes]))
        assert forces(sketch)["middle.r2"] <= 300 + 1e-6 and drawn.frame().residual < 1e-9
        assert sketch.points["head2"] == pytest.approx((12, 6.5))
        # A column's moment at its base is the thrust times its height.
        thrust = sketch.vector("left.reaction")[0]
        assert p.moments(sketch, "column1").peak == pytest.approx(thrust * 6.5)
        return thrust

    assert not volume.convex_hull.equals(volume) and len(sketch.rods) == 28
    assert sketch.vector("left.reaction") == pytest.approx((check(), 120))
    # By a section at midspan, where the free moment is 720.
    top, low = sketch.points["left.n4"][1], sketch.points["left.c4"][1]
    assert forces(sketch)["middle.r2"] * (top - low) == pytest.approx(720 - check() * (top - 6.5))

    # The cap stops the chord's force, and the volume stops the thrust.
    assert sketch.move("chord", (-900, -300)).at and forces(sketch)["middle.r2"] == pytest.approx(
        300
    )
    check()
    sketch.move("chord", (-240, -80))
    assert sketch.move("pole", (-90, -120)).notes
    assert check() == pytest.approx(120 * 2 / 6.5, abs=1e-4)
    sketch.move("pole", (-6, -120))

    calm = p.moments(sketch, "column2").peak
    p.use_case(sketch, "wind")
    assert p.moments(sketch, "column2").peak == pytest.approx(calm - 18 * 6.5)
    check()
    p.use_case(sketch, "dead")

    before = dict(sketch.points)
    run(sketch, "(switch pole foot1) (switch chord left.c1)")
    assert sketch.points == before
    sketch.move("foot1", (-12.65, 0))
    sketch.move("left.c1", (-10.5, 6.2))
    assert check() == pytest.approx(12) and sketch.points["left.c1"] == pytest.approx((-10.5, 6.2))
    assert_sound(sketch)


def test_the_command_reports_supports_moments_and_cases_and_draws_them(tmp_path, capsys):
    plan, outputs = tmp_path / "shed.lisp", [tmp_path / f"out.{kind}" for kind in ("json", "svg")]
    plan.write_text(dumps(chiasso()))
    assert main(["statics", str(plan), "--case", "wind", *(f"-o{o}" for o in outputs)]) == 0
    document = json.loads(outputs[0].read_text())
    applied = [each["force"] for each in document["external"] if each["kind"] == "load"]
    assert np.sum(applied, axis=0) == pytest.approx([18, -245, 0])
    assert sorted(each["fixed"] for each in document["supports"]) == ["xyz"] * 2 + ["z"] * 18
    assert document["load_cases"]["wind"]["forces"] == pytest.approx(document["forces"])
    assert document["load_cases"]["dead"]["forces"] == pytest.approx(
        list(forces(chiasso()).values())
    )
    assert document["moments"]["column1"]["stretches"] == [[[-12, 0], [-12, 6.5]]]
    classes = {each.get("class") for each in ElementTree.parse(outputs[1]).iter()}
    assert {"area", "support", "moment"} <= classes
    assert "column2" in capsys.readouterr().out
    assert main(["statics", str(plan), "--case", "flood", f"-o{outputs[0]}"]) == 2


def test_stored_plans_replay_to_their_stored_points():
    for path in sorted((Path(__file__).parents[1] / "stored").glob("plan-*.lisp")):
        expected = json.loads(path.with_suffix(".json").read_text())["points"]
        found = loads(path.read_text()).points
        found = {name: found[name] for name in expected}
        assert np.array(list(found.values())) == pytest.approx(
            np.array(list(expected.values())), abs=1e-6
        )


def random_procedure(rng, sketch):
    def any_of(names):
        return rng.choice(list(names) or ["none"])

    def spot():
        shown = [n for n in sketch.points if sketch.diagram[n] == "form" and n not in sketch.aids]
        return rng.choice([any_of(shown), (rng.uniform(0, 12), rng.uniform(0, 5))])

    name, force = sketch.fresh("k"), (rng.uniform(-1, 1), rng.uniform(-9, 3))
    point, rod = any_of(n for n in sketch.points if n not in sketch.aids), any_of(sketch.rods)
    loose = [n for n, f in sketch.forces.items() if not f.rod and n not in sketch.aids]
    free = any_of(n for n in sketch.points if not (n in sketch.aids or sketch.is_fixed(n)))
    rng.choice(
        [
            lambda: p.point_load(sketch, name, spot(), force),
            lambda: p.distributed_load(sketch, name, spot(), spot(), force, 2),
            lambda: p.carry(sketch, any_of(sketch.parts_of("funicular", "truss"))),
            lambda: p.funicular_through(
                sketch, name, (-1, 0), spot(), (13, 1), posts=rng.random() < 0.5
            ),
            lambda: p.warren(sketch, name, (-1, 0), (13, 0), 2, 2),
            lambda: p.refine(sketch, any_of(sketch.parts_of("distributed"))),
            lambda: rng.choice([p.pin, p.roller])(sketch, point),
            lambda: p.join_structures(sketch, name, (any_of(loose), any_of(loose))),
            lambda: p.cap_force(sketch, name, rng.uniform(8, 30), rod),
            lambda: rng.choice([p.keep_tension, p.keep_compression])(sketch, name, rod),
            lambda: p.bending(sketch, name, [spot(), spot()], rod),
            lambda: p.set_load(sketch, any_of(sketch.parts_of("point", "distributed")), force),
            lambda: p.load_case(sketch, name),
            lambda: p.use_case(sketch, any_of(sketch.parts_of("case"))),
            lambda: p.least_load_path(sketch),
            lambda: sketch.remove(any_of([*sketch.parts, *sketch.parts, rod, any_of(loose)])),
            lambda: sketch.switch(any_of(sorted(sketch.ancestors(point))), point),
            *[
                lambda: sketch.move(
                    free, np.add(sketch.points[free], [rng.gauss(0, 3) for _ in "xy"])
                )
            ]
            * 5,
        ]
    )()


def check_procedures(seed):
    rng, roof = random.Random(seed), ROOF.replace("6)", "3)")
    kind = rng.choice(["funicular", "funicular-between"])
    start = rng.choice([f"({kind} arch (0 0) (12 0) (-12 0))", "(pratt t (0 0) (12 0) 3 3)"])
    sketch = rng.choice([loads, gated] if "arch" in start else [loads])(roof + start)
    for _ in range(10):
        before = state(sketch)
        try:
            random_procedure(rng, sketch)
        except InputError:
            assert state(sketch) == before
    assert_sound(sketch)
    ElementTree.fromstring(sketch_writers(sketch)[".svg"]())
    json.loads(sketch_writers(sketch)[".json"]())
    # Trying many places at once agrees with trying each.
    for name in free_points(sketch)[:2]:
        area = domain(sketch, name)
        places = np.array([complex(rng.gauss(0, 3), rng.gauss(0, 3)) for _ in range(8)])
        places = [
            nearest(area.shape, (z.real, z.imag), 1e-10) for z in places + complex(*area.here)
        ]
        if area._batch:
            found = area._batch(np.array([complex(*at) for at in places]))
            assert found.tolist() == [at in area for at in places]


@settings(SEEDED, max_examples=12)
@given(SEEDS)
def test_any_run_of_procedures_keeps_equilibrium_and_replays(seed):
    check_procedures(seed)


@pytest.mark.parametrize("page", ["statics-plan.md", "statics-procedures.md"])
def test_the_manuals_plans_run(page):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    (plan,) = (block.partition("```")[0] for block in text.split("```lisp\n")[1:])
    assert_sound(sketch := loads(plan))
    assert sketch.rods

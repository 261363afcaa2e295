"""Forces, rods, plans and the command."""

import json
import random
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from plane import state
from strutwork import InputError
from strutwork.cli import main
from strutwork.statics import (
    DOMAINS,
    Diagrams,
    Dragging,
    Region,
    Sketch,
    arch,
    domain,
    dumps,
    loads,
    run,
)
from strutwork.statics.shapes import holds

PAIR = """(form-point a (0 0)) (form-point c (4 0)) (force-point e (0 0)) (force-point f (3 0))
(form-point b (1 0)) (form-point d (3 0)) (form-point s (-1 0)) (form-point t (5 0))
(zero-force z a e) (resolve-force z b s f fa ra) (zero-force z c f) (resolve-force z d t e fc rc)
"""
TRIPOD = """(form-point n (0 0)) (force-point a (0 0)) (force-point b (0 -4)) (force-point c (3 -2))
(zero-force z n a) (split-force z b load rest) (split-force rest c one two)"""


@pytest.mark.parametrize("span", [8, 8000, 0.008])
def test_the_arch_follows_the_beams_moment_over_the_thrust(span):
    sketch = arch(5, span)
    sketch.move("pole", (-4, 0))
    for at in range(7):
        moment = (5 * at - sum(2 * (at - k) for k in range(1, min(at, 6)))) * span / 6
        assert sketch.points[f"n{at}"][1] == pytest.approx(moment / 4, abs=1e-9 * span)
    assert Diagrams.of(sketch).rod_forces == pytest.approx(-np.hypot(4, [5, 3, 1, 1, 3, 5]))


def test_the_arch_is_the_same_far_from_the_origin():
    far = arch()
    for name in ["n0", *(f"x{at}" for at in range(1, 7))]:
        far.move(name, np.add(far.points[name], 5e5))
    assert np.subtract(far.points["n3"], 5e5) == pytest.approx(arch().points["n3"], abs=1e-8)
    assert Diagrams.of(far).frame().residual < 1e-9


def test_a_rod_needs_its_constraints_and_then_keeps_them():
    sketch = loads(PAIR)
    with pytest.raises(InputError, match=r"needs \(straightedge a e f\) on c"):
        sketch.create_rod("r", "fa", "fc")
    run(sketch, "(constrain f (straightedge e a c))")
    with pytest.raises(InputError, match=r"needs \(facing a c\) on b"):
        sketch.create_rod("r", "fa", "fc")
    run(
        sketch,
        """(form-point g (2 3)) (form-point h (2 -3))
        (region apex (intersection (compass a a c) (compass c a c)))
        (constrain g (intersection apex (half-plane a a c)))
        (constrain h (intersection apex (half-plane c c a)))
        (constrain b (half-plane a g h)) (constrain d (half-plane c h g)) (rod r fa fc)""",
    )
    assert Diagrams.of(sketch).rod_forces.tolist() == [3] and sketch.pulls("fa")
    with pytest.raises(InputError, match="Cancel the rod first"):
        run(sketch, "(cancel-constraint f (straightedge e a c))")
    sketch.move("c", (4, 4))
    assert Diagrams.of(sketch).rod_forces == pytest.approx([3 / 2**0.5])
    run(sketch, "(switch-dependencies f c (straightedge e a c)) (move f (0 -2)) (cancel-rod r)")
    assert sketch.points["c"] == pytest.approx((0, 4)) and not sketch.rods


@pytest.mark.parametrize(
    ("form", "reason"),
    [
        ("(delete-point a)", "used by the force"),
        ("(merge-point a c)", "apart"),
        ("(merge-point a e)", "form diagram"),
        ("(form-point x (0 0)) (merge-point x a)", "belongs to the force"),
        ("(zero-force y e a)", "form diagram"),
        ("(delete-zero-force fa)", "not a zero force"),
        ("(resolve-force fa d t e x y)", "another's side"),
        ("(split-force fa e x x)", "taken"),
        ("(swap-force-cycle fa fc)", "does not follow"),
        ("(rod r fa rc)", "opposite directions"),
        ("(join r fa ra)", "two nodes"),
        ("(switch a c)", "does not depend"),
        ("(switch a b)", "must follow that force"),
        ("(region r (position a)) (constrain c r) (delete-region r)", "applied to c"),
        ("(constrain c (compass a e))", "takes 3 points"),
        ("(constrain c (half-plain a a c))", "Did you mean half-plane"),
        ("(constrain c (position nobody))", "no point nobody"),
        ("(move a (1 2 3))", "position"),
        ("(move a (1e300 0))", "within"),
        ("(move a)", r"\(move POINT \(X Y\)\)"),
        ("(plan-version 4)", "version 3"),
    ],
)
def test_a_refusal_names_its_line_and_changes_nothing(form, reason):
    sketch = loads(PAIR)
    before = state(sketch)
    with pytest.raises(InputError, match=f"line 2, .*{reason}"):
        run(sketch, f"(move c (5 1))\n{form}")
    assert state(sketch) == before


def test_leaving_the_reading_cycle_domain_swaps_two_forces():
    sketch = loads(TRIPOD)
    area = domain(sketch, "c", "reading-cycle")
    assert (1, -1) in area and (-3, -1) not in area
    assert not sketch.move("c", (1, -1)).notes
    (note,) = sketch.move("c", (-3, -1)).notes
    assert "Swapped" in note
    assert [sketch.vector(name) for name in ("load", "one", "two")] == [(0, -4), (-3, 3), (3, 1)]
    assert (sketch.points["a"], sketch.points["b"]) == ((0, 0), (0, -4))
    assert sketch.forces["two"].head == sketch.forces["one"].tail == "c"


def test_two_forces_are_summed_by_merging():
    sketch = loads(TRIPOD + "(move c (0 -4)) (merge-point b c) (delete-zero-force one)")
    assert sketch.vector("two") == (0, 4) and set(sketch.forces) == {"load", "two"}


def test_the_force_domain_is_the_line_of_action_without_its_node():
    sketch = loads(PAIR)
    area = domain(sketch, "b", "force")
    assert (-7, 0) in area and (0, 0) not in area and (1, 1) not in area
    sketch.move("f", (0, 0))
    assert sketch.points["b"] == (0, 0)


def test_the_topological_domain_keeps_rods_uncrossed():
    sketch = loads(
        PAIR
        + """(join r fa fc force) (form-point u (2 1)) (form-point v (2 3)) (force-point g (0 2))
        (zero-force z u e) (split-force z g fu ru) (zero-force z v g) (split-force z e fv rv)
        (join r2 fu fv force)"""
    )
    area = domain(sketch, "u", "topological")
    assert (3, 0.5) in area and (3, -1) not in area and (9, -1) in area


def random_step(rng, sketch):
    def point(diagram=None):
        return rng.choice([n for n in sketch.points if diagram in (None, sketch.diagram[n])])

    def force():
        return rng.choice([n for n, f in sketch.forces.items() if not f.rod] or ["none"])

    def region():
        kinds = "half-plane", "disc-inside", "disc-outside", "straightedge", "compass"
        one = Region(rng.choice(kinds), (point(), point(), point()))
        return rng.choice([one, one, ~one, one | Region("position", (point(),))])

    at = (rng.randint(-6, 6), rng.randint(-6, 6))
    at = rng.choice([at, (rng.uniform(-6, 6), rng.uniform(-6, 6))])
    new, held = sketch.fresh("k"), point()
    rng.choice(
        [
            lambda: sketch.form_point(new, at),
            lambda: sketch.force_point(new, at),
            lambda: sketch.zero_force(new, point("form"), point("force")),
            lambda: sketch.constrain(point(), region()),
            lambda: sketch.cancel_constraint(held, rng.choice(sketch.constraints(held) or [0])),
            lambda: sketch.switch(rng.choice(sorted(sketch.ancestors(held)) or [held]), held),
            lambda: sketch.swap_force_cycle(force(), force()),
            lambda: sketch.merge_point(point(), point()),
            lambda: sketch.remove(rng.choice([*sketch.rods, *sketch.forces, held])),
            *[lambda: sketch.split_force(force(), point("force"), new, sketch.fresh("k", new))] * 2,
            *[lambda: sketch.join(new, force(), force(), rng.choice(["form", "force"]))] * 2,
            *[lambda: sketch.move(point(), at)] * 4,
        ]
    )()


def check_sequence(seed):
    rng = random.Random(seed)
    sketch = rng.choice([lambda: arch(2), lambda: loads(PAIR)])()
    for _ in range(40):
        before = state(sketch)
        try:
            random_step(rng, sketch)
        except InputError:
            assert state(sketch) == before
        drawn = Diagrams.of(sketch)
        frame = drawn.frame()
        scale = max(np.abs(drawn.vectors).max(initial=0), 1)
        assert np.abs(frame.imbalance).max(initial=0) < 1e-7 * scale
        spans, forces = frame.spans[:, :2], drawn.vectors[drawn.rods[:, 0]]
        skew = np.linalg.det(np.stack([spans / frame.lengths[:, None], forces], axis=1))
        assert np.abs(skew).max(initial=0) < 1e-7 * scale
        for name, xy in sketch.points.items():
            shape, slack = sketch.shape(sketch.bounds[name]), sketch.tolerance(name)
            assert holds(shape, *xy, slack) or holds(shape, *xy, 100 * slack), name
    assert state(loads(dumps(sketch))) == state(sketch)
    name = rng.choice(list(sketch.points))
    for kind in DOMAINS:
        assert sketch.points[name] in domain(sketch, name, kind), kind
    before = state(sketch)
    dragging = Dragging(sketch, name)
    still, moving = Diagrams.of(sketch).split(dragging.motion.start)
    _, points, forces = dragging.preview((1, 2))
    assert state(sketch) == before
    sketch.move(name, (1, 2))
    assert sketch.points == dict(before["points"]) | points
    for part in (still, moving.after(points, forces)):
        assert part.vectors.tolist() == [list(sketch.vector(n)) for n in part.force_names]


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 10**6))
@example(154)  # The tolerance grows past a rod's length.
@example(363)  # A rod shrinks to a hundred-millionth of the diagram.
def test_any_sequence_keeps_equilibrium_and_replays(seed):
    check_sequence(seed)


def test_the_command_writes_the_frame_the_points_and_both_diagrams(tmp_path):
    plan = tmp_path / "plan.lisp"
    plan.write_text(dumps(arch()) + "(form-point a<b (1 1))")
    outputs = [tmp_path / f"out.{kind}" for kind in ("json", "svg", "lisp")]
    assert main(["statics", str(plan), "--domain", "pole", *(f"-o{p}" for p in outputs)]) == 0
    document = json.loads(outputs[0].read_text())
    assert document["points"]["n3"] == pytest.approx([4, 2])
    assert document["forces"][0] == pytest.approx(-(61**0.5))
    assert [each["kind"] for each in document["external"]].count("reaction") == 2
    drawing = ElementTree.parse(outputs[1]).getroot()
    assert sum(each.get("class") == "rod" for each in drawing.iter()) == 12
    assert "a<b" in drawing.itertext()
    assert loads(outputs[2].read_text()).points == loads(plan.read_text()).points


def test_the_command_takes_points_alone_and_refuses_a_mistake(tmp_path, capsys):
    plan, out = tmp_path / "plan.lisp", tmp_path / "out.json"
    plan.write_text("(form-point a (0 0))\n(move b (1 1))")
    assert main(["statics", str(plan), "-o", str(out)]) == 2
    assert "plan.lisp: line 2" in capsys.readouterr().err and not out.exists()
    plan.write_text("(form-point a (0 0))\n(move a (1 1))")
    assert main(["statics", str(plan), "-o", str(out), "-o", str(tmp_path / "out.svg")]) == 0
    assert json.loads(out.read_text())["points"] == {"a": [1, 1]}


def test_an_empty_sketch_has_an_empty_frame():
    assert not len(Diagrams.of(Sketch()).frame().nodes)

"""Whole plans: the Chiasso shed, stored ones, the manual's, and random runs of procedures."""

import json
import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from plane import ROOF, assert_sound, forces, gated, state
from strutwork import InputError
from strutwork.cli import main
from strutwork.formats.statics.files import sketch_writers
from strutwork.progress import finish
from strutwork.statics import Diagrams, chiasso, domain, dumps, loads, run
from strutwork.statics import procedures as p
from strutwork.statics.optimisation import free_points
from strutwork.statics.shapes import nearest

SEEDED = settings(derandomize=True, deadline=None, max_examples=30)
SEEDS = st.integers(0, 10**6)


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
        shown = [n for n in sketch.points if sketch.diagram[n] == "form" and n not in sketch.hidden]
        return rng.choice([any_of(shown), (rng.uniform(0, 12), rng.uniform(0, 5))])

    name, force = sketch.fresh("k"), (rng.uniform(-1, 1), rng.uniform(-9, 3))
    point, rod = any_of(n for n in sketch.points if n not in sketch.hidden), any_of(sketch.rods)
    loose = [n for n, f in sketch.forces.items() if not f.rod and n not in sketch.hidden]
    free = any_of(n for n in sketch.points if not (n in sketch.hidden or sketch.is_fixed(n)))
    rng.choice(
        [
            lambda: p.point_load(sketch, name, spot(), force),
            lambda: rng.choice([p.distributed_load, p.line_load])(
                sketch, name, spot(), spot(), force, 2
            ),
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
            found = finish(area._batch(np.array([complex(*at) for at in places])))
            assert found.tolist() == [at in area for at in places]


@settings(SEEDED, max_examples=12)
@given(SEEDS)
def test_any_run_of_procedures_keeps_equilibrium_and_replays(seed):
    check_procedures(seed)


@pytest.mark.parametrize("page", ["statics-plan.md", "statics-procedures.md"])
def test_the_manuals_plans_run(page):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    plan, *others = (block.partition("```")[0] for block in text.split("```lisp\n")[1:])
    assert all(loads(each).rods for each in others)
    assert_sound(sketch := loads(plan))
    assert sketch.rods

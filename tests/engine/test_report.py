"""The report: its verdict, its tables, and a worked check that a calculator can follow."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from buildings import PLANS, loop, walls_of
from reports import ODD_NAME, Page, by_hand, portal, report, roof
from strutwork import InputError, building, formats, polyhedral, statics, truss, walls
from strutwork.cli import main
from strutwork.formats.walls_files import write_building
from strutwork.frame import (
    MATERIALS,
    External,
    Frame,
    Joints,
    LoadCase,
    Loading,
    Sections,
    Supports,
    analyse,
    check_forces,
)

SAMPLES = Path(__file__).parents[2] / "blend_samples"
TUBE, KIP = Sections(0.0603, 0.0032), 4.4482216152605


def timber_beam():
    frame = Frame(
        [[0, 0, 0], [7.3, 0, 0]],
        [[0, 1]],
        supports=Supports([0, 1], np.ones((2, 3), bool), clamped=[[True, False, False]] * 2),
        joints=Joints.all("rigid", 1),
    )
    loading = Loading(cases=[LoadCase(members=[0], lines=[[0, 0.01, -0.9]])])
    return analyse(frame, loading, Sections(0.4, None, MATERIALS["timber"], widths=0.05))


def assert_a_calculator_follows(page, result):
    steps = page.steps()
    for symbol, (numbers, written) in steps.items():
        if numbers:
            assert by_hand(numbers) == approx(written, rel=2e-3, abs=1e-9), symbol
    assert steps["u"][0] and steps["u"][1] == approx(result.utilization.max(), rel=1e-4)
    return steps


CHECKED = {
    "bar": (lambda: analyse(roof(), None, TUBE), {"χ"}, {"m", "u3"}),
    "sagging bar": (lambda: analyse(roof(), Loading(self_weight=True), TUBE), {"k", "M"}, {"u3"}),
    "tie": (lambda: analyse(roof(-12), None, Sections([0.2, 0.01, 0.01])), {"u2"}, {"χ"}),
    "kept forces": (lambda: check_forces(analyse(roof()).structure, TUBE), {"χ"}, {"m"}),
    "beam": (lambda: portal(snow=0.8, wind=0.5, width=4), {"My", "k", "u3"}, {"kcrit"}),
    "thin wall": (lambda: portal(Sections(0.5, 0.002), area=1), {"M"}, {"My"}),
    "timber": (timber_beam, {"kcrit", "Mcr"}, set()),
    "second order": (lambda: portal(Sections(0.14, 0.008), 90), {"m", "u3"}, {"k"}),
}


@pytest.mark.parametrize("units", ["metric", "imperial"])
@pytest.mark.parametrize("name", CHECKED)
def test_the_worked_check_can_be_followed_by_hand_to_the_engines_figure(name, units):
    make, present, absent = CHECKED[name]
    result = make()
    page = report(result, units)
    steps = assert_a_calculator_follows(page, result)
    assert present <= set(steps) and not absent & set(steps)
    assert ("in second order, with the worse" in page.text) == (name == "second order")


@pytest.mark.parametrize("seed", range(8))
def test_the_worked_check_of_any_frame_can_be_followed(seed):
    random = np.random.default_rng(seed)
    nodes = np.array([[0, 0, 0], [5, 0, 0], [2, 4, 0], [2, 1, 3], [4, 3, 4]]) + random.random(
        (5, 3)
    )
    frame = Frame(
        nodes,
        [[0, 3], [1, 3], [2, 3], [1, 4], [2, 4], [3, 4]],
        external=External([3, 4], random.normal(0, 15, (2, 3)), [True, True]),
        supports=Supports([0, 1, 2], np.ones((3, 3), bool)),
        joints=Joints.all(("rigid", "pinned")[seed % 2], 6),
    )
    material, depths = list(MATERIALS.values())[seed // 2], random.uniform(0.08, 0.25, 6)
    sizes = None if material.is_timber else 0.004, material
    sections = Sections(depths, *sizes, widths=0.3 * depths * (seed % 3 > 0))
    result = analyse(frame, Loading(self_weight=True), sections)
    assert_a_calculator_follows(report(result), result)


def test_a_struts_check_starts_from_statics_and_eulers_load():
    steps = report(analyse(roof(), None, TUBE)).steps()
    inertia = math.pi * (60.3**4 - 53.9**4) / 64
    assert steps["N"][1] == approx(-1.5 * 10_000)
    assert steps["Ncr"][1] == approx(math.pi**2 * 210_000 * inertia / 5000**2, rel=1e-4)


def test_the_verdict_comes_first_and_then_the_assumptions():
    page = report(portal(snow=0.8, area=0.4, width=4))
    assert page.verdicts[0][:2] == ("good", "Stands")
    assert page.text.split()[:2] == ["Model", "Stands" + page.verdicts[0][2].split()[0]]
    assert page.root.all("h2")[0].text == "Assumptions"
    assert page.facts["Joints"] == "All members rigid at both ends"
    assert page.facts["Supports"] == "Nodes 0 and 4 held along x, y, z and clamped about x, y, z"
    assert page.facts["No load case for"] == "Its own weight, wind"
    factors = {row["Combination"]: row["Factors"] for row in page.table("Combinations")}
    assert factors["snow"] == "1.35 × cladding + 1.5 × snow"
    titles = [each.text for each in page.root.all("text", "title")]
    assert titles[:5] == ["Front", "Axial forces", "Bending moments", "Use", "Deflection"]


MODELS = {
    "shape": (roof, "open", "Not analysed"),
    "no sections": (lambda: analyse(roof()), "open", "In equilibrium, but not checked"),
    "a frame that claims to stand": (
        lambda: analyse(roof(), None, TUBE).frame,
        "open",
        "In equilibrium, but not checked",
    ),
    "no load": (lambda: analyse(roof(0), None, TUBE), "open", "Not loaded"),
    "kept": (CHECKED["kept forces"][0], "open", "Carries its own forces"),
    "wrong forces": (lambda: replace(roof(), forces=[1, 2, 3]), "bad", "Not in equilibrium"),
    "overloaded": (lambda: analyse(roof(100), None, TUBE), "bad", "Overloaded"),
    "unstable": (lambda: portal(Sections(0.1, 0.004), 400), "bad", "Unstable"),
    "mechanism": (lambda: analyse(replace(roof(), members=[[0, 2], [1, 2]])), "bad", "Mechanism"),
    "nothing": (lambda: Frame([], []), "open", "Not analysed"),
    "a point": (lambda: Frame([[0, 0, 0], [0, 0, 0]], [[0, 1]]), "open", "Not analysed"),
    "walls": (lambda: walls.build(walls.solve(walls.SAMPLES["house"])), "open", "Not analysed"),
    "no walls": (lambda: walls.build(walls.solve("(joint a (0 0))")), "open", "Not analysed"),
}


@pytest.mark.parametrize("name", MODELS)
def test_only_a_frame_that_passed_every_check_reads_as_standing(name):
    make, tone, heading = MODELS[name]
    page = report(make())
    assert [each[:2] for each in page.verdicts] == [(tone, heading)]
    assert not re.search(r"\bstands\b|\bnan\b", page.text, re.IGNORECASE)


def test_reactions_are_by_case_and_members_by_mark():
    wind = LoadCase("push", [2], [[8, 0, 0]])
    page = report(analyse(roof(), Loading(cases=[wind]), Sections([0.04, 0.1, 0.1])))
    found = {
        (row["Case"], row["Node"]): (float(row["Force x (kN)"]), float(row["Force z (kN)"]))
        for row in page.table("Reactions by case")
    }
    assert found == {
        ("given", "Sum"): (0, 12),
        ("given", "0"): (0, 6),
        ("given", "1"): (0, 6),
        ("push", "Sum"): (-8, 0),
        ("push", "0"): (-8, -3),
        ("push", "1"): (0, 3),
    }
    rows = [list(row.values())[:4] for row in page.table("Members by mark")]
    assert rows == [["M1", "2", "Round 100", "5.000"], ["M2", "1", "Round 40", "8.000"]]
    mass = 7850 * math.pi * (10 * 0.05**2 + 8 * 0.02**2)
    assert float(page.table("Mass by material")[0]["Mass (kg)"]) == approx(mass, abs=0.06)


def test_an_imperial_report_has_no_metric_measure_left():
    result = portal(Sections(0.25, 0.008, deflection=5000), snow=0.8, width=4)
    page = report(result, "imperial")
    assert page.verdicts[0][1] == "Too flexible"
    inches = float(re.search(r"by (\S+) in ", page.verdicts[0][2])[1])
    assert inches == approx(result.deflection.size / 0.0254, rel=0.01)
    assert not re.search(r"\d (mm|m|m²|kN|kg|MPa)\b|\((m|kN|kg)\b", page.text)
    snow = next(row for row in page.table("Load cases") if row["Case"] == "snow")
    assert float(snow["Load z (kip)"]) == approx(-0.8 * 4 * 11.15 / KIP, abs=1e-3)


def test_names_stay_text_and_nothing_is_fetched():
    frame = replace(roof(), report={"member_names": [ODD_NAME] * 3, "notes": [ODD_NAME]})
    loading = Loading(cases=[LoadCase(ODD_NAME, [2], [[8, 0, 0]])])
    for model in (frame, analyse(frame, loading, TUBE)):
        page = report(model, title=ODD_NAME)
        assert page.root.all("h1")[0].text == ODD_NAME and page.text.count(ODD_NAME) > 2
        for each in page.root.all():
            assert each.tag not in ("script", "img", "link") and "src" not in each.attributes
            assert each.attributes.get("href", "#").startswith("#")


@pytest.mark.parametrize(
    "make",
    [
        lambda: truss.solve(truss.example()),
        lambda: statics.loads((SAMPLES / "statics/arch.lisp").read_text()),
        lambda: polyhedral.reciprocate(polyhedral.find_cells(polyhedral.vault())),
    ],
)
def test_form_and_force_diagrams_are_shown_together(make, tmp_path):
    formats.write_report(make(), tmp_path / "a.html")
    (section,) = Page((tmp_path / "a.html").read_text("utf-8")).root.all("section", "wide")
    assert [x.text for x in section.all("text", "title")] == ["Form diagram", "Force diagram"]


def test_every_member_of_a_dense_grid_can_be_found_by_its_mark(tmp_path):
    outputs = [f"-o={tmp_path}/a.{kind}" for kind in ("html", "csv", "svg")]
    assert main(["grid", str(SAMPLES / "grids/canopy.toml"), "--tolerance=0.05", *outputs]) == 0
    page = Page((tmp_path / "a.html").read_text("utf-8"))
    cuts = re.findall(r"member,(M\d+),(\d+)", (tmp_path / "a.csv").read_text())
    assert [(row["Mark"], row["Count"]) for row in page.table("Members by mark")] == cuts
    members, shown = page.table("Members"), 0
    for zone in {row["Zone"] for row in members}:
        (view,) = (
            x for x in page.root.all("g") if x.attributes["data-view"] == f"marks-{zone.lower()}"
        )
        marks = [each.text for each in view.all("text", "mark")]
        assert set(marks) <= {row["Mark"] for row in members if row["Zone"] == zone}
        shown += len(marks)
    assert shown > 0.98 * len(members)
    assert (tmp_path / "a.svg").read_text("utf-8").count('class="mark"') > 0.98 * len(members)


def test_walls_get_a_plan_elevations_and_a_schedule(tmp_path):
    text = "(joint a (0 0)) (joint b (5 0)) (wall a b :thickness 0.3 :height 2.8)"
    write_building(walls.build(walls.solve(text)), tmp_path / "a.html")
    page = Page((tmp_path / "a.html").read_text("utf-8"))
    titles = [each.text for each in page.root.all("text", "title")]
    assert titles == ["Plan", "Front", "Side", "Axonometric"]
    assert page.table("Walls")[0]["Area (m²)"] == "14.00" and "4.2 m³" in page.facts["Walls"]
    # Of a box's twelve edges, four are seen square on, and nine from a corner.
    lines = [each.attributes["d"].count("M") for each in page.root.all("path", "wall")[1:]]
    assert lines == [4, 4, 9]


def test_what_cannot_be_reported_is_refused(tmp_path):
    with pytest.raises(InputError, match="not of a str"):
        formats.write_report("roof", tmp_path / "a.html")
    with pytest.raises(InputError, match="Give metric, imperial"):
        formats.write_report(roof(), tmp_path / "a.html", units="cubits")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("thickness", "tone"), [(0.4, "good"), (0.03, "bad")])
def test_a_building_has_one_verdict_and_a_part_for_its_walls_and_each_roof(thickness, tone):
    sketch = walls_of(loop(PLANS["box"], f":thickness {thickness} :height 3"))
    roofs = [building.Roof(ODD_NAME, on="walls", rise=2, spacing=6, size=3, plan_load=1.5)]
    result = building.take_down(building.Scheme(sketch, roofs))
    page = report(result)
    assert [each[0] for each in page.verdicts] == [tone, tone, "good"]
    assert [each.text for each in page.root.all("h2", "part")] == ["Walls", f'Roof "{ODD_NAME}"']
    given = next(row for row in page.table("In all, by case") if row["Case"] == "given")
    assert float(given["Load z (kN)"]) == approx(-1.5 * 12 * 8, rel=1e-3)
    assert_a_calculator_follows(page, result.frames[ODD_NAME])

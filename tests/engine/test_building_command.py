"""`strutwork building`, its files and its batches."""

import csv
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from strutwork.building import take_down
from strutwork.cli import main
from strutwork.formats import frame_json
from strutwork.formats.building.files import read_scheme

STORED = Path(__file__).parents[1] / "stored" / "building-1"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def run(roof, *words):
    Path("in.toml").write_text(f'walls = "house.lisp"\n[[roof]]\n{roof}\n')
    return main(["building", "in.toml", "-o", "out.json", *words])


def test_the_walls_carry_what_the_frames_reactions_say():
    assert (
        run(
            'kind = "trusses"\non = "walls"\nrise = "width / 4"\nplan_load = 1.5',
            "--set",
            "width=10",
        )
        == 0
    )
    data = json.loads(Path("out.json").read_text())
    assert (data["format"], data["report"]["solved"]) == ("strutwork.building", True)
    frame = frame_json.loads(json.dumps(data["frames"]["roof"]), "roof")
    reactions = frame.external.vectors[~frame.external.is_load].sum(axis=0)
    assert frame.residual < 1e-9 and frame.nodes[:, 2].max() == approx(3 + 2.5)
    assert np.sum([wall["load"] for wall in data["walls"]], axis=0) == approx(-reactions, abs=1e-6)
    assert reactions[2] == approx(1.5 * 12 * 10 + 9.80665e-3 * data["report"]["mass"], 1e-4)
    assert [wall["name"] for wall in data["walls"]] == ["a b", "b c", "c d", "d a"]


def test_a_wall_that_falls_exits_with_one_and_every_file_says_so(capsys):
    others = [
        word
        for kind in ("svg", "dxf", "obj", "csv", "stl", "html", "ifc")
        for word in ("-o", f"out.{kind}")
    ]
    assert run('kind = "arches"\ntie = false\nname = "<b>&"', *others) == 1
    assert "south wall (a b): It fails by the line of thrust" in capsys.readouterr().err
    wall = json.loads(Path("out.json").read_text())["walls"][0]
    assert not wall["stands"] and wall["remedies"]["thickness"] > 0.3 and wall["remedies"]["tie"]
    page = ElementTree.parse("out.svg").getroot()
    assert {"section-1", "forces-1"} <= {each.get("id") for each in page.iter()}
    assert "Overturns" in "".join(page.itertext()) and "Overturns" in Path("out.csv").read_text()
    assert "does not stand" in Path("out.obj").read_text()


@pytest.mark.parametrize(
    ("roof", "words"),
    [
        ('kind = "tent"', '"kind" is one of'),
        ("overhng = 2", 'Did you mean "overhang"'),
        ("rise = -1", '"rise" must be from 0'),
        ("rise = nan", "finite number"),
        ('rise = "wdth / 2"', "wdth"),
        ('on = "roof"', "circle"),
        ('on = "deck"', "which is no roof"),
        ("rooms = [[40, 2]]", "no room at (40, 2)"),
        ("columns = [[0, 0], [5, 0]]", 'needs an "outline"'),
        ('on = "walls"\ncolumns = [[50, 0]]', "not under the roof"),
        ("outline = [[0, 0], [5, 5], [5, 0], [0, 5]]", "crosses itself"),
        ('kind = "grid"\nsize = 0.1', "over 60,000 members"),
        ("[[roof.load]]\nat = [50, 1]\nforce = [0, 0, -1]", "(50, 1) is not on the roof"),
        ("[[roof.load]]\nat = [1, 1]\nforce = [0, -1]", "three numbers"),
        ("[[roof.load]]\nat = [1, 1]\nforce = [0, 0, -1]\nhalves = true", '"halves"'),
        ('file = "lost.json"', "lost.json"),
        ('[[buttress]]\nwall = "a c"', "the walls are"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(roof, words, capsys):
    assert run(roof) == 2
    error = capsys.readouterr().err
    assert words in error and "in.toml" in error and not Path("out.json").exists()


def test_a_file_of_version_one_opens_whole():
    scheme = read_scheme("house.toml", {"porch": 5})
    result = take_down(scheme)
    assert result.solved and [each.point[0] for each in result.footings] == [13, 18, 18, 13]
    assert (scheme.masonry.density, scheme.buttresses[0].depth) == (2000, 0.5)


def test_a_batch_sweeps_a_variable_and_compares_mass_and_use():
    Path("jobs.toml").write_text(
        'output = "out"\n[[job]]\ninput = "house.toml"\nformats = ["json"]\n'
        'sweep = { "set.width" = [6, 10] }\n'
    )
    assert main(["batch", "jobs.toml"]) == 0
    narrow, wide = csv.DictReader(Path("out/summary.csv").read_text("utf-8-sig").splitlines())
    assert float(narrow["mass"]) < float(wide["mass"]) and 0 < float(wide["wall_utilization"]) < 1


def test_a_grid_of_its_own_file_rests_on_columns_by_their_places():
    grid = '[shape]\nname = "paraboloid"\nspan = 10\nrise = 1\n[mosaic]\npattern = "3.3.3.3.3.3"\n'
    Path("grid.toml").write_text(grid + 'size = 2\n[layers]\ndepth = 0.6\nlayout = "centres"\n')
    columns = "columns = [[-2, -2], [2, -2], [2, 2], [-2, 2]]\nbranches = 4\nheight = 4"
    assert run(f'file = "grid.toml"\n{columns}') == 0
    data = json.loads(Path("out.json").read_text())
    loads = [each["load"] for each in data["footings"]]
    carried = data["ground"]["load"][2] + data["report"]["wall_weight"]
    assert [load[2] for load in loads] == approx([carried / 4] * 4)

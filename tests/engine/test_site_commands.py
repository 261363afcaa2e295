"""`strutwork vault` and `strutwork layout`, their files, and the stored site."""

import json
import re
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from sites import box
from strutwork.cli import main
from strutwork.formats import read_frame, read_site
from strutwork.formats.recognition import command_for

ROOT = Path(__file__).resolve().parents[2]
CORNERS = "".join(f"[[support]]\nat = [{x}, {y}, 0]\n" for x, y in box(20, 12))
OUTLINE = "outline = [[0, 0], [20, 0], [20, 12], [0, 12]]\n"
VAULT = f"{OUTLINE}height = 5\nsize = 2\nplan_load = 2\n{CORNERS}"
LAYOUT = """\
outline = [[0, 0], [4, 0], [4, 8], [0, 8]]
size = 2
[[support]]
from = [0, 0, 0]
to = [0, 8, 0]
[[load]]
at = [4, 4, 0]
force = [0, -10, 0]
"""
BATCH = """\
[[job]]
input = "roof.toml"
sweep.set.height = [3, 6]
[[job]]
input = "bracket.toml"
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command on a site's text: the exit code, what was printed, and the JSON."""
    monkeypatch.chdir(tmp_path)

    def run(command, text, *options):
        Path("site.toml").write_text(text, encoding="utf-8")
        Path("out.json").unlink(missing_ok=True)
        code = main([command, "site.toml", "-o", "out.json", *options])
        written = json.loads(Path("out.json").read_text()) if Path("out.json").exists() else None
        return code, "".join(capsys.readouterr()), written

    return run


def diagram_error(written):
    nodes, members = np.array(written["nodes"]), np.array(written["members"])
    spans = np.diff(nodes[members], axis=1)[:, 0]
    pulls = spans * (written["forces"] / np.linalg.norm(spans, axis=1))[:, None]
    lines = np.array(written["reciprocal"]["points"])[written["reciprocal"]["members"]]
    return np.abs(lines[:, 1] - lines[:, 0] - pulls[:, :2]).max()


@pytest.mark.parametrize("command, text", [("vault", VAULT), ("layout", LAYOUT)])
def test_every_format_is_written_with_the_force_diagram(run, command, text):
    more = [word for kind in ("obj", "dxf", "svg", "csv", "stl") for word in ("-o", f"out.{kind}")]
    code, said, written = run(command, text, *more)
    frame = read_frame("out.json")
    assert code == 0 and "in equilibrium" in said and command_for(Path("site.toml")) == command
    assert frame.residual < 1e-9 and diagram_error(written) < 1e-8
    assert written["report"]["load_path"] == pytest.approx(frame.load_path)
    assert len(Path("out.csv").read_text().splitlines()) == len(frame.members) + 1
    assert Path("out.obj").read_text().count("\nf ") == len(written.get("faces", []))
    layers = {entity.dxf.layer for entity in ezdxf.readfile("out.dxf").modelspace()}
    assert {
        "COMPRESSION",
        "THRUST-COMPRESSION" if command == "vault" else "FORCE-TENSION",
    } <= layers
    assert ElementTree.parse("out.svg").getroot().tag.endswith("svg")


def test_the_analysis_finds_the_vaults_own_reactions(run):
    run("vault", VAULT)
    frame = read_frame("out.json")
    sections = "--joints", "rigid", "--diameter", "0.2", "--wall", "0.01"
    assert main(["analyse", "out.json", *sections, "-o", "checked.json"]) == 0
    found, own = (
        f.external.vectors[~f.external.is_load] for f in (read_frame("checked.json"), frame)
    )
    # Its members shorten under load, so bending takes a little of the thrust.
    assert np.allclose(found[:, 2], own[:, 2]) and np.allclose(found, own, rtol=0.15)


def test_options_stand_in_for_the_files_keys(run):
    text = f"{VAULT}[vault]\ntie = true\npattern = 'ribs'\n"
    assert run("vault", text)[2]["report"]["ties"]
    written = run("vault", text, "--no-tie", "--height", "7", "--pattern", "triangles")[2]
    assert written["report"]["height"] == pytest.approx(7) and not written["report"]["ties"]
    assert {len(face) for face in written["faces"]} == {3}


def test_an_outline_with_arcs_and_a_hole_is_read_from_a_drawing_in_millimetres(run):
    drawing = ezdxf.new(units=ezdxf.units.MM)
    space = drawing.modelspace()
    space.add_lwpolyline(
        [(0, 0, 0), (2e4, 0, 0), (2e4, 1.2e4, 0.3), (0, 1.2e4, 0)], "xyb", close=True
    )
    space.add_circle((1e4, 7e3), 2e3)
    drawing.saveas("plot.dxf")
    text = 'outline = "plot.dxf"\nheight = 5\n[[support]]\nedge = true\n'
    code, said, written = run("vault", text)
    angle = 4 * np.arctan(0.3)
    area = 240 + (10 / np.sin(angle / 2)) ** 2 * (angle - np.sin(angle)) / 2 - 4 * np.pi
    assert code == 0 and "No load was given" in said
    assert written["report"]["covered_area"] == pytest.approx(area, rel=0.01)
    assert main(["vault", "site.toml", "-o", "plot.dxf"]) == 2


def test_a_mesh_is_the_pattern_and_the_outline(run):
    points = "".join(f"v {x} {y} 0\n" for x in (0, 7, 13, 20) for y in (0, 4, 8, 12))
    faces = "".join(f"f {n} {n + 4} {n + 5} {n + 1}\n" for n in (1, 2, 3, 5, 6, 7, 9, 10, 11))
    Path("plan.obj").write_text(points + faces)
    code, _, written = run("vault", VAULT.replace(OUTLINE, "") + '[vault]\nmesh = "plan.obj"\n')
    assert (code, len(written["nodes"]), len(written["faces"])) == (0, 16, 9)


def test_a_wall_follows_a_curved_edge_between_its_ends(tmp_path):
    text = "outline = {radius = 5}\n[[support]]\nfrom = [5, 0, 0]\nto = [0, -5, 2]\nedge = true\n"
    (tmp_path / "site.toml").write_text(text)
    x, y, z = read_site(tmp_path / "site.toml").site.supports[0].place.points.T
    assert np.allclose(np.hypot(x, y), 5) and np.allclose(z, -4 * np.arctan2(y, x) / np.pi)


@pytest.mark.parametrize(
    "command, text, words",
    [
        ("vault", VAULT.rsplit("[[support]]", 2)[0], "lie in one line"),
        ("vault", VAULT.replace("height = 5", "height = -2"), "Raise the height"),
        ("layout", LAYOUT.replace("to = [0, 8, 0]", 'to = [0, 8, 0]\nfixed = "x"'), "10 kN of"),
    ],
)
def test_a_site_with_no_solution_exits_1_with_the_closest(run, command, text, words):
    code, said, written = run(command, text, "-o", "out.svg", "-o", "out.dxf", "-o", "out.csv")
    assert code == 1 and words in said and written["report"]["solved"] is False


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("height", "hieght", 'Did you mean "height"'),
        ("height = 5", "version = 2", "Update Strutwork"),
        ("height = 5", 'height = "5"', "must be a number"),
        ("height = 5", "height = inf", "finite"),
        ("size = 2", "size = 0", "above zero"),
        (OUTLINE, "", 'needs "outline"'),
        (OUTLINE, 'outline = "gone.dxf"\n', "gone.dxf"),
        ("[20, 0], [20, 12]", "[20, 0], [20]", "list of corners"),
        ("at = [0.0, 0.0, 0]", "from = [0, 0, 0]", 'Support 1 needs "to"'),
        ("at = [0.0, 0.0, 0]", "at = [0, 0, 0]\nfixed = 'up'", "Support 1 needs"),
        ("at = [0.0, 0.0, 0]", "at = [0, 0, 0]\n[[load]]\nat = [5, 5]\nforce = [0, -9]", "x, y, z"),
        ("size = 2", "vault = {sag = 5}", "share of its span"),
        ("size = 2", "vault = {pattern = 'quad'}", "no pattern 'quad'"),
    ],
)
def test_a_bad_file_exits_2_with_its_cause_and_writes_nothing(run, old, new, words):
    code, said, written = run("vault", VAULT.replace(old, new))
    assert (code, written) == (2, None) and "site.toml" in said and words in said


def test_a_batch_sweeps_a_vaults_height_and_tells_the_sites_apart(run):
    Path("roof.toml").write_text(VAULT)
    Path("bracket.toml").write_text(LAYOUT)
    Path("jobs.toml").write_text(BATCH)
    assert main(["batch", "jobs.toml"]) == 0
    reports = [
        read_frame(path).report
        for path in sorted(Path().rglob("*.json"))
        if "strutwork.frame" in path.read_text()
    ]
    assert sorted(round(report.get("height", 0)) for report in reports) == [0, 3, 6]


def test_version_1_of_a_site_still_reads():
    spec = read_site(ROOT / "tests/stored/site-1.toml")
    site, vault = spec.site, spec.vault
    assert (site.height, site.size, site.plan_load, len(site.holes)) == (5, 1.5, 2, 1)
    assert [(len(s.place.points), s.fixed) for s in site.supports] == [
        (1, "xyz"),
        (1, "xyz"),
        (2, "xyz"),
    ]
    assert [load.case for load in site.loads] == ["", "crowd"]
    assert (vault.pattern, vault.edges[0].sag, vault.ribs[0].factor) == ("triangles", 0.1, 4)
    assert spec.layout.simplify == 0.05


@pytest.mark.parametrize("page", ["vault", "layout"])
def test_the_manuals_examples_run(run, page):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    sites = [
        each
        for each in re.findall(r"```toml\n(.*?)```", text, re.S)
        if "outline" in tomllib.loads(each)
    ]
    assert sites and all(run(page, each)[0] == 0 for each in sites)
    for code in re.findall(r"```python\n(.*?)```", text, re.S):
        exec(code, {})

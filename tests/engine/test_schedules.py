"""Schedules with their units, nodes and reactions; labels in DXF; and the page of a batch."""

import csv
import io
import math
from itertools import combinations
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import affinity

from batches import ROOMS, STORED, lay_out, run_here
from reports import ODD_NAME, Page, portal, roof
from strutwork import formats
from strutwork.batch.previews import read_preview
from strutwork.cli import main
from strutwork.formats.analysis.files import dump_schedule
from strutwork.formats.frame_files import frame_writers
from strutwork.formats.marks import each_mark
from strutwork.formats.picture.units import IMPERIAL, METRIC
from strutwork.frame import Frame, Sections, analyse

KIP = 4.4482216152605


def rows(text):
    return list(csv.DictReader(text.removeprefix("\ufeff").splitlines()))


def total(table, column):
    return sum(float(row[f"{end}_{column}"] or 0) for row in table for end in ("from", "to"))


def test_a_schedule_keeps_its_columns_and_adds_nodes_reactions_and_units():
    table = rows(dump_schedule(analyse(roof(), None, Sections(0.1))))
    old = "member,from,to,length,force,diameter,wall,utilization,mass,section"
    assert ",".join(table[0]).startswith(old) and len(table) == 3
    assert [table[1][f"to_{axis}"] for axis in "xyz"] == ["4", "0", "3"]
    assert (table[0]["from_reaction_z"], table[1]["from_reaction_z"]) == ("6", "")
    assert total(table, "reaction_z") == approx(12)
    assert [table[2][f"{kind}_unit"] for kind in ("length", "force", "mass")] == ["m", "kN", "kg"]


def test_a_clamps_moment_is_in_the_schedule():
    table = rows(dump_schedule(portal(load=10)))
    turning = 11.15 * 10 + 3.7 * 0.2 - 11.15 * float(table[3]["from_reaction_z"])
    assert total(table, "reaction_moment_y") == approx(-turning, abs=1e-6)


def test_one_option_makes_every_sheet_imperial_and_no_old_column_changes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    formats.write_frame(roof(), "in.json")
    words = "analyse in.json -o a.csv --report-units imperial -o a.svg -o a.dxf -o a.html"
    assert main(words.split()) == 0
    tie = rows(Path("a.csv").read_text("utf-8"))[0]
    assert (tie["length"], tie["force"], tie["length (ft-in)"]) == ("8", "8", "26'-2 15/16\"")
    assert float(tie["force (kip)"]) == approx(8 / KIP)
    assert all("26'-2 15/16" in Path(f"a.{x}").read_text("utf-8") for x in ("svg", "dxf", "html"))
    assert main(["analyse", "in.json", "-o", "b.csv", "--report-units", "yd,kN"]) == 2


def test_a_length_with_several_sections_has_a_mark_for_each():
    assert each_mark(roof(), ["A", "B", "B"]) == ["M2", "M1", "M1"]
    assert each_mark(roof(), ["A", "C", "B"]) == ["M2", "M1b", "M1a"]


def test_only_measures_are_reworded():
    message = 'It sags 25.4 mm at node 3, under "5 m drift": 1,000 kN over 2 members.'
    assert IMPERIAL.reworded(message) == message.replace("25.4 mm", "1 in").replace(
        "1,000 kN", "225 kip"
    )
    assert METRIC.reworded(message) == message


def text_boxes(document):
    """Of the texts on the layers that are on, in their own plane."""
    for each in document.modelspace().query("TEXT"):
        if document.layers.get(each.dxf.layer).is_on():
            (x, y, _), height = each.dxf.align_point, each.dxf.height
            half = 0.3 * height * len(each.dxf.text)
            box = shapely.box(x - half, y - height / 2, x + half, y + height / 2)
            yield affinity.rotate(box, each.dxf.rotation)


@pytest.mark.parametrize("seed", range(4))
def test_no_text_of_a_dxf_covers_another_and_none_is_lost(seed):
    random, count = np.random.default_rng(seed), 10 + 25 * seed
    nodes = random.random((count, 3)) * [9, seed % 2 * 7, 4] + 5e5
    members = [(a, (a + step) % count) for a in range(count) for step in (1, 2)]
    frame = Frame(nodes, members, 100 * random.normal(size=len(members)))
    document = ezdxf.read(io.StringIO(frame_writers(frame)[".dxf"]()))
    boxes = list(text_boxes(document))
    assert len(boxes) > 10 and not any(a.intersects(b) for a, b in combinations(boxes, 2))
    texts = document.modelspace().query("TEXT[layer?'FORCES.*']")
    assert sorted(float(x.dxf.text) for x in texts) == approx(sorted(frame.forces), 1e-3, 0.005)
    for each in texts:
        alike = np.isclose(frame.forces, float(each.dxf.text), 1e-3, 0.005)
        place = each.ocs().to_wcs(each.dxf.align_point).xyz
        middles = nodes[frame.members[alike]].mean(axis=1)
        assert min(math.dist(place, middle) for middle in middles) < 8 * each.dxf.height
        assert each.dxf.extrusion.xyz == ((0, 0, 1) if seed % 2 else (0, -1, 0))


def test_a_batch_has_one_page_that_compares_its_variants(tmp_path):
    jobs = f"""{ROOMS}
[[job]]
name = "roof"
input = "roof.json"
sweep.diameter = [0.02, 0.05, 0.08]
[[job]]
input = "broken.json"
"""
    source = lay_out(tmp_path, jobs)
    formats.write_frame(roof(), tmp_path / "roof.json")
    (tmp_path / "broken.json").write_text(ODD_NAME)
    run_here(source)
    first = (tmp_path / "out/summary.html").read_text("utf-8")
    page = Page(first)
    cards = [(x.all("strong")[0].text, len(x.all("img"))) for x in page.root.all(kind="card")]
    verdicts = ["Not analysed", "Not analysed", "Overloaded", "Stands", "Stands"]
    assert cards == [*((verdict, 1) for verdict in verdicts), ("Failed", 0)]
    assert f"roof_diameter=0.05, at {7850 * 18 * math.pi * 0.025**2:.4g} kg" in page.text
    mass = next(x for x in page.root.all(kind="plot") if x.text.startswith("Mass (kg)"))
    heights = [float(each.attributes["cy"]) for each in mass.all("circle")]
    assert len(mass.all("path", "cross")) == 1 and heights[1] < heights[0]
    assert all(outcome.skipped for outcome in list(run_here(source).values())[:5])
    assert (tmp_path / "out/summary.html").read_text("utf-8") == first
    for path in (tmp_path / "out/.strutwork").glob("*.preview"):
        path.write_text("[]")
    run_here(source)
    assert "Stands" not in (tmp_path / "out/summary.html").read_text("utf-8")


def test_a_stored_preview_opens():
    preview = read_preview(STORED / "job-1.preview")
    assert preview.finding[:2] == ("good", "Stands") and preview.picture.startswith("<svg")

"""One Report button serves every workbench, in the scene's units and with the model's analysis."""

import csv
from pathlib import Path

import bpy
import pytest

from reports import Page
from strutwork import formats, polyhedral

ops = bpy.ops.strutwork


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def report():
    assert ops.report(filepath="out") == {"FINISHED"}
    return Page(Path("out.html").read_text("utf-8"))


def exported(name):
    ops.export_file(filepath=name)
    return Path(name).read_text("utf-8-sig")


def form():
    formats.write_faces(polyhedral.vault(), "cells.obj")
    ops.import_file(filepath="cells.obj")
    ops.find_form()


MODELS = {
    "mesh": (bpy.ops.mesh.primitive_cube_add, "Not analysed"),
    "grid": (lambda: ops.add_grid(span=8, rise=2, size=2), "Stands"),
    "form": (form, "In equilibrium, but not checked"),
    "sketch": (lambda: ops.statics_add_arch(loads=3), "In equilibrium, but not checked"),
    "truss": (ops.truss_add_example, "In equilibrium, but not checked"),
    "walls": (ops.walls_add_sample, "Not analysed"),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_model_has_a_report_and_sheets_in_the_scenes_units(name):
    make, heading = MODELS[name]
    bpy.context.scene.unit_settings.system = "IMPERIAL"
    make()
    page = report()
    assert page.verdicts[0][1] == heading and exported("a.html") == page.html
    assert " ft" in page.text and " kN" not in page.text
    assert " ft</text>" in exported("a.svg") and "length (ft-in)" in exported("a.csv")


def test_an_analysed_grid_has_its_sections_in_its_report_and_its_cut_list():
    ops.add_grid(span=8, rise=2, size=2)
    chosen = bpy.context.object.strutwork_analysis
    chosen.plan_load = 4
    ops.analyse()
    page = report()
    assert page.verdicts[0][:2] == ("good", "Stands")
    cuts = [row for row in csv.DictReader(exported("a.csv").splitlines()) if row["section"]]
    listed = [(row["Mark"], row["Count"], row["Section"]) for row in page.table("Members by mark")]
    assert cuts and [(row["mark"], row["count"], row["section"]) for row in cuts] == listed
    chosen.sections, chosen.diameter, chosen.wall = "GIVEN", 8, 0
    assert report().verdicts[0][0] == "bad"

"""File > Export writes IFC at its true size and place, without loading ifcopenshell."""

import re
import sys

import bpy
import numpy as np
import pytest
from pytest import approx

import scenes
from workbenches import WORKBENCHES

ops = bpy.ops.strutwork


def written(path):
    assert ops.export_file(filepath=str(path), format="IFC") == {"FINISHED"}
    return path.with_suffix(".ifc").read_text("ascii")


def identifiers(text, kinds="MEMBER|COLUMN|BEAM|WALL"):
    return set(re.findall(rf"=IFC(?:{kinds})\('(.{{22}})'", text))


def nodes(text):
    """About the site's origin."""
    points = dict(re.findall(r"(#\d+)=IFCCARTESIANPOINT\(\((.*)\)\)", text))
    vertices = re.findall(r"IFCVERTEXPOINT\((#\d+)\)", text)
    return np.array([points[each].split(",") for each in vertices], float)


@pytest.mark.parametrize("bench", WORKBENCHES, ids=lambda bench: bench.name)
def test_every_model_is_written_with_no_library_for_it(bench, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    bench.make()
    first = written(tmp_path / "a")
    assert "FILE_SCHEMA(('IFC4'))" in first and identifiers(first)
    scenes.active().location.x += 3
    assert identifiers(written(tmp_path / "b")) == identifiers(first)


def test_a_post_of_ten_feet_in_an_imperial_scene_is_written_in_metres(tmp_path):
    units = bpy.context.scene.unit_settings
    units.system, units.scale_length = "IMPERIAL", 0.3048
    mesh = bpy.data.meshes.new("Стойка")
    mesh.from_pydata([(0, 0, 0), (0, 0, 10)], [(0, 1)], [])
    bpy.context.scene.collection.objects.link(post := bpy.data.objects.new("Стойка", mesh))
    post.location.x = 100
    scenes.select(post)
    text = written(tmp_path / "post")
    assert nodes(text) == approx(np.array([[30.48, 0, 0], [30.48, 0, 3.048]]))
    assert ".LENGTHUNIT.,$,.METRE." in text and r"'\X2\04210442043E0439043A0430\X0\'" in text


def test_a_plane_sketch_stands_upright(tmp_path):
    ops.statics_add_arch()
    across, deep, high = np.ptp(nodes(written(tmp_path / "arch")), axis=0)
    assert across > high > deep == 0

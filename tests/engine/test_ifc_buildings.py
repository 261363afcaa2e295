"""A whole building in one IFC file: walls, buttresses, and roofs on walls and on columns."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from ifc_judge import Structural, box, exported, faults, get_material, stated, volume
from strutwork import building
from strutwork.walls import build, solve
from wall_sketches import joints

pytestmark = pytest.mark.once


@cache
def shed(length=6, thickness=0.4):
    text = joints(a=(0, 0), b=(length, 0), c=(length, 4), d=(0, 4)) + "(floor) (door b in c 2)"
    text += "".join(f"(wall {e} :thickness {thickness})" for e in ("a b", "b c", "c d", "d a"))
    corners = np.array([[-4, 0], [-1, 0], [-1, 3], [-4, 3]])
    posts = [building.Column(at) for at in corners]
    porch = building.Roof("auvent é", "grid", outline=corners, height=2.5, columns=posts, size=3)
    roofs = building.Roof(rise=1, size=2, spacing=4, material="timber"), porch
    scheme = building.Scheme(build(solve(text)), roofs, [building.Buttress("a b", 0.7, 0.5, 4)])
    return building.take_down(scheme)


def test_a_building_has_its_walls_its_buttresses_and_a_model_of_each_roof():
    result = shed()
    file = exported(result)
    assert faults(file) == []
    assert stated(file.by_type("IfcBuilding")[0])["Verdict"] == result.verdict.heading
    walls = file.by_type("IfcWall")
    assert sum(map(volume, walls)) == approx(result.scheme.walls.volume)
    for wall in result.walls:
        found = stated(next(each for each in walls if each.Tag == wall.name))
        assert (found["Utilization"], found["LoadZ"]) == approx((wall.use, 1000 * wall.load[2]))
    assert get_material(walls[0]).ForLayerSet.MaterialLayers[0].Material.Name == "Masonry"
    piers = [each for each in file.by_type("IfcColumn") if each.PredefinedType == "PILASTER"]
    assert [volume(each) for each in piers] == approx([0.7 * 0.5 * 2.7] * 3)
    assert box(piers)[:, 1:] == approx(np.array([[-0.9, 0], [-0.2, 2.7]]))
    assert len(file.by_type("IfcColumn")) >= len(piers) + 4
    for number, (name, analysis) in enumerate(result.frames.items()):
        model = Structural(file, number)
        assert model.model.Name == name and model.nodes == approx(analysis.frame.nodes)
        assert (model.released == analysis.frame.joints.released).all()
        members = file.by_type("IfcElementAssembly")[number].IsDecomposedBy[0].RelatedObjects
        assert sum(stated(each)["NetWeight"] for each in members) == approx(analysis.mass)
        assert [each.ObjectType for each in members] == result.roofs[name].roles


def test_a_building_with_thinner_walls_keeps_its_identifiers_and_says_that_it_fails():
    sound, weak = exported(shed()), exported(shed(6.5, 0.06))
    before, after = ({e.GlobalId for e in f.by_type("IfcElement")} for f in (sound, weak))
    assert before == after
    assert weak.by_type("IfcProject")[0].Description.startswith("Not solved. The south wall")
    assert not all(stated(wall)["Solved"] for wall in weak.by_type("IfcWall"))

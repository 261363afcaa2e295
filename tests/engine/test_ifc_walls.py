"""Walls in IFC, as ifcopenshell reads and measures them."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

import ifc_judge as judge
from ifc_judge import box, exported, faults, stated, volume
from strutwork import InputError
from strutwork.walls import SAMPLES, build, solve
from wall_sketches import joints

pytestmark = pytest.mark.once
ROOT = Path(__file__).resolve().parents[2]
RING = "(wall a b) (wall b c) (wall c d) (wall d a)"
ROOM = joints(a=(0, 0), b=(5, 0), c=(5, 3), d=(0, 3)) + RING
UPSTAIRS = joints(e=(0, 0, 2.9), f=(5, 0, 2.9), g=(5, 3, 2.9), h=(0, 3, 2.9))
UPSTAIRS += "(wall e f) (wall f g) (wall g h) (wall h e)"
SKETCHES = {
    **SAMPLES,
    "chapel": (ROOT / "blend_samples/walls/chapel.lisp").read_text("utf-8"),
    "two leaves": (ROOT / "tests/cases/sketches/two-leaf.lisp").read_text("utf-8"),
    "two storeys": ROOM + UPSTAIRS + "(floor) (window e w f 2)",
    "split": joints(a=(0, 0), m=(3, 0), b=(6, 0)) + "(wall a m) (wall b m) (door a x b 3.1)",
    "curved door": joints(a=(0, 0), b=(6, 0)) + "(wall a b :bulge 0.6) (door a x b 3)",
    "slope": joints(a=(0, 0), b=(6, 0, 1)) + "(wall a b) (door a x b 3)",
    "valley": joints(a=(0, 0), b=(6, 0)) + "(wall a b :height (4 3 4)) (window a x b 3)",
    "island": ROOM + joints(p=(2, 1), q=(3, 1)) + "(wall p q) (floor)",
}


def built(text, **variables):
    return build(solve(text, variables))


def ids(text, **variables):
    file = exported(built(text, **variables))
    return {each.Name: each.GlobalId for each in file.by_type("IfcProduct")}


@pytest.mark.parametrize("name", SKETCHES)
def test_a_sample_is_valid_and_has_the_volumes_of_its_solids(name):
    building = built(SKETCHES[name])
    file = exported(building)
    walls, slabs = file.by_type("IfcWall"), building.floors
    assert faults(file) == []
    assert len(walls) == len(building.members)
    measured = [volume(wall) for wall in walls]
    assert sum(measured) == approx(building.volume, rel=2e-5)
    assert [stated(wall)["NetVolume"] for wall in walls] == approx(measured, rel=1e-5)
    corners = building.walls.points
    assert box(walls) == approx(np.array([corners.min(axis=0), corners.max(axis=0)]), abs=1e-4)
    whole = np.einsum("ij,ij", slabs.centres, slabs.vector_areas) / 3 if len(slabs) else 0
    assert sum(map(volume, file.by_type("IfcSlab"))) == approx(whole)
    floors = [volume(each) / stated(each)["Height"] for each in file.by_type("IfcSpace")]
    assert floors == approx([room.area for room in building.rooms])
    fillings = file.by_type("IfcDoor") + file.by_type("IfcWindow")
    assert len(fillings) == len(building.openings) and all(e.FillsVoids for e in fillings)


def test_a_room_has_its_door_window_slab_and_space_where_the_sketch_puts_them():
    file = exported(built(ROOM + "(door a in b 1.5) (window c w b 1 :sill 1) (floor)"))
    door, window, slab, space = (
        file.by_type(f"Ifc{kind}")[0] for kind in ("Door", "Window", "Slab", "Space")
    )
    assert box([door]) == approx(np.array([[1.05, -0.02, 0], [1.95, 0.02, 2.1]]))
    assert box([window]) == approx(np.array([[4.98, 1.4, 1], [5.02, 2.6, 2.2]]))
    assert box([slab]) == approx(np.array([[-0.1, -0.1, -0.2], [5.1, 3.1, 0]]))
    assert box([space]) == approx(np.array([[0.1, 0.1, 0], [4.9, 2.9, 2.7]]))
    assert (door.OverallWidth, door.OverallHeight) == (0.9, 2.1)
    opening = door.FillsVoids[0].RelatingOpeningElement
    assert opening.VoidsElements[0].RelatingBuildingElement.Name == "Wall a b"
    walls = file.by_type("IfcWall")
    assert sum(stated(wall)["GrossVolume"] for wall in walls) == approx(16 * 0.2 * 2.7)
    assert sum(map(volume, walls)) == approx(0.2 * (16 * 2.7 - 0.9 * 2.1 - 1.2 * 1.2))
    for wall in walls:
        (solid,) = wall.Representation.Representations[0].Items
        assert solid.SweptArea.is_a("IfcRectangleProfileDef")


def test_a_gable_is_an_extrusion_cut_by_the_planes_of_its_top():
    text = joints(a=(0, 0), b=(3, 4)) + "(wall a b :height (2 4 2) :align left)"
    (wall,) = exported(built(text)).by_type("IfcWall")
    assert wall.Representation.Representations[0].RepresentationType == "Clipping"
    assert volume(wall) == approx(5 * 3 * 0.2)
    assert box([wall]) == approx(np.array([[-0.16, 0, 0], [3, 4.12, 4]]))
    assert judge.get_material(wall).OffsetFromReferenceLine == 0


def test_a_wall_that_passes_through_a_junction_stays_whole():
    text = joints(a=(3, 0), b=(3, 2), c=(0, 0), d=(6, 0)) + "(wall a b) (wall c d)"
    stem, through = exported(built(text)).by_type("IfcWall")
    assert (volume(stem), volume(through)) == approx((1.9 * 0.54, 6 * 0.54))


def test_each_storey_holds_its_own_walls_slab_and_rooms():
    file = exported(built(SKETCHES["two storeys"]))
    storeys = file.by_type("IfcBuildingStorey")
    assert [each.Elevation for each in storeys] == [0, 2.9]
    held = [sorted(e.is_a() for e in s.ContainsElements[0].RelatedElements) for s in storeys]
    assert held == [["IfcSlab", *["IfcWall"] * 4], ["IfcSlab", *["IfcWall"] * 4, "IfcWindow"]]
    assert [each.IsDecomposedBy[0].RelatedObjects[0].Name for each in storeys] == ["R1", "R2"]
    assert box(file.by_type("IfcWindow"))[:, 2] == approx([3.8, 5])


def test_a_distant_site_has_large_numbers_in_its_sites_placement_alone():
    east, north = 2_683_456.789, 5_247_891.234
    corners = {"a": (0, 0), "b": (5, 0), "c": (5, 3), "d": (0, 3)}
    text = joints(**{k: (east + x, north + y, 412.5) for k, (x, y) in corners.items()})
    file = exported(built(text + RING + "(door a in b 1.5) (floor)"))
    far = [p for p in file.by_type("IfcCartesianPoint") if np.abs(p.Coordinates).max() > 500]
    assert far == [file.by_type("IfcSite")[0].ObjectPlacement.RelativePlacement.Location]
    found = box(file.by_type("IfcWall")) - [east, north, 412.5]
    assert found == approx(np.array([[-0.1, -0.1, 0], [5.1, 3.1, 2.7]]), abs=1e-6)
    assert sum(map(volume, file.by_type("IfcWall"))) == approx(0.2 * (16 * 2.7 - 0.9 * 2.1))


@settings(max_examples=6)
@example(3)  # An edge as short as a reader's tolerance.
@example(40)  # A wall that touches itself.
@example(42)  # An opening in a mesh.
@example(137)  # An outline that GEOS drops when it is shrunk.
@given(st.integers(0, 10**6))
def test_the_walls_of_any_tangle_share_out_its_volume(seed):
    building = built(tangle(seed))
    file = exported(building)
    assert faults(file, rules=False) == []
    walls = file.by_type("IfcWall")
    assert sum(map(volume, walls)) == approx(building.volume, rel=1e-3)
    assert [stated(w)["NetVolume"] for w in walls] == approx([*map(volume, walls)], abs=1e-4)


def tangle(seed):
    random = np.random.default_rng(seed)
    places = random.permutation(16)[:5]
    points = 2 * (places // 4 + 1j * (places % 4)) * np.exp(1j * random.choice([0, 0.7]))
    text = joints(**{f"j{at}": (z.real, z.imag) for at, z in enumerate(points)}) + "(floor)"
    for at in range(5):
        a, b = random.choice(5, 2, replace=False)
        shape = random.choice(["", "", ":align left", ":bulge 0.3", ":bulge -1"])
        thickness, height = random.choice([0.1, 0.4]), random.choice(["2", "3", "3", "(2 3)"])
        text += f"(wall j{a} j{b} :thickness {thickness} :height {height} {shape})"
        text += f"(window j{a} w{at} j{b} 1 :width 0.5 :height 0.6)" * (at % 2)
    return text


def test_everything_keeps_its_identifier_when_a_house_is_resized():
    assert ids(SAMPLES["house"]) == ids(SAMPLES["house"], depth=7.3)


def test_walls_keep_their_identifiers_when_others_are_added_and_they_are_rewritten():
    before = ids(ROOM + "(door a in b 1.5) (floor)")
    text = joints(A=(-4, 0), a=(0, 0), b=(6, 0), c=(6, 4), d=(0, 3)) + "(wall A a) (floor)"
    text += "(wall d a :thickness 0.4) (wall c d) (wall b c :bulge 0.2) (wall b a) (door b in a 2)"
    after = ids(text)
    after["Wall a b"] = after.pop("Wall b a")
    assert after.pop("Wall A a") not in before.values()
    assert after == before


def test_a_room_keeps_its_identifier_when_another_takes_its_number():
    before = ids(ROOM)
    after = ids(ROOM + joints(e=(0, -2), f=(5, -2)) + "(wall a e) (wall e f) (wall f b)")
    assert after["R2"] == before["R1"] != after["R1"]


def test_storeys_keep_their_identifiers_over_a_new_cellar():
    after = ids(ROOM + UPSTAIRS.replace("2.9", "-2.9"))
    assert after["Storey 1"] == ids(ROOM)["Storey 1"] != after["Cellar 1"]


@pytest.mark.parametrize(
    ("more", "words"),
    [("(distance a b 5) (distance a b 6)", "distance a b"), ("(door a x b 4.9)", "does not fit")],
)
def test_a_sketch_that_is_not_solved_says_so(more, words):
    file = exported(built(ROOM + more))
    description = file.by_type("IfcProject")[0].Description
    assert description.startswith("Not solved. ") and words in description
    assert stated(file.by_type("IfcBuilding")[0])["Solved"] is False
    assert not file.by_type("IfcDoor") and faults(file) == []


def test_a_sketch_without_walls_is_refused():
    with pytest.raises(InputError, match="no member or wall"):
        exported(built("(joint a (0 0))"))

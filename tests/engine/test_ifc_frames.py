"""Frames in IFC: their solids and their analysis model, as ifcopenshell reads them."""

from dataclasses import replace
from pathlib import Path

import ifcopenshell
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ifc_judge import Structural, bars, box, exported, faults, get_psets, stated, volume
from strutwork import InputError
from strutwork.cli import main
from strutwork.formats import write_frame
from strutwork.formats.ifc import document, write_ifc
from strutwork.frame import (
    MATERIALS,
    External,
    Frame,
    Joints,
    LoadCase,
    Loading,
    Sections,
    Sizing,
    Supports,
    analyse,
    check_forces,
)

pytestmark = pytest.mark.once
ROOT = Path(__file__).resolve().parents[2]
RIGID = np.inf
HELD, FREE = [True] * 3, [False] * 3
COMMANDS = [
    *(f"statics {path}" for path in ("statics/arch.lisp", "statics/chiasso.lisp")),
    *(f"truss truss/{name}.obj --furnish" for name in ("roof", "bridge")),
    *(f"polyhedral polyhedral/{name}.obj" for name in ("tree", "bridge", "vault")),
    *(f"grid grids/{name}.toml" for name in ("lamella", "canopy", "dome-488")),
    "analyse ../tests/cases/frames/portal.json --joints rigid --size shs --snow 1 --wind 0.5",
    "analyse ../tests/cases/frames/x-brace.json",
    "analyse ../tests/cases/frames/member-twice.json --size tube --self-weight",
]


def loads(nodes, vectors, **more):
    return External(nodes, vectors, [True] * len(nodes), **more)


def beam(**more):
    """6 m along X, pinned and on a roller."""
    supports = Supports([0, 1], [HELD, [False, True, True]], clamped=[[True, False, False]] * 2)
    given = {"supports": supports, "joints": Joints.all("rigid", 1)} | more
    return Frame([[0, 0, 0], [6, 0, 0]], [[0, 1]], **given)


def hall():
    """A skewed bay with every kind of joint, support and load."""
    plan = np.array([[0, 0], [6.3, 0.4], [5.9, 4.1], [-0.2, 4.4]])
    nodes = np.vstack([np.column_stack([plan, z]) for z in ([0] * 4, [3, 3, 3.7, 3.9])])
    members = [[0, 4], [1, 5], [6, 2], [3, 7], [4, 5], [5, 6], [6, 7], [7, 4], [0, 5], [4, 6]]
    released = np.zeros((10, 2, 3), bool)
    released[4, 1, 1] = released[5, 0, [0, 2]] = released[9] = True
    joints = Joints(released, np.arange(10) == 8, [0, 30, 0, 0, 0, 0, 90, 0, 0, 0])
    supports = Supports(
        [0, 1, 2, 3],
        [HELD, [True, True, False], [False, True, False], HELD],
        along=[[0, 0, 0], [0, 0, 0], [1, 0, 2], [0, 0, 0]],
        clamped=[HELD, FREE, [False, True, False], FREE],
        springs=[[0] * 6, [0, 0, 5000, 300, 0, 0], [0] * 6, [0] * 6],
        settlements=[[0, 0, 0]] * 3 + [[0, 0, -0.002]],
    )
    external = loads([6], [[1, 2, -3]], moments=[[0.5, 0, 0.25]])
    hoist = LoadCase("Kran 'α'", [5], [[0, 0, -12]], [7], [[0.2, 0, -1]])
    loading = Loading(0.3, 0.1, True, snow=0.8, wind=0.4, cases=(hoist,))
    sections = Sections(
        [0.2] * 8 + [0.02, 0.1],
        [0.008] * 7 + [0.025, 0.01, 0.004],
        widths=[0.2, 0.1, 0, 0.2, 0.12, 0.1, 0.1, 0.05, 0, 0],
    )
    return analyse(
        Frame(nodes, members, None, external, supports, joints=joints), loading, sections
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_every_sample_is_valid(command, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT / "blend_samples")
    assert main([*command.split(), "-o", str(tmp_path / "a.IFC")]) == 0
    file = ifcopenshell.open(tmp_path / "a.IFC", format=".ifc")
    assert faults(file) == []
    assert len(bars(file)) == len(Structural(file).members) > 0
    assert "Not solved" not in (file.by_type("IfcProject")[0].Description or "")


def test_the_judge_applies_the_express_rules():
    file = exported(hall())
    assert faults(file) == []
    file.by_type("IfcCircleHollowProfileDef")[0].WallThickness = 1.0
    assert "IfcCircleHollowProfileDef" in faults(file)[0]


def test_members_have_the_volume_and_the_mass_of_their_sections():
    result = hall()
    members = bars(exported(result))
    ours = result.sections.areas * result.frame.lengths
    assert [volume(each, fine=True) for each in members] == approx(ours, rel=5e-4)
    assert [stated(each)["NetVolume"] for each in members] == approx(ours)
    assert sum(stated(each)["NetWeight"] for each in members) == approx(result.mass)
    assert [stated(each)["Utilization"] for each in members] == approx(result.utilization)
    assert [stated(each)["AxialForce"] for each in members] == approx(1000 * result.frame.forces)
    kinds = [each.is_a()[3:] for each in members]
    assert kinds == ["Column"] * 4 + ["Beam"] + ["Member"] * 5
    assert members[8].PredefinedType == "BRACE"


@pytest.mark.parametrize(("roll", "width", "depth"), [(0, 0.1, 0.3), (90, 0.3, 0.1)])
def test_a_joist_stands_on_edge_unless_it_is_rolled(roll, width, depth):
    frame = beam(joints=Joints(np.zeros((1, 2, 3), bool), roll=[roll]))
    file = exported(analyse(frame, None, Sections(0.3, None, MATERIALS["timber"], widths=0.1)))
    expected = np.array([[0, -width / 2, -depth / 2], [6, width / 2, depth / 2]])
    assert box(bars(file)) == approx(expected)
    model = Structural(file)
    assert np.abs(model.depths[0]) == approx([0, roll / 90, 1 - roll / 90])
    (made,) = model.profiles
    assert (made.Profile.XDim, made.Profile.YDim, made.Name) == (0.1, 0.3, "Rect 100x300")
    assert stated(made.Profile)["MomentOfInertiaY"] == approx(0.1 * 0.3**3 / 12)
    assert get_psets(made.Material)["Pset_MaterialMechanical"]["YoungModulus"] == 11e9
    assert (made.Material.Category, stated(made.Material)["MassDensity"]) == ("wood", 420)


def test_a_line_load_stays_on_its_beam_and_the_weight_is_left_to_the_reader():
    line = LoadCase("crowd", members=[0], lines=[[0, 0, -5]])
    result = analyse(beam(), Loading(self_weight=True, cases=(line,)), Sections(0.2, widths=0.1))
    model = Structural(exported(result))
    crowd, weight = model.cases["crowd"], model.cases["self-weight"]
    assert model.activities(crowd)["LinearForce"].tolist() == [[0, 0, -5, 0, 0, 0]]
    assert not model.activities(crowd)["SingleForce"].any()
    assert (crowd.ActionType, weight.ActionType) == ("VARIABLE_Q", "PERMANENT_G")
    assert weight.SelfWeightCoefficients == (0, 0, -1) and not weight.IsGroupedBy
    assert model.combinations["crowd"] == {"self-weight": 1.35, "crowd": 1.5}
    each = (1.5 * 5 + 1.35 * 0.02 * 7.85 * 9.80665) * 3
    assert model.reactions["crowd"][:, 2] == approx([each, each])


def test_nodes_members_releases_and_supports_are_read_back():
    result = hall()
    frame, model = result.frame, Structural(exported(result))
    assert model.nodes == approx(frame.nodes) and model.members.tolist() == frame.members.tolist()
    assert (model.released == frame.joints.released).all()
    kinds = [each.PredefinedType for each in model.curves]
    assert kinds == ["RIGID_JOINED_MEMBER"] * 8 + ["TENSION_MEMBER", "PIN_JOINED_MEMBER"]
    supports = model.supports
    assert {node: supports[node][1].tolist() for node in (0, 1, 3)} == {
        0: [RIGID] * 6,
        1: [RIGID, RIGID, 5000, 300, 0, 0],
        3: [RIGID] * 3 + [0] * 3,
    }
    axes, stiffness = supports[2]
    assert np.abs(axes[stiffness[:3] == 0]) == approx(np.array([[2, 0, 1]]) / 5**0.5)
    assert np.abs(axes[stiffness[3:] > 0]) == approx(np.array([[0, 1, 0]]))
    assert model.activities(model.cases["given"])["SingleDisplacement"][3, 2] == -0.002
    assert model.combinations == {each.name: approx(each.factors) for each in result.combinations}
    solids = [each.HasAssignments for each in model.curves]
    tied = [next(r.RelatingProduct for r in e if r.is_a("IfcRelAssignsToProduct")) for e in solids]
    assert [each.Name for each in tied] == [each.Name for each in model.curves]


def test_the_loads_that_are_read_back_balance_the_reactions_in_every_combination():
    model = Structural(exported(hall()))
    ends = model.nodes[model.members]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)[:, None]
    weights = [
        [stated(each.Profile)["CrossSectionArea"] * stated(each.Material)["MassDensity"]]
        for each in model.profiles
    ]

    def resultant(places, rows):
        return np.append(rows[:, :3].sum(0), (np.cross(places, rows[:, :3]) + rows[:, 3:]).sum(0))

    totals = {}
    for name, case in model.cases.items():
        rows = model.activities(case)
        rows["LinearForce"][:, :3] += 9.80665e-3 * np.array(weights) * case.SelfWeightCoefficients
        totals[name] = resultant(model.nodes, rows["SingleForce"])
        totals[name] += resultant(ends.mean(axis=1), lengths * rows["LinearForce"])
    assert len(totals) == 15 and len(model.reactions) == len(model.combinations) > 15
    for name, factors in model.combinations.items():
        total = sum(factor * totals[case] for case, factor in factors.items())
        assert resultant(model.nodes, model.reactions[name]) == approx(-total, abs=1e-6)


def test_a_frame_that_was_saved_keeps_its_cases_and_counts_no_load_twice():
    line = LoadCase("crowd", members=[0], lines=[[0, 0, -5]])
    model = Structural(exported(analyse(beam(), Loading(cases=(line,))).frame))
    (case,) = model.cases.values()
    rows = model.activities(case)
    assert rows["LinearForce"][0, 2] == -5 and not rows["SingleForce"].any()


def test_a_support_that_ifc_cannot_hold_is_named():
    supports = Supports([0, 1], [HELD, FREE], [[0, 0, 0], [1, 1, 1]], [HELD, [True, False, False]])
    file = exported(beam(supports=supports))
    assert "support of node 1 exactly" in Structural(file).model.Description


def test_a_frame_without_sections_says_that_its_rods_are_placeholders():
    file = exported(beam())
    (member,) = bars(file)
    assert "placeholders" in file.by_type("IfcProject")[0].Description
    assert (
        "no section" in member.Description and "no section" in member.IsTypedBy[0].RelatingType.Name
    )
    assert not file.by_type("IfcMaterial") and "NetVolume" not in stated(member)
    result = stated(Structural(file).model)
    assert (result["HasSections"], result["Verdict"]) == (False, "Not analysed")
    assert "Solved" not in result and faults(file) == []


@pytest.mark.parametrize(
    ("sections", "held", "verdict"),
    [(Sections(0.02), 2, "Overloaded"), (Sizing(), 1, "Mechanism"), (None, 1, "Mechanism")],
)
def test_a_frame_that_does_not_stand_says_so(sections, held, verdict, tmp_path):
    frame = beam(supports=Supports([0, 1][:held], [HELD] * held))
    loading = Loading(
        self_weight=bool(sections), cases=(LoadCase(members=[0], lines=[[0, 0, -9]]),)
    )
    result = analyse(frame, loading, sections)
    write_ifc(result, tmp_path / "a.ifc")
    file = ifcopenshell.open(tmp_path / "a.ifc")
    assert file.by_type("IfcProject")[0].Description.startswith(f"Not solved. {result.message}")
    assert "Not solved" in file.header.file_description.description[1]
    found = stated(file.by_type("IfcElementAssembly")[0])
    assert (found["Solved"], found["Verdict"]) == (False, verdict)
    assert bool(Structural(file).reactions) == (held == 2) and faults(file) == []


def test_a_hosts_warning_is_in_the_file():
    file = exported(analyse(beam()), warning="The form is out of date.")
    assert "Not solved. The form is out of date." in file.by_type("IfcProject")[0].Description
    assert stated(file.by_type("IfcBuilding")[0])["Solved"] is False


def triangle(load):
    supports = Supports([0, 1, 2], [HELD, [False, True, True], [False, False, True]])
    nodes = [[0, 0, 0], [8, 0, 0], [4, 3, 0]]
    return Frame(nodes, [[0, 1], [1, 2], [2, 0]], None, loads([2], [load]), supports)


def test_a_truss_drawn_in_xy_is_stood_up_with_its_loads_and_supports():
    frame = analyse(triangle([0, -12, 0])).frame
    model = Structural(exported(check_forces(frame, Sections(0.1))))
    assert model.nodes.tolist() == [[0, 0, 0], [8, 0, 0], [4, 0, 3]]
    assert model.activities(model.cases["given"])["SingleForce"][2, :3].tolist() == [0, 0, -12]
    assert model.reactions["given"][:, 2] == approx([6, 6, 0])
    assert [model.supports[node][1][:3].tolist() for node in (1, 2)] == [
        [0, RIGID, RIGID],
        [0, RIGID, 0],
    ]
    assert "y up" in model.model.Description


def test_a_floor_that_is_loaded_from_above_stays_level():
    for frame in (triangle([0, -1, -12]), replace(triangle([0, 0, 0]), supports=Supports())):
        assert Structural(exported(frame)).nodes[2].tolist() == [4, 3, 0]


def test_a_frame_with_y_up_has_its_depth_and_its_weight_along_z():
    result = analyse(beam(), Loading(self_weight=True, up="y"), Sections(0.3, widths=0.1))
    file = exported(result)
    assert np.ptp(box(bars(file)), axis=0) == approx([6, 0.1, 0.3])
    assert Structural(file).reactions["given"][0, :3] == approx([0, 0, 4.5 * 0.03 * 76.9822])


def test_a_distant_frame_keeps_its_place_to_a_micrometre():
    shift = np.array([2_683_456.789, -5_247_891.234, 412.5])
    file = exported(replace(beam(), nodes=beam().nodes + shift))
    assert Structural(file).nodes - shift == approx(beam().nodes, abs=1e-6)
    assert box(bars(file))[:, 0] - shift[0] == approx([0, 6], abs=1e-6)
    assert sum(np.abs(p.Coordinates).max() > 500 for p in file.by_type("IfcCartesianPoint")) == 1


@given(st.text(min_size=1).filter(lambda name: "\0" not in name))
def test_any_name_comes_back_as_it_was(name):
    for each in (name, "Дом 家 🏠 'l''é\\X2\\ \");#1=\n/*"):
        file = exported(beam(report={"member_names": [each], "node_names": [each, "b"]}), each)
        assert bars(file)[0].Name == Structural(file).joints[0].Name == each
        assert file.by_type("IfcProject")[0].Name == each


def test_names_too_long_or_not_unicode_still_make_a_valid_file():
    file = exported(beam(report={"member_names": ["é" * 999]}), "a\udc80\0")
    assert len(bars(file)[0].Name) == 255 and faults(file) == []


def test_a_member_of_no_length_is_left_out_and_named():
    file = exported(Frame([[0, 0, 0], [0, 0, 0], [0, 0, 2]], [[0, 1], [1, 2], [2, 1]]))
    assert [each.Tag for each in bars(file)] == ["1", "2"] and faults(file) == []
    assert "member 0" in Structural(file).model.Description


def test_what_cannot_be_written_is_refused_and_leaves_no_file(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no member or wall"):
        write_frame(Frame([[0, 0, 0]], []), tmp_path / "a.ifc")
    with pytest.raises(InputError, match="not of a str"):
        write_ifc("frame", tmp_path / "a.ifc")
    with pytest.raises(InputError, match=r"must end in one of \.ifc"):
        write_ifc(beam(), tmp_path / "a.txt")
    monkeypatch.setattr(document, "MAX_MEMBERS", 2)
    with pytest.raises(InputError, match="up to 2 members, not 3"):
        write_frame(triangle([0, 0, 0]), tmp_path / "a.ifc")
    assert not list(tmp_path.iterdir())

"""Every command's files, read back by other programs' readers."""

import csv
import json
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import dxfgrabber
import ezdxf
import numpy as np
import pytest
import rhino3dm as rh
import svgelements
import trimesh
from numpy.testing import assert_allclose
from pytest import approx

import diagrams as d
from strutwork import InputError, Polygons, formats
from strutwork.cli import main
from strutwork.file_formats import FRAME_FORMATS
from strutwork.formats import dxf, stl
from strutwork.formats.frame_files import frame_writers
from strutwork.formats.layers import Label, Layer, force_layers
from strutwork.frame import External, Frame

#: A 3-4-5 truss under 12 at its apex: 8 in the tie, and -10 in each rafter.
TRUSS = Frame(
    [[0, 0, 0], [8, 0, 0], [4, 0, 3]],
    [[0, 1], [0, 2], [1, 2]],
    [8.0, -10.0, -10.0],
    External([2, 0, 1], [[0, 0, -12], [0, 0, 6], [0, 0, 6]], [True, False, False]),
)
ROOM = """(joint a (0 0)) (joint b (6 0)) (joint c (6 4)) (joint =é (0 4))
(wall a b) (wall b c) (wall c =é) (wall =é a) (door a front b 2) (floor :thickness 0.25)
"""
PATCH = "direction = [0, 0, 1]\n[[patch]]\ncorners = [[0, 0, 0], [12, 0, 0], [0, 12, 0]]\n"
PATCH += "heights = [[1, 1], [1]]\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(words, *extensions):
    return main([*words.split(), *(f"-o=out{each}" for each in extensions)])


def grabbed(name="out.dxf"):
    # dxfgrabber's own opening does not know that DXF is UTF-8 since AutoCAD 2007.
    with Path(name).open(encoding="utf-8") as stream:
        return dxfgrabber.read(stream)


def layers(name="out.dxf"):
    assert not ezdxf.readfile(name).audit().has_errors
    found = defaultdict(list)
    for entity in grabbed(name).modelspace():
        found[entity.layer].append(entity)
    return dict(found)


def lines(entities):
    return np.array([(each.start, each.end) for each in entities])


def rows(name="out.csv"):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def result():
    return json.loads(Path("out.json").read_text(encoding="utf-8"))


def solid(name="out.stl"):
    mesh = trimesh.load(name)
    assert mesh.is_watertight and mesh.is_winding_consistent
    return mesh


def strokes(kind, view):
    """(k, 2) each straight stroke's ends, as x + iy."""
    group = next(each for each in svgelements.SVG.parse("out.svg").elements() if each.id == view)
    paths = (each for each in group if each.values.get("class") == kind)
    pieces = (each for path in paths for each in path if isinstance(each, svgelements.Line))
    return np.array([(complex(each.start), complex(each.end)) for each in pieces])


def test_a_frame_is_read_back_from_every_format():
    assert tuple(frame_writers(TRUSS)) == FRAME_FORMATS
    for extension in FRAME_FORMATS:
        formats.write_frame(TRUSS, f"out{extension}")
    segments, drawn = TRUSS.nodes[TRUSS.members], layers()
    assert lines(drawn["TENSION"] + drawn["COMPRESSION"]).tolist() == segments.tolist()
    assert [each.text for each in drawn["FORCES"]] == ["8", "-10", "-10"]
    assert lines(drawn["LOADS"]).tolist() == [[[4, 0, 6.5], [4, 0, 3]]]
    assert grabbed().header["$INSUNITS"] == 6
    assert not grabbed().layers["NODE-NUMBERS"].on
    assert [(row["length"], row["force"]) for row in rows()] == [("8", "8"), *[("5", "-10")] * 2]
    tie, rafters = (np.diff(strokes(kind, "front"))[:, 0] for kind in ("tension", "compression"))
    assert rafters / tie * 8 == approx([4 - 3j, -4 - 3j], abs=1e-3)
    body = solid()
    assert body.body_count == 1 and body.euler_number == 0
    assert_allclose(body.bounds, [[0, 0, 0], [8, 0, 3]], atol=0.43)


def test_a_strut_has_its_diameter_even_on_a_distant_site():
    far = Frame([[5e5, 0, 0], [5e5, 0, 10.001]], [[0, 1]])
    Path("out.stl").write_bytes(stl.dump_frame(far, 0.01))
    body = solid()
    body.apply_translation([-5e5, 0, 0])
    assert body.volume == approx(10 * 5 * 0.005**2 * np.sin(np.pi / 5), rel=0.01)


def test_a_large_frame_is_closed_shells(monkeypatch):
    monkeypatch.setattr(stl, "MAX_FUSED", 2)
    formats.write_frame(TRUSS, "out.stl")
    assert solid().body_count == 6
    with pytest.raises(InputError, match="members"):
        formats.write_frame(Frame([[0, 0, 0]], []), "none.stl")


def test_any_lines_and_words_go_on_layers_and_stay_text():
    words = "Größe\n0\nEOF ^J 100%%d"
    named = Layer('a/b"\n', [[(0, 0), (1, 0)]], [Label((0, 1), words)], "#ff0000")
    force = force_layers(np.array([[(0.0, 0), (0, 2)]]), np.array([-2.0]), "FORCE-")
    Path("out.dxf").write_text(dxf.dump_layers([named, *force]), encoding="utf-8")
    drawn = layers()
    assert set(drawn) == {"a_b_\ufffd", "FORCE-COMPRESSION", "FORCE-FORCES"}
    assert drawn["a_b_\ufffd"][1].text == "Größe\ufffd0\ufffdEOF ^ J 100%%%%%%d"
    assert grabbed().layers["a_b_\ufffd"].color == 1


def test_a_concave_face_is_triangles_that_show_only_its_outline():
    corners = [(0, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0)]
    formats.write_faces(Polygons.from_lists(corners, [range(6)]), "out.dxf")
    faces = layers()["FACES"]
    tips = np.array([each.points for each in faces])
    seen = [[not each.is_edge_invisible(side) for side in range(4)] for each in faces]
    assert np.linalg.norm(tips - np.roll(tips, -1, axis=1), axis=2)[np.array(seen)].sum() == 8
    assert np.cross(tips[:, 1] - tips[:, 0], tips[:, 2] - tips[:, 0])[:, 2].sum() == 6


def test_rhino_boxes_in_millimetres_give_a_form_whose_dxf_gives_it_again(capsys):
    model = rh.File3dm()
    model.Settings.ModelUnitSystem = rh.UnitSystem.Millimeters
    for x0, x1, z0, z1 in ((0, 1, 0, 1), (1, 3, 0, 1), (0, 1, 1, 2), (1, 3, 1, 2)):
        box = rh.BoundingBox(*np.multiply([x0, 0, z0, x1, 2, z1], 1000))
        model.Objects.AddBrep(rh.Brep.CreateFromBoundingBox(box))
    model.Write("Zellen.3DM")
    assert run("polyhedral Zellen.3DM --force-output force.dxf", *FRAME_FORMATS) == 0
    assert "0.001 m" in capsys.readouterr().out
    assert sorted(float(row["force"]) for row in rows()) == [-4, -2, -2, -2]
    frame, drawn = result(), layers()
    assert (
        lines(drawn["COMPRESSION"]).tolist() == np.array(frame["nodes"])[frame["members"]].tolist()
    )
    assert len(drawn["FORCE-DIAGRAM"]) == 20 and solid().body_count == 1
    assert len(strokes("compression", "front")) == 4
    for name in ("out.dxf", "force.dxf"):
        assert run(f"polyhedral {name}", ".json") == 0
        assert sorted(result()["forces"]) == approx([-4, -2, -2, -2])


def test_every_file_of_an_unsolved_form_says_so():
    formats.write_faces(d.polygons(d.wide_under_two_narrow()), "t.obj")
    assert run("polyhedral t.obj", *FRAME_FORMATS) == 1
    for extension in (".obj", ".dxf", ".svg", ".stl"):
        assert b"not solved" in Path(f"out{extension}").read_bytes().lower()
    at_fault = [int(row["member"]) for row in rows() if row["status"] == "at fault"]
    assert at_fault == sorted(result()["report"]["faults"])
    assert len(layers()["FAULTS"]) == len(at_fault) + 1


def test_a_grid_takes_its_mosaic_and_outline_from_layers_of_a_dxf():
    doc = ezdxf.new(units=4)
    for at in (0, 2000, 4000, 6000):
        doc.modelspace().add_line((at, 0), (at, 6000), {"layer": "Netz"})
        doc.modelspace().add_line((0, at), (6000, at), {"layer": "Netz"})
    rim = [(0, 0), (4000, 0), (4000, 4000), (0, 4000)]
    doc.modelspace().add_lwpolyline(rim, close=True, dxfattribs={"layer": "Rand"})
    doc.saveas("site plan.dxf")
    text = PATCH + '[mosaic]\nfile = "site plan.dxf"\nlayers = ["netz"]\n[layers]\ndepth = 0.5\n'
    text += 'layout = "centres"\n[outline]\nfile = "site plan.dxf"\nlayers = "rand"\n'
    Path("a.toml").write_text(text, encoding="utf-16")
    assert run("grid a.toml", *FRAME_FORMATS) == 0
    drawn = layers()
    counts = {"UPPER": 12, "LOWER": 4, "DIAGONAL": 16, "PANELS": 4, "MARKS": 32}
    assert {name: len(drawn[name]) for name in counts} == counts
    assert_allclose(np.linalg.norm(np.diff(lines(drawn["DIAGONAL"]), axis=1), axis=2), 1.5)
    assert len(strokes("upper", "axonometric")) == 12 and solid().body_count == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[mosaic]\nfile = "a.obj"\nlayer = "x"', 'Did you mean "layers"'),
        ('[mosaic]\nfiel = "a.obj"', 'Did you mean "file"'),
        ('[mosaic]\nPATTERN = "4.8.8"', 'Did you mean "pattern"'),
        ('[mozaik]\nfile = "a.obj"', 'Did you mean "mosaic"'),
        ('[mosaic]\nfile = "a.obj"\nunits = "metric"', "one of mm"),
        ('[mosaic]\nfile = "plans\\site.obj"', "with /"),
        ('[mosaic]\nfile = "plans\\new.obj"', "with /"),
        ("[mosaic]\nfile = “a.obj”", "straight quotes"),
        ("a" + ".a" * 50_000 + " = 1", "nested too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_a_slip_in_toml_gets_its_remedy(text, words, capsys):
    Path("a.toml").write_text(PATCH + text, encoding="utf-8")
    assert run("grid a.toml", ".json") == 2 and words in capsys.readouterr().err


def test_a_drawn_truss_is_analysed_and_its_sections_are_drawn():
    Path("a.obj").write_text("v 0 0 0\nv 800 0 0\nv 400 0 300\nv 0 0 0\nl 1 2 3 4\nl 2 1")
    words = "analyse a.obj --units cm --hold y --support 0 xz --support 1 z --load 2 0 0 -12"
    assert run(words + " --diameter 0.1 --wall 0.004", *FRAME_FORMATS) == 0
    assert [float(row["force"]) for row in rows()] == approx([8, -10, -10])
    assert [each.text for each in layers()["SECTIONS"]] == ["100 x 4"] * 3
    assert solid().volume == approx(18 * np.pi * 0.05**2, rel=0.07)
    assert main(["analyse", "out.json", "--units", "mm", "-o", "b.json"]) == 2


@pytest.mark.parametrize("spell", [str, str.upper])
def test_a_room_is_read_back_from_every_format(spell):
    Path("a.lisp").write_text(spell(ROOM), encoding="cp1252")
    assert run("walls a.lisp", ".obj", ".dxf", ".svg", ".csv", ".stl") == 0
    walls, slab = 20 * 0.2 * 2.7 - 0.9 * 2.1 * 0.2, 6.2 * 4.2 * 0.25
    assert solid().volume == approx(walls + slab) and solid().body_count == 1
    assert trimesh.load("out.obj", force="mesh").bounds.tolist() == [
        [-0.1, -0.1, -0.25],
        [6.1, 4.1, 2.7],
    ]
    drawn = layers()
    x, y = np.array(drawn["WALLS"][0].points)[:, :2].T
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == approx((20 - 0.9) * 0.2, rel=1e-5)
    assert (len(drawn["AXES"]), len(drawn["DOORS"]), drawn["ROOMS"][1].text) == (4, 1, "22.04 m²")
    table = [(row["kind"], row["name"], float(row["area"])) for row in rows()]
    assert table[3:] == [
        ("wall", spell("'=é a"), approx(10.8)),
        ("door", spell("front"), approx(1.89)),
        ("room", "R1", approx(22.04)),
    ]
    sheet = svgelements.SVG.parse("out.svg", ppi=25.4)
    left, _, right, _ = next(e for e in sheet.elements() if e.values.get("class") == "wall").bbox()
    assert right - left == approx(6200 / 50, rel=1e-3)
    assert "Scale 1:50" in "".join(ElementTree.parse("out.svg").getroot().itertext())


def test_a_drawing_gives_walls_with_true_arcs_and_their_plan_gives_them_again():
    doc = ezdxf.new(units=4)
    knots = [(0, 0, 0), (6000, 0, 1), (6000, 4000, 0), (0, 4000, 0)]
    doc.modelspace().add_lwpolyline([(x + 5e8, y, b) for x, y, b in knots], "xyb", close=True)
    doc.modelspace().add_line((5e8 + 0.01, 0), (5e8 + 6000, 0))
    doc.saveas("plan.dxf")
    for words in ("walls plan.dxf", "walls first.dxf --layer axes"):
        assert run(words + " --set thickness=30cm", ".json", ".lisp", ".dxf", ".csv") == 0
        assert sorted(float(row["length"] or 0) for row in rows()) == approx(
            [0, 4, 6, 6, 2 * np.pi]
        )
        area = (6 - 0.15) * 3.7 + np.pi * 1.85**2 / 2
        assert result()["rooms"][0]["area"] == approx(area, rel=1e-3)
        assert ":bulge 1 " in Path("out.lisp").read_text()
        Path("out.dxf").replace("first.dxf")

"""OBJ, DXF and Rhino files give the geometry that was drawn, or a message that says why not."""

import io
import sys
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import rhino3dm as rh
from ezdxf.render import forms
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

from strutwork import InputError, formats
from strutwork.formats import drawing_files, obj
from strutwork.lisp import reader


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def doc():
    return ezdxf.new()


def ends(name, **options):
    faces, lines = formats.read_drawing(name, **options)
    return faces.points[lines]


def drawn(doc, **options):
    doc.saveas("a.dxf")
    return ends("a.dxf", **options)


def length(segments):
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum()


def unordered(segments):
    return sorted(sorted(pair) for pair in (np.round(segments, 9) + 0.0).tolist())


def volume(faces):
    return np.linalg.det(faces.points[faces.triangles[0]]).sum() / 6


def text_of(doc):
    stream = io.StringIO()
    doc.write(stream)
    return stream.getvalue()


def test_obj_objects_and_groups_are_layers():
    text = "v 0 0 0\nv 1000 0 0\nv 0 300 0\nl 1 2\no Haus Süd\ng roof\nf 1 2 \\\n\\\n-1\ng\nl 2 3\n"
    Path("a.obj").write_text(text, encoding="cp1252")
    assert len(ends("a.obj")) == 2
    assert drawing_files.load("a.obj").remarks == [
        "Layers that were read: Haus Süd, Haus Süd::roof."
    ]
    assert ends("a.obj", layers=["HAUS SU\u0308D"], units="MM").tolist() == [
        [[1, 0, 0], [0, 0.3, 0]]
    ]
    assert formats.read_faces("a.obj", layers=["roof"]).areas == approx([150_000])
    with pytest.raises(InputError, match='Did you mean "Haus Süd"'):
        ends("a.obj", layers=["Haus Sud"])


def test_a_bulge_of_one_is_an_anticlockwise_half_circle(doc):
    doc.modelspace().add_lwpolyline([(-2, 0, 1), (2, 0, 0)], "xyb", close=True)
    segments = drawn(doc)
    assert len(segments) == 37 and segments[..., 1].max() == 0
    assert_allclose(np.linalg.norm(segments, axis=2), 2)
    assert length(segments) == approx(4 + 36 * 4 * np.sin(np.radians(2.5)))
    assert len(drawn(doc, arc_step=90)) == 3


def test_old_polylines_arcs_and_circles_follow_their_own_planes(doc):
    space, mirrored = doc.modelspace(), {"extrusion": (0, 0, -1)}
    space.add_polyline2d([(1, 0, -1), (3, 0, 0)], "xyb", dxfattribs={"elevation": (0, 0, 5)})
    space.add_arc((1, 0, 2), 1, 270, 90, dxfattribs=mirrored)
    space.add_polyline3d([(0, 0, 0), (0, 0, 1), (0, 1, 1)], close=True)
    expected = [[(1, 0, 5), (2, 1, 5)], [(2, 1, 5), (3, 0, 5)]]
    expected += [[(-1, -1, -2), (-2, 0, -2)], [(-2, 0, -2), (-1, 1, -2)]]
    expected += [[(0, 0, 0), (0, 0, 1)], [(0, 0, 1), (0, 1, 1)], [(0, 1, 1), (0, 0, 0)]]
    assert unordered(drawn(doc, arc_step=90)) == unordered(expected)


def test_a_circle_gets_a_corner_where_a_line_ends_on_it(doc):
    doc.modelspace().add_circle((5, 5), 3)
    for angle in np.radians([17, 101.5, 255]):
        doc.modelspace().add_line((5, 5), (5 + 3 * np.cos(angle), 5 + 3 * np.sin(angle)))
    doc.saveas("a.dxf")
    valences = np.bincount(formats.read_drawing("a.dxf")[1].ravel())
    assert valences.min() == 2 and (valences == 3).sum() == 4


def test_ellipses_and_splines_are_followed(doc):
    doc.modelspace().add_ellipse((0, 0), (4, 0), 0.5, 0, 6.283185, dxfattribs={"layer": "e"})
    doc.modelspace().add_open_spline([(-1, 1), (0, -1), (1, 1)], 2, dxfattribs={"layer": "s"})
    x, y, _ = drawn(doc, layers=["e"]).T
    assert x.shape == (2, 72) and (x / 4) ** 2 + (y / 2) ** 2 == approx(1)
    x, y, _ = drawn(doc, layers=["s"]).T
    assert y == approx(x**2) and (x.min(), x.max()) == (-1, 1)


def test_every_kind_of_dxf_face_is_read(doc):
    space, cube = doc.modelspace(), forms.cube(center=False).scale(2, 3, 4)
    for kind in ("mesh", "polyface", "3dfaces"):
        getattr(cube, f"render_{kind}")(space, dxfattribs={"layer": kind})
    space.add_3dface([(0, 0, 0), (2, 0, 0), (0, 2, 0), (0, 2, 0)], dxfattribs={"layer": "tri"})
    sheet = space.add_polymesh((3, 4), dxfattribs={"layer": "sheet"})
    for i, j in np.ndindex(3, 4):
        sheet.set_mesh_vertex((i, j), (i, 2 * j, 0))
    doc.saveas("a.dxf")
    for kind in ("mesh", "polyface", "3dfaces"):
        faces = formats.read_faces("a.dxf", layers=[kind])
        assert (len(faces), len(faces.points), volume(faces)) == (6, 8, approx(24))
    assert formats.read_faces("a.dxf", layers=["tri"]).to_lists() == [[0, 1, 2]]
    assert formats.read_faces("a.dxf", layers=["sheet"]).areas == approx([2] * 6)


def test_nested_blocks_are_placed_from_their_base_points_and_lend_their_layers(doc):
    doc.blocks.new("bar", base_point=(1, 0)).add_line((1, 0), (2, 0))
    pair = doc.blocks.new("pair")
    pair.add_blockref("BAR", (0, 0), {"rotation": 90, "xscale": 2})
    pair.add_line((0, 0), (1, 0), {"layer": "own"})
    placing = {"layer": "Träger", "xscale": -3, "rotation": 90}
    doc.modelspace().add_blockref("pair", (10, 0, 1), placing).grid((1, 2), (0, 5))
    expected = [[(10, 0, 1), (8, 0, 1)], [(10, 5, 1), (8, 5, 1)]]
    assert unordered(drawn(doc, layers=["träger"])) == unordered(expected)
    expected = [[(10, 0, 1), (10, -3, 1)], [(10, 5, 1), (10, 2, 1)]]
    assert unordered(drawn(doc, layers=["own"])) == unordered(expected)


def test_a_stretched_circle_is_an_ellipse_and_a_mirrored_cube_stays_right_side_out(doc):
    block = doc.blocks.new("b")
    block.add_circle((0, 0), 1)
    forms.cube().render_mesh(block)
    doc.modelspace().add_blockref("b", (0, 0), {"xscale": -3})
    x, y, _ = drawn(doc).T
    assert (x / 3) ** 2 + y**2 == approx(1) and volume(formats.read_faces("a.dxf")) == approx(3)


@pytest.mark.parametrize(("code", "metres"), [(0, 1), (1, 0.0254), (2, 0.3048), (4, 1e-3), (6, 1)])
def test_dxf_units_become_metres(doc, code, metres):
    doc.units = code
    doc.modelspace().add_line((0, 0), (300, 0))
    assert length(drawn(doc)) == approx(300 * metres, rel=1e-15)
    assert length(ends("a.dxf", units="cm")) == 3


def test_hidden_layers_and_annotation_are_left_out_and_reported(doc):
    doc.layers.add("off").off()
    doc.layers.add("cold").freeze()
    doc.blocks.new("b").add_line((0, 0), (8, 0), {"layer": "shown"})
    space = doc.modelspace()
    space.add_blockref("b", (0, 0), {"layer": "cold"})
    space.add_line((0, 0), (1, 0))
    space.add_line((0, 0), (2, 0), {"layer": "OFF"})
    space.add_text("north")
    doc.layout("Layout1").add_line((0, 0), (4, 0))
    assert length(drawn(doc)) == 1 and length(ends("a.dxf", layers=["off"])) == 2
    remarks = ["Hidden layers were left out: cold, off.", "Passed over: 1 × TEXT."]
    assert drawing_files.load("a.dxf").remarks == remarks
    for kind in ("3DSOLID", "AEC_WALL"):
        Path("a.dxf").write_text(text_of(doc).replace("\nTEXT\n", f"\n{kind}\n"))
        with pytest.raises(InputError, match=f'{kind} on layer "0".*meshes'):
            ends("a.dxf")
        assert length(ends("a.dxf", layers=["off"])) == 2


@pytest.mark.parametrize("way", ["R12", "cp1251", "binary", "utf-16", "utf-8-sig", "crlf", "bare"])
def test_a_dxf_reads_the_same_however_it_was_saved(way):
    doc, path = ezdxf.new({"R12": "R12", "cp1251": "R2000"}.get(way, "R2018")), Path("Plän 1.DXF")
    doc.modelspace().add_line((0, 0), (3, 4), {"layer": "Стены"})
    doc.encoding = "cp1251" if way == "cp1251" else doc.encoding
    doc.saveas(path, fmt="bin" if way == "binary" else "asc")
    if way.startswith("utf"):
        path.write_text(text_of(doc), encoding=way)
    elif way == "crlf":
        path.write_bytes(path.read_bytes().replace(b"\n", b" \r\n"))
    elif way == "bare":
        tags = "0 SECTION 2 ENTITIES 0 line 8 Стены 10 0 20 0 11 3 21 4 0 ENDSEC 0 EOF"
        path.write_text("\n" + tags.replace(" ", " \n"), encoding="utf-8")
    assert ends(path, layers=["стены"]).tolist() == [[[0, 0, 0], [3, 4, 0]]]


def chain(doc, depth, copies):
    doc.blocks.new("b0").add_line((0, 0), (1, 0))
    for level in range(depth):
        block = doc.blocks.new(f"b{level + 1}")
        for copy in range(copies):
            block.add_blockref(f"b{level}", (0, copy))
    return doc.modelspace().add_blockref(f"b{depth}", (0, 0))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda doc: chain(doc, 30, 10), "over 5,000,000 points"),
        (lambda doc: chain(doc, 0, 0).grid((30_000, 30_000), (1, 1)), "over 5,000,000 points"),
        (lambda doc: chain(doc, 33, 1), "nested more than 32"),
        (lambda doc: chain(doc, 1, 1).block().add_blockref("b1", (0, 0)), "contains itself"),
        (lambda doc: doc.modelspace().add_blockref("gone", (0, 0)), 'undefined block "gone"'),
        (lambda doc: doc.modelspace().add_line((0, 0), (np.nan, 0)), 'layer "0" is not a finite'),
        (lambda doc: doc.modelspace().add_circle((0, 0), 1e308), "not a finite"),
        (lambda doc: doc.modelspace().add_arc((0, 0), 1, 0, np.inf), "not a finite"),
        (lambda doc: doc.modelspace().add_lwpolyline([(0, 0, np.nan), (1, 0)], "xyb"), "finite"),
        (lambda doc: doc.modelspace().add_text("only"), "no lines or faces.*1 × TEXT"),
    ],
)
def test_a_dxf_that_is_endless_or_has_no_sense_is_refused(doc, spoil, words):
    spoil(doc)
    with pytest.raises(InputError, match=f"a.dxf: .*{words}"):
        drawn(doc)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.dxf", b"", "empty"),
        ("a.3dm", b"", "empty"),
        ("a.dxf", b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n1", "cut off"),
        (
            "a.dxf",
            b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n1,5\n20\n0\n0\nENDSEC\n0\nEOF",
            "damaged",
        ),
        ("a.dxf", b"AC1032\0\0\0", "DWG"),
        ("a.dwg", b"AC1032\0\0\0", "Save it as DXF"),
        ("a.3dm", b"v 0 0 0", "not a Rhino file"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nl 1 2 \\", "line 3: .*cut off"),
        ("a.obj", b"v 0 0 0\nv 1e300 0 0\nl 1 2", "line 2: .*over 1e"),
    ],
)
def test_a_file_that_is_no_drawing_is_refused(name, content, words):
    Path(name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        ends(name)


def test_a_name_in_another_case_is_pointed_out():
    Path("PLAN.OBJ").write_text("v 0 0 0")
    if not Path("plan.obj").exists():
        with pytest.raises(InputError, match=r'Did you mean "PLAN\.OBJ"'):
            ends("plan.obj")


def P(*xyz):
    return rh.Point3d(*xyz)


def rhino_model(units=rh.UnitSystem.Meters):
    model = rh.File3dm()
    model.Settings.ModelUnitSystem = units
    model.Layers.AddLayer("Default", (0, 0, 0, 255))
    return model


def test_rhino_curves_are_read_in_metres():
    model = rhino_model(rh.UnitSystem.Millimeters)
    model.Objects.AddPolyline([P(0, 0, 0), P(300, 0, 0), P(300, 400, 0)])
    joined = rh.PolyCurve()
    joined.Append(rh.Line(P(0, 0, 500), P(1000, 0, 500)))
    joined.Append(rh.Arc(P(1000, 0, 500), P(2000, 1000, 500), P(1000, 2000, 500)))
    model.Objects.AddCurve(joined)
    model.Objects.AddTextDot("north", P(0, 0, 0))
    model.Write("a.3dm")
    expected = [[(0, 0, 0), (0.3, 0, 0)], [(0.3, 0, 0), (0.3, 0.4, 0)], [(0, 0, 0.5), (1, 0, 0.5)]]
    expected += [[(1, 0, 0.5), (2, 1, 0.5)], [(2, 1, 0.5), (1, 2, 0.5)]]
    assert unordered(ends("a.3dm", arc_step=90)) == unordered(expected)
    model = rhino_model()
    model.Objects.AddCurve(rh.NurbsCurve.Create(False, 2, [P(-1, 1, 0), P(0, -1, 0), P(1, 1, 0)]))
    model.Write("a.3dm", 5)
    x, y, _ = ends("a.3dm").T
    assert y == approx(x**2) and x.shape == (2, 12)


def ring(*corners):
    return rh.PolylineCurve([P(x, y, 0) for x, y in (*corners, corners[0])])


def test_rhino_boxes_extrusions_with_holes_and_meshes_keep_their_volumes():
    hollow = rh.Extrusion.Create(ring((0, 0), (4, 0), (4, 4), (0, 4)), 2, True)
    assert hollow.AddInnerProfile(ring((1, 1), (1, 2), (2, 2), (2, 1)))
    mesh = rh.Mesh()
    for point in np.vstack([np.zeros(3), 6 * np.eye(3)]):
        mesh.Vertices.Add(*point)
    for face in ((0, 2, 1), (0, 1, 3), (1, 2, 3), (2, 0, 3)):
        mesh.Faces.AddFace(*face)
    box = rh.Brep.CreateFromBoundingBox(rh.BoundingBox(1, 1, 1, 3, 4, 5))
    for shape, expected in ((box, 24), (hollow, 30), (mesh, 36)):
        model = rhino_model()
        model.Objects.Add(shape)
        model.Write("a.3dm")
        assert volume(formats.read_faces("a.3dm")) == approx(expected)


def test_rhino_blocks_and_sublayers_are_followed():
    model = rhino_model()
    parent = model.Layers.AddLayer("Roof", (0, 0, 0, 255))
    child = rh.Layer()
    child.Name, child.ParentLayerId = "Bars", model.Layers[parent].Id
    on_child = rh.ObjectAttributes()
    on_child.LayerIndex = model.Layers.Add(child)
    model.Layers[parent].Visible = False
    shape = rh.LineCurve(P(0, 0, 0), P(1, 0, 0))
    for name, move in (
        ("a", rh.Transform.Translation(0, 2, 0)),
        ("b", rh.Transform.Scale(P(0, 0, 0), 3)),
    ):
        at = model.InstanceDefinitions.Add(
            name, "", "", "", P(0, 0, 0), (shape,), (rh.ObjectAttributes(),)
        )
        shape = rh.InstanceReference(model.InstanceDefinitions[at].Id, move)
    model.Objects.AddInstanceObject(shape, on_child)
    model.Objects.AddLine(P(0, 0, 0), P(0, 0, 7))
    model.Write("a.3dm")
    assert length(ends("a.3dm")) == 7
    assert ends("a.3dm", layers=["roof"]).tolist() == [[[0, 6, 0], [3, 6, 0]]]


def test_what_rhino3dm_cannot_give_is_named(monkeypatch):
    model = rhino_model()
    model.Objects.AddBrep(rh.Brep.CreateFromSphere(rh.Sphere(P(0, 0, 0), 1)))
    model.Write("a.3dm")
    with pytest.raises(InputError, match=r"curved surface.*Mesh command"):
        formats.read_faces("a.3dm")
    Path("cut.3dm").write_bytes(Path("a.3dm").read_bytes()[:-100])
    with pytest.raises(InputError, match="cut off"):
        formats.read_faces("cut.3dm")
    data = Path("a.3dm").read_bytes()
    at = data.index(bytes.fromhex("70800020")) + 45  # In the code of the object's class.
    Path("bad.3dm").write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
    with pytest.raises(InputError, match="damaged"):
        formats.read_faces("bad.3dm")
    monkeypatch.setitem(sys.modules, "rhino3dm", None)
    with pytest.raises(InputError, match="pip install rhino3dm"):
        formats.read_faces("a.3dm")


OBJ_WORDS = (
    "v v v f l g o deg curv 1 1 2 3 -1 -3 0 1/2 2//1 / 1e9 1e400 nan .5 \\ # é \0 ٣ 1_0 ,".split()
)
OBJ_WORDS += ["\n", "\n", "\n", "\nv 1 2 3\n", "\nv 0 0 0\n", "\nl", "\nf", "9" * 5000]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(OBJ_WORDS), max_size=14))
def test_any_obj_text_gives_a_sound_drawing_or_a_message(words):
    try:
        faces, lines = obj.load_drawing("v 0 0 0\nv 1 0 0\nv 0 1 0\nl 1 2 " + " ".join(words), "a")
    except InputError as error:
        assert str(error).startswith("a, line ") and len(str(error)) < 400
    else:
        assert np.isfinite(faces.points).all() and (faces.sizes > 2).all()
        assert set(np.append(faces.corners, lines)) <= set(range(len(faces.points)))


@given(st.data())
def test_continuations_and_negative_indices_change_nothing_in_an_obj(data):
    points = data.draw(st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 3), min_size=3, max_size=6))
    corner = st.integers(0, len(points) - 1)
    loops = data.draw(st.lists(st.lists(corner, min_size=3, max_size=5), min_size=1, max_size=4))
    gap = st.sampled_from([" ", "\t ", " \\\n", "\\\n ", " \\ \n"])
    rows = [["v", *map(repr, point)] for point in points]
    for loop in loops:
        spelt = (st.sampled_from([f"{c + 1}", f"{c - len(points)}", f"{c + 1}/7/7"]) for c in loop)
        rows += [["g", "part"], ["f", *map(data.draw, spelt)]]
    text = "\n".join(row[0] + "".join(data.draw(gap) + word for word in row[1:]) for row in rows)
    faces = obj.load_faces(text, "a")
    assert faces.to_lists() == loops and faces.points.tolist() == [list(p) for p in points]


LISP_WORDS = [*'((()))" \n;,.-+e', "1", "1e999", "a", "É", "e\u0301", "\u2212", "\u200b", '"x"']


@settings(max_examples=300)
@given(st.lists(st.sampled_from(LISP_WORDS) | st.text(max_size=2), max_size=20).map("".join))
def test_any_lisp_text_reads_back_as_it_prints_or_gives_its_place(text):
    try:
        nodes = reader.read(text)
    except InputError as error:
        assert 1 <= int(str(error).split()[1][:-1]) <= text.count("\n") + 1
    else:
        assert reader.read("\n".join(map(str, nodes))) == nodes
        assert [reader.read(text[a:b])[0] for a, b in reader.spans(text)] == nodes


def test_pasted_lisp_reads_as_typed_lisp():
    assert reader.read("(e\u0301\u00a0\u20132\u200b \u22121)") == reader.read("(é -2 -1)")


@pytest.mark.parametrize(
    ("piece", "count", "words"),
    [("(", 5000, "nested"), ("1 ", 2_100_000, "2,000,000 words"), ("\n", 3_000_000, "limit")],
)
def test_lisp_past_the_limits_is_refused(piece, count, words):
    with pytest.raises(InputError, match=words):
        reader.read(piece * count)

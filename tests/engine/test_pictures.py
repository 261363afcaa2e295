"""Pictures: their scales, dimensions, labels and legends, in SVG and in DXF."""

import io
import re
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
import svgelements
from pytest import approx
from shapely import affinity

from strutwork import InputError, formats, statics, truss, walls
from strutwork.formats import dxf, svg
from strutwork.formats.frame_files import frame_writers
from strutwork.formats.frame_picture import MemberValues, by_value, displaced, frame_picture
from strutwork.formats.picture.units import IMPERIAL, METRIC, Units
from strutwork.formats.statics.files import sketch_writers
from strutwork.formats.truss.files import truss_writers
from strutwork.formats.walls.files import building_writers
from strutwork.frame import External, Frame, Supports

SAMPLES = Path(__file__).parents[2] / "blend_samples"
#: A 3-4-5 truss under 12 at its apex, held in its plane, on a pin and a roller.
ROOF = Frame(
    [[0, 0, 0], [8, 0, 0], [4, 0, 3]],
    [[0, 1], [0, 2], [1, 2]],
    [8.0, -10.0, -10.0],
    External([2, 0, 1], [[0, 0, -12], [0, 0, 6], [0, 0, 6]], [True, False, False]),
    Supports([0, 1, 2], np.array([[1, 1, 1], [0, 1, 1], [0, 1, 0]], bool)),
)


def of_class(drawing, kind, tag="text"):
    found = ElementTree.fromstring(drawing).iter(f"{{http://www.w3.org/2000/svg}}{tag}")
    return [each for each in found if each.get("class") == kind]


def words(drawing, kind):
    return [each.text for each in of_class(drawing, kind)]


def entities(text):
    document = ezdxf.read(io.StringIO(text))
    assert not document.audit().has_errors
    return document.modelspace()


def label_boxes(drawing):
    """No more than the letters cover: half their size wide, and 0.7 of it high."""
    for kind in ("value", "mark", "node", "point", "space", "dimension", "area"):
        for each in of_class(drawing, kind):
            x, y, size = (float(each.get(name)) for name in ("x", "y", "font-size"))
            half = size * sum(0.13 if c in " .,-/*()'\"ijltfrI" else 0.25 for c in each.text)
            angle, *centre = map(float, re.findall(r"[-\d.]+", each.get("transform", "0 0 0")))
            box = shapely.box(x - half, y - 0.7 * size, x + half, y)
            yield affinity.rotate(box, angle, tuple(centre))


def assert_labels_are_clear(drawing):
    boxes = list(label_boxes(drawing))
    assert boxes and not any(a.intersects(b) for a, b in combinations(boxes, 2))
    for path in of_class(drawing, "support", "path"):
        for run in path.get("d").split("M")[1:]:
            corners = np.array(re.findall(r"[-\d.]+", run), float).reshape(-1, 2)
            assert not shapely.intersects(shapely.MultiPoint(corners).convex_hull, boxes).any()


@pytest.mark.parametrize(
    ("units", "sizes", "forces", "scale", "ratio"),
    [
        (METRIC, ["8", "3"], {"8", "-10", "12", "6"}, "Scale 1:40", 40),
        (
            IMPERIAL,
            ["26'-2 15/16\"", "9'-10 1/8\""],
            {"1.798", "-2.248", "2.698", "1.349"},
            'Scale 1:48 (1/4" = 1\'-0")',
            48,
        ),
    ],
)
def test_svg_and_dxf_agree_and_the_sheet_is_true_to_its_scale(units, sizes, forces, scale, ratio):
    writers = frame_writers(ROOF, units)
    drawing, space = writers[".svg"](), entities(writers[".dxf"]())
    dimensions = space.query("DIMENSION")
    assert words(drawing, "dimension") == [each.dxf.text for each in dimensions] == sizes
    assert [x.dxf.defpoint2.distance(x.dxf.defpoint3) for x in dimensions] == approx([8, 3])
    line = next(iter(dimensions[1].virtual_entities()))
    assert (line.dxf.end - line.dxf.start).xyz == approx((0, 0, 3))
    assert set(words(drawing, "value")) == forces
    marks = [each.dxf.text for each in space.query("TEXT[layer=='MEMBER-NUMBERS']")]
    assert words(drawing, "mark") == marks == ["0", "1", "2"]
    assert scale in ElementTree.fromstring(drawing).itertext()
    assert space.query("TEXT[layer=='NOTES']")[0].dxf.text == f"{scale}. {units.statement}"
    paper = svgelements.SVG.parse(io.StringIO(drawing), ppi=25.4)
    left, _, right, _ = next(
        x for x in paper.elements() if x.values.get("class") == "tension"
    ).bbox()
    assert right - left == approx(8000 / ratio, rel=1e-3)


def test_a_pin_and_a_roller_are_drawn_but_not_what_holds_a_frame_in_its_plane():
    (path,) = of_class(svg.dumps(frame_picture(ROOF)), "support", "path")
    assert (path.get("d").count("z"), path.get("d").count("M")) == (2, 3)


def test_dimensions_are_not_read_back_as_members(tmp_path):
    formats.write_frame(Frame(ROOF.nodes, ROOF.members), tmp_path / "a.dxf")
    assert len(formats.read_drawing(tmp_path / "a.dxf")[1]) == 3


@pytest.mark.parametrize("seed", range(6))
def test_no_label_of_a_tangled_frame_covers_another_or_a_support(seed):
    random, count = np.random.default_rng(seed), 6 + 7 * seed
    nodes = random.random((count, 3)) * [9, seed % 2 * 7, 4] * 10.0 ** (seed - 3) + 5e5
    members = [(a, (a + step) % count) for a in range(count) for step in (1, 2)]
    loads = External(np.arange(4), random.normal(size=(4, 3)) * [1, 0, 1], np.arange(4) < 2)
    held = Supports(np.arange(3), np.ones((3, 3), bool))
    frame = Frame(nodes, members, 100 * random.normal(size=len(members)), loads, held)
    assert_labels_are_clear(svg.dumps(frame_picture(frame)))


@pytest.mark.parametrize("units", [METRIC, IMPERIAL])
def test_no_label_of_a_workbench_covers_another_or_a_support(units):
    shed = statics.loads((SAMPLES / "statics/chiasso.lisp").read_text())
    chapel = walls.build(walls.solve((SAMPLES / "walls/chapel.lisp").read_text()))
    for writers in (
        sketch_writers(shed, units=units),
        truss_writers(truss.solve(truss.example()), "Roof", units),
        building_writers(chapel, units),
    ):
        drawing = writers[".svg"]()
        assert_labels_are_clear(drawing)
        space = entities(writers[".dxf"]())
        stated = {each.dxf.text for each in space.query("TEXT DIMENSION[layer=='DIMENSIONS']")}
        # Where either has no room for a dimension's words, it keeps the number.
        ours, theirs = (
            {re.split(" = | at ", text)[-1] for text in texts}
            for texts in (words(drawing, "dimension"), stated)
        )
        assert set() < ours <= theirs


@pytest.mark.parametrize("name", ["house", "chapel"])
@pytest.mark.parametrize("units", [METRIC, IMPERIAL])
def test_no_dimension_is_written_across_a_wall(name, units):
    building = walls.build(walls.solve((SAMPLES / f"walls/{name}.lisp").read_text()))
    drawing = building_writers(building, units)[".svg"]()
    assert "left out" not in drawing
    boxes = list(label_boxes(drawing))
    for path in of_class(drawing, "wall", "path"):
        for run in path.get("d").split("M")[1:]:
            ring = shapely.LinearRing(np.array(re.findall(r"[-\d.]+", run), float).reshape(-1, 2))
            assert not shapely.intersects(ring, boxes).any()


def test_members_are_coloured_by_their_use_and_one_over_its_limit_stands_out():
    members = by_value(ROOF, MemberValues("Use <b>", [0.3, 1.25, np.nan], limit=1))
    drawing = svg.dumps(frame_picture(ROOF, members=members))
    keys = words(drawing, "key")
    assert keys[0] == "Use <b>, from 0.3 to 1.25:" and keys[2] == "0.2 to 0.4"
    assert keys[6:8] == ["Over 1", "Not known"]
    assert [len(layer.segments) for layer in members.layers[:7]] == [0, 1, 0, 0, 0, 1, 1]
    assert {"0.3", "1.25"} <= set(words(drawing, "value"))
    moments = by_value(ROOF, MemberValues("Moment", [-13.558, 0, 2], "moment"), IMPERIAL)
    assert moments.legend[0].words == "Moment in kip·ft, from -10 to 1.475:"
    with pytest.raises(InputError, match="each member"):
        by_value(ROOF, MemberValues("Use", [1.0]))


def test_a_displaced_shape_is_enlarged_by_the_factor_that_it_states():
    members = displaced(ROOF, [[0, 0, 0], [0, 0, 0], [0, 0, -0.005]])
    drawing = svg.dumps(frame_picture(ROOF, members=members))
    assert "Displaced, × 100; at most 5 mm, at node 2" in words(drawing, "key")
    assert members.layers[1].segments[1, 1] == approx([4, 0, 2.5])


def test_a_fragment_has_no_ids_and_no_style_sheet_and_its_title_stays_text():
    fragment = svg.dumps(frame_picture(ROOF, title="</svg><script>"), fragment=True)
    elements = list(ElementTree.fromstring(fragment).iter())
    assert not any("id" in x.attrib or x.tag.endswith(("style", "script")) for x in elements)
    assert "</svg><script>" in [each.text for each in elements]


@pytest.mark.parametrize(
    "frame",
    [
        Frame([], []),
        Frame([[1, 2, 3]], []),
        Frame([[0, 0, 0], [0, 0, 0]], [[0, 1]], [0.0]),
        Frame([[0, 0, 0], [0, 0, 1e-6]], [[0, 1]], [1e20], supports=Supports([0], [[True] * 3])),
        Frame([[0, 0, 0], [1e12, 1e12, 1e12]], [[0, 1]]),
    ],
)
def test_the_least_and_the_largest_frames_have_a_picture(frame):
    picture = frame_picture(frame)
    drawing = svg.dumps(picture)
    assert "nan" not in drawing and float(ElementTree.fromstring(drawing).get("width")[:-2]) < 420
    assert len(entities(dxf.dumps(picture)).query("LINE")) == len(frame.members) + 3 * len(
        frame.supports.nodes
    )


def test_every_member_of_a_large_frame_is_drawn_in_a_small_file():
    nodes = np.array([[x, y, 0] for x in range(71) for y in range(71)], float)
    at = np.arange(71**2).reshape(71, 71)
    pairs = [(at[:-1], at[1:]), (at[:, :-1], at[:, 1:])]
    members = np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])
    drawing = svg.dumps(frame_picture(Frame(nodes, members)))
    (path,) = of_class(drawing, "members", "path")
    lines = [x for x in svgelements.Path(path.get("d")) if isinstance(x, svgelements.Line)]
    ends = np.array([(complex(x.start), complex(x.end)) for x in lines])
    assert len(ends) == len(members) and len(drawing) < 20 * len(members)
    assert np.ptp(ends.real) == approx(70 * np.abs(np.diff(ends)).mean(), rel=1e-3)


def test_unknown_units_are_refused():
    with pytest.raises(InputError, match="m, mm, ft"):
        frame_picture(ROOF, Units("yd", "kN"))

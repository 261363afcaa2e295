"""A floor plan gives the walls, openings and rooms that it shows, however it was drawn."""

import csv
import re
from collections import Counter
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import odd_plans
from plan_sheets import STYLES, Sheet, differences, draw, random_sketch
from strutwork import InputError, formats
from strutwork.cli import main
from strutwork.formats.drawing_layers import role_of
from strutwork.walls import Draft, build, solve
from strutwork.walls.tracing import trace

CASES = Path(__file__).resolve().parents[1] / "cases" / "drawings"
HOUSE = Path(__file__).resolve().parents[3] / "shared" / "data" / "plans" / "floorplan.dxf"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def walls(capsys):
    """Runs the command on a case. Gives its summary, and its schedule's rows by kind."""

    def run(name, *options):
        assert main(["walls", str(CASES / name), *options, "-o", "a.csv", "-o", "a.obj"]) == 0
        rows = {"wall": [], "door": [], "window": [], "room": []}
        for row in csv.DictReader(Path("a.csv").read_text(encoding="utf-8-sig").splitlines()):
            rows[row["kind"]].append(row)
        return capsys.readouterr().out, rows

    return run


def column(rows, name):
    return sorted(float(row[name]) for row in rows)


def areas(building):
    return sorted(room.area for room in building.rooms)


def openings(building):
    return Counter(each.kind for each in building.openings)


@pytest.mark.parametrize(
    ("name", "doors"), [("double-line.dxf", []), ("double-line-door.dxf", [0.9])]
)
def test_two_outlines_are_four_walls_round_one_room(walls, name, doors):
    said, rows = walls(name)
    assert column(rows["wall"], "thickness") == [0.3] * 4
    assert column(rows["wall"], "length") == approx([4.3, 4.3, 5.3, 5.3])
    assert column(rows["room"], "area") == approx([20]) and column(rows["door"], "length") == doors
    assert "drawn by their two faces" in said and "5.6 × 4.6 m" in said and "Warning" not in said


def test_the_user_can_overrule_how_walls_are_drawn(walls):
    said, rows = walls("double-line.dxf", "--drawn-as", "axes")
    assert len(rows["wall"]) == 8 and "drawn by their axes" in said
    with pytest.raises(InputError, match=r"no walls were found.*--drawn-as axes"):
        formats.read_plan(CASES / "overlap.dxf", drawn_as="faces")


def test_a_wide_polyline_is_as_thick_as_it_is_drawn(walls):
    rows = walls("wide-polyline.dxf")[1]
    assert column(rows["wall"], "thickness") == [0.4] * 4
    assert column(rows["room"], "area") == approx([4.6 * 3.6])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("overlap.dxf", "counted once: 1, of 2 m"),
        ("defpoints.dxf", "do not print were left out: Defpoints"),
        ("axes-yup.obj", "read with Y up"),
        ("leaning-post.obj", "Warning: Left out 1 edge too steep"),
    ],
)
def test_a_room_of_axes_has_four_walls_and_a_note_of_what_else_there_was(walls, name, words):
    said, rows = walls(name)
    assert column(rows["wall"], "length") == [4, 4, 5, 5] and words in said
    heights = formats.read_faces("a.obj").points[:, 2]
    assert (heights.min(), heights.max()) == approx((0, 2.7))


@pytest.mark.parametrize(
    ("name", "size", "unit", "area"),
    [
        ("inches-marked-mm.dxf", "0.24 × 0.18 m", "in", (6.096 - 0.2) * (4.572 - 0.2)),
        ("unitless-mm.dxf", "5,000 × 4,000 m", "mm", 4.8 * 3.8),
    ],
)
def test_a_size_that_no_building_has_comes_with_the_likely_unit(walls, name, size, unit, area):
    said = walls(name)[0]
    assert size in said and f"give --units {unit}." in said and "warning" in said.split("\n")[0]
    said, rows = walls(name, "--units", unit)
    assert "Warning" not in said and column(rows["room"], "area") == approx([area])


@pytest.mark.parametrize("command", ["walls", "truss", "analyse", "polyhedral"])
def test_every_layer_can_be_listed(command, capsys):
    name = str(CASES / "many-layers.dxf")
    assert main([command, name, "--layer", "x", "-o", "a.json"]) == 2
    assert re.search(r"\$WALL.*--list-layers", capsys.readouterr().err)
    assert main([command, name, "--list-layers"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 22 and lines[-1].split() == ["site-ref$0$WALL", "1", "line", "(walls)"]


@pytest.mark.parametrize(("layer", "count"), [("wall", 1), ("*L0*", 10), ("site-ref$0$L07", 1)])
def test_a_layer_is_named_in_full_in_short_or_by_a_pattern(layer, count):
    assert len(formats.read_drawing(CASES / "many-layers.dxf", layers=[layer])[1]) == count


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("walls", "A-WALL-FULL|ExteriorWalls|Außenwände|01_MUROS|Стены|外墙|Plan::Walls::Layer 01"),
        ("doors", "A-DOOR|Türen|PORTES|BathroomDoor|bath door 80"),
        ("windows", "A-GLAZ|Fenster_1|ventanas"),
        ("openings", "A-OPENING|Doors and Windows"),
        ("other", "A-FURN|A-WALL-DIMS|A-DOOR-IDEN|S-STEM-WALL|Trees|Möbel|A-WALL-DEMO"),
        ("", "0|Layer 01|Murray"),
    ],
)
def test_a_layers_name_says_what_it_is_for(role, names):
    names = names.split("|")
    assert [role_of(name) for name in names] == [role] * len(names)


def test_the_real_house_has_the_rooms_and_openings_that_its_notes_name():
    if not HOUSE.is_file():
        pytest.skip("the sample floor plan is not beside this checkout")
    plan = formats.read_plan(HOUSE, units="in")
    building = build(solve(plan.text))
    texts = ezdxf.readfile(HOUSE).modelspace().query("TEXT")
    rectangles = 0
    for note in texts:
        size = re.fullmatch(r"(\d+)'(\d*) x (\d+)'(\d*)", note.dxf.text)
        if size is None:
            continue
        a, b, c, d = (int(part or 0) for part in size.groups())
        place = shapely.Point(np.array(note.get_placement()[1].xyz[:2]) * 0.0254)
        for room in (room for room in building.rooms if room.outline.distance(place) < 0.05):
            if room.area > 0.99 * room.outline.envelope.area:
                sides = np.diff(np.reshape(room.outline.bounds, (2, 2)), axis=0)[0] / 0.0254
                assert sorted(sides) == approx(sorted([12 * a + b, 12 * c + d]), rel=0.03)
                rectangles += 1
    assert rectangles == 13 and len(building.rooms) == 17 and not building.faults
    # Each opening is tagged with its width and height, in feet and inches: 2668 is 2'6 by 6'8.
    tags = [re.match(r"(\d\d?)(\d)(\d)(\d)\b", note.dxf.text) for note in texts]
    tagged = [
        ("door" if int(t[3]) >= 6 and t[0] != "1660" else "window", 12 * int(t[1]) + int(t[2]))
        for t in tags
        if t
    ]
    found = [(o.kind, round((o.spans[0][2] - o.spans[0][1]) / 0.0254)) for o in building.openings]
    assert not Counter(tagged) - Counter(found) and openings(building) == {"door": 19, "window": 8}
    # The deck, its posts and the edge of the porch are on the walls' layer.
    assert len(plan.warnings) == 1 and "Not understood" in plan.warnings[0]
    x, y = plan.unread.mean(axis=1)[:, :2].T
    assert ((x > 1.2) | (abs(y + 0.31) < 0.02)).all()
    assert "give --units in" in formats.read_plan(HOUSE).warnings[0]


@pytest.mark.parametrize("style", STYLES)
@settings(max_examples=5, phases=[Phase.generate])
@given(st.integers(0, 10**6), st.floats(0, 360), st.complex_numbers(max_magnitude=5e5))
def test_a_plan_reads_back_when_it_is_turned_moved_and_rounded(style, seed, degrees, shift):
    text = random_sketch(seed)
    original = build(solve(re.sub(r" :thickness [\d.]+", "", text) if style == "axes" else text))
    assume(not original.faults)
    draw(sheet := Sheet(degrees, shift, digits=0), original, style)
    assert differences(original, sheet.read("a.dxf")[1], sheet) == []


@pytest.mark.parametrize("degrees", [0, 33.3])
@pytest.mark.parametrize(
    ("name", "rooms", "doors", "windows", "words"),
    [
        ("cavity", [15, 24.5], 0, 0, "taken for their layers"),
        ("flush_doors", [2.97, 5.7, 9, 19.4], 3, 0, "taken for doorways: 1"),
        ("corridor_door", [3.555, 3.555, 15.2, 16], 1, 0, ""),
        ("columns", [39.885], 0, 0, "Not understood"),
        ("piers", [40], 0, 4, ""),
        ("steps", [39.3], 0, 0, ""),
        ("tower", [4.5 * np.pi - 0.36] * 2, 0, 0, ""),
        ("rounded", [18 + 18 * 0.8 + np.pi * 0.64], 0, 0, ""),
        ("oval", [15 * np.pi], 0, 0, ""),
        ("surveyed", [35.61], 0, 0, ""),
        ("sloppy", [15, 24.4], 0, 0, "Gaps that were closed"),
        ("furnished", [60], 0, 0, "Not understood"),
        ("unnamed_layers", [15, 24.4], 0, 0, "left out: L2, L3"),
        ("sloppy_axes", [2.8 * 4.8, 4.8 * 4.8], 2, 0, "Overshoots"),
        ("hatched_apse", [20 + 2 * np.pi], 0, 0, ""),
        ("pairs_of_doors", [19.5, 20], 3, 0, ""),
        ("heavy_pen", [15, 24.4], 0, 0, ""),
        ("multiline", [7.7 * 4.7], 0, 0, ""),
        ("mixed", [4.29, 35.29], 0, 0, "Not understood: 1 line"),
    ],
)
def test_plans_that_are_drawn_in_other_ways(name, rooms, doors, windows, words, degrees):
    getattr(odd_plans, name)(sheet := Sheet(degrees, 100 - 40j, digits=0))
    plan, building = sheet.read("a.dxf")
    assert areas(building) == approx(rooms, rel=0.003) and not building.faults
    assert (openings(building)["door"], openings(building)["window"]) == (doors, windows)
    assert words in " ".join([*plan.notes, *plan.warnings])
    assert bool(len(plan.unread)) == bool(plan.warnings) == ("Not understood" in words)


def test_rooms_at_any_angles_are_the_holes_in_the_drawn_outline():
    rooms = odd_plans.courtyard(sheet := Sheet(10, digits=0))
    plan, building = sheet.read("a.dxf")
    assert areas(building) == approx(sorted(rooms), rel=0.002) and not plan.warnings


@given(st.integers(0, 10**6), st.sampled_from(["auto", "faces", "axes"]))
def test_any_scribble_gives_a_sketch_that_can_be_built_or_a_message(seed, drawn_as):
    odd_plans.scribble(sheet := Sheet(), seed)
    try:
        building = sheet.read("a.dxf", drawn_as=drawn_as)[1]
    except InputError as error:
        assert "no walls were found" in str(error)
    else:
        assert building.solution.solved and np.abs(building.solution.plan).max() < 30


def test_walls_thicker_than_the_limit_are_suspected_and_then_read():
    odd_plans.castle(sheet := Sheet())
    assert "give --max-thickness 1.5" in sheet.read("a.dxf")[0].warnings[0]
    plan, building = sheet.read("a.dxf", max_thickness=1.5)
    assert areas(building) == approx([108]) and not plan.warnings


def test_furniture_is_left_out_by_its_layer_or_its_block_and_storeys_keep_their_levels():
    sheet = Sheet()
    odd_plans.outline(sheet, odd_plans.shell())
    sheet.document.blocks.new("Sofa").add_lwpolyline(
        [(0, 0), (3e3, 0), (3e3, 400), (0, 400)], close=True
    )
    sheet.space.add_blockref("Sofa", (1000, 1000))
    sheet.box("Furniture", 1 + 3j, 5 + 3.3j)
    for entity in sheet.space.query('LWPOLYLINE[layer=="0"]'):
        sheet.space.add_entity(entity.copy().translate(0, 0, 3000))
    plan, building = sheet.read("a.dxf")
    assert [(room.level, room.area) for room in building.rooms] == [(0, 40), (3, 40)]
    assert "1 block of furniture" in " ".join(plan.notes) and not plan.warnings


def test_sloping_axes_keep_their_joints_and_faces_beside_lines_are_reported():
    Path("a.obj").write_text("v 0 0 0\nv 5 0 0\nv 5 4 1\nv 0 4 0\nl 1 2 3 4 1\nf 1 2 4\n")
    plan = formats.read_plan("a.obj")
    assert sorted(solve(plan.text).joints.values()) == [[0, 0, 0], [0, 4, 0], [5, 0, 0], [5, 4, 1]]
    assert plan.text.count("(wall") == 4 and "Left out 1 face" in plan.warnings[0]


def test_tracing_leaves_out_a_leaning_post_and_says_so():
    draft = Draft(solve(""))
    edges = np.array([[(0, 0, 0), (5, 0, 0)], [(5, 0, 0), (5.005, 0.002, 3)]], float)
    assert "1 edge too steep" in trace(draft, edges)[0] and len(draft.sketch().walls) == 1


@settings(max_examples=8, phases=[Phase.generate])
@given(st.integers(0, 10**6), st.floats(0, 360))
def test_constraints_fix_the_plan_as_it_is_and_none_is_redundant(seed, degrees):
    original = build(solve(random_sketch(seed, skew=0)))
    assume(not original.faults)
    draw(sheet := Sheet(degrees, digits=0), original, "loose")
    plan, building = sheet.read("a.dxf", constrain=True)
    solution = building.solution
    assert solution.solved and not solution.redundant and solution.freedoms == 0
    assert differences(original, building, sheet) == []
    assert "(perpendicular" in plan.text


def test_a_constrained_room_stays_a_rectangle_when_one_length_changes():
    text = formats.read_plan(CASES / "double-line-door.dxf", constrain=True).text
    longer, changes = re.subn(r"(\(distance \w+ \w+) 5.3\)", r"\1 7.3)", text)
    assert changes == 1 and areas(build(solve(longer))) == approx([28])


def test_a_nearly_straight_corner_with_a_tee_keeps_its_rooms():
    text = """(joint a (46917.803361441 -2919.939859181))
    (joint b (46920.555505244 -2914.892500458))
    (joint c (46921.656506031 -2921.183509756)) (joint d (46916.976483376 -2922.713994316))
    (wall a b :thickness 0.3) (wall a c :thickness 0.1) (wall a d :thickness 0.3)
    (wall b c) (wall c d)"""
    assert len(build(solve(text)).rooms) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--merge", "-1"], "merge distance"),
        (["--max-thickness", "0"], "greatest thickness"),
        (["--opening-layer", "doors"], "nothing is on a layer"),
    ],
)
def test_bad_options_are_refused(options, words, capsys):
    assert main(["walls", str(CASES / "overlap.dxf"), *options, "-o", "a.json"]) == 2
    assert words in capsys.readouterr().err and not Path("a.json").exists()

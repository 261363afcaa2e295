import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diagrams
from strutwork import InputError, formats, polyhedral
from strutwork.formats import files, frame_json, obj
from strutwork.formats.polyhedral.record import form_record, load_form
from strutwork.frame import Frame

STORED = Path(__file__).parents[1] / "stored"
TETRAHEDRON = "# Größe\nv 0 0 0\nv 1.5 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"
STRUT = json.loads((STORED / "frame-1.json").read_text())


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_an_obj_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    path = tmp_path / "Façade 1.OBJ"
    path.write_bytes(TETRAHEDRON.replace("\n", ending).encode(encoding))
    faces = formats.read_faces(path)
    assert faces.points.tolist() == [[0, 0, 0], [1.5, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert faces.to_lists() == [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]


def test_obj_continuations_negative_indices_colours_and_groups_are_read():
    text = "o A\nv 0 0 0 1 0 0\nv 1 0 \\\n 0\nV\t0 1 0 # tip\n"
    text += "vn 0 0 1\ng B\nf -3//1 -2/1/1 3/1\nv 9 9 9"
    faces = obj.load_faces(text, "a.obj")
    assert faces.to_lists() == [[0, 1, 2]]
    assert faces.points[:3].tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("v 1,5 0 0", "point for decimals"),
        ("v 1 2", "three numbers"),
        ("v nan 0 0", "not a finite"),
        ("v 1e999 0 0", "not a finite"),
        ("f 1 2", "three vertices"),
        ("f 1 2 9", "no vertex 9"),
        ("f 0 1 2", "no vertex 0"),
        ("f 1 2 -5", "no vertex -5"),
        ("f 1 2 " + "9" * 30, "no vertex"),
        ("f 1 2 x", "vertex numbers"),
        ("ff 1 2 3", "no OBJ statement"),
        ("surf 0 1 0 1 1 2 3 4", "NURBS"),
    ],
)
def test_a_bad_obj_line_is_named(line, words):
    with pytest.raises(InputError, match=f"a.obj, line 10: .*{words}"):
        obj.load_faces(TETRAHEDRON + line, "a.obj")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\0\0\0", "not a text file"),
        (b"v 0 0 0", "no faces"),
        (b"\xff\xfev", "cut off"),
    ],
)
def test_a_file_that_is_no_mesh_is_refused(tmp_path, content, words):
    (tmp_path / "a.obj").write_bytes(content)
    with pytest.raises(InputError, match=words):
        formats.read_faces(tmp_path / "a.obj")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.obj").open("wb") as sparse:
        sparse.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="over the limit"):
        formats.read_faces(tmp_path / "a.obj")


@settings(max_examples=200)
@given(
    st.integers(0, len(TETRAHEDRON)),
    st.integers(0, 4),
    st.text("vf -/\\\n.e0123456789#", max_size=6),
)
def test_a_damaged_obj_gives_a_balanced_form_or_a_message(start, length, text):
    try:
        faces = obj.load_faces(TETRAHEDRON[:start] + text + TETRAHEDRON[start + length :], "a.obj")
        form = polyhedral.reciprocate(polyhedral.find_cells(faces))
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert form.frame.residual < 1e-9


@given(st.lists(st.tuples(*[st.floats(-1e100, 1e100)] * 3), min_size=2, max_size=5))
def test_json_keeps_every_bit_of_every_number(nodes):
    frame = Frame(nodes, [[0, 1]], [nodes[0][0]])
    back = frame_json.loads(frame_json.dumps(frame), "a.json")
    assert back.nodes.tobytes() == frame.nodes.tobytes()
    assert back.forces.tobytes() == frame.forces.tobytes()


def test_a_version_1_frame_opens_whole_and_is_written_back_unchanged(tmp_path):
    formats.write_frame(formats.read_frame(STORED / "frame-1.json"), tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text()) == STRUT


def test_whole_numbers_may_be_written_with_a_point():
    text = json.dumps(json.loads(json.dumps(STRUT), parse_int=float))
    assert json.loads(frame_json.dumps(frame_json.loads(text, "a.json"))) == STRUT


def test_a_frame_needs_only_nodes_and_members():
    bare = {key: STRUT[key] for key in ("format", "version", "nodes", "members")}
    written = json.loads(frame_json.dumps(frame_json.loads(json.dumps(bare), "a.json")))
    assert written["forces"] is None and "residual" not in written["report"]


def test_the_written_residual_comes_from_the_written_numbers_not_from_the_input():
    text = json.dumps(STRUT | {"forces": [-8.0]})
    assert json.loads(frame_json.dumps(frame_json.loads(text, "a")))["report"]["residual"] == 0.2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(STRUT | {"version": 3}), "newer"),
        (json.dumps(STRUT | {"format": "other"}), "not a frame"),
        (json.dumps(STRUT | {"forces": [float("nan")]}), "not a finite"),
        (json.dumps(STRUT | {"nodes": [[0, 0, "1"], [4, 0, 0]]}), "3 numbers"),
        (json.dumps(STRUT | {"supports": [{"node": 0, "fixed": "w"}]}), "Support 0"),
        (json.dumps(STRUT).replace('"supports"', '"suports"'), 'Did you mean "supports"'),
        (json.dumps(STRUT)[:-9], "line 1, column"),
        ('{"nodes": [], "nodes": []}', "given twice"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_frame_json_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=f"a.json.*{words}"):
        frame_json.loads(text, "a.json")


def test_a_failed_write_leaves_every_earlier_file_and_no_draft(tmp_path):
    (tmp_path / "a.json").write_text("earlier")
    with (
        pytest.raises(ZeroDivisionError),
        files.replacing([tmp_path / "a.json", tmp_path / "b.obj"]) as drafts,
    ):
        drafts[0].write_text("later")
        drafts[1].write_text(str(1 / 0))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.json", "earlier")]


def record():
    force = polyhedral.find_cells(diagrams.polygons(diagrams.turned(diagrams.cubes(2, 2, 1))))
    form = polyhedral.reciprocate(force, min_length=2, force_scale=3)
    return form, form_record(form)


def test_a_record_gives_back_the_same_form():
    form, stored = record()
    assert frame_json.dumps(load_form(stored).frame) == frame_json.dumps(form.frame)


@pytest.mark.parametrize("field", sorted(set(record()[1]) - {"kind", "change"}))
@pytest.mark.parametrize("junk", [None, "text", np.array([-7, 10**9]), {"x": 1}, np.nan], ids=repr)
def test_a_damaged_record_is_refused(field, junk):
    with pytest.raises(InputError):
        load_form(record()[1] | {field: junk})

"""Frames and trusses as they are drawn: with gaps, long chords, arrows and support symbols."""

import json
from itertools import pairwise
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.spatial.transform import Rotation

from strutwork import Polygons, formats, polyhedral, truss
from strutwork.cli import main
from strutwork.formats import drawing_files
from strutwork.line_joining import join_lines
from strutwork.truss.default_supports import with_usual

CASES = Path(__file__).resolve().parents[1] / "cases" / "drawings"
#: Two rafters of 5 under a load of 12: each is pressed by 10, and their tie is pulled by 8.
ROOF = [[0, 8], [0, 4 + 3j], [4 + 3j, 8]]
#: The most tension in the sound slab, with equal members, as 0.2.0 finds it. Sized, it is 41.8.
SLAB_TENSION = 45.57
REACTIONS, TOP = [[0, -1j], [8, 8 - 1j]], 4 + 3j


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def forces(*words):
    assert main([*map(str, words), "-o", "a.json"]) == 0
    return json.loads(Path("a.json").read_text())["forces"]


def segments(polylines):
    ends = np.array([pair for line in polylines for pair in pairwise(line)], complex).ravel()
    return np.column_stack([ends.real, ends.imag]), np.arange(len(ends)).reshape(-1, 2)


def at(place, *polylines):
    return [[place + z for z in line] for line in polylines]


def circle(centre, radius):
    ring = centre + radius * np.exp(2j * np.pi * np.arange(24) / 24)
    return [*ring, ring[0]]


@pytest.mark.parametrize("name", ["truss-arrowhead.dxf", "truss-symbols.dxf"])
def test_arrowheads_and_supports_are_no_bars_and_no_forces(name, capsys):
    assert forces("truss", CASES / name, "--loads", 12) == approx([8, -10, -10])
    assert "Arrows that were read as external forces: 1" in capsys.readouterr().out


HEAD = [0, -0.1 + 0.3j, 0.1 + 0.3j, 0]
ARROWS = {
    "open": ([[0, 1.5j], [-0.1 + 0.3j, 0, 0.1 + 0.3j]], 1),
    "half": ([[0, 1.5j], [0, 0.1 + 0.3j]], 1),
    "closed": ([[0, 1.5j], HEAD], 1),
    "shaft to the base": ([[0.3j, 1.5j], HEAD], 1),
    "stopping short": (at(0.2j, [0, 1.5j], [-0.1 + 0.3j, 0, 0.1 + 0.3j]), 1),
    "closed and short": (at(0.2j, [0.3j, 1.5j], HEAD), 1),
    "hanging": ([[0, -1.5j], *at(-1.5j, [-0.1 + 0.3j, 0, 0.1 + 0.3j])], 1),
    "hanging closed": ([[0, -1.2j], *at(-1.5j, HEAD)], 1),
    "lifting": ([[0, 1.5j], [-0.1 + 1.2j, 1.5j, 0.1 + 1.2j]], -1),
    "lifting closed": ([[0, 1.5j], [-0.1 + 1.2j, 1.5j, 0.1 + 1.2j, -0.1 + 1.2j]], -1),
}


@pytest.mark.parametrize("name", ARROWS)
def test_an_arrow_is_a_load_in_the_sense_that_it_points(name):
    arrow, sense = ARROWS[name]
    drawn = truss.from_lines(*segments([*ROOF, *REACTIONS, *at(TOP, *arrow)]))
    solution = truss.solve(with_usual(drawn, 12))
    assert len(drawn.bars) == 3 and solution.forces[:3] == approx(np.multiply(sense, [8, -10, -10]))


TRIANGLE = [0, -0.3 - 0.5j, 0.3 - 0.5j, 0]
GROUND = [[-0.5, 0.5], *([x, x - 0.1 - 0.1j] for x in np.arange(-0.45, 0.5, 0.1))]
ROLLERS = {
    "wheels": [TRIANGLE, circle(-0.15 - 0.6j, 0.1), circle(0.15 - 0.6j, 0.1), *at(-0.7j, *GROUND)],
    "track": [TRIANGLE, [-0.4 - 0.62j, 0.4 - 0.62j]],
}


@pytest.mark.parametrize("name", ROLLERS)
def test_a_triangle_on_wheels_or_a_track_is_a_roller_and_one_on_the_ground_a_pin(name):
    pin = at(8, TRIANGLE, *at(-0.5j, *GROUND))
    hinge = circle(TOP, 0.08)
    drawn = truss.from_lines(*segments([*ROOF, *ROLLERS[name], *pin, hinge, [TOP, TOP + 1j]]))
    assert "1 pin at 8,0 and 1 roller at 0,0." in " ".join(drawn.notes)
    assert "not part of the structure" in drawn.notes[-1] and len(drawn.bars) == 3
    assert truss.solve(with_usual(drawn, 12)).forces[:3] == approx([8, -10, -10])


def test_an_arch_on_two_triangles_is_pinned_at_both():
    lines = [*ROOF[1:], TRIANGLE, *at(8, TRIANGLE), [TOP, TOP + 1j]]
    solution = truss.solve(with_usual(truss.from_lines(*segments(lines)), 12))
    assert solution.solved and solution.forces[:2] == approx([-10, -10])


def test_hatched_ground_and_an_unknown_block_are_set_aside(capsys):
    doc = ezdxf.new(units=6)
    for a, b in (pair for line in [*ROOF, *at(8, *GROUND)] for pair in pairwise(line)):
        doc.modelspace().add_line((a.real, a.imag), (b.real, b.imag))
    doc.blocks.new("spring").add_lwpolyline([(0, 0), (0.2, -0.2), (-0.2, -0.4), (0, -0.6)])
    doc.modelspace().add_blockref("spring", (0, 0))
    doc.saveas("a.dxf")
    held = "--pin 0,0 --roller 8,0 --load 4,3 0 -12".split()
    assert forces("truss", "a.dxf", *held) == approx([8, -10, -10])
    assert "not part of the structure" in capsys.readouterr().out
    assert len(forces("truss", "a.dxf", *held, "--no-symbols")) > 3


def test_trussed_parts_that_hang_on_one_hinge_are_no_symbols():
    halves = [[0, 2 + 3j, 4 + 3j, 0], [8, 6 + 3j, 4 + 3j, 8]]
    assert len(truss.from_lines(*segments(halves)).bars) == 6
    span = [[2 * n, 2 * n + 2, 2 * n + 1 + 1.5j, 2 * n] for n in range(12)]
    tops = [[2 * n + 1 + 1.5j, 2 * n + 3 + 1.5j] for n in range(11) if n != 9]
    assert len(truss.from_lines(*segments(span + tops)).bars) == 46


def test_many_short_loads_on_a_rafter_are_no_hatching():
    loads = [[TOP * n / 10, TOP * n / 10 + 0.3j] for n in range(1, 10)]
    assert len(truss.from_lines(*segments([*ROOF, *loads])).at) == 9


def test_a_frame_sets_its_symbols_aside_and_says_so():
    drawing = drawing_files.joined(drawing_files.load(CASES / "truss-symbols.dxf"))
    assert sorted(drawing_files.as_frame(drawing)[0].lengths) == [5, 5, 8]
    said = " ".join(drawing.remarks)
    assert "Set aside 1 arrow" in said and "2 support symbols" in said


def slab_forces(path, *more):
    frame = drawing_files.as_frame(
        drawing_files.joined(drawing_files.load(path, up=more[1] if more else None))
    )[0]

    def node(*place):
        return np.linalg.norm(frame.nodes - place, axis=1).argmin()

    held = [word for x in (0, 8) for y in (0, 8) for word in ("--support", node(x, y, 1.2), "xyz")]
    return forces("analyse", path, *held, "--load", node(4, 4, 1.2), 0, 0, -100, *more)


@pytest.mark.parametrize(
    ("name", "words"),
    [("slab-gap.dxf", "Joined ends that were up to 0.0001"), ("slab-chord.dxf", "Divided lines")],
)
def test_a_slab_with_a_gap_or_a_long_chord_is_the_same_slab(name, words, capsys):
    sound = slab_forces(CASES / "slab.dxf")
    assert (
        max(sound) == approx(SLAB_TENSION, abs=0.01) and "8 × 8 × 1.2 m" in capsys.readouterr().out
    )
    assert sorted(slab_forces(CASES / name)) == approx(sorted(sound), abs=0.01)
    assert words in capsys.readouterr().out


def test_a_frame_with_y_up_is_noticed_and_turned(capsys):
    faces, lines = formats.read_drawing(CASES / "slab.dxf")
    vertices = "".join(f"v {x} {z} {-y}\n" for x, y, z in faces.points)
    Path("a.obj").write_text(vertices + "".join(f"l {a} {b}\n" for a, b in lines + 1))
    assert max(slab_forces("a.obj", "--up", "y")) == approx(SLAB_TENSION, abs=0.01)
    assert "--up y" not in capsys.readouterr().out
    main(
        [
            "analyse",
            "a.obj",
            *(w for n in range(25) for w in ("--support", str(n), "xyz")),
            "--load",
            "30",
            "0",
            "0",
            "-1",
            "-o",
            "b.json",
        ]
    )
    assert "thinnest along Y" in capsys.readouterr().out


@given(st.integers(0, 10**6), st.sampled_from([1e-3, 1, 1e3]))
def test_joining_gives_the_same_frame_however_its_lines_are_cut_and_jogged(seed, scale):
    rng = np.random.default_rng(seed)
    # A lattice of 3 × 3 × 3 nodes, drawn with lines right through, and some of its bars again.
    lines = [np.roll([(0, a, b), (2, a, b)], k, 1) for k in range(3) for a, b in np.ndindex(3, 3)]
    lines += [[lines[k][0], lines[k].mean(axis=0)] for k in (4, *rng.integers(27, size=5))]
    lines += [[(1, 1, 1), (1, 1, 2)], [(0, 0, 0), (1, 1, 0)], [(1, 0, 0), (0, 1, 0)]]
    points = np.concatenate(rng.permutation(np.array(lines, float))) + rng.uniform(
        -1e-3, 1e-3, (2 * len(lines), 3)
    )
    points = scale * (Rotation.random(random_state=seed).apply(points) + 5e5 * rng.random(3))
    found = join_lines(points, np.arange(len(points)).reshape(-1, 2))
    lengths = np.linalg.norm(np.diff(found.nodes[found.members], axis=1), axis=2).ravel() / scale
    # The two diagonals only cross, so they stay whole.
    assert len(found.nodes) == 27 and np.sort(lengths) == approx([1] * 54 + [2**0.5] * 2, abs=0.01)
    assert [note.split()[0] for note in found.notes] == ["Joined", "Divided", "Left"]


def test_a_mosaic_is_joined_and_turned_as_any_drawing_is(capsys):
    Path("m.obj").write_text("v 0 0 0\nv 4 0 0\nv 0 0 -4\nv 0.001 0 0\nl 1 2 3 4\n")
    patch = "corners = [[0, 0, 0], [4, 0, 0], [0, 4, 0]]\nheights = [[0, 0], [1]]"
    Path("a.toml").write_text(
        f'direction = [0, 0, 1]\n[[patch]]\n{patch}\n[mosaic]\nfile = "m.obj"'
    )
    assert main(["grid", "a.toml", "-o", "a.json"]) == 2 and 'up = "y"' in capsys.readouterr().err
    assert main(["grid", "a.toml", "--up", "y", "-o", "a.json"]) == 0
    assert len(formats.read_frame("a.json").nodes) == 3 and "Joined ends" in capsys.readouterr().out


def test_a_vault_that_is_rounded_to_the_millimetre_still_gives_its_forces(capsys):
    known = polyhedral.reciprocate(polyhedral.find_cells(polyhedral.vault()))
    faces = known.diagram.polygons
    formats.write_faces(Polygons(faces.points.round(3), faces.corners, faces.starts), "form.obj")
    found, exact = (
        np.sort(forces("polyhedral", "form.obj", "--from-form")),
        np.sort(known.frame.forces),
    )
    assert found / found.mean() == approx(exact / exact.mean(), abs=0.04)
    frame = formats.read_frame("a.json")
    moves = np.linalg.norm(frame.nodes[:, None] - known.nodes, axis=2).min(axis=1)
    assert (
        frame.residual < 1e-9 and moves.max() < 0.002 and "moved points" in capsys.readouterr().out
    )
    bent = faces.points + 0.03 * np.random.default_rng(0).normal(size=faces.points.shape)
    assert not polyhedral.find_force(Polygons(bent, faces.corners, faces.starts)).solved

"""Starters, subdivision, force diagrams from forms, and the ways to show a form."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import diagrams as d
from funicular import assert_funicular, solve
from strutwork import InputError, Polygons
from strutwork import polyhedral as p
from strutwork.frame import Frame

STARTERS = [
    p.box(),
    p.box(1, 3, 2),
    p.prism(3, 1),
    p.prism(),
    p.pyramid(),
    p.pyramid(9),
    p.bridge(4),
    p.bridge(),
    p.bridge(30),
]
STARTERS += [p.tree(3, 1), p.tree(), p.tree(6, 3)]


def volume(faces):
    return np.sum(faces.centres * faces.vector_areas) / 3


def watertight(faces):
    """Each edge is used once in each direction."""
    uses = np.stack([faces.corners, faces.corners[faces.following]], axis=1).tolist()
    return len(set(map(tuple, uses))) == len(uses) and sorted(uses) == sorted(
        use[::-1] for use in uses
    )


def resultants(force):
    outer = force.polygons.vector_areas[force.member_count :]
    return np.array([outer[force.loads].sum(axis=0), np.abs(outer).sum(axis=0)])


@pytest.mark.parametrize("faces", STARTERS)
def test_every_starter_is_clean_and_has_an_exact_form(faces):
    form = solve(faces)
    assert_funicular(form)
    assert not form.force.repairs.phrases() and form.force.loads.any()


def test_a_tree_has_one_trunk_that_carries_the_whole_roof():
    external = solve(p.tree(4, 2)).frame.external
    lifting = external.vectors[external.vectors[:, 2] > 1e-9]
    assert lifting == pytest.approx(np.array([[0, 0, 8]])) and external.is_load.sum() == 12


@pytest.mark.parametrize("bays", [4, 8, 30])
def test_a_bridge_stands_on_four_feet(bays):
    assert len(solve(p.bridge(bays)).frame.supports.nodes) == 4


@pytest.mark.parametrize(
    ("options", "cells"),
    [
        ({"cells": [0]}, 6 + 1),
        ({"cells": [0], "pattern": "radial"}, 7 + 1),
        ({"faces": [0]}, 2 * (5 + 4)),
        ({"faces": [0], "pattern": "radial"}, 2 * (5 + 5)),
        ({"faces": [3]}, 5 + 4 + 1),
    ],
)
def test_subdividing_a_cube_gives_the_expected_pieces(options, cells):
    divided = p.subdivide(p.find_cells(d.polygons(d.cubes(2, 1, 1))), **options)
    assert divided.cell_count == cells and divided.volumes.sum() == pytest.approx(2)


@given(
    st.sampled_from(STARTERS[:5]),
    st.randoms(use_true_random=False),
    st.sampled_from(["barycentric", "radial", "plane"]),
)
def test_any_subdivision_keeps_the_resultant_loads_and_a_form(faces, random, pattern):
    force = p.find_cells(faces)
    cells = random.sample(range(force.cell_count), 2)
    if pattern == "plane":
        divided = p.cut(
            force,
            force.cell_centres[cells[0]],
            [random.choice([-1, 0, 0.3]), random.choice([0, 0.7]), 1],
            cells,
        )
    else:
        divided = p.subdivide(
            force, cells=cells, faces=random.sample(range(len(force.sides)), 2), pattern=pattern
        )
    assert divided.cell_count > force.cell_count
    assert resultants(divided) == pytest.approx(resultants(force), abs=1e-9)
    assert_funicular(p.reciprocate(divided))


def test_a_cut_goes_on_through_the_cells_whose_faces_it_splits_and_keeps_marks():
    force = p.find_cells(d.polygons(d.cubes(3, 1, 1) + d.box((0, 5, 0), (1, 6, 1))))
    marked = force.marked([p.LOAD] + [0] * 23)
    divided = p.cut(marked, [0, 0, 0.25], [0, 0, 1], [0])
    assert sorted(divided.volumes) == pytest.approx([0.25] * 3 + [0.75] * 3 + [1])
    assert divided.polygons.areas[divided.roles == p.LOAD].sum() == pytest.approx(1)
    with pytest.raises(InputError, match="misses"):
        p.cut(force, [0, 0, 9], [0, 0, 1])


def test_a_cell_that_is_not_convex_is_not_divided():
    soup = d.cubes(2, 2, 1, skip=[(1, 1, 0)])
    force = p.find_cells(p.find_cells(d.polygons(soup)).polygons.take(np.arange(2, 16)))
    with pytest.raises(InputError, match="not convex"):
        p.subdivide(force, cells=[0])


@pytest.mark.parametrize(
    "faces",
    [p.pyramid(), p.vault(4, 3), d.tetrahedra(*d.scattered(12))],
    ids=["pyramid", "vault", "tetrahedra"],
)
def test_a_form_with_open_cells_gives_back_its_force_diagram(faces):
    known = solve(faces)
    form = p.find_force(d.polygons(d.shuffled(d.soup_of(known.diagram.polygons))))
    assert_funicular(form)
    assert np.sort(form.lengths) == pytest.approx(np.sort(known.lengths))
    assert np.sort(form.frame.forces) / form.frame.forces.min() == pytest.approx(
        np.sort(known.frame.forces) / known.frame.forces.min(), abs=1e-6
    )


def test_a_tetrahedral_node_drawn_by_hand_has_a_regular_tetrahedron_of_forces():
    points = [[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]
    form = p.find_force(
        Polygons.from_lists(points, [[0, a, b] for a in range(1, 5) for b in range(1, a)])
    )
    pushes = form.frame.external.vectors
    assert sorted(np.sign(pushes).tolist()) == sorted((-np.array(points[1:])).tolist())
    assert np.abs(pushes) == pytest.approx(np.full((4, 3), abs(pushes[0, 0])))


def test_a_grid_form_gives_a_diagram_of_boxes():
    form = p.find_force(solve(d.cubes(3, 2, 2)).diagram.polygons)
    assert_funicular(form)
    assert form.force.cell_count == 12 and (form.force.volumes > 0).all()


def test_faces_that_are_no_form_diagram_are_refused():
    with pytest.raises(InputError, match="no form diagram"):
        p.find_force(p.box())
    faces = solve(p.pyramid()).diagram.polygons
    with pytest.raises(InputError):
        p.find_force(faces.take(np.arange(1, len(faces))))


def test_exploded_cells_are_whole_and_apart():
    faces = p.exploded(p.find_cells(p.box(2, 1, 1)), 0.5)
    assert watertight(faces) and volume(faces) == pytest.approx(2)
    assert np.unique(faces.points[:, 0]).tolist() == [-1.25, -0.25, 0.25, 1.25]


def test_the_unified_diagram_runs_from_the_force_diagram_to_the_form():
    form = solve(d.cubes(2, 1, 1), min_length=3, max_length=3)
    assert volume(p.unified(form, 0)) == pytest.approx(2)
    # Two cubes of side 1/4, and between them a prism of that section and 3/4 of the member.
    assert volume(p.unified(form, 0.75)) == pytest.approx(2 / 64 + 2.25 / 16)
    assert np.unique(p.unified(form, 1).points, axis=0) == pytest.approx(form.nodes)


def test_a_pipes_section_is_proportional_to_its_force():
    frame = Frame([[0, 0, 0], [0, 0, 2], [3, 0, 0]], [[0, 1], [0, 2]], [-4, 1])
    faces = p.pipes(frame, 0.2, sides=4)
    assert watertight(faces) and volume(faces) == pytest.approx(2 * 0.2**2 * 2 + 2 * 0.1**2 * 3)


def test_the_solid_is_one_watertight_body_with_a_handle_for_each_loop():
    frame = solve(d.cubes(2, 2, 2)).frame
    faces = p.solid(frame, 0.08)
    assert watertight(faces) and faces.areas.min() > 0
    assert len(faces.points) - len(faces.edges) + len(faces) == 2 - 2 * (12 - 8 + 1)
    assert 0.85 * volume(p.pipes(frame, 0.08)) < volume(faces) < ConvexHull(faces.points).volume / 4

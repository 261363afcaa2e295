"""Parallel transformation."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diagrams as d
from funicular import closure_equations, solve
from strutwork import InputError
from strutwork import polyhedral as p

FORMS = [
    solve(faces)
    for faces in (
        d.turned(d.cubes(3, 3, 2)),
        d.cubes(4, 3, 1),
        d.tetrahedra(*d.shaken_lattice(2)),
        d.tetrahedra(*d.scattered(25)),
        d.voronoi(20)[0],
        d.ring(6),
        p.tree(),
        p.vault(4, 4),
    )
]
DIAGRAMS = [form.force.polygons for form in FORMS]
MOVES = st.tuples(*[st.floats(-3, 3)] * 3)


def assert_parallel(edges, before, after):
    old, new = (np.diff(points[edges], axis=1)[:, 0] for points in (before, after))
    sines = (
        np.linalg.norm(np.cross(old, new), axis=1)
        / np.linalg.norm(old, axis=1)
        / np.linalg.norm(new, axis=1)
    )
    assert sines.max() < 1e-9 and (np.sum(old * new, axis=1) > 0).all()


def prism(plan):
    base = np.array([(x, y, 0) for x, y in plan], float)
    top = base + np.array([0, 0, 1])
    sides = [np.array([base[k - 1], base[k], top[k], top[k - 1]]) for k in range(len(plan))]
    return [base, top, *sides]


def cube_and_prism():
    """The paper's figure 14: a unit cube, and a prism on a right triangle at its side y = 1."""
    faces = [*d.box((0, 0, 0), (1, 1, 1)), *prism([(0, 1), (1, 1), (0, 2)])]
    return p.find_cells(d.polygons(faces)).polygons


def at(faces, *places):
    return [int(np.flatnonzero((faces.points == place).all(axis=1))[0]) for place in places]


def test_moving_a_corner_along_the_edge_to_the_prism_moves_just_the_far_face():
    faces = cube_and_prism()
    drag = p.ParallelDrag.of_faces(faces, at(faces, (0, 0, 0)))
    expected = faces.points - np.outer(faces.points[:, 1] == 0, [0, 0.4, 0])
    assert drag.propagated and drag.moved([0, -0.4, 0]) == pytest.approx(expected)
    whole_face = p.ParallelDrag.of_faces(faces, np.flatnonzero(faces.points[:, 1] == 0))
    assert whole_face.moved([0, -0.4, 0]) == pytest.approx(expected)


def test_moving_it_sideways_moves_a_face_of_each_cell_and_the_prisms_ridge_slides():
    faces = cube_and_prism()
    moved = p.ParallelDrag.of_faces(faces, at(faces, (0, 0, 0))).moved([-0.3, 0, 0])
    expected = (
        faces.points
        - np.outer(faces.points[:, 0] == 0, [0.3, 0, 0])
        + np.outer(faces.points[:, 1] == 2, [0, 0.3, 0])
    )
    assert moved == pytest.approx(expected)


def test_active_intersections_come_first_so_a_pyramid_stays_similar():
    """The apex is on four planes. Put on an unmoved edge too soon, it could not meet them all."""
    base, apex = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]], float), np.ones(3)
    sides = [np.array([base[k - 1], base[k], apex]) for k in range(4)]
    faces, move = p.find_cells(d.polygons([base, *sides])).polygons, np.array([0.3, 0.3, 0.1])
    drag = p.ParallelDrag.of_faces(faces, at(faces, (0, 0, 0)))
    # The far sides stay in their planes, x + z = 2 and y + z = 2, which sets the scale.
    assert drag.propagated and drag.moved(move) == pytest.approx(move + 0.8 * faces.points)


def test_passive_intersections_come_before_those_out_of_face_so_the_far_edges_stay_in_line():
    """A triangular prism, with three more round it."""
    outer, inner = [(0, 0), (4, 0), (2, 4)], [(1, 1), (3, 1), (2, 2)]
    plans = [inner, *([outer[k - 1], outer[k], inner[k], inner[k - 1]] for k in range(3))]
    faces = p.find_cells(d.polygons([face for plan in plans for face in prism(plan)])).polygons
    drag = p.ParallelDrag.of_faces(faces, at(faces, (2, 4, 0)))
    # Both triangles keep their shapes, and their bases stay on y = 0 and y = 1.
    places = [(-0.2, 0), (4.2, 0), (2, 4.4), (0.8, 1), (3.2, 1), (2, 2.2)]
    goes_to = dict(zip(outer + inner, places, strict=True))
    expected = np.array([[*goes_to[x, y], z] for x, y, z in faces.points.tolist()])
    assert drag.propagated and drag.moved([0, 0.4, 0]) == pytest.approx(expected)


def test_in_a_grid_a_node_takes_its_three_planes_along_and_nothing_else():
    form = solve(d.cubes(3, 3, 3))
    drag = p.ParallelDrag.of_form(form, [13])
    expected = form.nodes + (form.nodes == form.nodes[13]) * [0.2, -0.3, 0.4]
    assert drag.propagated and drag.moved([0.2, -0.3, 0.4]) == pytest.approx(expected)


@settings(max_examples=80)
@given(st.sampled_from(FORMS), st.randoms(use_true_random=False), MOVES)
def test_after_any_drag_of_a_form_edges_are_parallel_pins_stay_and_equilibrium_holds(
    form, random, move
):
    chosen = random.sample(range(len(form.nodes)), 5)
    handles, pinned = chosen[: random.randint(1, 3)], chosen[3 : 3 + random.randint(0, 2)]
    nodes = p.ParallelDrag.of_form(form, handles, pinned).moved(move)
    assert_parallel(form.force.members, form.nodes, nodes)
    assert np.array_equal(nodes[pinned], form.nodes[pinned])
    assert replace(form, nodes=nodes).frame.residual < 1e-8


@settings(max_examples=50)
@given(st.sampled_from(DIAGRAMS), st.randoms(use_true_random=False), MOVES)
def test_after_any_drag_of_a_force_diagram_edges_are_parallel(faces, random, move):
    handle, pin = random.sample(range(len(faces.points)), 2)
    assert_parallel(
        faces.edges, faces.points, p.ParallelDrag.of_faces(faces, [handle], [pin]).moved(move)
    )


def test_a_triangulated_form_can_only_scale_about_its_pin():
    form = FORMS[4]
    drag, arm = p.ParallelDrag.of_form(form, [3], [0]), form.nodes[3] - form.nodes[0]
    move = np.array([0.1, 0.2, -0.1])
    expected = form.nodes[0] + (form.nodes - form.nodes[0]) * (1 + move @ arm / (arm @ arm))
    assert not drag.propagated and drag.moved(move) == pytest.approx(expected, abs=1e-3)
    assert np.linalg.matrix_rank(closure_equations(form.force), 1e-8) == form.force.member_count - 1


def test_a_free_handle_reaches_the_pointer_where_propagation_fails():
    form, move = solve(d.cubes(3, 2, 3)), [0.1, 0, 0.2]
    drag = p.ParallelDrag.of_form(form, [14], pinned=[0])
    assert not drag.propagated and drag.moved(move)[14] - form.nodes[14] == pytest.approx(move)


def test_a_drag_stops_before_a_member_flips_or_leaves_its_bounds_unless_told_to_go_on():
    form = solve(d.cubes(2, 2, 2))
    drag = p.ParallelDrag.of_form(form, [0])
    assert drag.share([2, 0, 0]) == pytest.approx(0.95 / 2) and drag.share([-2, 0, 0]) == 1
    assert drag.moved([2, 0, 0], flip=True)[0, 0] == pytest.approx(form.nodes[0, 0] + 2)
    bounded = p.ParallelDrag.of_form(solve(d.cubes(2, 2, 2), min_length=0.5, max_length=2), [0])
    assert (bounded.share([2, 0, 0]), bounded.share([-2, 0, 0])) == pytest.approx((0.25, 0.5))


def test_a_float32_grid_is_still_propagated():
    form = solve(d.float32(d.turned(d.cubes(3, 3, 2))))
    drag = p.ParallelDrag.of_form(form, [4])
    assert drag.propagated and replace(form, nodes=drag.moved([0.2, 0.1, 0.3])).deviation < 1e-3


@pytest.mark.parametrize(("handles", "pinned"), [([], []), ([1], [1]), ([99], [])])
def test_a_drag_with_nothing_to_move_is_refused(handles, pinned):
    with pytest.raises(InputError):
        p.ParallelDrag.of_form(FORMS[0], handles, pinned)


def test_buckling_capacity_follows_eulers_formula_for_bars_sized_by_force():
    frame = solve(d.boxes([0, 1, 4], [0, 1], [0, 2, 3])).frame
    area = -frame.forces / 1e4
    euler = np.pi**2 * 2e8 * (area**2 / (4 * np.pi)) / frame.lengths**2 / -frame.forces
    assert p.buckling_capacity(frame) == pytest.approx(euler / euler.max())

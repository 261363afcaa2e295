"""Perpendicularization, against closed forms, the paper's closure equations and linear programs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree

import diagrams as d
from funicular import assert_funicular, closure_equations, least_length_ratio, solve
from strutwork import InputError
from strutwork.polyhedral import find_cells, reciprocate, vault


def test_two_stacked_boxes_are_a_column_that_carries_its_cross_section():
    frame = solve(d.boxes([0, 2], [0, 3], [0, 1, 2]), force_scale=10).frame
    assert frame.forces.tolist() == [-60]
    assert frame.nodes[1] - frame.nodes[0] == pytest.approx([0, 0, 1])
    assert frame.external.vectors[frame.external.is_load].tolist() == [[0, 0, -60]]
    assert frame.external.nodes[frame.external.is_load].tolist() == [1]
    assert frame.load_path == pytest.approx(60)


def test_a_regular_tetrahedron_split_at_its_centre_gives_a_regular_tetrahedron():
    points = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1], [0, 0, 0]])
    form = solve(d.tetrahedra(points, [[4, 1, 2, 3], [0, 4, 2, 3], [0, 1, 4, 3], [0, 1, 2, 4]]))
    assert_funicular(form)
    assert form.lengths == pytest.approx(np.full(6, form.lengths[0]))
    assert form.frame.forces == pytest.approx(np.full(6, -(2**0.5)))
    assert form.freedoms == 1


@given(st.integers(5, 60), st.integers(0, 999))
def test_delaunay_tetrahedra_always_have_an_exact_form(count, seed):
    form = solve(d.tetrahedra(*d.scattered(count, seed)))
    if form.force.member_count:
        assert_funicular(form)


@given(st.integers(6, 30), st.integers(0, 999))
def test_the_load_path_equals_the_work_of_the_external_forces(count, seed):
    # Maxwell's theorem, for a frame that is all in compression.
    frame = solve(d.polygons(d.voronoi(count, seed)[0])).frame
    work = np.sum(frame.external.vectors * frame.nodes[frame.external.nodes])
    assert frame.load_path == pytest.approx(-work, rel=1e-7)


def test_voronoi_cells_give_back_their_seeds():
    soup, seeds = d.voronoi(80)
    form = solve(soup)
    assert_funicular(form)
    assert form.freedoms == 1
    seeds = seeds[cKDTree(seeds).query(form.force.cell_centres)[1]]
    shapes = [points - points.mean(axis=0) for points in (form.nodes, seeds)]
    assert shapes[0] / np.linalg.norm(shapes[0]) == pytest.approx(
        shapes[1] / np.linalg.norm(shapes[1]), abs=1e-8
    )


@pytest.mark.parametrize("twist", [0, 0.3])
def test_a_ring_round_a_hole_gives_a_regular_polygon(twist):
    form = solve(d.ring(7, twist))
    assert_funicular(form)
    assert form.lengths == pytest.approx(np.full(7, form.lengths[0]), rel=1e-4)
    assert form.freedoms == 7 - 2


def test_tetrahedra_round_a_through_hole_have_an_exact_form():
    points, cells = d.shaken_lattice((3, 3, 1), 0.05)
    outside = np.abs(points[cells].mean(axis=1)[:, :2] - 1.5).max(axis=1) > 0.6
    assert_funicular(solve(d.tetrahedra(points, cells[outside])))


def test_a_ring_whose_faces_all_lean_one_way_cannot_close():
    form = solve(d.ring_of_tetrahedra())
    assert least_length_ratio(form.force) is None
    assert not form.solved and "in compression alone" in form.message


@pytest.mark.parametrize(
    "faces",
    [
        d.polygons(d.cubes(3, 2, 4)),
        d.polygons(d.cubes(3, 3, 1, skip=[(1, 1, 0)])),
        d.polygons(d.cubes(2, 1, 1) + d.moved(d.cubes(2, 2, 1), lambda face: face + 5)),
        d.polygons(d.voronoi(12)[0]),
        d.tetrahedra(*d.scattered(20)),
        d.ring_of_tetrahedra(),
        vault(4, 3),
    ],
    ids=["boxes", "courtyard", "two bodies", "voronoi", "tetrahedra", "tetrahedral ring", "vault"],
)
def test_the_freedoms_are_the_members_less_the_rank_of_the_closure_equations(faces):
    force = find_cells(faces)
    rank = np.linalg.matrix_rank(closure_equations(force), 1e-8)
    assert reciprocate(force).freedoms == force.member_count - rank


@pytest.mark.parametrize(
    ("soup", "freedoms"),
    [(d.cubes(3, 2, 4), 2 + 1 + 3), (d.voronoi(30)[0], 1), (d.ring(6), 4)],
    ids=["boxes", "voronoi", "ring"],
)
def test_float32_input_keeps_its_freedoms_and_its_proportions(soup, freedoms):
    clean, rounded = solve(d.turned(soup)), solve(d.float32(d.turned(soup)))
    assert_funicular(rounded, degrees=0.01)
    assert rounded.freedoms == freedoms
    assert np.sort(rounded.lengths) == pytest.approx(np.sort(clean.lengths), rel=0.02)


def test_float32_tetrahedra_are_still_exact():
    assert_funicular(solve(d.float32(d.soup_of(d.tetrahedra(*d.scattered(40))))))


def test_a_large_diagram_is_exact_and_has_no_collapsed_member():
    form = solve(d.tetrahedra(*d.module_block(3)))
    assert form.deviation < 1e-6 and form.frame.residual < 1e-9
    assert form.lengths.min() > 0.09 * np.median(form.lengths)


def test_a_thousand_cells_round_one_apex_are_exact():
    form = solve(vault(6, 18))
    assert form.deviation < 1e-6 and form.freedoms == 1


def test_many_skewed_boxes_are_exact():
    planes = np.cumsum(np.random.default_rng(0).uniform(1, 2, (3, 10)), axis=1)
    shear = np.array([[1, 0.3, 0], [0, 1, 0.2], [0.1, 0, 1]])
    form = solve(d.moved(d.boxes(*planes), lambda face: face @ shear))
    assert_funicular(form)
    assert form.freedoms == 3 * 8


@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (1e-3, 0), (1, 5e5)])
def test_millimetres_and_distant_sites_give_the_same_form(scale, shift):
    soup = d.soup_of(d.tetrahedra(*d.shaken_lattice(2)))
    here, there = solve(soup), solve(d.moved(soup, lambda face: face * scale + shift))
    assert_funicular(there, 1e-5)
    assert there.lengths / scale == pytest.approx(here.lengths, rel=1e-4)


@pytest.mark.parametrize(
    "faces",
    [
        d.tetrahedra(*d.scattered(25, 1)),
        d.tetrahedra(*d.shaken_lattice(2)),
        d.polygons(d.voronoi(15)[0]),
    ],
)
def test_length_bounds_are_met_just_when_a_linear_program_says_they_can_be(faces):
    force = find_cells(faces)
    ratio = least_length_ratio(force)
    loose = reciprocate(force, min_length=0.3, max_length=0.3 * ratio * 1.01)
    assert_funicular(loose)
    assert loose.lengths.min() > 0.3 * (1 - 1e-6) and loose.lengths.max() < 0.3 * ratio * 1.0101
    tight = reciprocate(force, min_length=0.3, max_length=0.3 * ratio * 0.97)
    assert not tight.solved and tight.deviation < 1e-6
    assert f"not met by member{'s' * (len(tight.faults) > 1)} {tight.faults[0]}" in tight.message


@given(st.floats(1e-3, 1e3), st.booleans())
def test_any_single_length_bound_is_met(bound, is_minimum):
    form = solve(
        d.tetrahedra(*d.scattered(15)), **{"min_length" if is_minimum else "max_length": bound}
    )
    assert_funicular(form)
    assert form.lengths.min() >= bound if is_minimum else form.lengths.max() <= bound


def test_a_default_bound_that_cannot_be_met_is_relaxed_with_a_note():
    form = solve(d.tetrahedra(*d.scattered(150)))
    assert form.solved and "was relaxed" in form.notes[0]


def test_a_wide_box_under_two_narrow_ones_has_no_form():
    form = solve(d.wide_under_two_narrow())
    assert least_length_ratio(form.force) is None
    assert not form.solved and len(form.faults) and "T-junction" in form.message
    assert form.lengths.min() > 0.05 * form.lengths.max()
    assert form.frame.residual > 1e-3 and form.frame.report["solved"] is False


def test_the_angle_that_counts_as_solved_is_adjustable():
    assert solve(d.wide_under_two_narrow(), max_angle=10).solved


def test_a_twisted_triangulation_needs_tension_and_says_so():
    form = solve(d.twisted_triangulation())
    assert least_length_ratio(form.force) is None
    assert not form.solved and "need tension" in form.message


@pytest.mark.parametrize("corner", [(1, 1, 1), (0, 0, 2)], ids=["inner faces", "outer faces"])
def test_warped_faces_are_named_as_the_cause(corner):
    form = solve(
        d.moved(d.cubes(2, 2, 2), lambda f: f + np.all(f == corner, axis=1)[:, None] * 0.2)
    )
    assert not form.solved and "warped" in form.message and "Planarize" in form.message


def test_cells_that_do_not_touch_are_no_structure():
    form = solve(d.box((0, 0, 0), (1, 1, 1)) + d.box((3, 0, 0), (4, 1, 1)))
    assert not form.solved and "do not touch" in form.message


def test_one_cell_is_one_node_in_equilibrium():
    form = solve(d.box((0, 0, 0), (1, 2, 3)))
    assert form.solved and len(form.frame.external.nodes) == 6 and form.frame.residual == 0


@pytest.mark.parametrize(("feet", "rings"), [(4, 2), (5, 6), (9, 4)])
def test_the_vault_stands_on_its_feet_alone(feet, rings):
    form = solve(vault(feet, rings))
    assert_funicular(form)
    external = form.frame.external
    assert external.vectors[external.is_load, :2] == pytest.approx(0, abs=1e-9)
    assert form.nodes[form.frame.supports.nodes, 2] == pytest.approx(
        np.full(feet, form.nodes[:, 2].min())
    )


@pytest.mark.parametrize(
    "options",
    [
        {"min_length": 0},
        {"max_length": np.nan},
        {"min_length": 2, "max_length": 1},
        {"force_scale": -1},
        {"max_angle": 90},
        {"method": "magic"},
        {"max_steps": 0},
    ],
    ids=str,
)
def test_settings_that_mean_nothing_are_refused(options):
    with pytest.raises(InputError):
        solve(d.cubes(2, 1, 1), **options)

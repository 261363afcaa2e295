"""Goals, planarization, adjusting the force diagram, least load path and tension."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import diagrams as d
from funicular import assert_funicular, closure_equations, solve
from strutwork import InputError, Polygons
from strutwork import polyhedral as p
from strutwork.polyhedral.solving.nearest import on_triangles

GRID = d.cubes(3, 2, 2)
LATTICE = d.tetrahedra(*d.shaken_lattice(2, 0.1))


def warped(shape=(3, 3, 2), by=0.08, seed=0):
    faces = p.box(*shape)
    noise = np.random.default_rng(seed).uniform(-by, by, faces.points.shape)
    return Polygons(faces.points + noise, faces.corners, faces.starts)


def test_two_fixed_corners_give_a_grid_its_span_and_even_bays():
    form = solve(GRID, goals=[p.Position([0, 11], [[10, 0, 0], [18, 3, 5]])])
    assert_funicular(form)
    assert form.nodes[[0, 11]] == pytest.approx(np.array([[10, 0, 0], [18, 3, 5]]), abs=1e-6)
    assert np.unique(form.nodes[:, 0].round(2)) == pytest.approx([10, 14, 18])


def test_lines_planes_and_lengths_combine():
    force = p.find_cells(LATTICE)
    sizes = [p.Length(force.members[[3]], 0.9, 0.9), p.Length(force.members[10:30], 0.3, 0.7)]
    height = 5 + np.diff(p.reciprocate(force, goals=sizes).nodes[[0, 20], 2])[0]
    form = p.reciprocate(
        force,
        goals=[
            p.OnLine([0], [5, 5, 5], [1, 1, 0]),
            p.OnPlane([20], [0, 0, height], [0, 0, 2]),
            *sizes,
        ],
    )
    assert_funicular(form)
    x, y, z = form.nodes[0]
    assert (x - y, z, *form.nodes[[20], 2], form.lengths[3]) == pytest.approx(
        (0, 5, height, 0.9), abs=1e-5
    )
    assert form.lengths[10:30].min() > 0.3 - 1e-5 and form.lengths[10:30].max() < 0.7 + 1e-5


@given(st.integers(0, 99))
def test_goals_taken_from_one_form_are_met_in_another(seed):
    force = p.find_cells(d.tetrahedra(*d.scattered(14, seed)))
    known = 3 * p.reciprocate(force, minimize="load-path", min_length=1).nodes + 7
    chosen = np.random.default_rng(seed).choice(force.cell_count, 3, replace=False)
    form = p.reciprocate(force, goals=[p.Position(chosen, known[chosen])])
    assert_funicular(form)


def test_a_node_slides_along_a_circle_and_over_a_roof():
    turn = np.linspace(0, 2 * np.pi, 200)
    circle = np.stack([5 * np.cos(turn), 5 * np.sin(turn), 0 * turn], axis=1)
    roof = np.array([[[-20, -20, 0], [40, -20, 6], [-20, 40, 0]]], float)
    goals = [
        p.Position([0], [[0, 0, 0]]),
        p.OnCurve([10], np.stack([circle[:-1], circle[1:]], axis=1)),
        p.OnMesh([11], roof),
        p.Length([[0, 2]], 3, 3),
    ]
    form = solve(GRID, goals=goals)
    assert_funicular(form)
    # A 3-4-5 triangle in plan; the roof is 2 + x / 10 high.
    assert form.nodes[11] == pytest.approx([4, 3, 2.4], abs=2e-3)


def test_a_face_of_the_form_takes_its_area():
    goals = [p.Area([[0, 4, 6, 2]], 6.0), p.Length([[0, 4]], 4, 4)]
    form = solve(GRID, goals=goals)
    assert_funicular(form)
    assert np.linalg.norm(form.nodes[2] - form.nodes[0]) == pytest.approx(1.5, abs=1e-4)


def test_conflicting_goals_are_named_and_share_the_miss_by_weight():
    # The two nodes are level in every form, so the weighted mean of 0 and 4 decides.
    goals = [
        p.OnPlane([0], [0, 0, 0], [0, 0, 1], weight=3, name="Floor"),
        p.OnPlane([4], [0, 0, 4], [0, 0, 1], name="Deck"),
        p.Length([[0, 2]], 2, 2, name="Bay"),
    ]
    form = solve(GRID, goals=goals)
    assert not form.solved and form.deviation < 1e-3
    assert form.misses == pytest.approx({"Deck": 3, "Floor": 1}, abs=1e-3)
    assert "Deck misses by 3; Floor misses by 1" in form.message


def test_a_goal_that_would_reverse_a_member_misses_and_collapses_nothing():
    form = solve(d.cubes(2, 1, 1), goals=[p.Position([0, 1], [[0, 0, 0], [-1, 0, 0]])])
    assert not form.solved and form.deviation < 1e-3 and form.lengths[0] > 1e-3


@given(st.integers(0, 999))
def test_the_nearest_point_on_a_mesh_beats_every_sample_of_it(seed):
    random = np.random.default_rng(seed)
    tips, points = (
        random.normal(size=(9, 3, 3)) * random.uniform(0.1, 3, (9, 1, 1)),
        random.normal(size=(5, 3)),
    )
    samples = (random.dirichlet([0.4] * 3, 2000) @ tips).reshape(-1, 3)
    brute = np.linalg.norm(points[:, None] - samples, axis=2).min(axis=1)
    found = np.linalg.norm(on_triangles(points, tips)[0] - points, axis=1)
    assert (found <= brute + 1e-12).all() and (found > brute - 0.2).all()


def test_a_twisted_square_is_flattened_onto_its_mean_plane():
    twisted = Polygons.from_lists(
        [[0, 0, 0.1], [1, 0, -0.1], [1, 1, 0.1], [0, 1, -0.1]], [[0, 1, 2, 3]]
    )
    assert p.planarize(twisted).faces.points == pytest.approx(twisted.points * [1, 1, 0], abs=1e-12)


@given(st.integers(0, 99))
def test_planarizing_flattens_every_face_and_moves_points_about_as_far_as_they_were_off(seed):
    faces = warped(seed=seed)
    flat = p.planarize(faces).faces
    corners = flat.points[flat.corners].reshape(-1, 4, 3)
    assert np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).max() < 1e-9
    assert np.linalg.norm(flat.points - faces.points) < np.linalg.norm(
        faces.points - p.box(3, 3, 2).points
    )


def test_planarizing_takes_the_same_goals():
    faces = warped()
    goals = [
        p.Position([0], faces.points[:1]),
        p.Area([faces.loop(5)], 1.5),
        p.OnPlane([7], faces.points[7] + 0.1, [0, 0, 1]),
    ]
    result = p.planarize(faces, goals)
    assert not result.misses and result.faces.warps.max() < 1e-9
    assert result.faces.areas[5] == pytest.approx(1.5)
    assert result.faces.points[0] == pytest.approx(faces.points[0])


def test_flatness_wins_over_goals_that_deny_it():
    faces = warped((1, 1, 1))
    result = p.planarize(faces, [p.Position(np.arange(8), faces.points, name="Corners")])
    assert result.faces.warps.max() < 1e-9 and 0.005 < result.misses["Corners"] < 0.1


def test_a_planarized_diagram_has_a_form_and_says_how_its_loads_changed():
    force = p.find_cells(warped((3, 3, 1)))
    assert not p.reciprocate(force).solved
    form = p.reciprocate(force, planarize=True)
    assert_funicular(form)
    before, after = (
        -f.polygons.vector_areas[f.member_count :][force.loads].sum(axis=0)
        for f in (force, form.force)
    )
    assert form.change.total_load == pytest.approx(
        np.linalg.norm(after) / np.linalg.norm(before) - 1
    )
    assert "total load changed by" in form.notes[-1]


@pytest.mark.parametrize(
    "faces",
    [d.wide_under_two_narrow(), d.twisted_triangulation(), warped()],
    ids=["tee", "twist", "warped"],
)
def test_adjusting_the_force_diagram_gives_a_form_where_there_was_none(faces):
    assert not solve(faces).solved
    whole, half = solve(faces, adjust_force=1), solve(faces, adjust_force=0.3)
    for form in (whole, half):
        assert_funicular(form, 1e-4)
    assert (
        0 < half.change.largest_move <= whole.change.largest_move < np.ptp(whole.force.points) / 4
    )


def test_the_force_diagram_gives_way_to_goals_that_its_form_cannot_meet():
    goals = [p.Position([0, 1], [[0, 0, 0], [4, 0, 1]])]
    assert not solve(d.cubes(2, 1, 1), goals=goals).solved
    form = solve(d.cubes(2, 1, 1), goals=goals, adjust_force=1)
    assert_funicular(form)
    assert form.force.polygons.normals[0] == pytest.approx(np.array([4, 0, 1]) / 17**0.5, abs=1e-4)


def test_a_stiff_vault_reaches_new_feet_once_its_diagram_may_change():
    known = solve(p.vault(4, 3))
    feet = known.frame.supports.nodes
    targets = known.nodes[feet] * [1.3, 1, 1] + np.eye(4, 3) * 0.1
    assert not p.reciprocate(known.force, goals=[p.Position(feet, targets)]).solved
    form = p.reciprocate(known.force, goals=[p.Position(feet, targets)], adjust_force=1)
    assert_funicular(form)
    assert form.nodes[feet] == pytest.approx(targets, abs=1e-4)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_goals_may_be_of_quite_another_size_than_the_diagram(scale):
    assert_funicular(
        solve(GRID, goals=[p.Position([0, 11], np.array([[0, 0, 0], [8, 3, 5]]) * scale)])
    )


def test_a_diagram_that_has_a_form_is_not_adjusted():
    assert solve(GRID, adjust_force=1).change is None


@pytest.mark.parametrize(
    "faces", [LATTICE, p.tree(3, 2), d.polygons(d.ring(5)), d.polygons(d.float32(d.turned(GRID)))]
)
def test_the_least_load_path_is_that_of_a_linear_program(faces):
    force = p.find_cells(faces)
    equations = closure_equations(force)
    rank = np.linalg.matrix_rank(equations, 1e-5)
    equations = np.linalg.svd(equations)[2][:rank]
    best = linprog(
        force.polygons.areas[: force.member_count],
        A_eq=equations,
        b_eq=np.zeros(rank),
        bounds=(0.2, 30),
    )
    form = p.reciprocate(force, minimize="load-path", min_length=0.2, max_length=30)
    assert_funicular(form, 0.01)
    assert form.frame.load_path == pytest.approx(best.fun, rel=1e-3)


@pytest.mark.parametrize(
    "faces", [d.twisted_triangulation(), d.ring_of_tetrahedra()], ids=["twist", "ring"]
)
def test_members_turn_to_tension_with_the_signs_that_balance_the_nodes(faces):
    form = solve(faces, allow_tension=True)
    assert_funicular(form, tension=True)
    assert (form.frame.forces > 0).mean() <= 0.5 and "In tension" in form.notes[0]


def test_tension_is_used_only_where_it_is_needed_and_helps():
    assert_funicular(solve(GRID, allow_tension=True))
    assert not solve(d.wide_under_two_narrow(), allow_tension=True).solved


def test_marked_faces_decide_the_loads_and_the_total_load_sets_the_scale():
    force = p.find_cells(d.polygons(d.boxes([0, 2], [0, 3], [0, 1, 2])))
    assert p.reciprocate(force, total_load=30).frame.forces == pytest.approx([-30])
    roles = np.zeros(12, int)
    roles[[0, 11]] = p.LOAD, p.SUPPORT
    external = p.reciprocate(force.marked(roles), total_load=30).frame.external
    assert external.vectors[external.is_load] == pytest.approx(np.array([[30, 0, 0]]))
    with pytest.raises(InputError, match="no loads"):
        p.reciprocate(force.marked(np.full(12, p.SUPPORT)), total_load=30)


@pytest.mark.parametrize(
    "goal",
    [
        lambda: p.OnLine([0], [0, 0, 0], [0, 0, 0]),
        lambda: p.OnCurve([0], []),
        lambda: p.Length([[0, 1]], 2, 1),
        lambda: p.Area([[0, 1, 2]], 0),
        lambda: p.Position([0, 1], [[0, 0]]),
        lambda: p.Position([], []),
    ],
)
def test_a_goal_that_means_nothing_is_refused(goal):
    with pytest.raises(InputError):
        solve(GRID, goals=[goal()])

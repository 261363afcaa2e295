"""The two diagrams follow one another, and stay reciprocal whatever is asked of them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strutwork import InputError
from strutwork.truss import (
    Holds,
    PointDrag,
    example,
    fit,
    from_lines,
    furnished,
    move_point,
    reshape,
    solve,
)
from truss_drawings import (
    ROOF,
    ROOF_LINES,
    SIDES,
    SQUARE,
    TABLE,
    assert_reciprocal,
    held,
    sample,
    samples,
)

X = np.arange(7.0)


def arch(heights=X * (6 - X) / 4):
    """Unit loads 1 apart on y = x (6 − x) / (2 H) give the thrust H."""
    chain = from_lines(np.column_stack([X, heights]), [(n, n + 1) for n in range(6)], None, False)
    return solve(furnished(chain))


def place(solution, name):
    return solution.points[solution.spaces.index(name)]


def pole(solution):
    (shared,) = set.intersection(*map(set, solution.spaces.between[:6].tolist()))
    return solution.spaces.names[shared]


def test_dragging_a_node_changes_the_forces_and_dragging_it_back_restores_them():
    roof = solve(from_lines(ROOF, ROOF_LINES))
    raised = roof.moved(2, (2, 4))
    # The left support takes three quarters of the load, and its rafter rises 2 in 1.
    assert raised.force(0) == pytest.approx(3 / 8)
    assert_reciprocal(raised)
    assert np.array_equal(raised.moved(2, (4, 3)).points, roof.points)


def test_a_drag_that_makes_a_mechanism_says_so_and_leaves_no_force_diagram():
    flat = solve(held(ROOF[:3], ROOF_LINES[:3]).with_load(2, (0, -1))).moved(2, (4, 0))
    assert flat.points is None and "cannot carry F3" in flat.message
    with pytest.raises(InputError, match="no force diagram"):
        move_point(flat, "a", (0, 0))


@samples
@pytest.mark.parametrize("name", TABLE)
def test_form_to_force_to_form_with_no_edit_changes_nothing(name):
    start = sample(name)
    edits = [move_point(start, point, place(start, point)) for point in start.spaces.names]
    edits += [
        reshape(start, {0: start.force(0)} if name != "three_bar_problem" else {}),
        fit(start),
    ]
    for solution in (solve(start.truss), *(edit.solution for edit in edits)):
        assert np.array_equal(solution.truss.nodes, start.truss.nodes)
        assert np.array_equal(solution.points, start.points)
    assert all(edit.met for edit in edits)


def test_halving_the_poles_distance_doubles_the_arch_and_restoring_it_restores_the_arch():
    start = arch()
    name = pole(start)
    edit = move_point(start, name, place(start, name) * [0.5, 1])
    assert edit.met and edit.solution.truss.nodes == pytest.approx(start.truss.nodes * [1, 2])
    back = move_point(edit.solution, name, place(start, name)).solution
    assert back.truss.nodes == pytest.approx(start.truss.nodes, abs=1e-10)


def test_the_pole_keeps_to_the_closing_line_unless_the_supports_may_move():
    start = arch()
    name = pole(start)
    to = np.add(place(start, name), [-1, 0.6])
    edit = move_point(start, name, to)
    assert "as near as it can go" in edit.message
    assert place(edit.solution, name) == pytest.approx(to - [0, 0.6], abs=1e-6)
    freed = move_point(start, name, to, Holds(supports=False))
    rise = np.diff(freed.solution.truss.nodes[[0, 6], 1])
    assert freed.met and rise == pytest.approx(-6 * 0.6 / 3)


def test_a_pole_dragged_through_the_load_line_stops_short_and_says_why():
    start = arch()
    edit = move_point(start, pole(start), place(start, pole(start)) * [-1, 1])
    assert "would flatten, fold or overstretch" in edit.message
    assert (edit.solution.truss.nodes[1:6, 1] > start.truss.nodes[1:6, 1]).all()
    assert_reciprocal(edit.solution)


def test_a_point_of_the_load_line_passes_load_to_its_neighbour_and_the_arch_follows():
    start = arch()
    edit = move_point(start, "c", np.add(place(start, "c"), [0, -0.5]))
    loads, heights = edit.solution.forces[6:11], edit.solution.truss.nodes[:, 1]
    assert edit.met and loads == pytest.approx([1, 1.5, 0.5, 1, 1])
    assert -np.diff(heights, 2) * abs(edit.solution.vectors[0, 0]) == pytest.approx(loads)
    first = move_point(start, "a", (0, 0.5)).solution
    assert place(first, "a") == pytest.approx([0, 0.5])
    assert place(first, "b") == pytest.approx(place(start, "b"))


def test_a_circular_arch_fitted_to_equal_loads_is_a_parabola():
    circle = solve(arch(np.sqrt(16 - (X - 3) ** 2) - 7**0.5).truss.with_loads(1))
    assert not circle.solved
    nodes = fit(circle).solution.truss.nodes
    assert nodes[:, 0].tolist() == X.tolist()
    assert nodes[:, 1] == pytest.approx(nodes[3, 1] * X * (6 - X) / 9) and 1.2 < nodes[3, 1] < 1.5


def test_no_form_fits_a_side_load_on_rollers():
    rollers = held(ROOF[:3], ROOF_LINES[:3]).with_support(0, "roller").with_load(2, (1, -1))
    sliding = solve(rollers)
    assert fit(sliding).solution is sliding and not fit(sliding).met


@pytest.mark.parametrize("diagonal", [17, 18, 19, 20])
def test_making_a_diagonals_force_zero_neither_flattens_the_truss_nor_tilts_its_verticals(diagonal):
    start = solve(example())
    edit = reshape(start, {diagonal: 0})
    before, after = start.truss.nodes, edit.solution.truss.nodes
    assert edit.met and abs(edit.solution.force(diagonal)) < 1e-9 < 1 < abs(start.force(diagonal))
    assert np.array_equal(after[:, 0], before[:, 0]) and np.array_equal(after[:7], before[:7])
    assert np.abs(after[7:, 1] / before[7:, 1] - 1).max() < 0.25
    assert np.array_equal(edit.solution.forces[21:26], start.forces[21:26])
    assert_reciprocal(edit.solution)


def test_with_no_force_in_any_diagonal_the_top_chord_is_the_moment_diagram():
    nodes = reshape(solve(example()), dict.fromkeys(range(17, 21), 0)).solution.truss.nodes
    assert nodes[7:, 1] / nodes[9, 1] == pytest.approx(np.array([5, 8, 9, 8, 5]) / 9)


def test_a_chord_cannot_be_relieved_of_its_force_and_nothing_changes():
    start = solve(example())
    edit = reshape(start, {2: 0})
    assert edit.solution is start and "No nearby form gives bar 2 a force of 0" in edit.message


def test_the_forces_that_a_drag_gives_an_indeterminate_truss_are_kept():
    start = solve(held(SQUARE, [*SIDES, (0, 2), (1, 3)]).with_load(3, (4, 0)))
    edit = reshape(start, {5: -1})
    assert edit.met and solve(edit.solution.truss).force(5) == pytest.approx(-1)
    assert edit.solution.truss.nodes == pytest.approx(start.truss.nodes, abs=0.01)


@settings(max_examples=15)
@given(st.integers(0, 11), st.floats(-60, 60), st.floats(-60, 60), st.booleans())
def test_any_drag_of_the_force_diagram_ends_reciprocal_and_no_further_off(space, x, y, strict):
    start = solve(example(4))
    name, to = start.spaces.names[space], start.points[space] + [x, y]
    edit = move_point(start, name, to, Holds(strict, strict, True))
    assert_reciprocal(edit.solution)
    assert (edit.solution.truss.lengths > 0.2 * start.truss.lengths).all()
    assert edit.solution.truss.spans[8:11, 0] == pytest.approx(0, abs=1e-9)
    missed = np.linalg.norm(place(edit.solution, name) - to)
    assert missed <= (1e-6 if edit.met else np.hypot(x, y) + 1e-6)


def test_a_drag_of_the_pole_shows_the_arch_that_its_distance_gives_at_every_step():
    start = arch()
    drag, (x, y) = PointDrag(start, pole(start)), place(start, pole(start))
    for share in [*np.linspace(1, 0.5, 20), *np.linspace(0.5, 1.8, 30), 0.7]:
        edit = drag.preview((x * share, y))
        heights = edit.solution.truss.nodes[:, 1]
        assert edit.met and edit.solution.residual < 1e-9 and edit.solution.spaces is start.spaces
        assert heights == pytest.approx(start.truss.nodes[:, 1] / share, rel=5e-3, abs=1e-7)
    assert "flatten" in drag.preview((-x, y)).message


@pytest.mark.parametrize("name", ["1", "4", "7", "c"])
def test_a_wandering_drag_does_not_drift_from_the_edit_that_ends_it(name):
    start = solve(example())
    drag, turns = PointDrag(start, name), np.linspace(0, 6.5 * np.pi, 80)
    for to in place(start, name) + 6 * np.column_stack([np.sin(turns), 1 - np.cos(turns)]):
        shown = drag.preview(to).solution
        assert shown.residual < 1e-9
    ended, direct = drag.finish(to).solution, move_point(start, name, to).solution
    assert np.array_equal(ended.truss.nodes, direct.truss.nodes)
    moved = np.abs(ended.truss.nodes - start.truss.nodes).max()
    assert np.abs(shown.truss.nodes - ended.truss.nodes).max() <= 0.03 * moved + 1e-9
    assert shown.forces == pytest.approx(ended.forces, abs=0.02 * np.abs(ended.forces).max())

"""Algorithm 1 and its goals."""

from dataclasses import dataclass

import numpy as np
import pytest

import diagrams as d
from strutwork import InputError
from strutwork.polyhedral import Direction, Length, Position, find_cells, reciprocate
from strutwork.polyhedral.solving.relaxation import relax
from strutwork.progress import finish


def relaxed(points, goals, steps=1, max_move=np.inf):
    return finish(
        relax(np.array(points, float), goals, max_steps=steps, max_move=max_move, min_move=0)
    )


def test_a_vertex_moves_by_the_weighted_mean_of_its_goals():
    goals = [Position([0], [[4, 0, 0]], weight=3), Position([0], [[0, 8, 0]])]
    assert relaxed([[0, 0, 0], [7, 7, 7]], goals).tolist() == [[3, 2, 0], [7, 7, 7]]


def test_damping_limits_each_step():
    moved = relaxed([[0, 0, 0]], [Position([0], [[3, 4, 0]])], steps=2, max_move=0.5)
    assert moved[0] == pytest.approx([0.6, 0.8, 0])


def test_an_edge_turns_and_stretches_about_its_middle():
    points, edge = [[0, 0, 0], [2, 0, 0]], [[0, 1]]
    assert relaxed(points, [Direction(edge, directions=np.array([[0, 0, 1]]))]).tolist() == [
        [1, 0, -1],
        [1, 0, 1],
    ]
    assert relaxed(points, [Length(edge, shortest=6)]).tolist() == [[-2, 0, 0], [4, 0, 0]]


def test_it_reaches_the_angle_that_is_asked_for():
    force = find_cells(d.tetrahedra(*d.shaken_lattice(2, 0.1)))
    form = reciprocate(force, method="iterative", max_angle=1, min_length=0.1, max_length=1)
    assert form.solved and 0.1 < form.deviation <= 1 and form.frame.residual < np.radians(4)
    assert form.lengths.min() >= 0.1 and form.lengths.max() <= 1


def test_it_says_when_it_stops_short():
    form = reciprocate(find_cells(d.tetrahedra(*d.scattered(20))), method="iterative", max_steps=3)
    assert not form.solved and "stopped short" in form.message


def test_a_users_own_goal_is_met_together_with_perpendicularity():
    @dataclass
    class OnFloor:
        vertices: np.ndarray
        weight: float = 1.0

        def moves(self, points):
            return (5 - points[self.vertices]) * [0, 0, 1]

    force = find_cells(d.polygons(d.cubes(2, 2, 1)))
    form = reciprocate(
        force, method="iterative", goals=[OnFloor(np.array([0])), Length(force.members[:1], 3, 3)]
    )
    assert form.solved and form.nodes[:, 2] == pytest.approx(np.full(4, 5), abs=1e-4)
    assert form.lengths[0] == pytest.approx(3, abs=1e-4)


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        (Position([9], [[0, 0, 0]]), "outside"),
        (Position([0], [[0, 0, 0]], weight=-1), "weight"),
        (Position([0], [[np.nan, 0, 0]]), "finite"),
    ],
)
def test_a_bad_goal_is_refused(goal, words):
    with pytest.raises(InputError, match=words):
        relaxed([[0, 0, 0]], [goal])

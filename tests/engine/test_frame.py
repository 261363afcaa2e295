import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from diagrams import TURN
from strutwork import InputError
from strutwork.frame import External, Frame


def rafters(error=0.0, change=lambda points: points, turn=np.eye(3)):  # noqa: B008
    """Two 3-4-5 rafters under a load of 6: each carries 5, and each foot a thrust of 4."""
    vectors = np.array([[0, 0, -6], [4, 0, 3], [-4, 0, 3]]) @ turn.T
    nodes = change(np.array([[0, 0, 3], [-4, 0, 0], [4, 0, 0]]) @ turn.T)
    return Frame(
        nodes,
        [[0, 1], [0, 2]],
        [-5 - error, -5],
        External([0, 1, 2], vectors, [True, False, False]),
    )


def test_two_rafters_are_in_equilibrium_with_their_textbook_forces():
    assert rafters().residual < 1e-15
    assert rafters().load_path == pytest.approx(50)


def test_the_residual_is_the_largest_imbalance_over_the_largest_force():
    assert rafters(error=0.3).residual == pytest.approx(0.3 / 6)


def test_tension_is_positive():
    pulled = External([0, 1], [[-10, 0, 0], [10, 0, 0]], [False, True])
    assert Frame([[0, 0, 0], [4, 0, 0]], [[0, 1]], [10], pulled).residual == 0
    assert Frame([[0, 0, 0], [4, 0, 0]], [[0, 1]], [-10], pulled).residual == 2


@given(st.floats(1e-3, 1e3), st.floats(-5e5, 5e5))
def test_the_residual_does_not_depend_on_size_place_or_orientation(scale, shift):
    frame = rafters(0.3, lambda points: points * scale + shift, TURN)
    assert frame.residual == pytest.approx(0.05, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[0, 0]], []), "3 numbers"),
        (([[0, 0, np.nan]], []), "not finite"),
        (([[0, 0, 0]], [[0, 1]]), "names node 1"),
        (([[0, 0, 0], [1, 0, 0]], [[0, -1]]), "names node -1"),
        (([[0, 0, 0], [1, 0, 0]], [[0, 0.5]]), "whole number"),
        (([[0, 0, 0]], [[0, 0]]), "to itself"),
        (([[0, 0, 0], [1, 0, 0]], [[0, 1]], [1, 2]), "one force per member"),
    ],
)
def test_a_malformed_frame_is_refused_with_its_cause(arguments, words):
    with pytest.raises(InputError, match=words):
        Frame(*arguments)


def test_a_frame_without_forces_has_no_residual():
    with pytest.raises(InputError, match="not known"):
        _ = Frame([[0, 0, 0], [1, 0, 0]], [[0, 1]]).residual

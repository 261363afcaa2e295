"""Outlines and trusses as they are drawn and given dimensions."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sites import ELL, box, point
from strutwork import InputError
from strutwork.site import Site, find_vault, reshaping
from strutwork.site.paths import closed, turns
from strutwork.truss import example, sketching, solve

SKEW = np.array([[0, 0], [14.3, 1.1], [15.2, 6.7], [7.4, 6.1], [8.1, 12.9], [0.9, 12.2]])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from([ELL, SKEW, SKEW[::-1], SKEW[:3]]), st.integers(0, 5), st.floats(0.8, 1.3))
def test_a_side_takes_its_length_and_every_angle_and_the_first_corner_stay(ring, side, times):
    side %= len(ring)
    length = times * np.linalg.norm(np.diff(closed(ring), axis=0)[side])
    site = reshaping.with_side(Site(ring, [point(*tip) for tip in ring]), side, length)
    assert np.linalg.norm(np.diff(closed(site.outline), axis=0)[side]) == pytest.approx(length)
    assert np.allclose(turns(site.outline), turns(ring)) and np.allclose(site.outline[0], ring[0])
    assert np.allclose([each.place.points[0, :2] for each in site.supports], site.outline)


@pytest.mark.parametrize(
    "side, length, words", [(0, 10, "leaves nothing"), (0, 0, "length"), (6, 1, "has 6")]
)
def test_a_side_that_cannot_be_is_refused(side, length, words):
    with pytest.raises(InputError, match=words):
        reshaping.with_side(Site(ELL), side, length)


def test_corners_are_counted_through_the_holes_and_a_holes_last_three_go_together():
    site = Site(box(10, 6), holes=[box(2, 2) + 2])
    assert reshaping.with_corner_moved(site, 6, np.array([1.0, 0])).region.area == 60 - 5
    site = reshaping.without_corner(site, 4)
    assert site.region.area == 58 and reshaping.without_corner(site, 4).region.area == 60
    with pytest.raises(InputError, match="three corners"):
        reshaping.without_corner(Site(SKEW[:3]), 0)


def test_a_king_post_truss_is_drawn_in_two_chains():
    truss = sketching.with_chain(None, np.array([[0.0, 0], [8, 0], [4, 3], [0, 0]]))
    truss = truss.with_support(0, "pin").with_support(1, "roller")
    truss = sketching.with_chain(truss, np.array([[4.0, 3], [4, 0], [0, 0]]))
    forces = solve(truss.with_load(3, (0, -12))).forces[:5]
    assert sorted(forces) == pytest.approx([-10, -10, 8, 8, 12]) and len(truss.bars) == 5
    with pytest.raises(InputError, match="there already"):
        sketching.with_chain(truss, np.array([[0.0, 0], [8, 0]]))
    with pytest.raises(InputError, match="apart"):
        sketching.with_chain(None, np.ones((2, 2)))


def test_a_chords_force_goes_with_the_span_over_the_depth():
    truss = example(6, 12, 2.5)
    other = sketching.resized(truss, 17.3, 1.9)
    assert np.ptp(other.nodes, axis=0) == pytest.approx([17.3, 1.9]) and not other.nodes[0].any()
    assert solve(other).force(2) == pytest.approx(solve(truss).force(2) * 17.3 / 12 * 2.5 / 1.9)


def test_a_bar_grows_away_from_its_support():
    truss = example(6, 12, 2.5)
    for bar, foot in ((0, 0), (5, 6)):
        other = sketching.with_length(truss, bar, 2.7)
        assert other.lengths[bar] == pytest.approx(2.7)
        assert np.array_equal(other.nodes[foot], truss.nodes[foot])


def test_a_support_that_is_dragged_onto_its_neighbour_is_refused():
    feet = [point(*tip) for tip in box(10, 6)]
    site = Site(box(10, 6), [*feet, point(1, 0)], height=3, size=1)
    with pytest.raises(InputError, match=r"fall together at \(0, 0\)"):
        find_vault(site).moved(replace(site, supports=[*feet, point(0, 0)]))

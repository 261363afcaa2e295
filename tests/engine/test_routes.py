"""Runs of members, the lever rule, and the halves of a load case."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frames import TUBE, chain, line
from strutwork import InputError
from strutwork.frame import LoadCase, Loading, analyse
from strutwork.frame.routes import lever_shares, route


@settings(derandomize=True, max_examples=40)
@given(st.lists(st.floats(0.1, 9), min_size=1, max_size=6), st.floats(0, 0.5), st.floats(0.5, 1))
def test_the_lever_rule_keeps_a_loads_sum_and_its_moment(lengths, begin, end):
    lengths = np.array(lengths)
    begins, ends, places = 0 * lengths, 1 + 0 * lengths, np.append(0, np.cumsum(lengths))
    begins[0], ends[-1] = begin, end
    low, high = begin * lengths[0], places[-2] + end * lengths[-1]
    shares = lever_shares(lengths, begins, ends)
    assert shares.sum() == pytest.approx(high - low, abs=1e-9)
    assert shares @ places == pytest.approx((high**2 - low**2) / 2, abs=1e-9)


def test_a_route_keeps_level_or_keeps_its_line_in_plan():
    nodes = np.array([[0, 0, 0], [4, 0, 0], [2, 0, 1.5], [2, 1.6, 0], [9, 9, 9]], float)
    members = np.array([[0, 2], [2, 1], [0, 3], [3, 1]])
    assert route(nodes, members, 0, 1, (0, 0, 1)).tolist() == [0, 3, 1]
    assert route(nodes, members, 0, 1, (1, 1, 0)).tolist() == [0, 2, 1]
    with pytest.raises(InputError, match="No members lead"):
        route(nodes, members, 0, 4)


def test_a_half_of_a_case_acts_with_other_cases_but_never_with_its_own():
    beam = chain(line([8, 0, 0], 4), "xyzX", "yz")
    crowd = LoadCase("crowd", members=range(4), lines=[[0, 0, -2]] * 4)
    halves = [crowd.half(beam, side, 4.0) for side in ("-x", "+x")]
    result = analyse(
        beam, Loading(cases=[crowd, *halves, LoadCase("cart", [1], [[0, 0, -1]])]), TUBE
    )
    acting = [{name for name in each.factors if "crowd" in name} for each in result.combinations]
    assert max(map(len, acting)) == 1
    assert "crowd -x with cart" in [each.name for each in result.combinations]
    # Half the span loaded: 3wL/8 at the near end, and wL/8 at the far one.
    lifts = result.response("crowd -x", factored=False).reactions[[0, -1], 2]
    assert lifts == pytest.approx([6, 2])

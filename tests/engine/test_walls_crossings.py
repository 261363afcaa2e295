"""A lattice of crossing walls has a limit, and is refused past it before any solid is made."""

from pathlib import Path

import pytest

from strutwork import InputError
from strutwork.walls import build, solve

CASE = Path(__file__).parents[1] / "cases" / "sketches" / "lattice600.lisp"


@pytest.mark.parametrize("pairs", [101, 300])
def test_walls_that_cross_over_ten_thousand_times_are_refused(pairs):
    with pytest.raises(InputError, match="cross 10,000 times at most"):
        build(solve("\n".join(CASE.read_text().splitlines()[:pairs])))


def test_a_hundred_walls_each_way_are_within_the_limit():
    assert len(build(solve("\n".join(CASE.read_text().splitlines()[:100]))).members) == 200

"""The load cases of a whole building, and the combinations in which its walls are checked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..frame import Combination, Frame, LoadCase, Loading
from ..frame.load_cases import LoadCases
from ..frame.loading import GIVEN
from ..frame.structure import Structure

MASONRY, SLABS, FLOORS = "masonry", "slabs", "floors"
#: The way in plan that each sideways wind blows.
WINDS = {"wind +x": (1, 0), "wind -x": (-1, 0), "wind +y": (0, 1), "wind -y": (0, -1)}
#: The factor on weight where it helps, and that on the loads as given.
_HELPING, _SAFETY = 0.9, 1.5


@dataclass(frozen=True, eq=False)
class Cases:
    """`usual`, (c,), and `factors`, (q, c), weigh the cases in `names`.

    The first is what is shown unfactored, and each row of the second is one of the `combinations`.
    """

    names: tuple[str, ...]
    usual: Floats
    combinations: tuple[str, ...]
    factors: Floats

    def stacked(self, by_name: Mapping[str, Floats], count: int) -> Floats:
        """(count, c, 6) from (count, 6) forces and moments for some of the cases."""
        found = np.zeros((count, len(self.names), 6))
        for name, values in by_name.items():
            found[:, self.names.index(name)] = values
        return found


def cases_of(names: Iterable[str], permanent: set[str], own: Iterable[Combination]) -> Cases:
    """A frame's ready combinations and its `own`, each also with less weight where weight helps."""
    every = tuple(dict.fromkeys([GIVEN, MASONRY, *names]))
    more = tuple((each.name, tuple(each.factors.items())) for each in own)
    return _cases(every, frozenset({MASONRY, SLABS, *permanent}), more)


@lru_cache(32)
def _cases(
    names: tuple[str, ...],
    permanent: frozenset[str],
    own: tuple[tuple[str, tuple[tuple[str, float], ...]], ...],
) -> Cases:
    # The rules are the frames', so that a roof and its walls are checked under the same loads.
    bar = Structure(Frame(np.eye(3)[:2], np.array([[0, 1]])), np.eye(3)[2])
    empty = tuple(LoadCase(name, permanent=name in permanent) for name in names)
    rules = LoadCases(bar, Loading(cases=empty))
    made = [(each.name, dict(each.factors)) for each in rules.combinations(_SAFETY)]
    made += [(name, {MASONRY: 1.35, SLABS: 1.35, **dict(factors)}) for name, factors in own]
    rows: dict[tuple[float, ...], str] = {}
    for name, factors in made:
        for light in ((), (MASONRY, SLABS), (GIVEN, *permanent)):
            weighed = factors | dict.fromkeys(light, _HELPING)
            rows.setdefault(tuple(weighed.get(case, 0.0) for case in names), name)
    usual = np.array([rules.usual.get(name, 0.0) for name in names])
    return Cases(names, usual, tuple(rows.values()), np.array(list(rows)))

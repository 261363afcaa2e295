"""How sections are to be chosen, and the least one that carries given forces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, components
from ..errors import InputError
from ..progress import Steps, finish
from .frame import Frame
from .member_checks import Demand
from .sections import MATERIALS, Material, Sections, check_range
from .series import SERIES, series

#: Without a step, one diameter differs from the next by this share.
_FINE = 1e-8


@dataclass(frozen=True)
class Sizing:
    """How to choose sections: from one of the `SERIES`, or else round ones of any diameter.

    For those, `wall_ratio` is wall over diameter, 0.5 for a solid bar, and diameters are whole
    `step`s unless that is None. No section is less deep than `smallest`. Members with the same
    label in `groups`, (m,), share a section, and there are at `most` so many different ones.
    The other fields are those of the `Sections` that come of it.
    """

    material: Material = MATERIALS["steel"]
    wall_ratio: float = 0.05
    safety: float = 1.5
    smallest: float = 0.02
    step: float | None = 0.005
    series: str | None = None
    groups: Sequence[int] | Ints | None = None
    most: int | None = None
    cold_formed: bool = False
    deflection: float | None = 250.0
    span: float | None = None

    def __post_init__(self) -> None:
        check_range("smallest diameter", self.smallest)
        check_range("diameter step", self.step)
        if not 1e-3 <= self.wall_ratio <= 0.5:
            raise InputError(f"The wall ratio must be from 0.001 to 0.5, not {self.wall_ratio:g}.")
        if self.series not in (None, *SERIES):
            raise InputError(f"The series are {', '.join(SERIES)}, not {str(self.series)[:40]!r}.")
        if self.most is not None and not (isinstance(self.most, int) and self.most > 0):
            raise InputError("The most different sections must be a whole number above zero.")
        self.sections(np.ones(()))

    def sections(self, diameters: Floats) -> Sections:
        """Round ones, by the wall ratio."""
        return self.with_sizes(diameters, 0.0, self.wall_ratio * diameters)

    def with_sizes(self, depths: Floats, widths: Floats | float, walls: Floats) -> Sections:
        """Sections of this material and these limits."""
        limits = self.cold_formed, self.deflection, self.span
        return Sections(depths, walls, self.material, self.safety, widths, *limits)

    def diameters(self, frame: Frame) -> Floats:
        """(m,) the least diameters, or depths, that carry the frame's forces."""
        return np.asarray(size_members(frame, self).diameters)


class Ladder:
    """A sizing's sections in order, numbered from 0 to `top`. `ranks` are (m,) such numbers.

    The members of one of the (m,) `runs`, or of one of the sizing's groups, share a rank.
    """

    def __init__(self, sizing: Sizing, frame: Frame, runs: Ints | None = None) -> None:
        self.sizing, self._lengths, count = sizing, frame.lengths, len(frame.members)
        self.labels = np.arange(count) if runs is None else runs
        if sizing.groups is not None:
            if np.shape(sizing.groups) != (count,):
                raise InputError(f"Give a group for each of the {count:,} members.")
            groups = np.unique(np.asarray(sizing.groups), return_inverse=True)[1]
            joined = components(2 * count, self.labels, count + groups)[1][self.labels]
            self.labels = np.unique(joined, return_inverse=True)[1]
        self._table = None
        # A section as deep as a quarter of the frame means that no section will do.
        largest = max(float(np.ptp(frame.nodes, axis=0).max()) / 4, 1.0, sizing.smallest)
        if sizing.series is not None:
            table = series(sizing.series)
            self._table = table[table[:, 0] >= sizing.smallest * (1 - 1e-9)]
            if not len(self._table):
                raise InputError(
                    f"The series ends at a depth of {table[-1, 0]:g} m. Check the units."
                )
            self.top = len(self._table) - 1
            shape = sizing.with_sizes(*self._table.T).shape
            self._measures = shape.area, np.sqrt(shape.inertia.prod(axis=1))
        elif sizing.step is None:
            self.top = math.ceil(math.log(largest / sizing.smallest) / _FINE)
        else:
            self._first = math.ceil(sizing.smallest / sizing.step - 1e-10)
            self.top = max(math.ceil(largest / sizing.step) - self._first, 0)

    def _diameters(self, ranks: Ints) -> Floats:
        step = self.sizing.step
        if step is None:
            return self.sizing.smallest * np.exp(_FINE * ranks)
        return (ranks + self._first) * step

    def sections(self, ranks: Ints) -> Sections:
        if self._table is None:
            return self.sizing.sections(self._diameters(ranks))
        return self.sizing.with_sizes(*self._table[ranks].T)

    def measure(self, ranks: Ints, bending: bool) -> Floats:
        """In proportion to the area, or to the stiffness in `bending`."""
        if self._table is None:
            return self._diameters(ranks) ** (4 if bending else 2)
        return self._measures[bending][ranks]

    def stiffer(self, ranks: Ints, gains: Floats, bending: bool) -> Ints:
        """The least ranks whose `measure` is `gains` times that of these, or else the top."""
        if self._table is not None:
            wanted = self.measure(ranks, bending) * gains * (1 - 1e-9)
            found = np.searchsorted(self._measures[bending], wanted)
        else:
            growth, step = (
                np.clip(gains, 1e-12, 1e12) ** (0.25 if bending else 0.5),
                self.sizing.step,
            )
            more = np.log(growth) / _FINE if step is None else (growth - 1) * (ranks + self._first)
            found = ranks + np.ceil(more - 1e-9).astype(np.int64)
        return np.clip(found, ranks * (gains >= 1), self.top)

    def least(self, demand: Demand, lengths: Floats, lowest: Ints, limit: float = 1.0) -> Ints:
        """The least ranks from the `lowest` up whose use is within the `limit`, or else the top.

        The demand is (k, m), and the members buckle over the (m,) `lengths`.
        """
        return finish(self.search(demand, lengths, lowest, limit))

    def search(
        self, demand: Demand, lengths: Floats, lowest: Ints, limit: float = 1.0
    ) -> Steps[Ints]:
        """`least`, with a step for each halving."""
        ranks = lowest.copy()
        over = np.flatnonzero(self.sections(ranks).resistance(lengths).use(demand).max(axis=0) > 1)
        demand, low = demand.take(over), ranks[over]
        high: Ints = np.full(len(over), self.top)
        while (high - low > 1).any():
            yield ""
            middle = (low + high + 1) // 2
            fits = self.sections(middle).resistance(lengths[over]).use(demand).max(axis=0) <= limit
            low, high = np.where(fits, low, middle), np.where(fits, middle, high)
        ranks[over] = high
        return ranks

    def shared(self, ranks: Ints) -> Ints:
        """Rounded up, so that groups share a section and there are few enough different ones."""
        highest = np.zeros(self.labels.max() + 1, np.int64)
        np.maximum.at(highest, self.labels, ranks)
        ranks, most = highest[self.labels], self.sizing.most
        sizes = np.unique(ranks)
        if most is None or len(sizes) <= most:
            return ranks
        sizes = sizes[np.unique(np.linspace(len(sizes) - 1, 0, 200).round().astype(np.int64))]
        lengths = np.append(0, np.cumsum(np.bincount(np.searchsorted(sizes, ranks), self._lengths)))
        # By dynamic programming: the least mass of all that one size covers, with so many sizes.
        costs = (lengths[1:] - lengths[:-1, None]) * self.measure(sizes, bending=False)
        costs[np.tril_indices(len(sizes), -1)] = np.inf
        best, starts = costs[0], list[Ints]()
        for _ in range(min(most, len(sizes)) - 1):
            totals = np.append(0, best[:-1])[:, None] + costs
            best, starts = totals.min(axis=0), [totals.argmin(axis=0), *starts]
        chosen = [len(sizes) - 1]
        for start in starts:
            chosen += [start[chosen[-1]] - 1] if start[chosen[-1]] else []
        kept = sizes[chosen[::-1]]
        return kept[np.searchsorted(kept, ranks)]


def size_members(frame: Frame, sizing: Sizing | None = None) -> Sections:
    """The lightest sections for the axial forces that the frame already has, between pins."""
    sizing = sizing or Sizing()
    ladder, demand = Ladder(sizing, frame), Demand(sizing.safety * frame.known_forces()[None])
    lowest = np.zeros(len(frame.members), np.int64)
    return ladder.sections(ladder.shared(ladder.least(demand, frame.lengths, lowest)))

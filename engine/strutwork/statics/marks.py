"""What procedures add to a drawing: areas, supports, loads' handles and bending moments."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats
from .batch_motion import Places
from .model import FORCE, FORM, Model
from .parts import Bending, DistributedLoad, ForceCap, Load
from .procedures.bending import Moments, moments
from .procedures.elements import with_moved
from .procedures.supports import active_supports
from .regions import OUTLINED, Region
from .shapes import XY


@dataclass(frozen=True, eq=False)
class Marks:
    """(k, 2, 2) lines of the form diagram: `outlines` of areas, `spreads` of distributed loads,
    and `symbols` of supports. `gauges`, by name, are loads and caps in the force diagram.
    Moments under `least` are rounding."""

    outlines: Floats
    spreads: Floats
    symbols: Floats
    gauges: dict[str, Floats]
    least: float
    moments: dict[str, Moments]

    def moment_scale(self, size: float) -> float:
        """Lengths to a moment, so that the largest is drawn `size` long; 0 if all are rounding."""
        peak = max((abs(each.peak) for each in self.moments.values()), default=0.0)
        return size / peak if peak > self.least else 0.0


def _outlines(regions: Iterable[Region]) -> Iterator[tuple[str, ...]]:
    for region in regions:
        if region.kind in OUTLINED:
            yield region.points[region.kind == "sight" :]
        yield from _outlines(region.parts)


#: A support under the origin, one unit tall. A roller has a second line under it.
_PIN = np.array([[0, -0.6 - 1j], [-0.6 - 1j, 0.6 - 1j], [0.6 - 1j, 0], [-0.9 - 1j, 0.9 - 1j]])
_ROLLER = np.vstack([_PIN, [-0.9 - 1.35j, 0.9 - 1.35j]])


class Marker:
    """Finds a sketch's marks once, to place them for every step of a drag."""

    def __init__(self, model: Model) -> None:
        self.model = model
        applied = (region for rows in model.applied.values() for _, region in rows)
        rings = dict.fromkeys(_outlines([*model.regions.values(), *applied]))
        self.edges = [edge for ring in rings for edge in pairwise([*ring, ring[0]])]
        self.spreads = [load.ends for load in model.parts_by_name(DistributedLoad).values()]
        self.supports = active_supports(model)
        self.gauges = {
            name: (part.line[0], part.line[-1])
            for name, part in model.parts.items()
            if isinstance(part, ForceCap) or (isinstance(part, Load) and part.carrier)
        }
        self.bendings = list(model.parts_by_name(Bending))

    def marks(self, size: float, moved: Mapping[str, XY] | None = None) -> Marks:
        """With supports `size` tall, and perhaps some points `moved`."""
        xy = with_moved(self.model, moved)

        def lines(pairs: Iterable[Iterable[str]]) -> Floats:
            return np.array([[xy[name] for name in pair] for pair in pairs]).reshape(-1, 2, 2)

        symbols: list[Places] = [np.zeros((0, 2), np.complex128)]
        for part in self.supports:
            node, *way = (complex(*xy[name]) for name in (part.node, *part.direction))
            up = (way[1] - way[0]) / abs(way[1] - way[0]) if way else 1j
            symbols.append(node + size * up / 1j * (_ROLLER if way else _PIN))
        return Marks(
            lines(self.edges),
            lines(self.spreads),
            np.concatenate(symbols).view(np.float64).reshape(-1, 2, 2),
            dict(zip(self.gauges, lines(self.gauges.values()), strict=True)),
            1e-9 * self.model.size(FORM) * self.model.size(FORCE),
            {name: moments(self.model, name, xy) for name in self.bendings},
        )

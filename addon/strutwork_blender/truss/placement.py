"""For the Support and Load tools: a truss's reactions and loads, which are all on its nodes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats, norm

from ..placement.holder import (
    PIN,
    ROLLER,
    SUPPORT,
    Holder,
    Item,
    to_world,
    way_to_local,
    way_to_world,
)
from . import model

if TYPE_CHECKING:
    from strutwork.truss import Truss


def holder_of(context: Any, obj: Any) -> Holder | None:
    return TrussHolder(context, obj) if model.is_truss(obj) else None


class TrussHolder(Holder):
    """A support's key is its node's number, and a load's is its name, such as F2."""

    kinds = PIN, ROLLER
    no_other_kind = "A truss's joints are pins, so nothing can be clamped. Choose Pin or Roller."
    holds_cases = False
    plane: Floats

    def __init__(self, context: Any, obj: Any) -> None:
        super().__init__(context, obj)
        self.solution = model.in_hand(context)[1].solution
        self.truss = truss = self.solution.truss
        self.plane = model.plane_matrix(obj, truss)
        self.nodes, self.members = to_world(self.plane, truss.nodes), truss.bars

    def items(self) -> list[Item]:
        from strutwork.truss.model import LOAD, REACTION

        truss, found = self.truss, []
        for node in np.unique(truss.at[truss.roles == REACTION]).tolist():
            ways = truss.directions[(truss.at == node) & (truss.roles == REACTION)]
            kind, way = PIN if len(ways) > 1 else ROLLER, way_to_world(self.plane, -ways[0])
            found.append(Item(SUPPORT, self.nodes[[node]], kind, way, key=str(node)))
        for line in np.flatnonzero(truss.roles == LOAD).tolist():
            force = self._size(line) * way_to_world(self.plane, truss.directions[line])
            found.append(Item.of_force(self.nodes[[truss.at[line]]], force, key=f"F{line}"))
        return found

    def _size(self, line: int) -> float:
        element = len(self.truss.bars) + line
        given = self.truss.values[element]
        return float(np.nan_to_num(self.solution.forces[element] if np.isnan(given) else given))

    def add(self, item: Item) -> str | None:
        self._store(self._with(self.truss, item))
        if item.what == SUPPORT or item.is_point:
            return None
        return f"A truss is loaded at its nodes, so {len(item.points)} of them share the load."

    def change(self, old: Item, new: Item) -> None:
        self._store(self._with(self._without(old), new))

    def move(self, item: Item, by: Floats) -> None:
        self.change(item, self.shifted(item, by))

    def remove(self, item: Item) -> None:
        self._store(self._without(item))

    def _without(self, item: Item) -> Truss:
        if item.what == SUPPORT:
            return self.truss.with_support(int(item.key), None)
        return self.truss.without(item.key)

    def _with(self, truss: Truss, item: Item) -> Truss:
        """A load is added to any that its nodes have along the same line."""
        from strutwork.frame.routes import lever_shares
        from strutwork.truss.model import LOAD, PARALLEL

        nodes, way = list(map(self.node_at, item.points)), way_to_local(self.plane, item.way)[:2]
        if item.what == SUPPORT:
            angle = round(math.degrees(math.atan2(way[1], way[0])), 4)
            for node in nodes:
                truss = truss.with_support(node, item.kind.lower(), angle)
            return truss
        spans = np.diff(truss.nodes[nodes], axis=0)
        lengths = self.scale * (np.abs(spans @ [way[1], -way[0]]) if item.in_plan else norm(spans))
        shares = [1.0] if item.is_point else lever_shares(lengths, 0 * lengths, 1 + 0 * lengths)
        for node, share in zip(nodes, shares, strict=True):
            along, values = truss.directions @ way, truss.values[len(truss.bars) :]
            same = (truss.at == node) & (truss.roles == LOAD) & (1 - along**2 < PARALLEL**2)
            size = item.size * share + np.nan_to_num(values * along)[same][:1].sum()
            if size:
                truss = truss.with_load(node, size * way)
            elif same.any():
                truss = truss.without(f"F{same.argmax()}")
        return truss

    def _store(self, truss: Truss) -> None:
        from strutwork.truss import solve

        model.store(self.context, self.obj, solve(truss))

"""Names walls as a designer would: "the south wall", where north is +Y of the sketch."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from .plan import Plan

_POINTS = "east", "north", "west", "south"
_DIAGONALS = "north-east", "north-west", "south-west", "south-east"


def wall_titles(plan: Plan) -> list[str]:
    """For each wall, such as "the 2nd south wall from the west". No two are alike."""
    middles, ways, indoors = plan.sides
    alike: dict[tuple[str, int], list[int]] = defaultdict(list)
    for number, (wall, (x, y)) in enumerate(zip(plan.walls, ways.tolist(), strict=True)):
        left, right = indoors[number]
        if left == right:
            kind = "inner" if left else "free-standing"
        else:
            quarters = float(np.arctan2(x, -y) if right else np.arctan2(-x, y)) / (np.pi / 2)
            is_diagonal = abs(quarters % 1 - 0.5) < 0.2
            kind = _DIAGONALS[int(quarters % 4)] if is_diagonal else _POINTS[round(quarters) % 4]
        alike[kind, wall.storey].append(number)
    titles = [""] * len(plan.walls)
    for (kind, storey), numbers in alike.items():
        where = f" of storey {storey + 1}" * (plan.storeys > 1)
        places = middles[numbers].round(3)
        axis = int(np.ptp(places, axis=0).argmax())
        for rank, at in enumerate(np.lexsort((places[:, 1 - axis], places[:, axis])).tolist(), 1):
            counted = f"the {_ordinal(rank)} {kind} wall{where} from the {_POINTS[2 + axis]}"
            titles[numbers[at]] = counted if len(numbers) > 1 else f"the {kind} wall{where}"
    return titles


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def _ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{'th' if 10 < number % 100 < 14 else ending}"

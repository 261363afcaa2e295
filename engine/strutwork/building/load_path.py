"""Builds the roofs from the bottom up, takes their loads down, and gives one verdict."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..frame import Analysis, LoadCase, Verdict
from ..frame.preparation import CAUTION
from ..polygons import Polygons
from ..progress import Steps, finish
from .cases import WINDS, Cases
from .ledger import Fault, Footing, Ledger
from .masonry import CheckedWall
from .parts import COLUMNS, NO_COLUMNS, Buttress, Scheme
from .plan import Plan
from .roofs.analysed import AnalysedRoof, analysed
from .roofs.bearings import FRAME
from .roofs.placing import Placed, place
from .titles import capitalised

#: The cosine of the most that two pieces of one wall may turn.
_STRAIGHT = 0.9
_BOX = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]


@dataclass(frozen=True, eq=False)
class LoadPath:
    """A building with its loads taken down. Forces are those that a part puts on what is under it.

    `grounded` is all that reaches the ground: (k, 3) points, and (k, c, 6) forces and moments for
    each of the `cases`. The walls' and the slabs' solids are those of `scheme.walls`.
    """

    scheme: Scheme
    roofs: dict[str, AnalysedRoof]
    walls: list[CheckedWall]
    footings: list[Footing]
    cases: Cases
    grounded: tuple[Floats, Floats]
    faults: list[Fault]
    remarks: list[str]

    @property
    def frames(self) -> dict[str, Analysis]:
        """Each roof's analysed frame, with its columns."""
        return {name: each.analysis for name, each in self.roofs.items()}

    @property
    def ground_load(self) -> Floats:
        """(3,) the unfactored sum of what reaches the ground."""
        return self.cases.usual @ self.grounded[1][..., :3].sum(axis=0) + 0.0

    @property
    def mass(self) -> float:
        """Kilograms, of the roofs' and the columns' members."""
        return sum(each.mass or 0.0 for each in self.frames.values())

    @cached_property
    def buttresses(self) -> Polygons:
        """A closed box for each."""
        boxes = [np.zeros((0, 8, 3))]
        for wall in self.walls:
            descent, buttress = wall.descent, wall.setting.buttress
            if buttress is not None:
                at, (places, ways) = (
                    descent.buttressed,
                    wall.setting.wall.centres(descent.buttresses),
                )
                out = wall.setting.side * ways[:, None, ::-1] * [-1, 1]
                reach = descent.thicknesses[at, None] / 2 + np.array([0, 0, 1, 1]) * buttress.depth
                along = (
                    wall.setting.side * buttress.width * np.array([[-0.5], [0.5], [0.5], [-0.5]])
                )
                corners = np.tile(
                    places[:, None] + along * ways[:, None] + reach[..., None] * out, (1, 2, 1)
                )
                levels = np.repeat(np.column_stack([descent.bases, descent.tops])[at], 4, axis=1)
                boxes.append(np.concatenate([corners, levels[..., None]], axis=2))
        points = np.concatenate(boxes).reshape(-1, 3)
        faces = [[first + at for at in face] for first in range(0, len(points), 8) for face in _BOX]
        return Polygons.from_lists(points, faces)

    @cached_property
    def verdicts(self) -> list[tuple[str, Verdict]]:
        """Each part's name and verdict, the weakest first."""
        found = [(f.part, Verdict(False, f.heading, f.message)) for f in self.faults]
        found += [(f'roof "{name}"', each.verdict) for name, each in self.frames.items()]
        found += [(wall.full_name, wall.verdict) for wall in self.walls]
        return sorted(
            found, key=lambda e: (e[1].solved, -np.inf if e[1].use is None else -e[1].use)
        )

    @property
    def weakest(self) -> str:
        """The name of the part that governs, such as `the south wall (a b)`."""
        return self.verdicts[0][0]

    @cached_property
    def verdict(self) -> Verdict:
        """The weakest part's, with its name. It is solved only if every part stands."""
        name, first = self.verdicts[0]
        if first.solved:
            return replace(first, message=f"The weakest part is {name}. {first.message}")
        others = list(
            dict.fromkeys(n for n, each in self.verdicts if not each.solved and n != name)
        )
        more = ", ".join(others[:6]) + f" and {len(others) - 6:,} more" * (len(others) > 6)
        also = f" These fail too: {more}." * bool(others)
        return replace(first, message=f"{capitalised(name)}: {first.message}{also}")

    @property
    def solved(self) -> bool:
        return self.verdict.solved

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the numbers must know."""
        notes = list(self.remarks)
        for name, each in self.frames.items():
            notes += [f'Roof "{name}": {note}' for note in each.notes if note != CAUTION]
        if (lift := max((wall.uplift for wall in self.walls), default=0.0)) > 0.05:
            notes.append(
                f"Bearings pull up by as much as {lift:.3g} kN. They need straps that reach "
                f"{self.scheme.masonry.anchor:g} m down the wall."
            )
        pulls = [(self.cases.factors @ each.forces[:, 2]).max() for each in self.footings]
        if (pull := max(pulls, default=0.0)) > 0.05:
            notes.append(f"A foot pulls up by as much as {pull:.3g} kN. It must be anchored.")
        if self.walls:
            notes.append(
                "Each wall stands free, with no tension, and no help from corners or floors. "
                "Lintels, slabs, fixings and foundations are not designed."
            )
        if not any(name in WINDS for name in self.cases.names):
            notes.append("There is no wind.")
        return [*notes, CAUTION]


def take_down(scheme: Scheme, previous: LoadPath | None = None, resize: bool = True) -> LoadPath:
    """Lay out and size the roofs, and take every load case down to the ground.

    For a drag, give the `previous` result and do not `resize`. The roofs then keep their sections,
    and are checked only when a verdict is read.
    """
    return finish(take_down_in_steps(scheme, previous, resize))


def take_down_in_steps(
    scheme: Scheme, previous: LoadPath | None = None, resize: bool = True
) -> Steps[LoadPath]:
    """`take_down`, for a host that shows progress."""
    plan = Plan(scheme.walls, scheme.ground)
    buttresses = _buttresses(scheme, plan)
    placed = yield from lay_out(scheme, plan)
    roofs: dict[str, AnalysedRoof] = {}
    carried: dict[str, list[LoadCase]] = defaultdict(list)
    for roof in reversed(scheme.from_below()):
        name, last = roof.name, None if previous is None else previous.roofs.get(roof.name)
        with _naming(name):
            if roof.on == COLUMNS and not roof.columns:
                raise InputError(NO_COLUMNS)
            roofs[name] = yield from analysed(placed[name], carried[name], last, resize)
        carried[roof.on or ""] += _onto_frame(roofs[name])
    yield "Taking the loads down"
    ledger = Ledger(scheme, plan, {roof.name: roofs[roof.name] for roof in scheme.roofs})
    walls = yield from ledger.closed(buttresses)
    points, forces = (np.concatenate(each) for each in zip(*ledger.grounded, strict=True))
    found = ledger.footings, ledger.cases, (points, forces), ledger.faults, ledger.remarks
    return LoadPath(scheme, ledger.roofs, walls, *found)


def lay_out(scheme: Scheme, plan: Plan) -> Steps[dict[str, Placed]]:
    """Each roof's frame on whatever supports it has so far, not yet loaded or sized."""
    placed: dict[str, Placed] = {}
    for roof in scheme.from_below():
        yield f"Laying out {roof.name}"
        with _naming(roof.name):
            placed[roof.name] = place(roof, plan, placed.get(roof.on or ""))
    return placed


def judged(result: LoadPath) -> Steps[LoadPath]:
    """Checks one part at a time, so that reading the `verdict` then takes no time."""
    for name, each in result.frames.items():
        yield f"Checking {name}"
        _ = each.verdict
    for wall in result.walls:
        yield f"Checking {wall.title}"
        _ = wall.verdict
    return result


@contextmanager
def _naming(roof: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f'Roof "{roof}": {error}') from error


def _onto_frame(roof: AnalysedRoof) -> list[LoadCase]:
    rows = [at for at, each in enumerate(roof.bearings) if each.on == FRAME]
    nodes = np.array([roof.bearings[at].index for at in rows], np.int64)
    return [
        LoadCase(name, nodes, forces[rows, :3], permanent=name in roof.permanent)
        for name, forces in (roof.pressures.items() if rows else ())
    ]


def _buttresses(scheme: Scheme, plan: Plan) -> dict[str, Buttress]:
    names = {" ".join(w.name.split()[::step]): w.name for step in (-1, 1) for w in plan.walls}
    found: dict[str, Buttress] = {}
    named: set[str] = set()
    for each in scheme.buttresses:
        name = names.get(" ".join(each.wall.split()))
        if not (pieces := [name] if name else _pieces(each.wall.split(), plan)):
            known = ", ".join(f'"{wall.name}"' for wall in plan.walls[:12]) or "none"
            raise InputError(f"A buttress is on {each.wall[:80]!r}, but the walls are {known}.")
        if name in named:
            raise InputError(f'The wall "{name}" is given buttresses twice. Remove one set.')
        named |= {name} if name else set()
        found |= {piece: each for piece in pieces if name or piece not in found}
    return found


def _pieces(ends: list[str], plan: Plan) -> list[str]:
    """The walls that the one between two joints was split into: a run with no corner in it."""
    leaving = defaultdict(list)
    for wall in plan.walls:
        ways = wall.centres(np.array([0, wall.length]))[1]
        first, *_, last = wall.name.split()
        leaving[first].append((wall.name, last, ways))
        leaving[last].append((wall.name, first, -ways[::-1]))
    for name, joint, ways in leaving[ends[0]] if len(ends) == 2 else ():
        run = [name]
        while joint != ends[1] and len(run) < len(plan.walls):
            onward = [each for each in leaving[joint] if each[2][0] @ ways[1] > _STRAIGHT]
            if not onward:
                break
            name, joint, ways = onward[0]
            run.append(name)
        if joint == ends[1]:
            return run
    return []

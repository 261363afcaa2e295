"""Builds the roofs from the bottom up, takes their loads down, and gives one verdict."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask
from ..errors import InputError, counted
from ..frame import Analysis, LoadCase, Verdict
from ..frame.preparation import CAUTION
from ..planar import inside
from ..polygons import Polygons
from ..progress import Steps, finish
from . import floors
from .cases import FLOORS, SLABS, WINDS, Cases, cases_of
from .masonry import CheckedWall
from .parts import Buttress, Scheme
from .plan import TOUCH, Plan
from .roofs.analysed import AnalysedRoof, analysed
from .roofs.bearings import FRAME, GROUND, NOTHING, WALL, Bearing
from .roofs.placing import Placed, place
from .strips import Load, Setting

UNSUPPORTED = "Rests on nothing"
_BOX = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]


@dataclass(frozen=True, eq=False)
class Fault:
    """Why a `part` fails, apart from its strength. `points`, (k, 3), are where."""

    part: str
    heading: str
    message: str
    points: Floats = field(default_factory=lambda: np.zeros((0, 3)))


@dataclass(frozen=True, eq=False)
class Footing:
    """What a column, or a roof that stands on the ground, puts on the (3,) `point` under it.

    `forces`, (c, 6), are the force and the moment in each case.
    """

    roof: str
    point: Floats
    forces: Floats
    on: str
    is_column: bool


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
        found += [(f"wall {wall.name}", wall.verdict) for wall in self.walls]
        return sorted(
            found, key=lambda e: (e[1].solved, -np.inf if e[1].use is None else -e[1].use)
        )

    @property
    def weakest(self) -> str:
        """The name of the part that governs, such as `wall a b`."""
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
        return replace(first, message=f"{name[0].upper()}{name[1:]}: {first.message}{also}")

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
    plan, order = Plan(scheme.walls, scheme.ground), scheme.from_below()
    buttresses = _buttresses(scheme, plan)
    placed: dict[str, Placed] = {}
    roofs: dict[str, AnalysedRoof] = {}
    carried: dict[str, list[LoadCase]] = defaultdict(list)
    name = ""
    try:
        for roof in order:
            yield f"Laying out {(name := roof.name)}"
            placed[name] = place(roof, plan, placed.get(roof.on or ""))
        for roof in reversed(order):
            last = None if previous is None else previous.roofs.get(roof.name)
            name = roof.name
            roofs[name] = yield from analysed(placed[name], carried[name], last, resize)
            carried[roof.on or ""] += _onto_frame(roofs[name])
    except InputError as error:
        raise InputError(f'Roof "{name}": {error}') from error
    yield "Taking the loads down"
    ledger = _Ledger(scheme, plan, {roof.name: roofs[roof.name] for roof in scheme.roofs})
    return ledger.closed(buttresses)


def _onto_frame(roof: AnalysedRoof) -> list[LoadCase]:
    rows = [at for at, each in enumerate(roof.bearings) if each.on == FRAME]
    nodes = np.array([roof.bearings[at].index for at in rows], np.int64)
    return [
        LoadCase(name, nodes, forces[rows, :3], permanent=name in roof.permanent)
        for name, forces in (roof.pressures.items() if rows else ())
    ]


def _buttresses(scheme: Scheme, plan: Plan) -> dict[str, Buttress]:
    names = {" ".join(w.name.split()[::step]): w.name for step in (-1, 1) for w in plan.walls}
    found = {}
    for each in scheme.buttresses:
        if (name := names.get(" ".join(each.wall.split()))) is None:
            known = ", ".join(f'"{wall.name}"' for wall in plan.walls[:12]) or "none"
            raise InputError(f"A buttress is on {each.wall[:80]!r}, but the walls are {known}.")
        if name in found:
            raise InputError(f'The wall "{name}" is given buttresses twice. Remove one set.')
        found[name] = each
    return found


class _Ledger:
    """Keeps account of every load, from the roofs down, until it is in the ground."""

    def __init__(self, scheme: Scheme, plan: Plan, roofs: dict[str, AnalysedRoof]) -> None:
        self.scheme, self.plan, self.roofs = scheme, plan, roofs
        wind = scheme.masonry.wind
        self.wind = max((r.wind for r in scheme.roofs), default=0.0) if wind is None else wind
        self.slabs = [floors.slabs(plan, storey) for storey in range(plan.storeys)]
        names = [name for each in roofs.values() for name in each.pressures]
        names += [*WINDS] * bool(self.wind) + [SLABS, FLOORS] * any(self.slabs)
        loadings = [each.analysis.structure.external.loading for each in roofs.values()]
        own = [each for loading in loadings if loading for each in loading.combinations]
        self.cases = cases_of(names, {n for each in roofs.values() for n in each.permanent}, own)
        self.on_walls: dict[int, list[Load]] = defaultdict(list)
        self.pushers: dict[int, list[str]] = defaultdict(list)
        #: The walls under a roof that has no forces.
        self.unknown: set[int] = set()
        self.grounded: list[tuple[Floats, Floats]] = [(np.zeros((0, 3)), self.cases.stacked({}, 0))]
        self.footings: list[Footing] = []
        self.faults: list[Fault] = []
        self.remarks: list[str] = []

    def closed(self, buttresses: dict[str, Buttress]) -> LoadPath:
        plan, walls = self.plan, {}
        if (built := self.scheme.walls) is not None:
            faults = [built.solution.message] * (not built.solution.solved) + built.faults
            self.faults += [Fault("the wall sketch", "Not built", each) for each in faults]
        for name, roof in self.roofs.items():
            self._roof(name, roof)
        bases = np.array([min(wall.member.bases) for wall in plan.walls])
        for storey in reversed(range(plan.storeys)):
            on_slabs = [
                [floors.own_loads(s, self.scheme.floor_load, self.cases)]
                for s in self.slabs[storey]
            ]
            for number in sorted(np.flatnonzero(plan.of_storey(storey)), key=lambda at: -bases[at]):
                walls[number] = self._wall(number, buttresses.get(plan.walls[number].name))
                self._foot(number, walls[number], bases < bases[number] - TOUCH, on_slabs)
            for slab, loads in zip(self.slabs[storey], on_slabs, strict=True):
                points, forces = (np.concatenate(each) for each in zip(*loads, strict=True))
                passed, fault = floors.passed_down(
                    slab, points, forces, plan, bases < slab.level - TOUCH
                )
                for number, load in passed.items():
                    self.on_walls[number].append(load)
                if fault:
                    heading = "Too flexible" if passed else UNSUPPORTED
                    self.faults.append(Fault(f"the {slab.name}", heading, fault))
        points, forces = (np.concatenate(each) for each in zip(*self.grounded, strict=True))
        checked = [walls[number] for number in sorted(walls)]
        found = self.footings, self.cases, (points, forces), self.faults, self.remarks
        return LoadPath(self.scheme, self.roofs, checked, *found)

    def _roof(self, name: str, roof: AnalysedRoof) -> None:
        bearings, part = roof.bearings, f'roof "{name}"'
        points = roof.placed.frame.nodes[[each.node for each in bearings]]
        forces = self.cases.stacked(roof.pressures, len(bearings))
        self.faults += [Fault(part, "No vault", each) for each in roof.placed.framing.faults]
        self.remarks += [f'Roof "{name}": {note}' for note in roof.placed.framing.notes]
        shares: dict[int, list[tuple[int, Floats]]] = defaultdict(list)
        for at, bearing in enumerate(bearings):
            if bearing.is_column or bearing.on == GROUND:
                self.footings.append(
                    Footing(name, points[at], forces[at], bearing.on, bearing.is_column)
                )
            for number, share in _shared(bearing, forces[at]) if bearing.on == WALL else ():
                shares[number].append((at, share))
        for number, taken in shares.items():
            places = points[[at for at, _ in taken]]
            stations = self.plan.stations(places, number)
            load = Load(name, stations, places, np.array([share for _, share in taken]), True)
            self.on_walls[number].append(load)
            self.pushers[number] += [name] * (not roof.roof.slides)
            self.unknown |= set() if roof.pressures else {number}
        kinds = np.array([each.on for each in bearings])
        self.grounded.append((points[kinds == GROUND], forces[kinds == GROUND]))
        if len(loose := points[kinds == NOTHING]):
            x, y, z = loose[0].round(3) + 0.0
            words = (
                f"There is nothing under {counted(len(loose), 'support')}, as at ({x:g}, {y:g}, "
                f"{z:g}). Put a wall or a column there, or move the roof."
            )
            self.faults.append(Fault(part, UNSUPPORTED, words, loose))

    def _wall(self, number: int, buttress: Buttress | None) -> CheckedWall:
        side, loads = self.plan.outward[number], self.on_walls[number]
        wall, wind = self.plan.walls[number], self.wind * bool(side)
        setting = Setting(
            wall, loads, self.cases, self.scheme.masonry, side or -1.0, wind, buttress
        )
        checked = CheckedWall(setting)
        checked.pushed_by = self.pushers[number]
        if number in self.unknown:
            words = "What rests on it has no forces, so its load is not known. Mend that first."
            checked.fault = Verdict(False, "Not checked", words)
        return checked

    def _foot(
        self,
        number: int,
        wall: CheckedWall,
        lower: Mask,
        on_slabs: list[list[tuple[Floats, Floats]]],
    ) -> None:
        """Put each strip's load on the ground, on the wall under it, or else on a slab."""
        plan, points, forces = self.plan, wall.descent.feet, wall.descent.foot
        is_grounded = min(wall.setting.wall.member.bases) <= plan.ground + TOUCH
        if is_grounded and not lower.any():
            self.grounded.append((points, forces))
            return
        seats = plan.seats(points, lower, wall.descent.ways, floors.slab_thickness(plan))
        for below in np.unique(seats.walls[seats.found]).tolist():
            mine = seats.walls == below
            load = Load(f"wall {wall.name}", seats.stations[mine], points[mine], forces[mine])
            self.on_walls[below].append(load)
            self.unknown |= {below} if number in self.unknown else set()
        if is_grounded:
            self.grounded.append((points[~seats.found], forces[~seats.found]))
            return
        loose = unseated = ~seats.found & forces.any(axis=(1, 2))
        for slab, loads in zip(self.slabs[wall.setting.wall.storey], on_slabs, strict=True):
            mine = loose & inside(slab.region, points[:, :2]) & (points[:, 2] <= slab.level + TOUCH)
            loads.append((points[mine], forces[mine]))
            loose = loose & ~mine
        if loose.any():
            words = f"{wall.descent.widths[loose].sum():.3g} m of it has no wall or floor under it."
            remedy = 'Add one, or raise the building\'s "ground".'
        elif unseated.any() and self.on_walls[number]:
            words, loose = "It carries a load, but stands on a slab alone.", unseated
            remedy = "Put a wall under it."
        else:
            note = f"Wall {wall.name} stands on a slab, which must be designed for it."
            self.remarks += [note] * bool(unseated.any())
            return
        wall.fault = Verdict(False, UNSUPPORTED, f"{words} {remedy}")
        self.faults.append(
            Fault(f"wall {wall.name}", UNSUPPORTED, wall.fault.message, points[loose])
        )


def _shared(bearing: Bearing, forces: Floats) -> list[tuple[int, Floats]]:
    """Which walls take a bearing's (c, 6) forces: each guide those along it, its own the rest."""
    shares = {bearing.index: forces.copy()}
    if bearing.guides:
        ways = np.array([guide[1:] for guide in bearing.guides])
        amounts = forces[:, :2] @ np.linalg.pinv(ways)
        for (number, _, _), way, amount in zip(bearing.guides, ways, amounts.T, strict=True):
            shares[bearing.index][:, :2] -= np.outer(amount, way)
            shares.setdefault(number, np.zeros(forces.shape))[:, :2] += np.outer(amount, way)
    return list(shares.items())

"""Keeps account of every load, from the roofs' bearings through walls and slabs to the ground."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Mask
from ..errors import counted
from ..frame import Verdict
from ..planar import inside
from ..progress import Steps
from . import floors
from .cases import FLOORS, SLABS, WINDS, cases_of
from .masonry import CheckedWall
from .parts import Buttress, Scheme
from .plan import TOUCH, Plan
from .roofs.analysed import AnalysedRoof
from .roofs.bearings import GROUND, NOTHING, WALL, Bearing
from .strips import Load, Setting
from .titles import capitalised, wall_titles

UNSUPPORTED = "Rests on nothing"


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


class Ledger:
    """Once it is `closed`, every load is `grounded`, or there is a fault that says why not."""

    def __init__(self, scheme: Scheme, plan: Plan, roofs: dict[str, AnalysedRoof]) -> None:
        self.scheme, self.plan, self.roofs = scheme, plan, roofs
        wind, self.titles = scheme.masonry.wind, wall_titles(plan)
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

    def closed(self, buttresses: dict[str, Buttress]) -> Steps[list[CheckedWall]]:
        """The walls, in the order of the sketch."""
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
                yield "Taking the loads down"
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
        return [walls[number] for number in sorted(walls)]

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
            other = "take them off its frame" if roof.roof.kind == "frame" else "move the roof"
            words = (
                f"There is nothing under {counted(len(loose), 'support')}, as at ({x:g}, {y:g}, "
                f"{z:g}). Put a wall or a column there, or {other}."
            )
            self.faults.append(Fault(part, UNSUPPORTED, words, loose))

    def _wall(self, number: int, buttress: Buttress | None) -> CheckedWall:
        side, loads = self.plan.outward[number], self.on_walls[number]
        wall, wind = self.plan.walls[number], self.wind * bool(side)
        setting = Setting(
            wall, loads, self.cases, self.scheme.masonry, side or -1.0, wind, buttress
        )
        checked = CheckedWall(setting, self.titles[number])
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
            note = f"{capitalised(wall.full_name)} stands on a slab, which must be designed for it."
            self.remarks += [note] * bool(unseated.any())
            return
        wall.fault = Verdict(False, UNSUPPORTED, f"{words} {remedy}")
        self.faults.append(Fault(wall.full_name, UNSUPPORTED, wall.fault.message, points[loose]))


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

"""What a frame carries besides the loads on its nodes: area loads, line loads and load cases."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import numpy as np

from ..arrays import Floats, Ints, norm, sum_by
from ..errors import InputError
from ..polygons import Polygons
from .fields import coerce
from .frame import Frame
from .roof import PLAN_AXES, Roof
from .sections import GRAVITY, Sections, check_range

#: The case of the loads that are always there: those on the nodes, `plan`, and settlements.
GIVEN = "given"
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
#: A case "NAME -x" is a half of the case NAME, and never acts with that or with another half.
HALVES = "-x", "+x", "-y", "+y"
MAX_CASES, MAX_COMBINATIONS = 100, 500


@dataclass(frozen=True, eq=False)
class LoadCase:
    """(k, 3) `forces` on `nodes`, and (j, 3) `lines`, per length, on `members`, in world axes.

    A case is variable, as people or snow are, unless it is `permanent`. One named as a ready case
    is, such as "given" or "snow", adds to that.
    """

    name: str = GIVEN
    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    forces: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    members: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    lines: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    permanent: bool = False

    def __post_init__(self) -> None:
        _check_name(self.name, "load case")
        for places, vectors, noun in (
            ("nodes", "forces", "load"),
            ("members", "lines", "line load"),
        ):
            count = len(coerce(self, places, f"{noun}'s {places[:-1]}", int))
            if len(coerce(self, vectors, noun, float, 3)) != count:
                raise InputError(f"Each {noun} needs one {places[:-1]} and one vector.")

    def half(self, frame: Frame, side: str, middle: float) -> LoadCase:
        """The part on one `side`, such as "-x", of the coordinate `middle`.

        A member that is cut keeps its share, spread along it. A node on the cut keeps half.
        """
        offsets = (frame.nodes[:, "xy".index(side[1])] - middle) * (-1 if side[0] == "-" else 1)
        offsets[np.abs(offsets) < 1e-6 * np.ptp(frame.nodes, axis=0).max()] = 0
        ends = offsets[frame.members[self.members]]
        sizes = np.abs(ends).sum(axis=1)
        shares = np.where(sizes, np.maximum(ends, 0).sum(axis=1) / np.where(sizes, sizes, 1), 0.5)
        forces = self.forces * (np.sign(offsets[self.nodes, None]) + 1) / 2
        lines = self.lines * shares[:, None]
        return replace(self, name=f"{self.name} {side}", forces=forces, lines=lines)


@dataclass(frozen=True)
class Combination:
    """Load cases that act together, by name, each with its factor."""

    name: str
    factors: Mapping[str, float]

    def __post_init__(self) -> None:
        _check_name(self.name, "combination")
        values = self.factors.values() if isinstance(self.factors, Mapping) else [None]
        if not values or not all(isinstance(v, (int, float)) and abs(v) < 1e8 for v in values):
            raise InputError(f"The combination {self.name!r} needs a number for each of its cases.")


def _check_name(name: object, noun: str) -> None:
    if not isinstance(name, str) or not 0 < len(name.strip()) <= 80 or _CONTROL.search(name):
        raise InputError(f"A {noun} needs a name of 1 to 80 letters, on one line.")


@dataclass(frozen=True, eq=False)
class Loading:
    """What acts besides the frame's own point loads. Weight acts against the axis that is `up`.

    `area` is a force per unit of the `faces`' true area, as of cladding; `plan` is per unit of
    their area seen from above. Only the faces' corners are read: they index the frame's nodes.
    Without faces, the top of the frame is loaded; a plane frame carries a strip of this `width`.

    `snow` is per area in plan, on all and on each half. `wind` is a pressure, which presses, sucks,
    and blows from each side. With either of them, or with `cases` of other names than "given",
    permanent loads get the `permanent_factor` and variable ones the `variable_factor`. Any
    `combinations` take the place of the ready ones.
    """

    area: float = 0.0
    plan: float = 0.0
    self_weight: bool = False
    faces: Polygons | None = None
    snow: float = 0.0
    wind: float = 0.0
    cases: tuple[LoadCase, ...] = ()
    combinations: tuple[Combination, ...] = ()
    permanent_factor: float = 1.35
    variable_factor: float = 1.5
    width: float = 1.0
    up: str = "z"

    def __post_init__(self) -> None:
        if not all(math.isfinite(load) for load in (self.area, self.plan, self.snow, self.wind)):
            raise InputError("An area load must be a finite number.")
        if min(self.snow, self.wind) < 0:
            raise InputError("Snow and wind cannot be below zero. Suction is one of wind's cases.")
        for name in ("permanent_factor", "variable_factor", "width"):
            check_range(name.replace("_", " "), getattr(self, name))
        if self.up not in PLAN_AXES:
            raise InputError(f'The axis that is up is "z" or "y", not {str(self.up)[:40]!r}.')
        for each in fields(self):
            if isinstance(each.default, float | bool):
                object.__setattr__(self, each.name, type(each.default)(getattr(self, each.name)))
        object.__setattr__(self, "cases", tuple(self.cases))
        object.__setattr__(self, "combinations", tuple(self.combinations))
        if len({case.name for case in self.cases}) > MAX_CASES:
            raise InputError(f"There may be up to {MAX_CASES} load cases.")
        if len(self.combinations) > MAX_COMBINATIONS:
            raise InputError(f"There may be up to {MAX_COMBINATIONS} combinations.")

    @property
    def upward(self) -> Floats:
        return np.eye(3)["xyz".index(self.up)]

    @property
    def on_roof(self) -> bool:
        """Whether any of it is spread over an area."""
        return bool(self.area or self.plan or self.snow or self.wind)

    @property
    def is_empty(self) -> bool:
        return not (self.on_roof or self.self_weight or self.cases or self.combinations)

    def over(self, stored: Loading) -> Loading:
        """These settings where they are not the defaults, else the `stored` ones; and all cases."""
        plain = Loading()
        names = [f.name for f in fields(self) if getattr(self, f.name) != getattr(plain, f.name)]
        new = {combination.name for combination in self.combinations}
        kept = tuple(old for old in stored.combinations if old.name not in new)
        lists = {"cases": stored.cases + self.cases, "combinations": kept + self.combinations}
        return replace(stored, **{name: getattr(self, name) for name in names} | lists)

    def applied(self, frame: Frame) -> Floats:
        """(n, 3) the frame's point loads, with `area` and `plan`."""
        external, count = frame.external, len(frame.nodes)
        loads = sum_by(external.nodes[external.is_load], external.vectors[external.is_load], count)
        if self.area or self.plan:
            roof = Roof.of(frame, self.faces, self.up, self.width)
            totals = self.area * norm(roof.areas) + self.plan * np.abs(roof.areas @ self.upward)
            loads -= np.outer(roof.to_nodes @ totals, self.upward)
        return loads

    def weights(self, frame: Frame, sections: Sections | None) -> Floats:
        """(n, 3) self-weight in kN, half of each member's at each of its ends."""
        if not self.self_weight:
            return np.zeros(frame.nodes.shape)
        halves = np.repeat(weights_per_length(frame, sections) * frame.lengths / 2, 2)
        return 0.0 - np.outer(
            np.bincount(frame.members.ravel(), halves, len(frame.nodes)), self.upward
        )


def weights_per_length(frame: Frame, sections: Sections | None) -> Floats:
    """(m,) kN/m."""
    if sections is None:
        raise InputError("Self-weight needs sections. Give a diameter, or have them sized.")
    return sections.each(sections.areas, frame) * sections.material.density * GRAVITY / 1000

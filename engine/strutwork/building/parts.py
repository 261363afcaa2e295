"""What a designer gives: walls, roofs, columns and buttresses. Units are metres and kilonewtons."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..frame import MATERIALS, SERIES, Frame, Joints
from ..grids.projection import numbers

if TYPE_CHECKING:
    from ..walls import Building

KINDS = ("trusses", "arches", "grid", "vault", "frame")
SHAPES = ("flat", "pitched", "barrel", "dome")
BEARINGS, FEET = ("sliding", "pinned"), ("clamped", "pinned")
WALLS, COLUMNS = "walls", "columns"
NO_COLUMNS = 'A roof on columns needs some: "columns = [[0, 0], [9, 0], ...]".'
MAX_ROOFS, MAX_COLUMNS, MAX_CORNERS, MAX_MEMBERS, MAX_WALLS = 50, 500, 2_000, 60_000, 2_000


def _within(part: object, low: float, high: float, *names: str) -> None:
    for name in names:
        value = getattr(part, name)
        if value is not None and not (isinstance(value, (int, float)) and low <= value <= high):
            raise InputError(f'"{name}" must be from {low:g} to {high:g}, not {str(value)[:40]}.')


def _among(part: object, name: str, choices: Sequence[str]) -> None:
    if (value := getattr(part, name)) is not None and value not in choices:
        raise InputError(f'"{name}" is one of {", ".join(choices)}, not {str(value)[:40]!r}.')


def _lines(given: object) -> dict[str, Floats]:
    fault = '"drawn_on" needs a line of places for each wall, as in { "a b" = [[0, 0], [8, 0]] }'
    if not isinstance(given, Mapping) or len(given) > MAX_WALLS:
        raise InputError(f"{fault}, and may have {MAX_WALLS:,} walls.")
    lines = {str(name): numbers(line, (-1, 2), fault) for name, line in given.items()}
    for line in lines.values():
        if not 1 < len(line) <= MAX_CORNERS or not np.diff(line, axis=0).any(axis=1).all():
            raise InputError(f"{fault}, with 2 to {MAX_CORNERS:,} places that differ.")
    return lines


@dataclass(frozen=True, eq=False)
class Column:
    """It stands `at` (x, y), with its foot at the level `base`, and reaches up to its roof.

    With `branches`, the trunk forks to so many nodes, at the share `fork` of its height.
    """

    at: Floats
    base: float = 0.0
    foot: str = "clamped"
    branches: int = 0
    fork: float = 0.6

    def __post_init__(self) -> None:
        object.__setattr__(self, "at", numbers(self.at, (2,), "A column's place is two numbers"))
        _among(self, "foot", FEET)
        _within(self, -1e5, 1e5, "base")
        _within(self, 0.1, 0.95, "fork")
        if self.branches not in (0, *range(3, 13)):
            raise InputError("A column has from 3 to 12 branches, or 0 if it is plain.")


@dataclass(frozen=True, eq=False)
class RoofLoad:
    """A (3,) `force` on the top of a roof: in kN `at` (x, y), or in kN/m from there `to` a place.

    With a `case` it comes and goes, and with `halves` also on either half of its line. A line is
    measured on the roof, or if `in_plan`, across the force.
    """

    at: Floats
    force: Floats
    to: Floats | None = None
    case: str = ""
    in_plan: bool = False
    halves: bool = False

    def __post_init__(self) -> None:
        for key in ("at", "to")[: 1 + (self.to is not None)]:
            place = numbers(getattr(self, key), (2,), "A load's place is two numbers")
            object.__setattr__(self, key, place)
        object.__setattr__(self, "force", numbers(self.force, (3,), "A force is three numbers"))
        if self.to is not None and np.abs(self.to - self.at).max() < 1e-6:
            raise InputError('A line load needs a length. Leave "to" out for a point load.')
        if self.case in ("masonry", "slabs"):
            raise InputError(f'The case "{self.case}" is the building\'s own. Choose another name.')
        if self.halves and (self.to is None or not self.case):
            raise InputError('Only a line load with a "case" can have "halves".')


@dataclass(frozen=True, eq=False)
class Roof:
    """A frame that rests `on` "walls", "columns", or another roof by its name.

    On walls it covers a `storey`, by default the top one; or the `rooms` that hold the (k, 2)
    places; or an `outline`. `frame` is the whole roof if the `kind` is "frame", and else a plane
    frame to repeat. A whole one, and the `rooms`, follow the walls that they were `drawn_on`: their
    (k, 2) centre lines, by name. What is None is chosen to suit. docs/building.md has every field.
    """

    name: str = "roof"
    kind: str = "trusses"
    on: str | None = None
    rooms: Floats | None = None
    storey: int | None = None
    outline: Floats | None = None
    height: float | None = None
    columns: Sequence[Column] = ()
    frame: Frame | None = None
    shape: str | None = None
    rise: float | None = None
    depth: float | None = None
    overhang: float = 0.0
    spacing: float = 3.0
    size: float = 1.5
    direction: float | None = None
    pattern: str = "quads"
    joints: str | None = None
    bearings: str | None = None
    tie: bool | None = None
    plan_load: float | None = None
    cladding: float = 0.0
    snow: float = 0.0
    wind: float = 0.0
    material: str = "steel"
    series: str | None = None
    loads: Sequence[RoofLoad] = ()
    drawn_on: Mapping[str, Floats] | None = None

    def __post_init__(self) -> None:
        name = self.name
        if not isinstance(name, str) or not 0 < len(name) <= 80 or not name.isprintable():
            raise InputError("A roof needs a name of 1 to 80 letters, on one line.")
        if name in (WALLS, COLUMNS):
            raise InputError(f'A roof cannot be named "{name}". Choose another name.')
        choices = {"kind": KINDS, "shape": SHAPES, "bearings": BEARINGS, "series": SERIES}
        for key, words in {**choices, "material": MATERIALS}.items():
            _among(self, key, list(words))
        _within(self, 0, 1000, "rise", "depth", "overhang", "plan_load", "cladding", "snow", "wind")
        _among(self, "joints", ("pinned", "rigid"))
        if self.joints is not None and self.frame is not None:
            joints = Joints.all(self.joints, len(self.frame.members))
            object.__setattr__(self, "frame", replace(self.frame, joints=joints))
        _within(self, 0.1, 1000, "spacing", "size")
        _within(self, -1e5, 1e5, "height", "direction")
        _within(self, 1, 1000, "storey")
        for key in ("rooms", "outline"):
            if (given := getattr(self, key)) is not None:
                places = numbers(given, (-1, 2), f'"{key}" must be places of two numbers each')
                if not 0 < len(places) <= MAX_CORNERS:
                    raise InputError(f'"{key}" needs from 1 to {MAX_CORNERS:,} places.')
                object.__setattr__(self, key, places)
        for key in ("columns", "loads"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
            if len(getattr(self, key)) > MAX_COLUMNS:
                raise InputError(f"A roof may have {MAX_COLUMNS} {key}.")
        if self.drawn_on is not None:
            object.__setattr__(self, "drawn_on", _lines(self.drawn_on))
        if self.on is None:
            object.__setattr__(self, "on", COLUMNS if self.columns else WALLS)
        self._check_together()

    def _check_together(self) -> None:
        kind = self.kind
        if self.on == COLUMNS and not self.columns and self.outline is None and kind != "frame":
            raise InputError(NO_COLUMNS)
        if (self.frame is None and kind == "frame") or (self.frame and kind in ("grid", "vault")):
            raise InputError(
                'A "file" is needed by the kind "frame", and suits trusses and arches.'
            )
        if self.shape == "dome" and kind in ("trusses", "arches"):
            raise InputError('A row of plane frames makes no dome. Use the kind "grid" or "vault".')
        if self.rise == 0 and (self.shape not in (None, "flat") or kind in ("arches", "vault")):
            raise InputError('This roof needs a "rise" above zero.')
        if self.rooms is not None and self.outline is not None:
            raise InputError('Give a roof "rooms" or an "outline", not both.')

    @property
    def given_load(self) -> float:
        """kN/m² of plan: the `plan_load`; or else 1, but none on a frame with loads of its own."""
        if self.plan_load is not None:
            return self.plan_load
        if self.frame is None or self.kind != "frame":
            return 1.0
        external = self.frame.external
        return float(not (external.is_load.any() or external.loading))

    @property
    def lacks_columns(self) -> bool:
        """Whether it is on plain columns alone, and no three of them make a triangle."""
        if self.on != COLUMNS or any(column.branches for column in self.columns):
            return False
        places = np.reshape([column.at for column in self.columns], (-1, 2))
        return len(places) < 3 or bool(np.linalg.svd(places - places.mean(axis=0))[1][1] < 0.1)

    @property
    def slides(self) -> bool:
        """Whether its bearings slide. They do, unless it is an arch or a vault with no tie."""
        if self.bearings is not None:
            return self.bearings == "sliding"
        return not (self.tie is False and self.kind in ("arches", "vault"))

    @property
    def is_tied(self) -> bool:
        """Whether a shape that spreads gets ties, as it does if nothing else takes the thrust."""
        return self.slides if self.tie is None else self.tie


@dataclass(frozen=True)
class Masonry:
    """The walls' `density` in kg/m³, and their design `strength` and `cohesion` in MPa.

    A bed joint resists sliding by `friction` times its load, and by its cohesion where it is
    pressed. A bearing's `pad` is so long, and is strapped down to the depth `anchor`. `wind` is the
    pressure on the outer walls; by default, the highest that a roof has.
    """

    density: float = 1800.0
    strength: float = 2.0
    friction: float = 0.4
    cohesion: float = 0.1
    pad: float = 0.3
    anchor: float = 1.0
    wind: float | None = None

    def __post_init__(self) -> None:
        _within(self, 100, 10_000, "density")
        _within(self, 0.01, 200, "strength")
        _within(self, 0.01, 2, "friction", "pad")
        _within(self, 0, 20, "cohesion", "anchor", "wind")


@dataclass(frozen=True)
class Buttress:
    """Piers bonded to the outside of the `wall` named as in "a b", from one end to the other.

    Each stands out by its `depth`, and they are at most `spacing` apart.
    """

    wall: str
    depth: float = 1.0
    width: float = 0.6
    spacing: float = 3.0

    def __post_init__(self) -> None:
        _within(self, 0.05, 100, "depth", "width", "spacing")
        if self.spacing < 2 * self.width:
            raise InputError("Buttresses must be at least twice their width apart.")


@dataclass(frozen=True, eq=False)
class Scheme:
    """The parts of one building. `walls` come from `strutwork.walls.build`.

    Upper floors carry `floor_load`, in kN/m², and their slabs' own weight. What stands at or below
    the level `ground` is on the ground: by default, the lowest storey.
    """

    walls: Building | None = None
    roofs: Sequence[Roof] = ()
    buttresses: Sequence[Buttress] = ()
    masonry: Masonry = field(default_factory=Masonry)
    floor_load: float = 2.0
    ground: float | None = None

    def __post_init__(self) -> None:
        for key in ("roofs", "buttresses"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
        _within(self, 0, 1000, "floor_load")
        _within(self, -1e5, 1e5, "ground")
        walls = () if self.walls is None else self.walls.members
        if not (walls or self.roofs):
            raise InputError("The building has no wall and no roof. Add one.")
        if len(walls) > MAX_WALLS or len(self.roofs) > MAX_ROOFS:
            raise InputError(f"A building may have {MAX_WALLS:,} walls and {MAX_ROOFS} roofs.")
        if len({roof.name for roof in self.roofs}) < len(self.roofs):
            raise InputError('Two roofs have the same name. Give each a "name" of its own.')
        self.from_below()

    def from_below(self) -> list[Roof]:
        """The roofs, each after the one that it rests on. A circle of supports is refused."""
        named, depths = {roof.name: roof for roof in self.roofs}, {}
        for roof in self.roofs:
            chain = [roof.name]
            while (below := named[chain[-1]].on) not in (WALLS, COLUMNS):
                if below not in named:
                    raise InputError(
                        f'"{chain[-1]}" is on {str(below)[:80]!r}, which is no roof. It can be on '
                        f"{', '.join([WALLS, COLUMNS, *(n for n in named if n != chain[-1])])}."
                    )
                if below in chain:
                    circle = " on ".join(f'"{n}"' for n in [*chain[chain.index(below) :], below])
                    raise InputError(
                        f"The supports go round in a circle: {circle}. Rest one of them on walls "
                        "or columns."
                    )
                chain.append(below)
            depths[roof.name] = len(chain)
        return sorted(self.roofs, key=lambda roof: depths[roof.name])

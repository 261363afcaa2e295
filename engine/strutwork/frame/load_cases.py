"""Turns a `Loading` into arrays, a column for each case, and makes the ready combinations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, norm, sum_by
from ..errors import InputError, counted
from .loading import GIVEN, HALVES, Combination, Loading, weights_per_length
from .roof import PLAN_AXES, Roof
from .sections import Sections
from .structure import Structure

WEIGHT, CLADDING, SNOW = "self-weight", "cladding", "snow"
PRESSURE, SUCTION = "wind pressure", "wind suction"
#: The shares of snow, of wind and of another variable load that go with a leading one.
_WITH_SNOW, _WITH_WIND, _WITH_OTHER = 0.5, 0.6, 0.7
#: Sideways wind on a surface as it is seen from that side, front and back; and its drag along it.
_FACING, _DRAG = 0.65, 0.04


@dataclass(frozen=True, eq=False)
class Loads:
    """`nodal`, (n, width, k), has half of every line load at each end of its member.

    `lines`, (m, 3, k), are those loads per length, and `settlements` is (n, 3, k). Either is None
    if it would be zero.
    """

    nodal: Floats
    lines: Floats | None = None
    settlements: Floats | None = None

    def combined(self, factors: Floats) -> Loads:
        """One column: the sum of these, times (k,) `factors`."""
        parts = self.lines, self.settlements
        return Loads(
            mix(self.nodal, factors), *(p if p is None else mix(p, factors) for p in parts)
        )


def mix(columns: Floats, factors: Floats) -> Floats:
    """(..., 1) the sum of (..., k) `columns`, times `factors`."""
    return (columns.reshape(-1, len(factors)) @ factors).reshape(*columns.shape[:-1], 1)


class LoadCases:
    """Every case that acts on the structure, by `names`."""

    def __init__(self, structure: Structure, loading: Loading) -> None:
        self.structure, self.loading, frame = structure, loading, structure.frame
        self.roof = None
        self._nodal: dict[str, Floats] = {}
        self._lines: dict[str, Floats] = {}
        #: Sideways wind on the members that no face covers: per length, and per unit of their size.
        self._drag: dict[str, Floats] = {}
        self._permanent = {WEIGHT, CLADDING, *(c.name for c in loading.cases if c.permanent)}
        external, count = frame.external, len(frame.nodes)
        own = external.own_loads
        #: (n, 6) the forces and the moments that are on the nodes.
        self.own_loads = sum_by(
            external.nodes[own], np.hstack([external.vectors, external.moments])[own], count
        )
        self._add(GIVEN, self.own_loads[:, :3])
        self._moments = self.own_loads[:, 3:]
        if loading.self_weight:
            self._add(WEIGHT, np.zeros((count, 3)))
        if loading.on_roof:
            self.roof = Roof.of(frame, loading.faces, loading.up, loading.width)
            beams = structure.joints.beams[:, None]
            for name, forces in self._on_roof(self.roof):
                lines = beams * (self.roof.to_members @ forces) if beams.any() else None
                self._add(name, self.roof.to_nodes @ forces, lines)
        for case in loading.cases:
            _check_places(case.nodes, count, "node")
            _check_places(case.members, len(frame.members), "member")
            self._add(case.name, sum_by(case.nodes, case.forces, count))
            if len(case.members):
                lines = sum_by(case.members, case.lines, len(frame.members))
                self._add(case.name, self._at_ends(lines), lines)
        self.names = list(self._nodal)
        if any(np.abs(loads).max() > 1e30 for loads in (*self._nodal.values(), self._moments)):
            raise InputError("A load is over the limit of 1e30. Check the units.")
        turning = self._moments.any(axis=1) & ~structure.free[:, 3:].any(axis=1)
        if turning.any():
            raise InputError(
                f"There is a moment on node {turning.argmax()}, where no member can take it. Make "
                "the joints rigid, or leave it out."
            )
        self._settlements = sum_by(frame.supports.nodes, frame.supports.settlements, count)
        self._check()

    def _check(self) -> None:
        for combination in self.loading.combinations:
            if unknown := [name for name in combination.factors if name not in self.names]:
                raise InputError(
                    f"The combination {combination.name!r} names {unknown[0][:80]!r}, which is no "
                    f"load case. The cases are: {', '.join(self.names)}."
                )
        if self._settlements.any():
            moves = self._settlements
            lost = norm(moves - self.structure.held_part(moves[..., None])[..., 0])
            if (free := lost > 1e-6 * norm(moves)).any():
                raise InputError(
                    f"Node {free.argmax()} is to settle in a direction where no support holds it."
                )

    def _add(self, name: str, nodal: Floats, lines: Floats | None = None) -> None:
        self._nodal[name] = self._nodal.get(name, 0.0) + nodal
        if lines is not None:
            self._lines[name] = self._lines.get(name, 0.0) + lines

    def _at_ends(self, lines: Floats) -> Floats:
        frame = self.structure.frame
        halves = np.repeat(lines * frame.lengths[:, None] / 2, 2, axis=0)
        return sum_by(frame.members.ravel(), halves, len(frame.nodes))

    def _on_roof(self, roof: Roof) -> Iterator[tuple[str, Floats]]:
        """Each case's (f, 3) forces on the roof's pieces."""
        loading, frame = self.loading, self.structure.frame
        down, sizes = -loading.upward, norm(roof.areas)
        plan = np.outer(np.abs(roof.areas @ down), down)
        ways = {axis: np.eye(3)[axis] for axis in sorted(PLAN_AXES[loading.up])}
        if roof.across is not None:
            ways = {int(np.abs(roof.across).argmax()): roof.across}
        if loading.plan:
            yield GIVEN, loading.plan * plan
        if loading.area:
            yield CLADDING, loading.area * np.outer(sizes, down)
        if loading.snow:
            yield SNOW, loading.snow * plan
            for axis in ways:
                share = roof.half(axis)[:, None]
                yield f"{SNOW} -{'xyz'[axis]}", loading.snow * plan * share
                yield f"{SNOW} +{'xyz'[axis]}", loading.snow * plan * (1 - share)
        if loading.wind:
            yield PRESSURE, -loading.wind * roof.areas
            yield SUCTION, loading.wind * roof.areas
            bare = np.asarray(abs(roof.to_members).sum(axis=1)).ravel() == 0
            for axis, way in ways.items():
                exposed = (
                    bare * (roof.across is None) * norm(np.cross(frame.spans, way)) / frame.lengths
                )
                pushes = _FACING * np.abs(roof.areas @ way) + _DRAG * sizes
                for sign, wind in (("+", loading.wind * way), ("-", -loading.wind * way)):
                    name = f"wind {sign}{'xyz'[axis]}"
                    self._drag[name] = np.outer(exposed, wind)
                    yield name, np.outer(pushes, wind)

    def loads(self, sections: Sections | None) -> Loads:
        """A column for each case. Self-weight, and wind on bare members, follow the `sections`."""
        structure, frame = self.structure, self.structure.frame
        own: dict[str, Floats] = {}
        if self.loading.self_weight:
            own[WEIGHT] = np.outer(weights_per_length(frame, sections), -self.loading.upward)
        if sections is not None:
            sizes = sections.each(np.maximum(sections.diameters, sections.widths), frame)
            own |= {name: drag * sizes[:, None] for name, drag in self._drag.items() if drag.any()}
        count = len(self.names)
        nodal = np.zeros((len(frame.nodes), structure.width, count))
        lines = np.zeros((len(frame.members), 3, count)) if own or self._lines else None
        for column, name in enumerate(self.names):
            nodal[:, :3, column] = self._nodal[name]
            if name in own:
                nodal[:, :3, column] += self._at_ends(own[name])
            if lines is not None:
                lines[..., column] = self._lines.get(name, 0.0) + own.get(name, 0.0)
        if structure.width == 6:
            nodal[:, 3:, 0] = self._moments
        if not self._settlements.any():
            return Loads(nodal, lines)
        settlements = self._settlements[..., None] * (np.arange(count) == 0)
        return Loads(nodal, lines, structure.held_part(settlements))

    def factors(self, factors: Mapping[str, float]) -> Floats:
        """(k,) for the columns, from factors by name."""
        return np.array([factors.get(name, 0.0) for name in self.names], np.float64)

    @property
    def named(self) -> bool:
        """Whether there are cases to combine, or only the loads as given."""
        loading = self.loading
        own = any(case.name != GIVEN for case in loading.cases)
        return bool(loading.snow or loading.wind or loading.combinations or own)

    def _whole_of(self, name: str) -> str:
        """The case that one such as "crowd -x" is a half of; or else the same name."""
        whole, _, side = name.rpartition(" ")
        return whole if side in HALVES and whole in self.names else name

    def _is_whole(self, name: str) -> bool:
        """Whether a variable case acts together with others: it is no wind, and no half."""
        return self._whole_of(name) == name and not name.startswith((f"{SNOW} ", "wind "))

    @property
    def usual(self) -> dict[str, float]:
        """The unfactored loads that a result shows unless another case is chosen."""
        variable = [n for n in self.names if n != GIVEN and n not in self._permanent]
        names = [n for n in self.names if n not in variable]
        names += [n for n in variable if self._is_whole(n)]
        return dict.fromkeys(names, 1.0)

    def combinations(self, safety: float) -> list[Combination]:
        """The factored loads that the frame must carry. The loads as given get `safety`."""
        loading = self.loading
        if loading.combinations:
            return list(loading.combinations)
        if not self.named:
            return [Combination(GIVEN, dict.fromkeys(self.names, safety))]
        dead = {n: loading.permanent_factor for n in self.names if n in self._permanent}
        dead[GIVEN] = safety
        live, factor = [n for n in self.names if n not in dead], loading.variable_factor
        winds = [n for n in live if n.startswith("wind ") and n != SUCTION]
        others = [n for n in live if self._is_whole(n)]
        made = [Combination("permanent", dead)]
        for name in live:
            # Weight helps against suction, so it counts with no factor there.
            base = dict.fromkeys(dead, 1.0) if name == SUCTION else dead
            made.append(Combination(name, {**base, name: factor}))
            whole = name if name.startswith(f"{SNOW} ") else self._whole_of(name)
            if whole in others + winds:
                more = {n: _WITH_SNOW if n == SNOW else _WITH_OTHER for n in others if n != whole}
                more |= {PRESSURE: _WITH_WIND} if whole in others and PRESSURE in live else {}
                if more:
                    company = next(iter(more)) if len(more) == 1 else "the others"
                    scaled = {n: share * factor for n, share in {name: 1.0, **more}.items()}
                    made.append(Combination(f"{name} with {company}"[:80], dead | scaled))
        return made

    def shown(self, name: str | None) -> dict[str, float]:
        """The factors of one of the combinations without its safety, or else the `usual` ones."""
        if name is None:
            return self.usual
        combinations = {each.name: each for each in self.combinations(1.0)}
        if name not in combinations:
            raise InputError(
                f"There is no combination {name[:80]!r}. There are: {', '.join(combinations)}."
            )
        return self.unfactored(combinations[name])

    def unfactored(self, combination: Combination) -> dict[str, float]:
        """The same loads in service: each as given, or the share that goes with a leading one."""
        factors, variable = combination.factors, self.loading.variable_factor
        return {
            name: float(np.sign(factor))
            if name == GIVEN or name in self._permanent
            else float(np.clip(factor / variable, -1, 1))
            for name, factor in factors.items()
        }


def _check_places(places: np.ndarray, count: int, noun: str) -> None:
    bad = places[(places < 0) | (places >= count)]
    if len(bad):
        raise InputError(
            f"A load names {noun} {bad[0]}, but the frame has {counted(count, noun)}, "
            "numbered from 0."
        )

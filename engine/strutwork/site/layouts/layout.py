"""A layout: the truss of least material in a site's space, with its verdict."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ... import truss
from ...arrays import Floats, norm
from ...errors import InputError, counted
from ...frame import Combination, External, Frame, LoadCase, Loading, Supports
from ...progress import Steps, finish
from ...truss.model import LOAD, REACTION, positive
from ..site import Site, spelled
from .geometry import Search
from .ground import least_truss
from .settings import LayoutSettings
from .simplify import flawed, simplified, thin_area
from .space import Space, case_names, ground
from .symmetry import mirrors
from .trial import Trial

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Layout:
    """`cases` has the truss under each load case, by name; "" if the loads name none.

    `areas`, (m,), in m², are enough for the worst case at the settings' strengths. `least_volume`,
    in m³, is that of the lightest truss found, however intricate. If it is not `solved`, the
    truss carries only what it can, and `message` names the rest.
    """

    site: Site
    settings: LayoutSettings
    cases: dict[str, Frame]
    areas: Floats
    least_volume: float
    message: str = ""
    notes: tuple[str, ...] = field(default=())

    @property
    def solved(self) -> bool:
        return not self.message

    @property
    def is_plane(self) -> bool:
        return self.site.height is None

    @property
    def structure(self) -> Frame:
        """The truss under its first load case."""
        return next(iter(self.cases.values()))

    @cached_property
    def volume(self) -> float:
        """m³ of material."""
        return float(self.areas @ self.structure.lengths)

    @property
    def extra(self) -> float:
        """The share by which `volume` is over `least_volume`."""
        return max(self.volume / self.least_volume - 1, 0.0) if self.least_volume else 0.0

    @cached_property
    def load_path(self) -> float:
        """Σ |force| × length, with each member's largest force in any case."""
        worst = np.abs([case.known_forces() for case in self.cases.values()]).max(axis=0)
        return float(worst @ self.structure.lengths)

    @cached_property
    def loading(self) -> Loading | None:
        """If there are several load cases: each one's loads, for an analysis to check by itself."""
        if len(self.cases) < 2:
            return None
        loads = {name: frame.external for name, frame in self.cases.items()}
        return Loading(
            cases=tuple(
                LoadCase(n, e.nodes[e.is_load], e.vectors[e.is_load]) for n, e in loads.items()
            ),
            combinations=tuple(
                Combination(name, {name: Loading.variable_factor}) for name in loads
            ),
        )

    @cached_property
    def frame(self) -> Frame:
        """`structure` with a report, and with the `loading` of all the cases."""
        report: dict[str, Any] = {
            "solved": self.solved,
            "load_path": self.load_path,
            "volume": self.volume,
            "least_volume": self.least_volume,
        }
        if self.message:
            report["message"] = self.message
        external = self.structure.external
        if self.loading is not None:
            external = replace(external, derived=external.is_load, loading=self.loading)
        return replace(
            self.structure, external=external, report=report | {"notes": list(self.notes)}
        )

    def as_truss(self, case: str | None = None) -> truss.Solution:
        """A plane layout as the truss workbench has it, with its force diagram for one case."""
        if not self.is_plane:
            raise InputError("Only a plane layout has a force diagram. Leave out the height.")
        if case is not None and case not in self.cases:
            raise InputError(f"There is no load case {case[:40]!r}.")
        frame = self.structure if case is None else self.cases[case]
        if not len(frame.members):
            raise InputError("The layout has no members, so it has no force diagram.")
        nodes, external, held = frame.nodes[:, :2], frame.external, frame.supports
        loaded, loads = external.nodes[external.is_load], external.vectors[external.is_load, :2]
        rows, axes = np.nonzero(held.fixed[:, :2])
        reactions = np.zeros(nodes.shape)
        reactions[external.nodes[~external.is_load]] = external.vectors[~external.is_load, :2]
        at = np.append(loaded, held.nodes[rows])
        ways = positive(np.vstack([loads, np.eye(2)[axes]]))
        values = (np.vstack([loads, reactions[held.nodes[rows]]]) * ways).sum(axis=1)
        is_load = np.arange(len(at)) < len(loaded)
        outwards = ((nodes[at] - nodes.mean(axis=0)) * ways).sum(axis=1)
        reaches = np.where(outwards < 0, -0.08, 0.08) * float(np.ptp(nodes, axis=0).max())
        given = np.append(np.full(len(frame.members), np.nan), np.where(is_load, values, np.nan))
        roles, none = np.where(is_load, LOAD, REACTION), np.zeros(len(given), bool)
        bare = truss.Truss(nodes, frame.members, at, ways, reaches, roles, given, none)
        forces = np.append(frame.known_forces(), values)
        found = truss.solve(bare)
        if len(found.redundant):
            # Statics leaves these open, and the layout has chosen them.
            given[found.redundant] = forces[found.redundant]
            found = truss.solve(replace(bare, values=given))
        return truss.Solution(found.truss, forces, found.spaces)


def find_layout(site: Site, settings: LayoutSettings | None = None) -> Layout:
    """The truss of least material that carries the site's loads to its supports, in its space."""
    return finish(find_layout_in_steps(site, settings))


def find_layout_in_steps(site: Site, settings: LayoutSettings | None = None) -> Steps[Layout]:
    """`find_layout`, for a host that shows progress."""
    settings = settings or LayoutSettings()
    yield "Placing the nodes"
    space, costs = Space.of(site), settings.costs
    start = ground(space)
    unit_load = float(np.abs(start.loads).max())
    start = replace(start, loads=start.loads / unit_load)
    trial, unplaced = start.joined(start.members, start.forces), 0 * start.loads
    if (start.loads * ~start.fixed).any():
        trial, unplaced = yield from least_truss(space, start, costs)
    least, notes, message = trial.volume(costs), [], ""
    if unplaced.any():
        message = _uncarried(space, start, unplaced * unit_load, settings)
        trial = (Search(space, costs).balanced(trial) if len(trial.members) else None) or trial
    elif len(trial.members):
        search = Search(space, costs, mirrors(space, start, costs))
        trial, least = yield from simplified(search, trial, settings.simplify)
    else:
        message = "The loads stand on the supports, so no truss is needed. Move them apart."
    areas = trial.areas(costs)
    if not message and (flaws := int(flawed(trial, space, costs).sum())):
        areas = np.maximum(areas, thin_area(trial, costs))
        notes.append(
            f"{counted(flaws, 'member')} stayed very thin or short, as no clean truss was found "
            "within 3 % of the lightest. Raise simplify, or use a larger size."
        )
    cases = {
        name: _frame(space, trial, case, unit_load) for case, name in enumerate(case_names(site))
    }
    grain = np.spacing(np.abs(space.origin).max()) / space.scale / trial.lengths.min(initial=1.0)
    residual = max(frame.residual for frame in cases.values())
    if not message and residual > max(TOLERANCE, 8 * float(grain)):
        message = f"The truss is not in equilibrium (residual {residual:.2g}). Try another size."
    to_area = unit_load / settings.compression / 1000
    least *= to_area * space.scale
    return Layout(site, settings, cases, areas * to_area, least, message, tuple(notes))


def _frame(space: Space, trial: Trial, case: int, unit_load: float) -> Frame:
    more = ((0, 0), (0, 3 - trial.nodes.shape[1]))
    nodes = np.pad(trial.nodes * space.scale + space.origin, more)
    loads = np.pad(trial.loads[case], more) * unit_load
    reactions = np.pad(0.0 - trial.left[case] * trial.fixed, more) * unit_load
    loaded, held = np.flatnonzero(loads.any(axis=1)), np.flatnonzero(trial.fixed.any(axis=1))
    external = External(
        np.append(loaded, held),
        np.vstack([loads[loaded], reactions[held]]),
        np.arange(len(loaded) + len(held)) < len(loaded),
    )
    # A plane truss is held in its plane at every node.
    fixed = np.pad(trial.fixed, more, constant_values=True)
    supports = Supports(np.flatnonzero(fixed.any(axis=1)), fixed[fixed.any(axis=1)])
    return Frame(nodes, trial.members, trial.forces[case] * unit_load, external, supports)


def _uncarried(space: Space, start: Trial, unplaced: Floats, settings: LayoutSettings) -> str:
    sizes, names = norm(unplaced), case_names(space.site)
    case, node = np.unravel_index(sizes.argmax(), sizes.shape)
    where = spelled(start.nodes[node] * space.scale + space.origin)
    others = int((sizes[case] > 0).sum()) - 1
    what = (
        f"{sizes[case, node]:.3g} kN of the load at {where}"
        + f" and of {counted(others, 'other')}" * bool(others)
        + f" in case {names[case]!r}" * bool(names[case])
    )
    if not start.fixed.any():
        remedy = "The site has no supports: add some."
    elif _loose(start):
        remedy = "The supports let the whole truss slide or turn. Add one, or fix more axes."
    elif settings.compression_only:
        remedy = "Allow tension, or add supports that the loads can push against."
    else:
        remedy = "The space may be too narrow for the size: use a smaller one."
    kind = " in compression only" * settings.compression_only
    return f"No truss{kind} in this space carries {what}. {remedy}"


def _loose(start: Trial) -> bool:
    """Whether the supports cannot balance the loads, even on a rigid body."""
    more = ((0, 0), (0, 3 - start.nodes.shape[1]))
    nodes, (rows, axes) = np.pad(start.nodes, more), np.nonzero(start.fixed)
    held = np.hstack([np.eye(3)[axes], np.cross(nodes[rows], np.eye(3)[axes])]).T
    loads = np.pad(start.loads, ((0, 0), *more))
    wanted = np.concatenate([loads, np.cross(nodes, loads)], axis=2).sum(axis=1).T
    return bool(np.abs(held @ np.linalg.lstsq(held, wanted, rcond=1e-9)[0] - wanted).max() > 1e-7)

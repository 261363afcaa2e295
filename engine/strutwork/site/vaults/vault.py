"""A vault: a network in compression over a site, with its thrusts and its verdict."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, norm, segment_distance, sum_by
from ...errors import InputError, counted, listed
from ...frame import External, Frame, Supports
from ...frame.threads import on_one_thread
from ...planar import cross, lifted
from ...polygons import Polygons
from ...progress import Steps, finish
from ..site import Site, spelled
from . import ties
from .loads import Loads, gather
from .optimum import misfits, optimise
from .plan import Plan, make_plan, pattern_over, spacing
from .reach import NoVault
from .reciprocal import Dual, Reciprocal, reciprocal
from .rise import Shape, rise
from .settings import VaultSettings

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class _Start:
    """What a drag goes on from: how far each free edge keeps off the outline, and the last step."""

    plan: Plan
    clearances: Floats
    #: (n, 2) how far equilibrium moved the nodes from where they were wished.
    moves: Floats | None = None
    #: (m,) the densities that were chosen, over those that were wished.
    factors: Floats | None = None
    #: (n,) the nodes' heights.
    heights: Floats | None = None


@dataclass(frozen=True, eq=False)
class Vault:
    """`structure` has the vault's forces, loads and reactions; its first members are `faces.edges`.

    If it is not `solved`, `message` says why and this is the nearest that was found: where that is
    nothing, the flat pattern with no forces.
    """

    site: Site
    settings: VaultSettings
    structure: Frame
    faces: Polygons
    message: str = ""
    notes: tuple[str, ...] = ()
    _start: _Start | None = field(default=None, repr=False)

    @property
    def solved(self) -> bool:
        """Whether it is in equilibrium on the site as given, with only its ties in tension."""
        return not self.message

    @property
    def plan(self) -> Plan | None:
        return None if self._start is None else self._start.plan

    @cached_property
    def covered_area(self) -> float:
        """m² in plan."""
        return float(self.faces.vector_areas[:, 2].sum())

    @property
    def ties(self) -> Ints:
        """The members in tension."""
        forces = self.structure.forces
        return np.zeros(0, np.int64) if forces is None else np.flatnonzero(forces > 0)

    @cached_property
    def reactions(self) -> tuple[Ints, Floats]:
        """The nodes that are held, and the (k, 3) force of the support on each."""
        external = self.structure.external
        return external.nodes[~external.is_load], external.vectors[~external.is_load]

    @cached_property
    def reciprocal(self) -> Reciprocal | None:
        """The diagram of the members' forces in plan; None if there are no forces."""
        frame = self.structure
        if frame.forces is None:
            return None
        pulls = frame.spans[:, :2] * (frame.forces / frame.lengths)[:, None]
        dual = Dual(self.faces) if self.plan is None else self.plan.dual
        return reciprocal(dual, frame.members, pulls)

    @cached_property
    def misfit(self) -> tuple[float, float] | None:
        """The root mean square and the largest of the nodes' heights off the target, if any."""
        if self.settings.target is None or self.structure.forces is None:
            return None
        gaps = misfits(self.settings.target, self.structure.nodes)
        return float(np.sqrt(np.nanmean(gaps**2))), float(np.nanmax(np.abs(gaps)))

    @cached_property
    def frame(self) -> Frame:
        """`structure` with a report."""
        frame = self.structure
        report: dict[str, Any] = {"solved": self.solved}
        if frame.forces is not None:
            report |= {
                "load_path": frame.load_path,
                "covered_area": self.covered_area,
                "site_area": float(self.site.region.area),
                "height": float(frame.nodes[:, 2].max()),
                "thrust": float(norm(self.reactions[1][:, :2]).max()),
                "ties": self.ties.tolist(),
            }
        if self.misfit is not None:
            report |= {"misfit": self.misfit[0], "largest_misfit": self.misfit[1]}
        if self.message:
            report["message"] = self.message
        return replace(frame, report=report | {"notes": list(self.notes)})

    def moved(self, site: Site | None = None, settings: VaultSettings | None = None) -> Vault:
        """One step of a drag, to other places, sags, loads, ribs' factors or another height.

        It keeps the pattern, and forces that were chosen for an aim keep their proportions.
        `find_vault` lays both out afresh, as this does if supports or ribs have come or gone.
        """
        site, settings, start = site or self.site, settings or self.settings, self._start
        if start is None or _kind(site, settings) != _kind(self.site, self.settings):
            return find_vault(site, settings)
        height = self.structure.nodes[:, 2].max() if site.height is None else site.height
        try:
            return finish(on_one_thread(_solve(site, settings, start, float(height), True)))
        except NoVault as error:
            return _flat(site, settings, str(error))


def _kind(site: Site, settings: VaultSettings) -> list[Any]:
    supports = [(len(s.place.points), s.place.area, s.fixed) for s in site.supports]
    ribs = [rib.points.tolist() for rib in settings.ribs]
    aims = settings.least_load_path, settings.target
    return [supports, ribs, site.size, len(site.holes), settings.pattern, aims]


def find_vault(site: Site, settings: VaultSettings | None = None) -> Vault:
    """The network in compression over the site, with its top at the site's height."""
    return finish(find_vault_in_steps(site, settings))


def find_vault_in_steps(site: Site, settings: VaultSettings | None = None) -> Steps[Vault]:
    """`find_vault`, for a host that shows progress."""
    settings = settings or VaultSettings()
    if site.height is None and not settings.least_load_path and settings.target is None:
        raise InputError(
            "A vault needs a height: the z of its top. Only the least load path or a target "
            "surface can do without."
        )
    try:
        yield "Laying out the pattern"
        plan = make_plan(site, settings)
        yield "Finding the forces"
        start = _Start(plan, np.zeros(len(plan.edges)))
        return (yield from on_one_thread(_solve(site, settings, start, site.height, False)))
    except NoVault as error:
        return _flat(site, settings, str(error))


def _flat(site: Site, settings: VaultSettings, message: str) -> Vault:
    """The pattern over the whole site, to show with the reason why it does not rise."""
    bare = replace(site, supports=(), loads=())
    mosaic = pattern_over(site.region, bare, settings, spacing(site, settings))[0]
    level = min((float(s.place.points[:, 2].min()) for s in site.supports), default=0.0)
    nodes = lifted(mosaic.points) + np.array([0, 0, level])
    faces = Polygons(nodes, mosaic.tiles.corners, mosaic.tiles.starts)
    return Vault(site, settings, Frame(nodes, faces.edges), faces, message)


def _solve(
    site: Site, settings: VaultSettings, start: _Start, height: float | None, is_drag: bool
) -> Steps[Vault]:
    plan, clearances, faults = start.plan, start.clearances, list[str]()
    if not plan.fixed[:, 2].any():
        raise NoVault("No support holds the vault up. Fix the supports along z.")
    moves, factors = start.moves, start.factors
    for _ in range(6):
        nodes, wished = plan.wishes(site, settings, clearances)
        if not is_drag or factors is None:
            # The plan gives way as far as the wishes are off, so better ones keep it nearer.
            better = yield from plan.net.nearer(nodes[:, :2], wished)
            factors, moves = better / np.where(wished > 0, wished, 1.0), None
        begin = None if moves is None else nodes[:, :2] + moves
        steps = plan.net.densities(nodes[:, :2], wished * factors, begin, 2 if is_drag else 40)
        densities = finish(steps) if is_drag else (yield from steps)
        if not is_drag:
            yield "Raising the vault"
        loads = gather(plan, site, settings, nodes)
        top = _top(plan, nodes, height, faults)
        shape = rise(loads, nodes, densities, top, start.heights)
        moves = shape.nodes[:, :2] - nodes[:, :2]
        if is_drag or not (over := _overhangs(plan, site, shape)).any():
            break
        clearances = clearances + np.where(over > 0, 1.2 * over + 0.005 * plan.size, 0)
    if not is_drag and (settings.least_load_path or settings.target is not None):
        shape = yield from optimise(loads, shape, None if height is None else top, settings.target)
        factors = shape.densities / np.where(wished > 0, wished, 1.0)
        top, moves = float(shape.nodes[:, 2].max()), None
    sliding = plan.held[:, None] & (settings.tie | ~plan.fixed[:, :2])
    if sliding.any() and (not settings.tie or ties.is_convex(plan)):
        yield "Taking up the thrust"
        ring = ties.ring(plan) if settings.tie else np.zeros((0, 2), np.int64)
        for give in (0.02, 0.3):
            eased = ties.relieved(
                plan.net, shape.nodes[:, :2], shape.densities, sliding, ring, give
            )
            other = shape if eased is None else rise(loads, shape.nodes, eased, top)
            worse = _overhangs(plan, site, other) - _overhangs(plan, site, shape)
            if eased is not None and not (worse > 0.05 * plan.size).any():
                shape = other
                break
    start = _Start(plan, clearances, moves, factors, shape.nodes[:, 2])
    if not is_drag and (over := _overhangs(plan, site, shape).max(initial=0)) > 0.1 * plan.size:
        faults.append(
            f"A free edge stands {over:.3g} beyond the outline, or over a hole. Give it more "
            "sag, or add a support there."
        )
    return _vault(site, settings, start, loads, shape, list(dict.fromkeys(faults)))


def _top(plan: Plan, nodes: Floats, height: float | None, faults: list[str]) -> float:
    """The level of the top over the plan's origin; one that will do if `height` is too low."""
    levels = nodes[plan.fixed[:, 2], 2]
    usual = float(levels.max() + 0.25 * np.ptp(nodes[:, :2], axis=0).min())
    if height is None:
        return usual
    top = height - float(plan.origin[2])
    if top > levels.max() + 1e-6 * plan.size:
        return top
    faults.append(
        f"The height, {height:g}, is not above the highest support, at "
        f"{levels.max() + plan.origin[2]:g}, so the vault has no rise. It is shown with a height "
        f"of {usual + plan.origin[2]:.3g}. Raise the height: it is the z of the top."
    )
    return usual


def _overhangs(plan: Plan, site: Site, shape: Shape) -> Floats:
    """How far each free edge stands over the outline, or over a hole."""
    found = []
    for edge in plan.edges:
        tips = path = shape.nodes[edge.nodes, :2] + plan.origin[:2]
        tips = np.vstack([tips[:1], tips, tips[:1]]) if edge.is_ring else tips
        probes = np.concatenate(
            [tips[1:-1], *(tips[1:-2] + s * np.diff(tips[1:-1], axis=0) for s in (0.25, 0.5, 0.75))]
        )
        # A corner of the outline may also poke in between the probes.
        pegs = edge.rest[edge.bends] + plan.origin[:2]
        away = segment_distance(pegs[:, None], path[:-1], path[1:])[0]
        side = away.argmin(axis=1)
        within = cross(path[side + 1] - path[side], pegs - path[side]) > 0
        depth = away.min(axis=1)[within].max(initial=0.0)
        found.append(max(site.outside(probes).max(), depth))
    return np.where(np.array(found) > 1e-9 * site.width, found, 0.0)


def _vault(
    site: Site,
    settings: VaultSettings,
    start: _Start,
    loads: Loads,
    shape: Shape,
    faults: list[str],
) -> Vault:
    plan, notes = start.plan, [*start.plan.notes, *loads.notes]
    members, densities, fixed = plan.members, shape.densities, plan.fixed
    left = plan.net.pushes(densities, shape.nodes) + shape.loads
    if settings.tie:
        pairs, pulls = ties.tie_densities(shape.nodes[:, :2], left[:, :2], plan)
        vectors = pulls[:, None] * (shape.nodes[pairs[:, 1]] - shape.nodes[pairs[:, 0]])
        left = left + sum_by(pairs.T.ravel(), np.vstack([vectors, -vectors]), len(left))
        keys, tied = members @ [len(left), 1], pairs @ [len(left), 1]
        at = np.minimum(np.searchsorted(keys, tied), len(keys) - 1)
        known, densities = keys[at] == tied, densities.copy()
        densities[at[known]] -= pulls[known]
        members, densities = (
            np.vstack([members, pairs[~known]]),
            np.append(densities, -pulls[~known]),
        )
        if across := int((~np.isin(tied, ties.ring(plan) @ [len(left), 1])).sum()):
            notes.append(
                f"A tie round this edge cannot take all the thrust, so there are also "
                f"{counted(across, 'tie')} across the vault."
            )
    lengths = norm(shape.nodes[members[:, 1]] - shape.nodes[members[:, 0]])
    if lengths.min() <= 1e-9 * plan.size:
        where = spelled((shape.nodes[members[lengths.argmin(), 0]] + plan.origin)[:2])
        raise InputError(f"Two nodes fall together at {where}. Move the supports there apart.")
    forces = 0.0 - densities * lengths
    pushing = plan.held[:, None] & ~fixed & (np.abs(left) > TOLERANCE * np.abs(forces).max())
    if pushing.any():
        faults.append(_sliding(plan, left * pushing, settings.tie))
    nodes, held = shape.nodes + plan.origin, np.flatnonzero(plan.held)
    loaded = np.flatnonzero(shape.loads.any(axis=1))
    external = External(
        np.append(loaded, held),
        np.vstack([shape.loads[loaded], 0.0 - (left * (fixed | pushing))[held]]),
        np.arange(len(loaded) + len(held)) < len(loaded),
    )
    frame = Frame(nodes, members, forces, external, Supports(held, fixed[held]))
    faces = Polygons(nodes, plan.faces.corners, plan.faces.starts)
    vault = Vault(site, settings, frame, faces, _start=start)
    faults += [loads.missed, _flaw(vault, shape.areas)]
    if (share := plan.faces.areas.sum() / site.region.area) < 0.97:
        notes.append(
            f"{1 - share:.0%} of the site lies beyond the lines between the supports, where "
            "compression cannot reach. Add supports there to cover it."
        )
    return replace(vault, message=" ".join(filter(None, faults)), notes=tuple(notes))


def _sliding(plan: Plan, thrusts: Floats, is_tied: bool) -> str:
    sizes = norm(thrusts)
    pushed = [number for number, (nodes, _) in enumerate(plan.feet, 1) if sizes[nodes].any()]
    remedy = "Fix one or more of them" if is_tied else "Add a tie, or fix them"
    return (
        f"The vault pushes sideways, with up to {sizes.max():.3g} kN, where nothing holds it: at "
        f"{listed('support', pushed)}. {remedy} along x and y."
    )


def _flaw(vault: Vault, areas: Floats) -> str:
    """What is wrong with the numbers or the shape, if anything is."""
    frame = vault.structure
    if areas.min() < -1e-3 * areas.mean():
        where = spelled(vault.faces.centres[areas.argmin(), :2])
        return (
            f"The plan folds over itself near {where}. Use less sag, weaker ribs or smaller "
            "sideways loads, or add a support there."
        )
    # Far from the origin, the last digit of a coordinate turns a member by this much.
    grain = np.spacing(np.abs(frame.nodes).max()) / frame.lengths.min()
    if not frame.residual <= max(TOLERANCE, 8 * float(grain)):
        return (
            f"The shape and its own weight did not settle (residual {frame.residual:.2g}). "
            "Lower the height."
        )
    return ""

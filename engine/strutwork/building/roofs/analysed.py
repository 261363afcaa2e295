"""Loads a placed roof, sizes it, and gives what it puts on its supports in each load case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, norm, sum_by
from ...frame import MATERIALS, Analysis, Frame, LoadCase, Loading, Sections, Sizing, analyse
from ...frame.analysis import analyse_in_steps
from ...frame.load_cases import CLADDING, PRESSURE, SNOW, SUCTION, WEIGHT
from ...frame.loading import GIVEN
from ...frame.response import first_order
from ...lazy import scipy
from ...polygons import Polygons
from ...progress import Steps
from ..parts import Roof
from .bearings import Bearing
from .framing import ROLES
from .placing import Placed
from .surface import Surface

#: So many different sections at most, to a roof.
_MOST = 12


@dataclass(frozen=True, eq=False)
class AnalysedRoof:
    """A roof with its columns, as one frame in the building's coordinates."""

    placed: Placed
    analysis: Analysis

    @property
    def roof(self) -> Roof:
        return self.placed.roof

    @property
    def bearings(self) -> list[Bearing]:
        return self.placed.bearings

    @property
    def roles(self) -> list[str]:
        """What each member is: one of `ROLES`."""
        return [ROLES[at] for at in self.placed.framing.roles[self.analysis.kept].tolist()]

    @cached_property
    def faces(self) -> Polygons:
        """What takes the area loads, over the frame's nodes. Empty for a frame of the user's."""
        return Polygons.from_lists(self.placed.frame.nodes, self.placed.framing.faces)

    @cached_property
    def permanent(self) -> set[str]:
        """The names of the cases that are always there."""
        loading = self.analysis.structure.external.loading or Loading()
        return {GIVEN, WEIGHT, CLADDING, *(case.name for case in loading.cases if case.permanent)}

    @cached_property
    def pressures(self) -> dict[str, Floats]:
        """By case, (b, 6) the force and the moment that it puts on what is under each bearing."""
        workings = self.analysis.workings
        if workings is None or self.analysis.mode is not None:
            return {}
        study, nodes = workings.study, [each.node for each in self.bearings]

        def under(names: Sequence[str]) -> Floats:
            return 0.0 - first_order("", study.solve(dict.fromkeys(names, 1.0))).reactions[nodes]

        if not study.structure.joints.tension_only.any():
            return {name: under([name]) for name in self.analysis.cases}
        # Ties go slack, so a variable case counts by what it adds to the permanent ones.
        always = [name for name in self.analysis.cases if name in self.permanent]
        base = under(always)
        others = (name for name in self.analysis.cases if name not in always)
        return {GIVEN: base} | {name: under([*always, name]) - base for name in others}


def analysed(
    placed: Placed, carried: Sequence[LoadCase], previous: AnalysedRoof | None, resize: bool
) -> Steps[AnalysedRoof]:
    """Unless it is to `resize`, it takes the sections of the `previous` roof and is not checked."""
    last, roof = None if previous is None else previous.analysis, placed.roof
    same = last is not None and np.array_equal(last.structure.members, placed.frame.members)
    if roof.kind == "grid" and resize:
        placed = _lifted_off(placed)
    elif roof.kind == "grid" and same and previous is not None:
        used = {each.node for each in previous.bearings}
        if len(used) < len(placed.bearings):
            placed = placed.on([each for each in placed.bearings if each.node in used])
    frame, loading, span = placed.frame, _loading(placed, carried), _span(placed)
    if not resize and previous is not None and previous.analysis.sections is not None:
        kept = replace(previous.analysis.sections, span=span)
        sections = kept if same else kept.take(_nearest(previous, placed))
        return AnalysedRoof(
            placed, analyse(frame, loading, sections, previous=last if same else None)
        )
    groups = placed.framing.groups
    groups = np.where(groups < 0, groups.max() + 1 + np.arange(len(groups)), groups)
    series = roof.series or ("timber" if roof.material == "timber" else "chs")
    sizing = Sizing(MATERIALS[roof.material], series=series, groups=groups, most=_MOST, span=span)
    return AnalysedRoof(placed, (yield from analyse_in_steps(frame, loading, sizing)))


def _lifted_off(placed: Placed) -> Placed:
    """Without the sliding bearings that weight alone would lift, as at the corners of a plate."""
    faces = Polygons.from_lists(placed.frame.nodes, placed.framing.faces)
    loading, firm, found = Loading(plan=1.0, faces=faces), placed, None
    for _ in range(8):
        found = analyse(placed.frame, loading, Sections(0.06, 0.003), previous=found)
        if found.shown is None:
            break
        firm, pushes = placed, found.shown.reactions[:, 2]
        least = -0.05 * pushes.sum() / len(placed.bearings)
        kept = [b for b in placed.bearings if not b.slides or pushes[b.node] > least]
        if len(kept) == len(placed.bearings):
            break
        placed = placed.on(kept)
    return firm


def _nearest(previous: AnalysedRoof, placed: Placed) -> Ints:
    """(m,) for each member, the one of the same role that was nearest before."""

    def marks(frame: Frame, roles: Ints) -> Floats:
        return np.column_stack([frame.nodes[frame.members].mean(axis=1), 1e3 * roles])

    before = marks(
        previous.analysis.structure, previous.placed.framing.roles[previous.analysis.kept]
    )
    return scipy.spatial.cKDTree(before).query(marks(placed.frame, placed.framing.roles))[1]


def _span(placed: Placed) -> float:
    """Twice the furthest that it reaches from a bearing in plan, or else its columns' height."""
    nodes = placed.frame.nodes
    feet = nodes[[each.node for each in placed.bearings]]
    reach = scipy.spatial.cKDTree(feet[:, :2]).query(nodes[:, :2])[0].max()
    return float(max(2 * reach, np.ptp(nodes[:, 2])))


def _loading(placed: Placed, carried: Sequence[LoadCase]) -> Loading:
    roof, framing = placed.roof, placed.framing
    if roof.loads:
        surface = Surface(placed)
        carried = [*carried, *(case for load in roof.loads for case in surface.cases(load))]
    if not framing.faces:
        return Loading(
            roof.cladding, roof.given_load, True, None, roof.snow, roof.wind, tuple(carried)
        )
    faces = Polygons.from_lists(framing.nodes, framing.faces)
    areas = faces.vector_areas * np.sign(faces.vector_areas[:, 2:])
    # What straight members cut off a curved outline is still there to be carried.
    gain = max(round(framing.area / areas[:, 2].sum(), 5), 1.0)
    area, plan, snow, wind = (
        gain * q for q in (roof.cladding, roof.given_load, roof.snow, roof.wind)
    )
    cases, down = list(carried), np.array([0.0, 0.0, -1.0])
    if framing.purlins:
        loads = {
            GIVEN: plan * np.outer(areas[:, 2], down),
            CLADDING: area * np.outer(norm(areas), down),
            SNOW: snow * np.outer(areas[:, 2], down),
            PRESSURE: -wind * areas,
            SUCTION: wind * areas,
        }
        cases += [_on_purlins(placed, name, each) for name, each in loads.items() if each.any()]
    return Loading(area, plan, True, faces, snow, wind, tuple(cases))


def _on_purlins(placed: Placed, name: str, loads: Floats) -> LoadCase:
    """Moves each face's (f, 3) load from the nodes onto its two purlins, which it bends."""
    frame, (faces, members) = placed.frame, np.array(placed.framing.purlins, np.int64).T
    halves = np.repeat(loads[faces] / 4, 2, axis=0)
    taken = sum_by(frame.members[members].ravel(), halves, len(frame.nodes))
    nodes = np.flatnonzero(taken.any(axis=1))
    lines = loads[faces] / 2 / frame.lengths[members, None]
    return LoadCase(name, nodes, -taken[nodes], members, lines)

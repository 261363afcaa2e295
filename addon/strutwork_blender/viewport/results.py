"""What to show of an analysis, under one choice of loads; and its members and supports in words.

Everything is in the analysis's own coordinates, which are metres. `viewport.diagrams` draws it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from strutwork.arrays import Floats, norm, sum_by
from strutwork.rounding import NO_FORCE, negligible

from ..scene.frames import external_forces
from ..scene.units import Units

if TYPE_CHECKING:
    from strutwork.frame import Analysis, Frame, Response, Sections
    from strutwork.frame.assessment import Assessment


@dataclass(frozen=True, eq=False)
class Results:
    """`frame` has the forces, loads and reactions, and `loads` says which they are.

    `responses` has one entry, or for an envelope one for each check. It is empty where only a
    mesh's attributes are known; then `displacements` and `moments` stand in. `mechanism` is a mode.
    """

    frame: Frame
    loads: str = ""
    responses: tuple[Response, ...] = ()
    displacements: Floats | None = None
    moments: Floats | None = None
    mechanism: Floats | None = None
    sections: Sections | None = None
    utilization: Floats | None = None
    assessment: Assessment | None = None

    @cached_property
    def section_names(self) -> list[str]:
        return [] if self.sections is None else self.sections.names(self.frame)

    @cached_property
    def forces(self) -> Floats:
        """(2, m) the least and the most axial force."""
        every = np.array([each.forces for each in self.responses] or [self.frame.known_forces()])
        return np.stack([every.min(axis=0), every.max(axis=0)])

    @cached_property
    def peak_moments(self) -> Floats | None:
        """(m,) the largest bending moment along each member."""
        every = [each.moments for each in self.responses]
        return np.max(every, axis=0) if every else self.moments

    @cached_property
    def reactions(self) -> Floats:
        """(2, n, 6) the least and the most of each force and moment."""
        external = self.frame.external
        held, both = ~external.is_load, np.hstack([external.vectors, external.moments])
        every = [each.reactions for each in self.responses] or [
            sum_by(external.nodes[held], both[held], len(self.frame.nodes))
        ]
        return np.stack([np.min(every, axis=0), np.max(every, axis=0)])


def results_of(
    analysis: Analysis, *, checked: bool = True, envelope: bool = False, factored: bool = False
) -> Results:
    """The analysis's own loads; or their combination with its factors; or the envelope of all.

    Unless it is `checked`, nothing is read that would start the checks.
    """
    frame, shown = analysis.structure, analysis.shown
    if frame.forces is None:
        return Results(frame, mechanism=analysis.mode)
    assessment, use = (analysis.assessment, analysis.utilization) if checked else (None, None)
    found = Results(frame, sections=analysis.sections, utilization=use, assessment=assessment)
    if shown is None:
        return replace(found, displacements=analysis.displacements)
    names = [each.name for each in analysis.combinations]
    called = f'"{shown.name}"' if len(names) > 1 and shown.name in names else "All loads"
    if called == "All loads" and any(name.startswith("wind ") for name in analysis.cases):
        called = "All loads but wind"
    responses: tuple[Response, ...] = (shown,)
    loads = f"{called}, no factors" + ", second order" * shown.second_order
    if envelope:
        checks = () if assessment is None else assessment.checks
        responses = tuple(each for check in checks for each in check.responses)
        responses = responses or tuple(map(analysis.response, names))
        loads = "Envelope, with factors"
    elif factored and shown.name in names:
        responses, loads = (analysis.response(shown.name),), f"{called}, with factors"
    forces = _largest(np.array([each.forces for each in responses])[..., None])[:, 0]
    applied = _largest(np.array([each.loads for each in responses]))
    reactions = _largest(np.array([each.reactions[:, :3] for each in responses]))
    # Round-off in an object's turn leaves a trace of a reaction wherever a node is held.
    external = external_forces(applied, reactions, least=1e-5)
    frame = replace(frame, forces=forces, external=external)
    return replace(found, frame=frame, loads=loads, responses=responses)


def _largest(vectors: Floats) -> Floats:
    """(k, w) the longest of each one's (r, k, w) vectors."""
    return vectors[norm(vectors).argmax(axis=0), np.arange(vectors.shape[1])]


def moment_text(value: float, units: Units, largest: float = 0.0) -> str:
    """Of kN·m, and no finer than suits the `largest`."""
    return units.load_path(value / units.metres, largest / units.metres)


def length_text(metres: float, units: Units) -> str:
    return units.length(metres / units.metres)


def describe_member(results: Results, member: int, units: Units) -> list[str]:
    """Its section, forces and use, a line each."""
    names, length = results.section_names, length_text(results.frame.lengths[member], units)
    rows = [f"Member {member}: " + (f"{names[member]}, " if names else "") + f"{length} long"]
    noise = max(negligible(float(np.abs(results.forces).max())), NO_FORCE)
    text = units.forces(results.forces)
    ends = (
        f"{text(abs(force))} {'tension' if force > 0 else 'compression'}"
        if abs(force) > noise
        else "no force"
        for force in results.forces[:, member]
    )
    rows.append(" to ".join(dict.fromkeys(ends)).replace("no force", "No force", 1))
    if (moments := results.peak_moments) is not None and moments[member] > noise:
        rows.append(f"Moment up to {moment_text(moments[member], units, moments.max())}")
    if results.utilization is not None:
        why = results.assessment and ' by {}, under "{}"'.format(*results.assessment.reason(member))
        rows.append(f"Used to {results.utilization[member]:.0%}{why or ''}")
    return rows


def describe_support(results: Results, node: int, units: Units) -> list[str]:
    """The components of its reaction, along and about the world's axes."""
    reactions, rows = results.reactions, [f"Reaction at node {node}"]
    noise = max(negligible(float(np.abs(reactions).max())), NO_FORCE)
    values = np.where(np.abs(reactions) >= noise, reactions, 0.0)[:, node]
    force, most = units.forces(reactions[..., :3]), float(np.abs(reactions[..., 3:]).max())
    for axis, name in enumerate(("X", "Y", "Z", "About X", "About Y", "About Z")):
        texts = (force(v) if axis < 3 else moment_text(v, units, most) for v in values[:, axis])
        if axis < 3 or values[:, axis].any():
            rows.append(f"{name}: {' to '.join(dict.fromkeys(texts))}")
    return rows

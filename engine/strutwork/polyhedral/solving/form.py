"""A form diagram beside its force diagram, measured against it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, angle_between
from ...errors import counted, listed
from ...frame import External, Frame, Supports
from ..cells.force import TIE, ForceDiagram
from ..cells.halfface import HalfFaceMesh
from ..cells.ties import Ties
from ..settings import DEFAULT_SHORTEST, Settings
from ..wording import figure
from .diagnosis import cause, cells_apart, goal_remedy, warped_faces
from .freedom import count_freedoms
from .planarization import Change

#: How far past a length bound still counts as on it, relative to the bound.
_BOUND_SLACK = 1e-6
#: Degrees of twist up to which a face counts as flat: the paper's own tolerance.
_FLAT = 1.0


@dataclass(frozen=True, eq=False)
class Form:
    """What `reciprocate` returns: (n, 3) `nodes`, one per cell of `force`.

    Every figure is measured from the nodes, whichever solver placed them. `blocked` are the
    members that the exact solver could not keep in compression. `misses` says how far each goal
    that is not met misses, by name. `change` says how `force` differs from the diagram given.
    """

    force: ForceDiagram
    nodes: Floats
    settings: Settings = field(default_factory=Settings)
    blocked: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    misses: Mapping[str, float] = field(default_factory=dict)
    change: Change | None = None

    @cached_property
    def ties(self) -> Ties:
        """The members that take the place of the faces marked `TIE`."""
        return self.force.ties

    @cached_property
    def external_faces(self) -> Ints:
        """The face of each load and reaction: every outer one that ties do not replace."""
        outer = np.arange(self.force.member_count, len(self.force.sides))
        return outer[~np.isin(outer, self.ties.faces)]

    @cached_property
    def structure(self) -> Frame:
        """`frame` without its report, whose count of freedoms can take seconds."""
        force, scale, members = self.force, self.settings.force_scale, self.force.member_count
        outer = self.external_faces
        loaded, is_load = force.sides[outer, 0], force.loads[outer - members]
        forces = -(1.0 if force.signs is None else force.signs) * force.polygons.areas[:members]
        forces[self.ties.members] = self.ties.forces
        supported = np.unique(loaded[~is_load])
        return Frame(
            self.nodes,
            force.members,
            scale * forces,
            External(loaded, 0.0 - scale * force.polygons.vector_areas[outer], is_load),
            Supports(supported, np.ones((len(supported), 3), bool)),
        )

    @cached_property
    def frame(self) -> Frame:
        """The structure: member j carries face j's area × the force scale, unless it is a tie."""
        return replace(self.structure, report=self._report())

    @cached_property
    def diagram(self) -> HalfFaceMesh:
        """The form with its lines of action and open cells, linked to the force diagram."""
        reach = float(np.median(self.lengths)) if len(self.lengths) else self.force.spacing
        return self.force.linked_to(self.nodes, reach).dual

    @property
    def lengths(self) -> Floats:
        """(m,) length of each member."""
        return self.structure.lengths

    @cached_property
    def deviations(self) -> Floats:
        """(m,) degrees between each member and its face's normal; 180 if reversed or collapsed."""
        angles = np.degrees(angle_between(self.structure.spans, self.force.directions))
        return np.where(self.lengths > 0, angles, 180.0)

    @property
    def deviation(self) -> float:
        """The largest deviation, in degrees."""
        return float(self.deviations.max(initial=0.0))

    @cached_property
    def askew(self) -> Ints:
        """The members past the angle, worst first."""
        askew = np.flatnonzero(self.deviations > self.settings.max_angle)
        return askew[np.argsort(-self.deviations[askew], kind="stable")]

    @cached_property
    def _out_of_bounds(self) -> Ints:
        low, high = self.settings.min_length, self.settings.max_length
        excess = np.zeros(len(self.lengths))
        if low:
            excess = np.maximum(excess, 1 - self.lengths / low)
        if high:
            excess = np.maximum(excess, self.lengths / high - 1)
        outside = np.flatnonzero(excess > _BOUND_SLACK)
        return outside[np.argsort(-excess[outside], kind="stable")]

    @cached_property
    def faults(self) -> Ints:
        """The members past the angle, worst first, then those past a length bound."""
        rest = self._out_of_bounds[~np.isin(self._out_of_bounds, self.askew)]
        return np.concatenate([self.askew, rest])

    @cached_property
    def warped(self) -> Ints:
        """The faces that twist by over 1° and over the angle, so that nothing is square to them."""
        return np.flatnonzero(self.force.warping > max(_FLAT, self.settings.max_angle))

    @property
    def solved(self) -> bool:
        """Whether this is a structure, on flat faces, within the angle and the length bounds."""
        apart = self.force.cell_count > 1 and not self.force.member_count
        return not (apart or len(self.faults) or len(self.warped) or self.misses)

    @property
    def regime(self) -> str:
        if self.force.signs is None and (self.ties.forces > 0).any():
            return "in compression, with ties"
        return "in compression only" if self.force.signs is None else "with some members in tension"

    @cached_property
    def freedoms(self) -> int | None:
        """The geometric degrees of freedom, scale included; None if there are too many cells."""
        return count_freedoms(self.force)

    @cached_property
    def message(self) -> str:
        """Why the form is not solved, the members at fault and the remedy; empty if it is."""
        if self.solved:
            return ""
        if self.force.cell_count > 1 and not self.force.member_count:
            return cells_apart(self.force)
        settings, parts = self.settings, []
        if len(self.warped):
            parts.append(warped_faces(self.force, self.warped, settings.planarize))
        elif len(self.askew) and settings.method == "exact":
            parts.append(cause(self.force, self.askew, self.blocked, settings))
        elif len(self.askew):
            parts.append("The iteration stopped short. Allow more steps, or solve exactly.")
        if len(self.askew):
            parts.append(
                f"The closest form is up to {self.deviation:.3g}° off, against a limit of "
                f"{settings.max_angle:g}°, at {listed('member', self.askew)}."
            )
        if len(self._out_of_bounds):
            parts.append(
                f"The length bounds are not met by {listed('member', self._out_of_bounds)}: "
                f"lengths run from {self.lengths.min():.4g} to {self.lengths.max():.4g}. "
                "Widen the bounds."
            )
        if self.misses:
            missed = "; ".join(f"{name} misses by {far:.3g}" for name, far in self.misses.items())
            parts.append(f"The goals cannot all be met: {missed}. {goal_remedy(settings)}")
        return " ".join(parts)

    @cached_property
    def notes(self) -> list[str]:
        """What a designer should know about a form, solved or not."""
        force, notes = self.force, []
        if force.member_count and force.body_count > 1:
            lone = np.flatnonzero(np.bincount(force.bodies)[force.bodies] == 1)
            notes.append(
                f"The diagram has {force.body_count:,} bodies, each a structure of its own."
            )
            if len(lone):
                notes.append(f"No other cell touches {listed('cell', lone)}.")
        if force.signs is not None:
            notes.append(f"In tension: {listed('member', np.flatnonzero(force.signs < 0))}.")
        if (self.ties.forces > 0).any():
            notes.append(
                f"Compression alone would need props. In their place stand "
                f"{counted(int((self.ties.forces > 0).sum()), 'tie')}, with up to "
                f"{figure(self.settings.force_scale * self.ties.forces.max())} kN of tension. "
                "Build them, or let a slab carry that."
            )
        if len(props := self.external_faces[force.roles[self.external_faces] == TIE]):
            notes.append(
                f"No members can tie {listed('face', props)}, so supports must give those forces."
            )
        if self.change is not None:
            notes.append(self.change.described(bool(self.settings.total_load)))
        default = DEFAULT_SHORTEST * self.settings.typical_length(force.spacing)
        short = int((self.lengths < default * (1 - _BOUND_SLACK)).sum())
        if (
            short
            and self.solved
            and self.settings.method == "exact"
            and not self.settings.min_length
        ):
            notes.append(
                f"The default minimum length of {default:.3g} was relaxed to "
                f"{self.lengths.min():.3g} for {counted(short, 'member')}."
            )
        return notes

    def _report(self) -> dict[str, Any]:
        lengths = self.lengths if len(self.lengths) else np.zeros(1)
        return {
            "solved": self.solved,
            "residual": self.structure.residual,
            "max_deviation": self.deviation,
            "max_angle": self.settings.max_angle,
            "freedoms": self.freedoms,
            "load_path": self.structure.load_path,
            "shortest": float(lengths.min()),
            "longest": float(lengths.max()),
            "bodies": self.force.body_count,
            "method": self.settings.method,
            "force_scale": self.settings.force_scale,
            "faults": self.faults.tolist(),
            "warped_faces": self.warped.tolist(),
            "misses": dict(self.misses),
            "change": self.change and asdict(self.change),
            "message": self.message,
            "notes": self.notes,
            "repairs": asdict(self.force.repairs),
        }

"""A truss's forces and force diagram, or the mechanism that its loads would start."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask, dot, norm
from ..errors import counted, listed
from ..frame import External, Frame, Supports
from ..progress import Steps, finish
from .equilibrium import Entries, balance, imbalance, mechanism_tolerance, nullities
from .force_targets import FormUpdate
from .independent_forces import redundants, with_independent_forces
from .model import LOAD, REACTION, Name, Truss
from .spaces import Spaces, trace

TOLERANCE = 1e-9
_MOST_LISTED = 100


@dataclass(frozen=True, eq=False)
class Solution:
    """A `truss` with every role and independent force decided, and its Bow's `spaces`.

    `forces`, (m + k,), are the bars', tension positive, and then the lines'. Unless the truss is
    `solved` they are only the nearest to a balance, and there is no force diagram.
    """

    truss: Truss
    forces: Floats
    spaces: Spaces

    def force(self, name: Name) -> float:
        """The force in a bar, or along a line such as "F0"."""
        return float(self.forces[self.truss.element(name)])

    def label(self, element: int) -> str:
        """An element in Bow's notation, such as "a-1"."""
        pair = self.spaces.between[element]
        is_bar = element < len(self.truss.bars)
        return "-".join(self.spaces.names[space] for space in (sorted(pair) if is_bar else pair))

    def moved(self, node: int, place: ArrayLike) -> Solution:
        """One step of a drag. It keeps the spaces and the choice of independent forces."""
        return self.redone(self.truss.with_node(node, place))

    def redone(self, truss: Truss) -> Solution:
        """As `moved`, for the same bars and lines in other places or with other forces."""
        quick = Solution(truss, balance(truss), self.spaces)
        return quick if quick.solved else finish(solving(truss, self.spaces))

    @cached_property
    def vectors(self) -> Floats:
        """(m + k, 2) each element's force on its first node."""
        return self.truss.along * self.forces[:, None] + 0.0

    @cached_property
    def shown(self) -> Floats:
        """The forces for a reader: without the noise of rounded coordinates, and if there is no
        equilibrium, only those that were set."""
        forces = self.forces if self.solved else np.nan_to_num(self.truss.values)
        sizes = np.abs(forces)
        outer = sizes[len(self.truss.bars) :].max(initial=0.0) or sizes.max()
        return np.where(sizes > 1e-6 * outer, forces, 0.0)

    @cached_property
    def residual(self) -> float:
        """The largest imbalance at a node over the largest force."""
        left = norm(imbalance(self.truss, self.forces)).max()
        return float(left / (np.abs(self.forces).max() or 1.0))

    @cached_property
    def solved(self) -> bool:
        """Whether every node is in equilibrium."""
        truss = self.truss
        # Far from the origin, the last digit of a coordinate turns a bar by this much.
        grain = np.spacing(np.abs(truss.nodes).max()) / truss.lengths.min(initial=truss.pitch)
        return self.residual <= max(TOLERANCE, 8 * float(grain))

    @cached_property
    def points(self) -> Floats | None:
        """(spaces, 2) the force diagram, in units of force; None if there is no equilibrium."""
        return self.spaces.points(self.vectors) + self.truss.anchor if self.solved else None

    @cached_property
    def _counts(self) -> tuple[int, int]:
        every = np.ones(len(self.forces), bool)
        return nullities(Entries.of(self.truss, every), mechanism_tolerance(self.truss))

    @property
    def independent_forces(self) -> int:
        """How many forces, of bars and lines together, can be chosen freely."""
        return self._counts[0]

    @property
    def mechanisms(self) -> int:
        """How many independent motions stretch no bar and move no node along a line of action."""
        return self._counts[1]

    @cached_property
    def redundant(self) -> Ints:
        """Elements that are independent but not set, and so are found elastically; at most 100."""
        return redundants(self.truss, _MOST_LISTED)

    @cached_property
    def independent(self) -> Ints:
        """The elements that are set, assumed or redundant."""
        return np.union1d(np.flatnonzero(~np.isnan(self.truss.values)), self.redundant)

    @cached_property
    def mode(self) -> Floats | None:
        """(n, 2) the motion that the unbalanced forces start, the largest of length 1; or None."""
        if self.solved:
            return None
        left = imbalance(self.truss, self.forces)
        return left / norm(left).max()

    @cached_property
    def faults(self) -> Ints:
        """The bars that the mechanism turns or stretches; if it is a slide, those that it moves."""
        if self.mode is None:
            return np.zeros(0, np.int64)
        ends = self.mode[self.truss.bars]
        bent = norm(ends[:, 1] - ends[:, 0]) / self.truss.lengths * self.truss.size
        return np.flatnonzero(bent > 0.05 if (bent > 0.05).any() else norm(ends).max(axis=1) > 0.05)

    @cached_property
    def message(self) -> str:
        """Why there is no equilibrium, and the remedy; empty if there is."""
        truss, mode = self.truss, self.mode
        if mode is None:
            return ""
        stretches = dot(truss.along[: len(truss.bars)], np.diff(mode[truss.bars], axis=1)[:, 0])
        works = np.append(-stretches, dot(truss.directions, mode[truss.at]))
        involved = ~np.isnan(truss.values) & (np.abs(works) > 1e-4)
        if (involved & ~truss.has_role(LOAD)).any():
            return (
                f"The set forces contradict one another: {self._listed(involved)}. "
                "Release one of them, or let the form follow."
            )
        sizes = norm(mode)
        moving = np.argsort(-sizes.round(6), kind="stable")[: int((sizes > 0.3).sum())]
        how, remedy = "moves", "Add a bar or a support, or fit the form to the loads."
        if not (truss.roles == REACTION).any():
            remedy = "It has no supports: add some."
        elif np.ptp(mode, axis=0).max() < 1e-4:
            how, remedy = "slides", "Add a support that holds it that way, such as a pin."
        return (
            f"The truss cannot carry {self._listed(involved)}: it {how} without stretching a bar, "
            f"most at {listed('node', moving)}. {remedy}"
        )

    @cached_property
    def notes(self) -> list[str]:
        """What was assumed, which a reader of the numbers must know."""
        truss, notes = self.truss, list(self.truss.notes)
        if not self.solved:
            return notes
        if not self.forces.any():
            return [*notes, "Every force is zero. Add supports and loads."]
        if truss.assumed.any():
            chosen = np.flatnonzero(truss.assumed)
            words = [f"{self.called(each)} = {self.forces[each]:g}" for each in chosen[:10]]
            more = f" and {len(chosen) - 10:,} more" * (len(chosen) > 10)
            notes.append(f"Assumed, as no size was given: {', '.join(words)}{more}.")
        following = truss.has_role(LOAD) & np.isnan(truss.values)
        if following.any():
            notes.append(f"The form decides the size of {self._listed(following)}.")
        if len(self.redundant):
            spare = self._listed(np.isin(np.arange(len(self.forces)), self.redundant))
            notes.append(f"Statics leaves open {spare}; taken as for elastic bars of one section.")
        if len(self.spaces.shares):
            notes.append(
                f"Bars, or the ways out from inner loads, have "
                f"{counted(len(self.spaces.shares), 'crossing')}. A crossed bar appears in the "
                "force diagram once for each piece."
            )
        return notes

    @cached_property
    def supports(self) -> Supports:
        """The lines of the reactions. Every node is also held in the plane."""
        truss, every = self.truss, np.arange(len(self.truss.nodes))
        is_reaction = truss.roles == REACTION
        ways = truss.directions[is_reaction] @ truss.plane.axes
        across = np.tile(truss.plane.normal, (len(every), 1))
        return Supports.against(np.append(truss.at[is_reaction], every), np.vstack([ways, across]))

    @cached_property
    def structure(self) -> Frame:
        """The frame in space, with no report."""
        truss, count = self.truss, len(self.truss.bars)
        vectors = self.vectors[count:] @ truss.plane.axes + 0.0
        external = External(truss.at, vectors, truss.roles == LOAD)
        nodes = truss.plane.place(truss.nodes)
        return Frame(nodes, truss.bars, self.forces[:count], external, self.supports)

    @cached_property
    def frame(self) -> Frame:
        """`structure` with a report."""
        truss = self.truss
        report: dict[str, Any] = {
            "solved": self.solved,
            "independent_forces": self.independent_forces,
            "mechanisms": self.mechanisms,
            "independent": {truss.name(e): float(self.forces[e]) for e in self.independent},
            "assumed": [truss.name(each) for each in np.flatnonzero(truss.assumed)],
            "notes": self.notes,
        }
        if self.message:
            report["message"] = self.message
        return replace(self.structure, report=report)

    def called(self, element: int) -> str:
        """An element in a sentence: "bar 3" or "F0"."""
        return f"bar {element}" if element < len(self.truss.bars) else self.truss.name(element)

    def _listed(self, chosen: Mask) -> str:
        words = [self.called(int(each)) for each in np.flatnonzero(chosen)] or ["its loads"]
        if len(words) > 8:
            words[8:] = [f"{len(words) - 8:,} more"]
        return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def solve(truss: Truss) -> Solution:
    """The forces in a truss, with its force diagram. Loads with no size are given one."""
    return finish(solving(truss))


def solving(truss: Truss, spaces: Spaces | None = None) -> Steps[Solution]:
    """`solve`, in steps. The `spaces` are traced unless they are given."""
    yield "finding the forces"
    truss = with_independent_forces(truss)
    forces = balance(truss)
    yield "drawing the force diagram"
    found = Solution(truss, forces, spaces or trace(truss))
    if found.residual <= 0.01 * TOLERANCE or found.residual > mechanism_tolerance(truss):
        return found
    # A form that is funicular but for the rounding of its coordinates is made exactly so.
    update = FormUpdate(truss, found.forces, ~np.isnan(truss.values), None)
    state = update.equilibrate()
    exact = truss if state is None else update.result(state)[0]
    if np.abs(exact.nodes - truss.nodes).max() > mechanism_tolerance(truss) * truss.size:
        return found
    mended = Solution(exact, balance(exact), found.spaces)
    return mended if mended.residual < 0.01 * found.residual else found

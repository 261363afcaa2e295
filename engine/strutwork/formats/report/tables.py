"""A frame's tables: its members by mark and one by one, its nodes, and its mass."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Ints, members_of, sum_by
from ...frame import Analysis, Frame
from ...frame.member_checks import CHECKS
from ..layers import faults as named_faults
from ..picture.units import ROUND_OFF, Quantity, Units
from .document import Column, Listing
from .page import MAX_ROWS

#: A mark names so many of its members.
_NAMED = 6
#: Less than this of any quantity is round-off.
_NOISE = 1e-9


def measures(
    heading: str, values: Floats, quantity: Quantity, units: Units, force: float = 0.0
) -> Column:
    """With one number of decimals, which gives the largest four digits or more. NaN is blank.

    Beside a `force` of 1 or more in another column, there are three decimals at most.
    """
    noise = ROUND_OFF.get(quantity, _NOISE)
    shown = np.where(np.abs(values) < noise, 0.0, values) / units.size(quantity)
    largest = float(np.abs(shown[np.isfinite(shown)]).max(initial=0.0))
    decimals = max(3 - int(np.floor(np.log10(largest))), 0) if largest else 0
    decimals = min(decimals, 3) if force >= units.size("force") else decimals
    least = {"m": 3, "ft": 3, "kN": 2, "kip": 2}.get(units.symbol(quantity), 0)
    decimals = 3 if quantity == "ratio" else max(decimals, least)
    spec = f".{decimals}f" if decimals < 9 and largest < 1e12 else ".4g"
    shown = np.round(shown, decimals) + 0.0 if decimals < 9 else shown
    cells = ["" if value != value else format(value, spec) for value in shown.tolist()]
    symbol = units.symbol(quantity)
    return Column(heading + f" ({symbol})" * bool(symbol), cells)


def vector_columns(
    heading: str, values: Floats, quantity: Quantity, units: Units, force: float = 0.0
) -> list[Column]:
    """A column for each axis of (k, 3) `values`, all with the same decimals."""
    cells = measures("", values.ravel(), quantity, units, force).cells
    symbol = units.symbol(quantity)
    return [
        Column(f"{heading} {axis} ({symbol})".strip(), cells[k::3]) for k, axis in enumerate("xyz")
    ]


def numbers(heading: str, values: Ints) -> Column:
    return Column(heading, list(map(str, values.tolist())))


class Members:
    """A frame's members with their marks, and what a `result` says of them."""

    def __init__(
        self, frame: Frame, result: Analysis | None, groups: Ints, names: list[str], units: Units
    ) -> None:
        self.frame, self.result, self.units = frame, result, units
        self.groups, self.names = groups, names
        self.marks = [names[group] for group in groups.tolist()]
        self.sections = None if result is None else result.sections
        self.use = None if result is None else result.utilization
        self.envelope = None if result is None else result.envelope
        self.section_names = self.sections.names(frame) if self.sections else []
        self.faulty = named_faults(frame) | (False if self.use is None else self.use > 1 + 1e-8)

    def _for_each(self, values: Floats, pick: np.ufunc) -> Floats:
        """The least, the most or the sum of the (m,) values, for each mark."""
        order = np.argsort(self.groups, kind="stable")
        starts = np.searchsorted(self.groups[order], np.arange(len(self.names)))
        return pick.reduceat(values[order], starts)

    def by_mark(self) -> Listing:
        frame, units, parts = self.frame, self.units, members_of(self.groups)
        counts, firsts = np.bincount(self.groups), [int(part[0]) for part in parts]
        ends = [self._for_each(frame.lengths, pick) for pick in (np.minimum, np.maximum)]
        lengths = (ends[0] + ends[1]) / 2
        columns = [Column("Mark", self.names, True), numbers("Count", counts)]
        if self.sections is not None:
            columns.append(Column("Section", [self.section_names[at] for at in firsts], True))
        if units.is_imperial:
            columns.append(Column("Length", [units.dimension(x) for x in lengths.tolist()]))
        else:
            columns.append(measures("Length", lengths, "length", units))
        if self.sections is not None:
            masses = self._for_each(self.sections.masses(frame), np.add)
            columns.append(measures("Mass of all", masses, "mass", units))
        if self.use is not None:
            columns.append(measures("Use", self._for_each(self.use, np.maximum), "ratio", units))
        named = [
            ", ".join(map(str, part[:_NAMED].tolist())) + "…" * (len(part) > _NAMED)
            for part in parts
        ]
        columns.append(Column("Members", named, True))
        note = "Lengths are from node to node, with nothing taken off for joints."
        note += " Sections are named in millimetres." * (self.sections is not None)
        faults = np.unique(self.groups[self.faulty]).tolist()
        return Listing("Members by mark", columns, note, faults)

    def one_by_one(self, zones: Sequence[str], loads: str) -> Listing:
        """A long table starts with the members that matter most."""
        frame, units, count = self.frame, self.units, len(self.marks)
        order: Ints = np.arange(count)
        note = ""
        weights = self.use if self.use is not None or frame.forces is None else np.abs(frame.forces)
        if count > 150 and weights is not None:
            order = np.lexsort([-weights, ~self.faulty])[:MAX_ROWS]
            note = f"The most {'loaded' if self.use is None else 'used'} come first. "
        order = order[:MAX_ROWS]

        def words(heading: str, cells: Sequence[str]) -> Column:
            return Column(heading, [cells[at] for at in order.tolist()], words=True)

        columns = [numbers("Member", order), words("Mark", self.marks)]
        names = frame.report.get("member_names")
        if isinstance(names, list) and len(names) == count:
            columns.append(words("Name", list(map(str, names))))
        columns.append(Column("Nodes", [f"{a}–{b}" for a, b in frame.members[order].tolist()]))
        if zones:
            middles = frame.nodes[frame.members[order]].mean(axis=1) / units.size("length")
            places = [f"{x:.1f}, {y:.1f}, {z:.1f}" for x, y, z in (middles.round(1) + 0.0).tolist()]
            columns += [words("Zone", zones), Column(f"Middle ({units.length})", places)]
        if frame.joints is not None and len(np.unique(frame.joints.released.sum(axis=2))) > 1:
            columns.append(words("Ends", _ends(frame.joints.released)))
        if frame.forces is not None:
            columns.append(measures("Force", frame.forces[order], "force", units))
            note += f"Force is under {loads}."
        if self.envelope is not None:
            least, most = self.envelope.least[order], self.envelope.most[order]
            force = float(np.abs([least, most]).max(initial=0.0))
            columns.append(measures("Least", least, "force", units, force))
            columns.append(measures("Most", most, "force", units, force))
            if self.envelope.moments.any():
                columns.append(
                    measures("Moment", self.envelope.moments[order], "moment", units, force)
                )
            note += " What follows it is the extreme of all combinations, with their factors."
        if self.use is not None:
            columns.append(measures("Use", self.use[order], "ratio", units))
        if self.result is not None and (assessment := self.result.assessment) is not None:
            short = [name.replace("buckling with the ", "") for name in CHECKS]
            columns.append(words("By", [short[kind] for kind in assessment.governing[1].tolist()]))
            note += ' "frame" is buckling with the frame.' * ("frame" in columns[-1].cells)
        faults = np.flatnonzero(self.faulty[order]).tolist()
        return Listing("Members", columns, note, faults, total=count)

    def mass(self, material: str) -> Listing:
        """For each section, and in all."""
        assert self.sections is not None
        frame, units = self.frame, self.units
        kinds, firsts, which = np.unique(self.section_names, return_index=True, return_inverse=True)
        areas = self.sections.each(self.sections.areas, frame)[firsts]
        order = np.argsort(areas, kind="stable")

        def totals(values: Floats) -> Floats:
            return np.append(values.sum(), np.bincount(which, values)[order])

        columns = [
            Column("Material", [material.capitalize()] * (len(kinds) + 1), True),
            Column("Section", ["All", *kinds[order].tolist()], True),
            numbers("Count", totals(np.ones(len(which))).astype(np.int64)),
            measures("Length", totals(frame.lengths), "length", units),
            measures("Mass", totals(self.sections.masses(frame)), "mass", units),
        ]
        if units.is_imperial:
            shape = self.sections.shape
            sizes = [self.sections.each(x, frame) for x in (shape.depth, shape.width, shape.wall)]
            solid = self.sections.each(shape.solid, frame)
            sizes[2] = np.where(solid, np.nan, sizes[2])
            for heading, values in zip(("Depth", "Width", "Wall"), sizes, strict=True):
                values = np.append(np.nan, values[firsts][order])
                columns.append(measures(heading, values, "detail", units))
        return Listing("Mass by material", columns, "Of the members alone, without connections.")


def _ends(released: np.ndarray) -> list[str]:
    words = ["rigid", "x", "y", "xy", "z", "xz", "yz", "pinned"]
    words[1:7] = [f"free {axes}" for axes in words[1:7]]
    return [f"{words[a]}, {words[b]}" for a, b in (released @ [1, 2, 4]).tolist()]


def nodes(frame: Frame, units: Units) -> Listing:
    """Their places, and any loads on them."""
    count = min(len(frame.nodes), MAX_ROWS)
    columns = [numbers("Node", np.arange(count))]
    columns += vector_columns("", frame.nodes[:count], "length", units)
    names = frame.report.get("node_names")
    if isinstance(names, list) and len(names) == len(frame.nodes):
        columns.insert(1, Column("Name", list(map(str, names[:count])), True))
    external, note = frame.external, ""
    if external.is_load.any():
        loads = sum_by(
            external.nodes, external.vectors * external.is_load[:, None], len(frame.nodes)
        )
        columns += vector_columns("Load", loads[:count], "force", units)
        note = "The loads are those of the figure of forces. Half of a line load is at each end."
    return Listing("Nodes", columns, note, shown=60, total=len(frame.nodes))

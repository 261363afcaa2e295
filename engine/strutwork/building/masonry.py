"""Checks a wall that takes no tension, draws its line of thrust, and finds what would mend it.

A section carries N at e from the wall's middle. Its edge is at a, and it is b wide there. The
stress block needs N/(2fb) between the thrust and the edge. So that it does not buckle as a
cantilever, it needs u with P = 0.64·π²·E·b·u³/(2h)² (Yokel, "Stability and Load Capacity of Members
with No Tensile Strength"), and h/225 more for not being plumb. The use is e over what is left of a.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from ..arrays import Floats, Ints, norm
from ..frame import Verdict
from ..frame.sections import GRAVITY
from .lintels import Lintel, lintels_of
from .parts import Buttress
from .strips import ALONG, CARRIED, DOWN, OUT, ROCKING, TIPPING, Descent, Setting

#: Each check's heading if it fails, and what it is about.
CHECKS = {
    "thrust": ("Overturns", "the line of thrust"),
    "crushing": ("Crushed", "the stress in its section"),
    "buckling": ("Unstable", "buckling"),
    "sliding": ("Slides", "sliding across the wall"),
    "bearing": ("Crushed", "the stress under a bearing"),
    "rocking": ("Overturns", "overturning along the wall"),
    "shear": ("Slides", "sliding along the wall"),
    "uplift": ("Lifts", "the roof's uplift"),
    "lintel": ("No room for a lintel", "the depth that a lintel needs"),
}
#: Thicknesses of wall on each side of a buttress that act with it; and the modulus over strength.
_FLANGE, _MODULUS, _MOST_USE = 6.0, 1000.0, 999.0


@dataclass(frozen=True, eq=False)
class ThrustLine:
    """One section of a wall under one factored `combination`, at k `levels` from the top down.

    It is `width` long, at the (2,) `place`; `normal`, (2,), points outwards. The masonry lies
    between the two `faces`, and the thrust at the (k,) `offsets`, all outwards from the wall's
    middle. `forces`, (k, 2), outwards and downwards in kN, are the points of its force diagram.
    """

    combination: str
    place: Floats
    normal: Floats
    width: float
    faces: tuple[float, float]
    levels: Floats
    offsets: Floats
    forces: Floats

    def at(self, offsets: Floats, levels: Floats) -> Floats:
        """(k, 3) points of the section, in the building's coordinates."""
        return np.column_stack([self.place + np.outer(offsets, self.normal), levels])

    @property
    def points(self) -> Floats:
        return self.at(self.offsets, self.levels)

    @property
    def outline(self) -> Floats:
        """(4, 3) the corners of the section."""
        return self.at(np.array(self.faces)[[0, 1, 1, 0]], self.levels[[0, 0, -1, -1]])


class CheckedWall:
    """A wall with its loads. `fault` is a reason, found elsewhere, why it does not stand.

    Its `name` is that of its joints, as in "a b". Its `title` is as in "the south wall".
    """

    def __init__(self, setting: Setting, title: str = "the wall") -> None:
        self.title = title
        self.setting, self.name, self.descent = setting, setting.wall.name, Descent(setting)
        self.fault: Verdict | None = None
        #: The roofs whose thrust it takes, since their bearings are pinned.
        self.pushed_by: list[str] = []
        if not len(self.descent.piers):
            words = "It is all opening, so it has no pier to stand on. Narrow the opening."
            self.fault = Verdict(False, "Rests on nothing", words)

    @property
    def full_name(self) -> str:
        return f"{self.title} ({self.name})"

    @property
    def load(self) -> Floats:
        """(3,) the unfactored sum of what rests on it, without its own weight."""
        sums = [each.forces[..., :3].sum(axis=0) for each in self.setting.loads]
        return self.setting.cases.usual @ np.sum(sums, axis=0) + 0.0 if sums else np.zeros(3)

    @property
    def per_metre(self) -> Floats:
        """(s, c, 3) kN/m under each strip of the `descent`, by case."""
        return self.descent.foot[..., :3] / self.descent.widths[:, None, None]

    @property
    def weight(self) -> float:
        """kN, with its buttresses."""
        own = self.descent.actions[-1, ..., DOWN] - self.descent.actions[-1, ..., CARRIED]
        return float(own.sum())

    @cached_property
    def lintels(self) -> list[Lintel]:
        return lintels_of(self.descent)

    @cached_property
    def _groups(self) -> tuple[Floats, Ints, Floats]:
        """(g, s) which strips act as one section; its own strip; and its buttress's depth."""
        descent, buttress = self.descent, self.setting.buttress
        labels: Ints = np.arange(len(descent.widths))
        depths = np.zeros(len(labels))
        if buttress is None or not len(descent.buttresses):
            return np.eye(len(labels)), labels, depths
        bays = np.searchsorted(descent.bays, descent.stations)
        reach = np.minimum(_FLANGE * descent.thicknesses, 3 * buttress.depth)
        near = np.abs(descent.stations - descent.buttresses[bays]) <= reach + buttress.width / 2
        labels = np.where(near, descent.buttressed[bays], labels)
        labels[descent.buttressed], depths[descent.buttressed] = descent.buttressed, buttress.depth
        own = np.unique(labels)
        return 1.0 * (own[:, None] == labels), own, depths[own]

    @cached_property
    def _passing(self) -> Floats:
        """(6, k, g, q) what passes each level of each section in each combination."""
        (groups, own, _), actions = self._groups, self.descent.actions.transpose(3, 0, 1, 2)
        grouped = actions if len(own) == groups.shape[1] else groups @ actions
        flat = grouped.reshape(-1, grouped.shape[-1]) @ self.setting.cases.factors.T
        return flat.reshape(*grouped.shape[:-1], -1)

    @cached_property
    def _uses(self) -> dict[str, Floats]:
        """By check, (g, q) the share of what is allowed at the worst level; (1, q) for a wall."""
        descent, masonry = self.descent, self.setting.masonry
        (groups, own, depths), actions = self._groups, self._passing
        strength, cohesion = 1000 * masonry.strength, 1000 * masonry.cohesion
        down, thick = actions[DOWN], descent.thicknesses[own, None]
        below = (descent.tops - descent.levels)[:, own, None]
        solid, whole = groups @ (descent.widths * ~descent.pierced), groups @ descent.widths
        flange = np.where(solid > 0, solid, whole)[:, None]
        stem = np.where(depths > 0, getattr(self.setting.buttress, "width", 0), flange[:, 0])[
            :, None
        ]
        # Above the end of its straps, a roof that lifts is held by them and not by the joints.
        strapped = (actions[CARRIED] < 0) & (below < masonry.anchor - 1e-9)
        checked = (below > 1e-9) & ~strapped & (np.abs(actions[:3]).max(axis=0) > 1e-9)
        pressed, borne = np.maximum(down, 1e-9), checked & (down > 0)
        offsets = actions[TIPPING] / pressed
        away, sections = np.abs(offsets), [(thick / 2, flange)]
        if depths.any():
            outer = offsets > 0
            sections.append((thick / 2 + outer * depths[:, None], np.where(outer, stem, flange)))

        def either(use: Callable[[Floats, Floats], Floats]) -> Floats:
            """As the section with its buttress, or as the wall alone if that does better."""
            return (reduce(np.minimum, (use(*each) for each in sections)) * borne).max(axis=0)

        def thrust(edge: Floats, width: Floats) -> Floats:
            return away / np.maximum(edge - pressed / (2 * strength * width), 0.01 * edge)

        def buckling(edge: Floats, width: Floats) -> Floats:
            heights, top = below[-1], np.maximum(actions[CARRIED][-1], 0)
            load = top + np.maximum(down[-1] - top, 0) / 3
            stiffness = 0.64 * math.pi**2 * _MODULUS * strength * width / (2 * heights) ** 2
            needed, room = np.cbrt(load / stiffness), np.maximum(edge - heights / 225, 0.01 * edge)
            return np.maximum((needed / room) ** 3, away / np.maximum(room - needed, 0.01 * edge))

        def sliding(edge: Floats, width: Floats) -> Floats:
            contact = np.minimum(np.maximum(3 * (edge - away), 0), edge + thick / 2) * width
            return np.abs(actions[OUT]) / (masonry.friction * pressed + cohesion * contact)

        areas = thick * flange + depths[:, None] * stem
        lift = -actions[CARRIED] / np.maximum(down - actions[CARRIED], 1e-9)
        uses = {
            "thrust": either(thrust),
            "crushing": (pressed * checked).max(axis=0) / (strength * areas),
            # The strip under a window carries nothing that could buckle it.
            "buckling": either(buckling) * (solid > 0)[:, None],
            "sliding": either(sliding),
            "uplift": np.maximum(lift * checked, 1.01 * (checked ^ borne)).max(axis=0),
        }
        uses["lintel"] = np.array([0 * down[0, 0], *(each.uses for each in self.lintels)])
        return {name: np.minimum(use, _MOST_USE) for name, use in (uses | self._in_plane()).items()}

    def _in_plane(self) -> dict[str, Floats]:
        """Each pier rocks on its own toe. The wall slides as one, and each pad bears alone."""
        descent, masonry, factors = self.descent, self.setting.masonry, self.setting.cases.factors
        strength = 1000 * masonry.strength
        totals = descent.actions.sum(axis=1).transpose(2, 0, 1) @ factors.T
        down, steady = descent.actions[-1, ..., DOWN] @ factors.T, np.full(len(factors), 1e-9)
        areas = descent.widths * descent.thicknesses * ~descent.pierced
        for first, last in descent.piers.tolist():
            load = np.maximum(down[first:last].sum(axis=0), 0)
            length = norm(descent.places[last - 1] - descent.places[first])
            length += (descent.widths[first] + descent.widths[last - 1]) / 2
            toe = np.minimum(load / (strength * areas[first:last].sum()), 0.99)
            steady += load * length / 2 * (1 - toe)
        rocking = np.abs(totals[ROCKING][-1:]) / steady
        grip = 1000 * masonry.cohesion * areas.sum() * (1.5 * (1 - rocking)).clip(0, 1)
        shear = np.abs(totals[ALONG]) / (
            masonry.friction * np.maximum(totals[DOWN], 0) + grip + 1e-6
        )
        bearing = np.zeros(len(factors))
        for each in (each for each in self.setting.loads if each.on_pads):
            thick = np.maximum(self.setting.wall.thicknesses(each.stations), self.setting.thick)
            # Bearings that stand on one pad load it together.
            together = np.abs(each.stations[:, None] - each.stations) < masonry.pad / 2
            stress = together @ -each.forces[..., 2] @ factors.T / (masonry.pad * thick[:, None])
            bearing = np.maximum(bearing, stress.max(axis=0) / strength)
        rocking = np.maximum(rocking, self._splitting(down))
        return {"rocking": rocking, "shear": shear[1:].max(axis=0)[None], "bearing": bearing[None]}

    def _splitting(self, down: Floats) -> Floats:
        """(q,) the use where pushes along the wall pull it apart, so that each part rocks alone.

        `down`, (s, q), is the load at the foot. A part is at least as long as it is high, or half.
        """
        descent, factors = self.descent, self.setting.cases.factors
        length, cuts = descent.edges[-1], descent.edges[1:-1, None]
        tipping = descent.actions[-1, ..., ROCKING] @ factors.T
        if not tipping.any():
            return np.zeros(len(factors))
        least = min(float((descent.tops - descent.bases).max()), length / 2 - descent.widths.max())
        before, loads = np.cumsum(tipping, axis=0)[:-1], np.cumsum(down, axis=0)[:-1]
        pull = np.minimum(-before, tipping.sum(axis=0) - before)
        steady = np.minimum(loads * cuts, (down.sum(axis=0) - loads) * (length - cuts)) / 2
        is_long = (cuts >= least) & (length - cuts >= least)
        return (is_long * pull / np.maximum(steady, 1e-6)).max(axis=0, initial=0.0)

    @cached_property
    def uses(self) -> dict[str, float]:
        """The highest use by each of `CHECKS`. Over 1, it fails."""
        return {name: float(self._uses[name].max()) for name in CHECKS}

    @property
    def use(self) -> float:
        return self.uses[self.governs]

    @property
    def governs(self) -> str:
        """One of `CHECKS`. A wall that lifts or overturns is not also said to buckle or slide."""
        uses = self.uses
        first = [name for name in ("lintel", "uplift", "crushing", "thrust") if uses[name] > 1]
        return first[0] if first else max(uses, key=uses.__getitem__)

    @property
    def stands(self) -> bool:
        return self.fault is None and self.use <= 1

    @cached_property
    def uplift(self) -> float:
        """kN, the most that a bearing pulls up in any combination."""
        factors = self.setting.cases.factors.T
        lifts = [(e.forces[..., 2] @ factors).max() for e in self.setting.loads if e.on_pads]
        return float(max([0.0, *lifts]))

    @cached_property
    def _worst(self) -> tuple[int, int]:
        """The section and the combination in which the thrust is nearest to a face."""
        uses = self._uses["thrust"] + 1e-6 * self._uses["crushing"]
        uses = self._uses["uplift"] if self.governs == "uplift" else uses
        return divmod(int(uses.argmax()), uses.shape[1])

    @cached_property
    def thrust_line(self) -> ThrustLine:
        """That of the worst section, in its worst combination."""
        return self._line(*self._worst)

    @property
    def thrust_lines(self) -> list[ThrustLine]:
        """That of every section with no opening, in the same combination."""
        whole = np.flatnonzero(~self.descent.pierced[self._groups[1]])
        return [self._line(section, self._worst[1]) for section in whole.tolist()]

    def _line(self, section: int, combination: int) -> ThrustLine:
        descent, (groups, own, depths) = self.descent, self._groups
        actions, strip = self._passing[:, :, section, combination], int(own[section])
        half, down = float(descent.thicknesses[strip]) / 2, actions[DOWN]
        most = half + depths[section] + float(descent.tops[strip] - descent.bases[strip])
        offsets = np.where(down > 1e-9, actions[TIPPING] / np.maximum(down, 1e-9), 0.0)
        return ThrustLine(
            self.setting.cases.combinations[combination],
            descent.places[strip],
            descent.normals[strip],
            float(groups[section] @ descent.widths),
            (-half, half + float(depths[section])),
            descent.levels[:, strip],
            np.clip(offsets, -most, most),
            np.column_stack([actions[OUT], down]),
        )

    @cached_property
    def needed_thickness(self) -> float | None:
        """Metres, to the centimetre, at which it would stand; None if 6 m would not do."""
        if self.uses["lintel"] > 1:
            return None
        return _least(lambda size: replace(self.setting, thick=size))

    @cached_property
    def needed_buttress(self) -> Buttress | None:
        """The least deep one with which it would stand, if any would do."""
        thinnest = float(self.descent.thicknesses.min())
        spacing = max(min(3.0, math.floor(20 * _FLANGE * thinnest + 6) / 10), 1.2)
        like = self.setting.buttress or Buttress(self.name, spacing=spacing)
        depth = _least(lambda size: replace(self.setting, buttress=replace(like, depth=size)))
        return None if depth is None else replace(like, depth=depth)

    @cached_property
    def tie_helps(self) -> bool:
        """Whether it would stand if the roofs that push it kept their thrust to themselves."""
        upright = np.array([0, 0, 1, 0, 0, 0])
        loads = [
            replace(each, forces=each.forces * upright) if each.source in self.pushed_by else each
            for each in self.setting.loads
        ]
        return bool(self.pushed_by) and CheckedWall(replace(self.setting, loads=loads)).stands

    @cached_property
    def verdict(self) -> Verdict:
        """Whether it stands and what governs; or else each remedy that is found to work."""
        if self.fault is not None:
            return self.fault
        (heading, what), use, uses = CHECKS[self.governs], self.use, self._uses[self.governs]
        case = self.setting.cases.combinations[int(uses.max(axis=0).argmax())]
        if use <= 1:
            words = f'It is used to {use:.0%}, by {what} under "{case}".'
            return Verdict(True, "Stands", words, use, case)
        if self.governs == "lintel":
            return Verdict(False, heading, self._lintel_advice(), use, case)
        remedies = []
        if (thickness := self.needed_thickness) is not None:
            remedies.append(f"make it {thickness:g} m thick")
        if (buttress := self.needed_buttress) is not None:
            remedies.append(
                f"give it buttresses {buttress.depth:g} m deep and {buttress.width:g} m wide, "
                f"every {buttress.spacing:g} m"
            )
        if self.tie_helps:
            roofs = " and ".join(f'"{name}"' for name in self.pushed_by)
            remedies.append(f"give {roofs} a tie and sliding bearings")
        remedy = ", or ".join(remedies) or "lighten what it carries, or rest that on columns"
        words = f'It fails by {what}, at {use:.3g} times what is allowed, under "{case}".'
        return Verdict(False, heading, f"{words} {remedy[0].upper()}{remedy[1:]}.", use, case)

    def _lintel_advice(self) -> str:
        worst = max(self.lintels, key=lambda each: each.uses.max())
        # The deeper lintel is heavier too.
        extra = self.setting.masonry.density * GRAVITY / 1000 * worst.width * worst.reach**2 / 8
        deeper, factor = worst, float(self.setting.cases.factors.max())
        for _ in range(20):
            more = factor * extra * (deeper.needed_depths.max() - worst.depth)
            moments, shears = worst.moments + more, worst.shears + 4 * more / worst.reach
            deeper = replace(worst, moments=moments, shears=shears)
        return (
            f"The opening that is {worst.span:.3g} m wide, {worst.start:.3g} m along it, has only "
            f"{worst.depth:.3g} m of wall over it. Lower its head to leave "
            f"{math.ceil(100 * deeper.needed_depths.max()) / 100:g} m for a lintel, or narrow it."
        )


def _least(trial: Callable[[float], Setting]) -> float | None:
    """The least size that is found to stand, with a little to spare."""

    def stands(centimetres: int) -> bool:
        return CheckedWall(trial(centimetres / 100)).use <= 0.99

    low, high = 4, 40
    while not stands(high):
        if high > 600:
            return None
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if stands(middle) else (middle, high)
    return high / 100

"""Writes a layout as the text of a sketch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..values import HEIGHT, THICKNESS
from .constraining import Constraint
from .layout import Layout, Wall

#: So many of the commonest thicknesses become variables.
_VARIABLES = 8


def _number(value: float, digits: int = 9) -> str:
    return f"{round(value, digits) + 0.0:.15g}"


def sketch_text(layout: Layout, constraints: Sequence[Constraint] = ()) -> str:
    """Joints are numbered as the walls reach them."""
    names: dict[int, str] = {}
    for end in (end for wall in layout.walls for end in wall.ends):
        names.setdefault(end, f"j{len(names) + 1}")
    lengths: Counter[float] = Counter()
    for wall in (wall for wall in layout.walls if wall.thickness[0] == wall.thickness[1]):
        lengths[wall.thickness[0]] += round(1000 * wall.axis.length)
    common = sorted((t for t, _ in lengths.most_common(_VARIABLES)), key=lambda t: t > 0)
    variables = {t: f"thickness{at if at > 1 else ''}" for at, t in enumerate(common or [0.0], 1)}
    lines = ["(version 1)"]
    lines += [f"(defvar {name} {_number(t or THICKNESS)})" for t, name in variables.items()]
    lines.append(f"(defvar height {HEIGHT})")
    for joint, name in names.items():
        point, level = layout.joints[joint], layout.levels[joint]
        place = [point.real, point.imag, level][: 2 + bool(round(level, 9))]
        lines.append(f"(joint {name} ({' '.join(map(_number, place))}))")
    counts: Counter[str] = Counter()
    openings = []
    for wall in layout.walls:
        a, b = (names[end] for end in wall.ends)
        curve = f" :bulge {_number(wall.axis.bulge, 13)}" * bool(wall.axis.bend)
        lines.append(f"(wall {a} {b}{curve} {_section(wall, variables)} :height height)")
        for kind, low, high in wall.openings:
            counts[kind] += 1
            offset, width = _number((low + high) / 2, 6), _number(high - low, 6)
            openings.append(f"({kind} {a} {kind}{counts[kind]} {b} {offset} :width {width})")
    rules = []
    for kind, joints, values in constraints:
        value = " ".join(map(_number, values))
        words = [
            kind,
            *(names[joint] for joint in joints),
            f"({value})" if kind == "point" else value,
        ]
        rules.append(f"({' '.join(words).strip()})")
    return "\n".join([*lines, *openings, *rules, ""])


def _section(wall: Wall, variables: dict[float, str]) -> str:
    first, last = wall.thickness
    if first != last:
        return f":thickness ({_number(first, 4)} {_number(last, 4)})"
    if wall.aside:
        left = min(max(round(first / 2 + wall.aside, 4), 0.0), first)
        return f":left {_number(left)} :right {_number(first - left)}"
    return f":thickness {variables.get(first) or _number(first or THICKNESS)}"

"""A building's picture: the whole, its loads on the ground, and the thrust in its weakest walls."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import segments_along
from ...building import LoadPath
from ...building.masonry import CheckedWall
from ...building.titles import capitalised
from ...planar import lifted
from ..picture.model import Key, Label, Layer, Lettering, Note, Outline, Pen, Picture, View, fitting
from ..picture.palette import COMPRESSION, FAULT, GREY, INK, LOAD, SLATE, SUPPORT_FILL, TENSION
from ..picture.units import METRIC, Units
from ..walls.picture import ground_plan

_RIGHT = np.array([np.cos(np.radians(25)), np.sin(np.radians(25)), 0])
_AXONOMETRIC = np.array([_RIGHT, np.cross([0, 0, 1], _RIGHT) / 2 + [0, 0, 0.75**0.5]])
#: So many of the weakest walls are drawn in section.
_SECTIONS = 3


def building_picture(result: LoadPath, title: str = "", units: Units = METRIC) -> Picture:
    """DXF has the building in space, with every wall's line of thrust."""
    layers = [*_solids(result), *_members(result), *_faults(result)]
    points = np.concatenate([layer.segments.reshape(-1, 3) for layer in layers])
    seen = points @ _AXONOMETRIC.T, points[:, :2]
    scale = units.scale(min(fitting(each, 520, 520) for each in seen))
    walls = result.scheme.walls
    plan = ground_plan(walls) if walls is not None and walls.members else []
    rows = [
        [
            View("whole", "The whole", layers, scale, points, _AXONOMETRIC),
            View("feet", "Loads at the feet", [*plan, _feet(result, units)], scale, points),
        ]
    ]
    weakest = sorted(result.walls, key=lambda wall: -wall.use)[:_SECTIONS]
    rows += [_section(wall, number, units) for number, wall in enumerate(weakest, 1)]
    legend = [Key("Compression", COMPRESSION), Key("Tension", TENSION)] * bool(result.roofs)
    legend += [Key("Line of thrust", LOAD)] * bool(weakest)
    legend += [Key("Fails", FAULT)] * (not result.solved)
    first = f"{units.statement} Sections show factored loads; the other views, unfactored ones."
    verdict = Note(
        f"{result.verdict.heading}. {result.verdict.message}", SLATE if result.solved else FAULT
    )
    return Picture(rows, units, title, verdict, legend, [Note(n) for n in (first, *result.notes)])


def _solids(result: LoadPath) -> list[Layer]:
    walls, layers = result.scheme.walls, []
    parts = {"BUTTRESSES": result.buttresses}
    if walls is not None and walls.members:
        parts |= {"WALLS": walls.walls, "FLOORS": walls.floors}
    for name, faces in parts.items():
        if len(faces):
            layers.append(Layer(name, faces.points[faces.edges], colour=GREY, pen=Pen(0.6)))
            layers.append(Layer(f"{name}-FACES", faces=faces, colour=GREY).off_page())
    lines = [segments_along(wall.thrust_line.points) for wall in result.walls]
    if lines:
        layers.append(Layer("THRUST", np.concatenate(lines), colour=LOAD, pen=Pen(1.6)))
    return layers


def _members(result: LoadPath) -> list[Layer]:
    frames = [each.structure for each in result.frames.values()]
    if not frames:
        return []
    lines = np.concatenate([frame.nodes[frame.members] for frame in frames])
    forces = np.concatenate([0 * f.lengths if f.forces is None else f.forces for f in frames])
    weights = np.abs(forces) / (np.abs(forces).max() or 1.0)
    kinds = ("COMPRESSION", COMPRESSION, -1), ("TENSION", TENSION, 1), ("MEMBERS", SLATE, 0)
    signs = np.sign(forces) * (weights > 1e-6)
    return [
        Layer(name, lines[signs == sign], colour=colour, weights=weights[signs == sign], pen=Pen(3))
        for name, colour, sign in kinds
    ]


def _faults(result: LoadPath) -> list[Layer]:
    lines: list[Any] = [np.zeros((0, 2, 3))]
    for wall in (wall for wall in result.walls if not wall.stands):
        places, _ = wall.setting.wall.centres(wall.descent.edges)
        bases, tops = (
            np.column_stack([places, z]) for z in wall.setting.wall.levels(wall.descent.edges)
        )
        lines.append(segments_along(np.vstack([bases, tops[::-1], bases[:1]])))
    for each in result.frames.values():
        lines.append(each.structure.nodes[each.structure.members[each.faults]])
    dots = np.concatenate([np.zeros((0, 3)), *(fault.points for fault in result.faults)])
    return [
        Layer("FAULTS", np.concatenate(lines), colour=FAULT, dots=dots, pen=Pen(3, opacity=0.7))
    ]


def _feet(result: LoadPath, units: Units) -> Layer:
    """The most that each wall of the lowest storey puts on the ground, and each footing's load."""
    usual, labels = result.cases.usual, []
    per_length = f"{units.force}/{units.length}"
    for wall in (wall for wall in result.walls if wall.setting.wall.storey == 0):
        most = -(usual @ wall.per_metre)[:, 2].min() * units.size("length")
        text, at = (
            f"{wall.name}: {units.figure(most, 'force', 3)} {per_length}",
            len(wall.descent.feet) // 2,
        )
        colour = INK if wall.stands else FAULT
        labels.append(
            Label(wall.descent.feet[at], text, span=lifted(wall.descent.ways)[at], colour=colour)
        )
    for each in result.footings:
        labels.append(
            Label(
                each.point,
                f"{units.figure(-float(usual @ each.forces[:, 2]), 'force', 3)} {units.force}",
            )
        )
    dots = [each.point for each in result.footings]
    return Layer(
        "FOOT-LOADS", labels=labels, dots=dots, pen=Pen(3), lettering=Lettering(needed=True)
    )


def _section(wall: CheckedWall, number: int, units: Units) -> list[View]:
    """The section with its line of thrust, whose every stretch has its force in the diagram."""
    line, colour = wall.thrust_line, LOAD if wall.stands else FAULT
    half, (top, base) = -line.faces[0], line.levels[[0, -1]]
    thrust = np.column_stack([line.offsets, line.levels])
    boxes = [(-half, half), (half, line.faces[1])][: 1 + (line.faces[1] > half)]
    outlines = [Outline(np.array([[a, base], [b, base], [b, top], [a, top]])) for a, b in boxes]
    joints = [[(-half, level), (line.faces[1], level)] for level in line.levels[1:-1]]
    words = f"{units.figure(abs(line.offsets[-1]), 'length', 3)} {units.length} from the middle"
    layers = [
        Layer("", outlines=outlines, pen=Pen(1, "masonry", fill=SUPPORT_FILL)),
        Layer("", joints, colour=GREY, pen=Pen(0.3, "joint")),
        Layer("", segments_along(thrust), [Label(thrust[-1], words)], colour, pen=Pen(2, "thrust")),
    ]
    subject = np.vstack([thrust, *(each.points for each in outlines)])
    heading = f"{capitalised(wall.full_name)}, used to {wall.use:.0%}; outside is to the right"
    section = View(
        f"section-{number}", heading, layers, units.scale(fitting(subject, 300, 300)), subject
    )
    tips = line.forces * [1, -1]
    across, down = units.figures(line.forces[-1], "force", 3)
    labels = [Label(tips[-1], f"{down} down, {across} outwards"), Label((0, 0), "pole")]
    rays = [
        Layer("", np.stack([0 * tips, tips], axis=1), colour=colour, pen=Pen(0.6, "ray")),
        Layer("", segments_along(tips), labels, dots=tips, pen=Pen(1.5, "load-line")),
    ]
    subject = np.vstack([tips, [0, 0]])
    scale = units.scale(fitting(subject, 300, 300), "force")
    width = f"{units.figure(line.width, 'length', 3)} {units.length}"
    heading = f'Forces on {width} of it, under "{line.combination}"'
    return [section, View(f"forces-{number}", heading, rays, scale, subject, quantity="force")]

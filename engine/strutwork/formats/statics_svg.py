"""A sketch's form and force diagrams, side by side, as SVG."""

from __future__ import annotations

from html import escape
from math import floor, log10

import numpy as np

from ..arrays import Floats
from ..statics import Diagrams, Sketch, domain

_PANEL, _MARGIN, _HEIGHT = 560, 60, 640
_COLOURS = {"compression": "#2173ff", "tension": "#e6332e", "load": "#259b48", "reaction": "#666"}
#: With more points than this, labels would hide the drawing.
_MAX_LABELS = 120


def _text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.2f}" y="{y:.2f}" stroke="none" {extra}>{escape(words)}</text>'


def _line(segment: Floats, colour: str, width: float, extra: str = "", title: str = "") -> str:
    (x0, y0), (x1, y1) = segment
    place = f'x1="{x0:.2f}" y1="{y0:.2f}" x2="{x1:.2f}" y2="{y1:.2f}"'
    extra += f' aria-label="{escape(title)}"' if title else ""
    return f'<line {place} stroke="{colour}" stroke-width="{width:.2f}" {extra}/>'


def _along(segment: Floats) -> Floats:
    span = segment[1] - segment[0]
    return span / (np.hypot(*span) or 1.0)


def _head(segment: Floats, colour: str) -> str:
    tip, (u, v) = segment[1], _along(segment)
    corners = tip - np.array([[0, 0], [11, 3.5], [11, -3.5]]) @ [[u, v], [-v, u]]
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in corners)
    return f'<polygon points="{points}" fill="{colour}" stroke="none"/>'


def _panel(sketch: Sketch, drawn: Diagrams, is_force: bool, shaded: str | None) -> list[str]:
    shown = np.flatnonzero(drawn.handles & (drawn.in_force == is_force))
    points = drawn.xy[shown] if len(shown) else np.zeros((1, 2))
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    size = float(np.ptp(points, axis=0).max()) or 1.0
    scale, left = (_PANEL - 2 * _MARGIN) / size, _PANEL * is_force

    def page(xy: Floats) -> Floats:
        return (xy - middle) * [scale, -scale] + [left + _PANEL / 2, 20 + _PANEL / 2]

    name = "force" if is_force else "form"
    title = f"{name.capitalize()} diagram"
    out = [f'<g id="{name}">']
    if shaded is not None and sketch.diagram[shaded] == name:
        (x, y), half = middle.tolist(), (_PANEL / 2 - 20) / scale
        area = domain(sketch, shaded).picture((x - half, y - half, x + half, y + half))
        title += f", with the domain of {shaded} ({'exact' if area.exact else 'sampled'})"
        path = "".join(
            "M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in tips) + "Z"
            for tips in page(area.triangles)
        )
        out.append(f'<path d="{path}" fill="#fbefb8" stroke="none"/>')
        out += [_line(each, "#d9a400", 2) for each in page(area.strokes)]
        out += [
            _line(each, "#d9a400", 1, 'stroke-dasharray="4"') for each in page(area.open_strokes)
        ]
        out += [_line(np.array([dot, dot]), "#d9a400", 12) for dot in page(area.dots)]
    out.append(_text(left + 20, 28, title, 'font-size="15" font-weight="bold"'))
    labels, forces = [], drawn.rod_forces
    largest = np.abs(forces).max(initial=0.0) or 1.0
    rods = page(drawn.xy[drawn.ends[drawn.rods[:, 0], 2:] if is_force else drawn.rod_nodes])
    for rod, segment, force in zip(drawn.rod_names, rods, forces, strict=True):
        colour = _COLOURS["tension" if force > 0 else "compression" if force < 0 else "reaction"]
        width = 2 if is_force else 1 + 5 * abs(force) / largest
        out.append(_line(segment, colour, width, 'class="rod"', f"{rod}: {force:.6g}"))
        u, v = _along(segment)
        x, y = segment.mean(axis=0) + np.array([-22 * v, 12 * u]) * (1 if u >= 0 else -1)
        labels.append(_text(x, y + 4, f"{force:.3g}", f'fill="{colour}" text-anchor="middle"'))
    arrows = page(drawn.xy[drawn.ends[drawn.loose, 2:]] if is_force else drawn.arrows)
    for row, segment, size in zip(
        drawn.loose, arrows, np.hypot(*drawn.vectors[drawn.loose].T), strict=True
    ):
        if size:
            kind = "reaction" if drawn.is_reaction[row] else "load"
            extra = f'class="{kind}"'
            out.append(_head(segment, _COLOURS[kind]))
            out.append(_line(segment, _COLOURS[kind], 1.3, extra, drawn.force_names[row]))
            x, y = segment.mean(axis=0)
            labels.append(_text(x + 5, y, f"{size:.3g}", f'fill="{_COLOURS[kind]}"'))
    for row, (x, y) in zip(shown, page(drawn.xy[shown]), strict=True):
        if sketch.aimed(drawn.names[row]) is None:
            out.append(f'<circle cx="{x:.2f}" cy="{y:.2f}" r="3" fill="white" stroke="black"/>')
            labels.append(_text(x + 6, y - 6, drawn.names[row], 'font-style="italic"'))
    bar = 10.0 ** floor(log10(200 / scale))
    ends = np.array([[left + 20, _PANEL + 30], [left + 20 + bar * scale, _PANEL + 30]])
    units = f"{bar:g} {'force' if is_force else 'length'} unit" + "s" * (bar != 1)
    out += [_line(ends, "black", 2), _text(ends[1, 0] + 8, _PANEL + 34, units)]
    return [*out, *(labels if len(shown) <= _MAX_LABELS else []), "</g>"]


def dumps(sketch: Sketch, shaded: str | None = None) -> str:
    """Each diagram at its own scale, with the solution domain of the point `shaded`."""
    drawn, width = Diagrams.of(sketch), 2 * _PANEL
    out = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {_HEIGHT}" width="{width}" '
        f'height="{_HEIGHT}" font-family="sans-serif" font-size="12" stroke-linecap="round">',
        f'<rect width="{width}" height="{_HEIGHT}" fill="white"/>',
    ]
    out += _panel(sketch, drawn, False, shaded) + _panel(sketch, drawn, True, shaded)
    for at, (kind, colour) in enumerate(_COLOURS.items()):
        x, y = 20 + 130 * at, _HEIGHT - 20
        out += [_line(np.array([[x, y], [x + 24, y]]), colour, 3), _text(x + 31, y + 4, kind)]
    return "\n".join([*out, "</svg>", ""])

"""A sketch's form and force diagrams, side by side, as SVG."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from math import floor, log10

import numpy as np

from ...arrays import Floats
from ...statics import Diagrams, Sketch, domain
from ...statics.marks import Marker
from ..layers import printable

_PANEL, _MARGIN, _HEIGHT = 560, 60, 640
_COLOURS = {"compression": "#2173ff", "tension": "#e6332e", "load": "#259b48", "reaction": "#666"}
_MOMENT = "#a040c0"
_MAX_LABELS = 400


def _text(x: float, y: float, words: str, extra: str = "") -> str:
    return f'<text x="{x:.2f}" y="{y:.2f}" stroke="none" {extra}>{escape(printable(words))}</text>'


class _Labels:
    """Texts, less those that would overprint an earlier one."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self._boxes: list[tuple[float, float, float]] = []

    def add(self, x: float, y: float, words: str, extra: str, always: bool = False) -> None:
        half = 3.4 * len(words)
        middle = x if "middle" in extra else x + half
        clash = any(abs(middle - u) < half + w and abs(y - v) < 11 for u, v, w in self._boxes)
        if (always or not clash) and len(self.texts) < _MAX_LABELS:
            self._boxes.append((middle, y, half))
            self.texts.append(_text(x, y, words, extra))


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


def _marks(
    sketch: Sketch, is_force: bool, page: Callable[[Floats], Floats], pixel: float
) -> list[str]:
    """Areas, supports and moments; or in the force diagram, the handles of loads and caps."""
    marks, out = Marker(sketch).marks(12 * pixel), []
    if is_force:
        for name, segment in marks.gauges.items():
            colour = _COLOURS["reaction" if sketch.parts[name].kind == "cap" else "load"]
            out.append(_line(page(segment), colour, 1, 'stroke-dasharray="2 4"', name))
        return out
    out += [
        _line(each, "#999", 1, 'class="area" stroke-dasharray="6 4"')
        for each in page(marks.outlines)
    ]
    out += [_line(each, _COLOURS["load"], 0.6) for each in page(marks.spreads)]
    out += [_line(each, "black", 1, 'class="support"') for each in page(marks.symbols)]
    for name, each in marks.moments.items():
        tips = page(each.offsets(marks.moment_scale(40 * pixel)))
        quads = np.concatenate([page(each.stretches), tips[:, ::-1]], axis=1)
        out.append(
            _path(quads, f'class="moment" fill="{_MOMENT}" fill-opacity="0.25" stroke="{_MOMENT}"')
        )
        x, y = tips.reshape(-1, 2)[np.abs(each.values).argmax()]
        peak = each.peak * (abs(each.peak) > marks.least)
        out.append(
            _text(x, y + 28, f"{name}: M = {peak:.3g}", f'fill="{_MOMENT}" text-anchor="middle"')
        )
    return out


def _path(rings: Floats, style: str) -> str:
    path = "".join("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in ring) + "Z" for ring in rings)
    return f'<path d="{path}" {style}/>'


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
        out.append(_path(page(area.triangles), 'fill="#fbefb8" stroke="none"'))
        out += [_line(each, "#d9a400", 2) for each in page(area.strokes)]
        out += [
            _line(each, "#d9a400", 1, 'stroke-dasharray="4"') for each in page(area.open_strokes)
        ]
        out += [_line(np.array([dot, dot]), "#d9a400", 12) for dot in page(area.dots)]
    out.append(_text(left + 20, 28, title, 'font-size="15" font-weight="bold"'))
    out += _marks(sketch, is_force, page, 1 / scale)
    labels, forces = _Labels(), drawn.rod_forces
    shown = shown[np.array([sketch.aimed(drawn.names[row]) is None for row in shown], bool)]
    corners = {point for each in sketch.parts_of("area") for point in sketch.parts[each].points}
    for row, (x, y) in zip(shown, page(drawn.xy[shown]), strict=True):
        # Procedures make many fixed points, and their names say little.
        point = drawn.names[row]
        if not (point in corners or (sketch.parts and sketch.is_fixed(point))):
            labels.add(
                min(x + 6, left + _PANEL - 7 * len(point)),
                y - 6,
                point,
                'font-style="italic"',
                True,
            )
    largest = np.abs(forces).max(initial=0.0) or 1.0
    rods = page(drawn.xy[drawn.ends[drawn.rods[:, 0], 2:] if is_force else drawn.rod_nodes])
    for rod, segment, force in zip(drawn.rod_names, rods, forces, strict=True):
        colour = _COLOURS["tension" if force > 0 else "compression" if force < 0 else "reaction"]
        width = 2 if is_force else 1 + 5 * abs(force) / largest
        out.append(_line(segment, colour, width, 'class="rod"', f"{rod}: {force:.6g}"))
        u, v = _along(segment)
        x, y = segment.mean(axis=0) + np.array([-22 * v, 12 * u]) * (1 if u >= 0 else -1)
        labels.add(x, y + 4, f"{force:.3g}", f'fill="{colour}" text-anchor="middle"')
    arrows = page(drawn.xy[drawn.ends[drawn.loose, 2:]] if is_force else drawn.arrows)
    for row, segment, size in zip(
        drawn.loose, arrows, np.hypot(*drawn.vectors[drawn.loose].T), strict=True
    ):
        if size > sketch.tolerances["force"]:
            kind = "reaction" if drawn.is_reaction[row] else "load"
            extra = f'class="{kind}"'
            out.append(_head(segment, _COLOURS[kind]))
            out.append(_line(segment, _COLOURS[kind], 1.3, extra, drawn.force_names[row]))
            x, y = segment.mean(axis=0)
            labels.add(x + 5, y, f"{size:.3g}", f'fill="{_COLOURS[kind]}"')
    for x, y in page(drawn.xy[shown]):
        out.append(f'<circle cx="{x:.2f}" cy="{y:.2f}" r="3" fill="white" stroke="black"/>')
    bar = 10.0 ** floor(log10(200 / scale))
    ends = np.array([[left + 20, _PANEL + 30], [left + 20 + bar * scale, _PANEL + 30]])
    units = f"{bar:g} {'force' if is_force else 'length'} unit" + "s" * (bar != 1)
    out += [_line(ends, "black", 2), _text(ends[1, 0] + 8, _PANEL + 34, units)]
    return [*out, *labels.texts, "</g>"]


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

"""A truss as a page of a report: both diagrams in Bow's notation, and tables of the forces."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, replace
from math import ceil, floor, log10

import numpy as np

from ...arrays import Floats, norm, unit
from ...errors import counted
from ...truss import Solution, figure
from ...truss.model import LOAD
from .sheet import AROUND, Sheet, extent

_WIDTH, _EDGE, _ROW, _TALLEST = 1120, 28, 17, 400
_TENSION, _COMPRESSION, _IDLE = "#d42a24", "#1a5fd6", "#8a8a8a"
_LOAD, _REACTION, _FAULT = "#1b8a3c", "#333333", "#c418a0"
_BOLD, _RIGHT = 'font-weight="bold"', 'text-anchor="end"'
#: With more spaces than this, labels would hide the drawing. Longer tables are cut short.
_MAX_LABELS, _MAX_ROWS = 130, 900


def number(value: float, digits: int = 4) -> str:
    """So many digits, with a true minus sign, and no exponent in the everyday range."""
    plain = 10 ** (digits - 1) <= abs(value) < 1e9
    return (f"{value:.0f}" if plain else f"{value + 0.0:.{digits}g}").replace("-", "−")


@dataclass(frozen=True, eq=False)
class _Panel:
    """Puts a diagram's `middle` at `centre` on the page, with `scale` pixels to its unit."""

    left: float
    top: float
    height: float
    middle: Floats
    centre: Floats
    scale: float

    @classmethod
    def round(cls, points: Floats, left: float, top: float, width: float, margin: float) -> _Panel:
        sizes, room = np.ptp(points, axis=0), np.array([width - 2 * margin, _TALLEST])
        scale = 1 / (float((sizes / room).max()) or 1.0)
        height = max(float(sizes[1]) * scale + 2 * margin, 200)
        centre = np.array([left + width / 2, top + 10 + height / 2])
        return cls(left, top, height + 30, points.min(axis=0) + sizes / 2, centre, scale)

    def lowered(self, by: float) -> _Panel:
        return replace(self, centre=self.centre + np.array([0, by]))

    def page(self, points: Floats) -> Floats:
        return (points - self.middle) * [self.scale, -self.scale] + self.centre

    def heading(self, sheet: Sheet, title: str, bottom: float, noun: str) -> None:
        """The title, and a scale bar of 1, 2 or 5 times a power of ten."""
        sheet.text(self.left, self.top, title, f'font-size="14" {_BOLD}')
        if noun:
            power = 10.0 ** floor(log10(170 / self.scale))
            bar = power * max(
                step for step in (1, 2, 5) if step == 1 or step * power * self.scale <= 170
            )
            ends = np.array([[self.left, bottom], [self.left + bar * self.scale, bottom]])
            sheet.line(ends, "black", 1.2, 'class="scale"')
            for end in ends:
                sheet.line(end + np.array([[0, -4], [0, 4]]), "black", 1.2)
            plural = "s" * (bar != 1 and noun.endswith("unit"))
            sheet.text(ends[1, 0] + 8, bottom + 4, f"{number(bar)} {noun}{plural}")


def dumps(solution: Solution, title: str = "Truss", units: tuple[str, str] | None = None) -> str:
    """The page. Loads that cannot be carried give the mechanism in place of the force diagram.

    `units` name those of length and of force, if they are known.
    """
    length, force = units or ("length unit", "force unit")
    truss, points, inner = solution.truss, solution.points, _WIDTH - 2 * _EDGE
    wide, high = np.ptp(truss.nodes, axis=0)
    stacked = wide > 2.6 * high and len(truss.bars) > 8
    width = inner if stacked else 0.6 * inner
    outline = solution.spaces.vertices(truss.nodes) if len(truss.bars) else truss.tips
    form = _Panel.round(outline, _EDGE, 92, width, 92)
    corner = (_EDGE, form.top + form.height + 44) if stacked else (_EDGE + width, form.top)
    drawn = truss.nodes if points is None else points
    other = _Panel.round(drawn, *corner, inner if stacked else inner - width, 50)
    bottom = max(panel.top + panel.height for panel in (form, other))
    if not stacked:
        form, other = (
            each.lowered((bottom - each.top - each.height) / 2) for each in (form, other)
        )

    sheet = Sheet(_WIDTH, bottom)
    sheet.text(_EDGE, 34, title[:90], f'font-size="18" {_BOLD}')
    counts = (
        counted(len(truss.nodes), "node"),
        counted(len(truss.bars), "bar"),
        counted(len(truss.at), "external force"),
        counted(solution.independent_forces, "independent force"),
        counted(solution.mechanisms, "mechanism"),
    )
    verdict = "In equilibrium" if solution.solved else "NOT IN EQUILIBRIUM"
    colour = _REACTION if solution.solved else _FAULT
    measures = f" Lengths are in {length}, and forces in {force}." * bool(units)
    sheet.text(
        _EDGE,
        55,
        f"{verdict}. {', '.join(counts[: 5 if solution.solved else 3])}.{measures}",
        f'fill="{colour}"',
    )
    sheet.parts.append('<g id="form">')
    form.heading(sheet, "Form diagram", form.top + form.height if stacked else bottom, length)
    _draw_form(sheet, form, solution)
    sheet.parts.append(f'</g><g id="{"force" if solution.solved else "mechanism"}">')
    if points is None:
        other.heading(sheet, "Mechanism: how the forces would move it", bottom, "")
        _draw_mechanism(sheet, other, solution)
    else:
        other.heading(sheet, "Force diagram", bottom, force)
        _draw_forces(sheet, other, solution, points)
    sheet.parts.append('</g><g id="tables">')
    y = _write_notes(sheet, solution, bottom + 34)
    y = _table(sheet, y, "Loads and reactions", *_external_rows(solution))
    if solution.solved:
        y = _table(sheet, y, "Bars", *_bar_rows(solution))
    height = ceil(y)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" '
            f'width="{_WIDTH}" height="{height}" font-family="Helvetica, Arial, sans-serif" '
            'font-size="12" stroke-linecap="round">',
            f'<rect width="{_WIDTH}" height="{height}" fill="white"/>',
            *sheet.parts,
            "</g></svg>\n",
        ]
    )


def _colour(force: float) -> str:
    return _TENSION if force > 0 else _COMPRESSION if force < 0 else _IDLE


def _draw_form(sheet: Sheet, panel: _Panel, solution: Solution) -> None:
    truss, spaces, pixel = solution.truss, solution.spaces, 1 / panel.scale
    count, forces = len(truss.bars), solution.shown
    bars, largest = panel.page(truss.nodes[truss.bars]), np.abs(forces[:count]).max(initial=0.0)
    room = float(np.clip(truss.pitch * panel.scale / 65, 0.15, 1))
    for ends, force in zip(bars, forces, strict=False):
        dashes = ' stroke-dasharray="5 4"' * (solution.solved and not force)
        width = room * (1.3 + 4 * abs(force) / (largest or 1.0))
        sheet.line(ends, _colour(force), width, f'class="bar"{dashes}')
    starts = truss.nodes[spaces.inner_nodes]
    for ends in panel.page(np.stack([starts, starts + spaces.ways], axis=1)):
        sheet.line(ends, _LOAD, 0.8, 'stroke-dasharray="1 4"')
    triangles, tracks = figure.supports(solution, 12 * pixel)
    if count:
        for corners in panel.page(triangles):
            sheet.polygon(corners, "#dddddd", _REACTION)
        for ends in panel.page(tracks):
            sheet.line(ends, _REACTION, 1.2)
    arrows = panel.page(figure.arrows(solution, 6 * pixel, (38 if count else 110) * pixel))
    colours = np.where(truss.roles == LOAD, _LOAD, _REACTION)
    for ends, colour, force in zip(arrows, colours, forces[count:], strict=True):
        if force:
            sheet.arrow(ends, colour, 'class="external"')
        else:
            sheet.line(ends, colour, 0.8, 'class="external" stroke-dasharray="3 3"')
    nodes = panel.page(truss.nodes)
    if spaces.count > _MAX_LABELS or len(truss.bars) > 2 * _MAX_LABELS:
        return
    for node in nodes:
        sheet.circle(node, 1 + 2 * room, "black")
    size, roomy = (12.0, True) if room > 0.8 else (9.0, False)
    places = panel.page(figure.space_places(solution, 30 * pixel))
    nudges = np.concatenate([np.zeros((1, 2)), 4 * AROUND])
    for name, place in zip(spaces.names, places, strict=True):
        words = name.upper()
        centre = sheet.clearest(place + nudges, extent(words, size) + 4)
        if roomy:
            sheet.circle(centre, 8.5, "#bbbbbb")
        sheet.label(centre[None], words, size - 1, f'class="space" {_BOLD}')
    for line, (ends, colour) in enumerate(zip(arrows, colours, strict=True)):
        known = solution.solved or forces[count + line]
        words = f"F{line}" + f" = {number(abs(forces[count + line]), 3)}" * bool(known and roomy)
        outwards = unit(ends.mean(axis=0) - nodes[truss.at[line]])
        far, half = ends[(ends @ outwards).argmax()], extent(words, size - 1) / 2
        beyond = far + outwards * (4 + np.abs(outwards) @ half)
        tried = beyond[None] if abs(outwards[1]) > 0.5 else far + np.array([[0, -12], [0, 12]])
        sheet.label(
            np.concatenate([tried, far + AROUND * (half + 7)]), words, size - 1, f'fill="{colour}"'
        )
    if solution.solved and roomy:
        for ends, force in zip(bars, forces, strict=False):
            sheet.label_line(ends, number(force, 3), 10.5, f'fill="{_colour(force)}"', 5)
    if room > 0.4:
        for index, node in enumerate(nodes):
            sheet.label_point(node, str(index), 9, 'fill="#777777" font-style="italic"')


def _draw_forces(sheet: Sheet, panel: _Panel, solution: Solution, points: Floats) -> None:
    truss, spaces, forces = solution.truss, solution.spaces, solution.shown
    segments, count = panel.page(points[spaces.pairs]), len(truss.bars)
    for ends, element in zip(segments, spaces.elements[: len(spaces.pieces)], strict=False):
        if element >= count:
            sheet.line(ends, _LOAD, 0.8, 'stroke-dasharray="1 4"')
        elif forces[element]:
            sheet.line(ends, _colour(forces[element]), 1.4, 'class="bar"')
    lines, is_load = segments[len(spaces.pieces) :], truss.roles == LOAD
    # A reaction that lies on the load line is drawn just beside it.
    middles, load_xs = lines.mean(axis=1), lines[is_load, :, 0]
    away = np.sign(panel.page(points.mean(axis=0))[0] - middles[:, 0] + 0.5)
    for line in np.flatnonzero(forces[count:]):
        ends = lines[line]
        upon = np.abs(load_xs[:, :, None] - ends[:, 0]).max(axis=(1, 2), initial=0.0) < 2
        if upon.any() and not is_load[line]:
            ends = ends - [8 * away[line], 0]
        sheet.arrow(ends, _LOAD if is_load[line] else _REACTION, 'class="external"')
    if spaces.count <= _MAX_LABELS:
        named = figure.point_names(solution, panel.page(points), 1.5)
        for place, _ in named:
            sheet.circle(place, 2.5, "black")
        for place, words in named:
            sheet.label_point(
                place,
                textwrap.shorten(words, 40).replace(", ", ","),
                12 if len(named) < 35 else 9,
                f'class="point" {_BOLD}',
            )


def _draw_mechanism(sheet: Sheet, panel: _Panel, solution: Solution) -> None:
    truss, mode = solution.truss, solution.mode
    assert mode is not None
    before = panel.page(truss.nodes)
    after = before + mode * [1, -1] * min(max(0.4 * truss.pitch * panel.scale, 20), 36)
    for places, colour, width in ((before, "#bbbbbb", 1.2), (after, _FAULT, 1.8)):
        for ends in places[truss.bars]:
            sheet.line(ends, colour, width)
    for node in np.flatnonzero(norm(mode) > 0.3)[:_MAX_LABELS]:
        sheet.arrow(np.array([before[node], after[node]]), _REACTION)


def _write_notes(sheet: Sheet, solution: Solution, y: float) -> float:
    """The key to the colours, and what the reader must know. Returns where they end."""
    keys = (
        ("Tension (+)", _TENSION, ""),
        ("Compression (−)", _COMPRESSION, ""),
        ("No force", _IDLE, 'stroke-dasharray="5 6"'),
        ("Load", _LOAD, ""),
        ("Reaction", _REACTION, ""),
    )
    for at, (words, colour, extra) in enumerate(keys if solution.solved else ()):
        x = _EDGE + 150 * at
        sheet.line(np.array([[x, y - 4], [x + 26, y - 4]]), colour, 2.5, extra)
        sheet.text(x + 33, y, words)
    bow = (
        "Bow's notation: letters and bold numbers name the spaces of the form and the points of "
        "the force diagram. Italic numbers are nodes."
    )
    y += 6
    for note in (bow if solution.solved else solution.message, *solution.notes):
        for row in textwrap.wrap(note, 170):
            y += _ROW
            sheet.text(_EDGE, y, row, f'fill="{_REACTION}"')
    return y + 36


#: Each column's heading and right edge; and each row's colour and cells.
_Table = tuple[dict[str, int], list[tuple[str, list[str]]], int]


def _origin(solution: Solution, element: int) -> str:
    truss = solution.truss
    return "assumed" if truss.assumed[element] else "" if np.isnan(truss.values[element]) else "set"


def _external_rows(solution: Solution) -> _Table:
    truss, forces, rows = solution.truss, solution.shown, []
    for line, element in enumerate(range(len(truss.bars), len(forces))[:_MAX_ROWS]):
        is_load, vector = truss.roles[line] == LOAD, truss.directions[line] * forces[element]
        sizes = [number(part) for part in (*vector, abs(forces[element]))]
        cells = [f"F{line}", "load" if is_load else "reaction", solution.label(element)]
        cells += [str(truss.at[line]), *(sizes if solution.solved or vector.any() else "–––")]
        rows.append((_LOAD if is_load else _REACTION, [*cells, _origin(solution, element)]))
    edges = {"Force": 36, "Kind": 98, "Bow": 156, "Node": 204, "x": 280, "y": 356, "Size": 432}
    return edges | {"": 500}, rows, len(truss.at)


def _bar_rows(solution: Solution) -> _Table:
    truss, forces, rows = solution.truss, solution.shown, []
    for bar, (a, b) in enumerate(truss.bars[:_MAX_ROWS]):
        cells = [str(bar), solution.label(bar), f"{a}–{b}", number(truss.lengths[bar])]
        mark = _origin(solution, bar) or ("T" if forces[bar] > 0 else "C" if forces[bar] else "")
        rows.append((_colour(forces[bar]), [*cells, number(forces[bar]), mark]))
    edges = {"Bar": 26, "Bow": 84, "Nodes": 146, "Length": 206, "Force": 276, "": 326}
    return edges, rows, len(truss.bars)


def _table(
    sheet: Sheet,
    y: float,
    title: str,
    edges: dict[str, int],
    rows: list[tuple[str, list[str]]],
    total: int,
) -> float:
    """Rows in as many blocks side by side as fit. Returns where the table ends."""
    if not rows:
        return y
    rest = f": the first {len(rows):,} of {total:,}" * (total > len(rows))
    sheet.text(_EDGE, y, title + rest, f'font-size="14" {_BOLD}')
    width = max(edges.values())
    blocks = (_WIDTH - 2 * _EDGE + 30) // (width + 30)
    step, deep = (_WIDTH - 2 * _EDGE - width) / (blocks - 1), max(ceil(len(rows) / blocks), 4)
    for index, (colour, cells) in enumerate(rows):
        left, base = _EDGE + step * (index // deep), y + 43 + _ROW * (index % deep)
        if index % deep == 0:
            sheet.line(np.array([[left, y + 28], [left + width, y + 28]]), "#999999", 0.8)
            for heading, edge in edges.items():
                if heading:
                    sheet.text(left + edge, y + 23, heading, f"{_RIGHT} {_BOLD}")
        for at, (cell, edge) in enumerate(zip(cells, edges.values(), strict=True)):
            if cell:
                fill = f' fill="{colour}"' * (at >= len(cells) - 2)
                sheet.text(left + edge, base, cell, _RIGHT + fill)
    return y + 62 + _ROW * min(deep, len(rows))

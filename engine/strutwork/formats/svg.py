"""Writes a picture as SVG: a sheet that prints true to its scales, or a fragment for a web page."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..progress import Steps, stepwise
from ..rounding import round_down
from .picture.labels import text_width
from .picture.model import EDGE, PAGE, Key, Note, Picture, Table, View
from .picture.palette import GREY, INK, SLATE, SUPPORT_FILL
from .picture.panel import Panel, heads, line, path, text
from .picture.units import PIXELS_PER_METRE, Units, number

_ROW, _SIZE = 17, 12
_BOLD, _RIGHT = ' font-weight="bold"', ' text-anchor="end"'
_HEADING = f' class="title" font-size="14"{_BOLD}'
_THINNED = Note("Labels that have no room are left out.", GREY)


@stepwise
def dumps(picture: Picture, fragment: bool = False, width: int = PAGE) -> Steps[str]:
    """A `fragment` has no ids and no style sheet, so that one HTML page can hold many.

    It shrinks to fit that page, and then only its scale bars are true. `width` is the least.
    """
    rows = [[Panel(view) for view in row] for row in picture.rows]
    widest = max((sum(panel.size[0] for panel in row) for row in rows), default=0.0)
    page = _Page(max(width, math.ceil(widest) + 2 * EDGE), "data-view" if fragment else "id")
    if picture.title:
        page.y += 8
        page.write(Note(picture.title[:90], INK), 18, _BOLD)
        page.y += 4
    if picture.verdict:
        page.write(picture.verdict)
    # Views at one scale share a bar, which is under the lowest of them.
    barred = {(view.quantity, view.scale): view for row in picture.rows for view in row[::-1]}
    for row in rows:
        yield from page.add_views(row, list(barred.values()), picture.units)
    page.parts.append(f'<g {page.naming}="tables">')
    page.add_legend(picture.legend)
    thinned = any(panel.thinned for row in rows for panel in row)
    for note in [*picture.notes, *[_THINNED] * thinned]:
        page.write(note)
    for table in picture.tables:
        page.add_table(table)
    width, height = page.width, math.ceil(page.y + EDGE - 6)
    across, down = (f"{1000 * side / PIXELS_PER_METRE:.2f}mm" for side in (width, height))
    size = f'width="{across}" height="{down}"' + ' style="max-width:100%;height:auto"' * fragment
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" {size} '
            f'font-family="Helvetica, Arial, sans-serif" font-size="{_SIZE}" fill="none" '
            'stroke-linecap="round">',
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            *page.parts,
            "</g></svg>\n",
        ]
    )


def dump_sign(key: Key) -> str:
    """The sign of an entry of a legend, for a web page that sets the words itself."""
    parts = "".join(_sign(key, np.array([2.0, 7.0])))
    return f'<svg viewBox="0 0 30 16" width="30" height="16" fill="none">{parts}</svg>'


class _Page:
    """Filled from the top down. `y` is where it ends so far."""

    def __init__(self, width: int, naming: str) -> None:
        self.width, self.inner, self.naming = width, width - 2 * EDGE, naming
        self.parts: list[str] = []
        self.y = 8.0

    def write(self, note: Note, size: int = _SIZE, more: str = "") -> None:
        for row in _wrapped(note.words, self.inner / size):
            self.y += _ROW
            style = f' class="note" font-size="{size}"{more}'
            self.parts.append(text(EDGE, self.y, row, note.colour, style))

    def add_views(
        self, panels: Sequence[Panel], barred: Sequence[View], units: Units
    ) -> Steps[None]:
        needs = np.array([panel.size for panel in panels])
        widths = needs[:, 0] + (self.inner - needs[:, 0].sum()) / len(panels)
        if needs[:, 0].max() <= self.inner / len(panels):
            widths[:] = self.inner / len(panels)
        top, height = self.y + 28 * any(panel.view.title for panel in panels), needs[:, 1].max()
        self.y = top + 4 + height
        for panel, left, width in zip(panels, EDGE + widths.cumsum() - widths, widths, strict=True):
            view = panel.view
            yield "drawing"
            self.parts.append(f'<g {self.naming}="{view.name}">')
            self.parts += [text(left, top - 2, view.title, INK, _HEADING)] * bool(view.title)
            self.parts += panel.elements(np.array([left, top + 4]), np.array([width, height]))
            if view in barred:
                self.parts += _scale_bar(view, units, left, top + height + 14)
            self.parts.append("</g>")
        self.y += 24 * any(panel.view in barred for panel in panels)

    def add_legend(self, keys: Sequence[Key]) -> None:
        x = math.inf
        for key in keys:
            indent = 33 * (key.sign != "none")
            width = indent + text_width(key.words, _SIZE)
            if x + width > self.width - EDGE:
                x, self.y = EDGE, self.y + 22
            self.parts += _sign(key, np.array([x, self.y - 4]))
            self.parts.append(text(x + indent, self.y, key.words, INK, ' class="key"'))
            x += width + 16
        self.y += 6 * bool(keys)

    def add_table(self, table: Table) -> None:
        """Its rows in as many blocks side by side as fit."""
        rows, edges, top = table.rows, table.columns, self.y + 36
        if not rows:
            return
        rest = f": the first {len(rows):,} of {table.total:,}" * (table.total > len(rows))
        self.parts.append(text(EDGE, top, table.title + rest, INK, _HEADING))
        width = max(edges.values())
        blocks = max((self.inner + 30) // (width + 30), 1)
        step, deep = (self.inner - width) / max(blocks - 1, 1), max(-(-len(rows) // blocks), 4)
        for index, (colour, cells) in enumerate(rows):
            left, base = EDGE + step * (index // deep), top + 43 + _ROW * (index % deep)
            if index % deep == 0:
                rule = np.array([[left, top + 28], [left + width, top + 28]])
                self.parts.append(line(rule, GREY, 0.8))
                self.parts += [
                    text(left + edge, top + 23, heading, INK, _RIGHT + _BOLD)
                    for heading, edge in edges.items()
                    if heading
                ]
            self.parts += [
                text(left + edge, base, cell, colour if at >= len(cells) - 2 else INK, _RIGHT)
                for at, (cell, edge) in enumerate(zip(cells, edges.values(), strict=True))
                if cell
            ]
        self.y = top + 26 + _ROW * min(deep, len(rows))


def _wrapped(words: str, room: float) -> list[str]:
    """Rows of at most `room` times the letters' size. Only a word too long for one is broken."""
    rows, most = [""], int(room / 1.05)
    for word in words.split(" "):
        for piece in (word[at : at + most] for at in range(0, len(word), most)):
            if rows[-1] and text_width(f"{rows[-1]} {piece}", 1) > room:
                rows.append("")
            rows[-1] += " " * bool(rows[-1]) + piece
    return [row for row in rows if row]


def _scale_bar(view: View, units: Units, x: float, y: float) -> list[str]:
    if view.quantity is None:
        return []
    pixels = view.scale * units.size(view.quantity)
    size = round_down(150 / pixels)
    ends = np.array([[x, y], [x + size * pixels, y]])
    words = f"{number(size)} {units.symbol(view.quantity)}"
    after = ends[1, 0] + 22 + text_width(words, _SIZE)
    return [
        line(ends, INK, 1.2, ' class="scale"'),
        path(ends[:, None] + [[0, -4], [0, 4]], f' stroke="{INK}"', 1.2),
        text(ends[1, 0] + 8, y + 4, words),
        text(after, y + 4, units.scale_words(view.scale, view.quantity), SLATE),
    ]


def _sign(key: Key, start: Floats) -> list[str]:
    ends, colour = start + np.array([[0, 0], [26, 0]]), key.colour
    if key.sign in ("pin", "roller"):
        corners = start + np.array([[[13, -6], [19, 4], [7, 4]]])
        track = line(start + np.array([[5, 7.5], [21, 7.5]]), colour, 1)
        triangle = path(corners, f' fill="{SUPPORT_FILL}" stroke="{colour}"', 1, closed=True)
        return [triangle, *[track] * (key.sign == "roller")]
    if key.sign == "arrow":
        return [line(ends, colour, 1.4), path(heads(ends[None], 9), f' fill="{colour}"', 0, True)]
    if key.sign == "area":
        return [line(ends, colour, 11, ' stroke-linecap="butt" stroke-opacity="0.4"')]
    dashes = ' stroke-dasharray="5 6"' * (key.sign == "dashes")
    return [line(ends, colour, 1.5 if dashes else 3, dashes)] * (key.sign != "none")

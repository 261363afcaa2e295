"""Writes a report as one HTML file, with no script and nothing to fetch."""

from __future__ import annotations

import html
import re
from base64 import b64encode
from collections.abc import Iterator, Sequence
from itertools import count

from ... import __version__
from ...progress import Steps, stepwise
from .. import svg
from ..picture.model import Key, Picture, printable
from ..picture.units import Units
from .document import (
    Block,
    Calculation,
    Card,
    Facts,
    Figure,
    Finding,
    Gallery,
    Listing,
    Plots,
    Points,
    Report,
    Section,
    Text,
)
from .style import STYLE

#: A table has at most so many rows in the file.
MAX_ROWS = 25_000
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
#: A cell with more letters than this may wrap, and a table with fewer rows stays on one page.
_LONG, _SHORT = 24, 16
#: The letters of a row that fit half of an A4 page.
_NARROW = 54


@stepwise
def dumps(report: Report) -> Steps[str]:
    whole, writer = report.whole, _Writer(report.units)
    body = yield from _gathered(writer.sections(whole.sections, "s"))
    links = [(f"s{at}", section.title) for at, section in enumerate(whole.sections, 1)]
    for at, part in enumerate(report.parts, 1):
        links.append((f"p{at}", part.name))
        body.append(f'<h2 class="part" id="p{at}">{_safe(part.name)}</h2>')
        body += writer.blocks([part.finding, *part.summary])
        body += yield from _gathered(writer.sections(part.sections, f"p{at}s"))
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{_safe(whole.name)}: {_safe(whole.finding.heading)}</title>",
        f"<style>{STYLE}</style></head><body>",
        f"<header><h1>{_safe(whole.name)}</h1></header><main>",
        *writer.blocks([whole.finding, *whole.summary]),
        "<nav>" + "".join(f'<a href="#{to}">{_safe(words)}</a>' for to, words in links) + "</nav>",
        *body,
        f"</main><footer>Made by Strutwork {__version__}. For early design only: this is not a "
        "code check.</footer></body></html>\n",
    ]
    return "\n".join(lines)


def _gathered(lines: Iterator[str]) -> Steps[list[str]]:
    found = []
    for line in lines:
        found.append(line)
        yield "writing the page"
    return found


def _safe(words: str) -> str:
    return html.escape(printable(words))


class _Writer:
    def __init__(self, units: Units) -> None:
        self._units, self._figures = units, count(1)

    def sections(self, sections: Sequence[Section], prefix: str) -> Iterator[str]:
        for at, section in enumerate(sections, 1):
            wide = any(isinstance(each, Figure) and each.pair for each in section.blocks)
            kind = ' class="wide"' * wide
            yield f'<section id="{prefix}{at}"{kind}><h2>{_safe(section.title)}</h2>'
            yield from self.blocks(section.blocks)
            yield "</section>"

    def blocks(self, blocks: Sequence[Block]) -> Iterator[str]:
        for block in blocks:
            match block:
                case Finding(tone, heading, words):
                    said = f"<strong>{_safe(heading)}</strong><p>{_safe(words)}</p>"
                    yield f'<div class="verdict {tone}">{said}</div>'
                case Text(words):
                    yield f'<p class="lead">{_safe(words)}</p>'
                case Points(title, lines) if lines:
                    items = "".join(f"<li>{_safe(line)}</li>" for line in lines)
                    kind = ' class="short"' * (len(lines) < _SHORT)
                    yield f"<div{kind}><h3>{_safe(title)}</h3><ul>{items}</ul></div>"
                case Facts(pairs):
                    items = "".join(f"<dt>{_safe(a)}</dt><dd>{_safe(b)}</dd>" for a, b in pairs)
                    yield f"<dl>{items}</dl>"
                case Listing():
                    yield from _listing(block)
                case Figure():
                    yield from self._figure(block)
                case Calculation():
                    yield from _calculation(block)
                case Gallery(cards):
                    yield f'<div class="cards">{"".join(map(_card, cards))}</div>'
                case Plots(drawings, legend):
                    plots = "".join(f'<div class="plot">{each}</div>' for each in drawings)
                    yield f'<figure><div class="views">{plots}</div>{_caption(legend, ())}</figure>'

    def _figure(self, figure: Figure) -> Iterator[str]:
        name, kind = f"f{next(self._figures)}", ' class="one"' * (len(figure.views) == 1)
        # On a phone the views shrink to fit, until this is ticked.
        yield f'<figure{kind}><input type="checkbox" id="{name}">'
        yield f'<label for="{name}">Full size</label><div class="views">'
        for view in figure.views:
            drawing = svg.dumps(Picture([[view]], self._units), fragment=True, width=0)
            yield f'<div class="sheet" role="img" aria-label="{_safe(view.title)}">{drawing}</div>'
        yield f"</div>{_caption(figure.legend, figure.notes)}</figure>"


def _caption(legend: Sequence[Key], notes: Sequence[str]) -> str:
    keys = " ".join(
        f'<span class="key">{svg.dump_sign(key) * (key.sign != "none")}{_safe(key.words)}</span>'
        for key in legend
    )
    rows = [keys, _safe(" ".join(notes))]
    return f"<figcaption>{''.join(f'<p>{row}</p>' for row in rows if row)}</figcaption>"


def _listing(listing: Listing) -> Iterator[str]:
    columns, head = [], ""
    for column in listing.columns:
        kind = ' class="w"' * column.words
        head += f"<th{kind}>{_safe(column.heading)}</th>"
        cells = column.cells[:MAX_ROWS]
        if column.words and max(map(len, cells), default=0) > _LONG:
            kind = ' class="w long"'
        # A cell needs no end tag, which saves a third of a long table.
        made = {cell: f"<td{kind}>{_safe(cell)}" for cell in set(cells)}
        columns.append([made[cell] for cell in cells])
    faults = set(listing.faults)
    rows = [
        ('<tr class="fault">' if at in faults else "<tr>") + "".join(cells)
        for at, cells in enumerate(zip(*columns, strict=True))
    ]
    if not rows:
        return

    letters = sum(
        2 + max(map(len, [*each.heading.split(), *each.cells[: 2 * listing.shown]]))
        for each in listing.columns
    )
    # On paper, a long and narrow table runs in columns.
    narrow = " narrow" * (len(rows) > 30 and letters <= _NARROW)

    def table(some: list[str]) -> str:
        body = "\n".join(some)
        return f'<div class="scroll{narrow}"><table><thead><tr>{head}<tbody>\n{body}</table></div>'

    total = max(listing.total, len(listing.columns[0].cells))
    shown = len(rows) if len(rows) <= 1.25 * listing.shown else listing.shown
    yield '<div class="short">' if shown < _SHORT else "<div>"
    yield f"<h3>{_safe(listing.title)}</h3>"
    yield f'<p class="small lead">{_safe(listing.note)}</p>' * bool(listing.note)
    yield table(rows[:shown])
    if shown < len(rows):
        words = f"{len(rows) - shown:,} more rows: open this on a screen to see them or print them"
        yield f"<details><summary>{words}</summary>{table(rows[shown:])}</details>"
    if total > len(rows):
        yield f'<p class="small">The last {total - len(rows):,} of {total:,} rows are left out.</p>'
    yield "</div>"


def _calculation(calculation: Calculation) -> Iterator[str]:
    def symbols(formula: str) -> str:
        return re.sub(r"_([A-Za-z0-9]+)", r"<sub>\1</sub>", _safe(formula))

    yield f'<h3>{_safe(calculation.title)}</h3><ol class="steps">'
    for step in calculation.steps:
        parts = [f'<span class="symbol">{symbols(step.symbol)}</span>', symbols(step.formula)]
        parts += [f'<span class="numbers">{_safe(step.numbers)}</span>'] * bool(step.numbers)
        parts.append(f'<b class="result">{_safe(step.result)}</b>')
        sums = " = ".join(filter(None, parts))
        yield f'<li><span class="meaning">{_safe(step.meaning)}</span><span>{sums}</span></li>'
    yield "</ol>"


def _card(card: Card) -> str:
    data = b64encode(card.picture.encode(errors="replace")).decode()
    image = f'<img alt="{_safe(card.title)}" src="data:image/svg+xml;base64,{data}">' * bool(data)
    return (
        f'<div class="card {card.finding.tone}">{image}<p><b>{_safe(card.title)}</b></p>'
        f"<p><strong>{_safe(card.finding.heading)}</strong></p><p>{_safe(card.words)}</p></div>"
    )

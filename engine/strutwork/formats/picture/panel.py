"""One view of a picture as SVG elements, in pixels with y downwards."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from html import escape

import numpy as np

from ...arrays import Floats, members_of, norm, unit
from .labels import Placed, Placer, extent, text_width
from .model import Layer, Lettering, Pen, View, in_space, printable
from .palette import INK, PALE

#: Pixels round a view's lines for its labels, and the size that its dimensions are drawn for.
_MARGIN, _TICK = np.array([40.0, 30.0]), 11
#: More lines than this are written to a fifth of a pixel, which halves the file.
_MANY, _FIFTHS = 1000, 5
_STYLES = {"plain": "", "bold": ' font-weight="bold"', "italic": ' font-style="italic"'}
_HALO = ' stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke"'


def text(x: float, y: float, words: str, colour: str = INK, more: str = "") -> str:
    """A text element. `more` is further attributes, each after a space."""
    safe = escape(printable(words), quote=False)
    return f'<text x="{x:.2f}" y="{y:.2f}" fill="{colour}"{more}>{safe}</text>'


def line(ends: Floats, colour: str, width: float, more: str = "") -> str:
    place = 'x1="{:.2f}" y1="{:.2f}" x2="{:.2f}" y2="{:.2f}"'.format(*np.ravel(ends))
    return f'<line {place} stroke="{colour}" stroke-width="{width:.2f}"{more}/>'


def path(runs: Floats, more: str, width: float = 0.0, closed: bool = False) -> str:
    """One element for (k, c, 2) polylines."""
    end, count = "z" * closed, runs.shape[1] - 1
    if len(runs) <= _MANY:
        data = ("M%.2f %.2f" + "L%.2f %.2f" * count + end) * len(runs) % tuple(runs.ravel())
        return f'<path{more} stroke-width="{width:.2f}" d="{data}"/>'
    points = np.round(_FIFTHS * runs).astype(np.int64)
    # Runs that hide each other are written once. In order, each starts near to the last.
    points = points[np.lexsort(points.reshape(len(points), -1).T[::-1])]
    points = points[np.append(True, (points[1:] != points[:-1]).any(axis=(1, 2)))]
    steps = np.diff(points, axis=1, prepend=0)
    steps[1:, 0] -= points[:-1, 0 if closed else -1]
    data = ("m%d %d" + " %d %d" * count + end) * len(steps) % tuple(steps.ravel().tolist())
    return (
        f'<path{more} transform="scale({1 / _FIFTHS})" stroke-width="{_FIFTHS * width:.2f}" '
        f'd="{data.replace(" -", "-")}"/>'
    )


def heads(segments: Floats, size: float) -> Floats:
    """(k, 3, 2) the head of each arrow, `size` long if the arrow has room for that."""
    spans = segments[:, 1] - segments[:, 0]
    back = unit(spans) * np.minimum(size, 0.6 * norm(spans))[:, None]
    tips, side = segments[:, 1], back[:, ::-1] * [0.35, -0.35]
    return np.stack([tips, tips - back + side, tips - back - side], axis=1)


class Panel:
    """A view, and the `size` that it needs on a page."""

    def __init__(self, view: View) -> None:
        self.view, self._axes = view, view.axes.T * [view.scale, -view.scale]
        self._layers = [self._as_drawn(layer) for layer in view.layers if not layer.empty]
        parts, flat = [in_space(view.subject)], np.array([view.scale, -view.scale])
        rings = []
        for layer in self._layers:
            if layer.pen:
                parts.append(layer.segments.reshape(-1, 3))
                parts += [in_space(layer.dots)] if np.size(layer.dots) else []
                rings += [outline.points * flat for outline in layer.outlines]
            if layer.lettering and layer.lettering.needed:
                parts.append(layer.anchors[:, 0])
        points = np.concatenate([np.concatenate(parts) @ self._axes, *rings])
        points = points if len(points) else np.zeros((1, 2))
        low, high = points.min(axis=0), points.max(axis=0)
        self._middle, self.size = (low + high) / 2, high - low + 2 * _MARGIN
        self.size[0] = max(self.size[0], text_width(view.title, 15), 340)
        #: Whether a label has been left out.
        self.thinned = False

    def _as_drawn(self, layer: Layer) -> Layer:
        if not layer.dimensions:
            return layer
        strokes = [each.strokes(_TICK / self.view.scale) for each in layer.dimensions]
        labels = [*layer.labels, *(each.label for each in layer.dimensions)]
        return replace(layer, lines=np.concatenate([layer.segments, *strokes]), labels=labels)

    def elements(self, corner: Floats, size: Floats) -> list[str]:
        """The view, in the middle of a box of this `size` with its top left at `corner`."""
        self._placer, self._corner = Placer(*size), corner
        self._shift = corner + size / 2 - self._middle
        out: list[str] = []
        titled: list[tuple[int, str]] = []
        first = None
        for layer in self._layers:
            if layer.pen:
                out += self._areas(layer, layer.pen)
                lines = self._lines(layer, layer.pen)
                if layer.titles and layer.numbers is not None:
                    first = len(out) if first is None else first
                    titled += zip(layer.numbers.tolist(), lines, strict=True)
                else:
                    out += lines
                out += self._dots(layer, layer.pen)
        out[first or 0 : first or 0] = [element for _, element in sorted(titled)]
        lettered = [(each, each.lettering) for each in self._layers if each.lettering]
        for layer, lettering in sorted(lettered, key=lambda pair: pair[1].turn):
            out += self._labels(layer, lettering) if layer.labels else []
        return out

    def _page(self, points: Floats) -> Floats:
        seen = in_space(points).reshape(-1, 3) @ self._axes + self._shift
        return seen.reshape(*points.shape[:-1], 2)

    def _note(self, segments: Floats, pen: Pen) -> None:
        self._placer.ink(segments - self._corner)
        if pen.barrier:
            self._placer.bar(segments - self._corner)
        if pen.solid:
            self._placer.block(segments - self._corner)

    def _areas(self, layer: Layer, pen: Pen) -> Iterator[str]:
        flat = [self.view.scale, -self.view.scale]
        rings = [(each.points * flat + self._shift, each.closed) for each in layer.outlines]
        if not rings:
            return
        data = "".join(
            ("M%.2f %.2f" + "L%.2f %.2f" * (len(ring) - 1)) % tuple(ring.ravel()) + "z" * closed
            for ring, closed in rings
        )
        if pen.width or pen.solid:
            sides = [
                np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)[: len(ring) - (not closed)]
                for ring, closed in rings
            ]
            self._note(np.concatenate(sides), pen)
        fill = f' fill="{pen.fill}" fill-rule="evenodd"'
        fill += f' fill-opacity="{pen.opacity}"' * (pen.opacity < 1)
        stroke = f' stroke="{pen.colour or layer.colour}" stroke-width="{pen.width}"'
        yield f'<path{_kind(layer, pen)}{fill}{stroke * bool(pen.width)} d="{data}"/>'

    def _lines(self, layer: Layer, pen: Pen) -> Iterator[str]:
        if not len(layer.segments):
            return
        segments, colour = self._page(layer.segments), pen.colour or layer.colour
        self._note(segments, pen)
        more = _kind(layer, pen) + f' stroke-dasharray="{pen.dashes}"' * bool(pen.dashes)
        more += f' stroke-opacity="{pen.opacity}"' * (pen.opacity < 1)
        # A few widths, with a path for each, keep a large frame's file small.
        steps = np.round(12 * (np.ones(len(segments)) if layer.weights is None else layer.weights))
        widths = pen.width * (0.2 + 0.8 * steps / 12)
        if layer.titles:
            for ends, width, title in zip(segments, widths, layer.titles, strict=True):
                yield line(ends, colour, width, f'{more} aria-label="{escape(printable(title))}"')
        else:
            for group in members_of(steps.astype(np.int64)):
                yield path(segments[group], f'{more} stroke="{colour}"', widths[group[0]])
        seen = segments[norm(segments[:, 1] - segments[:, 0]) > 2] if pen.arrows else ()
        if len(seen):
            tips = heads(np.asarray(seen), 4 + 4 * pen.width)
            self._placer.block(tips - self._corner)
            yield path(tips, f' class="heads" fill="{colour}"', closed=True)

    def _dots(self, layer: Layer, pen: Pen) -> Iterator[str]:
        if np.size(layer.dots):
            dots, colour = self._page(np.asarray(layer.dots)), pen.colour or layer.colour
            self._placer.block(dots[:, None] - self._corner + [[-pen.width], [pen.width]])
            style = f'r="{pen.width:.3g}" fill="{pen.fill}" stroke="{colour}"'
            yield from (f'<circle cx="{x:.2f}" cy="{y:.2f}" {style}/>' for x, y in dots.tolist())

    def _labels(self, layer: Layer, lettering: Lettering) -> Iterator[str]:
        places = self._page(layer.anchors[:, 0]) - self._corner
        found = self._placer.place(
            layer.labels, places, layer.anchors[:, 1] @ self._axes, lettering
        )
        self.thinned |= len(found) < len(layer.labels)
        more = f' class="{lettering.kind}" font-size="{lettering.size:g}" text-anchor="middle"'
        more += _STYLES[lettering.style] + _HALO * (lettering.border == "none")
        for each in found:
            label = layer.labels[each.number]
            each = each._replace(x=each.x + self._corner[0], y=each.y + self._corner[1])
            if lettering.border != "none":
                yield _border(each, each.text, lettering)
            turn = f' transform="rotate({each.angle:.2f} {each.x:.2f} {each.y:.2f})"'
            yield text(
                each.x,
                each.y + 0.36 * lettering.size,
                each.text,
                label.colour or layer.colour,
                more + turn * (abs(each.angle) > 0.01),
            )


def _kind(layer: Layer, pen: Pen) -> str:
    kind = pen.kind or layer.name.lower()
    return f' class="{escape(printable(kind))}"' * bool(kind)


def _border(placed: Placed, words: str, lettering: Lettering) -> str:
    width, height = extent(words, lettering)
    return (
        f'<rect x="{placed.x - width / 2:.2f}" y="{placed.y - height / 2:.2f}" '
        f'width="{width:.2f}" height="{height:.2f}" '
        f'rx="{height / 2 if lettering.border == "ring" else 1.5}" fill="#fff" stroke="{PALE}"/>'
    )

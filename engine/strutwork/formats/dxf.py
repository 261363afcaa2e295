"""Writes named layers as DXF, in the version of AutoCAD 2007: the first to use Unicode."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, dot, norm
from ..polygons import Polygons
from .layers import INK, Label, Layer, in_space, printable

_MAX_TEXT = 2000


def dump_layers(layers: Sequence[Layer], text_height: float | None = None) -> str:
    """The layers that hold something, in metres. Text is sized by the lines unless told."""
    import ezdxf

    layers = [layer for layer in layers if not layer.empty]
    document = ezdxf.new("R2007", units=6)
    segments = np.concatenate([np.zeros((0, 2, 3)), *(layer.segments for layer in layers)])
    lengths = norm(segments[:, 1] - segments[:, 0])
    height = text_height or (float(np.median(lengths[lengths > 0])) / 16 if lengths.any() else 0.1)
    _frame_view(document, layers, segments)
    names = [_add_layer(document, layer) for layer in layers]

    # ezdxf makes the header and the tables. Its objects would take ten times as long over the
    # entities, which are plain.
    owner = document.modelspace().block_record_handle
    entities = "".join(
        f"0\n{kind}\n5\n{document.entitydb.next_handle()}\n330\n{owner}\n"
        f"100\nAcDbEntity\n8\n{name}\n{tags}"
        for layer, name in zip(layers, names, strict=True)
        for kind, tags in _entities(layer, height)
    )
    stream = io.StringIO()
    document.write(stream)
    head, section, rest = stream.getvalue().partition("SECTION\n  2\nENTITIES\n")
    return head + section + entities + rest


def _add_layer(document: Any, layer: Layer) -> str:
    from ezdxf.colors import DXF_DEFAULT_COLORS, int2rgb

    name = re.sub(r'[<>/\\":;?*|=`,^]', "_", printable(layer.name)).strip()[:255] or "0"
    entry = document.layers.get(name) if name in document.layers else document.layers.add(name)
    if layer.colour != INK:
        entry.rgb = int2rgb(int(layer.colour[1:], 16))
        palette = np.array([int2rgb(each) for each in DXF_DEFAULT_COLORS[1:]], float)
        entry.color = 1 + int(norm(palette - entry.rgb).argmin())
    if not layer.shown:
        entry.off()
    return name


def _frame_view(document: Any, layers: Sequence[Layer], segments: Floats) -> None:
    """The file opens with all of the drawing in sight."""
    parts: list[Floats] = [segments.reshape(-1, 3)]
    parts += [layer.faces.points for layer in layers if layer.faces]
    parts += [in_space(outline.points) for layer in layers for outline in layer.outlines]
    points = np.concatenate(parts)
    if len(points):
        low, high = points.min(axis=0), points.max(axis=0)
        document.modelspace().reset_extents(low.tolist(), high.tolist())
        size = 1.3 * float((high - low)[:2].max()) or 1.0
        document.set_modelspace_vport(size, ((low + high)[:2] / 2).tolist())


def _point(index: int, point: Sequence[float]) -> str:
    return f"1{index}\n{point[0]!r}\n2{index}\n{point[1]!r}\n3{index}\n{point[2]!r}\n"


def _entities(layer: Layer, height: float) -> Iterator[tuple[str, str]]:
    for start, end in layer.segments.tolist():
        yield "LINE", f"100\nAcDbLine\n{_point(0, start)}{_point(1, end)}"
    for outline in layer.outlines:
        points = outline.points.tolist()
        bulges = np.broadcast_to(np.asarray(outline.bulges, float), len(points)).tolist()
        head = f"90\n{len(points)}\n70\n{outline.closed:d}\n38\n{float(outline.level)!r}\n"
        knots = (
            f"10\n{x!r}\n20\n{y!r}\n" + f"42\n{bulge!r}\n" * bool(bulge)
            for (x, y), bulge in zip(points, bulges, strict=True)
        )
        yield "LWPOLYLINE", f"100\nAcDbPolyline\n{head}{''.join(knots)}"
    if layer.faces:
        for corners, unseen in _quadrilaterals(layer.faces):
            tips = "".join(_point(at, corner) for at, corner in enumerate(corners))
            yield "3DFACE", f"100\nAcDbFace\n{tips}70\n{unseen}\n"
    for label in layer.labels:
        yield "TEXT", _text(label, height)


def _text(label: Label, height: float) -> str:
    # A caret starts a control character, %% a symbol, and \U+ or \M+ a coded letter.
    words = printable(label.text[:_MAX_TEXT]).replace("^", "^ ")
    words = re.sub("%{2,}|%(?=<)", lambda run: "%%%" * len(run[0]), words)
    words = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", words, flags=re.IGNORECASE)
    place = [*map(float, np.ravel(label.place)), 0.0]
    return (
        f"100\nAcDbText\n{_point(0, place)}40\n{float(height)!r}\n1\n{words}\n"
        f"50\n{float(label.angle)!r}\n72\n1\n{_point(1, place)}100\nAcDbText\n73\n1\n"
    )


def _quadrilaterals(faces: Polygons) -> Iterator[tuple[list[list[float]], int]]:
    """Four corners each, and a bit for each side that is unseen: larger faces become triangles."""
    spokes = faces.points[faces.corners[faces.following]] - faces.points[faces.corners]
    turns = dot(np.cross(spokes, spokes[faces.following]), faces.normals[faces.owners])
    whole = (faces.sizes <= 4) & (np.minimum.reduceat(turns, faces.starts[:-1]) >= 0)
    at = faces.starts[:-1, None] + np.minimum(np.arange(4), faces.sizes[:, None] - 1)
    for corners in faces.points[faces.corners[at[whole]]].tolist():
        yield corners, 0
    if whole.all():
        return
    rest = faces.take(np.flatnonzero(~whole))
    quads = rest.triangles[0][:, [0, 1, 2, 2]]
    sides = np.sort(np.stack([quads, np.roll(quads, -1, axis=1)], axis=2)) @ [2**31, 1]
    unseen = ~np.isin(sides, rest.edges @ [2**31, 1]) @ [1, 2, 0, 8]
    yield from zip(faces.points[quads].tolist(), unseen.tolist(), strict=True)

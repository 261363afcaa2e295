"""Writes a picture as DXF, in the version of AutoCAD 2007: the first to use Unicode."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, dot, norm, unit
from ..polygons import Polygons
from ..progress import Steps, finish, stepwise
from .picture.lettering import placed
from .picture.model import Dimension, Label, Layer, Picture, View, in_space, printable
from .picture.palette import INK, LOAD
from .picture.units import Units

_MAX_TEXT = 2000
#: The height of dimensions and notes at the stated scale, in a page's pixels: 2.5 mm.
_LETTERS = 10


@stepwise
def dumps(picture: Picture) -> Steps[str]:
    """Each layer once, where it is in the model; a force diagram to the right; and notes below.

    Text lies in the plane of the first view, or else in plan, and the file opens on that.
    """
    views = [view for view in picture.views if view.quantity == "length"]
    owners = {layer: view for view in views[::-1] for layer in view.layers if layer.name}
    groups = [[x for x in view.layers if owners.get(x) is view and not x.empty] for view in views]
    for view in picture.views:
        if view.quantity == "force":
            groups[0] += _beside(view, in_space(views[0].subject), picture.units)
    size, axes = _LETTERS / views[0].scale, views[0].axes
    axes = axes if np.isin(axes, (0, 1)).all() else np.eye(3)[:2]
    height = picture.text_height or _text_height([layer for group in groups for layer in group])
    layers = []
    for group in filter(None, groups):
        layers += yield from placed(group, axes, height, size)
    return (yield from _dump([*layers, _notes(picture, layers, size, axes)], height, size, axes))


def _beside(view: View, form: Floats, units: Units) -> list[Layer]:
    """A force diagram's layers, right of the (n, 3) `form` at a round scale; and a note of it."""
    layers = [layer for layer in view.layers if layer.name and not layer.empty]
    if not (layers and len(form)):
        return []
    low, high, points = form.min(axis=0), form.max(axis=0), _extent(layers)
    size, one = float((high - low).max()) or 1.0, units.size("force") / units.size("length")
    stated = float(f"{0.8 * size * one / (np.ptp(points, axis=0).max() or 1.0):.1g}")
    scale, corner = stated / one, np.array([high[0] + 0.3 * size, low[1], 0.0])
    shift = corner - scale * points.min(axis=0)
    moved = [
        replace(
            layer,
            lines=shift + scale * layer.segments,
            labels=[x._replace(place=shift + scale * in_space(x.place)) for x in layer.labels],
        )
        for layer in layers
    ]
    words = f"Force diagram: a force of 1 {units.force} is {stated:g} {units.length} long"
    note = Label(corner - [0, 0.1 * size, 0], words)
    return [*moved, Layer("FORCE-EXTERNAL", labels=[note], colour=LOAD)]


def _notes(picture: Picture, layers: Sequence[Layer], size: float, axes: Floats) -> Layer:
    """The title, the scale and the units, under all else in the first view."""
    view, units = picture.views[0], picture.units
    parts = [in_space(view.subject), _extent(layers), *(each.anchors[:, 0] for each in layers)]
    points = np.concatenate(parts)
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 3))
    right, up = axes
    start = low + (high - low) * right / 2
    scale = f"{units.scale_words(view.scale)}. {units.statement}"
    rows = [picture.title, scale, "Coordinates are in metres." * (units.length != "m")]
    labels = [
        Label(start - size * (4 + 2 * row) * up, words)
        for row, words in enumerate(filter(None, rows))
    ]
    return Layer("NOTES", labels=labels)


def dump_layers(layers: Sequence[Layer], text_height: float | None = None) -> str:
    """The layers that hold something, in metres. Text is sized by the lines unless told."""
    return finish(_dump(layers, text_height or _text_height(layers), None, np.eye(3)[:2]))


def _text_height(layers: Sequence[Layer]) -> float:
    segments = np.concatenate([np.zeros((0, 2, 3)), *(layer.segments for layer in layers)])
    lengths = norm(segments[:, 1] - segments[:, 0])
    return float(np.median(lengths[lengths > 0])) / 16 if lengths.any() else 0.1


def _dump(
    layers: Sequence[Layer], height: float, note_height: float | None, axes: Floats
) -> Steps[str]:
    yield "starting the drawing"
    import ezdxf

    layers = [layer for layer in layers if not layer.empty]
    document = ezdxf.new("R2007", units=6)
    heights, plane = {"NOTES": note_height or height}, np.vstack([axes, np.cross(*axes)]) + 0.0
    points = np.concatenate([_extent(layers), *(x.anchors[:, 0] for x in layers[-1:])])
    _frame_view(document, points, plane)
    names = {name: _add_layer(document, x) for name, x in {x.name: x for x in layers}.items()}
    for layer in layers:
        for dimension in layer.dimensions:
            _add_dimension(document, dimension, names[layer.name], note_height or height)

    # ezdxf makes the header and the tables. Its objects would take ten times as long over the
    # entities, which are plain.
    owner = document.modelspace().block_record_handle
    entities = []
    for layer in layers:
        for kind, tags in _entities(layer, heights.get(layer.name, height), plane):
            entities.append(
                f"0\n{kind}\n5\n{document.entitydb.next_handle()}\n330\n{owner}\n"
                f"100\nAcDbEntity\n8\n{names[layer.name]}\n{tags}"
            )
            yield "writing the lines and the text"
    stream = io.StringIO()
    document.write(stream)
    head, section, rest = stream.getvalue().partition("SECTION\n  2\nENTITIES\n")
    return head + section + "".join(entities) + rest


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


def _add_dimension(document: Any, dimension: Dimension, layer: str, size: float) -> None:
    """A DIMENSION, which no reader takes for a member, and the block that shows it."""
    from ezdxf.math import OCS

    start, end, offset, words = dimension
    normal = unit(np.cross(end - start, offset))
    # Seen from above, from the front or from the right, as in the views.
    normal *= np.sign(normal @ [1, -2, 4])
    plane = OCS(normal.tolist())
    axes = np.array([plane.ux.xyz, plane.uy.xyz, plane.uz.xyz]).T
    way = unit((end - start) @ axes)
    angle = float((np.degrees(np.arctan2(way[1], way[0])) + 89.99) % 180 - 89.99)
    up = np.array([-np.sin(np.radians(angle)), np.cos(np.radians(angle)), 0])
    middle = (dimension.label.place @ axes + 0.9 * size * up).tolist()
    block = document.blocks.new_anonymous_block("D")
    for ends in (dimension.strokes(size) @ axes).tolist():
        block.add_line(*ends)
    text = {"insert": middle, "align_point": middle, "halign": 1, "valign": 2}
    block.add_text(words, dxfattribs={"height": size, "rotation": angle, **text})
    fields = {
        "layer": layer,
        "geometry": block.name,
        "dimstyle": "Standard",
        "dimtype": 32,
        "angle": angle,
        "text": words,
        "text_midpoint": middle,
        "defpoint": (end + offset).tolist(),
        "defpoint2": start.tolist(),
        "defpoint3": end.tolist(),
        "extrusion": normal.tolist(),
    }
    document.modelspace().new_entity("DIMENSION", fields)
    # A program that draws the dimension afresh goes by the style.
    style = {"dimtxt": size, "dimtsz": 0.3 * size, "dimexe": 0.5 * size, "dimgap": 0.4 * size}
    document.dimstyles.get("Standard").update_dxf_attribs({**style, "dimtad": 1})


def _extent(layers: Sequence[Layer]) -> Floats:
    """(n, 3) the points of all lines, faces, outlines and dimensions."""
    parts: list[Floats] = [np.zeros((0, 3))]
    for layer in layers:
        parts.append(layer.segments.reshape(-1, 3))
        parts += [layer.faces.points] if layer.faces else []
        parts += [in_space(outline.points) for outline in layer.outlines]
        parts += [np.array([each.start, each.end]) + each.offset for each in layer.dimensions]
    return np.concatenate(parts)


def _frame_view(document: Any, points: Floats, plane: Floats) -> None:
    """The file opens with all of the points in sight, facing the (3, 3) axes of a `plane`."""
    if len(points):
        low, high = points.min(axis=0), points.max(axis=0)
        document.modelspace().reset_extents(low.tolist(), high.tolist())
        size = 1.3 * float((plane[:2] @ (high - low)).max()) or 1.0
        view = document.set_modelspace_vport(size, (plane[:2] @ (low + high) / 2).tolist())
        view.dxf.direction = plane[2].tolist()


def _point(index: int, point: Sequence[float]) -> str:
    return f"1{index}\n{point[0]!r}\n2{index}\n{point[1]!r}\n3{index}\n{point[2]!r}\n"


def _entities(layer: Layer, height: float, plane: Floats) -> Iterator[tuple[str, str]]:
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
    # A text's place is given along the axes of its own plane.
    normal = "" if plane[2, 2] == 1 else "210\n{}\n220\n{}\n230\n{}\n".format(*plane[2])
    for label, place in zip(layer.labels, (layer.anchors[:, 0] @ plane.T).tolist(), strict=True):
        yield "TEXT", _text(label, place, height, normal)


def _text(label: Label, place: Sequence[float], height: float, normal: str) -> str:
    # A caret starts a control character, %% a symbol, and \U+ or \M+ a coded letter.
    words = printable(label.text[:_MAX_TEXT]).replace("^", "^ ")
    words = re.sub("%{2,}|%(?=<)", lambda run: "%%%" * len(run[0]), words)
    words = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", words, flags=re.IGNORECASE)
    return (
        f"100\nAcDbText\n{_point(0, place)}40\n{float(height)!r}\n1\n{words}\n"
        f"50\n{float(label.angle)!r}\n72\n1\n{_point(1, place)}{normal}100\nAcDbText\n73\n2\n"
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

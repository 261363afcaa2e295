"""Reads the model space of a DXF file, text or binary, through ezdxf."""

from __future__ import annotations

import io
import logging
import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .blocks import INHERITED, SPLINE_PIECES, Assembly, Block, Insert
from .drawing import Drawing
from .files import as_text, folded, read_bytes

MAX_BYTES, MAX_FIT_POINTS = 200_000_000, 2_000
_BINARY = b"AutoCAD Binary DXF\r\n\x1a\0"
_SURVEY_FOOT = 1200 / 3937
#: Metres in each unit of $INSUNITS that a building could be drawn in.
_UNITS = {
    1: 0.0254,
    2: 0.3048,
    3: 1609.344,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    8: 2.54e-8,
    9: 2.54e-5,
    10: 0.9144,
    11: 1e-10,
    12: 1e-9,
    13: 1e-6,
    14: 0.1,
    15: 10.0,
    16: 100.0,
    21: _SURVEY_FOOT,
    22: _SURVEY_FOOT / 12,
    23: _SURVEY_FOOT * 3,
    24: _SURVEY_FOOT * 5280,
}
_CLOSED_FORMATS = re.compile("3DSOLID|BODY|REGION|.*SURFACE")

# Without a handler, its remarks on a damaged file would be printed beside our one message.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


def load(path: Path) -> Drawing:
    """The drawing in the file's own unit, hidden layers included."""
    data = read_bytes(path, MAX_BYTES)
    if re.match(rb"AC10\d\d", data):
        raise InputError(f"{path}: this is a DWG file. Save it as DXF.")
    content = data if data.startswith(_BINARY) else _text(data, path)
    tail = content[-2000:]
    if "EOF" not in (tail.decode("latin-1") if isinstance(tail, bytes) else tail).upper():
        raise InputError(f"{path}: this is not a whole DXF file. Is it cut off? Export it again.")
    try:
        with np.errstate(all="ignore"):
            return _Reader(_document(content)).drawing(str(path))
    except InputError as error:
        raise InputError(f"{path}: {error}. Correct that, and export it again.") from None
    except (MemoryError, ImportError):
        raise
    # ezdxf meets damage with whichever error the bad value happens to cause.
    except Exception as error:
        cause = " ".join(str(error).split())[:120].rstrip(".") or type(error).__name__
        raise InputError(f"{path}: the DXF is damaged ({cause}). Export it again.") from error


def _text(data: bytes, path: Path) -> str:
    from ezdxf.tools.codepage import toencoding

    stated = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data[:20_000])
    text = as_text(data, path, toencoding(stated[1].decode()) if stated else "cp1252")
    return text.lstrip()


def _document(content: str | bytes) -> Any:
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
    from ezdxf.lldxf.types import DXFTag

    tags: Iterable[Any] = (
        binary_tags_loader(content)
        if isinstance(content, bytes)
        else ascii_tags_loader(io.StringIO(content))
    )
    stated = []

    def tidied() -> Any:
        for tag in tags:
            if tag.code in (0, 9):
                tag = DXFTag(tag.code, tag.value.strip().upper())
                if tag.value == "$INSUNITS":
                    stated.append(tag)
            elif isinstance(tag.value, str) and tag.value != tag.value.strip():
                tag = DXFTag(tag.code, tag.value.strip())
            yield tag

    document = Document.load(tidied())
    if not stated:
        # ezdxf gives a file without a header one in metres.
        document.header["$INSUNITS"] = 0
    return document


class _Reader:
    def __init__(self, document: Any) -> None:
        self.document = document
        self.names: list[str] = []
        self.numbers: dict[str, int] = {}
        self.hidden, self.frozen = set[int](), set[int]()
        for layer in document.layers:
            number = self.layer(layer.dxf.name)
            if layer.is_frozen():
                self.frozen.add(number)
            if layer.is_frozen() or layer.is_off():
                self.hidden.add(number)

    def layer(self, name: str) -> int:
        if name not in self.numbers:
            from ezdxf.lldxf.encoding import decode_dxf_unicode

            plain = decode_dxf_unicode(name).encode(errors="replace").decode()
            if folded(plain) not in self.numbers:
                self.numbers[folded(plain)] = len(self.names)
                self.names.append(plain)
            self.numbers[name] = self.numbers[folded(plain)]
        return self.numbers[name]

    def drawing(self, source: str) -> Drawing:
        return Assembly(lambda name: self.block(self.document.blocks[name], True)).drawing(
            self.block(self.document.modelspace(), False),
            source=source,
            names=self.names,
            metres=_UNITS.get(self.document.header.get("$INSUNITS", 0)),
            hidden=frozenset(self.hidden),
        )

    def block(self, entities: Iterable[Any], inserted: bool) -> Block:
        block = Block()
        for entity in entities:
            kind = entity.dxftype()
            known = entity.dxf.is_supported("layer")
            name = entity.dxf.layer if known else entity.graphic_properties().get("layer", "0")
            block.layer = INHERITED if inserted and name == "0" else self.layer(name)
            if known and entity.dxf.invisible:
                block.omit("hidden object")
            elif kind == "INSERT":
                self.insert(block, entity)
            elif kind in _ENTITIES:
                _ENTITIES[kind](block, entity)
            elif _CLOSED_FORMATS.fullmatch(kind):
                block.omit(kind, "Convert solids and surfaces to meshes")
            elif kind in ("MLINE", "HELIX", "ACAD_PROXY_ENTITY") or kind.startswith("AEC_"):
                block.omit(kind[:40], "Explode it into lines or meshes")
            else:
                block.omit(kind[:40])
        return block

    def insert(self, block: Block, entity: Any) -> None:
        given, layout = entity.dxf, entity.block()
        if layout is None:
            block.omit(f'undefined block "{given.name[:60]}"', "Audit the drawing")
            return
        if layout.block.is_xref and not len(layout):
            block.omit("external reference", "Bind it into the drawing")
            return
        turn, frame = math.radians(given.rotation), entity.ocs()
        along, across = (math.cos(turn), math.sin(turn), 0), (-math.sin(turn), math.cos(turn), 0)
        spacings = given.column_spacing, given.row_spacing
        steps = np.array([frame.to_wcs(along).xyz, frame.to_wcs(across).xyz]) * np.c_[[*spacings]]
        columns, rows = (
            max(count, 1) if spacing else 1
            for count, spacing in zip((given.column_count, given.row_count), spacings, strict=True)
        )
        matrix = np.array(list(entity.matrix44().rows())).T
        imposes = block.layer in self.frozen
        block.inserts.append(
            Insert(layout.name, matrix, block.layer, imposes, (columns, rows), steps)
        )


def _line(block: Block, entity: Any) -> None:
    block.polyline([entity.dxf.start.xyz, entity.dxf.end.xyz])


def _circle(block: Block, entity: Any) -> None:
    given, frame = entity.dxf, entity.ocs()
    (x, y, z), radius = given.center.xyz, given.radius
    start, end = (given.start_angle, given.end_angle) if entity.dxftype() == "ARC" else (0, 360)

    def at(angle: float) -> Any:
        return frame.to_wcs((x + radius * math.cos(angle), y + radius * math.sin(angle), z)).xyz

    if start != end:
        block.conic(at, math.radians(start), math.radians((end - start) % 360 or 360))


def _ellipse(block: Block, entity: Any) -> None:
    given, minor = entity.dxf, entity.minor_axis
    sweep = (given.end_param - given.start_param) % math.tau

    def at(angle: float) -> Any:
        return (given.center + given.major_axis * math.cos(angle) + minor * math.sin(angle)).xyz

    # A full turn is often written to fewer digits than π has.
    block.conic(at, given.start_param, math.tau if min(sweep, math.tau - sweep) < 1e-5 else sweep)


def _bulged(block: Block, frame: Any, level: float, knots: Sequence[Any], closed: bool) -> None:
    """`knots` are x, y and the bulge of the stretch that follows, in the entity's own plane."""

    def placed(x: float, y: float) -> Any:
        return frame.to_wcs((x, y, level)).xyz

    run = [placed(*knot[:2]) for knot in knots[:1]]
    for (x0, y0, bulge), (x1, y1, _) in pairwise([*knots, *knots[:closed]]):
        end = placed(x1, y1)
        if not abs(bulge) < 1e-9:
            middle = placed((x0 + x1 + bulge * (y1 - y0)) / 2, (y0 + y1 - bulge * (x1 - x0)) / 2)
            block.polyline(run)
            block.arc(run[-1], middle, end, 4 * math.atan(abs(bulge)))
            run = []
        run.append(end)
    block.polyline(run)


def _light_polyline(block: Block, entity: Any) -> None:
    knots = [tuple(map(float, knot)) for knot in entity.get_points("xyb")]
    _bulged(block, entity.ocs(), entity.dxf.elevation, knots, entity.closed)


def _polyline(block: Block, entity: Any) -> None:
    # A smoothed polyline keeps its control frame among its vertices.
    vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & 16]
    if entity.is_poly_face_mesh:
        points = [vertex.dxf.location.xyz for vertex in vertices if not vertex.is_face_record]
        records = (vertex.dxf for vertex in vertices if vertex.is_face_record)
        faces = ([record.get(f"vtx{at}", 0) for at in range(4)] for record in records)
        block.mesh(points, ([abs(corner) - 1 for corner in face if corner] for face in faces))
        return
    points, given = [vertex.dxf.location.xyz for vertex in vertices], entity.dxf
    if entity.is_polygon_mesh:
        m, n = given.m_count, given.n_count
        if given.flags & 4:
            m, n = given.m_smooth_density, given.n_smooth_density
        if min(m, n) < 1 or m * n != len(points):
            raise InputError(f"a mesh of {m} by {n} has {len(points):,} vertices")
        around = (0, 0), (1, 0), (1, 1), (0, 1)
        cells = np.ndindex(m - (not entity.is_m_closed), n - (not entity.is_n_closed))
        block.mesh(points, ([(i + a) % m * n + (j + b) % n for a, b in around] for i, j in cells))
    elif entity.is_3d_polyline:
        block.polyline(points + points[: entity.is_closed])
    else:
        knots = [(x, y, v.dxf.bulge) for (x, y, _), v in zip(points, vertices, strict=True)]
        level = given.elevation.z or (points[0][2] if points else 0.0)
        _bulged(block, entity.ocs(), level, knots, entity.is_closed)


def _spline(block: Block, entity: Any) -> None:
    if not len(entity.control_points) and len(entity.fit_points) > MAX_FIT_POINTS:
        raise InputError(f"a spline has over {MAX_FIT_POINTS:,} fit points")
    curve = entity.construction_tool()
    knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
    if not np.isfinite(knots).all():
        raise InputError("a spline's knot is not a finite number")
    pieces = (len(knots) - 1) * (1 if curve.degree == 1 else SPLINE_PIECES)
    places = np.interp(np.linspace(0, len(knots) - 1, pieces + 1), np.arange(len(knots)), knots)
    block.polyline([point.xyz for point in curve.points(places.tolist())])


def _face(block: Block, entity: Any) -> None:
    block.face([point.xyz for point in entity.wcs_vertices()])


def _mesh(block: Block, entity: Any) -> None:
    block.mesh([tuple(map(float, point)) for point in entity.vertices], entity.faces)


_ENTITIES = {
    "LINE": _line,
    "ARC": _circle,
    "CIRCLE": _circle,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "3DFACE": _face,
    "MESH": _mesh,
}

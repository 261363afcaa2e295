"""Reads the model space of a DXF file, text or binary, through ezdxf."""

from __future__ import annotations

import io
import logging
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..progress import Steps
from .blocks import INHERITED, Assembly, Block, Insert
from .drawing import Drawing
from .dxf_entities import ENTITIES, FILLS, multiline
from .files import as_text, folded, read_bytes

MAX_BYTES = 200_000_000
#: So many tags, or entities, are read between two reports of progress.
_TAGS, _ENTITIES = 30_000, 500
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


def load_in_steps(path: Path, plan: bool = False) -> Steps[Drawing]:
    """The drawing in the file's own unit, hidden layers included.

    For a floor `plan`, the outlines of hatches and other fills are read too.
    """
    data = read_bytes(path, MAX_BYTES)
    if re.match(rb"AC10\d\d", data):
        raise InputError(f"{path}: this is a DWG file. Save it as DXF.")
    content = data if data.startswith(_BINARY) else _text(data, path)
    tail = content[-2000:]
    if "EOF" not in (tail.decode("latin-1") if isinstance(tail, bytes) else tail).upper():
        raise InputError(f"{path}: this is not a whole DXF file. Is it cut off? Export it again.")
    try:
        document, tags = yield from _document(content)
        return (yield from _Reader(document, plan).drawing(tags, str(path)))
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


def _document(content: str | bytes) -> Steps[tuple[Any, list[Any]]]:
    """The document without its entities, and their tags: those are read a few at a time."""
    from ezdxf.document import Drawing as Document
    from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
    from ezdxf.lldxf.types import DXFTag

    tags: Iterable[Any] = (
        binary_tags_loader(content)
        if isinstance(content, bytes)
        else ascii_tags_loader(io.StringIO(content))
    )
    rest: list[Any] = []
    entities: list[Any] = []
    into, stated, opening = rest, False, False
    for count, tag in enumerate(tags, 1):
        code, value = tag.code, tag.value
        if code in (0, 9):
            tag = DXFTag(code, value := value.strip().upper())
            stated |= value == "$INSUNITS"
            into = rest if code == 0 and value in ("ENDSEC", "EOF") else into
        elif isinstance(value, str) and value != value.strip():
            tag = DXFTag(code, value := value.strip())
        into.append(tag)
        if opening and code == 2 and value.upper() == "ENTITIES":
            into = entities
        opening = code == 0 and value == "SECTION"
        if not count % _TAGS:
            yield f"Reading line {2 * count:,}"
    yield "Reading layers and blocks"
    document = Document.load(iter(rest))
    if not stated:
        # ezdxf gives a file without a header one in metres.
        document.header["$INSUNITS"] = 0
    return document, [*entities, DXFTag(0, "ENDSEC")]


class _Line(NamedTuple):
    layer: str
    invisible: bool
    ends: list[Any]


def _model_space(document: Any, tags: list[Any]) -> Iterator[Any]:
    """The entities, each once its vertices or attributes have been linked to it."""
    from ezdxf.entities import factory
    from ezdxf.entities.subentity import entity_linker
    from ezdxf.lldxf.extendedtags import ExtendedTags
    from ezdxf.lldxf.tagger import tag_compiler
    from ezdxf.lldxf.tags import group_tags

    model, is_part, last = document.modelspace().layout_key, entity_linker(), None
    sheets = {layout.layout_key for layout in document.layouts} - {model}

    def in_model(owner: str | None, on_paper: object) -> bool:
        return owner == model or not (owner in sheets or on_paper)

    for group in group_tags(tag_compiler(iter(tags))):
        # Most of a drawing is plain lines, which are many times quicker to read from their tags.
        plain = group[0].value == "LINE" and {10, 11} <= (fields := dict(group)).keys()
        is_entity = not plain and group[0].value != "ENDSEC"
        entity = factory.load(ExtendedTags(group)) if is_entity else None
        if entity is not None and is_part(entity):
            continue
        if last is not None:
            given, last.doc = last.dxf, document
            on_paper = given.is_supported("paperspace") and given.paperspace
            if in_model(given.owner, on_paper):
                yield last
        last = entity
        if plain and in_model(fields.get(330), fields.get(67)):
            ends = [(*fields[code], 0.0)[:3] for code in (10, 11)]
            yield _Line(fields.get(8, "0"), bool(fields.get(60)), ends)


class _Reader:
    def __init__(self, document: Any, plan: bool) -> None:
        self.document, self.plan = document, plan
        self.names: list[str] = []
        self.numbers: dict[str, int] = {}
        self.hidden, self.frozen, self.unprinted = set[int](), set[int](), set[int]()
        for layer in document.layers:
            number = self.layer(layer.dxf.name)
            if layer.is_frozen():
                self.frozen.add(number)
            if layer.is_frozen() or layer.is_off():
                self.hidden.add(number)
            if not layer.dxf.plot:
                self.unprinted.add(number)
        self.unprinted.add(self.layer("Defpoints"))

    def layer(self, name: str) -> int:
        if name not in self.numbers:
            from ezdxf.lldxf.encoding import decode_dxf_unicode

            plain = decode_dxf_unicode(name).encode(errors="replace").decode()
            if folded(plain) not in self.numbers:
                self.numbers[folded(plain)] = len(self.names)
                self.names.append(plain)
            self.numbers[name] = self.numbers[folded(plain)]
        return self.numbers[name]

    def drawing(self, tags: list[Any], source: str) -> Steps[Drawing]:
        model, entities, count = Block(), _model_space(self.document, tags), 0
        while batch := list(islice(entities, _ENTITIES)):
            self.fill(model, batch, False)
            count += len(batch)
            yield f"Reading object {count:,}"
        return Assembly(lambda name: self.fill(Block(), self.document.blocks[name], True)).drawing(
            model,
            source=source,
            names=self.names,
            metres=_UNITS.get(self.document.header.get("$INSUNITS", 0)),
            hidden=frozenset(self.hidden),
            unprinted=frozenset(self.unprinted),
        )

    @np.errstate(all="ignore")
    def fill(self, block: Block, entities: Iterable[Any], inserted: bool) -> Block:
        for entity in entities:
            if isinstance(entity, _Line):
                block.layer = self.layer(entity.layer)
                if entity.invisible:
                    block.omit("hidden object")
                else:
                    block.polyline(entity.ends)
                continue
            kind = entity.dxftype()
            known = entity.dxf.is_supported("layer")
            name = entity.dxf.layer if known else entity.graphic_properties().get("layer", "0")
            block.layer = INHERITED if inserted and name == "0" else self.layer(name)
            if known and entity.dxf.invisible:
                block.omit("hidden object")
            elif kind == "INSERT":
                self.insert(block, entity)
            elif kind in ENTITIES:
                ENTITIES[kind](block, entity)
            elif self.plan and kind in FILLS:
                block.fill = True
                FILLS[kind](block, entity)
                block.fill = False
            elif self.plan and kind == "MLINE":
                multiline(block, entity)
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
            Insert(
                layout.name,
                matrix,
                block.layer,
                imposes,
                (columns, rows),
                steps,
                self.title(layout),
            )
        )

    def title(self, layout: Any) -> str:
        """A dynamic block is saved under a made-up name, with a pointer to its own."""
        record = layout.block_record
        if layout.name.startswith("*") and record.has_xdata("AcDbBlockRepBTag"):
            for tag in record.get_xdata("AcDbBlockRepBTag"):
                original = self.document.entitydb.get(tag.value) if tag.code == 1005 else None
                if original is not None and original.dxftype() == "BLOCK_RECORD":
                    return str(original.dxf.name)
        return str(layout.name)

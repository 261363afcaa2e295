"""The TOML file of a site, with the settings of its vault and of its layout."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError, require_positive
from ...frame.places import Place, PlacedLoad, PlacedSupport
from ...grids import Mosaic
from ...grids.projection import numbers
from ...site import EdgeSag, LayoutSettings, Rib, Site, VaultSettings
from ...site.outlines import circle, rings_in
from .. import drawing_files
from ..drawing import ARC_STEP, Drawing
from ..toml_tables import Table, read_toml

VERSION = 1
_READING = "units", "layers", "up", "merge", "arc_step"
_PLACES = "at", "from", "to", "line", "area", "edge"


@dataclass(frozen=True, eq=False)
class Specification:
    """A `site` and its settings, the files that they were read from, and what was mended."""

    site: Site
    vault: VaultSettings
    layout: LayoutSettings
    inputs: list[Path]
    notes: list[str]


def load(path: Path, up: str | None = None, merge: float | None = None) -> Specification:
    """Read a site. Paths are relative to it. `up` and `merge` serve drawings that give none."""
    document = read_toml(path)
    try:
        return _Reader(path, up, merge).read(document)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, path: Path, up: str | None, merge: float | None) -> None:
        self.inputs, self._up, self._merge = [path], up, merge
        self.notes: list[str] = []

    def read(self, document: dict[str, Any]) -> Specification:
        version = document.get("version", VERSION)
        if type(version) is not int:
            raise InputError('"version" must be a whole number, without quotes.')
        if version != VERSION:
            raise InputError(f"This Strutwork reads version {VERSION} only. Update Strutwork.")
        keys = "outline", "holes", "height", "size", "plan_load", "support", "load"
        top = Table(document, "The file", "version", *keys, "vault", "layout")
        vault = self._vault(top.get("vault", object, {}))
        if "outline" not in top and isinstance(vault.pattern, Mosaic):
            outline, *holes = rings_in(vault.pattern, faces=True)
        else:
            outline, *holes = self._rings(top.get("outline", object), "The outline")
        for number, values in enumerate(top.get("holes", list, []), 1):
            if isinstance(values, str):
                raise InputError(f'Write hole {number} as {{file = "{values[:40]}"}}.')
            hole, *islands = self._rings(values, f"Hole {number}")
            if islands:
                raise InputError(f"Hole {number} has an island in it. Make that another site.")
            holes.append(hole)
        height, size = (top.get(key, float, None) for key in ("height", "size"))
        site = Site(outline, (), (), height, size, top.get("plan_load", float, 0.0), holes)
        supports = [_support(v, n, site) for n, v in enumerate(top.each("support"), 1)]
        loads = [_load(v, n, site) for n, v in enumerate(top.each("load"), 1)]
        site = replace(site, supports=supports, loads=loads)
        layout = _layout(top.get("layout", object, {}))
        return Specification(site, vault, layout, self.inputs, self.notes)

    def _rings(self, values: Any, name: str) -> list[Floats]:
        """An outline and its holes, from corners, a circle or a drawing."""
        if isinstance(values, list):
            return [_points(values, f"{name} must be a list of corners, such as [0, 0]")[:, :2]]
        if isinstance(values, dict) and "file" not in values:
            table = Table(values, name, "radius", "centre", "file")
            require_positive("radius", radius := table.get("radius", float))
            centre = _points([table.get("centre", list, [0, 0])], "A centre must be two numbers")
            return [circle(centre[0, :2], radius)]
        return rings_in(*self._mosaic(values, name))

    def _drawing(self, values: Any, name: str, lines: bool = True) -> tuple[Drawing, Table]:
        table = Table(
            {"file": values} if isinstance(values, str) else values, name, "file", *_READING
        )
        file, layers = table.get("file", str), table.each("layers")
        if re.search("[\x00-\x1f]", file):
            raise InputError(f"{file[:80]!r} is no file's name. Write it with / in place of \\.")
        if not all(isinstance(each, str) for each in layers):
            raise InputError(f'In {name}, "layers" must list names in quotes.')
        self.inputs.append(path := self.inputs[0].parent / file.replace("\\", "/"))
        units, up = table.get("units", str, None), table.get("up", str, self._up)
        drawing = drawing_files.load(path, units, layers, lines, up)
        if lines:
            require_positive("merge distance", merge := table.get("merge", float, self._merge))
            drawing = drawing_files.mended(drawing, merge, table.get("arc_step", float, ARC_STEP))
        self.notes += [f"{path.name}: {remark}" for remark in drawing.remarks]
        return drawing, table

    def _mosaic(self, values: Any, name: str) -> tuple[Mosaic, bool]:
        """A drawing as seen from above, and whether it has faces."""
        drawing, table = self._drawing(values, name)
        faces, lines = drawing.required().straightened(table.get("arc_step", float, ARC_STEP))
        sizes = np.ptp(faces.points[np.union1d(faces.corners, lines)], axis=0)
        if sizes[:2].min() <= 1e-6 * sizes.max():
            raise InputError(
                f"{drawing.source} covers nothing when seen from above. Draw it in XY; or, if it "
                'has Y up, write {file = "...", up = "y"}.'
            )
        return Mosaic.drawn(faces.points[:, :2], lines, faces), len(faces) > 0

    def _vault(self, values: Any) -> VaultSettings:
        weights, switches = ("self_weight", "member_weight"), ("tie", "least_load_path")
        keys = "pattern", "mesh", "sag", *weights, *switches, "target", "edge", "rib"
        table = Table(values, "[vault]", *keys)
        given = {key: table.get(key, float) for key in ("sag", *weights) if key in table}
        given |= {key: table.get(key, bool) for key in switches if key in table}
        if "mesh" in table:
            given["pattern"] = self._mosaic(table.values[table.one_of("pattern", "mesh")], "mesh")[
                0
            ]
        elif "pattern" in table:
            given["pattern"] = table.get("pattern", str).strip().lower()
        if "target" in table:
            given["target"] = self._drawing(table.values["target"], "target", False)[
                0
            ].required_faces()
        edges, ribs = [], []
        for number, each in enumerate(table.each("edge"), 1):
            edge = Table(each, f"Edge {number}", "at", "sag")
            at = _points([edge.get("at", list)], f"Edge {number} must be at two numbers")
            edges.append(EdgeSag(at[0, :2], edge.get("sag", float)))
        for number, each in enumerate(table.each("rib"), 1):
            rib = Table(each, f"Rib {number}", "from", "to", "line", "factor")
            ribs.append(Rib(_line(rib)[:, :2], rib.get("factor", float, Rib.factor)))
        return VaultSettings(edges=edges, ribs=ribs, **given)


def _layout(values: Any) -> LayoutSettings:
    kinds = {"tension": float, "compression": float, "compression_only": bool, "simplify": float}
    table = Table(values, "[layout]", *kinds)
    return LayoutSettings(**{key: table.get(key, kinds[key]) for key in kinds if key in table})


def _points(given: list[Any], complaint: str) -> Floats:
    """(k, 3) for points of two numbers or three."""
    full = [[*each, 0] if isinstance(each, list) and len(each) == 2 else each for each in given]
    if not full or any(isinstance(each, list) and bool in map(type, each) for each in full):
        raise InputError(f"{complaint}.")
    return numbers(full, (-1, 3), complaint)


def _line(table: Table) -> Floats:
    given = [table.get(key, list) for key in ("from", "to")] if "line" not in table else None
    if given is None and ("from" in table or "to" in table):
        raise InputError(f'{table.name} needs "from" and "to", or "line", but not both.')
    points = _points(
        given or table.get("line", list), f"{table.name} has a point that is not x, y, z"
    )
    if not np.ptp(points, axis=0).any():
        raise InputError(f'{table.name} has no length. Move its ends apart, or use "at".')
    return points


def _place(table: Table, site: Site) -> Place:
    follows = table.get("edge", bool, False)
    if follows and not any(key in table for key in _PLACES[:-1]):
        return site.edge()
    kind = table.one_of("at", "from", "line", "area")
    if "to" in table and kind != "from":
        raise InputError(f'{table.name} has "to", so it needs "from" in place of "{kind}".')
    if follows and kind not in ("at", "from"):
        raise InputError(f'In {table.name}, "edge" goes with "at", or with "from" and "to".')
    if kind in ("from", "line"):
        points = _line(table)
    else:
        given = table.get(kind, list)
        points = _points([given] if kind == "at" else given, f"{table.name} must be at x, y, z")
    return site.edge(*points) if follows else Place(points, kind == "area")


def _support(values: Any, number: int, site: Site) -> PlacedSupport:
    table = Table(values, f"Support {number}", *_PLACES, "fixed")
    fixed = table.get("fixed", str, "xyz").strip().lower()
    if not fixed or set(fixed) - set("xyz"):
        raise InputError(f'Support {number} needs "fixed" axes such as "xyz" or "z".')
    return PlacedSupport(_place(table, site), fixed)


def _load(values: Any, number: int, site: Site) -> PlacedLoad:
    table = Table(values, f"Load {number}", *_PLACES, "force", "case")
    given = table.get("force", list)
    if len(given) == 2 and site.height is not None:
        raise InputError(f"The force of load {number} must be x, y, z, such as [0, 0, -20].")
    force = _points([given], f"The force of load {number} must be x, y, z")[0]
    case = table.get("case", str, "").strip()
    if len(case) > 60:
        raise InputError(f"The case of load {number} has a name of over 60 letters. Shorten it.")
    return PlacedLoad(_place(table, site), force, case)

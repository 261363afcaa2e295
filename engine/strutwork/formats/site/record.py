"""A site, its settings and its result as records: flat arrays, numbers and text, for a host."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, offsets
from ...errors import InputError
from ...frame import External, Frame, Supports
from ...frame.places import Place, PlacedLoad, PlacedSupport
from ...grids import Mosaic
from ...planar import lifted
from ...polygons import Polygons
from ...site import EdgeSag, Layout, LayoutSettings, Rib, Site, Vault, VaultSettings

VAULT, LAYOUT, VERSION = "site.vault", "site.layout", 1
Settings = VaultSettings | LayoutSettings
_NUMBERS, _SWITCHES = ("sag", "self_weight", "member_weight"), ("tie", "least_load_path")


@contextmanager
def reading(record: Mapping[str, Any]) -> Iterator[None]:
    """Refuse a newer record, and turn whatever a damaged one raises into an `InputError`."""
    version = record.get("version")
    if (isinstance(version, int) and version > VERSION) or record.get("kind") not in (
        VAULT,
        LAYOUT,
    ):
        raise InputError("The site is from a newer Strutwork. Update Strutwork.")
    try:
        yield
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(
            f"The stored site is damaged ({error}). Undo, or make it again."
        ) from error


def _listed(entries: Iterable[Any]) -> dict[str, Any]:
    return {str(number): entry for number, entry in enumerate(entries)}


def _entries(record: Mapping[str, Any]) -> list[Any]:
    return [record[str(number)] for number in range(len(record))]


def _floats(values: Any, width: int) -> Floats:
    return np.array(values, np.float64).reshape(-1, width)


def _ints(values: Any) -> Ints:
    return np.array(values, np.int64).ravel()


def _faces_record(faces: Polygons) -> dict[str, Any]:
    return {"points": faces.points.ravel(), "corners": faces.corners, "sizes": faces.sizes}


def _faces(record: Mapping[str, Any]) -> Polygons:
    points, corners, sizes = (
        _floats(record["points"], 3),
        _ints(record["corners"]),
        _ints(record["sizes"]),
    )
    if sizes.sum() != len(corners) or sizes.min() < 3 or corners.min() < 0:
        raise ValueError("its faces do not add up")
    if not np.isfinite(points[corners]).all():
        raise ValueError("a point is not finite")
    return Polygons(points, corners, offsets(sizes))


def _place_record(place: Place) -> dict[str, Any]:
    return {"points": place.points.ravel(), "area": int(place.area)}


def _place(record: Mapping[str, Any]) -> Place:
    return Place(_floats(record["points"], 3), bool(record["area"]))


def site_record(site: Site, settings: Settings) -> dict[str, Any]:
    """Everything that `load_site` needs. A vault's pattern must be a name or a `Mosaic`."""
    own: dict[str, Any]
    if isinstance(settings, LayoutSettings):
        own = {key: float(value) for key, value in asdict(settings).items()}
    else:
        pattern = settings.pattern
        own = {key: float(getattr(settings, key)) for key in _NUMBERS + _SWITCHES} | {
            "pattern": _faces_record(pattern.tiles) if isinstance(pattern, Mosaic) else pattern,
            "target": None if settings.target is None else _faces_record(settings.target),
            "edges": _listed(np.append(edge.at, edge.sag) for edge in settings.edges),
            "ribs": _listed(np.append(rib.points, rib.factor) for rib in settings.ribs),
        }
    return {
        "kind": LAYOUT if isinstance(settings, LayoutSettings) else VAULT,
        "version": VERSION,
        "rings": _listed(ring.ravel() for ring in (site.outline, *site.holes)),
        "supports": _listed(_place_record(s.place) | {"fixed": s.fixed} for s in site.supports),
        "loads": _listed(
            _place_record(load.place) | {"force": load.force, "case": load.case}
            for load in site.loads
        ),
        "height": None if site.height is None else float(site.height),
        "size": None if site.size is None else float(site.size),
        "plan_load": float(site.plan_load),
        "settings": own,
    }


def load_site(record: Mapping[str, Any]) -> tuple[Site, Settings]:
    """The site and the settings in a record, which may come from a stranger's file."""
    with reading(record):
        outline, *holes = (_floats(ring, 2) for ring in _entries(record["rings"]))
        supports = [PlacedSupport(_place(e), e["fixed"]) for e in _entries(record["supports"])]
        loads = [
            PlacedLoad(_place(e), e["force"], str(e["case"])) for e in _entries(record["loads"])
        ]
        height, size = (
            None if record.get(k) is None else float(record[k]) for k in ("height", "size")
        )
        site = Site(outline, supports, loads, height, size, float(record["plan_load"]), holes)
        own = record["settings"]
        if record["kind"] == LAYOUT:
            kinds: Any = {each.name: type(each.default) for each in fields(LayoutSettings)}
            return site, LayoutSettings(**{key: kind(own[key]) for key, kind in kinds.items()})
        pattern, target = own["pattern"], own.get("target")
        if not isinstance(pattern, str):
            tiles = _faces(pattern)
            pattern = Mosaic.of_tiles(
                Polygons(lifted(tiles.points[:, :2]), tiles.corners, tiles.starts)
            )
        given: Any = {k: float(own[k]) for k in _NUMBERS} | {k: bool(own[k]) for k in _SWITCHES}
        return site, VaultSettings(
            pattern,
            edges=[EdgeSag(edge[:2], float(edge[2])) for edge in _entries(own["edges"])],
            ribs=[Rib(_floats(rib[:-1], 2), float(rib[-1])) for rib in _entries(own["ribs"])],
            target=None if target is None else _faces(target),
            **given,
        )


def _frame_record(frame: Frame) -> dict[str, Any]:
    external, held = frame.external, frame.supports
    return {
        "nodes": frame.nodes.ravel(),
        "members": frame.members.ravel(),
        "forces": frame.forces,
        "loaded": external.nodes,
        "vectors": external.vectors.ravel(),
        "loads": int(external.is_load.sum()),
        "held": held.nodes,
        "fixed": held.fixed @ np.array([1, 2, 4]),
    }


def _frame(record: Mapping[str, Any]) -> Frame:
    loaded, forces = _ints(record["loaded"]), record.get("forces")
    return Frame(
        _floats(record["nodes"], 3),
        _ints(record["members"]).reshape(-1, 2),
        None if forces is None else np.array(forces, np.float64),
        External(loaded, _floats(record["vectors"], 3), np.arange(len(loaded)) < record["loads"]),
        Supports(_ints(record["held"]), _ints(record["fixed"])[:, None] >> np.arange(3) & 1 > 0),
    )


def result_record(result: Vault | Layout) -> dict[str, Any]:
    """What was found, so that it need not be found again."""
    words = {"message": result.message, "notes": _listed(result.notes)}
    if isinstance(result, Vault):
        faces = {"corners": result.faces.corners, "sizes": result.faces.sizes}
        return words | faces | {"frame": _frame_record(result.structure)}
    cases = _listed(_frame_record(frame) | {"name": name} for name, frame in result.cases.items())
    return words | {"cases": cases, "areas": result.areas, "least": float(result.least_volume)}


def load_result(record: Mapping[str, Any], site: Site, settings: Settings) -> Vault | Layout | None:
    """The record's "result", if it has one."""
    with reading(record):
        if (found := record.get("result")) is None:
            return None
        words = str(found["message"]), tuple(map(str, _entries(found["notes"])))
        if isinstance(settings, VaultSettings):
            frame = _frame(found["frame"])
            faces = _faces({**found, "points": frame.nodes})
            if not np.array_equal(frame.members[: len(faces.edges)], faces.edges):
                raise ValueError("its faces are not between its members")
            return Vault(site, settings, frame, faces, *words)
        cases = {str(entry["name"]): _frame(entry) for entry in _entries(found["cases"])}
        shapes = {(f.nodes.shape, f.known_forces().shape) for f in cases.values()}
        ((_, members),) = shapes
        areas = _floats(found["areas"], 1).reshape(members)
        return Layout(site, settings, cases, areas, float(found["least"]), *words)


def whole_record(result: Vault | Layout) -> dict[str, Any]:
    return site_record(result.site, result.settings) | {"result": result_record(result)}

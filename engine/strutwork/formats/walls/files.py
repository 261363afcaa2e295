"""Reads wall sketches, and writes buildings in every format that can hold one."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...polygons import Polygons
from ...walls import Building, Sketch
from .. import stl
from ..export import Export, Schedule
from ..files import read_text, write_file
from ..frame_files import sheet_writers
from ..obj import dump_faces
from ..picture.units import METRIC, Units
from . import tables
from .picture import cautions, plan_picture

__all__ = ["read_sketch", "write_building"]

#: The kind and the version of a sketch that a host stores, and the version of the JSON.
SKETCH, VERSION = "walls.sketch", 1


def is_sketch_text(text: str) -> bool:
    """Whether Lisp text is a wall sketch, and not a construction plan."""
    return bool(re.search(r"\(\s*(joint|wall)\s", re.sub(";.*", "", text), re.IGNORECASE))


def read_sketch(path: str | os.PathLike[str]) -> Sketch:
    """The sketch in a Lisp file."""
    text = read_text(Path(path))
    try:
        return Sketch(text)
    except InputError as error:
        raise InputError(f"{path}, {error}") from error


def write_building(building: Building, path: str | os.PathLike[str]) -> None:
    """Write JSON, OBJ, DXF, SVG, CSV, STL or a report, whole or not at all."""
    warning = " ".join(cautions(building))
    export = Export(building_writers(building), Path(path).stem, warning, result=building)
    write_file(path, export.contents)


def building_writers(
    building: Building, units: Units = METRIC
) -> dict[str, Callable[[], str | bytes]]:
    """What makes a file's content, by extension."""
    return {
        ".json": lambda: dump_report(building),
        ".obj": lambda: dump_solids(building),
        **sheet_writers(partial(plan_picture, building), units),
        ".csv": Schedule(lambda units, _: tables.dump_schedule(building, units), units),
        ".stl": lambda: dump_stl(building),
    }


def all_faces(building: Building) -> Polygons:
    """The walls' faces, and then the floors'."""
    walls, floors = building.walls, building.floors
    return Polygons(
        np.concatenate([walls.points, floors.points]),
        np.concatenate([walls.corners, floors.corners + len(walls.points)]),
        np.concatenate([walls.starts, floors.starts[1:] + walls.starts[-1]]),
    )


def dump_solids(building: Building) -> str:
    """The objects `Walls` and, if there are slabs, `Floors`."""
    lines = dump_faces(all_faces(building)).splitlines(keepends=True)
    if len(building.floors):
        lines.insert(-len(building.floors), "o Floors\n")
    sound = building.solution.solved and not building.faults
    return (
        "# Not solved: this is only the closest result.\n" * (not sound)
        + "o Walls\n"
        + "".join(lines)
    )


def dump_stl(building: Building) -> bytes:
    """The walls and the slabs as one solid."""
    faces, sound = building.walls, building.solution.solved and not building.faults
    if not len(building.floors):
        return stl.dump_faces(faces, sound)
    # The slabs rise a little into the walls, so that round-off cannot leave them apart.
    least, shift = 100 * building.hair, faces.points[0]
    parts = [(faces, 0.0), (building.floors, least / 10)]
    shells = [((f.points - shift + [0, 0, lift])[None], f.triangles[0]) for f, lift in parts]
    points, triangles = stl.fused(shells, least)
    return stl.dump_triangles(points + shift, triangles, sound)


def dump_report(building: Building) -> str:
    solution = building.solution
    constraints, names = solution.sketch.constraints, solution.sketch.names
    data: dict[str, Any] = {
        "format": "strutwork.walls",
        "version": VERSION,
        "joints": solution.joints,
        "variables": {k: v for k, v in solution.variables.items() if isinstance(v, float)},
        "rooms": [
            {"area": room.area, "level": room.level, "centre": room.centre}
            for room in building.rooms
        ],
        "report": {
            "solved": solution.solved,
            "residual": solution.residual,
            "freedoms": solution.freedoms,
            "redundant": [str(constraints[at]) for at in solution.redundant],
            "conflicts": [str(constraints[at]) for at in solution.conflicts],
            "free": [names[at] for at in np.flatnonzero(solution.free)],
            "placed_by": solution.placed_by,
            "faults": building.faults,
            "notes": building.notes,
        },
    }
    return json.dumps(data, indent=1, allow_nan=False) + "\n"


def sketch_record(text: str, joints: dict[str, list[float]]) -> dict[str, Any]:
    """A sketch for a host to store, with the joints to show if its constraints conflict."""
    points = np.array(list(joints.values()), float).ravel()
    return {
        "kind": SKETCH,
        "version": VERSION,
        "text": text,
        "names": " ".join(joints),
        "points": points,
    }


def load_record(record: dict[str, Any]) -> tuple[str, dict[str, list[float]]]:
    """The text and the joints of a record. It may be a stranger's, so all is checked."""
    version, text, names = (record.get(field) for field in ("version", "text", "names"))
    if type(version) is int and version > VERSION:
        raise InputError("This sketch is from a newer Strutwork. Update Strutwork to use it.")
    if type(version) is not int or not isinstance(text, str):
        raise InputError("The stored sketch is damaged. Apply its text again, or undo.")
    points, listed = (
        np.asarray(record.get("points")),
        names.split() if isinstance(names, str) else [],
    )
    if (
        points.dtype.kind != "f"
        or points.shape != (3 * len(listed),)
        or not (abs(points) < 1e15).all()
    ):
        return text, {}
    return text, dict(zip(listed, points.reshape(-1, 3).tolist(), strict=True))


def _content(extension: str, building: Building) -> str | bytes:
    return building_writers(building)[extension]()


#: The content of a building's file, by extension.
WRITERS: dict[str, Callable[[Building], str | bytes]] = {
    extension: partial(_content, extension)
    for extension in (".json", ".obj", ".dxf", ".svg", ".csv", ".stl")
}

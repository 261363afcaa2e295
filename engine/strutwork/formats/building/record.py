"""A roof as a host stores it, and a whole building as the command hands it to Blender."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from ...frame import Frame
from ...walls import Draft, Solution
from .. import frame_json
from ..walls.files import sketch_record
from .specification import Specification

ROOF, VERSION = "building.roof", 1


def roof_record(
    table: Mapping[str, Any], shared: Mapping[str, Any], frame: Frame | None
) -> dict[str, Any]:
    """Its table and the building's `shared` keys are kept as JSON, with their expressions."""
    record = {"kind": ROOF, "version": VERSION, "table": json.dumps(table)}
    record["shared"] = json.dumps(shared)
    return record if frame is None else record | {"frame": frame_json.dumps(frame)}


def load_tables(record: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A stored roof's own table, and the shared keys."""
    if not isinstance(record.get("version"), int) or record["version"] > VERSION:
        raise InputError("This roof is from a newer Strutwork. Update Strutwork to use it.")
    try:
        table, shared = (json.loads(record[key]) for key in ("table", "shared"))
        return {**table}, {**shared}
    except (KeyError, TypeError, ValueError, RecursionError):
        raise InputError("This roof's stored settings are damaged. Add it again.") from None


def load_frame(record: Mapping[str, Any]) -> Frame | None:
    text = record.get("frame")
    return frame_json.loads(text, "The roof's stored frame") if isinstance(text, str) else None


def building_record(specification: Specification, solution: Solution) -> dict[str, Any]:
    """The sketch, with its variables as they are in the `solution`, and every roof."""
    text, shared = Draft(solution, settle=solution.solved).text(), specification.shared
    roofs = [roof_record(table, shared, frame) for table, frame in specification.roofs]
    walls = (
        sketch_record(text, solution.joints)
        if solution.sketch.walls or solution.variables
        else None
    )
    return {"kind": ROOF, "version": VERSION, "walls": walls, "roofs": roofs}

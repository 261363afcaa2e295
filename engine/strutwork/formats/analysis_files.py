"""Reads what an analysis needs from frame JSON, and writes its results as JSON and CSV."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ..errors import InputError
from ..frame import Analysis, Frame, Material, Sections
from ..frame.loading import roof_faces
from ..polygons import Polygons
from . import frame_json, obj

#: A workbench's fields that still hold once the frame has other forces.
_CARRIED = ("layers", "roles", "faces", "points")


def loaded_faces(frame: Frame, extras: Mapping[str, Any]) -> Polygons:
    """The file's "faces", or else the cells that its upper members enclose in plan."""
    faces, layers = extras.get("faces"), extras.get("layers")
    if faces is not None:
        whole = isinstance(faces, list) and all(
            isinstance(face, list) and len(face) > 2 and all(type(node) is int for node in face)
            for face in faces
        )
        if not whole:
            raise InputError('Each of the "faces" must list three or more nodes.')
        return Polygons.from_lists(frame.nodes, faces)
    if layers is not None and (not isinstance(layers, list) or len(layers) != len(frame.nodes)):
        raise InputError('"layers" needs one entry for each node.')
    return roof_faces(frame, None if layers is None else np.array([layer == 0 for layer in layers]))


def stored_sections(extras: Mapping[str, Any]) -> Sections | None:
    """The file's "sections", if it has any."""
    stored = extras.get("sections")
    if stored is None:
        return None
    try:
        material = Material(**stored["material"])
        return Sections(
            stored["diameters"], stored.get("walls"), material, stored.get("safety", 1.5)
        )
    except InputError:
        raise
    except (TypeError, KeyError, ValueError, AttributeError, OverflowError):
        raise InputError(
            '"sections" needs "diameters", perhaps "walls", and a "material" with "modulus", '
            '"strength" and "density".'
        ) from None


def result_fields(result: Analysis, extras: Mapping[str, Any]) -> dict[str, Any]:
    """What an analysis adds to frame JSON."""
    fields = {key: extras[key] for key in _CARRIED if key in extras}
    fields["displacements"] = (
        None if result.displacements is None else result.displacements.tolist()
    )
    if result.mode is not None:
        fields["mode"] = result.mode.tolist()
    if (sections := result.sections) is not None:
        shape = result.structure.lengths.shape
        fields["sections"] = {
            "material": asdict(sections.material),
            "safety": sections.safety,
            "diameters": np.broadcast_to(sections.diameters, shape).tolist(),
            "walls": np.broadcast_to(np.asarray(sections.walls), shape).tolist(),
        }
    if result.utilization is not None:
        fields["utilization"] = result.utilization.tolist()
    return fields


def dump_schedule(result: Analysis) -> str:
    """A CSV row for each member. What is not known is left empty."""
    frame, sections = result.structure, result.sections
    columns: dict[str, Any] = {
        "member": np.arange(len(frame.members)),
        "from": frame.members[:, 0],
        "to": frame.members[:, 1],
        "length": frame.lengths,
        "force": frame.forces,
        "diameter": sections and sections.diameters,
        "wall": sections and sections.walls,
        "utilization": result.utilization,
        "mass": sections and sections.masses(frame),
    }
    cells = [
        [""] * len(frame.members)
        if values is None
        else [f"{value:.10g}" for value in np.broadcast_to(values, frame.lengths.shape).tolist()]
        for values in columns.values()
    ]
    return "".join(",".join(row) + "\n" for row in [tuple(columns), *zip(*cells, strict=True)])


def analysis_texts(result: Analysis, extras: Mapping[str, Any]) -> dict[str, Callable[[], str]]:
    """What makes a file's text, by extension."""
    return {
        ".json": lambda: frame_json.dumps(result.frame, result_fields(result, extras)),
        ".obj": lambda: obj.dump_frame(result.frame),
        ".csv": lambda: dump_schedule(result),
    }

"""Reads what an analysis needs from frame JSON, and writes its results in every format."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...frame import Analysis, Frame, Material, Sections
from ...frame.loading import roof_faces
from ...polygons import Polygons
from .. import frame_json, obj
from ..files import Writers
from ..picture.model import Layer, Picture
from ..picture.units import METRIC, Units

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
        if any(not 0 <= node < len(frame.nodes) for face in faces for node in face):
            raise InputError('One of the "faces" names a node that the frame does not have.')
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
    from ..schedule import dump_members

    frame, sections = result.structure, result.sections
    return dump_members(
        replace(frame, report={}),
        diameter=sections and sections.diameters,
        wall=sections and sections.walls,
        utilization=result.utilization,
        mass=sections and sections.masses(frame),
    )


def analysis_picture(result: Analysis, units: Units = METRIC) -> Picture:
    """The forces, with the members at fault; and for DXF, the sections in millimetres."""
    from ..frame_picture import frame_picture
    from ..layers import along

    frame, sections, more = result.frame, result.sections, []
    marked = replace(frame, report={**frame.report, "faults": result.faults.tolist()})
    if sections is not None:
        sizes = np.broadcast_arrays(sections.diameters, np.asarray(sections.walls), frame.lengths)
        texts = [f"{1000 * d:.4g} x {1000 * t:.4g}" for d, t, _ in zip(*sizes, strict=True)]
        labels = along(frame.nodes[frame.members], texts)
        more = [Layer("SECTIONS", labels=labels, shown=False).off_page()]
    return frame_picture(marked, units, more=more)


def analysis_texts(
    result: Analysis, extras: Mapping[str, Any], units: Units = METRIC
) -> dict[str, Callable[[], str]]:
    """What makes a text file's text, by extension. `units` are the picture's."""
    from ..frame_files import picture_writers

    frame = result.frame
    return {
        ".json": lambda: frame_json.dumps(frame, result_fields(result, extras)),
        ".obj": lambda: obj.dump_frame(frame),
        **picture_writers(lambda: analysis_picture(result, units)),
        ".csv": lambda: dump_schedule(result),
    }


def analysis_writers(result: Analysis, extras: Mapping[str, Any], units: Units = METRIC) -> Writers:
    """`analysis_texts`, and STL of struts with the sections' diameters."""
    from .. import stl

    diameters = None if result.sections is None else result.sections.diameters
    solid = {".stl": lambda: stl.dump_frame(result.frame, diameters)}
    return {**analysis_texts(result, extras, units), **solid}

"""Reads what an analysis needs from frame JSON, and writes its results in every format."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...frame import Analysis, Frame, Material, Sections
from ...frame.roof import roof_faces
from ...polygons import Polygons
from .. import frame_json, obj
from ..export import Schedule
from ..files import Writers
from ..frame_fields import check_keys, load_faces
from ..picture.model import Layer, Picture
from ..picture.units import METRIC, Units

#: A workbench's fields that still hold once the frame has other forces.
_CARRIED = ("layers", "faces", "points")
_BY_MEMBER = ("roles", "groups")
_LIMITS = ("safety", "cold_formed", "deflection", "span")


def loaded_faces(frame: Frame, extras: Mapping[str, Any]) -> Polygons:
    """The file's "faces", or else the cells of its upper layer; none if it has neither."""
    faces, layers = load_faces(extras, frame), extras.get("layers")
    if faces is not None or layers is None:
        return Polygons.from_lists(frame.nodes, []) if faces is None else faces
    if not isinstance(layers, list) or len(layers) != len(frame.nodes):
        raise InputError('"layers" needs one entry for each node.')
    return roof_faces(frame, np.array([layer == 0 for layer in layers]))


def stored_groups(frame: Frame, extras: Mapping[str, Any], field: str) -> Ints | None:
    """The file's "groups" or "roles": a number or a name for each member."""
    labels = extras.get(field)
    if labels is None:
        return None
    whole = isinstance(labels, list) and len(labels) == len(frame.members)
    if not whole or not all(isinstance(label, (int, str)) for label in labels):
        raise InputError(f'"{field}" needs a number or a name for each member.')
    numbers: dict[int | str, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.int64)


def stored_sections(extras: Mapping[str, Any]) -> Sections | None:
    """The file's "sections", if it has any."""
    stored = extras.get("sections")
    if stored is None:
        return None
    try:
        keys = "diameters", "walls", "widths", "material", *_LIMITS
        check_keys(stored, '"sections"', *keys, strict=False)
        more = {key: stored[key] for key in ("widths", *_LIMITS) if key in stored}
        material = Material(**stored["material"])
        return Sections(stored["diameters"], stored.get("walls"), material, **more)
    except InputError:
        raise
    except (TypeError, KeyError, ValueError, AttributeError, OverflowError):
        raise InputError(
            '"sections" needs "diameters", perhaps "walls", and a "material" with "modulus", '
            '"strength" and "density".'
        ) from None


def result_fields(result: Analysis, extras: Mapping[str, Any]) -> dict[str, Any]:
    """What an analysis adds to frame JSON."""
    frame, fields = result.structure, {key: extras[key] for key in _CARRIED if key in extras}
    for key in _BY_MEMBER:
        if isinstance(values := extras.get(key), list) and len(values) > result.kept.max():
            fields[key] = [values[member] for member in result.kept.tolist()]
    fields["displacements"] = (
        None if result.displacements is None else result.displacements.tolist()
    )
    if result.mode is not None:
        fields["mode"] = result.mode.tolist()
    if (moments := _moments(result)) is not None:
        fields["moments"] = moments.tolist()
    if (sections := result.sections) is not None:
        sizes = ["diameters", "walls", *["widths"] * bool(np.any(sections.widths))]
        fields["sections"] = {
            "material": asdict(sections.material),
            **{key: getattr(sections, key) for key in _LIMITS},
            **{key: sections.each(getattr(sections, key), frame).tolist() for key in sizes},
        }
    if result.utilization is not None:
        fields["utilization"] = result.utilization.tolist()
    if (stability := result.stability) is not None:
        fields["buckling_mode"] = stability.mode.displacements.tolist()
    if (envelope := result.envelope) is not None:
        names = "least", "most", "moments"
        fields["envelope"] = {name: getattr(envelope, name).tolist() for name in names}
    if len(result.combinations) > 1 and frame.forces is not None:
        fields["combinations"] = [
            _combination(result, at) for at in range(len(result.combinations))
        ]
    return fields


def _combination(result: Analysis, index: int) -> dict[str, Any]:
    """Its factors; its first-order forces and reactions; and how it fared."""
    combination = result.combinations[index]
    response = result.response(combination.name)
    held = np.flatnonzero(response.reactions.any(axis=1))
    found = {
        "name": combination.name,
        "factors": dict(combination.factors),
        "forces": response.forces.tolist(),
        "reactions": [
            {"node": node, "force": row[:3]} | ({"moment": row[3:]} if any(row[3:]) else {})
            for node, row in zip(held.tolist(), response.reactions[held].tolist(), strict=True)
        ],
    }
    if response.end_moments is not None:
        found["moments"] = response.moments.tolist()
    if (assessment := result.assessment) is not None:
        check = assessment.checks[index]
        found |= {"utilization": check.use, "stable": check.stable}
    return found


def _moments(result: Analysis) -> Floats | None:
    """Where members are joined rigidly, or carry line loads of their own."""
    frame, loading = result.structure, result.structure.external.loading
    lines = loading is not None and any(len(case.members) for case in loading.cases)
    return result.moments if lines or frame.end_moments is not None else None


def dump_json(result: Analysis, extras: Mapping[str, Any]) -> str:
    """Frame JSON with the results."""
    sections = result.sections
    newer = sections is not None and bool(np.any(sections.widths) or sections.cold_formed)
    return frame_json.dumps(result.frame, result_fields(result, extras), 1 + newer)


def dump_schedule(result: Analysis, units: Units = METRIC) -> str:
    """A CSV row for each member. What is not known is left empty."""
    from ..schedule import dump_members

    frame, sections = result.structure, result.sections
    more = {"section": sections and sections.names(frame), "moment": _moments(result)}
    return dump_members(
        replace(frame, report={}),
        units,
        sections=sections.names(frame) if sections else (),
        diameter=sections and sections.diameters,
        wall=sections and sections.walls,
        utilization=result.utilization,
        mass=sections and sections.masses(frame),
        **{name: values for name, values in more.items() if values is not None},
    )


def analysis_picture(result: Analysis, units: Units = METRIC) -> Picture:
    """The forces, with the members at fault; and for DXF, the marks and the sections."""
    from ..frame_picture import frame_picture
    from ..layers import along
    from ..marks import each_mark

    frame, sections, more = result.frame, result.sections, []
    marked = replace(frame, report={**frame.report, "faults": result.faults.tolist()})
    if sections is not None:
        small = units.size("detail")
        sizes = np.broadcast_arrays(sections.diameters, np.asarray(sections.walls), frame.lengths)
        texts = [f"{d / small:.4g} x {t / small:.4g}" for d, t, _ in zip(*sizes, strict=True)]
        texts = sections.names(frame) if np.any(sections.widths) else texts
        labels = along(frame.nodes[frame.members], texts)
        marks = along(frame.nodes[frame.members], each_mark(frame, sections.names(frame)))
        more = [
            Layer("SECTIONS", labels=labels, shown=False).off_page(),
            Layer("MARKS", labels=marks, shown=False).off_page(),
        ]
    if warning := marked.report.get("message"):
        marked = replace(marked, report={**marked.report, "message": units.reworded(warning)})
    return frame_picture(marked, units, more=more)


def analysis_texts(
    result: Analysis, extras: Mapping[str, Any], units: Units = METRIC
) -> dict[str, Callable[[], str]]:
    """What makes a text file's text, by extension."""
    from ..frame_files import sheet_writers

    frame = result.frame
    return {
        ".json": lambda: dump_json(result, extras),
        ".obj": lambda: obj.dump_frame(frame),
        **sheet_writers(partial(analysis_picture, result), units),
        ".csv": Schedule(lambda units, _: dump_schedule(result, units), units),
    }


def analysis_writers(result: Analysis, extras: Mapping[str, Any], units: Units = METRIC) -> Writers:
    """`analysis_texts`, and STL of struts with the sections' diameters."""
    from .. import stl

    diameters = None if result.sections is None else result.sections.diameters
    solid = {".stl": partial(stl.dump_frame, result.frame, diameters)}
    return {**analysis_texts(result, extras, units), **solid}

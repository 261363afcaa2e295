"""The `strutwork.frame` JSON format."""

from __future__ import annotations

import difflib
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..frame import Frame, with_places
from . import frame_fields as parts

#: A file has the lowest version whose reader would understand it.
FORMAT, VERSION = "strutwork.frame", 2
_FIELDS = ("format", "version", "nodes", "members", "forces", "external", "supports", "report")
_FIELDS_2 = ("joints", "tension_only", "roll", "loading", "end_moments", "second_order")


def dumps(frame: Frame, extras: Mapping[str, Any] | None = None, version: int = 1) -> str:
    """The frame as JSON, one field a line, with every digit of every number.

    `extras` are a workbench's own fields, as JSON values, and `version` the least that they need.
    """
    report, loading = dict(frame.report), frame.external.loading
    report.pop("residual", None)
    if frame.forces is not None:
        report = {"residual": frame.residual, **report}
    document = {
        "format": FORMAT,
        "version": max(version, _version(frame)),
        "nodes": frame.nodes.tolist(),
        "members": frame.members.tolist(),
        **parts.dump_joints(frame.joints),
        "forces": None if frame.forces is None else frame.forces.tolist(),
        "external": parts.dump_external(frame.external),
        "supports": parts.dump_supports(frame.supports),
    }
    if loading is not None:
        document["loading"] = parts.dump_loading(loading)
        if loading.faces:
            document["faces"] = loading.faces.to_lists()
    if frame.end_moments is not None:
        document["end_moments"] = frame.end_moments.tolist()
    if frame.deformation is not None:
        document |= {"second_order": True, "displacements": frame.deformation.tolist()}
    document |= {**(extras or {}), "report": report}
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _version(frame: Frame) -> int:
    """Version 1 has pinned bars, firm supports, and all of its loads on the nodes."""
    joints, supports, external = frame.joints, frame.supports, frame.external
    arrays = [supports.clamped, supports.springs, supports.settlements, external.moments]
    arrays += [] if joints is None else [~joints.released, joints.tension_only]
    newer = any(array.any() for array in arrays) or frame.deformation is not None
    if (loading := external.loading) is not None:
        named = loading.snow or loading.wind or loading.cases or loading.combinations
        newer |= bool(named) or loading.up != "z" or not external.derived.any()
    return 1 + newer


def loads(text: str, name: str) -> Frame:
    """The frame in JSON `text`. `name` is the file's, for messages."""
    return loads_with_extras(text, name)[0]


def loads_with_extras(text: str, name: str) -> tuple[Frame, dict[str, Any]]:
    """The frame, and the fields that a workbench has added to it, unchecked."""
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_constant=_not_finite)
        frame, known = _frame(document), _FIELDS + _FIELDS_2
        return frame, {key: value for key, value in document.items() if key not in known}
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: this is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply to be a frame.") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _not_finite(word: str) -> float:
    raise InputError(f"{word} is not a finite number. Correct it.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"The field {key[:40]!r} is given twice. Remove one.")
        fields[key] = value
    return fields


def _frame(document: Any) -> Frame:
    if isinstance(document, dict) and document.get("format") == "strutwork.walls":
        raise InputError("This is a report on walls, not a frame. Open the sketch's .lisp file.")
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f'This is not a frame: it needs "format": "{FORMAT}".')
    version = document.get("version")
    if not isinstance(version, (int, float)) or isinstance(version, bool) or version < 1:
        raise InputError(f'It needs "version": 1, or {VERSION}.')
    if version > VERSION:
        raise InputError(f"Version {version} is newer than this Strutwork reads. Update Strutwork.")
    # Other fields are a workbench's additions, unless they look like a slip for a missing one.
    absent = [field for field in _FIELDS + _FIELDS_2 if field not in document]
    for key in document.keys() - {*_FIELDS, *_FIELDS_2, "points", "moments"}:
        meant = difflib.get_close_matches(key[:40].strip().lower(), absent, 1, 0.8)
        if meant:
            raise InputError(f'The field {key[:40]!r} is unknown. Did you mean "{meant[0]}"?')
    for field in ("nodes", "members"):
        if not isinstance(document.get(field), list):
            raise InputError(f'It needs a list "{field}".')
    report = document.get("report") or {}
    if not isinstance(report, dict):
        raise InputError('"report" must be an object.')

    supports, placed = parts.load_supports(document)
    frame = Frame(document["nodes"], document["members"], document.get("forces"), report=report)
    frame = replace(
        frame, supports=supports, joints=parts.load_joints(document, len(frame.members))
    )
    deformed = frame.forces is not None and document.get("second_order") is True
    return replace(
        with_places(frame, placed),
        external=parts.load_external(document, frame),
        end_moments=None if frame.forces is None else document.get("end_moments"),
        deformation=document.get("displacements") if deformed else None,
    )

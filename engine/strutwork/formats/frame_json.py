"""The `strutwork.frame` JSON format."""

from __future__ import annotations

import difflib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..frame import External, Frame, Supports

FORMAT, VERSION = "strutwork.frame", 1
_FIELDS = ("format", "version", "nodes", "members", "forces", "external", "supports", "report")


def dumps(frame: Frame, extras: Mapping[str, Any] | None = None) -> str:
    """The frame as JSON, one field a line, with every digit of every number.

    `extras` are a workbench's own fields, as JSON values.
    """
    external, supports = frame.external, frame.supports
    report = dict(frame.report)
    report.pop("residual", None)
    if frame.forces is not None:
        report = {"residual": frame.residual, **report}
    document = {
        "format": FORMAT,
        "version": VERSION,
        "nodes": frame.nodes.tolist(),
        "members": frame.members.tolist(),
        "forces": None if frame.forces is None else frame.forces.tolist(),
        "external": [
            {"node": node, "force": vector, "kind": "load" if is_load else "reaction"}
            for node, vector, is_load in zip(
                external.nodes.tolist(), external.vectors.tolist(), external.is_load, strict=True
            )
        ],
        "supports": [
            {"node": node, "fixed": "".join("xyz"[axis] for axis in np.flatnonzero(fixed))}
            | ({"along": along} if any(along) else {})
            for node, fixed, along in zip(
                supports.nodes.tolist(), supports.fixed, supports.along.tolist(), strict=True
            )
        ],
        **(extras or {}),
        "report": report,
    }
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def loads(text: str, name: str) -> Frame:
    """The frame in JSON `text`. `name` is the file's, for messages."""
    return loads_with_extras(text, name)[0]


def loads_with_extras(text: str, name: str) -> tuple[Frame, dict[str, Any]]:
    """The frame, and the fields that a workbench has added to it, unchecked."""
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_constant=_not_finite)
        return _frame(document), {k: value for k, value in document.items() if k not in _FIELDS}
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
        raise InputError(f'It needs "version": {VERSION}.')
    if version > VERSION:
        raise InputError(f"Version {version} is newer than this Strutwork reads. Update Strutwork.")
    # Other fields are a workbench's additions, unless they look like a slip for a missing one.
    absent = [field for field in _FIELDS if field not in document]
    for key in document:
        meant = difflib.get_close_matches(key[:40].strip().lower(), absent, 1, 0.8)
        if key not in _FIELDS and meant:
            raise InputError(f'The field {key[:40]!r} is unknown. Did you mean "{meant[0]}"?')
    for field in ("nodes", "members"):
        if not isinstance(document.get(field), list):
            raise InputError(f'It needs a list "{field}".')
    report = document.get("report") or {}
    if not isinstance(report, dict):
        raise InputError('"report" must be an object.')

    external = _entries(document, "external", "node", "force")
    for number, entry in enumerate(external):
        if entry.get("kind") not in ("load", "reaction"):
            raise InputError(f'External force {number} needs "kind": "load" or "reaction".')
    supports = _entries(document, "supports", "node", "fixed")
    for number, entry in enumerate(supports):
        if not isinstance(entry["fixed"], str) or set(entry["fixed"].lower()) - set("xyz"):
            raise InputError(f'Support {number} needs "fixed" axes such as "xyz" or "z".')
        for key in entry.keys() - {"node", "fixed", "along"}:
            if difflib.get_close_matches(key[:40].strip().lower(), ["along"], 1, 0.75):
                raise InputError(f'Support {number} has {key[:40]!r}. Did you mean "along"?')
    return Frame(
        document["nodes"],
        document["members"],
        document.get("forces"),
        External(*_columns((e["node"], e["force"], e["kind"] == "load") for e in external)),
        Supports(
            *_columns(
                (s["node"], [a in s["fixed"].lower() for a in "xyz"], s.get("along") or [0, 0, 0])
                for s in supports
            )
        ),
        report,
    )


def _columns(rows: Any) -> list[Any]:
    return list(zip(*rows, strict=True))


def _entries(document: dict[str, Any], field: str, *keys: str) -> list[dict[str, Any]]:
    entries = document.get(field) or []
    if not isinstance(entries, list):
        raise InputError(f'"{field}" must be a list.')
    for number, entry in enumerate(entries):
        if not isinstance(entry, dict) or not all(key in entry for key in keys):
            raise InputError(f'Entry {number} of "{field}" needs "{keys[0]}" and "{keys[1]}".')
    return entries

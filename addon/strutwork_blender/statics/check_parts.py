"""Takes the check's loads and joints from a plan to an object, and back.

An object keeps them by place, as every frame does. Only a plan that is a file has them as forms.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, statics
from strutwork.arrays import Floats, norm

from ..analysis import places, reading
from ..analysis.places import AREAS, LINES, LOAD, MEMBERS, POINTS, Entry
from ..viewport.plane import raised
from .quantities import metres_of, tidy

if TYPE_CHECKING:
    from strutwork.statics import Sketch
    from strutwork.statics.parts import CheckPart

#: Settings that Check itself gives a sketch, and which it will give an imported one too.
_ADOPTED = {"joints": "AUTO", "sections": "CHS", "hold_along": (0, 0, 1)}


def lines_of(sketch: Sketch, part: CheckPart) -> list[Floats]:
    """(k, 3) for each of its paths."""
    return [
        raised(np.array([sketch.points[s] if isinstance(s, str) else s for s in path]))
        for path in part.paths
    ]


def member_values(part: Any) -> dict[str, Any]:
    values = {"start": part.start, "end": part.end, "tension_only": part.ties, "group": part.group}
    return {name: value for name, value in values.items() if value}


def adopt(context: Any, obj: Any, sketch: Sketch, parts: Sequence[CheckPart]) -> None:
    """Give the object, whose mesh is the sketch's, an entry for each of these parts."""
    context.view_layer.update()
    entries, turn, metres = places.entries_of(obj), reading.rotation(obj), metres_of(context, obj)
    for part in parts:
        lines = lines_of(sketch, part)
        shape = LINES if len(lines[0]) > 1 else POINTS
        if not isinstance(part, statics.parts.CheckLoad):
            entries.append(Entry.of(MEMBERS, shape, lines, member_values(part)))
            continue
        force = turn.round(6)[:, :2] @ part.force / (metres if shape == LINES else 1.0)
        values: dict[str, Any] = {"force": list(map(tidy, force)), "case": part.case}
        more = {"halves": part.halves, "in_plan": part.projected, "permanent": part.permanent}
        values |= {k: v for k, v in (more | {"cover": list(part.cover or ())}).items() if v}
        entries.append(Entry.of(LOAD, shape, lines, values))
    places.write(obj, entries)


def with_check(context: Any, obj: Any, sketch: Sketch, frame: Any) -> tuple[Sketch, list[str]]:
    """The sketch with forms for its object's entries; and the names of what no form can say."""
    from strutwork.statics.checked_frame import deck_members

    chosen, left_out = reading.settings_of(obj), []
    try:
        entries = places.read(obj, frame.nodes, frame.members)
    except InputError:
        entries, left_out = [], ["supports and loads, which cannot be read"]
    usual = [member_values(part) for part in deck_members(sketch)]
    whole = sketch.copy() if entries else sketch
    for name, entry in zip(places.names(entries), entries, strict=True):
        try:
            if entry.kind != MEMBERS or entry.values not in usual:
                _add(context, obj, whole, frame, entry)
        except (InputError, TypeError, LookupError, ValueError):
            left_out.append(name)
    properties = obj.strutwork_analysis.bl_rna.properties
    changed = (name for name in chosen.changed if getattr(chosen, name) != _ADOPTED.get(name))
    return whole, left_out + [properties[name].name.partition(" (")[0] for name in changed]


def _add(context: Any, obj: Any, sketch: Sketch, frame: Any, entry: Entry) -> None:
    """Raises `ValueError` for an entry that no form can say."""
    make, values, names = statics.procedures, entry.values, frame.report["node_names"]
    if entry.kind not in (LOAD, MEMBERS) or entry.shape == AREAS:
        raise ValueError
    if values.get("roll") or np.any(values.get("moment", 0)):
        raise ValueError
    near = 1e-5 * np.abs(frame.nodes).max()
    is_on = norm(entry.points - frame.nodes[entry.anchors]) <= near
    spots = [
        names[node] if on or entry.shape == POINTS else (float(f"{x:.7g}"), float(f"{y:.7g}"))
        for node, on, (x, y, _) in zip(entry.anchors, is_on, entry.points, strict=True)
    ]
    paths = [spots[entry.starts[at] : entry.starts[at + 1]] for at in range(entry.count)]
    # A plan's text cannot hold a straight quotation mark.
    label = values.get("case" if entry.kind == LOAD else "group", "").replace('"', "”")
    if entry.kind == MEMBERS:
        start, end = (values.get(key) or "usual" for key in ("start", "end"))
        name, ties = sketch.fresh("members"), bool(values.get("tension_only"))
        make.check_members(sketch, name, label, start, end, *paths, ties=ties)
        return
    x, y, z = np.array(values["force"], np.float64).reshape(3) @ reading.rotation(obj)
    if abs(z) > 1e-5 * np.hypot(x, y):
        raise ValueError
    # The object's turn is in single precision, which leaves six digits of the force.
    digits = 5 - int(np.floor(np.log10(np.hypot(x, y) or 1.0)))
    length = metres_of(context, obj) if entry.shape == LINES else 1.0
    force, name = [tidy(round(each, digits) * length) for each in (x, y)], sketch.fresh("check")
    keys = {"halves": "halves", "projected": "in_plan", "permanent": "permanent"}
    flags = {flag: bool(values.get(key)) for flag, key in keys.items()}
    if "cover" in values:
        make.check_spread(sketch, name, label, force, paths[0], *values["cover"], **flags)
    else:
        make.check_load(sketch, name, label, force, *paths, **flags)

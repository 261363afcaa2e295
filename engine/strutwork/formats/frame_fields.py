"""The parts of frame JSON that say how a frame is joined, held and loaded."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, cast

import numpy as np

from ..errors import InputError
from ..frame.frame import External, Frame
from ..frame.joints import Joints
from ..frame.loading import GIVEN, Combination, LoadCase, Loading
from ..frame.places import Place, PlacedLoad, PlacedSupport
from ..frame.supports import Supports
from ..polygons import Polygons

_PLACE = "node", "at", "from", "to", "area"
_SETTINGS = [f for f in fields(Loading) if f.name not in ("faces", "cases", "combinations")]


def letters(axes: Any) -> str:
    """Three truth values as letters of xyz."""
    return "".join(axis for axis, chosen in zip("xyz", axes, strict=True) if chosen)


def _axes(word: Any, what: str) -> list[bool]:
    if not isinstance(word, str) or set(word.lower()) - set("xyz"):
        raise InputError(f'{what} axes such as "xyz" or "z".')
    return [axis in word.lower() for axis in "xyz"]


def check_keys(entry: Mapping[str, Any], where: str, *keys: str, strict: bool = True) -> None:
    """Refuse a key that is none of these; or unless `strict`, only a slip for one of them."""
    for key in entry.keys() - set(keys):
        meant = difflib.get_close_matches(key[:40].strip().lower(), keys, 1, 0.75)
        if meant or strict:
            hint = f'Did you mean "{meant[0]}"?' if meant else f"It may have: {', '.join(keys)}."
            raise InputError(f"{where} has {key[:40]!r}. {hint}")


def entries(table: Mapping[str, Any], field: str, *keys: str) -> list[dict[str, Any]]:
    """A list of objects, each with the `keys`. A place may stand for "node"."""
    found = table.get(field) or []
    if not isinstance(found, list):
        raise InputError(f'"{field}" must be a list.')
    for number, entry in enumerate(found):
        if not isinstance(entry, dict) or not all(
            key in entry or (key == "node" and entry.keys() & set(_PLACE)) for key in keys
        ):
            needs = " and ".join(f'"{key}"' for key in keys)
            raise InputError(f'Entry {number} of "{field}" needs {needs}.')
    return found


def _place(entry: Mapping[str, Any]) -> Place:
    given = [key for key in _PLACE if key in entry]
    if given not in (["at"], ["from", "to"], ["area"]):
        raise InputError('A place is one of "node", "at", "from" with "to", or "area".')
    if given == ["area"]:
        return Place(entry["area"], area=True)
    return Place([entry[key] for key in given])  # type: ignore[arg-type]


def _is_placed(entry: Mapping[str, Any]) -> bool:
    return not entry.keys().isdisjoint(_PLACE[1:])


def dump_joints(joints: Joints | None) -> dict[str, Any]:
    """One word for all members if that will do, and else one entry each."""
    if joints is None:
        return {}
    words = ["rigid", "x", "y", "xy", "z", "xz", "yz", "pinned"]
    codes = joints.released @ [1, 2, 4]
    others = np.unique(codes[~joints.tension_only])
    if len(others) < 2 and set(others) <= {0, 7}:
        found: dict[str, Any] = {"joints": words[others.min(initial=7)]}
    else:
        each = [words[a] if a == b else [words[a], words[b]] for a, b in codes.tolist()]
        found = {"joints": each}
    if joints.tension_only.any():
        found["tension_only"] = np.flatnonzero(joints.tension_only).tolist()
    return found | ({"roll": joints.roll.tolist()} if joints.roll.any() else {})


def released_axes(word: Any) -> list[bool]:
    """Of an end that is "rigid", "pinned", or free about some of the member's own axes."""
    plain = word.strip().lower() if isinstance(word, str) else "?"
    named = {"rigid": "", "pinned": "xyz"}.get(plain, plain)
    return _axes(named, 'A joint is "rigid", "pinned", or the released')


def load_joints(document: Mapping[str, Any], count: int) -> Joints | None:
    given, ties, roll = (document.get(key) for key in ("joints", "tension_only", "roll"))
    if given is None and not ties and not roll:
        return None
    if not isinstance(given, list):
        released = np.tile(released_axes("pinned" if given is None else given), (count, 2, 1))
    elif len(given) != count or any(isinstance(e, list) and len(e) != 2 for e in given):
        raise InputError('"joints" needs a word, or a pair of words, for each member.')
    else:
        pairs = (each if isinstance(each, list) else [each, each] for each in given)
        released = np.array([list(map(released_axes, pair)) for pair in pairs], bool)
    ties, angles = ties or [], cast(Any, roll or [])
    if not isinstance(ties, list) or not all(
        type(m) in (int, float) and m in range(count) for m in ties
    ):
        raise InputError(f'"tension_only" must list members, numbered from 0 to {count - 1}.')
    return Joints(released.reshape(count, 2, 3), np.isin(np.arange(count), ties), angles)


def dump_supports(supports: Supports) -> list[dict[str, Any]]:
    rows = zip(supports.nodes.tolist(), supports.fixed.tolist(), strict=True)
    found = [{"node": node, "fixed": letters(fixed)} for node, fixed in rows]
    more = {"along": supports.along, "springs": supports.springs}
    for key, values in (more | {"settlement": supports.settlements}).items():
        for at in np.flatnonzero(values.any(axis=1)).tolist():
            found[at][key] = values[at].tolist()
    for at in np.flatnonzero(supports.clamped.any(axis=1)).tolist():
        found[at]["clamped"] = letters(supports.clamped[at])
    return found


def load_supports(document: Mapping[str, Any]) -> tuple[Supports, list[PlacedSupport]]:
    """Those on nodes, and those at places."""
    rows, placed = [], []
    for number, entry in enumerate(entries(document, "supports", "node", "fixed")):
        where, keys = f"Support {number}", ("fixed", "along", "clamped", "springs", "settlement")
        check_keys(entry, where, *keys, *_PLACE, strict=False)
        fixed = _axes(entry["fixed"], f'{where} needs "fixed"')
        clamped = _axes(entry.get("clamped", ""), f'{where} needs "clamped"')
        along, springs, settlement = (entry.get(k) or [0] * 3 for k in ("along", *keys[3:]))
        springs = (
            [*springs, 0, 0, 0] if isinstance(springs, list) and len(springs) == 3 else springs
        )
        if _is_placed(entry):
            words = letters(fixed), letters(clamped)
            placed.append(PlacedSupport(_place(entry), *words, along, springs, settlement))
        else:
            rows.append((entry["node"], fixed, along, clamped, springs, settlement))
    columns: Any = zip(*rows, strict=True)
    return Supports(*columns), placed


def dump_external(external: External) -> list[dict[str, Any]]:
    rows = zip(external.nodes.tolist(), external.vectors.tolist(), external.is_load, strict=True)
    found = [
        {"node": node, "force": vector, "kind": "load" if is_load else "reaction"}
        for node, vector, is_load in rows
    ]
    for at in np.flatnonzero(external.moments.any(axis=1)).tolist():
        found[at]["moment"] = external.moments[at].tolist()
    for at in np.flatnonzero(external.derived).tolist():
        found[at]["derived"] = True
    return found


def load_external(document: Mapping[str, Any], frame: Frame) -> External:
    """With the "loading". Loads at places, or of named cases, become part of that."""
    rows, cases = [], []
    for number, entry in enumerate(entries(document, "external", "node", "force")):
        where, kind = f"External force {number}", entry.get("kind")
        if kind not in ("load", "reaction"):
            raise InputError(f'{where} needs "kind": "load" or "reaction".')
        if len(entry) > 3:
            keys = "force", "kind", "moment", "derived", "case"
            check_keys(entry, where, *keys, *_PLACE, strict=False)
        if _is_placed(entry) or "case" in entry:
            if kind != "load" or "moment" in entry:
                raise InputError(f"{where} is a reaction or a moment, so it takes only a node.")
            cases += _cases([entry], entry.get("case", GIVEN), frame)
        else:
            moment, derived = entry.get("moment") or [0, 0, 0], entry.get("derived", False)
            rows.append((entry["node"], entry["force"], kind == "load", moment, derived))
    loading = _load_loading(document, frame)
    if cases:
        loading = Loading(cases=tuple(cases)).over(loading or Loading())
    columns: Any = zip(*rows, strict=True)
    return replace(External(*columns), loading=loading)


def _cases(loads: list[dict[str, Any]], name: Any, frame: Frame) -> list[LoadCase]:
    """Loads on nodes, along members, and at places."""
    nodes: list[dict[str, Any]] = []
    members: list[dict[str, Any]] = []
    found = []
    for entry in loads:
        if _is_placed(entry):
            found.append(PlacedLoad(_place(entry), entry["force"], name).on(frame))
        elif ("node" in entry) == ("member" in entry):
            raise InputError('A load needs one of "node", "member", "at", "from" or "area".')
        else:
            (nodes if "node" in entry else members).append(entry)
    keys = (nodes, "node"), (nodes, "force"), (members, "member"), (members, "force")
    columns: Any = ([entry[key] for entry in rows] for rows, key in keys)
    return [LoadCase(name, *columns), *found]


def dump_loading(loading: Loading) -> dict[str, Any]:
    """What differs from the defaults. The faces are a field of their own."""
    found = {f.name: v for f in _SETTINGS if (v := getattr(loading, f.name)) != f.default}
    cases: dict[str, dict[str, Any]] = {}
    for case in loading.cases:
        entry = cases.setdefault(case.name, {"name": case.name, "loads": []})
        entry.update({"permanent": True} if case.permanent else {})
        for key, places, forces in (
            ("node", case.nodes, case.forces),
            ("member", case.members, case.lines),
        ):
            rows = zip(places.tolist(), forces.tolist(), strict=True)
            entry["loads"] += [{key: place, "force": force} for place, force in rows]
    combinations = [{"name": c.name, "factors": dict(c.factors)} for c in loading.combinations]
    lists = {"cases": list(cases.values()), "combinations": combinations}
    return found | {key: values for key, values in lists.items() if values}


def _load_loading(document: Mapping[str, Any], frame: Frame) -> Loading | None:
    table = document.get("loading")
    if table is None:
        return None
    if not isinstance(table, dict):
        raise InputError('"loading" must be an object.')
    check_keys(table, '"loading"', *(f.name for f in _SETTINGS), "cases", "combinations")
    settings = {f.name: table[f.name] for f in _SETTINGS if f.name in table}
    for each in _SETTINGS:
        kinds = (int, float) if type(each.default) is float else (type(each.default),)
        if type(value := settings.get(each.name, each.default)) not in kinds or (
            type(value) is int and abs(value) > 1e300
        ):
            raise InputError(f'"{each.name}" in "loading" must be a value such as {each.default}.')
    loading = Loading(**settings, faces=load_faces(document, frame))
    frame, cases = replace(frame, external=External(loading=loading)), []
    for entry in entries(table, "cases", "name"):
        check_keys(entry, "A load case", "name", "permanent", "loads")
        for load in (loads := entries(entry, "loads", "force")):
            check_keys(load, "A load", "force", "member", *_PLACE)
        if not isinstance(permanent := entry.get("permanent", False), bool):
            raise InputError('"permanent" must be true or false.')
        cases += [replace(c, permanent=permanent) for c in _cases(loads, entry["name"], frame)]
    combinations = entries(table, "combinations", "name", "factors")
    made = tuple(Combination(entry["name"], entry["factors"]) for entry in combinations)
    return replace(loading, cases=tuple(cases), combinations=made)


def load_faces(document: Mapping[str, Any], frame: Frame) -> Polygons | None:
    """The "faces" that take an area load, if there are any."""
    faces = document.get("faces")
    if faces is None:
        return None
    whole = isinstance(faces, list) and all(
        isinstance(face, list) and len(face) > 2 and all(type(node) is int for node in face)
        for face in faces
    )
    if not whole:
        raise InputError('Each of the "faces" must list three or more nodes.')
    if any(not 0 <= node < len(frame.nodes) for face in faces for node in face):
        raise InputError('One of the "faces" names a node that the frame does not have.')
    return Polygons.from_lists(frame.nodes, faces)

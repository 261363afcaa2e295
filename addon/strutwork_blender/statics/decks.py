"""Tells the analysis what a tied arch is made of, and puts a crowd on its deck."""

from __future__ import annotations

from contextlib import suppress
from math import hypot
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, statics
from strutwork.arrays import Floats, segment_distance

from ..analysis import model as analysis
from ..analysis import places
from ..analysis.places import Entry
from ..viewport.plane import raised
from .check_parts import lines_of, member_values

if TYPE_CHECKING:
    from strutwork.statics import Sketch

CROWD = "crowd"


def _ends(sketch: Sketch, rods: Any) -> list[Floats]:
    """(2, 3) for each of the rods that is still there."""
    return [
        raised(np.array([sketch.points[sketch.forces[force].at] for force in sketch.rods[rod]]))
        for rod in rods
        if rod in sketch.rods
    ]


def _decked(sketch: Sketch) -> dict[str, Any]:
    funiculars = sketch.parts_by_name(statics.parts.Funicular).items()
    return {name: part for name, part in funiculars if part.deck}


def _is_ours(entry: Entry) -> bool:
    from strutwork.statics.checked_frame import DECK_GROUPS

    word, of, _ = str(entry.values.get("group", "")).partition(" of ")
    return bool(of) and word in DECK_GROUPS


def describe_members(obj: Any, sketch: Sketch) -> None:
    """Keep a setting of members for each arch, deck and set of hangers. A user's changes stay."""
    from strutwork.statics.checked_frame import deck_members

    if not _decked(sketch) and places.KEY not in obj:
        return
    try:
        entries, wanted = places.entries_of(obj), []
    except InputError:
        # The record stays as it is, and the analysis says what is wrong with it.
        return
    old = {each.values["group"]: each for each in entries if _is_ours(each)}
    for part in deck_members(sketch):
        values = old[part.group].values if part.group in old else member_values(part)
        wanted.append(Entry.of(places.MEMBERS, places.LINES, lines_of(sketch, part), values))
    others = [each for each in entries if not _is_ours(each)]
    if wanted or old:
        places.write(obj, wanted + others)


def crowds(obj: Any) -> dict[int, float]:
    """The kilonewtons on each metre of each crowd, by its place among the analysis's entries."""
    with suppress(InputError, LookupError, TypeError, ValueError):
        entries = enumerate(places.entries_of(obj) if places.KEY in obj else ())
        return {at: hypot(*e.values["force"]) for at, e in entries if e.values.get("case") == CROWD}
    return {}


def drop_stray_crowds(obj: Any, sketch: Sketch) -> bool:
    """Remove each crowd whose deck has gone. Returns whether there was one."""
    if not (found := crowds(obj)):
        return False
    entries = places.entries_of(obj)
    rods = np.reshape(_ends(sketch, sketch.rods), (-1, 2, 3))

    def is_stray(entry: Entry) -> bool:
        middle = entry.points[[len(entry.points) // 2]]
        gaps = segment_distance(middle, rods[:, 0], rods[:, 1])[0]
        return bool(gaps.min(initial=np.inf) > 1e-3 * sketch.size("form"))

    kept = [each for at, each in enumerate(entries) if at not in found or not is_stray(each)]
    places.write(obj, kept)
    return len(kept) < len(entries)


def add_crowd(context: Any, obj: Any, sketch: Sketch, name: str, each_metre: float) -> None:
    """A variable load on all of a deck and on each half. It bends the arch, and shapes nothing."""
    ends = _ends(sketch, _decked(sketch)[name].deck)
    down = (analysis.rotation(obj) @ [0, -1, 0]).round(6)
    values = {"force": (each_metre * down + 0.0).tolist(), "case": CROWD, "halves": True}
    line = np.array([ends[0][0], *(each[1] for each in ends)])
    places.write(
        obj, [*places.entries_of(obj), Entry.of(places.LOAD, places.LINES, [line], values)]
    )
    analysis.refresh(context, obj)

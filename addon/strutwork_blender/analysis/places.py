"""Keeps supports, loads and members' joints on their object, by place.

A place is points, lines or areas in the object's coordinates. Each point is also tied to the
nearest node. While the members stay the same it moves with that node, as in a reshaping; when they
change, as with a new mosaic, it stays where it is and is tied again.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, Ints
from strutwork.lazy import scipy

from ..scene.meshes import read_lines

KEY, ROOF, VERSION = "_strutwork_places", "_strutwork_roof", 1
SUPPORT, LOAD, MEMBERS = "support", "load", "members"
POINTS, LINES, AREAS = "POINTS", "LINES", "AREAS"
_LEAST = {POINTS: 1, LINES: 2, AREAS: 3}


@dataclass(frozen=True, eq=False)
class Entry:
    """One support, load or setting of members, which holds on each part of its place.

    Part i is `points[starts[i]:starts[i + 1]]`. `anchors` has the nearest node to each point.
    `values` are JSON values, in metres and kilonewtons along the world's axes.
    """

    kind: str
    shape: str
    points: Floats
    starts: Ints
    values: Mapping[str, Any]
    anchors: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @classmethod
    def of(cls, kind: str, shape: str, parts: Any, values: Mapping[str, Any]) -> Entry:
        """From a list of (k, 3) parts."""
        starts = np.append(0, np.cumsum([len(part) for part in parts])).astype(np.int64)
        return cls(kind, shape, np.concatenate(parts).astype(np.float64), starts, values)

    @property
    def count(self) -> int:
        return len(self.starts) - 1

    def part(self, index: int) -> Floats:
        return self.points[self.starts[index] : self.starts[index + 1]]

    def covered(self, index: int) -> Floats:
        """A part, as far as it is loaded.

        A line with a `cover` begins that share of the way along its first piece, and ends at that
        share of its last.
        """
        points = self.part(index)
        if self.shape != LINES or "cover" not in self.values:
            return points
        begin, end = self.values["cover"]
        first = points[0] + begin * (points[1] - points[0])
        return np.vstack([first, points[1:-1], points[-2] + end * (points[-1] - points[-2])])

    def taking(self, parts: Sequence[int]) -> Entry:
        """With only these parts. A force or a moment may be one for all, or one for each."""
        values = dict(self.values)
        for name in ("force", "moment"):
            if np.ndim(values.get(name, 0)) == 2:
                values[name] = [values[name][at] for at in parts]
        return Entry.of(self.kind, self.shape, [self.part(at) for at in parts], values)


def repeats(old: Entry, new: Entry) -> bool:
    """Whether a support wholly takes the place of an earlier one."""
    alike = old.kind == new.kind == SUPPORT and old.shape == new.shape
    same = alike and old.points.shape == new.points.shape and np.allclose(old.points, new.points)
    return same and not new.values.get("adds")


def digest(*parts: Any) -> str:
    """A few characters that change with any of the arrays or texts."""
    found = hashlib.blake2b(digest_size=8)
    for part in parts:
        if part is None or isinstance(part, str):
            found.update(b"-" if part is None else part.encode())
        else:
            found.update((np.asarray(part, "<f8") + 0.0).tobytes())
    return found.hexdigest()


def revision(obj: Any) -> str:
    """Text that changes whenever the record does."""
    stored = obj.get(KEY)
    return f"{stored.get('version')} {stored.get('revision')}" if hasattr(stored, "get") else ""


def is_newer(obj: Any) -> bool:
    stored = obj.get(KEY)
    version = stored.get("version") if hasattr(stored, "get") else None
    return isinstance(version, int) and version > VERSION


def read(obj: Any, points: Floats, edges: Ints, tied: bool = True) -> list[Entry]:
    """The entries, on a mesh with these points and edges. Unless `tied`, none has moved with it."""
    if KEY not in obj:
        return []
    if is_newer(obj):
        raise InputError(f'The supports of "{obj.name}" are from a newer Strutwork. Update it.')
    try:
        record = obj[KEY]
        same = tied and record["members"] == digest([len(points)], edges)
        stored = [record["entries"][str(at)] for at in range(len(record["entries"]))]
        entries = [_entry(each, points if same else None) for each in stored]
    except (TypeError, LookupError, ValueError, AttributeError, RecursionError):
        raise InputError(
            f'The supports and loads of "{obj.name}" are damaged. Remove them all.'
        ) from None
    return entries if same else anchored(entries, points)


def _entry(stored: Any, nodes: Floats | None) -> Entry:
    points, offsets = (
        np.array(stored[k], np.float64).reshape(-1, 3) for k in ("points", "offsets")
    )
    starts, anchors = (np.array(stored[k], np.int64).reshape(-1) for k in ("starts", "anchors"))
    entry = Entry(
        stored["kind"],
        stored["shape"],
        points if nodes is None else nodes[anchors] + offsets,
        starts,
        dict(json.loads(stored["values"])),
        anchors,
    )
    sizes = np.diff(starts)
    whole = starts[0] == 0 and starts[-1] == len(entry.points) == len(anchors) > 0
    if not whole or sizes.min() < _LEAST[entry.shape] or not np.isfinite(points + offsets).all():
        raise ValueError
    if entry.kind not in (SUPPORT, LOAD, MEMBERS) or (entry.shape == POINTS and sizes.max() > 1):
        raise ValueError
    return entry


def anchored(entries: Sequence[Entry], points: Floats) -> list[Entry]:
    """The entries, each point tied to the nearest of these."""
    if not entries:
        return []
    if not len(points) or not np.isfinite(points).all():
        raise InputError("The mesh has no sound nodes for its supports and loads.")
    tree = scipy.spatial.cKDTree(points)
    return [replace(each, anchors=tree.query(each.points)[1].astype(np.int64)) for each in entries]


def stamp(entries: Sequence[Entry]) -> str:
    """Changes with what the entries mean, and not with their round-off."""
    return digest(
        *(
            part
            for e in entries
            for part in (e.kind + e.shape + json.dumps(e.values), e.points.round(6), e.starts)
        )
    )


def write(obj: Any, entries: Sequence[Entry]) -> None:
    """Replace the record. The entries are tied to the mesh as it is now."""
    points, edges = read_lines(obj.data)
    entries = anchored(entries, points)
    members = digest([len(points)], edges)
    mark = digest(stamp(entries), members, *(points[each.anchors] for each in entries))
    if revision(obj) == f"{VERSION} {mark}":
        return
    stored = {
        str(at): {
            "kind": each.kind,
            "shape": each.shape,
            "points": each.points.ravel(),
            "offsets": (each.points - points[each.anchors]).ravel(),
            "starts": each.starts.astype(np.int32),
            "anchors": each.anchors.astype(np.int32),
            "values": json.dumps(each.values),
        }
        for at, each in enumerate(entries)
    }
    obj.pop(KEY, None)
    if entries:
        obj[KEY] = {"version": VERSION, "revision": mark, "members": members, "entries": stored}


def write_roof(obj: Any, faces: Polygons) -> None:
    """Keep the faces that a file loads. They need not be the mesh's, nor have edges as sides."""
    points, edges = read_lines(obj.data)
    arrays = {name: getattr(faces, name).astype(np.int32) for name in ("corners", "starts")}
    obj[ROOF] = {"version": VERSION, "members": digest([len(points)], edges), **arrays}


def read_roof(obj: Any, points: Floats, edges: Ints) -> Polygons | None:
    """Those faces, while the members are the same."""
    record = obj.get(ROOF)
    try:
        if record is None or record["members"] != digest([len(points)], edges):
            return None
        corners, starts = (np.array(record[name], np.int64) for name in ("corners", "starts"))
        whole = starts[0] == 0 and starts[-1] == len(corners) and np.diff(starts).min() > 2
        if whole and 0 <= corners.min() <= corners.max() < len(points):
            return Polygons(points, corners, starts)
    except (TypeError, LookupError, ValueError):
        pass
    raise InputError(f'The loaded faces of "{obj.name}" are damaged. Import it again.')


def entries_of(obj: Any) -> list[Entry]:
    return read(obj, *read_lines(obj.data))


def settle(obj: Any, tied: bool = True) -> None:
    """Store where the places are now. Call it before and after the members change."""
    if KEY in obj and not (obj.library or obj.override_library):
        try:
            write(obj, read(obj, *read_lines(obj.data), tied))
        except InputError:
            # The record stays as it is, and the analysis says what is wrong with it.
            return


def names(entries: Sequence[Entry]) -> list[str]:
    """As the panel lists them: "Support 1", "Load 1", "Members 1"."""
    counts = dict.fromkeys((SUPPORT, LOAD, MEMBERS), 0)
    found = []
    for each in entries:
        counts[each.kind] += 1
        found.append(f"{each.kind.capitalize()} {counts[each.kind]}")
    return found

"""Sorts a drawing's loops into the storeys of a floor plan: wall lines, fills and symbols."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Mask, members_of, norm
from ...planar import cross
from ...walls.floorplan import symbols
from ...walls.floorplan.pieces import Piece
from ...walls.floorplan.reading import Storey
from ...walls.floorplan.strokes import Stroke
from ...walls.tracing import too_steep
from .. import drawing_layers
from ..drawing import Drawing

#: A polyline that is no wider than this is only drawn with a heavy pen.
_PEN = 0.055
#: A line whose ends differ by less than this in height is level.
_LEVEL = 0.02
_KINDS = {drawing_layers.DOOR: symbols.DOOR, drawing_layers.WINDOW: symbols.WINDOW}


@dataclass(frozen=True, eq=False)
class Edges:
    """Lines and level arcs: (k, 2, 3) `ends`, and each one's bulge, traits and layer."""

    ends: Floats
    bulges: Floats
    traits: np.ndarray
    layers: np.ndarray

    def __len__(self) -> int:
        return len(self.ends)

    def take(self, kept: np.ndarray) -> Edges:
        return Edges(self.ends[kept], self.bulges[kept], self.traits[kept], self.layers[kept])

    @property
    def steep(self) -> Mask:
        return too_steep(self.ends[:, 1] - self.ends[:, 0])

    @property
    def sloping(self) -> Mask:
        return np.abs(self.ends[:, 1, 2] - self.ends[:, 0, 2]) > _LEVEL

    @property
    def lengths(self) -> Floats:
        """Of the chords."""
        return norm(self.ends[:, 1] - self.ends[:, 0])

    @property
    def strokes(self) -> list[Stroke]:
        starts, ends = (self.ends[..., 0] + 1j * self.ends[..., 1]).T.tolist()
        return list(map(Stroke.between, starts, ends, self.bulges.tolist()))


def edges_of(drawing: Drawing, sides: bool) -> Edges:
    """A level circular arc stays one. The `sides` of faces count as lines, if asked."""
    arcs = np.flatnonzero(drawing.sweeps)
    tips = drawing.points[drawing.loops.take(arcs).corners].reshape(-1, 3, 3)
    bulges, circular = _bulges(tips, drawing.sweeps[arcs])
    arcs = arcs[circular]
    flat = drawing.take(np.setdiff1d(np.arange(len(drawing.loops)), arcs)).without_arcs()
    lines, loops = flat.segments()
    if sides and flat.is_face.any():
        faces = flat.faces
        first = np.unique(faces.corner_edges, return_index=True)[1]
        lines = np.concatenate([lines, faces.edges])
        loops = np.append(loops, np.flatnonzero(flat.is_face)[faces.owners[first]])
    edges = Edges(
        np.concatenate([flat.points[lines], tips[circular][:, ::2]]),
        np.append(np.zeros(len(lines)), bulges[circular]),
        np.concatenate([flat.traits[loops], drawing.traits[arcs]]),
        np.append(flat.layers[loops], drawing.layers[arcs]),
    )
    return edges.take(edges.lengths > 0)


def _bulges(tips: Floats, sweeps: Floats) -> tuple[Floats, np.ndarray]:
    """Of (a, 3, 3) starts, middles and ends: each bulge, and whether it draws that arc in plan."""
    chords, rises = tips[:, 2] - tips[:, 0], tips[:, 1] - (tips[:, 0] + tips[:, 2]) / 2
    bulges = np.tan(sweeps / 4) * np.sign(cross(rises, chords))
    expected = bulges[:, None] / 2 * np.cross(chords, [0, 0, 1])
    misses = norm(rises - expected) + np.abs(chords[:, 2])
    return bulges, misses <= 1e-6 * norm(chords)


def storeys_of(walls: Edges, apart: float = _LEVEL) -> list[Storey]:
    """Lines are on one storey unless their levels are more than `apart`, with none between."""
    heights = walls.ends[..., 2].min(axis=1)
    levels = np.unique(heights)
    firsts = levels[np.diff(levels, prepend=-np.inf) > apart]
    found = []
    for group in members_of(np.searchsorted(firsts, heights, "right")):
        edges = walls.take(group)
        values, which = np.unique(heights[group], return_inverse=True)
        storey = Storey(float(values[np.bincount(which, edges.lengths).argmax()]))
        widths, fills = edges.traits["widths"].tolist(), edges.traits["fill"].tolist()
        for stroke, (first, last), fill in zip(edges.strokes, widths, fills, strict=True):
            if min(first, last) > _PEN:
                storey.wide.append(
                    Piece(stroke, (first + last) / 2, (last - first) / stroke.length)
                )
            else:
                (storey.fills if fill else storey.lines).append(stroke)
        found.append(storey)
    return found


def with_marks(storeys: Sequence[Storey], edges: Edges, drawing: Drawing) -> list[Storey]:
    """Each edge of a door or a window goes to the highest storey that is not above it."""
    levels = np.array([storey.level for storey in storeys])
    homes = np.maximum(np.searchsorted(levels, edges.ends[:, 0, 2] + 0.3) - 1, 0).tolist()
    found = [replace(storey, marks=[]) for storey in storeys]
    rows = edges.strokes, homes, edges.traits["block"].tolist(), edges.layers.tolist()
    for stroke, home, block, layer in zip(*rows, strict=True):
        names = [drawing.titles[block]] * (block >= 0) if drawing.titles else []
        roles = map(drawing_layers.role_of, [*names, drawing.names[layer]])
        kind = next((_KINDS[role] for role in roles if role in _KINDS), "")
        found[home].marks.append(symbols.Mark(stroke, kind, block))
    return found

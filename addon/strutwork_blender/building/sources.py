"""Reads any mesh with edges as a frame for a roof: a grid, a truss, a sketch, or the user's own."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, unit

from ..analysis import reading
from ..scene import storage
from ..scene.sources import world_matrix
from ..scene.units import Units

if TYPE_CHECKING:
    from strutwork.frame import Frame


def can_be_source(obj: Any) -> bool:
    bench = storage.kind_of(obj).partition(".")[0]
    return obj is not None and obj.type == "MESH" and bench not in ("walls", "building")


def source_key(context: Any, obj: Any) -> tuple[Any, ...]:
    """It changes when the object's frame may have."""
    found = reading.shown(context, obj)
    return obj.as_pointer(), getattr(found, "key", None), world_matrix(obj).tobytes()


def source_frame(context: Any, obj: Any, matrix: Floats | None) -> Frame:
    """With its supports, joints and loads, in the coordinates that `matrix` takes to the world.

    With no `matrix` it is a frame to repeat, which has only its members and its supported nodes.
    """
    from strutwork.frame import Frame, Supports

    from ..analysis.solving import problem_of

    if not len(obj.data.edges) or obj.data.is_editmode:
        reason = "is in Edit Mode" if obj.data.is_editmode else "has no edges to be members"
        raise InputError(f'"{obj.name}" {reason}.')
    found = reading.read(context, obj)
    if matrix is None:
        held = np.flatnonzero(found.codes)
        return Frame(
            found.nodes, found.edges, supports=Supports(held, np.ones((len(held), 3), bool))
        )
    asked, back = problem_of(found), np.linalg.pinv(matrix)
    linear = back[:3, :3] / Units.of(context.scene).metres
    frame, turn, shift = asked.frame, unit(linear.T), (back @ world_matrix(obj))[:3, 3]
    cases = [replace(c, forces=c.forces @ turn, lines=c.lines @ turn) for c in asked.loading.cases]
    loading = replace(asked.loading, self_weight=False, cases=tuple(cases))
    external = replace(
        frame.external,
        vectors=frame.external.vectors @ turn,
        moments=frame.external.moments @ turn,
        loading=None if loading.is_empty else loading,
    )
    return replace(frame, nodes=frame.nodes @ linear.T + shift, external=external)

"""Takes a sketch's mesh along with a drag, or Blender would outline it where it was."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..scene.meshes import read_lines
from ..scene.storage import is_linked
from . import model


class MeshPreview:
    """It leaves alone a mesh that was edited by hand, or that another object shares."""

    def __init__(self, obj: Any, found: model.Shown) -> None:
        is_ours = obj.data.users == 1 and obj.mode == "OBJECT" and not is_linked(obj)
        is_ours = is_ours and model.warning(obj) is None
        names = model.frame_of(obj, found).report["node_names"] if is_ours else []
        self._mesh, self._rows = obj.data, {name: row for row, name in enumerate(names)}
        self._start, self._is_changed = read_lines(obj.data)[0], False

    def show(self, moved: Mapping[str, tuple[float, float]]) -> None:
        from strutwork.statics.array_motion import rows_and_places

        rows, places = rows_and_places(moved, self._rows)
        if len(rows):
            points = self._start.copy()
            points[rows, :2] = places
            self._write(points)
            self._is_changed = True

    def restore(self) -> None:
        if self._is_changed:
            self._write(self._start)

    def _write(self, points: np.ndarray) -> None:
        self._mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
        self._mesh.update()

"""A grid, for File > Import and File > Export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from strutwork.formats import read_design
from strutwork.formats.export import Export
from strutwork.formats.grids.files import grid_writers
from strutwork.formats.grids.record import design_record
from strutwork.grids import Grid

from ..scene.meshes import read_lines
from ..scene.units import Units, as_typed
from ..transfers import to_metres
from . import model, staging


def read(context: Any, obj: Any, tolerance: float) -> Export:
    """The grid where it is in the world, in metres. The cut list's `tolerance` is in mm."""
    design = model.design_of(obj, context.evaluated_depsgraph_get())
    nodes, shown, matrix = design.grid.nodes, read_lines(obj.data)[0], to_metres(context, obj)
    same = shown.shape == nodes.shape and np.abs(shown - nodes).max() <= 1e-6 * np.abs(nodes).max()
    warning = (
        "" if same else "The mesh was changed by hand. The file has the grid as it is designed."
    )
    grid = Grid(design, nodes @ matrix[:, :3].T + matrix[:, 3])
    writers = grid_writers(grid, as_typed(tolerance) / 1000)
    return Export(writers, obj.name, warning, grid.frame, grid)


def open_specification(context: Any, path: Path, text: str) -> Any:
    obj = staging.place_design(context, design_record(read_design(path)), path.stem)
    metres = Units.of(context.scene).metres
    obj.location, obj.scale = obj.location / metres, obj.scale / metres
    return obj

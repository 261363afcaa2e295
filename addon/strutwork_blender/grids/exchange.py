"""A grid, for File > Import and File > Export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from strutwork.formats import FRAME_FORMATS, read_design
from strutwork.formats.grids.files import grid_writers
from strutwork.formats.grids.record import design_record
from strutwork.grids import Grid

from ..scene.meshes import read_lines
from ..scene.units import Units
from ..transfers import Export, Exporter, exporters, importers, to_metres
from . import model, staging


def _read(context: Any, obj: Any) -> Export:
    design = model.design_of(obj, context.evaluated_depsgraph_get())
    nodes, shown, matrix = design.grid.nodes, read_lines(obj.data)[0], to_metres(context, obj)
    same = shown.shape == nodes.shape and np.abs(shown - nodes).max() <= 1e-6 * np.abs(nodes).max()
    return Export(
        grid_writers(Grid(design, nodes @ matrix[:, :3].T + matrix[:, 3]), 0.001),
        "" if same else "The mesh was changed by hand. The file has the grid as it is designed.",
    )


def _open(context: Any, path: Path, text: str) -> Any:
    obj = staging.place_design(context, design_record(read_design(path)), path.stem)
    metres = Units.of(context.scene).metres
    obj.location, obj.scale = obj.location / metres, obj.scale / metres
    return obj


exporters["grids.grid"] = Exporter(FRAME_FORMATS, _read)
importers["grids.grid"] = _open

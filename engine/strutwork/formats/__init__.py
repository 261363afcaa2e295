"""Reads and writes files. A file's extension picks its format."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..arrays import Ints
from ..errors import InputError
from ..frame import Frame
from ..polygons import Polygons
from ..progress import finish
from . import frame_json
from .drawing import ARC_STEP
from .export import Export
from .files import read_text, write_file

if TYPE_CHECKING:
    from ..grids import Design, Grid
    from ..site import Layout, Vault
    from .site.specification import Specification
    from .walls.drawing import FloorPlan

__all__ = [
    "read_design",
    "read_drawing",
    "read_faces",
    "read_frame",
    "read_plan",
    "read_site",
    "write_faces",
    "write_frame",
    "write_grid",
    "write_report",
    "write_site_result",
]


def _checked(path: str | os.PathLike[str], what: str, *extensions: str) -> Path:
    path = Path(path)
    if path.suffix.lower() not in extensions:
        raise InputError(f"{path}: {what} must be in a file ending in {' or '.join(extensions)}.")
    return path


def read_faces(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    layers: Sequence[str] = (),
    up: str | None = None,
) -> Polygons:
    """The faces of an OBJ, DXF, Rhino or frame JSON file: in metres, if its unit is known.

    `units`, such as "mm", overrides the file's. `layers` chooses layers or groups by name.
    With `up="y"`, the file is turned so that Z is up.
    """
    from .drawing_files import load

    return load(path, units, layers, False, up).required_faces()


def read_drawing(
    path: str | os.PathLike[str],
    *,
    units: str | None = None,
    layers: Sequence[str] = (),
    arc_step: float = ARC_STEP,
    up: str | None = None,
) -> tuple[Polygons, Ints]:
    """As `read_faces`, and the lines as (k, 2) segments over the same points.

    An arc becomes segments of at most `arc_step` degrees.
    """
    from .drawing_files import load

    return load(path, units, layers, up=up).required().straightened(arc_step)


def read_plan(path: str | os.PathLike[str], **options: Any) -> FloorPlan:
    """The walls, doors and windows of a floor plan, as the text of a sketch, with notes on them.

    The options are `units`, `layers`, `opening_layers`, `up`, `drawn_as`, `merge`,
    `max_thickness` and `constrain`, as for `strutwork walls`.
    """
    from .drawing_files import open_in_steps
    from .walls.drawing import PlanOptions, read_plan_in_steps

    chosen = PlanOptions(**options)
    return finish(read_plan_in_steps(finish(open_in_steps(path, plan=True)), chosen))


def write_faces(faces: Polygons, path: str | os.PathLike[str]) -> None:
    """Write OBJ, DXF or STL, whole or not at all."""
    from .frame_files import face_writers

    write_file(path, face_writers(faces))


def read_frame(path: str | os.PathLike[str]) -> Frame:
    """The frame in a JSON file."""
    path = _checked(path, "a frame", ".json")
    return frame_json.loads(read_text(path), str(path))


def write_frame(frame: Frame, path: str | os.PathLike[str]) -> None:
    """Write JSON, OBJ, DXF, SVG, CSV, STL or a report, whole or not at all."""
    from .frame_files import frame_writers

    write_file(path, Export(frame_writers(frame), Path(path).stem, frame=frame).contents)


def read_design(path: str | os.PathLike[str]) -> Design:
    """The space frame that a TOML file specifies."""
    from .grids.specification import load

    return load(_checked(path, "a grid's specification", ".toml")).design


def write_grid(grid: Grid, path: str | os.PathLike[str], tolerance: float = 0.001) -> None:
    """As `write_frame`. The CSV is a cut list, with lengths grouped within `tolerance`."""
    from .grids.files import grid_writers

    export = Export(grid_writers(grid, tolerance), Path(path).stem, frame=grid.frame, result=grid)
    write_file(path, export.contents)


def write_report(model: object, path: str | os.PathLike[str], *, units: str = "metric") -> None:
    """Write the HTML report of an `Analysis`, a `Frame`, or the result of any workbench.

    `units` are "metric", "imperial", or a length and a force, as in "mm,N".
    """
    from .picture.units import Units
    from .report.models import export_of

    path = _checked(path, "a report", ".html")
    write_file(path, replace(export_of(model, path.stem), units=Units.named(units)).contents)


def read_site(path: str | os.PathLike[str]) -> Specification:
    """What a site's TOML file gives: its `site`, and the settings of its `vault` and `layout`."""
    from .site.specification import load

    return load(_checked(path, "a site", ".toml"))


def write_site_result(result: Vault | Layout, path: str | os.PathLike[str]) -> None:
    """As `write_frame`, with the force diagram, and a vault's faces or a layout's areas."""
    from .site.files import export

    write_file(path, export(result, Path(path).stem).contents)

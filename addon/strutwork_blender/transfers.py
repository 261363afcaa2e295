"""What each workbench gives to File > Import and File > Export.

A workbench's module `exchange` adds its entries to `exporters` and `importers`, by the kind of its
model's record. That module is imported when a menu first needs it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats

from . import WORKBENCHES
from .scene.sources import world_matrix
from .scene.units import Units

if TYPE_CHECKING:
    from strutwork.formats.files import Writers
    from strutwork.frame import Frame


@dataclass(frozen=True)
class Export:
    """What makes a file's content, by extension, and a `warning` if the result does not hold."""

    writers: Writers
    warning: str = ""


@dataclass(frozen=True)
class Exporter:
    """`read(context, obj)` gives a writer for each of the `formats`."""

    formats: Sequence[str]
    read: Callable[[Any, Any], Export]


exporters: dict[str, Exporter] = {}
#: Each takes the context, a file's path and its text, and returns the model's new object.
importers: dict[str, Callable[[Any, Path, str], Any]] = {}


def gather() -> None:
    """Let every workbench add its entries."""
    for name in WORKBENCHES:
        if find_spec(module := f"{__package__}.{name}.exchange") is not None:
            import_module(module)


def to_metres(context: Any, obj: Any) -> Floats:
    """(3, 4) from the object's coordinates to the world's, in metres."""
    return world_matrix(obj)[:3] * Units.of(context.scene).metres


def placed(frame: Frame, matrix: Floats, warning: str = "") -> Frame:
    """The frame under a (3, 4) `matrix`, marked as not solved if there is a `warning`."""
    left, _, right = np.linalg.svd(np.nan_to_num(matrix[:, :3]))
    turn = left @ right
    moved = replace(
        frame,
        nodes=frame.nodes @ matrix[:, :3].T + matrix[:, 3],
        external=replace(frame.external, vectors=frame.external.vectors @ turn.T),
    )
    report = dict(frame.report)
    if "load_path" in report and len(moved.lengths):
        lengths = {"shortest": moved.lengths.min(), "longest": moved.lengths.max()}
        report |= {key: float(value) for key, value in lengths.items() if key in report}
        report["load_path"] = moved.load_path
    if warning:
        report |= {"solved": False, "message": warning}
    return replace(moved, report=report)

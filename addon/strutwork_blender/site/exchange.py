"""A vault or a layout, for File > Import and File > Export."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats

from ..scene.units import Units
from . import live, model, results

if TYPE_CHECKING:
    from strutwork.formats.export import Export


def placing(context: Any, obj: Any, found: model.Model) -> Floats:
    """(3, 4) the turn and the shift from the site's metres to the world's."""
    matrix = np.nan_to_num(model.to_world(obj, found)[:3]) * Units.of(context.scene).metres
    left, _, right = np.linalg.svd(matrix[:, :3])
    turn = left @ right
    # Single precision leaves a quarter turn a little off.
    is_square = np.abs(turn - turn.round()).max() < 1e-6
    return np.column_stack([turn.round() + 0.0 if is_square else turn, matrix[:, 3]])


def read(context: Any, obj: Any) -> Export:
    """The result where it is in the world, in metres."""
    from strutwork.formats.site.files import export

    found = model.model_of(obj)
    warning = model.warning(context, obj, found)
    if warning and (not found.current or model.true_scale(context, obj, found) != 1):
        raise InputError(f'"{obj.name}" cannot be written as it is. {warning[1]}')
    written = export(found.result, obj.name, placing(context, obj, found))
    if model.is_intact(obj, found) or written.warning:
        return written
    return replace(
        written, warning="The mesh was changed by hand. The file has it as it was found."
    )


def open_site(context: Any, path: Path, text: str) -> Any:
    from strutwork.formats.recognition import is_layout_site
    from strutwork.formats.site import specification

    spec = specification.load(path)
    settings = spec.layout if is_layout_site(path) else spec.vault
    obj = results.from_file(context, path.stem, spec.site, settings)
    live.ask()
    return obj

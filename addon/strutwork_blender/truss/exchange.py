"""A truss, for File > Export."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.formats.export import Export
from strutwork.formats.truss.files import truss_writers
from strutwork.truss import Truss, furnished

from ..scene.units import Units, as_typed
from . import model
from .settings import USUAL_LOAD


def read(context: Any, obj: Any) -> Export:
    """The truss where it is in the world, in metres."""
    found = model.shown(obj, wait=True)
    if isinstance(found, InputError):
        raise InputError(str(found))
    solution, truss = found.solution, found.solution.truss
    if model.is_distorted(obj, truss):
        raise InputError(f'"{obj.name}" is scaled unevenly. Apply its scale first.')
    matrix, metres = model.plane_matrix(obj, truss), Units.of(context.scene).metres
    left, sizes, right = np.linalg.svd(matrix[:3, :2].T, full_matrices=False)
    plane = replace(truss.plane, origin=matrix[:3, 3] * metres, axes=left @ right)
    scale = as_typed(float(sizes.mean())) * metres
    placed = replace(truss, nodes=truss.nodes * scale, reaches=truss.reaches * scale, plane=plane)
    spaces = replace(solution.spaces, ways=solution.spaces.ways * scale)
    solution = replace(solution, truss=placed, spaces=spaces)
    writers = truss_writers(solution, obj.name, ("m", "kN"))
    return Export(writers, obj.name, found.solution.message, solution.frame, solution)


def place_truss(context: Any, name: str, truss: Truss) -> Any:
    """For File > Import: the object of a drawn truss, supported and loaded where it is not yet."""
    return model.create(context, name, replace(furnished(truss, USUAL_LOAD), notes=()))

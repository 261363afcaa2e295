"""Space frames designed in one plane: WRD patches, mosaics, and single and double layers."""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .curve import Curve
    from .cut_list import CutList, cut_list
    from .design import Design, Grid
    from .layers import ROLES, Layers, OddTileError
    from .mosaic import Mosaic
    from .outline import Circle, Outline
    from .patch import Patch
    from .patterns import RADIALS, TILINGS, Radial, Tiling
    from .projection import Projection
    from .shapes import SHAPES, Shape, fit_mesh, fit_points, shape
    from .surface import Surface

__all__ = [
    "RADIALS",
    "ROLES",
    "SHAPES",
    "TILINGS",
    "Circle",
    "Curve",
    "CutList",
    "Design",
    "Grid",
    "Layers",
    "Mosaic",
    "OddTileError",
    "Outline",
    "Patch",
    "Projection",
    "Radial",
    "Shape",
    "Surface",
    "Tiling",
    "cut_list",
    "fit_mesh",
    "fit_points",
    "shape",
]

defer_exports(__name__)

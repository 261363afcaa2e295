"""3D graphic statics: from a polyhedral force diagram to a compression-only structure.

After Nejur and Akbarzadeh, "PolyFrame, Efficient Computation for 3D Graphic Statics".
"""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .display import buckling_capacity, exploded, pipes, solid, unified
    from .examples import box, bridge, prism, pyramid, tree, vault
    from .face_goals import Area, Planar
    from .finder.find import find_cells
    from .finder.repairs import Repairs
    from .force import LOAD, SUPPORT, ForceDiagram
    from .form import Form
    from .goals import Direction, Goal, Length, OnCurve, OnLine, OnMesh, OnPlane, Position
    from .halfface import HalfFaceMesh
    from .inverse import find_force
    from .parallel import ParallelDrag
    from .planarization import planarize
    from .reciprocal import reciprocate
    from .subdivision import cut, subdivide

__all__ = [
    "LOAD",
    "SUPPORT",
    "Area",
    "Direction",
    "ForceDiagram",
    "Form",
    "Goal",
    "HalfFaceMesh",
    "Length",
    "OnCurve",
    "OnLine",
    "OnMesh",
    "OnPlane",
    "ParallelDrag",
    "Planar",
    "Position",
    "Repairs",
    "box",
    "bridge",
    "buckling_capacity",
    "cut",
    "exploded",
    "find_cells",
    "find_force",
    "pipes",
    "planarize",
    "prism",
    "pyramid",
    "reciprocate",
    "solid",
    "subdivide",
    "tree",
    "unified",
    "vault",
]

defer_exports(__name__)

"""3D graphic statics: from a polyhedral force diagram to a compression-only structure.

After Nejur and Akbarzadeh, "PolyFrame, Efficient Computation for 3D Graphic Statics".
"""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .briefs.cell import cell
    from .briefs.starter import Starter
    from .cells.finder.find import find_cells
    from .cells.finder.repairs import Repairs
    from .cells.force import LOAD, SUPPORT, TIE, ForceDiagram
    from .cells.halfface import HalfFaceMesh
    from .cells.subdivision import cut, subdivide
    from .display import buckling_capacity, exploded, pipes, solid, unified
    from .examples import box, bridge, prism, pyramid, tree, vault
    from .sculpting.parallel import ParallelDrag
    from .solving.face_goals import Area, Planar
    from .solving.form import Form
    from .solving.goals import Direction, Goal, Length, OnCurve, OnLine, OnMesh, OnPlane, Position
    from .solving.inverse import find_force
    from .solving.planarization import planarize
    from .solving.reciprocal import reciprocate

__all__ = [
    "LOAD",
    "SUPPORT",
    "TIE",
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
    "Starter",
    "box",
    "bridge",
    "buckling_capacity",
    "cell",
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

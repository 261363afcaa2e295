"""3D graphic statics: from a polyhedral force diagram to a compression-only structure.

After Nejur and Akbarzadeh, "PolyFrame, Efficient Computation for 3D Graphic Statics".
"""

from .examples import vault
from .finder.find import find_cells
from .finder.repairs import Repairs
from .force import ForceDiagram
from .form import Form
from .goals import Direction, Goal, Length, Position
from .halfface import HalfFaceMesh
from .reciprocal import reciprocate

__all__ = [
    "Direction",
    "ForceDiagram",
    "Form",
    "Goal",
    "HalfFaceMesh",
    "Length",
    "Position",
    "Repairs",
    "find_cells",
    "reciprocate",
    "vault",
]

"""Force diagrams from plane line drawings, live both ways."""

from .default_supports import furnished
from .drawing import from_drawing, from_lines
from .examples import example
from .force_edits import Edit, PointDrag, fit, move_point, reshape
from .force_targets import Holds
from .model import Truss
from .plane import Plane
from .solution import Solution, solve

__all__ = [
    "Edit",
    "Holds",
    "Plane",
    "PointDrag",
    "Solution",
    "Truss",
    "example",
    "fit",
    "from_drawing",
    "from_lines",
    "furnished",
    "move_point",
    "reshape",
    "solve",
]

"""Force diagrams from plane line drawings, live both ways."""

from .drawing import from_drawing, from_lines
from .examples import example
from .furnishing import furnished
from .model import Truss
from .plane import Plane
from .pursuit import Holds
from .reshaping import Edit, fit, move_point, reshape
from .solution import Solution, solve

__all__ = [
    "Edit",
    "Holds",
    "Plane",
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

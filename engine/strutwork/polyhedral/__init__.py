"""3D graphic statics: from a polyhedral force diagram to a compression-only structure.

After Nejur and Akbarzadeh, "PolyFrame, Efficient Computation for 3D Graphic Statics".
"""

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

__all__ = ['buckling_capacity', 'exploded', 'pipes', 'solid', 'unified', 'box', 'bridge', 'prism', 'pyramid', 'tree', 'vault', 'Area', 'Planar', 'find_cells', 'Repairs', 'LOAD', 'SUPPORT', 'ForceDiagram', 'Form', 'Direction', 'Goal', 'Length', 'OnCurve', 'OnLine', 'OnMesh', 'OnPlane', 'Position', 'HalfFaceMesh', 'find_force', 'ParallelDrag', 'planarize', 'reciprocate', 'cut', 'subdivide']

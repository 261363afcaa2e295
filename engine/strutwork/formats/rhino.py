"""Reads Rhino's .3dm files, through the optional rhino3dm."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import tangents, unit
from ..errors import InputError, counted
from ..progress import Steps
from .blocks import INHERITED, SPLINE_PIECES, Assembly, Block, Insert, Point
from .drawing import Drawing
from .files import read_bytes
from .rhino_loops import loops_of

_OBJECT_TABLE, _OBJECT, _NO_DATA = 0x10000013, 0x20008070, 0x80000000
_BATCH = 200
_MESH_IT = "Convert it with Rhino's Mesh command"


def load_in_steps(path: Path) -> Steps[Drawing]:
    """The model in the file's own unit, hidden layers included."""
    data = read_bytes(path)
    if not data.startswith(b"3D Geometry File Format"):
        raise InputError(f"{path}: this is not a Rhino file. Save it again as .3dm.")
    # The last chunk holds the file's length: in eight bytes, or in four before Rhino 5.
    if len(data) not in (int.from_bytes(data[-size:], "little") for size in (4, 8)):
        raise InputError(f"{path}: the Rhino file is cut off or damaged. Save it again.")
    try:
        import rhino3dm
    except ImportError:
        raise InputError(
            f"{path}: Rhino files need the rhino3dm package. Install it with "
            "`pip install rhino3dm`, or export the model as OBJ or DXF."
        ) from None
    try:
        model = rhino3dm.File3dm.FromByteArray(data)
        if model is None:
            raise InputError("the file is damaged, or from a Rhino newer than rhino3dm reads")
        # The library passes over a damaged object without a word.
        if (lost := _count_objects(data) - len(model.Objects)) > 0:
            raise InputError(f"{counted(lost, 'object')} cannot be read; the file may be damaged")
        return (yield from _Reader(rhino3dm, model).drawing(str(path)))
    except InputError as error:
        raise InputError(f"{path}: {error}. Correct that, and save it again.") from None
    except (AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the Rhino file is damaged ({error}). Save it again.") from error


def _count_objects(data: bytes) -> int:
    """After its header, a file is chunks within chunks: a code, a length and so many bytes."""
    width = 8 if int(data[24:32]) >= 50 else 4

    def chunks(at: int, end: int, wanted: int) -> Iterator[tuple[int, int]]:
        while (start := at + 4 + width) <= min(end, len(data)):
            code = int.from_bytes(data[at : at + 4], "little")
            at = start + (0 if code & _NO_DATA else int.from_bytes(data[at + 4 : start], "little"))
            if code == wanted:
                yield start, at

    return sum(1 for table in chunks(32, len(data), _OBJECT_TABLE) for _ in chunks(*table, _OBJECT))


def _xyz(point: Any) -> Point:
    return point.X, point.Y, point.Z


class _Reader:
    def __init__(self, rhino: Any, model: Any) -> None:
        self.rhino, self.model = rhino, model
        layers = list(model.Layers)
        by_id = {layer.Id: layer for layer in layers}
        self.numbers = {layer.Index: at for at, layer in enumerate(layers)}
        self.names, hidden = [], set()
        for at, layer in enumerate(layers):
            family = [layer]
            while family[0].ParentLayerId in by_id and len(family) <= len(layers):
                family.insert(0, by_id[family[0].ParentLayerId])
            self.names.append("::".join(each.Name for each in family))
            if not all(each.Visible for each in family):
                hidden.add(at)
        # Scripts write objects that are on no layer.
        self.names.append("Default")
        self.hidden = frozenset(hidden)
        self.objects = {each.Attributes.Id: each for each in model.Objects}
        self.definitions = {str(each.Id): each for each in model.InstanceDefinitions}

    def drawing(self, source: str) -> Steps[Drawing]:
        systems, system = self.rhino.UnitSystem, self.model.Settings.ModelUnitSystem
        known = system.name not in ("None", "Unset", "CustomUnits")
        placed = [o for o in self.objects.values() if not o.Attributes.IsInstanceDefinitionObject]
        model = Block()
        for first in range(0, len(placed), _BATCH):
            yield f"Reading object {first + 1:,} of {len(placed):,}"
            self.fill(model, placed[first : first + _BATCH], False)
        return Assembly(self.definition).drawing(
            model,
            source=source,
            names=self.names,
            metres=systems.UnitScale(system, systems.Meters) if known else None,
            hidden=self.hidden,
        )

    def definition(self, key: str) -> Block:
        members = self.definitions[key].GetObjectIds()
        block = Block()
        self.fill(block, (self.objects[each] for each in members if each in self.objects), True)
        if not members:
            block.omit("linked block", "Embed it in the model")
        return block

    def fill(self, block: Block, objects: Iterable[Any], inserted: bool) -> None:
        for each in objects:
            attributes = each.Attributes
            layer = self.numbers.get(attributes.LayerIndex, len(self.names) - 1)
            block.layer = INHERITED if inserted else layer
            if attributes.ActiveSpace == self.rhino.ActiveSpace.PageSpace:
                continue
            if not attributes.Visible or (inserted and layer in self.hidden):
                block.omit("hidden object")
            else:
                self.add(block, each.Geometry)

    def add(self, block: Block, shape: Any) -> None:
        rhino = self.rhino
        if isinstance(shape, rhino.Curve):
            self.curve(block, shape)
        elif isinstance(shape, rhino.Mesh):
            _mesh(block, shape)
        elif isinstance(shape, rhino.InstanceReference):
            move = shape.Xform
            matrix = np.array([[getattr(move, f"M{i}{j}") for j in range(4)] for i in range(4)])
            key = str(shape.ParentIdefId)
            block.inserts.append(Insert(key, matrix, block.layer, title=self.definitions[key].Name))
        elif isinstance(shape, rhino.Brep):
            self.brep(block, shape)
        elif isinstance(shape, rhino.Extrusion):
            brep, shaded = shape.ToBrep(True), shape.GetMesh(rhino.MeshType.Any)
            if shaded is not None and not all(face.IsPlanar() for face in brep.Faces):
                _mesh(block, shaded)
            else:
                self.brep(block, brep)
        elif isinstance(shape, rhino.Surface):
            self.brep(block, rhino.Brep.CreateFromSurface(shape))
        elif isinstance(shape, rhino.SubD):
            block.omit("SubD", _MESH_IT)
        else:
            block.omit(type(shape).__name__)

    def curve(self, block: Block, curve: Any) -> None:
        if isinstance(curve, self.rhino.PolyCurve):
            for at in range(curve.SegmentCount):
                self.curve(block, curve.SegmentCurve(at))
        elif curve.Degree > 1 and (arc := curve.TryGetArc()) is not None:
            block.conic(lambda angle: _xyz(arc.PointAt(angle)), arc.StartAngle, arc.AngleRadians)
        else:
            block.polyline(self.samples(curve))

    def samples(self, curve: Any) -> list[Point]:
        """A curve's corners, or points along it if it bends."""
        if isinstance(curve, self.rhino.PolylineCurve):
            return [_xyz(curve.Point(at)) for at in range(curve.PointCount)]
        ends = [_xyz(curve.PointAtStart), _xyz(curve.PointAtEnd)]
        if isinstance(curve, self.rhino.LineCurve) or curve.IsLinear():
            return ends
        spline = curve.ToNurbsCurve()
        knots = np.unique(np.clip(list(spline.Knots), spline.Domain.T0, spline.Domain.T1))
        pieces = (len(knots) - 1) * (1 if spline.Degree == 1 else SPLINE_PIECES)
        places = np.interp(np.linspace(0, len(knots) - 1, pieces + 1), np.arange(len(knots)), knots)
        return [ends[0], *(_xyz(spline.PointAt(t)) for t in places[1:-1].tolist()), ends[1]]

    def brep(self, block: Block, brep: Any) -> None:
        """Flat faces and twisted quadrilaterals by their edges; others by their render meshes."""
        edges = [self.samples(edge) for edge in brep.Edges]
        tolerance = self.model.Settings.ModelAbsoluteTolerance
        for face in brep.Faces:
            rings = []
            for loop in getattr(face, "Loops", ()):
                trims = (trim for trim in loop.Trims if trim.EdgeIndex >= 0)
                sides = (edges[t.EdgeIndex][:: -1 if t.IsReversed else 1] for t in trims)
                ring = [point for side in sides for point in side[:-1]]
                rings.append(ring[::-1] if face.OrientationIsReversed else ring)
            linear, flat = face.Degree(0) == face.Degree(1) == 1, face.IsPlanar(tolerance)
            if not hasattr(face, "Loops") and (linear or flat):
                own = face.DuplicateFace(False)
                rings = loops_of(face, [self.samples(edge) for edge in own.Edges], tolerance)
            if (linear and [*map(len, rings)] == [4]) or (rings and flat):
                _flat_face(block, rings)
            elif (shaded := face.GetMesh(self.rhino.MeshType.Any)) is not None:
                _mesh(block, shaded)
            else:
                block.omit("surface" if flat else "curved surface", _MESH_IT)


def _mesh(block: Block, mesh: Any) -> None:
    vertices, faces = mesh.Vertices, mesh.Faces
    # The rhino3dm that older Macs can run gives only single precision.
    exact = hasattr(vertices, "ToPoint3dArray")
    given = vertices.ToPoint3dArray() if exact else (vertices[at] for at in range(len(vertices)))
    points = [_xyz(point) for point in given]
    block.mesh(points, (faces[at] for at in range(len(faces))))


def _flat_face(block: Block, rings: list[list[Point]]) -> None:
    """The first ring is the outer one. A face with holes becomes triangles."""
    if len(rings) == 1:
        block.face(rings[0])
        return
    import manifold3d

    spokes = np.array(rings[0]) - rings[0][0]
    normal = unit(np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0))
    flat = [(np.array(ring) - rings[0][0]) @ np.array(tangents(normal)).T for ring in rings]
    block.mesh([point for ring in rings for point in ring], manifold3d.triangulate(flat).tolist())

"""Random sketches, the ways in which people draw them, and a comparison of what is read back."""

import cmath
import io
import math

import ezdxf
import numpy as np
import shapely

from strutwork import formats
from strutwork.formats.walls.files import building_writers
from strutwork.walls import build, solve

STYLES = "outlines", "loose", "bare", "hatch", "boxes", "wide", "blocks", "layer 0", "axes"


def random_sketch(seed, columns=3, rows=2, skew=0.5, curved=True):
    """Rooms on an uneven, skewed grid. Outer walls are thicker, and one may be a bay."""
    rng = np.random.default_rng(seed)
    xs, ys = (np.cumsum(rng.uniform(3.2, 5.5, n + 1)) for n in (columns, rows))
    skew *= rng.integers(2)
    places = {
        (i, j): complex(xs[i], ys[j]) + complex(*rng.uniform(-skew, skew, 2))
        for i in range(columns + 1)
        for j in range(rows + 1)
    }
    outer, bay = rng.choice([0.24, 0.3, 0.365, 0.5]), rng.choice([0, 0.3, 0.7]) * curved
    lines = [f"(joint j{i}_{j} ({z.real:.3f} {z.imag:.3f}))" for (i, j), z in places.items()]
    for (i, j), start in places.items():
        for k, m in ((i + 1, j), (i, j + 1), (i + 1, j + 1)):
            diagonal = k > i and m > j
            if (k, m) not in places or (diagonal and rng.random() > 0.12):
                continue
            outside = (i == k and i in (0, columns)) or (j == m and j in (0, rows))
            thickness = outer if outside else rng.choice([0.1, 0.115, 0.175, 0.24])
            curve = f" :bulge {bay}" * bool(bay and (i, j, k, m) == (1, 0, 2, 0))
            a, b, length = f"j{i}_{j}", f"j{k}_{m}", abs(places[k, m] - start)
            lines.append(f"(wall {a} {b} :thickness {thickness}{curve})")
            if rng.random() < 0.6:
                kind = "window" if outside and rng.random() < 0.7 else "door"
                offset, width = length / 2 + rng.uniform(-0.15, 0.15), rng.uniform(0.7, 1.1)
                lines.append(f"({kind} {a} o{len(lines)} {b} {offset:.3f} :width {width:.2f})")
    return "\n".join(lines)


def exported(building):
    """The plan as Strutwork writes it, as (layer, points, bulges, closed) for each polyline."""
    document = ezdxf.read(io.StringIO(building_writers(building)[".dxf"]()))
    for entity in document.modelspace().query("LWPOLYLINE"):
        x, y, bulges = np.array(entity.get_points("xyb")).T
        yield entity.dxf.layer, x + 1j * y, bulges, entity.closed


class Sheet:
    """A DXF in millimetres, on which everything is turned, moved and rounded."""

    def __init__(self, degrees=0.0, shift=0j, digits=6):
        self.document = ezdxf.new(units=4)
        self.space, self.degrees, self.digits = self.document.modelspace(), degrees, digits
        self.turn, self.shift = cmath.rect(1, math.radians(degrees)), shift

    def xy(self, point):
        z = 1000 * (complex(point) * self.turn + self.shift)
        return round(z.real, self.digits), round(z.imag, self.digits)

    def polyline(self, layer, points, bulges=None, closed=False, width=0.0):
        bulges = np.zeros(len(points)) if bulges is None else bulges
        knots = [(*self.xy(z), bulge) for z, bulge in zip(points, bulges, strict=True)]
        style = {"layer": layer, "const_width": 1000 * width}
        self.space.add_lwpolyline(knots, "xyb", close=closed, dxfattribs=style)

    def line(self, layer, a, b):
        self.space.add_line(self.xy(a), self.xy(b), {"layer": layer})

    def box(self, layer, a, b):
        self.polyline(layer, [a, complex(b.real, a.imag), b, complex(a.real, b.imag)], closed=True)

    def arc(self, layer, centre, radius, start, end):
        angles = start + self.degrees, end + self.degrees
        self.space.add_arc(self.xy(centre), 1000 * radius, *angles, dxfattribs={"layer": layer})

    def hatch(self, layer, rings):
        hatch = self.space.add_hatch(dxfattribs={"layer": layer})
        for ring in rings:
            hatch.paths.add_polyline_path([self.xy(z) for z in ring])

    def block(self, kind, a, b, thickness, layer="0"):
        """A door or a window between two points of an axis."""
        if kind not in self.document.blocks:
            block = self.document.blocks.new(kind)
            if kind == "door":
                block.add_lwpolyline([(0, 0), (0.04, 0), (0.04, 1), (0, 1)], close=True)
                block.add_arc((0, 0), 1, 0, 90)
            else:
                block.add_lwpolyline([(0, -0.5), (1, -0.5), (1, 0.5), (0, 0.5)], close=True)
                block.add_line((0, 0), (1, 0))
        width, way = abs(b - a), (b - a) / abs(b - a)
        hinge, depth = (a + 0.5j * thickness * way, width) if kind == "door" else (a, thickness)
        degrees = math.degrees(cmath.phase(way)) + self.degrees
        style = {"xscale": 1000 * width, "yscale": 1000 * depth, "rotation": degrees}
        self.space.add_blockref(kind, self.xy(hinge), {"layer": layer, **style})

    def read(self, path, **options):
        """The plan that is read from it, and its building."""
        self.document.saveas(path)
        plan = formats.read_plan(path, **options)
        return plan, build(solve(plan.text))


def _on_axis(member, station, origin):
    return complex(member.axis.at(station / member.axis.length)) + origin


def draw(sheet, building, style):
    """`bare` has no jambs; `boxes` has a rectangle for each wall, and openings drawn over them."""
    origin, polylines = building.origin, list(exported(building))
    spans = [(each.kind, *each.spans[0]) for each in building.openings]
    jambs = [_on_axis(member, s, origin) for _, member, *ends in spans for s in ends]
    rings = [points for layer, points, _, _ in polylines if layer == "WALLS"]
    if style in ("outlines", "blocks", "layer 0"):
        for ring in rings:
            sheet.polyline("0" if style == "layer 0" else "WALLS", ring, closed=True)
    elif style == "hatch":
        sheet.hatch("A-WALL-PATT", rings)
    elif style in ("loose", "bare"):
        for a, b in (pair for ring in rings for pair in zip(ring, np.roll(ring, -1), strict=True)):
            if style == "loose" or min((abs((a + b) / 2 - z) for z in jambs), default=1) > 0.01:
                sheet.line("Mauerwerk", a, b)
    for member in building.members if style in ("boxes", "wide", "axes") else ():
        axis = member.axis
        if style == "boxes":
            ring = shapely.get_coordinates(member.band(0, axis.length))[:-1] @ [1, 1j] + origin
            sheet.polyline("walls", ring, closed=True)
            continue
        gaps = [s for _, own, *ends in spans for s in ends if own is member and style == "wide"]
        for low, high in np.reshape([0, *gaps, axis.length], (-1, 2)):
            bulge = math.tan(axis.sweep * (high - low) / axis.length / 4)
            ends = [_on_axis(member, station, origin) for station in (low, high)]
            sheet.polyline("walls", ends, [bulge, 0], width=member.thickness * (style == "wide"))
    if style in ("blocks", "boxes", "wide", "axes"):
        for kind, member, *ends in spans:
            sheet.block(kind, *(_on_axis(member, s, origin) for s in ends), member.thickness)
        return
    for layer, points, bulges, closed in polylines:
        if layer in ("DOORS", "WINDOWS") or (style == "outlines" and layer != "WALLS"):
            sheet.polyline("0" if style == "layer 0" else layer, points, bulges, closed)


def _described(building, turn=1, shift=0):
    def placed(z):
        return (complex(z) + building.origin) * turn + shift

    walls = [("wall", placed(m.axis.at(0.5)), m.axis.length, m.thickness) for m in building.members]
    openings = [
        (each.kind, placed(m.axis.at((a + b) / 2 / m.axis.length)), b - a, 0)
        for each in building.openings
        for m, a, b in each.spans
    ]
    rooms = [
        ("room", complex(*room.centre) * turn + shift, room.area**0.5, 0) for room in building.rooms
    ]
    return walls + openings + rooms


def differences(original, read, sheet, near=0.02):
    """Each wall, opening and room of either building that the other has not."""
    wanted, found = _described(original, sheet.turn, sheet.shift), _described(read)
    missing = []
    for each in wanted:
        same = (
            other
            for other in found
            if other[0] == each[0]
            and abs(other[1] - each[1]) <= near
            and abs(other[2] - each[2]) <= 2 * near
            and abs(other[3] - each[3]) <= near / 5
        )
        if (match := next(same, None)) is None:
            missing.append(("missing", *each))
        else:
            found.remove(match)
    return missing + [("extra", *each) for each in found] + read.faults

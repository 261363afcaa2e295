"""Small plans, each drawn in a way of its own. Each function fills a `Sheet`, in metres."""

from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString, Point, box


def outline(sheet, shape, layer="0"):
    for ring in shapely.get_rings(shapely.get_parts(shape.simplify(1e-9))):
        sheet.polyline(layer, shapely.get_coordinates(ring)[:-1] @ [1, 1j], closed=True)


def shell(width=8, depth=5, thickness=0.3):
    return box(-thickness, -thickness, width + thickness, depth + thickness) - box(
        0, 0, width, depth
    )


def swing(sheet, hinge, width, start, layer="0"):
    """It is shut towards `start` degrees."""
    sheet.arc(layer, hinge, width, start, start + 90)
    sheet.line(layer, hinge, hinge + width * np.exp(1j * np.radians(start + 90)))


def cavity(sheet):
    for reach in (0, 0.1, 0.15, 0.25, 0.265):
        sheet.box("0", -reach * (1 + 1j), 8 + 5j + reach * (1 + 1j))
    sheet.line("0", 3, 3 + 5j)
    sheet.line("0", 3.1, 3.1 + 5j)


def flush_doors(sheet):
    """One door is against a wall, one has very short returns, and one has no wall at all."""
    walls = shell() | box(3, 0.9, 3.1, 5) | box(5, 2, 8, 2.3) | box(5, 3.4, 8, 3.7)
    walls |= box(5, 2.3, 5.3, 2.4) | box(5, 3.3, 5.3, 3.4)
    outline(sheet, walls | box(0, 3, 1, 3.1) | box(1.9, 3, 3, 3.1))
    swing(sheet, 3 + 0j, 0.9, 90)
    swing(sheet, 5 + 2.4j, 0.9, 90)


def corridor_door(sheet):
    outline(sheet, shell() | box(0, 2, 8, 2.1) | box(0, 3, 8, 3.1))
    swing(sheet, 4 + 2.1j, 0.9, 90)


def columns(sheet):
    """Columns in a wall and at a corner, and a row that stands free."""
    walls = shell(thickness=0.2) | box(3.8, -0.3, 4.2, 0.1) | box(-0.3, -0.3, 0.1, 0.1)
    outline(sheet, walls | box(2, 4.85, 2.5, 5.2))
    for x in (2, 4, 6):
        sheet.box("0", x + 2.3j, x + 0.3 + 2.6j)


def piers(sheet):
    """Windows with projecting sills, parted by piers that are shorter than the wall is thick."""
    walls = shell(thickness=0.4)
    for x in (1, 2.25, 3.5, 4.75):
        walls -= box(x, -1, x + 1, 0.1)
        sheet.box("0", x - 0.22j, x + 1 - 0.17j)
        sheet.line("0", x, x + 1)
        sheet.box("0", x - 0.05 - 0.45j, x + 1.05 - 0.4j)
    outline(sheet, walls)


def steps(sheet):
    """A wall that thins with one face flush, and one that steps sideways by its own thickness."""
    inner = shapely.Polygon([(0, 0), (8, 0), (8, 5), (4, 5), (4, 4.7), (0, 4.7)])
    outline(sheet, inner.buffer(0.3, join_style="mitre") - inner - box(3, -0.1, 8, 0))


def tower(sheet):
    for radius in (3, 3.4):
        sheet.space.add_circle(sheet.xy(0), 1000 * radius)
    for y in (-0.06, 0.06):
        sheet.line("0", complex(-2.9994, y), complex(2.9994, y))


def rounded(sheet):
    for radius in (0.8, 1.05):
        corners = 0j, 6 + 0j, 6 + 3j, 3j
        for at, corner in enumerate(corners):
            out = radius * 1j ** (at - 1)
            sheet.line("0", corner + out, corners[(at + 1) % 4] + out)
            sheet.arc("0", corner, radius, 90 * at + 180, 90 * at + 270)


def oval(sheet):
    turns = np.linspace(0, 2 * np.pi, 120, endpoint=False)
    inner = shapely.Polygon(np.column_stack([5 * np.cos(turns), 3 * np.sin(turns)]))
    outline(sheet, inner.buffer(0.3, join_style="mitre") - inner)


def surveyed(sheet):
    """No two faces are quite parallel."""
    sheet.polyline("0", [0, 7 + 0.1j, 7.2 + 5j, 0.1 + 5.2j], closed=True)
    sheet.polyline("0", [-0.5 - 0.6j, 7.6 - 0.35j, 7.7 + 5.55j, -0.5 + 5.7j], closed=True)


def sloppy(sheet):
    """Lines that stop short, run on, are broken and are drawn twice."""
    rng = np.random.default_rng(1)
    walls = shell() | box(3, 0, 3.12, 5)
    for ring in shapely.get_rings(walls.simplify(0)):
        points = shapely.get_coordinates(ring) @ [1, 1j]
        for a, b in pairwise(points):
            way = (b - a) / abs(b - a)
            sheet.line(
                "0",
                a + way * rng.uniform(-0.03, 0.03),
                (a + b) / 2 + way * rng.choice([-0.02, 0.5]),
            )
            sheet.line("0", (a + b) / 2, b + way * rng.uniform(-0.03, 0.03))


def furnished(sheet):
    """Stairs, a table, a counter and a hatch of loose lines, all on the walls' layer."""
    walls = shell(10, 6)
    outline(sheet, walls)
    for step in range(9):
        sheet.line("0", 1 + 0.27 * step + 1j, 1 + 0.27 * step + 2.1j)
    sheet.box("0", 5 + 2j, 6.8 + 2.8j)
    sheet.polyline("0", [4 + 6j, 4 + 5.4j, 8 + 5.4j, 8 + 6j])
    for x in np.arange(0.3, 9.5, 0.1):
        sheet.line("0", x - 0.3j, x + 0.3)


def unnamed_layers(sheet):
    outline(sheet, shell() | box(3, 0, 3.12, 5), "L1")
    sheet.box("L2", -3 - 3j, 12 + 9j)
    sheet.box("L3", 5 + 1j, 6.6 + 3j)
    sheet.polyline("L3", shapely.get_coordinates(Point(10, 7).buffer(1)) @ [1, 1j])


def sloppy_axes(sheet):
    for a, b in ((-0.05, 3), (3.9, 8.04), (8 + 0.03j, 8 + 5j), (8 + 5j, 0.02 + 5j), (5.05j, 0j)):
        sheet.line("0", a, b)
    sheet.line("0", 5 + 0.04j, 5 + 5.06j)
    swing(sheet, 5 + 2j, 0.8, 90)


def multiline(sheet):
    corners = [sheet.xy(z) for z in (0, 8, 8 + 5j, 5j)]
    sheet.space.add_mline(corners, close=True, dxfattribs={"scale_factor": 300, "justification": 1})


def mixed(sheet):
    """Outer walls by their faces, and a partition by one line."""
    outline(sheet, shell() | LineString([(5, 0), (8, 3)]).buffer(0.05, cap_style="flat"))
    sheet.line("0", 3, 3 + 5j)


def castle(sheet):
    outline(sheet, shell(12, 9, 1.4))


def hatched_apse(sheet):
    """Only a hatch, with lines and with arcs that run either way round."""
    path = sheet.space.add_hatch().paths.add_edge_path()
    for radius, anticlockwise in ((2.4, True), (2, False)):
        angles = sheet.degrees - 90, sheet.degrees + 90
        path.add_arc(sheet.xy(5), 1000 * radius, *angles, ccw=anticlockwise)
        corners = (
            5 + radius * 1j,
            2 - radius + radius * 1j,
            2 - radius - radius * 1j,
            5 - radius * 1j,
        )
        for a, b in pairwise(corners):
            path.add_line(sheet.xy(a), sheet.xy(b))


def pairs_of_doors(sheet):
    """Double doors in a gap and in an unbroken wall, and a door that opens along a wall."""
    outline(sheet, (shell() | box(4, 0, 4.1, 5)) - box(1, -1, 2.6, 0.1) - box(3.9, 0.05, 4.2, 0.85))
    for x, y in ((1, 0j), (5, 5.3j)):
        swing(sheet, x + y, 0.8, 0, "Doors")
        sheet.arc("Doors", x + 1.6 + y, 0.8, 90, 180)
        sheet.line("Doors", x + 1.6 + y, x + 1.6 + 0.8j + y)
    sheet.block("door", 4.05 + 0.05j, 4.05 + 0.85j, 0.1)


def heavy_pen(sheet):
    """Faces as polylines of a small width, and an old-style wide polyline for the partition."""
    for reach in (0, 0.3):
        corners = [-reach * (1 + 1j), 8 + reach - reach * 1j, 8 + 5j + reach * (1 + 1j)]
        sheet.polyline("0", [*corners, 5j - reach + reach * 1j], closed=True, width=0.02)
    widths = {"default_start_width": 120, "default_end_width": 120}
    sheet.space.add_polyline2d([sheet.xy(3.06), sheet.xy(3.06 + 5j)], dxfattribs=widths)


def courtyard(sheet):
    """Walls at sharp and blunt angles, a Y, and two tees that nearly face each other."""
    lines = [
        [(0, 0), (12, 0), (12, 6), (3, 6), (0, 0)],
        [(3, 6), (6, 3), (6, 0)],
        [(6, 3), (12, 3)],
    ]
    lines += [[(9, 0), (9, 3)], [(9.08, 3), (9.08, 6)]]
    walls = [LineString(each).buffer(0.1, cap_style="flat", join_style="mitre") for each in lines]
    ring = shapely.Polygon(lines[0]).exterior.buffer(0.1, join_style="mitre")
    outline(sheet, solid := shapely.union_all([ring, *walls[1:]]))
    return [shapely.Polygon(hole).area for hole in solid.interiors]


def scribble(sheet, seed):
    """Lines, arcs and doors at random, on a coarse grid so that many coincide."""
    rng = np.random.default_rng(seed)
    step = rng.choice([0.05, 0.2, 0.5])
    for _ in range(rng.integers(2, 40)):
        a = complex(*rng.integers(0, 20, 2)) * step
        b = a + rng.integers(1, 15) * step * rng.choice([1, 1j, 1 + 1j, 1 + 0.05j])
        kind, bulge = rng.integers(8), rng.choice([0, 0, 0, 0.01, 0.4142, 1, -2])
        if kind == 0:
            sheet.block(rng.choice(["door", "window"]), a, b, 0.2)
        elif kind == 1:
            sheet.box("0", a, b + 0.2 + 0.2j)
        else:
            sheet.polyline("0", [a, b], [bulge, 0], width=0.2 * (kind == 2))
    sheet.line("0", 0, 6)

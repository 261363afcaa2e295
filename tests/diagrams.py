"""Force diagrams whose answers are known, and ways to spoil them as real files are spoiled.

A diagram is built as a soup: a list of faces, each an array of its corners' coordinates.
"""

from itertools import combinations, pairwise, product

import numpy as np
from scipy.spatial import ConvexHull, Delaunay, HalfspaceIntersection
from scipy.spatial.transform import Rotation

from strutwork import Polygons

_BOX = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TURN = Rotation.from_rotvec([0.3, -0.5, 0.4]).as_matrix()


def polygons(soup):
    """Unwelded polygons: every face has its own points."""
    starts = np.cumsum([0, *map(len, soup)])
    return Polygons(np.concatenate(soup).astype(float), np.arange(starts[-1]), starts)


def box(low, high):
    """Six faces, in the order −x, +x, −y, +y, −z, +z."""
    corners = np.array(list(product(*zip(low, high, strict=True))), float)
    return [corners[list(face)] for face in _BOX]


def boxes(xs, ys, zs, skip=()):
    """A grid of boxes between the given planes, each with all six faces."""
    soup = []
    for cell in product(*(enumerate(pairwise(planes)) for planes in (xs, ys, zs))):
        if tuple(index for index, _ in cell) not in skip:
            soup += box(*zip(*(span for _, span in cell), strict=True))
    return soup


def cubes(nx, ny, nz, skip=()):
    return boxes(range(nx + 1), range(ny + 1), range(nz + 1), skip)


def wide_under_two_narrow():
    return box((0, 0, 0), (2, 1, 1)) + box((0, 0, 1), (1, 1, 2)) + box((1, 0, 1), (2, 1, 2))


def tetrahedra(points, cells):
    """Welded polygons with each shared face once."""
    faces = np.sort(np.asarray(cells)[:, list(combinations(range(4), 3))].reshape(-1, 3), axis=1)
    faces = np.unique(faces, axis=0)
    return Polygons(np.asarray(points, float), faces.ravel(), np.arange(0, faces.size + 1, 3))


def soup_of(faces):
    return [faces.points[loop] for loop in faces.to_lists()]


def delaunay(points):
    """Points and tetrahedra, without the flat ones that Qhull adds on a plane boundary."""
    cells = Delaunay(points).simplices
    return points, cells[np.abs(np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])) > 1e-13]


def scattered(count, seed=0):
    """The Delaunay tetrahedra of random points in a cube. Its hull is lined with slivers."""
    return delaunay(np.random.default_rng(seed).random((count, 3)))


def shaken_lattice(shape, shake=0.2, seed=0):
    """The Delaunay tetrahedra of a shaken body-centred lattice that fills a box: 12 per cube."""
    shape = np.broadcast_to(shape, 3)
    corners, centres = np.indices(shape + 1), np.indices(shape) + 0.5
    points = np.concatenate([corners.reshape(3, -1).T, centres.reshape(3, -1).T])
    inside = (points > 0) & (points < shape)
    return delaunay(
        points + np.random.default_rng(seed).uniform(-shake, shake, points.shape) * inside
    )


def voronoi(count, seed=0):
    """The Voronoi cells of random seeds in the unit cube, as a soup; and the seeds."""
    seeds = np.random.default_rng(seed).random((count, 3))
    walls = np.block([[-np.eye(3), np.zeros((3, 1))], [np.eye(3), -np.ones((3, 1))]])
    soup = []
    for index, seed_point in enumerate(seeds):
        others = np.delete(seeds, index, axis=0)
        offsets = (seed_point @ seed_point - (others**2).sum(axis=1)) / 2
        planes = np.vstack([np.column_stack([others - seed_point, offsets]), walls])
        cell = HalfspaceIntersection(planes, seed_point)
        on_plane = {}
        for corner, touching in zip(cell.intersections, cell.dual_facets, strict=True):
            for plane in touching:
                on_plane.setdefault(plane, []).append(corner)
        for plane, corners in on_plane.items():
            arms = corners - np.mean(corners, axis=0)
            across = np.cross(planes[plane, :3], arms[0])
            soup.append(np.array(corners)[np.argsort(np.arctan2(arms @ across, arms @ arms[0]))])
    return soup, seeds


def ring(sides, twist=0.0):
    """Prisms round a through-hole. `twist` skews each radial wall, as in a pinwheel."""
    angles = 2 * np.pi * np.arange(sides) / sides
    inner = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    outer = 3 * np.column_stack([np.cos(angles + twist), np.sin(angles + twist), 0 * angles])
    soup, up = [], np.array([0, 0, 1.0])
    for here in range(sides):
        base = np.array([inner[here - 1], outer[here - 1], outer[here], inner[here]])
        soup += [base, base + up]
        soup += [np.array([base[k - 1], base[k], base[k] + up, base[k - 1] + up]) for k in range(4)]
    return soup


def ring_of_tetrahedra(sides=8):
    turn = 2 * np.pi * np.arange(sides) / sides
    section = [(2, 0, 0), (3, 0, 0.2), (2.5, 1, 0.1)]
    points = [
        (r * np.cos(a + skew), r * np.sin(a + skew), z) for a in turn for r, z, skew in section
    ]
    return tetrahedra(points, (np.arange(3 * sides)[:, None] + np.arange(4)) % (3 * sides))


def twisted_triangulation():
    # The "mother of all examples": no convex function has these triangles as its facets.
    def triangle(radius, turn):
        return [
            (radius * np.cos(a), radius * np.sin(a), 1) for a in turn + np.arange(3) * 2 * np.pi / 3
        ]

    points = [*triangle(4, 0), *triangle(1, -0.3), (0, 0, -2)]
    plan = [(3, 4, 5)] + [
        t for a, b in ((0, 1), (1, 2), (2, 0)) for t in ((a, b, a + 3), (b, b + 3, a + 3))
    ]
    return tetrahedra(points, [(*t, 6) for t in plan])


def module_block(repeats):
    """Mirrored copies of a cube of 128 tetrahedra, the size of the module in the paper's table 3.

    The paper gives its module only as a figure, so ours has other vertices: 39 in place of 43.
    """
    points, cells = _module()
    shifts = np.array(list(product(range(repeats), repeat=3)))[:, None]
    copies = (np.where(shifts % 2, 1 - points, points) + shifts).reshape(-1, 3)
    distinct, index = np.unique(copies.round(9), axis=0, return_inverse=True)
    return distinct, index.reshape(len(shifts), -1)[:, cells].reshape(-1, 4)


def _module(seed=1098):
    """A lower convex hull in four dimensions, so that it has a compression-only form."""
    random = np.random.default_rng(seed)
    grid = list(product((0, 0.5, 1), repeat=3))
    icosahedron = [
        np.roll((0, a, b), k) for a in (-1, 1) for b in (-1.618, 1.618) for k in range(3)
    ]
    inner = 0.5 + 0.17 * np.array(icosahedron) + random.uniform(-0.06, 0.06, (12, 3))
    points = np.concatenate([grid, inner])
    heights = (points**2).sum(axis=1) + random.uniform(0, 0.04, len(points))
    hull = ConvexHull(np.column_stack([points, heights]))
    return points, hull.simplices[hull.equations[:, 3] < -1e-9]


def moved(soup, change):
    return [change(face) for face in soup]


def turned(soup):
    return moved(soup, lambda face: face @ TURN.T)


def float32(soup):
    return moved(soup, lambda face: face.astype(np.float32).astype(float))


def jittered(soup, size, seed=0):
    random = np.random.default_rng(seed)
    return moved(soup, lambda face: face + random.uniform(-size, size, face.shape))


def shuffled(soup, seed=0):
    """The faces in any order, each wound either way from any corner."""
    random = np.random.default_rng(seed)
    faces = [soup[index][:: random.choice([1, -1])] for index in random.permutation(len(soup))]
    return [np.roll(face, random.integers(len(face)), axis=0) for face in faces]


def triangulated(soup):
    """Fans from each face's first corner. Shuffle first, and doubled faces get other diagonals."""
    return [face[[0, k, k + 1]] for face in soup for k in range(1, len(face) - 1)]

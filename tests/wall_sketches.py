"""Sketches for the wall tests and benchmarks, and checks that share nothing with the engine."""

from collections import Counter

import numpy as np


def joints(**places):
    return "".join(f"(joint {name} ({' '.join(map(str, xy))}))" for name, xy in places.items())


def trilateration(count, seed, strip=False, noise=0.05):
    """True points, a rough sketch of them, and pairs whose distances fix each from two earlier."""
    rng = np.random.default_rng(seed)
    points, pairs = [0j, 1 + 0j], [(0, 1)]
    for new in range(2, count):
        a, b = (new - 2, new - 1) if strip else pairs[rng.integers(len(pairs))]
        if strip:
            point = (
                new / 2 + 0.5 + 1j * (0.9 * (new % 2 == 0)) + complex(*rng.uniform(-0.1, 0.1, 2))
            )
        else:
            along = (points[b] - points[a]) / abs(points[b] - points[a])
            point = (points[a] + points[b]) / 2 + along * 1j * rng.uniform(0.7, 1.5) * rng.choice(
                [-1, 1]
            )
        points.append(complex(point))
        pairs += [(a, new), (b, new)]
    true = np.array(points)
    return true, true + noise * rng.uniform(-1, 1, 2 * count).view(complex), pairs


def distance_sketch(true, rough, pairs, anchored=True):
    lines = ["(defvar scale 1)", *(["(point j0 (0 0))", "(slope j0 j1 0)"] if anchored else [])]
    lines += [f"(joint j{at} ({z.real:.4f} {z.imag:.4f}))" for at, z in enumerate(rough)]
    lines += [f"(distance j{a} j{b} (* scale {abs(true[a] - true[b]):.15g}))" for a, b in pairs]
    return "\n".join(lines)


def slvs_model(true, rough, pairs, pinned=False):
    """The same in SolveSpace. Returns a function that solves it and gives the points.

    The second joint is `pinned` at its place, or else held level with the first.
    """
    import slvs

    slvs.clear_sketch()
    plane = slvs.add_base_2d(1)
    points = [slvs.add_point_2d(1, 0, 0, plane)]
    points += [slvs.add_point_2d(1, 1, 0, plane)] if pinned else []
    points += [slvs.add_point_2d(2, z.real, z.imag, plane) for z in rough[len(points) :]]
    if not pinned:
        slvs.horizontal(2, slvs.add_line_2d(2, points[0], points[1], plane), plane)
    for a, b in pairs[pinned:]:
        slvs.distance(2, points[a], points[b], abs(true[a] - true[b]), plane)

    def run():
        result = slvs.solve_sketch(2, False)
        assert (result[0] if isinstance(result, tuple) else result)["result"] == 0
        return np.array([complex(*map(slvs.get_param_value, p["param"][:2])) for p in points])

    return run


def office(columns=9, rows=5, openings=50):
    """A grid of rooms: 104 walls, thicker and taller outside, with doors and windows."""
    lines, walls = ["(defvar bay 4)", "(point j0_0 (0 0))", "(slope j0_0 j1_0 20)"], []
    for x in range(columns + 1):
        for y in range(rows + 1):
            here, east, north = f"j{x}_{y}", f"j{x + 1}_{y}", f"j{x}_{y + 1}"
            lines.append(f"(joint {here} ({4 * x + 0.1 * (y % 2)} {3 * y + 0.1 * (x % 3)}))")
            if x < columns:
                walls.append((here, east, y in (0, rows)))
                lines += [f"(distance {here} {east} bay)"] * (y == 0)
                lines += [f"(parallel j0_0 j1_0 {here} {east})"] * bool(x or y)
            if y < rows:
                walls.append((here, north, x in (0, columns)))
                lines += [f"(distance {here} {north} 3)"] * (x == 0)
                lines.append(f"(perpendicular j0_0 j1_0 {here} {north})")
    for at, (a, b, outer) in enumerate(walls):
        lines.append(f"(wall {a} {b}{' :thickness 0.35 :height 3' * outer})")
        if at % 2 == 0 and at < 2 * openings:
            lines.append(f"({'window' if outer else 'door'} {a} o{at} {b} 1.4)")
    return "\n".join(lines)


def assert_sound(faces):
    """Every edge has one face each way; faces are flat, simple and not slivers; it faces out."""
    loops = faces.to_lists()
    edges = Counter(
        (a, b) for loop in loops for a, b in zip(loop, loop[1:] + loop[:1], strict=True)
    )
    assert all(count == 1 and edges[b, a] == 1 for (a, b), count in edges.items())
    assert all(len(set(loop)) == len(loop) >= 3 for loop in loops)
    size = np.ptp(faces.points, axis=0).max()
    assert faces.warps.max() < 1e-6 * size
    assert faces.widths.min() > 1e-8 * size
    assert volume(faces) > 0


def volume(faces):
    points, total = faces.points - faces.points[0], 0.0
    for loop in faces.to_lists():
        total += (np.cross(points[loop[1:-1]], points[loop[2:]]) @ points[loop[0]]).sum() / 6
    return total


def genus(faces):
    """The number of through-holes of one closed shell."""
    return 1 - (len(set(faces.corners.tolist())) - len(faces.edges) + len(faces)) // 2


def inside(faces, point):
    """By the solid angle that the faces span."""
    total = 0.0
    for loop in faces.to_lists():
        rays = faces.points[loop] - point
        rays /= np.linalg.norm(rays, axis=1)[:, None]
        a, b, c = rays[0], rays[1:-1], rays[2:]
        total += 2 * np.arctan2(np.cross(b, c) @ a, 1 + b @ a + c @ a + (b * c).sum(axis=1)).sum()
    return bool(total > 2 * np.pi)

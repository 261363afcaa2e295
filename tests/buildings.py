"""Plans for the tests of whole buildings."""

from strutwork.walls import build, solve

PLANS = {
    "box": [(0, 0), (12, 0), (12, 8), (0, 8)],
    "ell": [(0, 0), (13.3, 0), (13.3, 5.2), (6.1, 5.2), (6.1, 10.7), (0, 10.7)],
    "skew": [(0, 0), (11.3, 0.7), (12.1, 6.9), (0.9, 8.2)],
    "triangle": [(0, 0), (12, 0), (3, 7)],
    "you": [(0, 0), (15, 0), (15, 10), (10.5, 10), (10.5, 5), (4.5, 5), (4.5, 9), (0, 9)],
    "stepped": [(1.3, 1.6), (9.7, 1.6), (9.7, 2), (10, 2), (10, 10), (2.3, 10), (2.3, 6), (1.3, 6)],
    "hexagon": [(0, 3), (3, 0), (10, 0), (13, 3), (10, 7), (3, 7)],
}


def loop(corners, options=":thickness 0.3 :height 3", level=0, prefix="j"):
    """The text of a closed run of walls, whose joints are j0, j1 and so on."""
    names = [f"{prefix}{at}" for at in range(len(corners))]
    joints = [f"(joint {n} ({x} {y} {level}))" for n, (x, y) in zip(names, corners, strict=True)]
    walls = [f"(wall {a} {b} {options})" for a, b in zip(names, names[1:] + names[:1], strict=True)]
    return "\n".join(joints + walls) + "\n"


def walls_of(text):
    return build(solve(text))

"""Drawings that the truss tests share, and the check that two diagrams are reciprocal."""

from pathlib import Path

import numpy as np
import pytest

from strutwork import formats
from strutwork.truss import from_drawing, from_lines, solve

SAMPLES = Path(__file__).resolve().parents[2] / "shared" / "data" / "trusses"
#: Nodes, lines, dangling lines, independent forces and mechanisms, as compas_ags 1.3.3 has them.
TABLE = {
    "gs_form_force": (7, 7, 4, 1, 0),
    "three_bar_problem": (5, 4, 4, 2, 0),
    "funicular": (8, 7, 5, 1, 0),
    "discretised_arc": (24, 23, 13, 1, 0),
    "exD_truss": (17, 21, 7, 1, 0),
    "gs_truss": (16, 20, 6, 1, 1),
    "zero": (16, 23, 6, 3, 0),
    "howe": (20, 29, 8, 5, 0),
    "fink": (14, 19, 6, 3, 0),
    "spiderweb": (31, 50, 10, 10, 2),
}
samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the compas_ags samples are absent")
#: A triangle of 3-4-5 halves with a load line on its apex, a pin on the left and a roller.
ROOF = np.array([(0, 0), (8, 0), (4, 3), (4, 5), (0, -2), (-2, 0), (8, -2)], float)
ROOF_LINES = [(0, 1), (0, 2), (1, 2), (2, 3), (0, 4), (0, 5), (1, 6)]
ROOF_FORCES = [2 / 3, -5 / 6, -5 / 6]
#: Under 10, with the roller's reaction at 135°, which takes 5 off the tie.
SLOPED_FORCES = [20 / 3 - 5, -25 / 3, -25 / 3]
SQUARE, SIDES = [(0, 0), (4, 0), (4, 3), (0, 3)], [(0, 1), (1, 2), (2, 3), (3, 0)]


def sample(name):
    return solve(from_drawing(*formats.read_drawing(SAMPLES / f"{name}.obj")))


def held(points, lines):
    truss = from_lines(points, lines, dangling=False)
    return truss.with_support(0, "pin").with_support(1, "roller")


def assert_reciprocal(solution):
    """Each edge of the force diagram is its element's force, and each node's polygon closes."""
    truss, points, spaces = solution.truss, solution.points, solution.spaces
    spans = np.diff(truss.nodes[truss.bars], axis=1)[:, 0]
    along = np.vstack([spans / np.linalg.norm(spans, axis=1)[:, None], truss.directions])
    edges = np.diff(points[spaces.pairs], axis=1)[:, 0]
    wanted = (along * solution.forces[:, None])[spaces.elements]
    assert np.abs(edges - wanted).max() <= 1e-9 * np.abs(solution.forces).max()
    assert set(spaces.elements) == set(range(len(along))) and solution.frame.residual <= 1e-9

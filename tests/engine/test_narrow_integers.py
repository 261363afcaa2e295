"""Models too large for 32-bit keys, and the simulation of Windows that looks for such keys."""

import numpy as np
import pytest

import narrow_integers
from strutwork import Polygons
from strutwork.polyhedral import HalfFaceMesh


def simulated(expression):
    narrow_integers.overflows.clear()
    names = {"np": np, "__narrow__": narrow_integers, "mask": np.ones(4, bool), "count": 4}
    exec(narrow_integers.compiled(f"value = {expression}", "example"), names)
    caught = bool(narrow_integers.overflows)
    narrow_integers.overflows.clear()
    return names["value"].dtype.itemsize * 8, caught


@pytest.mark.parametrize(
    ("indices", "bits"),
    [
        ("np.repeat(np.arange(count), np.ones(4, np.int64))", 32),
        ("np.array([2, 3])", 32),
        ("np.full(np.int64(3), 7)", 32),
        ("np.cumsum(mask)", 32),
        ("mask.cumsum()", 32),
        ("np.where(mask, 2, 3)", 32),
        ("np.linspace(0, 9, 4).astype(int)", 32),
        ("np.array(np.linspace(0, 9, 4), dtype=int)", 32),
        ("np.flatnonzero(mask)", 64),
        ("np.argsort([3, 2, 1])", 64),
        ("np.array([2, 3], np.int64)", 64),
        ("np.cumsum(mask).astype(np.int64)", 64),
    ],
)
def test_the_simulation_has_the_widths_of_windows_and_catches_a_narrow_key(indices, bits):
    assert simulated(f"{indices} * count") == (bits, bits == 32)
    assert not simulated(f"{indices} * 3")[1]


def test_32_bit_indices_give_the_edges_of_a_sheet_of_90_000_points():
    side = 300
    grid = np.arange(side**2, dtype=np.int32).reshape(side, side)
    corners = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], -1).ravel()
    points = np.column_stack([*np.divmod(grid.ravel(), side), np.zeros(side**2)])
    sheet = Polygons(points, corners, np.arange(0, len(corners) + 1, 4, dtype=np.int32))
    assert len(sheet.edges) == 2 * side * (side - 1) and (sheet.edge_lengths == 1).all()
    # Each face is the only one of its cell, so no cell closes.
    sides = np.column_stack([np.arange(len(sheet)), np.full(len(sheet), -1)]).astype(np.int32)
    assert HalfFaceMesh(sheet, sides).open_cells.all()
